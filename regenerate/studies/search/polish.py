"""Local refinement of an optimum to the Karush-Kuhn-Tucker conditions, with exact derivatives."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy

from regenerate.errors import RegenerateError
from regenerate.numeric.quadrature import Array
from regenerate.studies.batches.region import point_text
from regenerate.studies.search.problem import HUGE, Outcome, Problem

_STEP = 1e-4


class Polished(NamedTuple):
    corner: Array
    """The point, in the coordinates of the unit cube."""
    is_idle: Array
    """For each parameter, whether the cost is independent of it."""
    binds: Array
    """For each constraint, whether it is active."""
    is_stationary: bool
    is_unique: bool = True


def _no_worse(problem: Problem, new: Array, old: Array) -> bool:
    """Whether `new` is feasible and no worse. `old` may gain by a constraint's rounding."""
    outcome = problem.outcome(np.array([new, old]).T)
    cost, errors = outcome.values[0], outcome.errors[0].sum()
    return bool(outcome.is_feasible[0] and cost[0] <= cost[1] + errors + 1e-11 * abs(cost[1]))


def _placed(corner: Array, free: Array, values: Array) -> Array:
    corner = corner.copy()
    corner[free] = np.clip(values, 0, 1)
    return corner


def _descend(problem: Problem, corner: Array, free: Array) -> Array:
    """A local minimum by sequential quadratic programming. It may just break a constraint."""
    room = np.where(corner > 0, np.minimum(1, 30 * corner), 1)
    first = problem.outcome(corner).values
    scales = np.abs(problem.slopes(corner, free) * room[free]).max(axis=1)
    # Near an interior optimum the slope is tiny, and no measure of how the cost varies.
    nearby = np.clip(corner[:, None] + [-0.02, 0.02] * (room * free)[:, None], 0, 1)
    scales[0] = np.nanmax([scales[0], *np.abs(problem.outcome(nearby).values[0] - first[0])])
    scales[scales == 0] = 1
    shift = first * (np.arange(len(first)) == 0)
    known: dict[bytes, Array] = {}

    def point(x: Array) -> Array:
        return _placed(corner, free, x * room[free])

    def values(x: Array) -> Array:
        found = (problem.outcome(point(x)).values - shift) / scales
        if np.isnan(found).any():
            raise ArithmeticError
        return found

    def slopes(x: Array) -> Array:
        if x.tobytes() not in known:
            known[x.tobytes()] = problem.slopes(point(x), free) * room[free] / scales[:, None]
        return known[x.tobytes()]

    slacks = {"type": "ineq", "fun": lambda x: values(x)[1:], "jac": lambda x: slopes(x)[1:]}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        result = scipy.optimize.minimize(
            lambda x: values(x)[0],
            (corner / room)[free],
            jac=lambda x: slopes(x)[0],
            method="SLSQP",
            bounds=scipy.optimize.Bounds(0, 1 / room[free]),
            constraints=[slacks] * (len(first) > 1),
            options={"ftol": 1e-12, "maxiter": 60},
        )
    end = point(result.x)
    return np.where(np.minimum(end / room, 1 - end) < 1e-9, np.rint(end), end)


def _along_axes(problem: Problem, corner: Array) -> Array:
    """The best point on the lines through `corner`, in case the evolution settled too soon."""
    size, steps = len(corner), np.append(np.linspace(0, 1, 65), np.logspace(-10, -2, 41))
    lines = np.repeat(corner[:, None], 1 + size * len(steps), axis=1)
    for k in range(size):
        lines[k, 1 + k * len(steps) :][: len(steps)] = steps
    outcome = problem.outcome(lines)
    costs = outcome.values[0] + outcome.errors[0] * np.where(np.arange(lines.shape[1]), 1, -1)
    return lines[:, np.argmin(np.where(outcome.is_feasible, costs, np.inf))]


def _to_bounds(problem: Problem, corner: Array) -> tuple[Array, Array]:
    """Move parameters to bounds that are no worse, and idle ones to the model's values."""
    is_idle = np.zeros(len(corner), bool)
    for k, home in enumerate(problem.home):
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


def _root(
    residuals: Callable[[Array], Array], start: Array, steps: Array
) -> tuple[Array, bool, int]:
    """Newton's method with a fixed Jacobian: the point, whether it is a root, and the rank."""
    rises = [residuals(start + row) - residuals(start - row) for row in np.diag(steps)]
    jacobian = np.array(rises).T / 2
    results = np.abs(jacobian).max(axis=1) + 1e-300
    widths = np.abs(jacobian / results[:, None]).max(axis=0) + 1e-300
    point, residual = start, residuals(start) / results
    for _ in range(8):
        move, _, rank, _ = np.linalg.lstsq(jacobian / results[:, None] / widths, residual, 1e-6)
        point = point - move / widths * steps
        residual = residuals(point) / results
        if np.abs(move / widths).max() < 1e-7:
            break
    return point, bool(np.abs(residual).max() < 1e-5), int(rank)


def _stationary(problem: Problem, corner: Array, is_idle: Array) -> Polished:
    """Solve grad cost = multipliers . grad slacks, with the active slacks at 0."""
    movable = ~problem.is_whole & ~is_idle
    free = movable & (corner > 0) & (corner < 1)
    slacks, slopes = problem.outcome(corner).values[1:], problem.slopes(corner, movable)
    binds = slacks <= 1e-6 * np.abs(slopes[1:]).sum(axis=1)
    rows, size = np.append(True, binds), free.sum()
    inner = slopes[rows][:, free[movable]]
    multipliers = np.linalg.lstsq(inner[1:].T, inner[0], rcond=None)[0]
    is_solved = is_unique = True

    def residuals(x: Array) -> Array:
        at = _placed(corner, free, x[:size])
        values, errors = problem.outcome(at)
        balance = np.append(1, -x[size:]) @ problem.slopes(at, free)[rows]
        return np.append(balance, (values - errors)[1:][binds])

    if size:
        room = np.minimum(1, 30 * np.minimum(corner, 1 - corner)[free])
        steps = _STEP * np.append(room, np.abs(multipliers) + 1e-300)
        found, is_solved, rank = _root(residuals, np.append(corner[free], multipliers), steps)
        corner, multipliers = _placed(corner, free, found[:size]), found[size:]
        slopes, is_unique = problem.slopes(corner, movable), rank >= min(len(found), 2 * size)
    # At a bound the cost must rise inwards, unless more constraints bind than can be balanced.
    rise = np.append(1, -multipliers) @ slopes[rows] * (1 - 2 * corner[movable])
    is_held = np.all(rise[~free[movable]] >= -1e-9 * np.abs(slopes[0]).max(initial=0))
    is_least = (is_held and np.all(multipliers >= 0)) or binds.sum() > size
    return Polished(corner, is_idle, binds, bool(is_solved and is_least), bool(is_unique))


def _neighbours(problem: Problem, corner: Array, movable: Array, step: float) -> Outcome:
    """The outcome at `corner`, then a step either way along each movable axis, within bounds."""
    moves = step * np.hstack([np.diag(movable)[:, movable] * sign for sign in (1, -1)])
    points = np.column_stack([corner, corner[:, None] + moves])
    return problem.outcome(points[:, np.all((points >= 0) & (points <= 1), axis=0)])


def _is_flat(problem: Problem, found: Polished) -> bool:
    outcome = _neighbours(problem, found.corner, ~problem.is_whole & ~found.is_idle, 0.01)
    costs, errors = outcome.values[0], outcome.errors[0]
    return bool(
        np.any((outcome.is_feasible & (np.abs(costs - costs[0]) <= errors + errors[0]))[1:])
    )


def _is_pole(problem: Problem, corner: Array, movable: Array) -> bool:
    """Whether the cost falls a hundredfold, and again, as the point is neared along some axis."""
    for axis in np.diag(movable)[movable]:
        costs = [_neighbours(problem, corner, axis, step).values[0] for step in (1e-3, 1e-6)]
        own, (far, near) = costs[0][0], (np.fmax.reduce(np.abs(c[1:]), initial=0) for c in costs)
        if own > -HUGE and -own > 100 * near > 1e4 * far > 0:
            return True
    return False


def polish(problem: Problem, start: Array) -> Polished:
    """Refine the feasible point `start`. The result is feasible and no worse."""
    settled, is_idle = _to_bounds(problem, _along_axes(problem, start))
    movable = ~problem.is_whole & ~is_idle
    with suppress(ArithmeticError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        corner = _descend(problem, settled, movable) if movable.any() else settled
        if problem.outcome(corner).is_feasible:
            corner = (
                _to_bounds(problem, corner)[0] if _no_worse(problem, corner, settled) else settled
            )
        found = _stationary(problem, corner, is_idle)
        if found.is_stationary and _no_worse(problem, found.corner, settled):
            return found._replace(is_unique=found.is_unique and not _is_flat(problem, found))
    if _is_pole(problem, settled, movable):
        where = point_text(problem.point(settled), 6)
        raise RegenerateError(f"there is no best value: the measure has no bound near {where}")
    binds = (_neighbours(problem, settled, movable, 1e-6).values[1:] < 0).any(axis=1)
    return Polished(settled, is_idle, binds, is_stationary=False)
