"""A model's measures without formulas, for a model of any size."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from regenerate.chains.elimination import long_run_weights, visits
from regenerate.chains.graphs import reaching
from regenerate.errors import RegenerateError
from regenerate.model.structure import Count, Formula, Model, TimeIn, TimeTo
from regenerate.numeric.blocks import Block
from regenerate.numeric.process import ABSORBED, BEFORE, Node, Process
from regenerate.numeric.quadrature import FLOOR, Array
from regenerate.numeric.values import PRECISE, Number, Value, formula_value

# The quadrature's relative error is below this.
NOISE = 1e-13

precise = np.frompyfunc(PRECISE.mpf, 1, 1)


def _best(block: Block) -> Array:
    # A mean that underflowed must stay positive, or the graph would change.
    lower, upper = precise(block.means[..., 0]), block.means[..., 1]
    return lower + precise(upper) * PRECISE.mpf("1e-100") * (block.means[..., 0] == 0)


def _worst(block: Block) -> Array:
    """The means, as far off as they may be."""
    upper = block.means[..., 1]
    return precise(upper * (1 + NOISE * np.random.default_rng(0).uniform(-1, 1, upper.shape)))


class Solution:
    def __init__(self, process: Process, estimate: Callable[[Block], Array] = _best) -> None:
        self._process = process
        self.means = {
            block: estimate(block) if block.exact_means is None else block.exact_means
            for block in process.blocks
        }
        self._chain = process.chain(self.means)

    def time_to_absorption(self) -> Number:
        if not reaching([ABSORBED], self._chain).issuperset(self._chain):
            return PRECISE.inf
        times, _ = visits(self._chain, BEFORE, PRECISE.mpf)
        return PRECISE.fsum(weight * self._duration(node) for node, weight in times.items())

    def _duration(self, node: Node) -> Number:
        return self._process.duration(node, self.means)

    @cached_property
    def _shares(self) -> dict[Node, Number]:
        weights = long_run_weights(self._chain, BEFORE, PRECISE.mpf, self._duration)
        total = PRECISE.fsum(weight * self._duration(node) for node, weight in weights.items())
        return {node: weight / total for node, weight in weights.items()}

    def long_run(self, measure: TimeIn | Count) -> Number:
        process, shares = self._process, self._shares.items()
        if isinstance(measure, TimeIn):
            return PRECISE.fsum(
                share * time
                for node, share in shares
                for state, time in process.stays(node, self.means)
                if state in measure.states
            )
        return PRECISE.fsum(
            share * weight
            for node, share in shares
            for jump, weight in process.weighted(node, self.means)
            if jump.move and measure.counts(jump.move)
        )


def _values(model: Model, solve: Callable[[frozenset[int]], Solution | str]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for name, measure in model.measures.items():
        if isinstance(measure, Formula):
            values[name] = formula_value(model, measure, values)
            continue
        solution = solve(measure.states if isinstance(measure, TimeTo) else frozenset())
        if isinstance(solution, str):
            values[name] = Value(obstacle=solution)
        elif isinstance(measure, TimeTo):
            values[name] = Value(solution.time_to_absorption())
        else:
            values[name] = Value(solution.long_run(measure))
    return values


def _differ(value: Value, other: Value) -> bool:
    if value.number is None or other.number is None or value.number == other.number:
        return False
    return bool(abs(value.number - other.number) > 1e-10 * abs(value.number))


def measure_values(model: Model) -> dict[str, Value]:
    """Where quadrature is used, a second solve shows what its errors do to each value."""
    model = model.without_idle_moves()
    rounded: list[Block] = []

    @cache
    def process(absorbing: frozenset[int]) -> Process:
        found = Process(model, absorbing)
        rounded.extend(block for block in found.blocks if block.exact_means is None)
        return found

    def solver(estimate: Callable[[Block], Array]) -> Callable[[frozenset[int]], Solution | str]:
        @cache
        def solve(absorbing: frozenset[int]) -> Solution | str:
            try:
                return Solution(process(absorbing), estimate)
            except RegenerateError as error:
                return str(error)

        return solve

    values = _values(model, solver(_best))
    if not rounded:
        return values
    others = _values(model, solver(_worst))
    for name, measure in model.measures.items():
        doubtful = _differ(values[name], others[name])
        if isinstance(measure, Formula):
            values[name] = value = formula_value(model, measure, values)
            if doubtful and value.number is not None and others[name].number is not None:
                error = PRECISE.nstr(10 * abs(value.number - others[name].number), 1)
                caution = f"its terms nearly cancel, so it may be off by {error}"
                values[name] = replace(value, caution=caution)
        elif doubtful:
            values[name] = Value(obstacle=f"it rests on a probability below {FLOOR}")
    return values
