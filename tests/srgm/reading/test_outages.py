import json

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgm
from srgm.data.outages import DownPeriods


def figures(log):
    assert isinstance(log, srgm.OutageLog)
    outages = DownPeriods(log).outages
    return len(outages.starts), round(float(outages.hours(0, outages.end)), 2)


INCIDENT = {"name": "Slow", "status": "resolved", "shortlink": "x", "incident_updates": [], "impact": "none"}
STATUSPAGE = {
    "page": {"name": "Shop", "updated_at": "2025-04-01T00:00:00Z"},
    "incidents": [
        INCIDENT
        | {"created_at": "2025-03-01T10:30:00Z", "started_at": "2025-03-01T10:00:00Z"}
        | {"resolved_at": "2025-03-01T11:30:00Z"},
        INCIDENT | {"created_at": "2025-03-20T23:45:00Z", "resolved_at": "2025-03-21T00:15:00Z"},
        INCIDENT
        | {"created_at": "2025-03-09T01:00Z", "resolved_at": "2025-03-09T09:00Z", "impact": "maintenance"},
    ],
}
# Each has an outage of 90 minutes and one of 30.
TABLES = {
    "ends": "started_at,ended_at\n2025-03-01T10:00Z,2025-03-01T11:30Z\n2025-03-20T23:45Z,2025-03-21T00:15Z",
    "overlaps": "Start,End\n2025-03-01 10:00,2025-03-01 11:00\n2025-03-01 10:30,2025-03-01 11:30\n"
    "2025-03-20 23:45,2025-03-21 00:15",
    "minutes": "start,duration_minutes\n2025-03-01 10:00,90\n2025-03-20 23:45,30",
    "seconds": "Timestamp,Duration (s)\n2025-03-01 10:00,5400\n2025-03-20 23:45,1800",
    "spans": "Outage start,Duration,Cause\n1 Mar 2025 10:00,1h 30m,DNS\n20 Mar 2025 23:45,30 min,Disk",
    "clocks": "Date,Start,End,Reason\n1/3/2025,10:00,11:30,DNS\n20/3/2025,11:45 PM,12:15 AM,Disk\nTotal,,,2",
    "four columns": "Start date,Start time,End date,End time\n2025-03-01,10:00,2025-03-01,11:30\n"
    "2025-03-20,23:45,2025-03-21,00:15",
    "days and lengths": "Date,Downtime (min),Cause\n2025-03-01,60,a\n2025-03-01,30,b\n2025-03-20,30,c",
    "epoch": "start,end\n1740823200,1740828600\n1742514300,1742516100",
    "german": "Beginn;Ende;Art\n01.03.2025 10:00;01.03.2025 11:30;\n20.03.2025 23:45;21.03.2025 00:15;",
    "maintenance": "Title,Start,End,Type,Planned\nA,2025-03-01 10:00,2025-03-01 11:30,Unplanned,no\n"
    "B,2025-03-02 10:00,2025-03-02 12:00,Scheduled maintenance,\nC,2025-03-03 10:00,2025-03-03 12:00,,yes\n"
    "[Scheduled] D,2025-03-04 10:00,2025-03-04 12:00,,\n"
    "Down after scheduled maintenance,2025-03-20 23:45,2025-03-21 00:15,,",
    "over": "Status,From,To\nOK,2025-03-01 10:00,2025-03-01 11:30\n"
    "Resolved,2025-03-20 23:45,2025-03-21 00:15",
    "changes": "time,monitor,status\n2025-03-01 10:00,a,down\n2025-03-01 10:10,b,up\n2025-03-01 11:30,a,up\n"
    "2025-03-20 23:45,b,down\n2025-03-20 23:55,b,down\n2025-03-21 00:15,b,up",
    "robot": 'Event,Monitor,Date-Time,Duration\nUp,a,2025-03-21 00:15:00,"5 hrs, 0 mins"\n'
    'Down,a,2025-03-20 23:45:00,"0 hrs, 30 mins"\nUp,a,2025-03-01 11:30:00,"468 hrs, 15 mins"\n'
    'Down,a,2025-03-01 10:00:00,"1 hrs, 30 mins"',
    "resolved, then closed": "Incident,Started at,Closed at,Resolved at,Resolution\n"
    "DNS,2025-03-01 10:00,2025-03-04 09:00,2025-03-01 11:30,Restarted\n"
    "Disk,2025-03-20 23:45,2025-03-21 00:15,,Cleared",
    "from midnight": "start,end\n2025-03-01 00:00:00,2025-03-01 01:30:00\n"
    "2025-03-20 00:00:00,2025-03-20 00:30:00",
    "milliseconds": "start,duration_ms\n2025-03-01 10:00,5400000\n2025-03-20 23:45,1800000",
    "minutes and seconds": "start,Length (min)\n2025-03-01 10:00,90:00\n2025-03-20 23:45,30:00",
    "day beside the time": "date,timestamp,Duration\n2025-03-01,2025-03-01 10:00,90m\n"
    "2025-03-20,2025-03-20 23:45,30m",
    "state since": "begin,end,last_update_status\n2025-03-01 10:00,2025-03-01 11:30,AVAILABLE\n"
    "2025-03-20 23:45,2025-03-21 00:15,AVAILABLE",
    "spells": "status,timefrom,timeto\ndown,2025-03-01 10:00,2025-03-01 11:30\n"
    "up,2025-03-01 11:30,2025-03-20 23:45\ndown,2025-03-20 23:45,2025-03-21 00:15",
    "in planned windows": "Service,Type,Start,End\napi,Maintenance,2025-03-01 08:00,2025-03-01 10:00\n"
    "api,Outage,2025-03-01 08:10,2025-03-01 08:50\napi,Outage,2025-03-01 09:30,2025-03-01 11:30\n"
    ",Maintenance,2025-03-09 01:00,2025-03-09 03:00\nweb,Outage,2025-03-09 01:00,2025-03-09 02:00\n"
    "api,Maintenance,2025-03-20 23:00,2025-03-21 01:00\nweb,Outage,2025-03-20 23:45,2025-03-21 00:15",
    "under each service": '{"api": [{"start": "2025-03-01T10:00Z", "end": "2025-03-01T11:30Z"}], "db": [], '
    '"web": [{"start": "2025-03-20T23:45Z", "end": "2025-03-21T00:15Z"}], '
    '"maintenances": [{"start": "2025-03-10T01:00Z", "end": "2025-03-10T05:00Z"}]}',
    "in each monitor": '{"monitors": [{"name": "api", "created_at": "2024-01-01", "incidents": '
    '[{"start": "2025-03-01T10:00Z", "end": "2025-03-01T11:30Z"}]}, {"name": "web", '
    '"created_at": "2024-01-01", "incidents": [{"start": "2025-03-20T23:45Z", '
    '"end": "2025-03-21T00:15Z"}]}]}',
    "statuspage": json.dumps(STATUSPAGE),
    "nested": '{"outages": [{"started_at": "2025-03-01T10:00Z", "ended_at": "2025-03-01T11:30Z"},'
    '{"started_at": "2025-03-20T23:45Z", "ended_at": "2025-03-21T00:15Z"}]}',
}


@pytest.mark.parametrize("name", TABLES)
def test_each_layout_gives_the_same_outages(read, name):
    log = read(TABLES[name])
    assert figures(log) == (2, 2)
    assert log.notes[0].startswith("Read as an outage log: 2 outages in ")
    assert log.table["quarantine"].isna().all()


@pytest.mark.parametrize(
    ("file", "outages", "hours"),
    [
        ("statuspage-emma-incidents.json", 21, 131.1),
        ("google-cloud-incidents.json", 15, 404.5),
        ("uptimerobot-logs.csv", 5, 1.19),
    ],
)
def test_operators_files_need_no_options(reference_data, file, outages, hours):
    assert figures(srgm.read(reference_data / "outages/raw" / file)) == (
        outages,
        pytest.approx(hours, rel=1e-3),
    )


def test_a_monitors_export_that_was_mapped_as_a_defect_log_counts_only_its_down_rows(read):
    assert figures(read(TABLES["robot"], columns={"opened_at": "Date-Time", "downtime": "Duration"})) == (
        2,
        2,
    )


@pytest.mark.parametrize(
    "text",
    [
        "opened_at,downtime\n2025-03-01 10:00,1.5\n2025-03-20 23:45,0.5",
        "id,created_at,resolved_at,impact\n1,2025-03-01 10:00,2025-03-01 11:30,high\n2,2025-03-20 23:45,,low",
        "ID,Title,Start date,End date\n1,Crash,2025-03-01,2025-03-04\n2,Typo,2025-03-20,",
        "Key,Type,Created,Outage start,Outage end\nA-1,Bug,2025-03-01,2025-03-01 10:00,2025-03-01 11:30\n"
        "A-2,Bug,2025-03-20,,",
        "Bug ID,Start,End\n1,2025-03-01 10:00,2025-03-01 11:30\n2,2025-03-20 23:45,",
    ],
)
def test_tickets_are_no_outages(read, text):
    log = read(text)
    assert (type(log), log.found) == (srgm.DefectLog, 2)


def test_tickets_are_outages_when_the_user_says_so(read):
    text = TABLES["ends"].replace("started_at,ended_at", "Created,Resolved")
    assert figures(read(text, layout="outages")) == (2, 2)
    assert figures(read(text, columns={"started_at": "Created"})) == (2, 2)


def test_incidents_that_were_created_and_resolved_may_be_either(refusal):
    assert "(--layout outages)" in refusal("Incident,Created,Resolved\nDNS,2025-03-01 10:00,2025-03-01 11:30")


def test_a_length_with_no_unit_is_asked_for(read, refusal):
    text = "start,duration\n2025-03-01 10:00,90\n2025-03-20 23:45,30"
    assert '"duration" have no unit' in refusal(text)
    assert figures(read(text, columns={"minutes": "duration"})) == (2, 2)


def test_days_with_no_times_count_whole(read):
    log = read("Outage start,Outage end\n2025-03-01,2025-03-01\n2025-03-20,2025-03-21")
    assert figures(log) == (2, 72)


def test_an_end_that_cannot_be_read_is_not_one_that_has_not_come(read):
    table = read(TABLES["ends"] + "\n2025-03-22T10:00Z,soon 5\n2025-03-23T10:00Z,ongoing\nwhen?,later").table
    assert table["quarantine"].fillna("").tolist()[2:] == [
        "is over, but has no usable end",
        "",
        "has no usable start",
    ]


def test_only_the_latest_outage_with_no_length_is_still_going_on(read):
    log = read(TABLES["minutes"] + "\n2025-03-10 10:00,\n2025-03-25 10:00,", as_of="2025-03-25T15:00")
    assert figures(log) == (4, 2 + 1 + 5)


def test_a_monitors_bad_length_gives_way_to_its_next_row(read):
    assert figures(read(TABLES["robot"].replace("1 hrs, 30 mins", "#REF 1"))) == (2, 2)


def test_a_monitor_whose_last_state_is_down_is_still_down(read):
    log = read(TABLES["robot"] + '\nDown,b,2025-03-21 01:00:00,"2 hrs, 0 mins"')
    assert DownPeriods(log).outages.down_now
    assert figures(log) == (3, 2 + 4.25)


def test_rows_with_ends_that_all_say_up_are_asked_about(read, refusal):
    text = TABLES["over"].replace("OK", "Up").replace("Resolved", "Up")
    assert "--result-map" in refusal(text)
    assert [figures(read(text, result_map={"up": state})) for state in ("up", "down")] == [(0, 0), (2, 2)]


def test_days_with_nothing_else_may_be_outages_or_defects(read, refusal):
    text = "Start,End\n2025-03-01,2025-03-01\n2025-03-20,2025-03-21"
    assert "2 outages (--layout outages)" in refusal(text)
    assert "2 bugs (--layout log)" in refusal(text)
    assert figures(read(text.replace("Start,End", "started_at,ended_at"))) == (2, 72)
    assert figures(read("started_at,ended_at\n2025-03-01 00:00,2025-03-02 00:00")) == (1, 24)


def test_an_outage_may_end_in_the_second_run_of_the_doubled_hour(read):
    assert figures(read("start,end\n2025-10-26 02:40,2025-10-26 02:10", timezone="Europe/Berlin")) == (1, 0.5)


def download(first, changed):
    days = pd.date_range(first, periods=50, tz="UTC")
    times = [{"created_at": str(day), "resolved_at": str(day + pd.Timedelta("1h"))} for day in days]
    return json.dumps({"page": {"updated_at": changed}, "incidents": [INCIDENT | it for it in times]})


@pytest.mark.parametrize(
    ("second", "changed", "unobserved"),
    [
        ("2025-06-01", "2025-03-01T00:00Z", 92),
        ("2025-02-01", "2025-03-01T00:00Z", 0),
        ("2025-06-01", "2025-08-01T00:00Z", 0),  # Two pages of one download.
    ],
)
def test_nothing_is_known_between_downloads_of_a_status_page(read, tmp_path, second, changed, unobserved):
    texts = download("2025-01-01", changed), download(second, "2025-08-01T00:00Z")
    for name, text in zip("ab", texts, strict=True):
        (tmp_path / f"{name}.json").write_text(text)
    for log in (srgm.read(tmp_path / "*.json"), read("\n".join(texts))):
        assert srgm.assess(log).availability.days_unobserved == unobserved


def test_swapped_columns_are_refused(refusal):
    text = TABLES["ends"].replace("started_at,ended_at", "ended_at,started_at")
    assert "row 2 ends before it starts" in refusal(text)


def test_two_exports_make_one_log_and_the_later_knows_the_end(tmp_path):
    (tmp_path / "a.csv").write_text("id,start,end\n1,2025-03-01 10:00,2025-03-01 11:30\n2,2025-03-20 23:45,")
    (tmp_path / "b.csv").write_text("id,start,end\n2,2025-03-20 23:45,2025-03-21 00:15")
    assert figures(srgm.read(tmp_path / "*.csv", "2025-04-01")) == (2, 2)
    (tmp_path / "c.csv").write_text("id,created\n1,2025-03-01")
    with pytest.raises(srgm.InputError, match="give it with --outages"):
        srgm.read(tmp_path / "*.csv")


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 60), st.integers(1, 9)), min_size=1, max_size=8), st.integers(0, 70))
def test_the_hours_down_are_those_that_any_row_covers_by_the_as_of_time(rows, cut):
    def hour(number):
        return pd.Timestamp("2025-03-01T00:30Z") + pd.Timedelta(hours=number)

    table = pd.DataFrame([(hour(at), hour(at + length)) for at, length in rows], columns=["start", "end"])
    log = srgm.read(table, hour(cut))
    assert figures(log)[1] == sum(any(at <= now < at + length for at, length in rows) for now in range(cut))
    assert not (log.table[["started_at", "ended_at"]] > hour(cut)).any(axis=None)
