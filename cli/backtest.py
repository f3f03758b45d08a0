"""`srgm backtest`."""

from json import dumps
from typing import Annotated, Any

import pandas as pd
from cyclopts import Parameter
from rich.table import Table

import srgm
from prefect_srgm.cli import flags
from prefect_srgm.cli.console import AsOfFlag, JsonFlag, complain, err, out, print_json
from srgm import words
from srgm.data import calendar_of
from srgm.errors import InputError
from srgm.forecasting import Backtest
from srgm.judging.scope import narrow, watched
from srgm.words import plain

_NAMES = {
    "average": "average (ours)", "release": "release forecast (ours)", "recent_rate": "recent rate",
    "like_earlier": "like earlier ones", "best_aic": "best AIC",
    "downtime": "downtime forecast (ours)", "recent_outages": "recent outages", "markov": "Markov model",
}  # fmt: skip
_OURS = ("average", "release", "downtime")
_BASELINES = {"like_earlier": "like the earlier ones", "recent_rate": "the recent rate goes on"}
_MOST_SHIP_DAYS = 12
_LEGEND = (
    "Score: lower is better; 0.1 is about a 10% miss. Inside: outcomes within the 90% range. "
    "Bias: below 0 expects too little."
)
_ERRORS = (
    "AE and AB: the mean absolute and signed error, in percent, of the faults found by the end of the next "
    "period and by the end of the data."
)


def backtest(
    *files: flags.Files,
    json: JsonFlag = False,
    horizon: Annotated[str | None, Parameter(metavar="SPAN")] = None,
    as_of: AsOfFlag = None,
    releases: flags.ReleasesFlag = None,
    scope: flags.ScopeFlags = flags.NOT_GIVEN,
    timezone: flags.TimezoneFlag = "UTC",
    reading: flags.ReadFlags = flags.NOT_GIVEN,
    rules: flags.RuleFlags = flags.NOT_GIVEN,
) -> int:
    """Replay the past and score the forecasts.

    Each period is forecast from what was known when it began, by every model and by our average of them.
    With --releases it replays the product's ship days instead, and for an outage log the hours down.
    Exits 1 if some of the files cannot be replayed, and 2 if none can.

    Args:
        files: Each is replayed alone; a quoted pattern is read as one log.
        horizon: How far each forecast looks ahead, such as 30d.
    """
    keywords = flags.reading_keywords(reading, rules)
    version, start, monitor = map(scope.get, ("version", "start", "monitor"))
    if releases is not None and (version or start):
        raise InputError(
            "--releases replays every ship day of the product, so leave out --version and --start."
        )
    listed = None if releases is None else srgm.read_releases(releases, timezone=timezone)
    results: list[dict[str, Any]] = []
    for number, file in enumerate(files, start=1):
        try:
            with err.status(f"Replaying file {number} of {len(files)}"):
                data = srgm.read(file, as_of, timezone=timezone, **keywords)
                is_outages = isinstance(data, srgm.OutageLog) or monitor is not None
                chosen = watched(data, monitor, start) if is_outages else narrow(data, version, start)
                result = srgm.backtest(chosen, horizon=horizon, releases=listed)
        except InputError as error:
            if len(files) == 1:
                raise
            complain(f"{file}: {error}")
            results.append({"file": file, "error": str(error)})
            continue
        results.append({"file": file, "notes": list(data.notes), **result.to_dict()})
        if not json:
            out.print(plain(data.notes[0]))
            span = words.span(
                result.horizon, days=calendar_of(data) is not None, unit=getattr(data, "unit", None)
            )
            _print(file, result, span, of_releases=bool(listed))
    failed = sum("error" in result for result in results)
    if json:
        print_json(dumps({"files": results}, indent=2, allow_nan=False))
    elif failed < len(files):
        has_errors = any("next_ae" in score for result in results for score in result.get("scores", ()))
        out.print(f"{_LEGEND} {_ERRORS}" if has_errors else _LEGEND, style="dim")
    return 2 if failed == len(files) else 1 if failed else 0


def _print(file: str, result: Backtest, span: str, *, of_releases: bool) -> None:
    scores = result.scores
    ours = scores[scores.index.isin(_OURS)].iloc[0]
    count, inside = round(ours["forecasts"]), ours["coverage"] * ours["forecasts"]
    title = f"{words.plural(count, 'forecast')} of {span} each"
    if of_releases:  # the scores leave out the ship days that a baseline has no forecast for
        days = result.forecasts[result.forecasts["forecaster"] == "release"]
        count, inside = len(days), days["actual"].between(days["low"], days["high"]).sum()
        title = f"the first {span} after {words.plural(count, 'ship day')}"
    out.print(f"{file}: {title}", style="bold", soft_wrap=True)
    out.print(f"Our 90% range held the outcome {inside:.0f} of {count} times.")
    if baseline := next((name for name in _BASELINES if name in scores.index), None):
        theirs = scores["score"][baseline]
        out.print(
            f'Our error score is {ours["score"]:.2f}, against {theirs:.2f} for "{_BASELINES[baseline]}".'
        )
    if of_releases:
        _print_ship_days(days)
    out.print()
    _print_scores(result)


def _print_ship_days(ours: pd.DataFrame) -> None:
    ours = ours.assign(ready=ours["chance_within_usual"].astype(float) >= srgm.Policy().confidence)
    no_worse = ours["actual"] <= ours["usual"].astype(float)
    if ours["usual"].notna().any():
        out.print(
            f"Called no worse than usual: {ours['ready'].sum()}, of which "
            f"{(ours['ready'] & ~no_worse).sum()} "
            f"wrongly. Truly no worse than usual: {no_worse.sum()} of {ours['usual'].count()}."
        )
    table = _table("Latest releases", "Expected", "90% range", "Usual", "Called", "Came")
    for row in ours.tail(_MOST_SHIP_DAYS).to_dict("records"):
        has_usual = row["usual"] is not None and row["usual"] >= 0
        table.add_row(
            plain(row["version"], 30),
            f"{row['median']:,}",
            f"{row['low']:,} to {row['high']:,}",
            f"{row['usual']:,.0f}" if has_usual else "",
            ("ready" if row["ready"] else "not ready") if has_usual else "",
            f"{row['actual']:,}",
        )
    out.print("", table)


def _print_scores(result: Backtest) -> None:
    errors = [name for name in ("next_ae", "next_ab", "end_ae", "end_ab") if name in result.scores]
    headings = (f"{name[:-3].capitalize()}\n{name[-2:].upper()}" for name in errors)
    table = _table("Forecaster", "Score", "Inside", "Bias", *headings)
    for name, row in result.scores.iterrows():
        table.add_row(
            _NAMES.get(str(name), str(name)),
            f"{row['score']:.2f}",
            f"{row['coverage'] * row['forecasts']:.0f}/{row['forecasts']:.0f}",
            f"{row['bias']:+.2f}",
            *(_percent(row[error], signed="_ab" in error) for error in errors),
            style="bold" if name in _OURS else None,
        )
    out.print(table)
    out.print()


def _table(first: str, *headings: str) -> Table:
    table = Table(box=None, pad_edge=False, collapse_padding=True, padding=(0, 2))
    for heading in (first, *headings):
        table.add_column(heading, justify="left" if heading == first else "right", no_wrap=True)
    return table


def _percent(error: float, *, signed: bool) -> str:
    return ">999" if error > 999 else f"{error:{'+' if signed else ''}.{0 if abs(error) >= 100 else 1}f}"
