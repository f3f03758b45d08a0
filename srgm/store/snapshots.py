"""A project's last good data, its releases and its outages, each as one Parquet file that a run replaces."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, Self

import pyarrow as pa

from srgm.data import AnyData, DefectLog, FailureCounts, OutageLog, Series, calendar_of, outage_log
from srgm.data.observed_span import RowLimit, TruncationSign
from srgm.data.releases import Release, Releases
from srgm.files.folder import Folder
from srgm.files.formats import encode, read_arrow, read_table, to_arrow

_DEFECTS, _SERIES = "defects.parquet", "series.parquet"
_RELEASES, _OUTAGES = "releases.parquet", "outages.parquet"
_RELEASE_SCHEMA = pa.schema([("version", pa.string()), ("shipped_at", pa.date32())])


@dataclass(frozen=True)
class Snapshot:
    """Data in its stored form: the rows, and the span over which they were observed."""

    name: str
    table: pa.Table
    description: dict[str, Any]

    @classmethod
    def of(cls, data: AnyData | Releases) -> Self:
        notes = list(data.notes)
        if isinstance(data, Releases):
            rows = pa.Table.from_pylist([release._asdict() for release in data], _RELEASE_SCHEMA)
            return cls(_RELEASES, rows, {"notes": notes, "confirmed": sorted(data.confirmed)})
        if isinstance(data, DefectLog | OutageLog):
            seen: dict[str, Any] = {
                "as_of": data.as_of.isoformat(),
                "timezone": data.timezone,
                "notes": notes,
            }
            if isinstance(data, OutageLog):
                seen["origin"] = data.origin.isoformat()
                return cls(_OUTAGES, to_arrow(data.table, outage_log.SCHEMA), seen)
            if doubt := data.doubt:
                limit = doubt.limit
                seen |= {
                    "sure_until": doubt.since.isoformat(),
                    "stops_dead": bool(doubt.stops_dead),
                    "row_limit": limit and [int(limit.rows), bool(limit.oldest_first), limit.total],
                }
            return cls(
                _DEFECTS, to_arrow(data.table), seen | {"synced": data.synced, "has_ids": data.has_ids}
            )
        description = {"start": data.start, "end": data.end, "notes": notes}
        if calendar := calendar_of(data):
            description |= {"origin": calendar.origin.isoformat(), "timezone": calendar.timezone}
        elif isinstance(data, FailureCounts) and data.last_date:
            description |= {"sure_until": data.last_date.isoformat()}
        description |= {"unit": data.unit} if data.unit else {}
        if isinstance(data, FailureCounts) and (plan := data.plan):
            efforts = {name: values.tolist() for name, values in plan.activity.items()}
            description |= {"plan": {"times": plan.ends.tolist(), "activity": efforts}}
        return cls(_SERIES, series_table(data), description)

    @cached_property
    def digest(self) -> str:
        """Equal for equal data."""
        digest = hashlib.sha256(json.dumps(self.description).encode())
        digest.update(encode(self.table.combine_chunks(), {}))
        return digest.hexdigest()

    def stored_metadata(self, folder: Folder) -> dict[str, Any]:
        """What was written with the snapshot that this one would replace."""
        stored = read_arrow(folder, self.name)
        return stored[1] if stored else {}

    def write(self, folder: Folder, metadata: Mapping[str, Any]) -> None:
        folder.update(self.name, encode(self.table, {**self.description, **metadata}))
        if other_kind := {_DEFECTS: _SERIES, _SERIES: _DEFECTS}.get(self.name):
            folder.remove(other_kind)


def stored_log(folder: Folder) -> DefectLog | None:
    """The log as its run judged it. None for a series, or where an earlier release left out part of that."""
    if (stored := read_table(folder, _DEFECTS)) is None or "has_ids" not in stored[1]:
        return None
    table, about = stored
    doubt, limit = None, about.get("row_limit")
    if since := about.get("sure_until"):
        doubt = TruncationSign(datetime.fromisoformat(since), about["stops_dead"], limit and RowLimit(*limit))
    log = DefectLog(
        table, datetime.fromisoformat(about["as_of"]), timezone=about["timezone"], notes=about["notes"]
    )
    return log.replace(doubt=doubt, **{name: about[name] for name in ("synced", "has_ids", "filled")})


def stored_releases(folder: Folder) -> Releases | None:
    """None where an earlier release left out which of them are known to have shipped."""
    if (stored := read_arrow(folder, _RELEASES)) is None or "confirmed" not in stored[1]:
        return None
    rows, about = stored
    return Releases((Release(**row) for row in rows.to_pylist()), about["notes"], about["confirmed"])


def stored_outages(folder: Folder) -> OutageLog | None:
    if (stored := read_table(folder, _OUTAGES)) is None:
        return None
    table, about = stored
    return OutageLog(
        table, datetime.fromisoformat(about["as_of"]), timezone=about["timezone"], notes=about["notes"]
    )


def series_table(series: Series) -> pa.Table:
    """A row for each failure, or for each interval, with the number of faults at that time."""
    counts, activity = ([1] * series.found, {})
    if isinstance(series, FailureCounts):
        counts = [int(count) for count in series.counts]
        activity = {f"activity_{name}": values for name, values in series.activity.items()}
        if series.effort_column and series.effort_column not in series.activity:
            activity[f"activity_{series.effort_column}"] = series.kinds[series.effort_column]
        activity |= {f"progress_{name}": values for name, values in series.progress.items()}
        for group, part in (each for parts in series.groups.values() for each in parts.items()):
            activity[f"count_{group}"] = part.counts
            activity |= {f"activity_{name}_{group}": values for name, values in part.kinds.items()}
            activity |= {f"progress_{name}_{group}": values for name, values in part.progress.items()}
    return pa.table({"time": series.times, "count": pa.array(counts, pa.int64()), **activity})
