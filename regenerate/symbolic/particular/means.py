"""The quantities that need no more of a law than its mean, in a period that has no other solver.

Two sums are known under any laws. The probabilities of all the ways in which a period can end sum
to 1. If nothing interrupts its one clock, the times in its substates sum to that clock's mean.
"""

from collections import defaultdict

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.model.conditions import vanishes
from regenerate.model.structure import Model
from regenerate.symbolic.general.quantities import Quantity
from regenerate.symbolic.particular.weibull import Namer, mean


def from_mean(model: Model, quantity: Quantity, name: Namer) -> Expr | None:
    """The quantity, if it is made of multiples of the two sums."""
    period = quantity.period
    factors: dict[tuple[int, str | None], Expr] = defaultdict(lambda: sp.S.Zero)
    for substate, clock, factor in quantity.terms:
        factors[substate, clock] += factor
    substates = range(len(period.substates))
    weight, *others = (factors[k, clock] for k in substates for clock in period.clocks)
    rate, *rates = (factors[k, None] - weight * period.exit_rates[k] for k in substates)
    gaps = (*(other - weight for other in others), *(other - rate for other in rates))
    if not all(map(vanishes, gaps)):
        return None
    if vanishes(rate):
        return weight
    if period.clocks[1:] or any(period.exit_rates):
        return None
    return add(weight, product(rate, mean(model.law(period.clocks[0]), model.values, name)))
