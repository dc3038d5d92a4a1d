"""Exact work on formulas, with sympy alone."""

import sympy as sp

from regenerate.symbolic.notation.functions import Transform


def written_out(expr, steps):
    for name, value in reversed(steps):
        expr = expr.xreplace({name: value})
    return expr


def last_value(steps, values):
    values = dict(values)
    for name, value in steps:
        values[name] = value.xreplace(values)
    return values[name]


def is_zero(expr):
    """With each value of a transform as one more unknown, and so for every law."""
    expr = expr.xreplace({atom: sp.Dummy() for atom in expr.atoms(Transform)})
    field = sp.QQ.frac_field(*expr.free_symbols, sp.Dummy())
    return field.from_sympy(expr) == 0


def precise_value(steps, values):
    """With digits to spare for the differences of exponentials."""
    values = {symbol: value.evalf(200) for symbol, value in values.items()}
    for name, value in steps:
        values[name] = value.xreplace(values).evalf(200)
    return float(values[name])
