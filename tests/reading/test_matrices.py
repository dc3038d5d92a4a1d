"""Generators, matrices of probabilities, and totals."""

import re

import pytest

import regenerate
from regenerate import ModelError
from regenerate.reading.tables.survey import survey
from tests.support.sheets import heard, rates, saved_table

STATES = ("S0", "S1", "S2")
PAIR = {"S0 S1": 0.02, "S1 S0": 0.5, "S1 S2": 0.01, "S2 S1": 0.5}
VALUES = {"lambda": 0.01, "mu": 0.5, "p": 0.3, "q": 0.7}


def matrix(text, corner=""):
    rows = [f"S{k},{','.join(row.split())}" for k, row in enumerate(text.split(";"))]
    return "\n".join([f"{corner},S0,S1,S2", *rows])


@pytest.mark.parametrize(
    ("contents", "warning"),
    [
        (matrix("-0.02 0.02 0; 0.5 -0.51 0.01; 0 0.5 -0.5"), "by rows, which sum to 0: "),
        (matrix("-0.02 0.5 0; 0.02 -0.51 0.5; 0 0.01 -0.5"), "by columns, which sum to 0: "),
        (matrix("−2λ μ 0; 2λ −λ−μ μ; 0 λ −μ", "to\\from"), "by columns"),
        (matrix("-2λ 2pλ+2qλ 0; μ -(λ+μ) λ; 0 0.5 -μ"), "by rows"),
        (matrix("-0.02 0.02 0; 0.5 -0.511 0.01; 0 0.5 -0.5"), "rounding (for S1, 2.0e-03"),
        (matrix("(0.02) 0.5 0; 0.02 (0.51) 0.5; 0 0.01 (0.5)"), "by columns"),
        (matrix("0 μ 0; 2λ 0 μ; 0 λ 0", "From → / To ↓"), "read from the column to the row"),
        (matrix("0 μ 0; 2λ 0 μ; 0 λ 0", "To (rows) From (columns)"), "from the column to the row"),
        (matrix("0 2λ 0; μ 0 λ; 0 μ 0", "To"), "read from the row to the column"),
        (matrix("-2λ 2λ 0; μ -λ-μ λ; 0 μ -μ", "To → From ↓"), "by rows"),
        (matrix("-2λ 2λ 0; μ -λ-μ λ; 0 μ -μ", "From → To"), "by rows"),
        (matrix("* 2λ 0; μ * λ; 0 μ *"), "`*` on the diagonal is left out"),
        (matrix("0.98 0.02 0; 0.5 0.49 0.01; 0 0.5 0.5"), "rows all sum to 1, as probabilities"),
        (matrix("1-2λ μ 0; 2λ 1-λ-μ μ; 0 λ 1-μ"), "from the column to the row; for a chain"),
        (
            "from,to,rate\nS0,S0,-2λ\nS0,S1,2λ\nS1,S1,-λ-μ\nS1,S0,μ\nS1,S2,λ\nS2,S1,μ\nS2,S2,-μ",
            "rows",
        ),
    ],
)
def test_the_sums_tell_how_a_matrix_is_read(contents, warning, tmp_path):
    found, said = rates(tmp_path, contents, states=STATES, parameters=VALUES)
    assert {move: found[move] for move in found if len(set(move.split())) > 1} == pytest.approx(
        PAIR
    )
    assert warning in said


def test_a_generator_that_balances_at_these_values_is_read_by_its_symbols(tmp_path):
    contents = matrix("-a 0 c; a -b 0; 0 b -c")
    found, said = rates(tmp_path, contents, states=STATES, parameters=dict.fromkeys("abc", 1))
    assert found == {"S0 S1": 1, "S1 S2": 1, "S2 S0": 1}
    assert "by columns" in said


def test_a_generator_follows_its_parameters_in_a_study(tmp_path):
    path = saved_table(tmp_path, matrix("-0.02 μ 0; 2λ -0.51 0; 0 λ 0"))
    states = {"S0": "up", "S1": "up", "S2": "failed"}
    model = {"parameters": VALUES, "states": states, "transitions": str(path)}
    swept = regenerate.sweep(model, {"lambda": [0.01, 1]}, "mtsf").measures["mtsf"]
    assert list(swept) == pytest.approx([(3 * x + 0.5) / (2 * x**2) for x in (0.01, 1)])


def test_a_generator_may_be_typed_in_the_model():
    rows = {"a": {"a": -2, "b": 2}, "b": {"a": 5, "b": -5}}
    model, said = heard({"states": {"a": "up", "b": "failed"}, "transitions": rows})
    assert regenerate.evaluate(model) == pytest.approx({"mtsf": 1 / 2, "availability": 5 / 7})
    assert "generator by rows" in said


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (matrix("-0.02 0.02 0; 0.5 -0.6 0.01; 0 0.5 -0.5"), ":3: .* row `S1` sums to -0.09"),
        (matrix("-0.02 0.02 0; 0.5 -0.501 0.004; 0 0.5 -0.5"), "row `S1` sums to 0.003"),
        (matrix("-2λ μ 0; 2λ -μ-λ μ; 0 μ -μ"), "column `S1` sums to 0.49"),
        (matrix("-2λ μ 0; 2λ -λ-μ μ; 0 λ -μ", "from\\to"), "as if it were transposed"),
        (matrix("-2λ 2x 0; μ -λ-μ λ; 0 μ -μ"), "unknown name `x`"),
        (matrix("-2x 2λ 0; μ -λ-μ λ; 0 μ -μ"), "unknown name `x`"),
        (matrix("0 -2λ 0; μ 0 λ; 0 μ 0"), "must not be negative"),
    ],
)
def test_a_matrix_that_is_no_generator_is_refused_once(contents, cause, tmp_path):
    with pytest.raises(ModelError, match=cause) as refusal:
        rates(tmp_path, contents, states=STATES, parameters=VALUES)
    assert "\n" not in str(refusal.value)


def test_a_diagonal_of_column_sums_is_warned_of(tmp_path):
    contents = matrix("0.02 0.5 0; 0.02 0.51 0.5; 0 0.01 0.5")
    assert "sums of the columns" in rates(tmp_path, contents, states=STATES)[1]


def test_the_advice_on_steps_gives_the_discrete_chain(tmp_path):
    """The number of steps to a failure of chance 0.2 is geometric, with the mean 5."""
    with pytest.raises(ModelError, match="this is a probability") as refusal:
        rates(tmp_path, "from,to,probability\nS0,S1,0.2\nS1,S0,1")
    clock, law, cell = re.search(r"{(\w+): (.*?)}.*`(.*)`", str(refusal.value)).groups()
    rows = {"a": {"a": cell.replace("0.2", "0.8"), "b": cell}, "b": {"a": f"{clock}(t)"}}
    model = {"clocks": {clock: law}, "states": {"a": "up", "b": "failed"}, "transitions": rows}
    assert regenerate.evaluate(model) == pytest.approx({"mtsf": 5, "availability": 5 / 6})


def test_rounded_probabilities_are_warned_of(tmp_path):
    contents = matrix("0.99 0.01 0; 0.33 0.33 0.33; 0 0.67 0.33")
    assert "as probabilities do" in rates(tmp_path, contents, states=STATES)[1]


@pytest.mark.parametrize(
    "cells", ["0.8 0 0.2; 0.2 0.8 0; 0 0.2 0.8", "0.79 0 0.5; 0.2 0.9 0; 0 0.1 0.5"]
)
def test_probabilities_are_never_read_against_their_corner(cells, tmp_path):
    found, said = rates(tmp_path, matrix(cells, "to\\from"), states=STATES)
    assert (found["S0 S1"], "S1 S0" in found) == (0.2, False)
    assert "from the column to the row" in said


def test_rare_moves_by_columns_are_not_taken_for_rounded_rows(tmp_path):
    contents = ",S0,S1\nS0,0.9999,0.0005\nS1,0.0001,0.9995"
    assert rates(tmp_path, contents)[0]["S0 S1"] == 0.0001


def test_rates_that_merely_are_1_are_not_taken_for_probabilities(tmp_path):
    assert rates(tmp_path, ",S0,S1\nS0,0,1\nS1,1,0")[1] == ""


@pytest.mark.parametrize(
    ("contents", "warning"),
    [
        (",S0,S1,Σ\nS0,0,2,2\nS1,5,0,5", ""),
        (",S0,S1,All\nS0,0,2,2\nS1,5,0,5\nAll,5,2,7", ""),
        (",S0,S1\nS0,0,2\nS1,5,0\nColumn sum,5,2", ""),
        (",S0,S1,Total\nS0,0,2,2\nS1,5,0,7\nTotal,5,2,9", "`S1` does not sum to its total, `7`"),
        ("from,to,rate\nS0,S1,2\nS1,S0,5\nTotal,,7", "not read: line 4 (`Total`)"),
    ],
)
def test_totals_are_a_check_and_no_state(contents, warning, tmp_path):
    found, said = rates(tmp_path, contents)
    assert found == {"S0 S1": 2, "S1 S0": 5}
    assert warning in said
    assert bool(said) == bool(warning)
    assert list(survey(tmp_path / "table.csv").statuses) == ["S0", "S1"]


def test_a_state_may_be_called_total(tmp_path):
    contents = ",Good,Partial,Total\nGood,0,2,0\nPartial,3,0,1\nTotal,5,0,0"
    assert rates(tmp_path, contents, states=("Good", "Partial", "Total"))[0]["Total Good"] == 5
    assert list(survey(tmp_path / "table.csv").statuses) == ["Good", "Partial", "Total"]
