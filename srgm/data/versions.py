"""Versions as people write them, and which listed release each one means."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, Self

_PARTS = re.compile(r"(?P<stem>.*?)(?P<numbers>\d+(?:[._]\d+)+|\d+(?!.*\d[._]\d))(?P<suffix>.*)", re.DOTALL)
_EMPTY_PREFIX = re.compile(r"(?:(?<![^\W_])(?:releases?|rel|version|ver|v|r)[\W_]*|[\W_])+$")
_EMPTY_SUFFIX = re.compile(
    r"[\W_]*(?:final|ga|release|stable|lts)$|\+.*|^\W*(?:[(\[]\d+[)\]]|build\W*\d+\W*)$"
)
_PRERELEASE = re.compile(
    r"(?:alpha|beta|rc|cr|pre|preview|prerelease|dev|snapshot|milestone|nightly|canary|next|ea|a|b|m)(?![a-z])"
)
_HASH = re.compile(r"(?<![^\W_])(?=\d*[a-f])[\da-f]{7,}(?![^\W_])")
_SERIES = re.compile(r"(?:\.[x*])+")
# 2.5.0-881 and 2.5.0.881 are builds of 2.5.0, but 2.5.0.1 is a patch to it.
_LOWEST_BUILD = 100

NEXT = "the next release"
"""Where nothing is planned, it stands for every version above the listed ones."""


class Version(NamedTuple):
    """What is left of a name without letter case, a prefix such as "v", trailing zeros and a build number."""

    stem: str
    """Any other prefix, or the whole of a name with no number."""
    numbers: tuple[int, ...]
    stage: Literal["early", "final", "other", "series"]
    """ "early" is a prerelease. In this order they sort as they ship."""
    suffix: str

    @property
    def is_patch(self) -> bool:
        return any(self.numbers[2:])

    @property
    def line(self) -> tuple[str, tuple[int, ...]]:
        """What a feature release shares with its patches."""
        return self.stem, (*self.numbers, 0, 0)[:2]

    @property
    def release(self) -> tuple[int, ...]:
        """What a release shares with its builds and prereleases."""
        return (*self.numbers, 0, 0, 0)[:3] if self.numbers else ()

    def covers(self, other: Self) -> bool:
        """Whether this series holds the other version."""
        return (*other.numbers, 0, 0, 0)[: len(self.numbers)] == self.numbers and other.stem == self.stem


@lru_cache(maxsize=20_000)
def parse_version(name: str) -> Version:
    text = name.strip().casefold()
    parts, commit = _PARTS.fullmatch(text[:200]), _HASH.search(text[:200])
    if not parts or (commit and commit.start() <= parts.start("numbers") < commit.end()):
        return Version(text, (), "other", "")
    stem, suffix = _EMPTY_PREFIX.sub("", parts["stem"]), _EMPTY_SUFFIX.sub("", parts["suffix"])
    numbers = [int(number) for number in re.split(r"[._]", parts["numbers"])]
    if _SERIES.fullmatch(suffix):
        return Version(stem, tuple(numbers), "series", "")
    while len(numbers) > 1 and numbers[-1] == 0:
        numbers.pop()
    pieces = re.findall(r"\d+|[^\W\d_]+", suffix)
    suffix = " ".join(piece.zfill(9) if piece.isdecimal() else piece for piece in pieces)
    stage: Literal["early", "final", "other"] = "early" if _PRERELEASE.match(suffix) else "other"
    return Version(stem, tuple(numbers), stage if suffix else "final", suffix)


class Matcher:
    """Finds the listed releases that a name can mean."""

    def __init__(self, listed: Sequence[str], named: Iterable[str] = ()) -> None:
        self._exact = {name: place for place, name in enumerate(listed)}
        # The product's name is a prefix too, when it is the custom on one side and the other has none.
        stem = _commonest_stem(listed)
        customs = {stem, _commonest_stem(named)}
        kept_apart = customs <= {parse_version(name).stem for name in listed}
        self._product = max(customs) if "" in customs and not kept_apart else ""
        usual = (name for name in listed if parse_version(name).stem == stem)
        self._highest = max(usual, key=parse_version, default="")
        self.versions = [self.version(name) for name in listed]
        self._lists_builds = any(len(it.numbers) > 3 or it.suffix.isdecimal() for it in self.versions)
        self._alike: dict[Version, list[int]] = defaultdict(list)
        for place, version in enumerate(self.versions):
            self._alike[version].append(place)

    def version(self, name: str) -> Version:
        if name == NEXT and (highest := self.version(self._highest)).numbers:
            return Version(highest.stem, (highest.release[0], highest.release[1] + 1), "final", "")
        version = parse_version(name)
        return version._replace(stem="") if version.numbers and version.stem == self._product else version

    def same(self, name: str) -> list[int]:
        """The releases with this name. Several, where the list keeps apart what is written alike."""
        if (place := self._exact.get(name.strip())) is not None:
            return [place]
        if NEXT in self._exact and self.is_after(name, self._highest):
            return [self._exact[NEXT]]
        return self._alike.get(self.version(name), [])

    def is_version(self, name: str) -> bool:
        """A word such as "trunk" or "unspecified" is none, unless it is listed."""
        return bool(self.version(name).numbers or self.same(name))

    def is_alike(self, name: str, release: str) -> bool:
        """Whether it is a version of the same product, and not the number of a sprint or a build."""
        one, other = self.version(name), self.version(release)
        return bool(one.numbers and other.numbers) and (one.stem, "." in name) == (other.stem, "." in release)

    def is_after(self, name: str, release: str) -> bool:
        return self.is_alike(name, release) and self.version(name).release > self.version(release).release

    def meant_by(self, name: str) -> list[int]:
        """The release that a bug with this version counts toward, or all those of a series."""
        version, same = self.version(name), self.same(name)
        if not same and version.stage == "series":
            return [place for place, each in enumerate(self.versions) if version.covers(each)]
        if not same and version.stage == "early":
            same = self._alike.get(version._replace(stage="final", suffix=""), [])
        build = int(version.suffix) if version.suffix.isdecimal() else max(version.numbers[3:], default=0)
        if not same and not self._lists_builds and build >= _LOWEST_BUILD:
            release = parse_version(".".join(map(str, version.release)))
            same = self._alike.get(release._replace(stem=version.stem), [])
        return same if len(same) == 1 else []


def final_name(name: str) -> str:
    """The release that a prerelease leads to."""
    parts = _PARTS.fullmatch(name := name.strip())
    return name[: parts.end("numbers")] if parts and parse_version(name).stage == "early" else name


def _commonest_stem(names: Iterable[str]) -> str:
    stems = Counter(version.stem for version in map(parse_version, names) if version.numbers)
    return stems.most_common(1)[0][0] if stems else ""
