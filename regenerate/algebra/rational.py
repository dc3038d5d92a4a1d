"""Steps multiplied out into one reduced fraction, with FLINT's polynomials."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

from flint import fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Expr, Symbol

from regenerate.algebra.expressions import each_needed
from regenerate.algebra.magnitudes import HIGHEST_DEGREE

MOST_TERMS = 3000
MOST_PRODUCTS = 200_000
MOST_BITS = 10_000


class Ratio(NamedTuple):
    top: fmpz_mpoly
    bottom: fmpz_mpoly

    @property
    def height(self) -> int:
        """The size of the largest coefficient."""
        return int(max(abs(c) for side in self for c in side.coeffs()))


class _TooLargeError(Exception):
    pass


def factored(polynomial: fmpz_mpoly) -> tuple[int, list[tuple[fmpz_mpoly, int]]]:
    """The content, and each irreducible factor with its power."""
    # python-flint 0.9 overflows when it sorts large integer factors, but not rational ones.
    with suppress(OverflowError):
        whole, found = polynomial.factor()
        return int(whole), [(factor, int(power)) for factor, power in found]
    ring = polynomial.context()
    rationals = fmpq_mpoly_ctx.get(ring.names(), "lex")
    content, factors = rationals.from_dict(dict(polynomial.terms())).factor()
    return int(content.p), [
        (ring.from_dict({monomial: c.p for monomial, c in factor.terms()}), int(power))
        for factor, power in factors
    ]


def _is_arithmetic(expr: Expr) -> bool:
    """A power such as (1 - p)^365 is never expanded."""
    is_low_power = expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= HIGHEST_DEGREE
    return bool(expr.is_Add or expr.is_Mul or is_low_power)


def _leaves(exprs: Iterable[Expr]) -> Iterator[Expr]:
    stack = list(exprs)[::-1]
    while stack:
        if _is_arithmetic(expr := stack.pop()):
            stack += expr.args[::-1]
        elif not expr.is_Rational:
            yield expr


def _cancel(top: fmpz_mpoly, bottom: fmpz_mpoly) -> Ratio:
    common = top.gcd(bottom)
    return Ratio(top / common, bottom / common)


class Field:
    """Rational functions of the parameters. Anything else, such as exp(a), is one more variable."""

    def __init__(
        self, definitions: Mapping[Expr, Expr], order: Sequence[Expr], most_terms: int = MOST_TERMS
    ) -> None:
        """`order` lists the variables that should come first."""
        self._definitions, self._most_terms = definitions, most_terms
        leaves = _leaves(definitions.values())
        self.variables = [v for v in dict.fromkeys([*order, *leaves]) if v not in definitions]
        self._ring = fmpz_mpoly_ctx.get(("v", max(len(self.variables), 1)), "lex")
        one = self._ring.constant(1)
        self._known: dict[Expr, Ratio | None] = {
            variable: Ratio(self._ring.gen(k), one) for k, variable in enumerate(self.variables)
        }

    def reduced(self, symbol: Expr) -> Ratio | None:
        """A defined symbol as a fraction in lowest terms, or None if that is too large."""
        for name, value in each_needed([symbol], self._definitions, self._known):
            self._known[name] = self.fraction(value)
            if self._known[name] is None:
                return self._known.setdefault(symbol, None)
        return self._known[symbol]

    def fraction(self, expr: Expr) -> Ratio | None:
        """Of an expression in the variables and in what has been reduced."""
        try:
            return self._ratio(expr)
        except _TooLargeError:
            return None

    def _ratio(self, expr: Expr) -> Ratio:
        if expr.is_Rational:
            return Ratio(self._ring.constant(int(expr.p)), self._ring.constant(int(expr.q)))
        if not _is_arithmetic(expr):
            known = self._known.get(expr)
            if known is None:
                raise _TooLargeError
            return known
        if expr.is_Pow:
            base = self._ratio(expr.base)
            if expr.exp < 0 and base.top.is_zero():
                raise ZeroDivisionError
            base = base if expr.exp > 0 else Ratio(base.bottom, base.top)
            return reduce(self._multiply, [base] * abs(int(expr.exp)))
        return reduce(self._add if expr.is_Add else self._multiply, map(self._ratio, expr.args))

    def _times(self, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
        if len(a) * len(b) > MOST_PRODUCTS:
            raise _TooLargeError
        result = a * b
        if len(result) > self._most_terms or result.total_degree() > HIGHEST_DEGREE:
            raise _TooLargeError
        if result.leading_coefficient().bit_length() > MOST_BITS:
            raise _TooLargeError
        return result

    def _add(self, a: Ratio, b: Ratio) -> Ratio:
        """Only the factor that the denominators share can cancel (Henrici, 1956)."""
        shared = a.bottom.gcd(b.bottom)
        left, right = a.bottom / shared, b.bottom / shared
        top, shared = _cancel(self._times(a.top, right) + self._times(b.top, left), shared)
        if top.is_zero():
            return Ratio(top, self._ring.constant(1))
        return Ratio(top, self._times(self._times(left, right), shared))

    def _multiply(self, a: Ratio, b: Ratio) -> Ratio:
        first, second = _cancel(a.top, b.bottom), _cancel(b.top, a.bottom)
        return Ratio(self._times(first.top, second.top), self._times(first.bottom, second.bottom))


def cancels(expr: Expr) -> bool:
    """Whether it reduces to 0 as a fraction. One that is too large to reduce counts as not."""
    name = Symbol("#")
    ratio = Field({name: expr}, []).reduced(name)
    return ratio is not None and bool(ratio.top.is_zero())
