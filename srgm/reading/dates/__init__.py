"""Dates as people and trackers write them, with one order of day and month for a whole file."""

from srgm.reading.dates.column import DateColumn, are_dates
from srgm.reading.dates.order import describe, differ, narrowed, possible_orders, require_one

__all__ = ["DateColumn", "are_dates", "describe", "differ", "narrowed", "possible_orders", "require_one"]
