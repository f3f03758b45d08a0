"""What trackers and people call columns, types, states and severities: one TOML file a language.

en.toml explains the tables. Terms are compared by `key`, so case, accents and punctuation do not matter.
"""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from itertools import accumulate

_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
# Chinese, Japanese and Korean join words without spaces.
_UNSPACED = re.compile("[\u3040-\u9fff\uac00-\ud7af]")


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a text, in lower case and without accents."""
    text = _CAMEL_HUMP.sub(" ", text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)))
    return tuple(_WORD.findall(text.casefold().replace("ı", "i")))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """The form in which terms are compared. A text of symbols alone, such as #, stays as it is."""
    return "".join(words(text)) or unicodedata.normalize("NFKC", text).strip()


def meanings(table: str, text: str) -> dict[str, int]:
    """What a text can mean in a table, each with its place in that list: lower is surer."""
    return _index(table).get(key(text), {})


def meaning(table: str, text: str) -> str | None:
    """What a text means in a table, if it is there."""
    return next(iter(meanings(table, text)), None)


@cache
def terms(table: str, entry: str) -> frozenset[str]:
    """The keys of one entry's terms, in all languages."""
    return frozenset(term for term, entries in _index(table).items() if entry in entries)


@cache
def entries(table: str) -> frozenset[str]:
    """The names of a table's entries."""
    return frozenset(_languages()[0][table])


def is_blank(text: str) -> bool:
    """Whether a text is a placeholder for no value, such as "---" or "None"."""
    return key(text) in terms("values", "blank")


def yes_or_no(text: str) -> str | None:
    return next((answer for answer in ("yes", "no") if key(text) in terms("values", answer)), None)


def contains(text: str, table: str, entry: str) -> bool:
    """Whether a term of the entry is among the words of a text."""
    whole, stems = _whole_and_stems(table, entry)
    runs, tails = _runs_of_words(text)
    return not whole.isdisjoint(runs) or any(tail.startswith(stems) for tail in tails)


@cache
def _whole_and_stems(table: str, entry: str) -> tuple[frozenset[str], tuple[str, ...]]:
    stems = {term for term in terms(table, entry) if term.endswith("*")}
    return terms(table, entry) - stems, tuple(stem[:-1] for stem in stems)


@lru_cache(maxsize=256)
def _runs_of_words(text: str) -> tuple[frozenset[str], list[str]]:
    """Every run of neighbouring words as a key, and the runs that reach the end."""
    parts = words(text)[:12]
    if _UNSPACED.search(text):
        parts = tuple(re.findall(rf"{_UNSPACED.pattern}|[a-z0-9]+", " ".join(parts)))[:24]
    tails = [parts[at:] for at in range(len(parts))]
    return frozenset(run for tail in tails for run in accumulate(tail)), list(map("".join, tails))


@cache
def _index(table: str) -> dict[str, dict[str, int]]:
    index: dict[str, dict[str, int]] = {}
    for language in _languages():
        for entry, listed in language.get(table, {}).items():
            for place, term in enumerate(listed.split(",")):
                index.setdefault(key(term) + "*" * term.endswith("*"), {}).setdefault(entry, place)
    return index


@cache
def _languages() -> list[dict[str, dict[str, str]]]:
    """English comes first, so that its meaning of a shared word wins."""
    found = [file for file in files(__name__).iterdir() if file.name.endswith(".toml")]
    found.sort(key=lambda file: (file.name != "en.toml", file.name))
    return [tomllib.loads(file.read_text(encoding="utf-8")) for file in found]
