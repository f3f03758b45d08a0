"""The contracts applied: to a project's data before it is stored, and to its result before it is shown."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from prefect_srgm.data_contracts.rules import ContractError, Finding
from srgm.assessment import Assessment
from srgm.assessment.questions.after_release import Expected
from srgm.assessment.questions.remaining import Estimate, Remaining
from srgm.assessment.run import ContractCheck
from srgm.assessment.values import Range
from srgm.data import AnyData, DefectLog, OutageLog
from srgm.data.outage_log import changed
from srgm.data.releases import Releases
from srgm.store.snapshots import series_table

Checked = TypeVar("Checked", bound=AnyData)

_SUITES = Path(__file__).parent

# A few rows never stop a project, however small its table.
_FEW_ROWS = 3
_SHARP_LOSS = 0.2
_BUILT_IN_COLUMNS = ["id", "opened_at", "closed_at", "started_at", "ended_at"]


def check_data(
    data: Checked,
    suites: Sequence[Path] = (),
    *,
    rows_before: int | None = None,
    newest_before: float | None = None,
    max_quarantined: float = 0.2,
) -> tuple[Checked, list[ContractCheck]]:
    """The data with its bad rows quarantined, and each rule's result. Raises ContractError for a bad batch.

    `suites` run after the built-in one. `rows_before` and `newest_before` are the `size` and the
    `newest` of the last good data.
    """
    _check_newest(data, rows_before, newest_before)
    if not isinstance(data, DefectLog | OutageLog):
        rows = series_table(data).to_pandas()
        findings = [found for suite in (_SUITES / "series.yaml", *suites) for found in _run(suite, rows)]
        checks = [finding.check(rows_can_go=False) for finding in findings]
        return data, [*checks, _check_size("series", size(data), rows_before)]

    name, rows = "defects" if isinstance(data, DefectLog) else "outages", _subject(data)
    # The time that a suite takes grows with the columns that it is given.
    findings = _run(_SUITES / f"{name}.yaml", rows.filter(_BUILT_IN_COLUMNS))
    findings += [found for suite in suites for found in _run(suite, rows)]
    checks = [finding.check(rows_can_go=True) for finding in findings]
    log = _quarantined(data, findings)
    checks += [_check_size(name, size(log), rows_before), _check_bad_share(name, log, max_quarantined)]
    return cast("Checked", log), checks


def check_releases(releases: Releases, rows_before: int | None = None) -> list[ContractCheck]:
    """Each rule's result. Raises ContractError for a bad list."""
    today = datetime.now(UTC).date()
    ahead = [None if day is None else (day - today).days / 365.25 for _, day in releases]
    findings = _run(
        _SUITES / "releases.yaml", releases.table.assign(years_ahead=pd.Series(ahead, dtype=float))
    )
    checks = [finding.check(rows_can_go=False) for finding in findings]
    return [*checks, _check_size("releases", len(releases), rows_before)]


def check_results(assessment: Assessment) -> list[ContractCheck]:
    """Each rule's result. Raises ContractError when the assessment contradicts itself."""
    figures = pd.DataFrame(_figures(assessment), columns=["figure", "least", "value", "most"])
    figures = figures.set_index("figure").astype(float).fillna(math.inf).reset_index()
    findings = _run(_SUITES / "results.yaml", figures)
    if bad_rows := sorted({row for finding in findings for row in finding.bad_rows}):
        named = ", ".join(figures["figure"].iloc[bad_rows])
        raise ContractError(f"The result contradicts itself ({named}). This is a fault in prefect-srgm.")
    return [finding.check(rows_can_go=False) for finding in findings]


def size(data: AnyData) -> int:
    """The rows that must not dwindle: a log's defects or outages, or a series' failures or intervals."""
    return len(_subject(data)) if isinstance(data, DefectLog | OutageLog) else len(data.times)


def newest(data: AnyData) -> float | None:
    """The time of a file's newest defect, in seconds."""
    if not isinstance(data, DefectLog) or data.synced or data.counted.empty:
        return None
    return float(data.counted["opened_at"].iloc[-1].timestamp())


def _subject(log: DefectLog | OutageLog) -> pd.DataFrame:
    """The rows that a contract is about."""
    return log.defects if isinstance(log, DefectLog) else log.table[log.table["excluded_as"].isna()]


def _figures(assessment: Assessment) -> Iterator[tuple[str, float | None, float | None, float | None]]:
    """Each figure's name, least, value and most. None is unbounded."""
    failed = sum(criterion.passed is False for criterion in assessment.criteria)
    yield "criteria failed", 0, failed, 0 if assessment.verdict == "ready" else None
    yield "defects counted", 0, assessment.data.counted, assessment.data.defects
    ranges: dict[str, Remaining | Range | Estimate | Expected] = {"faults left": assessment.remaining}
    if assessment.forecast:
        ranges["faults in the next period"] = assessment.forecast.next_period
    if assessment.further_testing:
        ranges["faults from further testing"] = assessment.further_testing
    if assessment.after_release:
        ranges["bugs after the release"] = assessment.after_release
    if assessment.availability and (hours := assessment.availability.downtime_hours_next_month):
        ranges["hours down next month"] = hours
    for name, estimate in ranges.items():
        yield name, estimate.low, estimate.median, estimate.high
        yield f"fewest {name}", 0, estimate.low, None
    for criterion in assessment.criteria:
        yield f"chance of {criterion.name}", 0, criterion.probability or 0, 1
    yield "chance of the target date", 0, assessment.target_chance or 0, 1


def _run(suite: Path, rows: pd.DataFrame) -> list[Finding]:
    from prefect_srgm.data_contracts.suites import run_suite  # slow to import

    return run_suite(suite, rows)


def _quarantined(log: DefectLog | OutageLog, findings: list[Finding]) -> DefectLog | OutageLog:
    reasons = log.table["quarantine"].copy()
    for finding in findings:
        if finding.enforced and finding.bad_rows:
            bad = np.isin(log.table.index, _subject(log).index[finding.bad_rows])
            reasons = reasons.mask(bad & reasons.isna(), finding.reason)
    table = log.table.assign(quarantine=reasons)
    return log.replace(table=table) if isinstance(log, DefectLog) else changed(log, table=table)


def _check_size(suite: str, rows: int, before: int | None) -> ContractCheck:
    if before is not None and before - rows > max(_FEW_ROWS, _SHARP_LOSS * before):
        raise ContractError(
            f"The {'list of releases' if suite == 'releases' else 'data'} shrank from {before:,} rows to "
            f"{rows:,}, which a cut-off export or lost access would explain. If the rows are rightly gone, "
            "accept that with `srgm run --full`."
        )
    return ContractCheck(suite=suite, rule="The table has not shrunk sharply", level="batch", passed=True)


def _check_newest(data: AnyData, rows_before: int | None, newest_before: float | None) -> None:
    """However few they are, the newest rows decide whether faults are thinning out."""
    lost, latest = (rows_before or 0) - size(data), newest(data)
    if latest and newest_before and latest < newest_before and lost > _FEW_ROWS:
        raise ContractError(
            f"The data shrank from {rows_before:,} rows to {size(data):,} and lost its newest defects, as an "
            "old copy would. If the rows are rightly gone, accept that with `srgm run --full`."
        )


def _check_bad_share(suite: str, log: DefectLog | OutageLog, limit: float) -> ContractCheck:
    reasons = _subject(log)["quarantine"].value_counts()
    bad, rows = int(reasons.sum()), size(log)
    if bad > max(_FEW_ROWS, limit * rows):
        commonest = "; ".join(f"{reason}: {count:,}" for reason, count in reasons.head(3).items())
        raise ContractError(
            f"{bad:,} of {rows:,} rows are bad ({commonest}), and the limit is {100 * limit:g}%. "
            "Mend the source, or raise the project's max_quarantined."
        )
    rule = f"At most {100 * limit:g}% of the rows are quarantined"
    return ContractCheck(suite=suite, rule=rule, level="batch", passed=True)
