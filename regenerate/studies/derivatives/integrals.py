"""The derivatives of a period's integrals along one direction of its rates and laws."""

from itertools import combinations

import numpy as np
from numpy.polynomial import chebyshev

from regenerate.numeric.evaluation import NOISE
from regenerate.numeric.integrals import Integrand, Numbers, floats
from regenerate.numeric.over_time.spectra import quantiles
from regenerate.numeric.quadrature import FLOOR, Array
from regenerate.studies.batches.floats import Rounded

_NODES = chebyshev.chebpts1(14)
_NARROWINGS = 14


class PeriodSlopes:
    """Derivatives by kind, start and substate. The quadrature may raise FloatingPointError."""

    def __init__(self, period: Integrand, number: Numbers) -> None:
        self._period, self._number = period, number
        self._links, self._exits, self._arguments = period.at(number)
        self.bounds = period.bounds(self._links, self._exits, self._arguments)[0]

    def _of_rates(self, tangents: Array) -> Rounded:
        """The exact derivative. With Q' = P - N, copies entered at rates r P hold P's part."""
        links, exit_rates = self._period.generators(tangents)
        size = exit_rates.shape[1]
        change = links[0] - np.diag(links[0].sum(axis=1) + exit_rates[0])
        rate = 1e-40 / np.abs(change).max() / (self.bounds[0].sum(axis=1).max() or 1)
        doubled = np.repeat(np.kron(np.eye(2), self._links[0])[None], 2, axis=0)
        doubled[:, :size, size:] = rate * np.maximum([change, -change], 0)
        found = self._period.bounds(doubled, np.tile(self._exits, (2, 2)), self._arguments[[0, 0]])
        gain, loss = found[..., size:, 0] / rate
        lost = (found[..., size:, 1] - found[..., size:, 0]).sum(axis=0) / rate
        return Rounded(gain - loss, NOISE * (gain + loss) + lost)

    def _longest_step(self, tangent: Numbers) -> float:
        """The longest step that changes no argument by more than its own size."""
        steps, laws = [], self._period.laws_at(self._arguments)
        for k, law in enumerate(self._period.laws):
            # A fixed time of about 0 is measured against whatever else can end the period.
            medians = [quantiles(other, [0])[0] for j, other in enumerate(laws) if j != k]
            fastest = (self._links[0].sum(axis=1) + self._exits[0]).max()
            others = min([*medians, 1 / fastest if fastest else np.inf])
            for (_, domain, *_), argument in zip(law.roles, law.arguments, strict=True):
                size = 1 if domain == "real" else self._number(argument)
                if law.family.support:
                    size = self._number(law.family.support(*law.arguments)[1])
                    size = others if size < 1e-20 * others < np.inf else size
                steps += [size / abs(tangent(argument))] if tangent(argument) else []
        chances = (chance for _, chance in self._period.link_chances if tangent(chance))
        return float(min([*steps, *(self._number(p) / abs(tangent(p)) for p in chances)]))

    def _window(self, tangent: Numbers) -> tuple[float, float]:
        """The steps within which the integrals are smooth: no two ends of laws cross."""
        longest = self._longest_step(tangent)
        supports = (p.family.support(*p.arguments) for p in self._period.laws if p.family.support)
        ends = [end for support in supports for end in support]
        low, high = -longest, longest
        for gap in (*ends, *(a - b for a, b in combinations(ends, 2))):
            if tangent(gap):
                step = float(-self._number(gap) / tangent(gap))
                low, high = (low, min(high, step)) if step > 0 else (max(low, step), high)
        return low / 4, high / 4

    def _of_laws(self, tangent: Numbers) -> Rounded:
        """The derivative from Chebyshev interpolants, on a window narrowed until they fit."""
        direction, own = floats(self._period.arguments, tangent), self.bounds[..., 0].ravel()
        slopes, errors = np.zeros_like(own), np.full_like(own, np.inf)
        low, high = self._window(tangent)
        for _ in range(_NARROWINGS):
            half, here = (high - low) / 2, (high + low) / (low - high)
            arguments = self._arguments + half * (_NODES[:, None] - here) * direction
            rates = (np.repeat(x, len(_NODES), axis=0) for x in (self._links, self._exits))
            found = self._period.bounds(next(rates), next(rates), arguments)[..., 0]
            found = found.reshape(len(_NODES), -1)
            series = chebyshev.chebfit(_NODES, found - own, len(_NODES) - 1)
            miss = np.abs([*series[-2:], chebyshev.chebval(here, series)]).max(axis=0)
            noise = NOISE / 100 * found.max(axis=0) + FLOOR * (found.max(axis=0) > 0)
            # Differentiation magnifies an error most at the ends of the window.
            error = np.maximum(miss, noise) * len(_NODES) ** (1 + here**2) / half
            slope: Array = chebyshev.chebval(here, chebyshev.chebder(series)) / half
            is_exact = miss <= 30 * noise
            is_better = (error < errors) & (miss <= 1e6 * noise)
            slopes[is_better] = slope[is_better]
            errors[is_better] = error[is_better]
            if is_exact.all():
                break
            low, high = low / 3, high / 3
        if np.isinf(errors).any():
            raise FloatingPointError("a period's integrals are not smooth here")
        return Rounded(*(x.reshape(self.bounds.shape[:-1]) for x in (slopes, errors)))

    def along(self, tangent: Numbers) -> Rounded:
        """The integrals' derivatives. `tangent` gives that of an expression in the parameters."""
        parts = [Rounded(*np.zeros((2, *self.bounds.shape[:-1])))]
        if (tangents := floats(self._period.rates, tangent)).any():
            parts.append(self._of_rates(tangents))
        if floats(self._period.arguments, tangent).any():
            parts.append(self._of_laws(tangent))
        return Rounded(*np.sum(parts, axis=0))
