"""What the flows share: a run's name, and its end with the portfolio page and the alerts."""

import logging
from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated

from prefect.runtime import flow_run
from pydantic import BeforeValidator

from prefect_srgm.tasks.alerts import announce
from prefect_srgm.tasks.job import parse_moment
from prefect_srgm.tasks.outcome import Outcome, cause_of
from prefect_srgm.tasks.stages.publish import prune_what_ifs, publish_index
from prefect_srgm.tasks.ui import create_portfolio_artifact, logger, say
from srgm.config import Config
from srgm.words import moment, plain, plural

_NAMED_PROJECTS = 3
_NAMED_FAILURES = 10

# Left to itself, pydantic would read "250" as a time in 1970.
Moment = Annotated[date | datetime | float | None, BeforeValidator(lambda value: parse_moment(value))]


@dataclass(frozen=True)
class RunResult:
    """What a run did.

    Attributes:
        outcomes: One for each project, in the order of srgm.toml.
        index: Where the portfolio page is.
        what_if: Whether every project's result is a what-if.
        index_problem: Why the portfolio page could not be written.

    Example:
        >>> RunResult([], "index.html", False, "The disk is full.").problems
        ['The portfolio page was not written: The disk is full.']
    """

    outcomes: list[Outcome]
    index: str
    what_if: bool
    index_problem: str | None = None

    @property
    def problems(self) -> list[str]:
        """A sentence for each thing that failed."""
        of_index = self.index_problem and f"The portfolio page was not written: {self.index_problem}"
        return list(filter(None, [*(outcome.problem for outcome in self.outcomes), of_index]))


class RunFailed(Exception):
    """Part of a run failed. The other projects were published, as its `result` shows.

    Example:
        >>> print(RunFailed(RunResult([], "index.html", False, "The disk is full.")))
        The portfolio page was not written: The disk is full.
    """

    def __init__(self, result: RunResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        more = len(problems := self.result.problems) - _NAMED_FAILURES
        return "\n".join([*problems[:_NAMED_FAILURES], *([f"And {more} more."] if more > 0 else [])])

    def __repr__(self) -> str:
        return f"RunFailed({str(self)!r})"


def run_name() -> str:
    """Such as "all projects, 3 Mar 2026 02:00 UTC" or "payments what-if as of 2026-01-31"."""
    given = flow_run.parameters
    names = [given["project"]] if "project" in given else given.get("projects") or []
    subject = ", ".join(names) if len(names) <= _NAMED_PROJECTS else plural(len(names), "project")
    subject = plain(subject, 120) or ("all other projects" if given.get("exclude") else "all projects")
    policy = given.get("policy")
    if given.get("version") or given.get("target_date") or (policy and policy.changes()):
        subject = " ".join(filter(None, [subject, plain(given["version"] or "", 40), "what-if"]))
    if given.get("as_of") is not None:
        return f"{subject} as of {given['as_of']}"
    start = flow_run.scheduled_start_time
    return f"{subject}, {moment(start)} {start:%H:%M} UTC"


def conclude(config: Config, outcomes: list[Outcome]) -> RunResult:
    """Publish what concerns the whole run. Raises RunFailed."""
    order = {name: place for place, name in enumerate(config.projects)}
    outcomes = sorted(outcomes, key=lambda outcome: order[outcome.project])
    # An as-of time can lie beyond what some of the sources observed, and make what-ifs of those alone.
    what_ifs = [outcome for outcome in outcomes if outcome.job.what_if]
    standing = [outcome for outcome in outcomes if not outcome.job.what_if]
    index_problem = None
    for group in filter(None, (what_ifs, standing)):
        try:
            publish_index(config, group[0].job.reports, group)
        except OSError as error:
            index_problem = cause_of(error)
            logger().error("The portfolio page was not written: %s", index_problem)
        if len(group) > 1:
            create_portfolio_artifact(group)
    for outcome in what_ifs:
        if outcome.job.why_what_if:
            say(outcome.project, f"This is a what-if. {outcome.job.why_what_if}", logging.WARNING)
    if standing:
        announce(config, standing)
    try:
        prune_what_ifs(config)
    except OSError as error:
        logger().warning("Old what-ifs were not deleted: %s", cause_of(error))
    index = (standing or what_ifs)[0].job.reports.path("index.html")
    result = RunResult(outcomes, index, not standing, index_problem)
    if result.problems:
        raise RunFailed(result)
    return result
