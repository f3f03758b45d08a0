import pytest

from benchmarks import campaigns, forecasts, reference
from srgm.data import as_series
from srgm.forecasting.campaigns import PRIOR
from srgm.forecasting.rivals import recent_rate
from srgm.forecasting.scoring import quantile_score
from tests.srgm.forecasting.samples import ready_chance

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("reference_data")]


def test_forecasts_are_calibrated_and_beat_both_baselines():
    table = forecasts.scores()
    assert table["inside"].between(0.85, 0.96).all()
    assert (table["above"] <= 0.08).all()
    assert (table["of_best_aic"] <= 0.6).all()
    assert (table["of_recent_rate"] <= 0.85).all()


def test_ready_is_seldom_wrong_and_seldom_withheld():
    judges = {"forecast": lambda data: ready_chance(data) >= 0.8}
    result = forecasts.verdict_scores(reference.cases("verdict_cases.csv"), judges).loc["forecast"]
    assert result["wrong"] <= 0.1
    assert result["recognised"] >= 0.6


def test_the_recent_rate_scores_as_the_reference_says():
    cases = [each for each in reference.cases("forecast_cases.csv") if each[0].file.startswith("series")]
    ours = [quantile_score(recent_rate(as_series(data), case.horizon), case.actual) for case, data in cases]
    assert sum(ours) == pytest.approx(sum(case.recent_rate_score for case, _ in cases), rel=0.03)


def test_campaigns_that_were_left_out_of_the_prior_are_forecast_well():
    table = campaigns.scores()
    judged = table.loc[["Campaigns", "Series"]]
    assert (judged["of_recent_rate"] <= 0.8).all()
    assert judged["inside"].between(0.86, 0.94).all() and (judged["above"] <= 0.07).all()
    assert table["score"]["With effort: and as the plan"] < table["score"]["With effort: as the clock"]
    # The optimum is flat, so where the search stops depends on the processor. Its score does not.
    best = campaigns.training_score(campaigns.fitted_prior())
    assert campaigns.training_score(PRIOR) == pytest.approx(best, rel=3e-4)
