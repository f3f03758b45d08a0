"""Values in labels such as "area/ui" and "affects: 2.1"."""

from __future__ import annotations

import re
from collections.abc import Callable

import pandas as pd

from srgm.data.table import LIST_SEPARATOR


def after_prefix(labels: pd.Series, prefixes: list[str], column: str) -> pd.Series:
    """What follows one of the prefixes."""
    # "version-control" names no version, and "v2.0" does.
    gap = r"(?:\s*[:/=]|[\s_-]*(?=v?\d))" if column.endswith("versions") else r"\s*[:/=\s-]"
    words = sorted(prefixes, key=len, reverse=True)
    starts = [re.escape(word) + (gap if word[-1].isalnum() else "") for word in words]
    pattern = re.compile(rf"(?:{'|'.join(starts)})[:/=\s]*(.+)", re.IGNORECASE)
    return from_labels(labels, lambda label: match[1] if (match := pattern.fullmatch(label)) else None)


def from_labels(labels: pd.Series, value_of: Callable[[str], str | None]) -> pd.Series:
    def values(joined: str) -> str | None:
        return LIST_SEPARATOR.join(filter(None, map(value_of, joined.split(LIST_SEPARATOR)))) or None

    return labels.map({joined: values(joined) for joined in labels.dropna().unique()}).astype("str")
