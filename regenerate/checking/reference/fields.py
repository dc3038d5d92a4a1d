"""Two kinds of number: intervals that enclose a real value, and exact rational functions."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from math import factorial
from typing import Any, Protocol

import sympy as sp
from flint import arb, fmpq, fmpz, fmpz_mpoly
from sympy import Expr

from regenerate.algebra.rational import Ratio, Ring, factored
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
    """The length of the first and last coefficients, which will do as a measure of them all."""
    ends = {0, len(polynomial) - 1} if len(polynomial) else ()
    return max((int(polynomial.coefficient(k).bit_length()) for k in ends), default=0)


class Rationals(Ring):
    """Rational functions of named unknowns, which are made as they are asked for.

    A transform's value, an exponential or a logarithm is one more unknown. So a result of 0 is a
    proof, whatever relations those unknowns may have besides.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        super().__init__(capacity)
        self._unknowns: dict[Hashable, Ratio] = {}
        self._forms: list[Expr | None] = []
        self._logarithms: dict[Hashable, Ratio] = {}
        self._roots: dict[int, Ratio] = {}
        """For each unknown that is a square root, by its position: its square."""
        self.work = 0

    def unknown(self, key: Hashable, form: Expr | None = None) -> Ratio:
        """The unknown with this key. `form` is how a formula shows it."""
        if key not in self._unknowns:
            if len(self._forms) == self.capacity:
                raise OutOfVariablesError
            self._unknowns[key] = self.variable(len(self._forms))
            self._forms.append(form)
        return self._unknowns[key]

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
        if not (a.is_one() or b.is_one()):
            self._spend(20 * (len(a) + len(b)))
        return super().cancel(a, b)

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
        """The numerator of x, with r² put equal to a for each root r of a."""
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
        """A logarithm, with a term for each plainly positive factor, so that powers combine."""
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
        """An exponential, with a factor for each term, so that exp(a + b) is exp(a) exp(b)."""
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
        """x in factors, for a reader. None if it is long, or holds an unknown with no form."""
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
