"""Truncated Laurent series over any field: how limits and derivatives are taken."""

from collections.abc import Callable
from fractions import Fraction
from itertools import count
from math import factorial, inf, prod

from flint import arb

from regenerate.algebra.rational import Ratio
from regenerate.checking.failures import UndecidedError, UndefinedError
from regenerate.checking.reference.fields import Field, Number

HIGHEST_POWER = 1000
# Terms beyond those wanted. Each division by a series that starts with 0 uses some up.
_SPARE_TERMS = (0, 1, 3, 8)
# A series whose known terms have all cancelled counts as 0 only if that many have.
_VANISHING_ORDER = 4

_levels = count()


class _TooShortError(ArithmeticError):
    def __init__(self, level: int) -> None:
        self.level = level


class Series:
    """The sum of terms[k] e^(low + k), plus an unknown rest of order e^end.

    Each level has its own e. A series of a lower level is a constant to one of a higher. If it
    has no terms it is unknown, not 0: O(1) may be the very coefficient that an outer limit wants.
    """

    __slots__ = ("level", "low", "terms")

    def __init__(self, level: int, low: int, terms: list[Number]) -> None:
        skipped = next((k for k, term in enumerate(terms) if _is_kept(term)), len(terms))
        self.level, self.low, self.terms = level, low + skipped, terms[skipped:]

    def leading(self, before: float = inf) -> "Series":
        """The series from its first term that is not 0, or else from the power `before`."""
        k = 0
        while k < len(self.terms) and self.low + k < before and is_zero(self.terms[k]):
            k += 1
        return Series(self.level, self.low + k, self.terms[k:]) if k else self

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
        series = self.leading()
        if not (terms := series.terms):
            raise _TooShortError(self.level)
        inverse = [terms[0] if isinstance(terms[0], int) and terms[0] == 1 else 1 / terms[0]]
        for k in range(1, len(terms)):
            inverse.append(-sum(terms[k - j] * inverse[j] for j in range(k)) * inverse[0])
        return Series(self.level, -series.low, inverse) * other

    def __truediv__(self, other: Number) -> Number:
        if isinstance(other, Series):
            return other.__rtruediv__(self)
        return Series(self.level, self.low, [term and term / other for term in self.terms])


def _is_kept(term: Number) -> bool:
    return isinstance(term, Series) or not is_zero(term)


def is_zero(x: Number) -> bool:
    """Whether x is 0, or for a ball may be. A series too short to tell asks for more terms."""
    if isinstance(x, arb):
        if not x.is_finite():
            raise ZeroDivisionError
        return bool(x.contains(0))
    if isinstance(x, Ratio):
        return bool(x.top.is_zero())
    if not isinstance(x, Series):
        return bool(x == 0)
    if x.leading().terms:
        return False
    if x.end < _VANISHING_ORDER:
        raise _TooShortError(x.level)
    return True


def _has_pole(x: Series) -> bool:
    rest = x.leading(before=0)
    return bool(rest.terms) and rest.low < 0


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
            if _has_pole(value):
                raise UndefinedError("a limit in it is infinite")
            return one * value[order] * factorial(order)
        except _TooShortError as error:
            if error.level != level:
                raise
    raise UndecidedError("a limit in it stays 0/0")


def at_infinity(f: Callable[[Number], Number], field: Field) -> Number:
    """The limit as x grows, which is that of f(1/e) at 0."""
    return derivative(lambda e: f(1 / e), field.constant(Fraction(0)), 0, field)


def compose(derivatives: Callable[[int, Number], Number], x: Number) -> Number:
    """f(x), from the derivatives of f at plain numbers."""

    def at(order: int, x: Number) -> Number:
        if not isinstance(x, Series):
            return derivatives(order, x)
        if _has_pole(x):
            raise UndecidedError("it takes a function at an infinite argument")
        centre = x[0]
        step = Series(x.level, 1, [x[k] for k in range(1, x.end)])
        result: Number = Series(x.level, x.end, [])
        for k in reversed(range(x.end)):
            result = result * step / (k + 1) + at(order + k, centre)
        return Series(x.level, 0, [result[k] for k in range(x.end)])

    return at(0, x)


def integer_power(x: Number, n: int) -> Number:
    """x^n by squaring. It serves for functions of time too."""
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
        if name in ("sin", "cos"):
            turns = order + (name == "cos")
            return (-1) ** (turns // 2) * field.function(("sin", "cos")[turns % 2], x)
        if name == "sqrt":
            falling = prod(Fraction(1, 2) - k for k in range(order))
            return (
                field.constant(Fraction(falling))
                * field.function(name, x)
                / integer_power(x, order)
            )
        if name != "log":
            raise UndecidedError(f"`{name}` cannot be differentiated here")
        return (-1) ** (order - 1) * factorial(order - 1) * integer_power(x, -order)

    if isinstance(x, Series) and name in ("log", "sqrt") and x.leading().low > 0:
        raise UndecidedError("it needs a power series at a branch point")
    if isinstance(x, Series) and name == "exp" and _has_pole(x):
        first = x.leading().terms[0]
        if isinstance(first, arb) and first < 0:
            # exp(-a/e) is smaller than any power of e, as e falls to 0.
            return Series(x.level, 2 * len(x.terms), [])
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
    if (n := whole(2 * exponent)) is not None:
        return integer_power(function(field, "sqrt", x), n)
    return function(field, "exp", exponent * function(field, "log", x))
