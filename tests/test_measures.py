"""Weights, totals, first passage probabilities and random starts, against formulas and in files."""

import math
import pickle
import re

import pytest
import sympy as sp
import yaml

import regenerate
from regenerate import ModelError
from tests.support.claims import judge_all
from tests.support.examples import module_of, path_of, standby
from tests.support.formulas import is_zero, written_out
from tests.support.rewards import Rewards
from tests.support.tex import faults, needs_tex, tex_of

# From closed formulas in E = exp(-lambda/eta), with a start in S0.
FROM_S0 = {
    "capacity": 0.943471458965,
    "cost": 2.01001762048,
    "output": 267.925109591,
    "repairs": 9.63069638597,
    "common": 0.506223637427,
}


def every_route(model):
    derivation = regenerate.derive(model)
    values = {name: result.value for name, result in derivation.measures.items()}
    return values, regenerate.evaluate(model), module_of(derivation).evaluate()


@pytest.mark.parametrize(
    ("a", "expected"), [(1, FROM_S0), (0.6, {"mtsf": 273.356649579, "cost": FROM_S0["cost"]})]
)
def test_the_pair_with_a_common_cause(a, expected):
    for found in every_route(regenerate.load(path_of("rewards"), {"a": a})):
        assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-10)


def test_the_repairs_before_a_cold_standby_fails_are_geometric_under_any_law():
    derivation = regenerate.derive(standby(measures={"n": {"count": "g", "until": "failed"}}))
    n = derivation.measures["n"]
    survives = derivation.symbols[sp.Symbol("p_10")]
    assert is_zero((n.N / n.D).xreplace(derivation.symbols) - survives / (1 - survives))


def test_the_gamblers_ruin():
    rows = {f"S{i}": {f"S{i + 1}": "p", f"S{i - 1}": "q"} for i in range(1, 4)}
    model = {
        "parameters": {"p": 2, "q": 3},
        "states": {"S0": "failed", **dict.fromkeys(["S1", "S2", "S3", "S4"], "up")},
        "transitions": rows,
        "start": "S1",
        "measures": {"wins": {"reach": "S4"}, "plays": {"count": "up -> up", "until": "S0"}},
    }
    steps = regenerate.derive(model).measures["wins"].particular
    ratio = sp.Symbol("q") / sp.Symbol("p")
    assert is_zero(written_out(steps[-1][1], steps[:-1]) - (1 - ratio) / (1 - ratio**4))
    # Of Feller's mean duration, every play counts but a last one into S0.
    wins = (1 - 1.5) / (1 - 1.5**4)
    for found in every_route(model):
        assert found["plays"] == pytest.approx(5 - 20 * wins - (1 - wins), rel=1e-12)
        assert found["mtsf"] == math.inf


def test_a_rare_outcome_and_its_complement_keep_their_digits():
    measures = {"x": {"reach": "S2", "before": "S3"}, "y": {"reach": "S3", "before": "S2"}}
    model = standby(
        parameters={"lambda": 1e-12, "eta": 1},
        clocks={"g": "weibull(1, 1/eta)"},
        states={"S0": "up", "S1": "up", "S2": "failed", "S3": "down"},
        transitions={"S0": {"S1": "lambda", "S3": "eta"}, "S1": {"S0": "g(t)", "S2": "lambda"}},
        measures=measures,
    )
    for found in every_route(model):
        assert [found["x"], found["y"]] == pytest.approx([1e-24, 1], rel=1e-10, abs=0)
    for name in "xy":
        assert "Too rare" in regenerate.simulate(model, events=10_000)[name].note


def test_weights_that_nearly_cancel_keep_their_digits():
    """As many moves enter S0 as leave it."""
    measures = {
        "n": {"count": "S0 -> S1"},
        "x": {"count": {"S0 -> S1": 1, "S1 -> S0": "1e-14 - 1"}},
    }
    found = regenerate.evaluate(standby(clocks={"g": "weibull(2, 1/eta)"}, measures=measures))
    assert found["x"] == pytest.approx(1e-14 * found["n"], rel=1e-9, abs=0)


def test_a_weight_with_no_value_leaves_the_other_measures():
    model = standby(measures={"x": {"time_in": {"S0": "c"}}})
    model["parameters"]["c"] = None
    assert regenerate.evaluate(model) == regenerate.evaluate(standby()) | {"x": None}
    result = regenerate.derive(model).measures["x"]
    assert result.N.has(sp.Symbol("c"))
    assert "`c` has no value" in result.note


def test_a_cost_in_a_weight_breaks_even_in_closed_form():
    model = standby(measures={"x": {"time_in": {"up": "R", "failed": -1000}}})
    model["parameters"]["R"] = 1
    found = regenerate.break_even(model, "x", "R")
    # The states' probabilities are as 1, r and r^2, with r = lambda/eta.
    r = sp.Symbol("lambda") / sp.Symbol("eta")
    assert is_zero(found.formula - 1000 * r**2 / (1 + r))
    assert found.crossings == pytest.approx([0.4 / 1.02])


def test_a_weight_of_zero_makes_an_infinite_total_finite():
    model = {
        "parameters": {"a": 0.1, "b": 2, "c": 0},
        "states": {"A": "up", "B": "degraded", "X": "failed", "Y": "degraded"},
        "transitions": {"A": {"B": "a"}, "B": {"A": "b", "X": "a", "Y": "a"}},
        "measures": {"x": {"time_in": {"up": 1, "degraded": "c"}, "until": "failed"}},
    }
    # A is visited 2.2/0.2 times, for 10 each.
    assert [found["x"] for found in every_route(model)] == pytest.approx([110] * 3)
    assert "finite only where" in regenerate.derive(model).measures["x"].note
    assert module_of(regenerate.derive(model)).x(c=[0, 0.5]) == pytest.approx([110, math.inf])
    assert regenerate.sweep(model, {"c": [0.5, 0]}).measures["x"] == pytest.approx([math.inf, 110])
    assert regenerate.optimize(model, {"c": (0, 1)}, minimize="x").value == pytest.approx(110)
    slopes = regenerate.sensitivity(model, "x")["x"]
    assert slopes["c"].derivative is None
    assert slopes["b"].derivative == pytest.approx(50)


def test_a_start_in_rounded_thirds_is_taken_for_thirds():
    with pytest.warns(UserWarning, match="the start sum to 0.999999999"):
        model = regenerate.load(standby(start=dict.fromkeys(["S0", "S1", "S2"], 0.333333333)))
    assert regenerate.evaluate(model)["mtsf"] == pytest.approx((5200 + 5100) / 3, rel=1e-12)


def test_a_random_start_is_tidy_and_can_be_pickled():
    model = standby(start={"S0": "p", "S1": "(1 - p)/2", "S2": "(1 - p)/2"})
    model["parameters"]["p"] = 0.5
    derivation = regenerate.derive(model)
    assert "(1 - p)" in derivation.to_json()["measures"]["mtsf"]["N"]
    assert pickle.loads(pickle.dumps(derivation)) == derivation


def test_a_fraction_does_not_open_with_a_needless_minus():
    model = yaml.safe_load(path_of("rewards").read_text()) | {"start": "S0"}
    common = regenerate.derive(model).measures["common"]
    assert str(common.particular[-1][1]) == "1/(21 - 20*E_1)"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start": {"S0": 0.5, "S1": 0.4}}, "sum of the start's weights must be 1, but is 0.9"),
        ({"start": {"S0": 1.5, "S1": -0.5}}, "starting in S1 must not be negative"),
        ({"start": {"S0": None, "S1": 1}}, "give the probability of starting in S0"),
        ({"start": {}}, "lists nothing"),
        ({"measures": {"x": {"time_in": {"S0": "1/(eta - 0.5)"}}}}, "measure x: division by zero"),
        ({"measures": {"x": {"time_in": [{"S0": 1}]}}}, "put them in"),
        ({"measures": {"x": {"time_in": {"S0": "g(t)"}}}}, "cannot be a clock"),
        ({"measures": {"x": {"count": "g", "until": "100 hours"}}}, "sweep --time"),
        ({"start": {"S7": 1}}, "S7"),
        ({"start": ["S0", "S1"]}, "each state's probability"),
        ({"start": {"S0": "1 hour"}}, "its units make it"),
        ({"measures": {"x": {"time_in": {"S0": None}}}}, "`S0` has no weight"),
        ({"measures": {"x": {"time_in": {"S0": "mtsf"}}}}, "mtsf"),
        ({"measures": {"x": {"time_in": {}}}}, "lists nothing"),
        ({"measures": {"x": {"count": {"S0": 1}}}}, "to count moves"),
        ({"measures": {"x": {"count": "g", "until": None}}}, "`until` lists nothing"),
        ({"measures": {"x": {"time_to": {"S2": 1}}}}, "only `time_in` and `count` take weights"),
        ({"measures": {"x": {"reach": "S2", "until": "S1"}}}, "use `before`"),
        ({"measures": {"x": {"count": "g", "before": "S1"}}}, "use `until`"),
        ({"measures": {"x": {"formula": "mtsf", "until": "S1"}}}, "not with `formula`"),
        ({"measures": {"x": {"count": {"g": -1}, "until": "down"}}}, "no finite value"),
    ],
)
def test_a_bad_measure_or_start_is_refused(keys, message):
    with pytest.raises(ModelError, match=message):
        regenerate.load(standby(time_unit="hour", **keys))


@pytest.mark.parametrize(
    ("measure", "value"),
    [
        ({"reach": "S0"}, 1),
        ({"reach": "S2", "before": "up"}, 0),
        ({"count": "g", "until": "S0"}, 0),
    ],
)
def test_a_start_in_the_set_settles_the_measure_with_a_warning(measure, value):
    with pytest.warns(UserWarning, match=f"so `x` is {value}"):
        model = regenerate.load(standby(measures={"x": measure}))
    assert [found["x"] for found in every_route(model)] == [value] * 3
    assert regenerate.simulate(model, events=10_000)["x"].covers(value)


def test_claims_about_the_functions_of_time():
    letters = {"W": "output", "V": "repairs", "H": "common"}
    claims = {
        r"W_1(t) = c e^{-\lambda t} \bar G(t) + q_{10}(t) © W_0(t)": "holds",
        r"W_1(t) = e^{-\lambda t} \bar G(t) + q_{10}(t) © W_0(t)": "wrong",
        r"V_1(t) = Q_{10}(t) Ⓢ [1 + V_0(t)]": "holds",
        r"H_0(t) = Q_{03}(t) + Q_{01}(t) Ⓢ H_1(t)": "holds",
        r"H_1(t) = Q_{12}(t) + Q_{10}(t) Ⓢ H_0(t)": "wrong",
        r"MTSF = a T_0 + (1 - a) T_1": "holds",
        r"MTSF = (\mu_0 + p_{01} \mu_1)/(1 - p_{01} p_{10})": "wrong",
        r"R^*(s) = a R_0^*(s) + (1 - a) R_1^*(s)": "holds",
        r"output = \lim_{s \to 0} W^*(s)": "holds",
        r"common = \lim_{t \to \infty} H(t)": "holds",
        r"\pi_1(0) = 1 - a": "holds",
        r"A(t) = P_0(t)": "wrong",
        r"R(t) = e^{-\lambda t}": "wrong",
        r"\phi_{start}^{**}(s) = a \phi_0^{**}(s) + (1 - a) \phi_1^{**}(s)": "holds",
        r"M_1(t) = c e^{-\lambda t} \bar G(t)": "holds",
    }
    verdicts = judge_all("rewards", claims, notation={"functions": letters})
    assert dict(zip(claims, (verdict.verdict for verdict in verdicts), strict=True)) == claims


def test_a_table_over_a_weight_is_judged_at_each_value():
    costs = [regenerate.evaluate(regenerate.load(path_of("rewards"), {"C_2": x})) for x in (0, 500)]
    assert costs[1]["cost"] == pytest.approx(FROM_S0["cost"])
    table = {"of": "cost", "rows": {"C_2": [0, 500]}}
    claims = [
        table | {"values": [f"{c['cost']:.6g}" for c in costs]},
        table | {"values": ["2.01002"] * 2},
    ]
    assert [verdict.verdict for verdict in judge_all("rewards", claims)] == ["holds", "wrong"]


@needs_tex
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_report_of_a_random_table_compiles(seed, tmp_path):
    derivation = regenerate.derive(Rewards(seed, 2).model())
    full = tex_of(derivation, full=True)
    assert len(re.findall(r"\\subsection", full)) == 10
    assert not faults(tmp_path, full)
    assert not faults(tmp_path, tex_of(derivation))
