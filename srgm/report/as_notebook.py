"""What a notebook shows."""

from srgm.assessment.model import Assessment
from srgm.assessment.summary import Summary
from srgm.cards.panels import Figure
from srgm.report.as_html import fill, page, project_page
from srgm.report.results import Result, describe


def notebook_html(result: Result | Assessment) -> str:
    """A plain table, which every viewer shows, over a frame that keeps our style out of the notebook's."""
    if not isinstance(result, Assessment):
        chart, figures = describe(result)
        framed = page("chart.html", ["project", "chart"], ["chart"], chart=chart)
        return fill("notebook.html", title=chart.title, figures=figures, framed=framed, height=400)
    summary = Summary(result)
    figures = [Figure("Warning", notice.title, notice.text) for notice in summary.notices]
    figures += [Figure("Next step", "", step.line) for step in summary.steps]
    figures += [Figure("Data up to", summary.as_of_words, summary.understood), *summary.figures]
    title = f"{summary.title}: {result.headline}"
    return fill("notebook.html", title=title, figures=figures, framed=project_page(result), height=720)
