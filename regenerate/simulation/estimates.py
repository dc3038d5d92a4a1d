"""Estimates of the measures from independent simulated runs, with jackknife intervals."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np
import scipy
from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.graphs import reaching
from regenerate.model.differences import without_weights
from regenerate.model.measures import Reward
from regenerate.model.structure import Model
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import PRECISE, Value, formula_value, json_number
from regenerate.simulation.ages import Ages, lasting_memory
from regenerate.simulation.draws import without_draws
from regenerate.simulation.sample_paths import SamplePaths

EVENTS = 1_000_000
FEWEST_EVENTS = 10_000
RUNS = 100
CONFIDENCE = 0.99
# With fewer independent sightings than this, a normal interval cannot be trusted.
FEWEST_SIGHTINGS = 30

# Row 0 takes all the runs, and each other row leaves one out.
_SAMPLES = np.vstack([np.ones(RUNS), 1 - np.eye(RUNS)])


@dataclass(frozen=True)
class Estimate:
    """A simulated value and its 99% confidence interval. `note` says why either is None."""

    mean: float | None
    low: float | None
    high: float | None
    note: str

    def covers(self, value: float | None) -> bool | None:
        """Whether the interval holds `value`, to nine digits; None if that cannot be judged."""
        if value is None or self.low is None or self.high is None:
            return None
        return self.low <= value <= self.high or math.isclose(value, self.low, rel_tol=1e-9)

    def to_json(self, value: float | None = None) -> dict[str, Any]:
        """The estimate, beside the exact `value` that it is to confirm."""
        numbers = {"value": value, "estimate": self.mean, "low": self.low, "high": self.high}
        judged = {"agrees": self.covers(value), "note": self.note}
        return {key: json_number(number) for key, number in numbers.items()} | judged


@dataclass(frozen=True)
class _Tally:
    samples: Array | None
    """The estimate from each row of _SAMPLES."""
    note: str = ""

    def estimate(self) -> Estimate:
        if self.samples is None:
            return Estimate(None, None, None, self.note)
        mean, spread = float(self.samples[0]), 0.0
        if self.note:
            return Estimate(mean, None, None, self.note)
        if math.isfinite(mean):
            quantile = scipy.special.stdtrit(RUNS - 1, (1 + CONFIDENCE) / 2)
            spread = float(quantile * np.std(self.samples[1:]) * math.sqrt(RUNS - 1))
        return Estimate(mean, mean - spread, mean + spread, "")


def _too_rare(what: str) -> str:
    return f"Too rare to judge: {what}. Simulate more events, or raise the failure rates."


def refusal_note(error: RegenerateError) -> str:
    return str(error) if str(error).endswith(".") else f"No value: {error}."


def _hedged(note: str, paths: SamplePaths) -> str:
    if paths.is_graph_exact or not note.startswith("Too rare"):
        return note
    return f"{note} The bounds of the laws may also rule out a move of the table."


def _earning(model: Model, reward: Reward) -> frozenset[int]:
    """The states from which a total can still grow."""
    rows = {i: row for i, row in model.rows.items() if i not in reward.absorbing}
    direct = (i for i in rows if reward.rate(i) or any(map(reward.impulse, rows[i])))
    return frozenset(reaching(direct, {i: [m.target for m in rows[i]] for i in rows}))


class _Passages:
    """Each run repeats the passage through `earning` until its events are used."""

    def __init__(
        self, paths: SamplePaths, earning: frozenset[int], events: int, tick: Callable[[], None]
    ) -> None:
        self._moves = paths.moves
        self._times, self._counts = np.zeros((2, RUNS, len(paths.moves)))
        self._ends = np.array([move.target not in earning for move in paths.moves])
        hopeful = reaching(paths.graph.keys() - earning, paths.graph)
        self._can_escape, self._is_finished = not hopeful.issuperset(paths.graph), True
        escapes, used = [move.target not in hopeful for move in paths.moves], 0
        self._has_escaped = False
        self._doubtful = set() if paths.is_graph_exact else paths.graph.keys() - hopeful
        for run in range(RUNS):
            times, counts = [0.0] * len(escapes), [0] * len(escapes)
            while used < events * (run + 1) // RUNS:
                for move, stay in islice(paths.path(), events + events // 5 - used):
                    times[move] += stay
                    counts[move] += 1
                    used += 1
                    if escapes[move]:
                        self._has_escaped = True
                        return
                self._is_finished = bool(self._ends[move])
            self._times[run], self._counts[run] = times, counts
            tick()

    def tally(self, reward: Reward) -> _Tally:
        if self._has_escaped and not self._doubtful <= reward.states:
            return _Tally(None, "No estimate: the total may never end, but may stop growing.")
        if self._has_escaped:
            return _Tally(np.full(RUNS + 1, math.inf))
        if self._can_escape:
            return _Tally(None, _too_rare("the system can escape failure for good, but never did"))
        timed = np.array([move.source in reward.states for move in self._moves])
        counted = np.array([reward.impulse(move) != 0 for move in self._moves])
        gains, ends = self._times @ timed + self._counts @ counted, self._counts @ self._ends
        if not self._is_finished or np.count_nonzero(ends) < FEWEST_SIGHTINGS:
            samples = np.full(RUNS + 1, gains.sum() / ends.sum()) if ends.any() else None
            return _Tally(samples, _too_rare(f"the time ended {ends.sum():.0f} times"))
        samples = _SAMPLES @ gains / (_SAMPLES @ ends)
        is_sure = not timed.any() and (not counted.any() or np.array_equal(counted, self._ends))
        # A count that is nearly always the same would get an interval of no width.
        usual = 0 if timed.any() else np.rint(samples[0]) * ends
        if not is_sure and (seen := np.count_nonzero(gains != usual)) < FEWEST_SIGHTINGS:
            return _Tally(samples, _too_rare(f"its total varied in only {seen}% of the runs"))
        return _Tally(samples)


class _LongRun:
    """Each run settles in a closed class of states, warms up, and is then watched."""

    def __init__(
        self, paths: SamplePaths, events: int, random: np.random.Generator, tick: Callable[[], None]
    ) -> None:
        self._moves = paths.moves
        self._classes = paths.closed_classes
        home = {state: k for k, part in enumerate(self._classes) for state in part}
        self._homes = np.zeros(RUNS, dtype=int)
        self._times, self._counts = np.zeros((2, RUNS, len(paths.moves)))
        spare, ages = events, []
        for run in range(RUNS):
            path = paths.path()
            state = paths.moves[next(path)[0]].target
            while state not in home:
                state = paths.moves[next(path)[0]].target
                if not (spare := spare - 1):
                    raise RegenerateError(_too_rare("the system did not settle for the long run"))
            self._homes[run] = home[state]
            # Random lengths, or a periodic system would always be cut at one phase.
            first, length = (events / RUNS * random.uniform([0.1, 0.6], [0.3, 1])).astype(int)
            if watched := list(islice(path, first, first + length)):
                moves, stays = zip(*watched, strict=True)
                self._times[run] = np.bincount(moves, stays, len(paths.moves))
                self._counts[run] = np.bincount(moves, minlength=len(paths.moves))
            ages.append(paths.ages)
            tick()
        self._doubts = [
            self._doubt(
                paths, k, [a for a, h in zip(ages, self._homes, strict=True) if a and h == k]
            )
            for k in range(len(self._classes))
        ]

    def _doubt(self, paths: SamplePaths, k: int, ages: list[Ages]) -> str:
        """Why the runs in a class may not all show one steady state, if they may not."""
        if reason := lasting_memory(ages, [paths.clocks[i] for i in self._classes[k]]):
            return f"Too slow to forget its start: {reason}. More events may help."
        if not paths.is_graph_exact and not self._counts[self._homes == k].all(axis=0).any():
            return "Not judged: no move came in every run, so there may be several steady states."
        return ""

    def _of_class(self, measure: Reward, k: int) -> tuple[Array | float, int]:
        """The samples, or a float if it is sure, and in how many runs its events were seen."""
        states, runs = self._classes[k], self._homes == k
        if measure.is_share:
            if len({state in measure.states for state in states}) == 1:
                return float(states <= measure.states), RUNS
            inside = np.array([[m.source, m.target] for m in self._moves])
            inside = np.isin(inside, list(measure.states))
            gains, seen = self._times @ inside[:, 0], self._counts @ (inside[:, 0] != inside[:, 1])
        else:
            counted = [move.source in states and measure.impulse(move) != 0 for move in self._moves]
            if not any(counted):
                return 0.0, RUNS
            gains = seen = self._counts @ counted
        totals = _SAMPLES @ (self._times.sum(axis=1) * runs)
        if not totals[0] or not np.isfinite(totals[0]):
            raise RegenerateError("No finite time passed in the long run.")
        samples = _SAMPLES @ (gains * runs) / np.where(totals, totals, 1)
        return samples, int(np.count_nonzero(seen * runs) * RUNS / runs.sum())

    def tally(self, measure: Reward) -> _Tally:
        samples, note = np.zeros(RUNS + 1), ""
        for k in range(len(self._classes)):
            runs = self._homes == k
            if runs.sum() < 10:
                note = _too_rare(
                    f"only {runs.sum()} of {RUNS} runs had one of the long-run outcomes"
                )
            if runs.any():
                own, sightings = self._of_class(measure, k)
                samples += own * (_SAMPLES @ runs) / _SAMPLES.sum(axis=1)
                if sightings < FEWEST_SIGHTINGS:
                    note = _too_rare(f"its events were seen in only {sightings}% of the runs")
                elif not isinstance(own, float):
                    note = note or self._doubts[k]
        return _Tally(samples, note)


def _doubted(model: Model, measure: Reward, tally: _Tally, paths: SamplePaths) -> _Tally:
    """The tally, with a note if a long stay was sampled so seldom that the interval may miss."""
    found = tally.estimate()
    if found.mean is None or found.high is None or not math.isfinite(found.mean):
        return tally
    lasting = set().union(*paths.closed_classes)
    for state, share in paths.blind_spots().items():
        inside = measure.is_share and state in measure.states
        shift = min(1, share) * (1 - found.mean if inside else found.mean)
        if (
            state in (lasting if measure.until is None else measure.states)
        ) and shift > found.high - found.mean + 1e-9 * found.mean:
            name = model.state_names([state])
            return _Tally(
                tally.samples, _too_rare(f"{name} was entered too seldom for its long stay")
            )
    return tally


def _formula(model: Model, formula: str, earlier: dict[str, _Tally]) -> _Tally:
    used = {name: t for name, t in earlier.items() if model.formulas[formula].has(Symbol(name))}
    columns = {name: tally.samples for name, tally in used.items() if tally.samples is not None}
    note = next((tally.note for tally in used.values() if tally.note), "")
    if len(columns) < len(used):
        return _Tally(None, note)
    samples = []
    for k in range(RUNS + 1):
        values = {name: Value(PRECISE.mpf(column[k])) for name, column in columns.items()}
        number, missing = formula_value(model, formula, values).rounded()
        if number is None:
            return _Tally(None, note or f"No value: {missing}.")
        samples.append(number)
    return _Tally(np.array(samples), note)


def _tallies(
    model: Model, events: int, seed: int, report: Callable[[float], None]
) -> Iterator[tuple[str, _Tally]]:
    """The rewards' samples. The long run and each passage have their own random numbers."""
    groups: dict[frozenset[int] | None, list[Reward]] = {}
    for reward in model.rewards.values():
        earning = None if reward.until is None else _earning(model, reward)
        groups.setdefault(earning, []).append(reward)
    for k, (earning, measures) in enumerate(groups.items()):
        random, shares = np.random.default_rng([seed, k]), iter(range(k * RUNS + 1, 2**31))

        def tick(shares: Iterator[int] = shares) -> None:
            report(next(shares) / RUNS / len(groups))

        paths = None
        try:
            paths = SamplePaths(
                model, () if earning is None else model.states.keys() - earning, random
            )
            runs = (
                _LongRun(paths, events, random, tick)
                if earning is None
                else _Passages(paths, earning, events, tick)
            )
            tallies = [_doubted(model, reward, runs.tally(reward), paths) for reward in measures]
        except RegenerateError as error:
            tallies = [_Tally(None, refusal_note(error))] * len(measures)
        if paths:
            tallies = [_Tally(tally.samples, _hedged(tally.note, paths)) for tally in tallies]
        report((k + 1) / len(groups))
        yield from zip((measure.name for measure in measures), tallies, strict=True)


def check_settings(events: int, seed: int) -> None:
    if not isinstance(events, Integral) or not FEWEST_EVENTS <= events <= 10**9:
        raise RegenerateError(f"events must be a whole number from {FEWEST_EVENTS} to 1e9")
    if not isinstance(seed, Integral) or seed < 0:
        raise RegenerateError("the seed must be a whole number, and not negative")


def estimates(
    model: Model, events: int, seed: int, report: Callable[[float], None] = lambda _: None
) -> dict[str, Estimate]:
    """Each measure's estimate. `report` is told the share of the work that is done."""
    check_settings(events, seed)
    names, model = model.measures, without_draws(without_weights(model).without_idle_moves())
    tallies = dict(_tallies(model, events, seed, report))
    for name in model.formulas:
        tallies[name] = _formula(model, name, tallies)
    return {name: tallies[name].estimate() for name in names}
