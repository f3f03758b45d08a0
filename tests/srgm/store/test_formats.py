"""Releases 0.1 and 0.2 wrote the folders here, which are never rewritten: every later one must open them."""

import gzip
import json
import re
import shutil
from datetime import UTC, date, datetime
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import srgm
from srgm import InputError, report
from srgm.config import load_config
from srgm.examples.demo import simulated_tables
from srgm.files.folder import Folder
from srgm.files.formats import encode, read_table
from srgm.gate import check_gate
from srgm.store import latest_assessment
from srgm.store.history import estimate, read_history
from srgm.store.latest import read_assessment
from tests.srgm.sources.standins.every import JiraCloud
from tests.srgm.sources.standins.server import TOKEN, Version
from tests.tasks.workspace import Workspace


@pytest.fixture
def space(tmp_path):
    space = Workspace(tmp_path)
    shutil.copytree(Path(__file__).with_name("format_1"), tmp_path, dirs_exist_ok=True)
    return space


def test_the_store_and_the_configuration_open(space):
    store = space.job("shop").store
    shop = latest_assessment(store.location, "shop")
    assert (shop.remaining.found, shop.confidence, shop.run.failure) == (40, 0.7, None)
    assert [estimate(row).found for row in read_history(store / "shop")] == [30, 40]
    table, metadata = read_table(store / "shop", "defects.parquet")
    assert (len(table), metadata["as_of"]) == (40, table["opened_at"].max().isoformat())
    lab = latest_assessment(store.location, "lab")
    assert (lab.as_of, lab.run.failure.stage) == (8, "ingest")


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.rglob("*.json.gz")), ids=lambda path: path.name)
def test_every_stored_assessment_opens_and_gives_its_page(path, tmp_path):
    content = gzip.decompress(path.read_bytes())
    Folder(tmp_path).write("assessment.json", content)
    assessment, stored = read_assessment(Folder(tmp_path)), json.loads(content)
    assert (assessment.verdict, assessment.reasons) == (stored["verdict"], stored["reasons"])
    assert stored["project"] in report.project_page(assessment)


def test_a_run_carries_on_from_it(space):
    outcome = space.run("shop").outcome
    assert (outcome.failure, outcome.previous.found) == (None, 40)
    assert [past["found"] for past in space.published("shop")["run"]["history"]] == [30, 40]


def test_releases_can_be_added_to_a_project_that_it_stored(space):
    listed = '[projects."shop"]\nreleases = [{ version = "1.0" }]\n'
    space.config.write_text(space.config.read_text().replace('[projects."shop"]\n', listed))
    assert space.run("shop").outcome.failure is None
    history = space.table("shop", "history.parquet")
    assert (list(history["found"]), list(history["after_release_median"].notna())) == (
        [30, 40, 40],
        [False, False, True],
    )


@pytest.fixture
def with_releases(tmp_path):
    space = Workspace(tmp_path)
    shutil.copytree(Path(__file__).with_name("format_1_with_releases"), tmp_path, dirs_exist_ok=True)
    return space


def test_a_store_with_releases_and_outages_opens_and_its_verdict_must_be_earned_anew(with_releases):
    space, config = with_releases, load_config(with_releases.config)
    app, web = (latest_assessment(config.store, name) for name in ("app", "web"))
    assert (app.verdict, app.after_release.version, web.availability.outages) == ("ready", "2.6", 12)
    assert "2.6" in report.project_page(app)
    assert [len(space.table("app", "releases.parquet")), len(space.table("web", "outages.parquet"))] == [
        7,
        12,
    ]
    assert list(check_gate(config, "app", None, datetime.now(UTC)).obstacles) == ["other_settings"]
    for name in ("app", "web"):
        outcome = space.run(name).outcome
        assert (outcome.failure, outcome.refitted, outcome.previous.verdict) == (None, True, "ready")
    assert check_gate(config, "web", None, datetime.now(UTC)).is_open


def test_a_named_version_is_judged_only_once_a_run_has_stored_the_data_anew(with_releases):
    config = load_config(with_releases.config)
    assert list(check_gate(config, "app", None, datetime.now(UTC), "2.6").obstacles) == ["never_assessed"]
    with_releases.run("app")
    assert check_gate(config, "app", None, datetime.now(UTC), "2.6").assessment.version == "2.6"


def test_a_trackers_stored_copy_is_read_again_for_its_fix_versions(with_releases, monkeypatch):
    space = with_releases
    monkeypatch.setenv("TRACKER_TOKEN", TOKEN)
    monkeypatch.setenv("no_proxy", "*")
    [copy] = (space.folder / "data" / "_syncs").iterdir()
    with JiraCloud() as jira:
        jira.add(6)
        jira.versions = [Version("2.0", date(2024, 12, 1)), Version("2.1", None, False)]
        space.config.write_text(re.sub(r"http://127.0.0.1:\d+", jira.origin, space.config.read_text()))
        copy.rename(copy.with_name(space.job("pay").project.source.sync_name))
        assert space.run("pay").outcome.previous.found == 6
    assert list(space.table("pay", "defects.parquet")["fix_versions"]) == ["3.0;2.2"] * 6


def test_its_configuration_gives_the_verdicts_that_it_gave():
    """The right-hand sides are what the first release answered for its own demo."""
    end = datetime(2025, 6, 2, tzinfo=UTC)
    tables, config = simulated_tables(end), load_config(Path(__file__).parent / "demo-1.toml")

    def answer(name):
        project = config.project(name)
        assessment = project.assess(srgm.read(tables[project.source.path], end), name)
        assert assessment.after_release is None
        return (
            assessment.verdict,
            assessment.remaining.found,
            {each.name: each.passed for each in assessment.criteria},
        )

    unblocked = {"open_defects": True}
    assert answer("checkout-2.0") == ("ready", 233, {"remaining": True, **unblocked})
    assert answer("checkout-2.1") == (
        "not_ready",
        271,
        {"remaining": False, "failure_rate": False, **unblocked},
    )
    # Corrected: its expected month meets the target, but too few single months do.
    assert answer("storage-service") == (
        "not_ready",
        357,
        {"remaining": False, "availability": False, **unblocked},
    )
    assert answer("mobile-app") == ("not_ready", 212, {"remaining": False, **unblocked})
    # Corrected: a critical is open, and nothing in its log is rated higher.
    assert answer("search-beta") == ("too_early", 3, {"remaining": None, "open_defects": False})


@pytest.mark.parametrize("name", ["latest.json", "defects.parquet"])
def test_a_newer_format_is_refused_and_left_as_it_is(space, name):
    path = space.folder / "data" / "shop" / name
    if name.endswith(".json"):
        newer = json.dumps({"format_version": 2, "assessment": "changed beyond recognition"}).encode()
    else:
        newer = encode(pq.read_table(path), {"format_version": 2})
    path.write_bytes(newer)
    message = space.run("shop").outcome.failure.message
    assert f"{name} has format version 2" in message and "Upgrade prefect-srgm" in message
    assert path.read_bytes() == newer


def test_a_newer_history_is_refused(space):
    path = space.folder / "data" / "shop" / "history.parquet"
    path.write_bytes(encode(pq.read_table(path), {"format_version": 2}))
    with pytest.raises(InputError, match="format version 2"):
        read_history(Folder(path.parent))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "cannot be read"),
        ("[]", "no format version"),
        ('{"format_version": 1, "assessment": {"format_version": 1}}', "cannot be read"),
        ('{"format_version": 1, "assessment": {"format_version": 2}}', "Upgrade"),
    ],
)
def test_an_unreadable_result_is_never_taken_for_none(tmp_path, content, message):
    (Folder(tmp_path) / "shop").write("latest.json", content.encode())
    with pytest.raises(InputError, match=message):
        latest_assessment(tmp_path, "shop")
