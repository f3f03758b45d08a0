"""The five stages of one project, in order. Every flow runs them through here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from prefect_srgm.tasks.stages import judge
from prefect_srgm.tasks.stages.batch import Batch, ingest, validate
from prefect_srgm.tasks.stages.failure import StageError
from prefect_srgm.tasks.stages.job import Job
from prefect_srgm.tasks.stages.outcome import Publication
from prefect_srgm.tasks.stages.publish import publish
from srgm import words
from srgm.assessment.assessment import Assessment
from srgm.data import DefectLog, OutageLog
from srgm.models import Fit

STAGES = ("ingest", "validate", "refit", "assess", "publish")


@dataclass(frozen=True)
class Step:
    """What a stage has to tell."""

    said: str
    warnings: Sequence[str] = ()
    reused: bool = False
    publication: Publication | None = None
    job: Job | None = None
    """From here on: the data can show that the run is a what-if, whose failure is its own."""


@dataclass
class Pipeline:
    """Holds a project's data between its stages, in a flow's process or in a worker."""

    job: Job
    block_token: Callable[[str], str]
    progress: Callable[[str], None]
    reuse: bool = False
    """Whether a project whose data and settings are unchanged keeps its assessment."""

    def __post_init__(self) -> None:
        self._tries = 0
        self._batch: Batch
        self._fits: dict[str, Fit] | None = None
        self._assessment: Assessment | None = None

    def run(self, stage: str) -> Step:
        """Raises StageError."""
        try:
            step: Step = getattr(self, f"_{stage}")()
        except Exception as error:
            raise StageError.of(stage, error) from None
        return step

    def _ingest(self) -> Step:
        # A tracker that has failed is not asked again in the same run, so a second try counts as a new one.
        job = replace(self.job, started=datetime.now(UTC)) if self._tries else self.job
        self._tries += 1
        self._batch = ingest(job, self.block_token, self.progress)
        self.job, data = self._batch.job, self._batch.data
        rows = len(data.table if isinstance(data, DefectLog | OutageLog) else data.times)
        return Step(f"Read {words.plural(rows, 'row')}.", job=self.job)

    def _validate(self) -> Step:
        self._batch = validate(self._batch)
        checks = self._batch.checks
        failed = [check.finding or check.rule for check in checks if not check.passed]
        return Step(f"{len(checks) - len(failed)} of {len(checks)} data checks passed.", failed)

    def _refit(self) -> Step:
        self._assessment = judge.unchanged_assessment(self._batch) if self.reuse else None
        if self._assessment:
            return Step("Nothing has changed, so the models were not refitted.", reused=True)
        self._fits = judge.refit(self._batch)
        return Step(f"Fitted {words.plural(len(self._fits), 'model')}." if self._fits else "No curve to fit.")

    def _assess(self) -> Step:
        self._assessment = self._assessment or judge.assess(self._batch, self._fits)
        return Step("Held the data against the policy.", reused=self._fits is None)

    def _publish(self) -> Step:
        assert self._assessment is not None
        published = publish(self._batch, self._assessment)
        outcome = replace(published.outcome, refitted=self._fits is not None)
        return Step(
            f"{outcome.headline} Wrote {outcome.report}", publication=replace(published, outcome=outcome)
        )
