"""A model's embedded Markov chain, with numbers for weights.

A node is a state with its clocks' stages, and its weights are rates. Under laws without stages, a
node is a whole period from a regeneration point, and its weights are means over that period. The
solver takes both alike.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, cached_property
from typing import NamedTuple

from sympy import Expr, S

from regenerate.errors import RegenerateError
from regenerate.graphs import closed_classes, reachable
from regenerate.model.measures import Reward
from regenerate.model.moves import START, Move
from regenerate.model.structure import Model
from regenerate.numeric.blocks import Block, find_blocks
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import compute, move_inputs, parameter_numbers
from regenerate.process.elimination import Keep, Weight, visits
from regenerate.process.solver import Solver
from regenerate.process.stages import Phase, Stages, have_stages

MOST_NODES = 200_000

Node = tuple[int, Phase]
BEFORE: Node = (START, ())
ABSORBED: Node = (-2, ())
_DISCOUNTED: Node = (-3, ())

Means = Mapping[Block, Array]
"""Each block's integrals, or their transforms, by kind, start and substate."""


class Jump(NamedTuple):
    target: Node | None
    """None for a move within a period."""
    rate: Weight
    move: Move | None
    """None if only a clock's stage changes."""
    kind: int = 0
    substate: int = 0
    """In a period, the rate is multiplied by the block's integral of this kind and substate."""


class Process:
    """The nodes that the start leads to before `absorbing`, in a model with no idle moves.

    A RegenerateError says why it has no numbers. `weight` puts something else in their place.
    Where a method takes `cast`, that converts a weight to the kind of number that `means` holds.
    """

    def __init__(
        self,
        model: Model,
        absorbing: Collection[int] = (),
        weight: Callable[[Expr], Weight] | None = None,
    ) -> None:
        self.model, self._absorbing = model, absorbing
        numbers = parameter_numbers(model)
        self.number = cache(lambda expr: compute(expr, numbers))
        self._weight = weight or self.number
        states = model.reached_before(absorbing)
        moves = [*model.entries, *(move for i in states for move in model.rows[i])]
        move_inputs(model, moves)
        staged = [i for i in states if have_stages(model, model.running(i))]
        self._stages = {i: Stages(model, model.running(i)) for i in staged}
        if sum(stages.count for stages in self._stages.values()) > MOST_NODES:
            raise RegenerateError(f"the model has more than {MOST_NODES} states and stages")
        regenerative = {move.target for move in moves if not move.keeps_age}
        others = [i for i in states if i not in self._stages]
        self.blocks = list(find_blocks(model, others, regenerative, self.number))
        self.periods: dict[Node, tuple[Block, int]] = {
            (block.states[substate], ()): (block, k)
            for block in self.blocks
            for k, substate in enumerate(block.starts)
        }
        """Each period's block, and its position among the block's starts."""
        instant = [n for n, (b, _) in self.periods.items() if b.is_instant and n in self.jumps]
        graph = {node: [j.target for j in self.jumps[node] if j.target] for node in instant}
        if stalls := closed_classes(graph):
            names = model.state_names((state for state, _ in stalls[0]), ", ")
            raise RegenerateError(f"the system moves for ever in {{{names}}} while no time passes")

    def _enter(self, move: Move, rate: Weight, *integral: int) -> Iterator[Jump]:
        """The jumps of a move after which every clock starts afresh."""
        if (state := move.target) in self._stages:
            for phase, weight in self._stages[state].starts():
                if self.number(weight):
                    yield Jump((state, phase), rate * self._weight(weight), move, *integral)
        else:
            yield Jump(ABSORBED if state in self._absorbing else (state, ()), rate, move, *integral)

    def _period_jumps(self, block: Block, start: int) -> Iterator[Jump]:
        reached = set(block.reached[start])
        for event in (event for event in block.period.events if event.substate in reached):
            move, rate = event.move, self._weight(event.move.weight)
            kind = block.clocks.index(move.clock) + 1 if move.clock else 0
            if event.to is None:
                yield from self._enter(move, rate, kind, event.substate)
            else:
                yield Jump(None, rate, move, kind, event.substate)

    def _stage_jumps(self, state: int, phase: Phase) -> Iterator[Jump]:
        endings: dict[str | None, Weight] = {None: self._weight(S.One)}
        for clock, rate, following in self._stages[state].advances(phase):
            if following is None:
                endings[clock] = self._weight(rate)
            else:
                yield Jump((state, following), self._weight(rate), None)
        for move in self.model.rows[state]:
            if move.clock in endings:
                rate = endings[move.clock] * self._weight(move.weight)
                if move.keeps_age and move.target not in self._absorbing:
                    yield Jump((move.target, phase), rate, move)
                else:
                    yield from self._enter(move, rate)

    @cached_property
    def jumps(self) -> dict[Node, list[Jump]]:
        """The jumps out of each node that the start leads to."""
        entries = (self._enter(move, self._weight(move.weight)) for move in self.model.entries)
        jumps = {BEFORE: [jump for entry in entries for jump in entry]}

        def targets(node: Node) -> list[Node]:
            if node in self.periods:
                jumps[node] = list(self._period_jumps(*self.periods[node]))
            elif node != BEFORE:
                jumps[node] = list(self._stage_jumps(*node))
            return [jump.target for jump in jumps[node] if jump.target and jump.target != ABSORBED]

        reachable([BEFORE], targets)
        return jumps

    def _weighted(self, node: Node, means: Means, cast: Keep) -> Iterator[tuple[Jump, Weight]]:
        """Each jump with its rate, or with its mean number in the node's period."""
        if node not in self.periods:
            return ((jump, cast(jump.rate)) for jump in self.jumps[node])
        block, start = self.periods[node]
        table = means[block]
        return ((j, cast(j.rate) * table[j.kind, start, j.substate]) for j in self.jumps[node])

    def chain(self, means: Means, cast: Keep) -> dict[Node, dict[Node, Weight]]:
        chain: dict[Node, dict[Node, Weight]] = {node: {} for node in self.jumps}
        for node, row in chain.items():
            for jump, weight in self._weighted(node, means, cast):
                if jump.target:
                    row[jump.target] = row.get(jump.target, 0) + weight
        return chain

    def stays(self, node: Node, means: Means) -> list[tuple[int, Weight]]:
        """Each state with the time that the node spends there."""
        if node not in self.periods:
            return [] if node == BEFORE else [(node[0], 1)]
        block, start = self.periods[node]
        return [(block.states[k], means[block][0, start, k]) for k in block.reached[start]]

    def duration(self, node: Node, means: Means) -> Weight:
        return sum(time for _, time in self.stays(node, means))

    def gains(self, reward: Reward, means: Means, cast: Keep) -> dict[Node, Weight]:
        """The reward of a visit to each node that earns any."""
        gains, weight = {}, cache(lambda expr: cast(self._weight(expr)))
        for node in self.jumps:
            terms = [(reward.rate(state), time) for state, time in self.stays(node, means)]
            if reward.impulses:
                jumps = self._weighted(node, means, cast)
                terms += [(reward.impulse(j.move), number) for j, number in jumps if j.move]
            if earned := [weight(expr) * amount for expr, amount in terms if expr is not S.Zero]:
                gains[node] = sum(earned)
        return gains

    def solver(self, means: Means, cast: Keep, keep: Keep) -> Solver[Node]:
        return Solver(self.chain(means, cast), BEFORE, lambda i: self.duration(i, means), keep)

    def discounted_visits(
        self, s: Weight, means: Means, cast: Keep, entries: Mapping[Node, Weight] | None = None
    ) -> tuple[dict[Node, Weight], dict[Node, Weight]]:
        """The transforms of the visits to each node, and of the flow into each sink.

        `means` are transforms at s too. Discounting is one more exit, at rate s, so that no pivot
        is found by subtracting from 1. `entries` replace the start.
        """
        chain = self.chain(means, cast)
        for node, row in chain.items():
            row[_DISCOUNTED] = s * self.duration(node, means)
        chain[BEFORE] = dict(entries or chain[BEFORE])
        return visits(chain, BEFORE, lambda weight: weight)

    def transforms(
        self,
        s: Weight,
        means: Means,
        wanted: Collection[int],
        cast: Keep = float,
        entries: Mapping[Node, Weight] | None = None,
    ) -> tuple[Weight, Weight]:
        """The transforms of the probabilities of being in `wanted`, and of being elsewhere."""
        times, sinks = self.discounted_visits(s, means, cast, entries)
        inside, outside = 0 * s, sinks.get(ABSORBED, 0) / s
        for node, weight in times.items():
            for state, time in self.stays(node, means):
                if state in wanted:
                    inside = inside + weight * time
                else:
                    outside = outside + weight * time
        return inside, outside
