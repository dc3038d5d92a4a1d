"""Model files: what they mean, and what is refused."""

import pytest
import sympy as sp

import regenerate
from regenerate import ModelError
from regenerate.reading.documents.yaml_file import LONG_FILE
from tests.support.examples import path_of, standby

TEXT = path_of("cold-standby").read_text()
ROWS = standby()["transitions"]


def _cell(text):
    return {"transitions": ROWS | {"S0": {"S1": text}}}


REFUSED = [
    (_cell("lamda"), "unknown name `lamda`; did you mean `lambda`?"),
    (_cell("lambda 2"), "write `*` between factors"),
    (_cell("-lambda"), "must not be negative"),
    (_cell("g"), "write `g(t)`"),
    (_cell("g(t)/2"), "weights of g in S0 must be 1, but is 0.5"),
    (_cell("g(t)^2"), "not a sum of a rate and weighted clocks"),
    (_cell("1/0"), "division by zero"),
    (_cell("sqrt(-1)"), "not a real number"),
    (_cell("9^9^9^9"), "a number may be at most"),
    (_cell("(" * 30 + "1" + ")" * 29), "ends too soon"),
    (_cell("__import__('os').getcwd()"), "cannot read"),
    (_cell("lambda.real"), "cannot read"),
    ({"transitions": ROWS | {"S0": {"S9": 1}}}, "unknown state `S9`"),
    ({"transitions": "table.csv"}, "table.csv: No such file"),
    ({"states": {"S0": "up", "S1": "up", "S2": "faild"}}, "did you mean `failed`?"),
    ({"clocks": {"g": "exponential(0)"}}, "must be positive"),
    ({"clocks": {"g": "erlang(1.5, eta)"}}, "needs a whole value"),
    ({"clocks": {"g": "erlang(eta)"}}, "erlang(k, rate)"),
    ({"clocks": {"g": "uniform(2, 1)"}}, "must be more than 2"),
    ({"parameters": {"lambda": "eta", "eta": 1}}, "only earlier parameters"),
    ({"parameters": {"lambda": 1, "λ": 1, "eta": 1}}, "already a name"),
    ({"measures": {"B": {"time_in": ["busy"]}}}, "unknown state, status or tag `busy`"),
    ({"measures": {"P": {"formula": "Q"}, "Q": {"count": ["g"]}}}, "unknown name `Q`"),
    ({"transitions": ROWS | {"S0": {"S1:lambda": None}}}, "put a space after the colon"),
    ({"measures": {"P": "2*availability"}}, "as in `P: {formula: ...}`"),
    ({"start": "S7"}, "unknown state `S7`"),
    ({"format": 2}, "reads format 1, not `2`"),
    ({"transition": {}}, "did you mean `transitions`?"),
]


@pytest.mark.parametrize(("change", "message"), REFUSED, ids=[m for _, m in REFUSED])
def test_bad_models_are_refused_with_the_cause(change, message):
    with pytest.raises(ModelError) as refusal:
        regenerate.load(standby(**change))
    assert message in str(refusal.value)


def test_every_problem_is_listed_with_its_line(tmp_path):
    path = tmp_path / "m.yaml"
    path.write_text(TEXT.replace("S1: lambda}", "S1: lamda}").replace("{S1: g(t)}", "{S1: h(t)}"))
    with pytest.raises(ModelError) as refusal:
        regenerate.load(path)
    assert [line.split(": ")[0] for line in str(refusal.value).splitlines()] == [
        f"{path}:13",
        f"{path}:15",
    ]


def test_a_repeated_row_is_not_dropped(tmp_path):
    path = tmp_path / "m.yaml"
    path.write_text(TEXT.replace("measures:", "  S0: {S2: eta}\nmeasures:"))
    with pytest.raises(ModelError, match="`S0` is given twice"):
        regenerate.load(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_encodings_and_line_ends(encoding, tmp_path):
    path = tmp_path / "m.yaml"
    path.write_bytes(TEXT.replace("lambda", "λ").replace("\n", "\r\n").encode(encoding))
    assert regenerate.evaluate(path)["mtsf"] == 5200


def test_no_break_spaces_are_spaces(tmp_path):
    path = tmp_path / "m.yaml"
    path.write_text(TEXT.replace(" ", "\N{NO-BREAK SPACE}"), encoding="utf-8")
    assert regenerate.evaluate(path)["mtsf"] == 5200


@pytest.mark.parametrize(
    ("text", "cause"),
    [(TEXT.replace("  S1", "\tS1"), "a tab"), (f"```\n{TEXT}```", "a backquote")],
    ids=["tab", "fence"],
)
def test_pasted_text_that_is_not_yaml_is_refused_with_the_cause(text, cause, tmp_path):
    (tmp_path / "m.yaml").write_text(text)
    with pytest.raises(ModelError, match=cause):
        regenerate.load(tmp_path / "m.yaml")


def test_python_callers_get_our_errors():
    with pytest.raises(ModelError, match="not from a Model"):
        regenerate.load(regenerate.load(standby()))
    with pytest.raises(ModelError, match="one number or one expression"):
        regenerate.load(standby(), {"eta": [1, 2]})


def test_decimals_are_exact():
    assert regenerate.load(standby()).values[sp.Symbol("lambda")] == sp.Rational(1, 100)


def test_a_change_reaches_the_values_that_follow_from_it():
    model = regenerate.load(standby(parameters={"lambda": 1, "eta": "2*lambda"}), {"λ": 0.1})
    assert model.values[sp.Symbol("eta")] == sp.Rational(1, 5)


def _race(restart):
    model = standby(clocks={"g": "exponential(eta)", "w": "erlang(2, 1)"})
    model["transitions"]["S1"] = {"S0": "g(t)", "S2": {"rate": "w(t)", "restart": restart}}
    return model


def test_a_clock_runs_on_out_of_a_race_unless_the_move_restarts():
    assert regenerate.derive(_race(restart=False)).regenerative == ("S0", "S1")
    assert regenerate.derive(_race(restart=True)).regenerative == ("S0", "S1", "S2")


def test_fixed_clocks_may_not_tie():
    model = _race(restart=True) | {"clocks": {"g": "deterministic(2)", "w": "deterministic(1/eta)"}}
    with pytest.raises(ModelError, match="end together in S1"):
        regenerate.load(model)


@pytest.mark.parametrize(
    ("names", "indices"), [(["S5", "S2", "X9"], [2, 5, 9]), (["a1", "b1", "c2"], [0, 1, 2])]
)
def test_indices_come_from_names_if_they_can(names, indices):
    model = regenerate.load({"states": dict.fromkeys(names, "up"), "transitions": {}})
    assert list(model.states) == indices
    assert model.states[model.start].name == names[0]


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"title": "~"},
        {"title": "'null'"},
        {"title": "Θ: [x"},
        {"title": "[" * 5000},
        {"title": '"a\\x01"'},
        {"states": "{S0: up, S0: failed}"},
        {"transitions": "{S0: {S1: lamda}}"},
    ],
)
def test_a_long_file_is_read_like_a_short_one(change, tmp_path):
    keys = {"format": 1, "states": "{S0: up, S1: failed}", "transitions": "{S0: {S1: 1e-3}}"}
    text, outcomes = "".join(f"{key}: {value}\n" for key, value in (keys | change).items()), []
    for filler in ("#", "#" * LONG_FILE):
        (tmp_path / "m.yaml").write_text(f"{filler}\n{text}", encoding="utf-8")
        try:
            model = regenerate.load(tmp_path / "m.yaml")
            outcomes.append((model.title, model.rows))
        except regenerate.ModelError as error:
            outcomes.append(str(error))
    assert outcomes[0] == outcomes[1]
