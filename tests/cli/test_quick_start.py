"""Imports go downward only."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PLUGIN = ["data_contracts", "tasks", "flows", "cli"]

# A part may import only from the layers before its own.
LAYERS = [
    ["errors", "words"],
    ["settings", "data"],
    ["policy", "examples", "files"],
    ["models", "reading"],
    ["forecasting", "sources"],
    ["assessment"],
    ["config", "report", "store", "release", "dependability"],
    ["standing"],
    ["gate", "scaffold"],
    *[[name] for name in PLUGIN],
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
NUMERICAL = {"data", "models", "forecasting", "dependability", "release"}
SOURCES = sorted(path for folder in ["srgm", *PLUGIN] for path in (ROOT / folder).rglob("*.py"))


def part_of(path):
    folders = path.relative_to(ROOT).with_suffix("").parts
    return folders[1] if folders[0] == "srgm" else folders[0]


def imports(node, within=None):
    """Each imported module's dotted name, with the function that imports it."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import):
            yield from ((alias.name, within) for alias in child.names)
        elif isinstance(child, ast.ImportFrom):
            assert child.level == 0, "imports are absolute"
            yield from ((f"{child.module}.{alias.name}", within) for alias in child.names)
        else:
            yield from imports(child, child.name if isinstance(child, ast.FunctionDef) else within)


def test_imports_go_downward():
    upward = []
    for path in SOURCES:
        part = part_of(path)
        for module, function in imports(ast.parse(path.read_text(encoding="utf-8"))):
            package, _, rest = module.partition(".")
            target = rest.partition(".")[0]
            # A result shows itself by asking the report package, at the time of the call.
            displays = target == "report" and function in ("plot", "_repr_html_")
            ours = package in ("srgm", "prefect_srgm") and target in LEVEL
            if ours and part not in ("__init__", target) and LEVEL[target] >= LEVEL[part] and not displays:
                upward.append(f"{path.relative_to(ROOT)} imports {module}")
    assert upward == []


def test_the_library_needs_no_orchestrator_and_its_numerical_parts_do_no_io():
    banned = []
    for path in SOURCES:
        part = part_of(path)
        forbidden = set() if part in PLUGIN else {"prefect", "great_expectations"}
        if part in NUMERICAL:
            forbidden |= {"pathlib", "os", "io", "httpx", "fsspec", "socket"}
        modules = {
            module.partition(".")[0] for module, _ in imports(ast.parse(path.read_text(encoding="utf-8")))
        }
        banned += [f"{path.relative_to(ROOT)} imports {module}" for module in modules & forbidden]
    assert banned == []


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
