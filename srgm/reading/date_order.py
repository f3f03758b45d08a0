"""Whether 01/02/03 has its day, its month or its year first: decided for all of a file's dates together."""

from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from srgm.errors import InputError
from srgm.reading.dates import ORDERS, DateColumn, Day
from srgm.reading.options import DATE_ORDER, DateOrder

_IN_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def possible_orders(
    columns: Sequence[DateColumn], chosen: DateOrder | None, others: Iterable[DateColumn] = ()
) -> list[DateOrder]:
    """The orders that fit all of these dates, and if that leaves doubt, those in the `others` too."""
    for column in columns:
        _refuse_half_converted(column)
    days = _order_dependent(columns)
    misfits = {order: [day for day in days if not day.read_as(order)] for order in ORDERS}
    fewest, next_fewest, _ = sorted(map(len, misfits.values()))
    if chosen and len(misfits[chosen]) > fewest:
        odd = misfits[chosen][0]
        raise InputError(
            f"{days[odd].where(odd)} is no date with the {_IN_WORDS[chosen]}. Correct or drop {DATE_ORDER}."
        )
    if chosen:
        return [chosen]
    orders = [order for order in ORDERS if len(misfits[order]) == fewest]
    # A few slips among many dates that agree cost only their own rows.
    if 10 * fewest > next_fewest:
        odd = misfits[orders[0]][0]
        other = next(misfits[order][0] for order in ORDERS if odd.read_as(order))
        raise InputError(
            f"The dates are written in two orders: compare {days[other].where(other)} with "
            f"{days[odd].where(odd)}. Write them alike, or name the right order with {DATE_ORDER}."
        )
    if "ymd" in orders and len(orders) > 1 and days:
        orders = _by_years(list(days), orders)
    # Nobody puts the month first with dots.
    if {"dmy", "mdy"} <= set(orders) and days and all(day.is_dotted for day in days):
        orders.remove("mdy")
    witnesses = _order_dependent(others if any(len(day.read_as(*orders)) > 1 for day in days) else ())
    return [order for order in orders if all(day.read_as(order) for day in witnesses)] or orders


def one_order(columns: Sequence[DateColumn], orders: list[DateOrder]) -> DateOrder:
    """Any of these orders, provided that they all give the same dates."""
    for day, column in _order_dependent(columns).items():
        if len(dates := day.read_as(*orders)) > 1:
            spelt = " or ".join(f"{it.day} {it:%B %Y}" for it in dates)
            raise InputError(
                f"The order of day and month cannot be told from the dates: {column.where(day)} "
                f"could be {spelt}. Say which with {DATE_ORDER}."
            )
    return orders[0]


def _order_dependent(columns: Iterable[DateColumn]) -> dict[Day, DateColumn]:
    """Each day once, with the first column that has it."""
    first: dict[Day, DateColumn] = {}
    for column in columns:
        for day in column.days:
            if len(set(day.dates)) > 1:
                first.setdefault(day, column)
    return first


def _by_years(days: list[Day], orders: list[DateOrder]) -> list[DateOrder]:
    """Days taken for two-digit years scatter over three decades, and often into the future."""
    ahead = {
        order: np.array([(it - date.today()).days for day in days for it in day.read_as(order)])
        for order in orders
    }
    others: list[DateOrder] = [order for order in orders if order != "ymd"]
    spread = {order: np.ptp(values) + 30 for order, values in ahead.items()}
    in_future = {order: np.mean(values > 366) > 0.05 for order, values in ahead.items()}
    if in_future["ymd"] != all(in_future[order] for order in others):
        return others if in_future["ymd"] else ["ymd"]
    narrowest = min(spread[order] for order in others)
    if 3 * spread["ymd"] < narrowest:
        return ["ymd"]
    is_numeric = any(day.is_numeric and not day.is_dotted for day in days)
    return orders if is_numeric and spread["ymd"] < 3 * narrowest else others


def _refuse_half_converted(column: DateColumn) -> None:
    """A spreadsheet that expects the other order swaps what dates it can, and leaves the rest as text."""
    numeric = [day for day in column.days if day.is_numeric]
    left = [day for day in numeric if len(set(day.dates)) > 1]
    converted = {it for day in set(numeric) - set(left) for it in day.read_as("ymd")}
    if (
        min(len(converted), len(left)) >= 4
        and all(it.day <= 12 for it in converted)
        and not any(day.read_as("dmy") and day.read_as("mdy") for day in left)
    ):
        raise InputError(
            "A spreadsheet seems to have swapped day and month where it could, and left dates such as "
            f"{column.where(left[0])} as text. Use the original export."
        )
