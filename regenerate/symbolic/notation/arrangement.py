"""The order in which a reader expects terms and factors, whatever they are printed in."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from regenerate.algebra.canonical import power
from regenerate.symbolic.notation.functions import Convolution
from regenerate.symbolic.notation.symbols import Glyph, Notation

_Key = tuple[Any, ...]
_ROOTS = sp.sqrt(2), sp.sqrt(sp.pi)


class Fraction(NamedTuple):
    negative: bool
    top: list[Expr]
    bottom: list[Expr]


def as_decimal(number: Expr) -> Decimal | None:
    """A rational number as a Decimal, or None if its digits do not end."""
    decimals = max(sp.multiplicity(2, number.q), sp.multiplicity(5, number.q))
    digits, rest = divmod(int(number.p) * 10**decimals, int(number.q))
    return None if rest else Decimal(f"{digits}e-{decimals}")


def reads_as_decimal(number: Expr) -> bool:
    """Whether to print a decimal: 2/5 was likely typed as 0.4, but 1/2 and 1/6 were not."""
    return bool(number.q % 5 == 0 and as_decimal(number) is not None)


@dataclass(frozen=True)
class _Tiebreak:
    """sympy's own order, which is slow to find and seldom needed."""

    expr: Expr

    def __lt__(self, other: "_Tiebreak") -> bool:
        return bool(sp.default_sort_key(self.expr) < sp.default_sort_key(other.expr))


class Arrangement:
    def __init__(self, notation: Notation) -> None:
        self._notation, self._glyphs, self._time = notation, notation.glyphs, notation.t
        self._leaves, self._factor_key = cache(self._find_leaves), cache(self._find_factor_key)
        self.fraction = lru_cache(maxsize=4096)(self._find_fraction)

    def _find_leaves(self, expr: Expr) -> tuple[Glyph, ...]:
        if expr.is_Symbol or isinstance(expr, AppliedUndef):
            return (self._glyphs.get(expr.name) or Glyph(expr.name, "", order=(99,)),)
        return tuple(glyph for argument in expr.args for glyph in self._leaves(argument))

    def _find_factor_key(self, factor: Expr) -> _Key:
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        leaves = self._leaves(base)
        if base.is_number:
            kind = -1 if factor.is_Rational else 0
        elif base == self._time or any(glyph.is_duration for glyph in leaves):
            kind = 3 + base.is_Add
        elif base.is_Symbol:
            kind = 1
        elif isinstance(base, sp.log):
            kind = 2
        elif base.is_Add:
            kind = 2 if not base.atoms(sp.Function) else 7
        else:
            kind = 5 if isinstance(base, AppliedUndef | sp.exp | Convolution) else 6
        orders = sorted(glyph.order for glyph in leaves)
        return kind, len(leaves) * base.is_Add, orders, _Tiebreak(exponent), _Tiebreak(base)

    def _term_key(self, term: Expr) -> _Key:
        negative, top, bottom = self.fraction(term)
        leaves = self._leaves(term)
        # Terms with mean times go by state, as in the papers; others from simple to complex.
        state = min((glyph.order[1] for glyph in leaves if glyph.is_duration), default=-1)
        degree = len(leaves) + sum(int(f.exp) - 1 for f in top if f.is_Pow and f.exp.is_Integer)
        keys = [self._factor_key(factor) for factor in (*top, *bottom) if not factor.is_number]
        return negative, state, degree, keys, _Tiebreak(term)

    def terms(self, total: Expr) -> list[Expr]:
        return sorted(sp.Add.make_args(total), key=self._term_key)

    def _find_fraction(self, term: Expr) -> Fraction:
        """A product's sign and factors. The top is empty where it would be just 1."""
        number, top, bottom = sp.S.One, [], []
        factors = [term]
        for factor in factors:
            if factor.is_Mul:
                factors += factor.args
            elif factor.is_Rational:
                number *= factor
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0:
                base, exponent = factor.base, -factor.exp
                whole = exponent.is_Integer
                inverse = (
                    power(base, exponent.p) if whole else sp.Pow(base, exponent, evaluate=False)
                )
                bottom += sp.Mul.make_args(inverse)
            elif factor.is_Pow and factor.exp.as_coeff_Mul()[0].is_negative:
                bottom.append(sp.Pow(factor.base, -factor.exp, evaluate=False))
            else:
                top.append(factor)
        if all(root in top for root in _ROOTS):  # sympy splits the sqrt(pi/2) of a Rayleigh mean.
            radicand, number = (2 * sp.pi, number) if number.q % 2 else (sp.pi / 2, 2 * number)
            top = [factor for factor in top if factor not in _ROOTS]
            top.append(sp.Pow(radicand, sp.S.Half, evaluate=False))
        # Where no fraction was typed, 1/200 comes from dividing by 200 lambda.
        is_divisor = abs(number.p) == 1 and (top or bottom) and not self._notation.has_fractions
        if not is_divisor and reads_as_decimal(number):
            top.append(abs(number))
        else:
            top += [sp.Integer(abs(number.p))] if abs(number.p) != 1 else []
            bottom += [sp.Integer(number.q)] if number.q != 1 else []
        return Fraction(
            number.p < 0,
            sorted(top, key=self._factor_key),
            sorted(bottom, key=self._factor_key),
        )
