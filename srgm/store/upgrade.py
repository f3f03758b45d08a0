"""What earlier releases stored, in today's shape. No reader of the store has a fallback of its own."""

from datetime import datetime
from typing import Any, Literal

Json = dict[str, Any]


def upgrade(kind: Literal["assessment", "history row"], stored: Json) -> Json:
    """The parsed JSON or row as this release writes it. One that is up to date comes back equal."""
    return {"assessment": _assessment, "history row": _history_row}[kind](stored)


def _assessment(stored: Json) -> Json:
    """Comes before `Assessment.model_validate`. A KeyError or a TypeError counts as a damaged file."""
    if reliability := stored.get("reliability"):
        # 0.1 kept neither the time observed nor the chances by date, and drew the bands' middles.
        span = [stored[end] for end in ("start", "as_of")]
        start, end = (
            datetime.fromisoformat(it).timestamp() / 86400 if isinstance(it, str) else it for it in span
        )
        filled = {
            f"{kind}_chances": reliability[f"{kind}_by_date"]["median"] for kind in ("operational", "testing")
        }
        stored = stored | {"reliability": {"observed": end - start, **filled, **reliability}}
    return stored


def _history_row(stored: Json) -> Json:
    """0.1 knew neither releases nor outages, and 0.2 neither waivers nor which bugs were open."""
    after_release = [f"after_release_{name}" for name in ("low", "median", "high", "usual", "seen")]
    return dict.fromkeys([*after_release, "kind", "outages", "hours_down", "serious_open", "waived"]) | stored
