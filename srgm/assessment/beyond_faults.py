"""Everything that an assessment says beyond finding faults."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from srgm.assessment.case import MONTH
from srgm.assessment.questions.availability import assess_availability
from srgm.assessment.questions.backlog import assess_backlog
from srgm.assessment.questions.failure_floor import assess_floor
from srgm.assessment.questions.fixes import assess_fixes
from srgm.assessment.questions.what_ifs import assess_what_ifs
from srgm.assessment.service import Availability, Backlog, FailureFloor, Fixes, WhatIfs
from srgm.assessment.settings import Downtime, Execution
from srgm.data import Data, DefectLog, Floats
from srgm.models.parameters import require_fraction
from srgm.policy import Policy
from srgm.settings import span_length

if TYPE_CHECKING:
    from srgm.forecasting import Forecast
    from srgm.models import Fit


@dataclass(frozen=True)
class Service:
    """The sections of an assessment, and the chances that its criteria need."""

    availability: Availability | None
    fixes: Fixes | None
    failure_floor: FailureFloor | None
    backlog: Backlog | None
    what_ifs: WhatIfs | None
    missing: dict[str, str]
    """For each section that lacks its data, a line on what to supply."""
    availability_chances: Floats | None
    """By horizon, the chance that `policy.availability` is met; None if not asked or not known."""
    open_chances: Floats | None
    """The same for all of `policy.max_open`."""


def assess_service(
    data: Data,
    forecast: Forecast | None,
    fits: Mapping[str, Fit],
    policy: Policy,
    *,
    downtime: Downtime | None = None,
    fix_chance: float | None = None,
    execution: Execution | None = None,
    horizons: Floats,
    period: float = MONTH,
    whole: Data | None = None,
) -> Service:
    """Availability, fixes, the backlog and the what-ifs, for releases at `horizons`, which rise from 0.

    `period` is the stretch meant by "next". Where `data` holds only the policy's severities, `whole`
    holds them all, since any defect can cause an outage or sit in the backlog.
    """
    if fix_chance is not None:
        require_fraction(fix_chance=fix_chance)
    horizons = np.asarray(horizons, dtype=float)
    whole = whole or data
    scale = whole.found / max(data.found, 1)
    usual = 7.0 if isinstance(data, DefectLog) else period / 10
    over = span_length(policy.reliability.over) if policy.reliability else usual

    fixes = assess_fixes(data, forecast, fix_chance, period=period, over=over)
    holds = fixes.section.fix_chance.median if fixes.section else None
    availability = assess_availability(
        whole,
        forecast,
        downtime or Downtime(),
        policy.availability,
        horizons,
        fix_chance=holds or 1.0,
        scale=scale,
    )
    backlog = assess_backlog(whole, forecast, policy.max_open, horizons, scale=scale)
    what_ifs = assess_what_ifs(data, forecast, execution, over)
    missing = {
        "availability": availability.missing,
        "fixes": fixes.missing,
        "backlog": backlog.missing,
        "what_ifs": what_ifs.missing,
    }
    return Service(
        availability=availability.section,
        fixes=fixes.section,
        failure_floor=assess_floor(data, forecast, fits, policy),
        backlog=backlog.section,
        what_ifs=what_ifs.section,
        missing={name: line for name, line in missing.items() if line},
        availability_chances=availability.chances,
        open_chances=backlog.chances,
    )
