"""The assessment: every topic in one typed value, its verdict, and what it says at a glance."""

from srgm.assessment.model import Assessment

__all__ = ["Assessment"]
