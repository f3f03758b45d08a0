import pytest

from srgm.sources.base import BUILT_IN
from tests.cli.serving.waiting import wait_for


@pytest.fixture(autouse=True)
def troubled_source(monkeypatch):
    monkeypatch.setitem(BUILT_IN, "troubled", "tests.tasks.workspace:TroubledSource")


@pytest.fixture
def whole_log(api):
    """A run's log, once its last line is the flow's own."""
    return lambda state: wait_for(lambda: not (logs := api.logs(state))[-1]["task_run_id"] and logs, 60)
