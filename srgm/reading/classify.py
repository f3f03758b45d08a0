"""Which rows are faults, and how severe. A row's answer never depends on the other rows."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

import pandas as pd

from srgm.data.table import LIST_SEPARATOR, SERIOUS, SEVERITIES
from srgm.reading.options import Rules
from srgm.reading.table import each
from srgm.reading.vocabulary import contains, is_blank, key, meaning, terms, words

# Marks a tracker's id for an option whose name is not known. Its number is no rank.
ID_MARK = "#"

_READS = ["title", "type", "labels", "severity_original", "priority", "resolution", "state", "excluded_as"]
# "[Bug] It breaks" and "Bug: it breaks", as issue templates write titles.
_TITLE_TAG = re.compile(r"[^\w\[【(]{0,4}(?:[\[【(]([^\]】)]{1,24})[\]】)]|([^:：]{1,12})[:：])")


def classify(rows: pd.DataFrame, rules: Rules, *, every_row_is_bug: bool = False) -> pd.DataFrame:
    """The rows with `excluded_as` and `severity` filled in. Exclusions already there are kept.

    With `every_row_is_bug`, a row needs no mark as a bug, and only one marked as something else is left out.
    """
    texts = rows.reindex(columns=_READS).astype("str")
    # A reopened defect can keep the resolution that it was wrongly closed with.
    excluded = _outcomes(texts, rules).mask(texts["state"] == "open")
    excluded = excluded.where(_is_bug(texts, rules, every_row_is_bug), "other_type")
    excluded = excluded.mask(each(texts["type"], type_of) == "pull_request", "pull_request")
    return rows.assign(excluded_as=texts["excluded_as"].fillna(excluded), **_severities(texts, rules))


def is_marked(rows: pd.DataFrame) -> pd.Series:
    """Which rows a label or the title marks as bugs."""
    # A title that begins "Error:" quotes a message, so only the word for a bug will do.
    tagged = each(title_tags(rows), key).isin({*terms("types", "bug_word"), "bugreport"})
    return tagged | each(rows["labels"], lambda text: "bug" in map(type_of, _labels(text)), bool)


def title_tags(rows: pd.DataFrame) -> pd.Series:
    """The tag at the head of each title, in the rows that have no type to go by."""
    titles = rows["title"].where(_is_untyped(rows))
    return each(titles, lambda title: (tag := _TITLE_TAG.match(title)) and (tag[1] or tag[2]))


@lru_cache(maxsize=4096)
def type_of(text: str) -> str | None:
    """What a type or label marks: "bug", "other", "pull_request", "generic", "kind" or nothing known."""
    known = meaning("types", text) or meaning("types", _without_prefix(text, "type_prefix"))
    if known not in (None, "negation"):
        return "bug" if known == "bug_word" else known
    is_bug = contains(text, "types", "bug_word") and not contains(text, "types", "negation")
    return "bug" if is_bug else None


@lru_cache(maxsize=4096)
def outcome_of(text: str) -> str | None:
    """Whether a resolution, state or label means "duplicate" or "invalid"."""
    if re.match(r"(?i)duplicate of\b", text):
        return "duplicate"
    found = meaning("resolutions", text) or meaning("resolutions", _without_prefix(text, "resolution_prefix"))
    return None if found == "none" else found


def severity_of(text: str) -> str | None:
    """The severity of "Major", "severity::2", "2 - High" or "High (P1)". A word outranks a number."""
    if text.startswith(ID_MARK) and text[1:].isdecimal():
        return None
    bare = _without_prefix(text, "severity_prefix")
    if found := meaning("severities", text) or meaning("severities", bare):
        return found
    said = [(word, clause) for clause in map(words, re.split(r"[,;:/()]|\s[-–]\s", text)) for word in clause]
    for word, clause in sorted(said[:4], key=lambda entry: not entry[0].isalpha()):
        if found := meaning("severities", word):
            before, after = set(clause[: clause.index(word)]), set(clause[clause.index(word) :])
            if before & terms("types", "negation") or after & terms("values", "not_after"):
                # "Not critical" is major at the worst. "Not minor" could be anything.
                return "major" if found in SERIOUS else None
            return found
    return None


def _is_untyped(rows: pd.DataFrame) -> pd.Series:
    return ~each(rows["type"], lambda text: type_of(text) != "generic", bool)


def _is_bug(rows: pd.DataFrame, rules: Rules, every_row_is_bug: bool) -> pd.Series:
    kinds = each(rows["type"], type_of)
    if rules.bug_types is not None:
        chosen = _listed(rules.bug_types)
        labelled = each(rows["labels"], lambda text: any(map(chosen, _labels(text))), bool)
        named = each(rows["type"], chosen, bool) | each(title_tags(rows), chosen, bool)
        return named | labelled | ("*" in rules.bug_types)
    if every_row_is_bug:
        # Bugzilla and Mantis file a wish as a severity.
        is_wish = each(rows["severity_original"], type_of) == "other"
        return (kinds == "bug") | ~(is_wish | (kinds == "other"))
    return (kinds == "bug") | (_is_untyped(rows) & is_marked(rows))


def _outcomes(rows: pd.DataFrame, rules: Rules) -> pd.Series:
    ignored = _listed(rules.ignore_resolutions or ())

    def outcome(text: str) -> str | None:
        if rules.ignore_resolutions is None:
            return outcome_of(text)
        return (outcome_of(text) or "invalid") if ignored(text) else None

    labelled = each(rows["labels"], lambda text: next(filter(None, map(outcome, _labels(text))), None))
    return each(rows["resolution"], outcome).fillna(each(rows["state"], outcome)).fillna(labelled)


def _severities(rows: pd.DataFrame, rules: Rules) -> dict[str, pd.Series]:
    """Each row's `severity`, and as `severity_original` the value or label that it came from."""
    own = {key(text): severity for text, severity in rules.severity_map.items()}

    def of_value(text: str) -> str:
        # A column of whole numbers with a hole in it is often saved with decimals.
        text = text if key(text) in own else re.sub(r"^(\d)[.,]0+$", r"\1", text)
        if key(text) in own or LIST_SEPARATOR not in text:
            return own.get(key(text)) or severity_of(text) or "unknown"
        # Of several, the worst stands. One that cannot be placed may be the worst.
        levels = set(map(of_value, _labels(text)))
        is_open = "unknown" in levels and "blocker" not in levels
        return "unknown" if is_open else min(levels, key=SEVERITIES.index)

    def worst_label(text: str) -> str | None:
        rated = [label for label in _labels(text) if key(label) in own or _is_severity_label(label)]
        return min(rated, key=lambda label: SEVERITIES.index(of_value(label)), default=None)

    original = rows["severity_original"]
    original = original.mask(each(original, lambda text: is_blank(text) and key(text) not in own, bool))
    labels = each(rows["labels"], worst_label)
    # Whatever says "blocker" stands. A priority's bare number is not on the severity's scale.
    for other in (labels, rows["priority"].mask(rows["priority"].str.isdecimal())):
        is_worse = (each(other, of_value) == "blocker") & (each(original, of_value) != "blocker")
        original = original.mask(is_worse, other)
    original = original.fillna(labels)
    return {"severity_original": original, "severity": each(original, of_value).fillna("unknown")}


def _is_severity_label(label: str) -> bool:
    """Most labels are about something else, so "text" or "2" needs a prefix to be a severity."""
    is_said = _without_prefix(label, "severity_prefix") != label or contains(label, "columns", "priority")
    if is_said or re.fullmatch(r"(p|s|sev)\d", "".join(words(label)[:1])):
        return severity_of(label) is not None
    # "release-blocker" and "blocks 2.1" are about the release; "ad-blocker" and "blocking" are not.
    parts = {word for word in words(label) if not re.fullmatch(r"v?\d+", word)}
    rest = parts - terms("values", "blocked_thing")
    blocks_it = len(words(label)) > 1 and bool(rest) and rest <= terms("values", "blocks")
    return blocks_it or key(label) in (*SEVERITIES[:-1], "releaseblocker", "showstopper", "urgent")


def _listed(chosen: Iterable[str]) -> Callable[[str], bool]:
    keys = {key(text) for text in chosen}
    return lambda text: key(text) in keys


def _labels(text: str) -> list[str]:
    return [label.strip() for label in text.split(LIST_SEPARATOR)]


def _without_prefix(text: str, prefixes: str) -> str:
    first, *rest = words(text) or ("",)
    return " ".join(rest) if rest and first in terms("values", prefixes) else text
