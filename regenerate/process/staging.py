"""A table with some clocks written out as their exponential stages, beneath the user's own.

Each state is split into parts, one for each stage that those clocks can be in there, and for each
clock that it can draw. Clocks of different ages then leave regeneration points.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, product
from string import ascii_lowercase

from sympy import Expr, Mul, S

from regenerate.algebra.canonical import product as times
from regenerate.errors import RegenerateError
from regenerate.graphs import reachable
from regenerate.model.moves import START, Move
from regenerate.model.structure import Model, Part
from regenerate.process.ages import Clocks, clashes, moves_from, on_entry, surviving
from regenerate.process.refusal import no_regeneration
from regenerate.process.stages import Phase, Stages

MOST_PARTS = 50_000

_Node = tuple[int, Clocks, tuple[tuple[str, Phase], ...]]
"""A state, its running clocks, and the phase of each clock that must be remembered."""


def staged_clocks(model: Model) -> list[str]:
    return [name for name, clock in model.clocks.items() if clock.law and clock.law.branches]


def require_regeneration(model: Model) -> None:
    """Refuse a model whose clocks clash even with all their stages written out."""
    if clashes(model, staged := staged_clocks(model)):
        raise no_regeneration(model, staged)


def needed_stages(model: Model) -> list[str]:
    """The fewest clocks to write out as stages, so that the others can stay arbitrary."""
    if not clashes(model):
        return []
    require_regeneration(model)
    staged = staged_clocks(model)
    for name in sorted(staged, key=lambda name: Stages(model, [name]).count)[::-1]:
        if not clashes(model, rest := [other for other in staged if other != name]):
            staged = rest
    return staged


def with_needed_stages(model: Model) -> Model:
    return with_stages(model, clocks) if (clocks := needed_stages(model)) else model


class _Walk:
    def __init__(self, model: Model, clocks: Collection[str]) -> None:
        self._model = model
        self.stages = {name: Stages(model, [name]) for name in clocks}
        self._drawn = {clock for state in model.draws for clock in model.running(state)}
        self.rows: dict[_Node, list[tuple[Move, _Node]]] = {}

    def _starts(self, clock: str) -> list[tuple[Phase, Expr]]:
        return list(self.stages[clock].starts()) if clock in self.stages else [((), S.One)]

    def enter(self, state: int, phases: dict[str, Phase]) -> Iterator[tuple[Expr, _Node]]:
        """The parts that an entry leads to, with their probabilities. `phases` have survived."""
        for chance, running in on_entry(self._model, state, phases):
            # A clock that is held where it would start anyway needs no part of its own.
            known = {
                clock: phase
                for clock, phase in phases.items()
                if clock in (*running, *self._drawn) or self._starts(clock) != [(phase, 1)]
            }
            fresh = [c for c in running if c not in known and c in (*self.stages, *self._drawn)]
            for choice in product(*map(self._starts, fresh)):
                own = known | {c: phase for c, (phase, _) in zip(fresh, choice, strict=True)}
                weight = times(chance, Mul(*(weight for _, weight in choice)))
                yield weight, (state, running, tuple(sorted(own.items())))

    def _row(self, node: _Node) -> Iterator[tuple[Move, _Node]]:
        state, running, phases = node[0], node[1], dict(node[2])
        endings: dict[str | None, Expr] = {}
        for clock in (clock for clock in running if clock in self.stages):
            for _, rate, following in self.stages[clock].advances(phases[clock]):
                if following is None:
                    endings[clock] = rate
                else:
                    later = tuple(sorted((phases | {clock: following}).items()))
                    yield Move(state, state, None, rate, is_stage=True), (state, running, later)
        for move in moves_from(self._model, state, running):
            if move.clock in self.stages and move.clock not in endings:
                continue
            kept = {clock: phases[clock] for clock in surviving(self._model, move, phases)}
            cause = None if move.clock in endings else move.clock
            for chance, target in self.enter(move.target, kept):
                weight = times(endings.get(move.clock, S.One), move.weight, chance)
                yield replace(move, clock=cause, weight=weight, origin=move), target

    def targets(self, node: _Node) -> list[_Node]:
        if node not in self.rows:
            if len(self.rows) >= MOST_PARTS:
                raise RegenerateError(
                    f"the model has more than {MOST_PARTS:,} states and stages; give its laws "
                    "fewer stages, or use `regenerate simulate`"
                )
            self.rows[node] = list(self._row(node))
        return [target for _, target in self.rows[node]]


def _letters() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_lowercase, repeat=length))


def with_stages(model: Model, clocks: Collection[str]) -> Model:
    """The same system, in a table in which these clocks are rates and no clock is drawn."""
    walk = _Walk(model, clocks)
    firsts = [(m, *entry) for m in model.entries for entry in walk.enter(m.target, {})]
    reachable((node for _, _, node in firsts), walk.targets)
    unreached = model.states.keys() - {state for state, _, _ in walk.rows}
    reachable((node for i in sorted(unreached) for _, node in walk.enter(i, {})), walk.targets)
    nodes = sorted(walk.rows)
    sizes = Counter(state for state, _, _ in nodes)
    index = {node: k if len(nodes) > len(sizes) else node[0] for k, node in enumerate(nodes)}
    letters, states = {state: _letters() for state in sizes}, {}
    for node in nodes:
        state, running, phases = node
        part = Part(
            state,
            model.label(state) + next(letters[state]) * (sizes[state] > 1),
            tuple((c, *phase[0]) for c, phase in phases if phase and walk.stages[c].count > 1),
            running[0] if state in model.draws else None,
        )
        states[index[node]] = replace(model.states[state], part=part)

    def placed(move: Move, source: _Node, target: _Node) -> Move:
        carried = set(source[1]).intersection(target[1]).difference(clocks, [move.clock])
        keeps_age = bool(carried) and not move.restart
        return replace(move, source=index[source], target=index[target], keeps_age=keeps_age)

    moves = (placed(move, node, target) for node in nodes for move, target in walk.rows[node])
    staged = replace(
        model,
        states=states,
        entries=tuple(
            replace(move, target=index[node], weight=times(move.weight, chance), origin=move)
            for move, chance, node in firsts
        ),
        moves=tuple(sorted(moves, key=lambda move: (move.source, move.target))),
        draws=frozenset(),
    )
    rewards = {
        name: reward.over(partial(parts_of, staged)) for name, reward in model.rewards.items()
    }
    return replace(staged, measures=model.measures | rewards)


def phases(table: Model, part: Part) -> str:
    """What sets a part apart from the others of its state, in words."""
    words = [f"`{part.drawn}` chosen"] if part.drawn else []
    for clock, branch, stage in part.phases:
        branches = table.law(clock).branches or ()
        where = [f"branch {branch + 1}"] * bool(branches[1:])
        where += [f"stage {stage + 1}"] * (branches[branch].stages > 1)
        is_held = clock not in table.running(part.owner)
        words.append(f"`{clock}` {'suspended in' if is_held else 'in'} {' and '.join(where)}")
    return ", ".join(words) or "nothing suspended past its first stage"


def parts_of(staged: Model, owners: frozenset[int]) -> frozenset[int]:
    """A set of the user's states, as one of the table of stages."""
    own = (i for i, state in staged.states.items() if state.part and state.part.owner in owners)
    return frozenset(own) | (owners & {START})
