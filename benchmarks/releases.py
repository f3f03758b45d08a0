"""The release forecast in detail: `python -m benchmarks.releases [--growth | --by-time]`.

Each organisation is left out of the prior that forecasts it, and nothing after the as-of time is given.
`--growth` also tries the growth curves' own forecast as an input, and `--by-time` hides every version.
"""

import sys
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import product

import numpy as np
import pandas as pd

import srgm
from benchmarks import cases, reference, release_prior
from benchmarks.cases import WINDOW, ShipDay
from benchmarks.folder import Dataset
from benchmarks.measuring import Row, show
from srgm.data.bugs_by_release import Basis, BugsByRelease
from srgm.data.releases import Releases
from srgm.data.table import SERIOUS
from srgm.forecasting.release import model
from srgm.forecasting.release.bug_counts import BugCounts
from srgm.forecasting.release.forecast import ReleaseForecast
from srgm.forecasting.scoring import LEVELS, quantile_score
from srgm.judging.evidence import of_the_release
from srgm.topics.release_record import ALARM_CHANCE, breakout

# The spans of the prior that a forecast reads, at each age.
_SPANS = {-30: (90,), 0: (90,), 30: (30, 90)}
_ALERT_DAYS = 28
# A rate climbs if the last four months are so many times as busy as the year, or that as the last two.
_CLIMB = 1.2


def _known(case: ShipDay, age: int) -> BugsByRelease:
    """What was known so many days after the ship day."""
    day = case.day + timedelta(age)
    shipped = (it for it in case.dataset.releases if it.shipped_at)
    known = Releases(it for it in shipped if it.version == case.version or it.shipped_at <= day)
    return BugsByRelease(case.dataset.bugs.until(day), known)


def _forecast(
    case: ShipDay, reports: BugCounts, datasets: Sequence[Dataset], ages: Sequence[int], spans: Sequence[int]
) -> tuple[ReleaseForecast, str]:
    """The forecast, and what its prior was fitted without."""
    prior, left_out = _prior(case, reports.ledger.by, datasets, ages, spans)
    return ReleaseForecast(reports, reports.ledger.find(case.version), reports.ledger.end, prior), left_out


def _prior(
    case: ShipDay, by: Basis, datasets: Sequence[Dataset], ages: Sequence[int], spans: Sequence[int]
) -> tuple[model.Prior | None, str]:
    # A young log can be counted in another way than the whole is, and so need the prior's other half.
    usable = [it for it in datasets if it.kind == "product" and release_prior.can_train(it, by)]
    if rest := cases.training_set(case.dataset, usable):
        return {by: release_prior.fit_table(rest, by, tuple(product(spans, ages)))}, "organisation"
    return None, cases.left_out_of_shipped(case.dataset)


def _alerts(case: ShipDay, reports: BugCounts, datasets: Sequence[Dataset]) -> Row:
    """Whether a nightly run would have sent the alert within four weeks, and whether it outran its range."""
    place, prior = (
        reports.ledger.find(case.version),
        _prior(case, case.by, datasets, (0, 10, 30), (7, 30, 90))[0],
    )
    ship = reports.ledger.ships[place]
    nights = [ReleaseForecast(reports, place, ship + day, prior) for day in range(_ALERT_DAYS + 1)]
    worse = (1 - it.chance_at_most(reports.usual(place, it.time, WINDOW) or 0, WINDOW) for it in nights[1:])
    ages = reports.against(place) - ship
    return {
        "alert": any(chance >= ALARM_CHANCE for chance in worse),
        "outran": breakout(nights[0], ages[ages <= _ALERT_DAYS], WINDOW) is not None,
        "worse": case.actual > (reports.usual(place, ship + WINDOW, WINDOW) or 0),
    }


def replay(case: ShipDay, datasets: Sequence[Dataset], age: int = 0) -> Row:
    reports = BugCounts(_known(case, age))
    forecast, left_out = _forecast(case, reports, datasets, [age], _SPANS[age])
    quantiles = forecast.quantiles(WINDOW, LEVELS)
    usual = reports.usual(forecast.place, forecast.time, WINDOW)
    chance = 0 if usual is None else forecast.chance_at_most(usual, WINDOW)
    return cases.scored(case, quantiles) | {
        "forecast": f"Ship day, by {case.by}",
        "left_out": left_out,
        "width": (1 + quantiles[-1]) / (1 + quantiles[0]),
        "chance": chance,
        "ready": chance >= srgm.Policy().confidence
        and not any(of_the_release(reports.ledger, forecast.place, WINDOW)),
        "no_worse": case.actual <= case.usual,
        "backport": case.is_backport,
    }


def rows(dataset: Dataset, datasets: Sequence[Dataset]) -> list[Row]:
    return [replay(case, datasets) for case in cases.of_ship_days(dataset)]


def _details(dataset: Dataset, datasets: Sequence[Dataset]) -> Iterator[Row]:
    """Forecasts before and after the ship day, those of the serious bugs, and the alert."""
    truth = BugsByRelease(dataset.bugs, dataset.releases)
    every, serious = BugCounts(truth), BugCounts(truth, SERIOUS)
    for case in cases.of_ship_days_if_any(dataset):
        about = {"by": case.by, "organisation": dataset.project, "bugs": "all"}
        ledger, place = _known(case, 0), truth.find(case.version)
        alerts = _alerts(case, every, datasets)
        yield from (about | replay(case, datasets, age) | alerts | {"age": age} for age in _SPANS)
        if case.by == "version" and len(serious.everything):
            forecast, _ = _forecast(case, BugCounts(ledger, SERIOUS), datasets, [0], _SPANS[0])
            answer = case._replace(actual=serious.after(place, 0, WINDOW), baseline=LEVELS * np.nan)
            scored = cases.scored(answer, forecast.quantiles(WINDOW, LEVELS))
            yield about | scored | {"bugs": "serious", "age": 0}


def by_time(datasets: Sequence[Dataset]) -> pd.DataFrame:
    """Every product with its versions hidden, and with simulated growth."""
    found = []
    for dataset in datasets:
        for case in cases.of_ship_days_if_any(cases.without_versions(dataset)):
            kinds = ["versions hidden", *["those that climbed"] * _climbed(case)]
            row = replay(case, datasets)
            found += [row | {"cases of": kind} for kind in kinds]
        for case in (it for copy in cases.growing(dataset) for it in cases.of_ship_days_if_any(copy)):
            found.append(replay(case, datasets) | {"cases of": "simulated doubling each year"})
    return _accuracy(pd.DataFrame(found), ["cases of"])


def _climbed(case: ShipDay) -> bool:
    ages = (pd.Timestamp(case.day, tz="UTC") - case.dataset.bugs.counted["opened_at"]).dt.days
    recent, year, two = (ages.between(0, span - 1).sum() / min(span, ages.max()) for span in (120, 365, 730))
    return bool(recent > _CLIMB * year or year > _CLIMB * two)


def _accuracy(found: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    groups = found.groupby(keys)
    table = groups[["score", "baseline", "inside", "above"]].mean()
    table.insert(0, "cases", groups.size())
    return table.assign(ratio=table["score"] / table["baseline"], width=groups["width"].median())


def verdicts(found: pd.DataFrame) -> pd.Series:
    ready, no_worse = found["ready"].astype(bool), found["no_worse"].astype(bool)
    return pd.Series(
        {
            "no worse than usual": no_worse.mean(),
            "called ready": ready.sum(),
            "of those, wrong": 1 - no_worse[ready].mean(),
            "no worse and called ready": ready[no_worse].mean(),
        }
    )


def with_growth(datasets: Sequence[Dataset]) -> pd.Series:
    """The score on every ship day by version, with the growth curves' median as one more rate."""
    data = release_prior.samples(datasets, "version", 0, WINDOW)
    for each in data:
        ledger = BugsByRelease(each.dataset.bugs, each.dataset.releases)
        each.inputs["growth"] = np.array([_growth_rate(ledger, place) for place in each.places])
    scores = {}
    for name, extra in {"without": [], "with": ["rate growth one"]}.items():
        found = []
        for left_out in {each.dataset.groups for each in data}:
            is_out = [bool(each.dataset.groups & left_out) for each in data]
            rest = [each for each, out in zip(data, is_out, strict=True) if not out]
            weights = release_prior.fit("version", rest, WINDOW, extra)
            for each in (each for each, out in zip(data, is_out, strict=True) if out):
                centre, spread, _ = model.log_counts(weights, each.inputs, WINDOW, each.counts, each.known)
                logs = centre[:, None] + spread[:, None] * model.deviates(weights, LEVELS)
                found += map(quantile_score, np.expm1(logs.clip(0)).round(), each.counts)
        scores[name] = np.mean(found)
    alone = [np.abs(np.log1p(WINDOW * each.inputs["growth"]) - np.log1p(each.counts)) for each in data]
    return pd.Series({**scores, "its own mean error": np.concatenate(alone).mean(), "ship days": len(found)})


def _growth_rate(ledger: BugsByRelease, place: int) -> float:
    own = ledger.log.replace(table=ledger.log.table.iloc[ledger.rows[place]])
    try:
        known = own.until(str(ledger.releases[place].shipped_at))
        return float(srgm.forecast(known).quantiles(WINDOW, 0.5) / WINDOW)
    except srgm.InputError:
        return 0


def main() -> None:
    datasets = reference.datasets("releases")
    for option, part in {"--growth": with_growth, "--by-time": by_time}.items():
        if option in sys.argv:
            show(part(datasets))
            return
    found = pd.DataFrame(row for dataset in datasets for row in _details(dataset, datasets))
    ship_day = found[(found["age"] == 0) & (found["bugs"] == "all")].astype(
        dict.fromkeys(["no_worse", "alert", "outran", "worse"], bool)
    )
    bands = pd.cut(ship_day["chance"], [0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 1.001], right=False)
    show(
        _accuracy(found, ["by", "bugs", "age"]),
        _accuracy(ship_day, ["by", "organisation", "left_out"]),
        ship_day.groupby(["by", "backport"]).apply(verdicts).T,
        ship_day.groupby(bands).agg(
            cases=("chance", "size"), stated=("chance", "mean"), true=("no_worse", "mean")
        ),
        pd.DataFrame(
            {
                "sent": ship_day[["alert", "outran"]].sum(),
                "of the worse releases, caught": ship_day[ship_day["worse"]][["alert", "outran"]].mean(),
                "right": {name: ship_day[ship_day[name]]["worse"].mean() for name in ("alert", "outran")},
            }
        ),
    )


if __name__ == "__main__":
    main()
