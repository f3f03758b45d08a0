"""A single curve's results in words."""

from srgm import words
from srgm.assessment.questions.curves import CurveResults, FitTest, Interval
from srgm.assessment.values import Moment
from srgm.assessment.wording.phrases import NO_LIMIT, ClockFace

_DECISIONS = {"fits": "Not rejected", "rejected": "Rejected", "too_few": "Too few faults to test"}


def value(number: float | None, digits: int = 3) -> str:
    if number is None:
        return NO_LIMIT
    return words.number(number, digits) if number == 0 or 1e-6 < abs(number) < 1e9 else f"{number:.{digits}g}"


def ends(interval: Interval, digits: int = 3) -> str:
    if interval.low is None and interval.high is None:
        return ""
    return f"{value(interval.low, digits)} to {value(interval.high, digits)}"


def total(results: CurveResults) -> tuple[str, str]:
    """The faults in all, and their interval."""
    given = results.total
    whole = Interval(**{side: None if end is None else round(end) for side, end in given})
    return value(whole.value, 9), "" if given.low is None else ends(whole, 9)


def decision(test: FitTest) -> tuple[str, str]:
    """The outcome of the test, and its figures."""
    if test.p_value is None:
        return _DECISIONS[test.decision], ""
    freedom = words.plural(test.degrees_of_freedom or 0, "degree")
    figures = f"χ² = {value(test.statistic)} on {freedom} of freedom, p {p_value(test.p_value)}"
    return _DECISIONS[test.decision], figures


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"= {words.number(p)}"


def date(when: Moment | None, now: Moment, clock: ClockFace) -> str:
    return "not in sight" if when is None else "now" if when == now else clock.around(when)


def summary(results: CurveResults, now: Moment, clock: ClockFace, *, has_target: bool) -> str:
    faults, interval = total(results)
    sentences = [f"The {results.model} model sets no limit on the faults in all."]
    if results.percent_found is not None:
        sentences = [
            f"The {results.model} model expects {faults} faults in all{interval and f' ({interval})'}, "
            f"of which {words.chance(results.percent_found / 100)} are found."
        ]
    outcome, figures = decision(results.fit_test)
    sentences.append(f"Goodness of fit: {outcome.lower()}{figures and f' ({figures})'}.")
    if has_target:
        frozen, fixing = (
            date(when, now, clock) for when in (results.reliable_operational, results.reliable_testing)
        )
        sentences.append(
            f"The reliability target holds from: {frozen}, or {fixing} if fixing goes on after release."
        )
    return " ".join(sentences)
