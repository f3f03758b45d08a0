"""An assessment as DataFrames, with numbers as numbers and dates as dates."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import pandas as pd

from srgm.assessment.model import Assessment, of_each_topic
from srgm.errors import InputError
from srgm.values import Value, ends_of


def compare(assessments: Iterable[Assessment] | Mapping[str, Assessment]) -> pd.DataFrame:
    """A row for each assessment, with its verdict, its first next step and its main figures.

    Args:
        assessments: A list, or a dict by name.

    Returns:
        The same columns whatever the data, empty where one does not apply or has no limit. Times are in
        UTC. Those of a series with no dates are in the columns that begin with `series_`.

    Example:
        >>> import srgm
        >>> compare({"app": srgm.assess(srgm.FailureTimes([2, 5, 9]))})[["project", "verdict", "found"]]
          project    verdict  found
        0     app  too_early      3
    """
    if isinstance(assessments, Assessment):
        raise InputError("compare takes several assessments, as a list or a dict by name.")
    if isinstance(assessments, Mapping):
        assessments = [each.replace(project=name) for name, each in assessments.items()]
    return _frame([_row(each) for each in assessments], "UTC")


def tables(assessment: Assessment) -> dict[str, pd.DataFrame]:
    steps = list(enumerate(assessment.next_steps, 1))
    parts: dict[str, Any] = {
        "answer": [_row(assessment)],
        "next_steps": [
            {"step": at, "kind": it.kind, "text": it.text, "ids": " ".join(it.ids)} for at, it in steps
        ],
        "bugs_in_steps": [{"step": at, **dict(bug)} for at, it in steps for bug in it.reports],
        "criteria": assessment.criteria,
    }
    for of_topic in of_each_topic("_tables"):
        parts |= of_topic(assessment)
    frames = {name: _frame(rows, assessment.timezone) for name, rows in parts.items() if rows}
    return {name: frame.dropna(axis="columns", how="all") for name, frame in frames.items()}


def _row(assessment: Assessment) -> dict[str, Any]:
    dated = assessment.clock.dated
    moments = {"as_of": assessment.as_of, **ends_of("ready", assessment.ready_date)}
    row = {
        **assessment.model_dump(include={"project", "version", "verdict", "headline"}),
        "next_step": next((step.line for step in assessment.next_steps), None),
        **{name: when if dated else None for name, when in moments.items()},
        **{f"series_{name}": None if dated else when for name, when in moments.items()},
    }
    for of_topic in of_each_topic("_row"):
        row |= of_topic(assessment)
    return row


def _frame(rows: Sequence[Value | dict[str, Any]], timezone: str) -> pd.DataFrame:
    """A range within a row becomes a column for each of its figures."""
    frame = pd.json_normalize([it.model_dump() if isinstance(it, Value) else it for it in rows], sep="_")
    for name, column in frame.items():
        first = next(iter(column.dropna()), None)
        if isinstance(first, datetime):
            frame[name] = pd.to_datetime(column, utc=True).dt.tz_convert(timezone)
        elif isinstance(first, date):
            frame[name] = pd.to_datetime(column)
    return frame
