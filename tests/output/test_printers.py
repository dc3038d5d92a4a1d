"""Every printer's text, read back, has the value of the expression."""

import random

import numpy as np
import pytest
import sympy as sp

import regenerate
from regenerate.algebra.canonical import product
from regenerate.output.lines import break_lines
from regenerate.output.module.source import PythonPrinter
from regenerate.output.tex.formulas import TexPrinter
from regenerate.reading.expressions.grammar import parse
from regenerate.symbolic.notation.printers import Printer
from regenerate.symbolic.notation.symbols import Notation
from tests.support.examples import standby
from tests.support.tex_reader import Report

VALUES = {"lambda": 0.31, "eta": 1.7, "C_1": 2.3, "cost": 0.59}
NOTATION = Notation(regenerate.load(standby(parameters=VALUES)))
POINT = {sp.Symbol(name): sp.Rational(str(value)) for name, value in VALUES.items()}
NUMBERS = [sp.Rational(text) for text in ("2", "-1", "-3", "1/2", "2/5", "7/3", "1e-9", "-2.5e-7")]


def random_expression(rng, depth):
    if not depth:
        return rng.choice([*POINT, *POINT, *NUMBERS])
    parts = [random_expression(rng, rng.randrange(depth)) for _ in range(rng.randint(2, 3))]
    kind = rng.choice("++**/^")
    if kind in "/^" and parts[1] != 0:
        return product(parts[0], parts[1] ** (-1 if kind == "/" else rng.choice([2, -2, 3])))
    return product(*parts) if kind == "*" else sp.Add(*parts)


@pytest.mark.parametrize("seed", range(8))
def test_random_expressions_read_back(seed):
    rng, names = random.Random(seed), {"lambda": "lambda_"}
    python = PythonPrinter(NOTATION, names)
    scope = {"np": np, **{names.get(name, name): value for name, value in VALUES.items()}}
    reader = Report("", {TexPrinter(NOTATION)(k): str(v.evalf(50)) for k, v in POINT.items()}, {})
    for _ in range(25):
        expr = random_expression(rng, 5)
        exact = expr.xreplace(POINT)
        assert parse(Printer(NOTATION)(expr), VALUES).xreplace(POINT) == exact
        assert eval(python(expr), scope) == pytest.approx(float(exact), rel=1e-6)  # noqa: S307
        for widest in (0, 6, 40):
            tex = TexPrinter(NOTATION, widest)(expr)
            assert float(reader.value(tex, 0)) == pytest.approx(float(exact), rel=1e-14), tex


@pytest.mark.parametrize(
    "text",
    [
        "exp(-lambda)",
        "exp(1)",
        "sqrt(eta)/log(2)",
        "eta^(1/3)",
        "2^(-eta)",
        "1/sqrt(eta)",
        "(eta^cost)^C_1",
        "0",
    ],
)
def test_functions_and_powers_read_back(text):
    expr = parse(text, VALUES)
    assert parse(Printer(NOTATION)(expr), VALUES) == expr


def test_an_unknown_node_is_never_guessed_at():
    with pytest.raises(TypeError, match="sin"):
        Printer(NOTATION)(sp.sin(1))


def test_lines_break_outside_brackets_where_they_can():
    assert break_lines("a*(b + c) + d*(e + f + g)", 20) == ["a*(b + c)", "+ d*(e + f + g)"]
