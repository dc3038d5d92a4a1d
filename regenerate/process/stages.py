"""Clocks whose laws are mixtures of sums of exponential times, run as stages."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

import sympy as sp
from sympy import Expr

from regenerate.model.families import Branch
from regenerate.model.structure import Model

Phase = tuple[tuple[int, int], ...]
"""For each running clock, its branch and its stage."""


def have_stages(model: Model, clocks: Sequence[str]) -> bool:
    return all(model.law(name).branches for name in clocks)


class Stages:
    """The joint stages of the clocks that one state runs."""

    def __init__(self, model: Model, clocks: Sequence[str]) -> None:
        self._branches: Mapping[str, Sequence[Branch]] = {
            name: model.law(name).branches or () for name in clocks
        }
        self.count = prod(sum(b.stages for b in law) for law in self._branches.values())

    def starts(self) -> Iterator[tuple[Phase, Expr]]:
        """Each first phase with its probability."""
        for choice in product(*(enumerate(law) for law in self._branches.values())):
            yield tuple((k, 0) for k, _ in choice), sp.Mul(*(b.weight for _, b in choice))

    def advances(self, phase: Phase) -> Iterator[tuple[str, Expr, Phase | None]]:
        """Each clock with the rate of its stage, and the next phase, or None if it ends."""
        for k, (name, law) in enumerate(self._branches.items()):
            branch, stage = phase[k]
            following = (*phase[:k], (branch, stage + 1), *phase[k + 1 :])
            rates = law[branch].rates
            yield name, rates[stage], following if stage + 1 < len(rates) else None
