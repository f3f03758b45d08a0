"""Which tags, milestones, versions and iterations are the product's releases: one rule for every source."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from fnmatch import fnmatchcase
from typing import Literal, NamedTuple

from srgm import words
from srgm.data.releases import Release, Releases
from srgm.data.times import zone
from srgm.data.versions import Matcher, Version, parse_version
from srgm.reading.table import listed

# The last word before the number, in the name of a work period or a build.
_PERIOD = re.compile(r"(?<![^\W_])(?:sprint|iteration|itr|pi|fy|week|weekly|daily|nightly|snapshot|build)$")
# v14 follows v12.1, but 2024 and 881 are a year and a build.
_LONGEST_STEP = 3


class Candidate(NamedTuple):
    """Something listed that may be a release."""

    kind: Literal["release", "prerelease", "milestone", "version", "iteration"]
    name: str
    when: str | None
    """A date or a time in ISO 8601: of shipping, or else planned."""
    is_shipped: bool | None
    """None where the tracker does not say, and the date must."""
    is_shared: bool = False
    """Whether it belongs to a group or to another project."""

    @property
    def is_published(self) -> bool:
        return self.kind in ("release", "prerelease") and bool(self.is_shipped)

    @property
    def version(self) -> Version:
        version = parse_version(self.name)
        return version._replace(stage="early") if self.kind == "prerelease" and version.numbers else version


def choose_releases(
    entries: Iterable[Candidate], label: str, pattern: str, now: datetime, timezone: str, shared: bool = False
) -> tuple[Releases | None, list[str]]:
    """The releases of the tracker `label`, or else of git, and why the rest is left out."""
    today = now.astimezone(zone(timezone)).date()
    picked = (entry for entry in entries if entry.name.strip() and fnmatchcase(entry.name, pattern))
    days = {entry: _day(entry.when, timezone) for entry in picked}
    foreign = [] if shared else _foreign(days)
    own = sorted((it for it in days if not (foreign and it.is_shared)), key=lambda it: it.is_shared)
    ours = named_as_releases(own, is_picked=pattern != "*")
    tagged = among_tags({it: day for it in ours if it.is_published and (day := days[it])})
    others, given_up = _beside(tagged, [it for it in ours if not it.is_published])
    last_due = max((day for it in others.values() if (day := days[it]) and day < today), default=date.min)
    found, undated, late = dict(tagged), [], []
    for name, entry in others.items():
        day = days[entry]
        # Many teams never close a version, so its date must tell once a later one is due.
        is_open = entry.kind == "version" and entry.is_shipped is None and (day or today) >= last_due
        if entry.is_shipped and not day:
            undated.append(name)
        elif (is_open or entry.is_shipped is False) and day and day < today:
            late.append(name)
            found[name] = None
        else:
            found[name] = min(day, today) if day and entry.is_shipped else day
    unlike = sorted(set(own) - set(ours), key=lambda it: (days[it] or date.min, it.name), reverse=True)
    remedy = f"a pattern in releases.{'names' if label else 'tags'} picks others"
    reasons = {
        f"Left out, as not named like the product's versions ({remedy})": [it.name for it in unlike],
        "Left out, as a group's or another project's (releases.shared = true takes them)": foreign,
        "Left out, as closed with no release of that name": given_up,
        "Released with no date, so left out": undated,
        "Past their date but not marked as released, so still to ship": late,
    }
    said = [f"{why}: {listed(dict.fromkeys(names), 5)}." for why, names in reasons.items() if names]
    if not found:
        return None, said
    kinds = dict.fromkeys(["releases"] * bool(tagged) + [f"{entry.kind}s" for entry in others.values()])
    shipped = sum(day is not None and day <= today for day in found.values())
    source = f"the {words.listing(list(kinds))} of {label}" if label else "git tags"
    notes = [f"Releases: {shipped:,} shipped and {len(found) - shipped:,} planned, from {source}.", *said]
    confirmed = [name for name, day in tagged if day] + [name for name, it in others.items() if it.is_shipped]
    return Releases(found.items(), notes, confirmed), said


def named_as_releases(entries: list[Candidate], *, is_picked: bool = False) -> list[Candidate]:
    """Those that are numbered as the product is, and a tracker's versions under any name but a period's.

    What the user's own pattern has picked is no period, whatever it is called.
    """
    entries = [it for it in entries if is_picked or not _PERIOD.search(it.version.stem)]
    numbered = [it for it in entries if it.version.stage == "final" or _is_early_tag(it)]
    # Milestones and iterations also stand for phases and themes, so "Phase 2" shows no numbering.
    voters = [it for it in numbered if is_picked or it.is_published or _is_plain(it)]
    stem, numbered = (_product_stem(voters), numbered) if voters else ("", [])
    alike = [it for it in numbered if it.version.stem == stem or not (it.version.stem or it.is_published)]
    top = max((it.version.numbers[0] for it in alike if _is_dotted(it)), default=float("inf"))
    for number in sorted(it.version.numbers[0] for it in alike):
        top = max(top, number) if number <= top + _LONGEST_STEP else top
    fitting = {it for it in alike if it.version.numbers[0] <= top}
    return [it for it in entries if it in fitting or it.kind == "version"]


def among_tags(days: dict[Candidate, date]) -> list[Release]:
    """Each final version once, and as a plan the next one that only a prerelease shows."""
    finals: dict[Version, Release] = {}
    # A tag such as v2 moves on with each release, so of two alike the fuller name is the release.
    for tag in sorted(days, key=lambda tag: (-tag.name.count("."), days[tag])):
        if tag.version.stage == "final":
            finals.setdefault(tag.version, Release(tag.name, days[tag]))
    highest = max((it.numbers for it in finals), default=())
    if not (coming := min((it.version for it in days if it.version.numbers > highest), default=None)):
        return list(finals.values())
    numbers = ".".join(map(str, (*coming.numbers, 0)[: max(len(coming.numbers), 2)]))
    return [*finals.values(), Release(f"{coming.stem} {numbers}".strip(), None)]


def _product_stem(entries: list[Candidate]) -> str:
    """The prefix that most of the surest names have."""

    def sureness(entry: Candidate) -> tuple[bool, ...]:
        return entry.version.stage == "final", entry.is_published, _is_plain(entry)

    best = max(map(sureness, entries))
    voters = [it for it in entries if sureness(it) == best]
    stem = Counter(it.version.stem for it in voters).most_common(1)[0][0]
    bare, prefixed = ([it.when or "" for it in voters if it.version.stem == each] for each in ("", stem))
    # Beside bare versions, a prefix marks a side product. If they ended before it began, it replaced them.
    return "" if len(bare) > 1 and max(bare) >= min(prefixed) else stem


def _is_early_tag(entry: Candidate) -> bool:
    return entry.version.stage == "early" and entry.is_published


def _is_dotted(entry: Candidate) -> bool:
    return bool(re.search(r"\d\.\d" if entry.kind in ("milestone", "iteration") else r"\d[._]\d", entry.name))


def _is_plain(entry: Candidate) -> bool:
    """Whether the name alone shows a version, as 2.1 and v12 do."""
    return _is_dotted(entry) or not (entry.version.stem or entry.name.isdecimal())


def _foreign(entries: Iterable[Candidate]) -> list[str]:
    """The names of the shared entries, unless the project publishes its releases under them."""
    shared = [it for it in entries if it.is_shared]
    published = {it.version for it in entries if it.is_published}
    return [] if len(published & {it.version for it in shared}) > 1 else [it.name for it in shared]


def _beside(tagged: list[Release], entries: list[Candidate]) -> tuple[dict[str, Candidate], list[str]]:
    """The entries that add to the published releases, each under its release's name, and those given up."""
    # Beside published releases, a closed milestone that has none of its own was probably given up.
    stand_in = sum(bool(entry.is_shipped) for entry in entries) > len(tagged)
    matcher = Matcher([version for version, _ in tagged], [entry.name for entry in entries])
    named: dict[str, Candidate] = {}
    given_up = []
    for entry in entries:
        same = next((tagged[place] for place in matcher.same(entry.name)), Release(entry.name.strip(), None))
        if same.shipped_at is None and entry.is_shipped and not stand_in:
            given_up.append(entry.name)
        elif same.shipped_at is None:
            named.setdefault(same.version, entry)
    return named, given_up


def _day(when: str | None, timezone: str) -> date | None:
    """A bare date is the same day everywhere."""
    if not when:
        return None
    moment = datetime.fromisoformat(when)
    return moment.astimezone(zone(timezone)).date() if moment.tzinfo else moment.date()
