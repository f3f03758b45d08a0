"""The columns of a test manager's sheet: the tests planned, run, passed and blocked, and the bugs fixed."""

import numpy as np
import pandas as pd

from srgm.data import Floats
from srgm.reading.names import topics
from srgm.reading.numbers import unit_in
from srgm.reading.vocabulary import contains
from srgm.reading.weighing.profile import Column, is_nearly_rising

# "Not passed" is failed, and "Tests planned" is not run.
_ROLES = ("planned", "failed", "passed", "blocked", "fixed", "run", "tests")
# A plan that never changes is of all the tests, and not of each row's, if it is so many times any row's.
_OF_ALL = 5


def columns_of(columns: list[Column]) -> dict[str, Column]:
    """By role. The tests run are only an effort, unless there is something to hold them against."""
    found: dict[str, Column] = {}
    for column in columns:
        said = [role for role in _ROLES if contains(column.name, "progress_words", role)]
        if not said or column.topics & {"rate", "to_do", "severity"} or unit_in(column.name) == "hours":
            continue
        is_of_tests = column.topics.isdisjoint({"fault", "faults"})
        is_other = said[0] == "planned" and bool({"passed", "fixed"} & {*said})
        is_other |= said[0] in ("run", "tests") and "other" in column.topics
        if (is_of_tests or said[0] == "fixed") and not is_other:
            found.setdefault(said[0], column)
    if tests := found.pop("tests", None):
        found.setdefault("run", tests)
    return found if found.keys() & {"planned", "passed", "fixed"} else {}


def amounts(
    columns: dict[str, Floats], names: dict[str, str], found: int
) -> tuple[dict[str, Floats], float | None]:
    """Each role's amount in each interval, and the tests left if the plan is one number for them all.

    The tests run are given by interval. Any other column may be a running total.
    """
    run, left = columns.get("run"), None
    planned = pd.Series(columns.get("planned", []), dtype=float).dropna()
    if run is not None and planned.nunique() == 1 and planned.iloc[0] >= max(run.sum(), _OF_ALL * run.max()):
        left = float(planned.iloc[0] - run.sum())
        columns = {role: values for role, values in columns.items() if role != "planned"}
    tests = None if run is None else run.sum()
    totals = {
        role: _is_running_total(names[role], values, found if role == "fixed" else tests)
        for role, values in columns.items()
        if role in ("planned", "passed", "fixed")
    }
    # Too few to tell by their size, these are kept as the passes are, unless the headings tell them apart.
    unsaid = totals.get("passed", False) and not _says_total(names["passed"])
    totals |= {role: unsaid or _says_total(names[role]) for role in columns.keys() & {"failed", "blocked"}}
    each = {role: np.nan_to_num(values) for role, values in columns.items()}
    for role in filter(totals.get, columns):
        each[role] = np.diff(pd.Series(columns[role]).ffill().fillna(0), prepend=0)
    if (failed := each.pop("failed", None)) is not None and "passed" in each:
        each.setdefault("run", each["passed"] + failed)
    return each, left


def _says_total(name: str) -> bool:
    return "cumulative" in topics(name) or contains(name, "progress_words", "now")


def _is_running_total(name: str, values: Floats, like: float | None) -> bool:
    """Unless the heading tells, whichever reading comes nearer in all to what it is held against."""
    known, is_said = values[~np.isnan(values)], _says_total(name)
    if is_said or len(known) < 2 or known[-1] <= known[0] or not is_nearly_rising(known).all():
        return is_said
    return bool(np.count_nonzero(np.diff(known)) > 4 if like is None else like**2 < known[-1] * known.sum())
