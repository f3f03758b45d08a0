from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from prefect_srgm import data_contracts
from prefect_srgm.data_contracts import ContractError
from prefect_srgm.data_contracts.suites import run_suite
from srgm import DefectLog, FailureCounts, FailureTimes


def check_data(*arguments, **options):
    data, findings = data_contracts.check_data(*arguments, **options)
    data_contracts.enforce(findings)
    return data, [finding.check for finding in findings]


def log_of(count=20, **columns):
    opened = pd.date_range("2024-01-01", periods=count, tz="UTC")
    return DefectLog(pd.DataFrame({"id": [f"B{n}" for n in range(count)], "opened_at": opened, **columns}))


def unscreened(log):
    return log.replace(table=log.table.assign(quarantine=pd.Series(dtype="str")))


def reasons(log):
    return log.table.set_index("id")["quarantine"].dropna().to_dict()


@pytest.fixture
def suite(tmp_path):
    def write(*expectations):
        path = tmp_path / "ours.yaml"
        path.write_text("expectations:\n" + "".join(f"  - {each}\n" for each in expectations))
        return [path]

    return write


times = st.sampled_from([None, "2024-01-01", "2024-01-02", "2024-03-01", "2062-01-01", "2063-01-01"])
ids = st.sampled_from([None, "a", "b", "c", "d"])
kinds = st.sampled_from([None, None, "other_type", "duplicate"])


@settings(max_examples=8, phases=[Phase.generate])
@given(st.lists(st.tuples(ids, times, times, kinds), max_size=60))
def test_the_contract_quarantines_the_rows_that_the_library_does(rows):
    log = DefectLog(pd.DataFrame(rows, columns=["id", "opened_at", "closed_at", "excluded_as"]))
    checked, _ = check_data(unscreened(log), max_quarantined=1)
    pd.testing.assert_frame_equal(checked.table, log.table)


def test_each_rule_gives_its_reason_and_counts_its_rows():
    rows = [
        ("good", "2024-01-01", "2024-01-01"),
        ("undated", None, None),
        ("early", "2024-02-01", "2024-01-01"),
        ("2062", "2062-01-01", None),
        ("late", "2024-01-01", "2062-01-01"),
        ("good", "2024-01-05", None),
    ]
    log = unscreened(DefectLog(pd.DataFrame(rows, columns=["id", "opened_at", "closed_at"])))
    checked, checks = check_data(log, max_quarantined=1)
    assert checked.table["quarantine"].fillna("").tolist() == [
        "",
        "no usable opening time",
        "closed before it was opened",
        "opened in the future",
        "closed in the future",
        "repeats the id of an earlier row",
    ]
    assert [(check.passed, check.bad_rows) for check in checks if check.level == "row"] == [(False, 1)] * 5


def test_too_many_bad_rows_stop_the_batch():
    log = log_of(20, closed_at=["2020-01-01"] * 5 + [None] * 15)
    with pytest.raises(ContractError, match=r"5 of 20 rows are bad \(closed before it was opened: 5\)"):
        check_data(log)
    assert len(check_data(log, max_quarantined=0.25)[0].counted) == 15


@pytest.mark.parametrize(("before", "now", "sharp"), [(5, 2, False), (100, 80, False), (100, 79, True)])
def test_only_a_sharp_loss_of_rows_stops_the_batch(before, now, sharp):
    if sharp:
        with pytest.raises(ContractError, match=f"shrank from {before} rows to {now}.*--full"):
            check_data(log_of(now), before={"size": before})
    else:
        assert all(check.passed for check in check_data(log_of(now), before={"size": before})[1])


def test_own_suite_quarantines_the_right_rows_among_other_issue_types(suite):
    log = log_of(5, excluded_as=["other_type", None, None, None, None], component=[None, "a", None, "a", "z"])
    own = suite(
        "{type: expect_column_values_to_not_be_null, kwargs: {column: component}, meta: {reason: no owner}}",
        "{type: expect_column_values_to_be_in_set, kwargs: {column: component, value_set: [a]}}",
    )
    assert reasons(check_data(log, own)[0]) == {
        "B2": "no owner",
        "B4": "breaks the rule: component: values must be in set (value_set = ['a'])",
    }


def test_a_warning_is_reported_and_sets_nothing_aside(suite):
    own = suite("{type: expect_column_values_to_not_be_null, kwargs: {column: title}, severity: warning}")
    checked, checks = check_data(log_of(), own)
    assert len(checked.counted) == 20
    assert [(check.passed, check.bad_rows) for check in checks if check.suite == "ours"] == [(False, 20)]


@pytest.mark.parametrize(
    ("expectation", "message"),
    [
        ("{type: expect_table_row_count_to_be_between, kwargs: {min_value: 50}}", r"\(found 20\)"),
        ("{type: expect_column_values_to_not_be_null, kwargs: {column: url, mostly: 0.5}}", "for 20 rows"),
        (
            "{type: expect_column_values_to_not_be_null, kwargs: {column: url}, meta: {level: batch}}",
            "20 rows",
        ),
        ("{type: expect_column_values_to_not_be_null, kwargs: {column: team}}", "needs a column 'team'"),
        ("{type: expect_column_values_to_be_between, kwargs: {column: id, min_value: 1}}", "cannot check"),
        ("{type: expect_miracles}", "has a mistake.*expect_miracles"),
        ("{type: expect_column_values_to_not_be_null, kwargs: {colum: id}}", "has a mistake.*colum"),
        ("{kwargs: {}}", "needs a type"),
        ("{type: [", "has a mistake"),
    ],
)
def test_a_batch_rule_or_a_faulty_suite_stops_the_batch(suite, expectation, message):
    with pytest.raises(ContractError, match=message):
        check_data(FailureTimes([1]) if "mistake" in message else log_of(), suite(expectation))


def test_every_failed_rule_is_named_with_its_rows_and_those_that_stop_the_batch_first(suite):
    log = log_of(closed_at=["2020-01-01"] + [None] * 19)
    own = suite(
        "{type: expect_column_values_to_not_be_null, kwargs: {column: team}}",
        "{type: expect_column_values_to_not_be_null, description: URL, kwargs: {column: url, mostly: 0.5}}",
    )
    with pytest.raises(ContractError) as caught:
        check_data(log, own, before={"size": 99})
    parts = [
        "needs a column 'team'",
        '"URL" does not hold for 20 rows (such as B0, B1, B2, B3, B4).',
        "shrank from 99 rows to 20",
        '"No bug was closed before it was opened" does not hold for 1 row (B0). Such rows are set aside.',
    ]
    assert sorted(parts, key=str(caught.value).index) == parts
    assert "rows are bad" not in str(caught.value)


def test_a_suite_that_is_edited_between_runs_is_read_again(suite):
    log = log_of(2, component=["a", "b"])
    rule = "{type: expect_column_values_to_be_in_set, kwargs: {column: component, value_set: [KEPT]}}"
    assert list(reasons(check_data(log, suite(rule.replace("KEPT", "a")))[0])) == ["B1"]
    assert list(reasons(check_data(log, suite(rule.replace("KEPT", "b")))[0])) == ["B0"]


def test_a_missing_suite_is_named(tmp_path):
    with pytest.raises(ContractError, match=r"Cannot read the contract .*gone\.yaml"):
        check_data(FailureTimes([1]), [tmp_path / "gone.yaml"])


def test_a_series_loses_no_rows_so_any_broken_rule_stops_it(suite):
    series = FailureCounts([1, 2, 3], [4, 900, 1])
    assert all(check.passed and check.level == "batch" for check in check_data(series)[1])
    with pytest.raises(ContractError, match=r"does not hold for 1 row \(time 2\)"):
        check_data(
            series,
            suite("{type: expect_column_values_to_be_between, kwargs: {column: count, max_value: 99}}"),
        )


def test_the_series_suite_faults_bad_rows():
    rows = pd.DataFrame({"time": [1, 3, 2, None], "count": [1, -1, 1, 1]})
    findings = run_suite(Path(data_contracts.__file__).with_name("series.yaml"), rows)
    assert [finding.bad_rows for finding in findings] == [[3], [2], [1]]


def test_threads_do_not_see_each_others_rows(suite):
    (path,) = suite("{type: expect_column_values_to_not_be_null, kwargs: {column: x}}")

    def bad_rows(place):
        return run_suite(path, pd.DataFrame({"x": [None if n == place else 1 for n in range(8)]}))[0].bad_rows

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(bad_rows, range(8))) == [[place] for place in range(8)]
