"""What a column's name says that it may hold."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache

from srgm.reading.vocabulary import contains, entries, key, meaning, meanings, terms, words


class Match(IntEnum):
    """How a name was recognised, the surest way first."""

    EXACT = 0
    CUSTOM_FIELD = 1
    IN_PART = 2
    FALLBACK = 3


Rank = tuple[Match, int]

PERIODS = frozenset(["day", "week", "month", "year", "period"])

_BRACKETS = re.compile(r"(.+?)\s*[(\[](.*)[)\]]\W*", re.DOTALL)
# What APIs and data frames put around a name: fields.status.name, System.State, Labels.1.
_WRAPPING = re.compile(r"(?i)^(fields\.)?(system\.|microsoft\.vsts\.\w+\.|custom\.|cf_)?|\.name$|\.\d+$")
_LONGEST_NAME = 120
_LEGEND = re.compile(r"(?<![^\W_])([A-Za-z]?\d|[A-Z]) ?[-=:–] ?(?=[^\W\d_])")
_LONGEST_LEGEND = 600


@lru_cache(maxsize=4096)
def log_fields(name: str) -> dict[str, Rank]:
    """The fields of a defect log that a column may hold."""
    name = _LEGEND.split(unicodedata.normalize("NFKC", name))[0].strip(" \n:-([") if legend(name) else name
    if not 0 < len(name) <= _LONGEST_NAME:
        return {}
    outer, inner = split_brackets(name)
    if key(outer) in terms("values", "custom_field"):
        return _ranked("columns", Match.CUSTOM_FIELD, inner, *_plainer(inner))
    spellings = (name, *_plainer(name))
    return (
        _ranked("columns", Match.EXACT, *spellings)
        or _ranked("fallback_columns", Match.FALLBACK, *spellings)
        or _ranked("columns", Match.IN_PART, *re.split(r"\s*[/\n|]\s*", name))
        or _date_field(name)
    )


@lru_cache(maxsize=4096)
def outage_fields(name: str) -> dict[str, Rank]:
    """The fields of an outage log that a column may hold."""
    is_name = 0 < len(name) <= _LONGEST_NAME
    return _ranked("outage_columns", Match.EXACT, name, *_plainer(name)) if is_name else {}


@lru_cache(maxsize=4096)
def series_role(name: str) -> str | None:
    """What a column holds if the table is a failure series."""
    if not 0 < len(name) <= _LONGEST_NAME:
        return None
    found = (meaning("series_columns", spelling) for spelling in (name, *_plainer(name)))
    role = next(filter(None, found), None)
    return "gaps" if role in (None, "faults") and "gaps" in topics(name) else role


@lru_cache(maxsize=4096)
def topics(name: str) -> frozenset[str]:
    """What the words of a heading are about: the entries of `series_words`, "total" and "severity"."""
    if len(name) > _LONGEST_NAME:
        return frozenset()
    found = {entry for entry in entries("series_words") if contains(name, "series_words", entry)}
    found |= {"total"} if contains(name, "values", "total") else set()
    found |= {"rate"} if "%" in name else set()
    if "fault" in found and found & {"count", "found", "cumulative", "total"}:
        found.add("faults")
    if any(meaning("severities", part) for part in (name, *words(name)) if not part.isdigit()):
        found.add("severity")
    return frozenset(found)


def legend(name: str) -> dict[str, str]:
    """The scale that a heading such as "Priority (1 = blocks release, 2 = high)" explains."""
    _, *parts = _LEGEND.split(unicodedata.normalize("NFKC", name[:_LONGEST_LEGEND]))
    texts = (text.strip(" \n,;/|)]") for text in parts[1::2])
    return dict(zip(parts[::2], texts, strict=True)) if len(parts) > 2 else {}


def is_known(name: str) -> bool:
    """Whether a text reads as a heading."""
    if outage_fields(name).keys() & {"started_at", "ended_at"} and not meaning("states", name):
        return True
    return bool(log_fields(name) or series_role(name) or topics(name) >= {"faults", "found"})


def is_named(name: str, field: str) -> bool:
    """Whether a tracker's field is plainly called so, in any language that we know."""
    return field in (found := log_fields(name)) and found[field][0] == Match.EXACT


def are_a_status_pages(names: list[str]) -> bool:
    """Whether these are the fields of a status page's incidents."""
    return sum(meaning("outage_words", name) == "status_page" for name in names) > 1


def is_about_something_else(name: str) -> bool:
    """Whether a date is none of a defect's own: a deadline, say, or with a dotted name a milestone's."""
    return bool(re.search(r"\w\.\w", name)) or len(words(name)) > 5 or contains(name, "date_words", "other")


def plain_name(name: str) -> str:
    """The key that the repeats of a column share."""
    return key(_WRAPPING.sub("", name))


def split_brackets(name: str) -> tuple[str, str]:
    """The two parts of "Created At (UTC)". The second is empty if there are no brackets."""
    match = _BRACKETS.fullmatch(unicodedata.normalize("NFKC", name).strip())
    return (match[1], match[2]) if match else (name, "")


def _plainer(name: str) -> list[str]:
    """The name without its wrapping, its brackets, then its unit."""
    bare = _WRAPPING.sub("", name)
    spellings = [bare, split_brackets(bare)[0]]
    *first, last = words(bare) or ("",)
    if first and (meaning("units", last) or last in ("utc", "gmt")):
        spellings.append(" ".join(first[:-1] if first[-1] == "in" else first))
    return spellings


def _ranked(table: str, match: Match, *spellings: str) -> dict[str, Rank]:
    found = next(filter(None, (meanings(table, spelling) for spelling in spellings if spelling)), {})
    return {field: (match, place) for field, place in found.items()}


def _date_field(name: str) -> dict[str, Rank]:
    """A name such as "Defect Logged Date"."""
    if is_about_something_else(name):
        return {}
    fields = [it for it in ("updated_at", "closed_at", "opened_at") if contains(name, "date_words", it)]
    return dict.fromkeys(fields[:1], (Match.IN_PART, 0))
