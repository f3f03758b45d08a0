"""The Prefect plugin. Its flows are in `prefect_srgm.flows`, and its tasks in `prefect_srgm.tasks`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from prefect_srgm.tasks.credentials import TrackerCredentials

__all__ = ["TrackerCredentials"]

# `prefect block register -m prefect_srgm` looks here, but `srgm --help` must not wait for Prefect to load.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in __all__:
            return getattr(import_module("prefect_srgm.tasks.credentials"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
