"""A local git repository's tags as releases."""

from __future__ import annotations

import os
import subprocess
from collections import Counter
from datetime import datetime
from pathlib import Path

from srgm.data.releases import Releases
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
    tags = [
        (int(seconds), name)
        for seconds, name in (line.split(" ", 1) for line in lines.splitlines())
        if seconds
    ]
    versions = {name: parse_version(name) for _, name in sorted(tags)}
    stems = Counter(each.stem for each in versions.values() if each.stage in ("final", "early"))
    if not stems:
        raise InputError(
            f"No tag in {folder}{'' if pattern == '*' else f' that matches {pattern}'} is a version."
        )
    stem = stems.most_common(1)[0][0]
    finals: dict[Version, tuple[str, int]] = {}
    # A tag such as v2 moves on with each release, so of two alike the fuller name is the release.
    for seconds, name in sorted(tags, key=lambda tag: (-tag[1].count("."), tag[0])):
        if versions[name].stem == stem and versions[name].stage == "final":
            finals.setdefault(versions[name], (name, seconds))
    rows = [
        (name, datetime.fromtimestamp(seconds, zone(timezone)).date()) for name, seconds in finals.values()
    ]
    early = [each for each in versions.values() if each.stem == stem and each.stage == "early"]
    highest = max((each.numbers for each in finals), default=())
    coming = min((each.numbers for each in early if each.numbers > highest), default=None)
    planned = [(f"{stem} {'.'.join(map(str, (*coming, 0)[: max(len(coming), 2)]))}", None)] if coming else []
    left_out = [
        name for name, each in versions.items() if each.stem != stem or each.stage not in ("final", "early")
    ]
    notes = [f"Releases: {len(rows):,}, from git tags."]
    notes += [f"Tags that are not taken as releases: {listed(left_out[::-1], 5)}."] if left_out else []
    return Releases([*rows, *planned], notes)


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
