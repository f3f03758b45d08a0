"""A project's results over the runs: a row for each in history.parquet, and the whole of each in runs/."""

import gzip
import hashlib
from datetime import datetime, timedelta
from typing import Any

import pyarrow as pa

from srgm.assessment import Assessment
from srgm.cards.phrases import label_of
from srgm.files.folder import Folder
from srgm.files.formats import encode, read_arrow
from srgm.topics.run import PastEstimate
from srgm.values import DateRange, Range

Row = dict[str, Any]

_NAME = "history.parquet"
_STAMP = "%Y%m%dT%H%M%SZ"
_TIME = pa.timestamp("us", tz="UTC")
_MOMENTS = ("as_of", "ready_low", "ready_median", "ready_high", "target_date")
_AFTER_RELEASE = ("low", "median", "high", "usual", "seen")

SCHEMA = pa.schema(
    [
        ("project", pa.string()),
        ("version", pa.string()),
        ("run_at", _TIME),
        ("result", pa.string()),
        ("verdict", pa.string()),
        ("headline", pa.string()),
        ("criteria_passed", pa.int64()),
        ("criteria_failed", pa.int64()),
        ("found", pa.int64()),
        ("open", pa.int64()),
        ("quarantined", pa.int64()),
        ("remaining_low", pa.int64()),
        ("remaining_median", pa.int64()),
        ("remaining_high", pa.int64()),
        ("target_chance", pa.float64()),
        *((name, _TIME) for name in _MOMENTS),
        # A series has no calendar, and a Parquet column has one type.
        *((f"series_{name}", pa.float64()) for name in _MOMENTS),
        *((f"after_release_{name}", pa.int64()) for name in _AFTER_RELEASE),
        ("kind", pa.string()),
        ("outages", pa.int64()),
        ("hours_down", pa.float64()),
        ("serious_open", pa.list_(pa.string())),
        (
            "waived",
            pa.list_(pa.struct([("id", pa.string()), ("reason", pa.string()), ("until", pa.date32())])),
        ),
    ]
)


def summarise(assessment: Assessment) -> Row:
    """The assessment's row, without `run_at`. `result` is equal for equal assessments."""
    ready = assessment.ready_date or DateRange(low=None, median=None, high=None)
    moments = (assessment.as_of, ready.low, ready.median, ready.high, assessment.target_date)
    prefix = "" if isinstance(assessment.as_of, datetime) else "series_"
    section = assessment.availability
    passed = [criterion.passed for criterion in assessment.criteria]
    return dict.fromkeys(SCHEMA.names) | {
        "project": assessment.project,
        "version": assessment.version,
        "result": hashlib.sha256(assessment.model_dump_json(exclude={"run"}).encode()).hexdigest()[:16],
        "verdict": assessment.verdict,
        "headline": assessment.headline,
        "criteria_passed": passed.count(True),
        "criteria_failed": passed.count(False),
        "found": assessment.remaining.found,
        "open": assessment.data.open,
        "quarantined": assessment.data.quarantined,
        "remaining_low": assessment.remaining.low,
        "remaining_median": assessment.remaining.median,
        "remaining_high": assessment.remaining.high,
        "target_chance": assessment.target_chance,
        **{prefix + name: moment for name, moment in zip(_MOMENTS, moments, strict=True)},
        **{f"after_release_{name}": getattr(assessment.after_release, name, None) for name in _AFTER_RELEASE},
        "kind": assessment.data.kind,
        "serious_open": assessment.serious_open,
        "waived": [each.model_dump(exclude={"state"}) for each in assessment.waived],
        **(section.model_dump(include={"outages", "hours_down"}) if section and section.days else {}),
    }


def estimate(row: Row) -> PastEstimate:
    """The figures of a row that reports and alerts show."""
    after = Range(**{name: row[f"after_release_{name}"] for name in Range.model_fields})
    return PastEstimate(
        as_of=row["as_of"] or row["series_as_of"],
        verdict=row["verdict"],
        label=label_of(row["headline"]),
        found=row["found"],
        remaining=Range(low=row["remaining_low"], median=row["remaining_median"], high=row["remaining_high"]),
        ready_date=row["ready_median"] or row["series_ready_median"],
        version=row["version"],
        after_release=None if after.median is None else after,
        outages=row["outages"],
        of_service=row["kind"] == "outage_log",
    )


def read_history(folder: Folder) -> list[Row]:
    """Oldest first. A column that an earlier release did not write is null."""
    stored = read_arrow(folder, _NAME)
    return [dict.fromkeys(SCHEMA.names) | row for row in stored[0].to_pylist()] if stored else []


def append(folder: Folder, history: list[Row], assessment: Assessment, run_at: datetime) -> None:
    """Add the assessment to the `history` that was read under the same lock, unless it is the last one."""
    row = summarise(assessment) | {"run_at": run_at}
    if history and history[-1]["result"] == row["result"]:
        return
    whole = gzip.compress(assessment.model_dump_json().encode(), compresslevel=6, mtime=0)
    (folder / "runs").write(f"{run_at:{_STAMP}}-{row['result']}.json.gz", whole)
    folder.write(_NAME, encode(pa.Table.from_pylist([*history, row], SCHEMA), {}))


def prune(folder: Folder, now: datetime, keep_days: float) -> None:
    """Delete the whole assessments of old runs, but never the newest. Their rows stay."""
    runs = folder / "runs"
    oldest_kept = f"{now - timedelta(days=min(keep_days, 36_500)):{_STAMP}}"
    for name in [name for name in runs.names() if name.endswith(".json.gz")][:-1]:
        if name < oldest_kept:
            runs.remove(name)
