"""The fields of a log other than its times and states."""

from __future__ import annotations

import math
import re

import numpy as np
import pandas as pd

from srgm.data import Floats
from srgm.data.table import LIST_SEPARATOR
from srgm.errors import InputError
from srgm.reading.coded import Coded, Mask
from srgm.reading.logs.columns import Columns
from srgm.reading.names import legend
from srgm.reading.numbers import decimal_mark, hours_per_unit, to_hours, to_number
from srgm.reading.table import quoted
from srgm.reading.vocabulary import is_blank, meaning, yes_or_no

_LONGEST_ID = 80
_BETWEEN_VERSIONS = r";|,\s|,(?=\d+\.)"


def identities(columns: Columns) -> dict[str, pd.Series]:
    """The id, link and title of each row."""
    found = {"id": _ids(columns), "url": _urls(columns), "title": _titles(columns)}
    return {field: columns.nothing.series() if values is None else values for field, values in found.items()}


def told_apart(frame: pd.DataFrame, scope: Coded) -> pd.Series:
    """The ids, with its project or section added to each that an earlier one has for another defect."""
    ids = frame["id"]
    if len(scope.texts) < 2 or not (is_repeat := ids.duplicated() & ids.notna()).any():
        return ids
    places = scope.series(ids.index)
    is_other = ~frame.duplicated(["id", "title", "opened_at"]) & (
        places != places.groupby(ids).transform("first")
    )
    return ids.mask(is_repeat & is_other & places.notna(), ids + " (" + places + ")")


def traits(columns: Columns, sections: Coded) -> dict[str, Coded]:
    """What kind of report each row is. `rating` is its severity where that is no mere priority."""
    rating = _joined(columns.repeated("severity"), columns)
    if not (rating.texts or columns.candidates("priority")) and all(
        meaning("severities", it) for it in sections.texts
    ):
        rating = sections
    is_pull_request = columns.best("pull_request").test(lambda text: yes_or_no(text) != "no")
    priority = columns.best("priority")
    return {
        "type": columns.best("type"),
        "category": columns.best("category"),
        "rating": rating,
        "severity_original": rating if "severity" in columns.chosen else rating.otherwise(priority),
        "priority": _spelt_out(priority, "".join(columns.used.get("priority", ()))),
        "component": _in_one_case(_lists(columns, "component", LIST_SEPARATOR)),
        "versions": _lists(columns, "versions", _BETWEEN_VERSIONS),
        "fix_versions": _lists(columns, "fix_versions", _BETWEEN_VERSIONS),
        "labels": _lists(columns, "labels", "[;,]"),
        "resolution": _resolutions(columns),
        "excluded_as": columns.nothing.otherwise("pull_request", is_pull_request),
    }


def reopenings(columns: Columns) -> Floats:
    """How often each defect was reopened. "Yes" counts as once."""

    def count(text: str) -> float:
        number = {"yes": 1.0, "no": 0.0}.get(yes_or_no(text) or "", to_number(text, None))
        return number if 0 <= number < 1e6 and number.is_integer() else math.nan

    for index, values in columns.coded("reopened"):
        if not np.isnan(counts := values.numbers(count)).all():
            columns.use("reopened", index)
            return counts
    return columns.nothing.numbers(count)


def downtimes(columns: Columns, is_record: Mask) -> Floats:
    """The downtime in hours. An unreadable one is an error: leaving it out would flatter availability."""
    candidates = columns.coded("downtime")
    # "Outage" can also head a column of yes and no.
    timed = (
        found for found in candidates if any(map(_has_digit, found[1].texts)) or "downtime" in columns.chosen
    )
    index, values = next(timed, (None, columns.nothing))
    if index is None:
        return np.full(len(values), np.nan)
    columns.use("downtime", index)
    unit, mark = hours_per_unit(columns.table.header[index]), decimal_mark(values.texts)
    hours = values.numbers(lambda text: to_hours(text, unit, mark))
    bad = is_record & values.test(lambda text: yes_or_no(text) != "no") & ~(hours >= 0)
    if bad.any():
        row = int(np.argmax(bad))
        raise InputError(
            f"Row {columns.table.first_row + row:,}, column {columns.table.label(index)} has "
            f"{quoted(values.texts[values.codes[row]])}, but downtime must be a length of time, "
            'such as 1.5, "90 min" or "1h 30m".'
        )
    return hours


def _spelt_out(values: Coded, heading: str) -> Coded:
    scale = legend(heading)
    return values.map(lambda text: scale.get(text, text))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _ids(columns: Columns) -> pd.Series | None:
    found = []
    for index, values in columns.texts("id"):
        first = columns.table.first_values(index) or values.dropna().head(100).tolist()
        is_prose = 2 * sum(len(text) > _LONGEST_ID or text.count(" ") > 1 for text in first) > len(first)
        is_flag = len(set(first)) < len(first) and all(map(yes_or_no, first))
        if "id" in columns.chosen or not (is_prose or is_flag):
            found.append((index, values, first))
            if not first[0].isdigit() and 2 * values.count() > len(values):
                break
    if not found:
        return None
    # Issue numbers repeat across repositories, where ids and keys do not.
    index, values, first = found[0] if len(found) == 1 else max(found, key=lambda entry: entry[1].nunique())
    columns.use("id", index)
    # A data frame with a gap in its ids writes 17 as 17.0.
    return values.str.removesuffix(".0") if all(text.endswith(".0") for text in first) else values


def _urls(columns: Columns) -> pd.Series | None:
    """Links to the defects themselves. Bugzilla's URL is whatever page the reporter had trouble with."""
    for index, values in columns.texts("url"):
        links = values.where(values.str.match(r"https?://", na=False))
        if "url" in columns.chosen or links.nunique() > 0.8 * len(links):
            columns.use("url", index)
            return links
    return None


def _titles(columns: Columns) -> pd.Series | None:
    for index, values in columns.texts("title"):
        columns.use("title", index)
        return values
    return None


def _lists(columns: Columns, field: str, separators: str) -> Coded:
    def tidy(text: str) -> str | None:
        # A data frame writes a list as Python does, and GitHub's labels as objects.
        if re.fullmatch(r"\[['\"{].*\]", text, re.DOTALL):
            names = re.findall(r"""['"]name['"]: ?['"](.*?)['"][,}]""", text)
            text = LIST_SEPARATOR.join(names or re.findall(r"""['"](.*?)['"](?=,|\]$)""", text))
        items = (item.strip() for item in re.split(separators, text))
        return LIST_SEPARATOR.join(item for item in items if item and not is_blank(item)) or None

    return _joined([values.map(tidy) for values in columns.repeated(field)], columns)


def _joined(repeats: list[Coded], columns: Columns) -> Coded:
    joined, *others = repeats or [columns.nothing]
    for other in others:
        joined = joined.joined(other, LIST_SEPARATOR)
    return joined


def _in_one_case(values: Coded) -> Coded:
    """Hand-kept sheets write one name as "Cart", "cart" and "CART". The commonest stands for all."""
    if len({text.casefold() for text in values.texts}) == len(values.texts):
        return values
    usual = {text.casefold(): text for text in reversed(values.commonest())}
    return values.map(lambda text: usual.get(text.casefold()))


def _resolutions(columns: Columns) -> Coded:
    resolutions = columns.nothing
    for index, values in columns.coded("resolution"):
        values = values.map(lambda text: None if meaning("resolutions", text) == "none" else text)
        if (values.filled & ~resolutions.filled).any():
            columns.use("resolution", index)
            resolutions = resolutions.otherwise(values)
    return resolutions.otherwise("duplicate", columns.best("duplicate_of").test(lambda text: text != "0"))
