"""XML and HTML, from the trackers and from Excel. Entities are never expanded, and nothing is fetched."""

import html
import re
from typing import Any

from lxml import etree

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.formats.records import Record, table_of_document, table_of_records
from srgm.reading.formats.typed import tables_of_sheets
from srgm.reading.names import log_fields
from srgm.reading.options import ReadOptions
from srgm.reading.sheet import tables_of_rows
from srgm.reading.table import Row, Table

Element = etree._Element

_RECORD_TAGS = {"rss": "channel/item", "bugzilla": "bug", "issues": "issue", "mantis": "issue"}
# A browser shows an ampersand bare, and trackers let control characters through.
_BARE_AMPERSAND = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")
# Where these are pasted from a browser, their HTML is no longer escaped. They are not needed.
_FREE_TEXT = re.compile(rb"(?s)<(description|environment|comments|thetext)>(?:(?!<\1>).)*?</\1>")
_LABELLED_DATE = re.compile(r"([^\W\d][^:：\d]*)[:：]\s*(\d.*?|\w+\.? \d.*?)(?=\s{2,}|\s*$)")


def read_html(content: bytes, options: ReadOptions) -> list[Table]:
    """Jira's and Bugzilla's exports "for Excel" are web pages too, named .xls."""
    page, lowered = _page(content), content.lower()
    forms = _jira_forms(page)
    if b"</html>" not in lowered[-200:] and (forms or lowered.count(b"<table") > lowered.count(b"</table")):
        raise InputError("It is a web page that stops before its end, so it was cut short. Export it again.")
    # A printable list may be one page of several.
    matching = re.search(r"\bof\s+(\d{1,9})\s+matching issues", _text(page))
    tables = [table_of_records(forms)] if forms else []
    for _, element in () if forms else etree.iterwalk(page, tag="table"):
        tables += tables_of_rows([_html_row(row) for row in element.iter("tr")], options.named)
        element.clear()  # Its text is no part of a table around it.
    if not tables:
        raise InputError("It is a web page with no table, perhaps a sign-in page. Export the list as CSV.")
    for table in tables:
        table.total = int(matching[1]) if matching else None
    return tables


def read_xml(content: bytes, options: ReadOptions) -> list[Table]:
    # Jira's feed has each issue as a piece of its Word export. Its own date is that of the last change.
    if b"formtitle" in content and b"<created>" not in content and b"<rss" in content:
        pieces = re.sub(r"<!\[CDATA\[|\]\]>", "", content.decode())
        if forms := _jira_forms(_page(pieces.encode())) or _jira_forms(_page(html.unescape(pieces).encode())):
            return [table_of_records(forms)]
    root = _tree(content[content.index(b"<") :])
    if root.tag == "Workbook":
        sheets = {sheet.get("Name", ""): sheet.findall(".//Row") for sheet in root.iter("Worksheet")}
        is_shown = dict.fromkeys(sheets, True)
        return tables_of_sheets(is_shown, lambda name: list(map(_excel_row, sheets[name])), options)
    if root.tag not in _RECORD_TAGS:
        return [table_of_document(_value(root), options.named)]
    found = (_value(element) for element in root.iterfind(_RECORD_TAGS[str(root.tag)]) if len(element))
    table = table_of_records([record for record in found if isinstance(record, dict)])
    table.total = _whole(root.xpath("string(channel/issue/@total | @total_count)"), 0)
    return [table]


def _page(content: bytes) -> Element:
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, huge_tree=True, remove_comments=True)
    page: Element | None = etree.fromstring(content + b"<p>", parser)  # With no element, it has no root.
    if page is None:
        raise InputError("It is a damaged web page.")
    etree.strip_elements(page, "script", "style", with_tail=False)
    for element in page.iter("br", "p", "li"):
        element.text = f" {element.text or ''}"
    return page


def _html_row(row: Element) -> Row:
    cells = []
    for cell in row.iterchildren("td", "th"):
        # Jira's printable list heads the type "T", and shows it as an icon.
        text, stand_in = _text(cell), cell.xpath("string((@data-id | .//img/@alt)[last()])")
        is_short = cell.tag == "th" and not log_fields(text) and log_fields(stand_in)
        cells.append(str(stand_in) if is_short or not text else text)
    return cells


def _jira_forms(page: Element) -> list[Record]:
    """Jira's Word and full-content exports have a form for each issue, under its key, title and dates."""
    records: list[Record] = []
    for element in page.xpath("//h3[contains(@class, 'formtitle')] | //tr"):
        if element.tag == "tr":
            cells = _html_row(element) if records else []
            for label, value in zip(cells[::2], cells[1::2], strict=False):
                if label.endswith((":", "：")) and len(label) < 60:
                    records[-1].setdefault(label[:-1].strip(), value)
            continue
        dates = element.xpath("string(span[contains(@class, 'subText')])").strip()[:3000]
        title = _text(element).removesuffix(" ".join(dates.split()))
        if heading := re.match(r"\[([^\]\s]+)\]\s*(.*)", title):
            # In any language, the first two dates are these.
            names = iter(("Created", "Updated"))
            dated = {next(names, label.strip()): date for label, date in _LABELLED_DATE.findall(dates)}
            records.append({"Key": heading[1], "Summary": heading[2], **dated})
    return records


def _tree(content: bytes) -> Element:
    """The root, with namespaces dropped."""
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True, huge_tree=True)
    try:
        try:
            root = etree.fromstring(content, parser)
        except etree.XMLSyntaxError:
            mended = _BARE_AMPERSAND.sub(b"&amp;", _CONTROL.sub(b"", _FREE_TEXT.sub(b"", content)))
            root = etree.fromstring(mended, parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"It is damaged XML, or was cut short: {error.msg}.") from error
    if (declared := root.getroottree().docinfo.internalDTD) is not None and declared.entities():
        raise InputError("It declares XML entities, which are never expanded. Export it again, or as CSV.")
    etree.strip_tags(root, etree.Entity, etree.Comment, etree.PI)
    for element in root.iter("*"):
        element.tag = etree.QName(element).localname
        for name in element.attrib:
            element.set(etree.QName(name).localname, element.attrib.pop(name))
    return root


def _value(element: Element) -> Any:
    """An element as the same tracker's JSON would have it."""
    if element.tag == "customfield":
        values = [text.strip() for text in element.xpath("customfieldvalues//text()")]
        return {"name": element.findtext("customfieldname"), "value": values}
    if not len(element):
        return (element.text or "").strip() or dict(element.attrib) or None
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(str(child.tag), []).append(_value(child))
    first, *others = children
    if not others and str(element.tag).startswith(first) and not element.get("name"):
        return children[first]
    return dict(element.attrib) | {tag: its[0] if len(its) == 1 else its for tag, its in children.items()}


def _excel_row(row: Element) -> Row:
    cells: list[str] = []
    for cell in row.iter("Cell"):
        position, merged = _whole(cell.get("Index"), len(cells) + 1), _whole(cell.get("MergeAcross"), 0)
        limits.check(position + merged, limits.COLUMNS, "columns")
        cells += [""] * (position - 1 - len(cells)) + [cell.xpath("string(Data)")] + [""] * merged
    return cells


def _text(element: Element) -> str:
    return " ".join("".join(element.itertext()).split())


def _whole(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,12}", text) else default
