import re
from pathlib import Path

import pytest
import yaml

from srgm import InputError
from srgm.config import load_config
from srgm.scaffold import initialise

REDMINE = "https://redmine.example.org/projects/pay/issues"
CONFIG, DEPLOYMENTS = Path("srgm.toml"), Path("prefect.yaml")
MINE = '# Früher\n[projects.old]\nsource = { kind = "file", path = "old.csv" }  # keep'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_new_files_load_with_and_without_their_commented_settings():
    initialise(REDMINE, CONFIG)
    source = load_config(CONFIG).project("pay").source
    assert (source.kind, source.project, source.token_env) == ("redmine", "pay", "REDMINE_TOKEN")
    CONFIG.write_text(re.sub(r"(?m)^# (?=[\w.]+ = )", "", CONFIG.read_text()))
    assert load_config(CONFIG).project("pay").version == "2.1"

    nightly, readiness = yaml.safe_load(DEPLOYMENTS.read_text())["deployments"]
    assert nightly["entrypoint"] == "prefect_srgm.flows.nightly:nightly"
    assert nightly["schedules"][0]["cron"] == "0 2 * * *"
    assert readiness["entrypoint"] == "prefect_srgm.flows.release_readiness:release_readiness"
    assert nightly["work_pool"] == readiness["work_pool"] == {"name": "srgm"}


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("time,count\n1,9\n2,5\n3,2\n", {"policy.max_remaining", "policy.horizon", "policy.model"}),
        ("started_at,ended_at\n2025-01-01 10:00,2025-01-01 11:00\n", {"policy.availability", "monitor"}),
    ],
)
def test_a_table_is_offered_the_settings_of_its_kind(text, offered):
    Path("table.csv").write_text(text)
    initialise("table.csv", CONFIG)
    assert set(re.findall(r"(?m)^# ([\w.]+) = ", CONFIG.read_text().partition("[projects.")[2])) == offered
    CONFIG.write_text(re.sub(r"(?m)^# (?=[\w.]+ = )", "", CONFIG.read_text()))
    assert load_config(CONFIG).project("table")


@pytest.mark.parametrize(
    "content",
    [
        MINE.encode(),
        MINE.replace("\n", "\r\n").encode("utf-8-sig"),
        MINE.encode("utf-16"),
        MINE.encode("cp1252"),
    ],
)
def test_a_configuration_keeps_every_byte(content):
    CONFIG.write_bytes(content)
    initialise(REDMINE, CONFIG)
    assert CONFIG.read_bytes().startswith(content)
    assert list(load_config(CONFIG).projects) == ["old", "pay"]


def test_a_configuration_keeps_its_link_and_its_permissions():
    real = Path("shared.toml")
    real.write_text(MINE, encoding="utf-8")
    real.chmod(0o600)
    CONFIG.symlink_to(real)
    initialise(REDMINE, CONFIG)
    assert CONFIG.is_symlink() and real.stat().st_mode & 0o777 == 0o600
    assert list(load_config(real).projects) == ["old", "pay"]


def test_projects_in_an_inline_table_are_extended():
    CONFIG.write_text('# mine\nprojects = { old = { source = { kind = "file", path = "old.csv" } } }\n')
    initialise(REDMINE, CONFIG)
    assert CONFIG.read_text().startswith("# mine")
    assert list(load_config(CONFIG).projects) == ["old", "pay"]


def test_a_repeat_changes_nothing_and_a_name_adds_a_release():
    initialise(REDMINE, CONFIG)
    again = initialise(REDMINE, CONFIG)
    assert (again.name, again.created, again.extended) == ("pay", [], [])
    initialise(REDMINE, CONFIG, name="pay 2.1")
    first, second = load_config(CONFIG).projects.values()
    assert first.source == second.source


def test_another_server_gets_its_own_name_and_token():
    initialise(REDMINE, CONFIG)
    other = initialise(REDMINE.replace(".org", ".net"), CONFIG)
    assert (other.name, other.source.token_env) == ("pay-2", "REDMINE_TOKEN_PAY_2")


def test_a_path_is_written_relative_to_the_configuration():
    Path("Bugs (QA's).csv").write_text("opened_at\n2026-01-01\n")
    initialise("Bugs (QA's).csv", Path("release/next.toml"))
    assert load_config("release/next.toml").project("bugs-qa-s").source.path == "../Bugs (QA's).csv"
    deployments = yaml.safe_load(Path("release/prefect.yaml").read_text())["deployments"]
    assert deployments[0]["parameters"] == {"config": "next.toml"}


@pytest.mark.parametrize("indent", ["", "  "])
def test_a_prefect_yaml_keeps_its_own_deployments_and_comments(indent):
    mine = f"# ours\ndeployments:\n{indent}- name: nightly  # keep\n{indent}  entrypoint: 'etl.py:run'\n"
    DEPLOYMENTS.write_text(mine)
    initialise(REDMINE, CONFIG)
    assert DEPLOYMENTS.read_text().startswith(mine)
    names = [each["name"] for each in yaml.safe_load(DEPLOYMENTS.read_text())["deployments"]]
    assert names == ["nightly", "srgm-nightly", "release-readiness"]


@pytest.mark.parametrize(
    ("files", "location", "options", "cause"),
    [
        ({CONFIG: "[projects"}, REDMINE, {}, "cannot be added to"),
        ({DEPLOYMENTS: "- [a"}, REDMINE, {}, "not a prefect.yaml"),
        ({CONFIG: MINE}, REDMINE, {"name": "OLD"}, "already reads something else"),
        ({}, REDMINE, {"name": "../up"}, "not a safe folder name"),
        ({}, REDMINE, {"user": "me"}, "user"),
        ({}, "missing.csv", {}, "does not exist"),
    ],
)
def test_an_error_leaves_the_folder_as_it_was(files, location, options, cause):
    for path, text in files.items():
        path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        initialise(location, CONFIG, **options)
    assert {path: path.read_text(encoding="utf-8") for path in Path().iterdir()} == files
