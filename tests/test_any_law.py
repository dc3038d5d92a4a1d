"""Seeded random tables under any laws: every route to a number, against independent ones."""

import random
from fractions import Fraction

import numpy as np
import pytest

import regenerate
from tests.support.examples import age_replacement, derived, module_of, periodic_test, standby
from tests.support.formulas import precise_value
from tests.support.precise import precise_answers
from tests.support.tables import LAWS, random_table


def routes(model):
    derivation = regenerate.derive(model)
    values = {name: result.value for name, result in derivation.measures.items()}
    steps = {name: r.coincident or r.particular for name, r in derivation.measures.items()}
    forms = {n: precise_value(s, derivation.model.values) for n, s in steps.items() if s}
    return values, values | forms, regenerate.evaluate(model), module_of(derivation).evaluate()


@pytest.mark.parametrize("seed", range(500, 518))
def test_mixed_laws_agree_with_the_simulation(seed):
    laws = {"g": LAWS[seed % len(LAWS)], "h": random.Random(seed).choice(LAWS[1:])}
    model = random_table(seed, 1).model(laws)
    values, *others = routes(model)
    for other in others:
        assert other == pytest.approx(values, rel=1e-9, abs=0)
    estimates = regenerate.simulate(model, events=60_000, seed=seed)
    judged = {name: e for name, e in estimates.items() if not e.note}
    assert len(judged) >= 3
    for name, e in judged.items():
        # 1.6 times a 99% interval is over four standard errors, for some hundred comparisons.
        assert e.covers(values[name]) or abs(values[name] - e.mean) < 1.6 * (e.high - e.mean)


@pytest.mark.parametrize("seed", range(600, 618))
def test_modules_keep_their_digits_at_extreme_and_coincident_rates(seed):
    table, rng = random_table(seed, 1), random.Random(seed)
    races = any(table.running(i)[1:] for i in range(len(table.statuses)))
    laws = {"g": LAWS[seed % len(LAWS)], "h": "deterministic(1.5)" if races else rng.choice(LAWS)}
    tiny, small, hair = Fraction(1, 10**10), Fraction(1, 10**6), 1 + Fraction(1, 10**10)
    points = [
        {"a": tiny, "b": tiny, "c": tiny},
        {"a": small, "b": small * hair, "c": 2 * small},
        {"a": tiny, "b": 10 * small, "c": tiny * hair / 2},
    ]
    arrays = {name: [float(point[name]) for point in points] for name in "abc"}
    found = module_of(regenerate.derive(table.model(laws))).evaluate(**arrays)
    for k, point in enumerate(points):
        table = random_table(seed, 1, **point)
        expected = pytest.approx(precise_answers(table, laws), rel=1e-11, abs=0)
        assert {name: values[k] for name, values in found.items()} == expected
        assert regenerate.evaluate(table.model(laws)) == expected


@pytest.mark.parametrize("seed", range(700, 710))
def test_quadrature_gives_what_stages_do_however_stiff_the_rates(seed):
    table = random_table(seed, 3, a=10**5, b=Fraction(1, 1000))
    model = table.model({"g": "gamma(k, rg)", "h": "weibull(1, 1/rh)"})
    model["parameters"]["k"] = 3
    table.stages["h"] = 1
    for found in routes(model):
        assert found == pytest.approx(table.answers(), rel=1e-11, abs=0)


def test_an_unavailability_of_1e_27_inside_an_array():
    lam = np.array([[0.02], [1e-7]])
    found = module_of(derived("warm-spares")).unavailability(
        lambda_=lam, theta=lam * [1, 1 + 1e-10, 3]
    )
    assert found.shape == (2, 3)
    # Both figures are reference rows.
    assert found[0, :2] == pytest.approx(2.1940045203e-06, rel=1e-9)
    assert found[1, 2] == pytest.approx(3.20000896e-27, rel=1e-9, abs=0)
    assert found[1, 1] / found[1, 0] - 1 == pytest.approx(1e-10, rel=1e-3)


def _shut(clocks, **parameters):
    return standby(parameters={"lambda": 1} | parameters, clocks=clocks)


@pytest.mark.parametrize(
    ("model", "mtsf", "availability"),
    [
        (_shut({"g": "deterministic(0)"}), np.inf, 1),
        (_shut({"g": "deterministic(d)"}, d=0), np.inf, 1),
        (age_replacement("uniform(600, 900)"), np.inf, 500 / 502),
        (age_replacement("uniform(100, 500)"), 300, 300 / 320),
        (age_replacement("deterministic(499)"), 499, 499 / 519),
        (age_replacement(T=0), np.inf, 0),
        (periodic_test(tau=0), 500, -np.expm1(-0.2) / 0.2),
    ],
)
def test_a_law_can_make_a_move_impossible(model, mtsf, availability):
    values, _, *others = routes(model) if mtsf < np.inf else _without_forms(model)
    for found in (values, *others):
        assert [found["mtsf"], found["availability"]] == pytest.approx(
            [mtsf, availability], rel=1e-12
        )
    estimates = regenerate.simulate(model, events=50_000)
    assert estimates["mtsf"].covers(mtsf)
    assert estimates["availability"].covers(availability)


def _without_forms(model):
    derivation = regenerate.derive(model)
    assert "cannot happen" in derivation.measures["mtsf"].note
    values = {name: result.value for name, result in derivation.measures.items()}
    return values, None, regenerate.evaluate(model), module_of(derivation).evaluate()


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        (age_replacement("uniform(a, b)", a=1, b=900), {"a": 600}, "T - a must be positive"),
        (age_replacement("uniform(a, b)", a=1, b=900), {"b": 1}, "b must be more than a"),
        (age_replacement("deterministic(d)", d=9), {"d": [9, 500]}, "d must differ from T"),
        (age_replacement("weibull(k, 1)", k=1), {"k": 0}, "k must be positive"),
        (age_replacement("lognormal(0, sigma)", sigma=1), {"sigma": -1}, "sigma must be positive"),
        (age_replacement(), {"T": -1}, "T must not be negative"),
        (_shut({"g": "deterministic(1/eta)"}, eta=1), {"eta": 0}, "eta must differ from 0"),
        (_shut({"g": "lognormal(0, sigma)"}, sigma=1), {"sigma": 25}, "too extreme"),
    ],
)
def test_a_module_refuses_what_it_cannot_compute(model, given, message):
    with pytest.raises(ValueError, match=message):
        module_of(regenerate.derive(model)).evaluate(**given)


def test_a_chance_that_underflows_is_refused_only_where_it_matters():
    model = _shut({"g": "deterministic(800)"})
    model["measures"] = {"idle": {"time_in": ["S0"]}}
    results = regenerate.derive(model).measures
    assert results["availability"].value == pytest.approx(1 / 800, rel=1e-12)
    assert results["idle"].note == "No value: it rests on a probability below 1e-250."
    module = module_of(regenerate.derive(model))
    assert module.availability() == pytest.approx(1 / 800, rel=1e-12)
    with pytest.raises(ValueError, match="probability below"):
        module.idle()


def test_a_cycle_that_takes_no_time_has_no_long_run():
    note = regenerate.derive(periodic_test(T=0, tau=0)).measures["availability"].note
    assert "no time passes" in note
