"""Seeded random tables under any laws: every route to a number, against independent ones."""

import random
from fractions import Fraction

import numpy as np
import pytest

import regenerate
from tests.support.examples import age_replacement, derived, module_of, periodic_test, standby
from tests.support.formulas import precise_value
from tests.support.precise import general_values, precise_answers
from tests.support.tables import LAWS, random_table

MIXED, STIFF = range(500, 518), range(700, 710)


def solved(derivation, model):
    """By the numeric solver, and by the module. The values of `derive` are no further route, since
    it asks that solver too unless every law has stages. They only have to be the same."""
    values = regenerate.evaluate(model)
    given = {name: result.value for name, result in derivation.measures.items()}
    return values, given, module_of(derivation).evaluate()


def particular_values(derivation):
    """Only of the measures that have a formula in the parameters."""
    steps = {name: r.coincident or r.particular for name, r in derivation.measures.items()}
    return {n: precise_value(s, derivation.model.values) for n, s in steps.items() if s}


def assert_every_route_gives(expected, derivation, model, rel):
    for found in solved(derivation, model):
        assert found == pytest.approx(expected, rel=rel, abs=0)
    forms = particular_values(derivation)
    assert forms == pytest.approx({name: expected[name] for name in forms}, rel=rel, abs=0)
    return set(forms)


def reached(start, cells):
    states = [start]
    for i in states:
        states += {cell.target for cell in cells if cell.source == i} - set(states)
    return set(states)


def promised_forms(table, laws):
    """The measures for which the manual's table of laws promises a formula in the parameters."""

    def have_formulas(states):
        kept = [c for c in table.cells if table.keeps_age(c) and {c.source, c.target} <= states]
        for i in states:
            kinds = [laws[clock].partition("(")[0] for clock in table.running(i)]
            unstaged = [kind for kind in kinds if "exponential" not in kind and kind != "erlang"]
            cycle = [j for j in reached(i, kept) if i in reached(j, kept)]
            if {"weibull", "lognormal"} & {*kinds} or unstaged[1:] or (unstaged and cycle[2:]):
                return False
        return True

    failed = {i for i, status in enumerate(table.statuses) if status == "failed"}
    working = reached(0, [cell for cell in table.cells if cell.source not in failed]) - failed
    is_finite = all(reached(i, table.cells) & failed for i in working)
    long_run = {"availability", *table.model()["measures"]}
    return (long_run if have_formulas(reached(0, table.cells)) else set()) | (
        {"mtsf"} if is_finite and have_formulas(working) else set()
    )


def mixed(seed):
    laws = {"g": LAWS[seed % len(LAWS)], "h": random.Random(seed).choice(LAWS[1:])}
    return random_table(seed, 1), laws


def stiff(seed):
    table = random_table(seed, 3, a=10**5, b=Fraction(1, 1000))
    table.values["k"], table.stages["h"] = Fraction(3), 1
    return table, {"g": "gamma(k, rg)", "h": "weibull(1, 1/rh)"}


@pytest.mark.parametrize(("case", "seeds", "least"), [(mixed, MIXED, 46), (stiff, STIFF, 24)])
def test_many_of_the_random_tables_must_have_a_formula(case, seeds, least):
    assert sum(len(promised_forms(*case(seed))) for seed in seeds) >= least


@pytest.mark.parametrize("seed", MIXED)
def test_mixed_laws_agree_with_the_general_form_and_the_simulation(seed):
    table, laws = mixed(seed)
    model = table.model(laws)
    derivation = regenerate.derive(model)
    values = general_values(derivation, model, table)
    compared = assert_every_route_gives(values, derivation, model, rel=1e-11)
    assert compared >= promised_forms(table, laws)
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


@pytest.mark.parametrize("seed", STIFF)
def test_quadrature_gives_what_stages_do_however_stiff_the_rates(seed):
    table, laws = stiff(seed)
    model, exact = table.model(laws), table.answers()
    derivation = regenerate.derive(model)
    assert general_values(derivation, model, table) == pytest.approx(exact, rel=1e-11, abs=0)
    compared = assert_every_route_gives(exact, derivation, model, rel=1e-11)
    assert compared >= promised_forms(table, laws)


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
    derivation = regenerate.derive(model)
    routes = solved(derivation, model)
    if mtsf < np.inf:
        routes += (general_values(derivation, model),)
    else:  # The closed forms assume that every move is possible.
        assert "cannot happen" in derivation.measures["mtsf"].note
    if mtsf < np.inf and "f" not in model["clocks"]:  # A life `f` races the age limit: no formula.
        routes += (particular_values(derivation),)
    for found in routes:
        assert [found["mtsf"], found["availability"]] == pytest.approx(
            [mtsf, availability], rel=1e-12
        )
    estimates = regenerate.simulate(model, events=50_000)
    assert estimates["mtsf"].covers(mtsf)
    assert estimates["availability"].covers(availability)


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
