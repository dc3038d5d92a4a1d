"""A period: the process from one regeneration point to the next.

While the clocks that started with the period run on, the exponential moves make a Markov chain,
the subordinated chain. Its states are called substates here. Time is measured by those clocks, so
an excursion in which they are held is one jump of that chain, which carries a reward.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import replace as substituted
from regenerate.algebra.expressions import size
from regenerate.algebra.magnitudes import unexpanded
from regenerate.errors import RegenerateError
from regenerate.graphs import components, reachable
from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.process.ages import Clocks, carried_states, clashes, moves_from, on_entry, surviving

# Past these, a symbol for each path would be harder to read than one for each end state.
MOST_PATHS = 10
LONGEST_PATH = 5

Path = tuple[int, ...]


class Outcome(NamedTuple):
    """How an excursion ends."""

    target: int
    resumed: Clocks
    """The held clocks that go on. With none, the period ends too."""
    restart: bool


@dataclass(frozen=True, eq=False)
class Excursion:
    """The process from a fresh entry into `start` for as long as some clocks are held."""

    start: int
    periods: dict[int, "Period"]
    """Its own periods, which do not depend on what is held."""
    outcomes: dict[Move, Outcome]
    """The outcome of each move that ends both one of those periods and the excursion."""
    name: str

    @cached_property
    def chances(self) -> dict[Outcome, Expr]:
        """A symbol for the probability of each outcome."""
        outcomes = sorted(set(self.outcomes.values()))
        return {outcome: sp.Symbol(f"#{self.name}.{k}") for k, outcome in enumerate(outcomes)}

    def chain(self, ends: Callable[["Period"], Iterable[tuple[Move, Any]]]) -> dict[Any, Any]:
        """Its embedded chain, from the weighted moves that end each period. Outcomes absorb."""
        chain: dict[Any, Any] = {state: {} for state in self.periods}
        for state, row in chain.items():
            for move, weight in ends(self.periods[state]):
                target = self.outcomes.get(move, move.target)
                row[target] = row[target] + weight if target in row else weight
        return chain


@dataclass(frozen=True)
class Event:
    """A move out of a substate. It leads to the substate `to`, or ends the period."""

    substate: int
    move: Move
    to: int | None
    hold: "Hold | None" = None
    """If this is given, the move stands for a whole excursion, with one of its outcomes."""


@dataclass(frozen=True)
class Hold:
    """A move out of a substate that holds the clocks."""

    substate: int
    move: Move
    excursion: Excursion


@dataclass(frozen=True, eq=False)
class Period:
    """Each substate is a path from the start, as in p_ij^(k), or one state if it is `lumped`.

    Either way it is a tuple that ends with the system's state. The first substate is the start.
    """

    start: int
    substates: tuple[Path, ...]
    running: tuple[Clocks, ...]
    """The clocks that still run in each substate."""
    events: tuple[Event, ...]
    lumped: bool
    cut: frozenset[int]
    """Absorbing states, at which the period ends although the clock would run on."""
    holds: tuple[Hold, ...] = ()
    drawn: tuple[tuple[Expr, "Period"], ...] = ()
    """If the start draws a clock: the period under each, with its probability.

    This period is then their substates and events, one after another.
    """

    @cached_property
    def clocks(self) -> Clocks:
        return tuple(dict.fromkeys(clock for running in self.running for clock in running))

    @cached_property
    def overlaps(self) -> bool:
        """Whether some clock runs on after another has ended or been stopped."""
        return len(set(self.running)) > 1

    @cached_property
    def links(self) -> tuple[Event, ...]:
        """The moves from one substate to another."""
        return tuple(event for event in self.events if event.to not in (None, event.substate))

    def _between(self, clock: str | None) -> dict[tuple[int, int], Expr]:
        weights: dict[tuple[int, int], list[Expr]] = {}
        for link in self.links:
            if link.move.clock == clock and link.to is not None:
                weights.setdefault((link.substate, link.to), []).append(link.move.weight)
        return {pair: add(*own) if own[1:] else own[0] for pair, own in weights.items()}

    @cached_property
    def link_rates(self) -> dict[tuple[int, int], Expr]:
        return self._between(None)

    @cached_property
    def link_chances(self) -> dict[tuple[str, int, int], Expr]:
        """The probability that a clock's end in one substate leads to another."""
        return {
            (c, *pair): weight for c in self.clocks for pair, weight in self._between(c).items()
        }

    @cached_property
    def exit_rates(self) -> tuple[Expr, ...]:
        """Each substate's total rate of exponential moves that end the period."""
        return self._totals([e for e in self.events if e.to is None and not e.move.clock])

    @cached_property
    def outflows(self) -> tuple[Expr, ...]:
        """Each substate's total rate of exponential moves to anywhere else."""
        return self._totals([e for e in self.events if e.to != e.substate and not e.move.clock])

    @cached_property
    def parts(self) -> list[list[int]]:
        """The communicating classes of the substates, each before those that it leads to."""
        graph: dict[int, list[int]] = {substate: [] for substate in range(len(self.substates))}
        for link in self.links:
            graph[link.substate].append(link.to or 0)
        return [sorted(part, key=self.substates.__getitem__) for part in components(graph)[::-1]]

    @property
    def largest_part(self) -> int:
        """The size of the largest class. It is above 1 if the clock runs on round a cycle."""
        return max(map(len, self.parts))

    def rate(self, source: int, target: int) -> Expr:
        return self.link_rates.get((source, target), sp.S.Zero)

    @property
    def is_dead_end(self) -> bool:
        return not self.events

    @property
    def ends(self) -> list[Event]:
        return [event for event in self.events if event.to is None]

    @property
    def moves(self) -> list[Event | Hold]:
        """The moves of the table that it can make while its clocks run."""
        return [*(event for event in self.events if not event.hold), *self.holds]

    @cached_property
    def inner(self) -> list["Period"]:
        """The periods of its excursions and of theirs, each after those within it."""
        direct = (period for hold in self.holds for period in hold.excursion.periods.values())
        return list(dict.fromkeys(p for period in direct for p in (*period.inner, period)))

    @cached_property
    def places(self) -> list[Path]:
        """Its distinct substates, and then the states in which its clocks are held."""
        held = sorted((path[-1],) for period in self.inner for path in period.substates)
        return list(dict.fromkeys([*self.substates, *held]))

    def _totals(self, events: list[Event]) -> tuple[Expr, ...]:
        rates: list[list[Expr]] = [[] for _ in self.substates]
        every, given = (Counter(e.hold for e in own if e.hold) for own in (self.events, events))
        whole = [hold for hold, count in given.items() if count == every[hold]]
        summed: list[Event | Hold] = [*(e for e in events if e.hold not in whole), *whole]
        for event in summed:
            # Multiplied out, so that c*lambda + (1 - c)*lambda is lambda.
            rates[event.substate].append(sp.expand_mul(event.move.weight, deep=False))
        totals = (sp.Add(*row) for row in rates)
        if any(event.move.origin for event in events):  # The chances of a law's branches sum to 1.
            return tuple(min(x, sp.expand_mul(unexpanded(sp.cancel, x)), key=size) for x in totals)
        return tuple(totals)

    def with_chances(self, chances: Mapping[Expr, Expr]) -> "Period":
        """The period with expressions in place of the symbols of its excursions' outcomes."""
        moves = (replace(e.move, weight=substituted(e.move.weight, chances)) for e in self.events)
        events = (replace(e, move=move) for e, move in zip(self.events, moves, strict=True))
        return replace(self, events=tuple(events))

    def discounted(self) -> "Period":
        """The period in which those symbols are transforms. What they lack of 1 ends it."""
        lost = (
            Event(h.substate, replace(h.move, weight=product(h.move.weight, rest)), None, h)
            for h in self.holds
            for rest in [1 - sp.Add(*h.excursion.chances.values())]
        )
        return replace(self, events=(*self.events, *lost))


def period_over(
    model: Model, substates: Sequence[Path], *, lumped: bool, cut: frozenset[int] = frozenset()
) -> Period:
    """The period with these substates, in which no clock is drawn. Any other move ends it."""
    position = {substate: k for k, substate in enumerate(substates)}
    events = []
    for k, substate in enumerate(substates):
        for move in model.rows[substate[-1]]:
            following = (move.target,) if lumped else (*substate, move.target)
            runs_on = move.keeps_age and move.target not in cut
            events.append(Event(k, move, position.get(following) if runs_on else None))
    running = tuple(model.running(path[-1]) for path in substates)
    return Period(substates[0][0], tuple(substates), running, tuple(events), lumped, cut)


def _mixture(drawn: list[tuple[Expr, Period]]) -> Period:
    whole = replace(drawn[0][1], substates=(), running=(), events=(), holds=(), drawn=tuple(drawn))
    for _, part in drawn:
        offset = len(whole.substates)
        holds = {hold: replace(hold, substate=hold.substate + offset) for hold in part.holds}
        events = (
            Event(e.substate + offset, e.move, to, e.hold and holds[e.hold])
            for e in part.events
            for to in [None if e.to is None else e.to + offset]
        )
        whole = replace(
            whole,
            substates=whole.substates + part.substates,
            running=whole.running + part.running,
            events=(*whole.events, *events),
            holds=(*whole.holds, *holds.values()),
        )
    return whole


class Periods:
    """A model's periods, each found once."""

    def __init__(self, model: Model) -> None:
        self._model, self._sound = model, set[int]()
        self._carried = cache(lambda start: frozenset(carried_states(model, start)))
        self._period, self._excursion = cache(self._find_period), cache(self._find_excursion)

    def period(self, start: int, absorbing: Collection[int] = ()) -> Period:
        """The period from `start`. If every state absorbs, it is the stay until the first move."""
        return self._period(start, self._carried(start).intersection(absorbing))

    def embedded(self, absorbing: Collection[int] = ()) -> dict[int, Period]:
        """The period of each regenerative state that the start leads to before absorption."""

        def targets(state: int) -> list[int]:
            ends = self.period(state, absorbing).ends
            return [end.move.target for end in ends if end.move.target not in absorbing]

        first = (move.target for move in self._model.entries if move.target not in absorbing)
        return {state: self.period(state, absorbing) for state in sorted(reachable(first, targets))}

    def _aged(self, move: Move, clocks: Clocks, cut: frozenset[int]) -> Clocks:
        if move.target in cut:
            return ()
        if self._model.is_simple:
            return clocks if move.keeps_age else ()
        return surviving(self._model, move, clocks)

    def _find_period(self, start: int, cut: frozenset[int]) -> Period:
        model, choices = self._model, on_entry(self._model, start)
        if start in model.draws:
            moves = ((m, own) for _, own in choices for m in moves_from(model, start, own))
            lumped = any(self._aged(move, own, cut) for move, own in moves)
            return _mixture([(p, self._walk(start, own, cut, lumped)) for p, own in choices])
        clocks = model.running(start)
        return self._walk(start, clocks, cut, not self._has_paths(start, clocks, cut))

    def _has_paths(self, start: int, clocks: Clocks, cut: frozenset[int]) -> bool:
        """Whether p_ij^(k) can name every path over which a clock keeps its age."""
        paths: list[tuple[Path, Clocks]] = [((start,), clocks)]
        for path, running in paths:
            row = moves_from(self._model, path[-1], running)
            for move in row:
                if aged := self._aged(move, running, cut):
                    # p_ij is every move from i to j, so it cannot name one of them alone.
                    shared = sum(other.target == move.target for other in row) > 1
                    full = len(paths) >= MOST_PATHS or len(path) >= LONGEST_PATH
                    if shared or full or move.target in path or self._holds(move, aged):
                        return False
                    paths.append(((*path, move.target), aged))
        return True

    def _holds(self, move: Move, aged: Clocks) -> bool:
        return bool(self._model.held) and aged[0] not in self._model.running(move.target)

    def _walk(self, start: int, clocks: Clocks, cut: frozenset[int], lumped: bool) -> Period:
        model, found = self._model, [((start,), clocks)]
        position: dict[tuple[Path, Clocks], int] = {found[0]: 0}
        events, holds = list[Event](), list[Hold]()

        def substate(path: Path, state: int, running: Clocks) -> int | None:
            if not running:
                return None
            key = (state,) if lumped else (*path, state), running
            if key not in position:
                position[key] = len(found)
                found.append(key)  # type: ignore[arg-type]
            return position[key]

        for k, (path, running) in enumerate(found):
            for move in moves_from(model, path[-1], running):
                if (aged := self._aged(move, running, cut)) and not model.is_simple:
                    self._require_one_age(start)
                if not (aged and self._holds(move, aged)):
                    events.append(Event(k, move, substate(path, move.target, aged)))
                    continue
                holds.append(hold := Hold(k, move, self._excursion(move.target, aged, cut)))
                for (target, resumed, restart), chance in hold.excursion.chances.items():
                    whole = Move(
                        path[-1], target, move.clock, product(move.weight, chance), restart
                    )
                    events.append(Event(k, whole, substate(path, target, resumed), hold))
        paths, sets = zip(*found, strict=True)
        return Period(start, paths, sets, tuple(events), lumped, cut, tuple(holds))

    def _require_one_age(self, start: int) -> None:
        if start not in self._sound and (found := clashes(self._model, (), [start])):
            names = self._model.state_names
            raise RegenerateError(
                f"after a fresh entry into {names([start])}, clocks of different ages meet in "
                f"{names(found)}"
            )
        self._sound.add(start)

    def _find_excursion(self, start: int, held: Clocks, cut: frozenset[int]) -> Excursion:
        outcomes: dict[Move, Outcome] = {}

        def onward(state: int) -> Iterator[int]:
            for move in (end.move for end in self.period(state, cut).ends):
                if (aged := self._aged(move, held, cut)) and self._holds(move, aged):
                    yield move.target
                else:
                    outcomes[move] = Outcome(move.target, aged, move.restart)

        periods = {state: self.period(state, cut) for state in reachable([start], onward)}
        name = f"{start} of {len(self._model.states)} {held} {sorted(cut)}"
        return Excursion(start, periods, outcomes, name)
