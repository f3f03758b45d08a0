"""Against a real Gitea."""

from datetime import date, timedelta

import pytest

from srgm import InputError, SourceError
from srgm.files.folder import Folder
from srgm.sources import FetchContext
from srgm.sources.base import parse_source
from srgm.store import latest_assessment
from tests.srgm.sources.standins.linked import Gitea
from tests.srgm.sources.standins.server import TOKEN
from tests.srgm.sources.standins.shape import departures, replies_in_a_sync
from tests.user import follow_seeded_product, srgm_in, stored_tables

pytestmark = pytest.mark.gitea


@pytest.fixture(autouse=True)
def token(gitea, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("GITEA_TOKEN", gitea.token("read:issue,read:repository"))


@pytest.fixture
def fetch(gitea, tmp_path):
    def run(project, full=False, **settings):
        table = {"kind": "gitea", "url": gitea.url, "project": f"team/{project}", "token_env": "GITEA_TOKEN"}
        return parse_source(table | settings).fetch(FetchContext(tmp_path, Folder(tmp_path), full=full))

    return run


def test_init_and_run_end_in_the_ship_day_forecast_and_a_weaker_token_loses_nothing(
    gitea, tmp_path, monkeypatch
):
    said, good = follow_seeded_product(tmp_path, f"{gitea.url}/team/shop/issues")
    assert "70 of 71 issues are of a bug type" in said and "70 of 70 bugs name the version" in said
    tables = stored_tables(tmp_path)

    for token, cause in (
        ("0" * 40, "The token was refused"),
        (gitea.token("read:issue"), "not its releases"),
    ):
        monkeypatch.setenv("GITEA_TOKEN", token)
        code, said = srgm_in(tmp_path, "run")
        assert code == 1 and cause in " ".join(said.split()) and "read:repository" in said
        assert latest_assessment(tmp_path / "data", "shop").after_release == good.after_release
        assert stored_tables(tmp_path).items() >= tables.items()


def test_edits_reopenings_pull_requests_and_deletions(gitea, fetch):
    gitea.call("POST", "user/repos", name="active", auto_init=True)
    bug = gitea.label("active", "Kind/Bug")
    for _ in range(3):
        gitea.issue("active", 9, labels=[bug])
    gitea.call("POST", "active/contents/new", content="eA==", new_branch="fix")
    gitea.call("POST", "active/pulls", title="Fix", head="fix", base="main", labels=[bug])
    assert list(fetch("active").table["id"]) == ["1", "2", "3"]
    for state in ["closed", "open"] * 11 + ["closed"]:
        gitea.call("PATCH", "active/issues/2", state=state)
    table = fetch("active").table
    assert (list(table["state"]), list(table["reopened"])) == (["open", "closed", "open"], [0, 11, 0])
    milestone = gitea.call("POST", "active/milestones", title="2.4")
    gitea.call("PATCH", "active/issues/3", milestone=milestone["id"])
    assert fetch("active").table["fix_versions"].dropna().to_dict() == {2: "2.4"}
    gitea.call("DELETE", "active/issues/1")
    assert list(fetch("active", full=True).table["id"]) == ["2", "3"]


def test_120_milestones_are_all_read_and_a_change_to_the_last_is_noticed(gitea, tmp_path):
    gitea.call("POST", "user/repos", name="planned")
    days = {f"1.{number}": date.today() + timedelta(2 + number) for number in range(120)}
    for title, day in days.items():
        last = gitea.call("POST", "planned/milestones", title=title, due_on=f"{day}T12:00:00Z")
    table = {"kind": "gitea", "url": gitea.url, "project": "team/planned", "token_env": "GITEA_TOKEN"}

    def releases():
        return dict(parse_source(table).synced(FetchContext(tmp_path, Folder(tmp_path)), "*")[1])

    assert len(gitea.call("GET", "planned/milestones?page=1&limit=50")) == 20
    assert releases() == days
    days["1.119"] += timedelta(7)
    gitea.call("PATCH", f"planned/milestones/{last['id']}", due_on=f"{days['1.119']}T12:00:00Z")
    assert releases() == days


def test_the_stand_in_sends_what_gitea_does(gitea, tmp_path, monkeypatch):
    monkeypatch.setenv("TRACKER_TOKEN", TOKEN)
    context = FetchContext(tmp_path, Folder(tmp_path))
    with Gitea() as stand_in:
        sent = replies_in_a_sync(stand_in, lambda it: parse_source(it.table()).synced(context, "*"))
    gitea.call("POST", "user/repos", name="shaped")
    milestone = gitea.call("POST", "shaped/milestones", title="1.0", due_on="2025-01-01T12:00:00Z")["id"]
    gitea.issue("shaped", 1, milestone=milestone, labels=[gitea.label("shaped", "Kind/Bug")])
    gitea.call("PATCH", "shaped/issues/1", state="closed")
    gitea.call("POST", "shaped/milestones", title="0.9", state="closed")
    for path in ("shaped/issues", "shaped/issues/1/timeline", "shaped/milestones", "shop/releases"):
        ours = sent(path.partition("/")[2])
        assert ours and departures(ours, [gitea.call("GET", f"{path}?state=all")]) == set()


def test_a_label_that_does_not_exist_does_not_widen_the_query(fetch):
    assert len(fetch("shop", query="labels=Reviewed/Duplicate").table) == 1
    with pytest.raises(InputError, match="no label Backend"):
        fetch("shop", query="labels=Backend")


def test_a_private_repository_needs_a_token(fetch):
    with pytest.raises(SourceError, match=r"404.*that the token may see the project"):
        fetch("shop", token_env=None)
