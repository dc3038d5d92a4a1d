"""Expressions on arrays of floats, each with a bound on its rounding error."""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy
import sympy as sp
from sympy import Expr

from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import PRECISE, Number, compute

EPSILON = 2.0**-52
# What underflow can lose, with room so that no error is a subnormal number.
TINY = 1e-300


class Rounded(NamedTuple):
    value: Array
    error: Array

    def is_within(self, share: float) -> Array:
        """Whether the relative error is at most `share`. False for NaN or after an overflow."""
        return (self.error <= share * np.abs(self.value)) & np.isfinite(self.error)

    @property
    def has_sure_sign(self) -> Array:
        return self.is_within(0.5)


def given(values: Array) -> Rounded:
    """Input floats, with the error of their conversion from decimal. 1 and 0.25 have none."""
    is_exact = (np.abs(values) < 1e9) & (np.rint(values * 64) == values * 64)
    return Rounded(values, EPSILON * np.abs(values) * ~is_exact)


def constant(number: Number) -> Rounded:
    value = np.float64(float(number))
    return Rounded(value, np.float64(0 if value == number else EPSILON * abs(value) + TINY))


def _add(a: Rounded, b: Rounded) -> Rounded:
    value = a.value + b.value
    is_infinite = np.isinf(a.value) | np.isinf(b.value)
    return Rounded(value, a.error + b.error + np.where(is_infinite, 0, EPSILON * np.abs(value)))


def _multiply(a: Rounded, b: Rounded) -> Rounded:
    value = a.value * b.value
    carried = a.error * (np.abs(b.value) + b.error) + b.error * np.abs(a.value)
    if np.isinf(value).any():  # An infinite time is exact, unlike an overflow.
        is_sure = (np.isinf(a.value) | np.isinf(b.value)) & a.has_sure_sign & b.has_sure_sign
        carried = np.where(is_sure, 0, carried + np.where(np.isinf(value), np.inf, 0))
    is_exact = np.isinf(value) | (a.value == 0) | (b.value == 0) | (np.abs(a.value) == 1)
    return Rounded(value, carried + np.where(is_exact, 0, EPSILON * np.abs(value) + TINY))


def _relative(x: Rounded) -> Array:
    return np.where(x.error == 0, 0, np.where(x.has_sure_sign, x.error / np.abs(x.value), np.inf))


def _apply(function: type[Expr], x: Rounded, *rest: Rounded) -> Rounded:
    if function is sp.log:
        value = np.log(x.value)
        return Rounded(value, _relative(x) + EPSILON * np.abs(value))
    if function is sp.exp:
        value, share = np.exp(x.value), x.error
    elif function is sp.gamma:
        value = scipy.special.gamma(x.value)
        share = x.error * np.abs(scipy.special.digamma(x.value)) + 16 * EPSILON
    else:
        (power,) = rest
        value, size = np.power(x.value, power.value), np.where(x.value == 0, 1, np.abs(x.value))
        share = np.abs(power.value) * _relative(x) + power.error * np.abs(np.log(size))
    # An infinite time has an error of 0, and 1/inf is exactly 0.
    lost = np.where(np.isinf(x.value) | ((x.value == 0) & (value == 0)), 0, TINY)
    return Rounded(value, (share + 2 * EPSILON) * np.abs(value) + lost)


class Floats:
    """Evaluates expressions over `arrays`. Parts that use only `numbers` are computed precisely."""

    def __init__(self, numbers: Mapping[Expr, Number], arrays: Mapping[Expr, Rounded]) -> None:
        self._numbers = numbers
        self.known: dict[Expr, Rounded] = dict(arrays)
        self._varying = set(arrays)

    def define(self, symbol: Expr, value: Rounded) -> None:
        self.known[symbol] = value
        self._varying.add(symbol)

    def __call__(self, expr: Expr) -> Rounded:
        """The values of `expr` with their error bounds, or NaN where it is undefined."""
        if expr not in self.known:
            with np.errstate(all="ignore"):
                self.known[expr] = self._found(expr)
        found: Rounded = self.known[expr]
        return found

    def _found(self, expr: Expr) -> Rounded:
        if self._varying.isdisjoint(expr.free_symbols):
            try:
                number = compute(expr, self._numbers)
            except (ZeroDivisionError, OverflowError):
                number = PRECISE.nan
            return constant(PRECISE.nan if PRECISE.im(number) else number)
        if expr.is_Add or expr.is_Mul:
            fixed, rest = expr.as_independent(*self._varying, as_Add=expr.is_Add)
            parts = [*(() if fixed == expr.identity else [fixed]), *expr.make_args(rest)]
            operands: list[Rounded] = [self(part) for part in parts]
            combine = _add if expr.is_Add else _multiply
            return Rounded(*reduce(combine, operands))
        return _apply(expr.func, *map(self, expr.args))
