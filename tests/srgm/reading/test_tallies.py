"""Tallies as test teams keep them. Every table here holds the one history in FOUND."""

from datetime import date, timedelta
from itertools import accumulate

import pytest

import srgm
from tests.srgm.reading.helper import lines, workbook

FOUND = [7, 11, 9, 4, 6, 0, 3, 1]
SO_FAR = list(accumulate(FOUND))
FIXED = [2, 5, 9, 8, 7, 4, 1, 3]
OPEN = [found - fixed for found, fixed in zip(SO_FAR, accumulate(FIXED), strict=True)]
RUN = [30, 42, 38, 35, 41, 29, 33, 36]
MAJOR, MINOR = [3, 4, 2, 1, 4, 0, 1, 0], [4, 7, 7, 3, 2, 0, 2, 1]
NUMBERS = range(1, 9)
DAYS = [date(2025, 3, 13) + timedelta(days) for days in range(8)]
WEEKS = [date(2025, 3, 14) + timedelta(weeks=weeks) for weeks in range(8)]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug"]
LABELS = [f"W{number}" for number in NUMBERS]


def down(heading, *columns):
    return f"{heading}\n{lines(zip(*columns, strict=True))}"


def across(*rows):
    return lines([label, *cells] for label, cells in rows)


def in_blocks(heading, *columns):
    rows = list(zip(*columns, strict=True))
    return f"{heading},,{heading}\n" + lines([*a, "", *b] for a, b in zip(rows[:4], rows[4:], strict=True))


DATED = {
    "by day": down("Date,Bugs reported", DAYS, FOUND),
    "by week": down("Week ending,Defects logged", WEEKS, FOUND),
    "by month": down("Month,New tickets", [f"{month} 2025" for month in MONTHS], FOUND),
    "by ISO week": down("Week,Issues raised", [f"2025-W{week}" for week in range(10, 18)], FOUND),
    "newest first": down("Date,Bugs reported", DAYS[::-1], FOUND[::-1]),
    "an unknown heading": down("Date,Oopsies", DAYS, FOUND),
    "headed Number": down("Date,Number", DAYS, FOUND),
    "headed No.": down("Date,No.", DAYS, FOUND),
    "numbered rows": down("No,Date,Bugs", NUMBERS, DAYS, FOUND),
    "with remarks": down("Date,Defects found,Notes", DAYS, FOUND, ["", "new build came in late", *[""] * 6]),
    "found, fixed, open": down("Week ending,Fixed,Raised,Still open", WEEKS, FIXED, FOUND, OPEN),
    "with tests run": down("Date,Tests run,Bugs found", DAYS, RUN, FOUND),
    "only running totals": down("Date,Defects to date", DAYS, SO_FAR),
    "a column for each severity": down("Date,Major,Minor", DAYS, MAJOR, MINOR),
    "severities and their total": down("Date,Major,Minor,Total", DAYS, MAJOR, MINOR, FOUND),
    "a row for each severity": down(
        "Date,Severity,Count", DAYS * 2, ["Major"] * 8 + ["Minor"] * 8, MAJOR + MINOR
    ),
    "in blocks": in_blocks("Date,Bugs", DAYS, FOUND),
    "dates across": across(("Date", DAYS), ("Tests run", RUN), ("Bugs found", FOUND)),
    "months across": across(("", [f"{month} 2025" for month in MONTHS]), ("Defects", FOUND)),
    "months across, with no labels": lines([[f"{month} 2025" for month in MONTHS], FOUND]),
    "German": down("Datum,Behobene Fehler,Gefundene Fehler", DAYS, FIXED, FOUND),
    "French": down("Date,Anomalies détectées,Anomalies corrigées", DAYS, FOUND, FIXED),
    "Spanish": down("Fecha,Pruebas ejecutadas,Defectos encontrados", DAYS, RUN, FOUND),
    "Russian": down("Дата,Исправлено,Найдено ошибок", DAYS, FIXED, FOUND),
    "Japanese": down("日付,消化件数,バグ検出数", DAYS, RUN, FOUND),
    "Chinese": down("日期,执行用例数,新增缺陷数", DAYS, RUN, FOUND),
    "Korean": down("날짜,발견 결함 수,수정 결함 수", DAYS, FOUND, FIXED),
    "in a workbook": workbook(
        Cover=[["Test report"], ["Version", 2]], Daily=[["Date", "Bugs"], *zip(DAYS, FOUND, strict=True)]
    ),
}
NUMBERED = {
    "named weeks": down("Week,Bugs", LABELS, FOUND),
    "months with no year": down("Month,Defects found", MONTHS, FOUND),
    "weeks over the new year": down("Week,Bugs", [49, 50, 51, 52, 1, 2, 3, 4], FOUND),
    "beside the running sum": down("Week,Total,Faults", NUMBERS, SO_FAR, FOUND),
    "unknown headings, one the other's sum": down("Viikko,Aaa,Bbb", NUMBERS, FOUND, SO_FAR),
    "under two lines": down("Test,Cumulative\nweek,failures", NUMBERS, SO_FAR),
    "under a merged heading": down("Week,Defects,\n,Found,Fixed", NUMBERS, FOUND, FIXED),
    "in blocks": in_blocks("Week,Faults", NUMBERS, FOUND),
    "over a total": down("Week,Bugs", NUMBERS, FOUND) + "Total,41\n",
    "over another table": down("Week,Bugs", NUMBERS, FOUND) + "\nTester,Hours\nAna,12\nBo,31\nCy,9\n",
    "beside a summary": down(
        "Week,Bugs,,Sum,Mean", NUMBERS, FOUND, [""] * 8, [41, *[""] * 7], [5, *[""] * 7]
    ),
    "severities across": across(("Severity", LABELS), ("Major", MAJOR), ("Minor", MINOR)),
    "across, with remarks": across(("Week", [*LABELS, "Remarks"]), ("Found", [*FOUND, "as of Friday"])),
    "blocks with remarks": in_blocks("Week,Faults", NUMBERS, FOUND).replace("\n", ",Seen\n"),
    "weeks across": across(("Week", NUMBERS), ("Found", FOUND), ("Fixed", FIXED)),
    "across, in two blocks": "\n".join(
        across(("Week", NUMBERS[half]), ("Bugs", FOUND[half])) for half in (slice(4), slice(4, 8))
    ),
    "CASRE": "Hours\n"
    + lines(
        [number, count, 8, severity]
        for number, *counts in zip(NUMBERS, MAJOR, MINOR, strict=True)
        for severity, count in enumerate(counts, 1)
    ).replace(",", " "),
}


@pytest.mark.parametrize("name", DATED)
def test_a_dated_tally_gives_its_counts_and_its_calendar(read, name):
    series = read(DATED[name])
    assert series.counts.tolist() == FOUND
    assert series.calendar is not None


@pytest.mark.parametrize("name", NUMBERED)
def test_a_numbered_tally_gives_its_counts(read, name):
    assert read(NUMBERED[name]).counts.tolist() == FOUND


@pytest.mark.parametrize(
    ("text", "headline"),
    [
        (DATED["by day"], "daily counts: 41 bugs in 8 days, from 'Bugs reported'."),
        (DATED["by month"], "monthly counts: 41 bugs in 8 months, from 'New tickets'."),
        (DATED["only running totals"], "daily running totals: 41 bugs in 8 days, from 'Defects to date'."),
        (
            DATED["a column for each severity"],
            "daily counts: 41 bugs in 8 days, from 'Major' and 'Minor'.",
        ),
        (
            down("No,Time between errors (days)", NUMBERS, FOUND),
            "gaps between failures: 8 failures in 41 days, from 'Time between errors (days)'.",
        ),
    ],
    ids=range(5),
)
def test_the_first_note_says_what_was_understood(read, text, headline):
    assert read(text).notes[0] == f"Read as {headline}"


def test_casre_intervals_keep_their_length(read):
    series = read(NUMBERED["CASRE"])
    assert (series.end, series.unit) == (64, "hours")


def test_weeks_without_a_test_are_no_sign_of_readiness(read):
    found, run = [19, 14, 12, 9, 6, 5, 4, 0, 0, 0], [40] * 7 + [0] * 3
    series = read(down("Week,Tests executed,Bugs found", range(1, 11), run, found))
    assert series.effort.tolist() == run
    assert srgm.assess(series).verdict != "ready"


def test_a_row_for_each_defect_is_counted_by_the_number_of_its_month(read):
    months = [month for month, count in zip(NUMBERS, FOUND, strict=True) for _ in range(count)]
    series = read(down("Defect ID,Month Found", [f"D{at}" for at in range(41)], months))
    assert series.counts.tolist() == FOUND


def test_a_described_defect_a_day_stays_a_log(read):
    titles = [f"The screen number {number} freezes" for number in NUMBERS]
    assert read(down("Date,Description,Hours", DAYS, titles, FIXED)).found == 8


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        (down("Year,Failures per 1000 hours", range(2010, 2018), [n / 4 for n in FOUND]), ["is a rate"]),
        (down("Date,Aaa,Bbb", DAYS, FOUND, RUN), ['"Aaa"', '"Bbb"', "--column count"]),
        (down("Week,Bugs", NUMBERS, FOUND) + "Total,52\n", ["add up to 41", "total as 52"]),
        (
            down("Week,Bugs,Cumulative", NUMBERS, FOUND, [*SO_FAR[:6], 45, 46]),
            ["row 8", "not the running sum"],
        ),
        ("Severity,Count\nMajor,12\nMinor,30\nTrivial,4\n", ["no column says when"]),
        ("Module,Defects\nCart,12\nPay,30\nSearch,4\n", ["no column says when"]),
        (down("Date,Fixed,Open", DAYS, FIXED, OPEN), ["nor the bugs found"]),
        (down("Date,Bugs", DAYS, ["seven", *FOUND[1:]]), ["Row 2", '"seven"']),
    ],
    ids=["rates", "two unknown", "total", "running sum", "severities", "modules", "none found", "word"],
)
def test_a_table_that_is_no_sure_tally_is_refused_with_its_cause(refusal, text, causes):
    message = refusal(text)
    assert [cause for cause in causes if cause not in message] == [], message


def test_the_option_that_a_refusal_names_settles_it(read):
    assert read(down("Date,Aaa,Bbb", DAYS, FOUND, RUN), columns={"count": "Aaa"}).counts.tolist() == FOUND
    vouched = read(down("Week,Bugs", NUMBERS, FOUND) + "Total,52\n", columns={"count": "Bugs"})
    assert vouched.found == 41
    assert "gives their total as 52" in vouched.notes[-1]
    assert read(DATED["by day"], layout="log").found == 8


def test_a_few_counts_that_rise_could_be_running_totals(read, refusal):
    text = down("Date,Bugs reported", DAYS[:5], [2, 4, 4, 8, 13])
    assert "13 bugs (--layout cumulative)" in refusal(text)
    assert "31 bugs (--layout counts)" in refusal(text)
    assert [read(text, layout=layout).found for layout in ("counts", "cumulative")] == [31, 13]


def test_a_total_of_counts_is_a_count_though_it_rises(read):
    text = down("Date,Major,Minor,Total", DAYS[:5], [2, 4, 1, 3, 6], [0, 0, 3, 5, 7], [2, 4, 4, 8, 13])
    assert read(text).found == 31


def test_row_numbers_are_no_running_sum_of_ones(read):
    assert read(down("No,Date,Defects", NUMBERS, DAYS, [1, 1, 1, 1, 0, 1, 1, 3])).found == 9


@pytest.mark.parametrize("mark", ".,")
def test_thousands_are_told_from_decimals_by_their_neighbours(read, mark):
    series = read(f"Week;Tests run;Bugs\n1;950;7\n2;1{mark}020;3\n3;1{mark}240;4\n")
    assert series.effort.tolist() == [950, 1020, 1240]
