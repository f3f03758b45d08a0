"""Jira's Word, printable and RSS exports."""

import html
import io
import zipfile

import pytest

from tests.srgm.reading.helper import values

ISSUES = [
    ("PAY-1", "Tax &amp; fees are added twice", "Bug", "Blocker", "Open", "Unresolved", "14/Mar/25", None),
    ("PAY-2", "Logo is blurred", "Bug", "Minor", "Closed", "Fixed", "17/Mar/25", "20/Mar/25"),
    ("PAY-3", "Pay by voucher", "Story", "Major", "Open", "Unresolved", "18/Mar/25", None),
]
ENGLISH = ("Created", "Updated", "Resolved", "Status", "Type", "Priority", "Resolution")
RUSSIAN = ("Создано", "Обновлено", "Дата решения", "Статус", "Тип", "Приоритет", "Решение")


def form(issue, labels=ENGLISH):
    key, title, kind, priority, status, resolution, created, resolved = issue
    dates = f"{labels[0]}: {created}\n &nbsp;{labels[1]}: 28/Mar/25\n"
    dates += f" &nbsp;{labels[2]}: {resolved}\n" if resolved else ""
    return f"""<table class="tableBorder"><tr><td colspan="2"><h3 class="formtitle">
[{key}]&nbsp;<a href="https://jira.example/browse/{key}">{title}</a>
<span class="subText">\n {dates}</span></h3></td></tr>
<tr><td><b>{labels[3]}:</b></td><td>{status}</td></tr>
<tr><td><b>Components:</b></td><td>\n None\n</td></tr></table><br />
<table class="grid"><tr><td><b>{labels[4]}:</b></td><td>{kind}</td>
<td><b>{labels[5]}:</b></td><td>{priority}</td></tr>
<tr><td><b>{labels[6]}:</b></td><td>{resolution}</td><td><b>Votes:</b></td><td>0</td></tr></table>
<table class="grid"><tr id="comment-header-1"><td>Comment by Ana [ 27/Mar/25 ]</td></tr></table>
<hr class="fullcontent">"""


def word(labels=ENGLISH):
    return f"<!DOCTYPE html>\n<html><body>{''.join(form(issue, labels) for issue in ISSUES)}</body></html>"


def feed(wrap):
    items = (
        f"<item><title>[{issue[0]}] {issue[1]}</title><description>{wrap(form(issue))}</description>"
        "<pubDate>Fri, 28 Mar 2025 10:00:00 +0000</pubDate></item>"
        for issue in ISSUES
    )
    return f'<?xml version="1.0"?>\n<rss version="2.0"><channel>{"".join(items)}</channel></rss>'


def printable(total=3):
    names = {"issuetype": "T", "issuekey": "Key", "summary": "Summary", "priority": "P"}
    names |= {"status": "Status", "resolution": "Resolution", "created": "Created"}
    head = "".join(f'<th data-id="{field}"><span>{name}</span></th>' for field, name in names.items())
    rows = "".join(
        f'<tr><td><a><img alt="{kind}"></a></td><td><a>{key}</a></td><td><p>{title}</p></td>'
        f'<td><img alt="{priority}"></td><td><span>{status}</span></td><td>{resolution}</td>'
        f"<td><time>{created}</time></td></tr>"
        for key, title, kind, priority, status, resolution, created, _ in ISSUES
    )
    return (
        "<!DOCTYPE html>\n<html><body><table><tr><td>Displaying issues <b>1</b> to <b>3</b> of "
        f"<b>{total}</b> matching issues.</td></tr></table>"
        f'<table id="issuetable"><tr>{head}</tr>{rows}</table></body></html>'
    )


PAGES = {
    "Word": word(),
    "Word in Russian": word(RUSSIAN),
    "printable": printable(),
    "RSS": feed(html.escape),
    "RSS with CDATA": feed(lambda text: f"<![CDATA[{text}]]>"),
}


@pytest.mark.parametrize("name", PAGES)
def test_each_issue_is_a_row(read, name):
    log = read(PAGES[name])
    assert values(log, "id") == ["PAY-1", "PAY-2", "PAY-3"]
    assert values(log, "title")[0] == "Tax & fees are added twice"
    assert values(log, "opened_at") == [f"2025-03-{day} 00:00" for day in (14, 17, 18)]
    assert values(log, "state") == ["open", "closed", "open"]
    assert values(log, "severity")[:2] == ["blocker", "minor"]
    assert log.found == 2


@pytest.mark.parametrize("name", ["Word", "Word in Russian", "RSS"])
def test_a_form_gives_the_day_of_the_fix(read, name):
    assert values(read(PAGES[name]), "closed_at") == [None, "2025-03-20 00:00", None]


def test_one_printable_page_of_several_is_reported(read):
    assert any("120" in note for note in read(printable(total=120)).notes)


def test_a_feed_without_forms_is_not_dated_by_its_last_changes(refusal):
    assert "opened" in refusal(feed(lambda _: "Some text"))


def test_an_export_that_was_cut_short_is_refused(refusal):
    assert "cut short" in refusal(word()[:-400])


def test_an_export_that_word_saved_again_says_what_to_do(refusal):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("word/document.xml", "<document/>")
    assert "Word document" in refusal(saved.getvalue())
