"""What to know beside a listed release's verdict, and how the list was understood."""

from collections.abc import Iterator

from srgm import words
from srgm.assessment.case import Case
from srgm.assessment.questions.after_release import AfterRelease
from srgm.assessment.questions.data_summary import DataSummary
from srgm.assessment.wording.releases import QUIET, outran, shipping
from srgm.data.ledger import CALENDAR, Ledger

_MOST_NAMED = 5
_FAR_AHEAD = 120


def release_cautions(section: AfterRelease, ledger: Ledger, blockers_elsewhere: int) -> Iterator[str]:
    yield from (outran(each) for each in section.record if each.breakout and not each.closed)
    following = ledger.find(None)
    if section.shipped and ledger.releases[following].version == section.version:
        yield f"{shipping(section)} No later release is planned: add the next one to the list to assess it."
    elif section.shipped_at and (lead := (section.shipped_at - ledger.log.as_of.date()).days) > _FAR_AHEAD:
        yield f"It is planned for {words.span(lead)} after the data ends, so the figures are rough."
    if section.measurable and section.days_left and ledger.is_quiet(ledger.end):
        yield f"{QUIET} Check that bugs are still filed here."
    if why := _why_by_time(ledger):
        yield f"{why}, so every bug after the ship day counts, whichever release it is in."
    if blockers_elsewhere:
        yield (
            f"Other versions have {words.plural(blockers_elsewhere, 'open blocker')}, not counted here. "
            "Check that this release is not affected too."
        )
    if (lately := ledger.unmatched_share()) > 0.2 and ledger.by == "version":
        yield (
            f"{words.percent(round(lately, 2))} of the last year's bugs with a version match no "
            "listed release, and count toward none. The notes on the data name those versions."
        )
    closed = [each for each in section.record if each.closed]
    if len(closed) >= 5 and sum(each.inside for each in closed) < 0.6 * len(closed):
        yield "Take the range with care: on this product's earlier ship days it often missed."


def _unmatched(ledger: Ledger) -> str:
    named = [f"{name[:40]} ({count:,})" for name, count in ledger.unmatched.most_common(_MOST_NAMED)]
    more = len(ledger.unmatched) - len(named)
    listed = words.listing([*named, *([f"{more:,} more"] if more else [])])
    return f"Versions in the log that match no listed release, with their bugs: {listed}."


def with_notes(data: DataSummary, case: Case) -> DataSummary:
    if case.shipping is None:
        return data
    return data.model_copy(update={"notes": [*data.notes, *_notes(case.shipping.ledger)]})


def _notes(ledger: Ledger) -> Iterator[str]:
    yield from ledger.notes
    if ledger.unmatched:
        yield _unmatched(ledger)
    if early := ledger.out_of_order():
        names = [
            f"{ledger.releases[a].version} after {ledger.releases[b].version}"
            for a, b in early[-_MOST_NAMED:]
        ]
        yield (
            f"Some releases are dated after a later version, and are taken as listed: {words.listing(names)}."
        )


def _why_by_time(ledger: Ledger) -> str | None:
    if ledger.by_time == "just_begun" and ledger.versioning:
        since = words.moment(CALENDAR.moment(ledger.versioning.unbroken_since), ledger.log.timezone)
        return f"Bugs have named their version only since {since}"
    return {
        "no_versions": "The bugs name no version",
        "fix_versions": "The log says where each bug is fixed, but not where it was found",
        "lapsed": "Lately, hardly any bug names a version",
        "none_shipped": "Hardly any bug names a listed release that is out",
    }.get(ledger.by_time or "")
