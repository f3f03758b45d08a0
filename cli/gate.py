"""`srgm gate`."""

from datetime import UTC, datetime
from json import dumps
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from prefect_srgm.cli.console import (
    DEFAULT_CONFIG,
    Argument,
    ConfigFlag,
    JsonFlag,
    MarkdownFlag,
    out,
    output_flag,
    print_json,
    print_lines,
    write_file,
)
from srgm.config import load_config
from srgm.errors import InputError
from srgm.gate import check_gate
from srgm.settings import span_length


def gate(
    project: Argument,
    /,
    *,
    config: ConfigFlag = DEFAULT_CONFIG,
    version: Annotated[str | None, Parameter(metavar="NAME")] = None,
    max_age: Annotated[str, Parameter(metavar="SPAN")] = "48h",
    markdown: MarkdownFlag = None,
    junit: Annotated[
        Path | None, output_flag("Also write a test case for each criterion, as JUnit XML.", ".xml")
    ] = None,
    json: JsonFlag = False,
) -> int:
    """For CI: pass only if the release is ready.

    Reads the latest result of `srgm run` or the nightly flow, and exits 0 if it is ready and fresh.
    Exits 1 if it is not ready, too old or missing, if blockers could not be checked, or if the run failed.

    Args:
        project: A project of srgm.toml.
        version: Judge this release, such as the tag being built, from the stored data.
        max_age: How old the data may be: 12h, 7d, a number of hours, or 'off'.
    """
    if version is not None and not version.strip():
        raise InputError("--version is empty. In CI, check that the variable with the tag is set.")
    result = check_gate(load_config(config), project, _days(max_age), datetime.now(UTC), version)
    if junit:
        write_file(junit, result.junit())
    if markdown:
        write_file(markdown, result.markdown())
    if json:
        print_json(dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        out.print(f"{result.title}.", style="bold green" if result.is_open else "bold red")
        for title, lines in result.lines().items():
            if lines and title:
                out.print(title, style="bold")
            for line in lines:
                print_lines(f"  - {line}")
        if result.understood:
            print_lines(result.understood)
    return 0 if result.is_open else 1


def _days(max_age: str) -> float | None:
    text = max_age.strip().lower()
    try:
        return None if text == "off" else span_length(f"{text}h" if text[-1:].isdigit() else text)
    except InputError:
        raise InputError(f"--max-age takes a span such as 48h or 7d, or 'off', not {max_age!r}.") from None
