"""A table whose states draw a clock on entry, unfolded into one whose states do not.

Such a state becomes one state for each clock that it may run, and the draw joins the move that
enters it. A clock with an age goes on in place of a draw, so a state also records which of the
clocks that can be drawn are held. The graph then shows which draws can still happen.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sympy import Expr, S

from regenerate.algebra.canonical import add, product
from regenerate.graphs import reachable
from regenerate.model.moves import START, Move
from regenerate.model.structure import Model


class _Place(NamedTuple):
    state: int
    running: tuple[str, ...]
    held: frozenset[str]


def _entries(model: Model, state: int, aged: frozenset[str]) -> Iterator[tuple[_Place, Expr]]:
    """Each place with its probability, on entering `state` while the clocks in `aged` have ages."""
    clocks = model.running(state)
    choices = {clocks: S.One}
    if state in model.draws:
        choices = {(c,): S.One for c in clocks if c in aged} or {
            (c,): add(*(m.weight for m in model.rows[state] if m.clock == c)) for c in clocks
        }
    for running, chance in choices.items():
        held = frozenset(c for c in aged if model.clocks[c].resume and c not in running)
        yield _Place(state, running, held), chance


def without_draws(model: Model) -> Model:
    """The same process and measures. A drawn clock's weights keep their proportions only."""
    if not model.draws:
        return model
    drawable = frozenset(clock for state in model.draws for clock in model.running(state))
    rows: dict[_Place, list[tuple[Move, _Place, Expr]]] = {}

    def onward(place: _Place) -> list[_Place]:
        aged = drawable & place.held.union(place.running)
        rows[place] = [
            (move, *entry)
            for move in (model.entries if place.state == START else model.rows[place.state])
            if move.clock is None or move.clock in place.running
            for entry in _entries(
                model, move.target, frozenset() if move.restart else aged - {move.clock}
            )
        ]
        return [target for _, target, _ in rows[place]]

    places = dict(enumerate(reachable([_Place(START, (), frozenset())], onward), START))
    index = {place: k for k, place in places.items()}
    moves = [
        Move(k, index[target], move.clock, product(move.weight, chance), move.restart)
        for k, place in places.items()
        for move, target, chance in rows[place]
    ]

    def spread(states: frozenset[int]) -> frozenset[int]:
        return frozenset(k for k, place in places.items() if place.state in states)

    return replace(
        model,
        states={k: model.states[place.state] for k, place in places.items() if k != START},
        entries=tuple(move for move in moves if move.source == START),
        moves=tuple(move for move in moves if move.source != START),
        measures=model.measures | {name: r.over(spread) for name, r in model.rewards.items()},
        draws=frozenset(),
    )
