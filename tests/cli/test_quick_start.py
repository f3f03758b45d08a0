"""Commands import what they need when they run."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"prefect", "great_expectations", "pandas", "numpy"}),
        (["assess", "counts.csv"], {"prefect", "great_expectations"}),
    ],
)
def test_quick_commands_load_nothing_heavy(tmp_path, arguments, unwanted):
    (tmp_path / "counts.csv").write_text("time,count\n1,9\n2,5\n3,2\n4,1\n")
    command = [sys.executable, "-X", "importtime", "-c", "from prefect_srgm.cli.main import main; main()"]
    done = subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert loaded & unwanted == set()
