"""The contracts applied: to a project's data before it is stored, and to its result before it is shown."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from prefect_srgm.data_contracts.findings import ContractError, Finding, enforce
from srgm import words
from srgm.assessment import Assessment
from srgm.data import AnyData, DefectLog, FailureCounts, OutageLog
from srgm.data.releases import Releases
from srgm.store.snapshots import series_table
from srgm.topics.run import ContractCheck
from srgm.words import plain

Checked = TypeVar("Checked", bound=AnyData)

_SUITES = Path(__file__).parent

# A few rows never stop a project, however small its table.
_FEW_ROWS = 3
_SHARP_LOSS = 0.2
_EXAMPLES = 5
_BUILT_IN_COLUMNS = ["id", "opened_at", "closed_at", "started_at", "ended_at"]
_COLUMN_NAMES = {
    "state": "the status",
    "closed_at": "the closing date",
    "versions": "the version found in",
    "fix_versions": "the fix version",
    **{name: f"the {name}" for name in ("severity", "priority", "labels", "type")},
}
_ROW_NAMES = {
    "id": "{}",
    "version": "{}",
    "time": "time {:g}",
    "opened_at": "opened {:%Y-%m-%d %H:%M} UTC",
    "started_at": "started {:%Y-%m-%d %H:%M} UTC",
}


def check_data(
    data: Checked,
    suites: Sequence[Path] = (),
    *,
    before: Mapping[str, Any] | None = None,
    max_quarantined: float = 0.2,
) -> tuple[Checked, list[Finding]]:
    """The data with its bad rows quarantined, and what each rule found.

    `suites` run after the built-in one. `before` is the `outline` of the last good data.
    """
    before, now = before or {}, outline(data)
    if not isinstance(data, DefectLog | OutageLog):
        rows = series_table(data).to_pandas()
        findings = [found for suite in (_SUITES / "series.yaml", *suites) for found in _run(suite, rows)]
        return data, [*_of_batch(findings), *_check_losses("series", now, before)]

    name, rows = "defects" if isinstance(data, DefectLog) else "outages", _subject(data)
    # The time that a suite takes grows with the columns that it is given.
    findings = _run(_SUITES / f"{name}.yaml", rows.filter(_BUILT_IN_COLUMNS))
    findings += [found for suite in suites for found in _run(suite, rows)]
    log = _quarantined(data, findings)
    findings += [*_check_losses(name, now, before), _check_bad_share(name, log, max_quarantined)]
    return cast("Checked", log), findings


def check_releases(releases: Releases, rows_before: int | None = None) -> list[Finding]:
    today = datetime.now(UTC).date()
    ahead = [None if day is None else (day - today).days / 365.25 for _, day in releases]
    findings = _run(
        _SUITES / "releases.yaml", releases.table.assign(years_ahead=pd.Series(ahead, dtype=float))
    )
    return [*_of_batch(findings), _check_size("releases", len(releases), rows_before)]


def check_results(assessment: Assessment) -> list[ContractCheck]:
    """Each rule's result. Raises ContractError when the assessment contradicts itself."""
    figures = pd.DataFrame(_figures(assessment), columns=["figure", "least", "value", "most"])
    figures = figures.set_index("figure").astype(float).fillna(math.inf).reset_index()
    findings = _run(_SUITES / "results.yaml", figures)
    if bad_rows := sorted({row for finding in findings for row in finding.bad_rows}):
        named = ", ".join(figures["figure"].iloc[bad_rows])
        raise ContractError(f"The result contradicts itself ({named}). This is a bug in prefect-srgm.")
    enforce(findings := _of_batch(findings))
    return [finding.check for finding in findings]


def outline(data: AnyData) -> dict[str, Any]:
    """What must not dwindle from one run to the next."""
    if isinstance(data, OutageLog):
        return {"size": len(_subject(data))}
    if not isinstance(data, DefectLog):
        kinds = data.kinds if isinstance(data, FailureCounts) else {}
        filled = {"the effort": max(int(np.count_nonzero(each)) for each in kinds.values())} if kinds else {}
        return {"size": len(data.times), "filled": filled}
    found: dict[str, Any] = {"size": len(data.defects), "filled": data.filled}
    if not data.synced and len(data.counted):
        found["newest"] = float(data.counted["opened_at"].iloc[-1].timestamp())
        found["open"] = int((data.defects["state"] != "closed").sum())
    return found


def _subject(log: DefectLog | OutageLog) -> pd.DataFrame:
    """The rows that a contract is about."""
    return log.defects if isinstance(log, DefectLog) else log.table[log.table["excluded_as"].isna()]


def _figures(assessment: Assessment) -> Iterator[tuple[str, float | None, float | None, float | None]]:
    """Each figure's name, least, value and most. None is unbounded."""
    failed = sum(criterion.passed is False for criterion in assessment.criteria)
    yield "criteria failed", 0, failed, 0 if assessment.verdict == "ready" else None
    yield "bugs counted", 0, assessment.data.counted, assessment.data.defects
    ranges: dict[str, Any] = {
        "bugs left": assessment.remaining,
        "bugs in the next period": assessment.forecast and assessment.forecast.next_period,
        "bugs from further testing": assessment.further_testing,
        "bugs after the release": assessment.after_release,
        "hours down next month": assessment.availability
        and assessment.availability.downtime_hours_next_month,
    }
    for name, estimate in ranges.items():
        if estimate:
            yield name, estimate.low, estimate.median, estimate.high
            yield f"fewest {name}", 0, estimate.low, None
    for criterion in assessment.criteria:
        yield f"chance of {criterion.name}", 0, criterion.probability or 0, 1
    yield "chance of the target date", 0, assessment.target_chance or 0, 1


def _run(suite: Path, rows: pd.DataFrame) -> list[Finding]:
    from prefect_srgm.data_contracts.suites import run_suite  # slow to import

    return [replace(found, examples=_examples(rows, found.bad_rows)) for found in run_suite(suite, rows)]


def _examples(rows: pd.DataFrame, positions: Sequence[int]) -> list[str]:
    """What a reader can find the first of these rows by."""

    def name(position: int) -> str:
        for column, form in _ROW_NAMES.items():
            if column in rows and pd.notna(value := rows[column].iloc[position]):
                return plain(form.format(value), 60)
        return "a row with no id"

    return [name(position) for position in positions[:_EXAMPLES]]


def _of_batch(findings: list[Finding]) -> list[Finding]:
    """For a table that cannot lose a row."""
    return [replace(finding, quarantines=False) for finding in findings]


def _quarantined(log: DefectLog | OutageLog, findings: list[Finding]) -> DefectLog | OutageLog:
    reasons = log.table["quarantine"].copy()
    for finding in findings:
        if finding.enforced and finding.quarantines and finding.bad_rows:
            bad = np.isin(log.table.index, _subject(log).index[finding.bad_rows])
            reasons = reasons.mask(bad & reasons.isna(), finding.reason)
    table = log.table.assign(quarantine=reasons)
    return log.replace(table=table)


def _check_losses(suite: str, now: Mapping[str, Any], before: Mapping[str, Any]) -> Iterator[Finding]:
    # However few they are, these rows decide the verdict.
    telling = None
    if now.get("newest") and now["newest"] < (before.get("newest") or 0):
        telling = "its newest bugs, as an old copy would"
    elif before.get("open") and now.get("open") == 0:
        telling = "all its open bugs, as a filtered export would"
    yield _check_size(suite, now["size"], before.get("size"), telling)
    if "filled" not in now:
        return
    lost = [
        f"{_COLUMN_NAMES.get(name, name)} had {words.plural(had, 'value')} and "
        + (f"now has {now['filled'][name]:,}" if name in now["filled"] else "is gone")
        for name, had in before.get("filled", {}).items()
        if had and (name not in now["filled"] or had - now["filled"][name] > max(_FEW_ROWS, had / 2))
    ]
    problem = (
        f"The data has lost a column that the verdict rests on: {words.listing(lost)}. Export it again with "
        "that column. If it is rightly gone, accept that with `srgm run --full`."
    )
    yield Finding(
        suite, "No column that the verdict rests on is lost", not lost, problem=problem if lost else None
    )


def _check_size(suite: str, rows: int, before: int | None, telling: str | None = None) -> Finding:
    lost, problem = (before or 0) - rows, None
    if before and lost > max(_FEW_ROWS, 0 if telling else _SHARP_LOSS * before):
        cause = ", which a cut-off export or lost access would explain"
        problem = (
            f"The {'list of releases' if suite == 'releases' else 'data'} shrank from {before:,} rows to "
            f"{rows:,}{f' and lost {telling}' if telling else cause}. "
            "If the rows are rightly gone, accept that with `srgm run --full`."
        )
    return Finding(suite, "The table has not shrunk sharply", problem is None, problem=problem)


def _check_bad_share(suite: str, log: DefectLog | OutageLog, limit: float) -> Finding:
    rows, problem = _subject(log), None
    bad = np.flatnonzero(rows["quarantine"].notna()).tolist()
    if len(bad) > max(_FEW_ROWS, limit * len(rows)):
        reasons = rows["quarantine"].value_counts().head(3)
        commonest = "; ".join(f"{reason}: {count:,}" for reason, count in reasons.items())
        problem = (
            f"{len(bad):,} of {len(rows):,} rows are bad ({commonest}), such as "
            f"{', '.join(_examples(rows, bad))}, and the limit is {100 * limit:g}%. "
            "Mend the source, or raise the project's max_quarantined."
        )
    rule = f"At most {100 * limit:g}% of the rows are quarantined"
    return Finding(suite, rule, problem is None, problem=problem)
