"""An excursion in which clocks are held, solved by Cramer's rule on its own embedded chain.

By the held clocks' time it takes none. It is then one jump of their subordinated chain, with a
probability for each outcome and a mean reward. With transforms in place of the probabilities and
means of its periods, the same formulas give the transforms of both.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from sympy import Expr, S

from regenerate.algebra.canonical import add, power, product
from regenerate.algebra.expressions import replace as substituted
from regenerate.model.measures import Reward
from regenerate.model.moves import Move
from regenerate.process.periods import Excursion, Period
from regenerate.symbolic.general.determinants import Expansion, TooLongError
from regenerate.symbolic.general.quantities import Quantity, Term
from regenerate.symbolic.size_limits import too_large

Ends = Callable[[Period], Iterable[tuple[Move, Expr]]]
"""One move of each of a period's transitions, with its probability or transform."""


def _rows(excursion: Excursion, ends: Ends, is_stochastic: bool) -> dict[Any, Any]:
    rows = excursion.chain(ends)
    sure = (i for i, row in rows.items() if is_stochastic and len(row) == 1)
    return rows | {i: dict.fromkeys(rows[i], S.One) for i in sure}


def gathered(
    excursion: Excursion, ends: Ends, gains: Mapping[int, Expr], *, is_stochastic: bool
) -> Expr:
    """The mean total of the gains of its periods."""
    expansion = Expansion(_rows(excursion, ends, is_stochastic), stochastic=is_stochastic)
    try:
        top, bottom = expansion.numerator(excursion.start, gains), expansion.determinant()
    except TooLongError:
        raise too_large("the system can take too many paths while a clock is held") from None
    return product(top, power(bottom, -1))


def chances(excursion: Excursion, ends: Ends, *, is_stochastic: bool) -> dict[Expr, Expr]:
    """What each of the symbols of its outcomes stands for."""
    rows = _rows(excursion, ends, is_stochastic)
    if is_stochastic and len(excursion.chances) == 1:
        return dict.fromkeys(excursion.chances.values(), S.One)
    return {
        symbol: gathered(excursion, ends, gains, is_stochastic=is_stochastic)
        for outcome, symbol in excursion.chances.items()
        for gains in [{i: row[outcome] for i, row in rows.items() if outcome in row}]
    }


def without_holds(
    quantity: Quantity,
    scale: Expr,
    period: Period,
    outcomes: Mapping[Expr, Expr],
    mean: Callable[[Excursion, Reward], Expr],
) -> Quantity:
    """`scale` times the quantity, as one of `period`, in which each excursion is only a jump."""
    factors: dict[tuple[int, str | None], list[Expr]] = {}
    for substate, clock, factor in quantity.terms:
        factors.setdefault((substate, clock), []).append(substituted(factor, outcomes))
    for hold in quantity.period.holds:
        if quantity.held and (earned := mean(hold.excursion, quantity.held)):
            key = hold.substate, hold.move.clock
            factors.setdefault(key, []).append(product(hold.move.weight, earned))
    terms = (Term(*key, product(scale, add(*own))) for key, own in factors.items())
    return replace(quantity, period=period, terms=tuple(terms), held=None)
