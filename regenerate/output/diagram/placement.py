"""Which place of a grid each state takes, by annealing, so that straight arrows seldom cross.

Sets of places and of segments are the bits of integers, so a trial takes microseconds.
"""

import math
import random
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Costs, in points of an arrow's length.
CROSSING, THROUGH_STATE = 190, 380
HOTTEST, COLDEST = 300, 34
# Two arrows from one state are hard to tell apart below this tangent of their angle.
_NARROW = 0.24


def _bits(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _side(a: Any, b: Any, point: Any) -> Any:
    return (b - a).real * (point - a).imag - (b - a).imag * (point - a).real


class Places:
    """Places with whole coordinates, and what the segment between each two would run into."""

    def __init__(self, points: Sequence[complex], clearance: tuple[float, float]) -> None:
        """A segment runs through a state if it comes within the ellipse of `clearance`."""
        self.points = points
        at = np.array(points)
        first, second = np.triu_indices(len(at), 1)
        numbers = np.zeros((len(at), len(at)), int)
        numbers[first, second] = numbers[second, first] = np.arange(len(first))
        self.segment: list[list[int]] = numbers.tolist()
        self._a, self._b = at[first], at[second]
        span = self._b - self._a
        is_slanted = (span.real != 0) & (span.imag != 0)
        self.length: list[int] = (abs(span) + 12.3 * is_slanted).astype(int).tolist()

        scaled = at.real / clearance[0] + 1j * at.imag / clearance[1]
        ratio = (scaled - scaled[first, None]) / (scaled[second] - scaled[first])[:, None]
        gap = abs(ratio.imag) * abs(scaled[second] - scaled[first])[:, None]
        passes = (ratio.real > 1e-6) & (ratio.real < 1 - 1e-6) & (gap < 1.0001)
        self.passed = [_bits(row) for row in passes]
        self.passing = [_bits(column) for column in passes.T]
        self.crossed: list[int | None] = [None] * len(first)

    def find_crossed(self, segment: int) -> int:
        """The segments that cross this one, or leave one of its ends in nearly its direction."""
        a, b, c, d = self._a[segment], self._b[segment], self._a, self._b
        flags = (_side(a, b, c) * _side(a, b, d) < 0) & (_side(c, d, a) * _side(c, d, b) < 0)
        turn = (d - c) * (b - a).conjugate()
        forward = turn.real * (((a == c) | (b == d)) * 1 - ((a == d) | (b == c)))
        flags |= abs(turn.imag) < _NARROW * forward
        flags[segment] = False
        self.crossed[segment] = found = _bits(flags)
        return found


def placed(
    places: Places,
    pairs: Collection[tuple[int, int]],
    fixed: Mapping[int, int],
    leanings: Sequence[Sequence[int]],
    trials: int,
    seed: int,
) -> tuple[int, list[int]]:
    """The least cost found, with each state's place. `leanings[state][place]` adds to the cost."""
    draw = random.Random(seed).random
    segment, length, crossed = places.segment, places.length, places.crossed
    passed, passing = places.passed, places.passing
    neighbours: list[list[int]] = [[] for _ in leanings]
    for i, j in pairs:
        neighbours[i].append(j)
        neighbours[j].append(i)
    loose = [i for i in range(len(leanings)) if i not in fixed]
    free = [p for p in range(len(places.points)) if p not in fixed.values()]
    where, holder = [-1] * len(leanings), [-1] * len(places.points)
    drawn = taken = 0

    def toggle(state: int, place: int) -> int:
        """Put a state down or lift it, with its segments, and give its share of the cost."""
        nonlocal drawn, taken
        taken ^= 1 << place
        cost, crossings, passes, own = leanings[state][place], 0, 0, segment[place]
        for other in neighbours[state]:
            if (end := where[other]) >= 0:
                s = own[end]
                drawn ^= 1 << s
                if (mask := crossed[s]) is None:
                    mask = places.find_crossed(s)
                cost += length[s]
                crossings += (mask & drawn).bit_count()
                passes += (passed[s] & taken).bit_count()
        passes += (passing[place] & drawn).bit_count()
        return cost + CROSSING * crossings + THROUGH_STATE * passes

    total = 0
    for state, place in (*fixed.items(), *zip(loose, free, strict=False)):
        total += toggle(state, place)
        where[state], holder[place] = place, state
    best = total, where.copy()
    for trial in range(trials if loose else 0):
        state, new = loose[int(draw() * len(loose))], free[int(draw() * len(free))]
        old, other, before = where[state], holder[new], (drawn, taken)
        if new == old:
            continue
        change = -toggle(state, old)
        if other >= 0:
            where[state] = -1
            change -= toggle(other, new)
            change += toggle(other, old)
            where[other] = old
        change += toggle(state, new)
        heat = HOTTEST * (COLDEST / HOTTEST) ** (trial / trials)
        if change <= 0 or draw() < math.exp(-change / heat):
            where[state], holder[new], holder[old] = new, state, other
            total += change
            if total < best[0]:
                best = total, where.copy()
        else:
            (drawn, taken), where[state] = before, old
            if other >= 0:
                where[other] = new
    return best
