"""Which of the data an assessment is about, and whether that is enough to judge by."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from srgm import words
from srgm.data import AnyData, Data, DefectLog, FailureCounts, OutageLog, Series, as_series, calendar_of
from srgm.data.bugs_by_release import CALENDAR, TELLING_RUN, BugsByRelease, release_meant
from srgm.data.effort import effort_clock, with_plan
from srgm.data.releases import Releases
from srgm.data.table import LIST_SEPARATOR
from srgm.data.table import of_severities as has_severity
from srgm.data.times import When
from srgm.data.versions import NEXT, parse_version
from srgm.errors import InputError
from srgm.options import Options
from srgm.settings import span_length

LEAST_FAULTS = 5
LEAST_OCCASIONS = 3
LEAST_DAYS = 7
MOST_SET_ASIDE = 0.2
_LONG_TEST_DAYS = 365
# One release's testing has found more than this share of its faults after three quarters of so long a time.
_FOUND_EARLY = 0.8
# The share of its faults that name one feature release or its patches.
_ONE_RELEASE = 0.8


@dataclass(frozen=True)
class Shipping:
    """The release that an assessment is about, where the product's releases are known."""

    ledger: BugsByRelease
    place: int
    among: tuple[str, ...] = ()
    """Where none was named and several may be meant: all of them."""

    @classmethod
    def of(cls, data: Data, releases: Releases, options: Options) -> Shipping:
        product = as_described(data, options.component, options.unit, options.plan)
        window = span_length(options.policy.after_release)
        return cls(*release_meant(product, releases, options.version, window))

    @property
    def version(self) -> str:
        return self.ledger.releases[self.place].version

    def in_question(self) -> list[Shipping]:
        """Every release that may be meant when none is named."""
        places = [] if self.version == NEXT else self.ledger.calendar.in_question
        among = tuple(self.ledger.releases[place].version for place in places) if len(places) > 1 else ()
        return [Shipping(self.ledger, place, among) for place in places] or [self]

    def own_log(self) -> DefectLog:
        """Its own testing: the rows that name it, or else the time since the release before it."""
        ledger, log = self.ledger, self.ledger.log
        if ledger.by == "version":
            rows = ledger.rows[self.place]
            note = f"Version {self.version}: {len(rows):,} of {len(log.table):,} rows."
            return log.replace(table=log.table.iloc[rows], notes=(*log.notes, note))
        earlier = np.arange(min(self.place, ledger.dated))
        earlier = earlier[ledger.ships[earlier] < min(ledger.now, ledger.ships[self.place])]
        earlier = earlier[ledger.is_patch[self.place] | ~ledger.is_patch[earlier]]
        if log.start or not len(earlier) or ledger.ships[earlier[-1]] < ledger.in_use:
            return log
        return log.starting(CALENDAR.moment(ledger.ships[earlier[-1]]))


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
        raise InputError(f"No row has the component {component!r}. {words.suggestion(component, parts)}")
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


def of_severities(data: Data, severities: Sequence[str] | None, shipping: Shipping | None = None) -> Data:
    """The data with only the faults that the policy is about."""
    if severities is None:
        return data
    if not isinstance(data, DefectLog) or (
        len(data.defects) and not has_severities(shipping.ledger.log if shipping else data)
    ):
        raise InputError("The policy applies to chosen severities, but this data has no severities.")
    return data.replace(table=data.table[has_severity(data.table, severities)])


def is_continuous(log: DefectLog) -> bool:
    """Whether a log is of a product that keeps gaining features, and not of one release's testing."""
    if (days := log.failure_times.end) <= _LONG_TEST_DAYS:
        return False
    named = log.counted[log.version_column].value_counts()
    if named.sum() < TELLING_RUN:
        series = log.failure_times
        has_slowed = series.found_by(0.75 * days) > _FOUND_EARLY * series.found
        return days > 2 * _LONG_TEST_DAYS or not has_slowed
    lines = Counter[object]()
    for cell, faults in named.items():
        for line in {parse_version(name).line for name in str(cell).split(LIST_SEPARATOR)}:
            lines[line] += faults
    return bool(max(lines.values()) < _ONE_RELEASE * len(log.counted))


def has_severities(log: DefectLog) -> bool:
    return bool((log.defects["severity"] != "unknown").any())


def has_states(log: DefectLog) -> bool:
    return bool((log.defects["state"] != "unknown").any())


def shortfall(data: Data) -> str | None:
    """What is missing before any verdict can be given, or None."""
    series, needs = effort_clock(as_series(data)).series, f"A trend needs at least {LEAST_OCCASIONS}"
    if (found := series.found) < LEAST_FAULTS:
        some = f"Only {words.plural(found, 'bug')} {'has' if found == 1 else 'have'} been found."
        none = "No bugs have been found, which may only mean that nobody has looked."
        return f"{some if found else none} A verdict needs at least {LEAST_FAULTS}."
    if not isinstance(data, DefectLog):
        if (occasions := len(np.unique(series.times))) >= LEAST_OCCASIONS:
            return None
        if isinstance(series, FailureCounts):
            return f"The data has only {words.plural(occasions, 'interval')}. {needs}."
        return f"The failures all came at once, or nearly. {needs} times."
    if (set_aside := data.defects["quarantine"].count()) > max(3, MOST_SET_ASIDE * len(data.defects)):
        return (
            f"{set_aside:,} of {len(data.defects):,} bugs were set aside as bad rows, too many to judge "
            "by the rest. Mend them at the source."
        )
    if len(np.unique(np.floor(series.times - series.times[0]))) < LEAST_OCCASIONS:
        return (
            f"The bugs were reported on fewer than {LEAST_OCCASIONS} different days, as after a bulk "
            "import. A trend needs reports spread over time."
        )
    if series.end < LEAST_DAYS:
        return f"The log covers only {words.span(series.end)}. A trend needs at least {LEAST_DAYS} days."
    return None
