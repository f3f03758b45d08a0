"""Brings a copy up to date: by what changed, or by comparing everything."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from typing import Any

import pandas as pd

from srgm.errors import SourceError
from srgm.files.folder import Folder
from srgm.settings import span_length
from srgm.sources.base import FetchContext
from srgm.sources.sync.api import Api
from srgm.sources.sync.copy import DUE, SKIPPED, Copy, State, as_table, stacked, with_known_history
from srgm.sources.sync.failures import TokenRefusedError, reading_reply
from srgm.sources.sync.listing import UNFINISHED, list_all, list_changes

# Covers search indexes that lag, clocks that differ, and Bugzilla's local time on a daylight saving night.
OVERLAP = timedelta(hours=2)


def updated(copy: Copy | None, api: Api[Any], folder: Folder, context: FetchContext) -> Copy:
    """The copy as the tracker stands now. It is complete, or this raises."""
    try:
        _prove_identity(api)
        if copy is None or context.full or _comparison_is_due(copy, api):
            copy = _compared(copy, api, folder, context)
            if copy.state.as_of < api.client.began:  # a resumed list is as old as its first page
                copy = _caught_up(copy, api, context)
        else:
            copy = _caught_up(copy, api, context)
        # A token that expired on the way would have made the list shorter, not failed it.
        _prove_identity(api)
    except TokenRefusedError:
        folder.remove(UNFINISHED)
        raise
    folder.remove(UNFINISHED)
    issues = copy.issues.sort_values(["opened_at", "key"], ignore_index=True)
    news = {"synced_at": datetime.now(UTC), "notes": list(dict.fromkeys(api.notes))}
    return Copy(issues, copy.state.model_copy(update=news))


def _prove_identity(api: Api[Any]) -> None:
    if api.client.credentials.token:
        with reading_reply(api.source.tracker):
            api.prove_identity()


def _comparison_is_due(copy: Copy, api: Api[Any]) -> bool:
    # Less an hour, or a nightly run that starts a little early would make "1d" every second night.
    interval = timedelta(days=span_length(api.source.compare_every), hours=-1)
    return (
        copy.state.revision != api.source.revision or datetime.now(UTC) - copy.state.compared_at >= interval
    )


def _compared(copy: Copy | None, api: Api[Any], folder: Folder, context: FetchContext) -> Copy:
    everything = list_all(api, folder, context.progress)
    issues = _without(everything.issues(), everything.position.gone)
    if copy is not None:
        if issues.empty and not copy.issues.empty and not context.full:
            raise _lost_sight(copy)
        issues = with_known_history(issues, copy.issues)
        issues["history"] = issues["history"].replace(SKIPPED, DUE)
    now = datetime.now(UTC)
    source, began = api.source, everything.position.began
    state = State(source=source.label, as_of=began, synced_at=now, compared_at=now, revision=source.revision)
    return Copy(issues, state)


def _caught_up(copy: Copy, api: Api[Any], context: FetchContext) -> Copy:
    changes = list_changes(api, copy.state.as_of - OVERLAP, context.progress)
    changed = changes.issues()
    issues = _merged(copy.issues, changed)
    with reading_reply(api.source.tracker):
        if changed.empty and not issues.empty and _sees_nothing(api):
            raise _lost_sight(copy)
        if unannounced := api.silent_changes(issues):
            issues = _merged(issues, as_table(unannounced, api.source.fields))
    return Copy(
        _without(issues, changes.position.gone), copy.state.model_copy(update={"as_of": api.client.began})
    )


def _merged(stored: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
    return stored if fresh.empty else stacked(stored, with_known_history(fresh, stored))


def _without(issues: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return issues[~issues["key"].isin(keys)] if keys else issues


def _sees_nothing(api: Api[Any]) -> bool:
    """No changes can mean a quiet day, or an account that has lost its access to the project."""
    first = api.page(None, None)
    return not first.issues and first.cursor is None


def _lost_sight(copy: Copy) -> SourceError:
    return SourceError(
        f"The tracker now shows no issues at all, where it showed {len(copy.issues):,}. The account may "
        "have lost its access to the project. If the issues are really gone, run once with --full."
    )
