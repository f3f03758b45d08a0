"""How long was someone looking, and how hard? Silence is evidence only so far.

Readers and sources ask here where their data begins and ends, and the forecast asks what counts.
"""

from srgm.data.observation.effort import EffortClock, is_idle, worked
from srgm.data.observation.exports import RowLimit, TruncationSign, dead_stop, doubt_about
from srgm.data.observation.span import latest_time, robust_origin

__all__ = [
    "EffortClock",
    "RowLimit",
    "TruncationSign",
    "dead_stop",
    "doubt_about",
    "is_idle",
    "latest_time",
    "robust_origin",
    "worked",
]
