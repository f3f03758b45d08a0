"""What a project supplies for availability and for design what-ifs."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from srgm.models.parameters import checked_shares
from srgm.settings import Settings, Span

Shares = Annotated[dict[str, float], AfterValidator(checked_shares)]


class Downtime(Settings):
    """Where downtime comes from, other than a `downtime` column."""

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
    """Each class's share of executions today, and in each what-if."""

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
