"""Truncated Laurent series over any field: how limits and derivatives are taken."""

from collections.abc import Callable
from itertools import count
from math import factorial

from flint import arb

from regenerate.check.failures import UndecidedError, UndefinedError
from regenerate.check.worlds.fields import Field, Number, Ratio

HIGHEST_POWER = 1000
# Terms beyond those wanted. Each division by a series that starts with 0 uses some up.
_SPARE_TERMS = (0, 2, 7)

_levels = count()


class _TooShortError(ArithmeticError):
    def __init__(self, level: int) -> None:
        self.level = level


class Series:
    """The sum of terms[k] e^(low + k), plus an unknown rest of order e^end.

    Each level has its own e. A series of a lower level is a constant to one of a higher.
    """

    __slots__ = ("level", "low", "terms")

    def __init__(self, level: int, low: int, terms: list[Number]) -> None:
        skipped = next((k for k, term in enumerate(terms) if not is_zero(term)), len(terms))
        self.level, self.low, self.terms = level, low + skipped, terms[skipped:]

    @property
    def end(self) -> int:
        return self.low + len(self.terms)

    def __getitem__(self, power: int) -> Number:
        if power >= self.end:
            raise _TooShortError(self.level)
        return self.terms[power - self.low] if power >= self.low else 0

    def _rank(self, other: Number) -> int:
        return other.level - self.level if isinstance(other, Series) else -1

    def __add__(self, other: Number) -> Number:
        rank = self._rank(other)
        if rank > 0:
            return other + self
        if rank < 0:
            low = min(0, self.low)
            terms = [self[k] + other if k == 0 else self[k] for k in range(low, self.end)]
            return Series(self.level, low, terms)
        low, end = min(self.low, other.low), min(self.end, other.end)
        return Series(self.level, low, [self[k] + other[k] for k in range(low, end)])

    def __mul__(self, other: Number) -> Number:
        rank = self._rank(other)
        if rank > 0:
            return other * self
        if rank < 0:
            return Series(self.level, self.low, [term * other for term in self.terms])
        a, b = self.terms, other.terms
        terms = [sum(a[j] * b[k - j] for j in range(k + 1)) for k in range(min(len(a), len(b)))]
        return Series(self.level, self.low + other.low, terms)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Series":
        return Series(self.level, self.low, [-term for term in self.terms])

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __rtruediv__(self, other: Number) -> Number:
        if not self.terms:
            raise _TooShortError(self.level)
        inverse = [1 / self.terms[0]]
        for k in range(1, len(self.terms)):
            inverse.append(-sum(self.terms[k - j] * inverse[j] for j in range(k)) * inverse[0])
        return Series(self.level, -self.low, inverse) * other

    def __truediv__(self, other: Number) -> Number:
        if isinstance(other, Series):
            return other.__rtruediv__(self)
        return Series(self.level, self.low, [term and term / other for term in self.terms])


def is_zero(x: Number) -> bool:
    """For a ball, whether it may be 0."""
    if isinstance(x, arb):
        if not x.is_finite():
            raise ZeroDivisionError
        return bool(x.contains(0))
    if isinstance(x, Ratio):
        return bool(x.top.is_zero())
    return not x.terms if isinstance(x, Series) else bool(x == 0)


def cost(x: Number) -> int:
    """About how many plain operations one on x takes."""
    return (
        1 + len(x.terms) ** 2 * max(map(cost, x.terms), default=1) if isinstance(x, Series) else 1
    )


def is_surely_zero(x: Number) -> bool:
    return bool(x.is_zero()) if isinstance(x, arb) else not isinstance(x, Series) and is_zero(x)


def derivative(f: Callable[[Number], Number], x: Number, order: int, field: Field) -> Number:
    """The derivative of that order at x, or of order 0, the limit."""
    one = field.function("exp", 0)
    for spare in _SPARE_TERMS:
        level = next(_levels)
        try:
            value = f(Series(level, 0, [x, one, *[0 * one] * (max(order, 1) + spare - 1)]))
            if not isinstance(value, Series) or value.level != level:
                return 0 * one if order else value
            if value.terms and value.low < 0:
                raise UndefinedError("a limit in it is infinite")
            return one * value[order] * factorial(order)
        except _TooShortError as error:
            if error.level != level:
                raise
    raise ZeroDivisionError


def compose(derivatives: Callable[[int, Number], Number], x: Number) -> Number:
    """f(x), from the derivatives of f at plain numbers."""

    def at(order: int, x: Number) -> Number:
        if not isinstance(x, Series):
            return derivatives(order, x)
        if x.terms and x.low < 0:
            raise UndecidedError("it takes a function at an infinite argument")
        centre = x[0]
        step = Series(x.level, 1, [x[k] for k in range(1, x.end)])
        result: Number = Series(x.level, x.end, [])
        for k in reversed(range(x.end)):
            result = result * step / (k + 1) + at(order + k, centre)
        return Series(x.level, 0, [result[k] for k in range(x.end)])

    return at(0, x)


def integer_power(x: Number, n: int) -> Number:
    """By squaring. It serves for functions of time too."""
    if abs(n) > HIGHEST_POWER:
        raise UndecidedError(f"an exponent may be at most {HIGHEST_POWER}")
    if n <= 1:
        return x if n == 1 else 1 / integer_power(x, -n) if n else x * 0 + 1
    half = integer_power(x, n // 2)
    return half * half * x if n % 2 else half * half


def function(field: Field, name: str, x: Number) -> Number:
    def derivatives(order: int, x: Number) -> Number:
        if order == 0 or name == "exp":
            return field.function(name, x)
        if name != "log":
            raise UndecidedError(f"`{name}` cannot be differentiated here")
        return (-1) ** (order - 1) * factorial(order - 1) * integer_power(x, -order)

    return compose(derivatives, x)


def whole(x: Number) -> int | None:
    """x, if it is exactly a whole number."""
    if isinstance(x, arb):
        return round(float(x)) if x.is_integer() and abs(x) < 1e15 else None
    fraction = x.fraction if isinstance(x, Ratio) else None
    return int(fraction) if fraction is not None and fraction.denominator == 1 else None


def power(field: Field, x: Number, exponent: Number) -> Number:
    if (n := whole(exponent)) is not None:
        return integer_power(x, n)
    if is_surely_zero(x) and isinstance(exponent, arb) and exponent > 0:
        return x
    return function(field, "exp", exponent * function(field, "log", x))
