"""The functions of an arbitrary law, as sympy objects. A clock is the Symbol of its name."""

from typing import Any

import sympy as sp
from sympy import Expr
from sympy.core.function import ArgumentIndexError


def _prime(order: int) -> str:
    return r"\prime" * order if order < 3 else f"({order})"


class Density(sp.Function):
    """`Density(g, t)` is g(t)."""

    nargs = 2

    def _latex(self, printer: Any) -> str:
        return "{}({})".format(*map(printer._print, self.args))


class Survival(sp.Function):
    """`Survival(g, t)` is the probability that clock g runs for longer than t."""

    nargs = 2

    def _latex(self, printer: Any) -> str:
        return r"\bar{{F}}_{{{}}}({})".format(*map(printer._print, self.args))


class Distribution(sp.Function):
    """`Distribution(g, t)` is the probability that clock g has ended by t."""

    nargs = 2

    def _latex(self, printer: Any) -> str:
        return "F_{{{}}}({})".format(*map(printer._print, self.args))


class _Laplace(sp.Function):
    nargs = 3
    _transformed = "{}"

    def fdiff(self, argindex: int = 1) -> Expr:
        if argindex != 3:
            raise ArgumentIndexError(self, argindex)
        clock, order, point = self.args
        return self.func(clock, order + 1, point)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        clock, order, point = self.args
        head = self._transformed.format(printer._print(clock))
        text = f"{head}^{{*{_prime(int(order))}}}({printer._print(point)})"
        return f"{text}^{{{exp}}}" if exp else text


class Transform(_Laplace):
    """`Transform(g, n, x)` is the nth derivative at x of g*, the Laplace transform of g."""

    @classmethod
    def eval(cls, clock: Expr, order: Expr, point: Expr) -> Expr | None:
        return sp.S.One if order == 0 and point == 0 else None


class SurvivalTransform(_Laplace):
    """`SurvivalTransform(g, n, x)` is the nth derivative at x of (1 - g*(x))/x."""

    _transformed = r"\bar{{F}}_{{{}}}"


class Convolution(sp.Function):
    """The convolution in t of its arguments."""

    def _latex(self, printer: Any) -> str:
        return r"\left(" + r" \ast ".join(map(printer._print, self.args)) + r"\right)"
