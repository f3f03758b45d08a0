"""Tables of numbers: gaps between failures, failure times, and faults per interval."""

from srgm.reading.series.layouts import read_series

__all__ = ["read_series"]
