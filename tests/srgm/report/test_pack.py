"""The workbook, the pictures and the DataFrames."""

import io
import re
import shutil
import subprocess
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread

import srgm
from srgm import report
from srgm.assessment.model import outline
from srgm.judging.steps import NextStep
from tests.cli.command import srgm_command
from tests.srgm.campaigns import by_team
from tests.srgm.report import projects
from tests.srgm.report.projects import HOSTILE
from tests.tasks.workspace import Workspace, simulated_rows

FORMULAS = ["=1+1", "{=1+1}", "+1", "-1", "@SUM(A1)", "http://example.org", "1e5", "2026-01-02", "<r>x</r>"]


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def with_formulas():
    steps = [NextStep(kind="fix", text=text) for text in FORMULAS]
    return projects.hostile().replace(project="=2+2", next_steps=steps)


@pytest.mark.parametrize(
    "project",
    [
        pytest.param(one, marks=[] if one is projects.shipping else pytest.mark.slow, id=one.__name__)
        for one in (*projects.EVERY, projects.outages, projects.teams)
    ],
)
def test_the_workbook_has_the_same_tables_as_the_notebook(project):
    _, *sheets = pd.read_excel(io.BytesIO(report.workbook(project())), None, engine="calamine").values()
    _, *tables = project().tables().values()
    assert [sheet.shape for sheet in sheets] == [table.shape for table in tables] != []
    for sheet, table in zip(sheets, tables, strict=True):
        sheet.columns = table.columns
        for name in table.select_dtypes("number"):
            assert sheet[name].tolist() == pytest.approx(table[name].tolist(), nan_ok=True)
        for name in table.select_dtypes(["datetime", "datetimetz"]):
            assert (sheet[name] - table[name].dt.tz_localize(None)).abs().max() < pd.Timedelta("1s")


def test_the_answer_has_real_dates_and_numbers():
    assessment = projects.shipping().replace(timezone="Asia/Tokyo")
    answer = dict(opened(report.workbook(assessment))["Answer"].values)
    assert (answer["Verdict"], answer["Next step 1"]) == (assessment.label, assessment.next_steps[0].line)
    assert (answer["As of"], answer["Times are in"]) == (datetime(2025, 6, 2, 15), "Asia/Tokyo")
    assert answer["Ship day"].date() == assessment.after_release.shipped_at
    assert answer["After release (expected)"] == assessment.after_release.median


def test_tracker_text_stays_text_in_a_cell():
    book = opened(report.workbook(with_formulas()))
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert [cell.value for cell in cells if cell.data_type == "f" or cell.hyperlink] == []
    assert {*FORMULAS, *HOSTILE, "=2+2"} <= {cell.value.strip() for cell in cells if cell.data_type == "s"}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("project", [with_formulas, projects.teams, projects.shipping, projects.outages])
def test_libreoffice_opens_the_workbook_whole(project, tmp_path):
    (tmp_path / "ours.xlsx").write_bytes(report.workbook(project()))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "ods", "ours.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    ours, theirs = (pd.read_excel(tmp_path / it, None, engine="calamine") for it in ("ours.xlsx", "ours.ods"))
    assert list(ours) == list(theirs)
    for name, sheet in ours.items():
        pd.testing.assert_frame_equal(sheet, theirs[name], check_dtype=False)


def test_compare_has_a_row_for_each_project_of_any_kind():
    app, series, service = projects.shipping(), projects.series(), projects.outages()
    table = srgm.compare([app, series, service]).set_index("project")
    assert table["verdict"].to_dict() == {
        "app": app.verdict,
        "ntds": series.verdict,
        "website": service.verdict,
    }
    assert (table.at["ntds", "found"], table.at["ntds", "series_as_of"]) == (26, 250)
    assert table["as_of"].dropna().tolist() == [projects.AS_OF] * 2
    assert table["after_release_median"].dropna().tolist() == [app.after_release.median]
    assert table["uptime"].dropna().tolist() == [service.availability.last_year.observed]
    named = srgm.compare({"old": series})
    assert named["project"].tolist() == ["old"] and list(named)[1:] == list(table)
    assert srgm.compare([]).empty


@pytest.mark.slow
def test_the_command_writes_the_pack(tmp_path):
    by_team()[:12].to_csv(tmp_path / "days.csv", index=False)
    done = srgm_command(
        "assess", tmp_path / "days.csv", "--xlsx", tmp_path / "a.xlsx", "--charts", tmp_path / "b"
    )
    assert done.code == 0 and "Progress" in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames
    charts = outline(srgm.assess(srgm.read(tmp_path / "days.csv"))).charts
    assert {path.stem for path in (tmp_path / "b").iterdir()} == set(charts) > {"progress"}
    picture = imread(tmp_path / "b/progress.png")
    assert picture.shape[:2] == (1080, 1920) and 0.01 < (picture[..., 0] < 1).mean() < 0.3


@pytest.mark.parametrize(
    ("flag", "name", "cause"),
    [
        ("--html", "report.pdf", "For a PDF, print the page"),
        ("--xlsx", "report.csv", "report.xlsx"),
        ("--markdown", "report.HTML", "report.md"),
        ("--xlsx", "bugs.xlsx", "is the file being assessed"),
    ],
)
def test_a_name_that_promises_another_kind_of_file_is_refused(tmp_path, flag, name, cause):
    done = srgm_command("assess", tmp_path / "bugs.xlsx", flag, tmp_path / name)
    assert (done.code, list(tmp_path.iterdir())) == (2, []) and cause in done.err


def test_charts_without_the_extra_say_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setattr("srgm.report.as_plot.find_spec", lambda name: None)
    simulated_rows(4).to_csv(tmp_path / "bugs.csv")
    done = srgm_command("assess", tmp_path / "bugs.csv", "--charts", tmp_path / "charts")
    assert done.code == 2 and "prefect-srgm[plot]" in done.err


def test_the_nightly_pack_lies_beside_the_page_and_never_outlives_its_answer(tmp_path):
    space = Workspace(tmp_path, 'pack = ["xlsx", "charts"]').add("app", simulated_rows(4))
    space.run("app")
    folder, files = tmp_path / "reports/app", space.files()
    links = re.findall(r'class="download" href="(.*?)"', space.page("app"))
    assert sorted(links) == ["assessment.xlsx", "charts/faults.png", "charts/rate.png"]
    assert all((folder / link).is_file() for link in links)
    space.run("app")
    assert space.files() == files

    (tmp_path / "app.csv").rename(tmp_path / "away.csv")
    space.run("app")
    assert dict(openpyxl.load_workbook(folder / "assessment.xlsx")["Answer"].values)["Verdict"].startswith(
        "Stale"
    )

    (tmp_path / "away.csv").rename(tmp_path / "app.csv")
    (folder / "charts/mine.png").write_text("")
    space.config.write_text(space.config.read_text().partition("\n")[2])
    space.run("app")
    assert {path.name for path in folder.rglob("[!.]*.*")} == {"index.html", "assessment.json", "mine.png"}
