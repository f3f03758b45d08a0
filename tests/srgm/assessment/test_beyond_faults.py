import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgm
from srgm.cards.phrases import ClockWords, aside
from srgm.dependability import Downtime, Execution
from srgm.words import uptime
from tests.srgm.assessment.logs import HORIZONS, log_of, service_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SECTIONS = ["availability", "fixes", "backlog", "what_ifs"]
POLICY = {"availability": {"over": "30d", "at_least": 0.99}, "max_open": {"blocker": 0, "total": 3}}
DOWNTIMES = [None, Downtime(outages={"labels": ["outage"]}), Downtime(mean_time_to_restore=1, outage_share=1)]
EXECUTION = Execution(shares={"other": 1}, what_ifs={"same": {"other": 1}})
DEGENERATE = {
    "no rows": srgm.DefectLog(pd.DataFrame({"opened_at": []})),
    "no time": log_of([0, 0, 0], [0, 0, 0], end=0, downtime=1.0, labels="outage", reopened=0),
    "all open": log_of([1, 2, 3], [np.nan] * 3, labels="outage", reopened=1),
    "closed at once": log_of([1, 2, 3], [1, 2, 3], labels="outage", downtime=0.0),
    "all at the end": log_of([100] * 3, [100] * 3, downtime=2.0),
    "always down": log_of([0, 40], [40, 100], labels="outage", downtime=[960, 1440]),
    "only duplicates": log_of([1, 2], [3, 4], excluded_as="duplicate"),
    "absurd values": log_of([1, 2, 3, 4], downtime=[-1, np.inf, 1e-9, 1e12], reopened=[-1, 10**9, 0, 0]),
    "times": srgm.FailureTimes([0, 0, 0], 5),
    "no failures": srgm.FailureTimes([], 5),
    "counts": srgm.FailureCounts([1, 2], [4, 0]),
}


def assert_coherent(service):
    for name in SECTIONS:
        section = getattr(service, name)
        assert (section is None) == (name in service.missing)
        assert section is None or not {"nan", "inf"} & set(section.summary.split())
    for chances in (service.open_chances, service.availability_chances):
        assert chances is None or (
            chances.shape == HORIZONS.shape and ((chances >= 0) & (chances <= 1)).all()
        )
    assert service.open_chances is None or service.open_chances[0] in (0, 1)


@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_data_gives_each_section_or_says_what_is_missing(name):
    for downtime in DOWNTIMES:
        options = {"downtime": downtime, "execution": EXECUTION, "fix_chance": downtime and 0.9}
        assert_coherent(service_of(DEGENERATE[name], POLICY, **options))
    assert_coherent(service_of(DEGENERATE[name], POLICY, forecast=False, fix_chance=1, downtime=DOWNTIMES[2]))


rows = st.tuples(
    st.floats(0, 100),
    st.floats(0, 200),
    st.sampled_from(["blocker", "minor", "unknown"]),
    st.sampled_from([np.nan, 0, 0.001, 2, 300]),
    st.integers(0, 2),
)


@settings(max_examples=15)
@given(st.lists(rows, min_size=1, max_size=15), st.sampled_from(DOWNTIMES))
def test_any_log_gives_a_coherent_answer(table, downtime):
    opened, days, severity, hours, reopened = map(list, zip(*table, strict=True))
    columns = {"severity": severity, "component": severity, "downtime": hours, "reopened": reopened}
    log = log_of(opened, np.add(opened, days), labels="outage", **columns)
    assert_coherent(service_of(log, POLICY, downtime=downtime, execution=EXECUTION))


def test_an_assessment_has_all_four_and_is_the_same_each_time():
    random = np.random.default_rng(0)
    opened = np.sort(random.exponential(60, 150))
    log = log_of(
        opened,
        opened + random.exponential(15, 150),
        end=200,
        downtime=np.where(random.random(150) < 0.3, random.exponential(1, 150), 0),
        reopened=random.poisson(0.1, 150),
        component=random.choice(["api", "ui"], 150),
    )
    execution = Execution(shares={"api": 0.2, "ui": 0.8}, what_ifs={"less api": {"api": 0.1, "ui": 0.9}})
    first, second = (srgm.assess(log, POLICY, execution=execution) for _ in range(2))
    assert first == second
    assert first.missing == {}
    assert first.what_ifs.today.reliability == pytest.approx(first.reliability.operational, rel=1e-5)
    assert next(each for each in first.criteria if each.name == "availability").passed


@pytest.mark.parametrize(
    ("share", "digits", "text"),
    [(0.99899, 1, "99.8%"), (0.999, 1, "99.9%"), (0.999987, 2, "99.9987%"), (0.5, 2, "50%"), (1, 2, "100%")],
)
def test_uptime_is_never_rounded_up(share, digits, text):
    assert uptime(share, digits) == text


def test_ranges_read_plainly():
    assert aside("1 hour", "3 hours") == " (likely 1 to 3 hours)"
    assert aside("40 minutes", "3 hours") == " (likely 40 minutes to 3 hours)"
    assert aside("2", "2") == ""
    assert ClockWords(dated=True).rough_span(1.2 / 24) == "1 hour"
