"""Tables of a test campaign: effort, plans, working days, units and components."""

import numpy as np
import pandas as pd
import pytest

import srgm
from tests.srgm.campaigns import by_component, daily

TABLE = daily(30, planned=10)
TESTS = TABLE["Tests run"].to_numpy()
WRITTEN = {
    "per interval": TABLE,
    "newest first": TABLE[::-1],
    "running totals": TABLE.assign(**{"Tests run": TESTS.cumsum()}),
    "a column of planned tests": TABLE.assign(
        **{"Tests run": [*TESTS[:30], *[None] * 10], "Planned tests": TESTS}
    ),
    "coverage": TABLE.drop(columns="Tests run").assign(Coverage=[f"{total}%" for total in TESTS.cumsum()]),
}


@pytest.mark.parametrize("form", WRITTEN)
def test_the_last_rows_with_no_count_are_the_plan(form, tmp_path):
    WRITTEN[form].to_csv(tmp_path / "days.csv", index=False)
    data = srgm.read(tmp_path / "days.csv")
    assert data.counts.tolist() == TABLE["Bugs found"][:30].tolist()
    assert data.effort.tolist() == TESTS[:30].tolist()
    assert data.plan.activity[data.effort_column].tolist() == TESTS[30:].tolist()
    assert str(data.calendar.date(data.plan.ends[-1])) == TABLE["Date"].iloc[-1]


def test_a_plan_in_the_table_is_the_plan_given_by_hand():
    by_hand = srgm.forecast(srgm.read(TABLE[:30]), activity={"effort": TESTS[30:]})
    assert (srgm.forecast(srgm.read(TABLE)).sample([3, 14]) == by_hand.sample([3, 14])).all()


def test_an_earlier_date_knows_nothing_of_the_plan():
    assert srgm.read(TABLE, as_of="2025-03-28").plan is None


@pytest.mark.parametrize(
    ("column", "row", "value", "cause"),
    [
        ("Bugs found", 10, None, 'Row 12, column "Bugs found" is empty'),
        ("Tests run", 35, "many", 'Row 37, column "Tests run" has "many"'),
        ("Tests run", 35, -5, "negative"),
    ],
)
def test_a_hole_or_a_bad_plan_is_refused(column, row, value, cause, tmp_path):
    table = TABLE.astype(object)
    table.loc[row, column] = value
    table.to_csv(tmp_path / "days.csv", index=False)
    with pytest.raises(srgm.InputError, match=cause):
        srgm.read(tmp_path / "days.csv")


def test_tests_that_are_counted_down_are_the_effort():
    table = TABLE[:30].drop(columns="Tests run").assign(**{"Tests remaining": 2000 - TESTS[:30].cumsum()})
    data = srgm.read(table)
    assert (data.effort[1:].tolist(), data.effort_left) == (TESTS[1:30].tolist(), 2000 - TESTS[:30].sum())


def test_weekends_off_change_nothing_whether_they_have_rows_or_not():
    weekdays = TABLE[:30].drop(columns="Tests run")
    days = pd.date_range("2025-03-03", "2025-04-11").strftime("%Y-%m-%d")
    every_day = weekdays.set_index("Date").reindex(days, fill_value=0).rename_axis("Date").reset_index()
    without, with_rows = (
        srgm.forecast(srgm.read(table)).expected([7])[:, 0] for table in (weekdays, every_day)
    )
    numbered = srgm.forecast(srgm.FailureCounts(range(1, 31), weekdays["Bugs found"].astype(int)))
    assert np.median(without) == pytest.approx(np.median(with_rows))
    assert np.median(without) == pytest.approx(np.median(numbered.expected([5])), rel=0.06)


@pytest.mark.parametrize(
    ("columns", "unit"),
    [
        ({"Week": [1, 2, 3], "Count": [5, 3, 1]}, "weeks"),
        ({"Hours since last failure": [1, 5, 9]}, "hours"),
        ({"time": [1, 2, 3], "count": [5, 3, 1]}, None),
    ],
)
def test_a_heading_names_the_unit(columns, unit):
    assert srgm.read(pd.DataFrame(columns)).unit == unit


@pytest.mark.parametrize("order", [1, -1])
def test_counts_by_component_are_added_up_and_kept_apart(order):
    table = by_component().drop(index=[0, 7])
    data = srgm.read(table.iloc[:, ::order])
    assert data.counts.tolist() == table.groupby("Week")["Defects"].sum().tolist()
    assert data.effort.tolist() == table.groupby("Week")["Hours"].sum().tolist()
    found = {name: part.found for name, part in data.components.items()}
    assert found == table.groupby("Component")["Defects"].sum().to_dict()
    assert data.until(4).components["UI"].end == 4


def test_a_component_with_two_rows_for_one_interval_is_refused():
    with pytest.raises(srgm.InputError, match="has a row for that already"):
        srgm.read(pd.concat([by_component(), by_component()[:1]], ignore_index=True))


def test_all_components_are_running_totals_or_none_is():
    rows = pd.DataFrame({"Week": [1, 2, 3, 4] * 2, "Component": ["API"] * 4 + ["UI"] * 4})
    assert srgm.read(rows.assign(Defects=[9, 5, 6, 2, 1, 1, 2, 3])).found == 22 + 7
    rising = rows.assign(Defects=[9, 14, 20, 22, 1, 1, 2, 3])
    assert srgm.read(rising, layout="cumulative").found == 22 + 3
    with pytest.raises(srgm.InputError, match=r"(?s)gives 25 bugs.*gives 72 bugs"):
        srgm.read(rising)


def test_a_component_beside_each_interval_is_only_a_remark():
    rows = {"Week": [1, 2, 3], "Component": ["API", "UI", None], "Cumulative defects": [5, 8, 9]}
    assert srgm.read(pd.DataFrame(rows)).counts.tolist() == [5, 3, 1]
