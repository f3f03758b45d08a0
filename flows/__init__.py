"""The flows: `nightly` for every project, `release_readiness` for one, and `backtest`."""

from prefect_srgm.flows.backtest import backtest
from prefect_srgm.flows.nightly import nightly
from prefect_srgm.flows.release_readiness import PolicyOverrides, release_readiness
from prefect_srgm.flows.run import RunFailed, RunResult

__all__ = ["PolicyOverrides", "RunFailed", "RunResult", "backtest", "nightly", "release_readiness"]
