"""`srgm demo`."""

from pathlib import Path

import typer

from prefect_srgm.cli.console import err

_FOLDER = Path("srgm-demo")


def demo() -> None:
    """Try it on example projects.

    Writes examples and a srgm.toml under ./srgm-demo, and runs the nightly flow on them. Files that
    are already there are kept.
    """
    from prefect_srgm.cli.run import run_nightly
    from srgm.examples.demo import write_demo

    config = write_demo(_FOLDER)
    err.print(f"The examples are in {_FOLDER}/. All are simulated but ntds, which is published data.")
    code = run_nightly(config)
    err.print(
        f"Next: open the page of app, which ships in three days. Then edit {config} and run `srgm demo` "
        "again, or try your own export with `srgm assess FILE --releases RELEASES`."
    )
    raise typer.Exit(code)
