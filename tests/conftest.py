import atexit
import gc
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

os.environ.update(
    DO_NOT_TRACK="1",
    GX_ANALYTICS_ENABLED="false",
    # The tests run one a core already.
    OMP_NUM_THREADS="1",
    OPENBLAS_NUM_THREADS="1",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS="120",
)
# Tests never reach the developer's own Prefect server.
os.environ.pop("PREFECT_API_URL", None)

# The libraries leave so many objects that collecting at the usual pace slows every test.
gc.set_threshold(50_000)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
# Hypothesis mixes in literals from whichever of our modules are loaded, so examples would vary by test order.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("SRGM_REFERENCE_DATA")
    if not folder:
        pytest.skip("set SRGM_REFERENCE_DATA to the folder of reference data to run this test")
    return Path(folder)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real Prefect server for all tests, since it takes seconds to start."""
    from prefect_srgm.cli.serving.server import embedded_server
    from tests.prefect_api import PrefectApi

    # Prefect sends its last logs as the process ends.
    atexit.register((running := ExitStack()).close)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        return PrefectApi(*running.enter_context(embedded_server()))


@pytest.fixture
def api(server):
    """The same, as the server of the flows that this process runs."""
    from prefect.settings import temporary_settings

    with temporary_settings(server.environment):
        yield server
