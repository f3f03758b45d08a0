"""Which of the releases, milestones, versions and iterations in a list are the product's releases."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from fnmatch import fnmatchcase
from typing import Literal, NamedTuple

from srgm import words
from srgm.data.releases import Release, Releases
from srgm.data.times import zone
from srgm.data.versions import Matcher, parse_version
from srgm.reading.releases import among_tags
from srgm.reading.table import listed


class Candidate(NamedTuple):
    """Something listed that may be a release."""

    kind: Literal["release", "prerelease", "milestone", "version", "iteration"]
    name: str
    when: str | None
    """A date or a time in ISO 8601: of shipping, or else planned."""
    is_shipped: bool | None
    """None where the tracker does not say, and the date must."""


def choose_releases(
    entries: Iterable[Candidate], label: str, pattern: str, now: datetime, timezone: str
) -> Releases | None:
    """None if there are none. Only what has shipped gets a day in the past."""
    chosen = [entry for entry in entries if entry.name.strip() and fnmatchcase(entry.name, pattern)]
    today = now.astimezone(zone(timezone)).date()
    days = {entry: _day(entry.when, timezone) for entry in chosen}
    tags = {it.name: day for it, day in days.items() if _is_published(it) and day}
    tagged, left_out = among_tags(tags, {entry.name for entry in chosen if entry.kind == "prerelease"})
    others = _beside(tagged, _versions_among([it for it in chosen if not _is_published(it)], tagged))
    undated = [name for name, it in others.items() if it.is_shipped and not days[it]]
    late = [name for name, it in others.items() if it.is_shipped is False and (days[it] or today) < today]
    found = dict(tagged)
    for name, entry in others.items():
        day = None if name in late else days[entry]
        if name not in undated:
            found[name] = min(day, today) if day and entry.is_shipped else day
    if not found:
        return None
    kinds = dict.fromkeys(["releases"] * bool(tagged) + [f"{entry.kind}s" for entry in others.values()])
    shipped = sum(day is not None and day <= today for day in found.values())
    source = f"from the {words.listing(list(kinds))} of {label}"
    notes = [f"Releases: {shipped:,} shipped and {len(found) - shipped:,} planned, {source}."]
    doubts = {
        "Past their date but not marked as released, so still to ship": late,
        "Released with no date, so left out": undated,
        "Not taken as releases": left_out,
    }
    notes += [f"{what}: {listed(names, 5)}." for what, names in doubts.items() if names]
    confirmed = [name for name, day in tagged if day] + [name for name, it in others.items() if it.is_shipped]
    return Releases(found.items(), notes, confirmed)


def _is_published(entry: Candidate) -> bool:
    return entry.kind in ("release", "prerelease") and bool(entry.is_shipped)


def _beside(tagged: list[Release], entries: list[Candidate]) -> dict[str, Candidate]:
    """The entries that add to the published releases, each under the name that its release has."""
    # Beside published releases, a closed milestone that has none of its own was probably given up.
    if sum(bool(entry.is_shipped) for entry in entries) <= len(tagged):
        entries = [entry for entry in entries if not entry.is_shipped]
    matcher = Matcher([version for version, _ in tagged], [entry.name for entry in entries])
    named: dict[str, Candidate] = {}
    for entry in entries:
        same = next((tagged[place] for place in matcher.same(entry.name)), Release(entry.name.strip(), None))
        if same.shipped_at is None:
            named.setdefault(same.version, entry)
    return named


def _versions_among(entries: list[Candidate], released: list[Release]) -> list[Candidate]:
    """Milestones and iterations also stand for sprints and themes. A tracker's versions are all releases."""
    numbered = {it: version for it in entries if (version := parse_version(it.name)).stage == "final"}
    stems = Counter(parse_version(version).stem for version, _ in released)
    stems = stems or Counter(each.stem for each in numbered.values() if len(each.numbers) > 1)
    stems = stems or Counter(each.stem for each in numbered.values())
    ours = {"", *(stem for stem, _ in stems.most_common(1))}
    return [it for it in entries if it.kind == "version" or (it in numbered and numbered[it].stem in ours)]


def _day(when: str | None, timezone: str) -> date | None:
    """A bare date is the same day everywhere."""
    if not when:
        return None
    moment = datetime.fromisoformat(when)
    return moment.astimezone(zone(timezone)).date() if moment.tzinfo else moment.date()
