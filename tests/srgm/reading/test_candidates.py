"""The one rule for what a release is."""

from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgm.reading.candidates import Candidate, choose_releases

NOW = datetime(2026, 1, 1, tzinfo=UTC)


def entries(kind, names, is_shipped=True):
    """A day apart."""
    days = (str(date(2025, 1, 1) + timedelta(number)) for number in range(len(names)))
    return [Candidate(kind, name, day, is_shipped) for name, day in zip(names, days, strict=True)]


def chosen(listed, pattern="*"):
    return [name for name, _ in choose_releases(listed, "Shop", pattern, NOW, "UTC")[0] or ()]


@pytest.mark.parametrize(
    ("tags", "releases"),
    [
        ("untagged-0a8cda69 untagged-0b8cda69 untagged-cafe123 2.42.4", "2.42.4"),
        ("untagged-0a8cda69 untagged-cafe123 1a2b3c4d Nightly", ""),
        ("shop-1.0 nightly-2025.01.01 nightly-2025.01.02 build-881 build-882", "shop-1.0"),
        ("shop-1.0 deploy-1 deploy-2 deploy-3", "shop-1.0"),
        ("shop-1.0 tool-2.0-rc1 tool-2.0-rc2 tool-2.0-rc3", "shop-1.0"),
        ("v1.0 chart-4.0 chart-4.1 v1.1 chart-4.2", "v1.0 v1.1"),
        ("shop-1.0 shop-1.1 shop-1.2 v2.0 v2.1", "v2.0 v2.1"),
        ("v0.1 v0.2 shop-1.0 shop-1.1 shop-1.2", "shop-1.0 shop-1.1 shop-1.2"),
        ("shop-1.0 shop-1.1 v0.0.1", "shop-1.0 shop-1.1"),
        ("v1.0 20250102 881 v1.1 v2", "v1.0 v1.1 v2"),
        ("v0.9 v1 v3 v5 v7 docs-7.1", "v0.9 v1 v3 v5 v7"),
        ("shop-119 shop-120", "shop-119 shop-120"),
        ("2024.12 2025.01", "2024.12 2025.01"),
        ("v0.1.0-alpha", "0.1"),
    ],
)
def test_tags(tags, releases):
    assert chosen(entries("release", tags.split())) == releases.split()


@pytest.mark.parametrize("kind", ["milestone", "iteration"])
@pytest.mark.parametrize(
    ("names", "releases"),
    [
        (["Sprint 1", "Sprint 2", "Team_Itr_05", "Phase 2", "Q3 2024", "M1", "1", "2024"], []),
        (["Sprint 24.1", "Sprint 24.2", "PI 24.1", "Shop 2.1"], ["Shop 2.1"]),
        (["Sprint 1", "Sprint 2", "Release 1", "Sprint 3"], ["Release 1"]),
        (["2.9", "2025", "v3", "3.0 beta"], ["2.9", "v3"]),
    ],
)
def test_a_time_box_must_be_named_as_a_version_is(kind, names, releases):
    assert chosen(entries(kind, names)) == releases


def test_a_trackers_versions_have_any_name_but_a_periods():
    names = ["Alder", "iOS 2.1", "Android 3.0", "3.1-M1"]
    assert chosen(entries("version", [*names, "Sprint 12", "Build 881"])) == names
    assert chosen(entries("version", [*names, "Build 881"]), "Build*") == ["Build 881"]


def test_a_sprints_day_does_not_ship_an_open_version():
    releases, _ = choose_releases(entries("version", ["2.1", "Sprint 9"], None), "Shop", "*", NOW, "UTC")
    assert list(releases) == [("2.1", None)]


def test_all_that_is_left_out_is_named_with_the_reason():
    listed = entries("release", ["v1.0", "v1.1", "stable"]) + entries("milestone", ["1.0", "0.9"])
    assert choose_releases(listed, "Shop", "*", NOW, "UTC")[0].notes[1:] == (
        "Left out, as not named like the product's versions (a pattern in releases.names picks others): "
        '"stable".',
        'Left out, as closed with no release of that name: "0.9".',
    )


JUNK = st.one_of(
    st.integers(16**9, 16**20).map("untagged-{:x}".format),
    st.integers(100, 10**9).map(str),
    st.builds("{}-{}".format, st.sampled_from(["build", "deploy", "sprint"]), st.integers(0, 9999)),
    st.dates().map("nightly-{:%Y.%m.%d}".format),
    st.integers(0, 99).map("tool-{}.0-rc1".format),
)


@given(st.sampled_from(["", "v", "shop-"]), st.integers(1, 4), st.lists(JUNK, max_size=40), st.randoms())
def test_no_amount_of_junk_changes_the_releases(prefix, count, junk, random):
    names = (real := [f"{prefix}2.{minor}.0" for minor in range(count)]) + junk
    random.shuffle(names)
    assert sorted(chosen(entries("release", names))) == real
