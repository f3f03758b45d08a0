"""The one way from a result up to the report, for `.plot()`, `.tables()` and the notebook display."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, cast

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMS = {"plot": "as_plot", "notebook_html": "as_notebook", "tables": "as_tables"}


def show(form: Literal["plot", "notebook_html", "tables"], *arguments: Any, **options: Any) -> Any:
    """Found by name when called, since the report imports the results that it shows."""
    return getattr(import_module(f"srgm.report.{_FORMS[form]}"), form)(*arguments, **options)


class Drawable:
    """A result that has a chart, and shows itself in a notebook."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw what was seen and what is expected, on `ax` or in a new figure. Needs the `plot` extra."""
        return cast("Axes", show("plot", self, ax))

    def _repr_html_(self) -> str:
        return str(show("notebook_html", self))
