"""The five stages of one project, in order. Every flow runs them through here."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from prefect_srgm.tasks.stages.batch import Batch, validate
from prefect_srgm.tasks.stages.judge import assess, refit, unchanged_assessment
from prefect_srgm.tasks.stages.publish import Publication, publish
from srgm.assessment.assessment import Assessment
from srgm.models import Fit


class Stages(NamedTuple):
    """Plain functions in a worker process; in a flow, the Prefect tasks that are made of them."""

    ingest: Callable[[], Batch]
    validate: Callable[[Batch], Batch] = validate
    refit: Callable[[Batch], dict[str, Fit]] = refit
    assess: Callable[[Batch, dict[str, Fit]], Assessment] = assess
    publish: Callable[[Batch, Assessment], Publication] = publish


def run_stages(stages: Stages, entering: Callable[[str], None], *, reuse: bool = False) -> Publication:
    """With `reuse`, a project whose data and settings are unchanged keeps its assessment."""
    entering("ingest")
    batch = stages.ingest()
    entering("validate")
    batch = stages.validate(batch)
    entering("refit")
    assessment = unchanged = unchanged_assessment(batch) if reuse else None
    if assessment is None:
        fits = stages.refit(batch)
        entering("assess")
        assessment = stages.assess(batch, fits)
    entering("publish")
    publication = stages.publish(batch, assessment)
    return replace(publication, outcome=replace(publication.outcome, refitted=unchanged is None))
