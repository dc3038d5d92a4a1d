"""Functions of time. Two are equal if their Laplace transforms are, so each knows its transform."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial, reduce
from math import comb, factorial
from typing import NamedTuple, Protocol

from flint import arb

from regenerate.checking.failures import UndecidedError
from regenerate.checking.reference.fields import Balls, Field, Number
from regenerate.checking.reference.integrals import inverse, quadrature
from regenerate.checking.reference.meter import Meter
from regenerate.checking.reference.series import (
    Series,
    compose,
    cost,
    derivative,
    function,
    integer_power,
    is_surely_zero,
    is_zero,
)

MOST_PIECES = 400

Factors = tuple[tuple[str, bool], ...]
"""Clocks, each with whether it stands for the density. If not, it is the survival function."""
Function = Callable[[Number], Number]


class Laws(Protocol):
    field: Field
    meter: Meter

    def transform(self, factors: Factors, x: Number) -> Number: ...
    def value(self, factors: Factors, t: Number) -> Number: ...
    def are_invertible(self) -> bool: ...


class NotAFunctionOfTimeError(UndecidedError):
    """An expression has values at each time, but no transform that we can find."""


class Piece(NamedTuple):
    """coefficient t^power exp(-rate t), times the factors."""

    coefficient: Number
    power: int
    rate: Number
    factors: Factors = ()


def _collected(pieces: Iterable[Piece], meter: Meter) -> list[Piece]:
    found: list[Piece] = []
    for piece in pieces:
        meter.spend(4 + len(found))
        for k, (coefficient, power, rate, factors) in enumerate(found):
            if power == piece.power and factors == piece.factors and is_zero(rate - piece.rate):
                found[k] = Piece(coefficient + piece.coefficient, power, rate, factors)
                break
        else:
            found.append(piece)
            if len(found) > MOST_PIECES:
                raise UndecidedError(f"a function of time has more than {MOST_PIECES} terms")
    return [p for p in found if isinstance(p.coefficient, Series) or not is_zero(p.coefficient)]


def _convolved(a: Piece, b: Piece) -> Iterable[Piece]:
    """The convolution, by partial fractions of m! n! / ((s + a)^(m + 1) (s + b)^(n + 1))."""
    scale = a.coefficient * b.coefficient * factorial(a.power) * factorial(b.power)
    if is_zero(a.rate - b.rate):
        power = a.power + b.power + 1
        yield Piece(scale / factorial(power), power, a.rate)
        return
    for own, other in ((a, b), (b, a)):
        for k in range(own.power + 1):
            share = (-1) ** k * comb(other.power + k, k) * scale / factorial(own.power - k)
            gap = integer_power(other.rate - own.rate, other.power + 1 + k)
            yield Piece(share / gap, own.power - k, own.rate)


def inverted(laws: Laws, transform: Function, t: Number) -> Number:
    """f(t) from f*. At 0 its derivatives are the coefficients of s f*(s) in powers of 1/s."""
    field = laws.field
    zero = field.constant(Fraction(0))

    def initial(order: int) -> Number:
        return derivative(lambda e: transform(1 / e) / e, zero, order, field) / factorial(order)

    def derivatives(order: int, t: Number) -> Number:
        if is_zero(t):
            return initial(order)
        if not isinstance(field, Balls) or not laws.are_invertible() or not t > 0:
            raise UndecidedError("this function's value at a given time cannot be computed")
        starts = [initial(k) for k in range(order)]
        return inverse(
            lambda s: reduce(lambda x, start: s * x - start, starts, transform(s)), laws.meter, t
        )

    return compose(derivatives, t)


def accumulated(laws: Laws, f: Function, t: Number) -> Number:
    """The integral of f from 0 to t, by quadrature."""
    field = laws.field

    def derivatives(order: int, t: Number) -> Number:
        if order:
            return f(t) if order == 1 else derivative(f, t, order - 1, field)
        if not is_zero(t) and not isinstance(field, Balls):
            raise UndecidedError("it needs an integral that has no formula")
        return t if is_zero(t) else quadrature(f, laws.meter, t)

    return compose(derivatives, t)


class TimeFunction:
    """A function on t >= 0: a sum of pieces, or else known by its transform."""

    def __init__(
        self,
        laws: Laws,
        pieces: Iterable[Piece] | None = None,
        transform: Function | None = None,
        at: Function | None = None,
    ) -> None:
        self.laws = laws
        self.pieces = None if pieces is None else _collected(pieces, laws.meter)
        self.transform = transform or self._transform
        self.at = at or (partial(inverted, laws, transform) if transform else self._at)

    def _transform(self, s: Number) -> Number:
        self.laws.meter.spend(4 * len(self.pieces or ()) * cost(s))
        total = 0 * s
        for coefficient, power, rate, factors in self.pieces or ():
            if factors:
                part = self._weighted(
                    lambda x, f=factors: self.laws.transform(f, x), power, s + rate
                )
            else:
                part = factorial(power) / integer_power(s + rate, power + 1)
            total = total + coefficient * part
        return total

    def _weighted(self, transform: Callable[..., Number], power: int, x: Number) -> Number:
        """The transform, with t^power as a further factor."""
        if not power:
            return transform(x)
        return (-1) ** power * derivative(transform, x, power, self.laws.field)

    def _at(self, t: Number) -> Number:
        total = 0 * t
        for coefficient, power, rate, factors in self.pieces or ():
            part = (
                coefficient
                * (integer_power(t, power) if power else 1)
                * self.laws.value(factors, t)
            )
            total = total + part * function(self.laws.field, "exp", -rate * t)
        return total

    @property
    def grows(self) -> bool:
        """Whether it holds a rising exponential, so that its transform need not converge."""
        return any(isinstance(p.rate, arb) and p.rate < 0 for p in self.pieces or ())

    @property
    def is_elementary(self) -> bool:
        """Whether it is made of powers and exponentials alone."""
        return self.pieces is not None and not any(piece.factors for piece in self.pieces)

    def lift(self, other: Number) -> "TimeFunction":
        if isinstance(other, TimeFunction):
            return other
        one = self.laws.field.function("exp", 0)
        return TimeFunction(self.laws, [Piece(one * other, 0, 0 * one)])

    def __add__(self, value: Number) -> "TimeFunction":
        other = self.lift(value)
        if self.pieces is not None and other.pieces is not None:
            return TimeFunction(self.laws, [*self.pieces, *other.pieces])
        return TimeFunction(
            self.laws,
            transform=lambda s: self.transform(s) + other.transform(s),
            at=lambda t: self.at(t) + other.at(t),
        )

    def __mul__(self, value: Number) -> "TimeFunction":
        other = self.lift(value)
        if self.pieces is not None and other.pieces is not None:
            if len(self.pieces) * len(other.pieces) > 10 * MOST_PIECES:
                raise UndecidedError(f"a function of time has more than {MOST_PIECES} terms")
            pieces = (
                Piece(c * d, m + n, a + b, tuple(sorted(f + g)))
                for c, m, a, f in self.pieces
                for d, n, b, g in other.pieces
            )
            return TimeFunction(self.laws, pieces)
        plain, rest = (other, self) if other.is_elementary else (self, other)
        if not plain.is_elementary:
            raise NotAFunctionOfTimeError(
                "it multiplies two functions of time; a convolution needs a sign such as ©"
            )
        return TimeFunction(
            self.laws,
            transform=lambda s: sum(
                (c * self._weighted(rest.transform, n, s + a) for c, n, a, _ in plain.pieces or ()),
                0 * s,
            ),
            at=lambda t: self.at(t) * other.at(t),
        )

    def __rtruediv__(self, other: Number) -> "TimeFunction":
        if not self.pieces:
            raise ZeroDivisionError if self.pieces == [] else NotAFunctionOfTimeError(_DIVIDES)
        (coefficient, power, rate, factors), *rest = self.pieces
        if rest or power or factors:
            raise NotAFunctionOfTimeError(_DIVIDES)
        return TimeFunction(self.laws, [Piece(1 / coefficient, 0, -rate)]).__mul__(other)

    def __neg__(self) -> "TimeFunction":
        return self * -1

    def exp(self) -> "TimeFunction":
        pieces = self.pieces
        if pieces is None or any(p.factors or p.power > 1 or not is_zero(p.rate) for p in pieces):
            raise NotAFunctionOfTimeError("an exponent is not linear in t")
        zero = 0 * self.laws.field.function("exp", 0)
        constant, slope = (sum((p[0] for p in pieces if p.power == n), zero) for n in (0, 1))
        return TimeFunction(
            self.laws, [Piece(function(self.laws.field, "exp", constant), 0, -slope)]
        )

    def convolve(self, value: Number) -> "TimeFunction":
        other = self.lift(value)
        if self.is_elementary and other.is_elementary:
            pairs = ((a, b) for a in self.pieces or () for b in other.pieces or ())
            return TimeFunction(self.laws, (piece for pair in pairs for piece in _convolved(*pair)))

        def transform(s: Number) -> Number:
            return self.transform(s) * other.transform(s)

        def at(t: Number) -> Number:
            if is_surely_zero(t):
                return t
            if isinstance(value, int) and value == 1 and not self.laws.are_invertible():
                return accumulated(self.laws, self.at, t)
            return inverted(self.laws, transform, t)

        return TimeFunction(self.laws, transform=transform, at=at)

    def stieltjes(self) -> "TimeFunction":
        """Its differential, with the jump from 0 at t = 0."""
        return TimeFunction(self.laws, transform=lambda s: s * self.transform(s))

    def slope(self) -> "TimeFunction":
        if not self.is_elementary:
            start = self.at(0 * self.laws.field.function("exp", 0))
            return TimeFunction(
                self.laws,
                transform=lambda s: s * self.transform(s) - start,
                at=lambda t: derivative(self.at, t, 1, self.laws.field),
            )
        pieces = [Piece(-a * c, n, a) for c, n, a, _ in self.pieces or ()]
        pieces += [Piece(n * c, n - 1, a) for c, n, a, _ in self.pieces or () if n]
        return TimeFunction(self.laws, pieces)


class Presence(TimeFunction):
    """The chance of a substate were its clocks never to end, known only by its transform.

    `under` gives its product with laws, which has a transform if they are those of its clocks.
    """

    def __init__(self, plain: TimeFunction, under: Callable[[Factors], TimeFunction]) -> None:
        super().__init__(plain.laws, transform=plain.transform, at=plain.at)
        self.under = under

    def __add__(self, value: Number) -> TimeFunction:
        plain = super().__add__(value)
        if not isinstance(value, Presence):
            return plain
        return Presence(plain, lambda factors: self.under(factors) + value.under(factors))

    def __mul__(self, value: Number) -> TimeFunction:
        other = self.lift(value)
        if other.is_elementary:
            return Presence(super().__mul__(other), lambda factors: self.under(factors) * other)
        if other.pieces is None or not all(piece.factors for piece in other.pieces):
            return super().__mul__(other)
        parts = (
            self.under(piece.factors) * TimeFunction(self.laws, [piece._replace(factors=())])
            for piece in other.pieces
        )
        return reduce(TimeFunction.__add__, parts)


_DIVIDES = "it divides by a function of time"


def add(a: Number, b: Number) -> Number:
    """The sum of two numbers or functions of time."""
    return b + a if isinstance(b, TimeFunction) else a + b


def multiply(a: Number, b: Number) -> Number:
    return b * a if isinstance(b, TimeFunction) else a * b
