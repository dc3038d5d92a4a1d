"""Exact arithmetic at a bounded cost.

What costs time is the length of an exact number, and not the size of an exponent: exp(-8760/x) is
free, 0.9999^8760 has 35,000 digits, and 9^9^9 cannot be stored. So a fraction that grows too long
is rounded, far beyond the digits that any later step keeps, and only a vast number is refused.
"""

from collections.abc import Callable, Mapping
from itertools import islice

import mpmath
import sympy as sp
from sympy import Expr

from regenerate.errors import ModelError

MAX_GROWTH = 2000
MAX_DIGITS = 3000
KEPT_DIGITS = 400
# The highest degree of a polynomial that is ever expanded.
HIGHEST_DEGREE = 60
MAX_EXPONENT = 10**9
# In a generated module, (1 - p)^n has n times the relative error of a float.
MAX_POWER = 10**6

_ROUNDING = mpmath.mp.clone()
_ROUNDING.dps = KEPT_DIGITS + 30


def _length(number: sp.Rational) -> float:
    return float(number.p.bit_length() + number.q.bit_length()) * 0.3


def _from_logarithm(logarithm: mpmath.mpf, sign: int = 1) -> Expr:
    """sign * exp(logarithm) as a rounded fraction, or as an exponential if too small."""
    decades = logarithm / _ROUNDING.ln10
    if decades > MAX_DIGITS or logarithm < -MAX_EXPONENT:
        raise ModelError(
            f"a number may be at most 1e{MAX_DIGITS}, and no nearer 0 than exp(-{MAX_EXPONENT:,})"
        )
    is_tiny = decades < KEPT_DIGITS - MAX_DIGITS
    value = logarithm if is_tiny else _ROUNDING.exp(logarithm)
    places = KEPT_DIGITS - int(_ROUNDING.log10(abs(value)))
    rounded = int(_ROUNDING.nint(value * _ROUNDING.mpf(10) ** places)) / sp.Integer(10) ** places
    return sign * (sp.exp(rounded) if is_tiny else rounded)


def _real(number: Expr) -> mpmath.mpf:
    return _ROUNDING.mpf(sp.Float(number.evalf(_ROUNDING.dps), _ROUNDING.dps)._mpf_)


def _logarithm(number: Expr) -> mpmath.mpf:
    if number.is_Rational and abs(abs(number) - 1) < sp.S.Half:
        return _ROUNDING.log1p(_real(abs(number) - 1))
    return _ROUNDING.log(abs(_real(number)))


def _shortened(expr: Expr) -> Expr:
    long = [r for r in expr.atoms(sp.Rational) if _length(r) > MAX_DIGITS]
    return expr.xreplace({r: _from_logarithm(_logarithm(r), sp.sign(r)) for r in long})


def _power(base: Expr, exponent: Expr) -> Expr:
    """A power of bounded cost. sympy raises a product's numbers at once and splits 2^(x + 10^9)."""
    if exponent == -1:
        return sp.Pow(base, exponent)
    if exponent.is_number and base.is_number and base != 0:
        logarithm = _logarithm(base) * _real(exponent)
        size = max(map(_length, base.atoms(sp.Rational)), default=0) * abs(exponent)
        is_long = size > MAX_DIGITS or logarithm > MAX_DIGITS or logarithm < -MAX_EXPONENT
        if is_long and base.is_negative and not exponent.is_Integer:
            raise ModelError("the result is not a real number")
        if is_long:
            return _from_logarithm(logarithm, -1 if base.is_negative and exponent.is_odd else 1)
    elif exponent.is_number and abs(exponent) > MAX_POWER:
        raise ModelError(f"a power of a parameter may be at most {MAX_POWER:,}")
    elif exponent.is_number:
        number, rest = base.as_independent(*base.free_symbols, as_Add=False)
        if number.is_positive and number != 1:
            return _power(number, exponent) * rest**exponent
    return sp.Pow(base, exponent)


def _exponential(exponent: Expr) -> Expr:
    """An exponential of bounded cost. sympy makes a power of a term such as 10^9 log(2)."""
    powers, others = [], []
    for term in sp.Add.make_args(exponent):
        times, rest = term.as_independent(sp.log, as_Add=False)
        if isinstance(rest, sp.log) and times.is_number:
            powers.append(_power(rest.args[0], times))
        else:
            others.append(term)
    constant = sp.Add(*(term for term in others if term.is_number))
    if not -MAX_EXPONENT < constant < MAX_DIGITS:
        powers.append(_from_logarithm(_real(constant)))
        others = [term for term in others if not term.is_number]
    return sp.Mul(*powers, sp.exp(sp.Add(*others)))


def applied(function: type[Expr], *arguments: Expr) -> Expr:
    """`function(*arguments)`, refused if it is not real or is too large to hold."""
    guarded: dict[type[Expr], Callable[..., Expr]] = {sp.Pow: _power, sp.exp: _exponential}
    result = guarded.get(function, function)(*arguments)
    if result.is_Rational:
        return _shortened(result) if _length(result) > MAX_DIGITS else result
    if result.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise ModelError("division by zero, or the logarithm of zero")
    if result.has(sp.I) or (result.is_number and not result.evalf().is_real):
        raise ModelError("the result is not a real number")
    return _shortened(result)


def _is_high(power: Expr) -> bool:
    """Whether a power is too high to expand. To sympy, exp(-8760 x) is exp(-x)^8760."""
    times = power.exp.as_coeff_Mul()[0]
    return bool(times.is_Rational and abs(times.p) > (HIGHEST_DEGREE if power.is_Pow else 500))


def unexpanded(operation: Callable[[Expr], Expr], expr: Expr) -> Expr:
    """`operation(expr)`, such as factoring, with a power like (1 - p)^365 kept as one symbol."""
    high = sorted(filter(_is_high, expr.atoms(sp.Pow, sp.exp)), key=str)
    names = {power: sp.Symbol(f"~{k}") for k, power in enumerate(high)}
    return operation(expr.xreplace(names)).xreplace({name: p for p, name in names.items()})


def _substituted(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    if not expr.args:
        return values.get(expr, expr)
    return applied(expr.func, *(_substituted(argument, values) for argument in expr.args))


def substitute(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """`expr` with `values` put in, under the limits that hold for parsing."""
    result = _substituted(expr, values)
    # Each of a chain of definitions can double it.
    if result.args:
        most = MAX_GROWTH + 10 * sum(1 for _ in sp.preorder_traversal(expr))
        if next(islice(sp.preorder_traversal(result), most, None), None) is not None:
            raise ModelError("it is too long once the parameters that it uses are written out")
    return result
