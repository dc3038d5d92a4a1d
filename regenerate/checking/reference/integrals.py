"""Integrals and inverse Laplace transforms that have no formula, as balls with estimated errors."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import comb, factorial

import mpmath
from flint import arb, ctx

from regenerate.checking.failures import UndecidedError
from regenerate.checking.reference.fields import Balls, Number
from regenerate.checking.reference.meter import FOR_A_NODE, FOR_AN_INVERSE, Meter

DIGITS = 20
# Two orders of the Gaver–Stehfest formula. Each gives about as many digits.
ORDERS = (20, 24)
_DECADES = range(-12, 25)
# The precision of `mpmath.mp` is left to the caller's own threads.
_MP = mpmath.mp.clone()

Function = Callable[[Number], Number]


def _ball(x: Number) -> arb:
    if not isinstance(x, arb | int):
        raise UndecidedError("it needs an integral that has no formula")
    if not arb(x).is_finite():
        raise UndecidedError("an integrand in it has no value at some times")
    return arb(x)


def _peak(f: Function) -> arb:
    """The power of 10 near which an integral over all times gathers most."""
    sizes = [(_ball(f(arb(10) ** n)) * arb(10) ** n).abs_upper() for n in _DECADES]
    largest = max(sizes)
    if sizes[-1] > largest / 10**DIGITS:
        raise UndecidedError("an integral in it may diverge")
    return arb(10) ** _DECADES[sizes.index(largest)]


def quadrature(f: Function, meter: Meter, end: Number = None) -> Number:
    """The integral from 0 to `end`, or to infinity, by the tanh-sinh rule."""
    scale = _peak(f) if end is None else _ball(end)
    size = max((_ball(f(scale / 4**n)) / 4**n).abs_upper() for n in range(20))
    size = arb(1) if size.is_zero() else size.mid()
    roughest = 0.0

    def scaled(x: mpmath.mpf) -> mpmath.mpf:
        nonlocal roughest
        meter.spend(FOR_A_NODE)
        value = _ball(f(scale * arb(x))) / size
        roughest = max(roughest, float(value.rad() * arb(x)))
        return _MP.mpf(float(value)) if abs(value) < 1e-40 else _MP.mpf(value.mid())

    with _MP.workdps(DIGITS):
        ends = [0, 1] if end is not None else [0, 1, 10, _MP.inf]
        total, error = _MP.quad(scaled, ends, error=True, maxdegree=7)
        radius = 100 * (float(error) + roughest) + 1e-15 * (1 + abs(float(total)))
        return (arb(total) + arb(0, radius)) * size * scale


@cache
def _weights(order: int, bits: int) -> list[arb]:
    """Stehfest's (1970) weights, for the transform at 1, 2, ..., 2 order times ln 2/t."""
    exact = [
        Fraction((-1) ** (order + k), factorial(order))
        * sum(
            j ** (order + 1) * comb(order, j) * comb(2 * j, j) * comb(j, k - j)
            for j in range((k + 1) // 2, min(k, order) + 1)
        )
        for k in range(1, 2 * order + 1)
    ]
    with ctx.workprec(bits):
        return list(map(Balls().constant, exact))


def inverse(transform: Function, meter: Meter, t: Number) -> Number:
    """A smooth function's value at t > 0. It needs the transform to hundreds of digits."""
    meter.spend(FOR_AN_INVERSE)
    step = arb(2).log() / _ball(t)
    values = [_ball(transform(step * k)) for k in range(1, 2 * max(ORDERS) + 1)]
    coarse, fine = (
        step * sum(w * x for w, x in zip(_weights(order, ctx.prec), values, strict=False))
        for order in ORDERS
    )
    return fine + arb(0, 10 * (fine - coarse).abs_upper())
