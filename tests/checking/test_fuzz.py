"""Nonsense gives a verdict or a clean error, in LaTeX, in plain text and in a model's grammar."""

import random
from contextlib import suppress

import pytest

import regenerate
from regenerate.reading.expressions.grammar import parse_cell
from tests.support.claims import judge
from tests.support.examples import path_of
from tests.support.fuzz import nonsense


@pytest.mark.parametrize(
    "law",
    [
        "exponential(eta)",
        "deterministic(1/eta)",
        pytest.param("weibull(2, eta)", marks=pytest.mark.slow),
        "",
    ],
)
def test_nonsense_gets_a_verdict_and_errata(law, tmp_path):
    rng = random.Random(law)
    claims = {}
    for k, text in enumerate(nonsense(rng, 120)):
        side = text.partition("=")[2].strip() or text
        claims[k] = rng.choice(
            [
                text,
                {"says": text, "case": "particular"},
                {"of": side, "value": 0.5, "at": {"t": 2, "s": 1}},
                {"says": "MTSF = N/p_{12}", "define": {"N": side}},
            ]
        )
    document = {"model": path_of("cold-standby"), "claims": claims}
    verdicts = regenerate.check(document, {"g": law}, out=tmp_path)
    assert len(verdicts) == len(claims)
    assert all(v.explanation for v in verdicts.values() if v.verdict != "holds")
    assert {"wrong", "undecided"} <= {verdict.verdict for verdict in verdicts.values()}


def test_nonsense_in_a_models_cell():
    rng = random.Random(0)
    words = ["a", "b", "g(t)", "g", "exp", "log", "sqrt", "0", "2", "9", "1e300", ".5", "λ", " "]
    words += [*"+-*/^()()[],", "**"]
    read = 0
    for _ in range(3000):
        with suppress(regenerate.ModelError):
            parse_cell("".join(rng.choices(words, k=rng.randint(1, 9))), ["a", "b"], ["g"])
            read += 1
    assert 100 < read < 2900


@pytest.mark.parametrize(
    "claim",
    [
        "1 = 9^{9^{9^{9}}}",
        "1 = " + "e^{" * 3000 + "1" + "}" * 3000,
        "1 = " + r"\sum_{i=1}^{999} \sum_{j=1}^{999} \sum_{k=1}^{999} 1",
        "1 = " + r"\frac{d}{ds}" * 30 + "g^*(s)",
        "1 = " + "1/" * 5000 + "1",
        "1 = " + r"\bar{" * 3000,
        "=".join(map(str, range(2000))),
        "1 = 1" + " + 0" * 6000,
    ],
    ids=lambda claim: claim[:20],
)
def test_what_would_take_for_ever_is_refused(claim):
    assert judge("cold-standby", claim).verdict == "undecided"


def test_huge_constants_do_not_stall_a_proof():
    side = r"\lim_{s \to 1000^{1000}} A_0^*(\phi_0^{**}(s) + 1)"
    assert judge("cold-standby", f"{side} = 2 {side} - {side}").proof == "numeric"


def test_definitions_cannot_multiply_the_work_without_end():
    define = {
        f"K_{k + 1}(s)": f"K_{k}(s + 1) K_{k}(s + 2) K_{k}(s + 3) K_{k}(s + 4)" for k in range(14)
    }
    verdict = judge("cold-standby", "1 = K_14(0)", define=define | {"K_0(s)": "s/s"})
    assert "too long" in verdict.explanation
