import os
from datetime import UTC, date, datetime

import pytest

from srgm import InputError
from srgm.files.folder import Folder
from srgm.reading.options import Rules
from srgm.sources.base import FetchContext
from srgm.sources.file import FileSource


@pytest.fixture
def fetch(tmp_path):
    base = tmp_path / "team [a]"
    base.mkdir()
    (base / "1.csv").write_text("id,type,Seen\n1,Glitch,01/02/2024 12:00\n2,Task,01/02/2024 12:00\n")
    (base / "2.csv").write_text("id,type,Seen\n3,Glitch,03/02/2024 12:00\n")
    (base / "counts.txt").write_text("time,count\n1,4\n2,1\n")
    for path in base.iterdir():
        os.utime(path, (0, datetime(2024, 5, 1, tzinfo=UTC).timestamp()))
    context = FetchContext(base, Folder(tmp_path / "syncs"), Rules(bug_types=["Glitch"]), "Europe/Berlin")

    def fetch(path="*.csv", **settings):
        if "counts" not in path:
            settings |= {"columns": {"opened_at": "Seen"}, "date_order": "dmy"}
        return FileSource(path=path, **settings).fetch(context)

    return fetch


@pytest.mark.parametrize("path", ["*.csv", ["1.csv", "2.csv", "*.csv"]])
def test_files_are_read_with_the_options_and_the_project_rules(fetch, path):
    log = fetch(path)
    assert log.counted["id"].tolist() == ["1", "3"]
    assert log.as_of == datetime(2024, 2, 3, 11, tzinfo=UTC)


@pytest.mark.parametrize(
    ("until", "as_of"),
    [
        ("modified", datetime(2024, 5, 1, tzinfo=UTC)),
        (date(2024, 3, 1), datetime(2024, 3, 1, 22, 59, 59, tzinfo=UTC)),
        ("2024-03-01", datetime(2024, 3, 1, 22, 59, 59, tzinfo=UTC)),
        ("2024-03-01T00:00:00Z", datetime(2024, 3, 1, tzinfo=UTC)),
        (datetime(2024, 3, 1, tzinfo=UTC), datetime(2024, 3, 1, tzinfo=UTC)),
    ],
)
def test_the_user_vouches_for_a_quiet_spell(fetch, until, as_of):
    assert fetch(observed_until=until).as_of == as_of


def test_a_series_is_observed_until_a_number(fetch):
    assert fetch("counts.txt", observed_until=5).counts.tolist() == [4, 1, 0]


@pytest.mark.parametrize(
    ("path", "until"), [("*.csv", date(2999, 1, 1)), ("*.csv", 5), ("counts.txt", "modified")]
)
def test_an_impossible_observed_until_is_named(fetch, path, until):
    with pytest.raises(InputError, match=r"source\.observed_until"):
        fetch(path, observed_until=until)


def test_a_missing_file_is_named(fetch):
    with pytest.raises(InputError, match=r"gone\.csv does not exist"):
        fetch("gone.csv")
