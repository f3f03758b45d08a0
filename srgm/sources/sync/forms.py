"""Answers in an issue's body, as issue forms and templates write them. Only versions are kept."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from srgm.reading.names import is_named
from srgm.reading.vocabulary import contains, key
from srgm.sources.sync.api import text

_LONGEST_BODY = 20_000
_COMMENT = re.compile(r"<!--(?:.*?-->|.*)", re.DOTALL)
_QUESTION = re.compile(
    r"#{1,6} +(?P<heading>.{1,120})|\*\*(?P<bold>[^*]{1,120})\*\*:?(?P<after>.*)"
    r"|(?:[-*] )?(?P<label>[^:]{1,60}):(?P<value>.*)"
)
_VERSION = re.compile(
    r"(?i)(?<![\w.])v?\d{1,9}(?:\.(?:\d{1,9}|x)){1,3}(?:[-.]?(?:alpha|beta|rc|pre|dev)[.\d]*)?"
)


def form_answers(body: str | None) -> dict[str, str]:
    """The first line of each answer, under its question."""
    answers: dict[str, str] = {}
    waiting = None
    for line in _COMMENT.sub("", (body or "")[:_LONGEST_BODY]).splitlines():
        line = line.strip()
        if not line or line.startswith("```"):
            continue
        found = _QUESTION.fullmatch(line)
        if found:
            question = (found["heading"] or found["bold"] or found["label"]).strip(" *:")
            answer = (found["after"] or found["value"] or "").strip(" *:")
            if answer:
                answers.setdefault(question, answer)
        if found and not answer:
            waiting = question
        elif waiting and line != "_No response_":
            answers.setdefault(waiting, line)
            waiting = None
    return answers


def answer_to(answers: dict[str, str], question: str) -> str | None:
    answer = next((answers[asked] for asked in answers if key(asked) == key(question)), None)
    version = _VERSION.search(answer) if answer and asks_for_a_version(question) else None
    return version[0] if version else answer


def version_answers(fields: Iterable[tuple[str, Any]] = (), form: dict[str, str] | None = None) -> str | None:
    """As JSON, what may say where a bug was found: the kind of place, its name, and the version."""
    found = [("field", name, text(value)) for name, value in fields if says_found_in(name) and text(value)]
    for question, answer in (form or {}).items():
        if asks_for_a_version(question) and (version := _VERSION.search(answer)):
            found.append(("question", question, version[0]))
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
