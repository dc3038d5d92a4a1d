"""One period in which clocks that started together run on after the first of them has ended.

U(t) is the chance of each place, were the clocks that run there never to end. Among the places
that run one set of clocks, U' = UQ + f, where the inflow f comes from places that run more. On
each panel of a mesh in time, f is replaced by a polynomial and the equation is solved exactly.

Generated modules carry a copy of all that follows the imports, so it uses only NumPy and SciPy.
"""

from typing import Any

import numpy as np
import scipy

from regenerate.numeric.quadrature import (
    FLOOR,
    LONGEST,
    TOLERANCE,
    TOO_EXTREME,
    Array,
    LawTuple,
    law_at,
    normal_score,
)

MOST_ALIKE = 40  # Places that run the same clocks. The cost grows as the cube of their number.
MOST_PANELS = 4000
DEGREES = np.arange(20)
ABSCISSAS = (np.polynomial.legendre.leggauss(len(DEGREES))[0] + 1) / 2
GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(len(DEGREES))[1] / 2
STATIONS = np.append(ABSCISSAS, 1)
SCORE_GRID = 4 * np.sinh(np.linspace(-2.93, 2.93, 321))
STENCIL = 16


def lagrange_basis(x: Array) -> Array:
    """The Lagrange polynomials of Gauss's nodes at x, along a new last axis."""
    same = np.eye(len(DEGREES), dtype=bool)
    factors = (x[..., None, None] - ABSCISSAS) / (ABSCISSAS[:, None] - ABSCISSAS + same)
    return np.where(same, 1, factors).prod(axis=-1)


def taylor_terms(x: Array, count: int) -> Array:
    """x^m / m! for each m below `count`, along a new last axis."""
    return np.cumprod(np.insert(x[..., None] / np.arange(1, count), 0, 1, axis=-1), axis=-1)


# Gauss's rule from the start of a panel to each station: its weights, lags and interpolation.
PART_WEIGHTS = np.outer(STATIONS, GAUSS_WEIGHTS)
PART_LAGS = np.outer(STATIONS, 1 - ABSCISSAS)
PART_BASIS = lagrange_basis(np.outer(STATIONS, ABSCISSAS))
HALF_BASES = lagrange_basis(np.stack([ABSCISSAS, 1 + ABSCISSAS]) / 2).swapaxes(1, 2) / 2
REPEATED_INTEGRALS = np.einsum(
    "iq,iqm,iqj->mji", PART_WEIGHTS, taylor_terms(PART_LAGS, MOST_ALIKE + 18), PART_BASIS
)
# The last two Legendre coefficients of a polynomial, from its values at the nodes.
LAST_COEFFICIENTS = (
    np.polynomial.legendre.legvander(2 * ABSCISSAS - 1, DEGREES[-1])
    * np.outer(GAUSS_WEIGHTS, 2 * DEGREES + 1)
)[:, -2:]


def left_out(values: Array) -> Array:
    """About how far a function is from the polynomial through these values at the nodes."""
    return np.abs(values @ LAST_COEFFICIENTS).sum(axis=-1)


def panel_peaks(values: Array) -> Array:
    """The greatest size on each panel, from the values at its stations and the one before them."""
    peaks = np.abs(values).max(axis=2)
    peaks[:, 1:] = np.maximum(peaks[:, 1:], np.abs(values[:, :-1, -1]))
    return peaks


class TabulatedLaw:
    """A law at one point, with a density that is found from its tails.

    On the support (a, b), the normal score is a smooth function of w = log((t - a) / (b - t)),
    however narrow or singular the law is. It is tabulated, and differentiated in Newton's form.
    """

    def __init__(self, law: LawTuple, point: int) -> None:
        self.law, self.point = law, np.array([point])
        times = law_at(law, "quantile", self.point, np.r_[-np.inf, SCORE_GRID, np.inf][None])[0]
        self.first, self.last, self.times = times[0], times[-1], times[1:-1]
        self.median, self.is_fixed = times[len(times) // 2], self.first == self.last
        if self.is_fixed:
            return
        times = times[
            (times > self.first * (1 + 1e-14) + 1e-290) & (times < self.last * (1 - 1e-14))
        ]
        scores = normal_score(law, self.point, times[None])[0]
        self.w = w = self._stretched(times[np.isfinite(scores)])
        if len(w) < 2 * STENCIL:
            raise FloatingPointError(TOO_EXTREME)
        self.differences = [scores[np.isfinite(scores)]]
        for k in range(1, STENCIL):
            self.differences.append(np.diff(self.differences[-1]) / (w[k:] - w[:-k]))

    def _stretched(self, t: Array) -> Array:
        return np.log((t - self.first) / (self.last - t if self.last < np.inf else self.median))

    def at(self, origin: Array, offset: Array) -> tuple[Array, Array]:
        """The density and the survival at origin + offset, a sum that floats may not hold."""
        t = np.clip(origin + offset, self.first * (1 + 1e-11) + 1e-300, self.last * (1 - 1e-11))
        ended, going = law_at(self.law, "tails", self.point, t)
        score = scipy.special.ndtri(np.minimum(ended, going))
        w = np.clip(self._stretched(t), self.w[0], self.w[-1])
        low = np.clip(np.searchsorted(self.w, w) - STENCIL // 2, 0, len(self.w) - STENCIL)
        value, slope = self.differences[-1][low], 0
        for k in range(STENCIL - 2, -1, -1):
            gap = w - self.w[k:][low]
            value, slope = value * gap + self.differences[k][low], slope * gap + value
        slope *= (1 / (t - self.first) + 1 / (self.last - t)) / np.sqrt(2 * np.pi)
        density = slope * np.exp(-score * score / 2)
        return density, going - density * (origin - t + offset)


class PanelFlow:
    """The solution of U' = UQ + f for an f that is a polynomial on each panel.

    Taylor's series covers a short panel. The response of a longer one comes from that of its
    halves, so a fast rate costs only its logarithm. No equations are solved and no large terms
    cancel, so each entry keeps its relative precision.
    """

    def __init__(self, links: Array, leaks: Array) -> None:
        size = len(leaks)
        step = np.zeros((size + 1, size + 1))  # The last place takes in the leaks.
        step[:size, :size], step[:size, size] = links * (1 - np.eye(size)), leaks
        self.rate = step.sum(axis=1).max()
        powers = [np.eye(size + 1)]
        for _ in range(size + 17 if self.rate else 0):
            powers.append(powers[-1] @ (step - np.diag(step.sum(axis=1))) / self.rate)
        self.powers = np.array(powers)
        self.responses: dict[float, tuple[Array, Array]] = {}

    def _short(self, times: Array) -> Array:
        return np.tensordot(taylor_terms(self.rate * times, len(self.powers)), self.powers, 1)

    def _response(self, width: float) -> tuple[Array, Array]:
        """U at each station, from U at the start and from f at the nodes of that station's rule."""
        known = width
        while known not in self.responses and self.rate * known > 0.5:
            known /= 2
        if known not in self.responses:
            forced = self._short(known * PART_LAGS)[..., :-1, :-1] * PART_WEIGHTS[..., None, None]
            self.responses[known] = self._short(known * STATIONS), forced
        while known < width:
            free, forced = self.responses[known]
            early = forced.reshape(len(free), -1, forced.shape[-1]) @ free[:, :-1, :-1]
            flat = (*PART_LAGS.shape, -1)
            both = HALF_BASES[0] @ early.reshape(flat) + HALF_BASES[1] @ forced.reshape(flat)
            # Rows that sum to 1 keep a slow rate's effect from rounding away.
            free, known = free @ free, 2 * known
            self.responses[known] = free / free.sum(2, keepdims=True), both.reshape(forced.shape)
        free, forced = self.responses[width]
        return free[:, :-1, :-1], forced

    def march(self, widths: Array, inflow: Array, start: float, is_adjoint: bool) -> Array:
        """U by place, panel and station. `inflow` is f at the nodes, times the panel's width."""
        if not self.rate:
            found = inflow @ REPEATED_INTEGRALS[0]
            found[:, 1:] += np.cumsum(found[:, :-1, -1:], axis=1)
            found[0] += start
            return found

        def turned(matrices: Array) -> Array:
            return matrices.swapaxes(-1, -2) if is_adjoint else matrices

        def series(given: Array, kernels: Array) -> Array:
            total = given @ kernels[len(self.powers) - 1]
            for kernel in kernels[len(self.powers) - 2 :: -1]:
                total = (step @ total.reshape(size, -1)).reshape(total.shape) * scale
                total += given @ kernel
            return total

        size, short = len(inflow), self.rate * widths <= 0.5
        step, scale = turned(self.powers[1, :-1, :-1]).T, self.rate * widths[short, None]
        found = np.empty((size, len(widths), len(STATIONS)))
        across = np.empty((len(widths), size, size))
        found[:, short] = series(inflow[:, short], REPEATED_INTEGRALS)
        across[short] = turned(self._short(widths[short])[:, :-1, :-1])
        longer = [(widths == h, *self._response(h)) for h in np.unique(widths[~short])]
        for chosen, free, forced in longer:
            parts = PART_BASIS[:, None] @ inflow[:, chosen].transpose(1, 2, 0)
            parts = parts.reshape(*parts.shape[:2], -1) @ turned(forced).reshape(
                len(free), -1, size
            )
            found[:, chosen], across[chosen] = parts.T, turned(free[-1])
        starts = np.zeros((len(widths), size))
        starts[0, 0] = start
        for k in range(len(widths) - 1):
            starts[k + 1] = starts[k] @ across[k] + found[:, k, -1]
        kernels = taylor_terms(STATIONS, len(self.powers)).T[:, None]
        found[:, short] += series(starts.T[:, short, None], kernels)
        for chosen, free, _ in longer:
            found[:, chosen] += (starts[chosen] @ turned(free)).T
        return found


def first_mesh(low: float, high: float, clocks: list[TabulatedLaw], rate: float) -> Array:
    """Edges as binary fractions of the stretch from `low` to `high`, so that widths recur.

    They are graded towards both ends as far as the fastest rate needs, and towards 0 as far as
    the laws do. No panel is so wide that a narrow law could hide between its nodes.
    """
    if low == high:
        return np.array([0.0, 1.0])
    smooth = [c for c in clocks if not c.is_fixed and c.first <= low < c.last]
    early = [c.times[np.searchsorted(SCORE_GRID, -9)] for c in smooth if c.last == np.inf]
    finest = np.array([min(low or high, 1 / rate, *([] if low else early)), 1 / rate])
    left, right = np.clip(np.log2((high - low) / finest) + 2, 1, [900, 45]).astype(int)
    edges = np.r_[0, 0.5 ** np.arange(left), 1 - 0.5 ** np.arange(right)]
    edges = np.unique(edges)
    for clock in (c for c in smooth if c.last == np.inf):
        marks = (clock.times[:: len(SCORE_GRID) // 20] - low) / (high - low)
        marks = marks[marks > edges[1]]
        for _ in range(50):
            crowded = np.diff(np.searchsorted(marks, edges)) > 1
            if not crowded.any():
                break
            edges = np.union1d(edges, (edges[:-1] + edges[1:])[crowded] / 2)
    return edges


def panel_measures(stretches: Array, meshes: list[Array], clocks: list[TabulatedLaw]) -> Array:
    """The increment and the survival of each kind at each node, per unit of its panel.

    Kind 0 is time. A fixed time is a panel of no width, across which its clock ends evenly.
    """
    low, high = np.repeat(stretches, [len(edges) - 1 for edges in meshes], axis=0).T[..., None]
    begin = np.concatenate([edges[:-1] for edges in meshes])[:, None]
    share = np.concatenate([np.diff(edges) for edges in meshes])[:, None]
    origin = np.where(begin < 0.5, low, high)
    offset = (high - low) * (begin - (begin >= 0.5) + share * ABSCISSAS)
    mass, going = found = np.zeros((2, len(clocks) + 1, *offset.shape))
    mass[0], going[0] = (high - low) * share, 1
    for c, clock in enumerate(clocks, 1):
        going[c] = low < clock.last
        if clock.is_fixed:
            mass[c] = (low == high) & (low == clock.last)
        else:
            inside = ((clock.first <= low) & (low < clock.last))[:, 0]
            density, going[c, inside] = clock.at(origin[inside], offset[inside])
            mass[c, inside] = density * mass[0, inside]
    return found


def possible_means(moves: Array, running: Array, stretches: Array, clocks: list[Any]) -> Array:
    """Which means are above 0, from the moves of each kind and the supports alone."""
    first, last = np.array([(c.first, c.last) for c in clocks]).T
    possible = np.zeros(moves.shape[:2], dtype=bool)
    reached = np.arange(len(running)) == 0
    for low, high in stretches:
        ending = (first <= low) & (low < last) if low < high else (first == low) & (last == low)
        reached &= ~running[:, (last <= low) & ~ending].any(axis=1)
        acting = np.vstack([np.full(len(running), low < high), (running & ending).T])
        steps = ((moves > 0) & acting[..., None]).any(axis=0)
        while (more := reached @ steps & ~reached).any():
            reached |= more
        possible |= acting & reached
    return possible


def overlap_at_point(moves: Array, leaks: Array, running: Array, clocks: list[Any]) -> Array:
    """The bounds by kind and place. `moves` holds the links and then each clock's endings.

    The adjoint equation, marched backwards, gives the effect of the inflow at each time on the
    sum of the relative changes in all means. A panel is halved while that effect, times what its
    polynomials leave out, is above the tolerance.
    """
    horizon = max(c.last if c.last < np.inf else c.times[-1] for c in clocks)
    cuts = {0.0, *(x for c in clocks for x in (c.first, c.last) if x < np.inf)}
    spans = [*zip(sorted(cuts), sorted(cuts)[1:], strict=False)]
    spans += {(c.last, c.last) for c in clocks if c.is_fixed}
    if any(c.last == np.inf for c in clocks):
        spans.append((max(cuts), max(2 * max(cuts), 2.0 ** np.frexp(min(horizon, LONGEST))[1])))
    stretches = np.array(sorted(spans))
    possible = possible_means(moves, running, stretches, clocks)

    runs = [frozenset(int(c) + 1 for c in np.flatnonzero(row)) for row in running]
    sets = sorted(dict.fromkeys(runs), key=len, reverse=True)
    places = {s: np.flatnonzero([s == other for other in runs]) for s in sets}
    flows = {}
    for s, own in places.items():
        dropping = np.delete(moves[0, own], own, axis=1).sum(axis=1)
        flows[s] = PanelFlow(moves[0, own][:, own], leaks[own] + dropping)
    couplings = [
        (s, target, kind, block)
        for s in sets
        for target in sets
        if target < s
        for kind in (0, *(s - target))
        if (block := moves[kind, places[s]][:, places[target]]).any()
    ]
    rate = np.max([flow.rate for flow in flows.values()])
    meshes = [first_mesh(low, high, clocks, rate) for low, high in stretches]

    for _ in range(60):
        mass, going = panel_measures(stretches, meshes, clocks)
        widths = mass[0, :, 0]
        if len(widths) > MOST_PANELS:
            break
        passing = [
            mass[kind] * going[list(s - target - {kind})].prod(axis=0)
            for s, target, kind, _ in couplings
        ]
        means, error = np.zeros(possible.shape), np.zeros(len(widths))
        inflow, effect = np.zeros((2, len(running), *mass[0].shape))
        highest = np.zeros(inflow.shape[:2])
        for s, own in places.items():
            chance = flows[s].march(widths, inflow[own], 1.0 * (own[0] == 0), False)
            chance, highest[own] = chance[..., :-1], panel_peaks(chance)
            for (source, target, _, block), factor in zip(couplings, passing, strict=True):
                if source == s:
                    inflow[places[target]] += np.tensordot(block.T, chance, 1) * factor
            for kind in (0, *s):
                factor = mass[kind] * going[list(s - {kind})].prod(axis=0)
                parts = chance * factor
                means[kind, own] = (parts @ GAUSS_WEIGHTS).sum(axis=1)
                # The scale keeps the adjoint from overflowing.
                worth = 1e-100 * possible[kind, own] / (np.abs(means[kind, own]) + FLOOR)
                error += worth @ left_out(parts)
                effect[own] += worth[:, None, None] * factor
                if horizon > LONGEST:
                    is_far = widths.cumsum() > LONGEST / 8
                    error += worth @ np.abs(parts @ GAUSS_WEIGHTS) * is_far
        for s in sets[:0:-1]:
            own = places[s]
            adjoint = np.abs(flows[s].march(widths[::-1], effect[own, ::-1, ::-1], 0, True))
            error += (panel_peaks(adjoint)[:, ::-1] * left_out(inflow[own])).sum(axis=0)
            # The adjoint needs only its first digits.
            error += 100 * TOLERANCE * (highest[own] * left_out(effect[own])).sum(axis=0)
            for (source, target, _, block), factor in zip(couplings, passing, strict=True):
                if target == s and source != sets[0]:
                    back = np.tensordot(block, adjoint[:, ::-1, -2::-1], 1)
                    effect[places[source]] += back * factor
        # The coefficients understate the error of a density that is unbounded at 0.
        error[np.argmax(widths > 0)] *= 1000
        rough = (widths > 0) & ~(error < 1e-100 * TOLERANCE)
        if not rough.any():
            exits = np.vstack([leaks, 1 - moves[1:].sum(axis=2)])
            if not abs(np.sum(means * exits) - 1) < TOLERANCE:
                break
            lost = possible & (means < FLOOR)
            means = np.where(possible & ~lost, means, 0)
            return np.stack([means, np.where(lost, FLOOR, means)], axis=-1)
        for k, edges in enumerate(meshes):
            split, rough = np.split(rough, [len(edges) - 1])
            graded = edges[1] * 0.5 ** np.arange(24 * (split[0] and stretches[k, 0] == 0))
            meshes[k] = np.unique(np.r_[edges, graded, (edges[:-1] + edges[1:])[split] / 2])
    raise FloatingPointError(TOO_EXTREME)


def overlap_bounds(
    links: Array,
    leaks: Array,
    laws: list[LawTuple],
    running: Array,
    endings: Array,
) -> Array:
    """Indexed by point, kind, start, place and bound, as in `period_bounds`. Place 0 is the start.

    `running[place, clock]` says where each clock runs, and `endings[point, clock, source, target]`
    is the chance that the period goes on in the target when the clock ends in the source.
    """
    running = np.asarray(running, dtype=bool)
    if np.unique(running, axis=0, return_counts=True)[1].max() > MOST_ALIKE:
        raise FloatingPointError(f"more than {MOST_ALIKE} states run the same overlapping clocks")
    found = np.empty((len(leaks), len(laws) + 1, 1, len(running), 2))
    with np.errstate(all="ignore"):
        for point in range(len(leaks)):
            moves = np.concatenate([links[point, None], endings[point]])
            clocks = [TabulatedLaw(law, point) for law in laws]
            found[point, :, 0] = overlap_at_point(moves, leaks[point], running, clocks)
    return found


def overlap_means(
    links: dict[tuple[int, int], Any],
    leaks: list[Any],
    running: list[tuple[int, ...]],
    endings: dict[tuple[int, int, int], Any],
    *laws: LawTuple,
) -> Array:
    """A period indexed by kind and place, with arguments that broadcast as in `period_means`.

    `running` lists the clocks of each place, and `endings` is keyed by clock, source and target.
    Both number the clocks from 1.
    """
    size, kinds = len(leaks), len(laws) + 1
    keyed = {(0, *key): rate for key, rate in links.items()} | endings
    given = np.broadcast_arrays([0], *leaks, *keyed.values(), *(x for g in laws for x in g[1:]))
    table = np.stack([array.ravel() for array in given[1:]]).astype(np.float64)
    runs = np.array([[c in here for c in range(1, kinds)] for here in running])
    bounds = np.empty((kinds, size, table.shape[1], 2))
    for k in range(table.shape[1]):
        columns = iter(table[:, k, None])
        exits = np.stack([next(columns) for _ in leaks], axis=1)
        moves = np.zeros((1, kinds, size, size))
        for kind, source, target in keyed:
            moves[:, kind, source, target] = next(columns)
        clocks = [(law[0], *(next(columns) for _ in law[1:])) for law in laws]
        bounds[:, :, k] = overlap_bounds(moves[:, 0], exits, clocks, runs, moves[:, 1:])[0, :, 0]
    return bounds.reshape(kinds, size, *given[0].shape[:-1], 2)
