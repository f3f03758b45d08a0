"""What in a run is worth telling people."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from prefect_srgm.tasks.stages.publish import Outcome
from srgm import words
from srgm.assessment.run import PastEstimate
from srgm.assessment.values import Moment
from srgm.assessment.wording.phrases import verdict_label
from srgm.config import Config
from srgm.files.folder import Folder
from srgm.settings import span_length
from srgm.store.history import estimate, read_history

Kind = Literal["project.failed", "project.recovered", "verdict.changed", "date.slipped", "release.broke_out"]


@dataclass(frozen=True)
class News:
    outcome: Outcome
    kind: Kind
    sentence: str

    @property
    def is_repeat(self) -> bool:
        return self.kind == "project.failed" and self.outcome.failed_before


def news_of(outcome: Outcome, config: Config) -> list[News]:
    """Nothing for a result much like the last, nor for a first one unless a release has broken out."""
    if failure := outcome.failure:
        return [News(outcome, "project.failed", f"The run failed ({failure.stage}). {failure.message}")]
    news = [News(outcome, "project.recovered", "The run works again.")] if outcome.failed_before else []
    news += [News(outcome, "release.broke_out", sentence) for sentence in outcome.breakouts]
    before, now = outcome.previous, outcome.current
    if before is None or now is None:
        return news
    if before.verdict != now.verdict:
        was, became = (
            verdict_label(each.verdict, of_service=each.of_service)
            + (f" ({each.version})" if now.after_release and each.version else "")
            for each in (before, now)
        )
        change = f"{was} → {became}. {outcome.headline}"
        news.append(News(outcome, "verdict.changed", change))
    elif _delay(before.ready_date, now.ready_date) > 0:
        dates = _ready_dates(config, outcome.project, before, now)
        if (promised := slipped_from(dates, span_length(config.alerts.slip))) is not None:
            zone = config.project(outcome.project).timezone
            latest = "out of sight" if now.ready_date is None else words.moment(now.ready_date, zone)
            slip = f"The likely date slipped from {words.moment(promised, zone)} to {latest}."
            news.append(News(outcome, "date.slipped", slip))
    return news


def slipped_from(dates: Sequence[Moment | None], slip: float) -> Moment | None:
    """The date from which the last of these has slipped, if that is news.

    Each date is compared with the earliest since the last slip, so a day lost every night adds up.
    """
    promised = broken = None
    for date in dates:
        broken = promised if _delay(promised, date) >= slip else None
        if broken is not None or _delay(promised, date) <= 0:
            promised = date
    return broken


def _ready_dates(
    config: Config, project: str, before: PastEstimate, now: PastEstimate
) -> list[Moment | None]:
    try:
        history = [estimate(row) for row in read_history(Folder(config.store) / project)]
    except (OSError, ValueError):
        history = []
    return [past.ready_date for past in (history if history[-2:] == [before, now] else [before, now])]


def _delay(earlier: Moment | None, later: Moment | None) -> float:
    """In days, or in a series' own unit. None is a date that is not in sight."""
    if earlier is not None and later is None:
        return float("inf")
    if isinstance(earlier, datetime) and isinstance(later, datetime):
        return (later - earlier) / timedelta(days=1)
    if isinstance(earlier, float) and isinstance(later, float):
        return later - earlier
    return 0
