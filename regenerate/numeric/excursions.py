"""What a period gathers while its clocks are held, in any kind of number."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, TypeVar

from sympy import Expr, S

from regenerate.errors import RegenerateError
from regenerate.graphs import reachable
from regenerate.model.moves import START, Move
from regenerate.numeric.blocks import Means
from regenerate.process.elimination import Elimination, Weight
from regenerate.process.periods import Event, Excursion, Hold, Period
from regenerate.process.solver import trapped

_Key = TypeVar("_Key")


class Excursions:
    """Means over whole periods. Those of a state with no clock are per unit time."""

    def __init__(self, means: Means, weight: Callable[[Expr], Weight]) -> None:
        self._blocks = {block.period: block for block in means}
        self._means, self._weight = means, weight
        self._passage = cache(self._find_passage)
        self.stays, self.moves = cache(self._find_stays), cache(self._find_moves)

    def _counts(
        self, period: Period, events: Iterable[Event | Hold]
    ) -> Iterator[tuple[Any, Weight]]:
        block = self._blocks.get(period)
        for event in events:
            if block is None:
                yield event, self._weight(event.move.weight)
            elif block.allows(event):
                integral = self._means[block][block.kind(event.move), 0, event.substate]
                yield event, self._weight(event.move.weight) * integral

    def _find_passage(self, excursion: Excursion) -> Elimination[Any]:
        chain = excursion.chain(lambda p: ((e.move, n) for e, n in self._counts(p, p.ends)))
        states = reachable([excursion.start], lambda i: (j for j in chain[i] if j in chain))
        if trapped(chain, states):
            raise RegenerateError("its laws never let a held clock go on")
        entry = {START: {excursion.start: self._weight(S.One)}}
        return Elimination(entry | {i: chain[i] for i in states}, START, lambda weight: weight)

    def chances(self, excursion: Excursion) -> dict[Expr, Weight]:
        """The probability that each of an excursion's symbols stands for."""
        if len(excursion.chances) == 1:
            return dict.fromkeys(excursion.chances.values(), self._weight(S.One))
        flow = self._passage(excursion).flow
        return {symbol: flow(outcome) for outcome, symbol in excursion.chances.items()}

    def _with_held(
        self,
        period: Period,
        own: Iterable[tuple[_Key, Weight]],
        inner: Callable[[Period], Mapping[_Key, Weight]],
    ) -> dict[_Key, Weight]:
        terms = list(own)
        for hold, count in self._counts(period, period.holds):
            for state, visits in self._passage(hold.excursion).times.items():
                amounts = inner(hold.excursion.periods[state]) if state != START else {}
                terms += [(key, count * visits * amount) for key, amount in amounts.items()]
        totals: dict[_Key, Weight] = {}
        for key, term in terms:
            totals[key] = totals[key] + term if key in totals else term
        return totals

    def _find_stays(self, period: Period) -> dict[int, Weight]:
        """The mean time in each state."""
        if (block := self._blocks.get(period)) is None:
            return {period.start: 1}
        own = ((block.states[k], self._means[block][0, 0, k]) for k in block.reached[0])
        return self._with_held(period, own, self.stays)

    def _find_moves(self, period: Period) -> dict[Move, Weight]:
        """The mean number of each move."""
        own = ((event.move, count) for event, count in self._counts(period, period.moves))
        return self._with_held(period, own, self.moves)
