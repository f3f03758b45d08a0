"""The deployments of `srgm serve` and their schedules. Run as a module, this registers and runs them."""

import asyncio
import sys
from datetime import UTC, datetime
from operator import attrgetter
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.objects import DeploymentSchedule
from prefect.client.schemas.schedules import CronSchedule
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.server.schemas.schedules import CronSchedule as ServerSchedule
from prefect.states import Cancelled
from prefect.types.entrypoint import EntrypointType

from prefect_srgm.cli.console import print_lines
from prefect_srgm.flows import nightly, release_readiness
from srgm import words
from srgm.config import Config, load_config
from srgm.errors import InputError


def schedules_of(config: Config) -> list[Schedule]:
    """The first names whom it leaves out, so that it also runs the projects that are added later."""
    zone = config.schedule.timezone
    common = _checked(config.schedule.cron, zone or config.timezone, "schedule", config)
    own: dict[tuple[str, str], list[str]] = {}
    for name, project in config.projects.items():
        if given := project.schedule:
            cron = given.cron if "cron" in given.model_fields_set else config.schedule.cron
            when = cron, given.timezone or zone or project.timezone
            if when not in own and when != common:
                own[_checked(*when, f"projects.{name}.schedule", config)] = []
            own.get(when, []).append(name)
    apart = [name for names in own.values() for name in names]
    return [
        Cron(common[0], common[1], parameters={"exclude": apart} if apart else None),
        *(Cron(cron, timezone, parameters={"projects": names}) for (cron, timezone), names in own.items()),
    ]


def _describe(stored: DeploymentSchedule) -> str:
    """As the server has it, which remembers across restarts that one was switched off."""
    names, when = (stored.parameters or {}).get("projects"), stored.schedule
    subject = f"{when.cron} ({when.timezone})" if isinstance(when, CronSchedule) else str(when)
    subject += f" for {', '.join(names)}" if names else ""
    off = f"OFF: {subject} will not run until it is switched on in Prefect's UI"
    return subject if stored.active else off


def _checked(cron: str, timezone: str, key: str, config: Config) -> tuple[str, str]:
    try:
        CronSchedule(cron=cron)
    except ValueError:
        raise InputError(
            f"{key}.cron in {config.path} is no cron expression: {cron!r}. "
            'It has five fields, from the minute to the weekday: "30 2 * * *" is 02:30 every day.'
        ) from None
    try:
        # Prefect accepts 31 February, and then never runs.
        asyncio.run(ServerSchedule(cron=cron).get_dates(1))
    except ValueError:
        raise InputError(f"{key}.cron in {config.path} names a day that never comes: {cron!r}.") from None
    try:
        CronSchedule(cron=cron, timezone=timezone)
    except ValueError:
        raise InputError(
            f"Prefect cannot schedule in {timezone!r}. Set {key}.timezone to a name such as Europe/Berlin."
        ) from None
    return cron, timezone


async def _run_deployments(config: str, name: str, schedules: list[Schedule]) -> None:
    runner = Runner(name=name)
    for flow, times in ((nightly, schedules), (release_readiness, None)):
        deployment = await flow.ato_deployment(
            name,
            schedules=[*times] if times else None,
            parameters={"config": config},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        if skipped := await _skip_missed_runs(await runner.aadd_deployment(deployment)):
            print_lines(f"Skipped     {words.plural(skipped, 'missed run')}; the latest runs now")
    async with get_client() as client:
        for schedule in (await client.read_deployment_by_name(f"{nightly.name}/{name}")).schedules:
            print_lines(f"Schedule    {_describe(schedule)}")
    print_lines(f"Serving nightly/{name} and release-readiness/{name}. Ctrl-C stops.")
    await runner.start()


async def _skip_missed_runs(deployment: UUID) -> int:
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
    asyncio.run(_run_deployments(sys.argv[1], sys.argv[2], schedules_of(load_config(sys.argv[1]))))
