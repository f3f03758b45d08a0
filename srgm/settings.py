"""What all settings share: described fields, no unknown keys, and spans such as "7d"."""

from __future__ import annotations

import ast
import inspect
import math
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    ValidationError,
    model_validator,
)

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


class Described(BaseModel):
    """A model whose JSON Schema describes each field by the docstring under it.

    Pydantic's `use_attribute_docstrings` does the same, but reads the source of every model on import.
    """

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        schema = handler(core)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        texts = dict(pair for base in reversed(cls.__mro__) for pair in _field_docstrings(base))
        for name, field in cls.model_fields.items():
            if text := texts.get(name):
                properties.get(field.alias or name, {}).setdefault("description", text)
        return schema


def _field_docstrings(model: type) -> Iterator[tuple[str, str]]:
    try:
        source = inspect.getsource(model) if issubclass(model, Described) else "pass"
        [definition] = ast.parse(textwrap.dedent(source)).body
    except (OSError, TypeError, SyntaxError):  # A class from a prompt has no source.
        return
    for pair in pairwise([*ast.iter_child_nodes(definition), None]):
        match pair:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                yield name, inspect.cleandoc(text)
            case ast.AnnAssign(target=ast.Name(name)), _:
                yield name, ""


class Settings(Described):
    """A table of srgm.toml. A misspelt key is an error, never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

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
        days = _days_in(match[2], math.nan) / _days_in(unit or "d", 1) if match[2] else 1
        length = float(match[1]) * days
    if not 0 < length < math.inf:
        raise InputError(f'{span!r} is no length of time. Write it like "30min", "12h", "7d", "2w" or "1y".')
    return length


def _days_in(unit: str, otherwise: float) -> float:
    name = unit.lower().removesuffix("s")
    return _DAYS_PER_UNIT.get(_UNIT_WORDS.get(name, name), otherwise)


def _checked(span: float | str) -> float | str:
    span_length(span)
    return span


Span = Annotated[float | str, AfterValidator(_checked)]
Chance = Annotated[float, Field(gt=0, lt=1)]
