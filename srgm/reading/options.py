"""The user's say in how a file is read, and in which of its rows are faults."""

from typing import Literal

from srgm.data.table import Severity
from srgm.reading.vocabulary import key
from srgm.settings import Settings

DateOrder = Literal["dmy", "mdy", "ymd"]
Layout = Literal["log", "gaps", "times", "counts", "cumulative", "outages"]
Result = Literal["up", "down", "paused", "maintenance"]

# How messages name each setting: on the command line, then in srgm.toml.
SHEET = "--sheet NAME (source.sheet in srgm.toml)"
DATE_ORDER = "--date-order dmy, mdy or ymd (source.date_order in srgm.toml)"
LAYOUT = "--layout log, gaps, times, counts, cumulative or outages (source.layout in srgm.toml)"
ENCODING = "--encoding NAME (source.encoding in srgm.toml)"
RESULT_MAP = "--result-map NAME=up, down, paused or maintenance (source.result_map in srgm.toml)"
BUG_TYPE = "--bug-type NAME (rules.bug_types in srgm.toml)"
SEVERITY_MAP = "--severity-map NAME=blocker (rules.severity_map in srgm.toml)"
CLOSED_STATE = "--closed-state NAME (rules.closed_states in srgm.toml)"


def layout_option(*layouts: str) -> str:
    return f"{' or '.join(f'--layout {layout}' for layout in layouts)} (source.layout in srgm.toml)"


def column_option(name: str) -> str:
    return f"--column {name}=NAME (source.columns.{name} in srgm.toml)"


class ReadOptions(Settings):
    """All are optional: the readers work them out, or ask."""

    sheet: str | int | None = None
    """The sheet of a workbook: its name, or its number from 1."""
    columns: dict[str, str] = {}
    """Our name for a column, and the file's. Other names than ours are kept as extra text columns."""
    date_order: DateOrder | None = None
    """How to read a date such as 01/02/2026."""
    layout: Layout | None = None
    """What the table is: a row for each defect or each outage, or which kind of failure series."""
    encoding: str | None = None
    """The encoding of a text file, such as cp1250."""
    result_map: dict[str, Result] = {}
    """What a monitor's own results mean: up, down, paused or maintenance."""

    @property
    def named(self) -> frozenset[str]:
        """The keys of the column names that the user gave, which help to find the header."""
        return frozenset(map(key, self.columns.values()))


class Rules(Settings):
    """Each setting replaces or extends the built-in vocabulary. Letter case does not matter."""

    bug_types: list[str] | None = None
    """The types or labels that mark a defect; ["*"] takes every row."""
    severity_map: dict[str, Severity] = {}
    """The tracker's own severities, priorities or labels, on the common scale."""
    ignore_resolutions: list[str] | None = None
    """The resolutions that mean a report is no fault; [] counts them all."""
    closed_states: list[str] = []
    """More states that mean closed."""
    open_states: list[str] = []
    """More states that mean open."""
