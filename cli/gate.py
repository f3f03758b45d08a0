"""`srgm gate`."""

from datetime import UTC, datetime
from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from prefect_srgm.cli.console import out, print_json, write_file
from prefect_srgm.cli.options import DEFAULT_CONFIG, ConfigOption, JsonOption
from srgm.errors import InputError


def gate(
    project: Annotated[str, typer.Argument(metavar="PROJECT", help="A project of srgm.toml.")],
    config: ConfigOption = DEFAULT_CONFIG,
    max_age: Annotated[
        str,
        typer.Option(metavar="SPAN", help="How old the data may be: 12h, 7d, a number of hours, or 'off'."),
    ] = "48h",
    markdown: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Also write a Markdown summary.")
    ] = None,
    json: JsonOption = False,
) -> None:
    """For CI: pass only if the release is ready.

    Reads the latest result of `srgm run` or the nightly flow. Exits 0 if it is ready and fresh. Exits 1
    if it is not ready, too old or missing, if blockers could not be checked, or if the latest run failed.
    """
    from srgm.config import load_config
    from srgm.gate import check_gate

    result = check_gate(load_config(config), project, _days(max_age), datetime.now(UTC))
    if markdown:
        write_file(markdown, result.markdown())
    if json:
        print_json(dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        out.print(f"{result.title}.", style="bold green" if result.is_open else "bold red")
        if result.understood:
            out.print(result.understood, soft_wrap=True)
        for reason in result.reasons:
            out.print(f"  - {reason}", soft_wrap=True)
        for title, lines in {"Criteria": result.criteria, "Worth knowing": result.cautions}.items():
            if lines:
                out.print(title, style="bold")
            for line in lines:
                out.print(f"  - {line}", soft_wrap=True)
    raise typer.Exit(0 if result.is_open else 1)


def _days(max_age: str) -> float | None:
    from srgm.settings import span_length

    text = max_age.strip().lower()
    try:
        return None if text == "off" else span_length(f"{text}h" if text[-1:].isdigit() else text)
    except InputError:
        raise InputError(f"--max-age takes a span such as 48h or 7d, or 'off', not {max_age!r}.") from None
