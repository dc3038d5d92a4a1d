"""R(t), A(t), their transforms and the variance, against exact results."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from scipy.special import gammainc, gammaln, xlogy

import regenerate
from regenerate.numeric.over_time import transients
from tests.support.examples import age_replacement, periodic_test, single_unit, standby
from tests.support.tables import random_table


def check(model, times, expected, curve="availability"):
    """The values are within 1e-6, and within their own estimates of error."""
    result = regenerate.transient(model, times)
    errors = np.array(getattr(result, f"{curve}_error"))
    assert errors.max() <= 1e-6
    assert np.all(np.abs(np.array(getattr(result, curve)) - expected) <= errors + 1e-14)


@pytest.mark.parametrize("repair", ["exponential(2)", "weibull(1, 0.5)"])
def test_one_unit_with_constant_rates(repair):
    times, model = np.array([0, 1e-9, 0.3, 2, 40, 1e12]), single_unit("exponential(0.1)", repair)
    check(model, times, (2 + 0.1 * np.exp(-2.1 * times)) / 2.1)
    check(model, times, np.exp(-0.1 * times), "reliability")


def test_a_fixed_repair_time_at_and_beside_its_kinks():
    times = np.array([0, 1, 4.999, 5, 5 + 1e-5, 5.001, 5.1, 10, 12.3, 15, 300, 2e4])
    repairs = np.arange(5000)[:, None]
    worked = 0.2 * (times - 5 * repairs)
    poisson = np.exp(xlogy(repairs, np.abs(worked)) - np.abs(worked) - gammaln(repairs + 1))
    check(
        single_unit("exponential(0.2)", "deterministic(5)"), times, (poisson * (worked >= 0)).sum(0)
    )


def test_a_density_that_is_unbounded_at_zero():
    times = np.array([1e-8, 1e-3, 0.5, 3])
    # The nth move comes after a gamma(n/2, 1) time.
    moved = gammainc(np.arange(1, 201)[:, None] / 2, times)
    expected = 1 - (moved[0::2] - moved[1::2]).sum(axis=0)
    check(single_unit("gamma(0.5, 1)", "gamma(0.5, 1)"), times, expected)


def _tested(times, period=100, test=2):
    phases = [Fraction(str(time)) % (Fraction(str(period)) + Fraction(str(test))) for time in times]
    return [math.exp(-0.002 * phase) * (phase < Fraction(str(period))) for phase in phases]


def test_a_curve_with_jumps_over_several_periods():
    times = [0, 50, 99.999, 100, 100.001, 101, 102, 150, 203, 204, 305.9, 511, 1019, 1020, 10250]
    check(periodic_test(), times, _tested(times))


def test_a_time_typed_as_a_sum_of_delays_is_after_the_jump():
    times = [0.1, 0.3, 0.4, 0.6, 0.7, 0.9]
    check(periodic_test(T=0.1, tau=0.2), times, _tested(times, 0.1, 0.2))


def test_instant_moves_are_over_at_their_own_time():
    times = [0, 99, 100, 300, 350]
    check(periodic_test(tau=0), times, _tested(times, test=0))
    check(single_unit("deterministic(0)", "exponential(1)"), [0, 1], [0, 0])


def test_an_oscillation_that_lasts_is_seen_or_warned_of():
    check(periodic_test(), [102 * 400 + 70], _tested([70]))
    with pytest.warns(RuntimeWarning, match="availability at t = 1000000000 may be off"):
        result = regenerate.transient(periodic_test(), 1e9)
    assert abs(result.availability[0] - _tested([1e9])[0]) <= result.availability_error[0]


@pytest.mark.parametrize(
    ("repair", "later", "expected"),
    [
        ("exponential(1e9)", 0, 0),
        ("exponential(1e7)", 1e-7, 0.632121),
        ("gamma(0.1, 1)", 0, 0),
        ("weibull(0.5, 1e6)", 0, 0),
    ],
)
def test_a_change_too_fast_to_resolve_is_within_the_stated_error(repair, later, expected):
    with pytest.warns(RuntimeWarning, match="availability at t = 10"):
        result = regenerate.transient(single_unit("deterministic(10)", repair), 10 + later)
    assert abs(result.availability[0] - expected) <= result.availability_error[0]


def test_a_race_against_a_fixed_age():
    times = np.array([1, 250, 499.9, 500])
    check(age_replacement(), times, np.exp(-((times / 1000) ** 2.5)), "reliability")


@pytest.mark.parametrize("rate", [0.05, 1e-9])
@pytest.mark.parametrize("law", ["deterministic(5)", "weibull(0.7, 4)"])
def test_reliability_integrates_to_the_mtsf_and_availability_settles(law, rate):
    model = standby(parameters={"lambda": rate}, clocks={"g": law})
    values = regenerate.evaluate(model)
    edges = np.array(
        [0, 5, 10, *np.geomspace(max(20, values["mtsf"] / 50), 25 * values["mtsf"], 8)]
    )
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    times, weights = (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
    result = regenerate.transient(model, times)
    assert weights @ result.reliability == pytest.approx(values["mtsf"], rel=1e-7)
    assert result.availability[-1] == pytest.approx(values["availability"], abs=1e-8)
    second = 2 * (weights * times) @ result.reliability
    assert regenerate.variance(model) == pytest.approx(second - values["mtsf"] ** 2, rel=1e-6)


@pytest.mark.parametrize("seed", range(800, 810))
def test_random_tables_against_their_chains_of_stages(seed):
    table = random_table(seed, 2)
    model = table.model({"g": "gamma(k, rg)", "h": "weibull(1, 1/rh)"})
    model["parameters"]["k"] = 2
    table.stages["h"] = 1
    times = [0, 0.1, 2, 30]
    exact = regenerate.transient(table.model(), times)
    check(model, times, exact.availability)
    check(model, times, exact.reliability, "reliability")

    states = range(len(table.statuses))
    working = [i for i in states if table.statuses[i] != "failed"]
    shares = table.discounted_times(fmpq(1, 3), states).items()
    expected = {
        "reliability": float(sum(table.discounted_times(fmpq(1, 3), working).values())),
        "availability": float(
            sum(x for (i, _), x in shares if table.statuses[i] in ("up", "degraded"))
        ),
    }
    s = fmpq(1, 10**40)
    first, second = (sum(table.discounted_times(k * s, working).values()) for k in (1, 2))
    spread = float(2 * (first - second) / s - first**2) if first < 10**30 else math.inf
    for each in (model, table.model()):
        assert regenerate.laplace(each, 1 / 3) == pytest.approx(expected, rel=1e-11)
        assert regenerate.variance(each) == pytest.approx(spread, rel=1e-10)


def test_a_large_chain_is_inverted_to_the_same_values(monkeypatch):
    model, times = single_unit("erlang(60, 1)", "erlang(40, 4)"), [30, 65, 400, 3000]
    exact = regenerate.transient(model, times)
    monkeypatch.setattr(transients, "MOST_DENSE", 0)
    check(model, times, exact.availability)


def test_transforms_at_a_complex_point():
    s = 0.01 + 2j
    found = regenerate.laplace(single_unit("exponential(0.2)", "deterministic(5)"), s)
    expected = {"reliability": 1 / (s + 0.2), "availability": 1 / (s + 0.2 - 0.2 * np.exp(-5 * s))}
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("life", "expected"),
    [
        ("deterministic(3)", 0),
        ("uniform(1, 4)", 0.75),
        ("weibull(0.5, 1)", 20),
        ("lognormal(0, 3)", math.expm1(9) * math.exp(9)),
    ],
)
def test_the_variance_of_one_life(life, expected):
    found = regenerate.variance(single_unit(life, "exponential(1)"))
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("s", [0, -1, 1j, "1", math.nan])
def test_a_transform_needs_a_positive_real_part(s):
    with pytest.raises(regenerate.RegenerateError, match="s must have a real part"):
        regenerate.laplace(standby(), s)
