import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from benchmarks.markov import by_matrix_exponential, simulate_service
from srgm import AvailabilityModel, InputError
from srgm.data.outages import Outages

TIMES = [1, 10, 100, 500]
WORKED = {
    (0.8, 0.9, 0.9): ([0.939511, 0.915476, 0.945702, 0.972290], [0.964271, 0.920325, 0.932339, 0.956986]),
    (0.8, 0.9, 0.6): ([0.939458, 0.913468, 0.938444, 0.966532], [0.964256, 0.919371, 0.927052, 0.950588]),
    (0.9, 0.8, 0.9): ([0.939402, 0.904301, 0.841236, 0.660876], [0.964242, 0.915815, 0.876163, 0.767927]),
}


@pytest.mark.parametrize(("k", "r", "p"), WORKED)
def test_worked_values(k, r, p):
    model = AvailabilityModel(failure_rate=0.1, failure_decay=k, repair_rate=1, repair_decay=r, fix_chance=p)
    instantaneous, average = WORKED[k, r, p]
    assert model.at(TIMES) == pytest.approx(instantaneous, abs=6e-7)
    assert model.average(TIMES) == pytest.approx(average, abs=6e-7)
    assert model.falling == (r < k)


@pytest.mark.parametrize("down", [False, True])
@pytest.mark.parametrize("time", [0.002, 400])
@pytest.mark.parametrize(
    ("k", "r", "p"), [(1, 1, 1), (1, 1, 0.5), (0.8, 0.9, 0.9), (1, 0.6, 0.9), (0.3, 1, 1)]
)
def test_stiff_chain_matches_a_matrix_exponential(k, r, p, time, down):
    model = AvailabilityModel(1 / 21, k, 1440 / 3, r, p, down)
    states, average = by_matrix_exponential(model, time, 55)
    assert model.at(time) == pytest.approx(states[:, 0].sum(), abs=1e-8)
    assert model.average(time) == pytest.approx(average, abs=1e-8)
    ours = model.state_probabilities(time)[:55]
    assert ours == pytest.approx(states[: len(ours)], abs=1e-8)


@pytest.mark.parametrize("time", [1e-9, 0.3, 1e4, 1e9])
def test_without_decay_it_is_the_two_state_chain(time):
    model = AvailabilityModel(2, 1, 30, 1, 0.7)
    assert model.at(time) == pytest.approx(30 / 32 + 2 / 32 * np.exp(-32 * time), abs=1e-8)
    assert model.average(time) == pytest.approx(
        30 / 32 - 2 / 32 * np.expm1(-32 * time) / (32 * time), abs=1e-8
    )


def test_thousands_of_fixes_taken_in_blocks_agree_with_every_state():
    model = AvailabilityModel(30, 0.9995, 100, 0.9992, 0.9)
    states = model.state_probabilities(1500)
    assert states.sum(axis=1).argmax() > 4000
    assert model.at(1500) == pytest.approx(states[:, 0].sum(), abs=1e-6)


def test_agrees_with_an_event_by_event_simulation():
    model, random = AvailabilityModel(0.3, 0.8, 1, 0.7, 0.6), np.random.default_rng(0)
    runs = [simulate_service(model, 30, random) for _ in range(6000)]
    up = [not (ends > 30).any() for _, ends, _ in runs]
    shares = [1 - (np.minimum(ends, 30) - starts).sum() / 30 for starts, ends, _ in runs]
    levels = np.bincount([level for *_, level in runs], minlength=6)[:6] / len(runs)
    assert model.at(30) == pytest.approx(np.mean(up), abs=0.015)
    assert model.average(30) == pytest.approx(np.mean(shares), abs=0.005)
    assert model.state_probabilities(30).sum(axis=1)[:6] == pytest.approx(levels, abs=0.015)


def test_going_onward_from_every_state_gives_the_later_availability():
    model = AvailabilityModel(0.1, 0.8, 1, 0.9, 0.9)
    states = model.state_probabilities(10)[:12]
    onward = [[model.onward(level, down=down).at(90) for down in (False, True)] for level in range(12)]
    assert (states * onward).sum() == pytest.approx(0.945702, abs=1e-6)


def test_time_zero_is_the_starting_state():
    model = AvailabilityModel(0.1, 0.8, 1, 0.9, 0.9)
    assert (model.at(0), model.average(0), model.onward(3, down=True).at(0)) == (1, 1, 0)
    assert isinstance(model.at(1), float)
    assert model.state_probabilities(0)[0] == pytest.approx([1, 0], abs=1e-8)


rates, fractions = st.floats(-3, 1).map(lambda power: 10**power), st.floats(0.01, 1)


@given(rates, fractions, rates, fractions, fractions, st.booleans(), st.floats(0, 20), st.floats(1e-3, 1e3))
def test_states_sum_to_one_in_any_time_unit(failure, k, repair, r, p, down, time, unit):
    model = AvailabilityModel(failure, k, repair, r, p, down)
    states = model.state_probabilities(time)
    assert states.sum() == pytest.approx(1, abs=1e-7)
    rescaled = AvailabilityModel(failure * unit, k, repair * unit, r, p, down)
    assert rescaled.at(time / unit) == pytest.approx(states[:, 0].sum(), abs=1e-7)


def test_fit_recovers_simulated_parameters():
    truth = AvailabilityModel(1, 0.997, 50, 0.998, 0.7)
    starts, ends, _ = simulate_service(truth, 6000, np.random.default_rng(0))
    outages = Outages.merged(starts, ends, 6000)
    up, down = outages.up_times[: outages.restored + 1], outages.down_times[:-1]
    fitted = AvailabilityModel.fit(up, down, fix_chance=0.7)
    assert (fitted.failure_rate, fitted.repair_rate) == pytest.approx((1, 50), rel=0.15)
    assert (fitted.failure_decay, fitted.repair_decay) == pytest.approx((0.997, 0.998), abs=3e-4)


def test_fit_is_the_maximum_of_the_likelihood_with_the_last_spell_censored():
    up, down = np.array([3.0, 1, 8, 5, 14, 30]), np.array([0.2, 0.1, 0.4, 0.3, 0.5])

    def minus_log_likelihood(logs):
        rates = np.exp(logs[0] + logs[1] * np.arange(6))
        return rates @ up - np.log(rates[:-1]).sum()

    fitted = AvailabilityModel.fit(up, down)
    best = np.exp(minimize(minus_log_likelihood, [0, 0], tol=1e-10).x)
    assert (fitted.failure_rate, fitted.failure_decay) == pytest.approx(best, rel=1e-5)


def test_fit_keeps_a_rising_rate_at_no_decay():
    fitted = AvailabilityModel.fit([9, 6, 3, 2], [4, 3, 2, 1])
    assert (fitted.failure_decay, fitted.repair_decay) == (1, 1)
    assert (fitted.failure_rate, fitted.repair_rate) == pytest.approx((4 / 20, 4 / 10))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: AvailabilityModel(0, 1, 1, 1), "failure_rate"),
        (lambda: AvailabilityModel(1, 1.2, 1, 1), "failure_decay"),
        (lambda: AvailabilityModel(1, 1, float("nan"), 1), "repair_rate"),
        (lambda: AvailabilityModel(1, 1, 1, 1, 0), "fix_chance"),
        (lambda: AvailabilityModel(1, 1, 1, 1).at(-1), "not negative"),
        (lambda: AvailabilityModel(1, 1, 1, 1).at("30d"), "must be numbers"),
        (lambda: AvailabilityModel(1, 1, 1, 1).state_probabilities(1e9), "too many fixes"),
        (lambda: AvailabilityModel(1, 1, 1, 1).onward(1.5), "good_fixes"),
        (lambda: AvailabilityModel.fit([1], [1]), "at least 2 outages"),
        (lambda: AvailabilityModel.fit([1, 2], [1, 2, 3]), "as many up times"),
        (lambda: AvailabilityModel.fit([1, 2], [0, 0]), "down_times"),
    ],
)
def test_bad_input_names_the_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
