"""What the commands share. Results go to standard output; progress and errors go to standard error."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter
from rich.console import Console, ConsoleOptions, ConsoleRenderable, RenderHook
from rich.segment import Segment

from srgm.errors import InputError
from srgm.words import plain

DEFAULT_CONFIG = Path("srgm.toml")

# A flag's value may begin with a dash. If an argument could, it would swallow a mistyped flag.
Argument = Annotated[str, Parameter(allow_leading_hyphen=False)]
ConfigFlag = Annotated[Path, Parameter(alias="-c", help="The configuration file.")]
JsonFlag = Annotated[bool, Parameter(help="Print JSON, and nothing else, on standard output.")]
AsOfFlag = Annotated[
    str | None,
    Parameter(
        metavar="WHEN",
        help="Use the data as it stood then: a date or a time, or a number for a series. Past the end of a "
        "file, `assess` takes it that nothing happened since.",
    ),
]
# A name that promises one of these kinds of file must not get another.
_KNOWN_SUFFIX = re.compile(r"\.(pdf|docx?|pptx?|xlsx?|ods|csv|png|jpg|svg|json|xml|md|html?)")


def output_flag(summary: str, *suffixes: str) -> Parameter:
    def check(_: object, path: Path | None) -> None:
        if path and _KNOWN_SUFFIX.fullmatch(given := path.suffix.lower()) and given not in suffixes:
            hint = " For a PDF, print the page that --html writes." * (given == ".pdf")
            raise InputError(
                f"It would not be a {given} file. Name it {path.with_suffix(suffixes[0])}.{hint}"
            )

    return Parameter(help=summary, validator=check)


MarkdownFlag = Annotated[Path | None, output_flag("Write a Markdown summary.", ".md")]


class ServerError(RuntimeError):
    """There is no Prefect server to run with. The message names the cause."""


@dataclass
class _Plain:
    """Makes each line plain once it is laid out, since wrapping can bring any word to its start."""

    content: ConsoleRenderable

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Segment]:
        for part in console.render(self.content, options):
            lines = (plain(line, None) for line in part.text.split("\n"))
            yield part if part.control else Segment("\n".join(lines), part.style)


class _SafeConsole(Console, RenderHook):
    """Tracker text must stay text, so nothing printed is read as markup, or as an order."""

    def __init__(self, **options: Any) -> None:
        super().__init__(markup=False, emoji=False, highlight=False, **options)
        self.push_render_hook(self)

    def process_renderables(self, renderables: list[ConsoleRenderable]) -> list[ConsoleRenderable]:
        return [_Plain(each) for each in renderables]


out, err = _SafeConsole(), _SafeConsole(stderr=True)


def print_lines(*lines: str) -> None:
    """Unwrapped, so that a path or a command can be copied."""
    out.print(*lines, sep="\n", soft_wrap=True)


def complain(line: str) -> None:
    err.print(line, style="red", soft_wrap=True)


def print_json(text: str) -> None:
    """The same values, with escapes for what a terminal or CI would obey."""
    safe = re.sub(r"#(?=#)|[\x7f-\x9f\u2028\u2029]", lambda found: f"\\u{ord(found[0]):04x}", text)
    sys.stdout.buffer.write(safe.rstrip("\n").encode() + b"\n")


def write_file(path: Path, content: str | bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
