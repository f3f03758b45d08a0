"""The settings of an assessment: the keywords of `assess`, which srgm.toml and the command also take."""

import re
from datetime import date, datetime
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from srgm.data.table import SCHEMA, spelling
from srgm.models.parameters import checked_shares
from srgm.policy import Policy
from srgm.settings import Settings, Span

Shares = Annotated[dict[str, float], AfterValidator(checked_shares)]


class Downtime(Settings):
    """Where downtime comes from, other than a `downtime` column.

    Args:
        outages: The rows that are outages, as the values that mark them in each column.
        mean_time_to_restore: With `outage_share`, a stated downtime in place of a recorded one.
        outage_share: The share of defects that cause an outage.

    Example:
        >>> Downtime(mean_time_to_restore="2h", outage_share=0.05).outage_share
        0.05
    """

    outages: dict[str, Annotated[list[str], Field(min_length=1)]] | None = Field(default=None, min_length=1)
    """Rows that are outages from opening to closing, by column: { labels = ["outage"] }."""
    mean_time_to_restore: Span | None = None
    outage_share: float | None = Field(default=None, gt=0, le=1)
    """The share of defects that cause an outage."""

    @model_validator(mode="after")
    def _one_whole_way(self) -> Self:
        if (self.mean_time_to_restore is None) != (self.outage_share is None):
            raise ValueError("mean_time_to_restore and outage_share go together: give both")
        if self.outages and self.outage_share:
            raise ValueError("give either outages, or mean_time_to_restore and outage_share, but not both")
        return self


class Execution(Settings):
    """Each class's share of executions today, and in each what-if.

    Args:
        column: The column of the log that holds each defect's class.
        shares: Today's, as fractions or percentages.
        what_ifs: Other shares to compare, by name.

    Example:
        >>> Execution(shares={"api": 75, "web": 25}).shares
        {'api': 0.75, 'web': 0.25}
    """

    column: str = "component"
    shares: Shares
    what_ifs: dict[str, Shares] = {}

    @model_validator(mode="after")
    def _classes_run_today(self) -> Self:
        if len({name.strip().casefold() for name in self.shares}) < len(self.shares):
            raise ValueError("shares names one class twice: upper and lower case count as the same")
        for what_if, shares in self.what_ifs.items():
            for name, share in shares.items():
                if name not in self.shares or (share and not self.shares[name]):
                    raise ValueError(
                        f"the what-if {what_if!r} names {name!r}, which has no share of today's executions, "
                        "so nothing shows how often it fails"
                    )
        return self


class Waiver(Settings):
    """One report that does not count against the limits on open bugs, up to and including a last day."""

    model_config = ConfigDict(coerce_numbers_to_str=True, str_strip_whitespace=True)

    id: str = Field(min_length=1)
    reason: str = Field(min_length=1)
    until: date

    def names(self, ids: pd.Series) -> pd.Series:
        return ids.str.lstrip("#").str.casefold() == self.id.lstrip("#").casefold()

    @field_validator("id")
    @classmethod
    def _no_row_number(cls, given: str) -> str:
        if re.fullmatch(r"row \d+", given, re.IGNORECASE):
            raise ValueError("a row's number may be another bug's tomorrow. Give that bug an id")
        return given


def _quoted(version: Any) -> Any:
    if isinstance(version, int | float):
        raise ValueError('must be in quotes, such as "2.10": as a number, 2.10 would be 2.1')
    return version


class Options(Settings):
    """What to assess in the data, and how to judge it."""

    version: Annotated[str, BeforeValidator(_quoted)] | None = None
    """Assess only the bugs that name this version. With releases, by default the next planned one."""
    start: date | datetime | float | str | None = None
    """When testing began."""
    target_date: date | datetime | float | str | None = None
    """Give the chance of being ready by then."""
    policy: Policy = Policy()
    downtime: Downtime | None = None
    fix_chance: float | None = Field(default=None, gt=0, le=1)
    """The chance that a fix holds, where the log has no reopen counts."""
    execution: Execution | None = None
    component: str | None = None
    """Assess only this component."""
    by: str | None = Field(default=None, min_length=1)
    """Add a row for each value in this column, such as each team or component."""
    unit: str | None = None
    """The unit of a series' time, such as "hours"."""
    plan: dict[str, list[float]] | None = None
    """The effort of each coming interval, such as 40,40,20, or NAME=40,40,20 for one kind of effort."""
    budget: float | None = Field(default=None, gt=0)
    """Say where this much more effort finds the most bugs: in which component, or of which kind."""
    monitor: str | None = None
    """Judge availability by this monitor of the outage log alone."""
    waivers: list[Waiver] | None = None
    """Open bugs to ship with, each as { id = "PAY-12", reason = "Behind a flag", until = 2027-01-31 }."""

    def with_its_column(self, columns: dict[str, str]) -> dict[str, str]:
        """The columns to read from a file, with that of `by` if it is none of a log's own."""
        if self.by is None or spelling(self.by) in map(spelling, [*SCHEMA.names, *columns]):
            return columns
        # In lower case, the name could be taken for one of ours.
        return columns | {self.by.capitalize(): self.by}
