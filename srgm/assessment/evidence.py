"""What was seen: the data, its trend, the fitted models and where the faults are."""

from typing import Literal

from srgm.assessment.values import Line, Moment, Range, Value

Direction = Literal["falling", "steady", "rising", "unknown"]


class QuarantinedRow(Value):
    id: str | None
    reason: str


class DataSummary(Value):
    """What was read, and what was left out."""

    kind: Literal["defect_log", "failure_times", "failure_counts"]
    rows: int
    """Rows read."""
    defects: int
    """Rows of a bug type."""
    counted: int
    """Defects after duplicates, invalid reports and quarantine."""
    closed: int | None
    """Closed defects. Null when the data cannot tell."""
    open: int | None
    """Open counted defects. Null when the data cannot tell."""
    first_opened: Moment | None
    last_opened: Moment | None
    left_out: dict[str, int] = {}
    """Rows by the reason, in words, why they do not count."""
    quarantined: int = 0
    quarantined_rows: list[QuarantinedRow] = []
    """The first hundred."""
    sure_until: Moment | None = None
    """Where the data's age counts from, if not from the as-of time.

    For a file that may have been cut short, the time after this is no evidence. For a table that counts
    its own weeks or test days, it is the date of its last row.
    """
    notes: list[str] = []
    """How the source was understood."""


class Timeline(Value):
    """Faults found per interval, from the start to the as-of time."""

    edges: list[Moment]
    """One more than `counts`."""
    counts: list[int]
    rates: list[float]
    """Faults per week for data with dates, else per time unit."""
    found_before: int = 0
    """Faults that count as found, from before the first edge."""


class Trend(Value):
    """Whether faults are thinning out."""

    direction: Direction
    """Over the latest stretch that shows one."""
    since: Moment | None = None
    """Where that stretch begins. Null is the start."""
    laplace: float | None
    """The Laplace statistic over the whole record: below -1.96, most faults came early."""
    p_value: float | None
    running: Line | None = None
    """The Laplace statistic as it stood at earlier times."""
    change_points: list[Moment] = []
    """Where each new wave of testing began."""


class ModelResult(Value):
    """One model of the suite, as fitted. Time is in days for a defect log."""

    name: str
    status: Literal["converged", "unbounded", "not_applicable", "failed"]
    message: str = ""
    form: Literal["times", "counts", "gaps"] | None = None
    """The form of the data. AICs compare only within one form."""
    params: dict[str, float | None] = {}
    log_likelihood: float | None = None
    aic: float | None = None
    bic: float | None = None
    total: float | None = None
    """Null when the model cannot bound it."""
    remaining: float | None = None
    ks_distance: float | None = None
    dispersion: float | None = None


class FittedCurve(Line):
    """Cumulative faults under the curve with the best AIC."""

    model: str


class RiskRow(Value):
    """One component or one severity."""

    name: str
    found: int
    open: int | None
    trend: Direction
    next_period: Range | None
    """New faults expected within `forecast.period`."""


class OpenDefect(Value):
    id: str | None
    title: str | None
    url: str | None
    severity: str
    opened_at: Moment


class Risk(Value):
    """Where the faults are. A list is empty when the log lacks its column."""

    by_component: list[RiskRow] = []
    by_severity: list[RiskRow] = []
    open_blockers: list[OpenDefect] = []
    """The oldest fifty open blockers, and open defects of other severities that are over their limit."""
