"""What a page says and draws, against the same figures worked out from the file."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from lxml import html

import srgm
from srgm import report
from srgm.assessment.summary import Summary
from tests.srgm import products
from tests.srgm.campaigns import by_component


class Page:
    def __init__(self, assessment):
        self.tree = html.fromstring(report.project_page(assessment))
        self.text = " ".join(self.tree.xpath("//main//text()[not(ancestor::script)]"))

    def figure(self, label):
        return self.tree.xpath("string(//dt[.=$label]/following-sibling::dd[1])", label=label)

    def number(self, label):
        return float(re.search(r"[\d,.]+", self.figure(label))[0].replace(",", ""))

    def drawn(self, chart, layer):
        """What the tooltips give for each point of a layer, by place."""
        data = json.loads(self.tree.xpath(f"string(//*[@id='chart-{chart}']//script)"))
        return {
            title: float(value.split()[0].replace(",", ""))
            for _, title, rows in data["stops"]
            for at, _, value in rows
            if data["layers"][at][1].startswith(layer)
        }

    def column(self, title, heading):
        (table,) = self.tree.xpath("//*[@aria-label=$title]/table", title=title)
        at = table.xpath("thead//th/text()").index(heading)
        return [int(row[at].text_content().replace(",", "")) for row in table.xpath("tbody/tr")]


def weekdays(days, counts):
    return pd.DataFrame(
        {"Date": pd.bdate_range("2025-03-03", periods=days), "Bugs found": np.resize(counts, days)}
    )


@pytest.mark.parametrize("days", range(36, 41))
def test_a_table_of_weekdays_is_drawn_at_its_rate_whichever_day_it_ends_on(days):
    page = Page(srgm.assess(srgm.read(weekdays(days, [7, 4, 4, 3, 3]))))
    first, *weeks = page.drawn("rate", "Per week").values()
    assert set(weeks) == {21} and first == pytest.approx(21, abs=2)


def test_a_short_table_of_weekdays_is_drawn_by_the_day():
    page = Page(srgm.assess(srgm.read(weekdays(11, [7, 4, 4, 3, 3]))))
    assert list(page.drawn("rate", "Per day").values()) == [7, 4, 4, 3, 3] * 2 + [7]


def test_a_release_with_no_bugs_yet_has_its_rows_read_and_lacks_no_column():
    bugs, days = products.steady([20] * 6)
    log = products.log_of(bugs, 690)
    log = log.replace(table=log.table.assign(state="closed", closed_at=log.table["opened_at"]))
    page = Page(srgm.assess(log, releases=products.releases_on(days | {"1.6": 700})))
    assert (page.number("Rows read"), page.number("Counted as bugs")) == (180, 0)
    assert page.column("Left out", "Rows") == [180]
    assert "closed_at" not in page.text


def test_one_component_s_closed_bugs_do_not_speak_for_the_file():
    times = pd.date_range("2025-01-01", periods=60, tz="UTC")
    rows = {"opened_at": times, "component": ["UI", "API"] * 30, "state": ["closed", "open"] * 30}
    assessment = srgm.assess(srgm.DefectLog(pd.DataFrame(rows).assign(severity="minor")), component="UI")
    assert not re.search("Every .{,20} is closed", Page(assessment).text)


def test_a_chance_that_falls_with_more_testing_has_its_reason():
    weeks = srgm.FailureCounts(range(1, 9), [30, 22, 15, 11, 7, 5, 3, 2], activity={"hours": [40] * 8})
    assessment = srgm.assess(weeks, plan={"hours": [10]})
    assert assessment.effort.plan.ready_chance < assessment.criteria[0].probability
    assert "since to pass, the data must also show it with 80% confidence" in Page(assessment).text


def test_a_budget_with_nothing_to_choose_between_says_so():
    one = by_component().query("Component == 'API'")
    twins = pd.concat([one, one.assign(Component="UI")]).sort_values("Week")
    split = srgm.assess(srgm.read(twins), budget=200).allocation
    assert split.summary.startswith("There is no clear gain from an uneven split of the next 200 hours.")
    assert [share.amount for share in split.shares] == [100, 100]
    assert sum(share.faults for share in split.shares) == pytest.approx(split.faults_if_even, rel=1e-4)


def check_series(path):
    rows, page = pd.read_csv(path), Page(srgm.assess(srgm.read(path)))
    counts = rows["count" if "count" in rows else "failure"]
    assert page.number("Bugs found") == [*page.drawn("faults", "Found").values()][-1] == counts.sum()
    if "count" in rows and len(rows) <= 160:
        rates = counts / np.diff(rows["time"], prepend=0)
        assert [*page.drawn("rate", "Per").values()] == pytest.approx(rates.tolist(), rel=0.05)
    if "effort" in rows:
        another = re.search(r"Another ([\d,.]+) units of effort", page.text)[1]
        assert float(another.replace(",", "")) == pytest.approx(rows["effort"].sum(), rel=0.005)


def check_history(path):
    rows = pd.read_csv(path, usecols=["id", "opened_at", "component"], parse_dates=["opened_at"], dtype=str)
    assessment = srgm.assess(srgm.read(path))
    page, end = Page(assessment), assessment.as_of
    left_out = page.column("Left out", "Rows") if "Left out" in page.text else []
    assert page.number("Rows read") == len(rows) == page.number("Bugs found") + sum(left_out)
    assert [*page.drawn("faults", "Found").values()][-1] == page.number("Bugs found")
    if "By severity" in page.text:
        assert sum(page.column("By severity", "Found")) == page.number("Bugs found")
    if assessment.this_week and not left_out:
        week = rows["opened_at"].between(end - pd.Timedelta(days=7), end, inclusive="right")
        assert [*page.drawn("week", "Came").values()][-1] == week.sum()


def check_product(path):
    cases = pd.read_csv(path.parents[1] / "release_cases.csv", dtype={"version": str})
    cases, listed = cases[cases["product"] == path.name.split(".")[0]], srgm.read_releases(path)
    if cases.empty:
        return
    file, last = path.with_name(path.name.replace(".releases", "")), cases.iloc[-1]
    rows = pd.read_csv(file, parse_dates=["opened_at"])
    assessment = srgm.assess(srgm.read(file, last["shipped_at"]), releases=listed, version=last["version"])
    page = Page(assessment)
    assert page.number("Rows read") == (rows["opened_at"] <= assessment.as_of).sum()
    came = {
        title.split(",")[0].lower(): count for title, count in page.drawn("after-release", "Came").items()
    }
    assert came
    for case in cases[
        cases["version"].isin(came) & (cases["by"] == assessment.after_release.by)
    ].itertuples():
        # The cases match a version by its exact spelling alone.
        assert case.actual <= came[case.version] <= 1.25 * case.actual + 3
    if assessment.after_release.measurable:
        expected = page.number("Bugs to expect in the first 90 days")
        assert re.search(rf"Expect (about {expected:,.0f} bug|no bugs)", Summary(assessment).explanation)
        assert not page.figure("Blockers and criticals among them") or (
            page.number("Blockers and criticals among them") <= expected
        )
    if assessment.serious_open is not None and "By severity" in page.text:
        serious = [it.open for it in assessment.risk.by_severity if it.name in ("blocker", "critical")]
        assert sum(serious) == len(assessment.serious_open)


def check_outages(path):
    rows = pd.read_csv(path, parse_dates=["started_at", "ended_at"])
    assessment = srgm.assess(srgm.read(path), {"availability": {"over": "30d", "at_least": 0.99}})
    minutes = pd.date_range(end=assessment.as_of, periods=30 * 1440, freq="min") - pd.Timedelta("30s")
    begun, over = (pd.DatetimeIndex(rows[it]).sort_values().searchsorted(minutes) for it in rows.columns[:2])
    page = Page(assessment)
    assert page.figure("Error budget") == "7.2 hours"
    assert page.number("Budget spent") == pytest.approx(
        (begun > over).sum() / 60 / 7.2 * 100, rel=0.05, abs=1
    )


def check_export(path):
    known = json.loads(path.with_name("expected.json").read_text("utf-8"))[path.name]
    try:
        data = srgm.read(path)
    except srgm.InputError:
        return  # Which files are refused is tested with the readers.
    if isinstance(data, srgm.DefectLog) and "ambiguous_reason" not in known:
        assert Page(srgm.assess(data)).number("Bug reports") == known["defects"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "check"),
    [
        ("series/*.csv", check_series),
        ("campaigns/*.csv", check_series),
        ("histories/*.csv", check_history),
        ("releases/*.releases.csv", check_product),
        ("outages/*.csv", check_outages),
        ("exports/*-*", check_export),
    ],
)
def test_each_page_of_the_reference_data_agrees_with_its_file(reference_data, pattern, check, subtests):
    paths = [path for path in sorted(reference_data.glob(pattern)) if path.stem != "index"]
    assert len(paths) > 10
    for path in paths:
        with subtests.test(path.name):
            check(path)
