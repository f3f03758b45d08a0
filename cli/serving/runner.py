"""The process that registers the deployments and starts their runs."""

import asyncio
import sys
from datetime import UTC, datetime
from operator import attrgetter
from uuid import UUID

from prefect import get_client
from prefect.runner import Runner
from prefect.schedules import Schedule
from prefect.states import Cancelled
from prefect.types.entrypoint import EntrypointType

from prefect_srgm.cli.console import out
from prefect_srgm.cli.serving.schedules import describe, schedules_of
from prefect_srgm.flows import nightly, release_readiness
from srgm import words
from srgm.config import load_config


async def run_deployments(config: str, name: str, schedules: list[Schedule]) -> None:
    runner = Runner(name=name)
    for flow, times in ((nightly, schedules), (release_readiness, None)):
        deployment = await flow.ato_deployment(
            name,
            schedules=[*times] if times else None,
            parameters={"config": config},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        if skipped := await skip_missed_runs(await runner.aadd_deployment(deployment)):
            out.print(f"Skipped     {words.plural(skipped, 'missed run')}; the latest runs now")
    async with get_client() as client:
        for schedule in (await client.read_deployment_by_name(f"{nightly.name}/{name}")).schedules:
            out.print(f"Schedule    {describe(schedule)}", soft_wrap=True)
    out.print(f"Serving nightly/{name} and release-readiness/{name}. Ctrl-C stops.", soft_wrap=True)
    await runner.start()


async def skip_missed_runs(deployment: UUID) -> int:
    """Of the runs that a schedule left overdue, keep the latest: it reads all that the others would."""
    skipped, why = 0, "It fell due while srgm serve was down. A later run covers it."
    async with get_client() as client:
        while True:  # the server gives them a page at a time
            due = await client.get_scheduled_flow_runs_for_deployments([deployment], datetime.now(UTC))
            missed = sorted(
                (run for run in due if run.auto_scheduled), key=attrgetter("next_scheduled_start_time")
            )
            latest = {repr(run.parameters): run.id for run in missed}
            earlier = [run.id for run in missed if run.id not in latest.values()]
            if not earlier:
                return skipped
            for run in earlier:
                await client.set_flow_run_state(run, Cancelled(name="Skipped", message=why), force=True)
            skipped += len(earlier)


if __name__ == "__main__":
    asyncio.run(run_deployments(sys.argv[1], sys.argv[2], schedules_of(load_config(sys.argv[1]))))
