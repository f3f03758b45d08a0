"""What holds for any topic, and for what `assess` is handed."""

import io

import numpy as np
import pytest
from rich.console import Console

import srgm
from srgm import report
from srgm.assessment import model
from srgm.cards.axes import count_axis, time_axis
from srgm.cards.charts import Chart, Layer
from srgm.cards.panels import EVERY_FORM, Figure, Panel, Table
from srgm.examples.demo import NTDS_GAPS
from srgm.judging.criteria import Judged
from srgm.topics.topic import Section, Topic

NTDS = srgm.FailureTimes(np.cumsum(NTDS_GAPS))


class Luck(Topic):
    @staticmethod
    def _judge(inputs):
        yield Judged("luck", "A lucky count", "the count is unlucky", "It is 26.", 0.0, passed=False)

    @staticmethod
    def _compute(inputs, decision):
        return {"cautions": ["Luck runs out."]}

    def _sections(self):
        table = Table({"Charm": "word"}, [["Horseshoe"]])
        panel = Panel(
            "Omens", [Figure("Ladders", "7")], table, ["A black cat."], "Touch wood.", also_in=EVERY_FORM
        )
        layer = Layer("line", "Luck", [0, 1], [3, 1])
        chart = Chart(
            "luck", "Luck over time", "It falls.", time_axis(self.clock), count_axis("Luck"), [layer]
        )
        yield Section("How lucky", panel, chart, findings=["No clover was found."])


def test_a_listed_topic_bears_on_the_verdict_and_shows_in_every_form(monkeypatch):
    monkeypatch.setattr(model, "TOPICS", [*model.TOPICS, Luck])
    assessment = srgm.assess(NTDS, {"max_remaining": "off"})
    assert assessment.headline == "Not ready: the count is unlucky."
    console = Console(file=io.StringIO(), width=200)
    console.print(report.terminal(assessment))
    page, texts = report.project_page(assessment), [report.markdown(assessment), console.file.getvalue()]
    for words in (
        "A lucky count",
        "Luck runs out.",
        "Omens",
        "Ladders",
        "Horseshoe",
        "black cat",
        "Touch wood",
    ):
        assert all(words in form for form in (page, *texts)), words
    assert all("No clover was found." in text for text in texts) and "Luck over time" in page
    assert assessment.plot(chart="luck").get_title("left") == "Luck over time"


def test_fits_of_other_data_are_not_used():
    other = srgm.fit_suite(srgm.FailureTimes(np.cumsum(np.arange(1, 80))))
    policy = {"model": "exponential"}
    assert srgm.assess(NTDS, policy, fits=other) == srgm.assess(NTDS, policy)


def test_fits_of_the_same_data_are_used():
    fits = srgm.fit_suite(NTDS, ["exponential"])
    assert [each.name for each in srgm.assess(NTDS, fits=fits).models] == ["exponential"]


def test_a_misspelt_setting_is_named():
    with pytest.raises(srgm.InputError, match="Did you mean 'version'"):
        srgm.assess(NTDS, verison="1.0")
