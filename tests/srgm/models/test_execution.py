import numpy as np
import pytest
from pydantic import ValidationError

import srgm
from srgm.dependability import Execution, ExecutionModel
from tests.srgm.assessment.logs import log_of, service_at_rate, service_of

CLASSES = ["global", "local", "communication", "other"]


def by_class(*values):
    return dict(zip(CLASSES, values, strict=True))


TODAY, MODULAR = by_class(0.2, 0.3, 0.1, 0.4), by_class(0, 0.42, 0.18, 0.4)
MODEL = ExecutionModel(100, 1000, by_class(0.004, 0.001, 0.002, 0.0005), TODAY)


def test_worked_values():
    modular = MODEL.with_shares(MODULAR)
    assert (MODEL.detection_rate, modular.detection_rate) == pytest.approx((0.0149996, 0.00979988), abs=5e-8)
    assert (MODEL.reliability(100), modular.reliability(100)) == pytest.approx((0.223139, 0.375316), abs=5e-7)
    assert modular.detection_rate - MODEL.detection_rate == pytest.approx(-0.00519972, abs=5e-9)
    assert MODEL.reliability(10, remaining=10) == pytest.approx(0.223139, abs=5e-7)


def test_one_class_follows_the_recurrence_instruction_by_instruction():
    model, found = ExecutionModel(20, 1, {"all": 0.5}, {"all": 1}), 0.0
    for instruction in range(1, 30):
        assert model.found_before(instruction) == pytest.approx(found)
        assert model.failure_chance(instruction) == pytest.approx(0.5 / (1 + 0.5 / 20) ** (instruction - 1))
        found = 20 * (1 - (1 + 0.5 / 20) ** -instruction)


def test_the_authors_check_on_gompertz_data():
    # A million times the faults, so that finely divided counts are whole numbers.
    edges = np.linspace(0, 5.9, 1001)
    counts = np.diff(np.round(5322e6 * 0.05884 ** (0.4293**edges)))
    data = srgm.FailureCounts(edges[1:], counts)
    model = ExecutionModel.fit(data, failures={"all": 1}, shares={"all": 1}, instruction_rate=1e12)
    assert model.faults / 1e6 == pytest.approx(5524, abs=0.5)


def test_fit_recovers_simulated_parameters():
    chances, random = by_class(0.4, 0.1, 0.2, 0.05), np.random.default_rng(0)
    rates = np.array([1000 * TODAY[name] * chances[name] / (10_000 + chances[name]) for name in CLASSES])
    first_hits = random.exponential(1 / rates, size=(10_000, 4))
    times, classes = first_hits.min(axis=1), first_hits.argmin(axis=1)
    data = srgm.FailureTimes(np.sort(times[times <= 200]), 200)
    failures = by_class(*np.bincount(classes[times <= 200]))
    model = ExecutionModel.fit(data, failures=failures, shares=TODAY, instruction_rate=1000)
    assert model.faults == pytest.approx(10_000, rel=0.02)
    assert model.failure_chances == pytest.approx(chances, rel=0.08)
    assert model.detection_rate == pytest.approx(srgm.fit(data, "exponential").params["b"])


@pytest.mark.parametrize(
    ("times", "failures", "rate", "cause"),
    [
        ([1, 2, 4, 7, 12, 30], {"api": 5, "ui": 1}, 1000, "'ui' has failures"),
        ([1, 2, 4, 7, 12, 30], {"api": 6}, 0.01, "instruction_rate is too low"),
        ([50, 70, 80, 90, 95], {"api": 5}, 1000, "cannot count the faults"),
    ],
)
def test_a_fit_that_cannot_be_made_names_the_cause(times, failures, rate, cause):
    with pytest.raises(srgm.InputError, match=cause):
        ExecutionModel.fit(
            srgm.FailureTimes(times, 100), failures=failures, shares={"api": 1}, instruction_rate=rate
        )


def labelled(**counts):
    labels = [name for name, count in counts.items() for _ in range(count)]
    return log_of(np.linspace(1, 99, len(labels)), component=labels)


def test_a_what_if_changes_the_rate_as_the_worked_model_does():
    log = labelled(Global=80, local=30, communication=20, parser=12, build=8)
    execution = Execution(shares=TODAY, what_ifs={"modules": MODULAR, "same": TODAY})
    section = service_at_rate(log, 0.1, execution=execution).what_ifs
    modules, same = section.scenarios
    assert modules.rate_ratio == pytest.approx(0.00979988 / 0.0149996, rel=1e-4)
    assert modules.rate_ratio_range.low < modules.rate_ratio < modules.rate_ratio_range.high < 1
    assert section.today.reliability == same.reliability == pytest.approx(np.exp(-0.7), abs=1e-6)
    assert modules.reliability == pytest.approx(np.exp(-0.7 * modules.rate_ratio), abs=0.003)
    assert (
        section.summary
        == 'With "modules", expect about 35% fewer failures. "same" makes no clear difference.'
    )


def test_any_column_percentages_and_rows_in_two_classes():
    teams = ["a"] * 4 + ["a;b"] * 4 + ["b"] * 2 + ["c"] * 2 + [None] * 5
    log = log_of(np.linspace(1, 99, len(teams)), team=teams)
    execution = Execution(column="team", shares={"a": 50, "b": 50}, what_ifs={"only b": {"b": 100}})
    section = service_of(log, execution=execution).what_ifs
    assert section.scenarios[0].rate_ratio == pytest.approx((0 * 6 + 2 * 4 + 2) / 12)
    assert "leaves out the team of 2 bugs" in section.summary


@pytest.mark.slow
def test_the_range_of_a_what_if_holds_the_truth():
    random, execution = np.random.default_rng(0), Execution(shares=TODAY, what_ifs={"modules": MODULAR})
    inside = []
    for counts in random.multinomial(80, np.array([8, 3, 2, 2]) / 15, size=100):
        what_ifs = service_at_rate(labelled(**by_class(*counts)), 0.1, execution=execution).what_ifs
        likely = what_ifs.scenarios[0].rate_ratio_range
        inside.append(likely.low <= 0.98 / 1.5 <= likely.high)
    assert np.mean(inside) >= 0.85


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"column": "module", "shares": {"api": 1}}, "execution.column names the column 'module'"),
        ({"shares": {"api": 0.5, "databse": 0.5}}, "names 'databse'.*api and database"),
        ({"shares": {"api": 1, "database": 0}}, "gives 'database' no executions"),
    ],
)
def test_settings_that_do_not_match_the_log_are_refused(settings, cause):
    with pytest.raises(srgm.InputError, match=cause):
        service_of(labelled(api=10, database=5), execution=Execution(**settings))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"shares": {"api": 0.5, "ui": 0.2}}, "add up to 0.7"),
        ({"shares": {"api": 1.5, "ui": -0.5}}, "negative"),
        ({"shares": {"api": 0.5, "API": 0.5}}, "twice"),
        ({"shares": {"api": 1}, "what_ifs": {"new": {"cache": 1}}}, "'new' names 'cache'"),
    ],
)
def test_shares_that_cannot_be_right_are_refused(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        Execution(**settings)


def test_too_few_labels_say_what_to_supply():
    assert "execution.shares" in service_of(labelled(api=20)).missing["what_ifs"]
    service = service_of(labelled(api=3), execution=Execution(shares={"api": 0.5, "ui": 0.5}))
    assert "`component` column" in service.missing["what_ifs"]
