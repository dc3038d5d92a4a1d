"""What other authors print: their names, worked answers, approximations and units."""

import pytest

from regenerate.checking.crosscheck import calculus
from regenerate.checking.meaning.evaluator import Scope
from tests.support.claims import judge, judge_all
from tests.support.textbook import MODELS, labelled

UNIT, PARALLEL = MODELS["unit"], MODELS["parallel"]


@pytest.mark.parametrize("name", MODELS)
def test_each_statement_gets_its_verdict(name):
    expected = labelled(name)
    verdicts = dict(zip(expected, judge_all(MODELS[name], expected), strict=True))
    missed = {
        c: (v.verdict, v.explanation) for c, v in verdicts.items() if v.verdict != expected[c]
    }
    assert expected
    assert not missed


def test_an_approximation_states_its_gap():
    """μ/2λ² is 625, and the MTTF 700."""
    verdict = judge(PARALLEL, r"MTTF \approx \frac{\mu}{2\lambda^2}")
    assert "leading term as `lambda` becomes small" in verdict.explanation
    assert "differ by 11%" in verdict.explanation


def test_a_mended_number_keeps_its_unit():
    assert judge(UNIT, "MTSF = 31.67 days").suggestion == "MTSF = 41.67 days"
    at = {"of": "R(t)", "at": {"t": "2 days"}, "value": "0.9531"}
    assert judge(UNIT, at).verdict == "holds"


def test_a_mend_under_a_condition_brings_the_condition():
    suggestion = judge(PARALLEL, r"MTTF = \frac{1}{2\lambda} \text{ when } \mu = 0").suggestion
    assert suggestion == r"MTTF = \frac{3}{2\lambda}, for mu = 0"
    assert judge(PARALLEL, suggestion).verdict == "holds"


def test_words_that_are_passed_over_are_named():
    verdict = judge(UNIT, r"MTTF = 1/\lambda \quad \text{(constant failure rate)}")
    assert "“\\text{(constant failure rate)}” are not judged" in verdict.explanation


def test_a_file_may_define_a_phrase_or_a_starred_name():
    define = {r"E[\min\{R, T\}]": r"\mu_1", "p_0^*": r"\pi_0"}
    claims = [r"E[\min \{R,T\}] = 1/(\lambda+\mu)", r"2\lambda p_0^* = \mu P_1"]
    assert {v.verdict for v in judge_all(PARALLEL, claims, define=define)} == {"holds"}


def test_a_usual_name_may_be_an_abbreviation():
    claims = [r"U = 3\lambda + \mu", r"MTTF = \frac{U}{2\lambda^2}"]
    assert [v.verdict for v in judge_all(PARALLEL, claims)] == ["holds", "holds"]
    assert judge(PARALLEL, r"U = \frac{\lambda}{\lambda + \mu}").verdict == "wrong"


def test_a_letter_may_be_defined_anew_for_each_measure():
    claims = [
        r"N = 3\lambda + \mu",
        r"MTTF = N/(2\lambda^2)",
        r"N = \mu^2 + 2\lambda\mu",
        r"A = N/(N + 2\lambda^2)",
    ]
    assert {verdict.verdict for verdict in judge_all(PARALLEL, claims)} == {"holds"}


def test_an_equation_for_a_clocks_transform_makes_no_measure_of_its_letter():
    claims = [r"g_2^{*''}(0) = -\int_0^\infty t^2 g_2(t) dt", "g_2^{*'}(0) = 0"]
    model = {
        **UNIT,
        "states": {"S0": "up", "S1": "failed", "S2": "failed"},
        "clocks": {"g_2": "exponential(mu)"},
        "transitions": {"S0": {"S1": "lambda"}, "S1": {"S2": "g_2(t)"}},
    }
    assert {verdict.verdict for verdict in judge_all(model, claims)} == {"wrong"}


def test_a_letter_may_be_an_operator_and_a_parameter_in_one_statement():
    model = {**UNIT, "parameters": {"L": 0.1}, "transitions": {"S0": {"S1": "L"}}}
    claims = [rf"L[R'(t)] = {sign}\frac{{L^2 (s + L)}}{{L (s + L)^2}}" for sign in "-+"]
    assert [verdict.verdict for verdict in judge_all(model, claims)] == ["holds", "wrong"]


def test_a_transform_that_diverges_is_not_quoted():
    """With a fixed repair time the curve is out of reach of the explanation's allowance."""
    for law in ("exponential(eta)", "deterministic(2)"):
        claim = r"\frac{dP_0(t)}{dt} + \int_0^t q_{11.2}(u) P_1(u) du = e^{9 \eta t}"
        verdict = judge("cold-standby", claim, {"g": law})
        assert verdict.verdict == "wrong"
        assert "Laplace transform" not in verdict.explanation


@pytest.mark.parametrize(
    "claim",
    [
        r"MTSF = \frac{\mu_0 + p_{10}\mu_1}{p_{12}}",
        r"MTSF = \frac{\mu_0 + \mu_1}{p_{12}} + \frac{\mu_2}{p_{10}}",
        r"p_{10} = 1 - p_{12}/p_{10}",
    ],
)
def test_no_mend_has_a_zero_or_a_factor_that_is_one(claim):
    suggestion = judge("cold-standby", claim).suggestion
    assert not any(idle in suggestion for idle in ("p_{01}", "p_{21}", "p_{02}", "{0}"))
    assert judge("cold-standby", suggestion).verdict == "holds"


MOMENT = r"\int_0^\infty t R(t) dt"
CALCULUS = [
    f"{MOMENT} = 0",
    rf"{MOMENT} = 1/\lambda^2",
    rf"{MOMENT} = 2/\lambda^2",
    {"of": MOMENT, "value": "1000000"},
]


def test_a_fault_in_the_series_gives_no_verdict(monkeypatch):
    assert [v.verdict for v in judge_all(UNIT, CALCULUS)] == ["wrong", "holds", "wrong", "holds"]
    monkeypatch.setattr(Scope, "_total", lambda scope, term, body: scope.instance.zero)
    for verdict in judge_all(UNIT, CALCULUS):
        assert (verdict.verdict, verdict.suggestion) == ("undecided", None)
        assert "two separate evaluations" in verdict.explanation


def test_a_fault_in_the_quadrature_gives_no_verdict(monkeypatch):
    monkeypatch.setattr(calculus, "integral", lambda *arguments: 1.0)
    assert {verdict.verdict for verdict in judge_all(UNIT, CALCULUS)} == {"undecided"}
