"""The case for reading a table as outages: a monitor's results, or a list of incidents."""

from srgm.reading.classify import type_of
from srgm.reading.dates import are_stamps, has_clock
from srgm.reading.names import are_a_status_pages, outage_fields
from srgm.reading.outages.results import find_results
from srgm.reading.vocabulary import contains, key
from srgm.reading.weighing.profile import Column, TableProfile, is_evenly_dated
from srgm.reading.weighing.readings import named_counts, other_list, signs_of_defects

_MOST_BY_CHANCE = 20
_OWN_COLUMNS = frozenset(["started_at", "ended_at", "seconds", "minutes", "event"])


def are_outages(profile: TableProfile) -> bool | None:
    """None where they may be. A ticket's time to close is no downtime, so opening and closing never tell."""
    options, columns = profile.options, [it for it in profile.columns if it.texts or not profile.rows]
    if options.layout or options.result_map or options.columns.keys() & _OWN_COLUMNS:
        return options.layout == "outages" or not (options.layout or "opened_at" in options.columns)
    names = [column.name for column in profile.columns]
    if are_a_status_pages(names):
        return True
    if any(map(_names_bugs, columns)) or profile.chosen:
        return False
    if _are_probes(profile):
        return True
    is_tally = any(it.role or "faults" in it.topics for it in named_counts(profile))
    if is_tally or "opened_at" in options.columns:
        return False
    spans = [it for it in profile.columns if outage_fields(it.name).keys() & {"ended_at", "duration"}]
    starts = [it for it in columns if "started_at" in outage_fields(it.name) and not it.is_numeric]
    is_said = any(contains(name, "outage_words", "heading") for name in names)
    has_opening = any(it.is_named("opened_at") for it in columns if it not in starts)
    others = (it for it in columns if "event" not in outage_fields(it.name))
    is_tracked = any(it.is_named("resolution") or it.is_named("reopened") for it in others)
    if not spans or other_list(profile) or (is_tracked and (has_opening or not is_said)):
        return False
    if starts:
        if is_said or has_opening:
            return is_said or (None if any(has_clock(it.texts) for it in starts) else False)
        # Tasks and sprints have days. Outages have times, or lengths.
        is_ours = {"startedat", "endedat"} <= set(map(key, names))
        has_times = any(has_clock(it.texts) or _is_length(it) for it in (*starts, *spans))
        if is_ours or has_times or not profile.rows:
            return True
        return False if signs_of_defects(profile) > 1 and ":" not in "".join(starts[0].texts) else None
    # A day with hours down is an outage. With an opening time, it is a defect that caused one.
    is_dated = any(it.is_dated and "opened_at" in it.fields for it in columns)
    is_timed = any(it.is_dated and (has_clock(it.texts) or ":" in it.texts[0]) for it in columns)
    has_lengths = any(_is_length(it) and any(map(str.isdigit, "".join(it.texts))) for it in spans)
    if is_timed and contains(names[0], "outage_words", "heading") and not has_lengths:
        return None
    is_ticket = has_opening or any(it.is_id or "state" in it.fields for it in columns)
    return is_dated and any(map(_is_length, spans)) and (is_said or is_timed) and not is_ticket


def _names_bugs(column: Column) -> bool:
    marks = set(column.texts) - {"error", "failure"} if column.fields.keys() & {"type", "labels"} else ()
    return contains(column.name, "types", "bug_word") or "bug" in map(type_of, marks)


def _are_probes(profile: TableProfile) -> bool:
    """Results that are also said of tests and tickets need times of day, and nothing of a ticket."""
    columns = [it for it in profile.columns if it.texts]
    times = [it for it in columns if it.is_dated or are_stamps(it.texts)]
    if not times:
        return False
    found = find_results([it.name for it in columns], [it.texts for it in columns], {})
    is_ticket = any(it.is_named(field) for it in columns for field in ("title", "severity", "priority"))
    if any(it.is_plain and (it.form == "words" or not is_ticket) for it in found):
        return True
    if is_ticket or any(contains(it.name, "outage_words", "no_outage") for it in columns):
        return False
    is_monitored = any(outage_fields(it.name).keys() & {"monitor", "probed"} for it in columns)
    is_timed = any(has_clock(it.texts) for it in columns if it in times or it.role == "time" or not it.name)
    may_be_faults = times[0].is_named("opened_at") or bool(named_counts(profile))
    if found and (found[0].form != "flags" or not may_be_faults or (found[0].is_headed and is_monitored)):
        return is_timed or (is_monitored and found[0].is_headed)
    # Nobody finds defects like clockwork, so these are probes whose results we do not know.
    is_regular = len(columns) > 1 and profile.rows > _MOST_BY_CHANCE and is_evenly_dated(times[0])
    return is_timed and is_regular and not may_be_faults and not any(it.is_id for it in columns)


def _is_length(column: Column) -> bool:
    return "duration" in outage_fields(column.name) and not column.is_dated
