"""Rational functions on FLINT's polynomials, and steps multiplied out into one of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Expr, Symbol

from regenerate.algebra.expressions import each_needed
from regenerate.algebra.magnitudes import HIGHEST_DEGREE

MOST_TERMS = 3000
MOST_PRODUCTS = 200_000
MOST_BITS = 10_000


class Ratio:
    """A quotient of polynomials in lowest terms, with a positive leading coefficient below."""

    __slots__ = ("bottom", "ring", "top")

    def __init__(self, ring: "Ring", top: fmpz_mpoly, bottom: fmpz_mpoly) -> None:
        self.ring, self.top, self.bottom = ring, top, bottom

    def __add__(self, value: Any) -> Any:
        """Only the factor that the denominators share can cancel (Henrici, 1956)."""
        if not isinstance(value, Ratio | int):
            return NotImplemented
        ring, other = self.ring, self.ring.lift(value)
        left, right = ring.cancel(self.bottom, other.bottom)
        top = ring.times(self.top, right) + ring.times(other.top, left)
        if top.is_zero():
            return ring.lift(0)
        top, shared = ring.cancel(top, self.bottom / left)
        return ring.ratio(top, ring.times(ring.times(left, right), shared))

    def __mul__(self, value: Any) -> Any:
        if not isinstance(value, Ratio | int):
            return NotImplemented
        ring, other = self.ring, self.ring.lift(value)
        a, d = ring.cancel(self.top, other.bottom)
        c, b = ring.cancel(other.top, self.bottom)
        return ring.ratio(ring.times(a, c), ring.times(b, d))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Ratio":
        return Ratio(self.ring, -self.top, self.bottom)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    @property
    def inverse(self) -> "Ratio":
        if self.top.is_zero():
            raise ZeroDivisionError
        return self.ring.ratio(self.bottom, self.top)

    def __rtruediv__(self, other: Any) -> Any:
        return self.inverse * other

    def __truediv__(self, value: Any) -> Any:
        is_ours = isinstance(value, Ratio | int)
        return self.ring.lift(value).inverse * self if is_ours else NotImplemented

    @property
    def key(self) -> tuple[str, str]:
        return str(self.top), str(self.bottom)

    @property
    def fraction(self) -> Fraction | None:
        """The value, if it is a constant."""
        if not (self.top.is_constant() and self.bottom.is_constant()):
            return None
        return Fraction(int(sum(self.top.coeffs())), int(self.bottom.leading_coefficient()))

    @property
    def height(self) -> int:
        """The size of the largest coefficient."""
        return int(max(abs(c) for side in (self.top, self.bottom) for c in side.coeffs()))


class Ring:
    """Rational functions of `size` variables. A subclass limits their size in `times`."""

    def __init__(self, size: int) -> None:
        self._ring = fmpz_mpoly_ctx.get(("v", max(size, 1)), "lex")

    def variable(self, position: int) -> Ratio:
        return Ratio(self, self._ring.gen(position), self._ring.constant(1))

    def constant(self, value: Fraction | int) -> Ratio:
        return Ratio(self, *map(self._ring.constant, (value.numerator, value.denominator)))

    def lift(self, x: Ratio | int) -> Ratio:
        return x if isinstance(x, Ratio) else self.constant(x)

    def ratio(self, top: fmpz_mpoly, bottom: fmpz_mpoly) -> Ratio:
        is_negative = bottom.leading_coefficient() < 0
        return Ratio(self, -top, -bottom) if is_negative else Ratio(self, top, bottom)

    def times(self, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
        return a * b

    def cancel(self, a: fmpz_mpoly, b: fmpz_mpoly) -> tuple[fmpz_mpoly, fmpz_mpoly]:
        if a.is_one() or b.is_one():
            return a, b
        common = a.gcd(b)
        return a / common, b / common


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


class Field(Ring):
    """Rational functions of the parameters. Anything else, such as exp(a), is one more variable."""

    def __init__(
        self, definitions: Mapping[Expr, Expr], order: Sequence[Expr], most_terms: int = MOST_TERMS
    ) -> None:
        """`order` lists the variables that should come first."""
        self._definitions, self._most_terms = definitions, most_terms
        leaves = _leaves(definitions.values())
        self.variables = [v for v in dict.fromkeys([*order, *leaves]) if v not in definitions]
        super().__init__(len(self.variables))
        self._known: dict[Expr, Ratio | None] = {
            variable: self.variable(k) for k, variable in enumerate(self.variables)
        }

    def reduced(self, symbol: Expr) -> Ratio | None:
        """A defined symbol as a fraction in lowest terms, or None if that is too large."""
        for name, value in each_needed([symbol], self._definitions, self._known):
            self._known[name] = self.fraction(value)
            if self._known[name] is None:
                return self._known.setdefault(symbol, None)
        return self._known[symbol]

    def fraction(self, expr: Expr) -> Ratio | None:
        """An expression in the variables and reduced symbols as a fraction, unless too large."""
        try:
            return self._ratio(expr)
        except _TooLargeError:
            return None

    def _ratio(self, expr: Expr) -> Ratio:
        if expr.is_Rational:
            return self.constant(Fraction(int(expr.p), int(expr.q)))
        if not _is_arithmetic(expr):
            known = self._known.get(expr)
            if known is None:
                raise _TooLargeError
            return known
        if expr.is_Pow:
            base = self._ratio(expr.base)
            return reduce(mul, [base if expr.exp > 0 else base.inverse] * abs(int(expr.exp)))
        ratio: Ratio = reduce(add if expr.is_Add else mul, map(self._ratio, expr.args))
        return ratio

    def times(self, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
        if len(a) * len(b) > MOST_PRODUCTS:
            raise _TooLargeError
        result = a * b
        if len(result) > self._most_terms or result.total_degree() > HIGHEST_DEGREE:
            raise _TooLargeError
        if result.leading_coefficient().bit_length() > MOST_BITS:
            raise _TooLargeError
        return result


def cancels(expr: Expr) -> bool:
    """Whether `expr` reduces to 0 as a fraction. One that is too large to reduce does not."""
    name = Symbol("#")
    ratio = Field({name: expr}, []).reduced(name)
    return ratio is not None and bool(ratio.top.is_zero())
