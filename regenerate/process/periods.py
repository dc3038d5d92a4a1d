"""A period runs from a fresh entry into a state until the next fresh entry into any."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy import Expr

from regenerate.graphs import components, reachable
from regenerate.model.structure import Model, Move

# Past these, a symbol for each path would be harder to read than one for each end state.
MOST_PATHS = 10
LONGEST_PATH = 5


@dataclass(frozen=True)
class Event:
    """A move made from one of a period's places. It leads to the place `to`, or ends the period."""

    substate: int
    move: Move
    to: int | None


@dataclass(frozen=True, eq=False)
class Period:
    """Its places are the paths over which the clock keeps its age, or, if `lumped`, the states.

    A place is a tuple whose last item is the state. The first place is the start.
    """

    start: int
    clocks: tuple[str, ...]
    substates: tuple[tuple[int, ...], ...]
    events: tuple[Event, ...]
    lumped: bool
    cut: frozenset[int]
    """Absorbing states, at which the period ends although the clock would run on."""

    @cached_property
    def links(self) -> tuple[Event, ...]:
        """The moves from one place to another."""
        return tuple(event for event in self.events if event.to not in (None, event.substate))

    @cached_property
    def exit_rates(self) -> tuple[Expr, ...]:
        """Each place's total rate of exponential moves that end the period."""
        return self._totals([e for e in self.events if e.to is None and not e.move.clock])

    @cached_property
    def outflows(self) -> tuple[Expr, ...]:
        """Each place's total rate of exponential moves to anywhere else."""
        return self._totals([e for e in self.events if e.to != e.substate and not e.move.clock])

    @cached_property
    def parts(self) -> list[list[int]]:
        """The places that lead to one another, each part before those it leads to."""
        graph: dict[int, list[int]] = {substate: [] for substate in range(len(self.substates))}
        for link in self.links:
            graph[link.substate] += [] if link.to is None else [link.to]
        return [sorted(part, key=self.substates.__getitem__) for part in components(graph)[::-1]]

    @property
    def largest_part(self) -> int:
        """Above 1 if the clock runs on round a cycle."""
        return max(map(len, self.parts))

    def rate(self, source: int, target: int) -> Expr:
        return sp.Add(
            *(e.move.weight for e in self.links if (e.substate, e.to) == (source, target))
        )

    @property
    def is_dead_end(self) -> bool:
        return not self.events

    def _totals(self, events: list[Event]) -> tuple[Expr, ...]:
        rates: list[list[Expr]] = [[] for _ in self.substates]
        for event in events:
            # Multiplied out, so that c*lambda + (1 - c)*lambda is lambda.
            rates[event.substate].append(sp.expand_mul(event.move.weight, deep=False))
        return tuple(sp.Add(*row) for row in rates)


def carried_states(model: Model, start: int, absorbing: Collection[int] = ()) -> list[int]:
    """The states that the clock started in `start` can run through."""
    return reachable(
        [start],
        lambda i: (m.target for m in model.rows[i] if m.keeps_age and m.target not in absorbing),
    )


def _paths(model: Model, start: int, cut: frozenset[int]) -> list[tuple[int, ...]] | None:
    """The age-keeping paths, or None where the papers' symbols for them would not do."""
    paths: list[tuple[int, ...]] = [(start,)]
    for path in paths:
        row = model.rows[path[-1]]
        for move in row:
            if move.keeps_age and move.target not in cut:
                # p_ij is the whole cell, so it cannot stand for the clock's part alone.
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
    position = {substate: k for k, substate in enumerate(substates)}
    events = []
    for k, substate in enumerate(substates):
        for move in model.rows[substate[-1]]:
            following = (*substate, move.target) if paths else (move.target,)
            runs_on = move.keeps_age and move.target not in cut
            events.append(Event(k, move, position[following] if runs_on else None))
    return Period(start, model.running(start), tuple(substates), tuple(events), paths is None, cut)
