"""`srgm serve`, a worker, a browser and a webhook, against one real Prefect server.

A server is slow to start, so the tests share it, and the last one stops it.
"""

import os
import re
import shutil
import signal
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from srgm.examples import simulated_log
from srgm.store import latest_assessment
from tests import chromium
from tests.cli.serving.live import PREFECT, SRGM, Site, free_ports, webhook
from tests.cli.serving.waiting import survivors, wait_for

pytestmark = pytest.mark.slow

CONFIG = """
schedule = { cron = "* * * * *", timezone = "Asia/Kolkata" }
alerts.blocks = ["custom-webhook/absent", "custom-webhook/down", "custom-webhook/inbox"]

[projects.pay]
source = { kind = "file", path = "bugs.csv", observed_until = "modified" }
policy.max_open = {}
"""


GIVE_ORDERS = """urls => Promise.all(urls.map((url) => fetch(url, {
    method: "POST", mode: "no-cors", credentials: "include", body: new Blob(['{"name": "planted"}']),
}).catch(() => null)))"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("site"))
    simulated_log(200, 200, 25).drop(columns="severity").to_csv(site.folder / "bugs.csv", index=False)
    (site.folder / "srgm.toml").write_text(CONFIG)
    serve = [*SRGM, "serve", "--port", site.port, "--reports-port", site.reports_port]
    with (
        webhook() as (url, site.alerts),
        site.running(serve, {}, until="Serving") as site.process,
        site.sign_in(),
    ):
        site.save_webhook_block("inbox", f"{url}/inbox")
        site.save_webhook_block("down", f"{url}/secret-path")
        nightly = site.deployment("nightly/srgm")
        wait_for(lambda: site.started_runs(nightly))
        site.post(f"/deployments/{nightly['id']}/pause_deployment")
        site.first_night, *_ = map(site.completed, site.started_runs(nightly))
        yield site


@pytest.fixture(scope="module")
def worker(site):
    start = [*PREFECT, "worker", "start", "--pool", "srgm", "--type", "process", "--install-policy", "never"]
    with site.running(start, site.as_client, until="started!"):
        wait_for(lambda: site.api.get("/work_pools/srgm").is_success)
        yield


@pytest.fixture
def page(site):
    user, password = site.login.split(":")
    with chromium.required() as browser:
        page = browser.new_page(http_credentials={"username": user, "password": password})
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
        page.set_default_timeout(180_000)
        yield page


def test_the_schedule_fires_and_a_quiet_night_sends_nothing(site):
    assert site.first_night["auto_scheduled"]
    assert site.deployment("nightly/srgm")["schedules"][0]["schedule"]["timezone"] == "Asia/Kolkata"
    assert "The gate is open for pay" in site.command(*SRGM, "gate", "pay")
    assert site.alerts == []


def sign_in(site, page, url):
    page.goto(url)
    page.locator("input[type=password]").fill(site.login)
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Deployments").first.wait_for()


@pytest.mark.parametrize(("login", "status"), [("", 401), ("srgm:wrong", 401), ("ours", 200)])
def test_the_api_and_the_reports_ask_for_the_login(site, login, status):
    assert f"Sign in     with the USER:PASSWORD in {site.folder}/prefect/srgm-login" in site.process.printed()
    auth = tuple(login.replace("ours", site.login).split(":")) if login else None
    for url in (f"{site.url}/api/deployments/name/nightly/srgm", f"{site.reports_url}/pay/"):
        answer = httpx.get(
            url, auth=auth, headers={"Origin": "https://example.org"}, trust_env=False, timeout=120
        )
        assert answer.status_code == status
        assert "access-control-allow-origin" not in answer.headers


def test_a_page_on_another_port_gives_no_orders_while_the_user_is_signed_in(site, page):
    deployment = site.deployment("release-readiness/srgm")
    sign_in(site, page, site.url)
    page.goto(f"{site.reports_url}/pay/")
    answers = []
    page.on("response", lambda answer: answers.append(answer.status) if "/api/" in answer.url else None)
    with webhook() as (elsewhere, _):
        page.goto(elsewhere)
        paths = ["flows/", f"deployments/{deployment['id']}/pause_deployment"]
        page.evaluate(GIVE_ORDERS, [f"{site.url}/api/{path}" for path in paths])
    assert len(answers) == 2 and set(answers) <= {401, 403}
    assert not site.deployment("release-readiness/srgm")["paused"]
    assert site.api.get("/flows/name/planted").status_code == 404
    assert site.api.post("/flows/", json={"name": "planted"}).json() == {"detail": "Missing CSRF token."}
    # A page whose own name has been pointed at this machine can ask for a token, but has no login.
    assert site.api.get("/csrf-token?client=a", auth=None, headers={"Host": "example.org"}).status_code == 401


def test_the_link_to_a_run_leads_through_the_sign_in_page(site, page):
    link = re.search(rf"http\S+/{site.first_night['id']}", site.process.printed())[0]
    sign_in(site, page, link)
    page.get_by_text(site.first_night["name"]).first.wait_for()


def test_a_what_if_from_the_form_shows_its_artifact_and_leaves_the_gate_alone(site, page):
    deployment = site.deployment("release-readiness/srgm")
    standing = latest_assessment(site.folder / "data", "pay")
    sign_in(site, page, site.url)

    page.goto(f"{site.url}/v2/deployments/deployment/{deployment['id']}/run")
    page.get_by_role("textbox", name="project").fill("pay")
    expect(page.get_by_text("Give the chance of being ready by then.")).to_be_visible()
    page.get_by_role("tab", name="PolicyOverrides").click()
    policy = page.get_by_role("tabpanel", name="PolicyOverrides")
    policy.get_by_text("Failure Rate (Optional)").wait_for()
    policy.get_by_role("tab", name="float").first.click()
    policy.get_by_role("spinbutton").first.fill("0.65")
    policy.get_by_role("tab", name="OpenLimits").click()
    limits = policy.get_by_role("tabpanel", name="OpenLimits")
    limits.get_by_role("tab", name="int").first.click()
    limits.get_by_role("spinbutton").first.fill("2")
    page.get_by_role("button", name="Submit").click()
    run = site.completed(wait_for(lambda: site.started_runs(deployment))[0])

    def open_artifact(key):
        page.goto(f"{site.url}/v2/runs/flow-run/{run['id']}")
        page.get_by_role("tab", name="Artifacts").click()
        page.get_by_role("heading", name=key).click()

    open_artifact("what-if-pay-summary")
    page.get_by_role("heading", name="pay: Ready").wait_for()
    link = page.get_by_role("link", name="Open the report as of the latest run").get_attribute("href")
    open_artifact("what-if-pay-link")
    assert page.get_by_role("link", name="Open the report").get_attribute("href") == link
    open_artifact("what-if-pay-table")
    expect(page.get_by_role("table")).to_contain_text("dated by 'opened_at'")
    page.goto(link)
    expect(page.locator("body")).to_contain_text("This is a what-if")
    expect(page.locator("body")).to_contain_text("policy.confidence = 0.65 and policy.max_open.blocker = 2")
    assert latest_assessment(site.folder / "data", "pay") == standing


@pytest.mark.long
def test_a_worker_runs_the_deployments_that_init_writes(site, worker, tmp_path):
    shutil.copy(site.folder / "bugs.csv", tmp_path)
    site.command(*SRGM, "init", "bugs.csv", "--name", "shop", cwd=tmp_path)
    site.command(*PREFECT, "deploy", "--all", cwd=tmp_path)
    runs = [
        site.start("nightly/nightly"),
        site.start("release-readiness/release-readiness", project="shop", policy={"confidence": 0.6}),
    ]
    assert [site.completed(run)["work_pool_name"] for run in runs] == ["srgm", "srgm"]
    assert latest_assessment(tmp_path / "data", "shop").confidence == 0.8
    assert len(list(tmp_path.glob("reports/_what-if/*/shop/index.html"))) == 1


def test_a_worker_runs_our_deployments_and_a_changed_verdict_reaches_the_webhook(site, worker):
    shutil.copy(Path(__file__).parents[2] / "prefect.yaml", site.folder)
    site.command(*PREFECT, "deploy", "--all")
    assert site.deployment("nightly/nightly")["schedules"][0]["schedule"]["cron"] == "0 2 * * *"
    (site.folder / "srgm.toml").write_text(CONFIG + 'policy.reliability = { over = "9y", at_least = 0.9999 }')
    night = site.start("nightly/nightly")
    what_if = site.start("release-readiness/release-readiness", project="pay", policy={"confidence": 0.99})
    assert [site.completed(run)["work_pool_name"] for run in (night, what_if)] == ["srgm", "srgm"]

    (alert,) = site.alerts
    assert alert["subject"] == "Release readiness: news of pay"
    assert alert["body"].startswith("pay: Ready → Not ready.")
    ours = {"event": {"prefix": ["srgm."]}}
    (event,) = wait_for(lambda: site.post("/events/filter", filter=ours)["events"])
    assert (event["event"], event["payload"]["current"]["verdict"]) == ("srgm.verdict.changed", "not_ready")

    def warnings():
        logs = site.post("/logs/filter", logs={"flow_run_id": {"any_": [night["id"]]}})
        return [log["message"] for log in logs if "was not sent" in log["message"]]

    wait_for(lambda: len(warnings()) == 2)
    assert "no such block" in warnings()[0]
    assert (
        warnings()[1]
        == "The alert to custom-webhook/down was not sent: the answer was HTTP 500. The next run tries again."
    )


def test_a_failed_project_is_logged_with_its_cause_and_not_as_a_crash(site):
    idle = set(site.process.children(recursive=True))
    (site.folder / "bugs.csv").rename(site.folder / "moved.csv")
    run = site.start("nightly/srgm")
    wait_for(lambda: site.get(f"/flow_runs/{run['id']}")["state_type"] == "FAILED")
    (site.folder / "moved.csv").rename(site.folder / "bugs.csv")
    # Prefect logs its last lines as the run's process exits.
    wait_for(lambda: set(site.process.children(recursive=True)) <= idle)
    logs = site.post("/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
    logged = "\n".join(log["message"] for log in logs)
    assert "pay failed at the ingest stage" in logged
    assert site.get(f"/flow_runs/{run['id']}")["state_name"] == "Failed" and "Crash" not in logged


def test_srgm_run_needs_no_login_and_marks_the_report_of_a_renamed_project(site, page):
    (site.folder / "renamed.toml").write_text(CONFIG.replace("projects.pay", "projects.billing"))
    site.command(*SRGM, "run", "-c", "renamed.toml", PREFECT_API_AUTH_STRING="")
    page.goto(f"{site.reports_url}/pay/")
    expect(page.get_by_role("alert")).to_contain_text("Stale: this project was renamed or removed.")


def test_a_teams_server_that_refuses_is_named(site):
    assert "answered HTTP 401" in site.command(*SRGM, "serve", code=1, PREFECT_API_AUTH_STRING="qa:wrong")


@pytest.mark.long
def test_on_a_teams_server_one_of_the_missed_nights_runs_and_ctrl_c_pauses_the_schedule(site):
    cron = f"0 {datetime.now(UTC).hour} * * *"  # in Kolkata, many hours from now
    own = f'[projects.own]\nsource = {{ kind = "file", path = "bugs.csv" }}\nschedule.cron = "{cron}"\n'
    (site.folder / "other.toml").write_text(CONFIG.replace("* * * * *", "0 0 29 2 *") + own)
    serve = [*SRGM, "serve", "-c", "other.toml", "--name", "other", "--reports-port", *free_ports(1)]
    with site.running(serve, {"PREFECT_API_URL": f"{site.url}/api"}, until="Serving") as process:
        assert f"{cron} (Asia/Kolkata) for own" in process.printed()
    # It was killed, so its runs are still scheduled. They become those of the last nights.
    deployment = site.deployment("nightly/other")

    def runs_of_own():
        runs = site.post("/flow_runs/filter", deployments={"id": {"any_": [deployment["id"]]}})
        return [run for run in runs if run["parameters"].get("projects") == ["own"]]

    wait_for(lambda: len(runs_of_own()) >= 3, 120)
    missed = runs_of_own()[:3]
    for nights, run in enumerate(missed, 1):
        due = {"scheduled_time": (datetime.now(UTC) - timedelta(nights)).isoformat()}
        site.post(
            f"/flow_runs/{run['id']}/set_state", state={"type": "SCHEDULED", "state_details": due}, force=True
        )

    (common,) = (each for each in deployment["schedules"] if "exclude" in each["parameters"])
    site._ask("PATCH", f"/deployments/{deployment['id']}/schedules/{common['id']}", {"active": False})
    with site.running(serve, site.as_client, until="Serving") as process:
        assert re.findall(r"OFF: (.*) will not run", process.printed()) == ["0 0 29 2 * (Asia/Kolkata)"]
        assert site.completed(missed[0])["name"].startswith("own, ")
        assert [site.get(f"/flow_runs/{run['id']}")["state_name"] for run in missed[1:]] == ["Skipped"] * 2
        children = process.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.wait(120), survivors(children)) == (0, [])
        assert "Traceback" not in process.printed()
    assert site.deployment("nightly/other")["paused"]


def test_sigterm_stops_everything(site):
    children = site.process.children(recursive=True)
    assert len(children) >= 2
    site.process.terminate()
    assert (site.process.wait(120), survivors(children)) == (0, [])
    assert site.login.split(":")[1] not in site.process.printed()
