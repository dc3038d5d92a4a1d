"""Textbook results, derived symbolically."""

import math

import pytest
import sympy as sp
from scipy.special import gammainc

import regenerate
from regenerate.symbolic.notation.functions import SurvivalTransform, Transform
from tests.support.examples import age_replacement, derived, module_of, periodic_test, standby
from tests.support.formulas import is_zero, precise_value, written_out

lam, eta, theta, T, tau, a, b, g, s = sp.symbols("lambda eta theta T tau a b g s")


def general(derivation, name):
    result = derivation.measures[name]
    return written_out(result.N / result.D, result.steps).xreplace(derivation.symbols)


def particular(derivation, name):
    return written_out(sp.Symbol(name), derivation.measures[name].particular)


def test_the_cold_standby_under_any_law():
    derivation, star = derived("cold-standby"), Transform(g, 0, lam)
    assert is_zero(general(derivation, "mtsf") - (2 - star) / (lam * (1 - star)))
    assert is_zero(general(derivation, "availability") - 1 / (star - lam * Transform(g, 1, 0)))


def test_the_cold_standbys_reliability_transform():
    found = derived("cold-standby").measures["mtsf"].transform
    star = Transform(g, 0, s + lam)
    found = found.xreplace({SurvivalTransform(g, 0, s + lam): (1 - star) / (s + lam)})
    life = lam**2 * (1 - star) / ((s + lam) * (s + lam - lam * star))
    assert is_zero(found - (1 - life) / s)


def test_the_transforms_as_formulas_and_as_numbers_agree():
    derivation, point = derived("cold-standby", ("g", "deterministic(3)")), sp.Rational(1, 7)
    numbers = regenerate.laplace(derivation.model, 1 / 7)
    for name, curve in (("mtsf", "reliability"), ("availability", "availability")):
        form = derivation.measures[name].transform.xreplace(derivation.model.values | {s: point})
        form = form.replace(SurvivalTransform, lambda _, n, x: (1 - sp.exp(-3 * x)) / x)
        form = form.replace(Transform, lambda _, n, x: sp.exp(-3 * x))
        assert float(form) == pytest.approx(numbers[curve], rel=1e-12)


@pytest.mark.parametrize(
    ("law", "star"),
    [
        ("deterministic(a)", sp.exp(-a * lam)),
        ("gamma(a, b)", (b / (b + lam)) ** a),
        ("uniform(a, b)", (sp.exp(-a * lam) - sp.exp(-b * lam)) / (lam * (b - a))),
    ],
)
def test_the_cold_standby_under_an_elementary_law(law, star):
    model = standby(parameters={"lambda": None, "a": None, "b": None}, clocks={"g": law})
    found = particular(regenerate.derive(model), "mtsf")
    assert sp.simplify(found - (2 - star) / (lam * (1 - star))) == 0


@pytest.mark.parametrize("law", ["weibull(2, 1)", "lognormal(0, 1)"])
def test_a_law_with_no_elementary_transform_has_a_value_but_no_formula(law):
    mtsf = derived("cold-standby", ("g", law)).measures["mtsf"]
    assert mtsf.particular is None
    assert 1e3 < mtsf.value < 1e5


def test_the_mean_downtime_of_a_periodically_tested_unit():
    derivation = regenerate.derive(periodic_test())
    hidden, tests = (particular(derivation, name) for name in ("hidden", "tests"))
    fails = 1 - sp.exp(-lam * T)
    assert sp.simplify(hidden / tests - (T - fails / lam)) == 0
    downtime = particular(derivation, "downtime")
    assert sp.simplify(downtime - (T / fails - 1 / lam)) == 0
    assert sp.limit(downtime, lam, 0) == T / 2
    assert sp.simplify(particular(derivation, "availability") - fails / (lam * (T + tau))) == 0


def test_a_repair_against_a_fixed_time_limit():
    derivation = derived("inspection-and-time-limit", ("g", "erlang(2, theta)"))
    late = (1 + theta * tau) * sp.exp(-theta * tau)
    found = particular(derivation, "replacements") / particular(derivation, "visits")
    assert sp.simplify(found - (b + a * late)) == 0


@pytest.mark.parametrize("age", [1e-3, 500, 1e4])
def test_age_replacement_of_a_weibull_life(age):
    fails = -math.expm1(-((age / 1000) ** 2.5))
    works = 1000 * math.gamma(1.4) * gammainc(0.4, (age / 1000) ** 2.5)
    expected = {
        "mtsf": (works + 2 * (1 - fails)) / fails,
        "availability": works / (works + 20 * fails + 2 * (1 - fails)),
    }
    module = module_of(regenerate.derive(age_replacement()))
    for found in (regenerate.evaluate(age_replacement(T=age)), module.evaluate(T=age)):
        assert found == pytest.approx(expected, rel=1e-12, abs=0)


def test_equal_rates_are_noted_and_their_limit_is_given():
    derivation = derived("warm-spares")
    mtsf = derivation.measures["mtsf"]
    assert "theta = lambda" in mtsf.note
    assert not any(value.has(theta) for _, value in mtsf.coincident)
    near = derivation.model.values | {theta: sp.Rational(1, 50) + sp.Rational(1, 10**30)}
    limit = precise_value(mtsf.coincident, near)
    assert precise_value(mtsf.particular, near) == pytest.approx(limit, rel=1e-15)
    assert derived("warm-spares", ("theta", "0.05")).measures["mtsf"].coincident is None
