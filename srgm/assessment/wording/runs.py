"""What the flows add: how a result differs from the one before, and why it is stale or a what-if."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from srgm import words
from srgm.assessment.assessment import Assessment
from srgm.assessment.run import Failure, PastEstimate
from srgm.assessment.wording.phrases import ClockFace, verdict_label
from srgm.assessment.wording.releases import outran


@dataclass(frozen=True)
class Notice:
    """A warning that goes above everything else."""

    state: Literal["failed", "stale", "unknown"]
    title: str
    text: str
    items: Sequence[str] = ()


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
    if (
        now.outages is not None
        and before.outages is not None
        and (now.outages > before.outages or now.of_service)
    ):
        more = now.outages - before.outages
        sentences.append(
            f"The log has {words.plural(more, 'more outage') if more > 0 else 'no more outages'}."
        )
    if now.of_service:
        return sentences
    new = now.found - before.found
    if new > 0:
        sentences.append(f"{words.plural(new, 'new fault')} {'was' if new == 1 else 'were'} found.")
    elif new < 0:
        sentences.append(f"{words.plural(-new, 'fault')} no longer {'counts' if new == -1 else 'count'}.")
    else:
        sentences.append("No new faults were found.")
    was, due = (
        None if when is None else words.moment(when, timezone) for when in (before.ready_date, now.ready_date)
    )
    if was and due and was != due:
        sentences.append(f"The likely date moved from {was} to {due}.")
    elif was and not due and now.verdict == "not_ready":
        sentences.append(f"The likely date, which was {was}, is no longer in sight.")
    elif due and not was:
        sentences.append(f"A likely date is now in sight: {due}.")
    if now.after_release:
        if before.after_release and (earlier := before.after_release.median) != now.after_release.median:
            sentences.append(
                f"The bugs to expect after the release went from {earlier:,.0f} to "
                f"{now.after_release.median:,.0f}."
            )
    elif "too_early" not in (before.verdict, now.verdict):
        was, left = (_faults_left(run.remaining.median) for run in (before, now))
        if was != left:
            sentences.append(f"The faults left went from {was} to {left}.")
    if None not in open_defects and len(set(open_defects)) > 1:
        sentences.append("Open defects went from {:,} to {:,}.".format(*open_defects))
    return sentences


def _faults_left(median: float | None) -> str:
    return "no limit in sight" if median is None else f"about {words.number(median)}"


def new_breakouts(before: Assessment | None, now: Assessment) -> tuple[str, ...]:
    """A sentence for each release that has broken out of its range since the earlier assessment."""
    if (section := now.after_release) is None:
        return ()
    record = before.after_release.record if before and before.after_release else []
    known = {each.version for each in record if each.breakout}
    was_open = {each.version for each in record if not each.closed}
    return tuple(
        outran(each)
        for each in section.record
        if each.breakout and each.version not in known and (not each.closed or each.version in was_open)
    )


def failure_words(failure: Failure, clock: ClockFace) -> str:
    message = failure.message.strip().rstrip(".")
    return f"On {clock.minute(failure.at)} it stopped at the {failure.stage} step: {message}."


def failure_notice(title: str, failure: Failure, clock: ClockFace) -> Notice:
    broken = [check.finding for check in failure.checks if not check.passed]
    if len(broken) > 1:
        failure = failure.model_copy(update={"message": f"{len(broken)} data checks failed"})
    return Notice("failed", title, failure_words(failure, clock), broken if len(broken) > 1 else ())


def notices(assessment: Assessment, clock: ClockFace) -> list[Notice]:
    run, found = assessment.run, []
    if run and run.removed:
        text = f"It is no longer assessed, so this report stays as of {clock.day(assessment.as_of)}."
        found.append(Notice("stale", "Stale: this project was renamed or removed.", text))
    elif run and run.failure:
        title = f"Stale: the latest run failed, so this report is as of {clock.day(assessment.as_of)}."
        found.append(failure_notice(title, run.failure, clock))
    if run and run.what_if:
        changed = words.listing(run.what_if_changes) or "a past date or other settings"
        text = f"It was run with {changed}, on data up to {clock.day(assessment.as_of)}."
        found.append(
            Notice(
                "unknown",
                "This is a what-if, and not the project's standing result.",
                f"{text} {run.why_what_if or ''}".strip(),
            )
        )
    return found
