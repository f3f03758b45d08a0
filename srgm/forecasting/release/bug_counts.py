"""The bugs against each release: its count, what is usual, and what was known of it at a given age."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from srgm.data import Floats
from srgm.data.bugs_by_release import FEWEST_FOR_USUAL, USUAL_FROM, BugsByRelease, Indices
from srgm.data.table import of_severities

# Releases older than the last so many say nothing about which lines are alive.
_LIVING = 100
# About 400 bugs in 90 days. The prior has seen little that is larger, so size has no effect beyond it.
_LARGEST = 2
# From one release to the next, "usual" rises by this factor and these few bugs at most.
MOST_RISE, _SLACK = 1.4, 3
_USUAL_MEMORY = 30


def count_within(times: Floats, after: float, until: float) -> int:
    """How many of the sorted times lie in a span."""
    return max(int(times.searchsorted(until, "right") - times.searchsorted(after, "right")), 0)


class BugCounts:
    """The sorted opening times of a product's faults, or of those with some severities."""

    def __init__(self, ledger: BugsByRelease, severities: Sequence[str] | None = None) -> None:
        self.ledger = ledger
        self._counts = ledger.counts
        if severities is not None:
            self._counts = self._counts & of_severities(ledger.log.table, severities).to_numpy()
        self.everything = np.sort(ledger.opened[self._counts])
        self.versioned = self._times(np.flatnonzero(ledger.is_named))
        self.from_field = self._times(ledger.from_field)
        # Each release is asked about again by the forecast of every later one.
        self.against, self.after = cache(self._against), cache(self._after)
        self._known = cache(self._known_at)

    def _after(self, place: int, start: float, end: float) -> int:
        """A release's faults between so many days after the end of its ship day."""
        ship = self.ledger.ships[place]
        return count_within(self.against(place), ship + start, ship + end)

    def usual(self, place: int, time: float, days: float) -> int | None:
        """The comparable releases' 75th percentile, as far as it may have risen. None if too few."""
        usual = None
        for percentile in self.percentiles(place, time, days):
            usual = percentile if usual is None else min(percentile, math.floor(MOST_RISE * usual) + _SLACK)
        return usual

    def percentiles(self, place: int, time: float, days: float) -> list[int]:
        """The 75th percentile of the counts as it stood after each of the last releases, oldest first."""
        counts = [self.after(each, 0, days) for each in self.ledger.alike(place, time, days)[-_USUAL_MEMORY:]]
        ends = range(FEWEST_FOR_USUAL, len(counts) + 1)
        return [math.floor(np.quantile(counts[:end][-USUAL_FROM:], 0.75) + 1e-9) for end in ends]

    def inputs(self, ages: Iterable[tuple[int, float]]) -> dict[str, Floats]:
        """For each release at its age: rates of faults a day, and traits that are about 0 on average."""
        rows = [self._known(place, age) for place, age in ages]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def in_line(self, place: int) -> Floats:
        return self._times(self.ledger.line_rows[self.ledger.versions[place].line])

    def _against(self, place: int) -> Floats:
        return self.everything if self.ledger.by == "time" else self._times(self.ledger.rows[place])

    def _times(self, rows: Indices) -> Floats:
        return np.sort(self.ledger.opened[rows[self._counts[rows]]])

    def _known_at(self, place: int, age: float) -> dict[str, float]:
        ledger = self.ledger
        time, version, own = ledger.ships[place] + age, ledger.versions[place], self.against(place)
        # A young log has had less time to fill a span.
        observed = max(time - ledger.in_use, 14)

        def rate(times: Floats, *spans: float) -> float:
            rates = (count_within(times, time - it, time) / min(it, max(observed, it / 6)) for it in spans)
            return sum(rates) / len(spans)

        out = ledger.out_by(time)
        common = {
            "ship": ledger.ships[place],
            "one": 1.0,
            "trickle": 1 / 90,
            "since_shipping": self.after(place, 0, age) / max(age, 3),
            "patch": version.is_patch - 0.5,
        }
        if ledger.by == "time":
            rates = {f"last_{span}": rate(own, span) for span in (14, 45, 120, 365)}
            return common | rates | {"size": min(math.log1p(90 * rates["last_365"]) - 4, _LARGEST)}
        others = [ledger.versions[each] for each in range(max(out - _LIVING, 0), out) if each != place]
        others = [each for each in others if each.numbers and each.stem == version.stem]
        lines = sorted({each.line for each in others})
        own_rate, field = rate(own, 15, 30, 60), rate(self.from_field, 30, 90)
        size = math.log1p(90 * rate(self.versioned, 30, 90, 180))
        return common | {
            "own": own_rate,
            "line": rate(self.in_line(place), 30, 90),
            "field": field,
            "product": rate(self.versioned, 365),
            "size": min(size - 4, _LARGEST),
            "own_share": math.log1p(90 * own_rate) - size + 2,
            "field_share": math.log1p(90 * field) - size + 1.5,
            "prerelease": float(version.stage == "early"),
            "superseded": float(max(others, default=version) > version),
            "lines_behind": math.log1p(len(lines) - bisect_right(lines, version.line)),
            "opens_line": float(version.line not in lines),
        }
