"""Simulated R(t) and A(t), in Python and at the command line."""

import json
import math

import pytest
from scipy.stats import binom

import regenerate
from regenerate.cli import commands
from regenerate.cli.main import main
from regenerate.simulation.curves import _share, curve_estimates
from tests.support.clock_chain import Chain
from tests.support.clocks import random_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def unit(life=1, repair=3, **more):
    rows = {"A": {"F": life}, "F": {"A": repair}}
    return {"format": 1, "states": {"A": "up", "F": "failed"}, "transitions": rows} | more


def simulated(model, time):
    return regenerate.simulate(model, events=10_000, time=time)


@pytest.fixture
def simulate(tmp_path, capsys):
    def run(*options):
        (path := tmp_path / "unit.yaml").write_text(json.dumps(unit()))
        return main(["simulate", str(path), "--events", "1e4", *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("family", ["held", "apart", "drawn"])
def test_curves_agree_with_the_matrix_exponential(family):
    model, times = random_table(family, 1).model(), [3, 0, 0.7, 3]
    found = curve_estimates(regenerate.load(model), times, 20_000, 0)
    for curve, values in Chain(model).curves(times).items():
        assert all(e.covers(x) for e, x in zip(found[curve], values, strict=True))


@pytest.mark.parametrize("chance", [1e-6, 0.004, 0.03, 0.5, 0.999])
def test_an_interval_holds_at_any_chance(chance):
    held = [hits for hits in range(201) if _share(hits, 200, 0).covers(chance)]
    assert binom.pmf(held, 200, chance).sum() >= 0.99


def test_a_failure_that_is_never_seen_leaves_an_interval():
    estimate = simulated(unit(life=1e-7), 1)["R(1)"]
    assert estimate.mean == 1
    assert 0.998 < estimate.low < math.exp(-1e-7)


def test_at_a_jump_the_value_is_the_one_after_the_move():
    clocks = {"f": "deterministic(0.1)", "g": "deterministic(0.2)"}
    found = simulated(unit("f(t)", "g(t)", clocks=clocks), [0.09, 0.1, 0.29, 0.3])
    assert [found[f"A({t})"].mean for t in (0.09, 0.1, 0.29, 0.3)] == [1, 0, 0, 1]
    assert [found[f"R({t})"].mean for t in (0.09, 0.1, 0.3)] == [1, 0, 0]


def test_redefined_measures_choose_the_states():
    measures = {"availability": {"time_in": ["F"]}, "mtsf": {"time_to": ["A"]}}
    found = simulated(unit(measures=measures, start="F"), 0.5)
    assert found["R(0.5)"].covers(math.exp(-1.5))
    assert found["A(0.5)"].covers(0.25 + 0.75 * math.exp(-2))


def test_a_time_too_far_is_given_up_alone_and_no_measure_changes():
    found = simulated(unit(), [1e6, 0.5])
    assert found["A(1000000)"].mean is None
    assert "Too far" in found["A(1000000)"].note
    assert found["A(0.5)"].covers(0.75 + 0.25 * math.exp(-2))
    assert found["R(1000000)"].covers(0)
    assert simulated(unit(), None).items() <= found.items()


@pytest.mark.parametrize("time", [-1, math.nan, math.inf, "soon", []])
def test_bad_times_are_refused(time):
    with pytest.raises(regenerate.RegenerateError, match="time"):
        simulated(unit(), time)


def test_the_command_sets_the_curves_beside_their_values(simulate):
    curves = json.loads(simulate("--time", "2,0.5", "--json")[1])["transient"]
    assert curves["time"] == [2, 0.5]
    assert curves["reliability"][1]["value"] == pytest.approx(math.exp(-0.5))
    assert all(point["agrees"] for point in curves["reliability"] + curves["availability"])
    assert simulate("--time", "0.5")[1].count("agrees") == 4
    assert simulate("--time=-1")[:2] == (2, "")


def test_a_model_that_the_solver_refuses_keeps_its_estimates(simulate, monkeypatch):
    def refuse(*_):
        raise regenerate.RegenerateError("use simulate")

    monkeypatch.setattr(commands, "measure_values", refuse)
    monkeypatch.setattr(commands, "transient_values", refuse)
    status, out, err = simulate("--time", "1")
    assert (status, out.count("no exact values"), out.count(" to ")) == (0, 1, 5)
    assert "use simulate" not in out + err
    status, out, err = simulate("--time", "1", "--json")
    point = json.loads(out)["transient"]["reliability"][0]
    assert (status, point["value"], point["agrees"]) == (0, None, None)
    assert point["low"] < math.exp(-1) < point["high"]
    assert "no exact values" in err
