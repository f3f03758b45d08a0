"""What was read, and what was left out?"""

from collections import Counter
from collections.abc import Iterator
from typing import Literal

import numpy as np

from srgm import words
from srgm.cards.panels import MOST_ROWS, Cell, Figure, Panel, Table
from srgm.cards.phrases import capitalised
from srgm.data import DefectLog, FailureCounts
from srgm.data.bugs_by_release import BugsByRelease
from srgm.data.table import OPENED_IN_FUTURE
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.scope import has_states
from srgm.topics.run import RunContext
from srgm.topics.topic import Fields, Section, Tables, Topic
from srgm.values import Moment, Value

_EXCLUSIONS = {"other_type": "not a bug", "pull_request": "pull request", "invalid": "invalid report"}
_STRAY = "opened long after every other row"
_MOST_NAMED = 5


class QuarantinedRow(Value):
    id: str | None
    reason: str


class DataSummary(Value):
    """What was read, and what was left out."""

    kind: Literal["defect_log", "failure_times", "failure_counts", "outage_log"]
    rows: int
    """Rows read."""
    defects: int
    """Rows of a bug type, or rows of outages."""
    counted: int
    """Defects after duplicates, invalid reports and quarantine."""
    closed: int | None = None
    """Closed defects. Null when the data cannot tell."""
    open: int | None = None
    """Open counted defects. Null when the data cannot tell."""
    first_opened: Moment | None
    last_opened: Moment | None
    left_out: dict[str, int] = {}
    """Rows by the reason, in words, why they do not count."""
    quarantined: int = 0
    quarantined_rows: list[QuarantinedRow] = []
    """The first hundred."""
    sure_until: Moment | None = None
    """Where the data's age counts from, if not from the as-of time.

    For a file that may have been cut short, the time after this is no evidence. For a table that counts
    its own weeks or test days, it is the date of its last row.
    """
    notes: list[str] = []
    """How the source was understood."""

    def sentence(self) -> str:
        rows = words.plural(self.rows, "interval" if self.kind == "failure_counts" else "row")
        tally = f"{words.plural(self.counted, 'bug')} counted from {rows}"
        if self.kind == "outage_log":
            tally = f"{self.counted:,} of {rows} counted as downtime"
        left_out = ", ".join(f"{reason} ({count:,})" for reason, count in self.left_out.items())
        return f"{tally}." + (f" Left out: {left_out}." if left_out else "")


class DataTopic(Topic):
    data: DataSummary

    @property
    def of_service(self) -> bool:
        """Whether it is of an outage log alone."""
        return self.data.kind == "outage_log"

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        data, clock = inputs.whole, inputs.clock
        if isinstance(data, DefectLog):
            of_list = _notes_on_releases(inputs.shipping.ledger) if inputs.shipping else ()
            return {"data": _in_its_source(_of_log(data, [*data.notes, *of_list]), inputs)}
        failures = data.times[data.counts > 0] if isinstance(data, FailureCounts) else data.times
        summary = DataSummary(
            kind="failure_counts" if isinstance(data, FailureCounts) else "failure_times",
            rows=len(data.times),
            defects=data.found,
            counted=data.found,
            first_opened=clock.moment(failures[0]) if len(failures) else None,
            last_opened=clock.moment(failures[-1]) if len(failures) else None,
            sure_until=data.last_date if isinstance(data, FailureCounts) else None,
            notes=list(data.notes),
        )
        return {"data": summary}

    def _sections(self) -> Iterator[Section]:
        yield _what_was_read(self)
        yield _checks(self.data, self.run or RunContext())
        yield Section("What more data would add", Panel(sentences=[*self.missing.values()]), fold="data")

    def _row(self) -> Fields:
        return {"found": None if self.of_service else self.data.counted, "open": self.data.open}

    def _tables(self) -> Tables:
        return {"left_out": [{"reason": reason, "rows": rows} for reason, rows in self.data.left_out.items()]}


def text(cell: object) -> str | None:
    return cell if isinstance(cell, str) else None


def _of_log(log: DefectLog, notes: list[str]) -> DataSummary:
    defects, states = log.defects, has_states(log)
    reasons = defects["quarantine"].to_numpy(object, na_value="")
    stray = (defects["opened_at"] > log.as_of).to_numpy() & defects["excluded_as"].isna().to_numpy()
    reasons = np.where(stray & (reasons == ""), _STRAY, reasons)
    set_aside = np.flatnonzero(reasons != "")
    # A row that is both a duplicate and a bad row is left out once.
    excluded = log.table["excluded_as"][log.table["quarantine"].isna()].value_counts()
    left_out = Counter({_EXCLUSIONS.get(str(kind), str(kind)): count for kind, count in excluded.items()})
    left_out.update(reasons[set_aside])
    opened = defects["opened_at"][reasons != OPENED_IN_FUTURE].dropna()
    return DataSummary(
        kind="defect_log",
        rows=len(log.table),
        defects=len(defects),
        counted=len(log.counted),
        closed=int((defects["state"] == "closed").sum()) if states else None,
        open=int((log.counted["state"] == "open").sum()) if states else None,
        first_opened=opened.min().to_pydatetime() if len(opened) else None,
        last_opened=opened.max().to_pydatetime() if len(opened) else None,
        left_out=dict(sorted(left_out.items(), key=lambda item: (-item[1], item[0]))),
        quarantined=len(set_aside),
        quarantined_rows=[
            QuarantinedRow(id=text(defects["id"].iloc[at]), reason=reasons[at])
            for at in set_aside[:MOST_ROWS]
        ],
        sure_until=log.doubt.since if log.doubt else None,
        notes=notes,
    )


def _in_its_source(summary: DataSummary, inputs: AssessmentInputs) -> DataSummary:
    """The rows of other releases and components were read too."""
    assert isinstance(inputs.source, DefectLog)
    rows, options = len(inputs.source.table), inputs.options
    scopes = {"release": inputs.shipping or options.version, "component": options.component}
    others = {
        f"not of this {words.listing([name for name, it in scopes.items() if it])}": rows - summary.rows
    }
    return summary.replace(rows=rows, left_out=(others if rows > summary.rows else {}) | summary.left_out)


def _notes_on_releases(ledger: BugsByRelease) -> Iterator[str]:
    yield from ledger.notes
    if ledger.unmatched:
        named = [f"{name[:40]} ({count:,})" for name, count in ledger.unmatched.most_common(_MOST_NAMED)]
        listed = words.some_of(named, len(ledger.unmatched))
        yield f"Versions in the log that match no listed release, with their bugs: {listed}."
    if early := ledger.out_of_order()[-_MOST_NAMED:]:
        pairs = words.listing([" after ".join(ledger.releases[at].version for at in pair) for pair in early])
        yield f"Some releases are dated after a later version, and are taken as listed: {pairs}."


def _what_was_read(topic: DataTopic) -> Section:
    clock, data = topic.clock, topic.data
    figures = [Figure("Intervals" if data.kind == "failure_counts" else "Rows read", f"{data.rows:,}")]
    if data.kind == "defect_log":
        closed = "" if data.closed is None else f"{data.closed:,} closed"
        figures.append(Figure("Bug reports", f"{data.defects:,}", closed))
    noun, latest = ("downtime", "outage") if topic.of_service else ("bugs", "bug")
    figures.append(Figure(f"Counted as {noun}", f"{data.counted:,}"))
    figures.append(Figure("Clock starts", capitalised(clock.day(topic.start))))
    if data.first_opened is not None and data.last_opened is not None:
        first = f"the first: {clock.day(data.first_opened)}"
        figures.append(Figure(f"Latest {latest}", capitalised(clock.day(data.last_opened)), first))
    rows = [[capitalised(reason), f"{rows:,}"] for reason, rows in data.left_out.items()]
    read = Panel("", figures, sentences=data.notes[:MOST_ROWS])
    left_out = Panel("Left out", table=Table({"Reason": "prose", "Rows": "number"}, rows[:MOST_ROWS]))
    return Section("What was read and left out", read, left_out, fold="data")


def _checks(data: DataSummary, run: RunContext) -> Section:
    checks = run.latest_checks
    results = [
        [
            Cell(check.rule, f"({check.suite})"),
            Cell("Pass", state="pass") if check.passed else Cell("Fail", state="fail"),
            Cell(check.finding or (words.plural(check.bad_rows, "bad row") if check.bad_rows else "")),
        ]
        for check in sorted(checks, key=lambda check: check.passed)[:MOST_ROWS]
    ]
    rows = [[words.plain(row.id or "(no ID)", 60), row.reason] for row in data.quarantined_rows[:MOST_ROWS]]
    hints = [f"{sum(check.passed for check in checks)} of {len(checks)} passed"] if checks else []
    hints += [f"{words.plural(data.quarantined, 'row')} set aside"] if data.quarantined else []
    if run.failure:
        failed = sum(not check.passed for check in checks)
        hints = [f"{failed} of {len(checks)} failed in the latest run" if checks else "of the last good run"]
    reading = "These rows were set aside and do not count."
    if data.kind == "outage_log":
        reading = "The times of these rows are not believed. Each with a start counts as an average outage."
    if data.quarantined > len(rows):
        reading += f" They are the first {len(rows)} of {data.quarantined:,}."
    return Section(
        "Data checks",
        Panel(
            "The data contract", table=Table({"Rule": "prose", "Result": "word", "Found": "prose"}, results)
        ),
        Panel("Rows set aside", table=Table({"ID": "word", "Reason": "prose"}, rows), reading=reading),
        fold="data",
        note=capitalised(", ".join(hints)),
    )
