"""What a formula takes for granted is stated with it."""

import pytest
import sympy as sp

import regenerate
from tests.support.examples import standby
from tests.support.tex import tex_of


def _words(derivation):
    return " ".join(tex_of(derivation, fragment=False).split())


def test_a_number_of_stages_leaves_the_formula_and_is_stated():
    model = standby(parameters={"lambda": 1, "eta": 1, "k": 2}, clocks={"g": "erlang(k, k*eta)"})
    derivation = regenerate.derive(model)
    mtsf = derivation.measures["mtsf"]
    assert not any(value.has(sp.Symbol("k")) for _, value in mtsf.particular)
    assert mtsf.value == pytest.approx((2 - 4 / 9) / (1 - 4 / 9))
    assert mtsf.note == "The particular case is for k = 2 only."
    assert "$k = 2$ only" in _words(derivation)


def test_weights_that_sum_to_one_only_at_their_values_are_stated():
    model = standby(parameters={"lambda": 1, "eta": 1, "a": 0.7, "b": 0.3})
    model["transitions"]["S2"] = {"S0": "a*g(t)", "S1": "b*g(t)"}
    derivation = regenerate.derive(model)
    assert derivation.measures["availability"].note == "The formulas need a + b = 1."
    assert "$a + b = 1$" in _words(derivation)
