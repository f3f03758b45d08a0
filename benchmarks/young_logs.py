"""Forecasts of young logs, each organisation left out of the prior: `python -m benchmarks.young_logs`."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from benchmarks import campaigns, cases, folder, forecasts, reference
from benchmarks.cases import Case
from benchmarks.folder import Dataset
from benchmarks.measuring import Row, means_by, show
from srgm import InputError
from srgm.data import DefectLog, FailureTimes
from srgm.forecasting.faults.campaigns import Priors
from srgm.forecasting.faults.forecast import forecast_from
from srgm.forecasting.faults.history import History
from srgm.forecasting.scoring import LEVELS

# The days of a release's log, or of a stretch of a whole product's, and their weight in the fit.
_OF_RELEASES = {15: 9, 45: 12, 150: 12, 500: 9, 1500: 6}
_STRETCHES, _OF_STRETCHES = 8, {15: 4, 45: 8, 150: 8, 500: 8}
# The fit is mostly to logs worth assessing, which leans it high: a small one is known to have grown.
_WORTH_ASSESSING, _FEWEST = 40, 15
_SMALL, _SMALL_WEIGHT = "logs that stayed small", 0.5
_HISTORIES_WEIGHT = 16
_SIMULATED_DAYS, _SIMULATED_WEIGHT = (40, 80, 160, 320, 640), 6


def _logs(dataset: Dataset) -> Iterator[tuple[str, float, DefectLog]]:
    for (table, end), days in product(reference.release_logs(_FEWEST, [dataset]), _OF_RELEASES):
        log = DefectLog(table[["id", "opened_at"]], end.to_pydatetime())
        if log.failure_times.end >= days:
            kind = f"a release's first {days:4} days" if len(table) >= _WORTH_ASSESSING else _SMALL
            yield kind, _OF_RELEASES[days], log.until(log.moment(days))
    opened = dataset.bugs.counted["opened_at"]
    for days, weight in _OF_STRETCHES.items():
        length = pd.Timedelta(days=days)
        for begin in pd.date_range(opened.quantile(0.03), opened.quantile(0.97) - length, periods=_STRETCHES):
            rows = opened[opened.between(begin, begin + length)].to_frame()
            yield f"{days:4} days of a whole product", weight, DefectLog(rows, (begin + length).floor("us"))


@cache
def _cases(dataset: Dataset) -> list[tuple[Row, Case]]:
    found = []
    for *about, log in _logs(dataset):
        kind, weight = (
            about if log.found >= cases.FEWEST_BUGS and about[0] != _SMALL else (_SMALL, _SMALL_WEIGHT)
        )
        with suppress(InputError):
            for case in (it for it in cases.of_short(log) if kind != _SMALL or it.known.found >= _FEWEST):
                (row,) = campaigns.draws(History.of(case.known), np.array([case.horizon]))
                found.append(({"kind": kind} | row | {"actual": case.actual, "weight": weight}, case))
    return found


@cache
def _simulated() -> list[Row]:
    found = []
    for seed, (truth, cut) in enumerate(campaigns.textbook_tests()):
        days = _SIMULATED_DAYS[seed % len(_SIMULATED_DAYS)]
        times = truth.simulate(2 * cut, seed).times * days / cut
        (row,) = campaigns.draws(History(FailureTimes(times[times <= days], days), 0), np.array([days]))
        found.append(
            {"kind": "simulated"} | row | {"actual": np.sum(times > days), "weight": _SIMULATED_WEIGHT}
        )
    return found


@cache
def _histories() -> list[Row]:
    found = []
    for case in (it for dataset in reference.datasets("histories") for it in cases.of_history(dataset)):
        (row,) = campaigns.draws(History.of(case.known), np.array([case.horizon]))
        found.append({"kind": "histories"} | row | {"actual": case.actual, "weight": _HISTORIES_WEIGHT})
    return found


def training_rows(datasets: Sequence[Dataset]) -> list[Row]:
    """Each kind of log has its weight, however many cases it has."""
    found = [*(row for dataset in datasets for row, _ in _cases(dataset)), *_histories(), *_simulated()]
    sizes = pd.Series([row["kind"] for row in found]).value_counts()
    return [row | {"weight": row["weight"] / sizes[row["kind"]]} for row in found]


def left_out(datasets: Sequence[Dataset]) -> Iterator[Row]:
    for groups in {it.groups for it in datasets}:
        priors = Priors(log=campaigns.fit(training_rows([it for it in datasets if it.groups != groups])))
        for row, case in (each for it in datasets if it.groups == groups for each in _cases(it)):
            history = History.of(case.known)
            ours, plain = (
                cases.scored(
                    case, forecast_from(history, case.horizon, priors=it).quantiles(case.horizon, LEVELS)
                )
                for it in (priors, None)
            )
            yield {
                "kind": row["kind"],
                **ours,
                "curves alone": plain["score"],
                "inside theirs": plain["inside"],
            }


def raw_exports() -> Iterator[Row]:
    """The logs among the files as people exported them. No fit saw those that are not in histories/ too."""
    for dataset in folder.read(reference.folder() / "exports", lambda *_: None):
        with suppress(InputError):
            for row in forecasts.rows(dataset) if dataset.kind == "log" and not dataset.groups else ():
                yield {"kind": f"raw exports: {row.pop('forecast')}"} | {
                    it: row[it] for it in row if it != "left_out"
                }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["prior"], help="print the weights fitted to every log, and stop")
    only, datasets = parser.parse_args().only, reference.other_products()
    print(campaigns.fit(training_rows(datasets)))
    if not only:
        show(means_by([*left_out(datasets)], "kind"), means_by(raw_exports(), "kind"))


if __name__ == "__main__":
    main()
