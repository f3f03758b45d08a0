"""The case for each way to read a table: as a log, a tally or failure times.

A heading that says so outright gives a reading about 5 points, and a sign in the table's shape 1 or 2.
The values of a column only rule readings out, so those that they leave weigh the same.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from srgm.reading.names import PERIODS
from srgm.reading.numbers import unit_in
from srgm.reading.options import Layout
from srgm.reading.vocabulary import contains
from srgm.reading.weighing.profile import FAULT_ROLES, NUMBERED_TRAITS, Column, TableProfile

# What tells of one defect, and so has no place in a tally.
_TRAITS = frozenset(["title", "type", "state", "resolution", "labels", "severity", "priority"])
# Counts and gaps may rise by chance, or while testing gets under way, but not so often without a fall.
_TOO_MANY_RISES = 15


@dataclass(frozen=True)
class Reading:
    profile: TableProfile
    layout: Layout | Literal["numbered_log"]
    weight: int
    """It is credible above 0."""
    columns: tuple[Column, ...] = ()
    """Those of a series' values. Several are added up."""

    @property
    def is_tally(self) -> bool:
        return self.layout in ("counts", "cumulative")


def as_log(profile: TableProfile) -> Reading:
    weight = signs_of_defects(profile)
    # With one row a day and nothing of a defect in it, the numbers are what the table is kept for.
    numbers = (it for it in profile.numeric if it.texts and not it.is_row_number)
    has_amounts = any(NUMBERED_TRAITS.isdisjoint(it.fields) for it in numbers)
    if not weight and has_amounts and profile.regularity == 2:
        weight -= 3
    dated = [it for it in profile.columns if it.is_dated or (it.is_named("opened_at") and not it.is_numeric)]
    if dated:
        opening = next((it for it in dated if it.is_named("opened_at")), None)
        weight += 3 if opening else 1
        weight += 2 * ((opening or dated[0]).repeats and profile.groups is None)
        weight += 2 * any(it.fields.keys() & {"closed_at", "updated_at"} for it in dated)
    return Reading(profile, "log", min(weight, 0) if other_list(profile) else weight)


def as_numbered_log(profile: TableProfile) -> list[Reading]:
    """A row for each defect, with the number or the name of the week or month when it was found."""
    clock, signs = profile.clock, signs_of_defects(profile)
    if clock is None or not clock.texts or not clock.is_whole or not clock.topics & PERIODS:
        return []
    # A sprint is when a defect is to be fixed, unless the heading says otherwise.
    is_shared = clock.repeats and bool(signs or profile.groups) and not clock.topics & {"period", "other"}
    is_dated = any(column.is_dated for column in profile.columns)
    fits = not is_dated and ("found" in clock.topics or is_shared)
    return [Reading(profile, "numbered_log", signs + 5, (clock,))] if fits else []


def signs_of_defects(profile: TableProfile) -> int:
    columns = [it for it in profile.columns if (it.texts or not profile.rows) and it is not profile.groups]
    named = (field for it in columns for field in it.fields if not it.is_numeric or field in NUMBERED_TRAITS)
    traits = _TRAITS.intersection(named)
    is_described = any(not it.fields and it.is_prose for it in columns)
    return 4 * any(it.is_id for it in columns) + 2 * len(traits) + is_described


def other_list(profile: TableProfile) -> str | None:
    """What the rows are, if they plainly are no defects."""
    columns = [column for column in profile.columns if column.texts]
    fields = {field for column in columns for field in column.fields}
    of_faults = [it for it in columns if "fault" in it.topics]
    has_own_states = "state" in fields and not all(it.repeats for it in of_faults)
    if has_own_states or fields & {"severity", "priority", "closed_at"}:
        return None
    said = (any(contains(it.name, "other_tables", word) for it in columns) for word in ("comment", "author"))
    if all(said) and not fields & _TRAITS:
        return "comments"
    states = [it for it in columns if "state" in it.fields]
    states = states or [it for it in columns if it.is_text and it.repeats]
    if any(map(_holds_outcomes, states)) and all(it.is_sparse for it in of_faults):
        return "test results"
    versions = [it for it in columns if it.is_named("versions") and profile.rows > 2 and not it.repeats]
    return "releases" if versions and not fields & {"id", *_TRAITS} else None


def _holds_outcomes(column: Column) -> bool:
    outcomes = [text for text in column.texts if contains(text, "other_tables", "outcome") and len(text) < 8]
    return len(outcomes) > 0.7 * len(column.texts) and len(set(outcomes)) > 1


def as_tallies(profile: TableProfile) -> Iterator[Reading]:
    """Every column that could be the counts. Where the user says that one is, even the unlikely."""
    is_told = profile.options.layout in ("counts", "cumulative") or bool(profile.chosen.keys() & FAULT_ROLES)
    if not (profile.has_intervals or is_told):
        return
    by_severity = [column for column in profile.numeric if _counts_a_severity(column)]
    if len(by_severity) > 1:
        layouts = {_layouts(column, profile)[0] for column in by_severity if column.steps.any()}
        layout: Layout = "cumulative" if layouts == {"cumulative"} else "counts"
        yield Reading(profile, layout, 3 + profile.regularity, tuple(by_severity))
    for column in profile.numeric:
        if (points := as_faults(column, profile)) is not None:
            points += profile.regularity - 4 * (len(by_severity) > 1 and column in by_severity)
            yield from (Reading(profile, layout, points, (column,)) for layout in _layouts(column, profile))
        elif is_told:
            yield Reading(profile, "counts", -10 if column is profile.clock else -5, (column,))


def as_faults(column: Column, profile: TableProfile) -> int | None:
    """The points for a column holding the faults found, or None if it holds something else."""
    points = _by_heading(column, profile)
    only_numbers_them = profile.named("gaps", "times") and (column.is_row_number or set(column.values) == {1})
    if points is None or column is profile.clock or column.is_id or only_numbers_them:
        return None
    if points == 0:
        can_be_large = profile.has_periods and not column.name
        if not column.texts or not (column.is_small or (column.is_whole and can_be_large)):
            return None
        points = 1 + 3 * (profile.described_as == {"counts"})
    for related, worth in ((profile.parts(column), 4), (profile.running_sum_pair(column), 2)):
        if related and all(_by_heading(other, profile) is not None for other in related):
            points += worth
    return points - 2 * column.is_sparse - 3 * (not column.is_whole and column.role is None)


def named_counts(profile: TableProfile) -> list[Column]:
    """The columns that could be the faults, and have a heading that says something."""
    return [it for it in profile.numeric if it.texts and (it.role or it.topics) and as_faults(it, profile)]


def _by_heading(column: Column, profile: TableProfile) -> int | None:
    """0 for a heading that says nothing, and None for one that says something else."""
    role, said = column.role, column.topics
    if not column.texts and column.is_named("opened_at"):
        return None
    if role in FAULT_ROLES:
        return 4 if said in ({"found"}, {"count"}) else 5
    if role == "indicator":
        is_number = column.is_row_number and len(profile.numeric) > 1
        return None if column is profile.marks or is_number or "type" in column.fields else 2
    traits = {*NUMBERED_TRAITS, "versions", "fix_versions"}
    if role or said & {"rate", "other", "gaps"} or column.fields.keys() & traits:
        return None
    if "faults" in said:
        return 5 if said & {"found", "cumulative"} else 4
    if "effort" in said or (said & {"cumulative", "total"} and unit_in(column.name) and not said & PERIODS):
        return None
    if "found" in said:
        return 4
    if said & {"cumulative", "total"} or (said == {"fault"} and "id" in column.fields):
        return 2
    return None if said & {"fault", *PERIODS} else 0


def _counts_a_severity(column: Column) -> bool:
    is_other = column.topics & {"other", "rate", "effort"} or column.fields.keys() & NUMBERED_TRAITS
    return "severity" in column.topics and not is_other and column.is_whole


def _layouts(column: Column, profile: TableProfile) -> list[Layout]:
    """Counts or running totals, and both where the table does not tell."""
    said = column.topics
    if pair := profile.running_sum_pair(column):
        return ["counts" if column is pair[0] else "cumulative"]
    if "cumulative" in said or (column.role == "cumulative" and "total" not in said):
        return ["cumulative"]
    # A sum of other columns is of their kind.
    runs = [run for part in profile.parts(column) or [column] for run in profile.in_order(part)]
    climbs = any(run.climbs for run in runs) and all(run.climbs or not run.steps.any() for run in runs)
    # "time,count" is this product's own layout.
    is_each = "each" in said or {"time", "count"} <= set(profile.table.header)
    if not climbs or is_each or profile.sums_to_total(column) or column.values.max(initial=0) <= 1:
        return ["counts"]
    is_said = "total" in said and not profile.parts(column)
    return ["cumulative"] if is_said or _only_rises(runs) else ["cumulative", "counts"]


def _only_rises(runs: list[Column]) -> bool:
    steps = np.concatenate([run.steps for run in runs])
    return bool((steps > 0).sum() >= _TOO_MANY_RISES * (1 + (steps < 0).sum()))


def as_timings(profile: TableProfile) -> Iterator[Reading]:
    """Every column that could be the times. Where the user says that one is, even the unlikely."""
    is_told = profile.options.layout in ("gaps", "times") or bool(profile.chosen.keys() & {"gaps", "times"})
    # Failures with dates are a log.
    if not is_told and any(column.is_dated for column in profile.columns):
        return
    counts = named_counts(profile)
    for column in profile.numeric:
        if (points := _points(column, profile, counts)) is not None:
            for layout in _time_layouts(column, profile):
                yield Reading(profile, layout, points, (column,))
        elif is_told:
            ranks = {"gaps": 0, "times": 0, "time": 1, **dict.fromkeys(FAULT_ROLES, 2)}
            rank = ranks.get(column.role or "", 3)
            yield Reading(profile, "times", -5 - rank - 5 * column.is_row_number, (column,))


def _points(column: Column, profile: TableProfile, counts: list[Column]) -> int | None:
    others = [it for it in profile.numeric if it is not column]
    if column.role == "time" and _is_pysrat(profile):
        return 9
    # A reading that leaves a plain column of counts unexplained loses.
    is_counted = any(it is not column for it in counts)
    if is_counted or (profile.rows and not column.texts):
        return None
    if column.role in ("gaps", "times"):
        return signs_of_defects(profile) + (7 if column.role == "times" else 5)
    if column is profile.clock and profile.marks:
        return 5
    if column.role == "time":
        is_explained = all(it.is_row_number or it.role in ("number", "ignored") or it.fields for it in others)
        if not is_explained or (column.topics & PERIODS and column.is_row_number):
            return None
        # In a list of defects, "Hours" in no order is the work on each.
        is_timing = (column.steps >= 0).all() or not any(it.is_text for it in profile.columns)
        return 2 + (signs_of_defects(profile) if is_timing else 0)
    if column.role or column.topics - {"fault"} or column.fields or not column.texts:
        return None
    if column is profile.clock:
        # Ends of intervals that are so uneven may as well be failure times.
        return 1 + profile.regularity if np.ptp(column.steps) else None
    if profile.has_periods or not profile.has_intervals:
        return None
    is_summed = profile.running_sum_pair(column) is not None and not column.is_small
    return 1 + 3 * is_summed + 3 * (profile.described_as == {"gaps"})


def _time_layouts(column: Column, profile: TableProfile) -> list[Layout]:
    """Gaps or failure times, and both where the table does not tell."""
    if column.role == "gaps" or _is_pysrat(profile):
        return ["gaps"]
    if profile.marks or profile.named("gaps") or column is profile.clock:
        return ["times"]
    if pair := profile.running_sum_pair(column):
        return ["gaps" if column is pair[0] else "times"]
    if column.role:
        # A few falls among many rises are slips in cumulative times.
        return ["gaps" if (column.steps < 0).sum() > 0.15 * len(column.values) else "times"]
    return ["gaps"] if not column.climbs else ["times"] if _only_rises([column]) else ["times", "gaps"]


def _is_pysrat(profile: TableProfile) -> bool:
    """pysrat gives failure times as intervals with no fault in them, and one at their end."""
    counts = profile.named("counts")
    return bool(counts and not counts.values.any() and profile.named("indicator") and profile.named("time"))
