"""The Prefect plugin. Its flows are in `prefect_srgm.flows`, and its tasks in `prefect_srgm.tasks`."""

import lazy_loader

# `prefect block register -m prefect_srgm` looks here, but `srgm --help` must not wait for Prefect to load.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
