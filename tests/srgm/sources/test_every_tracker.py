"""The behaviour that all trackers share, against a stand-in for each."""

import logging
import re
import traceback
from datetime import UTC, datetime, timedelta
from urllib.parse import quote_plus

import pandas as pd
import pytest

from srgm import SourceError
from tests.srgm.sources.standins.server import DESCRIPTION, FIRST_DAY, PERSON, TOKEN, Reply, StandIn


def numbers(rows):
    return [int(name.removeprefix("PAY-")) for name in rows["id"]]


def day(number):
    return FIRST_DAY + timedelta(days=number)


def stored(folder):
    """Everything under the folder as text, with tables unpacked."""
    files = [path for path in folder.rglob("*") if path.is_file()]
    tables = [pd.read_parquet(path).to_csv() for path in files if path.suffix == ".parquet"]
    return "\n".join([*map(str, files), *tables, *(path.read_text("latin-1") for path in files)])


def test_a_first_sync_fills_the_defect_table(tracker, fetch, tmp_path):
    tracker.page_size = 2
    tracker.add(5)
    tracker.add(type="Feature")
    tracker.add(severity="critical", component="login", version="2.2", private=True)
    for number, flips in {2: 1, 3: 2, 4: 5}.items():
        for flip in range(1, flips + 1):
            tracker.flip(number, day(flip))
    tracker.flip(5, day(9), duplicate=True)
    before = datetime.now(UTC)

    log = fetch(tracker)

    table = log.table
    assert numbers(table) == [1, 2, 3, 4, 5, 7]
    assert numbers(log.counted) == [1, 2, 3, 4, 7]
    assert list(table["state"]) == ["open", "closed", "open", "closed", "closed", "open"]
    assert table["closed_at"].dropna().to_dict() == {1: day(1), 3: day(5), 4: day(9)}
    assert list(table["reopened"]) == [0, 0, 1, 2, 0, 0]
    last = table.iloc[-1]
    assert last["opened_at"] == last["updated_at"] == datetime(2025, 1, 1, 10, 10, tzinfo=UTC)
    assert list(last[["title", "severity", "component", "versions"]]) == [
        "Defect 7",
        "critical",
        "login",
        "2.2",
    ]
    assert last["url"].startswith(tracker.origin) and last["url"].endswith("7")
    assert log.synced and before <= log.as_of <= datetime.now(UTC)
    assert len(log.notes) == 1
    assert PERSON not in stored(tmp_path) and DESCRIPTION not in stored(tmp_path)


def test_blockers_of_any_type_or_priority_arrive_with_the_version_of_their_fix(tracker, fetch):
    tracker.add(fix_version="2.2")
    tracker.add(priority="Highest", fix_version="2.3")
    tracker.add(type="Feature", priority="Highest", fix_version="2.4")
    tracker.add(type="Feature")
    log = fetch(tracker)
    assert list(log.table["fix_versions"]) == ["2.2", "2.3", "2.4"]
    assert list(log.table["severity"]) == ["major", "blocker", "blocker"]
    assert (numbers(log.counted), set(log.table["versions"])) == ([1, 2], {"2.1"})


def test_the_next_sync_reads_only_what_changed(tracker, fetch):
    tracker.add(30)
    tracker.flip(2, day(1))
    tracker.flip(9, day(1))
    fetch(tracker)
    tracker.edit(1, title="Renamed")
    tracker.flip(2)
    tracker.flip(3)
    tracker.edit(4, type="Feature")
    tracker.add(opened=tracker.now())
    tracker.tickets[20].title = "Changed in secret"

    log = fetch(tracker)

    table = log.table.set_axis(numbers(log.table))
    assert list(table.index) == numbers(log.counted) == [1, 2, 3, *range(5, 32)]
    assert list(table.loc[[1, 20], "title"]) == ["Renamed", "Defect 20"]
    assert list(table.loc[[2, 3, 9], "state"]) == ["open", "closed", "closed"]
    assert table["closed_at"].dropna().to_dict() == {3: tracker.tickets[3].updated, 9: day(1)}
    assert list(table.loc[[2, 3, 9], "reopened"]) == [1, 0, 0]


@pytest.mark.slow
def test_a_deleted_issue_leaves_at_a_full_comparison(tracker, fetch):
    tracker.add(3)
    tracker.flip(3, day(1))
    first = fetch(tracker).table
    del tracker.tickets[2]
    assert numbers(fetch(tracker).table) == [1, 2, 3]
    pd.testing.assert_frame_equal(fetch(tracker, full=True).table, first.drop(1).reset_index(drop=True))


@pytest.mark.slow
def test_an_edit_or_a_deletion_between_pages_loses_nothing(tracker, fetch):
    tracker.page_size = 2
    tracker.add(7)

    def meddle():
        tracker.edit(1, title="Edited meanwhile")
        del tracker.tickets[2]

    tracker.on_list(2, meddle)
    assert set(numbers(fetch(tracker).table)) >= {1, 3, 4, 5, 6, 7}
    assert fetch(tracker).table["title"][0] == "Edited meanwhile"


@pytest.mark.slow
def test_an_empty_project_is_an_empty_log_that_says_so(tracker, fetch):
    for log in (fetch(tracker), fetch(tracker)):
        assert log.table.empty
        assert "shows no issues" in log.notes[1]


@pytest.mark.slow
def test_rate_limits_server_errors_and_dropped_connections_are_waited_out(tracker, fetch, waits):
    tracker.page_size = 2
    tracker.add(5)
    failures = [
        Reply(b"", 429, {"Retry-After": "7"}),
        Reply(b"<html>Bad gateway</html>", 502),
        Reply(cut_after=0),
        Reply({"issues": []}, cut_after=5),
        Reply(b'{"issues": [{"id'),
    ]
    tracker.on_list(2, lambda: failures.pop(0), times=5)
    assert numbers(fetch(tracker).table) == [1, 2, 3, 4, 5]
    assert waits[0] == 7
    assert waits[1:] == pytest.approx([1.125, 2.25, 4.5, 9], rel=0.12)


@pytest.mark.slow
def test_a_bad_page_fails_the_sync_and_keeps_the_last_copy(tracker, fetch, tmp_path):
    tracker.add(3)
    fetch(tracker)
    (copy,) = tmp_path.rglob("issues.parquet")
    good = copy.read_bytes()
    for cause, reply in {
        "not with JSON": Reply(b"<html>Please sign in</html>"),
        "The reply is not what": Reply({"status": "maintenance"}),
        "503, on each of 6 attempts": Reply(b"", 503),
    }.items():
        tracker.on_list(1, lambda reply=reply: reply, times=99)
        with pytest.raises(SourceError, match=cause):
            fetch(tracker)
        assert copy.read_bytes() == good


def test_a_bad_token_fails_at_once_though_the_list_would_answer(tracker, fetch, monkeypatch, waits):
    tracker.add(3)
    monkeypatch.setenv("TRACKER_TOKEN", "expired")
    with pytest.raises(SourceError, match="TRACKER_TOKEN must hold"):
        fetch(tracker)
    assert not waits
    assert not any(map(tracker.is_list, tracker.requests))


@pytest.mark.slow
def test_a_token_that_expires_between_pages_fails_the_sync(tracker, fetch):
    tracker.page_size = 2
    tracker.add(2)
    tracker.add(3, private=True)
    tracker.on_list(2, lambda: setattr(tracker, "token", "another"))
    with pytest.raises(SourceError, match="TRACKER_TOKEN must hold"):
        fetch(tracker)
    tracker.token = TOKEN
    assert numbers(fetch(tracker).table) == [1, 2, 3, 4, 5]


@pytest.mark.slow
def test_losing_access_to_the_project_is_not_a_quiet_day(tracker, fetch):
    tracker.add(3)
    fetch(tracker)
    tracker.sees_project = False
    with pytest.raises(SourceError, match="no issues at all, where it showed 3"):
        fetch(tracker)


@pytest.mark.slow
def test_a_failed_first_sync_resumes_and_catches_up(tracker, fetch):
    tracker.page_size = 2
    tracker.add(9)
    tracker.on_list(4, lambda: Reply(b"", 429, {"Retry-After": "3600"}))
    with pytest.raises(SourceError, match="a wait of 60 minutes"):
        fetch(tracker)
    tracker.edit(1, title="Edited overnight")
    messages, resumed = [], datetime.now(UTC)

    log = fetch(tracker, progress=messages.append)

    assert messages[0].endswith(": 8 issues read")
    assert numbers(log.table) == list(range(1, 10))
    assert log.table["title"][0] == "Edited overnight"
    assert log.as_of >= resumed


@pytest.mark.slow
def test_a_server_without_the_optional_calls_costs_only_the_history(tracker, fetch):
    tracker.offers_extras = False
    tracker.add(5)
    tracker.flip(2, day(1))
    for log in (fetch(tracker), fetch(tracker)):
        assert list(log.table["state"]) == ["open", "closed", "open", "open", "open"]
        assert pd.isna(log.table["reopened"][1])
        assert any("reopen history is missing" in note for note in log.notes)


def test_a_redirect_to_another_server_is_not_followed(tracker, start, fetch):
    other = start(StandIn)
    tracker.on_list(1, lambda: Reply(b"", 307, {"Location": f"{other.origin}/collect"}))
    named = "another address" if tracker.settings["kind"] == "bugzilla" else other.origin
    with pytest.raises(SourceError, match=f"redirects to {named}"):
        fetch(tracker)
    assert not other.requests


@pytest.mark.slow
def test_the_token_is_in_no_log_message_error_or_stored_file(tracker, fetch, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    tracker.page_size = 2
    tracker.add(5)
    said = [*fetch(tracker).notes]

    def echo():
        request = tracker.requests[-1]
        return Reply(
            {"message": f"{TOKEN} {request.headers.get('authorization')} {request.target}"},
            500,
            {"X-Key": TOKEN},
        )

    tracker.on_list(2, echo, times=99)
    with pytest.raises(SourceError) as failure:
        fetch(tracker, full=True, progress=said.append)
    said += [caplog.text, stored(tmp_path), *traceback.format_exception(failure.value)]

    # Where the token is in the address, neither the request nor the server's words are kept.
    in_header = quote_plus(TOKEN) not in tracker.requests[-1].target
    is_logged = re.search(f"HTTP Request.*{tracker.list_path}", caplog.text) is not None
    assert is_logged == ("***" in str(failure.value)) == in_header
    assert "with 500" in str(failure.value)
    sent = tracker.requests[-1].headers.get("authorization", TOKEN).split()[-1]
    assert not any(secret in "\n".join(said) for secret in (TOKEN, quote_plus(TOKEN), sent))
