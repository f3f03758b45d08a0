import gzip
import io
import json
import zipfile
from datetime import datetime

import pandas as pd
import pytest
import xlwt

import srgm
from srgm.reading import limits
from tests.srgm.reading.helper import values, workbook

CSV = "ID,Title,Created\n1,café,2024-03-25 14:05\n"
ROWS = [["ID", "Title", "Created"], [1, "café", datetime(2024, 3, 25, 14, 5)]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])


def zipped(members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return saved.getvalue()


def opendocument():
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in ROWS)
    content = f'<office:spreadsheet><table:table table:name="Log">{rows}</table:table></office:spreadsheet>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def old_workbook():
    book, saved = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Log")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            shown_as = "m/d/yy h:mm" if isinstance(cell, datetime) else "General"
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str=shown_as))
    book.save(saved)
    return saved.getvalue()


def excel_xml():
    rows = "".join(
        "<Row>" + "".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in row) + "</Row>" for row in ROWS
    )
    return f'<Workbook xmlns="urn:x" xmlns:ss="urn:x"><Worksheet ss:Name="Log">{rows}</Worksheet></Workbook>'


SAVED = {
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CSV.encode("utf-16-be"),
    "code page": CSV.encode("cp1252"),
    "separator hint": "sep=;\n" + CSV.replace(",", ";"),
    "old Mac": CSV.replace("\n", "\r"),
    "details above": "Project,Pay\nCreated,2024-04-01\n\n" + CSV,
    "fenced": f"```csv\n{CSV}```\n",
    "gzip": gzip.compress(CSV.encode()),
    "xlsx": workbook(Cover=[["Version", "Date"], [1, "2024-01-01"]], Log=[[], ["Our bugs"], *ROWS]),
    "xls": old_workbook(),
    "ods": opendocument(),
    "Excel XML": excel_xml(),
    "Parquet": FRAME.to_parquet(),
    "JSON by pandas": FRAME.to_json(date_format="iso"),
    "JSON by hand": '// bugs\n[{"ID": 1, "Title": "café", "Created": "2024-03-25 14:05",},]',
}


@pytest.mark.parametrize("form", SAVED)
def test_one_log_in_every_form(read, form):
    log = read(SAVED[form])
    assert [values(log, name) for name in ("id", "title", "opened_at")] == [
        ["1"],
        ["café"],
        ["2024-03-25 14:05"],
    ]


@pytest.mark.parametrize("separator", [",", " "])
def test_a_table_with_too_many_columns_is_refused(refusal, separator):
    assert "over the limit of 20,000 columns" in refusal((separator.join(["1"] * 20_001) + "\n") * 3)


def test_a_data_frame_with_zones_lists_and_durations():
    opened = pd.to_datetime(["2024-03-25 15:05"]).tz_localize("Europe/Berlin")
    frame = pd.DataFrame({"labels": [["bug", "ui"]], "downtime": pd.to_timedelta(["90min"])}, opened)
    log = srgm.read(frame, timezone="Asia/Tokyo")
    assert [values(log, name)[0] for name in ("opened_at", "labels", "downtime")] == [
        "2024-03-25 14:05",
        "bug;ui",
        1.5,
    ]


def test_the_encoding_can_be_given(read, refusal):
    content = "ID,Title,Created\n1,żółć,2024-03-25\n".encode("iso8859_2")
    assert values(read(content, encoding="latin2"), "title") == ["żółć"]
    assert "source.encoding" in refusal(content, encoding="nonsense")


@pytest.mark.parametrize(
    ("encoding", "title"),
    [("cp1252", "Checkout – can’t pay €5"), ("cp1251", "Ошибка при входе"), ("cp932", "ログインできない")],
)
def test_a_code_page_is_guessed_and_named(read, encoding, title):
    log = read(f"ID,Title,Created\n1,{title},2024-03-25\n".encode(encoding))
    assert values(log, "title") == [title]
    assert any("--encoding" in note for note in log.notes)


def test_a_file_too_short_to_tell_its_code_page_names_the_option(read, refusal):
    header = "Clé,Résumé,Date de création,Gravité"
    usual, odd = (f"{it}\nD-1,x;x,2024-03-25,BLOCKER\n".encode("cp1252") for it in (header, header.upper()))
    assert values(read(usual), "severity") == ["blocker"]
    assert "--encoding" in refusal(odd)
    assert values(read(odd, encoding="cp1252"), "severity") == ["blocker"]


@pytest.mark.parametrize("declared", ['[<!ENTITY a SYSTEM "{uri}">]', 'SYSTEM "{uri}"'])
def test_xml_never_brings_in_another_file(read, tmp_path, declared):
    other = tmp_path / "other"
    other.write_text('<!ENTITY a "private">' if declared.startswith("SYSTEM") else "private")
    issue = "<issue><subject>x&a;</subject><created_on>2024-03-25</created_on></issue>"
    try:
        found = values(
            read(f"<!DOCTYPE issues {declared.format(uri=other.as_uri())}><issues>{issue}</issues>"), "title"
        )
    except srgm.InputError as error:
        found = "declares XML entities" in str(error)
    assert found == (["x"] if declared.startswith("SYSTEM") else True)


@pytest.mark.parametrize(
    "text", ["gap\n1,5\n2,5\n0,5\n", "No gap\n1 1,5\n2 2,5\n3 0,5\n", "No;gap\n1;1,5\n2;2,5\n3;0,5\n"]
)
def test_a_decimal_comma_is_no_separator(read, text):
    assert read(text).times.tolist() == [1.5, 4, 4.5]


def test_stray_quotes_lose_no_row(read, refusal):
    assert len(read('ID,Title,Created\n1,"Save" fails,2024-03-25\n2,5" disk,2024-03-26\n').counted) == 2
    assert len(read('ID\tCreated\tTitle\n1\t2024-03-25\t"Save fails\n2\t2024-03-26\tx\n').counted) == 2
    assert "row 2" in refusal('ID,Created,Title\n1,2024-03-25,"Save, then\n2,2024-03-26,x\n')


@pytest.mark.parametrize("footer", ["", "Generated by Jira\n", "\nSeverity,Count\nMajor,3\nMinor,4\n"])
def test_a_large_file_reads_as_a_small_one(read, footer):
    row = '{},"a ""b"", c\nd",25/Mar/24 2:05 PM, Done ,' + "x" * 60 + "\n"
    head = "Export\n\nID,Title,Created,Status,Description\n"
    small, large = (read(head + "".join(map(row.format, range(rows))) + footer) for rows in (5, 21_000))
    assert len(large.counted) == len(large.table) == 21_000
    pd.testing.assert_frame_equal(small.table, large.table.head(5))


def test_a_line_of_dashes_far_down_is_no_section(read):
    rows = [f"{number},Broken,2024-03-25\n" for number in range(21_000)]
    log = read("".join(["ID,Title,Created\nClosed\n", *rows[:-1], "-----\n", rows[-1]]))
    assert set(values(log, "state")) == {"closed"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"{}", "no columns"),
        (b"[{}, {}]", "no columns"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)) * 9, "no CSV"),
        (zipped({"bugs.csv": CSV}), "zip archive"),
        (SAVED["xlsx"][:900], "damaged"),
        (SAVED["gzip"][:-9], "damaged gzip"),
        (SAVED["Parquet"][:-9], "damaged Parquet"),
        ("ID,Created,Title\n1,2024-03-25,a\n2,2024-03-2", "cut short"),
        ('[{"created": "2024-03-25"}, {"crea', "cut short"),
        ("<html><body>Sign in</body></html>", "sign-in page"),
        ('<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><rss>&b;</rss>', "entities"),
        ("[" * 5000, "levels of nesting"),
        ("<a>" * 5000, "Excessive depth"),
        ("<a>" * 2000 + "</a>" * 2000, "levels of nesting"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_what_cannot_be_read_is_named(refusal, content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("limit", "form"),
    [
        ("FILE_BYTES", "code page"),
        ("UNPACKED_BYTES", "gzip"),
        ("UNPACKED_BYTES", "xlsx"),
        ("UNPACKED_BYTES", "Parquet"),
        ("ROWS", "code page"),
        ("COLUMNS", "xlsx"),
    ],
)
def test_limits(refusal, monkeypatch, limit, form):
    monkeypatch.setattr(limits, limit, 1)
    assert "over the limit of 1 " in refusal(SAVED[form])


def test_a_packed_bomb_is_refused_long_before_the_size_limit(refusal):
    assert "times its own size" in refusal(gzip.compress(bytes(2**20)) * 5000)


def test_a_cell_in_the_far_corner_of_a_sheet_is_refused(refusal):
    sheet = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    assert "cells in a sheet" in refusal(zipped({"xl/worksheets/sheet1.xml": sheet}))


@pytest.mark.parametrize(
    ("name", "cause"), [("no.csv", "does not exist"), ("*.csv", "No file matches"), ("", "folder")]
)
def test_a_wrong_path(tmp_path, name, cause):
    with pytest.raises(srgm.InputError, match=cause):
        srgm.read(tmp_path / name)


def test_json_records_may_be_kept_under_any_ids(read):
    ids = ["-NxAb", "-NxC7", "-Nyqe"]
    records = {name: {"title": "It broke", "created": f"2025-03-1{day}"} for day, name in enumerate(ids, 3)}
    assert read(json.dumps(records)).found == 3
