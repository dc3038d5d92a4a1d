"""The limit of N(s)/D(s) is N/D, and measures out of the ordinary get their reasons."""

import math

import pytest
import sympy as sp

import regenerate
from regenerate.symbolic.notation.functions import SurvivalTransform, Transform
from tests.support.examples import derived, module_of, standby
from tests.support.formulas import is_zero, last_value, written_out


def _without_survival(clock, order, point):
    if point == 0:
        return -Transform(clock, order + 1, 0) / (order + 1)
    x = sp.Dummy()
    return ((1 - Transform(clock, 0, x)) / x).diff(x, order).xreplace({x: point})


@pytest.mark.parametrize(
    "name", ["cold-standby", "pump-1", "pump-2", "warm-spares", "cable-three-units", "rewards"]
)
def test_the_limit_of_the_transform_is_n_over_d_for_every_law(name):
    derivation = derived(name)
    working, s = derivation._whole, derivation._whole.notation.s

    def at_zero(expr):
        return expr.xreplace({s: sp.S.Zero}).replace(SurvivalTransform, _without_survival)

    for measure, system in working.equations.items():
        solution, result = working.transforms.solutions[measure], derivation.measures[measure]
        functions = {
            working.transforms.function(q): working.definitions.transform(q)
            for row in (*system.rows.values(), *system.free.values())
            for q in row
        }
        n, d = (
            written_out(e, solution.steps).xreplace(functions) for e in (solution.N, solution.D)
        )
        # By l'Hôpital's rule, once the 0/0 is shown.
        if measure == "mtsf":
            zero, top, bottom = d - n, (d - n).diff(s), d
        elif system.measure.until:
            zero, top, bottom = 0 * d, n, d
        else:
            zero, top, bottom = d, n, d.diff(s)
        assert is_zero(at_zero(zero))
        assert not is_zero(at_zero(bottom))
        for limit, ours in ((top, result.N), (bottom, result.D)):
            ours = written_out(ours, result.steps).xreplace(derivation.symbols)
            assert is_zero(at_zero(limit) - ours)


def _chain(states, transitions):
    return {"parameters": {"a": 1, "b": 3}, "states": states, "transitions": transitions}


THREE = {"S0": "up", "S1": "up", "S2": "failed"}
UNUSUAL = {
    "has no failed state": (
        _chain({"S0": "up", "S1": "down"}, {"S0": {"S1": "a"}, "S1": {"S0": "b"}}),
        (math.inf, "no state ends it"),
        (0.75, ""),
    ),
    "can never fail": (
        _chain(THREE, {"S0": {"S1": "a"}, "S1": {"S0": "b"}, "S2": {"S0": "b"}}),
        (math.inf, "no path leads from `S0` to `S2`"),
        (1, ""),
    ),
    "may never fail": (
        _chain(THREE, {"S0": {"S1": "a", "S2": "b"}}),
        (math.inf, "can enter `S1`, and from there never reach `S2`"),
        (0.25, "stays in {`S1`} or in {`S2`}"),
    ),
    "is never repaired": (
        _chain(THREE, {"S0": {"S1": "a"}, "S1": {"S2": "b"}}),
        (4 / 3, ""),
        (0, "stays in {`S2`}"),
    ),
    "starts failed": (
        _chain({"S0": "failed", "S1": "up"}, {"S0": {"S1": "b"}, "S1": {"S0": "a"}}),
        (0, "in the set already"),
        (0.75, ""),
    ),
    "never moves": (_chain({"S0": "up"}, {}), (math.inf, "infinite"), (1, "")),
    "has a failure rate of zero": (
        standby(parameters={"lambda": 0, "eta": 1}),
        (math.inf, "Some moves cannot happen"),
        (1, ""),
    ),
}


@pytest.mark.parametrize("case", UNUSUAL)
def test_a_system_that(case):
    model, *expected = UNUSUAL[case]
    derivation = regenerate.derive(model)
    for name, (value, reason) in zip(("mtsf", "availability"), expected, strict=True):
        result = derivation.measures[name]
        found = [
            result.value,
            regenerate.evaluate(model)[name],
            module_of(derivation).evaluate()[name],
        ]
        assert found == pytest.approx([value] * 3, rel=1e-14, abs=0)
        assert reason in result.note
        assert bool(reason) == bool(result.note)


def test_a_clock_without_a_law_leaves_the_general_form():
    mtsf = regenerate.derive(standby(clocks={"g": None})).measures["mtsf"]
    assert (mtsf.particular, mtsf.value) == (None, None)
    assert mtsf.note == "No value: the clock `g` has no law."
    assert mtsf.N == derived("cold-standby").measures["mtsf"].N


def test_a_value_beyond_floats_is_not_called_infinite():
    mtsf = regenerate.derive(standby(parameters={"lambda": "1e-200", "eta": 1})).measures["mtsf"]
    assert mtsf.value is None
    assert "1.0e+400" in mtsf.note


def test_coefficients_beyond_machine_integers():
    rate = "(10^30*a + b)*((10^30 + 1)*a + b)"
    model = _chain(THREE, {"S0": {"S2": rate}, "S2": {"S0": "b"}})
    mtsf = regenerate.derive(model).measures["mtsf"]
    assert mtsf.value == pytest.approx(1e-60, rel=1e-14, abs=0)


def test_one_of_several_outcomes_may_have_no_chance():
    derivation = regenerate.derive(UNUSUAL["may never fail"][0])
    a, b = sp.symbols("a b")
    steps = derivation.state_probabilities["S2"].particular
    assert last_value(steps, {a: sp.S.Zero, b: sp.S.One}) == 1
    assert module_of(derivation).availability(a=[0, 1]).tolist() == [0, 0.25]
