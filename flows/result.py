"""How a run ends: the portfolio page, the alerts, and a failed state if any project failed."""

from __future__ import annotations

import logging
from dataclasses import dataclass

from prefect_srgm.tasks.alerts import announce
from prefect_srgm.tasks.artifacts import create_portfolio_artifact
from prefect_srgm.tasks.logs import Explained, logger, say
from prefect_srgm.tasks.stages.failure import explain
from prefect_srgm.tasks.stages.outcome import Outcome
from prefect_srgm.tasks.stages.publish import prune_what_ifs, publish_index
from srgm.config import Config

_NAMED_FAILURES = 10


@dataclass(frozen=True)
class RunResult:
    """What a run did."""

    outcomes: list[Outcome]
    """One for each project, in the order of srgm.toml."""
    index: str
    """Where the portfolio page is."""
    what_if: bool
    """Whether every project's result is a what-if."""
    index_problem: str | None = None
    """Why the portfolio page could not be written."""

    @property
    def problems(self) -> list[str]:
        """A sentence for each thing that failed."""
        failed = [outcome.problem for outcome in self.outcomes if outcome.problem]
        return (
            [*failed, f"The portfolio page was not written: {self.index_problem}"]
            if self.index_problem
            else failed
        )


class RunFailed(Explained):
    """Part of a run failed. The other projects were published, as `result` shows."""

    def __init__(self, result: RunResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        problems = self.result.problems
        more = len(problems) - _NAMED_FAILURES
        return "\n".join([*problems[:_NAMED_FAILURES], *([f"And {more} more."] if more > 0 else [])])

    def __repr__(self) -> str:
        return f"RunFailed({str(self)!r})"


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
            index_problem = explain(error)
            logger().error("The portfolio page was not written: %s", index_problem)
        if len(group) > 1:
            create_portfolio_artifact(group, what_if=group is what_ifs)
    for outcome in what_ifs:
        if outcome.job.why_what_if:
            say(outcome.project, f"This is a what-if. {outcome.job.why_what_if}", logging.WARNING)
    if standing:
        announce(config, standing)
    try:
        prune_what_ifs(config)
    except OSError as error:
        logger().warning("Old what-ifs were not deleted: %s", explain(error))
    index = (standing or what_ifs)[0].job.reports.path("index.html")
    result = RunResult(outcomes, index, not standing, index_problem)
    if result.problems:
        raise RunFailed(result)
    return result
