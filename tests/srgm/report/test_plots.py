"""`.plot()` and the notebook displays."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, pyplot
from matplotlib.figure import Figure

import srgm
from srgm.examples.demo import NTDS_GAPS
from srgm.examples.simulated import simulated_outages, simulated_product
from tests.srgm.report import projects
from tests.srgm.report.projects import AS_OF, HOSTILE

NTDS = srgm.FailureTimes(np.cumsum(NTDS_GAPS))


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_fit_draws_the_failures_and_its_curve(ax):
    found, curve = srgm.fit(NTDS, "exponential").plot(ax).lines
    assert (found.get_xdata()[-1], found.get_ydata()[-1]) == (250, 26)
    # The published estimates for these data.
    assert curve.get_ydata() == pytest.approx(
        33.99 * -np.expm1(-0.00579 * np.array(curve.get_xdata())), rel=1e-3
    )


def test_a_model_with_no_curve_draws_its_fitted_values(ax):
    _, expected = srgm.fit(NTDS, "jelinski_moranda").plot(ax).lines
    # At the maximum of the likelihood, the faults expected by the end are the faults seen.
    assert expected.get_ydata()[-1] == pytest.approx(26, rel=1e-4)


def test_a_forecast_draws_its_median(ax):
    forecast = srgm.forecast(srgm.FailureCounts(range(1, 9), [20, 15, 12, 9, 7, 5, 4, 3]))
    _, median = forecast.plot(ax).lines
    assert (median.get_xdata()[-1], median.get_ydata()[-1]) == (12, 75 + forecast.quantiles(4, [0.5])[0])


def test_an_assessment_draws_on_a_new_figure_with_real_dates():
    pyplot.switch_backend("agg")
    ax = projects.bare().plot()
    pyplot.close(ax.figure)
    assert abs(dates.num2date(ax.lines[0].get_xdata()[-1]) - AS_OF).total_seconds() < 1
    assert ax.lines[0].get_ydata()[-1] == projects.bare().remaining.found


@pytest.mark.parametrize(
    ("chart", "title"),
    [
        ("rate", "How fast"),
        ("reliability", "Reliability"),
        ("track-record", "Past"),
        ("ready-date", "The likely"),
    ],
)
def test_any_chart_of_the_page_can_be_drawn(ax, chart, title):
    assert projects.not_ready().plot(ax, chart=chart).get_title("left").startswith(title)


def test_names_stay_text_in_a_legend(ax):
    projects.hostile().plot(ax, chart="releases")
    labels = ax.get_legend().get_texts()
    assert {label.get_text() for label in labels} == {"This release", *HOSTILE[:5]}
    assert not any(label.get_parse_math() for label in labels)
    ax.figure.savefig(io.BytesIO())


def test_a_chart_that_does_not_apply_names_those_that_do(ax):
    with pytest.raises(srgm.InputError, match=r"no chart called 'cost'\. Choose from: faults, rate"):
        projects.bare().plot(ax, chart="cost")


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"prefect-srgm\[plot\]"):
        srgm.fit(NTDS, "exponential").plot()


@pytest.mark.parametrize(
    "data", [NTDS, srgm.FailureTimes([]), srgm.FailureCounts([1, 2, 3, 4], [1, 3, 9, 27])]
)
def test_a_notebook_shows_every_fit_whatever_its_status(data):
    for name, fit in srgm.fit_suite(data).items():
        html = fit._repr_html_()
        assert f"<strong>{name}: {fit.status.replace('_', ' ')}</strong>" in html
        assert not {"nan", "inf"} & set(html.replace(">", " ").replace("<", " ").split())


def test_a_notebook_shows_the_figures():
    assert ">33.9935<" in srgm.fit(NTDS, "exponential")._repr_html_()
    assert "Not yet found" in srgm.forecast(NTDS)._repr_html_()


def test_an_outage_log_plots_its_downtime():
    assert projects.outages().plot().get_title("left") == "Downtime, month by month"


def test_a_release_forecast_draws_what_came_and_then_its_median(ax):
    bugs, releases = simulated_product(14, AS_OF, seed=4)
    log, listed = srgm.read(bugs, AS_OF), srgm.read_releases(releases)
    forecast = srgm.forecast_release(log, listed, releases["version"].iloc[-2])
    came, median = forecast.plot(ax).lines[:2]
    assert 0 < came.get_ydata()[-1] == forecast.seen(forecast.age) == median.get_ydata()[0]
    assert median.get_ydata()[-1] == forecast.quantiles(median.get_xdata()[-1], 0.5)
    assert ax.get_xlabel() and ax.get_ylabel() and "Bugs to expect" in forecast._repr_html_()


def test_a_downtime_forecast_draws_the_hours_down_and_those_to_come(ax):
    starts = pd.date_range("2025-01-06", periods=20, freq="7D")
    log = srgm.OutageLog(pd.DataFrame({"started_at": starts, "ended_at": starts + pd.Timedelta("1h")}))
    down, median = srgm.forecast_downtime(log).plot(ax).lines[:2]
    assert down.get_ydata()[-1] == pytest.approx(20)
    assert median.get_ydata()[-1] - 20 == pytest.approx(90 / 7, rel=0.2)


def test_several_horizons_give_a_row_each():
    bugs, releases = simulated_product(14, AS_OF, seed=4)
    log, outages = srgm.read(bugs, AS_OF), srgm.read(simulated_outages(400, AS_OF))
    release = srgm.forecast_release(log, srgm.read_releases(releases))
    for forecast in (srgm.forecast(log), release, srgm.forecast_downtime(outages)):
        rows = forecast.quantiles([7, "4w", 90], [0.5, 0.9])
        assert rows.tolist() == [forecast.quantiles(days, [0.5, 0.9]).tolist() for days in (7, 28, 90)]
        assert (np.diff(rows[:, 1]) > 0).all()
