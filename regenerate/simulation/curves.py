"""R(t) and A(t) as shares of independent sample paths, with Clopper-Pearson intervals."""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable

import numpy as np
import scipy

from regenerate.errors import RegenerateError
from regenerate.graphs import reaching
from regenerate.model.measures import passage_time, share_of_time
from regenerate.model.structure import Model
from regenerate.numeric.values import checked_times
from regenerate.simulation.ages import ROUNDING, TieError
from regenerate.simulation.draws import without_draws
from regenerate.simulation.estimates import CONFIDENCE, Estimate, check_settings, refusal_note
from regenerate.simulation.sample_paths import SamplePaths

LETTERS = {"reliability": "R", "availability": "A"}
FEWEST_PATHS = 100
# The first paths may run ahead of their share of the events by that of this many.
_CREDIT = 20


def label(curve: str, time: float) -> str:
    """Such as R(100), which no measure can be called."""
    return f"{LETTERS[curve]}({time:.15g})"


def _sets(model: Model, curve: str) -> tuple[Collection[int], Collection[int]]:
    """The states that count for a curve, and those from which on it cannot change."""

    def having(*statuses: str) -> set[int]:
        return {i for i, state in model.states.items() if state.status in statuses}

    if curve == "availability":
        share = share_of_time(model.measures["availability"])
        return share.states if share else having("up", "degraded"), ()
    life = passage_time(model.measures["mtsf"])
    failed = life.absorbing if life else having("failed")
    at_risk = reaching(failed, {i: [move.target for move in row] for i, row in model.rows.items()})
    return model.states.keys() - failed, model.states.keys() - (at_risk - failed)


def _share(hits: int, paths: int, unknown: int) -> Estimate:
    """The exact binomial interval, wide enough for either outcome of the `unknown` paths."""
    tail, inverse, misses = (1 - CONFIDENCE) / 2, scipy.special.betaincinv, paths - hits
    low = inverse(hits, misses + unknown + 1, tail) if hits else 0
    high = 1 - inverse(misses, hits + unknown + 1, tail) if misses else 1
    return Estimate(hits / paths, float(low), float(high), "")


class _Census:
    """Follows paths to the latest of the sorted `times`, until the events are used.

    A time is given up when it would leave too few paths, or when a path ties before it. No path is
    left out for the others, since the long ones are no fair sample.
    """

    def __init__(
        self, paths: SamplePaths, wanted: Collection[int], times: list[float], events: int
    ) -> None:
        self._paths, self._events = paths, events
        self._inside = [move.target in wanted for move in paths.moves]
        # A move that falls on a time, but for rounding, comes before it.
        self._limits = [time * (1 + ROUNDING) for time in times]
        self._changes = [0] * (len(times) + 1)
        self._notes = [""] * len(times)
        self._used = self._finished = self._unfinished = 0

    def _give_up(self, first: int, note: str) -> None:
        self._notes[first : len(self._limits)] = [note] * (len(self._limits) - first)
        del self._limits[first:]

    def _follow(self) -> None:
        limits, inside, used = self._limits, self._inside, self._used
        share = min(1, (self._finished + 1 + _CREDIT) / (FEWEST_PATHS + _CREDIT))
        allowed, elapsed, passed, is_inside = self._events * share, 0.0, 0, False
        spans = []
        try:
            for move, stay in self._paths.path():
                elapsed += stay
                used += 1
                if elapsed > limits[passed]:
                    first, passed = passed, bisect_left(limits, elapsed)
                    spans += [(first, passed)] * is_inside
                    if passed == len(limits):
                        break
                if used > allowed:
                    if self._finished >= FEWEST_PATHS:
                        self._used, self._unfinished = used, 1
                        return
                    self._give_up(
                        passed,
                        f"Too far to judge: {self._events:,} events do not take {FEWEST_PATHS} "
                        "paths to this time. Simulate more events, or take an earlier time.",
                    )
                    break
                is_inside = inside[move]
        except TieError as tie:
            self._give_up(bisect_left(limits, elapsed + tie.stay), str(tie))
        for first, last in spans + [(passed, len(limits))] * is_inside:
            self._changes[first] += 1
            self._changes[last] -= 1
        self._used, self._finished = used, self._finished + 1

    def estimates(self, report: Callable[[float], None]) -> list[Estimate]:
        reported = 0
        while self._limits and (self._used < self._events or self._finished < FEWEST_PATHS):
            self._follow()
            if (percent := math.floor(100 * self._used / self._events)) > reported:
                report(min(1, (reported := percent) / 100))
        return [
            Estimate(None, None, None, note)
            if note
            else _share(n, self._finished, self._unfinished)
            for n, note in zip(np.cumsum(self._changes[:-1]).tolist(), self._notes, strict=True)
        ]


def curve_estimates(
    model: Model,
    times: Iterable[float],
    events: int,
    seed: int,
    report: Callable[[float], None] = lambda _: None,
) -> dict[str, list[Estimate]]:
    """Each curve's estimate at each time. A curve has its own events and random numbers."""
    check_settings(events, seed)
    listed, model = checked_times(times), without_draws(model.without_idle_moves())
    distinct, curves = sorted(set(listed)), {}
    for k, curve in enumerate(LETTERS):

        def tell(share: float, k: int = k) -> None:
            report((k + share) / len(LETTERS))

        wanted, stops = _sets(model, curve)
        try:
            paths = SamplePaths(model, stops, np.random.default_rng([seed, k, 1]))
            found = _Census(paths, wanted, distinct, events).estimates(tell)
        except RegenerateError as error:
            found = [Estimate(None, None, None, refusal_note(error))] * len(distinct)
        tell(1)
        curves[curve] = [found[bisect_left(distinct, time)] for time in listed]
    return curves


def by_label(times: list[float], curves: dict[str, list[Estimate]]) -> dict[str, Estimate]:
    return {
        label(curve, time): estimate
        for curve, found in curves.items()
        for time, estimate in zip(times, found, strict=True)
    }
