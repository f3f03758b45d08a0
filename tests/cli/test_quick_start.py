"""Commands import what they need when they run."""

import subprocess
import sys

import pytest

from srgm.data.times import last_midnight
from srgm.examples.simulated import simulated_outages, simulated_product
from tests.cli.command import srgm_command

NOT_FOR_ASSESS = {
    "prefect",
    "great_expectations",
    "httpx",
    "jinja2",
    "pyarrow.parquet",
    "scipy.stats",
    "scipy.optimize",
    "srgm.config",
    "srgm.sources",
}
LIST_AT_EXIT = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"


def run(code, *arguments):
    """What a new process prints, and the modules that it loads."""
    command = [sys.executable, "-c", f"{LIST_AT_EXIT}; {code}", *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    return done.stdout, set(done.stderr.splitlines()[-1].split())


def srgm_process(*arguments):
    return run("from prefect_srgm.cli.main import main; main()", *arguments)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "counts.csv").write_text("time,count\n1,9\n2,5\n3,2\n4,1\n")
    (tmp_path / "months.csv").write_text("month,faults\nmars 2024,9\navril 2024,5\nmai 2024,2\njuin 2024,1\n")
    simulated_outages(400, last_midnight()).to_csv("outages.csv", index=False)
    # The last release has too few bugs for a curve.
    bugs, releases = simulated_product(8, last_midnight(), last_quality=0.05)
    bugs.to_csv("bugs.csv", index=False)
    releases.to_csv("releases.csv", index=False)


def test_help_loads_nothing_heavy():
    _, loaded = srgm_process("--help")
    assert "cyclopts" in loaded
    assert loaded & {"prefect", "great_expectations", "pandas", "numpy"} == set()


@pytest.mark.slow
@pytest.mark.parametrize("file", ["counts.csv", "months.csv", "outages.csv", "bugs.csv"])
def test_assess_loads_only_what_it_needs(file):
    _, loaded = srgm_process("assess", file)
    assert "srgm.report" in loaded
    assert loaded & NOT_FOR_ASSESS == set()


def test_a_new_process_loads_little_and_gives_the_librarys_answer():
    arguments = ["assess", "bugs.csv", "--releases", "releases.csv", "--json"]
    printed, loaded = srgm_process(*arguments)
    assert printed == srgm_command(*arguments).out
    assert loaded & NOT_FOR_ASSESS == set()
