"""A formula with the model's values put in, judged at those values and to its printed digits."""

import re
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import scipy

from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.identity import Decision
from regenerate.checking.meaning.terms import TIME, Term
from regenerate.checking.statements.gaps import NEAR, Own, largest
from regenerate.checking.text.numerals import Numeral, numeral
from regenerate.model.structure import Model
from regenerate.numeric.quadrature import Array

# Multiples of a rate, such as 2λ, are as exact as the rate.
MOST_UNITS = 10
# What is left of equal numbers in floats.
EQUAL = 1e-13
# The share of a change that a straight line may miss.
BEND = 0.05


def _numerals(side: Term) -> Iterator[tuple[Term, Numeral]]:
    for term in side.walk():
        if term.op == "number" and (typed := numeral(term.text)) and typed.value:
            yield term, typed.other if typed.other and typed.value != term.data else typed


def _digits(typed: Numeral) -> int:
    return len(re.sub(r"e.*|\D", "", typed.text).lstrip("0"))


def has_values(side: Term) -> bool:
    """Whether the side has values put in for parameters: it has decimals, or no symbols at all."""
    bases = {term.children[0] for term in side.walk() if term.op == "power"}
    numerals = [(term, typed) for term, typed in _numerals(side) if typed.is_rounded]
    return not side.meanings or any(
        term not in bases or typed.value != 10 for term, typed in numerals
    )


def _rounded(side: Term, model: Model) -> dict[Term, Fraction]:
    """The numbers that may have been rounded, each with half a unit of its last digit.

    One digit, as in 0.5, is taken as exact unless it is alone or is printed like longer numbers.
    So is a half or a quarter beside a symbol.
    """
    values = {Fraction(int(x.p), int(x.q)) for x in model.values.values() if x.is_Rational and x}
    exact = {n * y for x in values for y in (x, 1 / x) for n in range(1, MOST_UNITS + 1)}
    typed = {
        term: number
        for term, number in _numerals(side)
        if not (side.meanings and (term.data * 4).denominator == 1)
        if number.value not in exact
        and (number.unit != 1 or re.fullmatch(r"\d{2,}[1-9]", number.text))
    }
    units = {number.unit for number in typed.values() if _digits(number) > 1}
    is_alone = len({number.value for number in typed.values()}) == 1 and not side.meanings
    return {term: n.unit / 2 for term, n in typed.items() if is_alone or n.unit in units}


def _slopes(own: Own, side: Term) -> Iterator[Array]:
    """How far half a unit in each rounded number moves the side. Equal numbers move together."""
    rounded = _rounded(side, own.point.model)
    for value, half in {term.data: half for term, half in rounded.items()}.items():
        ends = (
            {term: term.made("number", data=value + step) for term in rounded if term.data == value}
            for step in (half, -half)
        )
        yield np.array(own.gaps(*(side.swapped(side, side, done) for done in ends))) / 2


def _is_rounding(gaps: Array, slopes: Array, halves: float) -> bool:
    """Whether one change to each number, of at most so many half units, closes all the gaps.

    Both are given as shares. The sides are taken as linear in such small changes.
    """
    reach = np.abs(slopes).sum(axis=1).max()
    if not 0 < reach < np.inf or not np.isfinite(gaps).all():
        return False
    fit = scipy.optimize.lsq_linear(slopes / reach, gaps / reach, (-halves, halves), "bvls")
    return bool(np.abs(fit.fun).max() <= min(BEND, NEAR / reach))


def worked(own: Own, right: Term, printed: Term) -> Decision | None:
    """Compare two sides at the model's values. None if they differ by more than rounding allows."""
    is_bare = not printed.meanings or not right.meanings
    is_exact = not is_bare and not any(_rounded(x, own.point.model) for x in (right, printed))
    if is_exact and TIME in own.free and own.differ(right, printed):
        return None
    gaps, sizes = own.gaps(right, printed), own.sizes(right)
    share = largest(gaps, sizes)
    if not any(gaps) or (share < EQUAL and (own.free or is_bare)):
        return Decision(True, remark="It holds at the model's values.", is_worked=True)
    columns = [np.zeros(len(gaps)), *_slopes(own, right), *_slopes(own, printed)]
    scales = np.array([size or 1e-150 for size in sizes])
    shares, slopes = np.array(gaps) / scales, np.column_stack(columns) / scales[:, None]
    gap = own.described(share, right)
    if _is_rounding(shares, slopes, 1):
        remark = f"It holds at the model's values, to its printed digits: {gap}."
        return Decision(True, remark=remark, is_worked=True)
    if _is_rounding(shares, slopes, 2) or (is_bare and share <= NEAR):
        return Decision(True, remark=f"At the model's values {gap}.", is_close=True, is_worked=True)
    has_decimals = any(n.unit != 1 for x in (right, printed) for _, n in _numerals(x))
    constant = next((x for x in (right, printed) if not x.meanings and not x.variables), None)
    if constant and has_decimals and TIME in own.free:
        curve = own.values(printed if constant is right else right)
        if min(curve) < own.values(constant)[0] < max(curve):
            raise UndecidedError("it gives a function's value at some time; give that t under `at`")
    return None
