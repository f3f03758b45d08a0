"""The types of the flows' parameters, from which Prefect builds its forms."""

from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, NonNegativeInt

from prefect_srgm.tasks.stages.job import parse_moment
from srgm.data.table import Severity
from srgm.policy import Costs, DemonstrationPlan, RateObjective, Target
from srgm.settings import Chance, Settings

# Left to itself, pydantic would read "250" as a time in 1970.
Moment = Annotated[date | datetime | float | None, BeforeValidator(lambda value: parse_moment(value))]


Limit = NonNegativeInt | Literal["off"] | None


# A field for each severity, since Prefect's form has no input for a mapping.
class OpenLimits(Settings):
    """The open bugs allowed: a count, or off. Those left empty stay as in srgm.toml."""

    blocker: Limit = None
    critical: Limit = None
    major: Limit = None
    minor: Limit = None
    trivial: Limit = None
    unknown: Limit = None
    total: Limit = None


class PolicyOverrides(Settings):
    """Policy settings for one run. Those left empty stay as in srgm.toml."""

    confidence: Chance | None = None
    """How sure each criterion must be, such as 0.9."""
    max_remaining: str | NonNegativeInt | None = None
    """The faults that may be left to find: a count, a share such as 5%, or off."""
    # Without a title, Prefect's form calls a nested model "Field".
    max_open: OpenLimits | None = Field(default=None, title="Max Open")
    """The release's open bugs allowed, by severity: a count, or off."""
    reliability: Target | None = Field(default=None, title="Reliability")
    """The chance of no failure over a period after release."""
    failure_rate: RateObjective | None = Field(default=None, title="Failure Rate")
    """The highest acceptable rate of failures."""
    availability: Target | None = Field(default=None, title="Availability")
    """The share of a period for which the service must be up."""
    severities: list[Severity] | None = None
    """Count only faults of these severities."""
    costs: Costs | None = Field(default=None, title="Costs")
    """What fixes and testing cost, for the cheapest release date."""
    demonstration: DemonstrationPlan | None = Field(default=None, title="Demonstration")
    """A sequential test of a mean time between failures."""
    max_after_release: str | NonNegativeInt | None = None
    """The bugs that may follow the release: a count, usual, or off."""
    after_release: str | None = None
    """The window in which those bugs count, such as 90d."""

    horizon: str | None = None
    """Count only the remaining faults that so much more testing would find, such as 90d."""
    model: str | None = None
    """Rest the figures on this curve, such as gompertz."""
    method: Literal["likelihood", "regression"] | None = None
    """How that curve is fitted."""
    filter_delays: int | None = None
    """The past values that the predictive filter uses."""

    def changes(self) -> dict[str, Any]:
        """The settings that were filled in."""
        given = self.model_dump(exclude_none=True)
        return {name: value for name, value in given.items() if value not in ("", [], {})}
