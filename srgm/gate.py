"""The CI gate: open only when a project's latest assessment is ready, fresh and still stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

from srgm import standing, words
from srgm.assessment import Assessment
from srgm.assessment.status import failure_words, freshness, status
from srgm.assessment.summary import Summary, understood
from srgm.cards.phrases import ClockWords
from srgm.config import Config, Project
from srgm.data.versions import parse_version
from srgm.errors import InputError
from srgm.files.folder import Folder
from srgm.report.as_junit import Case, junit
from srgm.report.as_markdown import markdown_at, markdown_text
from srgm.sources.file import FileSource
from srgm.store.latest import Latest
from srgm.store.snapshots import stored_log, stored_outages, stored_releases
from srgm.topics.run import RunContext
from srgm.words import plain

FORMAT_VERSION = 1
_MOST_LINKS = 5

Cause = Literal[
    "unreachable",
    "run_failed",
    "never_assessed",
    "other_version",
    "other_settings",
    "too_old",
    "not_ready",
    "unchecked",
]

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
    def name(self) -> str:
        return Summary(self.assessment).title if self.assessment and self.has_releases else self.project

    @property
    def title(self) -> str:
        return plain(f"The gate is {'open' if self.is_open else 'shut'} for {self.name}")

    @property
    def reasons(self) -> list[str]:
        sentences = list(self.obstacles.values())
        if self.assessment and not self.obstacles:
            sentences = [self.assessment.headline, status(self.assessment, self.now).age or _UNKNOWN_AGE]
        if self.assessment and (after := self.assessment.after_release):
            sentences.append(f"{after.shipping()} {after.summary}")
        return [plain(sentence) for sentence in sentences]

    @property
    def understood(self) -> str:
        return plain(understood(self.assessment.data.notes)) if self.assessment else ""

    @property
    def next_steps(self) -> list[str]:
        return [plain(step.line) for step in self.assessment.next_steps] if self.assessment else []

    def lines(self) -> dict[str, list[str]]:
        """For a terminal, by heading. What a next step says is not said again."""
        if (assessment := self.assessment) is None:
            return {"": self.reasons}
        steps = [
            plain(step.line)
            + "".join(
                f"\n      {plain(url)}"
                for it in step.reports[:_MOST_LINKS]
                if (url := words.web_address(it.url))
            )
            for step in assessment.next_steps
        ]
        reasons, cautions = (
            list(filter(None, map(assessment.unsaid, it))) for it in (self.reasons, self.cautions)
        )
        return {"": reasons, "What to do next": steps, "Criteria": self.criteria, "Worth knowing": cautions}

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
            "next_steps": self.next_steps,
            "cautions": self.cautions,
            "verdict": self.assessment.verdict if self.assessment else None,
            "age_hours": _hours(self.age),
            "max_age_hours": _hours(self.max_age),
            "assessment": self.assessment.model_dump(mode="json") if self.assessment else None,
        }

    def junit(self) -> str:
        """A case for each criterion, and one that fails for any other cause that shuts the gate."""
        cases = [
            Case(each.goal, each.passed is True, each.finding, () if each.passed else self.next_steps)
            for each in (self.assessment.criteria if self.assessment else [])
        ]
        is_explained = not all(case.passed for case in cases)
        others = [it for cause, it in self.obstacles.items() if cause != "not_ready" or not is_explained]
        if others:
            cases.append(Case("The result is fresh and whole", False, " ".join(others)))
        return junit(f"srgm gate {self.name}", cases)

    def markdown(self) -> str:
        blocks = [
            f"# {'✅' if self.is_open else '⛔'} {markdown_text(self.title)}\n",
            "".join(f"- {markdown_text(reason)}\n" for reason in self.reasons),
            *([markdown_at(self.assessment, self.now, self.max_age)] if self.assessment else []),
        ]
        return "\n".join(blocks)


def check_gate(
    config: Config, name: str, max_age: float | None, now: datetime, version: str | None = None
) -> Gate:
    """Where the project, or that version of it, stands in the store.

    `max_age` is in days, and None accepts any age.
    """
    project = config.project(name)
    try:
        latest = standing.latest_known(Folder(config.store), Folder(config.reports), name)
        if (last := latest.assessment) and (
            version or any(it.until < project.day_of(now) for it in last.waived)
        ):
            latest = latest.replace(
                assessment=_judged_again(last, Folder(config.store) / name, project, version, now)
            )
    except OSError as error:
        return Gate(name, {"unreachable": f"The store cannot be read: {error}"}, now, max_age)
    obstacles = dict(_obstacles(latest, config, name, max_age, now, version))
    return Gate(name, obstacles, now, max_age, latest.shown, bool(project.releases or version))


def _judged_again(
    last: Assessment, folder: Folder, project: Project, version: str | None, now: datetime
) -> Assessment | None:
    """From the stored data. None if that is not enough, as when an earlier release stored it."""
    if last.data.kind != "defect_log":
        raise InputError(f"{last.project} has no log of bugs, so it has no versions. Leave out --version.")
    # A tracker may list no releases, whatever it listed before.
    log, releases = stored_log(folder), stored_releases(folder) if last.after_release else None
    outages = stored_outages(folder) if project.outages else None
    if log is None or (last.after_release and not releases) or (project.outages and not outages):
        return None
    if version and project.version and parse_version(version) != parse_version(project.version):
        # These dates are the other version's.
        project = project.overridden(start=None, target_date=None)
    project = project.overridden(version=version or project.version)
    judged = project.assess(log, last.project or "", None, releases, outages, project.day_of(now))
    return judged.replace(run=RunContext(contracts=last.run.contracts if last.run else []))


def _obstacles(
    latest: Latest, config: Config, name: str, max_age: float | None, now: datetime, version: str | None
) -> Iterator[tuple[Cause, str]]:
    assessment, project, file = latest.assessment, config.project(name), config.path.name
    if latest.failure:
        cause = failure_words(latest.failure, ClockWords(True, config.timezone))
        yield "run_failed", f"The latest run failed. {cause}"
    if assessment is None:
        yield "never_assessed", f"There is no assessment of it in {config.store}. `srgm run` makes one."
        return
    if not version and assessment.version != project.version and (project.version or not project.releases):
        was, wanted = (
            f"version {each.version}" if each.version else "all versions" for each in (assessment, project)
        )
        yield "other_version", f"The assessment is of {was}, but {file} asks for {wanted}."
    if latest.settings is None or standing.RULE not in latest.settings:
        why = "An earlier release of prefect-srgm made the assessment, under another rule."
        yield "other_settings", f"{why} `srgm run` makes a new one."
    else:
        differing = {key for key, _ in latest.settings.items() ^ standing.settings_of(project).items()}
        if changed := sorted(differing - {"version"} if version else differing):
            why = f"Since the assessment, {words.listing(changed)} changed in {file}."
            yield "other_settings", f"{why} `srgm run` makes a new one."
    today = status(assessment, now, max_age)
    if max_age is not None and (today.fresh is None or now < today.fresh.since):
        yield "too_old", today.age or _UNKNOWN_AGE
    elif max_age and today.fresh and today.is_old:
        limit = f"{words.number(max_age * 24, 3)} hours" if 1 <= max_age < 4 else words.span(max_age)
        limit += ", and weekends do not count" * today.fresh.skips_weekends
        is_unvouched = isinstance(project.source, FileSource) and project.source.observed_until is None
        advice = _FILE_ADVICE if is_unvouched and assessment.clock.dated else ""
        yield "too_old", f"{today.age} The limit is {limit}.{advice}"
    if assessment.verdict != "ready":
        prospect = assessment.prospect if assessment.verdict == "too_early" else None
        yield "not_ready", " ".join(filter(None, [assessment.headline, prospect]))
    if assessment.unchecked:
        yield "unchecked", " ".join(assessment.unchecked)


def _hours(days: float | None) -> float | None:
    return None if days is None else round(days * 24, 3)
