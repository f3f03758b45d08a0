"""How a result differs from the one before."""

from collections.abc import Iterator

from srgm import words
from srgm.assessment.model import Assessment
from srgm.cards.phrases import verdict_label
from srgm.topics.run import PastEstimate


def changes(
    before: PastEstimate, now: PastEstimate, open_defects: tuple[int | None, int | None], timezone: str
) -> list[str]:
    """Sentences on how one run's figures differ from those of the run before."""
    if now.after_release and before.version != now.version:
        last = f" The run before was about {before.version}." if before.version else ""
        return [f"This is the first result for {now.version}.{last}"]
    sentences = []
    if before.verdict != now.verdict:
        old, label = (verdict_label(run.verdict, of_service=run.of_service).lower() for run in (before, now))
        sentences.append(f"The verdict went from {old} to {label}.")
    if now.outages is not None and before.outages is not None:
        if (more := now.outages - before.outages) > 0:
            sentences.append(f"The log has {words.plural(more, 'more outage')}.")
        elif now.of_service:
            sentences.append("The log has no more outages.")
    if not now.of_service:
        sentences += _of_faults(before, now, timezone)
        if None not in open_defects and len(set(open_defects)) > 1:
            sentences.append("Open defects went from {:,} to {:,}.".format(*open_defects))
    return sentences


def _of_faults(before: PastEstimate, now: PastEstimate, timezone: str) -> Iterator[str]:
    if (new := now.found - before.found) > 0:
        yield f"{words.plural(new, 'new fault')} {'was' if new == 1 else 'were'} found."
    elif new < 0:
        yield f"{words.plural(-new, 'fault')} no longer {'counts' if new == -1 else 'count'}."
    else:
        yield "No new faults were found."
    was, due = (
        None if it.ready_date is None else words.moment(it.ready_date, timezone) for it in (before, now)
    )
    if was and due and was != due:
        yield f"The likely date moved from {was} to {due}."
    elif was and not due and now.verdict == "not_ready":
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
            yield f"The faults left went from {was} to {left}."


def new_breakouts(before: Assessment | None, now: Assessment) -> tuple[str, ...]:
    """A sentence for each release that has broken out of its range since the earlier assessment."""
    if (section := now.after_release) is None:
        return ()
    record = before.after_release.record if before and before.after_release else []
    known = {each.version for each in record if each.breakout}
    was_open = {each.version for each in record if not each.closed}
    return tuple(
        each.outran()
        for each in section.record
        if each.breakout and each.version not in known and (not each.closed or each.version in was_open)
    )
