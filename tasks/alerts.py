"""Telling people: a Prefect event for each piece of news, and one short message for the run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from prefect.events import Event, Resource

from prefect_srgm.tasks.artifacts import page_url
from prefect_srgm.tasks.delivery import LONGEST_MESSAGE, emit, send
from prefect_srgm.tasks.stages.outcome import Outcome
from srgm import words
from srgm.config import Config
from srgm.files.folder import Folder
from srgm.report.text import defused
from srgm.store import outbox
from srgm.store.outbox import News
from srgm.words import plain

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
            # What a service has refused once must not take later news with it.
            untried = [item for item in due if not item.emitted]
            for batch in [due] if untried == due else [due, untried]:
                if not all(item.is_repeat for item in batch) and send(name, *message(batch, config)):
                    taken |= {(name, item.id) for item in batch}
                    break
        for item in owed:
            sent_to = item.sent_to | {name for name in blocks if (name, item.id) in taken}
            told = item.model_copy(update={"emitted": item.emitted or emitted, "sent_to": sent_to})
            with suppress(OSError):  # then it is sent again
                if told.emitted and told.sent_to.issuperset(blocks):
                    outbox.settle(store, item)
                elif told != item:
                    outbox.record(store, [told])


def message(news: Sequence[News], config: Config) -> tuple[str, str]:
    """The subject and the body. Projects that failed come first, each with its news in order."""
    failed = {item.project for item in news if item.kind == "project.failed"}
    fresh = sorted((item for item in news if not item.is_repeat), key=lambda item: item.project not in failed)
    projects = {item.project for item in fresh}
    only = next(iter(projects)) if len(projects) == 1 else None
    subject = f"Release readiness: news of {only or words.plural(len(projects), 'project')}"
    lines, last = [defused(_line(item, config)) for item in fresh[:_MOST_LINES]], []
    if len(fresh) > _MOST_LINES:
        last.append(f"And {len(fresh) - _MOST_LINES} more.")
    if still_failing := [item.project for item in news if item.is_repeat]:
        last.append(plain(defused(f"Still failing: {', '.join(still_failing)}."), _LONGEST_SENTENCE))
    last += filter(None, [page_url(config.reports_url, only)])
    room = (LONGEST_MESSAGE - len("\n".join([subject, *last]))) // len(lines) - 1
    return subject, "\n".join([*(plain(line, max(room, 1)) for line in lines), *last])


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
            **item.model_dump(
                mode="json", include={"project", "previous", "current", "failed_before", "stale"}
            ),
            "message": plain(item.sentence),
            "report": page_url(config.reports_url, item.project),
        },
    )
