"""The gate on a named version, waivers, and the steps in alerts: from what a run stored."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

import pytest
import yaml

from prefect_srgm.tasks.alerts import _message
from prefect_srgm.tasks.outcome import news_of
from srgm.config import load_config
from srgm.examples.simulated import simulated_outages
from srgm.gate import check_gate
from tests.cli.command import srgm_command
from tests.srgm.exports import DAYS, TODAY, export, with_bug, with_links
from tests.srgm.products import DAY_0, day, releases_on
from tests.tasks.workspace import Workspace

GOOD = export()
VOUCHED = f", observed_until = {day(TODAY)}"
NOW = datetime.now(UTC)


def project(folder, rows, settings="", until=VOUCHED):
    """Its list has the tags so far, and so not 1.12."""
    space = Workspace(folder)
    space.write("releases", releases_on({name: on for name, on in DAYS.items() if name != "1.12"}).table)
    source = f'{{ kind = "file", path = "pay.csv"{until} }}'
    return space.add(
        "pay", rows, f'releases = {{ kind = "file", path = "releases.csv" }}\n{settings}', source
    )


def gate(space, *arguments):
    return srgm_command("gate", "pay", "--config", str(space.config), "--max-age", "off", *arguments)


def cases(path):
    return {it.get("name"): it.find("failure") for it in ElementTree.parse(path).iter("testcase")}


def test_the_gate_judges_a_tag_from_the_store_alone_and_names_what_shuts_it(tmp_path):
    rows = with_links(with_bug(GOOD, Summary="<\x00>"))
    space = project(tmp_path, rows)
    assert space.run("pay").assessment.version == "1.11"
    (tmp_path / "pay.csv").unlink()
    files = space.files()
    shut = gate(space, "--version", "v1.12.0", "--junit", str(tmp_path / "gate.xml"))
    assert shut.code == 1 and "shut for pay v1.12.0" in shut.out
    assert "Fix the open blocker: X-1." in shut.out and "https://example.org/X-1" in shut.out
    failures = cases(tmp_path / "gate.xml")
    assert failures["No more bugs than usual in the first 90 days"] is None and len(failures) == 2
    assert "X-1" in failures["No open blockers"].get("message")
    assert json.loads(gate(space, "--version", "1.10", "--json").out)["version"] == "1.10"
    assert [gate(space, "--version", it).code for it in ("0.4", " ")] == [2, 2]
    assert space.files() == files


@pytest.mark.parametrize("rows", [GOOD, GOOD.tail(500), GOOD.assign(Status="Open", Resolved=None)])
def test_the_stored_data_gives_what_the_run_gave(tmp_path, rows):
    settings = 'version = "1.12"\noutages = { kind = "file", path = "down.csv" }\n'
    space = project(tmp_path, rows, settings, until="")
    space.write("down", simulated_outages(300, DAY_0 + timedelta(TODAY)))
    ran = space.run("pay").assessment
    again = check_gate(load_config(space.config), "pay", None, NOW, "1.12").assessment
    assert again.model_dump(exclude={"run"}) == ran.model_dump(exclude={"run"})


def test_a_named_version_is_still_shut_by_old_data_and_junit_says_so(tmp_path):
    space = project(tmp_path, GOOD)
    assert gate(space, "--version", "1.12", "--junit", str(tmp_path / "gate.xml")).code == 1
    assert "no assessment" in cases(tmp_path / "gate.xml")["The result is fresh and whole"].text
    space.run("pay")
    assert gate(space, "--version", "1.12").code == 0
    assert (
        gate(space, "--version", "1.12", "--max-age", "2d", "--junit", str(tmp_path / "gate.xml")).code == 1
    )
    assert [name for name, it in cases(tmp_path / "gate.xml").items() if it is not None] == [
        "The result is fresh and whole"
    ]


def test_a_waiver_is_kept_in_the_history_and_runs_out_by_the_clock(tmp_path, monkeypatch):
    until = NOW.date() + timedelta(2)
    waivers = f'waivers = [{{ id = "X-1", reason = "Behind a flag", until = {until} }}]'
    space = project(tmp_path, with_bug(GOOD), f'version = "1.12"\n{waivers}')
    assert "X-1 waived" in space.run("pay").outcome.row.obstacle
    assert "Behind a flag" in (opened := gate(space)).out and opened.code == 0
    assert [*space.table("pay", "history.parquet")["waived"][0]] == [
        {"id": "X-1", "reason": "Behind a flag", "until": until}
    ]
    later = check_gate(load_config(space.config), "pay", None, NOW + timedelta(3))
    assert list(later.obstacles) == ["not_ready"] and "ran out" in later.cautions[0]
    monkeypatch.setattr(type(space.job("pay")), "today", until + timedelta(1))
    assert space.run("pay").assessment.verdict == "not_ready"


def test_serious_bugs_that_came_and_went_are_named_and_the_alert_says_what_to_do(tmp_path):
    settings = 'version = "1.12"\npolicy.max_open = { critical = 1 }'
    space = project(tmp_path, with_bug(GOOD, key="C-1", Priority="Critical"), settings)
    space.run("pay")
    rows = with_bug(GOOD, key="C-1", Priority="Minor")
    space.write("pay", with_bug(with_bug(rows, key="X-1"), key="C-2", Priority="Critical"))
    published = space.run("pay")
    assert published.assessment.run.changes[1:3] == [
        "2 serious bugs are newly open: C-2 and X-1.",
        "1 serious bug is closed, lowered or moved: C-1.",
    ]
    assert news_of(published.outcome)[0].next_steps == [], "stale data gives no advice"
    fresh = replace(published.outcome, staleness="")
    _, lines, _ = _message(news_of(fresh), load_config(space.config))
    assert lines[1].startswith("Next: Fix the open blocker: X-1.")


def test_a_backtest_of_three_releases_has_nothing_usual(tmp_path):
    space = project(tmp_path, GOOD)
    space.write("releases", releases_on(dict([*DAYS.items()][:3])).table)
    done = srgm_command("backtest", str(tmp_path / "pay.csv"), "--releases", str(tmp_path / "releases.csv"))
    assert done.code == 0 and "3 ship days" in done.out and "Called no worse" not in done.out


def test_init_takes_releases_and_a_pool_at_once_or_later(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    GOOD.to_csv("pay.csv", index=False)
    for name in ("releases.csv", "other.csv"):
        releases_on(DAYS).table.to_csv(name, index=False)
    assert srgm_command("init", "pay.csv", "--releases", "missing.csv").code == 2
    assert not (tmp_path / "srgm.toml").exists()
    srgm_command("init", "pay.csv", "--name", "plain")
    for name, pool in (("listed", "first"), ("plain", "2024")):
        done = srgm_command("init", "pay.csv", "--name", name, "--releases", "releases.csv", "--pool", pool)
        assert "The report will be about 1.12" in done.out
        assert load_config(tmp_path).project(name).releases[0].path == "releases.csv"
        deployments = yaml.safe_load((tmp_path / "prefect.yaml").read_text())["deployments"]
        assert [each["work_pool"]["name"] for each in deployments] == [pool] * 2
    assert "already has other releases" in srgm_command("init", "pay.csv", "--releases", "other.csv").err


def test_the_gate_does_not_use_a_list_of_releases_that_the_last_run_no_longer_found(tmp_path, monkeypatch):
    space = project(tmp_path, GOOD)
    space.run("pay")
    monkeypatch.setattr("srgm.sources.releases.fetch_releases", lambda *_: None)
    assert space.run("pay").assessment.after_release is None
    judged = check_gate(load_config(space.config), "pay", None, NOW, "1.12").assessment
    assert (judged.version, judged.after_release) == ("1.12", None)
