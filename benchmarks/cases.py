"""Cuts data at past dates, and gives what followed each cut and what a naive baseline said of it."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import srgm
from benchmarks.folder import Dataset
from benchmarks.measuring import Row
from srgm import InputError
from srgm.data import Data, DefectLog, FailureCounts, FailureTimes, Floats, OutageLog, Series, as_series
from srgm.data.bugs_by_release import Basis, BugsByRelease
from srgm.data.outages import DownPeriods
from srgm.data.releases import Releases
from srgm.data.times import MONTH
from srgm.forecasting.release.bug_counts import BugCounts
from srgm.forecasting.replay import FEWEST_FAULTS
from srgm.forecasting.scoring import LEVELS, like_earlier_releases, quantile_score, rate_goes_on

WINDOW = 90
FEWEST_BUGS = 25
NEVER_SEEN, NOTHING = "these files (never seen)", "nothing"
_SHARES = (0.4, 0.6, 0.8)
_FEWEST_OUTAGES = 20
# A fit to fewer groups would say little about the shipped one.
_FEWEST_GROUPS = 3
_DAY, _YEAR = timedelta(days=1), timedelta(days=365)


class Case(NamedTuple):
    dataset: Dataset
    cut: Any
    known: Any
    """The data as it stood at the cut."""
    horizon: float
    actual: float
    baseline: Floats
    """The baseline's quantiles."""


class ShipDay(NamedTuple):
    dataset: Dataset
    version: str
    day: date
    by: Basis
    actual: float
    usual: int
    baseline: Floats
    is_backport: bool


def scored(case: Case | ShipDay, quantiles: Floats) -> Row:
    return {
        "score": quantile_score(quantiles, case.actual),
        "baseline": quantile_score(case.baseline, case.actual),
        "inside": quantiles[0] <= case.actual <= quantiles[-1],
        "above": case.actual > quantiles[-1],
    }


def smooth_score(miss: Floats) -> Floats:
    """The quantile score of each row of misses at `LEVELS`, with its corner rounded for an optimiser."""
    return ((2 * LEVELS - 1) * miss + np.hypot(miss, 0.05)).mean(axis=1)


def looks_ready(data: Data) -> bool:
    """The default limit on the faults that remain, by the forecast alone: at most a tenth of all."""
    return srgm.forecast(data).chance_remaining_at_most(data.found // 9) >= srgm.Policy().confidence


def training_set(dataset: Dataset, datasets: Sequence[Dataset]) -> tuple[Dataset, ...]:
    """What to refit to, for a file that the shipped fit saw. Empty if it did not, or too little is left."""
    rest = tuple(
        it for it in datasets if it.kind == dataset.kind and it.groups and not it.groups & dataset.groups
    )
    return rest if dataset.groups and len({it.groups for it in rest}) >= _FEWEST_GROUPS else ()


def left_out_of_shipped(dataset: Dataset) -> str:
    """What is left out when the shipped product forecasts a file."""
    return NOTHING if dataset.groups else NEVER_SEEN


def of_series(dataset: Dataset) -> list[Case]:
    return of_short(dataset.bugs if dataset.kind == "log" else dataset.data, dataset)


def of_short(data: Any, dataset: Any = None) -> list[Case]:
    """A series or a short log, cut at three shares of its length and forecast to its end."""
    log = data if isinstance(data, DefectLog) else None
    whole, found = as_series(data), []
    cuts = [share * whole.end for share in _SHARES]
    if isinstance(whole, FailureCounts):
        cuts = np.unique(whole.edges[whole.edges[1:].searchsorted(np.multiply(cuts, 1 + 1e-9))]).tolist()
    for cut in cuts:
        if whole.found_by(cut) >= FEWEST_FAULTS and cut < whole.end:
            known = log.until(log.moment(cut)) if log else whole.until(cut)
            horizon, actual = whole.end - cut, (log or whole).found - known.found
            found.append(Case(dataset, cut, known, horizon, actual, recent_rate(as_series(known), horizon)))
    if not found:
        raise InputError(f"Too short: it needs {FEWEST_FAULTS} faults within the first 80% of its length.")
    return found


def of_history(dataset: Dataset) -> list[Case]:
    """Up to five cuts: a year apart for a whole project, else 90 days. None if the log is too short."""
    log, first = dataset.bugs.until(dataset.watched_until), _first_cut(dataset)
    step, skipped = (365, 1) if dataset.path.stem.endswith("-all") else (WINDOW, 0)
    # A set of fixed bugs thins out toward its end, which mimics growth.
    last = dataset.watched_until - (WINDOW + 180) * _DAY
    found = []
    for cut in pd.date_range(first + skipped * step * _DAY, last, freq=step * _DAY)[:5]:
        known, opened = log.until(cut), log.counted["opened_at"]
        days = ((opened[opened <= cut] - opened.iloc[0]) / _DAY).to_numpy()
        baseline = recent_rate(FailureTimes(days, (cut - opened.iloc[0]) / _DAY), WINDOW)
        actual = int((opened <= cut + WINDOW * _DAY).sum()) - known.found
        found.append(Case(dataset, cut, known, WINDOW, actual, baseline))
    return found


def of_verdicts(dataset: Dataset) -> Iterator[tuple[DefectLog, int]]:
    """The log at up to nine cuts, 180 days apart, and all the faults that came in two years or more after."""
    log, last = dataset.bugs.until(dataset.watched_until), dataset.watched_until - 730 * _DAY
    for cut in pd.date_range(_first_cut(dataset), last, freq=180 * _DAY)[:9]:
        known = log.until(cut)
        yield known, log.found - known.found


def _first_cut(dataset: Dataset) -> pd.Timestamp:
    opened = dataset.bugs.counted["opened_at"]
    if len(opened) < FEWEST_BUGS:
        raise InputError(f"Too short: it has {len(opened)} of the {FEWEST_BUGS} bugs that a first cut needs.")
    return opened.iloc[FEWEST_BUGS - 1].floor("D") + _DAY


def recent_rate(known: Series, horizon: float) -> Floats:
    """The last whole intervals go on: as long as the horizon, but at most a quarter of the past."""
    counts = known if isinstance(known, FailureCounts) else known.to_counts(40)
    edges, stretch = counts.edges, min(horizon, (counts.end - counts.start) / 4)
    first = min(int(edges.searchsorted(counts.end - stretch * (1 + 1e-9))), len(edges) - 2)
    return rate_goes_on(counts.counts[first:].sum(), counts.end - edges[first], horizon)


def alive_until(reports: BugCounts) -> float:
    """Reports thin out toward the end of an export, or linger after a team has moved on."""
    return float(np.quantile(reports.everything, 0.99)) - 90


def without_versions(dataset: Dataset) -> Dataset:
    return dataset.variant(DefectLog(dataset.bugs.table[["opened_at"]]), dataset.releases)


def growing(dataset: Dataset) -> Iterator[Dataset]:
    """Simulated growth: stretches of a real log, thinned so that its bugs double each year."""
    opened, random = dataset.bugs.counted["opened_at"], np.random.default_rng(0)
    first, last = opened.quantile([0.01, 0.99])
    for begin in pd.date_range(first, last - 3 * _YEAR, freq=3 * _YEAR):
        end = begin + 3.5 * _YEAR
        stretch = opened[opened.between(begin, end)]
        kept = stretch[random.random(len(stretch)) < 2 ** ((stretch - end) / _YEAR)]
        if len(kept) > 100:
            days = pd.date_range(kept.iloc[0] + _YEAR / 2, end, freq=60 * _DAY).date
            releases = Releases((f"{number}.0", day) for number, day in enumerate(days, 1))
            yield dataset.variant(DefectLog(kept.to_frame()), releases)


def of_ship_days(dataset: Dataset) -> list[ShipDay]:
    """Each release that has a "usual" before it, and a well-observed window after it."""
    assert dataset.releases is not None
    ledger = BugsByRelease(dataset.bugs, dataset.releases)
    reports, found = BugCounts(ledger), []
    closed = ledger.closed_before(ledger.dated, alive_until(reports), WINDOW).tolist()
    if ledger.by == "version" and 2 * sum(len(ledger.rows[place]) > 0 for place in closed) < len(closed):
        raise InputError("Most of its releases are named by no bug, so their outcomes are not known.")
    for place in closed:
        earlier = ledger.comparable(place, ledger.ships[place], WINDOW)
        if len(earlier) and (ledger.by == "version" or not ledger.is_patch[[place, *earlier]].any()):
            baseline = like_earlier_releases([reports.after(each, 0, WINDOW) for each in earlier], 0.2)
            version, day = ledger.releases[place]
            # The outcome is judged against the plain percentile, however the product limits its rise.
            usual = reports.percentiles(place, ledger.ships[place], WINDOW)[-1]
            actual = reports.after(place, 0, WINDOW)
            is_backport = bool(ledger.is_backport[place])
            found.append(ShipDay(dataset, version, day, ledger.by, actual, usual, baseline, is_backport))
    if not found:
        raise InputError(
            "Too short: a ship day needs four releases 90 days or more before it, and 180 days of bugs after."
            " Where bugs name no version, patches do not count."
        )
    return found


def of_ship_days_if_any(dataset: Dataset) -> list[ShipDay]:
    try:
        return of_ship_days(dataset)
    except InputError:
        return []


def of_outages(dataset: Dataset) -> list[Case]:
    """The latest twenty cuts, 60 days apart. The baseline is the last twelve months."""
    log, found = dataset.data, []
    assert isinstance(log, OutageLog)
    down = DownPeriods(log)
    starts = log.table["started_at"][down.is_outage].dropna().sort_values()
    if len(starts) >= _FEWEST_OUTAGES:
        first = max(log.origin + 180 * _DAY, starts.iloc[_FEWEST_OUTAGES - 1] + _DAY)
        last = min(log.as_of, starts.iloc[-1]) - MONTH * _DAY
        cuts = pd.date_range(pd.Timestamp(first).floor("D"), last, freq=60 * _DAY)
        for cut in cuts[-20:]:
            known = DownPeriods(log.until(cut)).evidence
            begin, end = down.watched((cut - log.origin) / _DAY + np.array([0, MONTH]))
            months = known.end - MONTH * np.arange(min(np.ceil(known.end) // MONTH, 12))
            # While monitors are paused, nobody knows the outcome.
            if len(months) and end - begin > 0.9 * MONTH:
                baseline = np.quantile(known.hours(months - MONTH, months), LEVELS)
                actual = float(down.evidence.hours(begin, end))
                found.append(Case(dataset, cut, known, MONTH, actual, baseline))
    if not found:
        raise InputError(
            f"Too short: a cut needs {_FEWEST_OUTAGES} outages and 180 days before it, and 30 after."
        )
    return found
