"""Verdicts on formulas, with their repairs and causes. The right forms are textbook ones."""

import math

import pytest

import regenerate
from tests.support.claims import judge, judge_all
from tests.support.examples import path_of, standby

MTSF = r"MTSF = \frac{N}{D}"


@pytest.mark.parametrize(
    ("claim", "slip", "mended"),
    [
        (r"p_{12} = 1 + g^*(\lambda)", "a wrong sign", r"p_{12} = 1 - g^*(\lambda)"),
        ("p₁₂ = 1 + g*(λ)", "a wrong sign", "p₁₂ = 1 - g*(λ)"),
        ("mtsf = (mu_0 + mu_2)/p_12", "a wrong index", "mtsf = (mu_0 + mu_1)/p_12"),
        (r"\mu_2 = -g^*(0)", "a wrong index", r"\mu_2 = -g^{*'}(0)"),
        (r"MTSF = \frac{\mu_1}{p_{12}}", "a missing term", r"MTSF = \frac{\mu_1 + \mu_0}{p_{12}}"),
        (r"MTSF = \mu_0 + \mu_1", "a missing divisor", r"MTSF = \frac{\mu_0 + \mu_1}{p_{12}}"),
        (r"\mu_1 = 1 - p_{10} \mu_0", "missing brackets", r"\mu_1 = (1 - p_{10}) \mu_0"),
        (r"\mu_0 = 1/(1 + \lambda - 1)^2", "a wrong power", r"\mu_0 = 1/(1 + \lambda - 1)"),
        (r"A_0 = \lim_{s \to 0} A_0^*(s)", "a missing factor", r"A_0 = \lim_{s \to 0} A_0^*(s) s"),
        ("mu_1 = 1 - g*(lambda)/lambda", "missing brackets", "mu_1 = (1 - g*(lambda))/lambda"),
        ("p₁₀ = η/η + λ", "missing brackets", "p₁₀ = η/(η + λ)"),
        (
            r"MTSF = \mu_0^2 2\lambda + \eta",
            "missing brackets",
            r"MTSF = \mu_0^2 (2\lambda + \eta)",
        ),
        (r"\mu_0 = \frac{\lambda}{1}", "an inverted fraction", r"\mu_0 = \frac{1}{\lambda}"),
        (r"MTSF = (2λ + η)/λ", "a wrong power", r"MTSF = (2λ + η)/λ²"),
        (r"MTSF = (3λ + η)/λ²", "a wrong number", r"MTSF = (2λ + η)/λ²"),
        (
            r"dQ_{12}(t) = \lambda e^{-\lambda t} dt",
            "a missing factor",
            r"dQ_{12}(t) = \lambda e^{-\lambda t} \bar{G}(t) dt",
        ),
        (
            r"dQ_{01}(t) = \lambda e^{-\lambda} dt",
            "a missing factor",
            r"dQ_{01}(t) = \lambda e^{-\lambda t} dt",
        ),
        (
            r"A_1(t) = M_1(t) + q_{10}(t) © A_0(t)",
            "a missing term",
            r"A_1(t) = M_1(t) + q_{10}(t) © A_0(t) + q_{11}^{(2)}(t) © A_1(t)",
        ),
        (
            r"MTSF = \frac{\mu_0 - \mu_2}{p_{12}}",
            "a wrong sign and a wrong index",
            r"MTSF = \frac{\mu_0 + \mu_1}{p_{12}}",
        ),
        (
            r"p_{12} = 1 + p_{10} = \lambda\mu_1",
            "a wrong sign",
            r"p_{12} = 1 - p_{10} = \lambda\mu_1",
        ),
    ],
)
def test_a_slip_is_mended_in_the_papers_own_notation(claim, slip, mended):
    verdict = judge("cold-standby", claim)
    assert (verdict.verdict, verdict.suggestion) == ("wrong", mended)
    found = verdict.explanation.partition("The slip is ")[2].partition(";")[0]
    assert set(found.split(" and ")) == set(slip.split(" and "))
    assert "the mended formula is proved" in verdict.explanation


@pytest.mark.parametrize("path", ["^{(4,5)}", "^{45}", "_{16.45}", "_{16^{45}}"])
def test_a_repair_spells_a_path_as_the_paper_does(path):
    def spelled(ends, via):
        if path.startswith("^"):
            return f"p_{{{ends}}}" + path.replace("4,5", ",".join(via)).replace("45", via)
        return "p" + path.replace("16", ends).replace("45", via)

    row = f"p_{{10}} + {spelled('11', '4')}"
    verdict = judge("cable-three-units", f"{row} + {spelled('16', '54')} = 1")
    assert verdict.suggestion == f"{row} + {spelled('16', '45')} = 1"


@pytest.mark.parametrize(
    ("model", "claim"),
    [
        ("cold-standby", r"MTSF = \lambda^5 + 7"),
        ("cold-standby", r"A_0 = \eta^5 \lambda^4 + 7"),
        ("cold-standby", "mu_1 = 7*lambda^5 + 9"),
        ("cold-standby", "dQ₁₁⁽²⁾(t) = 7t⁵ + 9λ⁴ dt"),
        ("cold-standby", r"m_{10} + m_{12} = 7\lambda^5 + 9"),
        ("cold-standby", r"\phi_1(t) = 7 t^5 + 9\lambda^4"),
        ("cold-standby", r"\frac{dP_1(t)}{dt} = 7\eta^5 t + 9"),
        ("cold-standby", r"\phi_0^{**}(s) = 7 s^5 + 9"),
        ("cable-three-units", r"R_1(t) = 7 t^5 + 9\lambda^4"),
        ("weather", r"MTSF = 7\lambda^5 + 9"),
        ("inspection-and-time-limit", r"\mu_2 = 7\lambda^5 + 9"),
    ],
)
def test_a_formula_past_mending_gets_a_derived_one_that_holds(model, claim):
    verdict = judge(model, claim)
    assert verdict.verdict == "wrong"
    assert "No small edit mends it" in verdict.explanation
    assert judge(model, verdict.suggestion).verdict == "holds"


def test_a_formula_for_exponential_repair_is_wrong_in_general():
    claim = r"\mu_1 = \frac{\mu_2}{1 + \lambda \mu_2}"
    general, particular = judge_all("cold-standby", [claim, {"says": claim, "case": "particular"}])
    assert (general.verdict, particular.verdict) == ("wrong", "holds")
    assert "only for exponential laws" in general.explanation
    fixed = judge("cold-standby", {"says": claim, "case": "particular"}, {"g": "deterministic(2)"})
    assert fixed.verdict == "wrong"


def test_the_point_of_difference_can_be_reproduced():
    point = (
        judge("cold-standby", r"MTSF = \frac{1 + 2\lambda\mu_2}{\lambda^2\mu_2}")
        ._findings[0]
        .witness
    )
    right = regenerate.evaluate(regenerate.load(path_of("cold-standby"), point.at))["mtsf"]
    rate = float(point.at["lambda"])
    mean = 2 / float(point.at["g"].removeprefix("erlang(2, ").removesuffix(")"))
    assert point.right == pytest.approx(right, rel=1e-12)
    assert point.printed == pytest.approx((1 + 2 * rate * mean) / rate**2 / mean, rel=1e-12)


def test_the_size_of_an_error_is_given_at_the_models_values():
    verdict = judge("cold-standby", r"MTSF = \frac{\lambda + \eta}{\lambda^2}")
    assert "it gives 5100, while `MTSF` is 5200: 1.9% too low" in verdict.explanation


def test_a_formula_that_is_right_only_at_the_models_values_is_wrong():
    assert judge("cold-standby", r"MTSF = (2\lambda + 1/2)/\lambda^2").verdict == "wrong"
    assert judge("warm-spares", r"p_{32} = g^*(\lambda)").verdict == "wrong"


def test_a_difference_too_small_to_see_is_no_pass():
    assert judge("cold-standby", r"p_{01} = 1 + 10^{-60}").verdict == "wrong"
    assert judge("cold-standby", r"p_{10} = g^*(\lambda) + 10^{-290}").verdict != "holds"


def test_a_numeric_test_says_that_it_is_one():
    claims = [r"p_{23} = \exp(-(\tau/10)^{1.5})", "p_{20} + p_{23} = 1"]
    numeric, exact = judge_all("inspection-and-time-limit", claims)
    assert (numeric.verdict, numeric.proof, exact.proof) == ("holds", "numeric", "exact")
    assert "numeric test" in numeric.explanation


@pytest.mark.parametrize(
    ("law", "formula"),
    [
        ("deterministic(1/eta)", r"e^{-\lambda/\eta}"),
        ("gamma(0.5, eta)", r"(1 + \lambda/\eta)^{-1/2}"),
        ("uniform(0, eta)", r"\frac{1 - e^{-\eta\lambda}}{\eta\lambda}"),
        (
            "hyperexponential(0.25, eta, 2)",
            r"\frac{\eta}{4(\eta + \lambda)} + \frac{1.5}{2 + \lambda}",
        ),
    ],
)
def test_the_particular_case_follows_the_models_law(law, formula):
    claims = [f"p_{{10}} = {formula}", f"p_{{12}} = {formula}"]
    right, wrong = judge_all("cold-standby", claims, {"g": law})
    assert (right.verdict, wrong.verdict) == ("holds", "wrong")


def test_weights_that_sum_to_one_only_at_their_values_are_taken_to_do_so():
    model = standby(parameters={"lambda": 0.01, "eta": 0.5, "a": 0.3, "b": 0.7})
    model["transitions"]["S2"] = {"S0": "a*g(t)", "S1": "b*g(t)"}
    claims = ["p_{20} + p_{21} = 1", "p_{21} = 1 - a", "p_{21} = a"]
    assert [v.verdict for v in judge_all(model, claims)] == ["holds", "holds", "wrong"]


def test_a_formula_with_no_value_is_wrong():
    claims = [r"MTSF = 1/p_{02}", r"\mu_0 = -\int_0^\infty e^{\lambda t} dt"]
    divided, diverging = judge_all("cold-standby", claims)
    assert "divides by 0" in divided.explanation
    assert "diverges" in diverging.explanation
    assert divided.verdict == diverging.verdict == "wrong"


def test_a_free_index_is_tried_at_every_state():
    verdict = judge("cold-standby", r"\mu_i = -g^{*'}(0)")
    assert "It fails for `i = 0`." in verdict.explanation
    assert "`i = 2`" not in verdict.explanation
    assert judge("pump-1", r"m_{i0} = \mu_i, i = 1, \dots, 3").verdict == "holds"


def test_n_and_d_may_share_a_factor():
    define = {"N": r"\lambda(\mu_0 + \mu_1)", "D": r"\lambda p_{12}"}
    assert judge("cold-standby", MTSF, define=define).verdict == "holds"
    pair = [f"{name} = {text}" for name, text in define.items()]
    assert [verdict.verdict for verdict in judge_all("cold-standby", pair)] == ["holds"] * 2
    top, bottom = judge_all("cold-standby", [r"N = \mu_0 - \mu_1", "D = p_{12}"])
    assert (top.verdict, top.suggestion, bottom.verdict) == ("wrong", r"N = \mu_0 + \mu_1", "holds")
    assert judge("cold-standby", "K = 3").verdict == "undecided"


def test_a_suggestion_brings_the_definition_that_it_mends():
    define = {"N": r"\mu_0 + \mu_2", "D": "p_{12}"}
    suggestion = judge("cold-standby", MTSF, define=define).suggestion
    assert suggestion == MTSF + r", \text{ where } N = \mu_0 + \mu_1"
    assert judge("cold-standby", suggestion, define=define).verdict == "holds"


def test_claims_that_fail_through_one_definition_name_it():
    define = {"K": r"7\lambda^5 + 9", "D_1": r"p_{10}\mu_0 + \mu_1 + K"}
    claims = [
        r"A_0 = (p_{10}\mu_0 + \mu_1)/D_1",
        r"m_{10} + m_{11}^{(2)} = \mu_1 + K",
        r"\pi_0 = p_{10}\mu_0/D_1",
        r"\pi_1 = \mu_2/D_1",
    ]
    first, root, second, twice = judge_all("cold-standby", claims, define=define)
    assert first.causes == second.causes == twice.causes == ("c1",)
    assert "only through `K`" in first.explanation
    assert "also spoils “c0” and “c2”" in root.explanation
    assert twice.suggestion.startswith(r"\pi_1 = \mu_1/D_1")
    again = judge_all("cold-standby", [v.suggestion for v in (first, root, twice)], define=define)
    assert {verdict.verdict for verdict in again} == {"holds"}


def test_a_definition_that_a_true_claim_rests_on_is_not_blamed():
    define = {"D": r"p_{10}\mu_0 + \nu_1"}
    claims = [r"\pi_0 = p_{10}\mu_0/D", r"\pi_1 = \mu_1/(D + \mu_0)"]
    assert judge_all("cold-standby", claims, define=define)[1].suggestion == r"\pi_1 = \mu_1/(D)"


def test_a_formula_for_another_measure_is_recognised():
    share = judge("cold-standby", r"A_0 = \frac{\eta^2}{\eta^2 + \lambda\eta + \lambda^2}")
    assert "the share of time in S0, which leaves out S1" in share.explanation


def test_a_wrong_probability_is_followed_into_the_papers_measures():
    claims = [r"MTSF = (\mu_0 + \mu_1)/p_{12}", r"p_{12} = \frac{\lambda}{\eta - \lambda}"]
    mtsf = (100 + 1 / 0.51) * 0.49 / 0.01
    assert math.isclose(mtsf, 4996.08, abs_tol=0.005)
    assert "make `MTSF` 4996.08 instead of 5200" in judge_all("cold-standby", claims)[1].explanation


def test_m_never_belongs_to_a_busy_period_unless_it_stands_in_its_equation():
    model = standby(measures={"B_0": {"time_in": ["S1", "S2"]}})
    equation = "{0}_1(t) = M_1(t) + q_{{10}}(t) © {0}_0(t) + q_{{11.2}}(t) © {0}_1(t), where "
    slip = r"M_1(t) = \bar{G}(t)"
    claims = [slip, equation.format("A") + slip, equation.format("B") + slip]
    assert [v.verdict for v in judge_all(model, claims[:2])] == ["wrong", "wrong"]
    # Once the file writes M in the busy period's equation, a lone M may be that one.
    assert [v.verdict for v in judge_all(model, claims)] == ["holds", "wrong", "holds"]


def test_a_suggestion_with_an_index_holds_for_the_indices_that_it_names():
    verdict = judge("pump-1", r"\mu_i = 1/\alpha_1, i = 1, 2, 3")
    assert verdict.suggestion == r"\mu_i = 1/\alpha_i, i = 1, 2, 3"
    verdict = judge("cold-standby", r"\mu_i = -g^{*'}(0)")
    assert verdict.suggestion.endswith(", i = 0")
    assert judge("cold-standby", verdict.suggestion).verdict == "holds"


@pytest.mark.parametrize(
    "claim", [r"P_2(t) = \frac{\lambda}{\eta} P_1(t)", r"\mu_1 = \sum_j p_{1j}"]
)
def test_a_repair_is_never_a_tautology(claim):
    verdict = judge("cold-standby", claim)
    assert verdict.verdict != "holds"
    assert not any(finding.is_repair for finding in verdict._findings)


def test_a_paper_that_passes_over_regeneration_points_defines_its_own_periods():
    """It treats S6 as no regeneration point, so its period from S1 lasts until S0 or S1."""
    claims = [
        "m_{10} + m_{11.4} + m_{11.456} = \\mu_1'",
        r"\mu_1' = \mu_6 (1 + p_{15.4})",
    ]
    assert [v.verdict for v in judge_all("cable-three-units", claims)] == ["holds", "holds"]
