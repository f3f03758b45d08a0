import pandas as pd
import pytest

import srgm
from srgm.reading.classify import classify
from srgm.reading.options import Rules
from tests.srgm.reading.helper import values

DAY = "2024-03-25"


def log_of(header, *cells):
    return (
        "\n".join([f"id,created,{header}", *(f"{n},{DAY},{cell}" for n, cell in enumerate(cells, 1))]) + "\n"
    )


def test_repeated_columns_are_joined_and_people_are_not_kept(read):
    header = "Issue Type,Labels,Labels,Affects Version/s,Affects Version/s,Assignee,Description"
    log = read(log_of(header, "Bug,a,b,1.10,2.0,Ann,secret", "Bug,,c,,,Ann,secret"))
    assert (values(log, "labels"), values(log, "versions")) == (["a;b", "c"], ["1.10;2.0", None])
    assert not log.table.isin(["Ann", "secret"]).any(axis=None)


def test_severity_outranks_priority_and_the_original_is_kept(read):
    text = log_of("Priority,Custom field (Severity)", "Low,1 - Critical", "Highest,", ",Ouch")
    log = read(text)
    assert values(log, "severity") == ["critical", "blocker", "unknown"]
    assert values(log, "severity_original") == ["1 - Critical", "Highest", "Ouch"]
    assert any('"Ouch" as unknown' in note and "--severity-map" in note for note in log.notes)
    assert values(read(text, rules={"severity_map": {"OUCH": "blocker"}}), "severity")[2] == "blocker"


def test_duplicates_and_invalid_reports_are_defects_but_no_faults(read):
    cells = [
        "Closed,Duplicate",
        "Closed,Cannot Reproduce",
        "Rejected,",
        "Closed,Won't Fix",
        "Reopened,Invalid",
    ]
    text = log_of("Status,Resolution", *cells)
    assert values(read(text), "excluded_as") == ["duplicate", "invalid", "invalid", None, None]
    own = read(text, rules={"ignore_resolutions": ["won't fix"]})
    assert values(own, "excluded_as") == [None, None, None, "invalid", None]


def test_states_without_a_state_column(read):
    log = read(log_of("closed_at,resolution", f"{DAY},", ",Fixed", ",Unresolved", ","))
    assert values(log, "state") == ["closed", "closed", "open", "open"]
    assert values(read(log_of("closed_at,resolution", ",", ",")), "state") == ["unknown", "unknown"]
    assert values(read(log_of("Fixed?", "yes", "no")), "state") == ["closed", "open"]


def test_unknown_states_are_named_and_can_be_placed(read):
    text = log_of("Status", "Done", "Parked")
    assert any('open: "Parked"' in note and "--closed-state" in note for note in read(text).notes)
    own = read(text, rules={"closed_states": ["parked"], "open_states": ["done"]})
    assert values(own, "state") == ["open", "closed"]


def test_the_change_of_status_stands_in_for_a_missing_closing_date(read):
    log = read(log_of("Status,Status Category Changed", "Done,2024-04-01", "To Do,2024-04-01"))
    assert values(log, "closed_at") == ["2024-04-01 00:00", None]


def test_with_no_bug_the_types_seen_are_named(read, refusal):
    text = log_of("Issue Type", "Glitch", "Story")
    message = refusal(text)
    assert '"Glitch", "Story"' in message
    assert "--bug-type" in message
    assert "rules.bug_types" in message
    assert len(read(text, rules={"bug_types": ["glitch"]}).defects) == 1
    assert len(read(text, rules={"bug_types": ["*"]}).defects) == 2


@pytest.mark.parametrize(
    ("header", "cells", "defects"),
    [
        ("Type", ["Functional", "UI", "UI bug"], 3),
        ("Category", ["Bugs", "Change request", "Bugs"], 2),
        ("Category", ["Login", "Bug reports page", "Billing"], 3),
        ("Title", ["[Bug]: x", "[Feature]: y", "Error: z"], 1),
        ("Title", ["Bug: a", "b", "c", "d", "e", "f"], 6),
        ("Priority,Labels", ["High,ui", "Low,"], 2),
    ],
)
def test_how_a_log_marks_its_bugs(read, header, cells, defects):
    assert len(read(log_of(header, *cells)).defects) == defects


def test_a_date_of_change_is_never_taken_for_the_opening(read, refusal):
    text = f"id,Updated,Seen first,Team\n1,{DAY},2024-03-01,red\n"
    message = refusal(text)
    assert '"Updated", "Seen first"' in message
    assert "--column opened_at=NAME" in message
    log = read(text, columns={"opened_at": "seen first", "status of team": "Team"})
    assert (values(log, "opened_at"), values(log, "status of team")) == (["2024-03-01 00:00"], ["red"])
    assert 'no column "Nope"' in refusal(text, columns={"opened_at": "Nope"})


def test_a_few_bad_rows_are_set_aside_and_many_are_refused(read, refusal):
    good = "".join(f"{n},{DAY},x\n" for n in range(10))
    bad = ["a,,x\n", "b,2062-01-01,x\n", "c,soon,x\n", f"d,{DAY},x,y\n"]
    log = read("id,created,title\n" + "".join(bad[1:]) + good)
    assert values(log, "quarantine")[:3] == [
        "opened in the future",
        "no usable opening time",
        "has more cells than the header",
    ]
    assert len(log.counted) == 10
    assert "4 of 14 bugs" in refusal("id,created,title\n" + "".join(bad) + good)


@pytest.mark.parametrize("text", ["id,opened_at,closed_at\n", "[]", '{"issues": []}', "<bugzilla/>"])
def test_no_rows_is_too_early_to_tell(read, text):
    assert srgm.assess(read(text)).verdict == "too_early"


def test_one_defect_is_too_early_to_tell(read):
    assert srgm.assess(read(f"opened_at\n{DAY}\n")).verdict == "too_early"


def test_rows_that_are_no_records_are_not_counted(read):
    header = "ID,Title,Status,Created\n"
    text = f"Bugs\n\n{header}1,a,Open,{DAY}\n,,,\n{header}2,b,Open,{DAY}\n3,,Open,\nGenerated by Jira,,,\n"
    assert values(read(text), "id") == ["1", "2"]


def test_downtime_is_in_hours_unless_it_names_a_unit(read, refusal):
    log = read(log_of("downtime", "1.5", "90 min", "1h 30m", "1:30", "PT1H30M", "n/a"))
    assert values(log, "downtime") == [1.5] * 5 + [None]
    for header in ("Downtime (min)", "downtime_minutes"):
        assert values(read(log_of(header, "90", "2h")), "downtime") == [1.5, 2]
    assert 'Row 3, column "downtime" has "ages"' in refusal(log_of("downtime", "1", "ages"))


def test_reopenings(read):
    assert values(read(log_of("Reopened", "2", "yes", "no", "")), "reopened") == [2, 1, 0, None]


def test_several_files_make_one_log(tmp_path):
    header = "Key,Status,Created,Updated\n"
    (tmp_path / "1.csv").write_text(header + "A,Open,01/02/2024,01/02/2024\nB,Done,02/02/2024,05/02/2024\n")
    (tmp_path / "2.csv").write_text(header + "B,Open,02/02/2024,03/02/2024\nA,Open,25/02/2024,25/02/2024\n")
    log = srgm.read(tmp_path / "*.csv")
    assert values(log, "id") == ["A", "B", "A (file 2)"]
    assert values(log, "state") == ["open", "closed", "open"]
    assert values(log, "opened_at")[0] == "2024-02-01 00:00"


def test_as_of_undoes_later_closings(read):
    log = read(log_of("closed", "2024-04-02") + "2,2024-04-03,\n", as_of="2024-03-31")
    assert values(log, "state") == ["open"]


def test_classify_keeps_exclusions_and_reads_labels():
    rows = pd.DataFrame(
        {
            "labels": ["bug;priority: high;sev1", "bug;duplicate", "debug;text", "bug"],
            "state": ["open", "closed", "open", "open"],
            "excluded_as": [None, None, None, "pull_request"],
        },
        index=[7, 5, 3, 1],
    )
    found = classify(rows, Rules())
    assert found["excluded_as"].fillna("").tolist() == ["", "duplicate", "other_type", "pull_request"]
    assert found["severity"].tolist() == ["blocker", "unknown", "unknown", "unknown"]
    assert found["severity_original"][7] == "sev1"


def test_a_component_in_several_letter_cases_is_one(read):
    log = read(log_of("Module", "CART", "Cart", "Cart", " cart", "Search", ""))
    assert values(log, "component") == ["Cart"] * 4 + ["Search", None]


def test_a_log_without_a_header_is_told_to_add_one(refusal):
    assert "Add a first row" in refusal(f"1,{DAY},Crash on save\n2,{DAY},Wrong total\n")
