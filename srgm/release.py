"""The release decision: from data and a policy to an assessment."""

from srgm.assessment.assessor import assess
from srgm.assessment.questions.demonstration import demonstration_test
from srgm.models.optimal_release import ReleaseTime, release_time

__all__ = ["ReleaseTime", "assess", "demonstration_test", "release_time"]
