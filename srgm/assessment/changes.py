"""How a result differs from the one before."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from srgm import words
from srgm.assessment.model import Assessment
from srgm.topics.run import PastEstimate

_MOST_NAMED = 10


def changes(
    before: PastEstimate,
    now: PastEstimate,
    open_defects: tuple[int | None, int | None],
    timezone: str,
    serious: tuple[Sequence[str] | None, Sequence[str] | None] = (None, None),
) -> list[str]:
    """Sentences on how one run's figures differ from those of the run before."""
    if now.after_release and before.version != now.version:
        last = f" The run before was about {before.version}." if before.version else ""
        return [f"This is the first result for {now.version}.{last}"]
    sentences = []
    if before.verdict != now.verdict:
        sentences.append(f"The verdict went from {before.label.lower()} to {now.label.lower()}.")
    sentences += serious_changes(*serious)
    if now.outages is not None and before.outages is not None:
        if (more := now.outages - before.outages) > 0:
            sentences.append(f"The log has {words.plural(more, 'more outage')}.")
        elif now.of_service:
            sentences.append("The log has no more outages.")
    if not now.of_service:
        sentences += _of_faults(before, now, timezone)
        if None not in open_defects and len(set(open_defects)) > 1:
            sentences.append("Open bugs went from {:,} to {:,}.".format(*open_defects))
    return sentences


def _of_faults(before: PastEstimate, now: PastEstimate, timezone: str) -> Iterator[str]:
    if (new := now.found - before.found) > 0:
        yield f"{words.plural(new, 'new bug')} {'was' if new == 1 else 'were'} found."
    elif new < 0:
        yield f"{words.plural(-new, 'bug')} no longer {'counts' if new == -1 else 'count'}."
    else:
        yield "No new bugs were found."
    was, due = (
        None if it.ready_date is None else words.moment(it.ready_date, timezone) for it in (before, now)
    )
    if was and due and was != due:
        yield f"The likely date moved from {was} to {due}."
    elif was and not due and now.label in ("Not ready", "At risk"):
        yield f"The likely date, which was {was}, is no longer in sight."
    elif due and not was:
        yield f"A likely date is now in sight: {due}."
    if after := now.after_release:
        if before.after_release and (earlier := before.after_release.median) != after.median:
            yield f"The bugs to expect after the release went from {earlier:,.0f} to {after.median:,.0f}."
    elif "too_early" not in (before.verdict, now.verdict):
        medians = (run.remaining.median for run in (before, now))
        was, left = ("no limit in sight" if it is None else f"about {words.number(it)}" for it in medians)
        if was != left:
            yield f"The bugs left went from {was} to {left}."


def serious_changes(before: Sequence[str] | None, now: Sequence[str] | None) -> Iterator[str]:
    """From the ids of the open blockers and criticals, where both runs know them."""
    if before is None or now is None:
        return
    for ids, how in (
        (set(now) - set(before), "newly open"),
        (set(before) - set(now), "closed, lowered or moved"),
    ):
        if ids:
            named = words.some_of([each[:40] for each in sorted(ids)[:_MOST_NAMED]], len(ids))
            verb = "is" if len(ids) == 1 else "are"
            yield f"{words.plural(len(ids), 'serious bug')} {verb} {how}: {named}."


def alarms(before: Assessment | None, now: Assessment) -> dict[str, str]:
    """A sentence for each release that is going wrong, unless its window had closed by the run before."""
    record = before.after_release.record if before and before.after_release else []
    was_open = {each.version for each in record if not each.closed}
    out = now.after_release.record if now.after_release else []
    return {it.version: it.alarm for it in out if it.alarm and (not it.closed or it.version in was_open)}


def spike(seen: datetime | None, now: Assessment) -> tuple[str, datetime | None]:
    """A sentence if a spike is new, and when one was last seen. Weeks that share a day are one spike."""
    if not now.spike or not isinstance(now.as_of, datetime):
        return "", seen
    return "" if seen and now.as_of - seen < timedelta(days=7) else now.spike.summary, now.as_of


def turns_on_a_spike(before: Assessment | None, now: Assessment) -> bool:
    """Whether nothing but the coming or going of a spike changed the verdict."""
    if before is None or {before.verdict, now.verdict} != {"ready", "not_ready"}:
        return False
    was, became = (
        {it.name: it.passed for it in each.criteria} | {"failure_rate": None} for each in (before, now)
    )
    not_ready = before if now.verdict == "ready" else now
    return was == became and not_ready.spike is not None
