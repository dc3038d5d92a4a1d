"""Sample paths of a model, one move at a time.

It reads only the cells and draws from the laws. It knows nothing of regeneration points, periods
or transforms, and works out for itself when a clock runs on or is held.
"""

import math
from bisect import bisect
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from itertools import accumulate, permutations
from typing import Any

import numpy as np

from regenerate.errors import RegenerateError
from regenerate.graphs import closed_classes, reachable
from regenerate.model.moves import START, Move
from regenerate.model.structure import Model
from regenerate.numeric.values import compute, move_inputs, parameter_numbers
from regenerate.simulation.ages import Ages

_Choice = tuple[list[float], list[int]]
"""Running totals of weights, and the moves that they belong to."""


def _stream(draw: Callable[..., Any], *arguments: Any) -> Callable[[], float]:
    def numbers() -> Iterator[float]:
        while True:
            yield from draw(*arguments).tolist()

    return numbers().__next__


class SamplePaths:
    """The paths from the start until `stops`, of a model that has no draws.

    Moves are known by their position in `moves`.
    """

    def __init__(self, model: Model, stops: Collection[int], random: np.random.Generator) -> None:
        self.graph = {
            i: [] if i in stops else [move.target for move in model.rows[i]]
            for i in reachable(
                (move.target for move in model.entries),
                lambda i: () if i in stops else (move.target for move in model.rows[i]),
            )
        }
        self.moves: list[Move] = [m for i in self.graph if i not in stops for m in model.rows[i]]
        self.moves += model.entries
        laws = {move.clock: model.law(move.clock) for move in self.moves if move.clock}
        numbers = parameter_numbers(model)
        floats = {expr: float(compute(expr, numbers)) for expr in move_inputs(model, self.moves)}
        if not all(map(math.isfinite, floats.values())):
            raise RegenerateError("a rate or a law's argument is outside the range of a float")
        self._uniform = _stream(random.random, 4096)
        self._exponential = _stream(random.standard_exponential, 4096)
        self._draws = {
            name: _stream(law.family.draw, random, 4096, *map(floats.get, law.arguments))
            for name, law in laws.items()
        }
        cells: dict[int, dict[str | None, list[int]]] = {i: {} for i in (*self.graph, START)}
        for k, move in enumerate(self.moves):
            cells[move.source].setdefault(move.clock, []).append(k)
        self._choices: dict[int, dict[str | None, _Choice]] = {
            i: {
                cause: (list(accumulate(floats[self.moves[k].weight] for k in own)), own)
                for cause, own in row.items()
            }
            for i, row in cells.items()
        }
        means = {c: float(compute(g.family.mean(*g.arguments), numbers)) for c, g in laws.items()}
        self._usual_stays = {
            i: min(means[cause] if cause else 1 / totals[-1] for cause, (totals, _) in row.items())
            for i, row in self._choices.items()
            if row and i != START
        }
        self._visits, self._elapsed = dict.fromkeys(self.graph, 0), 0.0
        self._model = model
        self.clocks = {i: {c for c in row if c} for i, row in self._choices.items()}
        self._bounds = {
            clock: [float(compute(end, numbers)) for end in law.support]
            for clock, law in laws.items()
            if law.family.support
        }
        self._delays = {c: least for c, (least, most) in self._bounds.items() if least == most}
        self._has_ages = any(map(self._leaves_ages, self.moves)) or any(
            map(self._has_loser, self.graph)
        )
        self.is_graph_exact = not (self._has_ages and self._bounds)
        """If not, the bounds of the laws may rule out some of the graph's moves."""
        self.ages: Ages | None = None
        """Those of the latest path, if clocks overlap, tie or are held."""

    def _leaves_ages(self, move: Move) -> bool:
        """Whether a move holds a clock, or carries one into or out of a state with several."""
        before, after = self.clocks[move.source], self.clocks[move.target]
        return not move.restart and any(
            len(before | after) > 1 if clock in after else self._model.clocks[clock].resume
            for clock in before - {move.clock}
        )

    def _has_loser(self, state: int) -> bool:
        """Whether a clock or rate of a state cannot be the first to end, if all start together."""
        bounds = {c: self._bounds.get(c or "", (0, math.inf)) for c in self._choices[state]}
        return any(bounds[a][0] >= bounds[b][1] for a, b in permutations(bounds, 2))

    @cached_property
    def closed_classes(self) -> list[set[int]]:
        return [set(part) for part in closed_classes(self.graph)]

    def blind_spots(self) -> dict[int, float]:
        """For each state seldom or never entered, the share of time that it might well take."""
        within_reach = {j for i, count in self._visits.items() if count for j in self.graph[i]}
        return {
            i: (self._visits[i] + 5) * stay / self._elapsed
            for i, stay in self._usual_stays.items()
            if i in within_reach and self._visits[i] < 10 and self._elapsed
        }

    def _choose(self, totals: list[float], own: list[int]) -> int:
        return own[bisect(totals, self._uniform() * totals[-1], hi=len(own) - 1) if own[1:] else 0]

    def path(self) -> Iterator[tuple[int, float]]:
        """One path: each move from the entry on, with the stay before it, until none is left."""
        yield (k := self._choose(*self._choices[START][None])), 0.0
        state = self.moves[k].target
        left: dict[str, float] = {}
        ages = self.ages = Ages(self._model, self._delays) if self._has_ages else None
        while choices := self._choices[state]:
            stay, cause = math.inf, None
            for clock, (totals, _) in choices.items():
                if clock is None:
                    time = self._exponential() / totals[-1]
                elif clock in left:
                    time = left[clock]
                else:
                    time = left[clock] = self._draws[clock]()
                if time <= stay:
                    stay, cause = time, clock
            if ages:
                ages.refuse_tie(state, left, cause)
            k = self._choose(*choices[cause])
            self._visits[state] += 1
            self._elapsed += stay
            yield k, stay
            move = self.moves[k]
            state = move.target
            if ages:
                left = ages.after(move, stay, left, self._choices[state])
            elif left:
                running = () if move.restart else self._choices[state]
                left = {c: time - stay for c, time in left.items() if c != cause and c in running}
