"""What to do next. Each topic gives its own steps, and the most pressing few are shown."""

from collections.abc import Iterable
from typing import Literal, get_args

import pandas as pd

from srgm import words
from srgm.data import DefectLog
from srgm.values import Moment, Value

# The most pressing first.
Kind = Literal["restore", "investigate", "patch", "fix", "supply", "test", "plan", "review", "look", "tidy"]
MOST_LISTED = 50
_MOST_STEPS, _MOST_NAMED = 5, 5


class OpenDefect(Value):
    id: str | None
    title: str | None
    url: str | None
    severity: str
    opened_at: Moment


class NextStep(Value):
    kind: Kind
    text: str
    ids: list[str] = []
    """The reports meant: the worst first, and then the newest."""
    reports: list[OpenDefect] = []
    """The first fifty of them, where they are to be fixed."""

    @classmethod
    def about(cls, kind: Kind, text: str, rows: pd.DataFrame, log: DefectLog) -> "NextStep":
        return cls(kind=kind, text=text, ids=list(rows["id"].dropna()), reports=listed(rows, log))

    @property
    def line(self) -> str:
        """For where there is no room for a list."""
        if not (named := [each[:40] for each in self.ids[:_MOST_NAMED]]) or not self.reports:
            return self.text
        order, _, rest = f"{self.text} ".partition(". ")
        return f"{order}: {words.some_of(named, len(self.ids))}. {rest}".strip()


def most_pressing(steps: Iterable[NextStep], first: Kind = "restore") -> list[NextStep]:
    return sorted(steps, key=lambda step: (first, *get_args(Kind)).index(step.kind))[:_MOST_STEPS]


def listed(rows: pd.DataFrame, log: DefectLog) -> list[OpenDefect]:
    return [
        OpenDefect(
            **{name: row[name] if isinstance(row[name], str) else None for name in ("id", "title", "url")},
            severity=row["severity"],
            opened_at=log.as_of if pd.isna(row["opened_at"]) else row["opened_at"].to_pydatetime(),
        )
        for row in rows.head(MOST_LISTED).to_dict("records")
    ]
