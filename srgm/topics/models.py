"""What does each growth model make of the data, and how well does it fit?"""

import math
from collections.abc import Iterator
from typing import Literal

from srgm import words
from srgm.cards.axes import Axis, time_axis
from srgm.cards.charts import Chart, Mark, line
from srgm.cards.panels import Cell, Figure, Panel, Table
from srgm.cards.phrases import NO_LIMIT, capitalised, parameters
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs
from srgm.models import Fit
from srgm.topics.effort import EffortTopic
from srgm.topics.fixes import FixesTopic, debugging_panel
from srgm.topics.growth import TRENDS
from srgm.topics.remaining import effort_unit
from srgm.topics.topic import Fields, Section, Tables
from srgm.values import Value, finite

_STATES = {"converged": "pass", "unbounded": "unknown", "failed": "fail"}
_MEASURES = ("Log-likelihood", "AIC", "BIC", "KS distance", "Dispersion")


class ModelResult(Value):
    """One model of the suite, as fitted. Its clock is days for a log, and the effort where there is one."""

    name: str
    status: Literal["converged", "unbounded", "not_applicable", "failed"]
    message: str = ""
    form: Literal["times", "counts", "gaps"] | None = None
    """The form of the data. AICs compare only within one form."""
    params: dict[str, float | None] = {}
    log_likelihood: float | None = None
    aic: float | None = None
    bic: float | None = None
    total: float | None = None
    """Null when the model cannot bound it."""
    remaining: float | None = None
    ks_distance: float | None = None
    dispersion: float | None = None


class ModelsTopic(FixesTopic, EffortTopic):
    models: list[ModelResult]

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        """The fits, best first within each form of the data."""
        results = map(_result, inputs.fits.values())
        return {"models": sorted(results, key=lambda it: (it.aic is None, it.form == "gaps", it.aic or 0))}

    def _sections(self) -> Iterator[Section]:
        yield Section(
            "Models", _models_panel(self), _shares_panel(self), debugging_panel(self), fold="papers"
        )
        cards = _trend_panel(self), _trend_chart(self), _fit_panel(self.models)
        yield Section("Fit and trend tests", *cards, fold="papers")

    def _tables(self) -> Tables:
        return {"models": [dict(model) | {"params": parameters(model.params)} for model in self.models]}


def _result(fit: Fit) -> ModelResult:
    scores = {name: getattr(fit, name) for name in ("log_likelihood", "aic", "bic")}
    return ModelResult(
        name=fit.name,
        status=fit.status,
        message=fit.message or (f"The same curve as {fit.same_as}." if fit.same_as else ""),
        form=fit.form,
        params={name: finite(value) for name, value in fit.params.items()},
        **{name: round(score, 6) for name, score in scores.items() if math.isfinite(score)},
        **{name: finite(getattr(fit, name)) for name in ("total", "remaining", "ks_distance", "dispersion")},
    )


def _figure(value: float | None, pattern: str) -> str:
    return "" if value is None else format(value, pattern)


def _models_panel(topic: ModelsTopic) -> Panel:
    rows = [
        (
            model.name,
            Cell(capitalised(model.status.replace("_", " ")), state=_STATES.get(model.status)),
            NO_LIMIT if model.total is None and model.params else _figure(model.total, ",.0f"),
            Cell(parameters(model.params), model.message),
        )
        for model in topic.models
    ]
    reading = "Each model is fitted to the whole history, best fit first."
    if topic.model is None:
        reading += " The verdict rests on none of them alone: it comes from the forecast, which allows for"
        reading += " the models being wrong."
    if topic.effort and topic.effort.name:
        reading += (
            f" Time is in {effort_unit(topic.effort.name)}, except for the two models of test activity."
        )
    elif topic.clock.dated or topic.unit:
        reading += f" Time is in {topic.clock.one}s."
    table = Table({"Model": "word", "Status": "word", "Faults in all": "number", "Parameters": "prose"}, rows)
    return Panel("Growth models", table=table, reading=reading, wide=True)


def _shares_panel(topic: ModelsTopic) -> Panel:
    weights, prior = (topic.forecast.weights, topic.forecast.prior_weight) if topic.forecast else ({}, 0)
    shares = [Figure("How real projects went on", f"{prior:.0%}")] if prior else []
    shares += [Figure(name, f"{weight * (1 - prior):.0%}") for name, weight in weights.items()]
    return Panel("Each member's share in the forecast", shares)


def _trend_panel(topic: ModelsTopic) -> Panel:
    trend, figures = topic.trend, []
    if trend.since is not None:
        since = f"since {topic.clock.day(trend.since)}; the statistic is for the whole record"
        figures.append(Figure("Lately", TRENDS[trend.direction], since))
    if trend.laplace is not None:
        figures.append(
            Figure("Laplace statistic", f"{trend.laplace:.2f}", "below -1.96, most faults came early")
        )
    if trend.p_value is not None:
        value = "under 0.001" if trend.p_value < 0.001 else words.number(trend.p_value)
        figures.append(Figure("p-value", value, "against a steady rate"))
    return Panel("Trend", figures)


def _trend_chart(topic: ModelsTopic) -> Chart | None:
    if topic.trend.running is None or topic.direction == "unknown":
        return None
    return Chart(
        "trend-test",
        "The trend test over time",
        "Below the dotted line, faults were thinning out by more than chance explains.",
        time_axis(topic.clock),
        Axis("Laplace statistic, from the data up to each time", lambda value: f"{value:.1f}"),
        [line("Laplace statistic", topic.trend.running)],
        level=Mark("Thinning out below here", -1.96),
        from_zero=False,
    )


def _fit_panel(models: list[ModelResult]) -> Panel:
    def scores(model: ModelResult) -> Iterator[str]:
        yield from (_figure(value, ",.1f") for value in (model.log_likelihood, model.aic, model.bic))
        yield from (_figure(model.ks_distance, ".3f"), _figure(model.dispersion, ".2f"))

    rows = [(model.name, model.form or "", *scores(model)) for model in models if model.aic is not None]
    reading = (
        "Lower AIC, BIC and Kolmogorov–Smirnov (KS) distance are better; AIC and BIC compare only models "
        "fitted to the same form of the data. Dispersion well above 1 means that faults come in bursts."
    )
    table = Table({"Model": "word", "Fitted to": "word", **dict.fromkeys(_MEASURES, "number")}, rows)
    return Panel("Fit", table=table, reading=reading, wide=True)
