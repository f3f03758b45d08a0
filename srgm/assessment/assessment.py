"""The one value that every report renders."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from srgm.assessment.questions.after_release import AfterRelease
from srgm.assessment.questions.allocation import Allocation
from srgm.assessment.questions.availability.section import Availability
from srgm.assessment.questions.backlog import Backlog
from srgm.assessment.questions.cost import Cost
from srgm.assessment.questions.curves import Curves
from srgm.assessment.questions.data_summary import DataSummary
from srgm.assessment.questions.demonstration import Demonstration
from srgm.assessment.questions.effort import Effort
from srgm.assessment.questions.failure_floor import FailureFloor
from srgm.assessment.questions.fitted_models import FittedCurve, ModelResult
from srgm.assessment.questions.fixes import Fixes
from srgm.assessment.questions.new_faults import ForecastSummary
from srgm.assessment.questions.reliability import Reliability
from srgm.assessment.questions.remaining import FurtherTesting, Remaining
from srgm.assessment.questions.risk_areas import Risk
from srgm.assessment.questions.timeline import Timeline
from srgm.assessment.questions.track_record import TrackRecord
from srgm.assessment.questions.trend import Trend
from srgm.assessment.questions.what_ifs import WhatIfs
from srgm.assessment.run import RunContext
from srgm.assessment.values import DateRange, Moment, Value, Verdict
from srgm.assessment.verdict.criteria import Criterion
from srgm.display import show

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT_VERSION = 1


class Assessment(Value):
    """Whether a release is ready, when it will be, and how far to trust that.

    For data with dates, moments are times in UTC and spans are days. For any other series, both are
    numbers in its own unit. A section is null when the data cannot answer.
    """

    format_version: int = FORMAT_VERSION
    project: str | None = None
    version: str | None = None
    as_of: Moment
    start: Moment
    timezone: str = "UTC"
    """The zone in which dates are shown."""
    unit: str | None = None
    """A series' unit of time, where it names one."""
    component: str | None = None
    model: str | None = None
    """The curve that the figures and the verdict rest on. Null is the calibrated forecast."""

    verdict: Verdict
    headline: str
    """The verdict in one sentence."""
    reasons: list[str]
    """Every sentence behind the verdict: the criteria's findings, the prospect and the cautions."""
    prospect: str | None = None
    """When it should be ready, or what is missing for a verdict."""
    cautions: list[str] = []
    """Sentences that qualify the verdict."""
    unchecked: list[str] = []
    """Those of them on a criterion in force that the log has no column for. Any of these shuts the gate."""
    confidence: float
    """A criterion passes when its probability reaches this."""
    criteria: list[Criterion]
    ready_date: DateRange | None = None
    """Null when ready today, or too early to tell."""
    target_date: Moment | None = None
    target_chance: float | None = None
    """The chance of being ready by `target_date`."""
    remaining: Remaining
    further_testing: FurtherTesting | None = None
    """Always finite. Null only when there is too little data for a verdict."""
    after_release: AfterRelease | None = None
    """Null unless the product's releases are known."""

    data: DataSummary
    timeline: Timeline
    trend: Trend
    models: list[ModelResult]
    fitted: FittedCurve | None = None
    curves: Curves | None = None
    effort: Effort | None = None
    allocation: Allocation | None = None
    """Null without a budget."""
    forecast: ForecastSummary | None = None
    track_record: TrackRecord | None = None
    reliability: Reliability | None = None
    cost: Cost | None = None
    demonstration: Demonstration | None = None
    risk: Risk | None = None

    availability: Availability | None = None
    fixes: Fixes | None = None
    failure_floor: FailureFloor | None = None
    backlog: Backlog | None = None
    what_ifs: WhatIfs | None = None
    missing: dict[str, str] = {}
    """For each of availability, fixes, backlog and what_ifs that is null, a line on what to supply."""

    assumptions: list[str] = []
    run: RunContext | None = None
    """Null outside the flows."""

    def plot(self, ax: Axes | None = None, *, chart: str = "faults") -> Axes:
        """Draw one chart of the report, by default the faults and their forecast. Needs the `plot` extra."""
        return cast("Axes", show("plot", self, ax, chart=chart))

    def _repr_html_(self) -> str:
        return str(show("notebook_html", self))
