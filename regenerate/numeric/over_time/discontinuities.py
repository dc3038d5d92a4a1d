"""The times at which a curve jumps: after fixed delays that follow one another from the start."""

import heapq
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from math import fsum
from typing import NamedTuple

import numpy as np

from regenerate.model.moves import Move
from regenerate.numeric.chain import BEFORE, Node, Process
from regenerate.numeric.over_time.spectra import presence, quantiles, survival
from regenerate.numeric.quadrature import Flow

MOST_EVENTS = 200_000
LEAST_MASS = 1e-14


class Jumps(NamedTuple):
    sizes: dict[Fraction, float]
    """The size at each time. The jump at 0 is from nothing, so it is the value there."""
    complete_to: float
    missing: float
    """The most that any later jump can be."""


def _fixed_exits(process: Process, node: Node) -> Iterator[tuple[Fraction, Move, Node, float]]:
    """The delay, the move, the node entered and the chance, where a fixed time ends."""
    if node not in process.periods:
        return
    block, start = process.periods[node]
    flow = Flow(block.links[None], block.exit_rates[None], [block.starts[start]])
    for share, laws in block.mixture:
        for k, law in enumerate(laws):
            ends = quantiles(law, [-np.inf, np.inf])
            if ends[0] == ends[1]:
                chances = presence(flow, ends[:1])[0, 0] * survival(
                    laws[:k] + laws[k + 1 :], ends[:1]
                )
                for jump in process.jumps[node]:
                    if jump.kind == k + 1 and jump.target and jump.move:
                        chance = share * float(jump.rate) * chances[jump.substate]
                        yield Fraction(ends[0]), jump.move, jump.target, chance


def find_jumps(process: Process, change: Callable[[Move], float], end: float) -> Jumps:
    """The jumps, up to the time `end`, in the mean of a quantity that each move changes."""
    exits = cache(lambda node: list(_fixed_exits(process, node)))
    zero = Fraction(0)
    masses = {(zero, j.target): float(j.rate) for j in process.jumps[BEFORE] if j.target}
    sizes = {zero: fsum(float(j.rate) * change(j.move) for j in process.jumps[BEFORE] if j.move)}
    queue = sorted(masses)
    for _ in range(MOST_EVENTS):
        if not queue:
            return Jumps(sizes, np.inf, 0.0)
        time, node = heapq.heappop(queue)
        mass = masses.pop((time, node))
        for delay, move, target, chance in exits(node) if mass > LEAST_MASS else ():
            if (later := time + delay) <= end:
                sizes[later] = sizes.get(later, 0) + change(move) * mass * chance
                if (later, target) not in masses:
                    heapq.heappush(queue, (later, target))
                masses[later, target] = masses.get((later, target), 0) + mass * chance
    return Jumps(sizes, float(queue[0][0]) if queue else np.inf, sum(masses.values()))
