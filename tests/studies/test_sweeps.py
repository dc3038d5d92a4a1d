"""Sweeps and comparisons, against the papers, textbook formulas and `evaluate`."""

import math
import random
import sys

import numpy as np
import pytest

import regenerate
from regenerate import ModelError, RegenerateError
from tests.support.examples import (
    age_replacement,
    is_as_printed,
    path_of,
    periodic_test,
    printed_table,
    reference,
    single_unit,
    standby,
    with_formula,
)
from tests.support.tables import random_table

LAWS = ["deterministic(x)", "weibull(1.7, x)", "uniform(x, 2.5)", "erlang(2, x)", "gamma(x, 2)"]


def test_the_nine_printed_mtsf_figures_of_the_three_unit_cable_plant():
    over = {"lambda": [0.003, 0.00336, 0.004], "eta": [0.1, 0.18908, 0.2]}
    found = regenerate.sweep(path_of("cable-three-units"), over, "mtsf").measures["mtsf"]
    printed = np.array(printed_table("cable-three-units", "table-3-mtsf")["values"])
    assert printed.shape == (3, 3)
    assert np.vectorize(is_as_printed)(found, printed).all()


def test_a_million_points_take_no_python_step_for_each():
    model = regenerate.load(path_of("series-with-standby"))
    lam, mu = np.geomspace(1e-9, 1, 1000), np.linspace(0.1, 1, 1000)
    many, lines = np.linspace(0.01, 1, 10**6), 0

    def count(frame, event, argument):
        nonlocal lines
        lines += 1
        return count

    regenerate.sweep(model, {"lambda_3": lam[:2], "mu_1": mu[:2]}, "availability")
    earlier = sys.gettrace()
    sys.settrace(count)
    try:
        grid = regenerate.sweep(model, {"lambda_3": lam, "mu_1": mu}, "availability")
        line = regenerate.sweep(model, {"lambda_3": many}, "availability")
    finally:
        sys.settrace(earlier)

    def availability(lambda_3, mu_1):
        """Equation 47 of Muhammad and Jabaka."""
        x = lambda_3 / 0.425
        working = 1 + x + x**2 + x**3
        return working / (1 + (0.05 / mu_1 + 0.15 + x + 0.05 / 0.455 + 0.055 / 0.48) * working)

    np.testing.assert_allclose(grid.measures["availability"], availability(lam[:, None], mu), 1e-14)
    np.testing.assert_allclose(line.measures["availability"], availability(many, 0.44), 1e-14)
    assert lines < 10**6  # For two million points, with the model read and solved twice.


@pytest.mark.parametrize("seed", range(900, 912))
def test_random_tables_against_exact_fractions_also_where_moves_vanish(seed):
    over = {"a": [0, 1e-9, 0.75], "w": [0, 0.3, 1]}
    found = regenerate.sweep(random_table(seed, 2).model(), over).measures
    for i, j in np.ndindex(3, 3):
        table = random_table(seed, 2, a=str(over["a"][i]), w=str(over["w"][j]))
        exact = {name: float(value) for name, value in table.exact_answers().items()}
        for name, value in exact.items():
            # The exact answers are at s = 1e-60, which stands for infinity and for 0.
            value = math.inf if value > 1e50 else value * (value > 1e-40)
            assert found[name][i, j] == pytest.approx(value, rel=1e-13, abs=0)


@pytest.mark.parametrize("seed", range(920, 930))
def test_any_law_gives_what_evaluate_does(seed):
    laws = {"g": LAWS[seed % len(LAWS)], "h": random.Random(seed).choice(LAWS[1:])}
    model = random_table(seed, 1).model(laws)
    model["parameters"]["x"] = 1
    model["measures"]["P"] = {"formula": "100*availability - a*ends"}
    over = {"x": [0.5, 2], "a": [0, 1.5]}
    found = regenerate.sweep(model, over).measures
    for i, j in np.ndindex(2, 2):
        expected = regenerate.evaluate(
            regenerate.load(model, {"x": over["x"][i], "a": over["a"][j]})
        )
        assert {n: v[i, j] for n, v in found.items()} == pytest.approx(expected, rel=1e-11, abs=0)


def test_no_digits_are_lost_to_cancellation_or_overflow():
    lam = np.array([1e-3, 1e-10, 1e-120])
    found = regenerate.sweep(with_formula("1 - availability"), {"lambda": lam}).measures
    x = lam / 0.5
    assert found["F"] == pytest.approx(x * x / (1 + x + x * x), rel=1e-14, abs=0)
    found = regenerate.sweep(with_formula("mtsf - x", x=0), {"x": [5199.9999999, 5200]}, "F")
    assert found.measures["F"].tolist() == [1e-7, 0]
    model = standby(parameters={"eta": 0.5, "c": 0, "lambda": "1 - c"})
    found = regenerate.sweep(model, {"c": [0.999999999999, 1]}, "mtsf").measures["mtsf"]
    assert found == pytest.approx([(2e-12 + 0.5) / 1e-24, math.inf], rel=1e-14)


def test_a_number_of_stages_can_be_swept():
    model = standby(parameters={"lambda": 0.1, "k": 2}, clocks={"g": "erlang(k, k/2)"})
    k = np.arange(1, 5)
    expected = 10 + 10 / (1 - (k / (k + 0.2)) ** k)
    assert regenerate.sweep(model, {"k": k}).measures["mtsf"] == pytest.approx(expected, rel=1e-14)
    with pytest.raises(ModelError, match=r"`k` = 1\.5"):
        regenerate.sweep(model, {"k": [1, 1.5]})


def test_a_point_with_no_value_is_a_gap_with_a_reason():
    with pytest.warns(RuntimeWarning, match="`T` = 400, since two fixed clocks end together"):
        found = regenerate.sweep(age_replacement("deterministic(400)"), {"T": "300..500 points 3"})
    expected = [300 / 302, math.nan, 400 / 420]
    assert found.measures["availability"] == pytest.approx(expected, nan_ok=True)
    with pytest.warns(RuntimeWarning, match="`x` = 1, since the formula is undefined"):
        found = regenerate.sweep(with_formula("1/(x - 1)", x=0), {"x": [0, 1, 3]}, "F")
    assert found.measures["F"] == pytest.approx([-1, math.nan, 0.5], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1..0.3 step 0.1", [0.1, 0.2, 0.3]),
        ("0.3 to -0.15 STEP 0.1", [0.3, 0.2, 0.1, 0, -0.1]),
        ("1e-6..1e-2 points 3 log", [1e-6, 1e-4, 1e-2]),
        (".5..1 points 2", [0.5, 1]),
        ("0..10", list(range(11))),
        ("1/4, 2, −3", [0.25, 2, -3]),
    ],
)
def test_the_spellings_of_values(text, values):
    assert regenerate.sweep(with_formula("x", x=0), {"x": text}).measures["F"].tolist() == values


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ({"lamda": [1]}, "did you mean `lambda`"),
        ({"lambda": [0.1, -1]}, "must not be negative"),
        ({"eta": "0..1"}, "must be positive"),
        ({"eta": "1:5:2"}, "write values as"),
        ({"eta": "1...5"}, "two ways"),
        ({"eta": "0,1, 0,2"}, "a decimal needs a point"),
        ({"eta": "1..2 step 0"}, "neither 0"),
        ({"eta": "1..2 points 1e9"}, "whole number of points"),
        ({"eta": "1..2 points 5000", "lambda": "1..2 points 5000"}, "at most 10000000"),
        ({"eta": [math.nan]}, "finite"),
        ({"eta": [1j]}, "real numbers"),
        ({"eta": "__import__('os')"}, "cannot read"),
        ({"t": [1]}, "give times"),
        ({}, "a sweep needs"),
    ],
)
def test_bad_values_are_refused_with_the_cause(over, message):
    with pytest.raises(ModelError, match=message):
        regenerate.sweep(standby(), over)


@pytest.mark.parametrize("repair", ["exponential(mu)", "weibull(1, 1/mu)"])
def test_each_kind_of_measure_over_time_for_one_unit(repair):
    model = single_unit("exponential(lambda)", repair, **{"lambda": 0.2, "mu": 1})
    model["measures"] = {
        "down": {"formula": "1 - availability"},
        "V": {"count": ["g"]},
        "P": {"formula": "10*availability - 3*V"},
    }
    t, mu = np.array([0.5, 4, 300])[:, None], np.array([0.5, 2])
    names = ["reliability", "down", "V", "P"]
    found = regenerate.sweep(model, {"mu": mu}, names, time=t.ravel())
    total = 0.2 + mu
    mean_down = 0.2 / total * (1 + np.expm1(-total * t) / (total * t))
    expected = [np.exp(-0.2 * t) + 0 * mu, -0.2 / total * np.expm1(-total * t), mu * mean_down]
    expected.append(10 * (1 - mean_down) - 3 * expected[-1])
    for name, values in zip(names, expected, strict=True):
        column = found._grid.columns[name]
        assert np.all(np.abs(column.values - values) <= column.errors)
        assert column.errors.max() < 1e-5


def test_events_at_fixed_times_are_counted_as_they_come():
    t = np.array([99, 100, 150, 202, 5000])
    found = regenerate.sweep(periodic_test(), None, "tests", time=t).measures["tests"]
    assert found * t == pytest.approx((t + 2) // 102, abs=1e-5)


def test_a_formula_in_a_mean_time_has_no_curve():
    with pytest.raises(RegenerateError, match="uses the mean time `mtsf`"):
        regenerate.sweep(with_formula("1/mtsf"), None, "F", time=[1])


def test_models_side_by_side():
    pumps = ["pump-1", "pump-2", "pump-3"]
    found = regenerate.compare([path_of(name) for name in pumps])
    assert found.over["case"].tolist() == pumps
    for measure, values in found.measures.items():
        assert values == pytest.approx([reference(name)[measure] for name in pumps], rel=1e-9)


def test_laws_side_by_side_along_a_parameter():
    cases = {
        law: regenerate.load(standby(), {"g": law})
        for law in ("deterministic(2)", "gamma(0.5, 0.2)")
    }
    lam = np.array([0.01, 0.1])
    found = regenerate.compare(cases, "mtsf", over={"lambda": lam})
    transforms = np.array([np.exp(-2 * lam), (0.2 / (0.2 + lam)) ** 0.5])
    assert found.measures["mtsf"] == pytest.approx(((1 + 1 / (1 - transforms)) / lam).T, rel=1e-11)
    assert found.notes == ["The mean of `g` is, case by case, 2, 2.5."]


def test_a_mean_that_is_varied_is_not_stated():
    cases = [standby(), regenerate.load(standby(), {"g": "deterministic(2)"})]
    assert regenerate.compare(cases, over={"eta": [1, 2]}).notes == []


def test_a_comparison_warns_of_unlike_models():
    cases = {"a": standby(time_unit="day"), "b": with_formula("1") | {"time_unit": "Hours"}}
    with pytest.warns(RuntimeWarning) as caught:
        found = regenerate.compare(cases)
    assert [str(warning.message) for warning in caught] == [
        "The models have different units of time: day, hour.",
        "“a” has no measure `F`.",
    ]
    assert found.measures["F"] == pytest.approx([math.nan, 1], nan_ok=True)


def test_a_ratio_of_two_probabilities_that_underflow_has_no_value():
    model = {
        "parameters": {"lambda": 1},
        "clocks": {"g": "deterministic(800)", "h": "deterministic(900)"},
        "states": {"S0": "up", "S1": "failed"},
        "transitions": {"S0": {"S1": "lambda + g(t)"}, "S1": {"S0": "lambda + h(t)"}},
        "measures": {"G": {"count": ["g"]}, "H": {"count": ["h"]}, "ratio": {"formula": "G/H"}},
    }
    assert regenerate.evaluate(model)["ratio"] is None
    with pytest.raises(RegenerateError, match="below 1e-250"):
        regenerate.sweep(model, {"lambda": [1, 2]}, "ratio")


def test_steps_far_outside_the_range_of_a_float(monkeypatch):
    size = 600
    rows = {f"S{i}": {f"S{i + 1}": "x"} for i in range(size)} | {f"S{size}": {}}
    for i in range(size):
        rows[f"S{i + 1}"][f"S{i}"] = 1
    states = dict.fromkeys(rows, "up") | {f"S{size}": "failed"}
    model = {"parameters": {"x": 1}, "states": states, "transitions": rows}
    monkeypatch.setattr(
        "regenerate.studies.batches.evaluation.measure_values", None
    )  # No point goes singly.
    found = regenerate.sweep(model, {"x": [1e-10, 1, 4, 1e10]}, "availability")
    expected = [1, size / (size + 1), 1 / 4, 1e-10]
    assert found.measures["availability"] == pytest.approx(expected, rel=1e-12, abs=0)


def test_formulas_in_an_infinite_time():
    model = with_formula("x*mtsf - 5", x=1, **{"lambda": 0})
    with pytest.warns(RuntimeWarning, match="`x` = 0, since the formula is undefined"):
        found = regenerate.sweep(model, {"x": [-0.1, 0, 3]}, "F")
    assert found.measures["F"] == pytest.approx([-math.inf, math.nan, math.inf], nan_ok=True)
