"""What a run's log says: every line names its project, and a cause is given once, without a traceback."""

from __future__ import annotations

import logging

from prefect import get_run_logger
from prefect.exceptions import MissingContextError
from prefect.logging import get_logger

from prefect_srgm.tasks.stages.failure import Stopped
from srgm.errors import InputError
from srgm.words import plain

PROJECT_TASK, STAGE_TASK = "srgm-project", "srgm-stage"
_LONGEST_LINE = 2000


class Explained(Exception):
    """Its causes are in the log already."""


def logger() -> logging.Logger | logging.LoggerAdapter[logging.Logger]:
    try:
        return get_run_logger()
    except MissingContextError:
        return get_logger("srgm")


def say(project: str, message: str, level: int = logging.INFO) -> None:
    logger().log(level, "%s: %s", project, plain(message, _LONGEST_LINE))


def _worth_logging(record: logging.LogRecord) -> bool:
    """Should Prefect reword these lines, the log only gets longer."""
    error, message = record.exc_info[1] if record.exc_info else None, str(record.msg)
    if error and not isinstance(error, Explained | InputError | Stopped):
        return True
    record.exc_info = None
    if getattr(record, "task_name", None) in (PROJECT_TASK, STAGE_TASK):
        return not message.startswith(("Finished in state", "Task run failed with"))
    return not (isinstance(error, Explained) or (error and "unexpected exception" in message))


for _name in ("prefect.flow_runs", "prefect.task_runs"):
    logging.getLogger(_name).addFilter(_worth_logging)
