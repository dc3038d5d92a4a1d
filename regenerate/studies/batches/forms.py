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
from regenerate.model.laws import Component
from regenerate.model.structure import Formula, Model
from regenerate.numeric.blocks import Block
from regenerate.numeric.chain import Process
from regenerate.numeric.evaluation import Solution, absorbing_states
from regenerate.numeric.quadrature import Array, LawTuple, period_bounds
from regenerate.studies.batches.tape import Tape, Term


@dataclass(eq=False)
class Period:
    """A block under one component of each of its laws."""

    block: Block
    laws: tuple[Component, ...]

    @property
    def rates(self) -> list[Expr]:
        return [*self.block.link_rates.values(), *self.block.leak_rates]

    @property
    def arguments(self) -> list[Expr]:
        return [argument for law in self.laws for argument in law.arguments]

    def generators(self, rates: Array) -> tuple[Array, Array]:
        """The links and the leaks, from one row of `rates` for each point."""
        size, pairs = len(self.block.states), list(self.block.link_rates)
        links = np.zeros((len(rates), size, size))
        for k, (source, target) in enumerate(pairs):
            links[:, source, target] = rates[:, k]
        return links, rates[:, len(pairs) :]

    def laws_at(self, arguments: Array) -> list[LawTuple]:
        """From one row of `arguments` for each point."""
        columns = iter(arguments.T)
        return [(law.family, *(next(columns) for _ in law.arguments)) for law in self.laws]

    def bounds(self, links: Array, exit_rates: Array, arguments: Array) -> Array:
        """As `period_bounds` gives them. It raises FloatingPointError."""
        found, batch = [], max(1, 2000 // exit_rates.shape[1] ** 2)
        for part in (slice(k, k + batch) for k in range(0, len(exit_rates), batch)):
            laws = self.laws_at(arguments[part])
            found.append(period_bounds(links[part], exit_rates[part], laws, self.block.starts))
        return np.concatenate(found)


class Mean(NamedTuple):
    period: Period
    entry: tuple[int, int, int]
    """The kind, the start and the place."""


@dataclass
class Form:
    """The measures that one set of absorbing states gives. None stands for infinity."""

    tape: Tape = field(default_factory=Tape)
    periods: list[Period] = field(default_factory=list)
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
        for weight, laws in block.model.mixture(block.clocks):
            self.periods.append(period := Period(block, laws))
            for kind, start in product(*map(range, table.shape[:2])):
                for index in ((kind, start, substate) for substate in block.reached[start]):
                    table[index] += tape.input(weight) * tape.input(Mean(period, index))
        return table

    def record(self, model: Model, absorbing: frozenset[int], names: Iterable[str]) -> "Form":
        process = Process(model, absorbing, self.tape.input)
        means = {block: self._table(block) for block in process.blocks}
        solution = Solution(process, means, self.tape.term)
        for name in names:
            measure = model.measures[name]
            assert not isinstance(measure, Formula)
            result = solution.of(measure)
            self.results[name] = result if isinstance(result, Term) else None
        return self


def record_forms(model: Model) -> tuple[list[Form], dict[str, str]]:
    """The forms, and why a measure has none."""
    model = model.without_idle_moves()
    groups: dict[frozenset[int], list[str]] = {}
    for name, measure in model.measures.items():
        if not isinstance(measure, Formula):
            groups.setdefault(absorbing_states(measure), []).append(name)
    forms: list[Form] = []
    obstacles: dict[str, str] = {}
    for absorbing, names in groups.items():
        try:
            forms.append(Form().record(model, absorbing, names))
        except RegenerateError as error:
            obstacles |= dict.fromkeys(names, str(error))
    return forms, obstacles
