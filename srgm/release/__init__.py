"""The release decision: from data and a policy to an assessment."""

from srgm.models.optimal_release import ReleaseTime, release_time
from srgm.release.assessor import assess
from srgm.release.demonstration import demonstration_test

__all__ = ["ReleaseTime", "assess", "demonstration_test", "release_time"]
