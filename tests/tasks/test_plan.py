from datetime import UTC, date, datetime

import pytest

from prefect_srgm.tasks.job import parse_moment, plan
from srgm import InputError
from srgm.config import load_config
from tests.tasks.workspace import Workspace


@pytest.fixture
def space(tmp_path):
    return Workspace(tmp_path).add("pay")


@pytest.mark.parametrize(
    ("options", "folder"),
    [
        ({}, None),
        ({"as_of": datetime.now(UTC).date(), "full": True}, None),
        ({"overrides": {"version": "", "target_date": None, "policy": {}}}, None),
        ({"as_of": "2024-03-01"}, "as-of-2024-03-01"),
        ({"as_of": "2024-03-01T10:30"}, "as-of-2024-03-01T103000"),
        ({"as_of": "250"}, "as-of-250"),
    ],
)
def test_only_the_present_with_the_configured_settings_is_the_nightly_result(space, options, folder):
    job = space.job("pay", **options)
    assert job.what_if == folder
    expected = space.folder / "reports" / "_what-if" / folder if folder else space.folder / "reports"
    assert job.page == str(expected / "pay" / "index.html")


def test_other_settings_get_other_folders(space):
    changes = [{"version": "2"}, {"target_date": date(2025, 1, 1)}, {"policy": {"confidence": 0.9}}]
    names = [space.job("pay", overrides=overrides).what_if for overrides in changes]
    assert all(names) and len(set(names)) == 3


@pytest.mark.parametrize(
    ("names", "as_of", "message"),
    [
        (["pai"], None, "no project 'pai'.*pay"),
        (None, "2999-01-01", "in the future"),
        (None, "last week", "must be a date or a time"),
        (None, "nan", "must be a date or a time"),
    ],
)
def test_wrong_input_is_refused(space, names, as_of, message):
    with pytest.raises(InputError, match=message):
        plan(load_config(space.config), names, as_of=as_of)


def test_text_is_read_as_what_it_spells():
    texts = ["2024-03-01", "2024-03-01T00:00:00Z", "20240301", "1e-3", " "]
    expected = [date(2024, 3, 1), datetime(2024, 3, 1, tzinfo=UTC), 20240301.0, 0.001, None]
    assert [parse_moment(text) for text in texts] == expected


def test_releases_follow_their_versions_and_know_the_ones_before(tmp_path):
    space, shared = Workspace(tmp_path), '{ kind = "file", path = "all.csv" }'
    space.add("new", settings='version = "2.10"', source=shared).add("alone")
    space.add("old", settings='version = "2.9"', source=shared)
    for number in (5, 4, 3, 2, 1):
        space.add(f"app-{number}", settings='product = "app"')
    jobs = {job.name: job.earlier for job in plan(load_config(space.config))}
    assert list(jobs)[:3] == ["old", "new", "alone"]
    assert (jobs["new"], jobs["alone"], jobs["app-5"]) == (("old",), (), ("app-2", "app-3", "app-4"))
    assert space.job("new").earlier == ("old",)
