"""Steps multiplied out into one reduced fraction, with FLINT's polynomials."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Expr, Symbol

from regenerate.derive.algebra import needed

MOST_TERMS = 3000
MOST_PRODUCTS = 200_000
HIGHEST_DEGREE = 60


class Ratio(NamedTuple):
    top: fmpz_mpoly
    bottom: fmpz_mpoly


class _TooLargeError(Exception):
    pass


def factored(polynomial: fmpz_mpoly) -> tuple[int, list[tuple[fmpz_mpoly, int]]]:
    """The content, and each irreducible factor with its power."""
    # Over the rationals: python-flint 0.9 overflows when it sorts large integer factors.
    ring = polynomial.context()
    rationals = fmpq_mpoly_ctx.get(ring.names(), "lex")
    content, factors = rationals.from_dict(dict(polynomial.terms())).factor()
    return int(content.p), [
        (ring.from_dict({monomial: c.p for monomial, c in factor.terms()}), int(power))
        for factor, power in factors
    ]


def _is_arithmetic(expr: Expr) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer))


def _leaves(expr: Expr) -> Iterator[Expr]:
    if _is_arithmetic(expr):
        for argument in expr.args:
            yield from _leaves(argument)
    elif not expr.is_Rational:
        yield expr


def _times(a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
    if len(a) * len(b) > MOST_PRODUCTS:
        raise _TooLargeError
    result = a * b
    if len(result) > MOST_TERMS or result.total_degree() > HIGHEST_DEGREE:
        raise _TooLargeError
    return result


def _cancel(top: fmpz_mpoly, bottom: fmpz_mpoly) -> Ratio:
    common = top.gcd(bottom)
    return Ratio(top / common, bottom / common)


def _add(a: Ratio, b: Ratio) -> Ratio:
    left, right = _cancel(a.bottom, b.bottom)
    return _cancel(_times(a.top, right) + _times(b.top, left), _times(a.bottom, right))


def _multiply(a: Ratio, b: Ratio) -> Ratio:
    first, second = _cancel(a.top, b.bottom), _cancel(b.top, a.bottom)
    return Ratio(_times(first.top, second.top), _times(first.bottom, second.bottom))


class Field:
    """Rational functions of the parameters. Anything else, such as exp(a), is one more variable."""

    def __init__(self, definitions: Mapping[Expr, Expr], order: Sequence[Expr]) -> None:
        """`order` lists the variables that should come first."""
        self._definitions = definitions
        leaves = (leaf for expr in definitions.values() for leaf in _leaves(expr))
        self.variables = [v for v in dict.fromkeys([*order, *leaves]) if v not in definitions]
        self._ring = fmpz_mpoly_ctx.get(("v", max(len(self.variables), 1)), "lex")
        one = self._ring.constant(1)
        self._known: dict[Expr, Ratio | None] = {
            variable: Ratio(self._ring.gen(k), one) for k, variable in enumerate(self.variables)
        }

    def reduced(self, symbol: Expr) -> Ratio | None:
        """A defined symbol as a fraction in lowest terms, or None if that is too large."""
        if symbol not in self._known:
            for name, value in needed([symbol], self._definitions):
                if name not in self._known:
                    try:
                        self._known[name] = self._ratio(value)
                    except _TooLargeError:
                        self._known[name] = None
        return self._known[symbol]

    def _ratio(self, expr: Expr) -> Ratio:
        if expr.is_Rational:
            return Ratio(self._ring.constant(int(expr.p)), self._ring.constant(int(expr.q)))
        if not _is_arithmetic(expr):
            known = self._known[expr]
            if known is None:
                raise _TooLargeError
            return known
        if expr.is_Pow:
            base = self._ratio(expr.base)
            if expr.exp < 0 and base.top.is_zero():
                raise ZeroDivisionError
            base = base if expr.exp > 0 else Ratio(base.bottom, base.top)
            return reduce(_multiply, [base] * abs(int(expr.exp)))
        return reduce(_add if expr.is_Add else _multiply, [self._ratio(a) for a in expr.args])


def cancels(expr: Expr) -> bool:
    """Whether it reduces to 0 as a fraction. One that is too large to reduce counts as not."""
    name = Symbol("#")
    ratio = Field({name: expr}, []).reduced(name)
    return ratio is not None and bool(ratio.top.is_zero())
