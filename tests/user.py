"""The installed `srgm` command, run in a folder as a user would."""

import os
import subprocess
import sys
from pathlib import Path

from srgm.store import latest_assessment


def srgm_in(folder, *arguments):
    """Its exit code, and all that it printed."""
    done = subprocess.run(
        [Path(sys.executable).with_name("srgm"), *arguments],
        cwd=folder,
        env=os.environ | {"PREFECT_HOME": str(folder / "prefect"), "COLUMNS": "400"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    return done.returncode, done.stdout


def stored_tables(folder):
    return {path: path.read_bytes() for path in (folder / "data").glob("[!_]*/**/*.parquet")}


def follow_seeded_product(folder, address):
    """`init` and `run` on a server with nine releases and one to come."""
    code, said = srgm_in(folder, "init", address)
    assert code == 0 and "9 shipped and 1 planned" in said and "about 1.9, and counts 3 bugs" in said, said
    assert srgm_in(folder, "run")[0] == 0
    result = latest_assessment(folder / "data", "shop")
    # The last eight had 3, 4, 5 and 6 bugs, twice each.
    assert (result.version, result.remaining.found, result.after_release.usual) == ("1.9", 3, 5)
    assert 3 <= result.after_release.median <= 6
    assert "in the first 90 days" in (folder / "reports/shop/index.html").read_text(encoding="utf-8")
    return said, result
