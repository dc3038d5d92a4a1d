"""The simulation's intervals mean what they say."""

import math

import pytest

import regenerate
from tests.support.examples import age_replacement, derived, periodic_test, reference, standby


def test_the_intervals_hold_the_true_values_and_are_no_wider_than_they_need_be():
    model, truth = derived("weather").model, reference("weather")
    scores = []
    for seed in range(20):
        for name, e in regenerate.simulate(model, events=20_000, seed=seed).items():
            scores.append((e.mean - truth[name]) / (e.high - e.mean) * 2.626)
    # Standard scores have a mean square of 1.
    assert 0.5 < sum(score**2 for score in scores) / len(scores) < 1.7


def test_it_tells_a_repair_that_runs_on_from_one_that_restarts():
    model = standby(parameters={"lambda": 0.5}, clocks={"g": "deterministic(1)"})
    runs_on = regenerate.evaluate(model)["availability"]
    assert regenerate.simulate(model, events=20_000)["availability"].covers(runs_on)
    model["transitions"]["S1"]["S2"] = {"rate": "lambda", "restart": True}
    assert regenerate.simulate(model, events=20_000)["availability"].covers(runs_on) is False


def test_a_formula_gets_an_interval():
    estimate = regenerate.simulate(periodic_test(), events=50_000)["downtime"]
    assert estimate.covers(100 / -math.expm1(-0.2) - 500)
    assert estimate.high - estimate.low < 4


@pytest.mark.parametrize(("chance", "judged"), [(0.3, True), (1e-9, False)])
def test_several_outcomes(chance, judged):
    rows = {"S0": {"S1": chance, "S2": 1 - chance}}
    estimates = regenerate.simulate(standby(transitions=rows), events=10_000)
    assert estimates["mtsf"].covers(math.inf) is (judged or None)
    assert estimates["availability"].covers(chance) is (judged or None)


def test_a_long_stay_that_is_never_sampled_stops_the_verdict():
    model = age_replacement(T=1)
    model["transitions"]["S1"] = {"S0": 1e-7}
    assert (
        "`S1` was entered too seldom"
        in regenerate.simulate(model, events=10_000)["availability"].note
    )


def test_a_system_that_does_not_settle_is_not_judged():
    rows = {"S0": {"S1": 1, "S2": 1e-9}, "S1": {"S0": 1}}
    estimates = regenerate.simulate(standby(transitions=rows), events=10_000)
    assert all("Too rare" in estimate.note for estimate in estimates.values())
