"""Telling people: a Prefect event for each piece of news, and one short message for the run."""

import asyncio
import hashlib
import html
import inspect
import re
from collections.abc import Coroutine, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from datetime import UTC, datetime, timedelta
from typing import Any

import httpx
from prefect import get_client
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.blocks.notifications import CustomWebhookNotificationBlock, MicrosoftTeamsWebhook, SendgridEmail
from prefect.events import Event, Resource
from prefect.events.clients import get_events_client
from prefect.events.related import related_resources_from_run_context
from prefect.runtime import deployment
from prefect.variables import Variable

from prefect_srgm.tasks.outcome import Outcome
from prefect_srgm.tasks.ui import logger, page_url
from srgm.config import Config, config_path, load_config, salvaged_blocks
from srgm.errors import InputError
from srgm.files.folder import Folder
from srgm.store import outbox
from srgm.store.outbox import News
from srgm.words import defused, moment, plain, plural

_MOST_LINES = 10
_LONGEST_SENTENCE = 240
# Discord takes 2,000 characters, with the subject and a line break. The other services take more.
_LONGEST_MESSAGE = 1990
_DATED_AFTER = timedelta(hours=12)


def announce(config: Config, outcomes: Iterable[Outcome]) -> None:
    """Emit as events, and send to each block of `[alerts]`, this run's news and all that is still owed.

    A quiet run sends nothing. What cannot be sent is logged as a warning, and stays owed.
    """
    store, blocks = Folder(config.store), config.alerts.blocks
    with outbox.owed(store) as owed:
        news = [*owed, *(item for outcome in outcomes for item in outcome.unrecorded)]
        emitted = emit([_event(item, config) for item in news if not item.emitted])
        taken = set()
        for name in dict.fromkeys(blocks):
            due = [item for item in news if name not in item.sent_to and not item.is_quiet]
            # What a service has refused once must not take later news with it.
            untried = [item for item in due if not item.emitted]
            for batch in [due] if untried == due else [due, untried]:
                if not all(item.is_repeat for item in batch) and send(name, *_message(batch, config)):
                    taken |= {(name, item.id) for item in batch}
                    break
        for item in owed:
            sent_to = item.sent_to | {name for name in blocks if (name, item.id) in taken}
            told = item.replace(emitted=item.emitted or emitted, sent_to=sent_to)
            with suppress(OSError):  # then it is sent again
                if told.emitted and (told.is_quiet or told.sent_to.issuperset(blocks)):
                    outbox.settle(store, item)
                elif told != item:
                    outbox.record(store, [told])


def load_or_alert(given: str) -> Config:
    """The configuration. Each block hears once that it is broken, and once that it is mended.

    It is the file that says whom to tell, so a Prefect variable remembers the blocks of the last good one.
    """
    path = config_path(given)
    # A deployment that pulls its code has a new folder for each run.
    place = f"{deployment.id} {given}" if deployment.id else str(path)
    variable = f"srgm_alerts_{hashlib.sha256(place.encode()).hexdigest()[:12]}"
    known: Any = {"blocks": [], "told": []}
    with suppress(Exception):  # then only the blocks that the file still shows are told
        known |= Variable.get(variable, {})
    blocks, told = known["blocks"], known["told"]
    try:
        config = load_config(path)
        blocks, subject = config.alerts.blocks, f"Release readiness: {path.name} is mended"
        lines = ["The projects are being assessed again."]
        told = [name for name in told if name in blocks and not send(name, subject, lines)]
        return config
    except InputError as error:
        cause = plain(" ".join(str(error).split()))
        resource = Resource({"prefect.resource.id": "srgm.config", "prefect.resource.name": path.name})
        emit([Event(event="srgm.config.failed", resource=resource, payload={"message": cause})])
        subject, lines = f"Release readiness: {path.name} is broken", [f"No project was assessed. {cause}"]
        names = dict.fromkeys([*blocks, *salvaged_blocks(path)])
        told = [name for name in names if name in told or send(name, subject, lines)]
        raise
    finally:
        try:
            if (now := {"blocks": blocks, "told": told}) != known:
                Variable.set(variable, now, tags=["srgm"], overwrite=True)
        except Exception as error:
            logger().warning("The variable %s cannot be set: %s", variable, error)


def _message(news: Sequence[News], config: Config) -> tuple[str, list[str], list[str]]:
    """The subject, the lines and the footer. Projects that failed come first, each with its news in order."""
    failed = {item.project for item in news if item.kind == "project.failed"}
    fresh = sorted((item for item in news if not item.is_repeat), key=lambda item: item.project not in failed)
    projects = {item.project for item in fresh}
    only = next(iter(projects)) if len(projects) == 1 else None
    lines, footer = [], []
    for item in fresh[:_MOST_LINES]:
        when = (
            f", on {moment(item.at, config.timezone)}" if datetime.now(UTC) - item.at > _DATED_AFTER else ""
        )
        lines.append(f"{item.project}{when}: {plain(item.sentence, _LONGEST_SENTENCE)}")
        lines += [f"Next: {plain(step, _LONGEST_SENTENCE)}" for step in item.next_steps[: 3 if only else 1]]
    if len(fresh) > _MOST_LINES:
        footer.append(f"And {len(fresh) - _MOST_LINES} more.")
    if still_failing := [item.project for item in news if item.is_repeat]:
        footer.append(plain(f"Still failing: {', '.join(still_failing)}.", _LONGEST_SENTENCE))
    footer += filter(None, [page_url(config.reports_url, only)])
    return f"Release readiness: news of {only or plural(len(projects), 'project')}", lines, footer


def _event(item: News, config: Config) -> Event:
    names = {"prefect.resource.id": f"srgm.project.{item.project}", "prefect.resource.name": item.project}
    payload = item.model_dump(
        mode="json", include={"project", "previous", "current", "failed_before", "stale"}
    )
    payload |= {"next_steps": [plain(step) for step in item.next_steps]}
    payload |= {"message": plain(item.sentence), "report": page_url(config.reports_url, item.project)}
    return Event(id=item.id, event=f"srgm.{item.kind}", resource=Resource(names), payload=payload)


def send(name: str, subject: str, lines: Sequence[str], footer: Sequence[str] = ()) -> bool:
    """Whether the block took the message, whose lines are shortened alike until it fits."""
    footer = [defused(line) for line in footer]
    room = (_LONGEST_MESSAGE - len("\n".join([subject, *footer]))) // len(lines) - 1
    body = "\n".join([*(plain(defused(line), max(room, 1)) for line in lines), *footer])
    try:
        block = _block(name)
        # Mail goes as HTML, and Teams shows Markdown. Both would run the lines together.
        if isinstance(block, SendgridEmail):
            body = html.escape(body).replace("\n", "<br>\n")
        elif isinstance(block, MicrosoftTeamsWebhook):
            body = body.replace("\n", "\n\n")
        with block.raise_on_failure():
            if inspect.iscoroutine(sent := block.notify(body, subject)):
                _complete(sent)
    except Exception as error:
        logger().warning("The alert to %s was not sent: %s The next run tries again.", name, _cause(error))
        return False
    logger().info("Sent an alert to %s.", name)
    return True


def emit(events: Sequence[Event]) -> bool:
    """Whether Prefect took them. Its `emit_event` only queues an event, and cannot tell whether it left."""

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
    if isinstance(block, CustomWebhookNotificationBlock) and not (
        block.json_data or block.form_data or re.search(r"\{\{\s*body", f"{block.url} {block.params}")
    ):
        block.form_data = None
        block.json_data = {"subject": "{{subject}}", "body": "{{body}}", "text": "{{subject}}\n{{body}}"}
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
