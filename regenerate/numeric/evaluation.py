"""A model's measures from its Markov chain of states and stages, for a model of any size."""

from collections.abc import Collection, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from sympy import Expr

from regenerate.chains.elimination import long_run_weights, visits
from regenerate.chains.graphs import reachable, reaching
from regenerate.chains.stages import Phase, Stages, obstacle
from regenerate.model.structure import Count, Formula, Model, Move, TimeIn, TimeTo
from regenerate.numeric.values import (
    PRECISE,
    Number,
    Value,
    compute,
    formula_value,
    lacking,
    parameter_numbers,
)

MOST_NODES = 200_000

_Node = tuple[int, Phase]
_BEFORE: _Node = (-1, ())
_ABSORBED: _Node = (-2, ())


class _Jump(NamedTuple):
    target: _Node
    rate: Number
    move: Move | None
    """None if only a clock's stage changes."""


class _Chain:
    """What the start leads to before it enters `absorbing`."""

    def __init__(self, model: Model, absorbing: Collection[int]) -> None:
        self._model, self._absorbing = model, absorbing
        numbers = parameter_numbers(model)
        self._number = cache(lambda expr: compute(expr, numbers))
        states = reachable(
            [model.start], lambda i: (m.target for m in model.rows[i] if m.target not in absorbing)
        )
        self._stages = {i: Stages(model, model.running(i)) for i in states}
        self.obstacle = self._obstacle()

    def _obstacle(self) -> str:
        model = self._model
        clocks = list(dict.fromkeys(clock for i in self._stages for clock in model.running(i)))
        exprs: set[Expr] = {move.weight for i in self._stages for move in model.rows[i]}
        exprs.update(a for c in clocks if (law := model.clocks[c].law) for a in law.arguments)
        if sum(stages.count for stages in self._stages.values()) > MOST_NODES:
            return f"the model has more than {MOST_NODES} states and stages"
        return obstacle(model, clocks) or lacking(model, exprs)

    def _enter(self, state: int, rate: Number, move: Move | None) -> Iterator[_Jump]:
        if state in self._absorbing:
            yield _Jump(_ABSORBED, rate, move)
            return
        for phase, weight in self._stages[state].starts():
            yield _Jump((state, phase), rate * self._number(weight), move)

    def jumps(self, node: _Node) -> Iterator[_Jump]:
        state, phase = node
        if node == _BEFORE:
            yield from self._enter(self._model.start, PRECISE.one, None)
            return
        endings: dict[str | None, Number] = {None: PRECISE.one}
        for clock, rate, following in self._stages[state].advances(phase):
            if following is None:
                endings[clock] = self._number(rate)
            else:
                yield _Jump((state, following), self._number(rate), None)
        for move in self._model.rows[state]:
            if move.clock in endings:
                rate = endings[move.clock] * self._number(move.weight)
                if move.keeps_age and move.target not in self._absorbing:
                    yield _Jump((move.target, phase), rate, move)
                else:
                    yield from self._enter(move.target, rate, move)

    @cached_property
    def rates(self) -> dict[_Node, dict[_Node, Number]]:
        rates: dict[_Node, dict[_Node, Number]] = {}

        def targets(node: _Node) -> list[_Node]:
            row = rates[node] = {}
            for target, rate, _ in self.jumps(node):
                if rate:
                    row[target] = row.get(target, 0) + rate
            return [target for target in row if target != _ABSORBED]

        reachable([_BEFORE], targets)
        return rates

    def time_to_absorption(self) -> Number:
        if not reaching([_ABSORBED], self.rates).issuperset(self.rates):
            return PRECISE.inf
        times, _ = visits(self.rates, _BEFORE, _unchanged)
        return PRECISE.fsum(time for node, time in times.items() if node != _BEFORE)

    @cached_property
    def _shares(self) -> dict[_Node, Number]:
        weights = long_run_weights(self.rates, _BEFORE, _unchanged)
        total = PRECISE.fsum(weights.values())
        return {node: weight / total for node, weight in weights.items()}

    def long_run(self, measure: TimeIn | Count) -> Number:
        shares = self._shares.items()
        if isinstance(measure, TimeIn):
            return PRECISE.fsum(share for (state, _), share in shares if state in measure.states)
        return PRECISE.fsum(
            share * jump.rate
            for node, share in shares
            for jump in self.jumps(node)
            if jump.move and measure.counts(jump.move)
        )


def _unchanged(number: Number) -> Number:
    return PRECISE.mpf(number)


def measure_values(model: Model) -> dict[str, Value]:
    model = model.without_idle_moves()
    whole = _Chain(model, ())
    values: dict[str, Value] = {}
    for name, measure in model.measures.items():
        if isinstance(measure, Formula):
            values[name] = formula_value(model, measure, values)
        elif not isinstance(measure, TimeTo):
            values[name] = Value(
                None if whole.obstacle else whole.long_run(measure), whole.obstacle
            )
        elif model.start in measure.states:
            values[name] = Value(PRECISE.zero)
        else:
            chain = _Chain(model, measure.states)
            values[name] = Value(
                None if chain.obstacle else chain.time_to_absorption(), chain.obstacle
            )
    return values
