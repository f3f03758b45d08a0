"""The one way from a result up to the report, for `.plot()` and the notebook display."""

from importlib import import_module
from typing import Any, Literal

_FORMS = {"plot": "srgm.report.as_plot", "notebook_html": "srgm.report.as_notebook"}


def show(form: Literal["plot", "notebook_html"], *arguments: Any, **options: Any) -> Any:
    """Found by name when called, since the report imports the results that it shows."""
    return getattr(import_module(_FORMS[form]), form)(*arguments, **options)
