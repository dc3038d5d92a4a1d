"""The ages along one sample path, where clocks overlap or are held, and how long they last."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

import numpy as np

from regenerate.errors import RegenerateError
from regenerate.model.moves import Move
from regenerate.model.structure import Model

ROUNDING = 1e-11
"""Sums of fixed times that differ by less than this share of their size are taken for equal."""


class TieError(RegenerateError):
    """Two clocks end together, after a further `stay`, so the next move is undefined."""

    stay = 0.0


class Ages:
    """The clocks of one path. `delays` has the time of each one that is fixed."""

    def __init__(self, model: Model, delays: Mapping[str, float]) -> None:
        self._model, self._delays = model, delays
        self._held: dict[str, float] = {}
        self._time = 0.0
        self.moves = self.regenerations = 0
        self.births: dict[str, int] = {}
        """For each clock that is running or held, the number of moves before it started."""
        self.running: Collection[str] = ()
        self.cycles: dict[str, list[float]] = {}
        """A clock's latest start, and the number, sum and sum of squares of gaps between starts."""

    def refuse_tie(self, state: int, left: Mapping[str, float], cause: str | None) -> None:
        """Only fixed clocks can tie, since any other's time is unknown to the rest till it ends."""
        if cause is None or cause not in self._delays:
            return
        for clock, time in left.items():
            if clock != cause and clock in self._delays:
                size = max(self._delays[clock], self._delays[cause])
                if time - left[cause] <= ROUNDING * size:
                    first, second = sorted([clock, cause])
                    tie = TieError(
                        f"No estimate: the clocks `{first}` and `{second}` can end at the same "
                        f"moment in {self._model.state_names([state])}, and the table does not say "
                        "which comes first. Change one of the fixed times a little."
                    )
                    tie.stay = left[cause]
                    raise tie

    def after(
        self, move: Move, stay: float, left: Mapping[str, float], running: Collection[str | None]
    ) -> dict[str, float]:
        """The times that are left, after a move, to those of the clocks `running` that go on."""
        for clock in left:
            if clock not in self.births:
                self._note_start(clock)
        self._time += stay
        self.moves += 1
        kept, held, clocks = {}, self._held, self._model.clocks
        if move.restart:
            held.clear()
            self.births.clear()
        else:
            if held:
                kept = {clock: held.pop(clock) for clock in list(held) if clock in running}
            for clock, time in left.items():
                if clock != move.clock and clock in running:
                    kept[clock] = time - stay
                elif clock != move.clock and clocks[clock].resume:
                    held[clock] = time - stay
                else:
                    del self.births[clock]
        self.regenerations += not self.births
        self.running = list(kept)
        return kept

    def _note_start(self, clock: str) -> None:
        self.births[clock] = self.moves
        if cycle := self.cycles.get(clock):
            gap = self._time - cycle[0]
            cycle[:] = self._time, cycle[1] + 1, cycle[2] + gap, cycle[3] + gap * gap
        else:
            self.cycles[clock] = [self._time, 0, 0, 0]


def _drift(cycle: list[float]) -> float:
    """The variance that a clock's phase gains in a run, in squared cycles: n cv² for n cycles."""
    _, count, total, squares = cycle
    return count * (count * (squares / total) / total - 1) if total else np.inf


def lasting_memory(runs: Sequence[Ages], rows: Collection[Collection[str]]) -> str:
    """Why these runs may not have forgotten their start after a fifth of their moves, if so.

    A clock may last through much of a run. Or two clocks that run side by side, in one of `rows`,
    may be so regular that they stay in step. A phase whose variance has grown to v squared cycles
    keeps exp(-2 pi² v) of its first harmonic, which is 2% for v = 1/5.
    """
    ages: dict[str, float] = defaultdict(float)
    for run in runs:
        for clock in run.running:
            ages[clock] += (1 - run.births[clock] / run.moves) / len(runs)
    if ages and max(ages.values()) > 0.04:
        return f"`{max(ages, key=ages.__getitem__)}` lasts through much of a run"
    pairs = sorted({pair for row in rows for pair in combinations(sorted(row), 2)})
    for pair in pairs:
        in_step = sum(
            all(
                c in run.cycles and run.cycles[c][1] >= 5 and _drift(run.cycles[c]) < 1
                for c in pair
            )
            for run in runs
            if run.regenerations < run.cycles.get(pair[0], [0, 0])[1] / 2
        )
        if in_step > len(runs) / 4:
            return "`{}` and `{}` are so regular that they stay in step".format(*pair)
    return ""
