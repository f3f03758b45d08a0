"""The defect table: its columns, and the rules that set a bad row aside."""

import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Literal, get_args

import numpy as np
import pandas as pd
import pyarrow as pa

from srgm.data.series import Floats
from srgm.errors import InputError

Severity = Literal["blocker", "critical", "major", "minor", "trivial", "unknown"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
SERIOUS = SEVERITIES[:2]
STATES = ("open", "closed", "unknown")

# Values of `excluded_as`. The first two are no defects; the others are defect reports but no faults.
NOT_DEFECTS = ("other_type", "pull_request")
NOT_FAULTS = ("duplicate", "invalid")

# Joins the values of the versions and of `labels`, so that every column is flat text for BI tools.
LIST_SEPARATOR = ";"

TIME = pa.timestamp("us", tz="UTC")
SCHEMA = pa.schema(
    [
        ("id", pa.string()),
        ("url", pa.string()),
        ("title", pa.string()),
        ("type", pa.string()),
        ("opened_at", TIME),
        ("updated_at", TIME),
        ("closed_at", TIME),
        ("state", pa.string()),
        ("severity", pa.string()),
        ("severity_original", pa.string()),
        ("component", pa.string()),
        ("versions", pa.string()),  # found in
        ("fix_versions", pa.string()),
        ("labels", pa.string()),
        ("resolution", pa.string()),
        ("reopened", pa.int64()),
        ("downtime", pa.float64()),  # hours
        ("excluded_as", pa.string()),
        ("quarantine", pa.string()),  # why a bad row is set aside
    ]
)
TIME_COLUMNS = ["opened_at", "updated_at", "closed_at"]
# Without one of these, a blocker or a release's bugs can drop out of sight.
DECIDING = ["state", "closed_at", "severity", "priority", "labels", "type", "versions", "fix_versions"]
_DTYPES = {pa.string(): "str", TIME: "datetime64[us, UTC]", pa.int64(): "Int64", pa.float64(): "float64"}

NO_OPENING_TIME = "no usable opening time"
OPENED_IN_FUTURE = "opened in the future"
REPEATED_ID = "repeats the id of an earlier row"

# A time written without its zone can be this far ahead of UTC and still be in the past.
CLOCK_ALLOWANCE = timedelta(hours=14)


def latest_credible_time() -> datetime:
    """Any time after this one is in the future."""
    return datetime.now(UTC) + CLOCK_ALLOWANCE


def conform(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with every column of the table, in its type. Other columns follow, unchanged."""
    if "opened_at" not in rows:
        raise InputError("A bug table needs an opened_at column. srgm.read finds it under other names.")
    rows = rows.reset_index(drop=True)
    table = typed_columns(rows, SCHEMA)
    if "id" not in rows:
        table["id"] = (rows.index + 1).astype("str")
    implied = "open" if "closed_at" in rows and "state" not in rows else "unknown"
    table.loc[table["state"].isna() & table["closed_at"].notna(), "state"] = "closed"
    table["state"] = _one_of(STATES, table["state"].fillna(implied))
    if not (given := table["severity"]).dropna().isin(SEVERITIES).all():
        worded = given.mask(given.str.strip().str.lower() == "unknown")
        table["severity_original"] = table["severity_original"].fillna(worded)
    table["severity"] = _one_of(SEVERITIES, given)
    return table.join(rows.drop(columns=SCHEMA.names, errors="ignore"))


def _one_of(known: Sequence[str], values: pd.Series) -> pd.Series:
    lowered = values.str.strip().str.lower()
    return lowered.where(lowered.isin(known), "unknown")


def typed_columns(rows: pd.DataFrame, schema: pa.Schema) -> pd.DataFrame:
    """Every column of the schema, in its type, and empty if the rows lack it."""
    columns = {}
    for field in schema:
        dtype = pd.api.types.pandas_dtype(_DTYPES[field.type])
        column = rows[field.name] if field.name in rows else pd.Series(index=rows.index, dtype=dtype)
        if field.type == TIME:
            column = pd.to_datetime(column, utc=True, format="ISO8601")
        columns[field.name] = column.astype(dtype)
    return pd.DataFrame(columns, copy=False)


def screen(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a reason in `quarantine` for each defect that breaks a rule.

    The defects contract states the same rules, so a file gets one answer with or without the flows.
    """
    horizon = latest_credible_time()
    defect = is_defect(table)
    rules = {
        NO_OPENING_TIME: table["opened_at"].isna(),
        OPENED_IN_FUTURE: table["opened_at"] > horizon,
        "closed in the future": table["closed_at"] > horizon,
        "closed before it was opened": table["closed_at"] < table["opened_at"],
        REPEATED_ID: is_repeat(table["id"][defect]).reindex(table.index, fill_value=False),
    }
    reasons = table["quarantine"]
    for reason, broken in rules.items():
        reasons = reasons.mask(broken & defect & reasons.isna(), reason)
    return table.assign(quarantine=reasons)


def is_defect(rows: pd.DataFrame) -> pd.Series:
    """Which rows are of a bug type, duplicates and quarantined rows included."""
    return ~rows["excluded_as"].isin(NOT_DEFECTS)


def is_repeat(ids: pd.Series) -> pd.Series:
    """Which repeat an earlier one. Sorting takes far less memory than the hash table of `duplicated`."""
    ids = ids.dropna().sort_values(kind="stable")
    return ids == ids.shift()


def days_since(times: pd.Series, origin: datetime) -> Floats:
    """A column of times as days from an origin in UTC; NaN where a time is missing."""
    since = times.to_numpy(dtype="datetime64[us]") - np.datetime64(origin.replace(tzinfo=None), "us")
    return np.asarray(since / np.timedelta64(1, "D"))


def is_unplaced(rows: pd.DataFrame) -> pd.Series:
    """Which rows have a severity of their own that is none of ours."""
    return (rows["severity"] == "unknown") & rows["severity_original"].notna()


def of_severities(rows: pd.DataFrame, severities: Sequence[str]) -> pd.Series:
    """Which rows have these severities, or may have: a new word for one must not read as a quiet spell."""
    return rows["severity"].isin(severities) | is_unplaced(rows)


def spelling(value: str) -> str:
    """The form in which values are compared."""
    return unicodedata.normalize("NFKC", value).strip().casefold()


def spelt_alike(names: pd.Series) -> pd.Series:
    """Each name in the commonest of its spellings."""
    distinct = [str(name) for name in names.value_counts().index]
    commonest = {spelling(name): name for name in reversed(distinct)}
    return names.replace({it: commonest[spelling(it)] for it in distinct if commonest[spelling(it)] != it})


def column_values(rows: pd.DataFrame, column: str, setting: str) -> pd.Series:
    """Every value in the column, under its row's index: a row can have several, or none."""
    if column not in rows:
        filled = ", ".join(str(name) for name in rows.columns[rows.notna().any()]) or "none"
        raise InputError(
            f"{setting} names the column {column!r}, which the log lacks. Its columns: {filled}."
        )
    cells = rows[column].dropna().astype("str")
    parts = {cell: sorted(set(map(spelling, cell.split(LIST_SEPARATOR))) - {""}) for cell in cells.unique()}
    return cells.astype(object).map(parts).explode().dropna()


def components_of(rows: pd.DataFrame) -> pd.Series:
    """Each component that a row names, under that row's index."""
    return rows["component"].dropna().str.split(LIST_SEPARATOR).explode()
