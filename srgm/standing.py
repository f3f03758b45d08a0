"""Does this result still stand? The flows ask before they store one, and the gate before it opens."""

import hashlib
import json
from datetime import UTC, date, datetime, timedelta
from typing import TypeVar, cast

from srgm import words
from srgm.config import Project
from srgm.data import AnyData, DefectLog, OutageLog, calendar_of
from srgm.data.times import refuse_future, time_span
from srgm.files.folder import Folder
from srgm.store.latest import Latest, ReadTime, Stored, last_reading, left_failure, read_latest, write_reading
from srgm.topics.run import Failure

Observed = TypeVar("Observed", bound=AnyData)
AsOf = date | datetime | float

# A script that passes the present time should get the nightly result, though it takes a while to start.
_STILL_NOW = timedelta(minutes=15)
# The assessment records the version, unless it was chosen from releases. The others cannot change a verdict.
_UNRECORDED = {"version", "product", "target_date", "execution", "plan", "budget"}
# Stands among the settings for what "ready" means, so that a result of an earlier rule opens no gate.
RULE = "verdict rule"


def is_past(as_of: AsOf | None, timezone: str, now: datetime) -> bool:
    """Whether a run for this as-of time is a what-if, whatever its source holds."""
    if not isinstance(as_of, date):
        return as_of is not None
    first, last = time_span(as_of, timezone, "as_of")
    refuse_future(first, as_of)
    return last < now - _STILL_NOW


def unobserved(data: AnyData, as_of: AsOf | None) -> str | None:
    """Why a run for this as-of time is a what-if, if that lies beyond what the source observed."""
    if not isinstance(as_of, date):
        return None
    if (calendar := calendar_of(data)) is None:
        return "The source has no dates."
    end = data.as_of if isinstance(data, DefectLog | OutageLog) else calendar.moment(data.end)
    if time_span(as_of, calendar.timezone, "as_of")[0] <= end + _STILL_NOW:
        return None
    return (
        f"The source was observed only until {words.moment(end, calendar.timezone)}, and as_of lies beyond "
        "that. If it is complete for longer, say so with source.observed_until in srgm.toml."
    )


def as_observed(data: Observed, as_of: AsOf | None, *, vouched: bool) -> Observed:
    """The data as it stood then. Only in a what-if does that time vouch that nothing is missing."""
    if vouched and as_of is not None:
        return cast("Observed", data.until(as_of))  # type: ignore[arg-type]
    if not isinstance(data, DefectLog | OutageLog) or as_of is None:
        return data
    if time_span(as_of, data.timezone, "as_of")[1] >= data.as_of:
        return data
    cut = data.until(as_of).replace(doubt=data.doubt) if isinstance(data, DefectLog) else data.until(as_of)
    return cast("Observed", cut)


def is_overtaken(read_at: datetime, by: ReadTime | Failure | None) -> bool:
    """Whether another run has read the source, or failed, since this one read it.

    A stored time in the future comes from a wrong clock, and must not keep every later run out.
    """
    return by is not None and read_at < by.at <= datetime.now(UTC)


def may_replace(folder: Folder, stored: Stored, reading: ReadTime) -> bool:
    """Of two runs, the one with the newer data wins. Call this under the folder's lock, and then write."""
    last = last_reading(folder, stored)
    if is_overtaken(reading.at, last):
        return False
    # The same data keeps its time, so that a repeated run changes no file.
    if last is None or last.digest != reading.digest:
        write_reading(folder, stored, reading)
    return True


def latest_known(store: Folder, reports: Folder, name: str) -> Latest:
    """The stored result, with any later failure that could not be stored beside it."""
    latest, failure = read_latest(store / name), left_failure(store, reports, name)
    reading = last_reading(store / name, "result") if failure else None
    is_later = failure and not latest.failure and (reading is None or reading.at < failure.at)
    return latest.replace(failure=failure) if is_later else latest


def settings_of(project: Project) -> dict[str, str]:
    """A digest of each setting that a verdict depends on, equal on any machine and in later releases."""
    unrecorded = _UNRECORDED - {"version"} if project.releases else _UNRECORDED
    given = {key: value for key, value in project.as_applied().items() if key not in unrecorded}
    given |= {f"policy.{key}": value for key, value in given.pop("policy", {}).items()}
    given[RULE] = "earned"
    given["source"] = {**given["source"], "kind": project.source.kind}
    if project.contracts:
        given["contracts"] = [suite.name for suite in project.contracts]
    return {
        key: hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
        for key, value in sorted(given.items())
    }
