"""Do few enough faults remain, and what would more testing find?"""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from statistics import NormalDist

import numpy as np

from srgm import words
from srgm.cards.phrases import between, capitalised, count
from srgm.data import Floats
from srgm.forecasting.scoring import rate_goes_on
from srgm.judging.criteria import Decision, Judged, odds
from srgm.judging.evidence import Flaw, of_growth, often_exceeded
from srgm.judging.inputs import AssessmentInputs, once
from srgm.topics.growth import GrowthTopic, faults_within, remaining_faults, trend
from srgm.topics.topic import Fields
from srgm.topics.trust import track_record
from srgm.values import Estimate, finite

_BESIDE_THE_NOUN = re.compile(
    r"\b(cumulative|cum|total|to date|so far|number of|no\.? of|run|executed|actual|spent)\b|\(.*\)|[%#]",
    re.IGNORECASE,
)


class FurtherTesting(Estimate):
    """The faults that testing as long again, or as much again, would find, by the calibrated forecast."""

    span: float
    """The time tested so far."""
    effort: float | None = None
    """The effort spent so far."""
    again: str = "as much testing again"
    """That amount in words, such as "another 600 tests"."""
    summary: str = ""


class RemainingTopic(GrowthTopic):
    further_testing: FurtherTesting | None = None
    """Always finite. Null only when there is too little data for a verdict."""

    @staticmethod
    def _judge(inputs: AssessmentInputs) -> Iterator[Judged | Flaw]:
        if record := track_record(inputs):
            yield from often_exceeded(
                [(it.actual, it.predicted.high) for it in record.forecasts], of_growth(inputs)
            )
        if (limit := inputs.policy.max_remaining) is None:
            return
        yield (judged := _few_remain(inputs, limit))
        if judged.passed and trend(inputs).direction == "rising":
            yield Flaw(
                "bugs are being found faster than before",
                "The forecast expects few more bugs, but cannot be trusted until their rate falls again.",
                frozenset({"remaining"}),
            )

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        return {"further_testing": further_testing(inputs)}


@once
def further_testing(inputs: AssessmentInputs) -> FurtherTesting | None:
    clock, worked = inputs.clock, inputs.clock.worked
    if inputs.calibrated:
        faults = faults_within(inputs.calibrated, clock.observed / inputs.calibrated.draws.full)
    elif inputs.no_basis:
        return None
    else:
        # A release with too few bugs of its own for a curve.
        faults = rate_goes_on(inputs.data.found, 1, 1)[[0, 3, -1]].tolist()
    effort = finite(clock.observed * worked.pace) if worked.name else None
    again = f"another {clock.span(clock.observed)} of testing"
    if effort is not None:
        again = f"another {words.number(effort, 3)} {effort_unit(worked.name)}"
    further = FurtherTesting.of(faults, span=finite(clock.observed) or 0, effort=effort, again=again)
    return further.replace(summary=f"{capitalised(again)} would {more(further)}.")


def effort_unit(name: str | None) -> str:
    """What an amount of effort is counted in: "tests" for a column headed "Tests run"."""
    if name is None:
        return "average intervals of work"
    noun = " ".join(_BESIDE_THE_NOUN.sub(" ", name.replace("_", " ")).split()) or "tests"
    noun = " ".join(word if word.isupper() else word.lower() for word in noun.split())
    return noun if noun.endswith("s") else f"units of {noun}"


def more(faults: Estimate) -> str:
    if faults.high == 0:
        return "very likely find no more bugs"
    spread = between(faults.low, faults.high)
    if faults.median == 0:
        return f"probably find no more bugs ({spread})"
    return f"find about {count(faults.median)} more {'bug' if faults.median == 1 else 'bugs'} ({spread})"


def _few_remain(inputs: AssessmentInputs, limit: int | str) -> Judged:
    policy, basis, span = inputs.policy, inputs.basis, inputs.remaining_within
    most = words.plural(limit, "bug") if isinstance(limit, int) else f"{limit} of all bugs"
    within = f" within {inputs.clock.span(span)}" if policy.horizon else ""
    judged = Judged("remaining", f"At most {most} still to be found{within}", "too many bugs may remain")
    if basis is None:
        return judged
    share = Fraction(limit.rstrip("%")) / 100 if isinstance(limit, str) else Fraction(0)
    per_found = share / (1 - share)
    allowed = math.floor(inputs.data.found * per_found) if isinstance(limit, str) else limit
    chance = float(np.mean(basis.draws.counts(span) <= allowed))
    few_enough = f"{allowed:,} or fewer" if allowed else "none"
    if soon := remaining_faults(inputs).within_horizon:
        outlook, event = f"Another {inputs.clock.span(span)} would {more(soon)}.", f"of {few_enough}"
    else:
        of_all = f" ({limit} of all)" if allowed and isinstance(limit, str) else ""
        outlook, event = _faults_left(inputs), f"that {few_enough} remain{of_all}"
    finding, found = (
        f"{outlook} {odds(event, chance, policy.confidence)}",
        basis.draws.expected(inputs.horizons),
    )
    limits = _poisson_mean_within(allowed + float(per_found) * found, policy.confidence)
    return judged.by_draws(inputs, finding, chance, basis.draws.within(span, inputs.horizons), limits)


def _poisson_mean_within(counts: Floats, confidence: float) -> Floats:
    """The highest Poisson mean that stays within each count so surely (Wilson and Hilferty 1931)."""
    shape = counts + 1
    root = 1 - 1 / (9 * shape) - NormalDist().inv_cdf(confidence) / (3 * np.sqrt(shape))
    return np.asarray(shape * np.maximum(root, 0.05) ** 3)


def _faults_left(inputs: AssessmentInputs) -> str:
    left = remaining_faults(inputs)
    if left.median is None or left.low is None:
        if inputs.policy.model:
            return f"The {inputs.policy.model} model sets no limit on how many bugs remain."
        is_falling = trend(inputs).direction == "falling"
        how = "thinning out, but may not be running out" if is_falling else "not thinning out clearly"
        return f"Bugs are {how}, so there is no upper limit on how many remain."
    if left.high == 0:
        return "Very probably no bugs remain to be found."
    about = f"About {words.number(left.median)} bugs remain"
    about = about if left.median > 1 else "Probably one bug or none remains"
    if left.high is None:
        return f"{about} to be found, but the data sets no upper limit."
    return f"{about} to be found (likely range {words.number(left.low)} to {words.number(left.high)})."
