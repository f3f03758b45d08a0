import contextlib
import csv
import io
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgm
from tests.srgm.reading.helper import values
from tests.srgm.reading.test_formats import SAVED
from tests.srgm.reading.test_series import COUNTS, TIMES
from tests.srgm.reading.test_trackers import EXPORTS

HEADERS = [
    ("id", "title", "opened_at", "severity"),
    ("Issue key", "Summary", "Created", "Priority"),
    ("Schlüssel", "Zusammenfassung", "Erstellt am", "Schweregrad"),
    ("Clé", "Résumé", "Date de création", "Gravité"),
]
DATE_FORMS = [
    "%Y-%m-%dT%H:%M:%SZ",
    "%d/%b/%y %I:%M %p",
    "%m/%d/%Y %H:%M",
    "%d/%m/%Y %H:%M",
    "%d.%m.%y %H:%M",
    "%B %d, %Y %I:%M%p",
]
ORIGINALS = [
    text.encode() if isinstance(text, str) else text
    for group in (SAVED, EXPORTS, TIMES, COUNTS)
    for text in group.values()
]

defects = st.tuples(
    st.text("abé ,;|\t\"'\n", min_size=1, max_size=12).map(lambda text: f"x{text}x"),
    st.datetimes(datetime(2022, 1, 1), datetime(2024, 12, 31)),
    st.sampled_from(["blocker", "major", "trivial"]),
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "export"


@given(rows=st.lists(defects, max_size=8), choose=st.data())
def test_a_log_in_any_dialect_reads_back(path, rows, choose):
    def any_of(*choices):
        return choose.draw(st.sampled_from(choices))

    # The 28th shows the order of day and month, and is no year that has been.
    rows = [
        ("first", datetime(2023, 2, 28, 9), "major"),
        ("second", datetime(2023, 3, 31, 21), "major"),
        *rows,
    ]
    header, date_form, case = any_of(*HEADERS), any_of(*DATE_FORMS), any_of(str, str.upper, str.lower)
    order = choose.draw(st.permutations(range(4)))
    text = io.StringIO(newline="")
    dialect = {"delimiter": any_of(*",;\t|"), "lineterminator": any_of("\n", "\r\n")}
    writer = csv.writer(text, quoting=any_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), **dialect)
    writer.writerows(any_of([], [["Our defects"], []], [["Exported", "2025-01-13"]]))
    writer.writerow(case(header[column]) for column in order)
    for number, (title, opened, severity) in enumerate(rows):
        cells = (f"D-{number}", title, opened.strftime(date_form), case(severity))
        writer.writerows([[cells[column] for column in order], *any_of([], [[]], [[""] * 4])])
    encoding = any_of("utf-8", "utf-8-sig", "utf-16", "cp1252")
    path.write_bytes(text.getvalue().encode(encoding))

    # Titles in no language do not tell a code page.
    log = srgm.read(path, encoding="cp1252" if encoding == "cp1252" else None)

    assert values(log, "id") == [f"D-{number}" for number in range(len(rows))]
    assert values(log, "title") == [title for title, _, _ in rows]
    assert values(log, "opened_at") == [f"{opened:%Y-%m-%d %H:%M}" for _, opened, _ in rows]
    assert values(log, "severity") == [severity for _, _, severity in rows]


@pytest.mark.parametrize("examples", [30, pytest.param(200, marks=pytest.mark.slow)])
def test_damaged_bytes_raise_input_error_and_nothing_else(path, examples):
    junk = st.binary(max_size=4) | st.sampled_from([b'"', b",", b"\n", b"9" * 20, b"<", b"{", b"-", b":"])
    wounds = st.lists(
        st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 5, 40, 10**6]), junk), min_size=1, max_size=3
    )

    @settings(max_examples=examples)
    @given(st.sampled_from(range(len(ORIGINALS))), wounds)
    def damage(original, wounds):
        content = bytearray(ORIGINALS[original])
        for place, length, replacement in wounds:
            start = int(place * len(content))
            content[start : start + length] = replacement
        path.write_bytes(content)
        with contextlib.suppress(srgm.InputError):
            assert srgm.read(path).found >= 0

    damage()
