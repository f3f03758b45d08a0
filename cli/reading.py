"""The options that say how to read a file, shared by `assess` and `backtest`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from srgm.errors import InputError

if TYPE_CHECKING:
    from srgm.reading.rules import Rules


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


StartOption = Annotated[str | None, _option("--start", "WHEN", "When testing began.")]
VersionOption = Annotated[str | None, _option("--version", "NAME", "Only the defects of this version.")]
ReleasesOption = Annotated[
    str | None,
    _option(
        "--releases", "PATH", "The product's releases: a table of version and shipped_at, or a git folder."
    ),
]
MonitorOption = Annotated[str | None, _option("--monitor", "NAME", "Only this monitor of an outage log.")]
TimezoneOption = Annotated[
    str, _option("--timezone", "ZONE", "The zone of times that name none; UTC by default.")
]
SheetOption = Annotated[str | None, _option("--sheet", "NAME", "The sheet of a workbook.")]
ColumnOption = Annotated[
    list[str] | None,
    _option("--column", "OURS=THEIRS", 'Name a column, as in opened_at="Found on". Repeatable.'),
]
DateOrderOption = Annotated[
    Literal["dmy", "mdy", "ymd"] | None,
    _option("--date-order", "dmy|mdy|ymd", "How to read a date like 01/02/03."),
]
EncodingOption = Annotated[str | None, _option("--encoding", "NAME", "The encoding of a text file.")]
LayoutOption = Annotated[
    Literal["log", "gaps", "times", "counts", "cumulative", "outages"] | None,
    _option("--layout", "KIND", "What the table is: log, gaps, times, counts, cumulative or outages."),
]
BugTypeOption = Annotated[
    list[str] | None,
    _option("--bug-type", "NAME", "A type or label that marks a defect, or '*' for all. Repeatable."),
]
SeverityMapOption = Annotated[
    list[str] | None,
    _option("--severity-map", "THEIRS=OURS", "Map a severity, as in P0=blocker. Repeatable."),
]
IgnoreResolutionOption = Annotated[
    list[str] | None, _option("--ignore-resolution", "NAME", "A resolution that means no fault. Repeatable.")
]
ClosedStateOption = Annotated[
    list[str] | None, _option("--closed-state", "NAME", "A state that means closed.")
]
OpenStateOption = Annotated[list[str] | None, _option("--open-state", "NAME", "A state that means open.")]


def pairs(given: list[str] | None, flag: str) -> dict[str, str]:
    """The values of a repeated NAME=VALUE option."""
    found = {}
    for pair in given or []:
        name, _, value = pair.partition("=")
        if not name.strip() or not value.strip():
            raise InputError(f"{flag} takes NAME=VALUE, not {pair!r}.")
        found[name.strip()] = value.strip()
    return found


def rules_from(
    bug_type: list[str] | None,
    severity_map: list[str] | None,
    ignore_resolution: list[str] | None,
    closed_state: list[str] | None,
    open_state: list[str] | None,
) -> Rules:
    from srgm.reading.rules import Rules

    severities = {theirs: ours.lower() for theirs, ours in pairs(severity_map, "--severity-map").items()}
    return Rules.checked(
        {
            "bug_types": bug_type or None,
            "severity_map": severities,
            "ignore_resolutions": ignore_resolution or None,
            "closed_states": closed_state or [],
            "open_states": open_state or [],
        }
    )
