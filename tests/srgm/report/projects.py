"""Real assessments of simulated projects, one of each kind that a reader may meet."""

from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pandas as pd

import srgm
from srgm.assessment.model import outline
from srgm.examples import simulated_log
from srgm.examples.demo import NTDS_GAPS
from srgm.examples.simulated import simulated_days, simulated_outages, simulated_product
from srgm.judging.steps import NextStep
from srgm.options import Execution
from srgm.topics.run import ContractCheck, EarlierRelease, Failure, PastEstimate, RunContext
from srgm.values import Range
from tests.srgm.campaigns import by_component, by_team

AS_OF = datetime(2025, 6, 2, 6, tzinfo=UTC)
FAILURE = Failure(
    at=AS_OF + timedelta(days=1), stage="ingest", message="The tracker refused the token (401)."
)
HOSTILE = [
    "</script><b>x</b>",
    "a|b",
    "[x](y)",
    "=1+1",
    '"><img src=x onerror=alert(1)>',
    "[red]$x^2$ *y* &lt;z",
]
ADDRESSES = [
    "https://example.org/a_(b)|c?d=1&copy;",
    "http://example.org/2",
    "javascript:alert(1)",
    "data:text/html,x",
    "//example.org",
    "file:///x",
]


def chart_of(key, assessment):
    return outline(assessment).charts[key]


def _assess(table, policy=None, **settings):
    return srgm.assess(srgm.read(table, AS_OF), policy, **settings)


def _table(*shape, **options):
    return simulated_log(*shape, end=AS_OF, **options)


@cache
def ready():
    return _assess(_table(260, 420, 50, seed=1), project="checkout", version="1.0")


@cache
def not_ready():
    table = _table(330, 150, 62, seed=2)
    blockers = table.index[-40::20]
    table.loc[blockers, ["severity", "closed_at", "resolution"]] = ["Blocker", None, None]
    table["url"] = "https://tracker.example.org/" + table["id"]
    table.loc[5, "opened_at"] = None
    policy = {
        "failure_rate": {"at_most": 3, "per": "7d"},
        "costs": {"fix_in_test": 200, "fix_in_field": 1500, "per_day": 250},
    }
    assessment = _assess(table, policy, project="payments", target_date=AS_OF + timedelta(days=90))
    history = [
        PastEstimate(
            as_of=AS_OF - timedelta(days=7 * weeks),
            verdict="not_ready",
            found=assessment.remaining.found - 8 * weeks,
            remaining=Range(low=20 + 4 * weeks, median=50 + 12 * weeks, high=None if weeks > 3 else 200),
            ready_date=AS_OF + timedelta(days=60 - 3 * weeks),
        )
        for weeks in range(5, -1, -1)
    ]
    run = RunContext(
        contracts=[
            ContractCheck(suite="defects", rule="Every id is unique", level="row", passed=True),
            ContractCheck(suite="defects", rule="Has an opening time", level="row", passed=False, bad_rows=1),
        ],
        history=history,
        changes=["8 new bugs were found.", "The likely date slipped by 3 days."],
        earlier_releases=[EarlierRelease(name="0.9", ages=[0, 100, 200, 400], found=[0, 180, 230, 240])],
    )
    return assessment.model_copy(update={"run": run})


@cache
def service():
    shares = {"api": 0.35, "storage": 0.15, "web": 0.25, "billing": 0.05, "search": 0.2}
    cached = {**shares, "api": 0.45, "storage": 0.05}
    policy = {
        "availability": {"over": "30d", "at_least": 0.995},
        "reliability": {"over": "1d", "at_least": 0.8},
        "demonstration": {"mtbf": "2d", "last": "45d"},
    }
    execution = Execution(column="component", shares=shares, what_ifs={"Add a cache": cached})
    return _assess(
        _table(420, 300, 105, seed=3, outages=True), policy, project="storage", execution=execution
    )


@cache
def no_growth():
    return _assess(_table(240, 270, None, seed=4), project="mobile")


@cache
def too_early():
    return _assess(_table(4, 9, None, seed=5), project="search")


@cache
def bare():
    return _assess(_table(260, 200, 60, seed=6)[["opened_at"]])


@cache
def series():
    return srgm.assess(srgm.FailureTimes(np.cumsum(NTDS_GAPS)), project="ntds")


@cache
def campaign():
    """A table with everything: effort, a plan, components with hostile names, and a named model."""
    policy = {
        "model": "gompertz",
        "reliability": {"over": "7d", "at_least": 0.5},
        "costs": {"fix_in_test": 200, "fix_in_field": 1500, "per_day": 100},
    }
    table = by_component().replace({"UI": HOSTILE[0], "API": HOSTILE[1]})
    return srgm.assess(srgm.read(table), policy, project="campaign", plan={"effort": [80, 80]}, budget=200)


@cache
def empty():
    return srgm.assess(srgm.FailureTimes([]), project="empty")


def failed():
    return ready().model_copy(update={"run": RunContext(failure=FAILURE)})


@cache
def hostile():
    """Every hostile text as a title and as a component. Only the first two defects have web addresses."""
    table = _table(120, 200, 60, seed=7)
    table["component"] = pd.Series(HOSTILE * len(table))
    last = table.index[-len(HOSTILE) :]
    table.loc[last, ["severity", "closed_at", "resolution"]] = ["Blocker", None, None]
    table.loc[last, "title"] = HOSTILE
    assessment = _assess(table, project=HOSTILE[0])
    blockers = [defect for defect in assessment.risk.open_blockers if defect.title in HOSTILE]
    blockers = [
        defect.model_copy(update={"url": url}) for defect, url in zip(blockers, ADDRESSES, strict=True)
    ]
    releases = [EarlierRelease(name=name, ages=[0, 500], found=[0, 100]) for name in HOSTILE[:5]]
    return assessment.model_copy(
        update={
            "risk": assessment.risk.model_copy(update={"open_blockers": blockers}),
            "next_steps": [
                *(NextStep(kind="fix", text=it.title, ids=[it.title], reports=[it]) for it in blockers),
            ],
            "run": RunContext(earlier_releases=releases, changes=HOSTILE),
        }
    )


@cache
def shipping():
    bugs, releases = simulated_product(14, AS_OF, seed=4)
    return _assess(bugs, project="app", releases=srgm.read_releases(releases))


@cache
def daily_table():
    return srgm.assess(srgm.read(simulated_days(30, 10, AS_OF, seed=1)), project="firmware")


@cache
def teams():
    return srgm.assess(srgm.read(by_team()), project="release-12", by="Team", budget=300)


@cache
def outages(down_for=None):
    table = simulated_outages(400, AS_OF)
    if down_for:
        table.loc[len(table), "started_at"] = (AS_OF - down_for).isoformat()
    return _assess(table, {"availability": {"over": "30d", "at_least": 0.995}}, project="website")


@cache
def hostile_releases():
    bugs, releases = simulated_product(7, AS_OF, seed=1)
    names = dict(zip(releases["version"], [*HOSTILE[:5], "<i>5</i>", "<b>x</b>"], strict=True))
    renamed = [table.assign(version=table["version"].map(names)) for table in (bugs, releases)]
    return _assess(renamed[0], releases=srgm.read_releases(renamed[1]))


EVERY = [
    shipping,
    daily_table,
    hostile_releases,
    ready,
    not_ready,
    service,
    no_growth,
    too_early,
    bare,
    series,
    campaign,
    empty,
    failed,
    hostile,
]
