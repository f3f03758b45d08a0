"""A file, or several that make one log. Each fetch reads it whole."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from srgm.data import AnyData, DefectLog, FailureTimes, OutageLog
from srgm.data.times import parse_time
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

    def fetch(self, context: FetchContext) -> AnyData:
        paths = find_files([self.path] if isinstance(self.path, str) else self.path, context.base)
        options = self.model_dump(include=set(ReadOptions.model_fields))
        data = read(paths, timezone=context.timezone, rules=context.rules, **options)
        try:
            return self._observed(data, paths)
        except InputError as error:
            raise InputError(str(error).replace("as_of", "source.observed_until")) from error

    def _observed(self, data: AnyData, paths: list[Path]) -> AnyData:
        until = self.observed_until
        if until is None:
            return data
        if isinstance(until, float):
            if isinstance(data, DefectLog | OutageLog):
                raise InputError('For a log, source.observed_until must be a date, a time or "modified".')
            return data.until(until)
        if isinstance(data, OutageLog):
            return data.until(until) if isinstance(until, date) else _outages_saved_at(data, paths)
        if isinstance(data, DefectLog):
            return data.until(until) if isinstance(until, date) else _log_saved_at(data, _modified(paths))
        if isinstance(data, FailureTimes) or data.calendar is None:
            raise InputError(
                "For a series, source.observed_until must be a number unless its rows have dates."
            )
        if isinstance(until, date):
            return data.until(until)
        saved = data.calendar.day(_modified(paths))
        return data.until(data.calendar.date(saved)) if saved > data.end else data


def _modified(paths: list[Path]) -> datetime:
    return datetime.fromtimestamp(int(max(path.stat().st_mtime for path in paths)), UTC)


def _log_saved_at(log: DefectLog, modified: datetime) -> DefectLog:
    # Times written without their zone can seem later than the file that holds them.
    vouched = log.until(modified) if modified > log.as_of else log
    # A standing setting cannot vouch for the day on which the export outgrows its row limit.
    return vouched.replace(doubt=log.doubt if log.doubt and log.doubt.limit else None)


def _outages_saved_at(log: OutageLog, paths: list[Path]) -> OutageLog:
    modified = _modified(paths)
    return log.until(modified) if modified > log.as_of else log
