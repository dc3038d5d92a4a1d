"""The Laplace transforms of a block's integrals, at many complex points at once."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy

from regenerate.numeric.blocks import Block
from regenerate.numeric.quadrature import LEGENDRE, Array, Flow, LawTuple, law_at, normal_score

MOST_SUBSTATES = 100

_ONLY = np.zeros(1, dtype=int)

Sums = Callable[[Array, Array], Array]
"""From times t and rows of masses, the sums of mass times exp(-s t), one row for each s."""


def quantiles(law: LawTuple, scores: Array) -> Array:
    with np.errstate(all="ignore"):
        return law_at(law, "quantile", _ONLY, np.array([scores], dtype=float))[0]


def survival(laws: list[LawTuple], times: Array) -> Array:
    """The chance that none of these clocks has ended."""
    with np.errstate(all="ignore"):
        return np.prod([law_at(law, "tails", _ONLY, times[None])[1][0] for law in laws], axis=0)


def presence(flow: Flow, times: Array) -> Array:
    """exp(Qt) of a single generator, by time, start and substate."""
    parts = np.array_split(times, 1 + len(times) * max(32, flow.rows[0, 0].size) // 200_000)
    return np.concatenate([flow.at(_ONLY, part[None])[0, 0] for part in parts if len(part)])


def _gauss(edges: Array) -> tuple[Array, Array]:
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (LEGENDRE[0] + 1)).ravel(), (half * LEGENDRE[1]).ravel()


def _edges(laws: list[LawTuple], rate: float, horizon: float, width: float) -> Array:
    """Panels on which the laws, exp(Qt) and exp(-st) are all close to polynomials."""
    marks = np.array([quantiles(law, [-np.inf, *range(-36, 37), np.inf]) for law in laws])
    end = min(horizon, marks[:, -2].min())
    if not end:
        return np.zeros(1)
    start = 1e-14 * min(end, 1 / rate, max(marks[:, 37].min(), 1e-100 * end))
    doubling = start * 2.0 ** np.arange(np.log2(end / start))
    even = np.arange(0, min(end, marks[:, 49].min()), width)  # Up to a score of 12.
    edges = np.unique(np.concatenate([marks.ravel(), doubling, even]))
    return np.concatenate([[0], edges[(edges >= start) & (edges < end)], [end]])


def _rules(laws: list[LawTuple], edges: Array, horizon: float) -> Iterator[tuple[Array, Array]]:
    """The quadrature's nodes and weights for each kind of integral."""
    times, weights = _gauss(edges)
    yield times, weights * survival(laws, times)
    for k, law in enumerate(laws):
        earliest, latest = quantiles(law, [-np.inf, np.inf])
        if earliest == latest:
            times, weights = np.array([min(latest, horizon)]), np.array([1.0 * (latest < horizon)])
        else:
            with np.errstate(all="ignore"):
                scores = np.clip(normal_score(law, _ONLY, edges[None])[0], -36, 36)
            z, weights = _gauss(np.union1d(scores, np.arange(-36, scores[-1])))
            times, weights = quantiles(law, z), weights * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        yield times, weights * survival(laws[:k] + laws[k + 1 :], times)


def spectrum(
    block: Block, s: Array, horizon: float, width: float, sums: Sums
) -> tuple[Array, Array]:
    """The transforms by kind, start, substate and s, of all that happens before the horizon.

    No panel of the quadrature is longer than `width`. With the transforms comes how far they miss
    the identity that a period has ended or is still going on.
    """
    block.require_at_most(MOST_SUBSTATES)
    shape = len(block.clocks) + 1, len(block.starts), len(block.states), len(s)
    found = np.zeros(shape, dtype=complex)
    total = np.zeros((len(block.starts), len(s)), dtype=complex)
    last = np.array([horizon * (1 - 1e-15)])
    fastest = max(1e-100, (block.links.sum(axis=1) + block.exit_rates).max())
    for share, laws in block.mixture:
        rules = list(_rules(laws, _edges(laws, fastest, horizon, width), horizon))
        batch = max(1, 2**23 // len(block.states) // max(len(s), *(len(t) for t, _ in rules)))
        for k in range(0, len(block.starts), batch):
            flow = Flow(block.links[None], block.exit_rates[None], block.starts[k : k + batch])
            for kind, (times, weights) in enumerate(rules):
                if (used := weights > 0).any():
                    masses = share * weights[used, None, None] * presence(flow, times[used])
                    start, substate = np.nonzero(masses.any(axis=0))
                    found[kind, k + start, substate] += sums(
                        times[used], masses[:, start, substate]
                    ).T
            unfinished = share * survival(laws, last) * presence(flow, last)[0].sum(axis=1)
            total[k : k + batch] += np.outer(unfinished, np.exp(-s * horizon))
    total += found[1:].sum(axis=(0, 2)) + (found[0] * (s + block.exit_rates[:, None])).sum(axis=1)
    return found, (total - 1).sum(axis=0)


def harmonic_sums(damping: float, period: float, count: int) -> Sums:
    """`Sums` at s = damping + 2 pi i k / period, for k from 0 up to `count`.

    Each time is a point of an even grid plus an offset. An FFT takes the grid, and a Taylor
    series the offsets.
    """

    def sums(times: Array, masses: Array) -> Array:
        masses = masses * np.exp(-damping * times)[:, None]
        position = times / period * 2 * count
        cell = np.rint(position)
        offset, turn = position - cell, -1j * np.pi * np.arange(count)[:, None] / count
        index = cell.astype(int) % (2 * count), np.arange(len(times))
        total, factor = np.zeros((count, masses.shape[1]), dtype=complex), np.ones_like(turn)
        gather = scipy.sparse.csc_array((np.ones(len(times)), index), (2 * count, len(times)))
        for order in range(1, 22):
            total += factor * scipy.fft.rfft(gather @ masses, axis=0)[:count]
            factor *= turn / order
            gather.data *= offset
            if np.abs(factor[-1, 0]) * np.abs(gather.data).max() < 1e-17:
                break
        return total

    return sums
