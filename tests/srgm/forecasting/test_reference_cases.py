from contextlib import suppress

import pandas as pd
import pytest

import srgm
from benchmarks import campaigns, cases, fingerprints, folder, forecasts, reference, weeks, young_logs
from srgm.data.releases import ReleaseCalendar
from srgm.forecasting.faults.campaigns import PRIORS
from srgm.forecasting.scoring import quantile_score
from tests.srgm.forecasting.samples import ready_chance

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("reference_data")]


def test_forecasts_of_histories_are_calibrated_and_beat_the_recent_rate():
    rows = pd.DataFrame(row for dataset in reference.datasets("histories") for row in forecasts.rows(dataset))
    means = rows[rows["forecast"] == "Tracker histories"].mean(numeric_only=True)
    assert 0.85 <= means["inside"] <= 0.96 and means["above"] <= 0.08
    assert means["score"] <= 0.82 * means["baseline"]


def test_ready_is_seldom_wrong_and_seldom_withheld():
    judges = {"forecast": lambda data: ready_chance(data) >= 0.8}
    result = forecasts.verdict_scores(forecasts.history_cuts(), judges).loc["forecast"]
    assert result["wrong"] <= 0.1
    assert result["recognised"] >= 0.6


@pytest.mark.parametrize("refit", [False, pytest.param(True, marks=pytest.mark.long)])
def test_campaigns_are_forecast_well_also_when_left_out_of_the_prior(refit):
    datasets = tuple(reference.datasets("campaigns", "series"))
    rows = pd.DataFrame(row for it in datasets for row in campaigns.rows(it, datasets if refit else ()))
    scored = rows.groupby(["forecast", "left_out"]).mean()
    assert scored.index.tolist() == [
        ("Classic series", "system, from the prior only" if refit else "nothing"),
        ("Test campaigns", "system" if refit else "nothing"),
    ]
    assert (scored["score"] <= 0.8 * scored["baseline"]).all()
    assert scored["inside"].between(0.86, 0.95).all() and (scored["above"] <= 0.07).all()


def test_short_logs_and_raw_exports_are_calibrated_and_beat_the_recent_rate():
    rows = pd.DataFrame(row for dataset in reference.datasets("histories") for row in forecasts.rows(dataset))
    for short in rows[rows["forecast"] == "Short logs"], pd.DataFrame(young_logs.raw_exports()):
        assert 0.85 <= short["inside"].mean() <= 0.95
        assert short["score"].mean() <= short["baseline"].mean()


def test_few_real_weeks_are_unusual_and_most_tripled_ones_are():
    rows = pd.DataFrame(row for dataset in weeks.whole_products() for row in weeks.rows(dataset))
    assert len(rows) > 4000 and rows["unusual"].mean() <= 0.05 and rows["if tripled"].mean() >= 0.85


@pytest.mark.long
def test_a_plan_helps_on_real_campaigns_and_does_little_harm_where_effort_means_nothing():
    scores = campaigns.variants(tuple(reference.datasets("campaigns", "series")))["score"]
    for kind, most in {
        "effort": 0.97,
        "unrelated, rising effort": 1.1,
        "unrelated, falling effort": 1.1,
    }.items():
        assert scores[f"{kind} as the clock and the plan"] < most * scores[f"{kind} hidden"]


@pytest.mark.long
@pytest.mark.parametrize("kind", ["series", "log"])
def test_the_prior_is_the_one_that_the_data_gives(kind):
    if kind == "log":
        rows = young_logs.training_rows(reference.other_products())
    else:
        rows = campaigns.training_rows(reference.datasets("campaigns", "series"))
    # The optimum is flat, so where the search stops depends on the processor. Its score does not.
    best = campaigns.training_score(campaigns.fit(rows), rows)
    assert campaigns.training_score(getattr(PRIORS, kind), rows) == pytest.approx(best, rel=3e-4)


def listed(*names):
    tables = [pd.read_csv(reference.folder() / f"{name}_cases.csv", dtype={"version": str}) for name in names]
    return pd.concat(tables).sort_values(tables[0].columns[0], kind="stable").reset_index(drop=True)


def table(found):
    return pd.DataFrame(
        {
            "file": f"{it.dataset.path.parent.name}/{it.dataset.path.name}",
            "cut": it.cut,
            "actual": it.actual,
            "baseline": quantile_score(it.baseline, it.actual),
        }
        for it in found
    )


def test_every_file_is_listed_as_seen_with_its_present_values():
    for dataset in reference.datasets(*folder.PARTS):
        assert dataset.path.stem in [it.name for it in fingerprints.matches("renamed", dataset.data)]


def test_the_cuts_of_series_and_histories_are_the_listed_cases():
    cutters = {"campaigns": cases.of_series, "histories": cases.of_history, "series": cases.of_series}
    ours = table(case for part, cut in cutters.items() for it in reference.datasets(part) for case in cut(it))
    theirs = listed("campaign", "forecast")
    assert ours[["file", "actual"]].values.tolist() == theirs[["file", "actual"]].values.tolist()
    # A quarter of the past ends exactly on a bin's edge, where rounding can take one bin more or less.
    differing = ours["file"][(ours["baseline"] - theirs["recent_rate_score"]).abs() > 1e-3]
    assert len(differing) <= 6 and differing.str.endswith(".times.csv").all()


def test_the_cuts_for_verdicts_are_the_listed_cases():
    ours = [
        [log.found, later] for it in reference.datasets("histories") for log, later in cases.of_verdicts(it)
    ]
    assert ours == listed("verdict")[["seen", "later"]].values.tolist()


def test_the_cuts_of_outages_are_the_listed_cases():
    ours = table(case for it in reference.datasets("outages") for case in cases.of_outages(it))
    theirs = listed("outage")
    assert ours["cut"].tolist() == pd.to_datetime(theirs["cut"]).tolist()
    assert ours["actual"].to_numpy() == pytest.approx(theirs["actual_hours"].to_numpy(), abs=1e-3)
    assert ours["baseline"].to_numpy() == pytest.approx(theirs["like_earlier_score"].to_numpy(), abs=1e-3)


def test_the_ship_days_are_the_listed_cases(monkeypatch):
    # The listed "usual" counts backports among the patches.
    monkeypatch.setattr(ReleaseCalendar, "is_backport", lambda *_: False)
    ours = {}
    for dataset in reference.datasets("releases"):
        with suppress(srgm.InputError):
            ours |= {(dataset.path.stem, it.version, it.by): it for it in cases.of_ship_days(dataset)}
    theirs = listed("release").set_index(["product", "version", "by"])
    assert set(ours) == set(theirs.index)
    differing = [
        key
        for key, row in theirs.iterrows()
        if (ours[key].actual, ours[key].usual) != (row["actual"], row["usual"])
        or abs(quantile_score(ours[key].baseline, row["actual"]) - row["like_earlier_score"]) > 1e-3
    ]
    # The listed cases match versions as exact text, and the product also books a prerelease to its release.
    assert {key[0] for key in differing} <= {"jquery", "jquery-ui"}
