"""When to try a request again, and how long to wait first."""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import TypeVar

from tenacity import RetryCallState, Retrying, retry_if_exception_type

from srgm.errors import SourceError, UnreachableError

ATTEMPTS = 6
FIRST_BACKOFF = 0.5
UNSTATED_PAUSE = 60.0
# The longest that one request waits in all. Beyond it, resuming in the next run is the better deal.
PATIENCE = 20 * 60.0

T = TypeVar("T")


class TransientError(Exception):
    """A failure that may pass. `pause` is the wait in seconds that the tracker asked for."""

    def __init__(self, message: str, pause: float | None = None) -> None:
        super().__init__(message)
        self.pause = pause


def sleep(seconds: float) -> None:
    time.sleep(seconds)


def with_retries(attempt: Callable[[], T], progress: Callable[[str], None]) -> T:
    """The result of the first attempt that succeeds, or a SourceError once the bounds are reached."""

    def announce(state: RetryCallState) -> None:
        progress(f"{_failure(state)}; trying again in {state.upcoming_sleep:.0f} s")

    return Retrying(
        retry=retry_if_exception_type(TransientError),
        wait=_wait,
        stop=lambda state: state.attempt_number >= ATTEMPTS or _out_of_patience(state),
        before_sleep=announce,
        retry_error_callback=_give_up,
        sleep=sleep,
    )(attempt)


def requested_pause(headers: Mapping[str, str]) -> float | None:
    """The seconds for which a reply's headers ask to be left alone, if they do."""
    moment = headers.get("retry-after")
    if moment is not None:
        with suppress(ValueError):
            return max(0.0, float(moment))
    for prefix in ("x-ratelimit-", "ratelimit-"):
        if moment is None and headers.get(f"{prefix}remaining") == "0":
            moment = headers.get(f"{prefix}reset", "")
    if moment is None:
        return None
    until, now = parse_moment(moment), parse_moment(headers.get("date", "")) or datetime.now(UTC)
    return UNSTATED_PAUSE if until is None else max(0.0, (until - now).total_seconds()) + 1


def parse_moment(text: str) -> datetime | None:
    """A time in a header: epoch seconds, an HTTP date or ISO 8601."""
    for parse in (_from_epoch, parsedate_to_datetime, datetime.fromisoformat):
        with suppress(ValueError, OverflowError, OSError):
            moment = parse(text)
            return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None


def _from_epoch(text: str) -> datetime:
    return datetime.fromtimestamp(float(text), UTC)


def _failure(state: RetryCallState) -> TransientError:
    failure = state.outcome and state.outcome.exception()
    assert isinstance(failure, TransientError)
    return failure


def _wait(state: RetryCallState) -> float:
    backoff = FIRST_BACKOFF * 2.0 ** (state.attempt_number - 1) * random.uniform(1, 1.25)
    return max(backoff, _failure(state).pause or 0)


def _out_of_patience(state: RetryCallState) -> bool:
    return state.idle_for + state.upcoming_sleep > PATIENCE


def _give_up(state: RetryCallState) -> None:
    if _out_of_patience(state):
        wait = f"{state.upcoming_sleep / 60:.0f} minutes"
        raise SourceError(f"{_failure(state)}, and it asks for a wait of {wait}. Run again after that.")
    raise UnreachableError(f"{_failure(state)}, on each of {state.attempt_number} attempts.")
