"""One table of a log: which of its rows are defects, and their fields."""

import re
from datetime import timedelta, tzinfo

import pandas as pd

from srgm.data.table import LIST_SEPARATOR, spelt_alike
from srgm.reading.date_order import one_order, possible_orders
from srgm.reading.logs.columns import Columns
from srgm.reading.logs.states import stated
from srgm.reading.names import Match, legend, topics
from srgm.reading.numbers import hours_in, to_number
from srgm.reading.options import DateOrder, ReadOptions, Rules
from srgm.reading.table import Table, distinct, each, is_total, listed, quoted
from srgm.reading.vocabulary import is_blank, key, meaning, terms, words, yes_or_no

OVERLONG = "has more cells than the header"
# Keeps the names of the user's extra columns apart from those of the working ones.
EXTRA_PREFIX = "extra "

_BETWEEN_VERSIONS = r";|,\s|,(?=\d+\.)"


class LogFile:
    """`orders` are those that fit its dates. The other files of a log may narrow them."""

    def __init__(self, name: str, table: Table, options: ReadOptions) -> None:
        self.name, self.table, self.notes = name, table, list(table.notes)
        self.columns = columns = Columns(table, options.columns)
        found = {
            "opened_at": [columns.opening_dates()],
            "updated_at": columns.dates("updated_at")[:1],
            "closed_at": columns.dates("closed_at", Match.CUSTOM_FIELD) or columns.dates("closed_at")[:1],
            "state_changed_at": columns.dates("state_changed_at")[:1],
        }
        # "Resolved" may head dates, or yes and no.
        for at in found["closed_at"]:
            columns.ranks.get("is_closed", {}).pop(at, None)
        self._dates = {field: list(map(columns.date_column, found[field])) for field in found}
        columns.used = {field: [it.name for it in dates] for field, dates in self._dates.items() if dates}
        self._all_dates = [column for dates in self._dates.values() for column in dates]
        self.opening = self._all_dates[0]
        others = map(columns.date_column, columns.all_dates())
        self.orders = possible_orders(self._all_dates, options.date_order, others)
        self._projects = [at for at, it in enumerate(table.header) if key(it) in terms("values", "project")]

    def rows(self, orders: list[DateOrder], zone: tzinfo, rules: Rules) -> pd.DataFrame:
        """The defects, each with its `row` in the table."""
        columns, table = self.columns, self.table
        rows, date_notes = self._times(one_order(self._all_dates, orders), zone)
        rows = rows.assign(id=_ids(columns), url=_urls(columns), title=columns.best("title"), row=rows.index)
        for field, at in columns.extras.items():
            rows[EXTRA_PREFIX + field] = columns.use(field, at)
        is_defect, sections = self._sort(rows)
        rows = rows.assign(**_traits(columns, sections), **stated(columns, rules, sections))
        rows["id"] = _told_apart(rows, table[self._projects[0]] if self._projects else sections)
        rows["inner_id"] = _inner_ids(columns)
        reopened = columns.best("reopened", lambda values: each(values, _times_reopened, float).count())
        rows["reopened"] = each(reopened, _times_reopened, float)
        rows["downtime"] = _downtimes(columns, is_defect)
        rows["quarantine"] = table.nothing.mask(rows.index.isin(table.overlong), OVERLONG)
        self.notes += [columns.describe(), *date_notes]
        return rows[is_defect]

    def _times(self, order: DateOrder, zone: tzinfo) -> tuple[pd.DataFrame, list[str]]:
        times = pd.DataFrame(None, self.table.cells.index, list(self._dates), "datetime64[us, UTC]")
        notes = []
        for field, columns in self._dates.items():
            for column in columns:
                values = column.times(order, zone)
                times[field] = times[field].fillna(values)
                unread = column.texts[values.isna() & ~column.blank & column.texts.str.contains(r"\d")]
                if field == "closed_at" and len(unread):
                    notes.append(
                        f"Closing times that could not be read in {quoted(column.name)}: {len(unread):,}, "
                        f"such as {quoted(unread.iloc[0])} in row {unread.index[0]:,}."
                    )
        # A closing with a date but no time, on the day of opening, came after the opening.
        opened, closed = times["opened_at"], times["closed_at"]
        local = closed.dt.tz_convert(zone).dt.tz_localize(None)
        is_day = (local == local.dt.normalize()) | (closed == closed.dt.normalize())
        is_just_before = (closed < opened) & (opened - closed < timedelta(days=1))
        times["closed_at"] = closed.mask(is_day & is_just_before, opened)
        return times, self.opening.describe(opened, zone) + notes

    def _sort(self, rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        """Which rows are defects; and the heading that each stands under, or else the name of its sheet.

        A row with no opening time is a defect that lacks its date, unless it is plainly something else.
        """
        table, opening, is_dated = self.table, self.opening, rows["opened_at"].notna()
        known = {0, *self.columns.extras.values(), *self._projects[:1]}.union(*self.columns.ranks.values())
        cells = table.cells[sorted(known)]
        sizes, is_below = cells.count(axis=1), ~is_dated[::-1].cummax()[::-1]
        is_worded, has_id = ~opening.texts.str.contains(r"\d"), rows["id"].str.fullmatch(r"\S*\d\S*")
        is_filler = (sizes == 0) | (opening.texts == opening.name)
        # A lone id is a defect only where the others have no more than an id and a date.
        is_lone = (sizes == 1) & (len(known) > 1) & ~(has_id & (sizes.max() <= 2))
        # A lone cell above other rows is a heading, unless it is a date that went wrong.
        is_heading = is_lone & ~is_dated & ~is_below & (opening.blank | (table[0].notna() & is_worded))
        # A template says in its first row what to write in each column, and has spare rows at its end.
        is_hint = (rows.index == table.first_row) & ~opening.blank & is_worded & ~has_id
        is_spare = rows["title"].isna() & rows["closed_at"].isna() & opening.blank
        is_spare &= "title" in self.columns.used
        totals = {at: _total(" ".join(row.dropna())) for at, row in cells[is_below].tail(10).iterrows()}
        is_sum = rows.index.isin([at for at in totals if totals[at] is not None])
        stated = (table.total, *totals.values(), *map(_total, table.preamble.splitlines()))
        table.total = next(filter(None, stated), None)
        headings = {at: row.dropna().iloc[0] for at, row in cells[is_heading].iterrows()}
        if headings:
            self.notes.append(f"Rows taken as headings, not as bugs: {listed(headings.values())}.")
        sections = pd.Series(headings, rows.index, "str").ffill().fillna(table.sheet)
        is_other = is_filler | is_heading | is_hint | (is_below & (is_lone | is_spare | is_sum))
        return is_dated | ~is_other, sections.mask(sections == "")


def _total(line: str) -> int | None:
    """The number in a line such as "Total defects: 12". "Total hours" and "Total open" are something else."""
    found = re.fullmatch(r"(\D{2,28}?)[\s:=：]*(\d{1,9})", line)
    if not found or not is_total(found[1]):
        return None
    said = topics(found[1])
    is_of_faults = len(found[1].split()) == 1 or "faults" in said
    return int(found[2]) if is_of_faults and said <= {"total", "fault", "faults", "found", "count"} else None


def _ids(columns: Columns) -> pd.Series:
    found = {}
    for at, values in columns.filled("id"):
        first = values.dropna().head(1000).tolist()
        is_prose = 2 * sum(len(text) > 80 or text.count(" ") > 1 for text in first) > len(first)
        is_flag = len(set(first)) < len(first) and all(map(yes_or_no, first))
        if "id" in columns.chosen or not (is_prose or is_flag):
            found[at] = values.nunique()
            if not first[0].isdigit() and 2 * values.count() > len(values):
                break
    # Issue numbers repeat across repositories, where ids and keys do not.
    ids = columns.use("id", max(found, key=found.__getitem__)) if found else columns.table.nothing
    # A data frame with a gap in its ids writes 17 as 17.0.
    return ids.str.removesuffix(".0") if ids.dropna().str.endswith(".0").all() else ids


def _inner_ids(columns: Columns) -> pd.Series:
    """The tracker's own numbers, which an issue keeps when it moves and gets another key."""
    header, ids = columns.table.header, columns.used.get("id", ())
    others = (at for at in columns.candidates("id") if header[at] not in ids and "id" in words(header[at]))
    return next((columns.table[at] for at in others), columns.table.nothing)


def _told_apart(rows: pd.DataFrame, places: pd.Series) -> pd.Series:
    """The ids, with its project or section added to each that an earlier one has for another defect."""
    ids = rows["id"]
    if places.nunique() < 2:
        return ids
    is_elsewhere = places.notna() & (places != places.groupby(ids).transform("first"))
    return ids.mask(is_elsewhere & ~rows.duplicated(["id", "title", "opened_at"]), ids + " (" + places + ")")


def _urls(columns: Columns) -> pd.Series:
    """Links to the defects themselves. Bugzilla's URL is whatever page the reporter had trouble with."""
    for at, values in columns.filled("url"):
        links = values.where(values.str.match("https?://"))
        if "url" in columns.chosen or links.nunique() > 0.8 * len(links):
            columns.use("url", at)
            return links
    return columns.table.nothing


def _traits(columns: Columns, sections: pd.Series) -> dict[str, pd.Series]:
    """What kind of report each row is. `rating` is its severity where that is no mere priority."""
    rating = columns.joined("severity")
    is_unrated = not (rating.count() or columns.candidates("priority"))
    if is_unrated and all(meaning("severities", text) for text in distinct(sections)):
        rating = sections
    is_pull_request = each(columns.best("pull_request"), lambda text: yes_or_no(text) != "no", bool)
    priority = columns.best("priority")
    scale = legend("".join(columns.used.get("priority", ())))
    return {
        "type": columns.best("type"),
        "category": columns.best("category"),
        "rating": rating,
        "severity_original": rating if "severity" in columns.chosen else rating.fillna(priority),
        "priority": each(priority, lambda text: scale.get(text, text)),
        # Hand-kept sheets write one name as "Cart", "cart" and "CART".
        "component": spelt_alike(_lists(columns, "component", LIST_SEPARATOR)),
        "versions": _lists(columns, "versions", _BETWEEN_VERSIONS),
        "fix_versions": _lists(columns, "fix_versions", _BETWEEN_VERSIONS),
        "labels": _lists(columns, "labels", "[;,]"),
        "resolution": _resolutions(columns),
        "excluded_as": columns.table.nothing.mask(is_pull_request, "pull_request"),
    }


def _lists(columns: Columns, field: str, separators: str) -> pd.Series:
    def tidy(text: str) -> str | None:
        # A data frame writes a list as Python does, and GitHub's labels as objects.
        if re.fullmatch(r"\[['\"{].*\]", text, re.DOTALL):
            names = re.findall(r"""['"]name['"]: ?['"](.*?)['"][,}]""", text)
            text = LIST_SEPARATOR.join(names or re.findall(r"""['"](.*?)['"](?=,|\]$)""", text))
        items = (item.strip() for item in re.split(separators, text))
        return LIST_SEPARATOR.join(item for item in items if item and not is_blank(item)) or None

    return columns.joined(field, tidy)


def _resolutions(columns: Columns) -> pd.Series:
    resolutions = columns.table.nothing
    for at, values in columns.filled("resolution"):
        values = each(values, lambda text: None if meaning("resolutions", text) == "none" else text)
        if (values.notna() & resolutions.isna()).any():
            columns.use("resolution", at)
            resolutions = resolutions.fillna(values)
    duplicates = each(columns.best("duplicate_of"), lambda text: None if text == "0" else "duplicate")
    return resolutions.fillna(duplicates)


def _times_reopened(text: str) -> float | None:
    number = {"yes": 1.0, "no": 0.0}.get(yes_or_no(text) or "", to_number(text, None))
    return number if 0 <= number < 1e6 and number.is_integer() else None


def _downtimes(columns: Columns, is_defect: pd.Series) -> pd.Series:
    """The downtime in hours. An unreadable one is an error: leaving it out would flatter availability."""
    for at, values in columns.filled("downtime"):
        # "Outage" can also head a column of yes and no.
        if "downtime" in columns.chosen or values.str.contains(r"\d").any():
            columns.use("downtime", at)
            hours = each(values, hours_in(distinct(values), columns.table.header[at]), float)
            is_said = is_defect & each(values, lambda text: yes_or_no(text) != "no", bool)
            rule = 'downtime must be a length of time, such as "90 min", or a number under "Downtime (min)"'
            columns.table.require(at, (hours >= 0) | ~is_said, rule)
            return hours
    return columns.table.nothing.astype(float)
