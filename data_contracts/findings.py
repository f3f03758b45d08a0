"""What became of each rule of a contract."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from srgm import words
from srgm.errors import InputError
from srgm.topics.run import ContractCheck


class ContractError(InputError):
    """A batch of data, or a result, broke its contract and must not be published."""

    def __init__(self, message: str, checks: Sequence[ContractCheck] = ()) -> None:
        super().__init__(message)
        self.checks = list(checks)


@dataclass(frozen=True)
class Finding:
    """How the rows fared under one rule."""

    suite: str
    rule: str
    passed: bool
    reason: str = ""
    """Why a row that breaks the rule is set aside."""
    enforced: bool = True
    """False for a rule that is only reported."""
    bad_rows: list[int] = field(default_factory=list)
    """Positions in the table."""
    examples: list[str] = field(default_factory=list)
    """What the first of those rows are called."""
    quarantines: bool = False
    """Whether it faults single rows rather than the batch."""
    observed: Any = None
    problem: str | None = None
    """What is wrong, where there is more to say than that the rule does not hold."""

    @property
    def stops(self) -> bool:
        return self.enforced and not self.passed and not self.quarantines

    @property
    def check(self) -> ContractCheck:
        """The finding as the report shows it."""
        return ContractCheck(
            suite=self.suite,
            rule=self.rule,
            level="row" if self.quarantines else "batch",
            passed=self.passed,
            bad_rows=len(self.bad_rows),
            finding="" if self.passed else self.problem or self._sentence,
        )

    @property
    def _sentence(self) -> str:
        broken = f'"{self.rule}" does not hold'
        if count := len(self.bad_rows):
            named = f"{'such as ' * (count > len(self.examples))}{', '.join(self.examples)}"
            broken += f" for {words.plural(count, 'row')} ({named})"
        elif self.observed is not None:
            broken += f" (found {str(self.observed)[:200]})"
        if self.stops:
            return f"The contract {self.suite!r} is broken: {broken}."
        return f"{broken}. {'Such rows are set aside' if self.enforced else 'This is only a warning'}."


def enforce(findings: Sequence[Finding]) -> None:
    """If any finding faults the batch, raise ContractError with every rule that failed, those first."""
    if any(finding.stops for finding in findings):
        failed = sorted((each for each in findings if not each.passed), key=lambda each: not each.stops)
        raise ContractError(
            " ".join(each.check.finding for each in failed), [each.check for each in findings]
        )
