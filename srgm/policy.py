"""The release policy: what must hold, and how surely, for a release to be ready."""

import re
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    field_validator,
    model_validator,
)

from srgm.data.table import Severity
from srgm.settings import Chance, Settings, Span

__all__ = ["Costs", "DemonstrationPlan", "Policy", "RateObjective", "Target"]


class Target(Settings):
    """A level to reach over a period.

    Args:
        over: The period, such as "7d", or a number in a series' own unit.
        at_least: The chance of no failure in it, or the share of it for which the service is up.

    Example:
        >>> Policy(reliability=Target(over="7d", at_least=0.8)).reliability.at_least
        0.8
    """

    over: Span
    at_least: Chance


class RateObjective(Settings):
    """The highest acceptable failure rate: `at_most` so many failures `per` span, by default a day.

    Example:
        >>> RateObjective(at_most=2, per="1w")
        RateObjective(at_most=2.0, per='1w')
    """

    at_most: PositiveFloat
    per: Span = 1


class Costs(Settings):
    """What a fix and a day of testing cost, in any one currency.

    Args:
        fix_in_test, fix_in_field: The cost of a fault that is fixed before release, and of one after it.
        per_day: The cost of a day of testing, or of a unit of a series' time.
        service_life: How long field faults are paid for.

    Example:
        >>> Costs(fix_in_test=1, fix_in_field=10, per_day=5, service_life="1y").per_day
        5.0
    """

    fix_in_test: NonNegativeFloat
    fix_in_field: NonNegativeFloat
    per_day: NonNegativeFloat
    """Per time unit for a series."""
    service_life: Span | None = None
    """How long field faults are paid for."""


class DemonstrationPlan(Settings):
    """Musa's sequential test of an MTBF objective.

    Args:
        mtbf: The mean time between failures to show.
        consumer_risk: The chance of accepting software that fails `discrimination` times too often.
        supplier_risk: The chance of rejecting software that meets the objective.

    Example:
        >>> DemonstrationPlan(mtbf="2d").consumer_risk
        0.1
    """

    mtbf: Span
    consumer_risk: Chance = 0.1
    supplier_risk: Chance = 0.1
    discrimination: float = Field(default=2, gt=1)
    last: Span | None = None
    """Test only this much of the latest time, rather than all of it."""

    @model_validator(mode="after")
    def _risks_leave_room(self) -> Self:
        if self.consumer_risk + self.supplier_risk >= 1:
            raise ValueError("the two risks must add up to less than 1")
        return self


class Policy(Settings):
    """A criterion passes when its probability reaches `confidence`; a release is ready when all pass.

    The arguments are the keys of `[policy]` in srgm.toml, each described below.

    Example:
        >>> policy = Policy(confidence=0.9, max_remaining="5%", max_open={"critical": 2})
        >>> policy.overridden({"max_remaining": 3}).max_remaining
        3
    """

    confidence: Chance = 0.8
    """How sure each criterion must be; 0.8 by default."""
    max_remaining: NonNegativeInt | str | None = "10%"
    """Bugs not yet found: a count, a share of all bugs, or off. By default 10%, or off with releases."""
    max_open: dict[Severity | Literal["total"], NonNegativeInt | Literal["off"]] = {"blocker": 0}
    """The release's open bugs allowed of a severity: a count, or off. By default no blocker, and no more
    criticals than you have shipped with."""
    reliability: Target | None = None
    """The chance of no failure over a period after release."""
    failure_rate: Literal["usual"] | RateObjective | None = None
    """For a product with no releases, usual: no more bugs this week than is usual. It takes the place of the
    default max_remaining. In a policy, it may also be the highest acceptable rate."""
    availability: Target | None = None
    """The share of a period for which the service must be up."""
    severities: list[Severity] | None = Field(default=None, min_length=1)
    """Count only bugs of these severities."""
    costs: Costs | None = None
    """What fixes and testing cost, for the cheapest release date."""
    demonstration: DemonstrationPlan | None = None
    """A sequential test of a mean time between failures."""
    max_after_release: NonNegativeInt | str | None = "usual"
    """With releases, the bugs that may follow this one: a count, off, or by default usual."""
    after_release: Span = "90d"
    """The window in which those bugs count; 90d by default."""
    horizon: Span | None = None
    """Count only the remaining bugs that so much more testing or use would find, such as 90d."""
    model: str | None = None
    """Rest the figures and the verdict on this curve, such as gompertz, not on the calibrated forecast."""
    method: Literal["likelihood", "regression"] = "likelihood"
    """How that curve is fitted: by default, by likelihood."""
    filter_delays: int | None = Field(default=None, ge=1, le=12)
    """The past values that the predictive filter uses, where it is shown among the models."""

    def overridden(self, changes: Mapping[str, Any] | None) -> "Policy":
        """The policy with some settings replaced. Raises InputError for a wrong one."""
        return Policy.checked({**self.model_dump(exclude_unset=True), **(changes or {})}, "policy")

    @model_validator(mode="after")
    def _method_fits_the_model(self) -> Self:
        if self.method == "regression" and self.model not in ("gompertz", "logistic"):
            raise ValueError('the method "regression" needs the model "gompertz" or "logistic"')
        return self

    @field_validator("max_after_release", mode="before")
    @classmethod
    def _count_or_usual(cls, limit: Any) -> int | str | None:
        text = str(limit).strip().lower()
        if limit is None or text in ("off", "usual"):
            return "usual" if text == "usual" else None
        if re.fullmatch(r"\d+(\.0)?", text):
            return int(float(text))
        raise ValueError(f'{limit!r} must be a count, "usual" or "off"')

    @field_validator("failure_rate", mode="before")
    @classmethod
    def _objective_or_usual(cls, limit: Any) -> RateObjective | str | None:
        """A union would also tell of a wrong table that it is not "usual"."""
        if not isinstance(limit, str | int | float):
            return None if limit is None else RateObjective.model_validate(limit)
        if str(limit).strip().lower() != "usual":
            raise ValueError(f'{limit!r} must be "usual", or a table such as {{ at_most = 2, per = "7d" }}')
        return "usual"

    @field_validator("max_remaining", mode="before")
    @classmethod
    def _count_or_percentage(cls, limit: Any) -> int | str | None:
        text = str(limit).replace(" ", "").lower()
        if limit is None or text == "off":
            return None
        if re.fullmatch(r"\d+(\.0)?", text):
            return int(float(text))
        if re.fullmatch(r"\d{1,2}(\.\d+)?%", text):
            return text
        raise ValueError(f'{limit!r} must be a count, a percentage below 100 such as "10%", or "off"')


def in_force(policy: Policy, *, has_releases: bool) -> Policy:
    """The default limit on the faults that remain gives way to the bugs after a release, or to the week's."""
    gives_way = (
        has_releases or policy.failure_rate == "usual"
    ) and "max_remaining" not in policy.model_fields_set
    return policy.overridden({"max_remaining": None}) if gives_way else policy
