"""Each measure as N/D in steps that never subtract, from the elimination that `evaluate` does.

The inputs are expressions in the parameters and, under laws without stages, a period's integrals.
The steps hold for all values at which the same moves are possible.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np
from sympy import Expr

from regenerate.errors import RegenerateError
from regenerate.model.structure import Model
from regenerate.numeric.blocks import Block
from regenerate.numeric.chain import Process
from regenerate.numeric.excursions import Excursions
from regenerate.numeric.integrals import Integrand
from regenerate.numeric.quadrature import Array
from regenerate.process.periods import Excursion
from regenerate.process.staging import require_regeneration
from regenerate.studies.batches.tape import Tape, Term


class Mean(NamedTuple):
    """One of a period's integrals, as an input of the steps."""

    integrand: Integrand
    entry: tuple[int, int, int]
    """The kind, the start and the substate."""


@dataclass
class Form:
    """The measures that one set of absorbing states gives. None stands for infinity."""

    tape: Tape = field(default_factory=Tape)
    integrands: list[Integrand] = field(default_factory=list)
    results: dict[str, Term | None] = field(default_factory=dict)

    @property
    def expressions(self) -> list[Expr]:
        return [key for key in self.tape.inputs if not isinstance(key, Mean)]

    @property
    def means(self) -> list[Mean]:
        return [key for key in self.tape.inputs if isinstance(key, Mean)]

    def _table(self, block: Block) -> Array:
        tape = self.tape
        if block.wait is not None:
            return np.array([[[tape.input(block.wait)]], [[tape.one]]])
        table = np.zeros((len(block.clocks) + 1, len(block.starts), len(block.states)), object)
        for weight, integrand in block.integrands:
            self.integrands.append(integrand)
            for kind, start in product(*map(range, table.shape[:2])):
                for index in ((kind, start, substate) for substate in block.reached[start]):
                    table[index] += tape.input(weight) * tape.input(Mean(integrand, index))
        return table

    def record_chances(self, process: Process, excursion: Excursion) -> "Form":
        """The probabilities of an excursion's outcomes, which are inputs of later forms."""
        blocks = process.blocks_within(excursion) if len(excursion.chances) > 1 else []
        means = {block: self._table(block) for block in blocks}
        for symbol, chance in Excursions(means, self.tape.input).chances(excursion).items():
            self.results[symbol.name] = self.tape.term(chance)
        return self

    def record(self, model: Model, absorbing: frozenset[int], names: Iterable[str]) -> list["Form"]:
        """This form, after those that it needs."""
        process = Process(model, absorbing, self.tape.input)
        earlier = [Form().record_chances(process, excursion) for excursion in process.excursions]
        means = {block: self._table(block) for block in process.blocks}
        solver = process.solver(means, self.tape.term, self.tape.term)
        for name in names:
            gains = process.gains(model.rewards[name], means, self.tape.term)
            result = solver.value(model.rewards[name], gains)
            self.results[name] = None if result is None else self.tape.term(result)
        return [*earlier, self]


def record_forms(model: Model) -> tuple[list[Form], dict[str, str]]:
    """The forms, and why a measure has none."""
    require_regeneration(model := model.without_idle_moves())
    groups: dict[frozenset[int], list[str]] = {}
    for name, reward in model.rewards.items():
        groups.setdefault(reward.absorbing, []).append(name)
    forms: list[Form] = []
    obstacles: dict[str, str] = {}
    for absorbing, names in groups.items():
        try:
            forms += Form().record(model, absorbing, names)
        except RegenerateError as error:
            obstacles |= dict.fromkeys(names, str(error))
    return forms, obstacles
