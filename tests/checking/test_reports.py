"""Every equation that a report displays holds when it is read back, and a spoilt one does not.

The checker shares the periods with the report, but not its transforms or its limits. To read back
the reports, or those of some models: `python -m tests.checking.test_reports [NAME ...]`.
"""

import random
import re
import sys
from collections import Counter

import pytest

from tests.support.claims import judge_all
from tests.support.reports import PATHS, STYLES, read_back

ABBREVIATION = re.compile(r"(?:(?:[NDUXZExy]|\\Lambda)_\{\d+\}|\b[ND]\b)(?:\(s\))?")
QUICK = [
    ("cold-standby", "full"),
    ("inspection-and-time-limit", "default"),
    ("priority-with-resume", "dotted"),
]
SLOW = [
    *((name, "default") for name in PATHS if name not in ("typical-rest", "typical-weather")),
    *((name, "full") for name in ("general-cold-standby", "typical-inspection")),
    ("typical-inspection", "dotted"),
]
TOO_SLOW = [*(("typical-rest", style) for style in STYLES), ("typical-weather", "full")]


def faults(equations, verdicts):
    """What does not hold, and what holds as a mere definition although it is no abbreviation."""
    for equation, verdict in zip(equations, verdicts, strict=True):
        name = equation.partition(" = ")[0]
        is_tested = not verdict.explanation.startswith("It defines") or (
            ABBREVIATION.fullmatch(name) and "bears out" in verdict.explanation
        )
        if verdict.verdict != "holds" or not is_tested:
            yield f"{verdict.verdict}: {equation}: {verdict.explanation}"


@pytest.mark.parametrize(
    ("name", "style"),
    [*QUICK, *(pytest.param(*case, marks=pytest.mark.slow) for case in SLOW if case not in QUICK)],
)
def test_every_displayed_equation_holds(name, style):
    model, equations = read_back(name, style)
    assert len(equations) > 30
    assert not list(faults(equations, judge_all(model, equations)))


def test_no_equation_but_an_abbreviation_holds_with_its_last_side_tripled():
    model, equations = read_back("cold-standby", "default")
    claims, spoilt = list(equations), []
    for k, equation in enumerate(equations):
        if not ABBREVIATION.fullmatch(equation.partition(" = ")[0]):
            claims[k] = "{} = 3 ({})".format(*equation.rsplit(" = ", 1))
            spoilt.append(k)
    verdicts = judge_all(model, claims)
    assert len(spoilt) > 30
    assert {claims[k] for k in spoilt if verdicts[k].verdict != "wrong"} == set()


def test_the_forward_equations_of_a_resumed_repair_are_checked():
    model, equations = read_back("typical-server-failure", "default")
    true = [equation for equation in equations if "Y_{" in equation]
    false = [equation.replace(r"\omega", r"2 \omega") for equation in true]
    assert [v.verdict for v in judge_all(model, true + false)] == ["holds"] * 2 + ["wrong"] * 2


def test_a_tilde_on_a_function_of_time_takes_all_paths_together():
    claims = [
        r"\tilde{q}_{11}(t) = (1 - e^{-\lambda t}) g(t)",
        r"A_1(t) = M_1(t) + \sum_{j=0,1} \tilde{q}_{1,j}(t) \rgconv A_j(t)",
        r"\tilde{Q}_{11}(t) = Q_{10}(t)",
    ]
    assert [v.verdict for v in judge_all("cold-standby", claims)] == ["holds", "holds", "wrong"]


def with_a_sign_changed(equation, seed):
    """A seeded + becomes a −, or else the last side is negated."""
    left, right = equation.rsplit(" = ", 1)
    if not (signs := [match.start() for match in re.finditer(r" \+ ", right)]):
        return f"{left} = -{right}"
    at = random.Random(seed).choice(signs)
    return f"{left} = {right[:at]} - {right[at + 3 :]}"


def with_its_abbreviations(claims, equations):
    """The claims, followed by the definitions that they rest on."""
    defined = {equation.partition(" = ")[0]: equation for equation in equations}
    found = list(claims)
    for claim in found:
        shown = [one.partition(" = ")[0] for one in found]
        used = dict.fromkeys(ABBREVIATION.findall(claim))
        found += [defined[name] for name in used if name in defined and name not in shown]
    return found


@pytest.mark.parametrize(
    ("style", "start", "user"),
    [
        ("default", "U_{8} =", "A_{0} ="),
        ("default", "N_{4} =", "R_{e} ="),
        ("default", "p_{11}^{(6,7)} =", None),
        ("dotted", "p_{11.6,10} =", None),
        *(
            pytest.param("default", *case, marks=pytest.mark.slow)
            for case in [("N(s) =", r"\phi_{0}^{**}(s) ="), ("D =", r"\mathrm{MTSF} =")]
        ),
    ],
)
def test_a_changed_sign_is_wrong(style, start, user):
    """An abbreviation is judged through its `user`, the formula of a measure."""
    model, equations = read_back("typical-inspection", style)
    true, *users = (next(e for e in equations if e.startswith(x)) for x in (start, user) if x)
    for claim, expected in ((true, "holds"), (with_a_sign_changed(true, start), "wrong")):
        claims = with_its_abbreviations([claim, *users], equations)
        assert judge_all(model, claims)[0].verdict == expected


if __name__ == "__main__":
    for style in STYLES:
        for name in sys.argv[1:] or (n for n in PATHS if (n, style) not in TOO_SLOW):
            model, equations = read_back(name, style)
            verdicts = judge_all(model, equations)
            counts = Counter(verdict.proof or verdict.verdict for verdict in verdicts)
            print(name, style, dict(counts), *faults(equations, verdicts), sep="\t", flush=True)
