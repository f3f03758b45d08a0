"""Beyond finding faults: availability, fixes that fail, the backlog, and design what-ifs."""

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
