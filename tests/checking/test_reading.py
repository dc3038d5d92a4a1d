"""True statements hold however they are written, and unreadable ones say where and why."""

import pytest

from tests.support.claims import judge, judge_all
from tests.support.examples import derived, standby
from tests.support.fuzz import spellings


@pytest.mark.parametrize("model", sorted({model for model, _ in spellings()}))
def test_every_spelling_of_a_true_statement_holds(model):
    texts = [text for name, text in spellings() if name == model]
    verdicts = judge_all(model, texts)
    failed = {
        t: v.explanation for t, v in zip(texts, verdicts, strict=True) if v.verdict != "holds"
    }
    assert not failed


@pytest.mark.parametrize(
    ("claim", "column", "reason"),
    [
        (r"p_{10} = \frac{1}{\lambda", 18, "is not closed"),
        (r"p_{10} = (1 + \lambda]", 22, "`(` is closed by `]`"),
        (r"p_{10} = 1 +", 13, "ends too soon"),
        (r"p_{10} = \input{x}", 10, r"`\input` is not a command"),
        (r"p_{10} = K_3", 10, "`K_3` is never defined"),
        ("p_10 = g*(lamda)", 11, "did you mean `lambda`?"),
        (r"p_{19} = 1", 1, "19 does not name two of the model's states"),
        (r"\mu_7 = 1", 1, "no state 7"),
        (r"p_{10} + p_{12}", 16, "no equation"),
        (r"\mu_2 = \int_0^\infty t g(t)", 9, "needs its dt"),
        (r"p_{01} = 1, \quad p_{10} = 1 @", 30, "`@` cannot be read"),
        (r"R(t) = \begin{cases} 1 & t < 0 \\ 0 & t > 0 \end{cases}", 8, "each case as a claim"),
        (r"1 = \begin{pmatrix} 1 & 1 \\ 1 & 1 \end{pmatrix}", 21, "a list or a matrix"),
        (r"p_{10} < 1", 8, "an inequality is not judged"),
        ("\\mu_2 = \tau", 9, "use single quotes"),
        ("1 = " + "(" * 99 + "1" + ")" * 99, 35, "nest at most"),
        (r"1 = \sum_{j=0,2,\ldots,8} j", 5, "write a sum as"),
    ],
)
def test_what_cannot_be_read_is_undecided_and_the_rest_is_judged(claim, column, reason):
    bad, good = judge_all("cold-standby", [claim, "p_{01} = 1"])
    assert (bad.verdict, good.verdict) == ("undecided", "holds")
    assert bad.explanation.startswith(f"At column {column}: ")
    assert reason in bad.explanation


def test_an_error_in_a_definition_is_placed_there():
    define = {"N": r"\mu_0 + K", "L": "D", "D": "L"}
    unknown, circular = judge_all("cold-standby", ["MTSF = N/p_{12}", "MTSF = L"], define=define)
    assert "column 9 of the definition of `N`: `K` is never defined" in unknown.explanation
    assert unknown.suggestion.endswith(r"N = \mu_0 + \mu_1")
    assert "in terms of itself" in circular.explanation


def test_a_wrong_side_counts_even_beside_an_unreadable_one():
    assert judge("cold-standby", r"p_{10} = 2 K = 1").verdict == "wrong"
    assert judge("cold-standby", r"p_{01} = 2 K = 1").verdict == "undecided"


def test_an_ambiguous_symbol_is_never_read_silently():
    state, move = r"p_{10} = \frac{\lambda_4}{\mu_4} p_3", r"p_{10} = \mu_3 \tau_1"
    first, second = judge_all("series-with-standby", [state, move])
    assert "probability of state 10" in first.explanation
    assert "move from 1 to 0" in second.explanation
    told = judge_all("series-with-standby", [state, move], notation={"p": "transitions"})
    assert [verdict.verdict for verdict in told] == ["wrong", "holds"]
    assert told[1].explanation == ""


def test_a_superscript_is_a_label_only_with_evidence_or_on_the_files_word():
    claim = r"\mu_0^2 = \frac{1}{\lambda_{21} + \lambda_{22}}"
    assert judge("pump-2", claim).verdict == "wrong"
    assert judge("pump-2", claim, notation={"label": 2}).verdict == "holds"
    assert "read as a label" in judge_all("pump-2", [claim, "p_{10}^2 = 1"])[0].explanation


def test_a_declared_name_wins_over_a_usual_one():
    model = standby(
        parameters={"mu_1": 0.01, "s": 0.5, "e": 2, "d": 3},
        clocks={"g": "exponential(s)"},
        transitions={"S0": {"S1": "e*d"}, "S1": {"S0": "g(t)", "S2": "mu_1"}, "S2": {"S1": "g(t)"}},
    )
    claims = [
        r"p_{10} = \frac{s}{s + \mu_1}",
        r"\tau_1 = (1 - p_{10})/\mu_1",
        r"dQ_{01}(t) = e d \exp(-e d t) dt",
    ]
    assert [verdict.verdict for verdict in judge_all(model, claims)] == ["holds"] * 3


def test_a_measure_before_a_bracket_is_a_factor():
    assert judge("cold-standby", r"A_0 (1 + \lambda) = A_0 + \lambda A_0").verdict == "holds"


def test_an_unknown_letter_goes_to_the_measure_that_its_equations_bear_out():
    model = standby(measures={"busy": {"time_in": ["S1", "S2"]}})
    claims = [
        r"Z_0(t) = q_{01}(t) © Z_1(t)",
        r"Z_1(t) = \bar G(t) + q_{10}(t) © Z_0(t) + q_{11.2}(t) © Z_1(t)",
        r"Z_0(t) = e^{-\lambda t} + q_{01}(t) © Z_1(t)",
    ]
    verdicts = judge_all(model, claims)
    assert [verdict.verdict for verdict in verdicts] == ["holds", "holds", "wrong"]
    assert all("the function of `busy`" in verdict.explanation for verdict in verdicts)


@pytest.mark.parametrize("name", ["awkward", "warm-spares", "weather"])
def test_the_formulas_of_our_own_json_hold(name):
    claims = []
    for measure, found in derived(name).to_json()["measures"].items():
        general = f"{measure} = ({found['N']})/({found['D']})"
        claims += [{"says": general, "define": dict(found["steps"])}] * (found["D"] != "0")
    assert {verdict.verdict for verdict in judge_all(name, claims)} == {"holds"}


def test_counts_may_be_of_starts_or_of_ends_but_not_of_both():
    model = standby(measures={"V_0": {"count": ["g"]}})
    starts = [
        r"V_0(t) = Q_{01}(t) Ⓢ [1 + V_1(t)]",
        r"V_1(t) = Q_{10}(t) Ⓢ V_0(t) + Q_{11}^{(2)}(t) Ⓢ [1 + V_1(t)]",
    ]
    ends = [
        r"V_0(t) = Q_{01}(t) Ⓢ V_1(t)",
        r"V_1(t) = Q_{10}(t) Ⓢ [1 + V_0(t)] + Q_{11}^{(2)}(t) Ⓢ [1 + V_1(t)]",
    ]
    for claims in (starts, ends):
        assert [verdict.verdict for verdict in judge_all(model, claims)] == ["holds"] * 2
    assert "wrong" in [verdict.verdict for verdict in judge_all(model, [starts[0], ends[1]])]


def test_a_guessed_letter_cannot_borrow_another_measures_free_term():
    """The availability's free term is 0 in a failed state, but the MTSF's equation has none."""
    model = standby(measures={"busy": {"time_in": ["S1", "S2"]}})
    verdict = judge(model, r"W_2(t) = M_2(t) + q_{21}(t) © W_1(t)")
    assert verdict.verdict == "holds"
    assert "mtsf" not in verdict.explanation


def test_a_distribution_with_a_measures_letter_does_not_claim_the_free_term():
    model = standby(measures={"G_0": {"time_in": ["S2"]}})
    assert judge(model, r"M_1(t) = e^{-\lambda t} \bar{G}(t)").verdict == "holds"


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (r"MTSF = 3/\lambda \text{ if } \eta = \lambda", "holds"),
        (r"MTSF = 4/\lambda \text{ if } 2\lambda = \eta", "holds"),
        (r"MTSF = 4/\lambda \text{ if } \eta = \lambda", "undecided"),
        (r"MTSF = 3/\lambda \text{ if } \eta = \lambda\eta", "undecided"),
        (r"\mu_0 = (\eta - \lambda)/(\lambda (\eta - \lambda)), if \eta = \lambda", "holds"),
    ],
)
def test_a_condition_may_tie_parameters_but_refutes_nothing(claim, verdict):
    assert judge("cold-standby", {"says": claim, "case": "particular"}).verdict == verdict


def test_a_defined_number_leaves_the_function_of_its_letter_and_other_definitions_alone():
    model = standby(measures={"visits": {"count": ["S0 -> S1"]}})
    claims = [
        r"V_0(t) = Q_{01}(t) Ⓢ [1 + V_1(t)]",
        r"V_0^{**}(s) = q_{01}^*(s) Z_1(s)/[Z_1(s) - q_{01}^*(s) q_{10}^*(s)]",
        r"Z_1(s) = 1 - q_{11}^{(2)*}(s)",
        r"V_0 = \lim_{s \to 0} s V_0^{**}(s) = p_{10}/(p_{10} \mu_0 + \nu_1)",
    ]
    assert [verdict.verdict for verdict in judge_all(model, claims)] == ["holds"] * 4
