"""What is drawn, where, and how large a page may grow."""

import re
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgm
from srgm import report
from srgm.cards.axes import DAY, Axis
from srgm.cards.charts import Chart, Layer, Mark
from srgm.report.svg import Drawing
from srgm.topics.data import QuarantinedRow
from srgm.topics.growth import Timeline
from srgm.topics.risk import OpenDefect
from srgm.topics.run import EarlierRelease, RunContext
from tests.srgm.report import projects
from tests.srgm.report.projects import AS_OF, chart_of

PLAIN = Axis("", "{:g}".format)


def drawing(*layers, **options):
    return Drawing(Chart("key", "Title", "Reading.", PLAIN, PLAIN, layers, **options))


def paths(drawn):
    return re.findall(r'<path class="(\w+) \w+" d="([^"]+)"', drawn.svg())


def test_points_fall_where_their_values_say_and_a_missing_one_breaks_the_line():
    drawn = drawing(Layer("line", "a", [10, 20, 30, 40, 50], [0, 25, None, 50, 100]))
    assert paths(drawn) == [("line", "M0.0,1000 250.0,750M750.0,500 1000.0,0")]
    assert [(stop.x, stop.title, stop.rows[0][2]) for stop in drawn.stops()][1:3] == [
        (25, "20", "25"),
        (75, "40", "50"),
    ]


def test_an_unbounded_range_fills_the_plot_and_says_so():
    drawn = drawing(Layer("fan", "a", [0, 1], [5, 10], low=[5, 5], high=[5, None]))
    assert paths(drawn)[0] == ("fan", "M0.0,500 1000.0,0 1000.0,500 0.0,500Z")
    assert [stop.rows[0][2] for stop in drawn.stops()] == ["5", "10 (5 to no limit)"]


def test_a_far_upper_bound_does_not_flatten_the_data():
    chart = Chart(
        "key", "", "", PLAIN, PLAIN, [Layer("fan", "a", [0, 1], [10, 20], low=[0, 0], high=[10, 1e6])]
    )
    assert chart.y_extent() == (0, 35)


def test_a_moment_beyond_the_chart_gets_no_flag():
    svg = drawing(Layer("line", "a", [0, 10], [0, 1]), moments=[Mark("near", 5), Mark("far", 50)]).svg()
    assert ("near" in svg, "far" in svg) == (True, False)


@given(st.lists(st.integers(0, 50), min_size=1, max_size=30), st.integers(1, 40))
def test_merged_bars_keep_their_area(heights, repeats):
    heights = heights * repeats
    edges = [index**1.5 for index in range(len(heights) + 1)]
    bars = Layer("bars", "a", edges[1:], heights, left=edges[:-1])

    def area(layer):
        return sum(y * (x - left) for left, x, y in zip(layer.left, layer.x, layer.y, strict=True))

    assert len(bars.thinned().x) <= 200
    assert area(bars.thinned()) == pytest.approx(area(bars))


@given(st.floats(-5, 5), st.floats(1, 10), st.integers(-7, 14))
def test_number_ticks_are_few_distinct_and_hold_the_extent(start, length, power):
    low, high = start * 10.0**power, (start + length) * 10.0**power
    bottom, top = PLAIN.widened(low, high)
    labels = [label for _, label in PLAIN.ticks(bottom, top)]
    assert bottom - low <= 1e-5 * (high - low) >= high - top
    assert 2 <= len(set(labels)) == len(labels) <= 7


@given(st.floats(0, 2e9), st.floats(-2, 4.5), st.sampled_from(["UTC", "Pacific/Auckland", "America/Havana"]))
def test_date_ticks_are_few_and_in_order(start, log_days, zone):
    end = start + DAY * 10**log_days
    places = [place for place, _ in Axis("", str, ZoneInfo(zone)).ticks(start, end)]
    assert 1 <= len(places) <= 6
    assert all(early <= late for early, late in pairwise([start, *places, end]))


def test_tick_labels():
    def labels(axis, low, high):
        return [label for _, label in axis.ticks(low, high)]

    tokyo = Axis("", str, ZoneInfo("Asia/Tokyo"))
    new_year = datetime(2024, 12, 31, 15, tzinfo=UTC).timestamp()
    assert tokyo.ticks(new_year, new_year + 200 * DAY)[0] == (new_year, "Jan 2025")
    assert labels(Axis("", str, percent=True), 0.999, 1)[:2] == ["99.90%", "99.92%"]
    assert labels(Axis("", str, whole=True), 0, 2) == ["0", "1", "2"]
    assert labels(PLAIN, 0, 4e4) == ["0", "10k", "20k", "30k", "40k"]


def test_a_young_log_has_its_rate_per_day():
    assessment = projects.too_early()
    chart = chart_of("rate", assessment)
    assert chart.y.title == "New bugs per day"
    assert chart.layers[0].y[1:] == pytest.approx(assessment.timeline.counts[1:])
    assert chart.reading == "There are too few bugs to tell a trend."


def test_a_new_wave_is_marked_and_dated():
    trend = projects.bare().trend.model_copy(update={"change_points": [AS_OF - timedelta(days=32)]})
    chart = chart_of("rate", projects.bare().model_copy(update={"trend": trend}))
    assert "began around 1 May 2025" in chart.reading
    assert Drawing(chart).svg().count('class="event"') == 1


def test_earlier_releases_are_compared_at_the_same_age():
    releases = [
        EarlierRelease(name="1.0", ages=[0, 200, 300], found=[0, 10, 30]),
        EarlierRelease(name="short", ages=[0, 100], found=[0, 5]),
    ]
    chart = chart_of(
        "releases", projects.series().model_copy(update={"run": RunContext(earlier_releases=releases)})
    )
    assert (
        chart.reading == "After 250 time units this release has 26 bugs, against 20 in 1.0 at the same age."
    )


def test_the_history_says_how_the_estimate_and_the_date_moved():
    assert chart_of("history", projects.not_ready()).reading.endswith("went from about 110 to about 50.")
    assert chart_of("ready-date", projects.not_ready()).reading.endswith(
        "slipped from 17 Jul 2025 to 1 Aug 2025."
    )


def test_a_missed_forecast_has_its_own_shape():
    record = projects.bare().track_record
    missed = record.forecasts[0].model_copy(update={"actual": 999, "inside": False})
    record = record.model_copy(update={"forecasts": [missed, *record.forecasts[1:]]})
    crosses = chart_of("track-record", projects.bare().model_copy(update={"track_record": record})).layers[-1]
    assert (crosses.shape, crosses.y[0]) == ("crosses", 999)


@pytest.mark.parametrize(("gap", "decision"), [(30, "accept"), (1, "reject")])
def test_the_demonstration_path_ends_on_the_side_of_its_decision(gap, decision):
    assessment = srgm.assess(
        srgm.FailureTimes([gap * n for n in range(1, 9)]), {"demonstration": {"mtbf": 10}}
    )
    path, accept, reject = chart_of("demonstration", assessment).layers

    def boundary(line):
        return line.y[0] + (line.y[1] - line.y[0]) * (path.x[-1] - line.x[0]) / (line.x[1] - line.x[0])

    assert assessment.demonstration.decision == decision
    assert (path.x[-1], path.y[-1]) == (pytest.approx(8 * gap), 8)
    assert (boundary(accept) >= 8, boundary(reject) <= 8) == (decision == "accept", decision == "reject")


@pytest.mark.slow
@settings(max_examples=20)
@given(st.lists(st.sampled_from([0, 0, 1, 3, 5000]), max_size=9), st.sampled_from([1e-7, 1, 1e9]))
def test_any_series_in_any_unit_gives_a_page_of_real_numbers(counts, unit):
    series = srgm.FailureCounts([unit * (1 + index) for index in range(len(counts))], counts)
    page = report.project_page(srgm.assess(series))
    assert re.findall(r"\b(?:nan|inf|None)\b", page) == []
    assert ('id="chart-faults"' in page) == bool(counts)


def test_a_page_stays_small_however_much_it_is_given():
    base, many, long = projects.not_ready(), 3000, "<" * 5000
    risk = {
        "by_component": [base.risk.by_component[0].model_copy(update={"name": long})] * many,
        "open_blockers": [
            OpenDefect(id=long, title=long, url="http://a/" + "&" * 990, severity="blocker", opened_at=AS_OF)
        ]
        * many,
    }
    data = {
        "notes": [long] * many,
        "left_out": {f"{number}{long}": 1 for number in range(many)},
        "quarantined_rows": [QuarantinedRow(id=long, reason=long)] * many,
    }
    run = {
        "history": base.run.history * many,
        "contracts": base.run.contracts * many,
        "earlier_releases": [EarlierRelease(name=long, ages=[0, 9999], found=[0, 9999])] * many,
    }
    edges = [AS_OF - timedelta(hours=hour) for hour in range(many, -1, -1)]
    parts = {"risk": risk, "data": data, "run": run}
    update = {name: getattr(base, name).model_copy(update=part) for name, part in parts.items()}
    update["timeline"] = Timeline(edges=edges, counts=[1] * many, rates=[168] * many)
    assert len(report.project_page(base.model_copy(update=update)).encode()) < 1_500_000


def test_the_same_assessment_gives_the_same_page_after_a_trip_through_json():
    copy = srgm.Assessment.model_validate_json(report.json_text(projects.service()))
    assert report.project_page(copy) == report.project_page(projects.service())


def test_the_release_charts_show_what_the_assessment_holds():
    after = projects.shipping().after_release
    forecasts, *outcomes = chart_of("after-release", projects.shipping()).layers
    assert forecasts.y[-1] == after.median and len(forecasts.y) == len(after.record) + 1
    came = sorted(point for layer in outcomes for point in zip(layer.x, layer.y, strict=True))
    assert came == list(enumerate(each.actual for each in after.record))
    this, fan, *earlier = chart_of("releases", projects.shipping()).layers
    assert (fan.x[0], fan.x[-1]) == (0, 90) and fan.y[-1] == this.y[-1] + after.median
    closed = next(each for each in after.record if each.version == earlier[0].label)
    assert earlier[0].y[-1] - earlier[0].y[earlier[0].x.index(0)] == closed.actual
