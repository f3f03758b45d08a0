"""The five stages of one project, in order."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from prefect_srgm.data_contracts import ContractError
from prefect_srgm.tasks.job import Job
from prefect_srgm.tasks.outcome import Publication, cause_of
from prefect_srgm.tasks.stages.assess import assess
from prefect_srgm.tasks.stages.ingest import ingest
from prefect_srgm.tasks.stages.publish import publish
from prefect_srgm.tasks.stages.refit import refit, unchanged_assessment
from prefect_srgm.tasks.stages.validate import validate
from srgm.data import DefectLog, OutageLog
from srgm.errors import InputError, SourceError, UnreachableError
from srgm.topics.run import ContractCheck
from srgm.words import plural

STAGES = ("ingest", "validate", "refit", "assess", "publish")


@dataclass(frozen=True)
class StageDone:
    message: str
    job: Job
    """As it is now: the data can show that the run is a what-if, whose failure is its own."""
    warnings: Sequence[str] = ()
    cached: bool = False
    publication: Publication | None = None


@dataclass(frozen=True)
class StageFailed:
    """It passes between processes, which its exception might not."""

    message: str
    details: str = ""
    checks: Sequence[ContractCheck] = ()
    is_transient: bool = False


def run_stages(
    job: Job, block_token: Callable[[str], str], progress: Callable[[str], None]
) -> Iterator[StageDone | StageFailed]:
    """How each stage ended, up to the first that fails."""
    try:
        batch = ingest(job, block_token, progress)
        job, data = batch.job, batch.data
        rows = len(data.table if isinstance(data, DefectLog | OutageLog) else data.times)
        yield StageDone(f"Read {plural(rows, 'row')}.", job)

        batch = validate(batch)
        checks, failed = len(batch.checks), [check.finding for check in batch.checks if not check.passed]
        yield StageDone(f"{checks - len(failed)} of {checks} data checks passed.", job, failed)

        if unchanged := unchanged_assessment(batch):
            yield StageDone("Nothing has changed, so the models were not refitted.", job, cached=True)
        else:
            fits = refit(batch)
            yield StageDone(f"Fitted {plural(len(fits), 'model')}." if fits else "No curve to fit.", job)

        assessment = unchanged or assess(batch, fits)
        yield StageDone("Held the data against the policy.", job, cached=bool(unchanged))

        published = publish(batch, assessment, refitted=not unchanged)
        yield StageDone(f"{published.outcome.headline} Wrote {job.page}", job, publication=published)
    except ContractError as error:
        yield StageFailed(str(error), checks=error.checks)
    except (InputError, SourceError) as error:
        yield StageFailed(str(error), is_transient=isinstance(error, UnreachableError))
    except Exception as error:
        yield StageFailed(cause_of(error), traceback.format_exc())
