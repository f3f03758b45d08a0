"""Which rows are faults, and how severe. A row's answer never depends on the other rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from srgm.data.table import LIST_SEPARATOR, SEVERITIES
from srgm.reading.coded import Coded, Mask, arrow_texts
from srgm.reading.rules import Rules
from srgm.reading.vocabulary import contains, is_blank, key, meaning, meanings, terms, words

# Marks a tracker's id for an option whose name is not known. Its number is no rank.
ID_MARK = "#"

_READS = ("type", "labels", "severity_original", "priority", "resolution", "state", "excluded_as")
# "[Bug] It breaks" and "Bug: it breaks", as issue templates write titles.
_TITLE_TAG = r"^[^\pL\pN\[【(]{0,4}(?:[\[【(](?P<inside>[^\]】)]{1,24})[\]】)]|(?P<before>[^:：]{1,12})[:：])"


def classify(rows: pd.DataFrame, rules: Rules, *, every_row_is_bug: bool = False) -> pd.DataFrame:
    """The rows with `excluded_as` and `severity` filled in. Exclusions already there are kept.

    It reads `title` and the columns in `_READS`, where present.
    With `every_row_is_bug`, a row needs no mark as a bug, and only one marked as something else is left out.
    """
    nothing = Coded.empty(len(rows))
    coded = {name: Coded.of(rows[name]) if name in rows else nothing for name in _READS}
    coded["title_tag"] = title_tags(rows["title"], coded["type"]) if "title" in rows else nothing
    found = {"excluded_as": exclusions(coded, rules, every_row_is_bug), **severities(coded, rules)}
    return rows.assign(**{name: values.series(rows.index) for name, values in found.items()})


def exclusions(rows: Mapping[str, Coded], rules: Rules, every_row_is_bug: bool) -> Coded:
    """Why each row is no fault, if it is none."""
    excluded = rows["excluded_as"].otherwise("pull_request", rows["type"].map(type_of).among("pull_request"))
    excluded = excluded.otherwise("other_type", ~_is_bug(rows, rules, every_row_is_bug))
    # A reopened defect can keep the resolution that it was wrongly closed with.
    return excluded.otherwise(_outcomes(rows, rules), ~rows["state"].among("open"))


def severities(rows: Mapping[str, Coded], rules: Rules) -> dict[str, Coded]:
    """Each row's `severity`, and as `severity_original` the value or label that it came from."""
    own = {key(text): severity for text, severity in rules.severity_map.items()}

    def of_value(text: str) -> str:
        # A column of whole numbers with a hole in it is often saved with decimals.
        text = text if key(text) in own else re.sub(r"^(\d)[.,]0+$", r"\1", text)
        if key(text) in own or LIST_SEPARATOR not in text:
            return own.get(key(text)) or severity_of(text) or "unknown"
        # Of several, the worst stands. One that cannot be placed may be the worst.
        each = set(map(of_value, _labels(text)))
        return "unknown" if "unknown" in each and "blocker" not in each else min(each, key=SEVERITIES.index)

    def worst_label(text: str) -> str | None:
        rated = [label for label in _labels(text) if key(label) in own or _is_severity_label(label)]
        return min(rated, key=lambda label: SEVERITIES.index(of_value(label)), default=None)

    original = rows["severity_original"].map(
        lambda text: text if key(text) in own or not is_blank(text) else None
    )
    labels = rows["labels"].map(worst_label)
    # Whatever says "blocker" stands. A priority's bare number is not on the severity's scale.
    for other in (labels, rows["priority"].map(lambda text: None if text.isdecimal() else text)):
        blocking = other.map(lambda text: text if of_value(text) == "blocker" else None)
        is_milder = ~original.test(lambda text: of_value(text) == "blocker")
        original = blocking.where(is_milder).otherwise(original)
    original = original.otherwise(labels)
    return {"severity_original": original, "severity": original.map(of_value).otherwise("unknown")}


def is_marked(rows: Mapping[str, Coded]) -> Mask:
    """Which rows a label or the title marks as bugs."""
    labelled = rows["labels"].test(lambda text: "bug" in map(type_of, _labels(text)))
    # A title that begins "Error:" quotes a message, so only the word for a bug will do.
    return labelled | rows["title_tag"].test(
        lambda tag: "bug_word" in meanings("types", tag) or key(tag) == "bugreport"
    )


@lru_cache(maxsize=4096)
def type_of(text: str) -> str | None:
    """What a type or label marks: "bug", "other", "pull_request", "generic", "kind" or nothing known."""
    known = meaning("types", text) or meaning("types", _without_prefix(text, "type_prefix"))
    if known in ("bug", "bug_word"):
        return "bug"
    if known is not None and known != "negation":
        return known
    if contains(text, "types", "bug_word") and not contains(text, "types", "negation"):
        return "bug"
    return None


@lru_cache(maxsize=4096)
def outcome_of(text: str) -> str | None:
    """Whether a resolution, state or label means "duplicate" or "invalid"."""
    if re.match(r"(?i)duplicate of\b", text):
        return "duplicate"
    found = meaning("resolutions", text) or meaning("resolutions", _without_prefix(text, "resolution_prefix"))
    return None if found == "none" else found


def title_tags(titles: pd.Series, types: Coded) -> Coded:
    """The tag at the head of each title, in the rows that have no type to go by."""
    untyped = _is_untyped(types)
    if not untyped.any():
        return Coded.empty(len(types))
    parts = pc.extract_regex(arrow_texts(titles), _TITLE_TAG).flatten()
    return Coded.of(pc.binary_join_element_wise(*parts, pa.scalar("", pa.large_string()))).where(untyped)


def _is_untyped(types: Coded) -> Mask:
    return ~types.test(lambda text: type_of(text) != "generic")


def _is_bug(rows: Mapping[str, Coded], rules: Rules, every_row_is_bug: bool) -> Mask:
    kinds = rows["type"].map(type_of)
    if rules.bug_types is not None:
        chosen = _listed(rules.bug_types)
        labelled = rows["labels"].test(lambda text: any(map(chosen, _labels(text))))
        return (
            rows["type"].test(chosen) | labelled | rows["title_tag"].test(chosen) | ("*" in rules.bug_types)
        )
    if every_row_is_bug:
        # Bugzilla and Mantis file a wish as a severity.
        is_wish = rows["severity_original"].map(type_of).among("other")
        return kinds.among("bug") | ~(is_wish | kinds.among("other"))
    untyped = _is_untyped(rows["type"])
    return kinds.among("bug") | (untyped & is_marked(rows) if untyped.any() else untyped)


def _outcomes(rows: Mapping[str, Coded], rules: Rules) -> Coded:
    ignored = _listed(rules.ignore_resolutions or ())

    def outcome(text: str) -> str | None:
        if rules.ignore_resolutions is None:
            return outcome_of(text)
        return (outcome_of(text) or "invalid") if ignored(text) else None

    labelled = rows["labels"].map(lambda text: next(filter(None, map(outcome, _labels(text))), None))
    return rows["resolution"].map(outcome).otherwise(rows["state"].map(outcome)).otherwise(labelled)


def severity_of(text: str) -> str | None:
    """The severity of "Major", "severity::2", "2 - High" or "High (P1)". A word outranks a number."""
    if text.startswith(ID_MARK) and text[1:].isdecimal():
        return None
    parts = sorted(words(text)[:4], key=lambda word: not word.isalpha())
    if contains(text, "types", "negation"):
        parts = []
    found = (meaning("severities", part) for part in [text, _without_prefix(text, "severity_prefix"), *parts])
    return next(filter(None, found), None)


def _is_severity_label(label: str) -> bool:
    """Most labels are about something else, so "text" or "2" needs a prefix to be a severity."""
    if _without_prefix(label, "severity_prefix") != label or contains(label, "columns", "priority"):
        return severity_of(label) is not None
    first = "".join(words(label)[:1])
    if re.fullmatch(r"(p|s|sev)\d", first):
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
