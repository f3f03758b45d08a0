"""The examples in the README and the docs run."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from srgm.config import load_config
from srgm.data.times import last_midnight
from srgm.examples import simulated_log
from srgm.examples.product import simulated_product
from srgm.examples.service import simulated_outages

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CONFIG = '[projects.payments]\nsource = { kind = "file", path = "bugs.csv" }\n'


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def examples(page):
    code = "\n".join(blocks(page, "python"))
    marks = [] if page.name in ("api.md", "campaigns.md") else [pytest.mark.slow]
    return pytest.param(code, id=page.name, marks=marks)


@pytest.mark.parametrize("code", [examples(page) for page in PAGES if blocks(page, "python")])
def test_python_examples_run(code, tmp_path, monkeypatch, request):
    bugs = simulated_log(330, 150, 62, seed=2, version="2.1")
    if "releases.csv" in code:
        bugs, releases = simulated_product(8, last_midnight())
        releases.to_csv(tmp_path / "releases.csv", index=False)
    simulated_outages(400, last_midnight()).to_csv(tmp_path / "outages.csv", index=False)
    bugs.to_csv(tmp_path / "bugs.csv", index=False)
    (tmp_path / "srgm.toml").write_text(CONFIG)
    (tmp_path / "example.py").write_text(code, encoding="utf-8")
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    if "prefect_srgm" in code:
        for name, value in request.getfixturevalue("server").environment.items():
            monkeypatch.setenv(name, value)
    # A process of its own, since an example may register a model or a source.
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


CONFIGURATIONS = [
    pytest.param(text, id=f"{page.name}-{number}")
    for page in PAGES
    for number, text in enumerate(blocks(page, "toml"))
    if "[projects." in text
]


@pytest.mark.parametrize("text", CONFIGURATIONS)
def test_configurations_load(text, tmp_path):
    (tmp_path / "srgm.toml").write_text(text, encoding="utf-8")
    assert load_config(tmp_path).projects
