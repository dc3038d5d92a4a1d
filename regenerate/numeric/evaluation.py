"""A model's measures without formulas, for a model of any size."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, cached_property

import flint
import numpy as np
from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.graphs import reaching
from regenerate.model.shares import with_shares
from regenerate.model.structure import Count, Formula, Model, TimeIn, TimeTo
from regenerate.numeric.blocks import Block
from regenerate.numeric.chain import ABSORBED, BEFORE, Means, Node, Process
from regenerate.numeric.quadrature import FLOOR, Array
from regenerate.numeric.values import PRECISE, Number, Value, formula_value
from regenerate.process.elimination import Weight, long_run_weights, visits

# The quadrature's relative error is below this.
NOISE = 1e-13

precise = np.frompyfunc(PRECISE.mpf, 1, 1)


def _best(block: Block) -> Array:
    # A mean that underflowed must stay positive, or the graph would change. Each is given another
    # size, so that a ratio of two such cannot pass for known.
    lower, upper = precise(block.means[..., 0]), block.means[..., 1]
    upper = upper * np.random.default_rng(block.states).uniform(0.1, 1, upper.shape)
    return lower + precise(upper) * PRECISE.mpf("1e-100") * (block.means[..., 0] == 0)


def _worst(block: Block) -> Array:
    """The means, as far off as they may be."""
    upper = block.means[..., 1]
    return precise(upper * (1 + NOISE * np.random.default_rng(0).uniform(-1, 1, upper.shape)))


def _means(process: Process, estimate: Callable[[Block], Array]) -> Means:
    return {b: estimate(b) if b.exact_means is None else b.exact_means for b in process.blocks}


def _to_flint(number: Number) -> flint.arf:
    sign, mantissa, exponent, _ = PRECISE.mpf(number)._mpf_
    return flint.arf(((-1) ** sign * int(mantissa), exponent))


def _from_flint(number: flint.arf) -> Number:
    if not number.is_finite():
        raise ZeroDivisionError
    return PRECISE.mpf(tuple(map(int, number.man_exp())))


class Solution:
    """In precise numbers, unless `means` and `cast` give weights of another kind."""

    def __init__(
        self,
        process: Process,
        means: Means | None = None,
        cast: Callable[[Weight], Weight] = PRECISE.mpf,
    ) -> None:
        self._process, self._cast = process, cast
        self.means = _means(process, _best) if means is None else means
        self._chain = process.chain(self.means, cast)

    def _total(self, terms: Iterable[Weight]) -> Weight:
        return self._cast(sum(terms))

    def _solved(self, solve: Callable[..., dict[Node, Weight]]) -> dict[Node, Weight]:
        """`solve(chain, keep, duration)`. FLINT does it to the same digits ten times as fast."""
        if self._cast is not PRECISE.mpf:
            return solve(self._chain, self._cast, self._duration)
        with flint.ctx.workprec(PRECISE.prec):
            chain = {i: {j: _to_flint(w) for j, w in row.items()} for i, row in self._chain.items()}
            found = solve(chain, lambda w: w, lambda node: _to_flint(self._duration(node)))
            return {node: _from_flint(flint.arf(weight)) for node, weight in found.items()}

    def time_to_absorption(self) -> Weight:
        if not reaching([ABSORBED], self._chain).issuperset(self._chain):
            return PRECISE.inf
        times = self._solved(lambda chain, keep, _: visits(chain, BEFORE, keep)[0])
        return self._total(weight * self._duration(node) for node, weight in times.items())

    def _duration(self, node: Node) -> Weight:
        return self._process.duration(node, self.means)

    @cached_property
    def _shares(self) -> dict[Node, Weight]:
        weights = self._solved(lambda chain, *rest: long_run_weights(chain, BEFORE, *rest))
        total = self._total(weight * self._duration(node) for node, weight in weights.items())
        return {node: weight / total for node, weight in weights.items()}

    def long_run(self, measure: TimeIn | Count) -> Weight:
        process, shares = self._process, self._shares.items()
        if isinstance(measure, TimeIn):
            return self._total(
                share * time
                for node, share in shares
                for state, time in process.stays(node, self.means)
                if state in measure.states
            )
        return self._total(
            share * weight
            for node, share in shares
            for jump, weight in process.weighted(node, self.means, self._cast)
            if jump.move and measure.counts(jump.move)
        )

    def of(self, measure: TimeTo | TimeIn | Count) -> Weight:
        return self.time_to_absorption() if isinstance(measure, TimeTo) else self.long_run(measure)


def absorbing_states(measure: TimeTo | TimeIn | Count) -> frozenset[int]:
    return measure.states if isinstance(measure, TimeTo) else frozenset()


def _values(model: Model, solve: Callable[[frozenset[int]], Solution | str]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for name, measure in model.measures.items():
        if isinstance(measure, Formula):
            values[name] = formula_value(model, measure, values)
            continue
        solution = solve(absorbing_states(measure))
        if isinstance(solution, str):
            values[name] = Value(obstacle=solution)
            continue
        try:
            values[name] = Value(solution.of(measure))
        except ZeroDivisionError:
            values[name] = Value(obstacle="two laws' ends are too close for floats to tell apart")
    return values


def _differ(value: Value, other: Value) -> bool:
    if value.number is None or other.number is None or value.number == other.number:
        return False
    return bool(abs(value.number - other.number) > 1e-10 * abs(value.number))


def measure_values(model: Model) -> dict[str, Value]:
    """1 - availability is found as the other states' share, so it has digits however small."""
    values = _checked_values(with_shares(model))
    return {name: values[name] for name in model.measures}


def _checked_values(model: Model) -> dict[str, Value]:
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
                return Solution(process(absorbing), _means(process(absorbing), estimate))
            except RegenerateError as error:
                return str(error)

        return solve

    values = _values(model, solver(_best))
    if not rounded:
        return values
    others = _values(model, solver(_worst))
    for name, measure in model.measures.items():
        value, other = values[name], others[name]
        if not _differ(value, other):
            continue
        # A formula keeps its value if the terms that were lost are too small to matter.
        behind = model.measures_behind([Symbol(name)])
        if not isinstance(measure, Formula) or any(values[n].obstacle for n in behind):
            values[name] = Value(obstacle=f"it rests on a probability below {FLOOR}")
        elif value.number is not None and other.number is not None:
            error = PRECISE.nstr(10 * abs(value.number - other.number), 1)
            caution = f"its terms nearly cancel, so it may be off by {error}"
            values[name] = replace(value, caution=caution)
    return values
