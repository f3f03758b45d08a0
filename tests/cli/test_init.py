import errno
from datetime import date
from pathlib import Path

import pytest

import srgm
from srgm.config import load_config
from srgm.files import disk
from tests.cli.command import srgm_command
from tests.srgm.assessment.test_this_week import bugs
from tests.srgm.sources.standins.linked import Gitea
from tests.srgm.sources.standins.server import TOKEN, Version


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def init(*arguments):
        done = srgm_command("init", "--offline", *arguments)
        assert done.code == 0, done.err
        return done.out

    return init


def test_it_names_the_token_its_scope_and_the_next_command(init):
    said = init("https://gitlab.com/acme/shop/-/issues")
    for part in ("Wrote srgm.toml, with the project shop", "read_api", "GITLAB_TOKEN", "srgm run"):
        assert part in said
    assert "already reads this" in init("https://gitlab.com/acme/shop")


def test_jira_cloud_needs_an_address_beside_the_token(init):
    assert "YOUR_EMAIL:YOUR_TOKEN" in init("https://acme.atlassian.net/browse/PAY-1")
    assert "YOUR_EMAIL" not in init("https://acme.atlassian.net/browse/WEB-1", "--user", "qa@example.org")


def test_a_public_project_needs_no_token(init):
    said = init("https://github.com/acme/shop", "--public", "--config", "qa/srgm.toml")
    assert "only public issues" in said and "srgm run --config qa/srgm.toml" in said
    assert "token_env" not in Path("qa/srgm.toml").read_text()


def test_a_file_is_tried_at_once(init):
    Path("bugs.csv").write_text("id,opened_at\n1,2026-01-05\n2,2026-01-20\n")
    Path("notes.csv").write_text("who,what\nme,this\n")
    assert "The file has 2 bugs." in init("bugs.csv")
    assert "cannot be read yet" in init("notes.csv")


def test_a_file_has_as_many_faults_as_its_first_report(init):
    early = "".join(f"{number},2019-0{number}-05,\n" for number in (1, 2))
    rows = "".join(f"{day + 10},2026-01-{day:02},{'Duplicate' * (day == 9)}\n" for day in range(1, 29))
    Path("bugs.csv").write_text(f"id,opened_at,resolution\n{early}{rows}")
    assert srgm.assess(srgm.read("bugs.csv")).data.counted == 29
    assert "The file has 29 bugs. Left out: 1 as duplicate." in init("bugs.csv")


def test_a_tracker_follows_its_releases_and_bugzilla_is_told_how_to(init):
    init("https://gitlab.com/acme/shop")
    assert 'kind = "git"' in init("https://bugzilla.example.org/buglist.cgi?product=Web")
    shop, web = load_config().projects.values()
    assert ([each.kind for each in shop.releases], web.releases) == (["tracker"], None)
    assert "max_remaining" not in shop.policy.model_fields_set


@pytest.mark.parametrize(
    ("token", "said"), [(TOKEN, "about 2.2, and counts 2 bugs so far"), ("old", "The token was refused")]
)
def test_a_server_is_asked_what_it_is_and_what_it_holds(init, monkeypatch, token, said):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("GITEA_TOKEN", token)
    with Gitea() as tracker:
        tracker.add(3)
        tracker.add(2, version="2.2")
        tracker.versions = [Version("2.1", date(2025, 1, 1)), Version("2.2", None, False)]
        done = srgm_command("init", f"{tracker.origin}/acme/shop/issues")
    assert (done.code, load_config().project("shop").source.kind) == (0, "gitea")
    assert said in done.out


def test_it_names_the_newest_releases_and_what_it_left_out(init, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("GITEA_TOKEN", TOKEN)
    with Gitea() as tracker:
        tracker.add(3)
        tracker.versions = [Version("2.1", date(2025, 1, 1)), Version("2.2", None, False)]
        said = srgm_command("init", f"{tracker.origin}/acme/shop/issues").out
    assert "\n  2.2: planned, with no day\n  2.1: shipped on 1 Jan 2025\nLeft out, as not named like" in said
    assert '(a pattern in releases.names picks others): "Backlog".' in said


def test_it_says_why_the_report_counts_fewer_than_there_are(init):
    Path("bugs.csv").write_text("id,opened_at\n" + "".join(f"{day},2026-01-{day}\n" for day in range(10, 30)))
    init("bugs.csv")
    Path("srgm.toml").write_text(Path("srgm.toml").read_text() + "start = 2026-01-15\n")
    assert "The file has 15 bugs. Another 5 came before 15 Jan 2026." in init("bugs.csv")


def test_a_whole_product_with_no_releases_is_judged_by_its_week(init):
    bugs(weeks=60).to_csv("shop.csv", index=False)
    bugs(weeks=30).to_csv("campaign.csv", index=False)
    assert "No more bugs than usual in the last 7 days" in init("shop.csv")
    init("campaign.csv")
    written = Path("srgm.toml").read_text()
    assert [it.policy.failure_rate for it in load_config("srgm.toml").projects.values()] == ["usual", None]
    assert "now has" not in init("shop.csv") and Path("srgm.toml").read_text() == written


def test_a_weekly_policy_that_cannot_be_written_names_the_file(init, monkeypatch):
    bugs(weeks=60).to_csv("shop.csv", index=False)
    write = disk.write

    def refuse_the_policy(location, content):
        if b'failure_rate = "usual"' in content:
            raise OSError(errno.ENOSPC, "No space left on device", location)
        write(location, content)

    monkeypatch.setattr(disk, "write", refuse_the_policy)
    assert "Cannot write srgm.toml: No space left on device." in init("shop.csv")


@pytest.mark.parametrize(
    ("own", "rate"),
    [
        ("policy.confidence = 0.9\ntimezone = 'UTC'\npolicy.max_open = {}", "usual"),
        ("policy = { confidence = 0.9 }", "usual"),
        ("policy.confidence = 0.9\npolicy.max_remaining = 5", None),
    ],
)
def test_the_rest_of_a_policy_stays_and_a_chosen_limit_is_not_replaced(init, own, rate):
    bugs().to_csv("shop.csv", index=False)
    Path("srgm.toml").write_text(f'[projects.shop]\nsource = {{ kind = "file", path = "shop.csv" }}\n{own}\n')
    init("shop.csv")
    policy = load_config("srgm.toml").project("shop").policy
    assert (policy.confidence, policy.failure_rate) == (0.9, rate)
