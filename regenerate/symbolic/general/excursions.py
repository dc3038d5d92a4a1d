"""An excursion in which clocks are held, solved on its own embedded chain.

By the held clocks' time it takes none. It is then one jump of their subordinated chain, with a
probability for each outcome and a mean reward. With transforms in place of the probabilities and
means of its periods, the same formulas give the transforms of both.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from sympy import Expr, S

from regenerate.algebra.canonical import add, power, product
from regenerate.algebra.expressions import Scratch, size
from regenerate.algebra.expressions import replace as substituted
from regenerate.graphs import reaching
from regenerate.model.measures import Reward
from regenerate.model.moves import START, Move
from regenerate.process.periods import Excursion, Period
from regenerate.symbolic.general.determinants import Expansion, TooLongError
from regenerate.symbolic.general.quantities import Quantity, Term
from regenerate.symbolic.steps import Steps

# In periods and in operations: past these, states are eliminated instead.
MOST_EXPANDED, LONGEST_EXPANDED = 8, 40

Ends = Callable[[Period], Iterable[tuple[Move, Expr]]]
"""One move of each of a period's transitions, with its probability or transform."""


class Passage:
    """An excursion's embedded chain.

    With `scratch`, its weights are probabilities, and a long result is given in steps there.
    Otherwise they are transforms, and a long result raises TooLongError.
    """

    def __init__(self, excursion: Excursion, ends: Ends, scratch: Scratch | None = None) -> None:
        self._excursion, self._scratch = excursion, scratch
        self._rows = excursion.chain(ends)
        for state, row in self._rows.items():
            if scratch and len(row) == 1:
                self._rows[state] = dict.fromkeys(row, S.One)

    @cached_property
    def _steps(self) -> Steps[Any]:
        entry = {START: {self._excursion.start: S.One}}
        return Steps(entry | self._rows, START, self._scratch or Scratch())

    def total(self, gains: Mapping[int, Expr]) -> Expr:
        """The mean total of the gains of its periods."""
        if len(self._rows) <= MOST_EXPANDED:
            expansion = Expansion(self._rows, stochastic=bool(self._scratch))
            with suppress(TooLongError):
                top = expansion.numerator(self._excursion.start, gains)
                found = product(top, power(expansion.determinant(), -1))
                if size(found) <= LONGEST_EXPANDED or not self._scratch:
                    return found
        if not self._scratch:
            raise TooLongError
        return self._steps.accrued(gains)

    @property
    def chances(self) -> dict[Expr, Expr]:
        """What each of the symbols of its outcomes stands for."""
        symbols = self._excursion.chances
        if self._scratch and len(symbols) == 1:
            return dict.fromkeys(symbols.values(), S.One)
        return {symbol: self.total(self._deciding(outcome)) for outcome, symbol in symbols.items()}

    def _deciding(self, outcome: Any) -> dict[int, Expr]:
        """From each state, the weight of the transitions that make an outcome sure.

        A probability needs no more of the path than that, but a transform needs it all.
        """
        rows = self._rows
        others = {*rows, *self._excursion.chances} - reaching([outcome], rows)
        undecided = reaching(others, rows) if self._scratch else rows.keys()
        sure = {outcome, *(rows.keys() - undecided)}
        terms = {i: [x for j, x in rows[i].items() if j in sure] for i in rows if i in undecided}
        return {i: add(*own) if own[1:] else own[0] for i, own in terms.items() if own}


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
