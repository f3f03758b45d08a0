"""The release forecast in detail: `python -m benchmarks.releases [--growth]`.

Each organisation is left out of the prior that forecasts it, and nothing after the as-of time is given.
`--growth` also tries the growth curves' own forecast as an input.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

import srgm
from benchmarks import cases, reference, release_prior
from benchmarks.cases import WINDOW, Row, ShipDay
from benchmarks.folder import Source
from srgm.assessment.evidence import of_the_release
from srgm.assessment.questions.release_record import breakout
from srgm.data.bugs_by_release import BugsByRelease
from srgm.data.releases import Releases
from srgm.forecasting.release import model
from srgm.forecasting.release.bug_counts import BugCounts
from srgm.forecasting.release.forecast import ReleaseForecast
from srgm.forecasting.scoring import LEVELS, quantile_score

_SERIOUS = ("blocker", "critical")
# The spans of the prior that a forecast reads, at each age. The alert reads the shorter ones on the day.
_SPANS = {-30: (90,), 0: (90,), 30: (30, 90)}
_ALERT_SPANS = (7, 30, 90)


def _ledger(case: ShipDay, age: int) -> BugsByRelease:
    """What was known so many days after the ship day."""
    day = case.day + timedelta(age)
    shipped = (it for it in case.source.releases if it.shipped_at)
    known = Releases(it for it in shipped if it.version == case.version or it.shipped_at <= day)
    return BugsByRelease(case.source.bugs.until(day), known)


def _forecaster(
    case: ShipDay, reports: BugCounts, sources: Sequence[Source], age: int, spans: Sequence[int]
) -> tuple[ReleaseForecast, str]:
    """The forecaster, and what its prior was fitted without."""
    ledger, prior = reports.ledger, None
    # A young log can be counted in another way than the whole is, and so need the prior's other half.
    teachers = [it for it in sources if it.kind == "product" and release_prior.teaches(it, ledger.by)]
    if rest := cases.others(case.source, teachers):
        prior = {ledger.by: release_prior.fit_table(rest, ledger.by, tuple((span, age) for span in spans))}
    forecaster = ReleaseForecast(reports, ledger.find(case.version), ledger.end, prior)
    return forecaster, "organisation" if rest else cases.unfitted(case.source)


def replay(case: ShipDay, sources: Sequence[Source], age: int = 0) -> Row:
    reports = BugCounts(_ledger(case, age))
    forecaster, left_out = _forecaster(case, reports, sources, age, _SPANS[age])
    quantiles = forecaster.quantiles(WINDOW, LEVELS)
    usual = reports.usual(forecaster.place, forecaster.time, WINDOW)
    chance = 0 if usual is None else forecaster.chance_at_most(usual, WINDOW)
    return cases.judged(case, quantiles) | {
        "forecast": f"Ship day, by {case.by}",
        "left_out": left_out,
        "width": (1 + quantiles[-1]) / (1 + quantiles[0]),
        "chance": chance,
        "ready": chance >= srgm.Policy().confidence
        and not any(of_the_release(reports.ledger, forecaster.place, WINDOW)),
        "no_worse": case.actual <= case.usual,
    }


def rows(source: Source, sources: Sequence[Source]) -> list[Row]:
    return [replay(case, sources) for case in cases.of_ship_days(source)]


def _details(source: Source, sources: Sequence[Source]) -> Iterator[Row]:
    """Forecasts before and after the ship day, those of the serious bugs, and the alert."""
    try:
        days = cases.of_ship_days(source)
    except srgm.InputError:
        return
    truth = BugsByRelease(source.bugs, source.releases)
    every, serious = BugCounts(truth), BugCounts(truth, _SERIOUS)
    for case in days:
        about = {"by": case.by, "organisation": source.project, "bugs": "all"}
        ledger, place = _ledger(case, 0), truth.find(case.version)
        forecaster, _ = _forecaster(case, BugCounts(ledger), sources, 0, _ALERT_SPANS)
        alert = breakout(forecaster, every.against(place) - truth.ships[place], WINDOW) is not None
        yield from (about | replay(case, sources, age) | {"age": age, "alert": alert} for age in _SPANS)
        if case.by == "version" and len(serious.everything):
            forecaster, _ = _forecaster(case, BugCounts(ledger, _SERIOUS), sources, 0, _SPANS[0])
            answer = case._replace(actual=serious.after(place, 0, WINDOW), baseline=LEVELS * np.nan)
            judged = cases.judged(answer, forecaster.quantiles(WINDOW, LEVELS))
            yield about | judged | {"bugs": "serious", "age": 0}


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


def with_growth(sources: Sequence[Source]) -> pd.Series:
    """The score on every ship day by version, with the growth curves' median as one more rate."""
    data = release_prior.samples(sources, "version", 0, WINDOW)
    for each in data:
        ledger = BugsByRelease(each.source.bugs, each.source.releases)
        each.inputs["growth"] = np.array([_growth_rate(ledger, place) for place in each.places])
    scores = {}
    for name, extra in {"without": [], "with": ["rate growth one"]}.items():
        found = []
        for left_out in {each.source.groups for each in data}:
            is_out = [bool(each.source.groups & left_out) for each in data]
            rest = [each for each, out in zip(data, is_out, strict=True) if not out]
            weights = release_prior.fit([*release_prior.NAMES["version"], *extra], rest, WINDOW)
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
        return float(
            srgm.forecast(own.until(str(ledger.releases[place].shipped_at))).quantiles(WINDOW, [0.5])[0]
            / WINDOW
        )
    except srgm.InputError:
        return 0


def main() -> None:
    sources = reference.sources("releases")
    if "--growth" in sys.argv:
        print(with_growth(sources).round(3).to_string())
        return
    found = pd.DataFrame(row for source in sources for row in _details(source, sources))
    ship_day = found[(found["age"] == 0) & (found["bugs"] == "all")].astype({"no_worse": bool, "alert": bool})
    bands = pd.cut(ship_day["chance"], [0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 1.001], right=False)
    tables = [
        _accuracy(found, ["by", "bugs", "age"]),
        _accuracy(ship_day, ["by", "organisation", "left_out"]),
        ship_day.groupby("by").apply(verdicts).T,
        ship_day.groupby(bands).agg(
            cases=("chance", "size"), stated=("chance", "mean"), true=("no_worse", "mean")
        ),
        ship_day[["alert"]].mean(),
    ]
    print("\n\n".join(table.round(3).to_string() for table in tables))


if __name__ == "__main__":
    main()
