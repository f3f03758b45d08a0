"""Logs that people keep by hand. Every file here holds the six defects in ROWS, and something else."""

import json

import pytest

import srgm
from tests.srgm.reading.helper import lines, values, workbook

HEADER = ["ID", "Title", "Date found", "Status", "Severity"]
ROWS = [
    ["1", "Basket forgets its items", "2025-02-03", "Closed", "Major"],
    ["2", "Tax is added twice", "2025-02-04", "Closed", "Critical"],
    ["3", "Logo is blurred", "2025-02-04", "Open", "Minor"],
    ["4", "Card is charged on cancel", "2025-02-10", "Open", "Blocker"],
    ["5", "Search ignores accents", "2025-02-17", "Closed", "Minor"],
    ["6", "Receipt has no date", "2025-02-21", "Closed", "Major"],
]
EXAMPLE = ["0", "Button does nothing", "2020-01-01", "Open", "Blocker"]


def with_cells(column, cells):
    return [[*row[:column], cell, *row[column + 1 :]] for row, cell in zip(ROWS, cells, strict=True)]


def headed(column, name):
    return [*HEADER[:column], name, *HEADER[column + 1 :]]


LOGS = {
    "section headings": lines([HEADER, ["Sprint 1"], *ROWS[:3], [], ["Sprint 2", "", "", "", ""], *ROWS[3:]]),
    "section headings in the second column": lines(
        [HEADER, ["", "Checkout", "", "", ""], *ROWS[:3], ["", "Search", "", "", ""], *ROWS[3:]]
    ),
    "a header above each section": lines([HEADER, *ROWS[:3], [], ["Round 2"], HEADER, *ROWS[3:]]),
    "an example by its id": lines([HEADER, ["Example", *EXAMPLE[1:]], *ROWS]),
    "an example by its title": lines([HEADER, ["0", "Example: button does nothing", *EXAMPLE[2:]], *ROWS]),
    "a Japanese example": lines([HEADER, ["記入例", *EXAMPLE[1:]], *ROWS]),
    "hints under the header": lines([HEADER, ["Number", "Be brief", "yyyy-mm-dd", "Pick", "Pick"], *ROWS]),
    "a summary underneath": lines([HEADER, *ROWS, [], ["Severity", "Count"], ["Major", 2], ["Minor", 2]]),
    "a total underneath": lines([HEADER, *ROWS, ["Total defects", 6]]),
    "sheets that are alike": workbook(
        Read_me=[["Fill in a row for each defect"]], Web=[HEADER, *ROWS[:4]], App=[HEADER, *ROWS[4:]]
    ),
    "sheets that each number from 1": workbook(
        Web=[HEADER, *ROWS[:3]], App=[HEADER, *with_cells(0, "123123")[3:]]
    ),
    "a sheet of examples": workbook(Example=[HEADER, EXAMPLE], Defects=[HEADER, *ROWS]),
    "a summary sheet": workbook(Weekly=[["Week", "Bugs"], [1, 3], [2, 1], [3, 2]], Defects=[HEADER, *ROWS]),
    "the same id in two projects": lines(
        [["Project", *HEADER]]
        + [[project, *row] for project, row in zip("AAABBB", with_cells(0, "123123"), strict=True)]
    ),
    "a legend in a heading": lines(
        [headed(4, "Priority (1 = blocks release; 2 = high; 3 = medium; 4 = low)"), *with_cells(4, "324143")]
    ),
    "Issued Date": lines([headed(2, "Issued Date"), *ROWS]),
    "an unknown heading over the only dates": lines([headed(2, "Spotted"), *ROWS]),
    "Fecha de Descubrimiento": lines(
        [["ID", "Título", "Fecha de Descubrimiento", "Estado", "Severidad", "Fecha de Entrega"]]
        + [[*row, "2025-03-30"] for row in ROWS]
    ),
    "作業完了": lines(
        [HEADER, *with_cells(3, ["作業完了", "作業完了", "対応中", "未対応", "作業完了", "完了"])]
    ),
}


@pytest.mark.parametrize("name", LOGS)
def test_only_the_defects_are_read(read, name):
    log = read(LOGS[name])
    assert (log.found, len(log.table)) == (6, 6)
    assert values(log, "opened_at") == [f"{row[2]} 00:00" for row in ROWS]
    assert values(log, "state") == [row[3].lower() for row in ROWS]
    assert [severity == "blocker" for severity in values(log, "severity")] == [
        row[4] == "Blocker" for row in ROWS
    ]


def test_the_first_note_names_the_sheets_that_were_read(read):
    assert read(LOGS["sheets that are alike"]).notes[0] == (
        "Read as a bug log: 6 bug reports in 6 rows on the sheets 'Web' and 'App', dated by 'Date found'."
    )
    assert read(LOGS["sheets that are alike"], sheet="App").found == 2


def test_what_is_left_out_is_said(read):
    assert "Row 2 is an example, and is left out." in read(LOGS["an example by its id"]).notes
    assert any("another table" in note for note in read(LOGS["a summary underneath"]).notes)


@pytest.mark.parametrize("title", ["Example page is blank", "Sample upload fails", "Template: name is lost"])
def test_a_first_defect_that_is_about_an_example_is_kept(read, title):
    assert read(lines([HEADER, ["1", title, *ROWS[0][2:]], *ROWS[1:]])).found == 6


def test_a_total_above_the_rows_that_were_read_is_reported(read):
    assert any("9" in note for note in read(lines([HEADER, *ROWS, ["Total defects", 9]])).notes[1:])


def test_the_dates_of_comments_are_not_those_of_defects(refusal):
    comments = [{"author": "ana", "text": "Seen again", "created": f"2025-02-1{day}"} for day in range(4)]
    issues = [{"id": row[0], "title": row[1], "comments": comments} for row in ROWS]
    assert 'Only the "comments" within its records have dates' in refusal(json.dumps(issues))


def test_other_lists_are_refused_as_what_they_are(refusal):
    comments = [["Created", "Author", "Comment"], *([row[2], "ana", row[1]] for row in ROWS)]
    assert "list of comments" in refusal(lines(comments))
    results = [["ID", "Title", "Date", "Status"]]
    results += [[*row[:3], "Pass" if row[3] == "Closed" else "Fail"] for row in ROWS]
    assert "list of test results" in refusal(lines(results))


def test_a_step_of_a_scale_may_be_saved_with_decimals(read):
    heading = '"Priority (1 = blocks release, 2 = high, 3 = low)"'
    log = read(f"ID,Date raised,{heading}\nD-1,2025-03-13,1.0\nD-2,2025-03-14,3.0\n")
    assert log.defects["severity"].tolist() == ["blocker", "minor"]


@pytest.mark.parametrize(
    "text",
    [
        "ID,Title,Status,Created\n1,Crash,Open,2026-03-02\n2,Typo,Open,2026-03-04\n1,Crash,Closed,2026-03-02",
        "ID,Title,Status,Created\n1,Crash,Open,2026-03-02 09:15\n2,Typo,Open,2026-03-04\n"
        "1,Crash on save,Closed,2026-03-02 09:15",
        "ID,Title,Status,Date\n1,Crash,Open,2026-03-02\n2,Typo,Open,2026-03-04\n1,Crash,Closed,2026-03-09",
        "ID,Title,Status,Created,Snapshot date\n1,Crash,Closed,2026-03-02,2026-03-20\n"
        "2,Typo,Open,2026-03-04,2026-03-20\n1,Crash,Open,2026-03-02,2026-03-10",
        "Issue key,Issue id,Summary,Status,Created\nWEB-1,71,Crash,Open,2026-03-02\n"
        "WEB-2,72,Typo,Open,2026-03-04\nAPP-9,71,Crash,Closed,2026-03-02",
        "ID,Title,Status,Created\nG1,,,\n1,Crash,Closed,2026-03-02\nG2,,,\n2,Typo,Open,2026-03-04\nG3,,,",
        "ID,Title,Status,Created\n<No> Ex: 1,<What broke>,<State>,<Day> Ex: 21-Sep-2008\n"
        "1,Crash,Closed,2026-03-02\n2,Typo,Open,2026-03-04",
        "ID,1,2\nTitle,Crash,Typo\nStatus,Closed,Open\nDate reported,2026-03-02,2026-03-04",
        '{"web": [{"title": "Crash", "state": "closed", "created": "2026-03-02"}],'
        '"app": [{"title": "Typo", "state": "open", "created": "2026-03-04"}]}',
    ],
)
def test_each_defect_counts_once_as_it_last_stood(read, text):
    log = read(text)
    assert min(values(log, "opened_at")).startswith("2026-03-02")
    assert log.counted["state"].tolist() == ["closed", "open"]
    assert len(log.table) == 2


def test_another_defect_under_the_same_number_is_not_lost(read):
    log = read(
        "ID,Title,Severity,Status,Created\n1,Crash,Blocker,Open,2026-03-02\n1,Typo,Low,Closed,2026-03-02"
    )
    assert len(srgm.assess(log).risk.open_blockers) == 1


@pytest.mark.parametrize(
    ("text", "severity"),
    [
        *((it, "major") for it in ("Nicht kritisch", "Non-critical", "Non bloquant", "No es crítico")),
        *((it, "major") for it in ("Niet kritiek", "Не критичный", "Kritik değil", "Ej kritisk")),
        ("Kritisch - nicht nutzbar", "critical"),
        ("Blocker, no workaround", "blocker"),
        ("Not minor", "unknown"),
    ],
)
def test_a_severity_that_is_denied(read, text, severity):
    assert values(read(f"ID;Severity;Created\n1;{text};2026-03-02"), "severity") == [severity]


def test_the_unit_in_a_downtimes_heading_holds(read, refusal):
    text = "ID,Title,Created,Downtime ({})\n1,Crash,2026-03-02,1800"
    hours = [values(read(text.format(unit)), "downtime")[0] for unit in ("ms", "s", "min")]
    assert hours == pytest.approx([0.0005, 0.5, 30])
    assert "Downtime (min)" in refusal(text.format("ticks"))


def test_rows_below_a_summary_in_the_middle_are_not_lost(refusal):
    text = lines([HEADER, *ROWS[:4], [], ["Severity", "Status"], ["High", "3"], ["Low", "1"], [], *ROWS[4:]])
    assert 'its own rows go on from "5"' in refusal(text)
