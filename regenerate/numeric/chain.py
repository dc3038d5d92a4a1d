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
from regenerate.numeric.blocks import Block, Means, find_blocks
from regenerate.numeric.excursions import Excursions
from regenerate.numeric.values import compute, move_inputs, parameter_numbers
from regenerate.process.elimination import Keep, Weight, visits
from regenerate.process.periods import Excursion, Period, Periods
from regenerate.process.solver import Solver
from regenerate.process.stages import Phase, Stages, have_stages
from regenerate.process.staging import needed_stages, parts_of, staged_clocks, with_stages

MOST_NODES = 200_000

Node = tuple[int, Phase]
BEFORE: Node = (START, ())
ABSORBED: Node = (-2, ())
_DISCOUNTED: Node = (-3, ())


class Jump(NamedTuple):
    target: Node | None
    """None for a move within a period."""
    rate: Weight
    move: Move | None
    """The move of the user's table. None if only a stage changes, or for a whole excursion."""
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
        self.model, self._numbers = model, parameter_numbers(model)
        self.number = cache(lambda expr: compute(expr, self._numbers))
        self._weight = weight or self.number
        move_inputs(model, self._moves(model, absorbing))
        if model.is_simple:
            self._prepare(model, absorbing)
            return
        try:  # Stages are exact and quick, unless they are very many.
            self._prepare_stages(staged_clocks(model), absorbing)
        except RegenerateError:
            self._prepare_stages(needed_stages(model), absorbing)

    @staticmethod
    def _moves(table: Model, absorbing: Collection[int]) -> list[Move]:
        return [
            *table.entries,
            *(m for i in table.reached_before(absorbing) for m in table.rows[i]),
        ]

    def _prepare_stages(self, clocks: list[str], absorbing: Collection[int]) -> None:
        table = with_stages(self.model, clocks).without_idle_moves()
        self._prepare(table, parts_of(table, frozenset(absorbing)))

    def _prepare(self, table: Model, absorbing: Collection[int]) -> None:
        self._table, self._absorbing = table, absorbing
        vars(self).pop("jumps", None)
        states = table.reached_before(absorbing)
        # Where periods are not simple, a state's stages would depend on how it was entered.
        staged = [i for i in states if have_stages(table, table.running(i))]
        staged = [i for i in staged if table.is_simple or not table.running(i)]
        self._stages = {i: Stages(table, table.running(i)) for i in staged}
        if sum(stages.count for stages in self._stages.values()) > MOST_NODES:
            raise RegenerateError(f"the model has more than {MOST_NODES} states and stages")
        self.excursions: list[Excursion] = []
        """Each after those within it."""
        self._held: dict[int, tuple[Means, Excursions]] = {}
        if table.is_simple:
            regenerative = {m.target for m in self._moves(table, absorbing) if not m.keeps_age}
            others = [i for i in states if i not in self._stages]
            self.blocks = list(find_blocks(table, others, regenerative, self.number))
        else:
            self._find_periods()
        self.periods: dict[Node, tuple[Block, int]] = {
            (block.states[substate], ()): (block, k)
            for block in self.blocks
            for k, substate in enumerate(block.starts)
        }
        """Each period's block, and its position among the block's starts."""
        instant = [n for n, (b, _) in self.periods.items() if b.is_instant and n in self.jumps]
        graph = {node: [j.target for j in self.jumps[node] if j.target] for node in instant}
        if stalls := closed_classes(graph):
            names = table.state_names((state for state, _ in stalls[0]), ", ")
            raise RegenerateError(f"the system moves for ever in {{{names}}} while no time passes")

    def _find_periods(self) -> None:
        """A block for each period. Its rates may need the outcomes of the excursions within it."""
        self.blocks = []
        outer = Periods(self._table).embedded(self._absorbing).values()
        for period in dict.fromkeys(p for whole in outer for p in (*whole.inner, whole)):
            for excursion in (hold.excursion for hold in period.holds):
                if excursion not in self.excursions:
                    self.excursions.append(excursion)
                    means = {block: block.precise() for block in self.blocks_within(excursion)}
                    self._numbers |= Excursions(means, self.number).chances(excursion)
            if period.clocks:
                self.blocks.append(Block(self._table, period, [0], self.number))

    def blocks_within(self, excursion: Excursion) -> list[Block]:
        periods = {p for period in excursion.periods.values() for p in (period, *period.inner)}
        return [block for block in self.blocks if block.period in periods]

    def owner(self, state: int) -> int:
        """The state of the user's table that a node's state stands for."""
        part = state in self._table.states and self._table.states[state].part
        return state if self._table is self.model or not part else part.owner

    def _origin(self, move: Move) -> Move | None:
        return move if self._table is self.model else move.origin

    def _enter(self, move: Move, rate: Weight, *integral: int) -> Iterator[Jump]:
        """The jumps of a move after which every clock starts afresh."""
        state, own = move.target, self._origin(move)
        if state in self._stages:
            for phase, weight in self._stages[state].starts():
                if self.number(weight):
                    yield Jump((state, phase), rate * self._weight(weight), own, *integral)
        else:
            yield Jump(ABSORBED if state in self._absorbing else (state, ()), rate, own, *integral)

    def _period_jumps(self, block: Block, start: int) -> Iterator[Jump]:
        reached = set(block.reached[start])
        for event in (e for e in block.period.events if e.substate in reached and block.allows(e)):
            move, rate = event.move, self._weight(event.move.weight)
            if event.to is None:
                yield from self._enter(move, rate, block.kind(move), event.substate)
            else:
                yield Jump(None, rate, self._origin(move), block.kind(move), event.substate)

    def _stage_jumps(self, state: int, phase: Phase) -> Iterator[Jump]:
        endings: dict[str | None, Weight] = {None: self._weight(S.One)}
        for clock, rate, following in self._stages[state].advances(phase):
            if following is None:
                endings[clock] = self._weight(rate)
            else:
                yield Jump((state, following), self._weight(rate), None)
        for move in self._table.rows[state]:
            if move.clock in endings:
                rate = endings[move.clock] * self._weight(move.weight)
                if move.keeps_age and move.target not in self._absorbing:
                    yield Jump((move.target, phase), rate, self._origin(move))
                else:
                    yield from self._enter(move, rate)

    @cached_property
    def jumps(self) -> dict[Node, list[Jump]]:
        """The jumps out of each node that the start leads to."""
        entries = (self._enter(move, self._weight(move.weight)) for move in self._table.entries)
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

    def _holding(self, node: Node, means: Means, cast: Keep) -> tuple[Excursions, Period] | None:
        """The means over a node's period, if its clocks can be held."""
        if not (self.excursions and node in self.periods and self.periods[node][0].period.holds):
            return None
        if id(means) not in self._held:
            self._held[id(means)] = means, Excursions(means, lambda x: cast(self._weight(x)))
        return self._held[id(means)][1], self.periods[node][0].period

    def stays(self, node: Node, means: Means, cast: Keep) -> list[tuple[int, Weight]]:
        """Each state of the user's table with the time that the node spends there."""
        if node not in self.periods:
            return [] if node == BEFORE else [(self.owner(node[0]), 1)]
        if held := self._holding(node, means, cast):
            return [(self.owner(i), time) for i, time in held[0].stays(held[1]).items()]
        block, start = self.periods[node]
        times = means[block][0, start]
        return [(self.owner(block.states[k]), times[k]) for k in block.reached[start]]

    def _counts(self, node: Node, means: Means, cast: Keep) -> Iterator[tuple[Move | None, Weight]]:
        """Each move of the user's table with its mean number."""
        if held := self._holding(node, means, cast):
            return ((self._origin(move), n) for move, n in held[0].moves(held[1]).items())
        return ((jump.move, number) for jump, number in self._weighted(node, means, cast))

    def duration(self, node: Node, means: Means, cast: Keep) -> Weight:
        return sum(time for _, time in self.stays(node, means, cast))

    def gains(self, reward: Reward, means: Means, cast: Keep) -> dict[Node, Weight]:
        """The reward of a visit to each node that earns any."""
        gains, weight = {}, cache(lambda expr: cast(self._weight(expr)))
        for node in self.jumps:
            terms = [(reward.rate(state), time) for state, time in self.stays(node, means, cast)]
            if reward.impulses:
                counts = self._counts(node, means, cast)
                terms += [(reward.impulse(move), number) for move, number in counts if move]
            if earned := [weight(expr) * amount for expr, amount in terms if expr is not S.Zero]:
                gains[node] = sum(earned)
        return gains

    def solver(self, means: Means, cast: Keep, keep: Keep) -> Solver[Node]:
        return Solver(
            self.chain(means, cast), BEFORE, lambda i: self.duration(i, means, cast), keep
        )

    def discounted_visits(
        self, s: Weight, means: Means, cast: Keep, entries: Mapping[Node, Weight] | None = None
    ) -> tuple[dict[Node, Weight], dict[Node, Weight]]:
        """The transforms of the visits to each node, and of the flow into each sink.

        `means` are transforms at s too. Discounting is one more exit, at rate s, so that no pivot
        is found by subtracting from 1. `entries` replace the start.
        """
        chain = self.chain(means, cast)
        for node, row in chain.items():
            row[_DISCOUNTED] = s * self.duration(node, means, cast)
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
            for state, time in self.stays(node, means, cast):
                if state in wanted:
                    inside = inside + weight * time
                else:
                    outside = outside + weight * time
        return inside, outside
