"""A project with releases, through the stages, the store, the gate and the command."""

import json
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

from prefect_srgm.tasks.outcome import news_of
from srgm import InputError
from srgm.config import load_config
from srgm.gate import check_gate
from tests.cli.command import srgm_command
from tests.srgm.products import day, log_of, releases_on, steady
from tests.tasks.workspace import Workspace

BUGS, DAYS = steady([40, 20, 30, 10, 50, 25, 35, 45, 15, 0])
FROM_FILE = 'releases = { kind = "file", path = "releases.csv" }\n'


def export(space, as_of, bugs=BUGS):
    """The log on a day, whose last row is from the end of that day."""
    rows = log_of([*bugs, (as_of + 0.9, None)], as_of).table
    space.write("pay", rows[["id", "opened_at", "versions"]])


@pytest.fixture
def space(tmp_path):
    space = Workspace(tmp_path).add(
        "pay", settings=f"{FROM_FILE}policy.max_after_release = 90\npolicy.max_open = {{}}"
    )
    space.write("releases", releases_on(DAYS).table)
    export(space, 899)
    return space


def gate(space):
    return check_gate(load_config(space.config), "pay", None, datetime.now(UTC))


def test_the_releases_are_checked_and_stored_and_a_second_run_changes_nothing(space):
    assessment = space.run("pay").assessment
    stored = space.table("pay", "releases.parquet")
    assert stored.iloc[-1].tolist() == ["1.9", day(1000)] and len(stored) == 10
    assert sum(check.suite == "releases" and check.passed for check in assessment.run.contracts) == 4
    assert space.table("pay", "history.parquet")["after_release_median"][0] == assessment.after_release.median
    files = space.files()
    assert not space.run("pay").outcome.refitted and space.files() == files


def test_the_gate_says_which_release_and_follows_the_list(space):
    space.run("pay")
    assert (gate(space).title, gate(space).to_dict()["version"]) == ("The gate is open for pay 1.8", "1.8")
    assert gate(space).reasons[-1].startswith("1.8 is planned for 19 Jun 2022. Expect about")
    space.write("releases", releases_on({**DAYS, "1.8": 890}).table)
    assessment = space.run("pay").assessment
    assert assessment.run.changes == ["This is the first result for 1.9. The run before was about 1.8."]
    assert [past.version for past in assessment.run.history] == ["1.9"]


@pytest.mark.parametrize(
    "setting", ['policy.max_remaining = "10%"', 'version = "1.8"', 'policy.after_release = "1y"']
)
def test_a_setting_that_is_added_or_removed_shuts_the_gate(space, setting):
    plain = space.config.read_text()
    for text in (f"{plain}{setting}\n", plain):
        space.run("pay")
        space.config.write_text(text)
        assert "other_settings" in gate(space).obstacles
    assert space.run("pay").outcome.refitted


@pytest.mark.parametrize(
    ("days", "cause"),
    [
        ({"1.8": 900, "1.9": 1000}, "list of releases shrank from 10 rows to 2"),
        ({**DAYS, "1.9": 40_000}, "No ship day is over 20 years ahead"),
    ],
)
def test_a_bad_list_stops_the_project_and_loses_nothing(space, days, cause):
    space.run("pay")
    stored = space.table("pay", "releases.parquet")
    space.write("releases", releases_on(days).table)
    failure = space.run("pay").outcome.failure
    assert failure.stage == "validate" and cause in failure.message
    assert space.table("pay", "releases.parquet").equals(stored) and not gate(space).is_open


def test_a_breakout_is_news_once(space):
    flood, told = [(on, "1.8") for on in np.linspace(905, 930, 200)], []
    for as_of in (899, 903, 925, 926, 999):
        export(space, as_of, BUGS + flood)
        outcome = space.run("pay").outcome
        warning = f"Stale: no verdict stands. {outcome.staleness} "
        news = [item for item in news_of(outcome) if item.kind == "release.broke_out"]
        told.append([item.sentence.removeprefix(warning)[:4] for item in news])
    assert told == [[], [], ["1.8,"], [], []]


def test_releases_written_in_the_configuration(space):
    listed = ", ".join(f'{{ version = "v{name}", shipped_at = {day(on)} }}' for name, on in DAYS.items())
    space.add("inline", settings=f"releases = [{listed}]", source='{ kind = "file", path = "pay.csv" }')
    inline, from_file = (space.run(name).assessment.after_release for name in ("inline", "pay"))
    assert (inline.version, inline.median, inline.usual) == ("v1.8", from_file.median, from_file.usual)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("releases = []", "releases: the list is empty"),
        ('releases = "releases.csv"', "must be a table"),
        ('releases = { kind = "gti" }', "Did you mean 'git'"),
        ('releases = { kind = "file" }', "path: is required"),
        ("releases = [{ version = 2.10 }]", "must be in quotes"),
        ('releases = [{ version = "2.1", shiped_at = 2024-01-01 }]', "Did you mean 'shipped_at'"),
        ('policy.max_after_release = "10%"', 'a count, "usual" or "off"'),
    ],
)
def test_a_wrong_setting_names_the_cause(tmp_path, setting, cause):
    with pytest.raises(InputError, match=cause):
        load_config(Workspace(tmp_path).add("pay", settings=setting).config)


def test_the_commands_take_releases(space):
    bugs, releases = space.folder / "pay.csv", ["--releases", space.folder / "releases.csv"]
    after = json.loads(srgm_command("assess", bugs, *releases, "--version", "v1.7", "--json").out)[
        "after_release"
    ]
    assert [after[key] for key in ("version", "low", "median", "high", "usual")] == ["1.7", 45, 45, 45, 37]
    shown = " ".join(
        srgm_command("assess", bugs, *releases, "--max-after-release", "3").out.replace("│", "").split()
    )
    assert "NOT READY" in shown and "Expect about" in shown and "how many people use" in shown
    replayed = srgm_command("backtest", bugs, *releases)
    assert replayed.code == 0 and "after 8 ship days" in replayed.out.replace("\n", "")
    rows = json.loads(srgm_command("backtest", bugs, *releases, "--json").out)["files"][0]["forecasts"]
    assert pd.DataFrame(rows).query("forecaster == 'release'")["actual"].tolist() == [
        40,
        20,
        30,
        10,
        50,
        25,
        35,
        45,
    ]
    unknown = srgm_command("assess", bugs, *releases, "--version", "9")
    assert unknown.code == 2 and "no version '9'" in unknown.err
    assert srgm_command("assess", bugs, "--max-after-release", "3").code == 2
