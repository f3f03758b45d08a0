"""Public names for the release decision, which live in `assessment` and `models`."""

from srgm.assessment.assessor import assess, demonstration_test
from srgm.models.optimal_release import ReleaseTime, release_time

__all__ = ["ReleaseTime", "assess", "demonstration_test", "release_time"]
