from .outcome import Publication
from .public import assess, ingest, publish, publish_index, refit, validate
from .stages.ingest import Batch

__all__ = ["Batch", "Publication", "assess", "ingest", "publish", "publish_index", "refit", "validate"]
