"""Results display in a notebook as tables, and formulas with the definitions of their symbols."""

import copy
import json
import pickle
import re

import numpy as np
import pytest
from lxml import html

import regenerate
from tests.support.examples import derived, standby

MARKUP = "<script>alert('&')</script>"


def textbook_mtsf(lam, eta):
    return (2 * lam + eta) / lam**2


def page(result):
    return html.fromstring(result._repr_html_())


def tables(result):
    return [
        [[cell.text_content() for cell in row] for row in table.iter("tr")]
        for table in page(result).iter("table")
    ]


def checked(claims):
    return regenerate.check({"model": standby(), "claims": claims})


def test_a_sweep_has_a_row_for_each_value():
    [[head, *rows]] = tables(regenerate.sweep(standby(), {"eta": [1, 2]}, "mtsf"))
    assert head == ["eta", "mtsf"]
    assert [[*map(float, row)] for row in rows] == [[1, 10_200], [2, 20_200]]


def test_a_large_sweep_shows_its_ends():
    over = {"lambda": np.linspace(0.01, 0.02, 101), "eta": np.linspace(1, 2, 101)}
    result = regenerate.sweep(standby(), over, "mtsf")
    [[head, *rows]] = tables(result)
    assert (len(rows), len(head), head[-1]) == (41, 14, "eta = 2")
    assert float(rows[0][-1]) == pytest.approx(textbook_mtsf(0.01, 2))
    assert float(rows[-1][1]) == pytest.approx(textbook_mtsf(0.02, 1))
    assert "101 × 101 points" in page(result).text_content()


@pytest.mark.parametrize("over", [None, {"eta": [0.5]}])
def test_a_comparison_escapes_its_labels(over):
    result = regenerate.compare({MARKUP: standby(), "b": standby()}, "mtsf", over=over)
    [[head, row]] = tables(result)
    assert head[1:] == [MARKUP, "b"]
    assert float(row[1]) == 5200
    assert not page(result).findall(".//script")


def test_sensitivities_display_for_all_measures_and_for_one():
    found = regenerate.sensitivity(standby(), "mtsf")
    assert tables(found) == tables(found["mtsf"])
    assert tables(found)[0][2] == ["2", "eta", "10000", f"{0.5 / 0.52:.9f}"]


def test_a_break_even_point_and_an_optimum():
    assert ["Crossing", "0.98"] in tables(regenerate.break_even(standby(), "mtsf", "eta", 1e4))[0]
    best, measures = tables(regenerate.optimize(standby(), {"eta": (1, 2)}, maximize="mtsf"))
    assert best[1] == ["eta", "2", "upper"]
    assert ["mtsf", "20200"] in measures


def test_a_long_curve_is_abridged():
    unit = {
        "states": {"S0": "up", "S1": "failed"},
        "transitions": {"S0": {"S1": 1}, "S1": {"S0": 1}},
    }
    [[_, *rows]] = tables(regenerate.transient(unit, np.linspace(0, 1, 100)))
    assert rows[20] == ["… 60 more …"]
    assert float(rows[-1][1]) == pytest.approx(np.exp(-1))
    assert float(rows[-1][3]) == pytest.approx((1 + np.exp(-2)) / 2)


def test_estimates_stand_between_their_bounds():
    [[_, mtsf, _]] = tables(regenerate.simulate(standby(), events=50_000))
    assert float(mtsf[2]) < 5200 < float(mtsf[3])


def test_a_wrong_claim_is_not_lost_among_many_that_hold():
    claims = {f"c{k}": "p_01 = 1" for k in range(50)} | {MARKUP: "mtsf = (mu_0 + mu_2)/p_12"}
    verdicts = checked(claims)
    [[_, first, *_]] = tables(verdicts)
    assert first[:3] == [MARKUP, "wrong", "mtsf = (mu_0 + mu_1)/p_12"]
    assert "11 more are not shown, all of which hold" in page(verdicts).text_content()
    assert tables(verdicts[MARKUP])[0][1] == first


@pytest.mark.parametrize(
    "call",
    [
        lambda: regenerate.sensitivity(standby()),
        lambda: regenerate.sensitivity(standby())["mtsf"],
        lambda: regenerate.simulate(standby(), events=10_000),
        lambda: checked({"p": "p_01 = 1"}),
    ],
)
def test_a_dict_of_results_is_still_a_dict(call):
    result = call()
    plain = dict(result)
    assert isinstance(result, dict)
    assert result == plain == copy.deepcopy(result) == pickle.loads(pickle.dumps(result))
    assert repr(result) == repr(plain)
    assert b"regenerate.api" not in pickle.dumps(result)
    assert json.dumps(result, default=repr) == json.dumps(plain, default=repr)
    result["mine"] = 1
    assert result._repr_html_() is None


def test_a_formula_is_followed_by_its_own_symbols():
    formula, where = regenerate.derive(standby()).measures["mtsf"]._repr_latex_().split("where")
    assert r"\mathrm{mtsf} &=" in formula
    assert r"p_{12} &= 1 - g^{*}(\lambda)" in where
    assert r"\mu_{0} &= \frac{1}{\lambda}" in where
    assert r"\nu" not in where


@pytest.mark.parametrize("name", ["priority-with-resume", "cable-three-units", "boiler-and-fans"])
def test_every_probability_and_mean_is_defined_once(name):
    derivation = derived(name)
    symbol = r"(?:\bp|\\mu|\\nu)_\{[\d,.]+\}(?:\^\{\([\d,]+\)\})?"
    for result in (derivation, *derivation.measures.values()):
        latex = result._repr_latex_()
        assert sorted(re.findall(f"({symbol}) &=", latex)) == sorted({*re.findall(symbol, latex)})
