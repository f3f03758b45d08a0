import json
from datetime import UTC, datetime

import pytest

import srgm
from srgm.examples import simulated_log
from tests.cli.command import srgm_command

LOG = simulated_log(150, 150, 50, seed=2, version="2.1", end=datetime(2025, 6, 30, tzinfo=UTC))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LOG.to_csv("bugs.csv", index=False)
    (tmp_path / "counts.csv").write_text(
        "time,count\n" + "".join(f"{t},{20 - 2 * t}\n" for t in range(1, 11))
    )
    return tmp_path


def test_the_terminal_gives_the_verdict_and_exits_0_when_not_ready():
    done = srgm_command("assess", "bugs.csv", "--max-remaining", "0")
    assert done.code == 0
    assert "NOT READY" in done.out


def test_json_stands_alone_and_is_the_librarys_assessment(folder):
    done = srgm_command("assess", "bugs.csv", "--json", "--html", "out/page.html", "--markdown", "summary.md")
    expected = srgm.assess(srgm.read("bugs.csv"), project="bugs")
    assert srgm.Assessment.model_validate_json(done.out) == expected
    assert "<figure" in (folder / "out/page.html").read_text(encoding="utf-8")
    assert "bugs" in (folder / "summary.md").read_text(encoding="utf-8")


def test_each_option_reaches_the_assessment():
    options = (
        "--as-of 2025-06-01 --start 2025-02-10 --version 2.1 --target-date 2025-09-01 --confidence 0.9 "
        "--max-remaining 25% --max-open Critical=2 --reliability 0.5 --over 12h "
        "--policy failure_rate={at_most=2}"
    )
    result = json.loads(srgm_command("assess", "bugs.csv", "--json", *options.split()).out)
    assert [result[key][:10] for key in ("as_of", "start", "target_date")] == [
        "2025-06-01",
        "2025-02-10",
        "2025-09-01",
    ]
    assert (result["version"], result["confidence"]) == ("2.1", 0.9)
    assert [criterion["goal"] for criterion in result["criteria"]] == [
        "At most 25% of all bugs still to be found",
        "At least 50% chance of no failure in 12 hours after release",
        "At most 2 failures per day",
        "No open blockers and at most 2 open critical bugs",
    ]


def test_the_reading_options_reach_the_reader(folder):
    rows = "".join(f"0{day}/02/2024,Snag,{'Gone' if day < 3 else 'Live'},Z,Meh{day}\n" for day in range(1, 8))
    (folder / "odd.csv").write_text("Zeta,type,status,severity,resolution\n" + rows)
    options = (
        "--column opened_at=Zeta --date-order dmy --timezone Asia/Tokyo --bug-type snag --closed-state gone "
        "--open-state live --severity-map Z=blocker --ignore-resolution meh1 --severity blocker"
    )
    result = json.loads(srgm_command("assess", "odd.csv", "--json", *options.split()).out)
    assert result["data"]["first_opened"] == "2024-01-31T15:00:00Z"
    assert (result["data"]["closed"], result["data"]["counted"], result["remaining"]["found"]) == (2, 6, 6)


@pytest.mark.parametrize("value", ["-rc1", "[1]", '{"a":1}', "none"])
def test_a_flags_value_is_taken_as_it_is_written(value):
    LOG.assign(type=value, component="-core").to_csv("odd.csv", index=False)
    options = ["--component", "-core", "--bug-type", "-x", "--bug-type", value]
    result = json.loads(srgm_command("assess", "odd.csv", "--json", *options).out)
    assert (result["component"], result["data"]["defects"]) == ("-core", len(LOG))


def test_the_help_gives_each_setting_in_its_own_words():
    shown = " ".join(srgm_command("assess", "--help").out.replace("│", " ").split())
    assert "--confidence NUMBER " + srgm.Policy.model_fields["confidence"].description in shown
    assert all(f"--{flag} " in shown for flag in ("severity", "column", "fix-chance", "open-state"))


def test_a_series_is_cut_at_a_number():
    result = json.loads(srgm_command("assess", "counts.csv", "--json", "--as-of", "5").out)
    assert (result["as_of"], result["data"]["defects"]) == (5, 70)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("assess", "FILE"),
        ("assess nowhere.csv", "nowhere.csv"),
        ("assess bugs.csv --json nowhere.csv", "nowhere.csv"),
        ("assess bugs.csv --budget much", "budget"),
        ("assess bugs.csv --as-of 2999-01-01", "in the future"),
        ("assess bugs.csv --version 9", "No row has the version"),
        ("assess bugs.csv --confidence 80", "confidence"),
        ("assess bugs.csv --max-open blocker", "NAME=VALUE"),
        ("assess bugs.csv --reliability 0.8", "--over"),
        ("assess bugs.csv --policy max_remaning=3", "Did you mean 'max_remaining'"),
        ("assess bugs.csv --policy max_remaining=5%", "line of TOML"),
        ("assess bugs.html --html bugs.html", "the file being assessed"),
        ("assess bugs.csv --html bugs.csv/x.html", "Cannot write"),
        ("assess bugs.csv --jsno", "--json"),
        ("assess bugs.csv --availability=", "--availability takes a share"),
        ("gate --jsno", "--json"),
        ("gate pay shop", "Unexpected argument: shop"),
        ("assess counts.csv --target-date 2025-01-01", "must be a number"),
        ("backtest counts.csv --horizon 500", "too little history"),
    ],
)
def test_wrong_input_exits_2_with_the_cause(arguments, cause):
    done = srgm_command(*arguments.split())
    assert (done.code, done.out) == (2, "")
    assert cause in done.err


def test_backtest_scores_our_average_beside_the_recent_rate():
    done = srgm_command("backtest", "counts.csv", "--horizon", "3")
    assert done.code == 0
    assert all(name in done.out for name in ("average (ours)", "recent rate", "exponential"))
    scores = srgm.backtest(srgm.read("counts.csv"), horizon=3).scores["score"]
    assert f"score is {scores['average']:.2f}, against {scores['recent_rate']:.2f} for" in done.out


def test_backtest_goes_on_past_a_bad_file_and_exits_1():
    done = srgm_command("backtest", "nowhere.csv", "counts.csv", "--json", "--horizon", "3")
    bad, good = json.loads(done.out)["files"]
    assert (done.code, "error" in bad, good["horizon"]) == (1, True, 3)
