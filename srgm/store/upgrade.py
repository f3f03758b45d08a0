"""What earlier releases stored, in today's shape."""

from datetime import datetime
from typing import Any


def upgrade(stored: dict[str, Any]) -> dict[str, Any]:
    """An assessment's JSON as this release writes it. A KeyError or a TypeError counts as a damaged file."""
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
