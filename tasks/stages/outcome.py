"""How a project's run ended."""

from __future__ import annotations

from dataclasses import dataclass

from prefect_srgm.tasks.stages.job import Job
from srgm.assessment import Assessment
from srgm.assessment.run import Failure, PastEstimate
from srgm.report.portfolio import PortfolioRow
from srgm.store.outbox import News


@dataclass(frozen=True)
class Outcome:
    """How one project's run ended: small, so that thousands are cheap to keep."""

    job: Job
    row: PortfolioRow
    headline: str
    """What stands today: of old data, that it is stale."""
    previous: PastEstimate | None = None
    """The result that stood before this run."""
    current: PastEstimate | None = None
    """None when the run failed."""
    failure: Failure | None = None
    failed_before: bool = False
    staleness: str = ""
    """A sentence on the age of its data, if that is too old."""
    stale_before: bool = False
    refitted: bool = False
    breakouts: tuple[str, ...] = ()
    """A sentence for each release that has run above its forecast range since the result before."""
    unrecorded: tuple[News, ...] = ()
    """News that is not in the outbox: a failure that goes on, or one that could not be written."""

    @property
    def project(self) -> str:
        return self.job.name

    @property
    def report(self) -> str:
        """Where its page is."""
        return self.job.page

    @property
    def problem(self) -> str | None:
        failure = self.failure
        return f"{self.project} failed at the {failure.stage} stage: {failure.message}" if failure else None


@dataclass(frozen=True)
class Publication:
    """What a project's run left for its readers."""

    outcome: Outcome
    assessment: Assessment | None
    """As published, with its history. After a failure, the last good one, if any."""
