"""A period's quantities in closed form, where its clocks run as exponential stages."""

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import Scratch, collect
from regenerate.graphs import reachable
from regenerate.process.periods import Period
from regenerate.process.stages import Phase, Stages
from regenerate.symbolic.general.quantities import Quantity
from regenerate.symbolic.steps import Steps

_Node = tuple[int, Phase]
_BEFORE: _Node = (-1, ())
_AFTER: _Node = (-2, ())


class StagedPeriod:
    """The mean time in each substate and phase of a period, as steps that never subtract."""

    def __init__(self, period: Period, stages: Stages, scratch: Scratch) -> None:
        self._stages, self._scratch = stages, scratch
        self._times: dict[int, dict[Phase, Expr]] = {k: {} for k in range(len(period.substates))}
        if period.largest_part == 2 and not period.clocks[1:]:
            self._stage_by_stage(period)
        else:
            self._by_elimination(period)

    def _stage_by_stage(self, period: Period) -> None:
        """x (rate I - Q) = arrivals, by Cramer's rule: far shorter than a cycle's elimination."""
        keep = self._scratch.keep
        for first, weight in self._stages.starts():
            phase: Phase | None = first
            arrivals = {0: weight}
            while phase is not None:
                ((_, rate, following),) = self._stages.advances(phase)
                times: dict[int, Expr] = {}
                for part in period.parts:
                    gains, exits = [], []
                    for k in part:
                        inflows = (time * period.rate(j, k) for j, time in times.items())
                        gains.append(sp.Add(arrivals.get(k, 0), *inflows))
                        events = (e for e in period.events if e.substate == k and e.to not in part)
                        exits.append(
                            sp.Add(rate, *(e.move.weight for e in events if not e.move.clock))
                        )
                    if len(part) == 1:
                        times[part[0]] = keep(gains[0] / exits[0])
                        continue
                    across = period.rate(*part), period.rate(*part[::-1])
                    totals = [keep(out + over) for out, over in zip(exits, across, strict=True)]
                    determinant = keep(exits[0] * totals[1] + across[0] * exits[1])
                    for own, other in ((0, 1), (1, 0)):
                        top = collect([gains[own] * totals[other], gains[other] * across[other]])
                        times[part[own]] = keep(top / determinant)
                for substate, time in times.items():
                    self._times[substate][phase] = time
                phase, arrivals = following, {k: rate * time for k, time in times.items()}

    def _by_elimination(self, period: Period) -> None:
        stages = self._stages
        chain = {_BEFORE: {(0, phase): weight for phase, weight in stages.starts()}}

        def row(node: _Node) -> list[_Node]:
            substate, phase = node
            moves = [
                (_AFTER if following is None else (substate, following), rate)
                for _, rate, following in stages.advances(phase)
            ]
            moves += [
                (_AFTER if event.to is None else (event.to, phase), event.move.weight)
                for event in period.events
                if event.substate == substate and not event.move.clock
            ]
            chain[node] = {}
            for target, rate in moves:
                chain[node][target] = add(chain[node].get(target, sp.S.Zero), rate)
            return [target for target in chain[node] if target != _AFTER]

        reachable(chain[_BEFORE], row)
        for (substate, phase), time in Steps(chain, _BEFORE, self._scratch).times().items():
            if (substate, phase) != _BEFORE:
                self._times[substate][phase] = time

    def value(self, quantity: Quantity) -> Expr:
        parts = []
        for substate, clock, factor in quantity.terms:
            times = self._times[substate]
            ending = (
                product(time, rate)
                for phase, time in times.items()
                for name, rate, following in self._stages.advances(phase)
                if name == clock and following is None
            )
            parts.append(factor * self._scratch.keep(collect(ending if clock else times.values())))
        return collect(parts)
