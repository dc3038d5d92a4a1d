"""Two kinds of number: intervals that enclose a real value, and exact rational functions."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from math import factorial
from typing import Any, Protocol

import sympy as sp
from flint import arb, fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Expr

from regenerate.algebra.rational import factored
from regenerate.checking.failures import NotRealError, TooLargeError, UndecidedError, UndefinedError

BITS = 800
# In terms of one polynomial, and in products of terms. Counting work, not time, keeps a verdict
# the same on every machine.
MOST_TERMS = 20_000
MOST_WORK = 8_000_000
HIGHEST_DEGREE = 250
MOST_BITS = 1000
SPARE_VARIABLES = 24

Number = Any
"""An int, a ball, a rational function, or a series of them."""


class Field(Protocol):
    def constant(self, value: Fraction) -> Number: ...
    def function(self, name: str, x: Number) -> Number:
        """exp, log, sqrt, sin, cos, erf, gamma or abs."""


class Balls:
    """Arb's interval arithmetic. A ball that excludes 0 proves that two values differ."""

    def constant(self, value: Fraction) -> Number:
        return arb(fmpq(value.numerator, value.denominator))

    def function(self, name: str, x: Number) -> Number:
        x = arb(x)
        if name == "abs":
            return abs(x)
        if name in ("log", "sqrt") and x < 0:
            raise NotRealError("it takes a root or a logarithm of a negative number")
        if name == "sqrt" and x.contains(0):
            return arb(0, x.abs_upper().sqrt())
        if abs(x) > 1e15 and name not in ("log", "sqrt") and not (name == "exp" and x < 0):
            raise UndecidedError("a number is too large to compute")
        return getattr(x, name)()


class OutOfVariablesError(Exception):
    """A larger ring is needed."""


def _bits(polynomial: fmpz_mpoly) -> int:
    """Of its first and last coefficients, which will do as a measure of them all."""
    ends = {0, len(polynomial) - 1} if len(polynomial) else ()
    return max((int(polynomial.coefficient(k).bit_length()) for k in ends), default=0)


class Ratio:
    """A quotient of polynomials in lowest terms, with a positive leading coefficient below."""

    __slots__ = ("bottom", "field", "top")

    def __init__(self, field: "Rationals", top: fmpz_mpoly, bottom: fmpz_mpoly) -> None:
        self.field, self.top, self.bottom = field, top, bottom

    def _lift(self, other: Number) -> "Ratio | None":
        if isinstance(other, int):
            return self.field.constant(Fraction(other))
        return other if isinstance(other, Ratio) else None

    def __add__(self, value: Number) -> Number:
        other, times = self._lift(value), self.field.times
        if other is None:
            return NotImplemented
        left, right = self.field.cancel(self.bottom, other.bottom)
        top = times(self.top, right) + times(other.top, left)
        return self.field.ratio(*self.field.cancel(top, times(self.bottom, right)))

    def __mul__(self, value: Number) -> Number:
        other, times = self._lift(value), self.field.times
        if other is None:
            return NotImplemented
        a, d = self.field.cancel(self.top, other.bottom)
        c, b = self.field.cancel(other.top, self.bottom)
        return self.field.ratio(times(a, c), times(b, d))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Ratio":
        return Ratio(self.field, -self.top, self.bottom)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __rtruediv__(self, other: Number) -> Number:
        if self.top.is_zero():
            raise ZeroDivisionError
        return self.field.ratio(self.bottom, self.top) * other

    def __truediv__(self, value: Number) -> Number:
        other = self._lift(value)
        return NotImplemented if other is None else other.__rtruediv__(self)

    @property
    def key(self) -> Hashable:
        return str(self.top), str(self.bottom)

    @property
    def fraction(self) -> Fraction | None:
        """The value, if it is a constant."""
        if not (self.top.is_constant() and self.bottom.is_constant()):
            return None
        return Fraction(int(sum(self.top.coeffs())), int(self.bottom.leading_coefficient()))


class Rationals:
    """Rational functions of named unknowns, which are made as they are asked for.

    A transform's value, an exponential or a logarithm is one more unknown. So a result of 0 is a
    proof, whatever relations those unknowns may have besides.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self._ring = fmpz_mpoly_ctx.get(("v", capacity), "lex")
        self._unknowns: dict[Hashable, Ratio] = {}
        self._forms: list[Expr | None] = []
        self._logarithms: dict[Hashable, Ratio] = {}
        self._roots: dict[int, Ratio] = {}
        """For each unknown that is a square root, by its position: its square."""
        self.work = 0

    def unknown(self, key: Hashable, form: Expr | None = None) -> Ratio:
        """`form` is how a formula shows it."""
        if key not in self._unknowns:
            if len(self._forms) == self.capacity:
                raise OutOfVariablesError
            generator = self._ring.gen(len(self._forms))
            self._unknowns[key] = Ratio(self, generator, self._ring.constant(1))
            self._forms.append(form)
        return self._unknowns[key]

    def constant(self, value: Fraction) -> Ratio:
        return Ratio(self, *map(self._ring.constant, (value.numerator, value.denominator)))

    def lift(self, x: Number) -> Ratio:
        return x if isinstance(x, Ratio) else self.constant(Fraction(x))

    def ratio(self, top: fmpz_mpoly, bottom: fmpz_mpoly) -> Ratio:
        if bottom.leading_coefficient() < 0:
            top, bottom = -top, -bottom
        return Ratio(self, top, bottom)

    def _spend(self, work: int) -> None:
        self.work += work + 20
        if self.work > MOST_WORK:
            raise TooLargeError("the exact forms are too large")

    def times(self, a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
        self._spend(len(a) * len(b))
        result = a * b
        is_huge = len(result) > MOST_TERMS or _bits(result) > MOST_BITS
        if is_huge or result.total_degree() > HIGHEST_DEGREE:
            raise TooLargeError("the exact forms are too large")
        return result

    def cancel(self, a: fmpz_mpoly, b: fmpz_mpoly) -> tuple[fmpz_mpoly, fmpz_mpoly]:
        if a.is_one() or b.is_one():
            return a, b
        self._spend(20 * (len(a) + len(b)))
        common = a.gcd(b)
        return a / common, b / common

    def function(self, name: str, x: Number) -> Number:
        x = self.lift(x)
        if name == "exp":
            return self._exp(x)
        if name == "log":
            if x.top.is_zero():
                raise UndefinedError("it takes the logarithm of 0")
            return sum(self._log(x.top), 0) - sum(self._log(x.bottom), 0)
        if name == "sqrt":
            return self._root(x)
        if name == "gamma" and (n := x.fraction) and n.denominator == 1 and 0 < n <= 1000:
            return self.constant(Fraction(factorial(int(n) - 1)))
        return self.unknown((name, x.key))

    def _root(self, square: Ratio) -> Ratio:
        if square.top.is_zero():
            return square
        form = self.form(square)
        root = self.unknown(("sqrt", square.key), None if form is None else sp.sqrt(form))
        self._roots[root.top.degrees().index(1)] = square
        return root

    def numerator(self, x: Ratio) -> Ratio:
        """Its numerator, with r² put equal to a for each root r of a: so 0 if that makes x 0."""
        one = self._ring.constant(1)
        top = x.top
        for k, square in sorted(self._roots.items(), reverse=True):
            parts: dict[int, dict[tuple[int, ...], fmpz]] = {}
            for powers, coefficient in top.terms():
                rest = (*powers[:k], powers[k] % 2, *powers[k + 1 :])
                parts.setdefault(int(powers[k]) // 2, {})[rest] = coefficient
            total = self.lift(0)
            for n in range(max(parts, default=0), -1, -1):
                total = total * square + Ratio(self, self._ring.from_dict(parts.get(n, {})), one)
            top = total.top
        return Ratio(self, top, one)

    def has_roots(self, x: Ratio) -> bool:
        return any(x.top.degrees()[k] > 0 for k in self._roots)

    def _log(self, polynomial: fmpz_mpoly) -> Iterator[Ratio]:
        """A term for each factor that is plainly positive, so that powers of them combine."""
        content, factors = factored(polynomial)
        if not 0 < content < 10**12 or any(min(f.coeffs()) < 0 for f, _ in factors):
            content, factors = 1, [(polynomial, 1)]
        primes = [(self._ring.constant(p), power) for p, power in fmpz(content).factor()]
        for factor, power in (*primes, *factors):
            base = Ratio(self, factor, self._ring.constant(1))
            form = self.form(base)
            logarithm = self.unknown(("log", base.key), None if form is None else sp.log(form))
            self._logarithms[logarithm.key] = base
            yield logarithm * int(power)

    def _exp(self, x: Ratio) -> Number:
        """A factor for each term, so that exp(a + b) is exp(a) exp(b)."""
        result = self.lift(1)
        for monomial, coefficient in x.top.terms():
            term = self.ratio(*self.cancel(self._ring.term(coefficient, monomial), x.bottom))
            power = int(term.top.leading_coefficient())
            unit = term / power
            if abs(power) > HIGHEST_DEGREE:
                unit, power = term, 1
            base = self._logarithms.get(unit.key)
            if base is None:
                # Most exponents are negative, so a formula is tidier in exp(-a) than in exp(a).
                form, power = self.form(unit), -power
                base = self.unknown(("exp", unit.key), None if form is None else sp.exp(-form))
            for _ in range(abs(power)):
                result = result * base if power > 0 else result / base
        return result

    def form(self, x: Number, most_terms: int = 60) -> Expr | None:
        """In factors, for a reader. None if it is long, or holds an unknown that has no form."""
        x = self.lift(x)
        sides = []
        for polynomial in (x.top, x.bottom):
            used = [k for k, degree in enumerate(polynomial.degrees()) if degree > 0]
            if len(polynomial) > most_terms or any(self._forms[k] is None for k in used):
                return None
            content, factors = factored(polynomial)
            sides.append(content * sp.Mul(*(self._sum(f, used) ** n for f, n in factors)))
        return sides[0] / sides[1]

    def _sum(self, polynomial: fmpz_mpoly, used: list[int]) -> Expr:
        return sp.Add(
            *(
                sp.Mul(int(c), *(sp.Pow(self._forms[k], int(powers[k])) for k in used))
                for powers, c in polynomial.terms()
            )
        )
