"""Clocks that overlap, are held, are drawn or restart: random tables by every route."""

import math
import re
from fractions import Fraction

import pytest
import sympy as sp

import regenerate
from regenerate.output.tex.formulas import TexPrinter
from tests.support.clock_chain import Chain, exact_answers
from tests.support.clocks import FAMILIES, random_table
from tests.support.examples import module_of, saved
from tests.support.formulas import precise_value
from tests.support.printed_forms import PrintedForms
from tests.support.tex import faults, needs_tex

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def tables(quick, every):
    return pytest.mark.parametrize(
        ("family", "seed"),
        [
            pytest.param(
                family, seed, marks=[pytest.mark.slow] * (seed >= quick or family == "any")
            )
            for family in FAMILIES
            for seed in range(every)
        ],
    )


def assert_forms_give(values, derivation):
    """The particular cases and the module."""
    for name, result in derivation.measures.items():
        if (steps := result.coincident or result.particular) and "does not give" not in result.note:
            form = precise_value(steps, derivation.model.values)
            assert form == pytest.approx(values[name], rel=1e-9, abs=1e-14), name
    assert module_of(derivation).evaluate() == pytest.approx(values, rel=1e-9, abs=1e-14)


def as_gammas(table, laws):
    """The same laws, but with their stages hidden where the table allows it."""
    return {
        c: law.replace("erlang(", "gamma(one*").replace("exponential(r", "gamma(one, r")
        if c not in table.needs_stages
        else law
        for c, law in laws.items()
    }


@tables(1, 36)
def test_erlang_laws_against_an_exact_solve(family, seed):
    model = random_table(family, seed).model()
    assert regenerate.evaluate(model) == pytest.approx(exact_answers(model), rel=1e-12, abs=0)


@tables(1, 6)
def test_closed_forms_against_an_exact_solve(family, seed):
    model = random_table(family, seed).model()
    exact = Chain(model).answers()
    values = {name: float(value) for name, value in exact.items()}
    derivation = regenerate.derive(model)
    found = {name: result.value for name, result in derivation.measures.items()}
    assert found == pytest.approx(values, rel=1e-12, abs=0)
    printed = PrintedForms(derivation, model)
    for name, result in derivation.measures.items():
        assert (printed.number(sp.Symbol(name)) if result.D != 0 else math.inf) == exact[name], name
        assert result.particular or result.D == 0, result.note
    assert_forms_give(values, derivation)


@tables(1, 4)
def test_quadrature_against_an_exact_solve(family, seed):
    table = random_table(family, seed)
    model = table.model(as_gammas(table, table.staged_laws()))
    model["parameters"]["one"] = 1
    values = exact_answers(table.model())
    assert regenerate.evaluate(model) == pytest.approx(values, rel=1e-10, abs=1e-15)
    assert_forms_give(values, regenerate.derive(model))


@tables(1, 3)
def test_modules_keep_nine_digits_where_some_times_are_a_million_times_the_others(family, seed):
    table = random_table(family, seed)
    model, exact = table.model(as_gammas(table, table.staged_laws())), table.model()
    model["parameters"]["one"] = 1
    slow = {
        name: Fraction(model["parameters"][name]) / 10**6 for name in ("a", f"r_{table.clocks[0]}")
    }
    exact["parameters"] |= {name: str(value) for name, value in slow.items()}
    found = module_of(regenerate.derive(model)).evaluate(**{n: float(x) for n, x in slow.items()})
    assert found == pytest.approx(exact_answers(exact), rel=1e-9, abs=0)


@tables(1, 36)
def test_general_laws_agree_with_the_simulation(family, seed):
    table = random_table(family, seed)
    model = table.model(table.general_laws())
    values = regenerate.evaluate(model)
    estimates = regenerate.simulate(model, events=20_000, seed=seed)
    judged = {name: e for name, e in estimates.items() if not e.note}
    assert len(judged) >= 3
    for name, e in judged.items():
        # Twice a 99% interval is over five standard errors, for some 2,500 comparisons.
        assert e.covers(values[name]) or abs(values[name] - e.mean) < 2 * (e.high - e.mean), name


@tables(1, 3)
def test_transforms_and_curves_against_an_exact_solve(family, seed):
    model, s = random_table(family, seed).model(), Fraction(2, 7)
    curves, exact = regenerate.transient(model, [0.5, 3]), Chain(model).curves([0.5, 3])
    assert curves.reliability == pytest.approx(exact["reliability"], abs=1e-6)
    assert curves.availability == pytest.approx(exact["availability"], abs=1e-6)
    derivation, transforms = regenerate.derive(model), regenerate.laplace(model, float(s))
    printed = PrintedForms(derivation, model, s)
    for name, curve in ("mtsf", "reliability"), ("availability", "availability"):
        if (form := derivation.measures[name].transform) is not None:
            assert float(printed.number(form)) == pytest.approx(transforms[curve], rel=1e-12)


@needs_tex
@tables(0, 2)
def test_reports_compile_and_define_their_symbols(family, seed, run, tmp_path):
    table = random_table(family, seed)
    path = saved(table.model(table.general_laws()), tmp_path)
    assert run("build", path, "--full", "--format", "tex,docx,html")[0] == 0
    tex = (tmp_path / "generated" / "plant" / "report.tex").read_text()
    assert faults(tmp_path, tex) == []
    derivation = regenerate.derive(path)
    used = set().union(*(value.free_symbols for value in derivation.symbols.values()))
    printer, text = TexPrinter(derivation._whole.notation), re.sub(r"[\s&]|\{\}", "", tex)
    for symbol in used & derivation.symbols.keys():
        assert f"{printer(symbol)}=" in text
    assert run("derive", path)[0] == 0


@tables(0, 2)
def test_studies_against_an_exact_solve(family, seed):
    table = random_table(family, seed)
    model = table.model(as_gammas(table, table.staged_laws()))
    model["parameters"]["one"] = 1

    def exact(name, value):
        other = table.model()
        other["parameters"][name] = str(value)
        return Chain(other).answers()

    for name in "a", "w", f"r_{table.clocks[seed % 2]}":
        points, own, step = [0.25, 0.875], Fraction(model["parameters"][name]), Fraction(1, 10**20)
        swept = regenerate.sweep(model, {name: points}).measures
        for k, x in enumerate(points):
            expected = {measure: float(value) for measure, value in exact(name, x).items()}
            found = {measure: row[k] for measure, row in swept.items()}
            assert found == pytest.approx(expected, rel=1e-9, abs=1e-15)
        low, high = exact(name, own - step), exact(name, own + step)
        for measure, found in regenerate.sensitivity(model, parameters=name).items():
            if math.isfinite(low[measure]):
                slope = float((high[measure] - low[measure]) / (2 * step))
                scale = 1e-9 * (1 + abs(float(low[measure])))
                assert found[name].derivative == pytest.approx(slope, rel=1e-7, abs=scale), measure
