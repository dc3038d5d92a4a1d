"""The exact solve and the random tables that the tests of overlapping clocks rely on."""

import math
from fractions import Fraction

import pytest

import regenerate
from tests.support.clock_chain import Chain, exact_answers
from tests.support.clocks import FAMILIES, random_table
from tests.support.rewards import Rewards


def answers(clocks, rows, **more):
    states = dict.fromkeys(rows, "up") | {"F": "failed"}
    return Chain({"clocks": clocks, "states": states, "transitions": rows} | more).answers()


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_the_solve_for_one_clock_at_a_time(seed):
    case = Rewards(seed, 2)
    assert exact_answers(case.model()) == pytest.approx(case.answers(), rel=1e-14, abs=0)


@pytest.mark.parametrize(("rule", "first"), [({}, 1), ({"restart": "always"}, 0)])
def test_a_cold_standby(rule, first):
    """A life of mean 2 beats the repair with chance 1/4. A restart renews it after a repair."""
    rows = {"A": {"B": "f(t)"}, "B": {"A": "g(t)", "F": "f(t)"}, "F": {"B": "g(t)"}}
    found = answers({"f": "erlang(2, 1)", "g": "exponential(1)"}, rows, **rule)
    assert found["mtsf"] == (2 + 2 * 4 if first else (2 + Fraction(3, 4)) * 4)


def test_independent_units_are_down_together_for_the_product_of_their_shares():
    clocks = {
        "f": "erlang(2, 1)",
        "g": "erlang(3, 3)",
        "h": "hyperexponential(0.5, 1, 0.2)",
        "k": "erlang(2, 2)",
    }
    rows = {
        "A": {"B": "f(t)", "C": "h(t)"},
        "B": {"A": "g(t)", "F": "h(t)"},
        "C": {"F": "f(t)", "A": "k(t)"},
        "F": {"C": "g(t)", "B": "k(t)"},
    }
    assert answers(clocks, rows)["availability"] == 1 - Fraction(1, 3) * Fraction(1, 4)


def test_a_held_repair_takes_its_mean_time_in_all():
    rows = {"A": {"B": 0.1}, "B": {"A": "g(t)", "F": 0.1}, "F": {"B": 0.5}}
    found = answers({"g": {"law": "erlang(3, 0.6)", "resume": True}}, rows)
    assert found["availability"] == Fraction(10 + 5, 10 + 5 + 1)


def test_a_draw_is_a_semi_markov_step():
    clocks = {"g": "erlang(2, 1)", "h": "erlang(3, 0.5)"}
    rows = {"A": {"B": 0.1}, "B": {"A": "0.95*g(t)", "F": "0.05*h(t)"}, "F": {"A": 0.2}}
    assert answers(clocks, rows) == {"mtsf": 244, "availability": Fraction(244, 249)}


def test_curves():
    model = {"states": {"A": "up", "F": "failed"}, "transitions": {"A": {"F": 1}, "F": {"A": 3}}}
    assert Chain(model).curves([0.5]) == {
        "reliability": [pytest.approx(math.exp(-0.5))],
        "availability": [pytest.approx(0.75 + 0.25 * math.exp(-2))],
    }


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("family", FAMILIES[:4])
def test_a_family_has_more_than_one_clock_to_a_period(family):
    table = random_table(family, 2)
    assert not regenerate.load(table.model(table.general_laws())).is_simple
