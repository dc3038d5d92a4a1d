"""The quantities behind a symbol that names a path of states, such as p_ij^(k) or mu_i^(k)."""

from collections.abc import Iterator
from functools import cache

from regenerate.checking.failures import UndecidedError
from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.process.ages import Clocks, moves_from, on_entry, surviving
from regenerate.process.periods import Event, Path, Period
from regenerate.symbolic.general.quantities import Quantity, Term, stay_terms


class Paths:
    """A path starts with a fresh entry. It takes a move that keeps an age wherever it has one."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._along = cache(self._period_along)

    def _aged(self, move: Move, running: Clocks, later: Path) -> Clocks:
        """The clocks that keep their ages over a move, and run in the `later` states."""
        model = self._model
        needed = {clock for state in later for clock in model.running(state)}
        aged = tuple(clock for clock in surviving(model, move, running) if clock in needed)
        if aged and set(aged) != set(on_entry(model, move.target, aged)[0][1]):
            how = "a clock is held" if aged[0] not in model.running(move.target) else "ages differ"
            raise UndecidedError(f"its path goes on through state {move.target}, where {how}")
        return aged

    def _under(self, path: Path, clocks: Clocks) -> Period:
        found, events = [(1, clocks)], []
        for k, (length, running) in enumerate(found):
            for move in moves_from(self._model, path[length - 1], running):
                follows = path[length : length + 1] == (move.target,)
                key = length + 1, self._aged(move, running, path[length:]) if follows else ()
                found += [key] * bool(key[1] and key not in found)
                events.append(Event(k, move, found.index(key) if key[1] else None))
        substates = tuple(path[:length] for length, _ in found)
        sets = tuple(running for _, running in found)
        return Period(path[0], substates, sets, tuple(events), False, frozenset())

    def _period_along(self, path: Path) -> Period:
        """The period that follows a path while some clock runs on, and ends at any other move."""
        drawn = [(p, self._under(path, own)) for p, own in on_entry(self._model, path[0])]
        if path[0] not in self._model.draws:
            return drawn[0][1]
        substates = tuple(substate for _, part in drawn for substate in part.substates)
        running = tuple(own for _, part in drawn for own in part.running)
        return Period(path[0], substates, running, (), False, frozenset(), drawn=tuple(drawn))

    def _ends(self, path: Path) -> Iterator[Term]:
        period, first = self._along(path[:-1]), 0
        for part in [part for _, part in period.drawn] or [period]:
            for event in part.events:
                if (*part.substates[event.substate], event.move.target) == path:
                    yield Term(first + event.substate, event.move.clock, event.move.weight)
            first += len(part.substates)

    def legs(self, path: Path) -> tuple[Quantity, ...]:
        """The path, parted where no clock keeps its age."""
        length = max(map(len, self._along(path[:-1]).substates))
        leg, rest = path[: length + 1], path[length:]
        terms = tuple(self._ends(leg))
        first = Quantity("probability", self._along(leg[:-1]), terms, (leg[0], leg[-1]))
        return (first, *self.legs(rest)) if rest[1:] else (first,)

    def stay(self, path: Path) -> Quantity:
        """The time at the end of an age-keeping path."""
        period = self._along(path)
        own = (k for k, substate in enumerate(period.substates) if substate == path)
        return Quantity("sojourn", period, stay_terms(own), path[:1])
