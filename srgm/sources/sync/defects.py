"""From the shared copy to one project's defect log, by that project's rules."""

from collections.abc import Iterator
from urllib.parse import urlsplit

import pandas as pd

from srgm import words
from srgm.data import DefectLog
from srgm.data.outage_log import is_marked
from srgm.data.table import LIST_SEPARATOR, is_defect
from srgm.errors import InputError
from srgm.reading.classify import ID_MARK, classify, outcome_of
from srgm.reading.numbers import hours_in
from srgm.reading.options import Rules
from srgm.reading.table import each, listed, quoted
from srgm.reading.vocabulary import contains
from srgm.sources.base import FetchContext
from srgm.sources.sync.api import DUPLICATE
from srgm.sources.sync.fields import VersionColumn, after_prefix
from srgm.sources.sync.issues import MAPPED_PREFIX, IssueCopy
from srgm.sources.sync.settings import TrackerSettings

_COMPONENTS = ["component", "area", "module"]
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def defects_of(
    issues: pd.DataFrame, source: TrackerSettings, context: FetchContext, found_in: list[VersionColumn]
) -> pd.DataFrame:
    """The rows of a bug type, and other blockers and outages, under their index in `issues`."""
    rows = _classified(issues, source, context.rules, found_in).drop(columns=["key", "status", "history"])
    kept = is_defect(rows) | ((rows["severity"] == "blocker") & (rows["resolution"] != DUPLICATE))
    kept |= rows.get("downtime", pd.Series(None, rows.index, "str")).notna()
    return rows[kept | is_marked(rows, context.outages) if context.outages else kept]


def version_note(defects: pd.DataFrame, source: TrackerSettings, found_in: list[VersionColumn]) -> str:
    """Where the versions come from."""
    named = f"{defects['versions'].count():,} of {len(defects):,} bugs name the version they were found in"
    if field := source.fields.get("versions"):
        is_fix = contains(field, "version_words", "other")
        doubt = " That seems to be the version of the fix, which would make a release look clean." * is_fix
        return f"{named}, in {quoted(field)}.{doubt}"
    if "versions" in source.labels:
        return f"{named}, in labels that start with {listed(source.labels['versions'])}."
    if used := [place.name for place in found_in if place.versions[defects.index].notna().any()]:
        return f"{named}, in {words.listing(used[:3])}."
    return (
        "No bug names the version it was found in. If a field or a label does, give it in "
        "source.fields.versions or source.labels.versions."
    )


def defect_log(
    defects: pd.DataFrame, copy: IssueCopy, source: TrackerSettings, context: FetchContext, more: list[str]
) -> DefectLog:
    """The log of these rows of the copy, with the histories that the copy has gained since."""
    stored = copy.issues.loc[defects.index]
    closed_at = stored["closed_at"].where(defects["state"] == "closed")
    defects = defects.assign(reopened=stored["reopened"], closed_at=closed_at)
    if "downtime" in defects:
        defects["downtime"] = _hours(defects, source)
    if not source.reopenings:
        defects = defects.drop(columns="reopened")
    notes = [*_notes(copy, defects[is_defect(defects)], source), *more, *copy.state.notes]
    if not context.outages and "downtime" not in defects:
        notes += _unused_incidents(copy.issues)
    return DefectLog(defects, copy.state.as_of, synced=True, timezone=context.timezone, notes=notes)


def _classified(
    issues: pd.DataFrame, source: TrackerSettings, rules: Rules, found_in: list[VersionColumn]
) -> pd.DataFrame:
    rows = issues.drop(columns="answers")
    rows["component"] = rows["component"].fillna(after_prefix(rows["labels"], _COMPONENTS, "component"))
    for place in found_in:
        rows["versions"] = rows["versions"].fillna(place.versions)
    chosen = {column: rows.pop(MAPPED_PREFIX + column) for column in source.fields}
    for column, prefixes in source.labels.items():
        labelled = after_prefix(issues["labels"], prefixes, column)
        chosen[column] = chosen.get(column, labelled).fillna(labelled)
    for column, values in chosen.items():
        if column == "resolution":
            values = values.fillna(rows[column])  # the tracker's own mark of a duplicate still counts
        rows["severity_original" if column == "severity" else column] = values
    state = _chosen_states(rows, rules)
    # The resolution of an open issue is taken for a leftover, but a link to its original is not one.
    is_duplicate = (rows["resolution"] == DUPLICATE) | (each(rows["status"], outcome_of) == DUPLICATE)
    # A status such as "Rejected" says as much as a resolution.
    ending = rows["status"].replace("open", None).fillna("closed")
    judged = rows.assign(state=ending.mask((state == "open") & ~is_duplicate, "open"))
    rows = classify(judged, rules, every_row_is_bug=source.holds_only_bugs).assign(state=state)
    # A column that the user named so is theirs to keep.
    return rows if "priority" in chosen else rows.drop(columns="priority", errors="ignore")


def _chosen_states(rows: pd.DataFrame, rules: Rules) -> pd.Series:
    state, status = rows["state"], rows["status"].str.lower()
    for chosen, names in (("closed", rules.closed_states), ("open", rules.open_states)):
        state = state.mask(status.isin([name.strip().lower() for name in names]), chosen)
    return state


def _hours(defects: pd.DataFrame, source: TrackerSettings) -> pd.Series:
    hours = each(defects["downtime"], hours_in((), source.fields.get("downtime", "")), float)
    if len(unread := defects[hours.isna() & defects["downtime"].notna()]):
        first = unread.iloc[0]
        raise InputError(
            "Downtime must be a span such as '90 min', or a number: of hours, or of the unit in the field's "
            f"name. But {first['id']} in {source.label} has {first['downtime']!r}."
        )
    return hours


def _notes(copy: IssueCopy, defects: pd.DataFrame, source: TrackerSettings) -> Iterator[str]:
    issues = copy.issues
    yield f"Synced from {source.label}: {len(defects):,} of {len(issues):,} issues are of a bug type."
    if issues.empty:
        yield "The tracker shows no issues. Check the project's name, and that the account may see it."
        return
    if defects.empty:
        kinds = pd.concat([issues["type"], issues["labels"].str.split(LIST_SEPARATOR).explode()])
        seen = ", ".join(kinds.value_counts().index[:8]) or "none"
        yield f"Name the type or label of a bug in rules.bug_types. The commonest are: {seen}."
    for column, name in source.fields.items():
        if issues[MAPPED_PREFIX + column].isna().all():
            yield f"No issue has a value in the field {name!r}, which is to fill {column}."
    if defects["severity_original"].str.fullmatch(rf"{ID_MARK}\d+").any():
        yield (
            f"Severities such as {ID_MARK}3 may be ids, whose names only an administrator's key can read. "
            'Name each in rules.severity_map, as in { 3 = "blocker" }.'
        )
    for column in ("versions", "component"):
        if defects[column].str.contains(rf"(?:^|{LIST_SEPARATOR}){ID_MARK}\d").any():
            yield f"In {column}, {ID_MARK}3 and the like may be ids, which only an administrator can look up."
    if source.reopenings and (unknown := defects["reopened"].isna().sum()):
        gap = copy.state.history_gap or ""
        yield f"The reopen history is missing for {unknown:,} of {len(defects):,} bugs. {gap}".strip()
    address = urlsplit(source.url)
    if not source.has_token:
        yield "No token is set, so only public issues were read."
    elif address.scheme == "http" and address.hostname not in _LOOPBACK:
        yield "The token travels unencrypted, since the source's url starts with http://."


def _unused_incidents(issues: pd.DataFrame) -> Iterator[str]:
    """The time that a ticket stays open is downtime only where the user says so."""
    for column in ("type", "labels"):
        values = issues[column].dropna().str.split(LIST_SEPARATOR).explode().value_counts()
        for value in values.index[values.index.str.fullmatch(r"(?i)(\w+\W+)?(incident|outage)")][:1]:
            yield (
                f"Issues marked {quoted(value)}: {values[value]:,}. If each is an outage until it is "
                f"closed, set downtime.outages = {{ {column} = [{quoted(value)}] }} for availability."
            )
            return
