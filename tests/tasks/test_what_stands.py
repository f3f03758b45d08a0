"""The report, the log, the alert and the gate agree on what stands."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import chain, repeat
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import srgm
from prefect_srgm.tasks.stages import publish
from prefect_srgm.tasks.stages.pipeline import run_stages
from srgm.assessment.portfolio import PortfolioRow, grouped
from srgm.assessment.status import freshness
from srgm.config import load_config
from srgm.files.folder import Folder
from srgm.gate import check_gate
from srgm.report.as_markdown import markdown_at
from srgm.store import outbox
from tests.tasks.workspace import Workspace, simulated_rows

COUNTS = [60, 35, 20, 11, 6, 3, 2, 1, 0, 0, 0, 0]
SERIES = srgm.assess(srgm.FailureCounts(range(1, 13), COUNTS))
TOKYO = ZoneInfo("Asia/Tokyo")


def gate(space, now, max_age=2):
    return check_gate(load_config(space.config), "pay", max_age, now)


def table_to(last_day):
    return pd.DataFrame({"Date": pd.date_range(end=last_day, periods=len(COUNTS)), "Bugs found": COUNTS})


def test_a_table_that_is_complete_to_friday_stands_through_monday(tmp_path):
    space = Workspace(tmp_path, 'timezone = "Asia/Tokyo"').add("pay", table_to("2025-03-14"))
    assessment = space.run("pay").assessment
    for day, hour, stands in ((17, 9, True), (17, 23, True), (18, 1, False)):
        now = datetime(2025, 3, day, hour, tzinfo=TOKYO)
        assert gate(space, now).is_open == stands
        assert ("Stale" not in markdown_at(assessment, now)) == stands
        assert grouped([PortfolioRow.of("pay", assessment)], now)[0][0] == ("ready" if stands else "stale")
    assert "4 days old" in gate(space, now).obstacles["too_old"]
    assert "48 hours, and weekends do not count" in gate(space, now).obstacles["too_old"]
    assert "Stale" in gate(space, now).markdown() and "Stale" not in gate(space, now, None).markdown()


@given(st.datetimes(datetime(2024, 1, 1), datetime(2027, 1, 1)), st.integers(1, 400))
def test_weekends_are_skipped_only_for_what_people_keep_by_the_day(moment, hours):
    end = moment.replace(minute=0, second=0, microsecond=0, tzinfo=UTC)
    for kind in ("failure_counts", "defect_log", "outage_log"):
        dated = SERIES.model_copy(
            update={"as_of": end, "data": SERIES.data.model_copy(update={"kind": kind})}
        )
        counted = pd.date_range(end, freshness(dated, hours / 24).until, freq="h", inclusive="left")
        by_the_day = kind == "failure_counts" or (kind == "defect_log" and end.hour == 0)
        assert (sum(counted.day_of_week < 5) if by_the_day else len(counted)) == hours


def test_a_series_is_as_old_as_the_run_that_first_saw_its_end(tmp_path):
    space, now = Workspace(tmp_path).add("pay"), datetime(2025, 3, 14, tzinfo=UTC)

    def run(rows, days_ago):
        space.write("pay", pd.DataFrame({"time": range(1, rows + 1), "count": [*COUNTS, 0][:rows]}))
        return [*run_stages(replace(space.job("pay"), started=now - timedelta(days_ago)), None, print)][-1]

    run(11, days_ago=9)
    run(12, days_ago=4)
    space.append("policy.confidence = 0.7")
    assert run(12, days_ago=1).message.startswith("Stale (was: Ready). The series was last extended")
    assert (
        gate(space, now)
        .obstacles["too_old"]
        .startswith("The series was last extended 4 days ago, to time 12.")
    )
    run(13, days_ago=0.5)
    assert (gate(space, now).is_open, gate(space, now).age) == (True, 0.5)


def test_a_ready_that_lapses_is_told_once_and_so_is_its_return(tmp_path, monkeypatch):
    space = Workspace(tmp_path).add("pay", table_to("2025-03-12"))

    def news_on(day):
        now = datetime(2025, 3, day, 9, tzinfo=UTC)
        monkeypatch.setattr(publish, "datetime", type("Clock", (), {"now": lambda _: now}))
        assert space.run("pay").outcome.headline.startswith("Ready") == gate(space, now).is_open
        with outbox.owed(store := Folder(tmp_path / "data")) as owed:
            return [outbox.settle(store, item) or (item.stale, item.sentence[:48]) for item in owed]

    assert news_on(12) == news_on(13) == []
    assert news_on(14) == [(True, "Stale: no verdict stands. The data is 57 hours o")]
    assert news_on(15) == []
    space.write("pay", table_to("2025-03-14"))
    assert [(stale, text[:14]) for stale, text in news_on(17)] == [(False, "Stale → Ready.")]


def test_data_that_goes_stale_during_a_run_is_told_once(tmp_path, monkeypatch):
    space = Workspace(tmp_path).add("pay", table_to("2025-03-12"))
    told = []
    for first, later in ((12, 12), (13, 14), (14, 14), (15, 15)):
        days = chain([first], repeat(later))
        clock = {"now": lambda _, days=days: datetime(2025, 3, next(days), 9, tzinfo=UTC)}
        monkeypatch.setattr(publish, "datetime", type("Clock", (), clock))
        space.run("pay")
        with outbox.owed(store := Folder(tmp_path / "data")) as owed:
            told += [outbox.settle(store, item) or item.stale for item in owed]
    assert told == [True]


@pytest.mark.parametrize("other", ["notes.txt", "ours/assessment.json"])
def test_the_report_of_a_removed_project_is_kept_and_marked_until_it_returns(tmp_path, other):
    space = Workspace(tmp_path).add("kept", simulated_rows())
    without = space.config.read_text()
    space.add("pay", simulated_rows()).run("pay")
    (tmp_path / "reports" / other).parent.mkdir(exist_ok=True)
    (tmp_path / "reports" / other).write_text("{}")
    before, whole = space.files(), space.config.read_text()

    space.config.write_text(without)
    publish.publish_index(load_config(space.config), Folder(tmp_path / "reports"))
    assert "renamed or removed" in space.page("pay") and "<title>Stale: pay" in space.page("pay")
    changed = {name for name, content in before.items() if space.files()[name] != content}
    assert changed == {"reports/pay/index.html", "reports/pay/assessment.json"}

    space.config.write_text(whole)
    space.run("pay")
    assert before.items() <= space.files().items()
