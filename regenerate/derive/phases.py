"""A period's quantities in closed form, where its clocks run as exponential stages."""

import sympy as sp
from sympy import Expr

from regenerate.chains.elimination import visits
from regenerate.chains.graphs import reachable
from regenerate.chains.stages import Phase, Stages
from regenerate.derive.algebra import Scratch, collect
from regenerate.derive.kernel import Quantity
from regenerate.derive.periods import Period

_Node = tuple[int, Phase]
_BEFORE: _Node = (-1, ())
_AFTER: _Node = (-2, ())


class StagedPeriod:
    """The mean time in each place and phase of a period, as steps that never subtract."""

    def __init__(self, period: Period, stages: Stages, scratch: Scratch) -> None:
        self._stages, self._scratch = stages, scratch
        chain = {_BEFORE: {(0, phase): weight for phase, weight in stages.starts()}}

        def row(node: _Node) -> list[_Node]:
            place, phase = node
            moves = [
                (_AFTER if following is None else (place, following), rate)
                for _, rate, following in stages.advances(phase)
            ]
            moves += [
                (_AFTER if event.to is None else (event.to, phase), event.move.weight)
                for event in period.events
                if event.place == place and not event.move.clock
            ]
            chain[node] = {}
            for target, rate in moves:
                chain[node][target] = chain[node].get(target, 0) + rate
            return [target for target in chain[node] if target != _AFTER]

        reachable(chain[_BEFORE], row)
        times, _ = visits(chain, _BEFORE, lambda expr: scratch.keep(sp.S.One * expr))
        self._times: dict[int, dict[Phase, Expr]] = {}
        for (place, phase), time in times.items():
            self._times.setdefault(place, {})[phase] = time

    def value(self, quantity: Quantity) -> Expr:
        parts = []
        for place, clock, factor in quantity.terms:
            times = self._times[place]
            ending = (
                time * rate
                for phase, time in times.items()
                for name, rate, following in self._stages.advances(phase)
                if name == clock and following is None
            )
            parts.append(factor * self._scratch.keep(collect(ending if clock else times.values())))
        return collect(parts)
