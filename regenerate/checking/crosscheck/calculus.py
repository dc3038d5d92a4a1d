"""Integrals, derivatives and limits of plain functions, from their values alone.

Time is cut into panels that double in length, since a sum of decaying exponentials is as smooth
on one such panel as on the next.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev, legendre

from regenerate.numeric.quadrature import Array

BITS = 10
# Chebyshev's points on (0, 1), rounded so that a matrix exponential reaches them by squaring.
TICKS = np.round((chebyshev.chebpts1(20) + 1) * 2 ** (BITS - 1)).astype(int)
MOST_BLOCKS = 24
MOST_WINDOWS = 10
NOISE = 1e-12

_POINTS = TICKS / 2**BITS
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _POINTS - 1, len(TICKS) - 1))
_NODES, _WEIGHTS = legendre.leggauss(20)
_WINDOW = chebyshev.chebpts1(12)
_WINDOW_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_WINDOW, len(_WINDOW) - 1))
_PANELS_IN_A_BLOCK = 8

Function = Callable[[Array], Array]


class DivergentError(ArithmeticError):
    """An integral or a limit does not settle."""


def panel(first: float, k: Array) -> tuple[Array, Array]:
    """The start and the length of the k-th of [0, first], [first, 2 first] and so on."""
    length = first * 2.0 ** np.maximum(k - 1, 0)
    return length * (k > 0), length


class Curve:
    """A function of time as a Chebyshev series on each panel, found when it is first needed."""

    def __init__(self, first: float, series: Callable[[int], Array]) -> None:
        self.first, self._series = first, series
        self._known: list[Array] = []

    @classmethod
    def through(cls, first: float, values: Callable[[int], Array]) -> "Curve":
        """The curve that interpolates `values(k)` at the Chebyshev points of each panel k."""
        return cls(first, lambda k: _TO_SERIES @ values(k))

    @classmethod
    def of(cls, first: float, f: Function) -> "Curve":
        def values(k: int) -> Array:
            start, length = panel(first, k)
            return np.broadcast_to(f(start + length * _POINTS), len(_POINTS))

        return cls.through(first, values)

    def series(self, k: int) -> Array:
        while len(self._known) <= k:
            self._known.append(self._series(len(self._known)))
        return self._known[k]

    def __call__(self, t: Array) -> Array:
        t = np.asarray(t, dtype=float)
        if not np.all((t >= 0) & (t < 1e200)):
            raise DivergentError
        k = np.maximum(np.frexp(t / self.first)[1], 0) * (t > 0)
        self.series(int(k.max()))
        start, length = panel(self.first, k)
        series = np.moveaxis(np.array(self._known)[k], -1, 0)
        return chebyshev.chebval(2 * (t - start) / length - 1, series, tensor=False)

    def slope(self) -> "Curve":
        def series(k: int) -> Array:
            own = self.series(k)
            # What is constant to the last digit has no slope, however long the panel.
            own = own * (np.abs(own[1:]).max() > 1e-14 * abs(own[0]))
            return chebyshev.chebder(own, scl=2 / panel(self.first, k)[1])

        return Curve(self.first, series)

    def integral(self) -> "Curve":
        def series(k: int) -> Array:
            before, length = found.series(k - 1).sum() if k else 0, panel(self.first, k)[1]
            return chebyshev.chebint(self.series(k), k=before, lbnd=-1, scl=length / 2)

        found = Curve(self.first, series)
        return found


def _rule(first: float, panels: Array) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights, with a row for each panel."""
    start, length = panel(first, panels[:, None])
    return start + length * (_NODES + 1) / 2, length * _WEIGHTS / 2


def convolution(first: float, f: Function, g: Function) -> Curve:
    """The convolution of f and g, by quadrature on panels graded towards both ends of [0, t]."""

    def values(t: Array) -> Array:
        halvings = max(int(np.log2(t.max() / first)), 0)
        nodes, weights = (x.ravel() for x in _rule(0.5**halvings / 2, np.arange(halvings + 1)))
        early, late = np.outer(t, nodes), np.outer(t, 1 - nodes)
        return t * ((f(early) * g(late) + g(early) * f(late)) @ weights)

    return Curve.of(first, values)


@lru_cache(maxsize=256)
def _block(first: float, depth: int, n: int) -> tuple[Array, Array]:
    """The quadrature rule for block n of panels. Block 0 adds `depth` panels below `first`."""
    panels = np.arange(
        depth + n * _PANELS_IN_A_BLOCK if n else 0, depth + (n + 1) * _PANELS_IN_A_BLOCK
    )
    return _rule(first / 2**depth, panels)


def integral(first: float, depth: int, f: Function) -> float:
    """The integral over [0, ∞), until panels add nothing or only growing rounding errors."""
    total = size = height = 0.0
    least, best = np.inf, 0.0
    for n in range(MOST_BLOCKS):
        nodes, weights = _block(first, depth, n)
        values = np.broadcast_to(f(nodes), nodes.shape)
        parts, sizes = (weights * values).sum(axis=1), (weights * np.abs(values)).sum(axis=1)
        height = max(height, np.abs(values).max())
        for k, (part, own) in enumerate(zip(parts.tolist(), sizes.tolist(), strict=True)):
            if not np.isfinite(own):
                raise DivergentError
            total, size = total + part, size + own
            share = own / size if size and (n or k >= depth) else np.inf
            if share < 1e-14 or (least < 1e-7 and share > least):
                return total if share < least else best
            least, best = min((least, best), (share, total))
    if height < NOISE:
        return 0.0
    raise DivergentError


def from_the_right(f: Callable[[float], Array], x: float, width: float, order: int = 0) -> Array:
    """The limit at x of f or of a derivative, from a polynomial through values just above x.

    The window narrows until the polynomial's last coefficients are as small as they get.
    """
    least = np.inf
    best: Array = 0.0
    for _ in range(MOST_WINDOWS):
        values = np.array(np.broadcast_arrays(*(f(x + width * (u + 1) / 2) for u in _WINDOW)))
        series = np.tensordot(_WINDOW_TO_SERIES, values, 1)
        size = np.abs(series).max()
        tail = float(np.abs(series[-2:]).max() / size) if size else 0.0
        if least < 1e-4 and not tail < least / 4:
            break
        if tail < least or size < NOISE:
            least = tail if size >= NOISE or tail < 1e-4 else 0.0
            best = chebyshev.chebval(-1, chebyshev.chebder(series, order, scl=2 / width))
        if least < 1e-13:
            break
        width /= 4
    if not least < 1e-4:
        raise DivergentError
    return best
