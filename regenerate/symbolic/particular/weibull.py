"""A period's quantities in closed form, where Weibull clocks of one shape run together.

If the clocks survive t with the chances exp(-α t^η), then so does the first to end, with the sum of
the α. Each clock wins with its share of that sum, whenever the race ends.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import power, product
from regenerate.algebra.expressions import LARGEST_NUMBER, collect, height
from regenerate.algebra.magnitudes import HIGHEST_DEGREE, substitute
from regenerate.errors import ModelError
from regenerate.model.conditions import vanishes
from regenerate.model.laws import Law
from regenerate.model.structure import Model
from regenerate.process.periods import Period
from regenerate.symbolic.general.quantities import Quantity

Values = Mapping[Expr, Expr]
Namer = Callable[[Expr], Expr]
"""Gives a symbol for a power such as 8760^2.37, which sympy would rewrite out of recognition."""


class Hazard(NamedTuple):
    """The cumulative hazard α t^η, as its `shape` η and its `coefficient` α."""

    shape: Expr
    coefficient: Expr


def _as_it_is(part: Expr) -> Expr:
    return part


def _is_positive(expr: Expr, values: Values) -> bool:
    """Whether `expr` is surely positive. A symbol with no value is taken to be."""
    try:
        return bool(sp.posify(substitute(expr, values))[0].is_positive)
    except ModelError:
        return False


def _exact_power(number: Expr, exponent: Expr) -> Expr | None:
    """A power of a product of powers of numbers, if that is a short fraction."""
    primes: dict[int, Expr] = defaultdict(lambda: sp.S.Zero)
    for base, times in (factor.as_base_exp() for factor in sp.Mul.make_args(number)):
        if not (base.is_Rational and base > 0) or height(base) > LARGEST_NUMBER:
            return None
        for prime, count in sp.factorrat(base, limit=1000).items():
            primes[prime] += count * times * exponent
    counts = {sp.Integer(prime): sp.cancel(count) for prime, count in primes.items()}
    if not all(count.is_Integer and abs(count) <= HIGHEST_DEGREE for count in counts.values()):
        return None
    result = sp.Mul(*(prime**count for prime, count in counts.items()))
    return result if height(result) <= LARGEST_NUMBER else None


def _raised(base: Expr, exponent: Expr, name: Namer) -> Expr:
    """The power of a positive base."""
    number = base.as_independent(*base.free_symbols, as_Add=False)[0]
    if base.is_number and (exact := _exact_power(base, exponent)) is not None:
        return exact
    is_plain = abs(exponent) in (1, sp.S.Half) or not exponent.is_number
    if is_plain or _exact_power(number, exponent) is not None:
        return base**exponent
    return name(sp.Pow(base, exponent, evaluate=False))


def hazard(law: Law, values: Values, name: Namer = _as_it_is) -> Hazard | None:
    """The η and α of a law that survives t with the chance exp(-α t^η), or None for any other.

    The scale's factors are raised one by one, if they are positive at the `values`.
    """
    if law.rate is not None:
        return Hazard(sp.S.One, law.rate)
    if not law.family.as_weibull:
        return None
    shape, scale = law.family.as_weibull(*law.arguments)
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(scale)]
    if not all(_is_positive(base, values) for base, _ in factors):
        return Hazard(shape, _raised(scale, -shape, name))
    number = sp.Mul(*(b**e for b, e in factors if b.is_number and e.is_number))
    others = ((b, sp.cancel(-e * shape)) for b, e in factors if not (b.is_number and e.is_number))
    parts = (_raised(base, exponent, name) for base, exponent in [(number, -shape), *others])
    return Hazard(shape, sp.Mul(*parts))


def _gamma_factor(shape: Expr) -> Expr:
    """Γ(1 + 1/η), worked out where that is short."""
    argument = 1 + 1 / shape
    return sp.gamma(argument, evaluate=bool(argument.is_Rational and argument < 10))


def survival_integral(
    coefficient: Expr, shape: Expr, values: Values, name: Namer = _as_it_is
) -> Expr:
    """The integral of exp(-a t^η) over t > 0, which is Γ(1 + 1/η)/a^(1/η).

    A positive ηth power comes out of the root, so that a = 1/b² + 1/c² gives b c/sqrt(b² + c²).
    """
    if coefficient.is_polynomial() and shape != 2:  # It stays as papers print it: 2 α + 2 β.
        return product(_gamma_factor(shape), _raised(coefficient, -1 / shape, name))
    outside, above, below = [], [], []
    for factor in sp.Mul.make_args(sp.together(coefficient)):
        base, exponent = factor.as_base_exp()
        times = sp.cancel(-exponent / shape)
        if not _is_positive(base, values):
            above.append(factor)
        elif times.is_Integer or (factor.is_Rational and shape == 2):
            outside.append(base**times)
        elif exponent.could_extract_minus_sign():
            below.append(1 / factor)
        else:
            above.append(factor)
    roots = _raised(product(*above), -1 / shape, name), _raised(product(*below), 1 / shape, name)
    return product(_gamma_factor(shape), *outside, *roots)


def mean(law: Law, values: Values, name: Namer) -> Expr:
    """A law's mean. That of a Weibull law is written as the mean stay of a race is."""
    if not law.family.as_weibull:
        return law.family.mean(*law.arguments)
    shape, scale = law.family.as_weibull(*law.arguments)
    is_root = any(not part.exp.is_Integer for part in scale.atoms(sp.Pow))
    if (
        is_root
        and (own := hazard(law, values, lambda _: sp.nan))
        and not own.coefficient.has(sp.nan)
    ):
        return survival_integral(own.coefficient, shape, values, name)
    return product(scale, _gamma_factor(shape))


def common_shape(model: Model, period: Period) -> Expr | None:
    """The shape of all that can cause a move in a period, if they are Weibull times of one shape.

    An exponential time has the shape 1. Shapes that are equal only at the values are not common.
    """
    shapes = [sp.S.One] if any(period.exit_rates) else []
    for law in map(model.law, period.clocks):
        if law.rate is None and not law.family.as_weibull:
            return None
        shapes.append(
            law.family.as_weibull(*law.arguments)[0] if law.family.as_weibull else sp.S.One
        )
    is_mixed = period.substates[1:] and any(period.outflows)
    if is_mixed or not all(vanishes(shape - shapes[0]) for shape in shapes):
        return None
    return min(shapes, key=sp.count_ops)


class WeibullPeriod:
    """The quantities of a period whose times have a common `shape`.

    In u = t^η they are all exponential. Each end leaves fewer clocks, so the probability of a
    substate is a sum of terms c exp(-a u), each with another a.
    """

    def __init__(self, model: Model, period: Period, shape: Expr, name: Namer) -> None:
        hazards = {clock: hazard(model.law(clock), model.values, name) for clock in period.clocks}
        self._own = {clock: found.coefficient for clock, found in hazards.items() if found}
        self._integral = cache(lambda a: survival_integral(a, shape, model.values, name))
        self._series: list[dict[Expr, Expr]] = [defaultdict(int) for _ in period.substates]
        for (k,) in period.parts:
            total = sp.Add(period.exit_rates[k], *map(self._own.get, period.running[k]))
            self._series[k][total] += int(not k)
            for (clock, source, target), chance in period.link_chances.items():
                for a, c in self._series[source].items() if target == k else ():
                    share = c * chance * self._own[clock] / (a - total)
                    self._series[k][total] += share
                    self._series[k][a] -= share

    def value(self, quantity: Quantity) -> Expr:
        chances, times = [], defaultdict[Expr, Expr](int)
        for substate, clock, factor in quantity.terms:
            series = self._series[substate].items()
            if clock:
                chances.append(
                    product(factor, _fraction(sum(c * self._own[clock] / a for a, c in series)))
                )
            for a, c in () if clock else series:
                times[a] += factor * c
        return collect(
            [*chances, *(product(_fraction(c), self._integral(a)) for a, c in times.items())]
        )


def _fraction(expr: Expr) -> Expr:
    top, bottom = sp.fraction(sp.together(expr))
    return product(top, power(bottom, -1))
