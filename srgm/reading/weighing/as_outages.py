"""The case for each row being an outage, or a monitor's change of state."""

from __future__ import annotations

import re

from srgm.reading.classify import type_of
from srgm.reading.names import outage_fields
from srgm.reading.vocabulary import contains, meaning, meanings
from srgm.reading.weighing.as_log import other_list
from srgm.reading.weighing.as_tally import named_counts
from srgm.reading.weighing.column import Column
from srgm.reading.weighing.survey import Survey


def are_outages(survey: Survey) -> bool:
    """The time that a ticket stays open is no downtime, so opening and closing times alone never tell."""
    options, columns = survey.options, [it for it in survey.columns if it.texts or not survey.rows]
    if options.layout or options.columns.keys() & {"started_at", "ended_at", "seconds", "minutes"}:
        return options.layout == "outages" or not (options.layout or "opened_at" in options.columns)
    names = [column.name for column in survey.columns]
    if sum("status_page" in meanings("outage_words", name) for name in names) > 1:
        return True
    if _tells_of_defects(columns) or survey.chosen:
        return False
    if any(map(_holds_states, columns)) and any(column.is_dated for column in columns):
        return True
    if "opened_at" in options.columns or any(it.role or "faults" in it.topics for it in named_counts(survey)):
        return False
    spans = [it for it in survey.columns if outage_fields(it.name).keys() & {"ended_at", "duration"}]
    starts = [it for it in columns if "started_at" in outage_fields(it.name) and not it.is_numeric]
    is_said = any(contains(name, "outage_words", "heading") for name in names)
    if not spans or other_list(survey):
        return False
    if starts:
        # Tasks and sprints have days. Outages have times, or lengths.
        is_timed = not survey.rows or any(map(_has_clock, starts)) or any(map(_is_length, spans))
        return is_said or (is_timed and not any(map(_is_opening, set(columns) - set(starts))))
    # A day with hours down is an outage. With an opening time, it is a defect that caused one.
    is_dated = any(it.is_dated and "opened_at" in it.fields for it in columns)
    has_clock = any(it.is_dated and _has_clock(it) for it in columns)
    is_ticket = any(_is_opening(it) or it.is_id or "state" in it.fields for it in columns)
    return is_dated and any(map(_is_length, spans)) and (is_said or has_clock) and not is_ticket


def _tells_of_defects(columns: list[Column]) -> bool:
    return any(
        contains(it.name, "types", "bug_word")
        or (any(map(it.is_named, ("resolution", "reopened"))) and "event" not in outage_fields(it.name))
        or (it.fields.keys() & {"type", "labels"} and "bug" in map(type_of, set(it.texts)))
        for it in columns
    )


def _holds_states(column: Column) -> bool:
    """Whether it says "Up" and "Down", as a monitor does."""
    if not column.is_text or "event" not in outage_fields(column.name):
        return False
    said = [meaning("outage_words", text) for text in column.texts]
    return bool({"up", "down"} <= set(said) or set(said) == {"down"}) and said.count(None) < 0.2 * len(said)


def _is_opening(column: Column) -> bool:
    return column.is_named("opened_at")


def _is_length(column: Column) -> bool:
    return "duration" in outage_fields(column.name) and not column.is_dated


def _has_clock(column: Column) -> bool:
    return any(re.search(r"\d:\d\d(?<!00:00)(?<!\b0:00)|^\d{9,}", text) for text in column.texts)
