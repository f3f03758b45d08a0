"""The one value that every report renders, and the list of its topics."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from srgm.cards.charts import Chart
from srgm.cards.panels import Panel, TextForm
from srgm.display import show
from srgm.topics.backlog import BacklogTopic
from srgm.topics.breakdown import BreakdownTopic
from srgm.topics.cost import CostTopic
from srgm.topics.curves import CurvesTopic
from srgm.topics.data import DataTopic
from srgm.topics.designs import DesignsTopic
from srgm.topics.effort import EffortTopic
from srgm.topics.fixes import FixesTopic
from srgm.topics.growth import GrowthTopic
from srgm.topics.models import ModelsTopic
from srgm.topics.open_bugs import OpenBugsTopic
from srgm.topics.progress import ProgressTopic
from srgm.topics.reliability import ReliabilityTopic
from srgm.topics.remaining import RemainingTopic
from srgm.topics.risk import RiskTopic
from srgm.topics.ship_day import ShipDayTopic
from srgm.topics.this_week import ThisWeekTopic
from srgm.topics.topic import Fold, Section, Topic
from srgm.topics.trust import TrustTopic
from srgm.topics.uptime.topic import UptimeTopic

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Assessment(
    # The topics, from the foot of the page up: each may build on those after it.
    ModelsTopic,
    CurvesTopic,
    DesignsTopic,
    BacklogTopic,
    FixesTopic,
    TrustTopic,
    UptimeTopic,
    CostTopic,
    OpenBugsTopic,
    ReliabilityTopic,
    EffortTopic,
    BreakdownTopic,
    ProgressTopic,
    RiskTopic,
    RemainingTopic,
    GrowthTopic,
    ThisWeekTopic,
    ShipDayTopic,
    DataTopic,
):
    """Whether a release is ready, when it will be, and how far to trust that. `srgm.assess` makes one.

    For data with dates, moments are times in UTC and spans are days. For any other series, both are
    numbers in its own unit. A section is null when the data cannot answer.

    Example:
        >>> import srgm
        >>> assessment = srgm.assess(srgm.FailureTimes([2, 5, 9]))
        >>> srgm.Assessment.model_validate_json(assessment.model_dump_json()).verdict
        'too_early'
    """

    def plot(self, ax: Axes | None = None, *, chart: str | None = None) -> Axes:
        """Draw one chart of the report on `ax`, or in a new figure. Needs the `plot` extra.

        `chart` is by default the bugs and their forecast, or for an outage log its downtime.
        """
        return cast("Axes", show("plot", self, ax, chart=chart))

    def tables(self) -> dict[str, pd.DataFrame]:
        """The answer and its tables by name, as in the workbook. One that has no rows is left out."""
        return cast("dict[str, pd.DataFrame]", show("tables", self))

    def _repr_html_(self) -> str:
        return str(show("notebook_html", self))


TOPICS = [base for base in reversed(Assessment.__bases__) if issubclass(base, Topic)]


def of_each_topic(method: str) -> list[Callable[..., Any]]:
    """Each topic's own version of a method of `Topic`, in the order of the page."""
    return [getattr(topic, method) for topic in TOPICS if method in vars(topic)]


FOLDS: dict[Fold, tuple[str, str]] = {
    "bugs": ("Where the bugs are", "the open ones, and by component and severity"),
    "course": ("How it has been going", "more charts of the record"),
    "trust": ("How far to trust this", "past forecasts against what happened, and the assumptions"),
    "papers": ("The textbook models", "each one's results, and how well it fits"),
    "data": ("The data", "what was read, checked and left out"),
}


class Outline(NamedTuple):
    sections: list[Section]
    findings: list[str]
    """The sections' results that the verdict's reasons do not give, for the forms that have no charts."""

    @property
    def shown(self) -> list[Section]:
        return [section for section in self.sections if section.is_open]

    @property
    def folds(self) -> list[tuple[str, str, list[Section]]]:
        """Each one's title, what it holds in a few words, and its sections."""
        return [
            (*titles, sections)
            for fold, titles in FOLDS.items()
            if (sections := [it for it in self.sections if it.fold == fold and not it.is_open])
        ]

    @property
    def lead(self) -> Chart | None:
        """The one chart of the first screen."""
        return next((it for section in self.shown for it in section.cards if isinstance(it, Chart)), None)

    @property
    def cards(self) -> list[Chart | Panel]:
        return [
            card for section in sorted(self.sections, key=lambda it: not it.is_open) for card in section.cards
        ]

    @property
    def charts(self) -> dict[str, Chart]:
        return {card.key: card for card in self.cards if isinstance(card, Chart)}

    def panels(self, form: TextForm) -> list[Panel]:
        return [card for card in self.cards if isinstance(card, Panel) and form in card.also_in]


def outline(assessment: Assessment) -> Outline:
    sections = [section for of_topic in of_each_topic("_sections") for section in of_topic(assessment)]
    return Outline(
        [section for section in sections if section.cards],
        [line for it in sections for line in it.findings if line and line not in assessment.reasons],
    )
