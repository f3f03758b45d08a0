"""The locks of this thread that can be lost while they are held. Nothing is written once one is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_held: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("leases", default=())


@contextmanager
def holding(confirm: Callable[[], None]) -> Iterator[None]:
    """`confirm` raises OSError unless the lock is still ours."""
    token = _held.set((*_held.get(), confirm))
    try:
        yield
    finally:
        _held.reset(token)


def confirm_leases() -> None:
    for confirm in _held.get():
        confirm()
