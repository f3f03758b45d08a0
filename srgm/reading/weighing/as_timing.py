"""The case for a column holding the time of each failure, or the time since the one before."""

from __future__ import annotations

from collections.abc import Iterator

from srgm.reading.names import PERIODS
from srgm.reading.weighing.as_log import signs_of_defects
from srgm.reading.weighing.as_tally import named_counts
from srgm.reading.weighing.column import Column
from srgm.reading.weighing.readings import Reading
from srgm.reading.weighing.survey import FAULT_ROLES, Survey


def as_timings(survey: Survey) -> Iterator[Reading]:
    """Every column that could be the times. Where the user says that one is, even the unlikely."""
    is_told = survey.options.layout in ("gaps", "times") or bool(survey.chosen.keys() & {"gaps", "times"})
    # Failures with dates are a log.
    if not is_told and any(column.is_dated for column in survey.columns):
        return
    counts = named_counts(survey)
    for column in survey.numeric:
        if (points := _points(column, survey, counts)) is not None:
            yield Reading(survey, "gaps" if _are_gaps(column, survey) else "times", points, (column,))
        elif is_told:
            rank = {"gaps": 0, "times": 0, "time": 1, **dict.fromkeys(FAULT_ROLES, 2)}.get(
                column.role or "", 3
            )
            yield Reading(survey, "times", -5 - rank - 5 * column.is_row_number, (column,))


def _points(column: Column, survey: Survey, counts: list[Column]) -> int | None:
    others = [it for it in survey.numeric if it is not column]
    if column.role == "time" and _is_pysrat(survey):
        return 9
    # A reading that leaves a plain column of counts unexplained loses.
    is_counted = any(it is not column for it in counts)
    if is_counted or (survey.rows and not column.texts):
        return None
    if column.role in ("gaps", "times"):
        return signs_of_defects(survey) + (7 if column.role == "times" else 5)
    if column is survey.clock and survey.marks:
        return 5
    if column.role == "time":
        is_explained = all(it.is_row_number or it.role in ("number", "ignored") or it.fields for it in others)
        if not is_explained or (column.topics & PERIODS and column.is_row_number):
            return None
        # In a list of defects, "Hours" in no order is the work on each.
        is_timing = (column.steps >= 0).all() or not any(it.is_text for it in survey.columns)
        return 2 + (signs_of_defects(survey) if is_timing else 0)
    is_spoken_for = column.role or column.topics - {"fault"} or column.fields or column is survey.clock
    if is_spoken_for or survey.has_periods or not survey.has_intervals or not column.texts:
        return None
    never_stands = survey.clock is None and len(column.steps) > 2 and (column.steps > 0).all()
    signs = bool(not column.is_small or never_stands) + (survey.twin(column) is not None)
    return 1 + 2 * signs + 6 * survey.is_described_as("gaps") - survey.distance(column)


def _are_gaps(column: Column, survey: Survey) -> bool:
    if column.role == "gaps" or _is_pysrat(survey):
        return True
    if survey.marks or survey.named("gaps"):
        return False
    if twin := survey.twin(column):
        return column is twin[0]
    if column.role is None:
        return survey.is_described_as("gaps") or len(column.values) < 4 or not column.climbs
    # A few falls among many rises are slips in cumulative times.
    return bool((column.steps < 0).sum() > 0.15 * len(column.values))


def _is_pysrat(survey: Survey) -> bool:
    """pysrat gives failure times as intervals with no fault in them, and one at their end."""
    counts = survey.named("counts")
    return bool(counts and not counts.values.any() and survey.named("indicator") and survey.named("time"))
