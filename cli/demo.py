"""`srgm demo`."""

from pathlib import Path

from prefect_srgm.cli.console import err
from prefect_srgm.cli.run import run
from srgm.examples.demo import write_demo

_FOLDER = Path("srgm-demo")


def demo() -> int:
    """Write examples and a srgm.toml under ./srgm-demo, and run the nightly flow on them.

    Files that are already there are kept.
    """
    config = write_demo(_FOLDER)
    err.print(f"The examples are in {_FOLDER}/. All are simulated but ntds, which is published data.")
    code = run(config=config)
    err.print(
        "Next: open the report, and start with the project that is most like yours:\n"
        "  app       ships releases from a tracker\n"
        "  firmware  keeps a daily table of a test phase\n"
        "  website   keeps an outage log\n"
        "Then try your own file with `srgm assess FILE`."
    )
    return code
