"""What all settings share: described fields, no unknown keys, and spans such as "7d"."""

from __future__ import annotations

import math
import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from srgm.errors import InputError
from srgm.words import suggestion

_DAYS_PER_UNIT = {
    "second": 1 / 86400, "min": 1 / 1440, "h": 1 / 24, "d": 1.0, "wd": 7 / 5,
    "w": 7.0, "mo": 30.0, "y": 365.0,
}  # fmt: skip
_UNION_BRANCH = re.compile(r"^(str|int|float|date|datetime|constrained-\w+)$|\[.*\]$")
_UNIT_WORDS = {
    "minute": "min", "hour": "h", "day": "d", "working day": "wd", "week": "w", "month": "mo", "year": "y",
}  # fmt: skip


def _summary_only(schema: dict[str, Any]) -> None:
    """Prefect's forms show the description, where a docstring's examples would be noise."""
    schema["description"] = schema.get("description", "").partition("\n\n")[0]


class Settings(BaseModel):
    """A table of srgm.toml. A misspelt key is an error, never ignored."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
        json_schema_extra=_summary_only,
    )

    @classmethod
    def checked(cls, table: Any, name: str = "") -> Self:
        """The settings in a table of this name. Raises InputError for a wrong one."""
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            raise InputError(*explain(error, name).splitlines()) from None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table if isinstance(table, dict) else ():
            if key not in known and key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}. {suggestion(str(key), known)}")
        return table


def explain(error: ValidationError, table: str = "") -> str:
    """A validation error as a line per setting. Values are left out, since one may be a secret."""
    lines: dict[str, str] = {}
    for problem in error.errors():
        # Pydantic adds the branch of a union, such as "constrained-int", to the location.
        keys = [str(key) for key in problem["loc"] if not _UNION_BRANCH.search(str(key))]
        where = ".".join(filter(None, [table, *keys]))
        message = "is required" if problem["type"] == "missing" else problem["msg"]
        lines.setdefault(where, message.removeprefix("Value error, ").removeprefix("Input "))
    return "\n".join(f"{where}: {message}" if where else message for where, message in lines.items())


def span_length(span: float | str, unit: str | None = None) -> float:
    """A span in the data's own time unit. One with a unit is in days, unless `unit` names another length."""
    length = math.nan
    if not isinstance(span, str):
        length = float(span)
    elif match := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z][a-z ]*?)?\s*", span.lower()):
        length = float(match[1]) * (_days_in(match[2]) / _days_in_unit(unit, span) if match[2] else 1)
    if not 0 < length < math.inf:
        raise InputError(f'{span!r} is no length of time. Write it like "30min", "12h", "7d", "2w" or "1y".')
    return length


def _days_in(unit: str) -> float:
    name = unit.lower().removesuffix("s")
    return _DAYS_PER_UNIT.get(_UNIT_WORDS.get(name, name), math.nan)


def _days_in_unit(unit: str | None, span: str) -> float:
    """The length of a series' unit, such as "weeks" or "CPU hours"."""
    for name in (unit, unit.split()[-1]) if unit else ("d",):
        if not math.isnan(days := _days_in(name)):
            return days
    raise InputError(
        f"This series counts in {unit}, whose length is not known, so {span!r} cannot be converted. "
        f"Give a bare number of {unit}."
    )


def _checked(span: float | str) -> float | str:
    span_length(span)
    return span


Span = Annotated[float | str, AfterValidator(_checked)]
Chance = Annotated[float, Field(gt=0, lt=1)]
