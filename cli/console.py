"""Results go to standard output; progress and errors go to standard error."""

import re
from collections.abc import Iterable
from pathlib import Path

import typer
from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment

from srgm.errors import InputError
from srgm.words import plain


class _SafeConsole(Console):
    """Makes each line plain once it is laid out, since wrapping can bring any word to its start."""

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        for part in super().render(renderable, options):
            lines = (plain(line, None) for line in part.text.split("\n"))
            yield part if part.control else Segment("\n".join(lines), part.style)


# Tracker text must stay text, so nothing printed is read as markup.
out = _SafeConsole(markup=False, emoji=False, highlight=False)
err = _SafeConsole(markup=False, emoji=False, highlight=False, stderr=True)


def print_json(text: str) -> None:
    """The same values, with escapes for what a terminal or CI would obey."""
    safe = re.sub(r"#(?=#)|[\x7f-\x9f\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", text)
    typer.echo(safe.rstrip("\n").encode())


def write_file(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
