"""The flow that replays a project's past and scores the forecasts."""

from dataclasses import replace
from typing import Any

from prefect import flow
from prefect.artifacts import create_table_artifact

import srgm
from prefect_srgm.flows.run import Moment, run_name
from prefect_srgm.tasks.public import ingest, validate
from prefect_srgm.tasks.ui import artifact_key
from srgm.data import AnyData, OutageLog
from srgm.judging.scope import of_severities, watched


@flow(
    name="backtest",
    description="Score a project's past forecasts.",
    flow_run_name=run_name,
    persist_result=False,
)
def backtest(
    project: str, config: str = "srgm.toml", as_of: Moment = None, horizon: str | float | None = None
) -> dict[str, Any]:
    """Score the forecasts that would have been made in the project's past. Changes no result.

    For a project with releases, those are the forecasts of its ship days.

    Args:
        project: The project's name in srgm.toml.
        config: The path of srgm.toml.
        as_of: Use the data as it stood at this date or time, or at this number for a series.
        horizon: How far each forecast looks ahead, such as 30d, or a number for a series.

    Returns:
        The `scores` of each forecaster and its `forecasts`, as `srgm backtest --json` gives them for a file.

    Example:
        >>> backtest("payments", horizon="30d")["horizon"]  # doctest: +SKIP
        30.0
    """
    batch = ingest(project, config, as_of=as_of)
    batch = validate(replace(batch, job=replace(batch.job, what_if="backtest")))
    settings, data = batch.job.project, batch.observed
    faults: AnyData
    if isinstance(data, OutageLog):
        faults = watched(data, settings.monitor or settings.component, settings.start)
    else:
        faults = of_severities(data, settings.policy.severities) if batch.releases else settings.faults(data)
    window = settings.policy.after_release if batch.releases else None
    result = srgm.backtest(faults, horizon=horizon or window, releases=batch.releases).to_dict()
    create_table_artifact(
        result["scores"], artifact_key(project, "backtest"), "How each forecaster would have done"
    )
    return result
