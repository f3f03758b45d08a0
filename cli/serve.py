"""`srgm serve`."""

from typing import Annotated

import typer

from prefect_srgm.cli.console import err
from prefect_srgm.cli.options import DEFAULT_CONFIG, ConfigOption
from prefect_srgm.cli.reaching import EngineError


def serve(
    config: ConfigOption = DEFAULT_CONFIG,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Beyond loopback, choose your own login.")
    ] = "127.0.0.1",
    port: Annotated[
        int,
        typer.Option("--port", metavar="PORT", min=1, max=65535, help="The port of Prefect's UI and API."),
    ] = 4200,
    reports_port: Annotated[
        int, typer.Option(metavar="PORT", min=1, max=65535, help="The port of the reports.")
    ] = 4201,
    name: Annotated[
        str,
        typer.Option(
            "--name", metavar="NAME", help="The deployments' name. Configurations on one server differ in it."
        ),
    ] = "srgm",
) -> None:
    """Run the schedule, with Prefect's UI and the reports.

    Starts a Prefect server, or uses the one in PREFECT_API_URL, and runs until Ctrl-C. Visitors must
    sign in, with a login that is made on the first start, or the one in PREFECT_SERVER_API_AUTH_STRING.
    """
    from srgm.config import load_config

    loaded = load_config(config)  # before the wait for Prefect's import

    from prefect_srgm.cli.serving.network import Address
    from prefect_srgm.cli.serving.supervisor import supervise

    try:
        supervise(loaded, Address(host, port), Address(host, reports_port), name)
    except EngineError as error:
        err.print(f"Error: {error}", style="red", soft_wrap=True)
        raise typer.Exit(1) from None
