"""Which of the data an assessment is about, and whether that is enough to judge by."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from srgm import words
from srgm.data import Data, DefectLog, FailureCounts, FailureTimes, as_series
from srgm.data.observation import worked
from srgm.data.times import When
from srgm.errors import InputError

LEAST_FAULTS = 5
LEAST_OCCASIONS = 3
LEAST_DAYS = 7
MOST_SET_ASIDE = 0.2


def narrow(data: Data, version: str | None, start: When | float | None) -> Data:
    """The data of one version, from a start."""
    as_series(data)
    if isinstance(data, DefectLog):
        log = data if version is None or data.table.empty else data.of_version(version)
        return log if start is None else log.starting(start)
    if version is not None:
        raise InputError("A series of failures names no versions, so it cannot be narrowed to one.")
    return data if start is None else data.starting(start)  # type: ignore[arg-type]


def of_severities(data: Data, severities: Sequence[str] | None) -> Data:
    """The data with only the faults that the policy is about."""
    if severities is None:
        return data
    if not isinstance(data, DefectLog) or (len(data.defects) and not has_severities(data)):
        raise InputError("The policy applies to chosen severities, but this data has no severities.")
    # A new word for a chosen severity must not read as a quiet spell.
    chosen = data.table["severity"].isin(severities) | is_unplaced(data.table)
    return data.replace(table=data.table[chosen])


def has_severities(log: DefectLog) -> bool:
    return bool((log.defects["severity"] != "unknown").any())


def is_unplaced(rows: pd.DataFrame) -> pd.Series:
    """Which rows have a severity of their own that is none of ours."""
    return (rows["severity"] == "unknown") & rows["severity_original"].notna()


def has_states(log: DefectLog) -> bool:
    return bool((log.defects["state"] != "unknown").any())


def shortfall(data: Data) -> str | None:
    """What is missing before any verdict can be given, or None."""
    series = worked(as_series(data)).series
    if series.found == 0:
        return (
            "No faults have been found, which may only mean that nobody has looked. "
            f"A verdict needs at least {LEAST_FAULTS}."
        )
    if series.found < LEAST_FAULTS:
        verb = "has" if series.found == 1 else "have"
        found = words.plural(series.found, "fault")
        return f"Only {found} {verb} been found. A verdict needs at least {LEAST_FAULTS}."
    if isinstance(data, DefectLog):
        return _log_shortfall(data)
    if isinstance(series, FailureCounts) and len(series.times) < LEAST_OCCASIONS:
        intervals = words.plural(len(series.times), "interval")
        return f"The data has only {intervals}. A trend needs at least {LEAST_OCCASIONS}."
    if isinstance(series, FailureTimes) and len(np.unique(series.times)) < LEAST_OCCASIONS:
        return f"The failures all came at once, or nearly. A trend needs at least {LEAST_OCCASIONS} times."
    return None


def _log_shortfall(log: DefectLog) -> str | None:
    set_aside = int(log.defects["quarantine"].notna().sum())
    if set_aside > max(3, MOST_SET_ASIDE * len(log.defects)):
        return (
            f"{set_aside:,} of {len(log.defects):,} defects were set aside as bad rows, "
            "too many to judge by the rest. Mend them at the source."
        )
    series = as_series(log)
    times = series.times
    if len(np.unique(np.floor(times - times[0]))) < LEAST_OCCASIONS:
        return (
            f"The faults were reported on fewer than {LEAST_OCCASIONS} different days, as after a bulk "
            "import. A trend needs reports spread over time."
        )
    if series.end < LEAST_DAYS:
        observed = words.span(series.end)
        return f"The log covers only {observed}. A trend needs at least {LEAST_DAYS} days."
    return None
