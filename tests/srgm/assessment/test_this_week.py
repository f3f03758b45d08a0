"""The last seven days of a product with no releases. Every log here is simulated."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import nbinom

import srgm
from srgm import report
from srgm.assessment.model import outline
from srgm.assessment.portfolio import PortfolioRow
from srgm.assessment.summary import Summary
from srgm.forecasting.week import next_week, weekly_counts

END = datetime(2026, 3, 1, tzinfo=UTC)
USUAL = {"failure_rate": "usual", "max_open": {}}


def bugs(extra=0, weeks=120, rate=14, within=7):
    """So many a week, evenly, and some more in Search in the last days."""
    ages = np.append(np.arange(weeks * rate) * 7 / rate + 0.01, np.linspace(0.1, within - 0.1, extra))
    components = [("Cart", "Search", "Login")[n % 3] for n in range(weeks * rate)] + ["Search"] * extra
    ids = [f"B-{n}" for n in range(weeks * rate)] + [f"S-{n}" for n in range(extra)]
    opened = (END - pd.to_timedelta(ages, "D")).round("s")
    return pd.DataFrame({"id": ids, "opened_at": opened, "component": components})


def assess(rows, policy=USUAL, after=0, **settings):
    return srgm.assess(srgm.DefectLog(rows, END + timedelta(after)), policy, **settings)


def test_the_range_is_a_negative_binomial_around_the_recent_mean():
    size = 1 / (0.1 * 50 / 76 + 0.01)
    assert (
        next_week(np.full(26, 20.0)).tolist()
        == nbinom.ppf([0.05, 0.5, 0.95], size, size / (size + 20)).tolist()
    )
    assert next_week(np.zeros(26))[-1] == 2


def test_one_flood_does_not_hide_the_next_spike():
    assert next_week(np.array([10.0] * 24 + [900, 10]))[-1] < 35


@given(st.lists(st.floats(0, 400), max_size=80), st.integers(1, 30))
def test_each_bug_is_in_the_week_of_its_age(ages, weeks):
    counts = [sum(7 * week <= age < 7 * week + 7 for age in ages) for week in range(weeks)]
    assert weekly_counts(np.array(ages), weeks).tolist() == counts[::-1]


def test_a_usual_week_is_ready_and_nothing_is_asked_of_the_faults_that_remain():
    result = assess(bugs())
    week = result.model_dump()["this_week"]
    assert (week["count"], week["unusual"]) == (14, False) and week["low"] < 14 < week["high"]
    assert result.verdict == "ready" and [it.name for it in result.criteria] == ["failure_rate"]
    assert not result.cautions and not any("testing" in step.text for step in result.next_steps)
    assert [it.name for it in assess(bugs(), USUAL | {"max_remaining": 5}).criteria] == [
        "failure_rate",
        "remaining",
    ]


def test_a_spike_leads_the_page_with_its_component_and_its_reports():
    calm, result = assess(bugs()).this_week, assess(bugs(34))
    week, step = result.this_week, result.next_steps[0]
    assert (week.count, week.unusual, week.low, week.high) == (48, True, calm.low, calm.high)
    assert result.headline == "Not ready: this week brought more bugs than usual."
    assert [(it.name, it.count) for it in week.components] == [("Search", 39)]
    assert len(step.ids) == 39 and {f"S-{n}" for n in range(34)} < set(step.ids) and "in Search" in step.text
    assert Summary(result).explanation == week.summary == PortfolioRow.of("shop", result).alarm
    assert outline(result).shown[0].title == "This week" and week.summary in report.project_page(result)


def test_a_rise_in_every_component_names_none():
    rows = bugs(34).assign(component=lambda rows: [("Cart", "Search", "Login")[n % 3] for n in rows.index])
    result = assess(rows)
    assert not result.this_week.components and len(result.next_steps[0].ids) == 48


@pytest.mark.parametrize(
    ("extra", "limit", "verdict"),
    [
        (0, {"at_most": 25, "per": "7d"}, "ready"),
        (34, {"at_most": 25, "per": "7d"}, "not_ready"),
        (34, {"at_most": 200, "per": "30d"}, "not_ready"),
        (34, {"at_most": 48, "per": "7d"}, "ready"),
    ],
)
def test_an_unusual_week_fails_any_limit_that_it_breaks(extra, limit, verdict):
    result = assess(bugs(extra, weeks=300), USUAL | {"failure_rate": limit, "max_remaining": "off"})
    assert result.verdict == verdict and result.ready_date is None
    assert result.trend.direction == ("rising" if extra else "steady")


def test_a_whole_product_leads_with_its_week_under_the_default_policy_too():
    result = assess(bugs(), {"max_open": {}})
    assert result.verdict == "not_ready" and "--failure-rate usual" in result.next_steps[0].text
    assert Summary(result).figures[0][:2] == ("Bugs, last 7 days", "14")


@pytest.mark.parametrize(("days", "verdict"), [(5, "ready"), (10, "too_early"), (400, "too_early")])
def test_a_tracker_that_people_have_left_has_no_good_week(days, verdict):
    assert assess(bugs(), after=days).verdict == verdict


@pytest.mark.parametrize("data", [srgm.DefectLog(bugs(weeks=25)), srgm.FailureCounts(range(1, 61), [9] * 60)])
def test_usual_needs_half_a_year_of_a_log(data):
    result = srgm.assess(data, USUAL)
    assert result.this_week is None and result.verdict == "too_early"
    assert "half a year" in result.next_steps[0].text


def test_only_the_severities_of_the_policy_count():
    rows = bugs(34).assign(severity=lambda rows: np.where(rows["id"].str[0] == "S", "minor", "critical"))
    assert assess(rows, USUAL | {"severities": ["critical"]}).this_week.count == 14


def test_a_number_alone_is_refused():
    with pytest.raises(srgm.InputError, match='"usual", or a table such as'):
        assess(bugs(), {"failure_rate": 25})
