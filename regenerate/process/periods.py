"""A period: the process from one regeneration point to the next.

While the clocks that started with the period run on, the exponential moves make a Markov chain,
the subordinated chain. Its states are called substates here.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy import Expr

from regenerate.graphs import components, reachable
from regenerate.model.moves import Move
from regenerate.model.structure import Model

# Past these, a symbol for each path would be harder to read than one for each end state.
MOST_PATHS = 10
LONGEST_PATH = 5

Path = tuple[int, ...]


@dataclass(frozen=True)
class Event:
    """A move out of a substate. It leads to the substate `to`, or ends the period."""

    substate: int
    move: Move
    to: int | None


@dataclass(frozen=True, eq=False)
class Period:
    """Each substate is a path from the start, as in p_ij^(k), or one state if it is `lumped`.

    Either way it is a tuple that ends with the system's state. The first substate is the start.
    """

    start: int
    clocks: tuple[str, ...]
    substates: tuple[Path, ...]
    events: tuple[Event, ...]
    lumped: bool
    cut: frozenset[int]
    """Absorbing states, at which the period ends although the clock would run on."""

    @cached_property
    def links(self) -> tuple[Event, ...]:
        """The moves from one substate to another."""
        return tuple(event for event in self.events if event.to not in (None, event.substate))

    @cached_property
    def link_rates(self) -> dict[tuple[int, int], Expr]:
        return {(e.substate, e.to): e.move.weight for e in self.links if e.to is not None}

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
        for source, target in self.link_rates:
            graph[source].append(target)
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

    def _totals(self, events: list[Event]) -> tuple[Expr, ...]:
        rates: list[list[Expr]] = [[] for _ in self.substates]
        for event in events:
            # Multiplied out, so that c*lambda + (1 - c)*lambda is lambda.
            rates[event.substate].append(sp.expand_mul(event.move.weight, deep=False))
        return tuple(sp.Add(*row) for row in rates)


def period_over(
    model: Model, substates: Sequence[Path], *, lumped: bool, cut: frozenset[int] = frozenset()
) -> Period:
    """The period with these substates. Any move that leads to none of them ends it."""
    position = {substate: k for k, substate in enumerate(substates)}
    events = []
    for k, substate in enumerate(substates):
        for move in model.rows[substate[-1]]:
            following = (move.target,) if lumped else (*substate, move.target)
            runs_on = move.keeps_age and move.target not in cut
            events.append(Event(k, move, position.get(following) if runs_on else None))
    start = substates[0][0]
    return Period(start, model.running(start), tuple(substates), tuple(events), lumped, cut)


def carried_states(model: Model, start: int, absorbing: Collection[int] = ()) -> list[int]:
    """The states that the clock started in `start` can run through."""
    return reachable(
        [start],
        lambda i: (m.target for m in model.rows[i] if m.keeps_age and m.target not in absorbing),
    )


def _paths(model: Model, start: int, cut: frozenset[int]) -> list[Path] | None:
    """The paths over which the clock runs on, or None if p_ij^(k) cannot name them all."""
    paths: list[Path] = [(start,)]
    for path in paths:
        row = model.rows[path[-1]]
        for move in row:
            if move.keeps_age and move.target not in cut:
                # p_ij is every move from i to j, so it cannot name the clock's move alone.
                shared = any(other.clock and other.target == move.target for other in row)
                full = len(paths) >= MOST_PATHS or len(path) >= LONGEST_PATH
                if shared or full or move.target in path:
                    return None
                paths.append((*path, move.target))
    return paths


def find_period(model: Model, start: int, cut: frozenset[int]) -> Period:
    """The period from `start`. If `cut` holds every state, it is the stay until the first move."""
    paths = _paths(model, start, cut)
    substates = paths or [(state,) for state in carried_states(model, start, cut)]
    return period_over(model, substates, lumped=paths is None, cut=cut)
