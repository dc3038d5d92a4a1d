"""Folded paths and named cofactors, against an exact solve of the chain of states and stages."""

import pytest
import sympy as sp

import regenerate
from regenerate.algebra.tidying import in_pieces, with_signs, with_unit_sums
from tests.support.clock_chain import Chain
from tests.support.examples import derived, module_of
from tests.support.formulas import written_out
from tests.support.printed_forms import PrintedForms
from tests.support.workshops import workshop

# These have 10 to 27 states.
SEEDS = [4, 8, 34, *(pytest.param(k, marks=pytest.mark.slow) for k in (0, 1, 3, 20, 30, 37, 42))]
a, b, c, x, y = sp.symbols("a b c x y")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_printed_forms_are_exact(seed):
    model = workshop(seed)
    exact, derivation = Chain(model).answers(), regenerate.derive(model)
    printed, values = PrintedForms(derivation, model), {n: float(v) for n, v in exact.items()}
    assert {name: printed.number(sp.Symbol(name)) for name in exact} == exact
    found = {name: result.value for name, result in derivation.measures.items()}
    assert found == pytest.approx(values, rel=1e-12, abs=0)
    assert module_of(derivation).evaluate() == pytest.approx(values, rel=1e-9, abs=0)


def test_a_run_of_failed_states_is_one_path():
    derivation = derived("typical/inspected-standby")
    names = {symbol.name for symbol in derivation.symbols}
    assert {"p_3_3_via_10_12", "p_1_3_via_6_10_14"} <= names
    assert "S10" in derivation.regenerative


def test_the_long_run_denominator_is_one_sum_over_the_cofactors():
    result = derived("typical/inspected-standby").measures["availability"]
    assert sp.sympify("U_0*mu_0 + " + "+".join(f"U_{i}*nu_{i}" for i in range(1, 6))) == result.D
    assert sp.sympify("+".join(f"U_{i}*mu_{i}" for i in range(6))) == result.N


def test_known_sums_are_used():
    assert with_unit_sums(a * x + b * x + y, [a + b]) == x + y
    assert with_unit_sums(a * x + b * y, [a + b]) == a * x + b * y


def test_a_difference_is_written_the_way_round_that_is_positive():
    values = {x: sp.Integer(1), y: sp.Integer(3)}
    found = with_signs(a / (x - y) + b / (y - x), values)
    assert {power.base for power in found.atoms(sp.Pow)} == {y - x}
    assert sp.cancel(found - (a - b) / (x - y)) == 0


def test_a_long_formula_is_cut_into_pieces_that_equal_it():
    terms = sp.symbols("t1:41")
    long, steps = sp.Add(*(t * (a + b * t + c * t**2 + x) for t in terms)), {}

    def name(value):
        steps[symbol := sp.Symbol(f"z{len(steps)}")] = value
        return symbol

    top = in_pieces(long, name)
    assert max(map(sp.count_ops, [top, *steps.values()])) <= 45
    assert sp.expand(written_out(top, list(steps.items())) - long) == 0
