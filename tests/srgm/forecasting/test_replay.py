import json

import numpy as np
import pytest

import srgm
from srgm.forecasting import track_record
from srgm.forecasting.scoring import quantile_score, recent_rate
from tests.srgm.forecasting.samples import counts, decaying, log, steady

CURVES = ["exponential", "power"]


def test_the_track_record_is_what_forecast_would_have_said():
    data = decaying(200, 3)[0]
    record = track_record(data)
    assert len(record) == 12
    assert record[-1].until == data.end
    assert sum(past.actual for past in record) == data.found - data.until(record[0].made_at).found
    for past in record[::5]:
        then = srgm.forecast(data.until(past.made_at)).quantiles(past.until - past.made_at)
        assert [past.low, past.median, past.high] == then.tolist()


def test_a_past_forecast_does_not_see_what_followed():
    calm, surge = (track_record(counts(9, 7, 6, 4, 3, last))[-1] for last in (2, 90))
    assert (calm.low, calm.median, calm.high) == (surge.low, surge.median, surge.high)
    assert (calm.actual, surge.actual) == (2, 90)


def test_a_logs_periods_are_whole_weeks():
    record = track_record(log(steady(200, 300).times, 300))
    assert [past.until - past.made_at for past in record] == pytest.approx([14] * 12)


@pytest.mark.parametrize("data", [counts(1, 1, 1, 1), srgm.FailureTimes([]), srgm.FailureTimes([5] * 9)])
def test_too_little_history_has_no_record_and_no_backtest(data):
    assert track_record(data) == []
    with pytest.raises(srgm.InputError, match="too little history"):
        srgm.backtest(data)


def test_the_score_of_a_sure_forecast_is_its_miss_in_logs():
    assert quantile_score([9] * 7, 19) == pytest.approx(np.log(2))


def test_a_backtest_scores_what_its_forecasts_show():
    result = srgm.backtest(counts(60, 45, 33, 25, 19, 14, 11, 8, 6, 4), horizon=2, models=CURVES)
    assert set(result.scores.index) == {"average", "recent_rate", "predictive_filter", "best_aic", *CURVES}
    assert result.scores["relative_score"].is_monotonic_increasing
    recent = result.forecasts.query("forecaster == 'recent_rate'")
    assert recent["actual"].tolist() == [58, 33, 19, 10]
    errors = 100 * (recent["median"] - recent["actual"]) / (recent["seen"] + recent["actual"])
    scores = result.scores.loc["recent_rate"]
    assert scores["next_ab"] == pytest.approx(errors.mean())
    assert scores["bias"] > 0
    assert scores["relative_score"] == 1
    assert result.scores.loc["exponential", "end_ae"] < 2 < scores["end_ae"]
    assert result.scores.loc["exponential", "relative_score"] < 0.5


def test_a_logs_backtest_is_dated_and_is_strict_json():
    result = srgm.backtest(log(steady(80, 100).times, 100), horizon="3w", models=["exponential"])
    written = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert written["horizon"] == pytest.approx(21)
    assert written["forecasts"][-1]["until"] == "2024-04-10T00:00:00Z"
    assert [row["forecaster"] for row in written["scores"]] == result.scores.index.tolist()


def test_a_recent_rate_is_gamma_poisson():
    # 100 faults in the last 10: negative binomial with mean 100.5 and variance 201.
    assert recent_rate(counts(*[10] * 40), 10)[[0, 3, 6]] == pytest.approx([78, 100, 125], abs=1)


@pytest.mark.parametrize("options", [{"horizon": 0}, {"horizon": 50}, {"models": ["cubic"]}])
def test_bad_options_are_refused(options):
    with pytest.raises(srgm.InputError):
        srgm.backtest(counts(9, 7, 6, 4, 3), **options)
