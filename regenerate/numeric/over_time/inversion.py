"""The chance of being in a set of states at given times, from its Laplace transform.

Fixed times make the curve rough in three ways, and each is met here:

- Jumps are found exactly, and taken out before the inversion.
- Kinks lie at sums of the laws' end points, where the summation can take them out.
- A fast oscillation can hide beyond the last term, so the first sum takes enough terms to see it,
  unless it is shown to have died out earlier.
"""

from collections.abc import Collection, Mapping
from functools import cache, cached_property

import numpy as np
import scipy

from regenerate.model.moves import Move
from regenerate.numeric.blocks import Means
from regenerate.numeric.chain import BEFORE, Node, Process
from regenerate.numeric.over_time.discontinuities import Jumps, find_jumps
from regenerate.numeric.over_time.fourier import ALIAS, DAMPING, Summation, late_peak, points, taper
from regenerate.numeric.over_time.spectra import harmonic_sums, quantiles, spectrum
from regenerate.numeric.quadrature import Array

GOAL = 3e-7
FEWEST_TERMS = 2**10
PROBE_TERMS = 2**13
MOST_TERMS = 2**17


class Inversion:
    def __init__(self, process: Process, wanted: Collection[int]) -> None:
        self._process, self._wanted = process, wanted
        self._ripple = cache(self._find_ripple)
        entries = sum(len(block.starts) * len(block.states) for block in process.blocks)
        self._most = MOST_TERMS
        while self._most > FEWEST_TERMS and self._most * entries > 2**21:
            self._most //= 2

    def _transforms(
        self, s: Array, means: Means, entries: Mapping[Node, float] | None
    ) -> tuple[Array, Array]:
        """The transforms of the curve, and of 1 less the curve."""
        return self._process.transforms(s, means, self._wanted, float, entries)

    def _jumps(self, end: float) -> Jumps:
        def change(move: Move) -> int:
            return (move.target in self._wanted) - (move.source in self._wanted)

        return find_jumps(self._process, change, end)

    def _series(
        self, span: float, count: int, entries: Mapping[Node, float] | None = None
    ) -> tuple[Array, float]:
        """The terms for `wanted` and for the rest, and the error that their quadrature may make."""
        process = self._process
        s = points(count) / span
        sums = harmonic_sums(DAMPING / span, 2 * span, count)
        panel = 14 / abs(s[-1])  # Too long only for the last terms, which the filter removes.
        spectra = {block: spectrum(block, s, 2 * span, panel, sums) for block in process.blocks}
        width = max(64, 2**22 // sum(map(len, process.jumps.values())))
        parts = []
        for k in range(0, count, width):
            means = {block: found[..., k : k + width] for block, (found, _) in spectra.items()}
            parts.append(self._transforms(s[k : k + width], means, entries))
        misses = (miss / (s * span) * taper(count, count) for _, miss in spectra.values())
        return np.concatenate(parts, axis=1) / span, sum(map(late_peak, misses))

    @cached_property
    def _cycle(self) -> float:
        """A lower bound on the time round any cycle of nodes with a fixed or a narrow law."""
        process, shortest = self._process, np.inf
        index = {node: k for k, node in enumerate(process.jumps)}
        lengths: dict[tuple[int, int], float] = {}
        narrow: dict[int, dict[int, float]] = {}
        for node, jumps in process.jumps.items():
            laws = process.periods[node][0].mixture[0][1] if node in process.periods else []
            spreads = [(0.0, 0.0), *(quantiles(law, [-1, 1]) for law in laws)]
            for jump in jumps:
                if jump.target in index:
                    (early, late), edge = spreads[jump.kind], (index[node], index[jump.target])
                    lengths[edge] = max(1e-300, min(early, lengths.get(edge, early)))
                    if late < 2 * early:
                        narrow.setdefault(edge[1], {})[edge[0]] = early
        if not narrow:
            return shortest
        ends = tuple(np.array(list(lengths), dtype=np.int32).T)
        graph = scipy.sparse.csr_array((list(lengths.values()), ends), (len(index),) * 2)
        for target, sources in narrow.items():
            back = scipy.sparse.csgraph.dijkstra(graph, indices=target)
            shortest = min(shortest, *(back[source] + early for source, early in sources.items()))
        return shortest

    def _find_ripple(self, span: float, count: int) -> float:
        """The oscillation that `count` terms show and the fewest miss, from a mixed start."""
        nodes = [node for node in self._process.jumps if node != BEFORE]
        shares = np.linspace(1, 2, len(nodes))
        series, _ = self._series(span, count, dict(zip(nodes, shares / shares.sum(), strict=True)))
        return late_peak(series[0] * (taper(count, count) - taper(count, FEWEST_TERMS // 2)))

    def _first_count(self, span: float) -> tuple[int, float]:
        """Enough terms to see any oscillation, or else the most that an unseen one may add."""
        # Terms go in proportion to the span. PROBE_TERMS see all that is left at `seen`.
        seen, unseen = self._cycle * PROBE_TERMS / 16, 0.0
        while PROBE_TERMS * span / seen > min(self._most, 4 * PROBE_TERMS):
            if self._ripple(seen, PROBE_TERMS) > GOAL / 3:
                if PROBE_TERMS * span / seen <= self._most:
                    break
                unseen += self._ripple(seen * max(1, self._most // PROBE_TERMS), self._most)
                if unseen > GOAL:
                    return self._most, unseen
            seen *= 2 * PROBE_TERMS / FEWEST_TERMS
        # A ring of n exponential stages rings for about n turns, and one of wide laws for 8 n.
        ring = 4 * len(self._process.jumps) + 28 * len(self._process.periods)
        count = max(FEWEST_TERMS, PROBE_TERMS * span / seen, ring)
        return int(2 ** np.ceil(np.log2(count))), unseen

    def _corners(self, end: float) -> Array:
        """The sums of the laws' end points up to `end`, as far as there is room for them."""
        laws = (law for block in self._process.blocks for law in block.mixture[0][1])
        ends = {x for law in laws for x in quantiles(law, [-np.inf, np.inf]) if 0 < x < end}
        sums = np.zeros(1)
        for step in sorted(ends, reverse=True):
            multiples = step * np.arange(min(end // step + 1, max(1, 2**20 // len(sums))))
            sums = np.unique(sums[:, None] + multiples)
            sums = sums[sums <= end]
        return sums

    def _group(self, times: Array, jumps: Jumps) -> tuple[Array, Array]:
        """The values and errors at times of one order of magnitude, which share a series."""
        span = times.max()
        kept = [(float(t), size) for t, size in jumps.sizes.items() if 0 < t < 1.5 * span]
        when, sizes = np.array([(span, 0), *kept]).T
        # A time typed as a sum of delays counts as after the jump, however it was rounded.
        steps = np.array([sizes[when <= time * (1 + 1e-14)].sum() for time in times])
        steps += ALIAS * sizes.sum()
        values, errors = np.zeros(len(times)), np.full(len(times), np.inf)
        count, unseen = self._first_count(span)
        rough = when, self._corners(1.1 * span)
        while True:
            series, rounding = self._series(span, count)
            sums = harmonic_sums(DAMPING / span, 2 * span, count)(when, sizes[:, None])[:, 0]
            stairs = sums / points(count)
            summation = Summation(count)
            for k in np.flatnonzero(errors > GOAL):
                kinks = {options[np.abs(options - times[k]).argmin()] / span for options in rough}
                at = times[k] / span, kinks, GOAL
                inside, errors[k] = summation.best(series[0] - stairs, *at)
                values[k] = inside + steps[k]
                if values[k] > 0.5:  # The smaller of the two chances has the smaller alias.
                    outside, errors[k] = summation.best(series[1] + stairs, *at)
                    values[k] = 1 - outside + steps[k]
            if count >= self._most or errors.max() <= GOAL:
                break
            count = min(self._most, count * (4 if errors.max() > 16 * GOAL else 2))
        errors += ALIAS + rounding + unseen + jumps.missing * (1.5 * span > jumps.complete_to)
        return values, errors

    def at(self, times: Array) -> tuple[Array, Array]:
        """The values, taken after any jump, and their estimated errors."""
        jumps = self._jumps(1.5 * times.max())
        values = np.full(len(times), next(iter(jumps.sizes.values())))
        errors = np.full(len(times), jumps.missing * (jumps.complete_to == 0), dtype=float)
        left = times > 0
        while left.any():
            group = left & (times > times[left].max() / 3)
            values[group], errors[group] = self._group(times[group], jumps)
            left &= ~group
        return values, errors
