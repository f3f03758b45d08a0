"""Why a stage ended early. `srgm run` imports this before it starts its workers, so it stays light."""

from __future__ import annotations

import traceback
from collections.abc import Sequence
from typing import TYPE_CHECKING

from srgm.errors import InputError, SourceError, UnreachableError
from srgm.words import plain

if TYPE_CHECKING:
    from srgm.assessment.run import ContractCheck


class StageError(Exception):
    """A project's run ended early. It passes between processes, which its cause might not."""

    def __init__(
        self,
        stage: str,
        message: str,
        details: str = "",
        checks: Sequence[ContractCheck] = (),
        may_pass: bool = False,
    ) -> None:
        super().__init__(stage, message, details, checks, may_pass)
        self.stage, self.message, self.details = stage, message, details
        self.checks, self.may_pass = checks, may_pass

    @classmethod
    def of(cls, stage: str, error: Exception) -> StageError:
        foreseen = isinstance(error, InputError | SourceError)
        details = "" if foreseen else "".join(traceback.format_exception(error))
        checks = getattr(error, "checks", ()) if foreseen else ()
        return cls(stage, explain(error), details, checks, isinstance(error, UnreachableError))


class Stopped(Exception):
    """The whole run was stopped, which is no failure of the project."""


def explain(error: BaseException) -> str:
    """The cause of a failure, for someone who will not read a traceback."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}" if error.filename else error.strerror
    if isinstance(error, InputError | SourceError | OSError):
        return str(error)
    return plain(f"Unexpected {type(error).__name__}: {error}", None)
