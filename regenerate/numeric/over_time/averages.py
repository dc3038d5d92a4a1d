"""A reward's mean from time 0 up to t."""

from collections.abc import Mapping

import numpy as np

from regenerate.model.measures import (
    Reward,
)
from regenerate.numeric.blocks import Means
from regenerate.numeric.chain import Node, Process
from regenerate.numeric.over_time.discontinuities import Jumps, find_jumps
from regenerate.numeric.over_time.fourier import ALIAS, DAMPING
from regenerate.numeric.over_time.inversion import Inversion
from regenerate.numeric.quadrature import Array


class _Total(Inversion):
    """The mean total up to t, in a unit that keeps it below 1 up to `span`."""

    def __init__(self, process: Process, reward: Reward, span: float) -> None:
        super().__init__(process, ())
        self._reward, self.unit = reward, 1.0
        # A total C never falls, so s C*(s) >= exp(-s t) C(t). The first term of a series over
        # DAMPING spans is at s = 1/span.
        first = self._series(DAMPING * span, 64)[0][0, 0].real
        self.unit = float(np.e * DAMPING * first)

    def _transforms(
        self, s: Array, means: Means, entries: Mapping[Node, float] | None
    ) -> tuple[Array, Array]:
        visits = self._process.discounted_visits(s, means, float, entries)[0]
        gains = self._process.gains(self._reward, means, float)
        growth = sum((visits[node] * gain for node, gain in gains.items()), 0 * s)
        return growth / s / self.unit, (1 - growth / self.unit) / s

    def _jumps(self, end: float) -> Jumps:
        sizes, complete_to, missing = find_jumps(
            self._process, lambda move: float(self._reward.impulse(move)), end
        )
        scaled = {time: size / self.unit for time, size in sizes.items()}
        return Jumps(scaled, complete_to, missing / self.unit)


def averages(process: Process, reward: Reward, times: Array) -> tuple[Array, Array]:
    """The averages and their errors. At time 0 there is no average, and the value is NaN."""
    values, errors = np.full(len(times), np.nan), np.zeros(len(times))
    left = times > 0
    while left.any():
        group = left & (times > times[left].max() / 3)
        total = _Total(process, reward, times[group].max())
        found, error = total.at(times[group]) if total.unit else (0, 0)
        values[group] = np.maximum(found, 0) * total.unit / times[group]
        # Two spans later, where the alias comes from, it is below e^2, and its complement too.
        errors[group] = (error + 8 * ALIAS) * total.unit / times[group]
        left &= ~group
    return values, errors
