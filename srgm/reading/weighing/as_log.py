"""The case for each row being a defect."""

from __future__ import annotations

from srgm.reading.names import PERIODS
from srgm.reading.vocabulary import contains
from srgm.reading.weighing.column import NUMBERED_TRAITS, Column
from srgm.reading.weighing.readings import Reading
from srgm.reading.weighing.survey import Survey

# What tells of one defect, and so has no place in a tally.
_TRAITS = frozenset(["title", "type", "state", "resolution", "labels", "severity", "priority"])


def as_log(survey: Survey) -> Reading:
    weight = signs_of_defects(survey)
    # With one row a day and nothing of a defect in it, the numbers are what the table is kept for.
    numbers = (it for it in survey.numeric if it.texts and not it.is_row_number)
    if not weight and survey.regularity == 2 and any(NUMBERED_TRAITS.isdisjoint(it.fields) for it in numbers):
        weight -= 3
    if dated := [
        it for it in survey.columns if it.is_dated or (it.is_named("opened_at") and not it.is_numeric)
    ]:
        opening = next((it for it in dated if it.is_named("opened_at")), None)
        weight += 3 if opening else 1
        weight += 2 * ((opening or dated[0]).repeats and survey.groups is None)
        weight += 2 * any(it.fields.keys() & {"closed_at", "updated_at"} for it in dated)
    return Reading(survey, "log", min(weight, 0) if other_list(survey) else weight)


def as_numbered_log(survey: Survey) -> list[Reading]:
    """A row for each defect, with the number or the name of the week or month when it was found."""
    clock, signs = survey.clock, signs_of_defects(survey)
    if clock is None or not clock.texts or not clock.is_whole or not clock.topics & PERIODS:
        return []
    # A sprint is when a defect is to be fixed, unless the heading says otherwise.
    is_shared = clock.repeats and bool(signs or survey.groups) and not clock.topics & {"period", "other"}
    is_dated = any(column.is_dated for column in survey.columns)
    fits = not is_dated and ("found" in clock.topics or is_shared)
    return [Reading(survey, "numbered_log", signs + 5, (clock,))] * fits


def signs_of_defects(survey: Survey) -> int:
    columns = [it for it in survey.columns if (it.texts or not survey.rows) and it is not survey.groups]
    traits = {
        field
        for it in columns
        for field in _TRAITS & it.fields.keys()
        if not it.is_numeric or field in NUMBERED_TRAITS
    }
    is_described = any(not it.fields and it.is_prose for it in columns)
    return 4 * any(it.is_id for it in columns) + 2 * len(traits) + is_described


def other_list(survey: Survey) -> str | None:
    """What the rows are, if they plainly are no defects."""
    columns = [column for column in survey.columns if column.texts]
    fields = {field for column in columns for field in column.fields}
    if fields & {"severity", "priority", "closed_at"} or any(
        "fault" in it.topics and not it.repeats for it in columns if "state" in fields
    ):
        return None
    said = {
        entry for entry in ("comment", "author") for it in columns if contains(it.name, "other_tables", entry)
    }
    if len(said) == 2 and not fields & _TRAITS:
        return "comments"
    states = [it for it in columns if "state" in it.fields] or [
        it for it in columns if it.is_text and it.repeats
    ]
    if any(map(_holds_outcomes, states)) and not any(
        "fault" in it.topics and not it.is_sparse for it in columns
    ):
        return "test results"
    versions = [it for it in columns if it.is_named("versions") and survey.rows > 2 and not it.repeats]
    return "releases" if versions and not fields & {"id", *_TRAITS} else None


def _holds_outcomes(column: Column) -> bool:
    outcomes = [text for text in column.texts if contains(text, "other_tables", "outcome") and len(text) < 8]
    return len(outcomes) > 0.7 * len(column.texts) and len(set(outcomes)) > 1
