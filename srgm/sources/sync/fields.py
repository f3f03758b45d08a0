"""What custom fields, labels and issue forms say: above all, the version in which a bug was found."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from srgm.data.releases import Releases
from srgm.data.table import LIST_SEPARATOR
from srgm.data.versions import Matcher
from srgm.reading.names import is_named
from srgm.reading.table import each, quoted
from srgm.reading.vocabulary import contains, key
from srgm.sources.sync.api import text
from srgm.sources.sync.forms import subject_of, version_in
from srgm.sources.sync.settings import TrackerSettings

_USUAL_PREFIXES = ["version", "affects", "affects-version", "found-in"]
_LABEL = re.compile(r"(?i)(?P<prefix>.*?)[\s:/=_-]*(?<![^\W_])(?P<version>v?\d+(?:\.(?:\d+|x))+)")
# The share of a question's answers that must be listed releases, and how many different ones.
_LISTED_SHARE, _LISTED_VERSIONS = 0.6, 3


class VersionColumn(NamedTuple):
    name: str
    """Where it comes from, to complete "in ..."."""
    versions: pd.Series


def values_named(fields: Iterable[tuple[str, Any]], ours: str) -> str | None:
    """The values of all the fields whose names mean one of our columns. A name can be there twice."""
    return text(list(dict.fromkeys(text(value) for name, value in fields if is_named(name, ours))))


def answer_to(answers: dict[str, str], question: str) -> str | None:
    answer = next((answers[asked] for asked in answers if key(asked) == key(question)), None)
    return (answer and asks_for_a_version(question) and version_in(answer, question)) or answer


def version_answers(
    fields: Iterable[tuple[str, Any]] = (), form: dict[str, str] | None = None, product: str = ""
) -> str | None:
    """As JSON, what may say where a bug was found: the kind of place, its name, and the version."""
    found = [("field", name, text(value)) for name, value in fields if says_found_in(name) and text(value)]
    for question, answer in (form or {}).items():
        if asks_for_a_version(question) and (version := version_in(answer, f"{product} {question}")):
            found.append(("question", question, version))
    return json.dumps(found) if found else None


@lru_cache(maxsize=4096)
def asks_for_a_version(name: str) -> bool:
    """Whether it may be the version with the bug: not that of the fix, nor the last that worked."""
    is_version = is_named(name, "versions") or contains(name, "version_words", "version")
    return is_version and not contains(name, "version_words", "other")


@lru_cache(maxsize=4096)
def says_found_in(name: str) -> bool:
    """Whether the name alone tells. A bare "Release" is as often the one that is to have the fix."""
    is_plain = is_named(name, "versions") and key(name) not in ("release", "build")
    return is_plain or (contains(name, "version_words", "found") and asks_for_a_version(name))


def version_columns(
    issues: pd.DataFrame, source: TrackerSettings, releases: Releases | None
) -> list[VersionColumn]:
    """Where this team says that a bug was found, the surest first. Never the version of the fix."""
    labels = issues["labels"]
    prefixed = after_prefix(labels, _USUAL_PREFIXES, "versions").fillna(_from_labels(labels, _if_found))
    found = [
        VersionColumn(f"the field {quoted(name)}", versions)
        for name, versions in [(source.found_in, issues["versions"]), *_answered(issues, "field")]
        if versions.notna().any()
    ]
    found += _labelled(labels, prefixed)
    for question, versions in _answered(issues, "question"):
        if _names_the_product(question, source) or (releases and _are_releases(versions.dropna(), releases)):
            found.append(VersionColumn(f"the issue form's {quoted(question)}", versions))
    # A bare "v2.1" may be either, so it stands in only where nothing else tells.
    return found or _labelled(labels, _from_labels(labels, _if_bare))


def without_fixes_in(shared: set[str], issues: pd.DataFrame, releases: Releases | None) -> pd.DataFrame:
    """A group's work period "19.12" is no later release of ours, so it must not lift a blocker from 1.3."""
    matcher = Matcher([version for version, _ in releases or ()], shared)
    is_foreign = issues["fix_versions"].isin([name for name in shared if not matcher.same(name)])
    return issues.assign(fix_versions=issues["fix_versions"].mask(is_foreign))


def after_prefix(labels: pd.Series, prefixes: list[str], column: str) -> pd.Series:
    """What follows one of the prefixes, in labels such as "area/ui" and "affects: 2.1"."""
    # "version-control" names no version, and "v2.0" does.
    gap = r"(?:\s*[:/=]|[\s_-]*(?=v?\d))" if column.endswith("versions") else r"\s*[:/=\s-]"
    longest_first = sorted(prefixes, key=len, reverse=True)
    starts = [re.escape(word) + (gap if word[-1].isalnum() else "") for word in longest_first]
    pattern = re.compile(rf"(?:{'|'.join(starts)})[:/=\s]*(.+)", re.IGNORECASE)
    return _from_labels(labels, lambda label: match[1] if (match := pattern.fullmatch(label)) else None)


def _from_labels(labels: pd.Series, value_of: Callable[[str], str | None]) -> pd.Series:
    def values(joined: str) -> str | None:
        return LIST_SEPARATOR.join(filter(None, map(value_of, joined.split(LIST_SEPARATOR)))) or None

    return each(labels, values)


def _labelled(labels: pd.Series, versions: pd.Series) -> list[VersionColumn]:
    if versions.isna().all():
        return []
    row = versions.dropna().index[-1]
    version = versions[row].split(LIST_SEPARATOR)[0]
    naming = [label for label in labels[row].split(LIST_SEPARATOR) if label.endswith(version)]
    example = min(naming, key=lambda label: contains(label, "version_words", "other"))
    return [VersionColumn(f"labels such as {quoted(example)}", versions)]


def _if_found(label: str) -> str | None:
    if (match := _LABEL.fullmatch(label)) and contains(match["prefix"], "version_words", "found"):
        return None if contains(label, "version_words", "other") else match["version"]
    return None


def _if_bare(label: str) -> str | None:
    return label if (match := _LABEL.fullmatch(label)) and not match["prefix"] else None


def _answered(issues: pd.DataFrame, wanted: str) -> list[tuple[str, pd.Series]]:
    """The versions under each of the commonest fields, or questions."""
    by_name: dict[str, dict[object, str]] = defaultdict(dict)
    for row, answers in issues["answers"].dropna().items():
        for kind, name, version in json.loads(answers):
            if kind == wanted:
                by_name[name][row] = version
    names = sorted(by_name, key=lambda name: -len(by_name[name]))[:50]
    return [(name, pd.Series(by_name[name], issues.index, dtype="str")) for name in names]


def _names_the_product(question: str, source: TrackerSettings) -> bool:
    """A form asks for the versions of other things too."""
    subject = "".join(subject_of(question))
    return says_found_in(question) or subject in ("", key(source.project.rpartition("/")[2]))


def _are_releases(versions: pd.Series, releases: Releases) -> bool:
    matcher = Matcher([version for version, _ in releases], versions.unique())
    listed = [version for version in versions.unique() if matcher.meant_by(version)]
    return len(listed) >= _LISTED_VERSIONS and bool(versions.isin(listed).mean() >= _LISTED_SHARE)
