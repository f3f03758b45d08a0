import logging

import pytest

from prefect_srgm.flows import RunFailed, RunResult
from prefect_srgm.tasks.stages.failure import Stopped
from srgm import InputError

FAILED = RunFailed(RunResult([], "index.html", False, index_problem="No space left on device"))


@pytest.mark.parametrize(("error", "has_traceback"), [(InputError("wrong"), False), (KeyError("ours"), True)])
def test_only_an_unforeseen_error_is_logged_with_a_traceback(error, has_traceback):
    record = logging.makeLogRecord({"exc_info": (type(error), error, None)})
    assert logging.getLogger("prefect.flow_runs").filter(record)
    assert (record.exc_info is not None) == has_traceback


def test_a_failed_run_shows_its_causes_and_not_its_whole_result():
    assert repr(FAILED) == "RunFailed('The portfolio page was not written: No space left on device')"


@pytest.mark.parametrize("error", [Stopped("The run was stopped."), None])
def test_a_task_that_was_stopped_or_gave_its_cause_is_logged_in_one_line(error):
    record = logging.LogRecord("", logging.ERROR, "", 0, "It failed.", (), (type(error), error, None))
    assert logging.getLogger("prefect.task_runs").filter(record)
    assert logging.Formatter().format(record) == "It failed."
