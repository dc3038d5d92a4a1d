"""The LaTeX itself: what it says is true, and it fits the page."""

import math
import re
from decimal import Decimal

import pytest
import sympy as sp

import regenerate
from regenerate.algebra.canonical import product
from regenerate.output.tex.formulas import TexPrinter
from regenerate.output.tex.text import escape
from tests.support import manual
from tests.support.examples import MODELS, derived, reference, standby
from tests.support.systems import in_numbers, machines, queue, series
from tests.support.tables import LAWS, random_table
from tests.support.tex import faults, needs_tex, page_count, require_class, tex_of
from tests.support.tex_reader import Report, mp

# The reader knows neither integrals nor limits.
IN_TRANSFORMS = sorted(
    {*MODELS} - {"general-cold-standby", "inspection-and-time-limit", "warm-spares", "weather"}
)
IN_WORDS = "is the determinant of the identity less the matrix"
HOST = r"""\documentclass[12pt]{article}
\usepackage{amsmath,amssymb,array,booktabs,longtable,tikz}
\usepackage{pgfplots}\pgfplotsset{compat=1.16}
\begin{document}\appendix\input{fragment}\end{document}
"""


def read_back(derivation, fragment=False, full=False):
    model, tex = derivation.model, TexPrinter(derivation._whole.notation, is_report=True)

    def number(expr):
        return mp.mpf(str(expr.xreplace(model.values).evalf(150)))

    def transform(law):
        if law.family.title == "deterministic":
            return lambda x: mp.exp(-number(law.arguments[0]) * x)
        if law.family.title == "uniform":
            a, b = map(number, law.arguments)
            return lambda x: mp.exp(-(a + b) * x / 2) * mp.hyp0f1(1.5, ((b - a) * x / 4) ** 2)
        k, rate = (1, *map(number, law.arguments))[-2:]
        return lambda x: (rate / (rate + x)) ** k

    numbers = {"e": mp.e} | {tex(symbol): number(symbol) for symbol in model.values}
    laws = {tex(sp.Symbol(name)): transform(clock.law) for name, clock in model.clocks.items()}
    # The studies have values of their own.
    derivation_part = re.split(
        r"section\{Numerical studies", tex_of(derivation, fragment=fragment, full=full)
    )[0]
    return Report(derivation_part, numbers, laws), tex


def part_of(report, symbol):
    return next(k for k, left, *_ in report.equations if left == symbol)


def in_time(report, part):
    return {e[1:] for e in report.equations if e[0] == part and e[1].endswith("(t)")}


def check_report(derivation, report, tex, expected, totals):
    """Returns the measures whose limits were taken from a printed N(s)/D(s)."""
    formulas = [tex(sp.Symbol(name)) for name in derivation.measures if name not in expected]
    limits = set()
    for name, value in expected.items():
        symbol = tex(sp.Symbol(name))
        part = part_of(report, symbol)
        assert float(report.value(symbol, part)) == pytest.approx(value, rel=1e-9)
        text = " ".join(report.parts[part].split())
        if "By definition" in text or text.startswith("{Other measures}") or IN_WORDS in text:
            continue
        # The limit, from the printed N(s), D(s) and transforms.
        unknown, fraction = re.search(
            r"\$(\S+) = (N(?:_\{\d+\})?\(s\)/D(?:_\{\d+\})?\(s\))\$", text
        ).groups()
        s = mp.mpf("1e-20")
        transform = report.value(fraction, part, s)
        limit = (1 - transform) / s if name == "mtsf" else s * transform
        limit = transform if name in totals else limit
        assert float(limit) == pytest.approx(value, rel=1e-9)
        limits.add(name)
        # The printed matrix equation has that solution.
        s = mp.mpf("0.37")
        if solution := report.solution(part, s):
            # From a random start, the unknown is a mixture of those in the matrix equation.
            solved = report.given(solution).value(unknown, part, s)
            assert mp.almosteq(solved, report.value(fraction, part, s), 1e-30), name
    # Sums of p's and m's, and each particular form beside its general one.
    plain = [e for e in report.equations if not re.search(r"\([ts]\)|\\int", e[1] + e[-1])]
    assert len(plain) > 2 * len(derivation.model.states)
    for part, left, *_, right in plain:
        if left not in formulas:
            assert mp.almosteq(report.value(left, part), report.value(right, part), 1e-30), left
    return limits


def check_equations(derivation, expected, fragment=False, totals=()):
    """Both the full report and the usual one."""
    full, tex = read_back(derivation, fragment, full=True)
    rewards = expected.keys() & derivation.model.rewards.keys()
    assert check_report(derivation, full, tex, expected, totals) == rewards
    usual, _ = read_back(derivation, fragment)
    # It gives the kernel and the free terms in time, and leaves their transforms to the reader.
    parts = {part_of(usual, x): part_of(full, x) for x in map(tex, map(sp.Symbol, rewards))}
    usual.borrow(r"(q|\\tilde\{q\}|M)_.*\(s\)", full, parts)
    limits = check_report(derivation, usual, tex, expected, totals)
    for name in rewards & {"mtsf", "availability"}:
        part = part_of(usual, tex(sp.Symbol(name)))
        assert name in limits or IN_WORDS in " ".join(usual.parts[part].split())
        assert set() < in_time(usual, part) <= in_time(full, parts[part])


def test_the_printed_equations_of_weights_totals_and_a_random_start():
    expected = {"mtsf": 273.356649579, "capacity": 0.943471458965, "cost": 2.01001762048}
    # From S1 the repair ends first with probability E, and the system is then in S0.
    e, stay = math.exp(-0.05), -math.expm1(-0.05) / 0.02
    totals = {"output": (267.925109591, 0.6 * stay), "repairs": (9.63069638597, e)}
    totals["common"] = 0.506223637427, 0
    expected |= {name: 0.6 * x + 0.4 * (first + e * x) for name, (x, first) in totals.items()}
    check_equations(derived("rewards"), expected, totals=totals)


@pytest.mark.parametrize("name", IN_TRANSFORMS)
def test_the_printed_equations_give_the_reference_values(name):
    check_equations(derived(name), reference(name))


def test_no_abbreviation_carries_one_measures_free_term_into_another():
    """M_4 is one function for the availability, and another for the busy period."""
    derivation = derived("typical/degradation")
    check_equations(derivation, regenerate.evaluate(derivation.model))


def test_formulas_broken_for_a_narrow_page_are_still_true():
    check_equations(derived("boiler-and-fans"), reference("boiler-and-fans"), fragment=True)


@pytest.mark.parametrize(
    "law", ["erlang(2, eta)", "deterministic(1/eta)", "gamma(0.3, eta)", "uniform(2, 9)"]
)
def test_the_printed_equations_hold_with_repeated_rates(law):
    derivation = derived("warm-spares", ("g", law), ("theta", "0.05"))
    check_equations(derivation, regenerate.evaluate(derivation.model))


@pytest.mark.parametrize("full", [False, True])
def test_the_printed_differential_equations_balance_at_the_printed_probabilities(full):
    report, _ = read_back(derived("series-with-standby"), full=full)
    changes = [(k, e[-1]) for k, left, *e in report.equations if left.startswith(r"\frac{d}{dt}")]
    assert len(changes) == 21
    for part, change in changes:
        assert abs(report.value(change.replace("(t)", ""), part)) < 1e-100
    assert mp.almosteq(sum(report.value(rf"\pi_{{{i}}}", 0) for i in range(21)), 1, 1e-100)


@pytest.mark.parametrize("full", [False, True])
def test_the_printed_equations_in_time_are_those_of_the_table(full):
    report, _ = read_back(derived("cold-standby"), full=full)
    printed = {left: right for _, left, *_, right in report.equations}
    assert printed["dQ_{12}(t)"] == r"\lambda e^{-\lambda t} \bar{G}(t)dt"
    assert printed[r"\phi_{1}(t)"] == r"Q_{10}(t) \rgstieltjes \phi_{0}(t) + Q_{12}(t)"
    assert printed["A_{1}(t)"] == (
        r"M_{1}(t) + q_{10}(t) \rgconv A_{0}(t) + q_{11}^{(2)}(t) \rgconv A_{1}(t)"
    )


def test_a_taken_letter_is_replaced_and_the_report_says_so():
    tex = " ".join(tex_of(derived("series-with-standby")).split())
    assert r"$\tau$ stands for mean sojourn times in place of $\mu$" in tex


def test_a_survival_functions_capital_is_not_used_again():
    rows = {"S0": {"S1": "m(t)"}, "S1": {"S0": "eta"}}
    tex = tex_of(regenerate.derive(standby(clocks={"m": None}, transitions=rows)))
    assert r"\bar{M}(t)" in tex
    assert "M_{0}" not in tex


def test_an_infinite_time_is_printed_with_its_reason():
    tex = tex_of(regenerate.derive(standby(states=dict.fromkeys(["S0", "S1", "S2"], "up"))))
    assert "no state ends it" in tex
    assert r"\mathrm{MTSF} &= \infty" in tex


def test_text_cannot_become_a_command():
    assert escape(r"\input{x} ^^5c %") == (
        r"\textbackslash{}input\{x\} \textasciicircum{}\textasciicircum{}5c \%"
    )


@needs_tex
@pytest.mark.parametrize("name", [*MODELS, "awkward"])
def test_a_report_compiles_within_its_margins(name, tmp_path):
    assert faults(tmp_path, tex_of(derived(name))) == []


@needs_tex
@pytest.mark.parametrize("name", ["boiler-and-fans", "series-with-standby", "weather", "awkward"])
def test_a_fragment_compiles_within_a_narrow_page(name, tmp_path):
    (tmp_path / "fragment.tex").write_text(tex_of(derived(name), fragment=True))
    assert faults(tmp_path, HOST) == []


@needs_tex
@pytest.mark.parametrize(("kind", "recipe"), [("article", 0), ("IEEEtran", 1)])
def test_the_manuals_appendix_keeps_its_title(kind, recipe, tmp_path):
    require_class(kind)
    regenerate.build(standby(title="Two pumps"), tmp_path, fragment=True)[0].replace(
        tmp_path / "fragment.tex"
    )
    recipes = manual.texts("docs/outputs.md", "latex")
    preamble = recipes[0].partition("...")[0]
    body = recipes[recipe].rpartition("...")[2].replace("generated/plant/report", "fragment")
    paper = rf"\documentclass{{{kind}}}{preamble}\begin{{document}}Text.{body}\end{{document}}"
    assert faults(tmp_path, paper) == []
    assert re.search(r"contentsline \{section\}.*Two pumps", (tmp_path / "main.aux").read_text())


@needs_tex
@pytest.mark.parametrize("seed", range(400, 405))
def test_the_report_of_a_random_table_compiles(seed, tmp_path):
    assert faults(tmp_path, tex_of(regenerate.derive(random_table(seed, 2).model()))) == []


@needs_tex
@pytest.mark.parametrize("seed", range(len(LAWS)))
def test_the_report_compiles_under_each_law(seed, tmp_path):
    model = random_table(seed, 1).model({"g": LAWS[seed], "h": LAWS[seed - 2]})
    assert faults(tmp_path, tex_of(regenerate.derive(model))) == []


def test_a_race_against_a_fixed_time_is_printed_with_its_values():
    tex = " ".join(tex_of(derived("inspection-and-time-limit")).split())
    assert r"\mu_{2} &= \int_{0}^{\tau}\!\bar{G}(t)\,dt" in tex
    assert rf"$p_{{23}}$ & ${mp.nstr(mp.exp(-(1.2**1.5)), 9)}$" in tex


@needs_tex
def test_a_line_over_the_margin_would_be_noticed(tmp_path):
    tex = tex_of(derived("pump-2")).replace(r"\mu_{0} &=", r"\mu_{0} &= \hspace{50em}")
    assert faults(tmp_path, tex)[0].startswith("Overfull")


@needs_tex
@pytest.mark.parametrize(
    "model",
    [
        lambda: series(10, 40).model(),
        lambda: queue(4).model(),
        lambda: in_numbers(
            machines(200), {"lambda": Decimal("0.0003201"), "mu": Decimal("0.2033")}
        ),
    ],
    ids=["series", "queue", "numbers"],
)
def test_a_large_models_report_is_short_and_says_what_it_leaves_out(model, tmp_path):
    tex = tex_of(regenerate.derive(model()))
    assert faults(tmp_path, tex) == []
    assert page_count(tmp_path) <= 12
    assert "This derivation is large" in tex


def test_deeply_nested_fractions_are_printed_at_once():
    x = sp.Symbol("lambda")
    nested = 1 + x
    for k in range(2, 30):
        nested = 1 + x * nested / k
    tex = TexPrinter(derived("cold-standby")._whole.notation, 30)(nested)
    assert tex.count(r"\lambda") == 29


def test_fractions_of_plain_numbers_are_not_stacked():
    inner = 1 + sp.Symbol("lambda") * sp.Rational(3, 7)
    tex = TexPrinter(derived("cold-standby")._whole.notation, 30)
    assert tex(product(sp.Rational(2, 9), inner)).startswith(r"\frac{2}{9} \biggl(1 + ")
