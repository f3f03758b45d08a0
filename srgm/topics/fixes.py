"""Do the fixes hold?"""

import math
from typing import Literal

import numpy as np

from srgm import words
from srgm.cards.panels import Figure, Panel, chance_figure
from srgm.cards.phrases import about, aside, joined
from srgm.data import Data, DefectLog, Floats, as_series
from srgm.forecasting import Forecast
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs, once
from srgm.models.markov.debugging import ImperfectDebugging, fix_chance_quantiles, gap_rate
from srgm.topics.reliability import LONGEST_MTBF, ReliabilityTopic
from srgm.topics.topic import Fields, or_missing
from srgm.values import LEVELS, Range, Value, finite

_MOST_FAULTS = 1e9  # keeps a runaway draw within what the samplers accept


class Fixes(Value):
    basis: Literal["reopen_counts", "stated"]
    fix_chance: Range
    """The chance that a fix holds."""
    next_gap_mean: float | None = None
    next_gap_reliability: float | None = None
    """The chance that the next gap between failures is longer than `over`."""
    over: float | None = None
    failed_fixes: Range | None = None
    """In fixing the open defects and those found in the next 30 days (a series: the next period)."""
    summary: str = ""


class FixesTopic(ReliabilityTopic):
    fixes: Fixes | None = None

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        return or_missing("fixes", fixes(inputs))


@once
def fixes(inputs: AssessmentInputs) -> Fixes | str:
    data, forecast, clock, stated = inputs.data, inputs.forecast, inputs.clock, inputs.options.fix_chance
    held, failed = _outcomes(data)
    if stated is None and not held:
        column = "add a `reopened` column with the times that each bug was reopened, or " if clock.log else ""
        return f"To see whether fixes hold, {column}set `fix_chance` for the project in srgm.toml."
    chances = fix_chance_quantiles(held, failed, LEVELS) if stated is None else np.full(3, stated)
    section = Fixes(basis="reopen_counts" if stated is None else "stated", fix_chance=Range.of(chances))
    low, median, high = map(words.chance, section.fix_chance.numbers)
    summary = (
        f"As stated, {words.percent(section.fix_chance.median or 0)} of fixes hold."
        if stated
        else f"Of {held + failed:,} {_fix(held + failed)}, {f'{failed:,}' if failed else 'none'} had to be "
        f"reopened, so the chance that a fix holds is {median}{aside(low, high)}."
    )
    if forecast is None:
        return section.replace(summary=summary)
    open_now = int((data.counted["state"] == "open").sum()) if isinstance(data, DefectLog) else 0
    random, faults = np.random.default_rng(0), open_now + forecast.sample([clock.period])[:, 0]
    failures = _failed_fixes(faults, stated or random.beta(held + 0.5, failed + 0.5, len(faults)), random)
    mean, reliability = _next_gap(data, forecast, float(chances[1]), inputs.over)
    low, median, high = map(words.number, failures.numbers)
    which, period = "the open bugs and those" if open_now else "the bugs", clock.span(clock.period)
    return section.replace(
        next_gap_mean=finite(min(mean, LONGEST_MTBF * clock.observed)) if math.isfinite(mean) else None,
        next_gap_reliability=finite(reliability),
        over=inputs.over if math.isfinite(reliability) else None,
        failed_fixes=failures,
        summary=f"{summary} In fixing {which} found in "
        f"the next {period}, expect {median} failed {_fix(failures.median)}{aside(low, high)}.",
    )


def _fix(count: float | None) -> str:
    return "fix" if count == 1 else "fixes"


def _outcomes(data: Data) -> tuple[int, int]:
    """Fixes that held and that failed: each reopening undid one, and a defect no longer open had one hold."""
    if not isinstance(data, DefectLog):
        return 0, 0
    reopened = data.counted["reopened"].to_numpy(dtype=float, na_value=np.nan)
    known = reopened >= 0
    return int((known & (data.counted["state"] != "open").to_numpy()).sum()), int(reopened[known].sum())


def _failed_fixes(faults: Floats, chances: Floats | float, random: np.random.Generator) -> Range:
    """The failed tries before every fault has had a good fix: a negative binomial."""
    expected = random.gamma(np.minimum(faults, _MOST_FAULTS)) * (1 - chances) / chances
    tries = random.poisson(np.minimum(expected, _MOST_FAULTS))
    return Range.of(np.quantile(tries, LEVELS, method="inverted_cdf"))


def _next_gap(data: Data, forecast: Forecast, fix_chance: float, over: float) -> tuple[float, float]:
    """The mean and reliability of the next gap, with the model set to the forecast's rate for today.

    One decay through the whole past misses the present wherever reports rose before they fell.
    """
    gaps, today = gap_rate(data, fix_chance), float(np.median(forecast.rates([0])))
    if gaps is None or today <= 0:
        return math.nan, math.nan
    fixes = as_series(data).found
    model = ImperfectDebugging(today / gaps.decay ** (fix_chance * fixes), gaps.decay, fix_chance)
    return model.gap_mean(fixes + 1), model.gap_reliability(fixes + 1, over)


def fixes_panel(topic: FixesTopic) -> Panel:
    floor = topic.failure_floor.summary if topic.failure_floor else ""
    if (section := topic.fixes) is None:
        return Panel("Bugs that testing does not remove", reading=floor)
    figures = [chance_figure("Fixes that hold", section.fix_chance.median or 0)]
    if section.failed_fixes:
        figures.append(Figure("Failed fixes to expect", about(section.failed_fixes.median or 0)))
    return Panel("Do fixes hold?", figures, reading=joined(section.summary, floor))


def debugging_panel(topic: FixesTopic) -> Panel | None:
    clock, section = topic.clock, topic.fixes
    if section is None or section.next_gap_mean is None or section.over is None:
        return None
    observed = topic.reliability.observed if topic.reliability else clock.between(topic.start, topic.as_of)
    mean = section.next_gap_mean
    wait = f"About {clock.rough_span(mean)}" if mean <= observed else f"More than {clock.span(observed)}"
    calm = chance_figure(f"No failure in {clock.span(section.over)}", section.next_gap_reliability or 0)
    figures = [Figure("Time to the next failure", wait), calm]
    reading = "This one model allows for fixes that fail. The verdict does not use it."
    return Panel("If the imperfect-debugging model is right", figures, reading=reading)
