"""What to know when the figures rest on a named curve."""

from collections.abc import Iterator

from srgm import words
from srgm.assessment.case import Case
from srgm.assessment.questions.curves import Curves
from srgm.assessment.questions.remaining import FurtherTesting
from srgm.assessment.verdict.decision import Decision, decide
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.wording.campaigns import again
from srgm.assessment.wording.phrases import VERDICTS, between, count

# Estimates disagree when one is this many times the other, give or take a fault.
_APART = 1.5


def model_cautions(
    case: Case, facts: Facts, decision: Decision, curves: Curves | None, further: FurtherTesting | None
) -> Iterator[str]:
    if case.named is None or curves is None or further is None:
        return
    model = f"The {case.named.name} model"
    if curves.named is None:
        yield f"{model} could not be fitted, so nothing can rest on it. {case.named.message}"
        return
    own, verdict = curves.named.further_testing or 0, decide(case, facts, case.calibrated).verdict
    is_apart = max(own, further.median) > _APART * min(own, further.median) + 1
    if is_apart or verdict != decision.verdict:
        yield (
            f"{model} and the calibrated forecast disagree. From {again(further)}, the model expects "
            f"{words.plural(round(own), 'more fault')}"
            f" and the forecast {count(further.median)} ({between(further.low, further.high)}). "
            + (
                f'By the forecast, the verdict would be "{VERDICTS[verdict]}". '
                if verdict != decision.verdict
                else ""
            )
            + "On real series the forecast has done far better than the best-fitting curve."
        )
    if curves.named.fit_test.decision == "rejected":
        yield (
            f"{model} fails its goodness-of-fit test: the faults did not come as it says. Its ranges "
            "are too narrow."
        )
    if curves.named.method == "regression":
        yield "A regression gives no range for its parameters, so the ranges and chances here claim too much."
