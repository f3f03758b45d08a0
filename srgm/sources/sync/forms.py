"""The answers in an issue's body, without what its template left there."""

import re

from srgm.reading.vocabulary import contains, key, words

_LONGEST_BODY = 20_000
_MARK = r"(?:e\.g\b|eg\b[.:]|ex[.:]|for example|for instance|example:|such as)"
# Comments, unticked boxes, the boxes of ticked ones, and examples: to their bracket, or the line's end.
_TEMPLATE = re.compile(
    rf"<!--(?s:.*?-->|.*)|^ *[-*+] \[ \].*|^ *[-*+] \[x\]|[(\[<] *{_MARK}[^)\]>\n]*[)\]>]|\b{_MARK}[^*\n]*",
    re.IGNORECASE | re.MULTILINE,
)
_QUESTION = re.compile(
    r"#{1,6} +(?P<heading>.{1,120})|(?:[-*] )?\*\*(?P<bold>[^*]{1,120})\*\*:?(?P<after>.*)"
    r"|(?:[-*] )?(?P<label>[^:]{1,60}):(?P<value>.*)"
)
_VERSION = re.compile(
    r"(?i)(?<![\w.])v?\d{1,9}(?:\.(?:\d{1,9}|x)){1,3}(?:[-.]?(?:alpha|beta|rc|pre|dev)[.\d]*)?"
)
_FILLER = frozenset(words("what which of are you using do use did is the your running a in on this"))
# What else has a version in a bug report.
_OTHER_THINGS = frozenset(
    words("browser os system platform device package name dependency plugin library image runtime")
    + words("chrome firefox safari edge windows macos ios android linux ubuntu debian python node java php")
)


def form_answers(body: str | None, product: str = "") -> dict[str, str]:
    """The first line of each answer, under its question. Another thing's "Version" gets that thing's name."""
    answers: dict[str, str] = {}
    waiting, before, is_fenced = None, "", False
    for raw in _TEMPLATE.sub("", (body or "")[:_LONGEST_BODY]).splitlines():
        line = raw.strip()
        if not line or line.startswith(("```", "~~~")):
            is_fenced ^= (line.count("```") + line.count("~~~")) % 2 == 1
            continue
        found, question, answer = _QUESTION.fullmatch(line), "", line
        if found:
            question = (found["heading"] or found["bold"] or found["label"]).strip(" *:")
            answer = (found["after"] or found["value"] or "").strip(" *:")
            is_pasted = is_fenced or raw.startswith(("    ", "\t"))
            if not subject_of(question) and (is_pasted or not found["heading"]):
                owner = _owner(before, product) or "Pasted" * is_pasted
                question = question if owner in ("", product) else f"{owner} {question}"
            if answer:
                answers.setdefault(question, answer)
        # "shop: 2.1" can answer a heading, but under an empty "Version:" it is the next question.
        is_next = waiting and found and waiting[1] in ("value", found.lastgroup)
        if waiting and answer and line != "_No response_" and not is_next:
            answers.setdefault(waiting[0], line)
        waiting, before = (question, found.lastgroup) if found and not answer else None, line
    return answers


def version_in(answer: str, product: str = "") -> str | None:
    """The first that does not follow the name of something else, as in "Python 3.12"."""
    for found in _VERSION.finditer(answer):
        if not _other_things(subject_of(answer[: found.start()][-40:].lower())[-1:], product):
            return found[0]
    return None


def subject_of(question: str) -> tuple[str, ...]:
    """The words that say whose version is meant."""
    said = (word for word in words(question) if word not in _FILLER)
    return tuple(word for word in said if not contains(word, "version_words", "version"))


def _owner(line: str, product: str) -> str:
    """What a line such as "Browser: Firefox" introduces, if it lacks a version that the next may give."""
    things = _other_things(words(line.partition(":")[0].lower())[:3], product)
    if not things or re.search(r"\b\d", line):
        return ""
    return product if product and key(line).endswith(key(product)) else things[0].capitalize()


def _other_things(said: tuple[str, ...], product: str) -> list[str]:
    return [word for word in said if word in _OTHER_THINGS and word not in words(product)]
