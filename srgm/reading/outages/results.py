"""What a monitor's results say: in words, as 1 or 0, as true or false, or as HTTP codes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from srgm.reading.names import split_brackets
from srgm.reading.vocabulary import contains, is_blank, key, meaning, terms, words, yes_or_no

_CODE = re.compile(r"(?i)(?:http[ _/-]?)?([1-5]\d\d|0+|-1)(?:\.0)?(?: [a-z ]+)?")
_STATES = {"up": "up", "ok": "up", "degraded": "degraded", "down": "down", "failed": "down"}
_STATES |= {"paused": "paused", "maintenance": "maintenance"}
# Uptime Kuma numbers its states, and is known by two other columns.
_KUMA_COLUMNS, _KUMA_STATES = {"msg", "ping"}, {"2": "paused", "3": "maintenance"}


class Results(NamedTuple):
    """A column of results."""

    at: int
    form: Literal["words", "flags", "inverted flags", "codes"]
    is_headed: bool
    """Whether its heading is one for results. Without, it may be a monitor's name."""
    is_plain: bool
    """Whether only a monitor writes so. "OK" and "Failed" are also said of tests and tickets."""
    own: Mapping[str, str]
    """The states that the user or the monitor's maker gave to some results."""

    @property
    def rank(self) -> tuple[bool, ...]:
        """A monitor's own verdict comes before the code that it got."""
        return not self.is_headed, self.form == "codes", not self.is_plain, self.form != "words"

    def state(self, text: str) -> str | None:
        """ "up", "degraded", "down", "paused" or "maintenance", or None for a result that is not known."""
        if key(text) in self.own:
            return self.own[key(text)]
        if not text or is_blank(text):
            # A probe that has no code got no answer.
            return "down" if self.form == "codes" else "paused"
        if self.form.endswith("flags") and (flag := _flag(text)):
            return "up" if (flag == "yes") == (self.form == "flags") else "down"
        if (code := _CODE.fullmatch(text)) and (self.form == "codes" or len(code[1]) == 3):
            return "up" if 200 <= int(code[1]) < 400 else "down"
        return _STATES.get(_said(text) or "")


def find_results(names: Sequence[str], texts: Sequence[list[str]], own: Mapping[str, str]) -> list[Results]:
    """The columns of results among those with these headings and first values, the surest first."""
    maker = _KUMA_STATES if set(map(key, names)) >= _KUMA_COLUMNS else {}
    own = maker | {key(text): state for text, state in own.items()}
    found = (_results(at, name, Counter(texts[at]), own) for at, name in enumerate(names) if texts[at])
    return sorted(filter(None, found), key=lambda it: it.rank)


def heading_of(name: str) -> str | None:
    """The entry of `result_columns` for "Status", "HTTP code" or "api_ok"."""
    last = meaning("result_columns", "".join(words(name)[-1:]))
    return meaning("result_columns", split_brackets(name)[0]) or (last if last == "up" else None)


def _results(at: int, name: str, texts: Counter[str], own: Mapping[str, str]) -> Results | None:
    heading, usual, most = heading_of(name), texts.most_common(1)[0][0], 0.8 * texts.total()
    flags = sum(texts[text] for text in texts if _flag(text) or (text.isdigit() and text in own))
    if heading != "code" and flags > most:
        if heading in ("up", "down"):
            return Results(at, "flags" if heading == "up" else "inverted flags", True, True, own)
        # Mostly zeros may as well be exit codes, and nothing but ones may be the monitor's number.
        if _flag(usual) == "yes" and (heading or "no" in map(_flag, texts)):
            return Results(at, "flags", bool(heading), False, own)
        return Results(at, "words", True, False, own) if heading else None
    are_codes = 2 * sum(texts[text] for text in texts if _CODE.fullmatch(text)) > texts.total()
    has_200 = any(it.startswith("200") for it in (texts if heading else [usual]))
    if are_codes and (heading == "code" or has_200):
        return Results(at, "codes", bool(heading), bool(heading), own)
    said = Counter[str | None]()
    for text, count in texts.items():
        said[own.get(key(text)) or _said(text)] += count
    is_plain = bool(said["up"] or said["down"])
    is_known = said.total() - said[None] > (0.5 * texts.total() if heading and is_plain else most)
    if is_known and (is_plain or said["ok"]):
        return Results(at, "words", bool(heading), is_plain, own)
    return None


def _flag(text: str) -> str | None:
    return yes_or_no({"t": "1", "f": "0"}.get(text, text.removesuffix(".0"))) if text != "-1" else None


def _said(text: str) -> str | None:
    """The entry of `outage_words` for "UP", "Down (timeout)", "Not OK" or "Connection refused"."""
    text = text[:200]
    for part in (text, re.split(r"[:(,;]|\s[-–]\s", text)[0]):
        if (found := meaning("outage_words", part)) in _STATES:
            return found
    first, *rest = words(text) or ("",)
    if (found := meaning("outage_words", first)) in ("up", "down") and all(map(str.isdigit, rest[:1])):
        return found
    if first in terms("types", "negation"):
        return "down" if meaning("outage_words", " ".join(rest)) in ("up", "ok") else None
    return "failed" if contains(text, "outage_words", "symptom") else None
