"""What to tell the reader about time in which nobody may have been looking."""

from __future__ import annotations

from collections.abc import Iterator

from srgm import words
from srgm.assessment.clock import Clock
from srgm.data import FailureCounts
from srgm.data.observation import dead_stop

_VOUCH = "--as-of DATE (in srgm.toml, source.observed_until = DATE)"


def missing_rows(clock: Clock) -> str | None:
    """Why no release can be called ready on this file, if rows may be missing from any part of it."""
    doubt = clock.log.doubt if clock.log else None
    if doubt is None or doubt.limit is None or not doubt.anywhere:
        return None
    rows, total = doubt.limit.rows, doubt.limit.total
    if total:
        return f"The export holds only {rows:,} of its {total:,} rows. Add its other pages."
    return (
        f"The file has exactly {rows:,} rows, where trackers cut an export short, so open blockers may be "
        f"missing. Export the rest, or if it is whole, vouch for it with {_VOUCH}."
    )


def cautions(clock: Clock, *, is_ready: bool) -> Iterator[str]:
    log, series = clock.log, clock.series
    if log and (doubt := log.doubt) and doubt.since < log.as_of:
        signs = [f"it has exactly {doubt.limit.rows:,} rows"] if doubt.limit and not doubt.limit.total else []
        how = "dead, at full speed, " if doubt.stops_dead else ""
        signs += [f"its openings stop {how}on {clock.date(doubt.since)}"]
        yield (
            f"The file may have been cut short or filtered: {words.listing(signs)}, though the data "
            f"runs on to {clock.date(log.as_of)}. That silence does not count as evidence. If the file holds "
            f"every defect, vouch for it with {_VOUCH}."
        )
    elif log and is_ready and (stop := dead_stop(series.times, series.end, in_order=True)) is not None:
        yield (
            f"Faults stopped abruptly on {clock.date(clock.moment(stop))}. Check that testing went on after "
            "that, and that new defects are filed as before."
        )
    if isinstance(series, FailureCounts):
        stopped = float(clock.worked.own_times(clock.worked.series.end))
        if stopped < series.end:
            yield (
                f"No testing is recorded after {clock.date(clock.moment(stopped))}. Time without effort is "
                "no evidence, so the forecast is for when testing resumes."
            )
