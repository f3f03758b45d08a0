"""Scales that a heading explains, as in "Priority (1 = blocks release, 2 = high, 3 = low)"."""

from __future__ import annotations

import numpy as np

from srgm.data.table import SEVERITIES
from srgm.reading.classify import severity_of
from srgm.reading.rules import Rules
from srgm.reading.vocabulary import key, meaning


def with_scales(rules: Rules, severities: dict[str, str], states: dict[str, str]) -> Rules:
    """The rules with what the legends add to them. A step that cannot be placed is never guessed."""
    scale = {value: severity_of(text) or "unknown" for value, text in severities.items()}
    ranks = {
        int(value): SEVERITIES.index(level)
        for value, level in scale.items()
        if value.isdecimal() and level != "unknown"
    }
    # "1 = highest, 5 = lowest" leaves the steps between them unsaid.
    for step in range(min(ranks, default=0), max(ranks, default=0)):
        rank = np.interp(step, sorted(ranks), [ranks[value] for value in sorted(ranks)])
        scale.setdefault(str(step), SEVERITIES[int(np.ceil(rank))])
    given = {*map(key, rules.open_states), *map(key, rules.closed_states)}
    said = {value: meaning("states", text) for value, text in states.items() if key(value) not in given}
    return rules.model_copy(
        update={
            "severity_map": scale | rules.severity_map,
            "open_states": [*rules.open_states, *(value for value in said if said[value] == "open")],
            "closed_states": [*rules.closed_states, *(value for value in said if said[value] == "closed")],
        }
    )
