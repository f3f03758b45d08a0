"""The forecast of the bugs that follow a release."""

import json
from datetime import UTC, datetime
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import srgm
from srgm.examples.simulated import simulated_product
from srgm.forecasting.release import model
from srgm.forecasting.scoring import LEVELS
from tests.srgm.products import day, log_of, releases_on, steady

BUGS, DAYS = steady([20, 24, 18, 22, 19, 25, 21, 20, 23])


def forecast(as_of, version="1.8", bugs=BUGS, days=DAYS):
    return srgm.forecast_release(log_of(bugs, as_of), releases_on(days), version)


def test_the_centre_is_the_conditional_mean_of_the_gaussian_process():
    weights = {"rate own one": 0, "lasting one": np.log(0.2), "drifting one": -99, "noise one": np.log(0.299)}
    inputs = {"ship": np.arange(4.0), "one": np.ones(4), "own": np.full(4, 0.1)}
    counts = np.array([20.0, 30, 25, 0])
    centre, _, pooled = model.log_counts(weights, inputs, 90, counts, np.array([0, 0, 2, 3]))
    errors = np.log1p(counts) - np.log(10)
    # With n releases seen, the product's level is their errors' sum times 0.2 / (0.2 n + 0.3).
    assert pooled == pytest.approx([np.log(10)] * 4)
    assert centre - pooled == pytest.approx(
        [0, 0, errors[:2].sum() * 0.2 / 0.7, errors[:3].sum() * 0.2 / 0.9]
    )
    assert model.deviates({"below": np.log(2), "above": 0}, np.array([0.05, 0.95])) == pytest.approx(
        stats.t.ppf([0.05, 0.95], 6) * [2, 1]
    )


def test_it_narrows_as_reports_come_in_and_ends_at_the_count():
    ranges = [forecast(900 + age).quantiles(90) for age in (0, 30, 70, 90, 200)]
    widths = [high - low for low, _, high in ranges]
    assert all(low <= 23 <= high for low, _, high in ranges)
    assert widths[0] > widths[2] > widths[3] == widths[4] == 0
    assert ranges[1][0] >= sum(901 <= on < 931 for on, _ in BUGS)


def test_the_window_begins_when_the_ship_day_ends():
    bugs = [(100.99, "1.0"), (101.01, "1.0"), (190.99, "v1.0"), (191.01, "1.0"), (150, "1.1")]
    assert forecast(300, "1.0", bugs, {"1.0": 100, "1.1": 200}).quantiles(90).tolist() == [2, 2, 2]
    unnamed = forecast(300, "1.0", [(on, None) for on, _ in bugs], {"1.0": 100, "1.1": 200})
    assert (unnamed.by, unnamed.quantiles(90).tolist()) == ("time", [3, 3, 3])


@pytest.mark.parametrize("as_of", [570, 600, 630])
def test_nothing_after_the_as_of_time_is_used(as_of):
    known = {name: on for name, on in DAYS.items() if on <= 600}
    cut = forecast(as_of, "1.5", [bug for bug in BUGS if bug[0] < as_of + 1], known)
    assert forecast(as_of, "1.5").quantiles(90, LEVELS).tolist() == cut.quantiles(90, LEVELS).tolist()


def test_a_release_with_no_day_ships_at_the_as_of_time():
    undated = forecast(890, days={**DAYS, "1.8": None}).quantiles(90).tolist()
    assert undated == forecast(890, days={**DAYS, "1.8": 890}).quantiles(90).tolist()


def test_a_second_release_gets_an_answer_and_later_ones_learn_the_level():
    def ranges(count):
        bugs, days = steady([count] * 10, tested=30)
        return [forecast(days[name], name, bugs, days).quantiles(90) for name in ("1.1", "1.9")]

    for count in (4, 300):
        second, tenth = ranges(count)
        assert 0 <= second[0] < second[1] < second[2] < np.inf
        assert tenth[0] <= count <= tenth[2] and tenth[1] == pytest.approx(count, rel=0.3)
        assert (1 + tenth[2]) / (1 + tenth[0]) < (1 + second[2]) / (1 + second[0]) / 2


@given(st.sampled_from([700, 870, 900, 905, 940]), st.floats(0.1, 2000), st.floats(1, 3), st.integers(0, 60))
def test_it_is_a_distribution_that_grows_with_the_window(as_of, days, factor, count):
    made = forecast(as_of)
    shorter, longer = made.quantiles(days, LEVELS), made.quantiles(days * factor, LEVELS)
    assert np.isfinite(longer).all() and (shorter >= 0).all() and (shorter <= longer).all()
    assert (np.diff(shorter) >= 0).all()
    chance = made.chance_at_most(count, days)
    assert (shorter <= count)[np.less(LEVELS, chance - 0.001)].all()
    assert (shorter > count)[np.greater(LEVELS, chance + 0.001)].all()


@pytest.mark.parametrize("size", [0.3, 1, pytest.param(30, marks=pytest.mark.slow)])
def test_the_range_holds_on_simulated_products(size):
    end = datetime(2025, 1, 1, tzinfo=UTC)
    products = [simulated_product(20, end, seed=seed, size=size) for seed in range(4)]
    replays = [
        srgm.backtest(srgm.read(bugs, end), releases=srgm.read_releases(listed)) for bugs, listed in products
    ]
    scores = pd.concat(each.scores for each in replays).groupby("forecaster").mean()
    assert scores.loc["release", "coverage"] > 0.85 and scores.loc["release", "above"] < 0.1
    assert scores.loc["release", "score"] < 1.1 * scores.loc["like_earlier", "score"]


def test_the_backtest_gives_the_forecast_of_each_ship_day():
    rows = srgm.backtest(log_of(BUGS, 1000), releases=releases_on(DAYS)).forecasts
    row = rows.query("forecaster == 'release' and version == '1.6'").iloc[0]
    assert [row["low"], row["median"], row["high"]] == forecast(700, "1.6").quantiles(90).tolist()
    assert (row["actual"], row["usual"], row["made_at"].date()) == (21, 23, day(700))


def test_wrong_input_names_the_cause():
    releases = releases_on(DAYS)
    for call, cause in [
        (lambda: srgm.forecast_release(srgm.FailureTimes([1, 2]), releases), "need a bug log"),
        (lambda: forecast(10), "no bugs"),
        (lambda: forecast(900, 1.8), "must be text"),
        (lambda: forecast(900).quantiles(90, [5, 95]), "between 0 and 1"),
        (lambda: forecast(900).quantiles(-1), "no length of time"),
        (lambda: srgm.backtest(log_of(BUGS, 150), releases=releases), "no ship day to replay"),
    ]:
        with pytest.raises(srgm.InputError, match=cause):
            call()


def test_the_prior_holds_the_weights_that_its_script_fits():
    from benchmarks.release_prior import NAMES

    prior = json.loads(files("srgm.forecasting.release").joinpath("prior.json").read_bytes())
    unfitted = {"version": "regular", "time": "least_spread"}
    assert {by: list(table) for by, table in prior.items()} == {
        by: [*names, "above", "below", unfitted[by]] for by, names in NAMES.items()
    }


@pytest.mark.slow
def test_on_real_ship_days_with_an_organisation_left_out(reference_data):
    from benchmarks import reference, releases

    datasets = reference.datasets("releases")
    hadoop = [dataset for dataset in datasets if dataset.project == "hadoop"]
    rows = pd.DataFrame(row for dataset in hadoop for row in releases.rows(dataset, datasets))
    assert set(rows["left_out"]) == {"organisation"}
    verdicts = releases.verdicts(rows)
    assert rows["score"].mean() < 0.75 * rows["baseline"].mean()
    assert 0.86 <= rows["inside"].mean() <= 0.94 and rows["above"].mean() <= 0.07
    assert verdicts["of those, wrong"] <= 0.1 and verdicts["no worse and called ready"] >= 0.6


@pytest.mark.slow
def test_every_real_product_gets_a_page(reference_data):
    from srgm import report

    for path in sorted(reference_data.glob("releases/*.releases.csv")):
        log = srgm.read(path.with_name(path.name.replace(".releases", "")))
        assessment = srgm.assess(log, releases=srgm.read_releases(path))
        after = assessment.after_release
        assert after.low <= after.median <= after.high and after.version in report.project_page(assessment)
        assert after.measurable or assessment.verdict != "ready"


def test_by_time_a_calm_past_leaves_room_for_a_spurt():
    bugs = [(on, None) for on in np.arange(0, 1500, 0.25)]
    listed = releases_on({f"{number}.0": 14 * number for number in range(1, 108)})
    _, median, high = srgm.forecast_release(log_of(bugs, 1498), listed).quantiles(90)
    assert median == pytest.approx(360, rel=0.1) and high > 1.3 * median
