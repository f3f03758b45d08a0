"""Is testing on plan, how much of it passes, and does fixing keep up with finding?"""

from collections.abc import Iterator
from itertools import accumulate
from typing import Self

import numpy as np

from srgm import words
from srgm.cards.axes import count_axis, time_axis
from srgm.cards.charts import Chart, Layer, Shape, Tone, places
from srgm.cards.panels import EVERY_FORM, Figure, Panel
from srgm.cards.phrases import capitalised, joined
from srgm.data import FailureCounts
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.steps import NextStep
from srgm.topics.topic import Fields, Section, Tables, Topic
from srgm.values import Moment, Value

_STYLES: dict[str, tuple[Shape, Tone]] = {
    "planned": ("dashed", "quiet"),
    "run": ("line", "seen"),
    "passed": ("line", "good"),
    "found": ("line", "seen"),
    "fixed": ("line", "good"),
}


class Tally(Value):
    """The tests and bugs of some time. Null where the table has no such column."""

    planned: int | None = None
    run: int | None = None
    passed: int | None = None
    blocked: int | None = None
    found: int
    fixed: int | None = None
    behind: int | None = None
    """The tests planned less those run: negative when ahead."""
    pass_rate: float | None = None
    """The share of the tests run that passed."""

    @classmethod
    def of(cls, series: FailureCounts, rows: slice = slice(None)) -> Self:
        sums = {name: round(each[rows].sum()) for name, each in series.progress.items()}
        run, planned, passed = map(sums.get, ("run", "planned", "passed"))
        return cls(
            **sums,
            found=round(series.counts[rows].sum()),
            behind=None if run is None or planned is None else planned - run,
            pass_rate=round(passed / run, 4) if run and passed is not None and 0 <= passed <= run else None,
        )

    @property
    def standing(self) -> str:
        if not self.behind:
            return "" if self.behind is None else "on plan"
        return f"{words.plural(abs(self.behind), 'test')} {'behind' if self.behind > 0 else 'ahead'}"

    @property
    def passing(self) -> str:
        """Never 100% while a test fails."""
        rate = self.pass_rate
        return "" if rate is None else words.uptime(rate) if rate > 0.99 else f"{rate:.0%}"


class Interval(Tally):
    until: Moment


class Progress(Tally):
    """From the start to the as-of time."""

    lately: Tally
    """The last 7 days or, with no dates, the last interval."""
    intervals: list[Interval]
    summary: str = ""


class ProgressTopic(Topic):
    progress: Progress | None = None
    """Null unless the data is a table of the tests planned or passed, or of the bugs fixed."""

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        series = inputs.clock.series
        if not isinstance(series, FailureCounts) or not series.progress:
            return {}
        intervals = [
            Interval(until=inputs.clock.moment(end), **dict(Tally.of(series, slice(at, at + 1))))
            for at, end in enumerate(series.times)
        ]
        lately = Tally.of(series, last_rows(inputs, series.times))
        progress = Progress(**dict(Tally.of(series)), lately=lately, intervals=intervals)
        steps = []
        if decision.verdict != "ready" and (behind := progress.behind or 0) > 0:
            text = f"Catch up on the {words.plural(behind, 'test')} behind the plan, or plan again."
            steps = [NextStep(kind="test", text=text)]
        return {"progress": progress.replace(summary=_summary(progress)), "next_steps": steps}

    def _sections(self) -> Iterator[Section]:
        if (progress := self.progress) is None:
            return
        lately = "in the last 7 days" if self.clock.dated else "in the last interval"
        yield Section(
            "Progress",
            Panel("Testing so far", list(_figures(progress, lately)), wide=True, also_in=EVERY_FORM),
            _chart(self, progress, "progress", "Tests", _of_tests(progress), "planned", "run", "passed"),
            _chart(self, progress, "fixed", "Bugs", _of_bugs(progress), "found", "fixed"),
            is_open=True,
        )

    def _row(self) -> Fields:
        return {
            "tests_behind": self.progress and self.progress.behind,
            "pass_rate": self.progress and self.progress.pass_rate,
        }

    def _tables(self) -> Tables:
        intervals = self.progress.intervals if self.progress else []
        return {"progress": [{"until": each.until, **dict(each)} for each in intervals]}


def last_rows(inputs: AssessmentInputs, times: np.ndarray) -> slice:
    """Those of the last 7 days or, with no dates, the last one."""
    week = int(np.searchsorted(times, inputs.clock.series.end - 7 + 1e-6))
    return slice(week if inputs.clock.dated else -1, None)


def _summary(progress: Progress) -> str:
    to_plan = " the plan" if (progress.behind or 0) > 0 else " of the plan" * bool(progress.behind)
    return joined(
        progress.standing and f"Testing is {progress.standing}{to_plan}.",
        progress.passing and f"The pass rate is {progress.passing}.",
        "" if progress.fixed is None else f"Bugs: {_of_bugs(progress)}.",
    )


def _of_tests(tally: Tally) -> str:
    counts = {"planned": tally.planned, "run": tally.run, "passed": tally.passed}
    return ", ".join(f"{count:,} {name}" for name, count in counts.items() if count is not None)


def _of_bugs(tally: Tally) -> str:
    return f"{tally.found:,} found, {tally.fixed or 0:,} fixed"


def _figures(progress: Progress, when: str) -> Iterator[Figure]:
    lately = progress.lately
    if progress.standing:
        yield Figure(
            "Against the plan",
            capitalised(progress.standing),
            f"{progress.run:,} run of {progress.planned:,} planned so far",
        )
    if progress.passing:
        yield Figure(
            "Pass rate",
            progress.passing,
            joined(
                f"{progress.passed:,} of {progress.run:,}",
                lately.passing and f"{lately.passing} {when}",
                by="; ",
            ),
        )
    if progress.blocked is not None:
        yield Figure("Tests blocked", f"{progress.blocked:,}", f"{lately.blocked:+,} {when}")
    if progress.fixed is not None:
        yield Figure("Bugs", _of_bugs(progress), f"{_of_bugs(lately)} {when}")


def _chart(topic: Topic, progress: Progress, key: str, noun: str, totals: str, *names: str) -> Chart | None:
    names = tuple(name for name in names if getattr(progress, name) is not None)
    if len(names) < 2:
        return None
    times = places([topic.start, *(each.until for each in progress.intervals)])
    layers = [
        Layer(
            shape,
            name.capitalize(),
            times,
            [0, *accumulate(getattr(it, name) for it in progress.intervals)],
            tone,
        )
        for name in names
        for shape, tone in [_STYLES[name]]
    ]
    x, y = time_axis(topic.clock), count_axis(f"{noun}, running total")
    return Chart(key, f"{noun} {words.listing(names)}", f"So far: {totals}.", x, y, layers)
