"""The assessment: one typed, serialisable value. `assessor.py` lists its questions and builds it."""

from srgm.assessment.assessment import Assessment

__all__ = ["Assessment"]
