"""Periods with overlapping clocks, against closed forms, exact chains and mpmath."""

import math
from itertools import permutations

import numpy as np
import pytest

from regenerate.model.families import Deterministic, Gamma, Lognormal, Uniform, Weibull
from regenerate.numeric.overlaps import MOST_ALIKE, overlap_bounds, overlap_means
from regenerate.numeric.quadrature import FLOOR, period_bounds
from tests.support.overlaps import erlang_means, random_law, random_period
from tests.support.precise import SURVIVALS, quad


def assert_close(bounds, expected, tolerance=1e-12):
    expected = np.array(expected, dtype=float)
    for bound in (0, 1):
        np.testing.assert_allclose(bounds[..., bound], expected, rtol=tolerance, atol=0)


def standby(life, repair, leaks=(0, 0, 0)):
    """Place 0 runs both clocks, place 1 only the life, and place 2 only the repair."""
    endings = {(2, 0, 1): 1, (1, 0, 2): 1}
    return overlap_means({}, list(leaks), [(1, 2), (1,), (2,)], endings, life, repair)


def in_turn(*laws):
    """Place k is reached if the first k clocks are the first to end, and in that order."""
    count = len(laws)
    running = [tuple(range(k + 1, count + 1)) for k in range(count)]
    endings = {(k, k - 1, k): 1 for k in range(1, count)}
    return overlap_means({}, [0] * count, running, endings, *laws)


def check_erlangs(seed, clocks, size):
    random = np.random.default_rng(seed)
    links, leaks, running, endings = random_period(random, clocks, size, random.choice([1, 6]))
    stages = random.integers(1, 4, clocks)
    rates = 10 ** random.uniform(-random.choice([1, 9]), 0, clocks)
    laws = [(Gamma, np.array([1.0 * k]), np.array([r])) for k, r in zip(stages, rates, strict=True)]
    found = overlap_bounds(links[None], leaks[None], laws, running, endings[None])
    assert_close(found[0, :, 0], erlang_means(links, leaks, running, endings, stages, rates))


@pytest.mark.parametrize("seed", range(18))
def test_erlang_laws_match_the_exact_chain(seed):
    check_erlangs(seed, 2 + seed % 3, 7)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 112))
def test_erlang_laws_match_the_exact_chain_on_many_places(seed):
    check_erlangs(seed, 2 + seed % 3, 16)


@pytest.mark.parametrize("shape", [0.3, 1, 2.5, 20])
@pytest.mark.parametrize("ratio", [0.5, 1e3, 1e9])
def test_a_standby_with_weibull_laws_of_one_shape(shape, ratio):
    found = standby((Weibull, shape, ratio), (Weibull, shape, 1))
    k, hazard = 1 / quad.mpf(shape), quad.mpf(ratio) ** -shape
    both = quad.gamma(1 + k) * (1 + hazard) ** -k
    life = quad.gamma(1 + k) * ratio - both
    repair = -quad.gamma(1 + k) * quad.expm1(-k * quad.log1p(hazard))
    early, late = hazard / (1 + hazard), 1 / (1 + hazard)
    assert_close(found, [[both, life, repair], [early, late, 0], [late, 0, early]])


@pytest.mark.parametrize("shape", [0.3, 3])
def test_four_weibull_clocks_end_in_the_least_likely_order(shape):
    scales = np.array([1e9, 1e6, 1e3, 1])
    hazards = scales**-shape
    chance = math.prod(hazards[k] / hazards[k:].sum() for k in range(4))
    assert_close(in_turn(*((Weibull, shape, scale) for scale in scales))[4, 3], chance)


@pytest.mark.parametrize("rate", [1e-40, 1, 1e6, 1e12])
def test_fixed_times_with_a_leak_between_them(rate):
    found = standby((Deterministic, 5), (Deterministic, 2), (0, rate, 0))
    assert_close(found[0], [2, -math.expm1(-3 * rate) / rate, 0])
    assert_close(found[2], [1, 0, 0])
    assert list(found[1, 1]) == pytest.approx([0, FLOOR] if rate > 1 else [math.exp(-3 * rate)] * 2)


@pytest.mark.parametrize("fixed", [5, 7])
@pytest.mark.parametrize("rate", [1e3, 1e6, 1e12])
def test_a_uniform_clock_ends_just_after_a_fixed_time(fixed, rate):
    found = standby((Uniform, 5, 9), (Deterministic, fixed), (0, rate, 0))
    assert_close(found[:2, 1], [(9 - fixed - 1 / rate) / 4 / rate, 1 / 4 / rate])


@pytest.mark.parametrize("rate", [1e3, 1e6, 1e12])
def test_a_uniform_clock_is_dropped_just_before_its_last_moment(rate):
    links, running = {(0, 1): 1e-40}, [(1, 2), (2,)]
    found = overlap_means(links, [0, rate], running, {}, (Uniform, 5, 9), (Deterministic, 9))
    assert_close(found[2], [0, 1e-40 / 4 / rate**2])


def test_a_fixed_time_of_zero_ends_at_once():
    found = standby((Weibull, 0.5, 3), (Deterministic, 0))
    assert_close(found, [[0, 6, 0], [0, 1, 0], [1, 0, 0]])


def test_orders_that_the_supports_rule_out_are_exactly_zero():
    assert_close(standby((Uniform, 5, 9), (Deterministic, 4)), [[4, 3, 0], [0, 1, 0], [1, 0, 0]])
    laws = {"u": (Uniform, 5, 9), "w": (Weibull, 1, 1), "d": (Deterministic, 5)}
    chances = {"wdu": -math.expm1(-5), "dwu": math.exp(-5) * (3 + math.exp(-4)) / 4}
    chances["duw"] = (math.exp(-5) - math.exp(-9)) / 4
    for order in permutations(laws):
        found = in_turn(*(laws[name] for name in order))
        assert_close(found[3, 2], chances.get("".join(order), 0))


def test_a_possible_mean_below_the_floor_has_bounds():
    found = standby((Weibull, 20, 1e20), (Deterministic, 1))
    assert found[1, 0].tolist() == found[2, 2].tolist() == [0, FLOOR]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("life", "repair", "cuts"),
    [
        ((Weibull, 3, 1e6), (Lognormal, 0, 3), range(-15, 42)),
        ((Lognormal, 9, 1), (Gamma, 0.2, 1), [-400, -100, -30, *range(-10, 9), 14, 22]),
        ((Gamma, 2.5, 1e-9), (Weibull, 0.3, 1), [-150, -80, *range(-40, 28, 2)]),
    ],
)
def test_the_times_of_a_standby_match_mpmath(life, repair, cuts):
    def time(wanted):
        def integrand(x):
            t = quad.exp(x)
            f, g = (SURVIVALS[law[0].title.lower()](t, *law[1:]) for law in (life, repair))
            return t * wanted(f, g)

        return quad.quad(integrand, list(cuts), method="gauss-legendre", maxdegree=4)

    assert_close(standby(life, repair)[0, 2], time(lambda f, g: (1 - f) * g))


@pytest.mark.parametrize("seed", range(10))
def test_an_exponential_clock_acts_as_a_rate(seed):
    random = np.random.default_rng(seed)
    law, rate = random_law(random, 1.0), 10 ** random.uniform(-6, 6)
    links = 10 ** random.uniform(-6, 6, (1, 4, 4)) * (1 - np.eye(4))
    links[0, 2:, :2] = 0
    leaks, endings = 10 ** random.uniform(-6, 0, (1, 4)), np.zeros((1, 2, 4, 4))
    endings[0, 1, [0, 1], [2, 3]] = 1
    running = np.array([[1, 1], [1, 1], [1, 0], [1, 0]], dtype=bool)
    found = overlap_bounds(
        links, leaks, [law, (Weibull, np.ones(1), np.array([1 / rate]))], running, endings
    )
    expected = period_bounds(links + rate * endings[:, 1], leaks, [law], [0])
    np.testing.assert_allclose(found[:, :2], expected, rtol=1e-12)


@pytest.mark.parametrize("seed", [103, 163, 217, 360])
def test_the_unit_of_time_does_not_matter_with_means_near_the_floor(seed):
    random = np.random.default_rng(seed)
    clocks, size = random.integers(2, 5), random.integers(3, 10)
    links, leaks, running, endings = random_period(random, clocks, size, random.choice([1, 6]))
    spread, _ = random.choice([0.5, 9]), random.random()
    laws = [random_law(random, 10 ** random.uniform(0, spread)) for _ in range(clocks)]
    if seed == 217:
        laws[0] = Deterministic, np.zeros(1)
    tripled = {
        Weibull: lambda shape, scale: (shape, 3 * scale),
        Lognormal: lambda mu, sigma: (mu + math.log(3), sigma),
        Gamma: lambda shape, rate: (shape, rate / 3),
        Deterministic: lambda d: (3 * d,),
    }
    slower = [(law[0], *tripled[law[0]](*law[1:])) for law in laws]
    found = overlap_bounds(links[None], leaks[None], laws, running, endings[None])
    expected = overlap_bounds(links[None] / 3, leaks[None] / 3, slower, running, endings[None])
    expected[:, 0] /= 3
    np.testing.assert_allclose(found[..., 0], expected[..., 0], rtol=1e-12)


def test_results_are_smooth_in_the_arguments():
    x = np.cos(np.pi * (np.arange(40) + 0.5) / 40)
    found = standby((Weibull, 2.5, 1e3 * (1 + x[:, None] / 4)), (Lognormal, 0, 0.7), (0, 0, 3))
    values = found[[0, 0, 0, 1, 1, 2, 2], [0, 1, 2, 0, 1, 0, 2], :, 0].T
    fit = np.polynomial.chebyshev.chebval(x, np.polynomial.chebyshev.chebfit(x, values, 22))
    np.testing.assert_allclose(fit.T, values, rtol=1e-13)


def test_arguments_broadcast():
    lives, repairs = np.array([[[2.0]], [[3.0]]]), np.array([[0.5], [1.0], [1.5]])
    found = standby((Deterministic, lives), (Deterministic, repairs))
    assert found.shape == (3, 3, 2, 3, 2)
    assert_close(found[0, 1], (lives - repairs)[..., 0])
    assert standby((Weibull, 2, np.ones((0, 1))), (Deterministic, 1)).shape == (3, 3, 0, 2)


@pytest.mark.parametrize("law", [(Lognormal, 0, 30), (Gamma, 0.001, 1), (Weibull, 2, math.nan)])
def test_an_extreme_law_is_refused(law):
    with pytest.raises(FloatingPointError, match="too extreme"):
        standby(law, (Weibull, 2, 1))


def test_too_many_places_are_refused():
    size = MOST_ALIKE + 1
    with pytest.raises(FloatingPointError, match="more than"):
        overlap_means({}, [1] * size, [(1, 2)] * size, {}, (Weibull, 2, 1), (Weibull, 2, 1))
