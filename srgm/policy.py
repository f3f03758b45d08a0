"""The release policy: what must hold, and how surely, for a release to be ready."""

from __future__ import annotations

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
    """A level to reach over a period."""

    over: Span
    at_least: Chance


class RateObjective(Settings):
    """The highest acceptable failure rate."""

    at_most: PositiveFloat
    per: Span = 1


class Costs(Settings):
    """What a fix and a day of testing cost, in any one currency."""

    fix_in_test: NonNegativeFloat
    fix_in_field: NonNegativeFloat
    per_day: NonNegativeFloat
    """Per time unit for a series."""
    service_life: Span | None = None
    """How long field faults are paid for."""


class DemonstrationPlan(Settings):
    """Musa's sequential test of an MTBF objective."""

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
    """A criterion passes when its probability reaches `confidence`; a release is ready when all pass."""

    confidence: Chance = 0.8
    max_remaining: NonNegativeInt | str | None = "10%"
    """Faults not yet found: a count, or a percentage of found plus remaining. "off" drops the criterion.

    With releases, it applies only if it is written out.
    """
    max_open: dict[Severity | Literal["total"], NonNegativeInt | Literal["off"]] = {"blocker": 0}
    """The release's open bugs by severity. Each replaces that severity's default, and {} drops them all."""
    reliability: Target | None = None
    """The chance of no failure over a period after release."""
    failure_rate: RateObjective | None = None
    availability: Target | None = None
    severities: list[Severity] | None = Field(default=None, min_length=1)
    """Count only faults of these severities."""
    costs: Costs | None = None
    demonstration: DemonstrationPlan | None = None
    max_after_release: NonNegativeInt | Literal["usual"] | None = "usual"
    """Bugs that may follow the release, where releases are known: a count, "usual" or "off"."""
    after_release: Span = "90d"
    """The window in which those bugs count."""
    horizon: Span | None = None
    """`max_remaining` counts only the faults that so much more testing or use would find."""
    model: str | None = None
    """The curve that the figures and the verdict rest on, in place of the calibrated forecast."""
    method: Literal["likelihood", "regression"] = "likelihood"
    """How that curve is fitted."""
    filter_delays: int | None = Field(default=None, ge=1, le=12)
    """The past values that the predictive filter uses, where it is shown among the models."""

    def overridden(self, changes: Mapping[str, Any] | None) -> Policy:
        """The policy with some settings replaced. Raises InputError for a wrong one."""
        written = {name: getattr(self, name) for name in self.model_fields_set}
        return Policy.checked({**written, **(changes or {})}, "policy")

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


def with_releases(policy: Policy) -> Policy:
    """The policy as it applies where releases are known."""
    return (
        policy if "max_remaining" in policy.model_fields_set else policy.overridden({"max_remaining": None})
    )
