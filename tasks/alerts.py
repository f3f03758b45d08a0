"""Telling people: a Prefect event for each piece of news, and one short message for the run."""

from __future__ import annotations

import inspect
import logging
import os
from collections.abc import Iterable, Sequence
from urllib.parse import quote

import httpx
import prefect.blocks.notifications  # noqa: F401 (a block can be loaded only once its class is imported)
from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block
from prefect.events import emit_event
from prefect.exceptions import MissingContextError
from prefect.logging import get_logger, get_run_logger
from prefect.utilities.asyncutils import run_coro_as_sync

from prefect_srgm.tasks.news import News, news_of
from prefect_srgm.tasks.stages.publish import Outcome
from srgm import words
from srgm.config import Config
from srgm.errors import InputError
from srgm.report.text import plain

_MOST_LINES = 10
_LONGEST_SENTENCE = 240


def announce(config: Config, outcomes: Iterable[Outcome]) -> None:
    """Emit the run's events, and send its news to each block of `[alerts]`.

    A quiet run sends nothing. An alert that cannot be sent is logged as a warning, and never raises.
    """
    news = [item for outcome in outcomes for item in news_of(outcome, config)]
    for item in news:
        _emit(item, config)
    if all(item.is_repeat for item in news):
        return
    subject, body = message(news, config)
    for name in config.alerts.blocks:
        try:
            _send(name, subject, body)
        except Exception as error:
            _logger().warning("The alert to %s was not sent: %s", name, _cause(error))


def message(news: Sequence[News], config: Config) -> tuple[str, str]:
    """The subject and the body, with failures first."""
    fresh = sorted((item for item in news if not item.is_repeat), key=lambda i: i.kind != "project.failed")
    lines = [f"{item.outcome.project}: {plain(item.sentence, _LONGEST_SENTENCE)}" for item in fresh]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES} more."]
    if still_failing := [item.outcome.project for item in news if item.is_repeat]:
        lines.append(plain(f"Still failing: {', '.join(still_failing)}.", _LONGEST_SENTENCE))
    projects = {item.outcome.project for item in fresh}
    only = next(iter(projects)) if len(projects) == 1 else None
    # A failure can quote the tracker, whose text must not page a whole channel.
    body = "\n".join(lines).replace("@", "@\N{ZERO WIDTH SPACE}").replace("<", "<\N{ZERO WIDTH SPACE}")
    subject = f"Release readiness: news of {only or words.plural(len(projects), 'project')}"
    return subject, "\n".join(filter(None, [body, _report_url(config, only)]))


def _emit(item: News, config: Config) -> None:
    outcome = item.outcome
    emit_event(
        f"srgm.{item.kind}",
        resource={
            "prefect.resource.id": f"srgm.project.{outcome.project}",
            "prefect.resource.name": outcome.project,
        },
        payload={
            "project": outcome.project,
            "message": plain(item.sentence),
            "previous": outcome.previous.model_dump(mode="json") if outcome.previous else None,
            "current": outcome.current.model_dump(mode="json") if outcome.current else None,
            "failed_before": outcome.failed_before,
            "report": _report_url(config, outcome.project),
        },
    )


def _send(name: str, subject: str, body: str) -> None:
    try:
        block = Block.load(name)
    except ValueError as error:
        raise InputError(
            'this Prefect server has no such block. Name one as "slack-webhook/NAME".'
        ) from error
    if not isinstance(block, NotificationBlock):
        raise InputError("it is not a notification block.")
    with block.raise_on_failure():
        sent = block.notify(body, subject)
        if inspect.iscoroutine(sent):
            run_coro_as_sync(sent)


def _cause(error: Exception) -> str:
    """Never a library's own message, which may hold the webhook's secret address."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, httpx.HTTPStatusError):
        return f"the answer was HTTP {error.response.status_code}."
    return f"{type(error).__name__}. Check the block's settings, and that its service can be reached."


def _report_url(config: Config, project: str | None) -> str | None:
    base = config.reports_url or os.environ.get("SRGM_REPORTS_URL")
    page = f"{quote(project)}/index.html" if project else "index.html"
    return f"{base.rstrip('/')}/{page}" if base else None


def _logger() -> logging.Logger | logging.LoggerAdapter[logging.Logger]:
    try:
        return get_run_logger()
    except MissingContextError:
        return get_logger("srgm")
