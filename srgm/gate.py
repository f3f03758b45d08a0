"""The CI gate: open only when a project's latest assessment is ready, fresh and still stands."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from srgm import standing, words
from srgm.assessment import Assessment
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.releases import shipping
from srgm.assessment.wording.runs import failure_words
from srgm.config import Config, Project
from srgm.files.folder import Folder
from srgm.report.as_markdown import markdown_at
from srgm.report.summary import Summary, understood
from srgm.report.text import markdown_text, plain
from srgm.sources.file import FileSource
from srgm.store.latest import Latest

FORMAT_VERSION = 1

Cause = standing.Lapse | Literal["unreachable", "not_ready", "unchecked"]

_FILE_ADVICE = " A file ends at the latest time in it, unless source.observed_until vouches for more."


@dataclass(frozen=True)
class Gate:
    project: str
    obstacles: dict[Cause, str]
    """Everything that shuts the gate, each with a sentence."""
    assessment: Assessment | None = None
    age: float | None = None
    """Of the data, in days."""
    max_age: float | None = None
    has_releases: bool = False

    @property
    def is_open(self) -> bool:
        return not self.obstacles

    @property
    def title(self) -> str:
        name = Summary(self.assessment).title if self.assessment and self.has_releases else self.project
        return f"The gate is {'open' if self.is_open else 'shut'} for {name}"

    @property
    def reasons(self) -> list[str]:
        sentences = list(self.obstacles.values())
        if self.assessment and not self.obstacles:
            sentences = [self.assessment.headline, _age_words(self.assessment, self.age)]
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
            # The gate has an age limit of its own.
            *([markdown_at(self.assessment, None)] if self.assessment else []),
        ]
        return "\n".join(blocks)


def check_gate(config: Config, name: str, max_age: float | None, now: datetime) -> Gate:
    """Where the project stands in the store. `max_age` is in days, and None accepts any age."""
    project, folder = config.project(name), Folder(config.store) / name
    try:
        latest = standing.latest_known(Folder(config.store), Folder(config.reports), name)
        age = standing.age_in_days(latest.assessment, folder, now) if latest.assessment else None
    except OSError as error:
        return Gate(name, {"unreachable": f"The store cannot be read: {error}"}, max_age=max_age)
    obstacles: dict[Cause, str] = {
        lapse: _explain(lapse, latest, config, project, age, max_age or 0)
        for lapse in standing.lapses(latest, project, age, max_age)
    }
    if latest.assessment and latest.assessment.verdict != "ready":
        prospect = latest.assessment.prospect if latest.assessment.verdict == "too_early" else None
        obstacles["not_ready"] = " ".join(filter(None, [latest.assessment.headline, prospect]))
    if latest.assessment and latest.assessment.unchecked:
        obstacles["unchecked"] = " ".join(latest.assessment.unchecked)
    return Gate(name, obstacles, latest.shown, age, max_age, bool(project.releases))


def _explain(
    lapse: standing.Lapse, latest: Latest, config: Config, project: Project, age: float | None, max_age: float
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
    if age is not None and age < 0:
        return _age_words(assessment, age)
    advice = _FILE_ADVICE if _ends_with_its_rows(project, assessment) else ""
    return f"{_age_words(assessment, age)} The limit is {_span(max_age)}.{advice}"


def _scope(version: str | None) -> str:
    return f"version {version}" if version else "all versions"


def _ends_with_its_rows(project: Project, assessment: Assessment) -> bool:
    source = project.source
    return isinstance(source, FileSource) and source.observed_until is None and ClockFace.of(assessment).dated


def _age_words(assessment: Assessment, age: float | None) -> str:
    clock = ClockFace.of(assessment)
    if age is None:
        return "The store has no history, so the age of this series is unknown."
    if age < 0:
        return f"The data ends {_span(-age)} in the future, so its age is unknown. Correct the clock."
    if until := assessment.data.sure_until:
        ends = "it may have been cut short" if clock.dated else "it ends"
        return f"The data is {_span(age)} old: {ends} on {clock.minute(until)}."
    if clock.dated:
        return f"The data is {_span(age)} old: it ends on {clock.minute(assessment.as_of)}."
    return f"The series was last extended {_span(age)} ago, to {clock.day(assessment.as_of)}."


def _span(days: float) -> str:
    """In hours up to four days, so that an age just over the default limit reads as over it."""
    if days < 1 / 1440:
        return "under a minute"
    if 1 <= days < 4:
        return f"{words.number(days * 24, 3)} hours"
    return words.span(days)


def _hours(days: float | None) -> float | None:
    return None if days is None else round(days * 24, 3)
