"""What a topic is: some fields of the assessment, how they are worked out, and the cards that show them."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, Literal

from srgm.cards.charts import Chart
from srgm.cards.panels import Panel
from srgm.cards.phrases import ClockWords, label_of
from srgm.judging.criteria import Criterion, Decision, Judged
from srgm.judging.evidence import Flaw
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.steps import NextStep
from srgm.topics.run import RunContext
from srgm.values import Band, DateRange, Moment, Value, Verdict, ends_of

FORMAT_VERSION = 1
Fields = dict[str, Any]
Tables = dict[str, Sequence[Value | Fields]]
"""By name, a record for each row."""
Fold = Literal["bugs", "course", "trust", "papers", "data"]


class Section:
    """Some cards under a title. A section with none is left off the page.

    It lies in one of the details' folds, unless the reader's question needs it open.
    """

    def __init__(
        self,
        title: str,
        *cards: Chart | Panel | None,
        fold: Fold = "course",
        is_open: bool = False,
        note: str = "",
        findings: Sequence[str] = (),
    ) -> None:
        self.title, self.cards = title, [card for card in cards if card]
        self.fold, self.is_open = fold, is_open
        self.note = note
        """What to know before reading its cards."""
        self.findings = findings
        """Its results in a line each, for the forms that have no charts."""


class Topic(Value):
    """The fields that every topic can read. A topic is a subclass that adds its own, and any of five methods.

    One that reads another's fields derives from it. Cards rest on the fields alone, so that a stored
    assessment still gives them all.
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
    next_steps: list[NextStep] = []
    """The few things that would change the verdict or matter under it, the most pressing first."""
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
    missing: dict[str, str] = {}
    """For each of availability, fixes, backlog and what_ifs that is null, a line on what to supply."""
    assumptions: list[str] = []
    run: RunContext | None = None
    """Null outside the flows."""

    @staticmethod
    def _judge(inputs: AssessmentInputs) -> Iterable[Judged | Flaw]:
        """Its criteria that are in force, and any flaw in their evidence."""
        return ()

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        """Its fields, and what it adds to the lists above, such as `next_steps`, and to `missing`."""
        return {}

    def _sections(self) -> Iterable[Section]:
        """Its part of the report."""
        return ()

    def _row(self) -> Fields:
        """Its figures in the project's row of `srgm.compare`."""
        return {}

    def _tables(self) -> Tables:
        """Its part of `tables()` and of the workbook."""
        return {}

    @property
    def clock(self) -> ClockWords:
        return ClockWords(isinstance(self.as_of, datetime), self.timezone, self.unit)

    @property
    def label(self) -> str:
        return label_of(self.headline)

    def unsaid(self, text: str | None) -> str:
        """The text without what a next step says."""
        for step in self.next_steps:
            text = (text or "").replace(step.text, "")
        return " ".join((text or "").split())

    def judges(self, *names: str) -> bool:
        """Whether any of these criteria is in force."""
        return any(criterion.name in names for criterion in self.criteria)


def records(**columns: Iterable[Any]) -> list[Fields]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def band_records(name: str, band: Band | None) -> list[Fields]:
    return records(at=band.at, **ends_of(name, band)) if band else []


def or_missing(name: str, answer: Value | str) -> Fields:
    """The field, or else the line on what to supply for it."""
    return {"missing": {name: answer}} if isinstance(answer, str) else {name: answer}
