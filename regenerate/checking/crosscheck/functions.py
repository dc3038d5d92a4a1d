"""A model's functions of time from matrix exponentials, with no transform or renewal equation."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np
import scipy
from sympy import S

from regenerate.checking.crosscheck.calculus import BITS, TICKS, Curve, Function
from regenerate.checking.failures import TooLargeError
from regenerate.checking.reference.instance import Instance
from regenerate.checking.reference.measures import initial
from regenerate.model.laws import Law
from regenerate.model.measures import (
    Kind,
    Reward,
)
from regenerate.model.moves import START, Move
from regenerate.numeric.quadrature import Array
from regenerate.process.ages import Clocks, moves_from, on_entry, surviving
from regenerate.process.periods import Period
from regenerate.symbolic.general.quantities import Quantity

MOST_STAGES = 900
MOST_SQUARINGS = 120
# A law such as Weibull's is not smooth at 0, so its panels start this far down.
EARLIEST = 2.0**-200

Stage = tuple[int, int]
"""A branch of a law, and how many of its stages are left."""
Stages = tuple[tuple[str, Stage], ...]
Node = tuple[int, Clocks, Stages]
"""A state or a substate, the clocks that it runs, and the stage of each running or held clock."""


class NoStagesError(Exception):
    """The function cannot be had from a matrix under these laws."""


class Chain:
    """exp(Qt) for the rates between distinct nodes, by squaring. Each row is kept to a sum of 1."""

    def __init__(self, rates: Array) -> None:
        generator = rates - np.diag(rates.sum(axis=1))
        self.first = 1 / max(-generator.diagonal().min(), 1e-100)
        self._squares = [scipy.linalg.expm(generator * self.first / 2**BITS).clip(0)]
        self._chances = cache(self._chances_on)

    def _square(self, n: int) -> Array:
        """exp(Qt) at t = first 2^(n - BITS)."""
        while len(self._squares) <= n:
            square = self._squares[-1] @ self._squares[-1]
            self._squares.append(square / square.sum(axis=1, keepdims=True))
        return self._squares[n]

    @cached_property
    def _settling(self) -> int:
        for n in range(BITS, MOST_SQUARINGS):
            early, late = self._square(n), self._square(n + 1)
            if np.all(np.abs(late - early) <= 1e-9 * late + 1e-30):
                return n
        return MOST_SQUARINGS

    @property
    def settled(self) -> float:
        """A time after which nothing changes."""
        return float(self.first * 2.0 ** (self._settling - BITS))

    def _chances_on(self, start: tuple[float, ...], k: int) -> Array:
        rows = np.tile(start, (len(TICKS), 1))
        if k > self._settling - BITS + 5:
            return self._chances(start, self._settling - BITS + 5)[[-1] * len(TICKS)]
        ticks = TICKS + 2**BITS * (k > 0)
        for bit in range(BITS + 1):
            chosen = ticks >> bit & 1 == 1
            rows[chosen] = rows[chosen] @ self._square(max(k - 1, 0) + bit)
        return rows

    def curve(self, start: Array, weights: Array) -> Curve:
        key = tuple(start.tolist())
        return Curve.through(self.first, lambda k: self._chances(key, k) @ weights)


class Functions:
    """At one point. Clocks are expanded into stages, so that the process is a Markov chain."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._model = instance, instance.model
        self.law = cache(self._law)
        self.process = cache(self._process)
        self._within = cache(self._chain_within)
        self._staged = cache(self._chain_in_stages)
        self._whole = cache(self._whole_chain)

    def _float(self, expr: object) -> float:
        return float(self._instance.number(expr))

    def _chain(self, rates: Array) -> Chain:
        np.fill_diagonal(rates, 0)
        return Chain(rates)

    def settled(self, measure: Reward) -> float:
        return self._whole(measure.absorbing)[0].settled

    def _law_of(self, clock: str) -> Law:
        law = self._instance.laws.laws[clock]
        if law is None or law.family.support:
            raise NoStagesError
        return law

    def _branches(self, clock: str) -> list[tuple[float, list[float]]]:
        if not (branches := self._law_of(clock).branches):
            raise NoStagesError
        return [(self._float(b.weight), list(map(self._float, b.rates))) for b in branches]

    def _law(self, clock: str, is_density: bool) -> Function:
        """The density, or the survival function."""
        law = self._law_of(clock)
        if law.branches and all(branch.common_rate is not None for branch in law.branches):
            branches = [(w, len(rates), rates[0]) for w, rates in self._branches(clock)]

            def mixture(t: Array) -> Array:
                if not is_density:
                    return sum(w * scipy.special.gammaincc(k, r * t) for w, k, r in branches)
                logs = (
                    (w * r, scipy.special.xlogy(k - 1, r * t) - r * t - scipy.special.gammaln(k))
                    for w, k, r in branches
                )
                return sum(scale * np.exp(log) for scale, log in logs)

            return mixture
        arguments = [self._float(argument) for argument in law.arguments]

        def tails(t: Array) -> tuple[Array, Array]:
            return law.family.tails(t, *arguments)

        if not is_density:
            return lambda t: tails(t)[1]
        rising = Curve.of(EARLIEST, lambda t: tails(t)[0]).slope()
        falling = Curve.of(EARLIEST, lambda t: tails(t)[1]).slope()
        return lambda t: np.where(tails(t)[0] < 0.5, rising(t), -falling(t))

    def _chain_within(self, period: Period) -> Chain:
        """The substates of a period, and one more node for its end."""
        size = len(period.substates)
        if size > MOST_STAGES:
            raise TooLargeError(f"a period has more than {MOST_STAGES} places")
        rates = np.zeros((size + 1, size + 1))
        for event in (event for event in period.events if event.move.clock is None):
            target = size if event.to is None else event.to
            rates[event.substate, target] += self._float(event.move.weight)
        return self._chain(rates)

    def accrual(self, quantity: Quantity) -> Function:
        """The rate at which a quantity accrues at time t into its period."""
        if quantity.period.holds:
            raise TooLargeError("a clock can be held in a period that it speaks of")
        shares = [
            (self._float(p), self._overlapping(q) if q.period.overlaps else self._one_race(q))
            for p, q in quantity.by_draw()
        ]
        return lambda t: sum((chance * f(t) for chance, f in shares), 0 * t)

    def _one_race(self, quantity: Quantity) -> Function:
        period = quantity.period
        nodes, chain = np.eye(len(period.substates) + 1), self._within(period)
        parts: list[list[Function]] = [
            [
                chain.curve(nodes[0], self._float(factor) * nodes[substate]),
                *(self.law(clock, clock == ending) for clock in period.clocks),
            ]
            for substate, ending, factor in quantity.terms
        ]
        return lambda t: sum((prod(f(t) for f in factors) for factors in parts), 0 * t)

    def _overlapping(self, quantity: Quantity) -> Function:
        """The accrual from the chain of a period's substates and stages."""
        chain, index = self._staged(period := quantity.period)
        first, weights = np.zeros((2, len(index)))
        for stages, chance in self._started(period.running[0], {}):
            first[index[0, period.running[0], stages]] = chance
        for node, k in index.items():
            for substate, clock, factor in quantity.terms if node else ():
                if substate == node[0]:
                    weights[k] += self._float(factor) * self._pace(node, clock)
        return chain.curve(first, weights)

    def _chain_in_stages(self, period: Period) -> tuple[Chain, dict[Any, int]]:
        """Its nodes are those of the substates, and None for the period's end."""

        def steps(node: Node) -> Iterator[tuple[Node | None, float]]:
            yield from self._advances(node)
            for event in (event for event in period.events if event.substate == node[0]):
                if rate := self._float(event.move.weight) * self._pace(node, event.move.clock):
                    running = () if event.to is None else period.running[event.to]
                    kept = tuple(item for item in node[2] if item[0] in running)
                    yield None if event.to is None else (event.to, running, kept), rate

        clocks = period.running[0]
        firsts = [(0, clocks, stages) for stages, _ in self._started(clocks, {})]
        return self._explored(firsts, lambda node: steps(node) if node else ())

    def _started(self, running: Clocks, kept: dict[str, Stage]) -> Iterator[tuple[Stages, float]]:
        """The stages once the running clocks that have none have started, with their chances."""
        starts = [
            [((clock, (n, len(rates))), w) for n, (w, rates) in enumerate(self._branches(clock))]
            for clock in running
            if clock not in kept
        ]
        for choice in product(*starts):
            stages = sorted([*kept.items(), *(stage for stage, _ in choice)])
            yield tuple(stages), prod(w for _, w in choice)

    def _entries(self, state: int, kept: dict[str, Stage]) -> Iterator[tuple[Node, float]]:
        """The nodes at which a state is entered, with their chances."""
        for drawn, running in on_entry(self._model, state, kept):
            for stages, chance in self._started(running, kept):
                yield (state, running, stages), self._float(drawn) * chance

    def _pace(self, node: Node, clock: str | None) -> float:
        """The rate at which a clock ends in a node, or 1 with no clock."""
        if clock is None:
            return 1
        n, left = dict(node[2])[clock]
        return self._branches(clock)[n][1][-1] if left == 1 else 0

    def _advances(self, node: Node) -> Iterator[tuple[Node, float]]:
        place, running, stages = node
        for clock, (n, left) in stages:
            if left > 1 and clock in running:
                later = tuple({**dict(stages), clock: (n, left - 1)}.items())
                yield (place, running, later), self._branches(clock)[n][1][-left]

    def _moves(self, node: Node) -> Iterator[tuple[Node, float, Move]]:
        state, running, stages = node[0], node[1], dict(node[2])
        for move in moves_from(self._model, state, running):
            if pace := self._pace(node, move.clock):
                kept = {clock: stages[clock] for clock in surviving(self._model, move, stages)}
                for target, chance in self._entries(move.target, kept):
                    yield target, self._float(move.weight) * pace * chance, move

    def _explored(
        self, nodes: list[Any], onward: Callable[[Any], Iterable[tuple[Any, ...]]]
    ) -> tuple[Chain, dict[Any, int]]:
        """The chain of all that the nodes lead to. `onward` gives each target with its rate."""
        index = {node: k for k, node in enumerate(nodes)}
        steps = []
        for node in nodes:
            for target, rate, *_ in onward(node):
                if target not in index:
                    index[target] = len(nodes)
                    nodes.append(target)
                steps.append((index[node], index[target], rate))
            if len(nodes) > MOST_STAGES:
                raise TooLargeError(f"its states and stages are more than {MOST_STAGES}")
        rates = np.zeros((len(nodes), len(nodes)))
        for i, j, rate in steps:
            rates[i, j] += rate
        return self._chain(rates), index

    def _whole_chain(self, cut: frozenset[int]) -> tuple[Chain, dict[Node, int]]:
        return self._explored(
            [node for state in self._model.states for node, _ in self._entries(state, {})],
            lambda node: () if node[0] in cut else (*self._advances(node), *self._moves(node)),
        )

    def _process(self, measure: Reward, start: int, is_complement: bool) -> Function:
        """The unknown function of the measure's equations, or 1 less that for a mean time."""
        chain, index = self._whole(ended := measure.absorbing)
        first = np.zeros(len(index))
        for state, probability in initial(self._instance, start).items():
            for node, chance in self._entries(state, {}):
                first[index[node]] = chance * float(probability)

        is_count = bool(measure.impulses) and measure.kind is not Kind.REACH

        def rate(node: Node) -> float:
            if measure.kind is Kind.TIME_TO:
                return (node[0] in ended) != is_complement
            if node[0] in ended:
                return self._float(measure.impulse(Move(START, node[0], None, S.One)))
            if not is_count:
                return self._float(measure.rate(node[0]))
            return sum(x * self._float(measure.impulse(move)) for _, x, move in self._moves(node))

        curve = chain.curve(first, np.array([*map(rate, index)], dtype=float))
        return curve.integral() if is_count else curve
