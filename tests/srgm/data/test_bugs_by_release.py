"""Which release a bug counts toward, and which release is next."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgm import InputError
from srgm.data.bugs_by_release import BugsByRelease
from srgm.data.versions import parse_version
from tests.srgm.products import log_of, releases_on, steady


def booked(name, listed, on=50):
    ledger = BugsByRelease(log_of([(on, name)], 400), releases_on(listed))
    found = [release.version for release, rows in zip(ledger.releases, ledger.rows, strict=True) if len(rows)]
    assert bool(found) != bool(ledger.unmatched)
    return found


@pytest.mark.parametrize(
    "name",
    ["2.1", "v2.1", "V2.1.0", "Release 2.1", "rel_2_1_0", "version 2.1.0.0", "2.1.0.Final", "2.1+build.7",
     "2.1-rc1", "2.1.0-beta.2", "2.1b3", "2.1-SNAPSHOT", "Payments 2.1", "2.1.x", " 2.1 ;v2.1"],
)  # fmt: skip
def test_a_version_as_people_write_it(name):
    assert booked(name, {"2.0": 10, "2.1": 20, "2.10": 30, "2.1.1": 90}) == ["2.1"]


@pytest.mark.parametrize("name", ["2.11", "21", "2.1.2", "2.1-win", "trunk", "3.x", "12.1"])
def test_another_version_matches_nothing(name):
    assert booked(name, {"2.0": 10, "2.1": 20, "2.10": 30}) == []


def test_what_the_list_keeps_apart_is_never_merged():
    listed = {"2.1-rc1": 10, "2.1": 20, "2.1.0": 30, "storage-2.2": 40, "2.2": 45}
    assert [booked(name, listed) for name in ("2.1RC1", "2.1", "2.1.0", "v2.1", "Storage 2.2.0", "v2.2")] == [
        ["2.1-rc1"], ["2.1"], ["2.1.0"], [], ["storage-2.2"], ["2.2"],
    ]  # fmt: skip


@pytest.mark.parametrize(("on", "release"), [(5, "2.0"), (15, "2.0"), (25, "2.0.1"), (300, "2.0.2")])
def test_a_series_counts_toward_its_newest_release_at_the_time(on, release):
    assert booked("2.0.x", {"2.0": 10, "2.0.1": 20, "2.1": 22, "2.0.2": 30, "2.0.3": None}, on) == [release]


@given(st.lists(st.integers(0, 30), min_size=1, max_size=4), st.sampled_from(["v", "V", "Release ", "rel/"]))
def test_a_prefix_and_trailing_zeros_change_nothing(numbers, prefix):
    name = ".".join(map(str, numbers))
    assert parse_version(f"{prefix}{name}.0") == parse_version(name)
    assert parse_version(name).is_patch == any(numbers[2:])


@given(st.text())
def test_any_text_is_some_version(text):
    assert parse_version(text) == parse_version(f" {text} ")


@pytest.mark.parametrize(
    ("listed", "chosen"),
    [
        ({"1.0": 10, "1.1": 150, "1.2": 200}, "1.1"),
        ({"1.0": 10, "1.1": 100, "1.2": 200}, "1.1"),
        ({"1.0": 10, "1.1": 99}, "1.1"),
        ({"1.0": 10, "1.1": 99, "1.2": None, "2.0": 300}, "1.2"),
        ({"0.9": None, "1.0": 10, "Backlog": None}, "1.0"),
        ({"1.0": 10, "2.0": 50, "1.0.1": 120, "2.1": 130}, "2.1"),
        ({"Apollo": None}, "Apollo"),
    ],
)
def test_the_next_planned_release_or_else_the_newest(listed, chosen):
    ledger = BugsByRelease(log_of([(50, "1.0")], 100), releases_on(listed))
    assert ledger.releases[ledger.find(None)].version == chosen


def test_an_unknown_or_ambiguous_version_is_refused():
    ledger = BugsByRelease(log_of([(50, "1.0")], 100), releases_on({"1.0": 10, "1.0.0": 20}))
    with pytest.raises(InputError, match=r"no version '3\.0'.*1\.0 and 1\.0\.0"):
        ledger.find("3.0")
    with pytest.raises(InputError, match=r"could be 1\.0 or 1\.0\.0"):
        ledger.find("v1")


@pytest.mark.parametrize(
    ("named", "why"),
    [
        (lambda _, version: version, None),
        (lambda *_: None, "no_versions"),
        (lambda *_: "unspecified", "no_versions"),
        (lambda on, version: version if on > 660 else None, "just_begun"),
        (lambda on, version: version if on > 660 or on < 52 else None, "just_begun"),
        (lambda on, version: version if on > 400 else None, None),
        (lambda on, version: version if on < 500 else None, "lapsed"),
        (lambda on, _: f"1.{int(on // 100)}", "none_shipped"),
        (lambda on, _: f"Sprint {int(on // 14) + 20}", "none_shipped"),
    ],
)
def test_all_bugs_count_where_versions_cannot_tell(named, why):
    bugs, days = steady([20] * 7)
    ledger = BugsByRelease(log_of([(on, named(on, version)) for on, version in bugs], 700), releases_on(days))
    assert (ledger.by_time, ledger.by) == (why, "time" if why else "version")
