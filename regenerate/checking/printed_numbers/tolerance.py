"""How near a printed number must be to hold, or to be close."""

import math
from typing import NamedTuple

from flint import arb

from regenerate.checking.failures import UndecidedError
from regenerate.checking.reference.fields import Number
from regenerate.checking.reference.points import BALLS
from regenerate.checking.statements.gaps import NEAR
from regenerate.checking.text.numerals import Numeral
from regenerate.checking.verdicts import CLOSE, HOLDS, WRONG

RELATIVE = 1e-4
# A number that is further off than this, in units of its last digit, claims digits that it lacks.
MOST_UNITS = 100
ROUGHEST = 1e-7

BY_A_UNIT = "one unit off in the last digit"
BY_A_SHARE = "off by less than 1 part in 10,000"
BY_A_PERCENT = "off by less than 1%"


class Grade(NamedTuple):
    verdict: str
    reason: str = ""


def grade(
    printed: Numeral, true: Number | None, *, is_probability: bool = False, is_rough: bool = False
) -> Grade:
    """Grade a number against `true`, where None is infinity. Any doubt counts for the paper."""
    if printed.value is None or true is None:
        return Grade(HOLDS if printed.value is None and true is None else WRONG)
    true, unit = arb(true), BALLS.constant(printed.unit)
    if not true.is_finite() or true.rad() > max(unit / 10, ROUGHEST * abs(true.mid())):
        raise UndecidedError("the true value cannot be computed to so many digits")
    # In units of the last digit, and positive where the printed number is nearer to 0.
    short = (true - BALLS.constant(printed.value)) / unit * (-1 if true.mid() < 0 else 1)
    if not short < -0.5 and short.mid() < 1 and not (short - 1).contains(0):
        return Grade(HOLDS)
    if (short - 1).contains(0) and short.rad() > 1e-60:
        return Grade(HOLDS)
    zeros = len(printed.text) - len(printed.text.rstrip("0")) if printed.text.isdecimal() else 0
    is_within_zeros = abs(short) <= 10**zeros / 2 and abs(short) * unit < abs(true) / 10
    if is_rough and printed.value and is_within_zeros:
        return Grade(HOLDS)  # After ≈, the zeros of 5000 are no digits.
    if not abs(short) > 1.5:
        return Grade(CLOSE, BY_A_UNIT)
    share = share_off(printed, true, is_probability=is_probability)
    if share < RELATIVE:
        return Grade(CLOSE, BY_A_SHARE)
    is_modest = is_rough or abs(short) < MOST_UNITS * 10**zeros
    return Grade(CLOSE, BY_A_PERCENT) if share <= NEAR and is_modest else Grade(WRONG)


def share_off(printed: Numeral, true: Number, *, is_probability: bool) -> float:
    """The error relative to the true value x, or to 1 - x for a probability above a half."""
    size = 1 - true if is_probability and 0.5 < true <= 1 else abs(true)
    if printed.value is None or size.contains(0):
        return math.inf
    return float(abs(true - BALLS.constant(printed.value)) / size)


def is_within(printed: Numeral, ends: list[Number]) -> bool:
    """Whether the number could be a rounded value between the least and greatest of `ends`."""
    if printed.value is None:
        return False
    value, values = BALLS.constant(printed.value), [arb(end).mid() for end in ends]
    return min(values) <= value <= max(values) or any(
        grade(printed, v).verdict == HOLDS for v in values
    )
