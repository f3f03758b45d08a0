"""Lists of releases, from tables and from git."""

import os
import subprocess
from datetime import date

import pandas as pd
import pytest

import srgm
from srgm.config import Project
from srgm.sources.releases import fetch_releases

TWO = [("2.9", date(2024, 1, 31)), ("2.10", date(2024, 3, 15))]


def read(tmp_path, text, **options):
    (tmp_path / "releases.csv").write_text(text, encoding="utf-8")
    return list(srgm.read_releases(tmp_path / "releases.csv", **options))


@pytest.mark.parametrize(
    "text",
    [
        "version,shipped_at\n2.9,2024-01-31\n2.10,2024-03-15\n",
        "shipped_at,version\n2024-03-15,2.10\n\n2024-01-31,2.9\n2024-01-31,2.9\n",
        "Our releases\n\nRelease;Release date;Notes\n2.9;31.01.2024;first\n2.10;15.03.2024;\n",
        "2.9,2024-01-31\n2.10,2024-03-15\n",
        "Versión,Fecha\n2.9,31/01/2024\n2.10,15/03/2024\n",
        "Name,Released,Start,Release date\n2.9,yes,2023-12-01,2024-01-31\n2.10,no,2024-02-01,2024-03-15\n",
        "Version,Planned,Actual\n2.9,2024-01-20,2024-01-31\n2.10,2024-03-15,\n",
        '[{"tag_name": "2.9", "name": "Winter", "published_at": "2024-01-31T10:00:00Z"},'
        ' {"tag_name": "2.10", "name": "Spring", "published_at": "2024-03-15T10:00:00Z"}]',
        "# Changelog\n\n## [Unreleased]\n\n## [2.10] - 2024-03-15\n### Fixed\n- Since 2.9, 2024-02-02\n"
        "## [2.9] - 2024-01-31\n\n[2.9]: https://example.org/compare/2.8...2.9\n",
        "<!-- generated -->\n# [2.10](https://example.org/2.9...2.10) (2024-03-15)\n\n### 2.9 (2024-01-31)\n",
        "Changes\r\n=======\r\n\r\nVersion 2.10\r\n------------\r\n\r\nReleased March 15, 2024\r\n\r\n"
        "Version 2.9 (31 Jan 2024)\r\n-------------------------\r\n",
        "## 15.03.2024 - 2.10\n## 31.01.2024 - 2.9\n",
        "Train,Codename,Code freeze,Go-live\n2.9,Ash,2024-01-20,2024-01-31\n2.10,Oak,2024-03-01,2024-03-15\n",
        "Version,Name,Launch date\n881,2.9,2024-01-31\n902,2.10,2024-03-15\n",
        "Build,Marketing name,Deployed\n881,2.9,2024-01-31\n902,2.10,2024-03-15\n",
        "tag_name,draft,prerelease,published_at\nnightly,false,true,2024-04-01\n3.0,true,false,\n"
        "2.10,false,false,2024-03-15\n2.10-rc1,false,true,2024-03-01\n2.9,false,false,2024-01-31\n",
    ],
)
def test_lists_as_people_keep_them(tmp_path, text):
    assert read(tmp_path, text) == TWO


def test_a_release_may_have_no_day(tmp_path):
    assert read(tmp_path, "version,shipped_at\n3.0,TBD\n2.9,2024-01-31\n2.10,\n") == [
        TWO[0], ("2.10", None), ("3.0", None),
    ]  # fmt: skip


def test_a_time_falls_on_its_day_in_the_zone(tmp_path):
    text = "version,shipped_at\n1.0,2024-01-31T23:30:00Z\n1.1,2024-02-20\n"
    days = [day for _, day in read(tmp_path, text, timezone="Asia/Tokyo")]
    assert days == [date(2024, 2, 1), date(2024, 2, 20)]
    assert read(tmp_path, text, timezone="America/New_York")[1][1] == date(2024, 2, 20)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version,shipped_at\n", "list of releases is empty"),
        ("", "It is empty"),
        ("version,shipped_at\n2.1,2024-01-31\n2.1,2024-03-15\n", "'2.1' is listed twice, for 2024-01-31 and"),
        ("version,shipped_at\n2.1,2024-01-31\n2.2,Q3 2024\n", '"Q3 2024" in row 3 is no date'),
        ("version,shipped_at\n2.1,2024-01-31\n,2024-03-15\n", "2024-03-15 has no version"),
        ("version,shipped_at\n2.1,01/02/2024\n", "releases.date_order"),
        ("version,shipped_at\n2.1,\n2.2,\n", "No release has a day"),
        ("version,notes\n2.1,first\n", "which column is shipped_at"),
        ("version,from,until\n2.1,2024-01-31,2024-03-15\n", "which column is shipped_at"),
    ],
)
def test_a_bad_list_names_the_cause(tmp_path, text, cause):
    with pytest.raises(srgm.InputError, match=f"releases in .*{cause}"):
        read(tmp_path, text)


def test_a_frame_with_named_columns():
    frame = pd.DataFrame(TWO, columns=["what", "when"]).assign(checked=date(2025, 1, 1), by="us")
    assert list(srgm.read_releases(frame, columns={"version": "what", "shipped_at": "when"})) == TWO


def git(folder, *arguments, on="2024-01-01"):
    when = f"{on}T12:00:00Z"
    env = os.environ | {"GIT_AUTHOR_DATE": when, "GIT_COMMITTER_DATE": when, "GIT_CONFIG_GLOBAL": os.devnull}
    who = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    subprocess.run(["git", "-C", folder, *who, *arguments], env=env, check=True, capture_output=True)


@pytest.fixture
def repository(tmp_path):
    folder = tmp_path / "repository"
    folder.mkdir()
    git(folder, "init")
    for on, tags in [("2024-01-10", ["v1.0.0", "docs-7.1"]), ("2024-02-10", ["v1.1.0-rc1", "v1", "stable"])]:
        git(folder, "commit", "--allow-empty", "-m", "work", on=on)
        for tag in tags:
            git(folder, "tag", tag)
    git(folder, "tag", "-a", "v1.0.1", "-m", "patch", on="2024-02-20")
    return folder


def test_tags_are_releases_and_a_prerelease_is_a_plan(repository):
    releases = srgm.read_releases(repository)
    assert list(releases) == [("v1.0.0", date(2024, 1, 10)), ("v1.0.1", date(2024, 2, 20)), ("1.1", None)]
    assert '"stable"' in releases.notes[1] and '"docs-7.1"' in releases.notes[1]


def test_a_tag_overrides_a_plan_in_the_configuration(repository):
    def fetched(*listed):
        project = Project(source={"kind": "file", "path": "bugs.csv"}, releases=list(listed))
        return list(fetch_releases(project.releases, repository, "UTC"))

    plans = [
        {"version": "1.0.1", "shipped_at": date(2024, 2, 1)},
        {"version": "1.1.0", "shipped_at": date(2024, 4, 1)},
    ]
    assert fetched(*plans, {"kind": "git"})[1:] == [
        ("v1.0.1", date(2024, 2, 20)),
        ("1.1.0", date(2024, 4, 1)),
    ]
    assert fetched({"kind": "git", "tags": "docs-*"}) == [("docs-7.1", date(2024, 1, 10))]


def test_a_repository_that_cannot_tell_names_the_cause(repository, tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    git(tmp_path, "clone", "--depth=1", repository.as_uri(), "shallow")
    git(tmp_path, "init", "untagged")
    causes = {"shallow": "shallow clone", "untagged": "No tag in", ".": "Cannot read the tags"}
    for folder, cause in causes.items():
        with pytest.raises(srgm.InputError, match=cause):
            srgm.read_releases(tmp_path / folder)


def test_a_prerelease_shows_that_its_release_is_coming(tmp_path):
    text = "tagName,isPrerelease,publishedAt\n2.11-rc1,true,2024-04-01\n"
    text += "2.10,false,2024-03-15\n2.9,false,2024-01-31"
    assert read(tmp_path, text) == [*TWO, ("2.11", None)]


@pytest.mark.parametrize("build", ["2.5.0 (881)", "2.5 build 881", "v2.5.0+881", "2.5.0.881", "2.5.0-881"])
def test_a_build_counts_toward_its_release(build):
    named = [build, "2.5", "2.5.1 (9)", "2.5.1"]
    rows = {"opened_at": ["2023-01-05"] * 4 + ["2024-03-20"] * 4, "versions": ["2.4"] * 4 + named}
    days = {"2.4": date(2023, 1, 2), "2.5.0": date(2024, 3, 15), "2.5.1 (7)": date(2024, 3, 18)}
    log, releases = srgm.DefectLog(pd.DataFrame(rows)), srgm.Releases(days.items())
    assert [srgm.forecast_release(log, releases, it).seen(90) for it in ("2.5.0", "2.5.1")] == [2, 2]


def test_junk_tags_are_left_out_of_a_git_folder_and_of_a_forges_export(repository, tmp_path):
    junk = [f"untagged-{number}a8cda69d4" for number in range(6)]
    for tag in junk:
        git(repository, "tag", tag)
    assert [name for name, _ in srgm.read_releases(repository)] == ["v1.0.0", "v1.0.1", "1.1"]
    rows = [*TWO, *((tag, date(2024, 4, 1)) for tag in junk)]
    exported = srgm.read_releases(pd.DataFrame(rows, columns=["tag_name", "released_at"]))
    assert list(exported) == TWO and junk[0] in exported.notes[1]
    assert list(srgm.read_releases(pd.DataFrame(rows, columns=["version", "released_at"]))) == rows
