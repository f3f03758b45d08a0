"""A file, or several that make one log. Each fetch reads it whole."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from srgm.data import Data, DefectLog, FailureTimes, calendar_of
from srgm.data.times import parse_time, zone
from srgm.errors import InputError
from srgm.reading import read
from srgm.reading.files import find_files
from srgm.reading.options import ReadOptions
from srgm.sources.base import FetchContext, Source


class FileSource(Source, ReadOptions):
    """An export or a hand-kept sheet, in any format that `srgm.read` takes."""

    kind: Literal["file"] = "file"
    path: str | Annotated[list[str], Field(min_length=1)]
    """A path or a glob, or a list of them, relative to srgm.toml."""
    observed_until: Literal["modified"] | float | date | datetime | None = None
    """Vouches that the file is complete up to this time; "modified" takes the file's own."""

    @field_validator("observed_until", mode="wrap")
    @classmethod
    def _midnight_is_no_date(cls, given: object, validate: Callable[[object], object]) -> object:
        """pydantic reads a text that names midnight as a date, which would vouch for the whole day."""
        until = validate(given)
        return (
            parse_time(given, "observed_until")
            if isinstance(given, str) and isinstance(until, date)
            else until
        )

    def fetch(self, context: FetchContext) -> Data:
        paths = find_files([self.path] if isinstance(self.path, str) else self.path, context.base)
        options = self.model_dump(include=set(ReadOptions.model_fields))
        data = read(paths, timezone=context.timezone, rules=context.rules, **options)
        try:
            return self._observed(data, paths)
        except InputError as error:
            raise InputError(str(error).replace("as_of", "source.observed_until")) from error

    def _observed(self, data: Data, paths: list[Path]) -> Data:
        until = self.observed_until
        if until is None:
            return data
        calendar = calendar_of(data)
        if isinstance(until, float) and isinstance(data, DefectLog):
            raise InputError('For a defect log, source.observed_until must be a date, a time or "modified".')
        if isinstance(until, float):
            return data.until(until)
        if calendar is None or isinstance(data, FailureTimes):
            raise InputError(
                "For a series, source.observed_until must be a number unless its rows have dates."
            )
        if isinstance(until, date):
            return data.until(until)
        modified = datetime.fromtimestamp(int(max(path.stat().st_mtime for path in paths)), UTC)
        if not isinstance(data, DefectLog):
            day = modified.astimezone(zone(calendar.timezone)).date()
            return data.until(day) if calendar.day(modified) > data.end else data
        # Times written without their zone can seem later than the file that holds them.
        log = data.until(modified) if modified > data.as_of else data
        # A standing setting cannot vouch for the day on which the export outgrows its row limit.
        return log.replace(doubt=data.doubt if data.doubt and data.doubt.limit else None)
