"""The CI gate: open only when a project's latest assessment is ready, fresh and still stands."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from srgm import standing, words
from srgm.assessment import Assessment
from srgm.assessment.status import Freshness, freshness, status
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.releases import shipping
from srgm.assessment.wording.runs import failure_words
from srgm.config import Config, Project
from srgm.files.folder import Folder
from srgm.report.as_markdown import markdown_at
from srgm.report.summary import Summary, understood
from srgm.report.text import markdown_text
from srgm.sources.file import FileSource
from srgm.store.latest import Latest
from srgm.words import plain

FORMAT_VERSION = 1

Cause = standing.Lapse | Literal["unreachable", "not_ready", "unchecked"]

_UNKNOWN_AGE = "The age of this series is unknown until its next run."
_FILE_ADVICE = " A file ends at the latest time in it, unless source.observed_until vouches for more."


@dataclass(frozen=True)
class Gate:
    project: str
    obstacles: dict[Cause, str]
    """Everything that shuts the gate, each with a sentence."""
    now: datetime
    max_age: float | None
    assessment: Assessment | None = None
    has_releases: bool = False

    @property
    def age(self) -> float | None:
        """Of the data, in days. It is negative where the data lies in the future."""
        if not (fresh := freshness(self.assessment) if self.assessment else None):
            return None
        age = (self.now - fresh.ends) / timedelta(days=1)
        return age if self.now < fresh.since else max(age, 0)

    @property
    def is_open(self) -> bool:
        return not self.obstacles

    @property
    def title(self) -> str:
        name = Summary(self.assessment).title if self.assessment and self.has_releases else self.project
        return plain(f"The gate is {'open' if self.is_open else 'shut'} for {name}")

    @property
    def reasons(self) -> list[str]:
        sentences = list(self.obstacles.values())
        if self.assessment and not self.obstacles:
            sentences = [self.assessment.headline, status(self.assessment, self.now).age or _UNKNOWN_AGE]
        if self.assessment and (after := self.assessment.after_release):
            sentences.append(f"{shipping(after)} {after.summary}")
        return [plain(sentence) for sentence in sentences]

    @property
    def understood(self) -> str:
        return plain(understood(self.assessment.data.notes)) if self.assessment else ""

    @property
    def criteria(self) -> list[str]:
        checks = Summary(self.assessment).checks if self.assessment else []
        return [plain(f"{check.result.upper()} {check.goal}. {check.finding}") for check in checks]

    @property
    def cautions(self) -> list[str]:
        cautions = self.assessment.cautions if self.assessment else []
        return [plain(each) for each in cautions if each not in self.obstacles.get("unchecked", "")]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "project": self.project,
            "version": self.assessment.version if self.assessment else None,
            "open": self.is_open,
            "causes": list(self.obstacles),
            "reasons": self.reasons,
            "cautions": self.cautions,
            "verdict": self.assessment.verdict if self.assessment else None,
            "age_hours": _hours(self.age),
            "max_age_hours": _hours(self.max_age),
            "assessment": self.assessment.model_dump(mode="json") if self.assessment else None,
        }

    def markdown(self) -> str:
        blocks = [
            f"# {'✅' if self.is_open else '⛔'} {markdown_text(self.title)}\n",
            "".join(f"- {markdown_text(reason)}\n" for reason in self.reasons),
            *([markdown_at(self.assessment, self.now, self.max_age)] if self.assessment else []),
        ]
        return "\n".join(blocks)


def check_gate(config: Config, name: str, max_age: float | None, now: datetime) -> Gate:
    """Where the project stands in the store. `max_age` is in days, and None accepts any age."""
    project = config.project(name)
    try:
        latest = standing.latest_known(Folder(config.store), Folder(config.reports), name)
    except OSError as error:
        return Gate(name, {"unreachable": f"The store cannot be read: {error}"}, now, max_age)
    obstacles: dict[Cause, str] = {
        lapse: _explain(lapse, latest, config, project, now, max_age or 0)
        for lapse in standing.lapses(latest, project, now, max_age)
    }
    if latest.assessment and latest.assessment.verdict != "ready":
        prospect = latest.assessment.prospect if latest.assessment.verdict == "too_early" else None
        obstacles["not_ready"] = " ".join(filter(None, [latest.assessment.headline, prospect]))
    if latest.assessment and latest.assessment.unchecked:
        obstacles["unchecked"] = " ".join(latest.assessment.unchecked)
    return Gate(name, obstacles, now, max_age, latest.shown, bool(project.releases))


def _explain(
    lapse: standing.Lapse, latest: Latest, config: Config, project: Project, now: datetime, max_age: float
) -> str:
    assessment, file = latest.assessment, config.path.name
    if lapse == "run_failed" and latest.failure:
        return f"The latest run failed. {failure_words(latest.failure, ClockFace(True, config.timezone))}"
    if assessment is None:
        return f"There is no assessment of it in {config.store}. `srgm run` makes one."
    if lapse == "other_version":
        assessed, wanted = (_scope(each.version) for each in (assessment, project))
        return f"The assessment is of {assessed}, but {file} asks for {wanted}."
    if lapse == "other_settings":
        changed = standing.changed_settings(latest, project)
        why = (
            f"Since the assessment, {words.listing(changed)} changed in {file}."
            if changed
            else "An earlier release of prefect-srgm made the assessment, under another rule."
        )
        return f"{why} `srgm run` makes a new one."
    today = status(assessment, now, max_age)
    if today.fresh is None or now < today.fresh.since:
        return today.age or _UNKNOWN_AGE
    advice = _FILE_ADVICE if _ends_with_its_rows(project, assessment) else ""
    return f"{today.age} {_limit(max_age, today.fresh)}{advice}"


def _scope(version: str | None) -> str:
    return f"version {version}" if version else "all versions"


def _ends_with_its_rows(project: Project, assessment: Assessment) -> bool:
    source = project.source
    return isinstance(source, FileSource) and source.observed_until is None and ClockFace.of(assessment).dated


def _limit(days: float, fresh: Freshness) -> str:
    span = f"{words.number(days * 24, 3)} hours" if 1 <= days < 4 else words.span(days)
    return f"The limit is {span}{', and weekends do not count' * fresh.skips_weekends}."


def _hours(days: float | None) -> float | None:
    return None if days is None else round(days * 24, 3)
