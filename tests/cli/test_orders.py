"""A tracker's text gives no orders to the terminal or to CI."""

import io
import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_srgm.cli.console import out
from srgm import InputError
from tests.cli.command import srgm_command
from tests.tasks.workspace import Workspace, simulated_rows

HOSTILE = "x\x1b[2J\x9b\n::error::a\r##vso[task.complete] ##[error]b\nforged"
ORDER = re.compile(r"[\x1b\x9b\r]|^\s*::|##(vso)?\[|^\s*forged", re.MULTILINE)


@pytest.fixture(scope="module")
def space(tmp_path_factory):
    rows = simulated_rows().assign(component=HOSTILE, versions=f"1.0 {HOSTILE}", title=HOSTILE)
    rows = rows.assign(state="open", severity="blocker")
    settings = f'component = {json.dumps(HOSTILE)}\nreleases = {{ kind = "file", path = "releases.csv" }}'
    space = Workspace(tmp_path_factory.mktemp("hostile")).add("pay", rows, settings)
    (space.folder / "releases.csv").write_text(f'version,date\n0.9,2023-12-01\n"1.0 {HOSTILE}",\n', "utf-8")
    assert space.run("pay").outcome.failure is None
    return space


@pytest.mark.parametrize(
    "command",
    [
        "gate pay",
        "gate pay --json",
        "assess pay.csv --json",
        "assess pay.csv --component other",
        "assess pay.csv --version 7",
        "assess pay.csv --releases releases.csv --version 7",
    ],
)
def test_no_command_passes_one_on(space, monkeypatch, command):
    monkeypatch.chdir(space.folder)
    monkeypatch.setattr(out, "width", 2000)
    done = srgm_command(*command.split())
    assert "task.complete" in done.out + done.err and not ORDER.search(done.out + done.err)
    assert "--json" not in command or json.dumps(HOSTILE)[1:-1] in json.dumps(json.loads(done.out))


@given(
    st.lists(st.sampled_from(["::error::", "##vso[", "#", "\x1b[2J", "\n", " ", "word", ":"])),
    st.integers(8, 30),
)
def test_wrapping_brings_none_to_the_start_of_a_line(parts, width):
    console = type(out)(file=io.StringIO(), width=width)
    console.print("".join(parts))
    assert not ORDER.search(console.file.getvalue() + str(InputError("".join(parts))))
