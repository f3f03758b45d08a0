"""The schedules of the nightly deployment: the configuration's, and those that projects have of their own."""

from __future__ import annotations

import asyncio

from prefect.client.schemas.objects import DeploymentSchedule
from prefect.client.schemas.schedules import CronSchedule
from prefect.schedules import Cron, Schedule
from prefect.server.schemas.schedules import CronSchedule as ServerSchedule

from srgm.config import Config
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


def describe(stored: DeploymentSchedule) -> str:
    """As the server has it, which remembers across restarts that one was switched off."""
    names, when = (stored.parameters or {}).get("projects"), stored.schedule
    subject = f"{when.cron} ({when.timezone})" if isinstance(when, CronSchedule) else str(when)
    subject += f" for {', '.join(names)}" if names else ""
    return (
        subject if stored.active else f"OFF: {subject} will not run until it is switched on in Prefect's UI"
    )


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
