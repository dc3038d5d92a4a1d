"""The simulation of clocks that overlap, are held or are drawn."""

import math

import pytest

import regenerate
from tests.support.clock_chain import exact_answers
from tests.support.clocks import FAMILIES, random_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PARALLEL = {
    "A": {"B": "f(t)", "C": "h(t)"},
    "B": {"A": "g(t)", "F": "h(t)"},
    "C": {"F": "f(t)", "A": "k(t)"},
    "F": {"C": "g(t)", "B": "k(t)"},
}


def simulated(clocks, rows, events=10_000, time=None, **more):
    states = dict.fromkeys(rows, "up") | {"F": "failed"}
    model = {"clocks": clocks, "states": states, "transitions": rows} | more
    return regenerate.simulate(model, events=events, time=time)


@pytest.mark.parametrize("family", FAMILIES)
def test_random_tables_agree_with_their_exact_chains(family):
    model = random_table(family, 5).model()
    truth, found = exact_answers(model), regenerate.simulate(model, events=10_000)
    judged = {name: e for name, e in found.items() if e.high is not None}
    assert len(judged) >= 10
    for name, e in judged.items():
        # Of so many intervals one may miss, but not by half its reach again.
        assert e.covers(truth[name]) or abs(e.mean - truth[name]) < 1.5 * (e.high - e.mean), name


def test_independent_units_that_age():
    laws = "weibull(2, 3)", "deterministic(1)", "lognormal(1, 0.5)", "deterministic(2)"
    found = simulated(dict(zip("fghk", laws, strict=True)), PARALLEL, 50_000)
    down = 1 / (1 + 3 * math.gamma(1.5)) * 2 / (2 + math.exp(1.125))
    assert found["availability"].covers(1 - down)


@pytest.mark.parametrize(("restart", "tries"), [(False, 1), (True, math.expm1(1))])
def test_a_held_repair_goes_on_unless_a_move_restarts(restart, tries):
    rows = {
        "A": {"B": 1},
        "B": {"A": "g(t)", "F": 1},
        "F": {"B": {"rate": 1, "restart": restart}},
    }
    found = simulated({"g": {"law": "deterministic(1)", "resume": True}}, rows, 20_000)
    assert found["availability"].covers((1 + tries) / (1 + 2 * tries))


def test_a_clock_that_is_always_carried_into_a_draw_leaves_the_other_undrawn():
    rows = {"A": {"B": 1, "A": "g(t)"}, "B": {"A": "0.5*g(t)", "F": "0.5*h(t)"}}
    found = simulated({"g": "weibull(2, 1)", "h": "weibull(2, 2)"}, rows)
    assert (found["mtsf"].low, found["availability"].low) == (math.inf, 1)


@pytest.mark.parametrize("times", [(4, 6, 10), (0.1, 0.2, 0.3), (0.7, 0.1, 0.8)])
def test_fixed_times_that_add_up_to_a_tie_give_no_estimate_from_then_on(times):
    clocks = {c: f"deterministic({d})" for c, d in zip("ghf", times, strict=True)}
    rows = {"A": {"B": "g(t)", "F": "f(t)"}, "B": {"A": "h(t)", "F": "f(t)"}, "F": {"A": 1}}
    found = simulated(clocks, rows, time=[0.99 * times[2], times[2]])
    for name in "mtsf", "availability", f"R({times[2]})", f"A({times[2]})":
        assert found[name].mean is None
        assert "`f` and `h` can end at the same moment in `B`" in found[name].note
    assert found[f"R({0.99 * times[2]:.15g})"].mean == 1
    clocks["f"] = f"deterministic({times[2]} - 1e-7)"
    assert simulated(clocks, rows)["mtsf"].mean == pytest.approx(times[2] - 1e-7, rel=1e-9)


def test_units_that_stay_in_step_are_not_judged():
    laws = "uniform(99, 101)", "uniform(4, 6)", "uniform(99, 101)", "uniform(4, 6)"
    found = simulated(dict(zip("fghk", laws, strict=True)), PARALLEL, 30_000)
    assert "stay in step" in found["availability"].note


def test_a_life_that_outlasts_the_runs_is_not_judged():
    clocks = {"f": "weibull(3, 1000)", "g": "weibull(2, 1)"}
    rows = {
        "A": {"F": 1, "Worn": "f(t)"},
        "F": {"A": "g(t)", "Worn": "f(t)"},
        "Worn": {"A": 0.001},
    }
    assert "`f` lasts through much of a run" in simulated(clocks, rows)["availability"].note


def test_a_total_is_not_called_infinite_for_a_move_that_never_happens():
    clocks = {"g": "deterministic(1)", "h": "uniform(2, 3)"}
    rows = {"A": {"B": "g(t)", "C": "h(t)"}, "B": {"A": 1}, "C": {"A": "g(t)"}}
    measures = {"ends": {"count": ["h"], "until": ["F"]}}
    found = simulated(clocks, rows, measures=measures)
    assert found["mtsf"].covers(math.inf)
    assert found["ends"].mean is None


def test_steady_states_that_the_table_does_not_show_are_not_judged():
    """Neither `h` ever ends, so the start decides between a fast cycle and a slow one."""
    clocks = {"g": "deterministic(1)", "h": "uniform(2, 3)"}
    rows = {
        "A": {"B": "g(t)", "C": "h(t)"},
        "B": {"A": 10},
        "C": {"F": "g(t)", "A": "h(t)"},
        "F": {"C": 0.1},
    }
    found = simulated(clocks, rows, start={"A": 0.5, "C": 0.5})
    assert "several steady states" in found["availability"].note
