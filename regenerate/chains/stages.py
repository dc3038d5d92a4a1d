"""Clocks whose laws are mixtures of Erlangs, run as exponential stages."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

import sympy as sp
from sympy import Expr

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
