"""The papers' worked results beside ours: `python -m srgm.papers`."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from srgm import AvailabilityModel, FailureCounts, FailureTimes, fit
from srgm.dependability import ExecutionModel, ImperfectDebugging
from srgm.examples.demo import NTDS_GAPS
from srgm.models import Curve, curve
from srgm.policy import Costs, Target
from srgm.release import release_time

_NOTES = """\
* Worked out separately from the formulas. The paper's own digits were not compared.
Thirumurugan and Williams fit exponential to failure times, but delayed_s to counts. Their
  delayed_s a is just off the maximum. Three equations are garbled; we use the definitions.
Yamada misprints the exponential intensity, which is a*b*exp(-b*t).
The published formula for failed fixes breaks down in floating point; we solve the chain.
Park, Lee and Park cannot be reproduced: their data is not bundled, and they do not say
  which steps they score."""


class _Row(NamedTuple):
    paper: str
    quantity: str
    printed: str
    ours: Iterable[float]
    sound_decimals: int | None = None
    """For a printed figure that is known to be off, how many of its decimals must still agree."""


def _release_times(fitted: Curve | None) -> list[float]:
    assert fitted is not None
    costs = Costs(fix_in_test=200, fix_in_field=1500, per_day=10)
    best = release_time(fitted, costs, Target(over=100, at_least=0.8), until=3000)
    return [best.cheapest, best.testing, best.operational]


def _on_ntds() -> Iterator[_Row]:
    times = FailureTimes(np.cumsum(NTDS_GAPS))
    plain = fit(times, "exponential")
    delayed = fit(FailureCounts(times.times, np.ones(times.found)), "delayed_s")
    yield _Row("Thirumurugan, Williams", "exponential a, b", "33.99 0.00579", plain.params.values())
    yield _Row("", "its release times", "560 726 774", _release_times(plain.curve))
    yield _Row("", "delayed_s a", "27.055262", [delayed.params["a"]], sound_decimals=3)
    yield _Row("", "delayed_s b", "0.020172", [delayed.params["b"]])
    yield _Row("", "its release times", "301 330 373", _release_times(delayed.curve))
    for paper, model, names, expected in (
        ("Jelinski, Moranda", "jelinski_moranda", ["N", "phi"], "31.216 0.006849*"),
        ("Wagoner", "wagoner", ["N", "m"], "31.666 0.9834*"),
        ("Moranda", "moranda", ["D", "k"], "0.20161 0.95481*"),
    ):
        yield _Row(paper, ", ".join(names), expected, map(fit(times, model).params.__getitem__, names))


def _on_parameters() -> Iterator[_Row]:
    made, now = curve("gompertz", k=5322, a=0.05884, b=0.4293), 5.9
    reliability = made.testing_reliability(0.01, at=now)
    mtbfs = [made.instantaneous_mtbf(now), made.cumulative_mtbf(now)]
    yield _Row("Yamada", "total, remaining", "5008.85 101.722*", [made.total, made.remaining(now)])
    yield _Row("", "peak, reliability", "1.23145 0.428113*", [made.peak, reliability])
    yield _Row("", "both MTBFs", "0.01174 0.001202*", mtbfs)

    fixes = ImperfectDebugging(failure_rate=0.2, failure_decay=0.95, fix_chance=0.9)
    gap = [fixes.gap_mean(10), fixes.gap_reliability(10, over=5)]
    yield _Row("Markov debugging", "gap mean, reliability", "7.583423 0.516717*", gap)
    yield _Row("", "failed fixes", "2.277734*", [fixes.failed_fixes(200, faults=30)])
    up = AvailabilityModel(0.1, failure_decay=0.8, repair_rate=1, repair_decay=0.9, fix_chance=0.9)
    yield _Row("Markov availability", "at 100, average", "0.945702 0.932339*", [up.at(100), up.average(100)])

    chances = {"global": 0.004, "local": 0.001, "communication": 0.002, "other": 0.0005}
    today = ExecutionModel(100, 1000, chances, dict(zip(chances, [0.2, 0.3, 0.1, 0.4], strict=True)))
    modular = today.with_shares({"local": 0.42, "communication": 0.18, "other": 0.4})
    hidden = [today.reliability(100), modular.reliability(100)]
    yield _Row("Noro, Goto, Sawaki", "R(100), two designs", "0.223139 0.375316*", hidden)
    # Their check fits Gompertz data. A million times the faults keeps finely divided counts whole.
    edges = np.linspace(0, now, 1001)
    counts = FailureCounts(edges[1:], np.diff(np.round(1e6 * made.mean(edges))))
    check = ExecutionModel.fit(counts, failures={"all": 1}, shares={"all": 1}, instruction_rate=1e12)
    yield _Row("", "total on Gompertz", "5524*", [check.faults / 1e6])


def _compared(row: _Row) -> list[str]:
    printed = row.printed.rstrip("*").split()
    pairs = list(zip(printed, row.ours, strict=True))
    ours = [f"{value:.{len(figure.partition('.')[2])}f}" for figure, value in pairs]
    agree, sound = "yes" if ours == printed else "NO", row.sound_decimals
    if agree == "NO" and sound and all(f"{float(a):.{sound}f}" == f"{b:.{sound}f}" for a, b in pairs):
        agree = f"{sound} decimals"
    return [row.paper, row.quantity, row.printed, " ".join(ours), agree]


def _print(table: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        print("  ".join(map(str.ljust, cells, widths)).rstrip())


def _main() -> int:
    results = [_compared(row) for row in (*_on_ntds(), *_on_parameters())]
    _print([["Paper", "Quantity", "Printed", "Ours", "Agree"], *results])
    print(_NOTES)
    return int(any(cells[-1] == "NO" for cells in results))


if __name__ == "__main__":
    raise SystemExit(_main())
