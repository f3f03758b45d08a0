"""The release forecast on real ship days: `python -m benchmarks.releases [--growth]`.

Each organisation is left out of the prior that forecasts it, and nothing after the as-of time is given.
`--growth` also tries the growth curves' own forecast as an input.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

import srgm
from benchmarks import reference, release_prior
from srgm.assessment.questions.release_record import breakout
from srgm.data.ledger import Basis, Ledger
from srgm.data.releases import Releases
from srgm.forecasting.releases import model
from srgm.forecasting.releases.forecast import Forecaster
from srgm.forecasting.releases.inputs import Reports
from srgm.forecasting.releases.prior import Prior, pooled_prior
from srgm.forecasting.scoring import LEVELS, quantile_score

_AGES = (-30, 0, 30)
_WINDOW = 90
_SERIOUS = ("blocker", "critical")


def replay(case: Any, age: int, prior: Prior) -> Iterator[dict[str, Any]]:
    """The forecast from so many days after a case's ship day: of all bugs, and of the serious ones."""
    whole, releases = reference.product(case.product)
    day = date.fromisoformat(case.shipped_at) + timedelta(age)
    shipped = [each for each in releases if each.version == case.version or (each.shipped_at or day) <= day]
    ledger = Ledger(whole.until(day), Releases(shipped))
    place = ledger.find(case.version)
    truth = Ledger(whole, releases)
    answers = {"all": (None, case.actual)}
    if age == 0 and whole.table["severity"].isin(_SERIOUS).any():
        answers["serious"] = (_SERIOUS, Reports(truth, _SERIOUS).after(truth.find(case.version), 0, _WINDOW))
    for bugs, (severities, actual) in answers.items():
        reports = Reports(ledger, severities)
        forecaster = Forecaster(reports, place, ledger.end, prior)
        quantiles, usual = forecaster.quantiles(_WINDOW, LEVELS), reports.usual(place, ledger.end, _WINDOW)
        later = Reports(truth, severities).against(truth.find(case.version)) - ledger.ships[place]
        yield {
            "by": case.by,
            "age": age,
            "bugs": bugs,
            "organisation": reference.organisation(case.product),
            "score": quantile_score(quantiles, actual),
            "like_earlier": case.like_earlier_score if bugs == "all" else np.nan,
            "inside": quantiles[0] <= actual <= quantiles[-1],
            "above": actual > quantiles[-1],
            "width": (1 + quantiles[-1]) / (1 + quantiles[0]),
            "chance": 0 if usual is None else forecaster.chance_at_most(usual, _WINDOW),
            "no_worse": actual <= case.usual,
            "same_usual": usual == case.usual,
            "same_basis": ledger.by == case.by,
            "alert": age == 0 and breakout(forecaster, later, _WINDOW) is not None,
        }


def outcomes() -> pd.DataFrame:
    cases, rows = reference.release_cases(), []
    for (by, left_out), group in cases.groupby(["by", cases["product"].map(reference.organisation)]):
        basis: Basis = "version" if by == "version" else "time"
        table = release_prior.fit_table(basis, str(left_out), _AGES, (7, 30, 90))
        prior = {**pooled_prior(), basis: table}
        rows += [row for case in group.itertuples() for age in _AGES for row in replay(case, age, prior)]
    return pd.DataFrame(rows)


def accuracy(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    groups = rows.groupby(keys)
    table = groups[["score", "like_earlier", "inside", "above"]].mean()
    table.insert(0, "cases", groups.size())
    return table.assign(ratio=table["score"] / table["like_earlier"], width=groups["width"].median())


def verdicts(rows: pd.DataFrame) -> pd.Series:
    ready = rows["chance"] >= srgm.Policy().confidence
    return pd.Series(
        {
            "no worse than usual": rows["no_worse"].mean(),
            "called ready": ready.sum(),
            "of those, wrong": 1 - rows["no_worse"][ready].mean(),
            "no worse and called ready": ready[rows["no_worse"]].mean(),
            "same usual as the case": rows["same_usual"].mean(),
            "counted as the case is": rows["same_basis"].mean(),
            "alerts": rows["alert"].mean(),
        }
    )


def with_growth() -> pd.Series:
    """The score on every ship day by version, with the growth curves' median as one more rate."""
    data = release_prior.samples("version", 0, _WINDOW)
    for each in data:
        ledger = Ledger(*reference.product(each.product))
        each.inputs["growth"] = np.array([_growth_rate(ledger, place) for place in each.places])
    scores = {}
    for name, extra in {"without": [], "with": ["rate growth one"]}.items():
        found = []
        for left_out in sorted({reference.organisation(each.product) for each in data}):
            is_out = [reference.organisation(each.product) == left_out for each in data]
            rest = [each for each, out in zip(data, is_out, strict=True) if not out]
            weights = release_prior.fit([*release_prior.NAMES["version"], *extra], rest, _WINDOW)
            for each in (each for each, out in zip(data, is_out, strict=True) if out):
                centre, spread, _ = model.outlook(weights, each.inputs, _WINDOW, each.counts, each.known)
                logs = centre[:, None] + spread[:, None] * model.deviates(weights, LEVELS)
                found += map(quantile_score, np.expm1(logs.clip(0)).round(), each.counts)
        scores[name] = np.mean(found)
    alone = [np.abs(np.log1p(_WINDOW * each.inputs["growth"]) - np.log1p(each.counts)) for each in data]
    return pd.Series({**scores, "its own mean error": np.concatenate(alone).mean(), "ship days": len(found)})


def _growth_rate(ledger: Ledger, place: int) -> float:
    own = ledger.log.replace(table=ledger.log.table.iloc[ledger.rows[place]])
    try:
        return float(
            srgm.forecast(own.until(str(ledger.releases[place].shipped_at))).quantiles(_WINDOW, [0.5])[0]
            / _WINDOW
        )
    except srgm.InputError:
        return 0


def main() -> None:
    if "--growth" in sys.argv:
        print(with_growth().round(3).to_string())
        return
    rows = outcomes()
    ship_day = rows[(rows["age"] == 0) & (rows["bugs"] == "all")]
    bands = pd.cut(ship_day["chance"], [0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 1.001], right=False)
    tables = [
        accuracy(rows, ["by", "bugs", "age"]),
        accuracy(ship_day, ["by", "organisation"]),
        ship_day.groupby("by").apply(verdicts).T.assign(both=verdicts(ship_day)),
        ship_day.groupby(bands).agg(
            cases=("chance", "size"), stated=("chance", "mean"), true=("no_worse", "mean")
        ),
    ]
    print("\n\n".join(table.round(3).to_string() for table in tables))


if __name__ == "__main__":
    main()
