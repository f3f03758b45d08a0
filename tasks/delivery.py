"""Handing a message to a notification block, and events to Prefect. Both say whether they were taken."""

from __future__ import annotations

import asyncio
import html
import inspect
import re
from collections.abc import Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import Any

import httpx
from prefect import get_client
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.blocks.notifications import CustomWebhookNotificationBlock, MicrosoftTeamsWebhook, SendgridEmail
from prefect.events import Event
from prefect.events.clients import get_events_client
from prefect.events.related import related_resources_from_run_context

from prefect_srgm.tasks.logs import logger
from srgm.errors import InputError
from srgm.report.text import defused

# Discord takes 2,000 characters, with the subject and a line break. The other services take more.
LONGEST_MESSAGE = 1990


def send(name: str, subject: str, body: str) -> bool:
    body = defused(body)[: LONGEST_MESSAGE - len(subject)]
    try:
        block = _block(name)
        with block.raise_on_failure():
            if inspect.iscoroutine(sent := block.notify(_laid_out(body, block), subject)):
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
    if isinstance(block, CustomWebhookNotificationBlock) and not (block.json_data or block.form_data):
        is_empty = not re.search(r"\{\{\s*body", f"{block.url} {block.params}")
        if is_empty:
            block.form_data = None
            block.json_data = {"subject": "{{subject}}", "body": "{{body}}", "text": "{{subject}}\n{{body}}"}
    return block


def _laid_out(body: str, block: NotificationBlock) -> str:
    """Mail goes as HTML, and Teams shows Markdown. Both would run the lines together."""
    if isinstance(block, SendgridEmail):
        return html.escape(body).replace("\n", "<br>\n")
    return body.replace("\n", "\n\n") if isinstance(block, MicrosoftTeamsWebhook) else body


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
