"""Are few enough of the release's bugs open, and which are to be fixed?"""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Literal

import numpy as np
import pandas as pd

from srgm import words
from srgm.cards.phrases import aside, joined, rounded
from srgm.data import DefectLog
from srgm.data.table import SERIOUS, is_unplaced
from srgm.forecasting.backlog import days_to_clear
from srgm.judging.criteria import Decision, Judged
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.open_bugs import KNOWN_AFTER, OpenBugs, open_bugs
from srgm.judging.steps import NextStep
from srgm.topics.backlog import backlog
from srgm.topics.topic import Fields, Tables, Topic
from srgm.values import Value, quantiles

_MOST_NAMED = 10
_YEAR = 365
_OWN_LIMIT = "set your own limit with --max-open critical=N (policy.max_open in srgm.toml)."
_BASES = {
    "ship_days": "the most that a recent release had open on its ship day",
    "top_level": "since no closed bug in this log is rated higher",
    "no_dates": "as far as a log without closing dates shows what earlier releases shipped with",
}


class WaiverUse(Value):
    """A waiver of the project, and what came of it."""

    id: str
    reason: str
    until: date
    state: Literal["applied", "ran_out", "unused"]
    """ "unused" where the report is not among the release's open bugs."""

    @property
    def sentence(self) -> str:
        day, reason = words.day(self.until), self.reason.rstrip(".")
        return {
            "applied": f"{self.id} is waived until {day}: {reason}.",
            "ran_out": f"The waiver for {self.id} ran out on {day}, so it counts again.",
            "unused": f"The waiver for {self.id} is not in use: this release has no such open bug.",
        }[self.state]


class OpenBugsTopic(Topic):
    waivers: list[WaiverUse] = []
    serious_open: list[str] | None = None
    """The ids of the release's open blockers and criticals, waived or not. Null where that is not known."""

    @property
    def waived(self) -> list[WaiverUse]:
        return [each for each in self.waivers if each.state == "applied"]

    @staticmethod
    def _judge(inputs: AssessmentInputs) -> Iterator[Judged]:
        if (bugs := open_bugs(inputs)) is None or not bugs.limits:
            return
        limits = [
            f"at most {words.plural(it.most, _noun(name))}" if it.most else f"no {_noun(name)}s"
            for name, it in bugs.limits.items()
        ]
        counts = f"The log shows {words.listing([_count(bugs, name) for name in bugs.limits])}."
        blockers = f"Fix {_named(bugs.against('blocker'))}." if "blocker" in bugs.over else ""
        states = set(inputs.source.table["state"].unique()) if isinstance(inputs.source, DefectLog) else ()
        closed = "Every report in it is closed." if states == {"closed"} else ""
        finding = joined(counts, blockers, *_uncounted(bugs), closed)
        goal, chance = words.listing(limits).capitalize(), None if bugs.passed is None else float(bugs.passed)
        judged = Judged("open_defects", goal, "too many bugs are open", finding, chance, bugs.passed)
        # The backlog knows only of counted defects; it cannot date one that was set aside.
        chances = backlog(inputs)[1] if bugs.passed is False else None
        yield judged.dated(inputs, chances if chances is not None and chances[0] < 1 else None, seed=1)

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        if (bugs := open_bugs(inputs)) is None:
            return {}
        waivers, every = list(_waivers(inputs, bugs)), pd.concat([bugs.rows, bugs.waived])
        serious = sorted(set(every["id"][every["severity"].isin(SERIOUS)].dropna()))
        return {
            "waivers": waivers,
            "serious_open": serious if bugs.product.has_ids and not bugs.lacks else None,
            "cautions": [each.sentence for each in waivers],
            "unchecked": [_unchecked(bugs)] if bugs.lacks and not inputs.no_basis else [],
            "next_steps": [*_to_fix(bugs), *_to_rate(bugs)],
        }

    def _row(self) -> Fields:
        return {"serious_open": None if self.serious_open is None else len(self.serious_open)}

    def _tables(self) -> Tables:
        return {"waivers": self.waivers}


def _waivers(inputs: AssessmentInputs, bugs: OpenBugs) -> Iterator[WaiverUse]:
    for waiver in inputs.options.waivers or ():
        is_applied, is_open = (waiver.names(rows["id"]).any() for rows in (bugs.waived, bugs.rows))
        yield WaiverUse(**dict(waiver), state="applied" if is_applied else "ran_out" if is_open else "unused")


def _unchecked(bugs: OpenBugs) -> str:
    lacking, column = ("how severe its bugs are", "severity or priority")
    if bugs.lacks == "states":
        lacking, column = ("which bugs are open", "status")
    setting = 'blocker = "off" in policy.max_open' if bugs.limits else "policy.max_open = {}"
    return (
        f"Open blockers were not checked, since the log does not say {lacking}. Add each bug's "
        f"{column} to it, or to go without this check, give the project {setting} in srgm.toml."
    )


def _count(bugs: OpenBugs, name: str) -> str:
    rows, limit = bugs.against(name), bugs.limits[name]
    if rows.empty:
        return f"no {_noun(name)}s"
    count = words.plural(len(rows), _noun(name))
    count += " or worse" if name != "total" and (rows["severity"] != name).any() else ""
    asides = []
    if carried := int(rows["is_carried"].sum()):
        asides.append(f"{carried:,} from an earlier release or no listed one")
    if (name in bugs.over and limit.most) or limit.basis in _BASES:
        asides.append(", ".join(filter(None, [f"the limit is {limit.most:,}", _BASES.get(limit.basis)])))
    return f"{count} ({'; '.join(asides)})" if asides else count


def _noun(name: str) -> str:
    return {"total": "open bug", "blocker": "open blocker"}.get(name, f"open {name} bug")


def _uncounted(bugs: OpenBugs) -> Iterator[str]:
    """The open bugs that count against no limit, but may matter."""
    if len(bugs.waived):
        yield f"Waived: {_named(bugs.waived)}."
    if len(unplaced := bugs.unrated[is_unplaced(bugs.unrated)]):
        named = _named(unplaced, ' ("' + unplaced["severity_original"].str[:40] + '")', most=3)
        yield f"{_having(unplaced)} a severity that cannot be placed: {named}."
    if len(unrated := bugs.unrated[~is_unplaced(bugs.unrated)]):
        yield f"{_having(unrated)} no severity: {_named(unrated, most=3)}."
    if len(known := bugs.serious_known_issues):
        yield (
            f"Not counted: {words.plural(len(known), 'known issue')} of blocker or critical severity, which "
            f"a release shipped over {KNOWN_AFTER} or more days ago."
        )


def _to_fix(bugs: OpenBugs) -> Iterator[NextStep]:
    """Those over a limit. Then other serious ones or, with neither, those that name the release."""
    log, rest = bugs.product, bugs.rows
    for name in bugs.over:
        rows, limit = bugs.against(name), bugs.limits[name]
        rest, excess = rest[~rest["severity"].isin(limit.counted)], len(rows) - limit.most
        text = f"Fix {f'{excess:,} of ' * bool(limit.most)}{_the(rows, _noun(name))}"
        text += f", to come within the limit of {limit.most:,}." if limit.most else "."
        other = "To accept one, give it a waiver in srgm.toml." if name == "blocker" else ""
        if limit.basis != "set":
            other = f"Or {'export the closing dates, or ' * (limit.basis == 'no_dates')}{_OWN_LIMIT}"
        yield NextStep.about("fix", joined(text, _pace(log, rows, excess), other), rows, log)
    rows, noun = rest[rest["severity"].isin(SERIOUS)], f"{'other ' * bool(bugs.over)}serious open bug"
    whose = ""
    if rows.empty and not bugs.over:
        rows, noun, whose = (
            rest[~rest["is_carried"]],
            "open bug",
            " of its own" * bool(rest["is_carried"].any()),
        )
    if len(rows):
        text = f"Fix or accept {_the(rows, noun)}{whose}, which no limit stops."
        yield NextStep.about(
            "review", joined(text, "" if bugs.over else _pace(log, rows, len(rows))), rows, log
        )


def _pace(log: DefectLog, rows: pd.DataFrame, wanted: int) -> str:
    if (draws := days_to_clear(log, rows, wanted)) is None:
        return ""
    low, median, high = np.ceil(quantiles(draws))
    if median > _YEAR:
        return "At the team's pace that takes over a year."
    spread = aside(words.span(rounded(low)), words.span(rounded(high)) if high <= _YEAR else "over a year")
    day = words.moment(log.as_of + timedelta(median), log.timezone)
    return f"At the team's pace that takes about {words.span(rounded(median))}{spread}, until {day}."


def _to_rate(bugs: OpenBugs) -> Iterator[NextStep]:
    is_worded = is_unplaced(bugs.unrated)
    if len(rows := bugs.unrated[is_worded]):
        word = rows["severity_original"].mode()[0][:40]
        text = (
            f'Say what the severity "{word}" means, as with --severity-map "{word}=major" '
            "(rules.severity_map in srgm.toml)."
        )
        yield NextStep(
            kind="supply" if bugs.passed is None else "tidy", text=text, ids=[*rows["id"].dropna()]
        )
    if len(rows := bugs.unrated[~is_worded]):
        text = f"Rate {_the(rows, 'open bug')} with no severity, in case of a blocker."
        yield NextStep(kind="tidy", text=text, ids=[*rows["id"].dropna()])


def _the(rows: pd.DataFrame, noun: str) -> str:
    return f"the {noun}" if len(rows) == 1 else f"the {words.plural(len(rows), noun)}"


def _having(rows: pd.DataFrame) -> str:
    return f"{words.plural(len(rows), 'open bug')} {'has' if len(rows) == 1 else 'have'}"


def _named(rows: pd.DataFrame, notes: pd.Series | str = "", most: int = _MOST_NAMED) -> str:
    return words.some_of(list((rows["id"].fillna("(no id)").str[:40] + notes)[:most]), len(rows))
