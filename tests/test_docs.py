"""Every example in the README and the manual runs."""

import configparser
import os
import re
import shlex
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
import yaml

import srgm
from srgm.config import load_config
from srgm.examples.demo import simulated_tables, write_demo
from tests.cli.command import srgm_command
from tests.srgm.sources.standins.linked import Gitea
from tests.srgm.sources.standins.server import TOKEN, Version
from tests.tasks.workspace import Workspace

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CONFIG = '[projects.payments]\nsource = { kind = "file", path = "bugs.csv" }\n'
FILES = {
    "bugs.csv": "app-simulated.csv",
    "releases.csv": "app-releases-simulated.csv",
    "days.csv": "firmware-days-simulated.csv",
    "outages.csv": "website-outages-simulated.csv",
}
# Commands that install or never end, and the test that runs each.
RUN_ELSEWHERE = {
    "pip install": "test_packaging.py::test_the_demo_runs_from_a_git_url",
    "srgm demo": "test_packaging.py::test_the_demo_runs_from_a_git_url",
    "srgm serve": "cli/test_serve.py::test_a_failed_project_is_logged_with_its_cause_and_not_as_a_crash",
    "prefect worker": "cli/test_serve.py::test_a_worker_runs_the_deployments_that_init_writes",
    "prefect deploy": "cli/test_serve.py::test_a_worker_runs_the_deployments_that_init_writes",
}
FROM_CI = {"$GITHUB_REF_NAME": "v3.1", "$CI_COMMIT_TAG": "v3.1"}
ADDRESS = "https://github.com/OWNER/REPO"


def blocks(page, language=r"\w*"):
    found = re.findall(rf"^```({language})\n(.*?)^```$", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [text for _, text in found]


def every(language):
    return [
        pytest.param(text, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, text in enumerate(blocks(page, language))
    ]


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    for workflow in blocks(page, "yaml"):
        lines += re.findall(r"- (?:run: )?((?:srgm|pip) .*)", workflow)
    for unit in blocks(page, "ini"):
        settings = configparser.ConfigParser()
        settings.read_string(unit)
        lines.append(settings["Service"]["ExecStart"].rpartition("/")[2])
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def needs_a_server(page):
    return any(words[:2] == ["srgm", "run"] for words in commands(page))


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    tables = simulated_tables(datetime(2026, 6, 1, tzinfo=UTC))
    for name, table in FILES.items():
        tables[table].to_csv(folder / name, index=False)
    (folder / "srgm.toml").write_text(CONFIG)
    write_demo(folder / "srgm-demo")
    return folder


@pytest.fixture
def folder(examples, tmp_path, monkeypatch):
    """Where a reader stands, with the files that the examples name."""
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "prefect"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    return tmp_path


@pytest.fixture
def with_server(server, monkeypatch):
    for name, value in server.environment.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def tracker(monkeypatch):
    """A stand-in on loopback takes the place of the example's address."""
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("GITEA_TOKEN", TOKEN)
    with Gitea() as running:
        running.add(8, version="2.2")
        running.versions = [Version("2.1", date(2025, 1, 1)), Version("2.2", None, False)]
        yield f"{running.origin}/acme/shop"


def run(*words, cwd=None):
    done = subprocess.run(words, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_no_example_is_in_a_language_that_goes_untested():
    used = {name for page in PAGES for name in re.findall(r"^```(\w+)$", page.read_text("utf-8"), re.M)}
    assert used <= {"sh", "python", "toml", "yaml", "ini", "csv", "text", "console"}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[] if page.stem == "campaigns" else pytest.mark.slow)
        for page in PAGES
        if commands(page)
    ],
)
def test_commands_run(page, folder, request):
    if needs_a_server(page):
        request.getfixturevalue("with_server")
    for words in commands(page):
        words = [FROM_CI.get(word, word) for word in words]
        if ADDRESS in words:
            words[words.index(ADDRESS)] = request.getfixturevalue("tracker")
        if test := RUN_ELSEWHERE.get(" ".join(words[:2])):
            file, name = test.split("::")
            assert f"def {name}(" in (ROOT / "tests" / file).read_text("utf-8")
        elif words[0] == "make":
            run(*words, "--dry-run", cwd=ROOT)
        elif words[0] == ".":
            run("sh", "-c", shlex.join(words), cwd=ROOT)
        elif words[0] == "python" or words[:2] == ["srgm", "run"]:
            run(Path(sys.executable).with_name(words[0]), *words[1:])
        else:
            assert words[0] == "srgm"
            done = srgm_command(*words[1:])
            assert done.code == 0 or (words[1] == "gate" and "The gate is shut" in done.out), done.err


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[] if page.stem == "api" else pytest.mark.slow)
        for page in PAGES
        if blocks(page, "python")
    ],
)
def test_python_examples_run(page, folder, request):
    code = "\n".join(blocks(page, "python"))
    if "prefect_srgm" in code:
        request.getfixturevalue("with_server")
    if "duckdb" in code:
        shutil.copytree(ROOT / "tests/srgm/store/format_1/data", folder / "data")
    # A process of its own, since an example may register a model or a source.
    run(sys.executable, "-c", code)


@pytest.mark.slow
@pytest.mark.parametrize("text", every("console"))
def test_a_command_prints_what_its_guide_shows(text, folder, request):
    command, shown = text.split("\n", 1)
    if ADDRESS in command:
        command = command.replace(ADDRESS, request.getfixturevalue("tracker"))
    if " gate " in command:
        Workspace(folder, CONFIG).run("payments")
    done = srgm_command(*shlex.split(command.removeprefix("$ srgm ")))
    printed = " ".join(re.sub("[│╭╮╰╯─]", " ", done.out).split())
    assert re.search(".*".join(re.escape(" ".join(part.split())) for part in shown.split("…")), printed), done


def test_the_links_outside_the_manual_lead_somewhere():
    for page in (*ROOT.glob("*.md"), *ROOT.glob("srgm/*/README.md"), ROOT / "benchmarks/README.md"):
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in titles], page


@pytest.mark.parametrize("text", every("toml"))
def test_configurations_load(text, tmp_path):
    (tmp_path / "srgm.toml").write_text(text if "[projects." in text else text + CONFIG, encoding="utf-8")
    assert load_config(tmp_path).projects


@pytest.mark.parametrize("text", every("csv"))
def test_tables_are_read(text, tmp_path):
    (tmp_path / "table.csv").write_text(text)
    assert srgm.read(tmp_path / "table.csv").notes[0].startswith("Read as ")


@pytest.mark.parametrize("text", every("yaml"))
def test_yaml_loads(text):
    assert isinstance(yaml.safe_load(text), dict)


@pytest.mark.slow
def test_the_example_contract_is_checked(folder):
    (suite,) = blocks(ROOT / "docs/contracts.md", "yaml")
    (folder / "payments.yaml").write_text(suite)
    space = Workspace(folder)
    space.config.write_text(CONFIG + 'contracts = ["payments.yaml"]')
    assert space.run("payments").outcome.failure is None
    rules = [check["rule"] for check in space.published("payments")["run"]["contracts"]]
    assert {"No bug is filed under the sandbox", "Nine bugs in ten name a component"} <= set(rules)
