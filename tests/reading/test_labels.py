"""The states of a table: their spellings, their descriptions and their statuses."""

import warnings

import pytest

from regenerate import ModelError
from regenerate.reading.tables.survey import survey
from tests.support.sheets import heard, rates, saved_table


def surveyed(folder, contents):
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = survey(saved_table(folder, contents))
    return found, "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "arrow",
    ["S0 → S1", "S0->S1", "S0 --> S1", "S₀⇒S₁", r"$S_0 \to S_1$", "S0 to S1", "S0–S1", "S1 ← S0"],
)
@pytest.mark.parametrize("header", ["Transition;Rate\n", "From → To;Rate\n", ""])
def test_a_move_in_one_column(arrow, header, tmp_path):
    found, said = rates(tmp_path, f"{header}{arrow};2\nS1 → S0;5")
    assert found == {"S0 S1": 2, "S1 S0": 5}
    assert ("are both read as the state `S0`" in said) == bool(said) == ("_" in arrow)


@pytest.mark.parametrize("move", ["S0 ↔ S1", "S0 <-> S1", "S0 → S1 → S0", "S0 →"])
def test_a_row_that_is_not_one_move_is_refused(move, tmp_path):
    with pytest.raises(ModelError, match=r":2: cannot read .* one move to a row"):
        rates(tmp_path, f"Transition,Rate\n{move},2\nS1 → S0,5\nS1 → S1,1")


@pytest.mark.parametrize(
    ("contents", "states"),
    [
        ("from,to,rate\nOK,f,1\nf,F,2\nF,OK,3", ["OK", "f", "F"]),
        ("from,to,rate\nS1_2,S12,1\nS12,S1_2,2", ["S1_2", "S12"]),
        ("from,to,rate\nS_1,S1,1\nS1,S_1,2", ["S_1", "S1"]),
        (",Oo,oO\nOo,0,2\noO,3,0", ["Oo", "oO"]),
        (",A_B,AB\nAB,2,0\nA_B,0,3", ["A_B", "AB"]),
        (",S1,S1'\nS1,0,2\nS1′,3,0", ["S1", "S1'"]),
        ("from,to,rate\nS1 (a),S1 (b),1\nS1 (b),S1 (a),2", ["S1 (a)", "S1 (b)"]),
        ("from,to,rate\nUp,Up (slow),1\nUp (slow),Up,2", ["Up", "Up (slow)"]),
        ("from;to;rate\n(1,0);(0,1);1\n(0,1);(1,0);2", ["(1,0)", "(0,1)"]),
    ],
)
def test_states_that_are_alike_stay_apart(contents, states, tmp_path):
    assert list(surveyed(tmp_path, contents)[0].statuses) == states
    moves = rates(tmp_path, contents, states=states)[0]
    assert len(moves) == len(states)
    assert f"{states[0]} {states[1]}" in moves


def test_spaces_make_no_other_state(tmp_path):
    found, _ = surveyed(tmp_path, "from;to;rate\n(1,1);(0,1);1\n(0, 1);(1, 1);2")
    assert list(found.statuses) == ["(1,1)", "(0,1)"]


@pytest.mark.parametrize(("order", "start"), [("012", "S0"), ("102", "S0"), ("210", "S2")])
def test_the_start_is_state_0_if_the_states_come_in_no_order(order, start, tmp_path):
    text = "from,to,rate\nS{0},S{1},1\nS{1},S{2},2\nS{2},S{0},3".format(*order)
    assert surveyed(tmp_path, text)[0].start == start


def test_two_spellings_of_a_declared_state_are_warned_of(tmp_path):
    _, said = rates(tmp_path, "from,to,rate\nOK,f,1\nf,F,2\nF,OK,3", states=("OK", "f"))
    assert "`F` and `f` are both read as the state `f`" in said


@pytest.mark.parametrize(
    ("contents", "about"),
    [
        (";S0;S1\nS0 (O, Cs);0;2\nS1 (Fr, O);5;0", "(Fr, O)"),
        (";S0 = (O, Cs);S1 = (Fr, O)\nS0;0;2\nS1;5;0", "(Fr, O)"),
        (";S0;S1\nS0 - good;0;2\nS1 - in repair;5;0", "in repair"),
        ("from;to;rate\nS0: good;S1;2\nS1: in repair;S0;5", "in repair"),
        ("from;to;rate;State description\nS0;S1;2;good\nS1;S0;5;in repair", "in repair"),
    ],
)
def test_a_description_reaches_the_model(contents, about, tmp_path):
    path = saved_table(tmp_path, contents)
    model, _ = heard({"states": {"S0": "up", "S1": "failed"}, "transitions": str(path)})
    assert [(m.source, m.weight) for m in model.moves] == [(0, 2), (1, 5)]
    assert model.states[1].about == surveyed(tmp_path, contents)[0].descriptions["S1"] == about


def test_the_description_of_a_move_is_not_taken_for_a_states(tmp_path):
    found, said = surveyed(tmp_path, "from,to,rate,description\nS0,S1,2,it fails\nS1,S0,5,repair")
    assert (found.descriptions, "not read: column 4 (`description`)" in said) == ({}, True)


@pytest.mark.parametrize(
    ("contents", "statuses"),
    [
        (",a,b,Status\na,0,2,Up state\nb,5,0,DOWN", ["up", "failed"]),
        (",Type,a,b,c\na,working,0,2,1\nb,down,5,0,0\nc,failed,5,0,0", ["up", "down", "failed"]),
        (",a,b\na,0,2\nb,5,0\nStatus,good,failed", ["up", "failed"]),
        (",a,b,Status\na,0,2,up\nb,5,0,limping", ["up", ""]),
        ("from,to,rate,status\na,b,2,up\nb,a,5,failed", ["up", "failed"]),
        ("from,to,rate,status\na,b,2,failed\nb,a,5,up", ["up", "failed"]),
        ("from,to,To status,rate\na,b,failed,2", ["", "failed"]),
    ],
)
def test_statuses_are_taken_from_the_table(contents, statuses, tmp_path):
    assert list(surveyed(tmp_path, contents)[0].statuses.values()) == statuses


def test_a_status_that_the_model_contradicts_is_warned_of(tmp_path):
    _, said = rates(tmp_path, ",S0,S1,Status\nS0,0,2,up\nS1,5,0,up")
    assert ":3: the table has `S1` as up, but the model's `failed` is used" in said


def test_a_move_with_no_rate_is_no_note(tmp_path):
    with pytest.raises(ModelError, match=":3: this row has no `rate`"):
        rates(tmp_path, "Transition,Rate\nS0 → S1,2\nS1 → S0")


def test_a_note_may_start_with_a_states_name(tmp_path):
    found, said = rates(tmp_path, ",S0,S1\nS0 is the start\nS0,0,2\nS1,5,0\nS1: failed,,see text")
    assert found == {"S0 S1": 2, "S1 S0": 5}
    assert "not read: line 2 (`S0 is the start`); line 5 (`S1: failed`)" in said
