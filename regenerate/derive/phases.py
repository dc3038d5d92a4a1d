"""Clocks whose laws are mixtures of Erlangs, run as exponential stages."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

import sympy as sp
from sympy import Expr

from regenerate.derive.algebra import Scratch, collect
from regenerate.derive.elimination import visits
from regenerate.derive.graphs import reachable
from regenerate.derive.kernel import Quantity
from regenerate.derive.periods import Period
from regenerate.model.laws import Branch
from regenerate.model.structure import Model

Phase = tuple[tuple[int, int], ...]
"""For each running clock, its branch and its stage."""


def obstacle(model: Model, clocks: Sequence[str]) -> str:
    """Why these clocks cannot be run in stages, or nothing if they can."""
    for name in clocks:
        law = model.clocks[name].law
        if law is None:
            return f"the clock `{name}` has no law"
        if law.branches is None:
            return f"this version cannot compute with the {law.family} law of `{name}`"
    return ""


class Stages:
    """The joint stages of the clocks that one state runs."""

    def __init__(self, model: Model, clocks: Sequence[str]) -> None:
        laws = {name: model.clocks[name].law for name in clocks}
        self._branches: Mapping[str, Sequence[Branch]] = {
            name: law.branches for name, law in laws.items() if law and law.branches
        }
        self.count = prod(sum(int(b.stages) for b in law) for law in self._branches.values())

    def starts(self) -> Iterator[tuple[Phase, Expr]]:
        """Each first phase with its probability."""
        for choice in product(*(enumerate(law) for law in self._branches.values())):
            yield tuple((k, 0) for k, _ in choice), sp.Mul(*(b.weight for _, b in choice))

    def advances(self, phase: Phase) -> Iterator[tuple[str, Expr, Phase | None]]:
        """Each clock with the rate of its stage, and the next phase, or None if it ends."""
        for k, (name, law) in enumerate(self._branches.items()):
            branch, stage = phase[k]
            following = (*phase[:k], (branch, stage + 1), *phase[k + 1 :])
            yield name, law[branch].rate, following if stage + 1 < law[branch].stages else None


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
