"""From a good point to one that meets the first-order conditions, with exact derivatives."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy

from regenerate.numeric.quadrature import Array
from regenerate.studies.problem import Problem

_STEP = 1e-6


class Polished(NamedTuple):
    corner: Array
    is_idle: Array
    """For each parameter, whether it makes no difference."""
    binds: Array
    """For each constraint."""
    is_stationary: bool
    is_unique: bool = True


def _no_worse(problem: Problem, new: Array, old: Array, allowance: float = 0) -> bool:
    outcome = problem.outcome(np.array([new, old]).T)
    cost, errors = outcome.values[0], outcome.errors[0].sum()
    return bool(outcome.is_feasible[0] and cost[0] <= cost[1] + errors + allowance)


def _placed(corner: Array, free: Array, values: Array) -> Array:
    corner = corner.copy()
    corner[free] = np.clip(values, 0, 1)
    return corner


def _descend(problem: Problem, corner: Array, free: Array) -> Array:
    """By sequential quadratic programming. It may end just outside a constraint."""
    first = problem.outcome(corner).values
    scales = np.abs(problem.slopes(corner, free)).max(axis=1)
    # Near an interior optimum the slope is tiny, and no measure of how the cost varies.
    nearby = problem.outcome(np.clip(corner[:, None] + [-0.05, 0.05] * free[:, None], 0, 1)).values
    scales[0] = np.nanmax([scales[0], *np.abs(nearby[0] - first[0])])
    scales[scales == 0] = 1
    shift = first * (np.arange(len(first)) == 0)
    known: dict[bytes, Array] = {}

    def values(x: Array) -> Array:
        found = (problem.outcome(_placed(corner, free, x)).values - shift) / scales
        if np.isnan(found).any():
            raise ArithmeticError
        return found

    def slopes(x: Array) -> Array:
        if x.tobytes() not in known:
            known[x.tobytes()] = problem.slopes(_placed(corner, free, x), free) / scales[:, None]
        return known[x.tobytes()]

    slacks = {"type": "ineq", "fun": lambda x: values(x)[1:], "jac": lambda x: slopes(x)[1:]}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        result = scipy.optimize.minimize(
            lambda x: values(x)[0],
            corner[free],
            jac=lambda x: slopes(x)[0],
            method="SLSQP",
            bounds=[(0, 1)] * free.sum(),
            constraints=[slacks] * (len(first) > 1),
            options={"ftol": 1e-12, "maxiter": 60},
        )
    return _placed(
        corner, free, np.where(np.abs(result.x - 0.5) > 0.5 - 1e-9, np.rint(result.x), result.x)
    )


def _to_bounds(problem: Problem, corner: Array, homes: Array) -> tuple[Array, Array]:
    """A parameter goes to a bound that is no worse, or home if it makes no difference at all."""
    is_idle = np.zeros(len(corner), bool)
    for k, home in enumerate(homes):
        line = np.repeat(corner[:, None], 5, axis=1)
        line[k, 1:] = 0, 1, home, 0.382
        values, errors = outcome = problem.outcome(line)
        rise = values - values[:, :1]
        is_idle[k] = (
            np.all(np.abs(rise[0]) <= errors[0] + errors[0, 0]) and outcome.is_feasible.all()
        )
        is_fine = outcome.is_feasible & (rise[0] <= errors[0] + errors[0, 0])
        if is_idle[k]:
            corner = line[:, 3]
        elif 0 < corner[k] < 1 and is_fine[1:3].any():
            corner = line[:, 1 + np.argmin(np.where(is_fine, rise[0], np.inf)[1:3])]
    return corner, is_idle


def _newton(problem: Problem, corner: Array, is_idle: Array) -> Polished:
    """Solves grad cost = multipliers . grad slacks, with the binding slacks at 0."""
    movable = ~problem.is_whole & ~is_idle
    free = movable & (corner > 0) & (corner < 1)
    slacks, slopes = problem.outcome(corner).values[1:], problem.slopes(corner, movable)
    binds = slacks <= 1e-6 * np.abs(slopes[1:]).sum(axis=1)
    rows, size = np.append(True, binds), free.sum()
    multipliers = np.linalg.lstsq(
        slopes[1:][binds][:, free[movable]].T, slopes[0, free[movable]], rcond=None
    )[0]
    unknowns, is_unique, is_solved = np.append(corner[free], multipliers), True, not size

    def residuals(x: Array) -> Array:
        at = _placed(corner, free, x[:size])
        values, errors = problem.outcome(at)
        balance = np.append(1, -x[size:]) @ problem.slopes(at, free)[rows]
        return np.append(balance, (values - errors)[1:][binds])

    if size:
        steps = _STEP * np.append(np.where(corner[free] < 0.5, 1, -1), np.abs(multipliers) + 1e-300)
        residual = residuals(unknowns)
        jacobian = np.array([(residuals(unknowns + row) - residual) for row in np.diag(steps)]).T
        heights = np.abs(jacobian).max(axis=1) + 1e-300
        widths = np.abs(jacobian / heights[:, None]).max(axis=0) + 1e-300
        for _ in range(8):
            move, _, rank, _ = np.linalg.lstsq(
                jacobian / heights[:, None] / widths, residual / heights, 1e-5
            )
            unknowns = unknowns - (move := move / widths * steps)
            residual, is_unique = residuals(unknowns), rank >= min(len(unknowns), 2 * size)
            if is_solved := bool(np.abs(residual / heights).max() < 1e-4):
                break
        corner = _placed(corner, free, unknowns[:size])
        slopes = problem.slopes(corner, movable)
    # At a bound, the cost must rise inwards. Where only a constraint prevents it, this is unsure.
    pull = np.append(1, -unknowns[size:]) @ slopes[rows]
    is_held = np.all(
        (pull * (1 - 2 * corner[movable]) >= -1e-9 * np.abs(slopes[0]).max(initial=0))[
            ~free[movable]
        ]
    )
    is_stationary = is_solved and np.all(unknowns[size:] >= 0) and (is_held or binds.sum() > size)
    return Polished(corner, is_idle, binds, bool(is_stationary), bool(is_unique))


def polish(problem: Problem, start: Array, homes: Array) -> Polished:
    """`start` is feasible, and the result is feasible and no worse."""
    settled, is_idle = _to_bounds(problem, start, homes)
    movable = ~problem.is_whole & ~is_idle
    with suppress(ArithmeticError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        corner = _descend(problem, settled, movable) if movable.any() else settled
        if problem.outcome(corner).is_feasible:
            corner = _to_bounds(problem, corner, homes)[0]
        found = _newton(problem, corner, is_idle)
        if found.is_stationary and _no_worse(problem, found.corner, settled):
            return found
    nearby = np.clip(
        settled[:, None] + _STEP * np.hstack([np.diag(movable) * 1, np.diag(movable) * -1]), 0, 1
    )
    binds = (problem.outcome(nearby).values[1:] < 0).any(axis=1)
    return Polished(settled, is_idle, binds, is_stationary=False)
