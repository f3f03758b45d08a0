import pytest

import srgm
from tests.srgm.reading.helper import workbook

TIMES = {
    "plain": "time,failure\n3,1\n33,1\n40,1\n",
    "SFRAT": "FN,IF,FT\n1,3,3\n2,30,33\n3,7,40\n",
    "gaps alone": "Time between failures (h)\n3\n30\n7\n",
    "pysrat": '"time","fault","indicator"\n3,0,1\n30,0,1\n7,0,1\n',
    "described above": "Time-between-failures, in s\n---\nColumn1: Failure Number\n\n1\t3\n2\t30\n3\t7\n",
    "aligned with spaces": "Failure number   Failure time\n  1     3\n  2    33\n  3    40\n",
    "JSON columns": '{"FT": [3, 33, 40]}',
}
COUNTS = {
    "plain": "time,count\n1,9\n2,0\n3,4\n",
    "SFRAT": "T,FC,CFC\n1,9,9\n2,0,9\n3,4,13\n",
    "running totals": "Week;Cumulative defects found\n1;9\n2;9\n3;13\n",
    "pysrat": '"","time","fault"\n"1",1,9\n"2",1,0\n"3",1,4\n',
    "newest first": "week,bugs\n3,4\n2,0\n1,9\n",
    "named intervals, and a total": "Sprint,Bugs\nS1,9\nS2,0\nS3,4\nTotal,13\n",
    "units below the header": "T,FC\n(weeks),(count)\n1,9\n2,0\n3,4\n",
    "a row for the origin": "t,cfc\n0,0\n1,9\n2,9\n3,13\n",
    "counted from 0": "day,count\n0,9\n1,0\n2,4\n",
    "dated": "Date,Bugs found\n2024-03-24,9\n2024-03-25,0\n2024-03-26,4\n",
    "Markdown": "| T | FC |\n|---|---|\n| 1 | 9 |\n| 2 | 0 |\n| 3 | 4 |\n",
    "JSON records": '[{"time": 1, "count": 9}, {"time": 2, "count": 0}, {"time": 3, "count": 4}]',
}


@pytest.mark.parametrize("layout", TIMES)
def test_failure_times(read, layout):
    series = read(TIMES[layout])
    assert isinstance(series, srgm.FailureTimes)
    assert (series.times.tolist(), series.end) == ([3, 33, 40], 40)


@pytest.mark.parametrize("layout", COUNTS)
def test_counts(read, layout):
    series = read(COUNTS[layout])
    assert (series.edges.tolist(), series.counts.tolist()) == ([0, 1, 2, 3], [9, 0, 4])


@pytest.mark.parametrize("text", ["time,failure\n3,1\n8,1\n20,0\n", "3,1\n8,1\n20,0\n", "IF\n3\n5\n-12\n"])
def test_the_time_after_the_last_failure_is_kept(read, text):
    series = read(text)
    assert (series.times.tolist(), series.end) == ([3, 8], 20)


def test_casre_files(read):
    gaps = read("Seconds\n1 3 1\n2 30 2\n3 7 1\n")
    counts = read("Hours\n1 14 56.0 1\n2 19 56.0 1\n3 2 40.0 1\n")
    assert gaps.times.tolist() == [3, 33, 40]
    assert (counts.times.tolist(), counts.counts.tolist()) == ([56, 112, 152], [14, 19, 2])


def test_trailing_zeros_are_kept(read):
    series = read("count\n9\n6\n4\n3\n0\n0\n0\n0\n")
    assert srgm.fit(series, "exponential").remaining == pytest.approx(0.12, abs=0.005)


def test_a_late_start_is_inferred_and_said(read):
    series = read("time,count\n25,8\n26,10\n27,7\n28,4\n29,2\n30,1\n")
    assert series.start == 24
    assert any("start at 24" in note for note in series.notes)
    assert srgm.fit(series, "exponential").total == pytest.approx(36.24, abs=0.005)


def test_failures_at_one_instant(read):
    series = read("gaps\n5\n0\n0\n0\n")
    assert (series.times.tolist(), srgm.assess(series).verdict) == ([5, 5, 5, 5], "too_early")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ufeffT;FC\n1;4\n2;\n3;2.5\n", 'Row 3, column "FC" is empty, but a count must be a whole number'),
        ("T;FC\n1;4\n2;1\n3;2.5\n", 'Row 4, column "FC" has "2.5", but a count must be a whole number'),
        ("T,FC\n1,4\n3,1\n2,2\n", 'Row 4, column "T" has "2", but each interval must end after'),
        ("T,CFC\n1,9\n2,3\n", 'Row 3, column "CFC" has "3", but running totals never fall'),
        ("time,failure\n4,1\n2,1\n", 'Row 3, column "time" has "2", but cumulative times never fall'),
        ("T,FC,E\n1,4,0,5\n2,3,1\n", "Row 2 has more cells"),
        ("T,FC,E\n1,4,1\n2,3,n/a\n3,1,2\n", 'Row 3, column "E" has "n/a"'),
        ("IF;FN\n1,200;1\n", "could mark decimals or thousands"),
    ],
)
def test_a_bad_cell_is_named_with_its_rule(refusal, text, message):
    assert message in refusal(text)


def test_failures_that_never_fall_are_refused_with_both_results(read, refusal):
    text = "failures\n9\n15\n19\n22\n"
    assert "gives 22 bugs (--layout cumulative)" in refusal(text)
    assert "gives 65 bugs (--layout counts)" in refusal(text)
    assert read(text, layout="cumulative").counts.tolist() == [9, 6, 4, 3]
    assert read(text, layout="counts").counts.tolist() == [9, 15, 19, 22]


def test_counts_do_not_rise_twenty_times_without_a_fall(read):
    assert read("Week,Failures\n" + "".join(f"{week},{3 * week}\n" for week in range(1, 22))).found == 63


def test_a_running_total_may_lose_a_duplicate(read, refusal):
    rows = "1,4\n2,11\n3,19\n4,18\n5,24\n6,26\n"
    assert read("Week,Cumulative bugs\n" + rows).counts.tolist() == [4, 7, 7, 0, 6, 2]
    assert "gives 26 bugs" in refusal("Week,Count\n" + rows)


PARAGRAPH = "Boiler test\n\nThe number of failures in the test, and the time between runs.\n\n"


def test_headings_of_several_lines_belong_to_the_columns_below_them(read):
    heading = (
        "-" * 30
        + "\n     T(i)        C(i)\n  (Test time   (Cumulative\n   in hours)     failures)\n"
        + "-" * 30
    )
    series = read(
        PARAGRAPH + heading + "\n       40           3\n       95           7\n      180           9\n"
    )
    assert (series.times.tolist(), series.counts.tolist()) == ([40, 95, 180], [3, 4, 2])


@pytest.mark.parametrize("heading", ["", "   A(i)    B(i)\n", "   T(i)    C(i)\n(Time\n in hours)\n"])
def test_a_paragraph_does_not_say_which_column_is_what(read, refusal, heading):
    text = PARAGRAPH + heading + "     40       3\n     95       7\n    180       9\n    260      10\n"
    assert "gives 10 bugs" in refusal(text)
    assert "gives 29 bugs" in refusal(text)
    assert read(text, columns={"cumulative": "2"}).found == 10


def test_a_rising_count_is_not_taken_for_a_total(read):
    assert read("time,count\n1,1\n2,2\n3,3\n4,4\n").found == 10


def test_bare_small_numbers_need_a_layout(read, refusal):
    text = "9\n12\n4\n7\n"
    assert "source.layout" in refusal(text)
    assert read(text, layout="gaps").end == 32
    assert read(text, layout="counts").found == 32


def test_bare_numbers_that_cannot_be_counts(read, refusal):
    assert read("3\n3000\n7\n").times.tolist() == [3, 3003, 3010]
    assert "by time 9 (--layout times)" in refusal("0.5\n1.5\n4\n9\n")
    assert "by time 15 (--layout gaps)" in refusal("0.5\n1.5\n4\n9\n")


def test_activity_with_decimal_commas(read):
    series = read("T;FC;E;F;Remark\n1;4;0,5;1.200,5;slow\n2;3;1,250;7;\n")
    assert {name: list(amounts) for name, amounts in series.activity.items()} == {
        "effort": [0.5, 1.25],
        "F": [1200.5, 7],
    }


def test_the_user_names_the_columns(read):
    series = read("a,b,c\n5,1,2\n3,2,4\n", columns={"count": "a", "time": "b", "effort": "c"})
    assert (series.counts.tolist(), series.activity["effort"].tolist()) == ([5, 3], [2, 4])


def test_the_first_series_of_a_workbook_is_read_and_the_others_named(read, refusal):
    book = workbook(Notes=[["Read me"]], A=[["T", "FC"], [1, 5], [2, 3]], B=[["FN", "IF"], [1, 5], [2, 3]])
    assert read(book).found == 8
    assert 'not "B"' in read(book).notes[1]
    assert read(book, sheet="b").found == read(book, sheet=3).found == 2
    assert '"Notes", "A", "B"' in refusal(book, sheet="C")


def test_as_of_cuts_a_series(read):
    assert read(COUNTS["plain"], as_of=2).counts.tolist() == [9, 0]
