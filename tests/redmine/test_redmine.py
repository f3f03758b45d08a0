"""Against a real Redmine, filled by seed.rb."""

import json
import os
from datetime import UTC, date, datetime

import httpx
import pandas as pd
import pytest

from srgm import SourceError
from srgm.files.folder import Folder
from srgm.sources import FetchContext
from srgm.sources.base import parse_source
from srgm.store import latest_assessment
from tests.srgm.sources.standins.redmine import Redmine
from tests.srgm.sources.standins.server import TOKEN
from tests.srgm.sources.standins.shape import departures, replies_in_a_sync
from tests.user import follow_seeded_product, srgm_in, stored_tables

URL = os.environ.get("SRGM_REDMINE_URL")
NEW, CLOSED, FEATURE = 1, 5, 2

pytestmark = [pytest.mark.redmine, pytest.mark.skipif(not URL, reason="run with make test-redmine")]


@pytest.fixture(autouse=True)
def key(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("REDMINE_TOKEN", os.environ["SRGM_REDMINE_READER_KEY"])


@pytest.fixture
def admin():
    headers = {"X-Redmine-API-Key": os.environ["SRGM_REDMINE_ADMIN_KEY"]}
    hooks = {"response": [httpx.Response.raise_for_status]}
    with httpx.Client(base_url=URL, headers=headers, event_hooks=hooks, timeout=60) as client:
        yield client


@pytest.fixture
def fetch(tmp_path):
    """A project's table, by the number in each title."""

    def run(project, full=False, **settings):
        table = {"kind": "redmine", "url": URL, "project": project, "token_env": "REDMINE_TOKEN", **settings}
        rows = parse_source(table).fetch(FetchContext(tmp_path, Folder(tmp_path), full=full)).table
        return rows.set_axis([int(title.split()[1]) for title in rows["title"]])

    return run


def test_the_first_sync(fetch):
    table = fetch("archive")
    assert list(table.index) == [1, 2, 3, 4, 5, *range(7, 121)]
    assert list(table["state"].iloc[:5]) == ["open", "closed", "open", "closed", "open"]
    assert table["closed_at"].dropna().to_dict() == {
        2: datetime(2025, 3, 3, 14, tzinfo=UTC),
        4: datetime(2025, 3, 5, 14, tzinfo=UTC),
    }
    assert list(table["reopened"]) == [0, 0, 1] + [0] * 116
    assert table["excluded_as"].dropna().to_dict() == {4: "invalid"}
    assert table["opened_at"][1] == datetime(2025, 3, 2, 12, tzinfo=UTC)
    assert list(table.loc[1, ["severity", "component", "url"]]) == ["critical", "checkout", f"{URL}/issues/1"]


def test_a_key_value_severity_is_named_for_an_administrator_and_else_never_ranked(fetch):
    columns = ["severity", "severity_original"]
    assert list(fetch("rated", token_env="SRGM_REDMINE_ADMIN_KEY").loc[1, columns]) == ["blocker", "Blocker"]
    assert list(fetch("rated").loc[1, columns]) == ["unknown", "#5"]


def test_an_extra_query_narrows_the_list(fetch):
    assert list(fetch("archive", query="cf_1=critical").index) == [1]


def test_edits_reopenings_duplicates_and_deletions(fetch, admin):
    ids = fetch("active")["id"]

    def change(number, **fields):
        admin.put(f"/issues/{ids[number]}.json", json={"issue": fields})

    link = {"issue_to_id": ids[1], "relation_type": "duplicates"}
    relation = admin.post(f"/issues/{ids[8]}/relations.json", json={"relation": link}).json()["relation"]
    change(1, subject="Fault 1 again")
    change(2, status_id=NEW)
    for status in (CLOSED, NEW, CLOSED):
        change(3, status_id=status)
    change(5, tracker_id=FEATURE)
    table = fetch("active")
    assert list(table.index) == [1, 2, 3, 4, 7, 8]
    assert table["title"][1] == "Fault 1 again"
    assert list(table.loc[[2, 3], "state"]) == ["open", "closed"]
    assert list(table.loc[[2, 3], "reopened"]) == [1, 2]
    assert list(table["closed_at"].dropna().index) == [3, 4]
    assert table["excluded_as"].dropna().to_dict() == {4: "invalid", 8: "duplicate"}

    admin.delete(f"/relations/{relation['id']}.json")
    assert fetch("active")["excluded_as"].dropna().to_dict() == {4: "invalid"}

    admin.delete(f"/issues/{ids[7]}.json")
    assert list(fetch("active", full=True).index) == [1, 2, 3, 4, 8]


def test_a_wrong_key_fails_although_the_project_is_public(fetch, monkeypatch):
    assert len(fetch("archive", token_env=None)) == 118
    monkeypatch.setenv("REDMINE_TOKEN", "0123456789abcdef")
    with pytest.raises(SourceError, match="The token was refused"):
        fetch("archive")


def test_versions_that_another_project_shares_count_only_on_request(tmp_path):
    source = parse_source({"kind": "redmine", "url": URL, "project": "plugin", "token_env": "REDMINE_TOKEN"})
    context = FetchContext(tmp_path, Folder(tmp_path))
    log, releases = source.synced(context, "*")
    assert list(releases) == [("2.0", date(2025, 1, 10)), ("2.1", None)]
    assert "another project's" in releases.notes[1] and '"7.0"' in releases.notes[1]
    assert log.table["fix_versions"].isna().tolist() == [True]
    log, releases = source.synced(context, "*", shared=True)
    assert [name for name, _ in releases] == ["2.0", "2.1", "7.0", "7.1"]
    assert (dict(releases)["2.0"], list(log.table["fix_versions"])) == (date(2025, 1, 10), ["7.1"])


def test_the_stand_in_sends_what_redmine_does(admin, tmp_path, monkeypatch):
    monkeypatch.setenv("TRACKER_TOKEN", TOKEN)
    context = FetchContext(tmp_path, Folder(tmp_path))
    with Redmine() as stand_in:
        sent = replies_in_a_sync(stand_in, lambda it: parse_source(it.table()).synced(context, "*"))
    ids = [it["id"] for it in admin.get("/issues.json?project_id=shop&sort=id").json()["issues"]]
    link = {"relation": {"issue_to_id": ids[0], "relation_type": "relates"}}
    admin.post(f"/issues/{ids[1]}/relations.json", json=link)
    issues = "/issues.json?status_id=*&sort=id&include=relations&project_id="
    real = {
        "/issues.json": [f"{issues}archive", f"{issues}shop"],
        "/issues/1.json": ["/issues/3.json?include=journals"],
        "/versions.json": ["/projects/plugin/versions.json"],
        "/projects/shop.json": ["/projects/shop.json"],
        "/issue_statuses.json": ["/issue_statuses.json"],
        "/users/current.json": ["/users/current.json"],
    }
    for path, addresses in real.items():
        assert sent(path) and departures(sent(path), [admin.get(it).json() for it in addresses]) == set()


def test_an_unknown_project_fails(fetch):
    with pytest.raises(SourceError, match=r"404.*url and project"):
        fetch("no-such-project")


def test_a_run_with_a_wrong_key_exits_1_and_keeps_the_last_good_result(tmp_path, monkeypatch):
    assert srgm_in(tmp_path, "init", f"{URL}/projects/nightly/issues?set_filter=1")[0] == 0
    assert srgm_in(tmp_path, "run")[0] == 0
    good, good_tables = latest_assessment(tmp_path / "data", "nightly"), stored_tables(tmp_path)
    assert (good.data.defects, good.data.counted) == (29, 28)

    monkeypatch.setenv("REDMINE_TOKEN", "0123456789abcdef")
    code, said = srgm_in(tmp_path, "run")

    assert code == 1 and "REDMINE_TOKEN" in said
    kept = latest_assessment(tmp_path / "data", "nightly")
    assert kept.run.failure is not None
    assert (kept.as_of, kept.data) == (good.as_of, good.data)
    assert stored_tables(tmp_path).items() >= good_tables.items()
    published = json.loads((tmp_path / "reports/nightly/assessment.json").read_text())
    assert datetime.fromisoformat(published["as_of"]) == good.as_of


def test_init_and_run_end_in_the_ship_day_forecast(tmp_path):
    said, _ = follow_seeded_product(tmp_path, f"{URL}/projects/shop/issues")
    assert '69 of 69 bugs name the version they were found in, in the field "Found in version"' in said
    assert set(pd.read_parquet(tmp_path / "data/shop/defects.parquet")["fix_versions"]) == {"1.9"}
