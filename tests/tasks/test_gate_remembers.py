"""What shut the gate stays in sight, whatever happens to the export, the store or the clock."""

import shutil
from datetime import timedelta
from tempfile import TemporaryDirectory

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from srgm.config import load_config
from srgm.files import disk
from srgm.gate import check_gate
from tests.cli.command import srgm_command
from tests.srgm.exports import DAYS, TODAY, export, stamp, with_bug
from tests.srgm.products import DAY_0, releases_on
from tests.tasks.workspace import Workspace

GOOD = export()
SHIP_DAY = DAY_0 + timedelta(days=TODAY + 0.9)
SEVERITIES = ["Minor", "Major", "Critical", "Blocker"]


def project(folder, rows, settings=""):
    space = Workspace(folder).add(
        "pay", rows, f'releases = {{ kind = "file", path = "releases.csv" }}\n{settings}'
    )
    space.write("releases", releases_on(DAYS).table)
    return space


def gate(space, now=SHIP_DAY):
    return check_gate(load_config(space.config), "pay", 2, now)


def night(space, rows=None, **options):
    if rows is not None:
        space.write("pay", rows)
    space.run("pay", **options)
    return gate(space)


@pytest.fixture(scope="module")
def ready_night(tmp_path_factory):
    space = project(tmp_path_factory.mktemp("ready"), GOOD)
    assert night(space).is_open
    return space


@pytest.fixture
def space(ready_night, tmp_path):
    copy = Workspace(tmp_path)
    shutil.copytree(ready_night.folder, tmp_path, dirs_exist_ok=True)
    return copy


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (GOOD.drop(columns="Priority"), "the priority had"),
        (GOOD.assign(Priority=None), "and now has 0"),
        (GOOD.drop(columns="Status"), "the status had"),
        (GOOD.assign(Status=None), "the status had"),
        (GOOD.assign(**{"Affects Version": None}), "the version found in had"),
    ],
    ids=["no priority", "blank priority", "no status", "blank status", "blank versions"],
)
def test_a_lost_column_fails_the_run_and_loses_nothing(space, rows, said):
    stored = space.table("pay", "defects.parquet")
    reason = night(space, rows).obstacles["run_failed"]
    assert said in reason and "Export it again" in reason and "srgm run --full" in reason
    assert space.table("pay", "defects.parquet").equals(stored)


def test_a_log_without_severities_is_unchecked_until_the_limit_is_dropped(space):
    unchecked = night(space, GOOD.drop(columns="Priority"), full=True)
    assert (list(unchecked.obstacles), unchecked.assessment.verdict) == (["unchecked"], "ready")
    assert "policy.max_open = {}" in unchecked.obstacles["unchecked"]
    space.append("policy.max_open = {}")
    assert night(space).is_open


def test_init_says_that_blockers_cannot_be_checked(tmp_path):
    GOOD[:40].drop(columns="Priority").to_csv(tmp_path / "bugs.csv", index=False)
    said = " ".join(
        srgm_command("init", tmp_path / "bugs.csv", "--config", tmp_path / "srgm.toml").out.split()
    )
    assert "policy.max_open = {}" in said and "`srgm gate` stays shut" in said


def test_a_table_that_loses_its_effort_fails_the_run(tmp_path):
    days = pd.DataFrame({"time": range(1, 9), "count": [9, 8, 9, 7, 2, 0, 0, 0], "effort": [8] * 5 + [0] * 3})
    space = Workspace(tmp_path).add("pay", days)
    space.run("pay")
    assert (
        "the effort had 5 values and is gone" in night(space, days[["time", "count"]]).obstacles["run_failed"]
    )


def test_a_blocker_that_a_contract_sets_aside_still_blocks(space):
    (space.folder / "own.yaml").write_text(
        "expectations:\n"
        "  - {type: expect_column_values_to_not_be_in_set, kwargs: {column: id, value_set: [X-1]}}"
    )
    space.append('contracts = ["own.yaml"]')
    shut = night(space, with_bug(GOOD))
    assert (list(shut.obstacles), shut.assessment.data.quarantined) == (["not_ready"], 1)
    # The row that was set aside is a caution, which the terminal shows too.
    shown = srgm_command("gate", "pay", "--config", space.config).out
    assert "Fix X-1" in shown and "Worth knowing\n  - 1 bad row was set aside" in shown


@pytest.mark.parametrize("read_only", ["data", "data/pay"])
def test_a_failure_that_the_store_cannot_take_shuts_the_gate(space, monkeypatch, read_only):
    def guarded(action):
        def act(location, *rest):
            if location.startswith(str(space.folder / read_only)):
                raise PermissionError(13, "Permission denied", location)
            return action(location, *rest)

        return act

    # Permissions do not hold root back.
    with monkeypatch.context() as patch:
        for name in ("write", "lock"):
            patch.setattr(disk, name, guarded(getattr(disk, name)))
        shut = night(space, with_bug(GOOD, Priority="Minor"))
    assert list(shut.obstacles) == ["run_failed"] and "Permission denied" in shut.reasons[0]
    assert "the latest run failed" in space.page("pay")
    shutil.rmtree(space.folder / "reports")
    assert gate(space).is_open == (read_only == "data")
    assert night(space).is_open


def test_data_from_the_future_is_not_fresh(space):
    shut = gate(space, SHIP_DAY - timedelta(days=365))
    assert list(shut.obstacles) == ["too_old"] and "in the future" in shut.reasons[0]
    assert "Correct the clock" in shut.reasons[0]
    assert gate(space, SHIP_DAY - timedelta(hours=13)).is_open


OPEN_BUGS = st.fixed_dictionaries(
    {
        "version": st.sampled_from(["1.12", "1.12-rc1", "1.11", "Sprint 41", None]),
        "days_ago": st.integers(0, 55),
        "Priority": st.sampled_from(SEVERITIES),
        "Status": st.sampled_from(["Open", "Unknown", None]),
        "Type": st.sampled_from(["Bug", "Regression"]),
        "Labels": st.sampled_from([None, None, "ui", "release-blocker"]),
        "Fix_Version": st.sampled_from([None, "1.12", "Backlog"]),
    }
)
LIMITS = st.sampled_from(["", "critical = 1", "major = 4", "total = 12", 'major = 4, critical = "off"'])


def harmed(rows, harm, pick):
    if harm == "more severe":
        row = rows.index[rows["Key"].str.startswith("X-")][pick % rows["Key"].str.startswith("X-").sum()]
        worse = SEVERITIES[min(SEVERITIES.index(rows.loc[row, "Priority"]) + 1 + pick % 2, 3)]
        return rows.assign(Priority=rows["Priority"].mask(rows.index == row, worse))
    if harm == "another blocker":
        return with_bug(rows, pick, ["1.12", "1.3", "1.13", None][pick % 4], key="Y-1")
    return rows.drop(columns=rows.columns[pick % len(rows.columns)])


@pytest.mark.slow
@settings(max_examples=8)
@given(st.lists(OPEN_BUGS, min_size=1, max_size=4), LIMITS, st.integers(0, 50))
@example([{"Priority": "Major"}] * 2, "major = 4", 0)
def test_no_harm_to_the_export_opens_a_gate(bugs, limits, pick):
    # An earlier release shipped with a critical, so the limit on those is 1.
    rows = with_bug(
        GOOD, 125, "1.10", "C-1", Priority="Critical", Status="Closed", Resolved=stamp(TODAY - 100)
    )
    for number, bug in enumerate(bugs):
        rows = with_bug(rows, key=f"X-{number}", **bug)
    with TemporaryDirectory() as folder:
        first = project(f"{folder}/first", rows, f"policy.max_open = {{ {limits} }}" if limits else "")
        if night(first).is_open:
            assert not night(first, with_bug(rows, key="Y-1")).is_open
            return
        for harm in ("more severe", "another blocker", "a column less"):
            space = Workspace(f"{folder}/{harm}")
            shutil.copytree(first.folder, space.folder, dirs_exist_ok=True)
            assert not night(space, harmed(rows, harm, pick)).is_open, harm
