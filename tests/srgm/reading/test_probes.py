"""Logs of probes: one simulated history, written as many monitors write it, gives the same figures."""

import json
from datetime import UTC, datetime, timedelta
from itertools import groupby

import pandas as pd
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import srgm
from srgm.data.outages import DownPeriods
from tests.srgm.reading.helper import lines

START = datetime(2025, 3, 1, 9, 30, tzinfo=UTC)


def figures(log):
    """Outages, hours down, hours observed and monitors."""
    assert isinstance(log, srgm.OutageLog)
    seen = DownPeriods(log).evidence
    return (
        len(seen.starts),
        round(float(seen.hours(0, seen.end)), 2),
        round(24 * seen.end, 2),
        len(log.monitors),
    )


def hourly(results, heading="timestamp,status"):
    """A result for each hour; None is a probe that never ran."""
    rows = [(f"{START + timedelta(hours=at):%F %T}", it) for at, it in enumerate(results) if it is not None]
    return f"{heading}\n{lines(rows)}"


def forms(probes):
    """The text of each form. A probe is a time, a monitor and whether it was up."""
    names = sorted({name for _, name, _ in probes})

    def table(heading, row, rows=probes):
        return heading + "\n" * bool(heading) + lines(row(*probe) for probe in rows)

    def worded(heading, good, bad):
        return table(heading, lambda at, name, up: (f"{at:%F %T}", name, good if up else bad))

    def records(name, **keys):
        own = [(at, up) for at, monitor, up in probes if monitor == name]
        return [
            {"timestamp": at.isoformat(), **{key: pair[not up] for key, pair in keys.items()}}
            for at, up in own
        ]

    return {
        "words": worded("timestamp,monitor,status", "UP", "DOWN"),
        "pictures": worded("Checked At,Website,Result", "✅ Online", "❌ Offline (timeout)"),
        "negated": worded("time,host,state", "OK", "Not OK"),
        "symptoms": worded("datetime,target,outcome", "success", "Connection refused"),
        "German": worded("Zeitpunkt,Dienst,Zustand", "erreichbar", "nicht erreichbar"),
        "ones": worded("timestamp,url,is_up", 1, 0),
        "ones for down": worded("timestamp,url,is_down", 0, 1),
        "truths": worded("created_at,monitor_id,success", True, False),
        "codes": worded("timestamp,url,status_code", 200, 503),
        "words and codes": worded("timestamp,url,status", "UP 200", "DOWN 503"),
        "bare ones": worded("timestamp,url,api_ok", 1, 0),
        "no answer": worded("timestamp,url,HTTP status", 204, ""),
        "unknown headings": worded("aaa,bbb,ccc", "up", "down"),
        "no header": table("", lambda at, name, up: (f"{at:%F %T}", name, "ok" if up else "failed", 87)),
        "day and clock": table(
            "Date,Time,Site,Status,Response time",
            lambda at, name, up: (f"{at:%d %b %Y}", f"{at:%T}", name, "Up" if up else "Down", "0:00:00.25"),
        ),
        "day repeated": table(
            "date,timestamp,service,status,duration_ms",
            lambda at, name, up: (at.date(), at.isoformat(), name, "up" if up else "down", 120),
        ),
        "epochs": table("ts,check,up", lambda at, name, up: (int(at.timestamp()), name, int(up))),
        "degraded": table(
            "timestamp,monitor,status,http_code",
            lambda at, name, up: (at, name, "up" if up and at.hour % 5 else "degraded", 200 if up else 0),
        ),
        "newest first": table(
            "timestamp,name,status", lambda at, name, up: (at, name, "up" if up else "down"), probes[::-1]
        ),
        "a column for each": lines(
            [
                ("timestamp", *names),
                *(
                    (at, *("UP" if up else "DOWN" for *_, up in own))
                    for at, own in groupby(probes, lambda it: it[0])
                ),
            ]
        ),
        "under each name": json.dumps({name: records(name, status=("up", "down")) for name in names}),
        "in each endpoint": json.dumps(
            [
                {
                    "name": name,
                    "results": records(name, status=(200, 200), success=(True, False), duration=(5e7, 1e9)),
                }
                for name in names
            ]
        ),
        "in rounds": json.dumps(
            [
                {"timestamp": str(at), "results": [{"name": name, "up": up} for _, name, up in own]}
                for at, own in groupby(probes, lambda it: it[0])
            ]
        ),
        "deep": json.dumps({"sites": {name: {"history": records(name, ok=(True, False))} for name in names}}),
    }


@settings(max_examples=1, phases=[Phase.explicit, Phase.generate])
@given(st.sets(st.tuples(st.integers(0, 38), st.sampled_from("ab")), max_size=12), st.sampled_from([0, 30]))
@example({(3, "a"), (4, "b"), (19, "a"), (25, "b")}, 30)
def test_every_form_gives_the_same_figures(tmp_path_factory, failed, hole):
    hours = {step: step + hole * (step >= 20) for step in range(40)}
    probes = [
        (START + timedelta(hours=hour), f"{name}.example", (step, name) not in failed)
        for step, hour in hours.items()
        for name in "ab"
    ]
    down = {hours[step] for step, _ in failed}
    path = tmp_path_factory.mktemp("probes") / "log"
    for name, text in forms(probes).items():
        path.write_text(text, encoding="utf-8")
        assert figures(srgm.read(path)) == (sum(hour - 1 not in down for hour in down), len(down), 39, 2), (
            name
        )


def test_the_first_failure_may_come_late(read):
    assert figures(read(hourly(["UP"] * 1100 + ["DOWN", "UP"]))) == (1, 1, 1101, 0)


@pytest.mark.parametrize("word", ["Pending", "paused", "SUSPENDED", "unknown"])
def test_a_monitor_that_rests_sees_nothing(read, word):
    assert figures(read(hourly(["up"] * 6 + [word] * 2 + ["down", "up"]))) == (1, 1, 7, 0)


def test_a_result_that_is_not_known_is_never_guessed(read, refusal):
    text = hourly(["up"] * 6 + ["Trouble", "down", "up"])
    assert '"Trouble" in column "status" means up or down (row 8). Say which with --result-map' in refusal(
        text
    )
    assert [figures(read(text, result_map={"trouble": it}))[1] for it in ("up", "down")] == [1, 2]


def test_mostly_zeros_may_be_exit_codes(read, refusal):
    text = hourly([0] * 6 + [1, 0])
    assert "--result-map" in refusal(text)
    assert figures(read(text, result_map={"0": "up", "1": "down"})) == (1, 1, 7, 0)


def test_rows_that_come_like_clockwork_are_no_faults(read, refusal):
    assert '"green", "red"' in refusal(hourly(["green"] * 30 + ["red", "green"]))
    text = hourly([1] * 30, "timestamp,value")
    assert "the result of each probe" in refusal(text)
    assert figures(read(text, columns={"event": "value"})) == (0, 0, 29, 0)
    assert read(hourly([1, 0, 1] * 10, "timestamp,Bugs found")).found == 20


def test_outages_that_are_over_are_no_probes_that_passed(read, refusal):
    text = "start,duration_min,{}\n2025-03-02 00:00:00,60,{}\n2025-03-05 00:00:00,30,{}"
    assert figures(read(text.format("cause", "x", "y")))[:2] == (2, 1.5)
    assert "outages that are over" in refusal(text.format("status", "OK", "OK"))


def test_uptime_kumas_numbers(read):
    rows = [f"{state},OK,35" for state in [1] * 12 + [2, 0, 3, 1]]
    assert figures(read(hourly(rows, "time,status,msg,ping"))) == (1, 1, 14, 0)


def test_the_time_after_the_last_probe_is_no_uptime(read):
    log = read(hourly(["up"] * 24 * 40), as_of="2025-05-30")
    result = srgm.assess(log, srgm.Policy(availability={"over": "30d", "at_least": 0.99}))
    assert result.availability.days == pytest.approx(40, abs=0.05)
    assert (result.verdict, result.availability.hold, result.data.rows) == ("too_early", "old_record", 960)
    assert result.cautions == ["For 51 days nothing was watched. That counts as neither up nor down."]


def test_a_monitor_that_was_retired_while_down_is_not_down_for_ever(read):
    rows = [f"{START + timedelta(hours=at):%F %T},new,up" for at in range(50)]
    log = read(hourly(["old,up"] * 5 + ["old,down"], "timestamp,monitor,status") + "\n".join(rows))
    assert figures(log) == (1, 1, 49, 2)
    assert figures(log.of_monitor("OLD")) == (1, 1, 6, 1)


def test_a_last_probe_that_failed_is_an_outage_with_no_end(read):
    assert srgm.assess(read(hourly(["up"] * 5 + ["down"] * 3))).availability.down_since == START + timedelta(
        hours=5
    )


def test_a_slower_schedule_is_no_hole(read):
    minutes = [*range(200), *range(240, 3000, 60)]
    text = "timestamp,status\n" + lines((START + timedelta(minutes=at), "up") for at in minutes)
    assert figures(read(text)) == (0, 0, 49, 0)


def test_probes_run_through_the_doubled_hour(read):
    times = pd.date_range("2025-10-25 22:00", periods=36, freq="10min", tz="UTC").tz_convert("Europe/Berlin")
    rows = [(f"{at:%F %T}", "down" if 16 <= step < 20 else "up") for step, at in enumerate(times)]
    for order in (rows, rows[::-1]):
        assert figures(read("time,status\n" + lines(order), timezone="Europe/Berlin")) == (1, 0.67, 5.83, 0)


def test_files_kept_side_by_side_are_monitors_and_those_in_turn_are_one(tmp_path):
    (tmp_path / "api.log").write_text(hourly(["success"] * 5 + ["failed", "success", "success"], "")[1:])
    (tmp_path / "web.log").write_text(hourly(["success"] * 8, "")[1:])
    assert figures(srgm.read(tmp_path / "*.log")) == (1, 1, 7, 2)
    (tmp_path / "web.log").write_text(hourly([None] * 8 + ["success"] * 8, "")[1:])
    assert figures(srgm.read(tmp_path / "*.log")) == (1, 1, 15, 0)


@pytest.mark.parametrize(
    "heading",
    ["Created,Status,Summary,Severity", "Found,Result,Bug title,Priority", "Date,Status,Title,Notes"],
)
def test_tickets_that_passed_or_failed_are_no_probes(read, heading):
    log = read(hourly(["OK,It breaks,High", "Failed,It is slow,Low"] * 3, heading))
    assert (type(log), log.found) == (srgm.DefectLog, 6)
