"""Numbers that were typed in a doubtful way, numbers of great size, and the messages about them."""

import math
import runpy

import pytest

import regenerate
from regenerate import ModelError
from tests.support.sheets import heard, rates


def unit(failure, **parameters):
    return {
        "parameters": parameters,
        "states": {"S0": "up", "S1": "failed"},
        "transitions": {"S0": {"S1": failure}, "S1": {"S0": 2}},
    }


@pytest.mark.parametrize(
    ("cell", "rate", "warning"),
    [
        ("5.10^-4", 5e-4, "is read as 5×10^-4"),
        ("5.10⁻⁴", 5e-4, "is read as 5×10^-4"),
        ("2,5.10^-4", 2.5e-4, ""),
        ("2.5.10-4", 2.5e-4, "is read as 2.5×10^-4"),
        ("1.10^2", 1.21, "a power of 1.1"),
        ("2*10-3", 2e-3, "lost a superscript"),
        ("1.2×10-3", 1.2e-3, "lost a superscript"),
        ("2*10 - 3", 17, "with 3 subtracted"),
        ("0.25 [12]", 0.25, "taken for a citation"),
        ("2^{[4]}", 2, "taken for a citation"),
        ("2*[3]", 6, ""),
        ("0·0025", 0.0025, "is read as 0.0025"),
        ("2·5", 10, "is read as a product"),
        ("2·10^-3", 0.002, ""),
        ("2.5 E-3", 0.0025, ""),
        ("2e1", 0.06, "is read as 2*e1"),
        ("2e-1", 0.2, ""),
        ("2e2", 200, ""),
    ],
)
def test_a_doubtful_number_is_read_the_likelier_way_and_said(cell, rate, warning):
    model, said = heard(unit(cell, e1=0.03) | {"measures": {"C": {"formula": "e1"}}})
    assert 1 / regenerate.evaluate(model)["mtsf"] == pytest.approx(rate)
    assert warning in said
    assert bool(said) == bool(warning)


@pytest.mark.parametrize(
    ("cells", "rate", "warning"),
    [
        (("1/8,760", "1/8"), 1 / 8760, "`8,760` is read as 8760"),
        (("1/8,760", "0,5"), 1 / 8.76, "`8,760` is read as 8.760"),
        (("1,250", "2"), 1.25, "`1,250` is read as 1.250"),
        (("1/8.760", "2"), 1 / 8.76, "marking decimals, not thousands"),
    ],
)
def test_thousands_in_a_file_with_semicolons(cells, rate, warning, tmp_path):
    found, said = rates(tmp_path, "from;to;rate\nS0;S1;{}\nS1;S0;{}".format(*cells))
    assert found["S0 S1"] == pytest.approx(rate)
    assert warning in said


@pytest.mark.parametrize(
    ("cell", "rate"),
    [
        ("(1-p)^365", 0.9999**365),
        ("(1-p)^100000", math.exp(100000 * math.log1p(-1e-4))),
        ("exp(-p*T)", math.exp(-0.876)),
        ("1e9*exp(-0.7/(8.617e-5*K))", 1e9 * math.exp(-0.7 / 8.617e-5 / 350)),
    ],
)
def test_a_large_exponent_of_small_cost_works_everywhere(cell, rate, tmp_path):
    model = unit("a", p=1e-4, T=8760, K=350, a=cell)
    model["measures"] = {"R": {"formula": "exp(-8760/(1e4*mtsf))"}}
    assert regenerate.evaluate(model)["R"] == pytest.approx(math.exp(-0.876 * rate), rel=1e-12)
    regenerate.build(model, tmp_path)
    module = runpy.run_path(str(next(tmp_path.rglob("measures.py"))))
    assert module["mtsf"]() == pytest.approx(1 / rate, rel=1e-9)
    swept = regenerate.sweep(model, {"p": [1e-4, 2e-4]}, "mtsf")
    assert swept.measures["mtsf"][0] == pytest.approx(1 / rate, rel=1e-9)


@pytest.mark.parametrize("cell", ["a*(1-p)^8760", "a*exp(-8760*p) + p"])
def test_a_high_power_in_a_cell_is_never_expanded(cell, tmp_path):
    model = unit("a", p=1e-4, a=0.5) | {"clocks": {"g": "erlang(2, a)"}}
    model["transitions"]["S1"] = {"S0": f"g(t) + {cell}"}
    regenerate.build(model, tmp_path)
    text = next(tmp_path.rglob("report.tex")).read_text("utf-8")
    assert "8760" in text
    assert "8759" not in text


def test_the_sensitivity_to_a_parameter_in_an_exponent():
    found = regenerate.sensitivity(unit("a", p=1e-5, T=8760, a="exp(-p*T)"), "mtsf")
    assert found["mtsf"]["p"].derivative == pytest.approx(8760 * math.exp(0.0876))


@pytest.mark.parametrize(
    "cell", ["9^9^9^9", "exp(exp(exp(9)))", "(2*p)^(10^7)", "0.5^9^9^9", "9^p^p"]
)
def test_a_vast_number_is_refused(cell):
    with pytest.raises(ModelError, match="may be at most"):
        regenerate.load(unit(cell, p=9))


def branching(weight, **parameters):
    """Each step fails with the chance 1/3, and else loses on average half an hour more."""
    row = dict.fromkeys(["S0", "S1", "S2"], f"{weight}*g(t)")
    return {
        "parameters": parameters,
        "clocks": {"g": "deterministic(1)"},
        "states": {"S0": "up", "S1": "up", "S2": "failed"},
        "transitions": {"S0": row, "S1": {"S0": 1}, "S2": {"S0": 1}},
    }


@pytest.mark.parametrize(
    "model", [branching("0.3333333333333333"), branching("0.333333333"), branching("w", w=1 / 3)]
)
def test_rounded_thirds_are_thirds(model):
    assert regenerate.evaluate(model)["mtsf"] == 3 + 2 * 0.5


def test_weights_that_miss_by_more_are_refused_with_the_mend():
    with pytest.raises(ModelError, match=r"is 0\.999; .* write a third as 1/3"):
        regenerate.load(branching("0.333"))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (unit("a*b", a=-0.5, b=2), "but is -1, since `a` is -0.5$"),
        (unit("q*b", p=1.5, q="1 - p", b=2), "since `q` is -0.5, where `p` is 1.5"),
        (
            unit("1") | {"measures": {"R_0": {"time_in": "up"}, "P": {"formula": "9*A_0"}}},
            "`A_0`; did you mean `availability`",
        ),
    ],
)
def test_a_refusal_names_its_cause(model, message):
    with pytest.raises(ModelError, match=message):
        regenerate.load(model)


def test_commas_in_descriptions_give_one_message(tmp_path):
    states = "".join(f"  S{k}: {{status: up, about: O, Cs}}\n" for k in range(16))
    (path := tmp_path / "m.yaml").write_text(f"format: 1\nstates:\n{states}transitions: {{}}")
    with pytest.raises(ModelError, match='in quotes: "O, Cs"') as refusal:
        regenerate.load(path)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"states": {"S0": "up", "S1": "down"}}, "no state is `failed`"),
        ({"start": "S1"}, "the start, `S1`, is `failed`"),
        ({"measures": {"U": {"time_in": ["down"]}}}, "no state is `down`, so it is 0"),
        ({"measures": {"T": {"time_to": ["down"]}}}, "no state is `down`, so it is infinite"),
    ],
)
def test_a_measure_that_says_nothing_is_warned_of(changes, warning):
    assert warning in heard(unit("1") | changes)[1]


def test_a_prime_makes_another_name(tmp_path):
    model = unit("λ + 2λ′ + λ₁''", **{"λ": 1, "λ'": 10, "λ_1″": 100})
    assert regenerate.evaluate(model)["mtsf"] == pytest.approx(1 / 121)
    regenerate.build(model, tmp_path)
    assert r"\lambda_{1}^{\prime\prime}" in next(tmp_path.rglob("report.tex")).read_text("utf-8")
