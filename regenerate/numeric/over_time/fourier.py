"""A function of time from its Laplace transform at s = (DAMPING + i pi k)/span, k = 0, 1, ...

The Bromwich integral is summed as a Fourier series under a smooth filter. That blurs the function
over a width that halves when the terms are doubled, and makes no error where it is smooth. Time is
a share of the span throughout, and a series is the transform over the span.
"""

from collections.abc import Iterable
from math import factorial

import numpy as np
import scipy

from regenerate.numeric.quadrature import Array

# The series adds ALIAS times the function's values 2, 4, ... spans later.
DAMPING = 10.5
ALIAS = 1 / np.expm1(2 * DAMPING)

_SHORTER = np.array([0.9, 0.8, 0.7, 0.6])
_ORDERS = (2, 3, 4)


def points(count: int) -> Array:
    return DAMPING + 1j * np.pi * np.arange(count)


def taper(count: int, terms: float) -> Array:
    """The weights of `count` terms, falling smoothly from 1 to 0 over the first `terms`."""
    weights = scipy.special.erfc(11 * (np.arange(count) / terms - 0.5)) / 2
    weights[0] /= 2
    return weights


def late_peak(series: Array) -> float:
    """The largest size that a filtered series has in the second half of the span."""
    count = len(series)
    curve = scipy.fft.ifft(series, 2 * count, norm="forward").real[:count]
    return float(np.abs(curve * np.exp(DAMPING * np.arange(count) / count))[count // 2 :].max())


class Summation:
    def __init__(self, count: int) -> None:
        self._s = points(count)
        self._tapers = np.array([taper(count, share * count) for share in (1, *_SHORTER)])

    def plain(self, series: Array, time: float) -> tuple[float, float]:
        """The value, and the error that shorter sums imply if it falls as 1/terms, with a margin.

        The real parts can agree on the middle of a step that none resolves. The moduli cannot.
        """
        terms = series * np.exp(self._s * time)
        value, *others = self._tapers @ terms.real + 1j * (self._tapers @ terms.imag)
        return value.real, 4 * (np.abs(others - value) * _SHORTER / (1 - _SHORTER)).max()

    def _without_kink(self, series: Array, time: float, kink: float) -> tuple[float, float]:
        """Jumps in three derivatives at `kink` are fitted to the late terms, and inverted exactly.

        Whatever is taken out is put back, so the sum is of the same function whatever the fit.
        """
        count = len(series)
        decay, scale = max(50, count / 100), np.pi * count
        shapes = np.array([(scale / (self._s + decay)) ** n for n in _ORDERS]).T
        shapes *= np.exp(-self._s * kink)[:, None]
        # It vanishes at both ends, or the far larger jump at time 0 would leak into the fit.
        window = np.exp(-(((np.arange(count) / count - 0.55) / 0.1) ** 2))[:, None]
        table = np.column_stack([shapes, series]) * window
        table = np.vstack([table.real, table.imag])
        sizes = np.linalg.lstsq(table[:, :-1], table[:, -1], rcond=None)[0]
        value, error = self.plain(series - shapes @ sizes, time)
        since = max(0, time - kink)
        parts = [scale**n * since ** (n - 1) / factorial(n - 1) for n in _ORDERS]
        # The fit can also absorb part of a cusp, which it does not invert; hence a wider margin.
        return value + sizes @ parts * np.exp(-decay * since), 4 * error

    def best(
        self, series: Array, time: float, kinks: Iterable[float], goal: float
    ) -> tuple[float, float]:
        """The value and its error. A kink near `time` may be at any of `kinks`."""
        found = [self.plain(series, time)]
        if found[0][1] > goal:
            near = (kink for kink in kinks if abs(kink - time) < 100 / len(series))
            found += [self._without_kink(series, time, kink) for kink in near]
        return min(found, key=lambda pair: pair[1])
