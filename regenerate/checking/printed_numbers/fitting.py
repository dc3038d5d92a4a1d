"""Fitting the parameter values that a paper leaves out to its own table.

Each step is a linear programme on the linearised table. The sum of the errors is minimised first,
which a misprinted cell or row cannot pull far, and then the largest error of the cells that agree,
since rounding bounds each of them alike.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from regenerate.numeric.quadrature import Array

MOST_STEPS = 40
# In units of the last digit.
AGREES = 3.0
_STEP = 1e-7


class Fit(NamedTuple):
    values: list[float]
    errors: list[float]
    """The error bound of each value: infinite where the table fixes only a combination."""
    rank: int


def _programme(slopes: Array, errors: Array, limits: Array, *, largest: bool) -> Array:
    """The step, within `limits`, that minimises the sum, or the largest, of the errors."""
    cells, unknowns = slopes.shape
    size = max(np.abs(errors).max(), 1e-9)
    scales = np.maximum(np.abs(slopes).max(axis=0), 1e-300)
    columns = np.hstack([slopes / scales, -slopes / scales])
    bounds = -np.ones((cells, 1)) if largest else -np.eye(cells)
    result = scipy.optimize.linprog(
        # A slight cost on the step keeps it from wandering where the table does not care.
        np.concatenate([np.full(2 * unknowns, 1e-6), np.ones(bounds.shape[1])]),
        A_ub=np.block([[columns, bounds], [-columns, bounds]]),
        b_ub=np.concatenate([-errors, errors]) / size,
        bounds=[(0, b) for b in np.tile(limits * scales / size, 2)] + [(0, None)] * bounds.shape[1],
    )
    found = result.x if result.success else np.zeros(2 * unknowns)
    return (found[:unknowns] - found[unknowns : 2 * unknowns]) * size / scales


def fit(
    errors_at: Callable[[list[float]], Array], start: Sequence[float], positive: Sequence[bool]
) -> Fit:
    """Fit the unknowns. `errors_at` gives each cell's error in units of its last digit, or NaN."""
    logs = np.array(positive)
    x = np.where(logs, np.log(np.where(logs, start, 1)), start)

    def values(x: Array) -> list[float]:
        return [float(v) for v in np.where(logs, np.exp(np.where(logs, x, 0)), x)]

    def linearised(x: Array, errors: Array) -> Array:
        steps = _STEP * np.where(logs, 1, np.maximum(np.abs(x), 1))
        shifted = (errors_at(values(x + steps * unit)) for unit in np.eye(len(x)))
        return np.nan_to_num(np.column_stack([(e - errors) for e in shifted]) / steps)

    errors, reach = errors_at(values(x)), 1.5
    slopes = linearised(x, errors)
    for _ in range(MOST_STEPS):
        limits = np.where(logs, reach, 1e9 * reach**8 * np.maximum(np.abs(x), 1))
        step = _programme(slopes, np.nan_to_num(errors), limits, largest=False)
        total = np.abs(errors).sum()
        if not total - np.abs(errors + slopes @ step).sum() > 0.05 + 1e-4 * total:
            break
        tried = errors_at(values(x + step))
        if np.abs(tried).sum() < total:
            x, errors = x + step, tried
            if np.abs(step[logs]).max(initial=0) > 1e-3 or reach < 1:
                slopes = linearised(x, errors)
        else:
            reach /= 4
    agreeing = np.abs(errors) < AGREES
    if agreeing.sum() > len(x):
        limits = np.where(logs, 0.01, 1e9)
        # Rounded numbers first, then truncated ones.
        for shift in (0, 0.5, 0.25):
            offset = errors[agreeing] - shift
            step = _programme(slopes[agreeing], offset, limits, largest=True)
            if np.abs(offset + slopes[agreeing] @ step).max() <= (0.75 if shift == 0.25 else 0.5):
                break
        else:
            step = _programme(slopes[agreeing], errors[agreeing], limits, largest=True)
        x = x + step
    scales = np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
    left, sizes, right = np.linalg.svd(slopes / scales, full_matrices=False)
    kept = sizes > 1e-6 * max(sizes[0], 1e-300)
    spread = np.abs((right[kept].T / sizes[kept]) @ left[:, kept].T).sum(axis=1) / scales
    spread[(right[kept] ** 2).sum(axis=0) < 1 - 1e-6] = np.inf
    found = values(x)
    margins = spread * np.where(logs, found, 1)
    return Fit(found, margins.tolist(), int(kept.sum()))
