"""The folded sections, for a reader who wants to check the work."""

from __future__ import annotations

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.run import RunContext
from srgm.assessment.wording.campaigns import effort_unit
from srgm.assessment.wording.phrases import NO_LIMIT, TRENDS, ClockFace, direction
from srgm.assessment.wording.readings import counted
from srgm.report import panels
from srgm.report.cards import Cell, Column, Figure, Panel, Table
from srgm.report.charts.downtime import markov_chart
from srgm.report.charts.growth import trend_test_chart
from srgm.report.layout import Section
from srgm.report.text import capitalised
from srgm.words import plain

_MOST_ROWS = 100
_MODEL_STATES = {"converged": "pass", "unbounded": "unknown", "failed": "fail"}


def folds(assessment: Assessment) -> list[Section]:
    sections = [
        _models(assessment),
        _tests(assessment),
        _markov(assessment),
        _data(assessment),
        _contracts(assessment),
        _sentences("Assumptions", "what the forecast takes for granted", assessment.assumptions),
        _sentences("What more data would add", "and how to supply it", list(assessment.missing.values())),
    ]
    return [section for section in sections if section and section.cards]


def parameters(params: dict[str, float | None]) -> str:
    return ", ".join(
        f"{name} = {NO_LIMIT if value is None else f'{value:.4g}'}" for name, value in params.items()
    )


def _sentences(title: str, hint: str, sentences: list[str]) -> Section | None:
    return Section.of(title, Panel(sentences=sentences[:_MOST_ROWS]), hint=hint) if sentences else None


def _figure(value: float | None, pattern: str) -> Cell:
    return Cell("" if value is None else format(value, pattern))


def _models(assessment: Assessment) -> Section | None:
    if not assessment.models:
        return None
    rows = [
        [
            Cell(model.name),
            Cell(capitalised(model.status.replace("_", " ")), state=_MODEL_STATES.get(model.status)),
            Cell(NO_LIMIT) if model.total is None and model.params else _figure(model.total, ",.0f"),
            Cell(parameters(model.params), model.message),
        ]
        for model in assessment.models
    ]
    columns = [
        Column("Model"),
        Column("Status"),
        Column("Faults in all", "number"),
        Column("Parameters", "prose"),
    ]
    clock, effort = ClockFace.of(assessment), assessment.effort
    reading = "Each model is fitted to the whole history, best fit first."
    if assessment.model is None:
        reading += (
            " The verdict rests on none of them alone: it comes from the forecast, "
            "which allows for the models being wrong."
        )
    if effort and effort.name:
        reading += f" Time is in {effort_unit(effort.name)}, except for the two models of test activity."
    elif clock.dated or clock.unit:
        reading += f" Time is in {clock.one}s."
    weights, prior = (
        (forecast.weights, forecast.prior_weight) if (forecast := assessment.forecast) else ({}, 0)
    )
    shares = [Figure("How real campaigns went on", f"{prior:.0%}")] if prior else []
    shares += [Figure(name, f"{weight * (1 - prior):.0%}") for name, weight in weights.items()]
    converged = sum(model.status == "converged" for model in assessment.models)
    return Section.of(
        "Models",
        Panel("Growth models", table=Table(columns, rows), reading=reading),
        Panel("Each member's share in the forecast", shares) if shares else None,
        panels.debugging_panel(assessment),
        hint=f"{converged} of {len(assessment.models)} have a finite best fit",
    )


def _markov(assessment: Assessment) -> Section | None:
    section = assessment.availability
    if section is None or (chart := markov_chart(assessment, section)) is None:
        return None
    fitted = f"Its fit, with rates per day: {parameters(section.params)}."
    return Section.of(
        "The Markov model of availability", chart, Panel(reading=fitted), hint="one part of the forecast"
    )


def _tests(assessment: Assessment) -> Section:
    trend, figures = assessment.trend, []
    if trend.laplace is not None:
        figures.append(
            Figure("Laplace statistic", f"{trend.laplace:.2f}", "below -1.96, most faults came early")
        )
    if trend.p_value is not None:
        value = "under 0.001" if trend.p_value < 0.001 else words.number(trend.p_value)
        figures.append(Figure("p-value", value, "against a steady rate"))
    if trend.since is not None:
        since = f"since {ClockFace.of(assessment).day(trend.since)}; the statistic is for the whole record"
        figures.insert(0, Figure("Lately", TRENDS[trend.direction], since))
    rows = [
        [
            Cell(model.name),
            Cell(model.form or ""),
            *(_figure(value, ",.1f") for value in (model.log_likelihood, model.aic, model.bic)),
            _figure(model.ks_distance, ".3f"),
            _figure(model.dispersion, ".2f"),
        ]
        for model in assessment.models
        if model.aic is not None
    ]
    measures = ("Log-likelihood", "AIC", "BIC", "KS distance", "Dispersion")
    table = Table(
        [Column("Model"), Column("Fitted to"), *(Column(name, "number") for name in measures)], rows
    )
    reading = (
        "Lower AIC, BIC and Kolmogorov–Smirnov (KS) distance are better; AIC and BIC compare only "
        "models fitted to the same form of the data. "
        "Dispersion well above 1 means that faults come in bursts."
    )
    return Section.of(
        "Fit and trend tests",
        Panel("Trend", figures) if figures else None,
        trend_test_chart(assessment),
        Panel("Fit", table=table, reading=reading) if rows else None,
        hint=f"trend: {TRENDS[direction(assessment)].lower()}",
    )


def _data(assessment: Assessment) -> Section:
    clock, data = ClockFace.of(assessment), assessment.data
    figures = [Figure("Rows read", f"{data.rows:,}")]
    if data.kind == "defect_log":
        closed = "" if data.closed is None else f"{data.closed:,} closed"
        figures.append(Figure("Of a bug type", f"{data.defects:,}", closed))
    noun, latest = ("downtime", "outage") if data.kind == "outage_log" else ("faults", "defect")
    figures += [
        Figure(f"Counted as {noun}", f"{data.counted:,}"),
        Figure("Clock starts", capitalised(clock.day(assessment.start))),
    ]
    if data.first_opened is not None and data.last_opened is not None:
        first = f"the first: {clock.day(data.first_opened)}"
        figures.append(Figure(f"Latest {latest}", capitalised(clock.day(data.last_opened)), first))
    rows = [[Cell(capitalised(reason)), Cell(f"{rows:,}")] for reason, rows in data.left_out.items()]
    columns = [Column("Reason", "prose"), Column("Rows", "number")]
    return Section.of(
        "What was read and left out",
        Panel("Read", figures, sentences=data.notes[:_MOST_ROWS]),
        Panel("Left out", table=Table(columns, rows[:_MOST_ROWS])) if rows else None,
        hint=counted(data),
    )


def _contracts(assessment: Assessment) -> Section:
    data, run = assessment.data, assessment.run or RunContext()
    checks = run.latest_checks
    results = [
        [
            Cell(check.rule, f"({check.suite})"),
            Cell("Pass", state="pass") if check.passed else Cell("Fail", state="fail"),
            Cell(check.finding or (words.plural(check.bad_rows, "bad row") if check.bad_rows else "")),
        ]
        for check in sorted(checks, key=lambda check: check.passed)[:_MOST_ROWS]
    ]
    rows = [
        [Cell(plain(row.id or "(no ID)", 60)), Cell(row.reason)] for row in data.quarantined_rows[:_MOST_ROWS]
    ]
    hints = [f"{sum(check.passed for check in checks)} of {len(checks)} passed"] if checks else []
    hints += [f"{words.plural(data.quarantined, 'row')} quarantined"] if data.quarantined else []
    if run.failure:
        failed = sum(not check.passed for check in checks)
        hints = [f"{failed} of {len(checks)} failed in the latest run" if checks else "of the last good run"]
    reading = "These rows were set aside and do not count."
    if data.kind == "outage_log":
        reading = "The times of these rows are not believed. Each with a start counts as an average outage."
    if data.quarantined > len(rows):
        reading += f" They are the first {len(rows)} of {data.quarantined:,}."
    columns = [Column("Rule", "prose"), Column("Result"), Column("Found", "prose")]
    quarantine = Table([Column("ID"), Column("Reason", "prose")], rows)
    return Section.of(
        "Data checks",
        Panel("The data contract", table=Table(columns, results)) if results else None,
        Panel("Quarantined rows", table=quarantine, reading=reading) if rows else None,
        hint=", ".join(hints),
    )
