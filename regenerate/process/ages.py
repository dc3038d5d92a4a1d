"""Which clocks have an age after a move, and whether those ages leave regeneration points.

Clocks that start together have one age, so a period needs only one time variable for them. That
holds as long as they run together or are held together. While they are held, other clocks may
start afresh, on the same terms.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from sympy import Expr, S

from regenerate.algebra.canonical import add, power, product
from regenerate.errors import RegenerateError
from regenerate.graphs import reachable
from regenerate.model.moves import Move
from regenerate.model.structure import Model

MOST_HISTORIES = 100_000

Clocks = tuple[str, ...]
_History = tuple[int, Clocks, tuple[frozenset[str], ...]]
"""A state, its running clocks, and the groups that started together, from the oldest."""


def _chance(model: Model, state: int, clock: str) -> Expr:
    return add(*(move.weight for move in model.rows[state] if move.clock == clock))


def on_entry(model: Model, state: int, aged: Collection[str] = ()) -> list[tuple[Expr, Clocks]]:
    """Each set of clocks that may run after an entry, with its probability."""
    running = model.running(state)
    if state not in model.draws:
        return [(S.One, running)]
    if going_on := next((clock for clock in running if clock in aged), None):
        return [(S.One, (going_on,))]
    return [(_chance(model, state, clock), (clock,)) for clock in running]


def moves_from(model: Model, state: int, running: Clocks) -> list[Move]:
    """A state's row, given the clock that it has drawn."""
    if state not in model.draws:
        return model.rows[state]
    scale = power(_chance(model, state, running[0]), -1)
    return [
        replace(move, weight=product(move.weight, scale)) if move.clock else move
        for move in model.rows[state]
        if move.clock in (None, *running)
    ]


def surviving(model: Model, move: Move, clocks: Iterable[str]) -> Clocks:
    """Those of the running and held `clocks` that keep their ages over a move."""
    if move.restart:
        return ()
    after = model.running(move.target)
    return tuple(
        clock
        for clock in clocks
        if clock != move.clock and (clock in after or move.target in model.held.get(clock, ()))
    )


def carried_states(model: Model, start: int) -> list[int]:
    """The states that a fresh entry leads to for as long as some clock keeps its age."""
    if model.is_simple:
        return reachable([start], lambda i: (m.target for m in model.rows[i] if m.keeps_age))

    def onward(node: tuple[int, Clocks, Clocks]) -> Iterator[tuple[int, Clocks, Clocks]]:
        state, running, held = node
        for move in moves_from(model, state, running):
            if aged := surviving(model, move, sorted({*running, *held})):
                yield from ((move.target, c, aged) for _, c in on_entry(model, move.target, aged))

    firsts = [(start, running, Clocks()) for _, running in on_entry(model, start)]
    return list(dict.fromkeys(state for state, _, _ in reachable(firsts, onward)))


def clashes(
    model: Model, staged: Collection[str] = (), starts: Iterable[int] | None = None
) -> dict[int, set[str]]:
    """The states that can need two ages at once, each with the clocks that have them.

    The `staged` clocks are taken to be written out as exponential stages, which have no age.
    """
    found: dict[int, set[str]] = {}
    seen = 0

    def enter(state: int, aged: Clocks, groups: Iterable[frozenset[str]]) -> Iterator[_History]:
        older = [group for group in (g.intersection(aged) for g in groups) if group]
        for _, running in on_entry(model, state, aged):
            timed = frozenset(running).difference(staged)
            now = [*older, fresh] if (fresh := timed.difference(aged)) else older
            if timed and now[-1] != timed:
                first = next(k for k, group in enumerate(now) if group & timed)
                now = [*now[:first], frozenset().union(*now[first:])]
                found.setdefault(state, set()).update(now[-1])
            yield state, running, tuple(now)

    def onward(history: _History) -> Iterator[_History]:
        nonlocal seen
        if (seen := seen + 1) > MOST_HISTORIES:
            raise RegenerateError(
                f"the clocks can be held in more than {MOST_HISTORIES:,} ways; "
                "`regenerate simulate` estimates the measures"
            )
        state, running, groups = history
        for move in moves_from(model, state, running):
            yield from enter(
                move.target, surviving(model, move, set(running).union(*groups)), groups
            )

    if not model.is_simple:
        firsts = model.initial if starts is None else starts
        reachable((history for state in firsts for history in enter(state, (), ())), onward)
    return found
