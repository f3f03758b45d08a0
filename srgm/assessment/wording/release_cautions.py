"""What to know beside a listed release's verdict, and how the list was understood."""

from collections.abc import Iterator

from srgm import words
from srgm.assessment.case import Case
from srgm.assessment.questions.after_release import AfterRelease
from srgm.assessment.questions.data_summary import DataSummary
from srgm.assessment.wording.releases import outran, shipping
from srgm.data.ledger import CALENDAR, BugsByRelease
from srgm.forecasting.releases.inputs import MOST_RISE

_MOST_NAMED = 5


def release_cautions(section: AfterRelease, ledger: BugsByRelease) -> Iterator[str]:
    yield from (outran(each) for each in section.record if each.breakout and not each.closed)
    if section.in_question:
        yield (
            f"The list leaves open which release is about to ship, so each of "
            f"{words.listing(section.in_question)} must pass. To judge one alone, name it with --version (in "
            "srgm.toml, version)."
        )
    elif section.shipped and ledger.releases[ledger.find(None)].version == section.version:
        yield f"{shipping(section)} No later release is planned: add the next one to the list to assess it."
    if section.usual_held_from:
        yield (
            f'"Usual" is held back at {section.usual:,}. Your last releases alone would put it at '
            f"{section.usual_held_from:,}, but it rises by only about {MOST_RISE - 1:.0%} from one to the "
            "next. If that many are acceptable, set a count with --max-after-release N "
            "(policy.max_after_release in srgm.toml)."
        )
    if why := _why_by_time(ledger):
        yield f"{why}, so every bug after the ship day counts, whichever release it is in."


def _unmatched(ledger: BugsByRelease) -> str:
    named = [f"{name[:40]} ({count:,})" for name, count in ledger.unmatched.most_common(_MOST_NAMED)]
    more = len(ledger.unmatched) - len(named)
    listed = words.listing([*named, *([f"{more:,} more"] if more else [])])
    return f"Versions in the log that match no listed release, with their bugs: {listed}."


def with_notes(data: DataSummary, case: Case) -> DataSummary:
    if case.shipping is None:
        return data
    return data.model_copy(update={"notes": [*data.notes, *_notes(case.shipping.ledger)]})


def _notes(ledger: BugsByRelease) -> Iterator[str]:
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


def _why_by_time(ledger: BugsByRelease) -> str | None:
    if ledger.by_time == "just_begun" and ledger.versioning:
        since = words.moment(CALENDAR.moment(ledger.versioning.unbroken_since), ledger.log.timezone)
        return f"Bugs have named their version only since {since}"
    return {
        "no_versions": "The bugs name no version",
        "fix_versions": "The log says where each bug is fixed, but not where it was found",
        "lapsed": "Lately, hardly any bug names a version",
        "none_shipped": "Hardly any bug names a listed release that is out",
    }.get(ledger.by_time or "")
