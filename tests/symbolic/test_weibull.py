"""Formulas under laws with no elementary transform: from the mean, and in Weibull races."""

import math

import pytest
import sympy as sp
from scipy import integrate

import regenerate
from regenerate.algebra.expressions import needed
from tests.support.claims import judge_all
from tests.test_any_law import assert_every_route_gives

alpha, beta, eta, a, b = sp.symbols("alpha beta eta a b")
VALUES = {"alpha": 0.3, "beta": 1.7, "eta": 1.4, "a": 2, "b": 3, "c": -2, "kappa": 1.4}
PAPER = "weibull(eta, alpha^(-1/eta))", "weibull(eta, beta^(-1/eta))"


def standby(life, repair):
    """A cold standby in which every move restarts every clock."""
    return {
        "parameters": {name: x for name, x in VALUES.items() if name in life + repair},
        "clocks": {"f": life, "g": repair},
        "states": {"S0": "up", "S1": "up", "S2": "failed"},
        "transitions": {
            "S0": {"S1": "f(t)"},
            "S1": {
                "S0": {"rate": "g(t)", "restart": True},
                "S2": {"rate": "f(t)", "restart": True},
            },
            "S2": {"S1": "g(t)"},
        },
    }


def quantity(model, name):
    """A quantity's formula as it is printed, with its steps put in."""
    form = symbol = sp.Symbol(name)
    definitions = regenerate.derive(model)._whole.particular.definitions([symbol])
    for step, value in reversed(needed([symbol], definitions)):
        form = form.xreplace({step: value})
    return form


def test_a_race_is_written_as_papers_print_it():
    model, gamma = standby(*PAPER), sp.gamma(1 + 1 / eta)
    assert quantity(model, "p_10") == beta / (alpha + beta)
    assert quantity(model, "mu_1") == gamma / (alpha + beta) ** (1 / eta)
    assert quantity(model, "mu_0") == gamma / alpha ** (1 / eta)
    model = standby("weibull(eta, (2*alpha)^(-1/eta))", PAPER[1])
    assert quantity(model, "p_10") == beta / (2 * alpha + beta)
    assert quantity(model, "mu_0") == gamma / (2 * alpha) ** (1 / eta)
    model = standby("weibull(2, a)", "weibull(2, b)")
    assert quantity(model, "p_12") == b**2 / (a**2 + b**2)
    assert quantity(model, "mu_1") == sp.sqrt(sp.pi) * a * b / 2 / sp.sqrt(a**2 + b**2)


@pytest.mark.parametrize(
    ("life", "repair", "shape", "first", "second"),
    [
        (*PAPER, 1.4, 0.3, 1.7),
        ("weibull(eta, 2*a)", "weibull(eta, (1/beta)^(1/eta))", 1.4, 4**-1.4, 1.7),
        ("weibull(eta, a^(1/eta))", "weibull(eta, 0.01^(-1/eta))", 1.4, 0.5, 0.01),
        ("rayleigh(a)", "weibull(2, 3)", 2, 1 / 8, 1 / 9),
        ("weibull(2, sqrt(c^2))", "weibull(2, -c*a)", 2, 1 / 4, 1 / 16),
        ("weibull(1/2, c^2)", "weibull(0.5, (b - a)/(1 - alpha))", 0.5, 0.5, 0.7**0.5),
        ("weibull(2.37, 8.76)", "weibull(2.37, 3*b)", 2.37, 8.76**-2.37, 9**-2.37),
        ("weibull(1.5, (2*alpha)^(-1/1.5))", "weibull(3/2, 4)", 1.5, 0.6, 1 / 8),
        ("weibull(1, a)", "exponential(b)", 1, 0.5, 3),
    ],
)
def test_a_race_has_true_formulas(life, repair, shape, first, second):
    def stay(rate):
        return integrate.quad(
            lambda t: math.exp(-rate * t**shape), 0, math.inf, epsabs=0, epsrel=1e-12
        )[0]

    fails = first / (first + second)
    up = (1 - fails) * stay(first) + stay(first + second)
    expected = {
        "mtsf": (stay(first) + stay(first + second)) / fails,
        "availability": up / (up + fails * stay(second)),
    }
    model = standby(life, repair)
    assert assert_every_route_gives(expected, regenerate.derive(model), model, 1e-10) == {*expected}


@pytest.mark.parametrize("repair", ["weibull(kappa, b)", "weibull(1.4, b)", "exponential(b)"])
def test_shapes_are_common_only_if_identical(repair):
    assert regenerate.derive(standby("weibull(eta, a)", repair)).measures["mtsf"].particular is None


def test_the_checker_judges_the_formulas_of_a_race():
    claims = {
        r"p_{10} = \beta/(\alpha+\beta)": "holds",
        r"\mu_1 = \Gamma(1+1/\eta)/(\alpha+\beta)^{1/\eta}": "holds",
        r"p_{10} = \alpha/(\alpha+\beta)": "wrong",
        r"\mu_1 = \Gamma(1+1/\eta)/(\alpha+\beta)^{\eta}": "wrong",
    }
    verdicts = judge_all(standby(*PAPER), [{"says": c, "case": "particular"} for c in claims])
    assert [verdict.verdict for verdict in verdicts] == list(claims.values())


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ("weibull(eta, a)", 2 * math.gamma(1 + 1 / 1.4)),
        ("rayleigh(a)", 2 * math.sqrt(math.pi / 2)),
        ("lognormal(a, eta)", math.exp(2 + 1.4**2 / 2)),
    ],
)
def test_a_repair_that_runs_on_uninterrupted_needs_only_its_mean(law, mean):
    ends = {"S0": "0.25*g(t)", "S4": "0.75*g(t)"}
    model = {
        "parameters": {"a": 2, "eta": 1.4, "lambda": 0.1},
        "clocks": {"g": law},
        "states": {"S0": "up", "S1": "failed", "S2": "failed", "S3": "failed", "S4": "down"},
        "transitions": {
            "S0": {"S1": "lambda"},
            "S1": {"S2": "a", **ends},
            "S2": {"S3": "eta", **ends},
            "S3": {"S1": 1, **ends},
            "S4": {"S0": 3},
        },
        "measures": {"part": {"time_in": ["S2"]}},
    }
    expected = regenerate.evaluate(model) | {"availability": 10 / (10 + mean + 0.25), "mtsf": 10}
    forms = assert_every_route_gives(expected, regenerate.derive(model), model, rel=1e-11)
    assert forms == {"mtsf", "availability"}
