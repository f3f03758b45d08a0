"""Models of what happens around the faults: fixes that fail, a service that goes down, another design.

- `ImperfectDebugging`: the gaps between failures, and the fixes that fail, when not every fix holds.
- `AvailabilityModel`: the chance that a service is up, as it fails, is repaired and improves.
- `ExecutionModel`: a program's reliability if its classes of instruction ran in other shares.

Give each its parameters, or estimate them with its `fit`. To have `srgm.assess` answer the last two
questions, pass it the settings `Downtime` and `Execution`.
"""

from srgm.models.execution import ExecutionModel
from srgm.models.markov.availability import AvailabilityModel
from srgm.models.markov.debugging import ImperfectDebugging
from srgm.options import Downtime, Execution

__all__ = [
    "AvailabilityModel",
    "Downtime",
    "Execution",
    "ExecutionModel",
    "ImperfectDebugging",
]
