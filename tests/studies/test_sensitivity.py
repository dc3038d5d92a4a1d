"""Derivatives, against the papers, exact fractions and high-precision differences."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from flint import fmpq

import regenerate
from regenerate.checking.checker import check_claims
from tests.support.examples import (
    ROOT,
    age_replacement,
    derived,
    is_as_printed,
    path_of,
    periodic_test,
    printed_table,
    standby,
    with_formula,
)
from tests.support.tables import random_table

mp = mpmath.mp.clone()
mp.dps = 50


def difference(function, x):
    """Central, in 50 digits, with a step of 1e-15."""
    x = mp.mpf(str(x))
    step = x * mp.mpf("1e-15")
    return float((function(x + step) - function(x - step)) / (2 * step))


@pytest.mark.parametrize(("pump", "off"), [("pump-1", 2), ("pump-2", 1), ("pump-3", 4)])
def test_the_pumps_printed_sensitivities_but_for_those_that_the_checker_faults(pump, off):
    found = regenerate.sensitivity(path_of(pump))
    verdicts = check_claims(ROOT / "derivations" / f"{pump}.claims.yaml", {}).verdicts
    missed, faulted = set(), set()
    for claim, measure in (("table-1", "mtsf"), ("table-2", "availability")):
        table = printed_table(pump, claim)
        judged = (cell for finding in verdicts[claim]._findings for cell in finding.cells)
        faulted |= {(claim, cell.row, cell.column) for cell in judged if cell.verdict != "holds"}
        for row, (name, cells) in enumerate(zip(table["rows"]["r"], table["values"], strict=True)):
            ours = found[measure][name].derivative, found[measure][name].relative
            missed |= {(claim, row, k) for k in (0, 1) if not is_as_printed(ours[k], cells[k])}
        order = printed_table(pump, f"table-3-{measure}")["rows"]["r"]
        ranks = [found[measure][name].rank for name in order]
        assert ranks == sorted(ranks)
    assert missed == faulted
    assert len(missed) == off


def test_ties_share_a_rank():
    found = regenerate.sensitivity(path_of("pump-1"))
    assert [s.rank for s in found["mtsf"].values()] == [1, 2, 2, 4, 4, 6]
    assert [s.rank for s in found["availability"].values()] == [1, 1, 3, 3, 5, 5]


def test_sizes_that_differ_in_the_twentieth_digit_do_not_tie():
    model = with_formula("x*y^1.00000000000000000001", x=2, y=3)
    found = regenerate.sensitivity(model, "F", ["x", "y"])["F"]
    assert {name: s.rank for name, s in found.items()} == {"y": 1, "x": 2}


@pytest.mark.parametrize("name", ["cable-three-units", "series-with-standby", "weather"])
def test_they_are_the_derivatives_of_the_particular_closed_form(name):
    derivation = derived(name)
    values, found = derivation.model.values, regenerate.sensitivity(derivation.model)
    for measure, result in derivation.measures.items():
        for parameter in map(sp.Symbol, derivation.model.parameters):
            numbers, slopes = dict(values), {parameter: 1}
            for symbol, step in result.particular:
                moving = step.free_symbols & slopes.keys()
                slopes[symbol] = sum(step.diff(s).xreplace(numbers) * slopes[s] for s in moving)
                numbers[symbol] = step.xreplace(numbers)
            expected = pytest.approx(float(slopes[symbol]), rel=1e-15, abs=0)
            assert found[measure][parameter.name].derivative == expected


@pytest.mark.parametrize("seed", range(800, 816))
def test_random_tables_against_differences_of_exact_fractions(seed):
    given = {"a": Fraction(1, 10**7)} if seed % 2 else {}
    table = random_table(seed, 2, **given)
    found, step = regenerate.sensitivity(table.model()), Fraction(1, 10**25)
    for name, value in table.values.items():
        low, high = (
            random_table(seed, 2, **given | {name: value + sign * step}).exact_answers()
            for sign in (-1, 1)
        )
        for measure, answer in table.answers().items():
            slope = float((high[measure] - low[measure]) * fmpq(10**25, 2))
            expected = None if math.isinf(answer) else pytest.approx(slope, rel=1e-14, abs=1e-30)
            assert found[measure][name].derivative == expected


@pytest.mark.parametrize(("rate", "shape"), [(0.01, 1.5), (0.3, 0.6), (1e-9, 2.5)])
def test_a_weibull_repair_against_high_precision_differences(rate, shape):
    def measures(lam, k, c):
        # With u = (t/c)^k, the repair time is c u^(1/k) for a unit exponential u.
        lost = mp.quad(lambda u: -mp.expm1(-lam * c * u ** (1 / k)) * mp.exp(-u), [0, 1, 10, 200])
        return (1 + 1 / lost) / lam, 1 / (1 - lost + lam * c * mp.gamma(1 + 1 / k))

    point = {"lambda": rate, "k": shape, "c": 2}
    found = regenerate.sensitivity(standby(parameters=point, clocks={"g": "weibull(k, c)"}))
    precise = {name: mp.mpf(str(value)) for name, value in point.items()}
    for name, value in point.items():
        for k, measure in enumerate(("mtsf", "availability")):
            slope = difference(lambda x: measures(*(precise | {name: x}).values())[k], value)  # noqa: B023
            assert found[measure][name].derivative == pytest.approx(slope, rel=1e-10, abs=0)
    # The availability depends on lambda and c through their product alone.
    assert found["availability"]["lambda"].rank == found["availability"]["c"].rank


def test_a_weibull_life_in_a_race_against_high_precision_differences():
    def availability(limit, k, c):
        up = c / k * mp.gammainc(1 / k, 0, (limit / c) ** k)
        survives = mp.exp(-((limit / c) ** k))
        return up / (up + 20 * (1 - survives) + 2 * survives)

    point = {"T": 500, "k": 2.5, "c": 1000}
    found = regenerate.sensitivity(age_replacement("weibull(k, c)", **point))["availability"]
    precise = {name: mp.mpf(value) for name, value in point.items()}
    for name, value in point.items():
        slope = difference(lambda x: availability(*(precise | {name: x}).values()), value)  # noqa: B023
        assert found[name].derivative == pytest.approx(slope, rel=1e-10, abs=0)


def test_digits_that_the_quadrature_cannot_give_are_not_claimed():
    model = standby(clocks={"g": "deterministic(d)"}, measures={"V": {"count": ["g"]}})
    model["parameters"] = {"lambda": 1e-9, "d": 2}
    found = regenerate.sensitivity(model)["V"]["d"]
    # V = lambda/(exp(-lambda d) + lambda d), so its slope is -lambda^3 d to nine digits.
    assert "sure" in found.note
    assert found.derivative == pytest.approx(-2e-27, rel=10.0**-found._digits, abs=0)


def test_a_rate_of_zero_has_its_derivative_from_the_right():
    model = standby(parameters={"lambda": 0.01, "eta": 0.5, "c": 0})
    model["transitions"]["S0"]["S2"] = "c"
    found = regenerate.sensitivity(model)["mtsf"]["c"]
    # MTSF = (2 lambda + eta)/(lambda^2 + c (lambda + eta))
    assert (found.derivative, found.relative) == (pytest.approx(-0.52 * 0.51 / 1e-8), 0)


def test_a_fixed_time_of_zero_has_its_derivative_from_the_right():
    found = regenerate.sensitivity(periodic_test(tau=0))["availability"]["tau"]
    assert found.derivative == pytest.approx(math.expm1(-0.2) / 0.002 / 100**2, rel=1e-12)


def test_what_has_no_derivative_says_why():
    def note(model, measure, name):
        found = regenerate.sensitivity(model)[measure][name]
        assert found.derivative is found.relative is found.rank is None
        return found.note

    erlang = standby(parameters={"lambda": 0.01, "k": 2}, clocks={"g": "erlang(k, 1)"})
    dead_end = standby(parameters={"lambda": 0.01, "eta": 0.5, "c": 0})
    dead_end["states"]["S3"], dead_end["transitions"]["S0"]["S3"] = "failed", "c"
    assert "stages" in note(erlang, "mtsf", "k")
    assert "jumps" in note(dead_end, "availability", "c")
    assert "kink" in note(age_replacement("uniform(100, 500)"), "availability", "T")
    assert "kink" in note(age_replacement("uniform(500, 900)"), "availability", "T")
    assert "a + b must stay 1" in note(path_of("inspection-and-time-limit"), "availability", "b")
    assert "no value" in note(path_of("boiler-and-fans"), "P", "lambda")
    assert "infinite" in note(with_formula("1", **{"lambda": 0}), "mtsf", "eta")


def test_a_parameter_takes_its_followers_with_it():
    model = standby(parameters={"lambda": 0.01, "eta": "50*lambda"})
    found = regenerate.sensitivity(model)["mtsf"]
    # 52/lambda, and (2 lambda + eta)/lambda^2 if eta is set.
    assert (found["lambda"].relative, found["eta"].derivative) == (-1, 10_000)


def test_a_difference_that_is_exactly_zero_has_a_value():
    model = with_formula("1 - availability", third="1/3")
    model["states"]["S2"] = "up"
    model["transitions"]["S0"]["S2"] = "third"
    assert regenerate.evaluate(model)["F"] == 0


def test_ends_of_laws_that_floats_cannot_tell_apart_give_no_value():
    assert (
        regenerate.evaluate(age_replacement("uniform(500, 900)", T="500 + 1e-30"))["mtsf"] is None
    )
