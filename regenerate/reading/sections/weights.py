"""A clock's weights that miss 1 only because they were rounded, as three thirds do in decimals."""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr

# A spreadsheet saves nine decimals or more. A wider gap may be an outcome that was left out.
WIDEST_GAP = sp.Rational(1, 10**8)
FLOAT_GAP = sp.Rational(1, 10**12)
_SIMPLEST = 1000


def unrounded(weights: Sequence[Expr], gap: Expr) -> list[Expr]:
    """`weights` adjusted so that their sum is greater by `gap`.

    They are the simple fractions that round to these, if there are such. Otherwise the largest
    takes the gap, since it feels that least.
    """
    simple = [weight.limit_denominator(_SIMPLEST) for weight in weights]
    is_near = all(abs(s - w) <= w * 10 * WIDEST_GAP for s, w in zip(simple, weights, strict=True))
    if is_near and sum(simple) == sum(weights) + gap:
        return simple
    largest = weights.index(max(weights))
    return [weight + gap * int(k == largest) for k, weight in enumerate(weights)]
