"""Optima, against their first-order conditions and against problems solved on paper."""

import math

import mpmath
import pytest

import regenerate
from regenerate import RegenerateError
from tests.support.examples import COSTS, age_replacement, path_of, standby, with_formula


def best_age(failure, planned):
    """For a Weibull(2.5, 1000) life: h(T) M(T) - F(T) = planned/(failure - planned).

    h is the hazard, and M(T) the mean life cut off at T (Barlow and Proschan, 1965).
    """

    def condition(limit):
        total = (limit / 1000) ** 2.5
        mean = 400 * mpmath.gammainc(0.4, 0, total)
        return 2.5 * total / limit * mean + mpmath.expm1(-total) - planned / (failure - planned)

    return float(mpmath.findroot(condition, 400))


@pytest.mark.parametrize(("own", "bounds"), [(500, (1, 10_000)), (None, (0, 1e9)), (1e8, (0, 1e9))])
def test_the_best_age_for_replacement_meets_its_first_order_condition(own, bounds):
    found = regenerate.optimize(age_replacement(T=own), {"T": bounds}, maximize="availability")
    assert found.parameters["T"] == pytest.approx(best_age(20, 2), rel=1e-9)
    assert (found.bounds, found.note) == (
        {},
        "The optimum is interior, and every derivative is 0 there.",
    )


def test_the_least_cost_of_age_replacement():
    model = age_replacement() | {"clocks": {"f": "weibull(2.5, 1000)", "w": "deterministic(T)"}}
    model["states"] = {"S0": "up"}
    model["transitions"] = {"S0": {"S0": {"rate": "f(t) + w(t)", "restart": True}}}
    model["measures"] = {"F": {"count": ["f"]}, "W": {"count": ["w"]}, "C": {"formula": "5*F + W"}}
    found = regenerate.optimize(model, {"T": "10..5000"}, minimize="C")
    limit = best_age(5, 1)
    assert found.parameters["T"] == pytest.approx(limit, rel=1e-9)
    assert found.value == pytest.approx(4 * 2.5 / limit * (limit / 1000) ** 2.5, rel=1e-11)


@pytest.mark.parametrize("life", ["weibull(0.8, 1000)", "exponential(0.001)"])
def test_a_unit_that_does_not_wear_is_best_never_replaced(life):
    found = regenerate.optimize(age_replacement(life), {"T": (1, 1e5)}, maximize="availability")
    assert (found.parameters, found.bounds) == ({"T": 1e5}, {"T": "upper"})
    assert "only sits on the bounds" in found.note


def test_the_rates_that_a_paper_calls_optimal_are_a_corner_of_its_tables():
    model = regenerate.load(path_of("series-with-standby"))
    found = regenerate.optimize(model, dict(model.studies[-1].bounds), maximize="P_F")
    assert found.parameters == {
        name: float(model.parameters[name].value) for name in found.parameters
    }
    assert len(found.bounds) == 10


def test_a_constraint_on_another_measure():
    found = regenerate.optimize(
        with_formula("eta"),
        {"eta": (0.01, 100)},
        minimize="F",
        subject_to=["mtsf ≥ 1e4", "eta < 50"],
    )
    assert found.value == pytest.approx(0.98, rel=1e-12)
    assert found.measures["mtsf"] >= 1e4 * (1 - 1e-13)
    assert found.binding == ["mtsf >= 1e4"]


@pytest.mark.parametrize(
    ("formula", "constraints", "best", "words"),
    [
        ("(x^3/3 - x)^2*(x + 3) + (x + sqrt(3))^2/50 + y^2", [], (-math.sqrt(3), 0), "interior"),
        ("100*(y - x^2)^2 + (1 - x)^2", [], (1, 1), "every derivative is 0"),
        ("-x - y", ["x^2 + y^2 <= 1"], (0.5**0.5, 0.5**0.5), "held by `x^2 + y^2 <= 1`."),
        ("-x - 2*y", ["x + y <= 3", "y - x <= 0.5"], (1.25, 1.75), "<= 3` and `y - x"),
        ("(x - 1)^2 + y", [], (1, -2), "`y` only sits on a bound"),
        ("(x - 0.5)^2", [], (0.5, 0.25), "`y` makes no difference"),
        ("x - y", ["1 <= x <= 1.0001", "y <= 0"], (1, 0), "by `1 <= x` and `y <= 0`."),
    ],
)
def test_problems_with_known_solutions(formula, constraints, best, words):
    model, bounds = with_formula(formula, x=1.7, y=0.25), {"x": (-2, 2), "y": (-2, 2)}
    found = regenerate.optimize(model, bounds, minimize="F", subject_to=constraints)
    assert tuple(found.parameters.values()) == pytest.approx(best, abs=1e-9)
    assert words in found.note
    assert "not confirmed" not in found.note


def test_a_ridge_is_not_passed_off_as_one_point():
    model = with_formula("1 + (x/y - 2)^2", x=1, y=1)
    found = regenerate.optimize(model, {"x": (1, 2), "y": (0.6, 0.9)}, minimize="F")
    assert found.parameters["x"] / found.parameters["y"] == pytest.approx(2)
    assert "not unique" in found.note


def test_an_optimum_at_a_kink_is_found_and_called_so():
    model = age_replacement("uniform(400, 410)")
    found = regenerate.optimize(model, {"T": (1, 1000)}, maximize="availability")
    assert found.parameters["T"] == pytest.approx(400, rel=1e-9)
    assert "kink" in found.note


def test_a_bound_may_be_a_value_that_the_model_only_comes_near():
    found = regenerate.optimize(with_formula("eta + 4/eta"), {"eta": (0, 100)}, minimize="F")
    assert found.parameters["eta"] == pytest.approx(2, rel=1e-9)


def test_a_pole_is_no_optimum():
    with pytest.raises(RegenerateError, match="no bound near `x` = 2"):
        regenerate.optimize(with_formula("availability/(x - 2)", x=1), {"x": (0, 5)}, maximize="F")


@pytest.mark.parametrize("life", ["weibull(8, 100)", "uniform(50, 150)"])
def test_a_plateau_that_reaches_a_bound_is_no_interior_optimum(life):
    model = age_replacement(life, T=50) | {"measures": COSTS}
    found = regenerate.optimize(model, {"T": (1, 500)}, minimize="dear")
    assert found.bounds == {"T": "upper"}
    assert "not unique" in found.note


def test_stages_stay_whole():
    model = with_formula("-(k - 3.4)^2", k=2) | {"clocks": {"g": "erlang(k, eta)"}}
    assert regenerate.optimize(model, {"k": (1, 9)}, maximize="F").parameters == {"k": 3}


def test_the_seed_fixes_the_result():
    model, bounds = with_formula("1 + (x/y - 2)^2", x=1, y=1), {"x": (1, 2), "y": (0.6, 0.9)}
    first, again, other = (
        regenerate.optimize(model, bounds, minimize="F", seed=s) for s in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("over", "options", "message"),
    [
        ({"eta": (0.1, 1)}, {"subject_to": "availability >= 1"}, "no point was found"),
        ({"eta": (0.1, 1)}, {"subject_to": "availability = 1"}, "write it with >="),
        ({"eta": (0.1, 1)}, {"minimize": "mtsf"}, "name one measure"),
        ({"eta": (0.1, 1)}, {"seed": -1}, "the seed"),
        ({"eta": (-1, 1)}, {}, "must be positive"),
        ({"eta": (1, 0.5)}, {}, "a lower and a higher end"),
        ({}, {}, "at least one parameter"),
    ],
)
def test_what_cannot_be_done_is_refused(over, options, message):
    with pytest.raises(RegenerateError, match=message):
        regenerate.optimize(standby(), over, maximize="mtsf", **options)
