"""Claims on models whose clocks overlap, are held, are drawn or start at different moments.

`python -m tests.checking.test_clocks FIRST END` tries those seeds of every family, and prints the
counts of verdicts and each one that is false.
"""

import math
import random
import re
import sys
import warnings
from collections import Counter
from contextlib import suppress
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

import regenerate
from tests.support.claims import judge, judge_all
from tests.support.clock_chain import Chain, exact_answers
from tests.support.clocks import FAMILIES, random_table


def numbers(answers, digits=9):
    """Each measure's value as a true claim, and a tenth off as a false one."""
    for name, value in answers.items():
        if value is not None and 1e-9 < abs(value) < math.inf:
            yield {"of": name, "value": f"{value:#.{digits}g}"}, "holds"
            yield {"of": name, "value": f"{value * 0.9:#.{digits}g}"}, "wrong"


def with_stages(table):
    model = table.model()
    return model, list(numbers(exact_answers(model)))


def without_stages(table):
    model = table.model(table.general_laws())
    return model, list(numbers(regenerate.evaluate(model)))


def our_json(table):
    model = table.model()
    printed, claims = regenerate.derive(model).to_json(), []
    for name in ("mtsf", "availability", "ends", "repairs", "first"):
        found = printed["measures"][name]
        if found["value"] and found["D"] != "0" and len(str(found["steps"]) + found["N"]) < 3000:
            says = f"{name} = ({found['N']})/({found['D']})"
            claims.append(({"says": says, "define": dict(found["steps"])}, "holds"))
    for symbol, body in printed["symbols"].items():
        plain = re.sub(r"integral\((.*?), t = 0..inf\)", r"(∫_0^∞ (\1) dt)", body).replace(
            " (c) ", " © "
        )
        claims.append((f"{symbol} = {plain}", "holds"))
    return model, claims


def our_report(table):
    model = table.model()
    return report_of(model | {"measures": {"ends": model["measures"]["ends"]}})


def report_of(model):
    with TemporaryDirectory() as folder:
        regenerate.build(model, folder, full=True)
        report = next(Path(folder).rglob("report.tex")).read_text()
    kernel = report[report.index(r"\section{Transition prob") :].split(r"\section{Particular")[0]
    displays = re.findall(r"\\begin\{align\*?\}(.*?)\\end\{align", kernel, re.DOTALL)
    return model, [(display, "holds") for display in displays]


def curves(table):
    model = table.model()
    found = Chain(model).curves([2])
    values = {"R(2)": found["reliability"][0], "A(2)": found["availability"][0]}
    return model, list(numbers({of: x for of, x in values.items() if x > 0.01}, digits=6))


def false_formulas(table):
    """Each kind of symbol in a false statement, so that corrections are sought for it."""
    pick = random.Random(table.seed).choice
    (i, k), j = pick(table.moves)[:2], pick(table.moves).target
    sides = [f"p_{{{i}{k}}}", f"p_{{{i}{j}}}^{{({k})}}", f"m_{{{i}{k}}}", rf"\mu_{i}", rf"\nu_{k}"]
    sides += [rf"\mu_{k}'", f"q_{{{i}{k}}}(t)", f"M_{k}(t)", f"A_{k}(t)", "MTSF", "A"]
    return table.model(), [(rf"{side} = 7 + \mu_0", "wrong") for side in sides]


def judged(make, family, seed):
    """Each claim with the verdict that is due, and the one that it gets."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model, claims = make(random_table(family, seed))
        verdicts = judge_all(model, [claim for claim, _ in claims])
    return [(claim, due, verdict) for (claim, due), verdict in zip(claims, verdicts, strict=True)]


def assert_none_false(make, family, seed, share=1.0):
    """No verdict is false, and at least this share is decided."""
    found = [
        (claim, due, finding.verdict)
        for claim, due, verdict in judged(make, family, seed)
        for finding in verdict._findings
    ]
    assert [one for one in found if one[2] not in (one[1], "undecided")] == []
    assert sum(due == verdict for _, due, verdict in found) >= share * len(found)


def table_of(clocks, rows, parameters=None, **keys):
    states = dict.fromkeys(rows, "up") | {list(rows)[-1]: "failed"}
    return {
        "parameters": parameters or {},
        "clocks": clocks,
        "states": states,
        "transitions": rows,
    } | keys


STANDBY = table_of(
    {"f": "weibull(2, a)", "g": "weibull(2, b)"},
    {"S0": {"S1": "f(t)"}, "S1": {"S0": "g(t)", "S2": "f(t)"}, "S2": {"S1": "g(t)"}},
    {"a": 100, "b": 20},
    measures={"V_0": {"count": ["g"]}},
)
AFRESH = STANDBY | {"restart": "always"}
DRAWN = table_of(
    {
        "f": "exponential(0.1)",
        "g_1": "deterministic(2)",
        "g_2": "uniform(4, 8)",
        "h": "deterministic(5)",
    },
    {"S0": {"S1": "f(t)"}, "S1": {"S0": "0.95*g_1(t)", "S2": "0.05*g_2(t)"}, "S2": {"S0": "h(t)"}},
)
RESUMED = table_of(
    {"h": "deterministic(2)", "g": {"law": "gamma(1.5, 0.25)", "resume": "true"}},
    {"S0": {"S1": "b"}, "S1": {"S0": "g(t)", "S2": "a"}, "S2": {"S1": "h(t)"}},
    {"a": 0.04, "b": 0.07},
)
TWO_REPAIRERS = table_of(
    {"g_1": "erlang(2, r)", "g_2": "deterministic(3)"},
    {
        "S0": {"S1": "a", "S2": "b"},
        "S1": {"S0": "g_1(t)", "S3": "b"},
        "S2": {"S0": "g_2(t)", "S3": "a"},
        "S3": {"S2": "g_1(t)", "S1": "g_2(t)"},
    },
    {"a": 0.02, "b": 0.05, "r": 0.5},
)
ADD, REMOVE = "add “restart: always”", "remove “restart: always”"

PROVED = {
    "standby": (
        STANDBY,
        r"p_{11}^{(0)} = \int_0^\infty G(t) dF(t)",
        r"q_{11}^{(0)}(t) = G(t) f(t)",
        r"MTSF = m + m/\int_0^\infty \bar{G}(t) dF(t), \text{ where } m = -f^{*'}(0)",
        r"A = \mu_0/\int_0^\infty (1 - F(t)G(t)) dt",
        r"A_1(t) = \bar{F}(t) + q_{11}^{(0)}(t) © A_1(t) + q_{11}^{(2)}(t) © A_1(t)",
        r"V_0(t) = Q_{01}(t) Ⓢ [1 + V_1(t)]",
    ),
    "drawn": (
        DRAWN,
        "Q_{10}(t) = 0.95 G_1(t)",
        r"\mu_1 = -0.95 g_1^{*'}(0) - 0.05 g_2^{*'}(0)",
        r"M_1(t) = 0.95 \bar{G}_1(t) + 0.05 \bar{G}_2(t)",
    ),
    "resumed": (
        RESUMED,
        r"\nu_1 = -g^{*'}(0)(1 - a h^{*'}(0))",
        r"\tilde{q}_{10}^*(s) = g^*(s + a - a h^*(s))",
        "q_{10}^*(s) = g^*(s + a - a h^*(s))",
        "q_{10}^*(s) = g^*(s + a)",
    ),
    "stages": (
        TWO_REPAIRERS,
        "p_{20} = g_2^*(a)",
        "p_{10} = r^2/(r + b)^2",
        "p_{1a,3a} = b/(r + b)",
        "p_1a_3a = b*mu_1a",
        r"MTSF = (\mu_0 + p_{01}\mu_1 + p_{02}\mu_2)/(1 - p_{01}p_{10} - p_{02}p_{20})",
    ),
}


@pytest.mark.parametrize("name", PROVED)
def test_the_classic_formulas_are_proved(name):
    model, *claims = PROVED[name]
    assert [verdict.proof for verdict in judge_all(model, claims)] == ["exact"] * len(claims)


@pytest.mark.parametrize(
    ("model", "right", "slip"),
    [
        (STANDBY, r"p_{11}^{(0)} = \int_0^\infty G(t) f(t) dt", ("G", r"\bar{G}")),
        (DRAWN, "Q_{10}(t) = 0.95 G_1(t)", ("G_1", "G_2")),
        (RESUMED, r"\nu_1 = -g^{*'}(0)(1 - a h^{*'}(0))", ("- a", "- b")),
    ],
)
def test_a_slip_is_mended(model, right, slip):
    verdict = judge(model, right.replace(*slip))
    assert (verdict.verdict, verdict.suggestion) == ("wrong", right)
    assert "restart" not in verdict.explanation


def test_weibull_forms_hold_when_every_move_restarts():
    assert judge(AFRESH, r"\mu_1 = \Gamma(3/2) a b/\sqrt{a^2 + b^2}").verdict == "holds"


def test_a_clock_that_is_not_written_out_stays_arbitrary():
    verdict = judge(TWO_REPAIRERS, "p_{20} = e^{-3a} p_{10} (r + b)^2/r^2")
    assert verdict.verdict == "wrong"
    assert "under the model's own laws" in verdict.explanation


@pytest.mark.parametrize(
    ("model", "claim", "reason"),
    [
        (STANDBY, {"of": "R(200)", "value": "0.9"}, "simulate --time"),
        (RESUMED, "p_{10}^{(2,1)} = p_{12}", "is held"),
        (TWO_REPAIRERS, r"\nu_1 = \mu_1", "different ages"),
        (TWO_REPAIRERS, "A_0(t) = A_{1a}(t)", "table of stages"),
        (TWO_REPAIRERS, {"of": "A", "value": "0.9", "at": {"g_1": "weibull(2, 3)"}}, "no exact"),
    ],
)
def test_what_cannot_be_judged_has_a_reason(model, claim, reason):
    verdict = judge(model, claim)
    assert verdict.verdict == "undecided"
    assert reason in verdict.explanation


def test_a_number_is_not_taken_for_the_function_of_its_name():
    claims = ["N(s) = q_{0,1a}^*(s)", r"N = \mu_0", r"\phi_{1a}^{**}(0) = N"]
    assert {verdict.verdict for verdict in judge_all(TWO_REPAIRERS, claims)} == {"undecided"}


def test_a_model_with_no_exact_solution_is_refused_once():
    with pytest.raises(regenerate.RegenerateError, match=r"(?s)no exact solution.*restart: always"):
        judge(TWO_REPAIRERS, "A = 1", {"g_1": "weibull(2, 3)"})


def test_a_claim_that_holds_under_the_other_rule_stays_wrong_with_a_remark():
    table = {"of": "MTSF", "rows": {"b": [20, 20.0]}, "values": [["2756.1"], ["2756.08"]]}
    claims = [r"N = \mu_0 + \mu_1", "MTSF = N/p_{12}", "MTSF = 2756.1", table, "MTSF = 2756.3"]
    verdicts = judge_all(STANDBY, claims)[1:]
    assert all(v.verdict == "wrong" and ADD in v.explanation for v in verdicts)
    assert ["It is close if" in v.explanation for v in verdicts] == [False, False, False, True]
    assert REMOVE in judge(AFRESH, r"MTSF = \mu_0 + \mu_0/p_{12}").explanation
    assert ADD in judge("cold-standby", r"\nu_1 = \mu_1").explanation


def test_the_other_rule_is_not_named_unless_the_whole_claim_then_holds():
    both = r"MTSF = (\mu_0 + \mu_1)/p_{12}, MTSF = \mu_0 + \mu_0/p_{12}"
    unsolved = judge(TWO_REPAIRERS | {"restart": "always"}, "A = 0.5", {"g_1": "weibull(2, 3)"})
    for verdict in (*judge_all(STANDBY, [both, "MTSF = 2000.0"]), unsolved):
        assert verdict.verdict == "wrong"
        assert "restart" not in verdict.explanation


@pytest.mark.parametrize("family", FAMILIES)
def test_numbers_on_random_tables(family):
    assert_none_false(with_stages, family, 2)


@pytest.mark.parametrize("family", ["together", "held", "drawn"])
def test_curves_on_random_tables(family):
    assert_none_false(curves, family, 2)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("make", "share"), [(without_stages, 1), (false_formulas, 0.6)])
def test_quadrature_and_corrections_on_random_tables(make, share, family):
    assert_none_false(make, family, 1, share)


@pytest.mark.slow
@pytest.mark.parametrize("model", [STANDBY, DRAWN, RESUMED])
def test_nothing_in_our_own_reports_is_wrong(model):
    verdicts = judge_all(model, [display for display, _ in report_of(model)[1]])
    found = Counter(finding.verdict for verdict in verdicts for finding in verdict._findings)
    assert found["holds"] >= 40
    assert not found["wrong"]


@pytest.mark.slow
@pytest.mark.parametrize("family", ["together", "held"])
def test_our_own_formulas_on_random_tables(family):
    assert_none_false(our_json, family, 3, 0.6)


if __name__ == "__main__":
    for make in (with_stages, without_stages, curves, false_formulas, our_json, our_report):
        counts = Counter()
        for seed, family in product(range(*map(int, sys.argv[1:3])), FAMILIES):
            with suppress(regenerate.RegenerateError):  # Some are too large to derive.
                for claim, due, verdict in judged(make, family, seed):
                    counts[due, verdict.verdict] += 1
                    if verdict.verdict not in (due, "undecided"):
                        print(family, seed, claim, verdict.explanation)
        print(make.__name__, dict(counts))
