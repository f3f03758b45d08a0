"""Are few enough of the release's bugs open?"""

from collections.abc import Iterator

import pandas as pd

from srgm import words
from srgm.cards.phrases import joined
from srgm.data.table import is_unplaced
from srgm.judging.criteria import Decision, Judged
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.open_bugs import KNOWN_AFTER, OpenBugs, open_bugs
from srgm.topics.backlog import backlog
from srgm.topics.topic import Fields, Topic

_MOST_NAMED = 10
_BASES = {
    "ship_days": "the most that a recent release had open on its ship day",
    "top_level": "since no closed bug in this log is rated higher",
    "no_dates": "as far as a log without closing dates shows what earlier releases shipped with",
}


class OpenBugsTopic(Topic):
    @staticmethod
    def _judge(inputs: AssessmentInputs) -> Iterator[Judged]:
        if (bugs := open_bugs(inputs)) is None or not bugs.limits:
            return
        limits = [
            f"at most {words.plural(it.most, _noun(name))}" if it.most else f"no {_noun(name)}s"
            for name, it in bugs.limits.items()
        ]
        counts = f"The log shows {words.listing([_count(bugs, name) for name in bugs.limits])}."
        closed = "Every defect in it is closed." if (bugs.product.defects["state"] == "closed").all() else ""
        finding = joined(counts, *_remedies(bugs), *_uncounted(bugs), closed)
        goal, chance = words.listing(limits).capitalize(), None if bugs.passed is None else float(bugs.passed)
        judged = Judged("open_defects", goal, "too many defects are open", finding, chance, bugs.passed)
        # The backlog knows only of counted defects; it cannot date one that was set aside.
        chances = backlog(inputs)[1] if bugs.passed is False else None
        yield judged.dated(inputs, chances if chances is not None and chances[0] < 1 else None, seed=1)

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        if (bugs := open_bugs(inputs)) is None or not bugs.lacks or inputs.no_basis:
            return {}
        lacking, column = {
            "states": ("which bugs are open", "status"),
            "severities": ("how severe its bugs are", "severity or priority"),
        }[bugs.lacks]
        setting = 'blocker = "off" in policy.max_open' if bugs.limits else "policy.max_open = {}"
        skipped = (
            f"Open blockers were not checked, since the log does not say {lacking}. Add each bug's "
            f"{column} to it, or to go without this check, give the project {setting} in srgm.toml."
        )
        return {"unchecked": [skipped]}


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
    return {"total": "open defect", "blocker": "open blocker"}.get(name, f"open {name} defect")


def _remedies(bugs: OpenBugs) -> Iterator[str]:
    if "blocker" in bugs.over:
        yield f"Fix {_named(bugs.against('blocker'))}."
    if "critical" in bugs.over and (basis := bugs.limits["critical"].basis) != "set":
        excess = len(bugs.against("critical")) - bugs.limits["critical"].most
        remedy = "Export the closing dates" if basis == "no_dates" else f"Fix {excess:,} of the criticals"
        yield f"{remedy}, or set your own limit with --max-open critical=N (policy.max_open in srgm.toml)."


def _uncounted(bugs: OpenBugs) -> Iterator[str]:
    """The open bugs that count against no limit, but may matter."""

    def having(rows: pd.DataFrame, what: str) -> str:
        verb = "has" if len(rows) == 1 else "have"
        return f"{words.plural(len(rows), 'open defect')} {verb} {what}: {_named(rows, as_rated=True)}."

    rows, unplaced = bugs.rows, is_unplaced(bugs.rows)
    if set(bugs.limits) != {"total"}:
        if unplaced.any():
            yield having(rows[unplaced], "a severity that cannot be placed")
            yield "Say what it means with --severity-map NAME=blocker (rules.severity_map in srgm.toml)."
        if (unrated := (rows["severity"] == "unknown") & ~unplaced).any():
            yield having(rows[unrated], "no severity")
    if len(known := bugs.serious_known_issues):
        yield (
            f"Not counted: {words.plural(len(known), 'known issue')} of blocker or critical severity, which "
            f"a release shipped over {KNOWN_AFTER} or more days ago."
        )


def _named(rows: pd.DataFrame, *, as_rated: bool = False) -> str:
    first = rows.sort_values("opened_at", ascending=False).head(_MOST_NAMED)
    ratings = (' ("' + first["severity_original"].str[:40] + '")').fillna("") if as_rated else ""
    return words.some_of(list(first["id"].fillna("(no id)").str[:40] + ratings), len(rows))
