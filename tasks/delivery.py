"""Handing a message to a notification block, and events to Prefect. Both say whether they were taken."""

from __future__ import annotations

import asyncio
import inspect
from collections.abc import Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

import httpx
import prefect.blocks.notifications  # noqa: F401 (a block can be loaded only once its class is imported)
from prefect import get_client
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.events import Event
from prefect.events.clients import get_events_client
from prefect.events.related import related_resources_from_run_context

from prefect_srgm.tasks.logs import logger
from srgm.errors import InputError


def send(name: str, subject: str, body: str) -> bool:
    # A failure can quote the tracker, whose text must not page a whole channel.
    body = body.replace("@", "@\N{ZERO WIDTH SPACE}").replace("<", "<\N{ZERO WIDTH SPACE}")
    try:
        block = _block(name)
        with block.raise_on_failure():
            if inspect.iscoroutine(sent := block.notify(body, subject)):
                _complete(sent)
    except Exception as error:
        logger().warning("The alert to %s was not sent: %s The next run tries again.", name, _cause(error))
        return False
    logger().info("Sent an alert to %s.", name)
    return True


def emit(events: Sequence[Event]) -> bool:
    """`emit_event` only queues an event, and cannot tell whether it left."""

    async def emit_all() -> None:
        async with get_client() as client:
            related = await related_resources_from_run_context(client)
        async with get_events_client(reconnection_attempts=2, checkpoint_every=len(events)) as stream:
            for event in events:
                await stream.emit(event.model_copy(update={"related": related}))

    try:
        if events:
            _complete(emit_all())
    except Exception as error:
        logger().warning(
            "Prefect did not take the events (%s). The next run tries again.", type(error).__name__
        )
        return False
    return True


def _block(name: str) -> NotificationBlock:
    try:
        block = Block.load(name)
    except ValueError as error:
        raise InputError(
            'this Prefect server has no such block. Name one as "slack-webhook/NAME".'
        ) from error
    if not isinstance(block, NotificationBlock):
        raise InputError("it is not a notification block.")
    return block


def _complete(work: Coroutine[Any, Any, object]) -> None:
    """In a thread, since this one has an event loop already where the flow is called from a notebook."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(copy_context().run, asyncio.run, work).result()


def _cause(error: Exception) -> str:
    """Never a library's own message, which may hold the webhook's secret address."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, httpx.HTTPStatusError):
        return f"the answer was HTTP {error.response.status_code}."
    return f"{type(error).__name__}. Check the block's settings, and that its service can be reached."
