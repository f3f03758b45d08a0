"""Which of the data an assessment is about, and whether that is enough to judge by."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from srgm.assessment.shipping import Shipping
from srgm.data import (
    AnyData,
    Data,
    DefectLog,
    FailureCounts,
    OutageLog,
    Series,
    as_series,
    calendar_of,
    table,
)
from srgm.data.observation import worked
from srgm.data.observation.versioning import TELLING_RUN
from srgm.data.plans import with_plan
from srgm.data.times import When
from srgm.data.versions import parse_version
from srgm.errors import InputError
from srgm.words import suggestion

LEAST_FAULTS = 5
LEAST_OCCASIONS = 3
LEAST_DAYS = 7
MOST_SET_ASIDE = 0.2
_LONG_TEST_DAYS = 365
# The share of its faults that name one feature release or its patches.
_ONE_RELEASE = 0.8


class Shortfall(NamedTuple):
    of: Literal["faults", "intervals", "times", "days", "length", "good_rows"]
    amount: float
    """How many there are; for good rows, how many were set aside."""


def as_described(
    data: Data, component: str | None, unit: str | None, plan: Mapping[str, ArrayLike] | None
) -> Data:
    """The data of one component, with the unit and the plan that the project gives it."""
    series = as_series(data)
    if component is not None:
        data = data.of_component(component) if isinstance(data, DefectLog) else _part(series, component)
    if unit is not None:
        if isinstance(data, DefectLog) or calendar_of(data):
            raise InputError("This data has dates, so its time is in days and takes no other unit.")
        data = copy.copy(data)
        data.unit = unit.strip() or None
    return data if plan is None else with_plan(data, plan)


def _part(series: Series, component: str) -> FailureCounts:
    parts = series.components if isinstance(series, FailureCounts) else {}
    for name, part in parts.items():
        if name.casefold() == component.strip().casefold():
            return part
    if parts:
        raise InputError(f"No row has the component {component!r}. {suggestion(component, parts)}")
    raise InputError(
        "This series has no column of components. If each has its own column, use --column count=NAME."
    )


def narrow(data: AnyData, version: str | Shipping | None, start: When | float | None) -> Data:
    """The data of one version or listed release, from a start."""
    series = as_series(data)
    if isinstance(data, DefectLog):
        if isinstance(version, Shipping):
            log = version.own_log()
        else:
            log = data if version is None or data.table.empty else data.of_version(version)
        return log if start is None else log.starting(start)
    if version is not None:
        raise InputError("A series of failures names no versions, so it cannot be narrowed to one.")
    return series if start is None else series.starting(start)  # type: ignore[arg-type]


def watched(log: AnyData, monitor: str | None, start: When | float | None = None) -> OutageLog:
    """The outages of one monitor, from a start."""
    if not isinstance(log, OutageLog):
        raise InputError(
            f'The outages must be an outage log, not a {type(log).__name__}: use layout="outages".'
        )
    log = log if monitor is None else log.of_monitor(monitor)
    return log if start is None else log.starting(start)


def with_incidents(data: Data, narrowed: Data, shipping: Shipping | None) -> Data:
    """The rows that may record an outage of the service. Incidents seldom name a version."""
    if shipping or not isinstance(data, DefectLog) or not isinstance(narrowed, DefectLog):
        return data if shipping else narrowed
    rows = data.table
    if len(rows) == len(narrowed.table):
        return narrowed
    is_incident = rows[data.version_column].isna() & (rows["excluded_as"] == "other_type")
    return narrowed.replace(table=rows[is_incident | rows.index.isin(narrowed.table.index)])


def of_severities(data: Data, severities: Sequence[str] | None, shipping: Shipping | None = None) -> Data:
    """The data with only the faults that the policy is about."""
    if severities is None:
        return data
    if not isinstance(data, DefectLog) or (
        len(data.defects) and not has_severities(shipping.ledger.log if shipping else data)
    ):
        raise InputError("The policy applies to chosen severities, but this data has no severities.")
    return data.replace(table=data.table[table.of_severities(data.table, severities)])


def is_continuous(log: DefectLog) -> bool:
    """Whether a log is of a product that keeps gaining features, and not of one release's testing."""
    if (days := log.failure_times.end) <= _LONG_TEST_DAYS:
        return False
    named = log.counted[log.version_column].value_counts()
    if named.sum() < TELLING_RUN:
        return days > 2 * _LONG_TEST_DAYS
    lines = Counter[object]()
    for cell, faults in named.items():
        lines.update(
            dict.fromkeys(
                {parse_version(name).line for name in str(cell).split(table.LIST_SEPARATOR)}, faults
            )
        )
    return bool(max(lines.values()) < _ONE_RELEASE * len(log.counted))


def has_severities(log: DefectLog) -> bool:
    return bool((log.defects["severity"] != "unknown").any())


def has_states(log: DefectLog) -> bool:
    return bool((log.defects["state"] != "unknown").any())


def shortfall(data: Data) -> Shortfall | None:
    """What is missing before any verdict can be given, or None."""
    series = worked(as_series(data)).series
    if series.found < LEAST_FAULTS:
        return Shortfall("faults", series.found)
    if not isinstance(data, DefectLog):
        if (occasions := len(np.unique(series.times))) < LEAST_OCCASIONS:
            return Shortfall("intervals" if isinstance(series, FailureCounts) else "times", occasions)
        return None
    if (set_aside := data.defects["quarantine"].count()) > max(3, MOST_SET_ASIDE * len(data.defects)):
        return Shortfall("good_rows", set_aside)
    if (days := len(np.unique(np.floor(series.times - series.times[0])))) < LEAST_OCCASIONS:
        return Shortfall("days", days)
    return Shortfall("length", series.end) if series.end < LEAST_DAYS else None
