"""The Rayleigh, Lindley, inverse Gaussian and hypoexponential laws, by every route."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import regenerate
from regenerate.model.families import Hypoexponential, InverseGaussian
from tests.support.claims import judge_all
from tests.support.examples import module_of, standby
from tests.support.tex import tex_of
from tests.test_any_law import assert_every_route_gives

mp = mpmath.mp.clone()
mp.dps = 700
SCORES = np.array([-36, -20, -5, -0.3, 0, 0.4, 3, 8, 20, 36])

# Each law has the parameter a = 2, and comes with its density.
LAWS = {
    "rayleigh(a)": lambda t, a=2: stats.rayleigh.pdf(t, scale=a),
    "lindley(a)": lambda t, a=2: a**2 / (1 + a) * (1 + t) * np.exp(-a * t),
    "inverse_gaussian(a, 3)": lambda t, a=2: stats.invgauss.pdf(t, a / 3, scale=3),
    "hypoexponential(a, 1/2, a)": lambda t, a=2: (
        a**2 / 2 / (a - 0.5) ** 2 * (np.exp(-t / 2) - (1 + (a - 0.5) * t) * np.exp(-a * t))
    ),
}


def inverse_gaussian_tails(t, mean, shape):
    root = mp.sqrt(shape / t)
    mirrored = mp.exp(2 * shape / mean) * mp.ncdf(-root * (t / mean + 1))
    return mp.ncdf(root * (t / mean - 1)) + mirrored, mp.ncdf(root * (1 - t / mean)) - mirrored


def hypoexponential_tails(t, *rates):
    apart = [rate + k * mp.mpf("1e-40") for k, rate in enumerate(rates)]
    running = mp.fsum(
        mp.exp(-r * t) * mp.fprod(q / (q - r) for q in apart if q != r) for r in apart
    )
    return 1 - running, running


@pytest.mark.parametrize(
    ("family", "exact", "arguments"),
    [
        *((InverseGaussian, inverse_gaussian_tails, (3.6, x)) for x in (1e-9, 0.02, 1.66, 500)),
        *(
            (Hypoexponential, hypoexponential_tails, rates)
            for rates in [(1, 2), (1, 1 + 1e-12), (1e-5, 1e7, 3), (2,) * 8, (5, 0.1, 0.1, 900, 1)]
        ),
    ],
)
def test_both_tails_keep_their_relative_precision(family, exact, arguments):
    times = family.quantile(SCORES, *arguments)
    expected = np.array([exact(*map(mp.mpf, (t, *arguments))) for t in times], dtype=float).T
    assert expected == pytest.approx(stats.norm.cdf([SCORES, -SCORES]), rel=2e-12, abs=0)
    assert np.array(family.tails(times, *arguments)) == pytest.approx(expected, rel=2e-12, abs=0)
    ends = family.quantile(np.array([-np.inf, np.inf]), *arguments)
    assert ends.tolist() == [0, np.inf]
    assert np.array(family.tails(ends, *arguments)) == pytest.approx(1.0 - np.eye(2), abs=1e-14)


def mean_of(density, f, until=np.inf):
    return integrate.quad(lambda t: density(t) * f(t), 0, until, epsabs=0, epsrel=1e-13)[0]


def cold_standby(density, rate=0.3):
    star, mean = mean_of(density, lambda t: np.exp(-rate * t)), mean_of(density, lambda t: t)
    return {"mtsf": (2 - star) / (rate * (1 - star)), "availability": 1 / (star + rate * mean)}


def standby_under(law):
    return standby(parameters={"lambda": 0.3, "a": 2}, clocks={"g": law})


@pytest.mark.parametrize("law", LAWS)
def test_a_cold_standby(law):
    model, expected = standby_under(law), cold_standby(LAWS[law])
    derivation = regenerate.derive(model)
    forms = assert_every_route_gives(expected, derivation, model, rel=1e-11)
    assert forms == (set() if "rayleigh" in law else set(expected))
    assert regenerate.simulate(model, events=20_000)["mtsf"].covers(expected["mtsf"])
    assert derivation.model.law("g").family.title in tex_of(derivation, fragment=True)
    up, down = (cold_standby(lambda t, a=a: LAWS[law](t, a))["mtsf"] for a in (2.0001, 1.9999))
    slope = regenerate.sensitivity(model, "mtsf", "a")["mtsf"]["a"].derivative
    assert slope == pytest.approx((up - down) / 0.0002, rel=1e-6)
    true = r"MTSF = \frac{2 - g^*(\lambda)}{\lambda (1 - g^*(\lambda))}"
    claims = [
        {"says": true, "case": "particular"},
        *({"of": "MTSF", "value": f"{expected['mtsf'] * x:.6f}"} for x in (1, 1.01)),
    ]
    verdicts = judge_all(model, claims, exact=True)
    assert [v.verdict for v in verdicts] == ["holds", "holds", "wrong"]


def race(law, rival, **parameters):
    return {
        "parameters": {"a": 2, **parameters},
        "clocks": {"g": law, "h": rival},
        "states": {"S0": "up", "S1": "failed", "S2": "up"},
        "transitions": {"S0": {"S1": "g(t)", "S2": "h(t)"}, "S1": {"S0": 1}, "S2": {"S0": 1}},
        "measures": {"wins": {"reach": ["S1"], "before": ["S2"]}},
    }


@pytest.mark.parametrize("law", LAWS)
def test_a_race_against_a_law_without_stages(law):
    def wins(a):
        return mean_of(lambda t: LAWS[law](t, a), lambda t: np.exp(-((t / 2) ** 1.5)))

    model = race(law, "weibull(1.5, 2)")
    assert regenerate.evaluate(model)["wins"] == pytest.approx(wins(2), rel=1e-11)
    found = module_of(regenerate.derive(model)).wins(a=np.array([2, 5]))
    assert found == pytest.approx([wins(2), wins(5)], rel=1e-11)
    slope = regenerate.sensitivity(model, "wins", "a")["wins"]["a"].derivative
    assert slope == pytest.approx((wins(2.0001) - wins(1.9999)) / 0.0002, rel=1e-6)
    first = mean_of(LAWS[law], lambda t: 1, until=1.5)
    reliability = regenerate.transient(race(law, "uniform(2, 3)"), 1.5).reliability
    assert reliability == pytest.approx([1 - first], abs=1e-8)


@pytest.mark.parametrize("b", ["2", "2.000000000001", "3"])
def test_stages_that_may_coincide_race_an_elementary_law_in_closed_form(b):
    model = race("hypoexponential(a, b, a)", "inverse_gaussian(1, 3)", b=b)
    rates = [mp.mpf(2), mp.mpf(b), mp.mpf(2)]
    rates = [rate + k * mp.mpf("1e-40") for k, rate in enumerate(rates)]
    loses = mp.fsum(
        mp.exp(3 * (1 - mp.sqrt(1 + 2 * r / 3))) * mp.fprod(q / (q - r) for q in rates if q != r)
        for r in rates
    )
    expected = regenerate.evaluate(model) | {"wins": float(1 - loses)}
    assert "wins" in assert_every_route_gives(expected, regenerate.derive(model), model, rel=1e-11)


def test_units_of_time():
    def mtsf(law):
        return regenerate.evaluate(standby(time_unit="hour", clocks={"g": law}))["mtsf"]

    assert mtsf("rayleigh(1 day)") == mtsf("rayleigh(24)")
    assert mtsf("inverse_gaussian(1 day, 30 min)") == mtsf("inverse_gaussian(24, 0.5)")
    assert mtsf("hypoexponential(12/day, 6/day, 1/min)") == mtsf("hypoexponential(0.5, 0.25, 60)")
    with pytest.raises(regenerate.ModelError, match="changes its form with the unit of time"):
        mtsf("lindley(2/day)")


@pytest.mark.parametrize("rates", ["1", "1, 2, 3, 4, 5, 6, 7, 8, 9"])
def test_the_number_of_rates_is_limited(rates):
    with pytest.raises(regenerate.ModelError, match="with 2 to 8 arguments"):
        regenerate.load(standby_under(f"hypoexponential({rates})"))
