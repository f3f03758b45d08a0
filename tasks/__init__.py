"""Prefect tasks for your own flows: ingest, validate, refit, assess, publish and publish_index."""

import lazy_loader

# Every Prefect process imports this package for its blocks, so the tasks load on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
