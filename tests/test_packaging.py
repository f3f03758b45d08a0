"""The package as users install it: from a wheel or a git URL, into a new environment."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PLUGIN = ("cli", "data_contracts", "flows", "tasks")


def run(*command, cwd=None, env=None):
    done = subprocess.run([str(word) for word in command], cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def uv(*arguments, cwd=None):
    return run(sys.executable, "-m", "uv", *arguments, cwd=cwd)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The tracked files as they stand, in a repository of their own."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in run("git", "ls-files", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run(
        "git",
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.org",
        "commit",
        "-qm",
        "Test",
        cwd=folder,
    )
    return folder


@pytest.fixture(scope="module")
def wheel(checkout):
    uv("build", "--wheel", cwd=checkout)
    return next((checkout / "dist").glob("*.whl"))


def test_the_wheel_holds_every_file_of_the_packages(checkout, wheel):
    tracked = run("git", "ls-files", "srgm", "plugin", *PLUGIN, cwd=checkout).splitlines()
    expected = {
        name if name.startswith("srgm/") else f"prefect_srgm/{name.removeprefix('plugin/')}"
        for name in tracked
    }
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected


def installed(target, environment):
    uv("venv", "--python", sys.executable, environment)
    uv("pip", "install", "--python", environment, "-c", ROOT / "constraints.txt", target)
    return environment / "bin/srgm"


def test_a_file_is_assessed_from_the_wheel(wheel, tmp_path):
    (tmp_path / "weeks.csv").write_text("Week,Bugs found\n1,9\n2,5\n3,2\n4,1\n")
    command = installed(wheel, tmp_path / "environment"), "assess", "weeks.csv", "--html", "report.html"
    assert "17 bugs in 4 weeks" in run(*command, cwd=tmp_path)
    assert "17 bugs in 4 weeks" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_demo_runs_from_a_git_url(checkout, tmp_path):
    work = tmp_path / "work"
    for name in ("flows", "tasks"):
        (work / name).mkdir(parents=True)
        (work / name / "__init__.py").write_text("raise SystemExit('it imported a folder of the user')")
    srgm = installed(f"git+{checkout.as_uri()}", tmp_path / "environment")

    output = run(srgm, "demo", cwd=work, env=os.environ | {"PREFECT_HOME": str(tmp_path / "home")})

    reports = work / "srgm-demo/reports"
    results = {path.parent.name: json.loads(path.read_bytes()) for path in reports.glob("*/assessment.json")}
    assert {name: result["verdict"] for name, result in results.items()} == {
        "app": "ready",
        "checkout-2.0": "ready",
        "checkout-2.1": "not_ready",
        "firmware": "not_ready",
        "storage-service": "not_ready",
        "mobile-app": "not_ready",
        "search-beta": "too_early",
        "website": "ready",
        "ntds": "not_ready",
    }
    assert all(results["storage-service"][part] for part in ("availability", "fixes", "backlog", "what_ifs"))
    assert str(reports / "index.html") in output
    assert output.index("app 3.3: Expect about") < output.index("checkout")
