"""What would be started. Nothing here listens beyond loopback."""

import os
import socket

import pytest
from prefect.settings import Settings

from prefect_srgm.cli.serving.access import Address
from prefect_srgm.cli.serving.deployments import schedules_of
from prefect_srgm.cli.serving.plan import make_plan
from srgm.config import Config
from srgm.errors import InputError

FILE = {"source": {"kind": "file", "path": "bugs.csv"}}


def schedules(**config):
    return [(each.cron, each.timezone, each.parameters) for each in schedules_of(Config(**config))]


@pytest.fixture
def plan(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith(("PREFECT_", "SRGM_", "DO_NOT"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))

    def plan(host="127.0.0.1", *, login=None, api=None, ports=(4200, 4201), name="srgm", **config):
        prefect = Settings(api={"url": api}, server={"api": {"auth_string": login}})
        return make_plan(Config(**config), prefect, *(Address(host, port) for port in ports), name)

    return plan


def test_by_default_all_stays_on_this_machine(plan):
    made = plan()
    assert made.server[-4:] == ["--host", "127.0.0.1", "--port", "4200"]
    assert made.environment["SRGM_REPORTS_URL"] == "http://127.0.0.1:4201"
    assert made.environment["PREFECT_SERVER_ANALYTICS_ENABLED"] == "false"


def test_a_login_is_made_once_for_its_owner_alone_and_sent_to_no_other_machine(plan, tmp_path):
    made, file = plan(), tmp_path / "srgm-login"
    assert len(made.login) > 30 and made.environment["PREFECT_SERVER_API_AUTH_STRING"] == made.login
    assert (made.login_place, file.stat().st_mode & 0o777) == (str(file), 0o600)
    file.chmod(0o644)
    assert (plan().login, file.stat().st_mode & 0o777) == (made.login, 0o600)
    assert plan(api="http://localhost:4200/api").environment["PREFECT_API_AUTH_STRING"] == made.login
    assert "PREFECT_API_AUTH_STRING" not in plan(api="https://prefect.example.org/api").environment
    file.unlink()
    assert plan().login != made.login
    file.write_text("sesame")
    with pytest.raises(InputError, match="srgm-login must be USER:PASSWORD"):
        plan()


@pytest.mark.parametrize("api", [None, "https://prefect.example.org/api"])
@pytest.mark.parametrize(
    "host", ["0.0.0.0", "::", "", "192.0.2.7", "qa.example.org", "127.0.0.1.example.org"]
)
def test_beyond_loopback_needs_a_login(plan, host, api):
    with pytest.raises(InputError, match="Set PREFECT_SERVER_API_AUTH_STRING"):
        plan(host, api=api)


@pytest.mark.parametrize(
    ("host", "api_url"), [("0.0.0.0", "http://127.0.0.1:4200/api"), ("::", "http://[::1]:4200/api")]
)
def test_with_a_login_every_part_gets_it_and_links_name_the_machine(plan, host, api_url):
    made = plan(host, login="qa:sesame")
    assert (made.server[-3], made.api_url, made.login) == (host, api_url, "qa:sesame")
    assert made.reports_url == f"http://{socket.gethostname()}:4201"
    assert made.environment["PREFECT_SERVER_API_AUTH_STRING"] == "qa:sesame"
    assert made.environment["PREFECT_API_AUTH_STRING"] == "qa:sesame"
    assert "sesame" not in repr(made)


def test_a_teams_server_is_used_as_it_is(plan):
    made = plan(api="https://prefect.example.org/api", reports_url="https://reports.example.org")
    assert (made.server, made.ui_url) == (None, "https://prefect.example.org")
    assert made.reports_url == "https://reports.example.org"


@pytest.mark.parametrize(("schedule", "zone"), [({}, "Asia/Tokyo"), ({"timezone": "Etc/GMT+5"}, "Etc/GMT+5")])
def test_the_schedule_has_its_own_zone_or_the_configurations(schedule, zone):
    assert schedules(timezone="Asia/Tokyo", schedule=schedule) == [("0 2 * * *", zone, {})]


def test_projects_with_a_schedule_of_their_own_leave_the_common_one():
    own = {"a": {"cron": "0 * * * *"}, "b": None, "c": {"cron": "0 * * * *"}, "d": {"timezone": "Asia/Tokyo"}}
    projects = {name: {**FILE, "schedule": schedule} for name, schedule in (own | {"e": {}}).items()}
    assert schedules(schedule={"cron": "0 5 * * *"}, projects=projects) == [
        ("0 5 * * *", "UTC", {"exclude": ["a", "c", "d"]}),
        ("0 * * * *", "UTC", {"projects": ["a", "c"]}),
        ("0 5 * * *", "Asia/Tokyo", {"projects": ["d"]}),
    ]
    loaded = Config(projects=projects).projects
    assert loaded["a"].as_applied() == loaded["b"].as_applied()


def test_a_rare_day_can_be_scheduled():
    assert schedules(schedule={"cron": "0 2 29 2 *"})[0][0] == "0 2 29 2 *"


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"schedule": {"cron": "every night"}}, "schedule.cron"),
        ({"schedule": {"cron": "0 2 31 4,6 *"}}, "never comes"),
        ({"projects": {"pay": {**FILE, "schedule": {"cron": "hourly"}}}}, "projects.pay.schedule.cron"),
        ({"ports": (80, 80)}, "must differ"),
        ({"name": "a/b"}, "--name"),
        *(({"login": login}, "USER:PASSWORD") for login in ("sesame", "qa:", ":sesame", "qa:sésame")),
    ],
)
def test_wrong_input_is_named(plan, wrong, cause):
    with pytest.raises(InputError, match=cause):
        plan(**wrong)


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} is already in use.*--reports-port"):
            Address("127.0.0.1", port).listen("--reports-port")
