"""A project's folder of reports: its page, its JSON and the pack."""

import re
from collections.abc import Collection

from srgm import report
from srgm.assessment.model import Assessment, outline
from srgm.files.folder import Folder
from srgm.report.as_html import page_with
from srgm.report.as_plot import pictures

WORKBOOK, CHARTS = "assessment.xlsx", "charts"
_LINKED = re.compile(rf'<a class="download" href="({WORKBOOK}|{CHARTS}/[\w-]+\.png)"')


def write_report(folder: Folder, assessment: Assessment, pack: Collection[str]) -> None:
    """The page comes first, so that it shows a failure even if the pack is what fails."""
    charts = [f"{key}.png" for key in outline(assessment).charts] if "charts" in pack else []
    files = [WORKBOOK] * ("xlsx" in pack) + [f"{CHARTS}/{name}" for name in charts]
    # A what-if is kept for a time after it was last asked for, whether or not it changed.
    write = folder.write if assessment.run and assessment.run.what_if else folder.update
    remove_pack(folder, but=files)
    write("index.html", page_with(assessment, files).encode())
    write("assessment.json", report.json_text(assessment).encode())
    if "xlsx" in pack:
        folder.update(WORKBOOK, report.workbook(assessment))
    for name, picture in pictures(assessment) if charts else ():
        (folder / CHARTS).update(name, picture)


def remove_pack(folder: Folder, but: Collection[str] = ()) -> None:
    """An old workbook or picture would go on giving an old answer. Ours are those that the page links to."""
    page = (folder.read("index.html") or b"").decode(errors="replace")
    for name in set(_LINKED.findall(page)) - set(but):
        (folder if name == WORKBOOK else folder / CHARTS).remove(name.removeprefix(f"{CHARTS}/"))
