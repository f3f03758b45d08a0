"""The entry point: lists the commands, and turns errors into messages and exit codes."""

import os
import sys
from importlib.metadata import version

from cyclopts import App, CycloptsError, Parameter, UnusedCliTokensError

from prefect_srgm.cli import NO_TELEMETRY
from prefect_srgm.cli.console import ServerError, complain
from srgm.errors import InputError, SourceError

# Each is loaded only when it is called, so that none waits for another's libraries.
_COMMANDS = {
    "demo": "Try it on example projects.",
    "assess": "Assess one file, with no set-up.",
    "init": "Write srgm.toml and prefect.yaml for a tracker or a file.",
    "run": "Run the nightly flow once.",
    "serve": "Run the schedule, with Prefect's UI and the reports.",
    "gate": "For CI: pass only if the release is ready.",
    "backtest": "Replay the past and score the forecasts.",
}


def main() -> None:
    """Exit 0 when the work was done, 1 when a project failed or the gate is shut, 2 for wrong input."""
    os.environ.update(NO_TELEMETRY | dict(os.environ))
    arguments = sys.argv[1:]
    app = App(
        name="srgm",
        help="Is the release ready, and will the service stay up? New here? Try: srgm demo",
        version=lambda: f"srgm {version('prefect-srgm')}",
        help_format="plaintext",
        default_parameter=Parameter(
            negative=(), allow_repeating=True, allow_leading_hyphen=True, show_default=lambda it: it or None
        ),
        result_action="return_value",
    )
    for place, (name, summary) in enumerate(_COMMANDS.items()):
        text = None if name in arguments[:1] else summary  # a command's own help is its docstring
        app.command(f"prefect_srgm.cli.{name}:{name}", help=text, sort_key=place, version_flags=())
    try:
        code = app(arguments, print_error=False, exit_on_error=False)
    except UnusedCliTokensError as error:
        complain(f"Error: Unexpected argument: {' '.join(error.unused_tokens or ())}")
        code = 2
    except (CycloptsError, InputError, SourceError, ServerError) as error:
        complain(f"Error: {error}")
        code = 2 if isinstance(error, CycloptsError | InputError) else 1
    sys.exit(code if arguments else 2)
