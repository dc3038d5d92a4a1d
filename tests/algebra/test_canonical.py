"""Our quick sums and products are the very objects that sympy would build."""

import random

import pytest
import sympy as sp

from regenerate.algebra.canonical import add, power, product

a, b, c = sp.symbols("a b_10 b_2")
ATOMS = [
    a,
    b,
    c,
    sp.Symbol("#3"),
    *map(sp.S, (1, -1, 2, -3)),
    sp.Rational(1, 2),
    sp.Rational(-2, 3),
]
FOREIGN = [sp.exp(-a), sp.sqrt(b), sp.sqrt(2), a**c]


def expression(rng, atoms, depth=3):
    if not depth or rng.random() < 0.2:
        return rng.choice(atoms)
    parts = [expression(rng, atoms, depth - 1) for _ in range(rng.randint(2, 3))]
    raised = (parts[0] or a) ** rng.choice([-2, -1, 2])
    return rng.choice([sp.Add(*parts), sp.Mul(*parts), raised])


@pytest.mark.parametrize("atoms", [ATOMS, ATOMS + FOREIGN], ids=["rational", "any"])
def test_they_equal_sympys_part_by_part(atoms):
    rng = random.Random(0)
    for _ in range(400):
        parts = [expression(rng, atoms) for _ in range(rng.randint(2, 3))]
        assert add(*parts) == sp.Add(*parts)
        # Beside another symbol, sympy does not multiply a number into a bracket.
        assert product(*parts, sp.Symbol("z")) == sp.Mul(*parts, sp.Symbol("z"))
        base, exponent = (parts[0] or a) * sp.Symbol("z"), rng.randint(-3, 3)
        assert power(base, exponent) == base**exponent


def test_a_number_stays_outside_a_bracket_but_a_sign_goes_in():
    assert product(sp.S(2), a + b).args == (2, a + b)
    assert product(sp.S(-1), a + b) == -a - b
    assert add(product(sp.S(2), a + b), product(sp.S(-2), a + b)) == 0
