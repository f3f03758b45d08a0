import doctest
import inspect
import json
import socket
from datetime import UTC, datetime

import pytest
from prefect import flow
from prefect.blocks.system import Secret

import srgm
from prefect_srgm import TrackerCredentials, flows, tasks
from prefect_srgm.data_contracts import ContractError
from prefect_srgm.flows import RunFailed, backtest, nightly, release_readiness, run
from srgm import report
from srgm.examples import simulated_log
from srgm.examples.simulated import simulated_product
from srgm.files.folder import Folder
from srgm.store import latest_assessment
from tests.srgm.files.s3_server import s3_bucket
from tests.tasks.workspace import Workspace, simulated_rows, troubled

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("api")]


def test_nightly_publishes_the_others_when_a_project_kills_its_worker(tmp_path, api):
    space = Workspace(tmp_path, 'reports_url = "https://reports.example/"\nrun.workers = 1')
    space.add("pay", simulated_rows()).add("crash", source=troubled("crash"))
    space.add("Web Shop", simulated_rows(seed=1)).add("locked", source=troubled("token"))
    Secret(value="12345").save("troubled", overwrite=True)

    state = nightly(str(space.config), return_state=True)
    assert (
        state.is_failed()
        and "crash failed at the ingest stage: Its worker process was killed" in state.message
    )
    outcomes = state.result(raise_on_failure=False).result.outcomes
    assert [(outcome.project, outcome.refitted) for outcome in outcomes] == [
        ("pay", True),
        ("crash", False),
        ("Web Shop", True),
        ("locked", False),
    ]
    assert outcomes[3].failure.message == "The token has 5 characters."
    assert all(name in space.page() for name in ("pay", "crash", "Web Shop"))

    found = api.artifacts(state)
    link = "\n[Open the report as of the latest run](https://reports.example/pay/index.html)\n"
    heading, rest = found["srgm-pay-summary"].split(link)
    assert heading + rest == report.markdown(latest_assessment(tmp_path / "data", "pay"))
    assert [row["Item"] for row in json.loads(found["srgm-pay-table"])[:2]] == ["Warning", "Verdict"]
    (link,) = (found[key] for key in found if key.startswith("srgm-web-shop-") and key.endswith("link"))
    assert "(https://reports.example/Web%20Shop/index.html)" in link
    assert "worker process was killed" in found["srgm-crash-summary"]
    for part in (
        "Web Shop ([open](https://reports.example/Web%20Shop/",
        "(https://reports.example/index.html)",
    ):
        assert part in found["srgm-portfolio"]

    (again,) = nightly(str(space.config), ["pay"]).outcomes
    assert not again.refitted and "Web Shop" in space.page()


def test_release_readiness_updates_the_nightly_result_only_without_overrides(tmp_path, api):
    space = Workspace(tmp_path).add("pay", simulated_rows(), "policy.confidence = 0.6")
    assessment = release_readiness("pay", str(space.config), version="", policy={})
    assert assessment == latest_assessment(tmp_path / "data", "pay")
    before = space.files()

    form = {"as_of": "2024-03-01", "target_date": "2024-09-01", "policy": {"max_remaining": "1%"}}
    state = release_readiness("pay", str(space.config), **form, return_state=True)
    what_if = state.result()
    assert (what_if.run.what_if, what_if.confidence) == (True, 0.6)
    assert (f"{what_if.as_of:%F}", f"{what_if.target_date:%F}") == ("2024-03-01", "2024-09-01")
    assert "1%" in what_if.criteria[0].goal
    assert before.items() <= space.files().items()
    assert sorted(api.artifacts(state)) == [f"what-if-pay-{kind}" for kind in ("link", "summary", "table")]

    (tmp_path / "pay.csv").unlink()
    with pytest.raises(RunFailed, match=r"pay failed at the ingest stage: .*pay\.csv"):
        release_readiness("pay", str(space.config))
    assert latest_assessment(tmp_path / "data", "pay").run.failure.stage == "ingest"


def test_the_tasks_in_a_users_own_flow_give_what_nightly_gives(tmp_path):
    ours, theirs = (Workspace(tmp_path / name).add("pay", simulated_rows()) for name in ("ours", "theirs"))

    @flow
    def own_flow():
        batch = tasks.validate.submit(tasks.ingest.submit("pay", theirs.config))
        tasks.publish(batch, tasks.assess(batch, tasks.refit(batch)))
        return tasks.publish_index(theirs.config)

    assert own_flow() == str(theirs.folder / "reports" / "index.html")
    nightly(str(ours.config))
    assert theirs.published("pay") == ours.published("pay")
    assert theirs.page() == ours.page()


def test_the_examples_in_the_docstrings_run(tmp_path, monkeypatch):
    """Most are marked to be skipped, since they need a server and a project."""
    monkeypatch.chdir(Workspace(tmp_path).add("payments", simulated_rows()).folder)
    public = {name: getattr(module, name) for module in (flows, tasks) for name in module.__all__}
    public |= {
        "TrackerCredentials": TrackerCredentials,
        "PolicyOverrides.changes": flows.PolicyOverrides.changes,
    }
    names = public | {"batch": tasks.validate(tasks.ingest("payments"))}
    for name in sorted(public.keys() - {"PolicyOverrides"}):
        text = inspect.getdoc(public[name]).replace("# doctest: +SKIP", "")
        examples = doctest.DocTestParser().get_doctest(text, names, name, None, None)
        failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
        assert tried and not failed, name


def test_backtest_scores_the_forecasters_and_stores_nothing(tmp_path, api):
    space = Workspace(tmp_path).add("pay", simulated_rows(150))
    state = backtest("pay", str(space.config), horizon="2w", return_state=True)
    table = json.loads(api.artifacts(state)["srgm-pay-backtest"])
    assert len(table) == len(state.result()["scores"]) > 2
    assert space.files() == {}


def test_the_flows_take_a_project_with_releases(tmp_path, api):
    bugs, releases = simulated_product(9, datetime(2025, 6, 2, tzinfo=UTC), seed=4)
    space = Workspace(tmp_path).add("pay", bugs, 'releases = { kind = "file", path = "releases.csv" }')
    space.write("releases", releases)
    scores = backtest("pay", str(space.config))["scores"]
    assert {row["forecaster"] for row in scores} == {"release", "like_earlier", "recent_rate"}
    strict = release_readiness(
        "pay", str(space.config), policy={"max_after_release": "2", "after_release": "30d"}
    )
    assert (strict.version, strict.verdict, strict.after_release.days) == ("2.8", "not_ready", 30)


@pytest.mark.long
def test_dask_with_s3_gives_the_same_assessments_as_a_local_run(tmp_path):
    from distributed import LocalCluster

    def workspace(name, settings):
        space = Workspace(tmp_path / name, settings)
        for seed in range(4):
            space.add(f"p{seed}", simulated_rows(seed=seed))
        return space.add("crash", source=troubled("crash"))

    def outcomes(space):
        with pytest.raises(RunFailed) as caught:
            nightly(str(space.config))
        return caught.value.result.outcomes

    local = workspace("local", "")
    headlines = [outcome.headline for outcome in outcomes(local)]
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with s3_bucket() as bucket, LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        places = f'store = "{bucket}/store"\nreports = "{bucket}/reports"'
        remote = workspace("remote", f'{places}\nrun.scheduler = "{cluster.scheduler_address}"')
        assert [outcome.headline for outcome in outcomes(remote)] == headlines
        assert cluster.scheduler.n_tasks >= 5
        reports = Folder(bucket) / "reports"
        for name in ("p0", "p1", "p2", "p3"):
            assert json.loads((reports / name).read("assessment.json")) == local.published(name)
            assert latest_assessment(f"{bucket}/store", name) == latest_assessment(
                local.folder / "data", name
            )
        assert b"p3/index.html" in reports.read("index.html")
    assert remote.files() == {}


def test_a_scheduler_that_is_down_fails_every_project_visibly(tmp_path):
    import dask

    with socket.socket() as unanswered, dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        unanswered.bind(("127.0.0.1", 0))
        space = Workspace(tmp_path, f'run.scheduler = "tcp://127.0.0.1:{unanswered.getsockname()[1]}"')
        with pytest.raises(RunFailed, match="pay failed at the run stage: Its task could not be run"):
            nightly(str(space.add("pay").config))
    assert "could not be run" in space.page("pay")


def test_an_as_of_beyond_a_source_makes_a_what_if_of_that_project_alone(tmp_path, monkeypatch):
    current = '{ kind = "file", path = "new.csv", observed_until = "modified" }'
    space = Workspace(tmp_path).add(
        "old", simulated_log(200, 1000, None, end=datetime(2018, 6, 1, tzinfo=UTC))[["id", "opened_at"]]
    )
    space.add("new", simulated_rows(), source=current)
    standing = release_readiness("old", str(space.config))
    announced = []
    monkeypatch.setattr(run, "announce", lambda _, notices: announced.extend(n.project for n in notices))
    today = datetime.now(UTC).date()

    what_if = release_readiness("old", str(space.config), as_of=today)
    assert (standing.verdict, what_if.verdict, what_if.run.what_if) == ("not_ready", "too_early", True)
    assert "source.observed_until" in space.page("_what-if", f"as-of-{today}", "old")
    assert not nightly(str(space.config), as_of=today).what_if
    assert announced == ["new"]
    assert latest_assessment(tmp_path / "data", "old") == standing
    assert latest_assessment(tmp_path / "data", "new").as_of.date() == today


def test_a_flow_that_overlaps_a_newer_one_publishes_nothing(tmp_path):
    rows = simulated_rows()
    space = Workspace(tmp_path).add("pay", rows[:40])

    @flow
    def slow_flow():
        batch = tasks.ingest("pay", space.config)
        space.write("pay", rows)
        release_readiness("pay", str(space.config))
        batch = tasks.validate(batch)
        return tasks.publish(batch, tasks.assess(batch)).assessment

    assert slow_flow().remaining.found == space.published("pay")["remaining"]["found"] == 60
    assert len(space.table("pay", "defects.parquet")) == 60


def test_publish_checks_what_a_flow_left_unchecked(tmp_path):
    space = Workspace(tmp_path).add("pay", simulated_rows(), 'contracts = "ours.yaml"')
    (tmp_path / "ours.yaml").write_text(
        "expectations:\n"
        "  - type: expect_column_values_to_not_be_in_set\n"
        "    kwargs: {column: id, value_set: [B-7]}\n"
    )

    @flow
    def without_validate():
        batch = tasks.ingest("pay", space.config)
        return tasks.publish(batch, tasks.assess(batch)).assessment

    good = without_validate()
    assert good.data.counted == 59
    assert {check.suite for check in good.run.contracts} >= {"defects", "results"}
    space.write("pay", simulated_rows()[:20])
    with pytest.raises(ContractError, match="shrank from 60 rows to 20"):
        without_validate()
    assert latest_assessment(tmp_path / "data", "pay") == good


def test_a_ready_under_another_policy_is_published_as_a_what_if(tmp_path):
    space = Workspace(tmp_path).add("pay", simulated_rows()[:40])

    @flow
    def lenient():
        batch = tasks.validate(tasks.ingest("pay", space.config))
        own = srgm.assess(batch.data, {"max_remaining": "off", "failure_rate": {"at_most": 50}})
        return tasks.publish(batch, own).assessment

    published = lenient()
    assert (published.verdict, published.run.what_if) == ("ready", True)
    assert latest_assessment(tmp_path / "data", "pay") is None
