"""Numbers and tables. The cold standby's MTSF is (2 lambda + eta)/lambda^2."""

import math

import pytest

import regenerate
from tests.support.claims import judge, judge_all
from tests.support.examples import REFERENCE, path_of, standby

LAMBDAS, ETAS = [0.01, 0.013, 0.017, 0.02], [0.3, 0.5, 0.9]
PROFIT = standby(
    parameters={"lambda": 0.01, "eta": 0.5, "C_0": None, "C_1": None},
    measures={"busy": {"time_in": ["S1", "S2"]}, "P": {"formula": "C_0*availability - C_1*busy"}},
)


def mtsf(rate, eta):
    return (2 * rate + eta) / rate**2


def profit(rate, eta, revenue=1234.5, cost=678.9):
    x = rate / eta
    return (revenue * (1 + x) - cost * (x + x * x)) / (1 + x + x * x)


def table(of="MTSF", formula=mtsf, digits=2, **keys):
    values = [[f"{formula(rate, eta):.{digits}f}" for eta in ETAS] for rate in LAMBDAS]
    axes = {"rows": {"lambda": list(LAMBDAS)}, "columns": {"eta": list(ETAS)}}
    return {"of": of, **axes, "values": values, **keys}


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['model']}{list(row['set'])}")
def test_reference_values_hold_and_a_thousandth_more_is_wrong_at_eight_digits(row):
    values = {name: x for name, x in row["measures"].items() if x is not None}
    claims = [
        {"of": rf"\text{{{name}}}", "value": f"{x * factor:.7e}"}
        for factor in (1, 1.001)
        for name, x in values.items()
    ]
    verdicts = [v.verdict for v in judge_all(row["model"], claims, row["set"], exact=True)]
    assert verdicts == ["holds"] * len(values) + ["wrong"] * len(values)


@pytest.mark.parametrize(
    ("of", "value", "verdict"),
    [
        # At lambda = 0.013 the MTSF is 3112.426..., and the availability 0.99934157...
        ("MTSF", "3112.43", "holds"),
        ("MTSF", "3112.42", "holds"),
        ("MTSF", "3112", "holds"),
        ("MTSF", r"3.112 \times 10^{3} hours", "holds"),
        ("MTSF", "3,112.4", "holds"),
        ("MTSF", "3113", "close"),
        ("MTSF", "3112.70", "close"),
        ("MTSF", "3110", "close"),
        ("MTSF", "3143", "close"),
        ("MTSF", "3144", "wrong"),
        ("MTSF", "3115.00", "wrong"),
        ("MTSF", "526000/169", "holds"),
        ("MTSF", r"\frac{526000}{196}", "wrong"),
        ("MTSF", "-3112.43", "wrong"),
        ("MTSF", "inf", "wrong"),
        ("-MTSF", "−3112.42", "holds"),
        ("A_0", "99.93%", "holds"),
        ("A_0", "0.99934162", "close"),
        ("A_0", "0.9993500", "wrong"),
        ("MTSF", "3112,43", "holds"),
        ("MTSF", "3,112.43", "holds"),
        ("MTSF", "3,112", "holds"),
        ("MTSF/1000", "3,112", "holds"),
        ("MTSF", "3,211", "wrong"),
        ("MTSF", "about 3000", "undecided"),
    ],
)
def test_a_number_is_judged_by_its_digits(of, value, verdict):
    claim = {"of": of, "value": value, "at": {"lambda": 0.013}}
    assert judge("cold-standby", claim, exact=True).verdict == verdict


def test_rounded_parameters_excuse_a_near_number_unless_they_are_exact():
    """0.0100 may be 0.00995, which gives 5251.4, and 0.500 may be 0.5005, which adds 5."""
    model = standby(parameters={"lambda": "0.0100", "eta": "0.500"})
    near, far = ({"of": "MTSF", "value": value} for value in ("5250.0", "5258.0"))
    assert [v.verdict for v in judge_all(model, [near, far])] == ["close", "wrong"]
    assert judge(model, near, exact=True).verdict == "wrong"
    assert judge(model, near | {"at": {"lambda": 0.01}}).verdict == "wrong"
    assert judge(model, near, {"lambda": 0.01}).verdict == "wrong"


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ({"of": "MTSF", "at": {"g": "deterministic(2)"}}, 100 + 100 / (1 - math.exp(-0.02))),
        ({"of": "MTSF", "at": {r"\lambda": "1/50", "η": "30*lambda"}}, mtsf(0.02, 0.6)),
        ({"of": r"\frac{\partial MTSF}{\partial \lambda}"}, -2 * 0.51 / 0.01**3),
        ({"of": "∂p_10/∂λ", "at": {"g": "weibull(1, 2)"}}, -0.5 / 0.51**2),
        ({"of": "q_{10}(t)", "at": {"t": 3}}, 0.5 * math.exp(-1.53)),
        ({"of": "R(t)", "at": {"t": 100, "eta": "1e-12"}}, 2 / math.e),
        ({"of": "g^*(s)", "at": {"s": 2}}, 0.2),
    ],
)
def test_any_formula_can_be_given_a_number(claim, expected):
    claims = [claim | {"value": f"{expected * factor:.6g}"} for factor in (1, 1.02)]
    right, wrong = judge_all("cold-standby", claims, exact=True)
    assert (right.verdict, wrong.verdict) == ("holds", "wrong")
    assert float(wrong.suggestion) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ({"of": "P"}, "`C_0` has no value"),
        ({"of": "MTSF", "at": {"lamda": 1}}, "did you mean `lambda`"),
        ({"of": "MTSF", "at": {"lambda": -1}}, "must not be negative"),
        ({"of": "R(t)"}, "give that under `at`"),
        ({"of": "MTSF", "at": {"g": "weibul(1, 2)"}}, "did you mean `weibull`"),
    ],
)
def test_a_number_with_no_true_value_is_undecided(claim, reason):
    verdict = judge(PROFIT, claim | {"value": 1})
    assert verdict.verdict == "undecided"
    assert reason in verdict.explanation


def test_an_infinite_time():
    claims = [{"of": "MTSF", "value": value, "at": {"lambda": 0}} for value in ("∞", "1e99")]
    right, wrong = judge_all("cold-standby", claims)
    assert (right.verdict, wrong.verdict, wrong.suggestion) == ("holds", "wrong", "inf")


def test_a_table_points_to_the_cell_or_the_label_at_fault():
    cell, row, column, blank = table(), table(), table(), table()
    cell["values"][2][1] = "1487.75"
    row["rows"]["lambda"][1] = 0.031
    column["columns"]["eta"][2] = 0.09
    blank["values"][0][0] = "-"
    verdicts = judge_all("cold-standby", [table(), blank, cell, row, column])
    assert [v.verdict for v in verdicts] == ["holds", "holds", "wrong", "wrong", "wrong"]
    assert verdicts[2].suggestion == f"row 3, column 2: {mtsf(0.017, 0.5):.2f}"
    assert [v.suggestion for v in verdicts[3:]] == ["lambda = 0.013", "eta = 0.9"]


def test_an_unreadable_cell_is_no_pass():
    claim = table()
    claim["values"][0][0] = "32OO.00"
    assert judge("cold-standby", claim).verdict == "undecided"


def test_numbers_are_traced_to_the_formula_that_gave_them_or_to_none():
    def slipped(rate, eta):
        return (rate + eta) / rate**2

    wrong, right = r"MTSF = (\lambda + \eta)/\lambda^2", r"MTSF = (\mu_0 + \mu_1)/p_{12}"
    stray = {"of": "MTSF", "value": "4000.0"}
    _, follows, neither = judge_all(
        "cold-standby", [wrong, table(formula=slipped), stray], exact=True
    )
    assert follows.causes == ("c0",)
    assert "They follow from the paper's wrong formula “c0”" in follows.explanation
    assert neither.causes == ()
    assert "either, which would give 5100.0" in neither.explanation
    assert "which is right" in judge_all("cold-standby", [right, stray], exact=True)[1].explanation


def test_a_number_is_traced_to_a_wrong_probability():
    claims = [
        r"MTSF = (\mu_0 + \mu_1)/p_{12}",
        r"p_{12} = \frac{\lambda}{\eta - \lambda}",
        "MTSF = 4996.08",
    ]
    verdict = judge_all("cold-standby", claims, exact=True)[2]
    assert (verdict.verdict, verdict.causes, verdict.suggestion) == (
        "wrong",
        ("c1",),
        "MTSF = 5200.00",
    )


def test_fit_finds_what_the_paper_leaves_out_despite_a_misprint():
    fitted = table("P", profit, 4, fit=["C_0", "C_1"])
    misprinted = table("P", profit, 4, fit=["C_0", "C_1"])
    misprinted["values"][1][1] = "1126.4903"
    other = table("P", lambda rate, eta: profit(rate, eta, cost=500), 4, fit=["C_0", "C_1"])
    using = {"of": "P", "using": "c0", "at": {"eta": 0.1}, "value": f"{profit(0.01, 0.1):.2f}"}
    claims = [fitted, misprinted, other, using, {"same": ["c0", "c1"]}, {"same": ["c0", "c2"]}]
    verdicts = judge_all(PROFIT, claims, exact=True)
    assert [v.verdict for v in verdicts] == ["holds", "wrong", "holds", "holds", "holds", "wrong"]
    assert "`C_0 = 1234.5` and `C_1 = 678.9`" in verdicts[0].explanation
    assert verdicts[1].suggestion.startswith(f"row 2, column 2: {profit(0.013, 0.5):.2f}"[:-1])
    assert "`C_1` fits as 679 in “c0” and 500 in “c2”" in verdicts[5].explanation


def test_a_fit_cannot_excuse_everything():
    few = {"of": "P", "fit": ["C_0", "C_1"], "rows": {"eta": [0.3, 0.5]}, "values": [1, 2]}
    assert judge(PROFIT, few).verdict == "undecided"
    hopeless = judge(PROFIT, table("P", mtsf, fit=["C_0", "C_1"]), exact=True)
    assert hopeless.verdict == "wrong"
    assert "No values fit" in hopeless.explanation


def test_sensitivities_and_their_ranking():
    relative = r"\frac{\partial MTSF}{\partial r} \frac{r}{MTSF}"
    rows = {"r": ["lambda", r"\eta"]}
    values = {"of": ["∂MTSF/∂r", relative], "rows": rows}
    claims = [
        values | {"values": [["-1.02e6", "-1.9615"], ["10000", "0.9615"]]},
        {"of": f"|{relative}|", "rows": rows, "order": "decreasing"},
        {"of": relative, "rows": rows, "order": "decreasing"},
    ]
    verdicts = judge_all("cold-standby", claims)
    assert [verdict.verdict for verdict in verdicts] == ["holds", "holds", "wrong"]
    assert verdicts[2].suggestion == r"\eta, lambda"


def test_a_large_gap_is_wrong_even_if_rounding_could_explain_it():
    claims = {"model": path_of("cold-standby"), "claims": {"gap": "MTSF = 15000"}}
    rounded, exact = (regenerate.check(claims | {"exact": x})["gap"] for x in (False, True))
    assert rounded.verdict == exact.verdict == "wrong"
    assert "188% too high" in rounded.explanation
    assert "rounding of the model's parameters could explain" in rounded.explanation
    assert "rounding" not in exact.explanation


def test_a_near_number_that_follows_from_a_wrong_formula_is_wrong():
    claims = [r"MTSF = (3\lambda + 2\eta)/(2\lambda^2)", "MTSF = 5150"]
    assert judge("cold-standby", claims[1]).verdict == "close"
    assert judge_all("cold-standby", claims, exact=True)[1].verdict == "wrong"
