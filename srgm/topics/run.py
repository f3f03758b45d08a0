"""What the flows know beyond one data set: contracts, earlier runs and releases, and failures."""

from datetime import datetime
from typing import Literal

import numpy as np

from srgm.values import Moment, Range, Value, Verdict


class ContractCheck(Value):
    suite: str
    rule: str
    """The expectation, in words."""
    level: Literal["row", "batch"]
    passed: bool
    bad_rows: int = 0
    finding: str = ""
    """For a rule that failed: what was found, with the ids of some rows at fault."""


class PastEstimate(Value):
    """The headline figures of one run."""

    as_of: Moment
    verdict: Verdict
    label: str = ""
    """The verdict as its stage words it."""
    found: int
    remaining: Range
    ready_date: Moment | None
    version: str | None = None
    after_release: Range | None = None
    outages: int | None = None
    of_service: bool = False
    """Whether it is of an outage log alone."""


class EarlierRelease(Value):
    """A release's running total of faults, by its age."""

    name: str
    ages: list[float]
    found: list[int]

    def found_at(self, age: float) -> int:
        """Taken evenly between the ages that are known."""
        return round(np.interp(age, self.ages, self.found, left=0))


class Failure(Value):
    """Why the latest run gave no new assessment."""

    at: datetime
    stage: str
    message: str
    checks: list[ContractCheck] = []
    """Every rule's result, if the data broke its contract."""


class RunContext(Value):
    contracts: list[ContractCheck] = []
    history: list[PastEstimate] = []
    """Oldest first, ending with this run."""
    changes: list[str] = []
    """Sentences on what changed since the run before."""
    earlier_releases: list[EarlierRelease] = []
    """Other projects of the same product, each from its own start."""
    what_if: bool = False
    """Made for a past date or other settings, so the gate never reads it."""
    why_what_if: str | None = None
    """Set where it is a what-if for another reason than a past date or other settings."""
    what_if_changes: list[str] = []
    """The parameters that make it one, such as "policy.confidence = 0.9"."""
    extended_at: datetime | None = None
    """For a series with no dates: when a run first saw its present end."""
    failure: Failure | None = None
    """Set when a later run failed: this assessment is stale."""
    removed: bool = False
    """Set in its report once srgm.toml no longer has the project: this assessment is stale."""

    @property
    def lapse(self) -> str | None:
        """Why it does not stand, at any age."""
        if self.removed:
            return "This project was renamed or removed."
        return "The latest run failed." if self.failure else None

    @property
    def latest_checks(self) -> list[ContractCheck]:
        """Those of the latest run, and none if it failed for another reason."""
        return self.failure.checks if self.failure else self.contracts
