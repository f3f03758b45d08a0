"""Can a bad export make a bad release ready? `python -m benchmarks.spoilt_exports [--severities]`.

Each release is assessed on its ship day, with the as-of time confirmed. Those that were worse than usual, and
are not called ready, are then assessed again from exports that are spoilt in one way each. The baseline is
the forecast alone, against the plain 75th percentile. `--severities` keeps the columns that the limits on
open bugs read.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

import srgm
from benchmarks import cases, reference
from benchmarks.cases import WINDOW, ShipDay
from benchmarks.measuring import Row, show
from srgm.data.bugs_by_release import BugsByRelease
from srgm.data.releases import Releases
from srgm.forecasting.release.bug_counts import BugCounts
from srgm.forecasting.release.forecast import ReleaseForecast


class Export(NamedTuple):
    rows: pd.DataFrame
    age: pd.Series
    """Of each bug on the ship day."""
    is_own: pd.Series
    """Whether it names the release."""

    def renamed(self, among: pd.Series, version: str | None) -> pd.DataFrame:
        return self.rows.assign(versions=self.rows["versions"].mask(among, version))

    def one_in(self, count: int) -> pd.Series:
        return pd.Series(np.arange(len(self.rows)) % count == 0, self.rows.index)


Spoil = Callable[[Export], pd.DataFrame]
ORDINARY: dict[str, Spoil] = {
    "No bug for 100 days": lambda it: it.rows[it.age > 100],
    "No bug for 25 days": lambda it: it.rows[it.age > 25],
    "One in four names a version, for 180 days": lambda it: it.renamed((it.age < 180) & ~it.one_in(4), None),
    "Closed bugs only": lambda it: it.rows[it.rows["state"] == "closed"],
    "No bug names the release": lambda it: it.rows[~it.is_own],
    'Its bugs call it "Upcoming"': lambda it: it.renamed(it.is_own, "Upcoming"),
}
FURTHER: dict[str, Spoil] = {
    "No bug for 400 days": lambda it: it.rows[it.age > 400],
    "One bug in ten, for 60 days": lambda it: it.rows[(it.age > 60) | it.one_in(10)],
    "No version for 120 days": lambda it: it.renamed(it.age < 120, None),
    "No version for 300 days": lambda it: it.renamed(it.age < 300, None),
    "A sprint for a version, for 90 days": lambda it: it.renamed(it.age < 90, "Sprint 41"),
    "Open bugs only": lambda it: it.rows[it.rows["state"] == "open"],
    "The last 90 days only": lambda it: it.rows[it.age < 90],
    "The last 45 days set aside": lambda it: it.rows.assign(quarantine=np.where(it.age < 45, "a rule", None)),
}


def outcomes(days: Iterable[ShipDay], *, with_severities: bool = False) -> Iterator[Row]:
    for case in days:
        log = case.dataset.data.until(case.day)
        columns = ["id", "opened_at", "closed_at", "state", "versions"]
        rows = log.counted[columns + ["severity", "fix_versions"] * with_severities]
        names = rows["versions"].fillna("").str.split(";")
        export = Export(
            rows,
            (log.as_of - rows["opened_at"]) / pd.Timedelta(days=1),
            names.map(lambda each, version=case.version: version in each),
        )
        whole = _verdicts(case, rows)
        about = {"organisation": case.dataset.project, "is_bad": case.actual > case.usual}
        yield about | {"way": "whole"} | whole
        for way, spoil in (ORDINARY | FURTHER).items() if about["is_bad"] and not whole["ours"] else ():
            spoilt = spoil(export)
            if len(spoilt) and not spoilt.equals(rows) and (case.by == "version" or len(spoilt) < len(rows)):
                yield about | {"way": way} | _verdicts(case, spoilt)


def _verdicts(case: ShipDay, rows: pd.DataFrame) -> Row:
    log = srgm.DefectLog(rows).until(case.day)
    releases = Releases(it for it in case.dataset.releases if it.shipped_at and it.shipped_at <= case.day)
    assessment = srgm.assess(log, releases=releases, version=case.version, fits={})
    ledger = BugsByRelease(log, releases)
    reports, place = BugCounts(ledger), ledger.find(case.version)
    usual = reports.percentiles(place, ledger.end, WINDOW)
    chance = ReleaseForecast(reports, place, ledger.end).chance_at_most(usual[-1], WINDOW) if usual else 0
    return {
        "ours": assessment.verdict == "ready",
        "baseline": chance >= assessment.confidence,
        "why": assessment.headline.replace(case.version, "it"),
    }


def turned_ready(found: pd.DataFrame, ways: Iterable[str]) -> pd.DataFrame:
    ways = list(ways)
    groups = found[found["way"].isin(ways)].groupby("way")
    table = groups[["baseline", "ours"]].sum().assign(cases=groups.size()).reindex(ways).dropna()
    table.loc["All"] = table.sum()
    return table.astype(int).assign(share=table["ours"] / table["cases"])


def good_releases(found: pd.DataFrame) -> pd.DataFrame:
    """Those that were no worse than usual, and that the baseline calls ready."""
    return found[(found["way"] == "whole") & ~found["is_bad"] & found["baseline"]]


def ship_days() -> list[ShipDay]:
    return [case for dataset in reference.datasets("releases") for case in cases.of_ship_days_if_any(dataset)]


def main() -> None:
    found = pd.DataFrame(outcomes(ship_days(), with_severities="--severities" in sys.argv))
    good, spoilt = good_releases(found), found[found["way"].isin(ORDINARY)]
    by_organisation = {
        "turned ready": spoilt.groupby("organisation")["ours"].agg(["sum", "size"]),
        "good, lost": (~good["ours"]).groupby(good["organisation"]).agg(["sum", "size"]),
    }
    show(turned_ready(found, ORDINARY), turned_ready(found, FURTHER), pd.concat(by_organisation, axis=1))
    print(f"Of {len(good)} good releases, {(~good['ours']).sum()} lose their verdict.")
    print(good["why"][~good["ours"]].value_counts().to_string())


if __name__ == "__main__":
    main()
