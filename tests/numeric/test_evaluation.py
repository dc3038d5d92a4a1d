"""Numbers for models too large for formulas."""

import math
from fractions import Fraction

import pytest

import regenerate
from tests.support.examples import standby
from tests.support.precise import quad


def queue(n):
    """M/M/1/n at a load of 9/10."""
    rows = {f"S{i}": {} for i in range(n + 1)}
    for i in range(n):
        rows[f"S{i}"][f"S{i + 1}"] = 0.9
        rows[f"S{i + 1}"][f"S{i}"] = 1
    return {
        "states": dict.fromkeys(rows, "up") | {f"S{n}": "failed"},
        "transitions": rows,
        "measures": {"full": {"formula": "1 - availability"}},
    }


def test_a_long_queue_has_the_textbook_values():
    n, load = 1500, Fraction(9, 10)
    model = regenerate.load(queue(n))
    values = regenerate.evaluate(model)
    full = (1 - load) * load**n / (1 - load ** (n + 1))
    passage = sum((load ** -(k + 1) - 1) / (1 - load) for k in range(n))
    assert values["full"] == pytest.approx(float(full), rel=1e-14, abs=0)
    assert values["mtsf"] == pytest.approx(float(passage), rel=1e-14)


@pytest.mark.parametrize(
    ("law", "mean", "square"),
    [
        ("deterministic(1)", 1, 1),
        ("uniform(0, 2)", 1, 4 / 3),
        ("weibull(2, 1)", math.gamma(1.5), 1),
    ],
)
def test_a_queue_with_any_service_time_has_the_pollaczek_khinchine_mean(law, mean, square):
    n, rate = 45, 0.4
    rows = {f"S{i}": {f"S{i - 1}": "g(t)", f"S{i + 1}": rate} for i in range(1, n)}
    model = {
        "clocks": {"g": law},
        "states": {f"S{i}": "up" for i in range(n + 1)},
        "transitions": rows | {"S0": {"S1": rate}, f"S{n}": {f"S{n - 1}": "g(t)"}},
        "measures": {f"P{i}": {"time_in": [f"S{i}"]} for i in range(n + 1)},
    }
    values, load = regenerate.evaluate(model), rate * mean
    expected = load + rate**2 * square / (2 * (1 - load))
    assert sum(i * values[f"P{i}"] for i in range(n + 1)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("rate", ["1e-10", "0.3", "1e4"])
@pytest.mark.parametrize(
    ("law", "time"),
    [
        ("weibull(0.1, 2)", lambda x: (2 * quad.exp(10 * x), quad.exp(x - quad.exp(x)))),
        ("weibull(40, 2)", lambda x: (2 * quad.exp(x / 40), quad.exp(x - quad.exp(x)))),
        ("lognormal(1, 4)", lambda x: (quad.exp(1 + 4 * x), quad.npdf(x))),
    ],
)
def test_heavy_tails_and_narrow_laws(law, time, rate):
    """The cold standby's textbook formulas, with the transform by a fine trapezoid rule."""
    lam, grid = quad.mpf(rate), [time(quad.mpf(k) / 64) for k in range(-64 * 70, 64 * 14)]
    late = quad.fsum(-quad.expm1(-lam * t) * weight for t, weight in grid) / 64
    mean = quad.fsum(t * weight for t, weight in grid) / 64
    values = regenerate.evaluate(standby(parameters={"lambda": rate}, clocks={"g": law}))
    expected = {"mtsf": (1 + late) / (lam * late), "availability": 1 / (1 - late + lam * mean)}
    assert values == pytest.approx({n: float(x) for n, x in expected.items()}, rel=1e-12, abs=0)


def test_a_formula_whose_terms_cancel_is_flagged():
    measures = {
        "falls": {"count": ["up -> failed"]},
        "rises": {"count": ["failed -> up"]},
        "gap": {"formula": "falls - rises"},
        "rest": {"formula": "1 - availability"},
    }
    model = standby(parameters={"lambda": 1e-12}, clocks={"g": "uniform(0, 2)"}, measures=measures)
    with pytest.warns(RuntimeWarning, match="nearly cancel") as caught:
        values = regenerate.evaluate(model)
    assert [str(warning.message)[:4] for warning in caught] == ["gap:"]
    assert values["rest"] == pytest.approx(1e-24 * 2 / 3, rel=1e-9, abs=0)
