"""What earlier releases stored, in today's shape. No reader of the store has a fallback of its own."""

from typing import Any, Literal

Json = dict[str, Any]


def upgrade(kind: Literal["assessment", "history row"], stored: Json) -> Json:
    """The parsed JSON or row as this release writes it. One that is up to date comes back equal."""
    return {"assessment": _assessment, "history row": _history_row}[kind](stored)


def _assessment(stored: Json) -> Json:
    """Comes before `Assessment.model_validate`. A KeyError or a TypeError counts as a damaged file."""
    return stored


def _history_row(stored: Json) -> Json:
    """0.1 knew neither releases nor outages."""
    after_release = [f"after_release_{name}" for name in ("low", "median", "high", "usual", "seen")]
    return dict.fromkeys([*after_release, "kind", "outages", "hours_down"]) | stored
