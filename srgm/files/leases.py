"""The locks of this thread that can be lost while they are held. Nothing is written once one is."""

from collections.abc import Callable
from contextvars import ContextVar

# Each raises OSError unless its lock is still ours.
HELD: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("leases", default=())


def confirm_leases() -> None:
    for confirm in HELD.get():
        confirm()
