"""What a notebook shows for a fit, a forecast or an assessment."""

from __future__ import annotations

from srgm.assessment import Assessment
from srgm.forecasting import Forecast
from srgm.models import Fit
from srgm.report.as_html import project_page
from srgm.report.cards import Figure
from srgm.report.results import describe
from srgm.report.summary import Summary
from srgm.report.templating import fill, page


def notebook_html(result: Fit | Forecast | Assessment) -> str:
    """A plain table, which every viewer shows, over a frame that keeps our style out of the notebook's."""
    if isinstance(result, Assessment):
        summary = Summary(result)
        title, framed, height = f"{summary.title}: {result.headline}", project_page(result), 720
        figures = [
            *(Figure("Warning", notice.title, notice.text) for notice in summary.notices),
            Figure("Data up to", summary.as_of_words, summary.understood),
            *summary.figures,
        ]
    else:
        chart, figures = describe(result)
        title, framed, height = (
            chart.title,
            page("chart.html", ["project", "chart"], ["chart"], chart=chart),
            400,
        )
    return fill("notebook.html", title=title, figures=figures, framed=framed, height=height)
