"""The case for a column holding the faults of each interval, or their running total."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from srgm.reading.names import PERIODS
from srgm.reading.options import Layout
from srgm.reading.weighing.column import NUMBERED_TRAITS, Column
from srgm.reading.weighing.readings import Reading
from srgm.reading.weighing.survey import FAULT_ROLES, Survey

# Fewer counts than this may rise from first to last by chance, or while testing gets under way.
_TOO_MANY_TO_RISE = 7


def as_tallies(survey: Survey) -> Iterator[Reading]:
    """Every column that could be the counts. Where the user says that one is, even the unlikely."""
    is_told = survey.options.layout in ("counts", "cumulative") or bool(survey.chosen.keys() & FAULT_ROLES)
    if not (survey.has_intervals or is_told):
        return
    by_severity = [column for column in survey.numeric if _counts_a_severity(column)]
    if len(by_severity) > 1:
        layouts = {_layouts(column, survey)[0] for column in by_severity if column.steps.any()}
        layout: Layout = "cumulative" if layouts == {"cumulative"} else "counts"
        yield Reading(survey, layout, 3 + survey.regularity, tuple(by_severity))
    for column in survey.numeric:
        if (points := as_faults(column, survey)) is not None:
            points += survey.regularity - 4 * (len(by_severity) > 1 and column in by_severity)
            yield from (Reading(survey, layout, points, (column,)) for layout in _layouts(column, survey))
        elif is_told:
            yield Reading(survey, "counts", -10 if column is survey.clock else -5, (column,))


def as_faults(column: Column, survey: Survey) -> int | None:
    """The points for a column holding the faults found, or None if it holds something else."""
    points = _by_heading(column, survey)
    only_numbers_them = survey.named("gaps", "times") and (column.is_row_number or set(column.values) == {1})
    if points is None or column is survey.clock or column.is_id or only_numbers_them:
        return None
    if points == 0:
        can_be_large = survey.has_periods and not column.name
        if not column.texts or not (column.is_small or (column.is_whole and can_be_large)):
            return None
        points = 1 + 3 * survey.is_described_as("counts") - survey.distance(column)
        # Failure times seldom stand still, as running totals do.
        points += 2 * bool(column.climbs and survey.clock and np.mean(column.steps == 0) > 0.1)
    for related, worth in ((survey.parts(column), 4), (survey.twin(column), 2)):
        if related and all(_by_heading(other, survey) is not None for other in related):
            points += worth
    return points - 2 * column.is_sparse - 3 * (not column.is_whole and column.role is None)


def named_counts(survey: Survey) -> list[Column]:
    """The columns that could be the faults, and have a heading that says something."""
    return [it for it in survey.numeric if it.texts and (it.role or it.topics) and as_faults(it, survey)]


def _by_heading(column: Column, survey: Survey) -> int | None:
    """0 for a heading that says nothing, and None for one that says something else."""
    role, said = column.role, column.topics
    if not column.texts and column.is_named("opened_at"):
        return None
    if role in FAULT_ROLES:
        return 4 if said in ({"found"}, {"count"}) else 5
    if role == "indicator":
        is_number = column.is_row_number and len(survey.numeric) > 1
        return None if column is survey.marks or is_number or "type" in column.fields else 2
    traits = {*NUMBERED_TRAITS, "versions", "fix_versions"}
    if role or said & {"rate", "other", "gaps"} or column.fields.keys() & traits:
        return None
    if "faults" in said:
        return 5 if said & {"found", "cumulative"} else 4
    if "effort" in said:
        return None
    if "found" in said:
        return 4
    if said & {"cumulative", "total"} or (said == {"fault"} and "id" in column.fields):
        return 2
    return None if said & {"fault", *PERIODS} else 0


def _counts_a_severity(column: Column) -> bool:
    is_other = column.topics & {"other", "rate", "effort"} or column.fields.keys() & NUMBERED_TRAITS
    return "severity" in column.topics and not is_other and column.is_whole


def _layouts(column: Column, survey: Survey) -> list[Layout]:
    """Counts or running totals, and both where the table does not tell."""
    said = column.topics
    if twin := survey.twin(column):
        return ["counts" if column is twin[0] else "cumulative"]
    is_plain = column.role == "counts" or column.values.max(initial=0) <= 1
    if "cumulative" in said or (column.role == "cumulative" and (is_plain or "total" not in said)):
        return ["cumulative"]
    # A sum of other columns is of their kind.
    runs = [run for part in survey.parts(column) or [column] for run in survey.in_order(part)]
    if "total" in said and not is_plain:
        return ["cumulative" if all(8 * sum(run.steps < 0) <= len(run.steps) for run in runs) else "counts"]
    climbs = any(run.climbs for run in runs) and all(run.climbs or not run.steps.any() for run in runs)
    if is_plain or not climbs or "each" in said or survey.sums_to_total(column):
        return ["counts"]
    # Published tables head their running totals with a bare "Failures".
    is_open = len(column.values) < _TOO_MANY_TO_RISE and (column.role != "faults" or "found" in said)
    return ["cumulative", "counts"] if is_open else ["cumulative"]
