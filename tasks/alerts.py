"""Telling people: a Prefect event for each piece of news, and one short message for the run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from prefect.events import Event, Resource

from prefect_srgm.tasks.artifacts import page_url
from prefect_srgm.tasks.delivery import emit, send
from prefect_srgm.tasks.stages.outcome import Outcome
from srgm import words
from srgm.config import Config
from srgm.files.folder import Folder
from srgm.report.text import plain
from srgm.store import outbox
from srgm.store.outbox import News

_MOST_LINES = 10
_LONGEST_SENTENCE = 240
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
            due = [item for item in news if name not in item.sent_to]
            if not all(item.is_repeat for item in due) and send(name, *message(due, config)):
                taken.add(name)
        for item in owed:
            told = item.model_copy(
                update={"emitted": item.emitted or emitted, "sent_to": item.sent_to | taken}
            )
            with suppress(OSError):  # then it is sent again
                if told.emitted and told.sent_to.issuperset(blocks):
                    outbox.settle(store, item)
                elif told != item:
                    outbox.record(store, [told])


def message(news: Sequence[News], config: Config) -> tuple[str, str]:
    """The subject and the body. Projects that failed come first, each with its news in order."""
    failed = {item.project for item in news if item.kind == "project.failed"}
    fresh = sorted((item for item in news if not item.is_repeat), key=lambda item: item.project not in failed)
    lines = [_line(item, config) for item in fresh]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES} more."]
    if still_failing := [item.project for item in news if item.is_repeat]:
        lines.append(plain(f"Still failing: {', '.join(still_failing)}.", _LONGEST_SENTENCE))
    projects = {item.project for item in fresh}
    only = next(iter(projects)) if len(projects) == 1 else None
    subject = f"Release readiness: news of {only or words.plural(len(projects), 'project')}"
    return subject, "\n".join(filter(None, [*lines, page_url(config.reports_url, only)]))


def _line(item: News, config: Config) -> str:
    is_late = datetime.now(UTC) - item.at > _DATED_AFTER
    when = f", on {words.moment(item.at, config.timezone)}" if is_late else ""
    return f"{item.project}{when}: {plain(item.sentence, _LONGEST_SENTENCE)}"


def _event(item: News, config: Config) -> Event:
    names = {"prefect.resource.id": f"srgm.project.{item.project}", "prefect.resource.name": item.project}
    return Event(
        id=item.id,
        event=f"srgm.{item.kind}",
        resource=Resource(names),
        payload={
            **item.model_dump(mode="json", include={"project", "previous", "current", "failed_before"}),
            "message": plain(item.sentence),
            "report": page_url(config.reports_url, item.project),
        },
    )
