"""Public names for availability, fixes and design what-ifs, which live in `models` and `assessment`."""

from srgm.assessment.settings import Downtime, Execution
from srgm.models.execution import ExecutionModel
from srgm.models.markov.availability import AvailabilityModel
from srgm.models.markov.debugging import ImperfectDebugging

__all__ = [
    "AvailabilityModel",
    "Downtime",
    "Execution",
    "ExecutionModel",
    "ImperfectDebugging",
]
