"""The version in which each bug was found, wherever this team keeps it. Never that of the fix."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from srgm.data.releases import Releases
from srgm.data.table import LIST_SEPARATOR
from srgm.data.versions import Matcher
from srgm.reading.table import quoted
from srgm.reading.vocabulary import contains, key, words
from srgm.sources.sync.forms import says_found_in
from srgm.sources.sync.labels import after_prefix, from_labels
from srgm.sources.sync.settings import TrackerSettings

_USUAL_PREFIXES = ["version", "affects", "affects-version", "found-in"]
_LABEL = re.compile(r"(?i)(?P<prefix>.*?)[\s:/=_-]*(?<![^\W_])(?P<version>v?\d+(?:\.(?:\d+|x))+)")
_FILLER = frozenset(words("what which of are you using do use did is the your running a in on this"))
# The share of a question's answers that must be listed releases, and how many different ones.
_LISTED_SHARE, _LISTED_VERSIONS = 0.6, 3


class Place(NamedTuple):
    name: str
    versions: pd.Series


def places(issues: pd.DataFrame, source: TrackerSettings, releases: Releases | None) -> list[Place]:
    """Those in use, the surest first."""
    labels, answered = issues["labels"], _answered(issues)
    prefixed = after_prefix(labels, _USUAL_PREFIXES, "versions").fillna(from_labels(labels, _if_found))
    found = _in_use(
        Place(f"the field {quoted(source.found_in)}", issues["versions"]),
        *(Place(f"the field {quoted(name)}", versions) for name, versions in answered["field"]),
        _labelled(labels, prefixed),
        *_questions(answered["question"], source, releases),
    )
    # A bare "v2.1" may be either, so it stands in only where nothing else tells.
    return found or _in_use(_labelled(labels, from_labels(labels, _if_bare)))


def _in_use(*found: Place) -> list[Place]:
    return [place for place in found if place.versions.notna().any()]


def _labelled(labels: pd.Series, versions: pd.Series) -> Place:
    if versions.isna().all():
        return Place("", versions)
    row = versions.dropna().index[-1]
    version = versions[row].split(LIST_SEPARATOR)[0]
    naming = [label for label in labels[row].split(LIST_SEPARATOR) if label.endswith(version)]
    example = min(naming, key=lambda label: contains(label, "version_words", "other"))
    return Place(f"labels such as {quoted(example)}", versions)


def _if_found(label: str) -> str | None:
    match = _LABEL.fullmatch(label)
    is_found = match and contains(match["prefix"], "version_words", "found")
    return match["version"] if match and is_found and not contains(label, "version_words", "other") else None


def _if_bare(label: str) -> str | None:
    return label if (match := _LABEL.fullmatch(label)) and not match["prefix"] else None


def _answered(issues: pd.DataFrame) -> dict[str, list[Place]]:
    """The commonest fields, and questions, by name. A copy of an earlier release has none."""
    values: dict[str, dict[str, dict[object, str]]] = {
        "field": defaultdict(dict),
        "question": defaultdict(dict),
    }
    for row, answers in issues["answers"].dropna().items() if "answers" in issues else ():
        for kind, name, version in json.loads(answers):
            values[kind][name][row] = version

    def commonest(by_name: dict[str, dict[object, str]]) -> list[Place]:
        names = sorted(by_name, key=lambda name: -len(by_name[name]))[:50]
        return [Place(name, pd.Series(by_name[name], issues.index, dtype="str")) for name in names]

    return {kind: commonest(by_name) for kind, by_name in values.items()}


def _questions(asked: list[Place], source: TrackerSettings, releases: Releases | None) -> Iterator[Place]:
    """A form asks for the versions of other things too. Ours says so, or has our releases as answers."""
    product = key(source.project.rpartition("/")[2])
    for question, versions in asked:
        subject = [
            it for it in words(question) if it not in _FILLER and not contains(it, "version_words", "version")
        ]
        is_ours = says_found_in(question) or "".join(subject) in ("", product)
        if is_ours or (releases and _are_releases(versions.dropna(), releases)):
            yield Place(f"the issue form's {quoted(question)}", versions)


def _are_releases(versions: pd.Series, releases: Releases) -> bool:
    matcher = Matcher([version for version, _ in releases], versions.unique())
    listed = [version for version in versions.unique() if matcher.meant_by(version)]
    return len(listed) >= _LISTED_VERSIONS and bool(versions.isin(listed).mean() >= _LISTED_SHARE)
