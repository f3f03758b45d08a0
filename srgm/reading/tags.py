"""A local git repository's tags as releases."""

from __future__ import annotations

import os
import subprocess
from collections import Counter
from collections.abc import Container, Mapping
from datetime import date, datetime
from pathlib import Path

from srgm.data.releases import Release, Releases
from srgm.data.times import zone
from srgm.data.versions import Version, parse_version
from srgm.errors import InputError
from srgm.reading.table import listed


def read_tags(folder: Path, timezone: str, pattern: str = "*") -> Releases:
    """A tag's day is its own if it is annotated, and else its commit's.

    A prerelease's bugs count toward its release, which is taken as planned if it has no tag yet.
    """
    if _git(folder, "rev-parse", "--is-shallow-repository").strip() == "true":
        raise InputError(
            f"{folder} is a shallow clone, which lacks the older tags. Run `git fetch --unshallow --tags`, "
            "or in GitHub Actions check out with fetch-depth: 0."
        )
    lines = _git(folder, "tag", "--list", "--format=%(creatordate:unix) %(refname:strip=2)", "--", pattern)
    stamped = sorted(
        (int(at), name) for at, name in (line.split(" ", 1) for line in lines.splitlines()) if at
    )
    rows, left_out = among_tags(
        {name: datetime.fromtimestamp(at, zone(timezone)).date() for at, name in stamped}
    )
    if not rows:
        raise InputError(
            f"No tag in {folder}{'' if pattern == '*' else f' that matches {pattern}'} is a version."
        )
    notes = [f"Releases: {sum(day is not None for _, day in rows):,}, from git tags."]
    notes += [f"Tags that are not taken as releases: {listed(left_out[::-1], 5)}."] if left_out else []
    return Releases(rows, notes, (name for name, day in rows if day))


def among_tags(days: Mapping[str, date], early: Container[str] = ()) -> tuple[list[Release], list[str]]:
    """The releases among these tags, and the tags left out. Those in `early` are marked as prereleases."""
    versions = {name: parse_version(name) for name in days}
    versions |= {
        name: each._replace(stage="early")
        for name, each in versions.items()
        if name in early and each.numbers
    }
    stems = Counter(each.stem for each in versions.values() if each.stage in ("final", "early"))
    stem = stems.most_common(1)[0][0] if stems else ""
    ours = {
        name: each
        for name, each in versions.items()
        if each.stem == stem and each.stage in ("final", "early")
    }
    finals: dict[Version, Release] = {}
    # A tag such as v2 moves on with each release, so of two alike the fuller name is the release.
    for name in sorted(ours, key=lambda name: (-name.count("."), days[name])):
        if ours[name].stage == "final":
            finals.setdefault(ours[name], Release(name, days[name]))
    highest = max((each.numbers for each in finals), default=())
    coming = min((each.numbers for each in ours.values() if each.numbers > highest), default=None)
    planned = f"{stem} {'.'.join(map(str, (*coming, 0)[: max(len(coming), 2)]))}".strip() if coming else None
    rows = [*finals.values(), *([Release(planned, None)] if planned else [])]
    return rows, [name for name in days if name not in ours]


def _git(folder: Path, *arguments: str) -> str:
    # In a git hook these name the hook's repository, whatever the folder.
    environment = {key: value for key, value in os.environ.items() if key not in ("GIT_DIR", "GIT_WORK_TREE")}
    try:
        done = subprocess.run(
            ["git", "-C", str(folder), *arguments],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=environment,
            timeout=120,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"Releases from tags need git, which could not be run: {error}") from error
    if done.returncode:
        raise InputError(f"Cannot read the tags in {folder}: {done.stderr.strip().removeprefix('fatal: ')}")
    return done.stdout
