"""Models far larger than the papers', against exact linear solves."""

import json
import random
from itertools import permutations

import pytest
import sympy as sp
from flint import fmpq

import regenerate
from regenerate.algebra.expressions import size
from regenerate.symbolic.particular import presentation
from regenerate.symbolic.size_limits import MOST_STATES
from tests.support.examples import module_of, saved, standby
from tests.support.rationals import general_value, particular_value, printed_value, printed_values
from tests.support.systems import (
    cold_standby,
    in_numbers,
    lattice,
    machines,
    priority,
    queue,
    series,
    series_measures,
    staged_standby,
)

MEASURES = ("mtsf", "availability")
SYSTEMS = [series(8, 10), series(10, 40), machines(200), queue(4), priority(6), lattice(6)]


@pytest.mark.parametrize("system", SYSTEMS, ids=lambda system: system.name)
def test_both_forms_are_exact_and_the_module_runs(system):
    derivation, point = regenerate.derive(system.model()), system.point(seed=1)
    given = {name + "_" * (name == "lambda"): float(x) for name, x in point.items()}
    found = module_of(derivation).evaluate(**given)
    for name in MEASURES:
        result, exact = derivation.measures[name], system.exact(name, point)
        assert particular_value(result, point) == exact
        assert general_value(result, derivation, point) == exact
        assert found[name] == pytest.approx(float(exact), rel=1e-12, abs=0)
        assert sum(size(value) for _, value in result.particular) < len(system.rows) ** 2


def test_a_standby_of_thirty_under_an_arbitrary_law():
    arbitrary = regenerate.derive(cold_standby(30))
    erlang, system = regenerate.derive(cold_standby(30, "erlang(2, mu)", mu=1)), staged_standby(30)
    for name in MEASURES:
        found = general_value(arbitrary.measures[name], erlang, system.point())
        assert found == system.exact(name, system.point())


def test_quantities_too_many_to_tidy_are_exact_all_the_same(monkeypatch):
    monkeypatch.setattr(presentation, "MOST_TIDIED", 0)
    system = staged_standby(6)
    derivation = regenerate.derive(cold_standby(6, "erlang(2, mu)", mu=1))
    for name, result in derivation.measures.items():
        assert particular_value(result, system.point()) == system.exact(name, system.point())


def test_a_high_derivative_is_printed_with_its_order(run, tmp_path):
    out = run("derive", saved(cold_standby(7), tmp_path), "--json")[1]
    assert "lambda^4*g_star^(4)(lambda)/24" in json.loads(out)["symbols"].values()


@pytest.mark.parametrize("system", [machines(200), queue(3)], ids=lambda system: system.name)
def test_a_table_of_plain_numbers_has_no_endless_digits(system, run, tmp_path):
    rng = random.Random(0)
    point = {name: fmpq(rng.randint(1001, 9999), 10**5) for name in system.parameters}
    model = in_numbers(system, point)
    document = json.loads(run("derive", saved(model, tmp_path), "--json")[1])
    module = module_of(regenerate.derive(model))
    for name in MEASURES:
        steps, exact = document["measures"][name]["particular"], system.exact(name, point)
        assert max(len(word) for _, text in steps for word in text.replace("*", " ").split()) < 130
        assert printed_value(steps, {}) == exact
        if float(exact) < 1e300:
            assert getattr(module, name)() == pytest.approx(float(exact), rel=1e-12, abs=0)


@pytest.mark.parametrize(("system", "apart"), [(queue(2), True), (series(3, 150), False)])
def test_the_states_probabilities_share_their_steps_in_json(system, apart, run, tmp_path):
    document = json.loads(run("derive", saved(system.model(), tmp_path), "--json")[1])
    states, steps = document["state_probabilities"], document["state_probability_steps"]
    point = system.point()
    values = printed_values(steps, point)
    assert sum(values[state["symbol"]] for state in states.values()) == 1
    up = sum(values[states[f"S{i}"]["symbol"]] for i in system.working)
    assert up == system.exact("availability", point)
    last = states[f"S{system.states[-1]}"]
    assert last["value"] == pytest.approx(float(values[last["symbol"]]), rel=1e-14, abs=0)
    if apart:
        assert printed_value(last["particular"], point) == values[last["symbol"]]
    else:
        assert last["particular"] is None


def test_the_order_of_asking_does_not_change_a_formula():
    asks = [
        lambda d: [(r.N, r.D, r.steps) for r in d.measures.values()],
        lambda d: [r.particular for r in d.state_probabilities.values()],
        lambda d: d._whole.particular.steps(next(reversed(d._whole.kernel.quantities))),
    ]
    answers = []
    for order in permutations(range(3)):
        derivation = regenerate.derive(priority(3).model())
        answers.append({k: asks[k](derivation) for k in order})
    assert all(answer == answers[0] for answer in answers)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (lambda: machines(MOST_STATES).model(), "5,001 states, and the limit is 5,000"),
        (lambda: queue(6).model(), "more than 200,000 terms"),
        (lambda: cold_standby(300), "more than 25,000 states in all"),
    ],
    ids=["states", "terms", "clocks"],
)
def test_past_a_limit_derive_points_to_evaluate(model, reason):
    with pytest.raises(regenerate.RegenerateError, match=f"{reason}; `regenerate evaluate` gives"):
        regenerate.derive(model())


def test_the_two_exact_methods_agree():
    system = series(3, 5)
    found = series_measures(3, 5, system.point())
    assert all(found[name] == system.exact(name, system.point()) for name in MEASURES)


def test_evaluate_keeps_its_digits_on_ten_thousand_stiff_states():
    system = series(9, 1000)
    point = system.point(failures=fmpq(1, 10**12))
    model = system.model(point) | {"measures": {"unavailability": {"time_in": ["failed"]}}}
    exact = {name: float(value) for name, value in series_measures(9, 1000, point).items()}
    assert regenerate.evaluate(model) == pytest.approx(exact, rel=1e-14, abs=0)


def test_a_share_too_small_for_any_float_still_has_its_digits():
    """The mean down time is the one repair, however rarely the system is down."""
    model = machines(100).model({"lambda": 1e-7, "mu": 4}) | {
        "measures": {
            "failures": {"count": ["up -> failed"]},
            "U": {"formula": "1 - availability"},
            "down": {"formula": "U/failures"},
        }
    }
    assert regenerate.evaluate(model)["down"] == pytest.approx(1 / 4, rel=1e-15)
    measures = regenerate.derive(model).measures
    assert measures["down"].value == pytest.approx(1 / 4, rel=1e-15)
    assert "outside the range of a float" in measures["U"].note


def test_totals_with_a_common_number_are_in_lowest_terms():
    rows = {"S0": {"S1": "a"}, "S1": {"S0": "2*b", "S2": "6*a"}, "S2": {"S1": "b"}}
    derivation = regenerate.derive(
        standby(parameters={"a": 1, "b": 2}, clocks={}, transitions=rows)
    )
    assert str(derivation.symbols[sp.Symbol("p_12")]) == "3*a/(3*a + b)"


def test_notes_and_displays_stay_short():
    model = machines(60).model() | {"measures": {"never": {"time_to": ["S99"]}}}
    model["states"]["S99"] = "failed"
    model["transitions"]["S0"]["S99"], model["transitions"]["S1"] = "mu", {"S2": "lambda"}
    note = regenerate.derive(model).measures["never"].note
    assert "`S1` or `S2` or `S3` or `S4` or 56 others" in note
    result = regenerate.derive(queue(4).model()).measures["mtsf"]
    assert f"<{len(result.steps)} steps>" in repr(result)
    assert f"{len(result.steps) - 40} more steps" in result._repr_latex_()


def test_a_missing_particular_case_is_explained():
    result = regenerate.derive(cold_standby(3, "weibull(2, 1)")).measures["mtsf"]
    assert result.particular is None
    assert result.note.startswith("There is no particular case: ")
