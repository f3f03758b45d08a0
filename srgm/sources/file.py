"""A file, or several that make one log. Each fetch reads it whole."""

from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Annotated, Literal

from pydantic import Field, field_validator

from srgm.data import AnyData, DefectLog, FailureTimes, OutageLog
from srgm.data.times import parse_time
from srgm.errors import InputError
from srgm.reading import read
from srgm.reading.formats import find_files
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
        if isinstance(given, str) and isinstance(until, date):
            return parse_time(given, "observed_until")
        return until

    def fetch(self, context: FetchContext) -> AnyData:
        paths = find_files([self.path] if isinstance(self.path, str) else self.path, context.base)
        options = self.model_dump(include=set(ReadOptions.model_fields))
        data = read(paths, timezone=context.timezone, rules=context.rules, **options)
        modified = datetime.fromtimestamp(int(max(path.stat().st_mtime for path in paths)), UTC)
        try:
            return data if self.observed_until is None else self._observed(data, modified)
        except InputError as error:
            raise InputError(str(error).replace("as_of", "source.observed_until")) from error

    def _observed(self, data: AnyData, modified: datetime) -> AnyData:
        until = self.observed_until
        if isinstance(data, DefectLog | OutageLog):
            if isinstance(until, float):
                raise InputError('For a log, source.observed_until must be a date, a time or "modified".')
            return data.until(until) if isinstance(until, date) else _saved_at(data, modified)
        if isinstance(until, float):
            return data.until(until)
        if isinstance(data, FailureTimes) or data.calendar is None:
            raise InputError(
                "For a series, source.observed_until must be a number unless its rows have dates."
            )
        if isinstance(until, date):
            return data.until(until)
        saved = data.calendar.day(modified)
        return data.until(data.calendar.date(saved)) if saved > data.end else data


def _saved_at(log: DefectLog | OutageLog, modified: datetime) -> AnyData:
    # Times written without their zone can seem later than the file that holds them.
    vouched = log.until(modified) if modified > log.as_of else log
    if isinstance(log, OutageLog):
        return vouched
    # A standing setting cannot vouch for the day on which the export outgrows its row limit.
    return vouched.replace(doubt=log.doubt if log.doubt and log.doubt.limit else None)
