"""What is news, and how it is worded. Delivery by a real server is in tests/flows/test_being_told.py."""

import sys
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from prefect.blocks.abstract import NotificationBlock

import srgm
from prefect_srgm.tasks import alerts
from prefect_srgm.tasks.outcome import Outcome, news_of, slipped_from
from prefect_srgm.tasks.stages import publish
from srgm.assessment.status import status
from srgm.config import Config, load_config, salvaged_blocks
from srgm.files.folder import Folder
from srgm.store import history, outbox
from srgm.topics.run import Failure, PastEstimate
from srgm.values import DateRange, Range
from tests.tasks.workspace import Workspace, simulated_rows

TODAY = datetime(2026, 3, 1, tzinfo=UTC)
FAILURE = Failure(at=TODAY, stage="ingest", message="The token has expired.")


def result(verdict="not_ready", ready_in=None):
    date = None if ready_in is None else TODAY + timedelta(ready_in)
    label = {"ready": "Ready", "not_ready": "Not ready", "too_early": "Too early to tell"}[verdict]
    return PastEstimate(
        as_of=TODAY, verdict=verdict, label=label, found=9, remaining=Range.of([1, 2, 3]), ready_date=date
    )


def notice(project, previous, current, headline, failure=None, failed_before=False, folder=None):
    folder = folder or Folder("absent")
    job = SimpleNamespace(
        name=project, config=Config(), folder=folder, project=SimpleNamespace(timezone="UTC")
    )
    return Outcome(job, None, headline, previous, current, failure, failed_before)


def announce(config, outcomes):
    """As a run does: a failure that goes on is not recorded."""
    news = [item for outcome in outcomes for item in news_of(outcome)]
    outbox.record(Folder(config.store), [item for item in news if not item.is_repeat])
    alerts.announce(config, [SimpleNamespace(unrecorded=[item for item in news if item.is_repeat])])


def failed(project, *, before=False, message=FAILURE.message):
    return notice(project, None, None, message, FAILURE.model_copy(update={"message": message}), before)


@pytest.fixture
def config(tmp_path):
    return Config(
        store=str(tmp_path),
        reports_url="https://reports.example.org/",
        alerts={"blocks": ["broken", "inbox"]},
        projects={"pay": {"source": {"kind": "file", "path": "bugs.csv"}}},
    )


class Inbox(NotificationBlock):
    messages: list = []

    async def notify(self, body, subject=None):
        self.messages.append((subject, body))


class Broken(NotificationBlock):
    def notify(self, body, subject=None):
        raise OSError("https://hooks.example.org/secret is down")


@pytest.fixture
def events(monkeypatch):
    emitted = []
    monkeypatch.setattr(alerts, "emit", lambda sent: emitted.extend(each.event for each in sent) or True)
    return emitted


@pytest.fixture
def blocks():
    return {"inbox": Inbox(), "broken": Broken()}


@pytest.fixture
def inbox(monkeypatch, events, blocks):
    monkeypatch.setattr(alerts.Block, "load", blocks.get)
    return blocks["inbox"].messages


@pytest.mark.parametrize(
    ("before", "now", "kinds"),
    [
        (None, result("ready"), []),
        (result(ready_in=10), result(ready_in=10), []),
        (result(ready_in=10), result(ready_in=16.9), []),
        (result(ready_in=10), result(ready_in=17), ["date.slipped"]),
        (result(ready_in=10), result(), ["date.slipped"]),
        (result(ready_in=30), result(ready_in=10), []),
        (result(), result(ready_in=90), []),
        (result(ready_in=10), result("ready"), ["verdict.changed"]),
        (result("ready"), result(ready_in=30), ["verdict.changed"]),
    ],
)
def test_what_is_news(config, before, now, kinds):
    assert [item.kind for item in news_of(notice("pay", before, now, ""))] == kinds


def test_a_day_lost_every_night_adds_up_and_is_told_once(config):
    base = srgm.assess(srgm.FailureCounts([1, 2, 3], [9, 8, 7]))
    folder, before, told = Folder(config.store) / "pay", None, []
    for night in range(16):
        when = TODAY + timedelta(night)
        date = DateRange(low=None, median=when + timedelta(10), high=None)
        tonight = base.model_copy(update={"as_of": when, "ready_date": date})
        history.append(folder, history.read_history(folder), tonight, when)
        now = history.estimate(history.summarise(tonight))
        told += [(night, item.sentence) for item in news_of(notice("pay", before, now, "", folder=folder))]
        assert news_of(notice("pay", now, now, "", folder=folder)) == []
        before = now
    assert dict(told) == {
        7: "The likely date slipped from 11 Mar 2026 to 18 Mar 2026.",
        14: "The likely date slipped from 18 Mar 2026 to 25 Mar 2026.",
    }


@given(st.lists(st.floats(100, 106.9), min_size=1))
def test_a_date_that_wavers_within_the_limit_never_slips(dates):
    assert slipped_from(dates, 7) is None
    assert slipped_from([*dates, min(dates) + 7.1], 7) == min(dates)


def test_a_quiet_night_sends_nothing(config, inbox, events):
    announce(config, [notice("pay", result(), result(), "Not ready.")])
    assert (inbox, events) == ([], [])


def test_a_broken_block_stops_neither_the_run_nor_the_next_block(config, inbox, caplog):
    announce(config, [notice("pay", result(), result("ready"), "Ready to release.")])
    body = "pay: Not ready → Ready. Ready to release.\nhttps://reports.example.org/pay/index.html"
    assert inbox == [("Release readiness: news of pay", body)]
    assert "The alert to broken was not sent: OSError" in caplog.text
    assert "secret" not in caplog.text


def test_news_stays_owed_to_the_block_that_missed_it_and_to_no_other(config, inbox, blocks, events):
    (news,) = news_of(failed("pay"))
    outbox.record(Folder(config.store), [news.model_copy(update={"at": TODAY})])
    announce(config, [])
    blocks["broken"] = Inbox()
    for _ in range(2):
        announce(config, [])
    assert blocks["broken"].messages == inbox and events == ["srgm.project.failed"]
    assert [body.partition(" (")[0] for _, body in inbox] == ["pay, on 1 Mar 2026: The run failed"]
    assert (Folder(config.store) / "_alerts").names() == []


def test_what_a_service_refuses_does_not_take_later_news_with_it(config, inbox, blocks):
    class Choosy(Inbox):
        async def notify(self, body, subject=None):
            assert "unwelcome" not in body
            await super().notify(body, subject)

    blocks["broken"] = Choosy()
    announce(config, [failed("unwelcome")])
    announce(config, [failed("pay")])
    assert [body.partition(":")[0] for _, body in blocks["broken"].messages] == ["pay"]
    with outbox.owed(Folder(config.store)) as owed:
        assert [item.project for item in owed] == ["unwelcome"]


def test_events_that_prefect_did_not_take_stay_owed(config, inbox, events, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(alerts, "emit", lambda _: False)
        announce(config, [failed("pay")])
    announce(config, [])
    assert (len(inbox), events) == (1, ["srgm.project.failed"])


def test_a_failure_is_told_though_the_store_cannot_be_written(tmp_path, inbox):
    space = Workspace(tmp_path, 'alerts.blocks = ["inbox"]').add("pay", simulated_rows())
    (tmp_path / "data").write_text("a file in the way")
    alerts.announce(load_config(space.config), [space.run("pay").outcome])
    assert inbox[0][1].startswith("pay: The run failed")


def test_news_is_owed_before_its_result_is_stored_and_is_not_doubled(tmp_path, monkeypatch):
    space = Workspace(tmp_path).add("pay")
    space.run("pay")
    space.write("pay", simulated_rows())
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(publish, "write_latest", lambda *_: sys.exit())
        space.run("pay")
    for _ in range(2):
        with outbox.owed(Folder(tmp_path / "data")) as owed:
            assert [item.kind for item in owed] == ["project.failed", "project.recovered"]
        space.run("pay")


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ('oops\n[alerts]\nblocks = [\n  "a/b",\n]\n[projects.x\nversion = "1', ["a/b"]),
        ('alerts.blocks = "a/b"', ["a/b"]),
        ("alerts = 3", []),
        ('x = """', []),
        ("", []),
    ],
)
def test_the_blocks_are_read_from_a_broken_configuration(tmp_path, text, found):
    (tmp_path / "srgm.toml").write_text(text)
    assert salvaged_blocks(tmp_path) == found


def test_a_failure_is_told_when_it_starts_and_when_it_ends(config, inbox, events):
    announce(config, [failed("pay")])
    announce(config, [failed("pay", before=True)])
    announce(config, [notice("pay", result(), result(), "", failed_before=True)])
    assert [body.splitlines()[0] for _, body in inbox] == [
        "pay: The run failed (ingest). The token has expired.",
        "pay: The run works again.",
    ]
    assert events == ["srgm.project.failed", "srgm.project.failed", "srgm.project.recovered"]


def test_hundreds_of_projects_make_one_short_message(config, inbox, events):
    changed = [notice(f"p{n}", result("ready"), result(), "Not ready.") for n in range(300)]
    announce(config, [*changed, failed("old", before=True), failed("new", message="x" * 9999)])
    ((subject, body),) = inbox
    assert subject == "Release readiness: news of 301 projects"
    assert body.startswith("new: The run failed")
    assert body.endswith("And 291 more.\nStill failing: old.\nhttps://reports.example.org/index.html")
    assert (len(body) < 1000, len(events)) == (True, 302)


def test_tracker_text_cannot_page_a_channel(config, inbox):
    announce(config, [failed("pay", message="Bad row <!channel>\n@everyone")])
    assert "<!channel>" not in inbox[0][1]
    assert "@everyone" not in inbox[0][1]


def test_each_spike_gets_one_message_however_the_verdict_flickers(tmp_path, inbox, events, monkeypatch):
    """Simulated: two spikes three weeks apart. The first is in bursts, which leave and enter the week."""
    ages = [*np.arange(0, 900, 0.5), *[40.5] * 22, *[31.5] * 60, *[10.5] * 60]
    opened = TODAY - pd.to_timedelta(ages, "D")
    settings = 'policy = { failure_rate = "usual", max_open = {} }'
    space = Workspace(tmp_path, '[alerts]\nblocks = ["inbox"]').add("shop", settings=settings)
    monkeypatch.setattr(publish, "status", lambda result, _: status(result, result.as_of))
    verdicts = []
    for ago in (41, 40, 35, 33, 31, 24, 10):
        space.write("shop", pd.DataFrame({"opened_at": opened[opened <= TODAY - timedelta(ago)]}))
        outcome = space.run("shop").outcome
        alerts.announce(load_config(space.config), [outcome])
        verdicts.append(outcome.current.verdict == "ready")
    assert verdicts == [True, False, False, True, False, True, False]
    told = [body.split(",")[0] for _, body in inbox]
    assert told == [f"shop: The last 7 days brought {count} bugs" for count in (36, 74)]
    assert all("Next: Look for a common cause" in body for _, body in inbox)
    assert (events.count("srgm.week.unusual"), events.count("srgm.verdict.changed")) == (2, 5)
    assert not (Folder(tmp_path / "data") / "_alerts").names()
