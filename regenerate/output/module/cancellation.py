"""A user's formula, with a guard wherever it may lose its digits in floats."""

from collections.abc import Collection

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import rebuild
from regenerate.model.structure import Model


class Guarded(sp.Function):
    """A call of the function `callee` in the generated module."""

    callee = ""


class CheckedSum(Guarded):
    callee = "_sum"


class CheckedLog(Guarded):
    callee = "_log"


class ExpMinusOne(Guarded):
    callee = "np.expm1"


class TimesInfinity(Guarded):
    callee = "_times_infinity"


def with_infinite_parts(model: Model, total: Expr, parts: Collection[Expr]) -> Expr:
    """A weighted total of which `parts` are infinite. A weight of 0 makes such a part 0."""
    if not parts:
        return guarded(model, total)
    rest = guarded(model, total.xreplace(dict.fromkeys(parts, sp.S.Zero)))
    return sp.Add(rest, *(TimesInfinity(total.diff(part)) for part in parts))


def guarded(model: Model, expr: Expr) -> Expr:
    """`expr` with a check for cancellation in each difference of measures, which are rounded."""
    if not any(symbol.name in model.measures for symbol in expr.free_symbols):
        return expr
    if expr.is_Add and len(expr.args) == 2:
        number, rest = expr.as_coeff_Add()
        if number and isinstance(power := -rest / number, sp.exp):
            return -number * ExpMinusOne(guarded(model, power.args[0]))
    arguments = [guarded(model, argument) for argument in expr.args]
    if expr.is_Add and any(term.as_coeff_Mul()[0] < 0 for term in expr.args):
        return CheckedSum(*sorted(arguments, key=lambda term: bool(term.as_coeff_Mul()[0] < 0)))
    return CheckedLog(*arguments) if isinstance(expr, sp.log) else rebuild(expr, arguments)
