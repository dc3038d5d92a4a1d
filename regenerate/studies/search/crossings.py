"""The roots of a function of one parameter: a scan, refined at each dip and change of sign."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np
import scipy
from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.model.studies import Interval
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import compute, lacking, parameter_numbers
from regenerate.progress import Progress
from regenerate.studies.batches.evaluation import CANCELLED, BatchEvaluation
from regenerate.studies.batches.region import Region

_MOST_FOLLOWED = 10
_NEAR = 10.0 ** -np.arange(1, 9)


@dataclass
class Crossings:
    searched: Interval
    sign: int
    last_sign: int
    """The signs at the first and last points where the sign is certain, or else 0."""
    roots: list[float] = field(default_factory=list)
    spreads: list[float] = field(default_factory=list)
    """The relative error of each root."""
    jumps: list[float] = field(default_factory=list)
    """The points at which the sign changes with no root."""
    flats: list[Interval] = field(default_factory=list)
    """The intervals in which the function cannot be told from 0."""
    lacks: str = ""
    """Why the function has no value at some points that the model allows."""


def _edges(evaluation: BatchEvaluation) -> list[float]:
    """The parameter's values at which a condition of the model fails or a move becomes possible."""
    region, edges = evaluation.region, set()
    unknown = Symbol(region.varied[0])
    for expr in (*(c.left - c.right for c in region.conditions), *region.switches):
        expr = region.in_varied(expr)
        if (slope := expr.diff(unknown)).is_number and slope and expr.free_symbols == {unknown}:
            edges.add(float(compute(-expr.xreplace({unknown: 0}) / slope, {})))
    return sorted(edges)


def _has_moderate_shapes(region: Region, points: Array) -> Array:
    """Where each law's shape is within a factor of 10 of its own; beyond, quadrature fails."""
    floats, numbers = region.floats(points[None]), parameter_numbers(region.model)
    is_moderate = np.ones(len(points), bool)
    laws = (law for law in region.model.laws if not law.branches)
    pairs = (pair for law in laws for pair in zip(law.family.arguments, law.arguments, strict=True))
    for role, argument in pairs:
        if not role.time_power and argument.free_symbols & region.moving:
            own = 1.0 if lacking(region.model, [argument]) else float(compute(argument, numbers))
            values = floats(argument).value
            if role.domain == "real":  # The logarithm of a time.
                is_moderate &= np.abs(values - own) <= 14
            else:
                is_moderate &= (own / 10 <= values * (1 + 1e-9)) & (values <= own * 10 * (1 + 1e-9))
    return is_moderate


def scan_points(
    evaluation: BatchEvaluation, within: Interval | None, hints: Iterable[float]
) -> Array:
    model, name = evaluation.region.model, evaluation.region.varied[0]
    own = abs(float(parameter_numbers(model).get(Symbol(name), 0)))
    is_staged = all(law.branches for law in model.laws)
    decades, each = (12, 20) if is_staged else (6 if own else 9, 10)
    sizes = (own or 1) * np.logspace(-decades, decades, 2 * decades * each + 1)
    edges = sorted({*_edges(evaluation), *(within or ())})
    parts: list[Array] = [
        sizes,
        -sizes,
        [0.0],
        edges,
        *(np.linspace(a, b, 5 * each + 1) for a, b in pairwise(edges)),
    ]
    parts += [x * (1 + sign * _NEAR) for x in (*edges, *hints) for sign in (-1, 1)]
    if within and within.low * within.high > 0:
        parts.append(np.geomspace(*within, 10 * each + 1))
    points = np.unique(np.concatenate(parts))
    if within:
        points = points[(within.low <= points) & (points <= within.high)]
    elif (
        not (is_moderate := _has_moderate_shapes(evaluation.region, points)).all()
        and is_moderate.any()
    ):
        points = points[is_moderate]
        points = np.union1d(points, np.linspace(points[0], points[-1], 4 * each + 1))
    return points[evaluation.region.screen(points[None]).is_allowed]


class Search:
    """Finds the roots of an evaluation's one output. Raises RegenerateError if it has no value."""

    def __init__(
        self, evaluation: BatchEvaluation, points: Array, name: str, progress: Progress
    ) -> None:
        self._evaluation = evaluation
        results = evaluation.at(points[None], progress)
        results.require(0, name)
        self._table = np.array([points, results.values[0], results.errors[0]])
        known = ~np.isnan(self._table[1])
        self._lacks = next((reason for _, reason in results.remarks if reason != CANCELLED), "")
        if self._lacks and not np.any(known[1:] & known[:-1]):
            # A value at a lone point, such as a rate of 0, leaves no range to search.
            raise RegenerateError(f"{name} has no value: {self._lacks}")
        self._table = self._table[:, known]
        borders = np.flatnonzero(
            (known[1:] != known[:-1]) & results.is_allowed[1:] & results.is_allowed[:-1]
        )
        for k in borders[:_MOST_FOLLOWED]:
            self._add(self._approach(*points[[k, k + 1] if known[k] else [k + 1, k]]))
        self._add(self._dips())
        self._add(self._clusters())

    def _add(self, points: Iterable[float]) -> None:
        more = self._at(points)
        table = np.hstack([self._table, more[:, ~np.isnan(more[1])]])
        self._table = table[:, np.unique(table[0], return_index=True)[1]]

    def _approach(self, inside: float, outside: float) -> Iterable[float]:
        """Points, by bisection, ever nearer to the edge of the function's domain."""
        for _ in range(8 if self._evaluation.uses_quadrature else 44):
            middle = (inside + outside) / 2
            if np.isnan(self._at([middle])[1, 0]):
                outside = middle
            else:
                yield (inside := middle)

    def _clusters(self) -> Iterable[float]:
        """Finer points where the sign changes, since three crossings would look like one."""
        points, values, _ = self._table[:, np.abs(self._table[1]) > 2 * self._table[2]]
        count = 16 if self._evaluation.uses_quadrature else 200
        for k in np.flatnonzero(np.diff(np.sign(values)))[:_MOST_FOLLOWED]:
            yield from np.linspace(points[k], points[k + 1], count)

    def _at(self, points: Iterable[float], *, rough: bool = True) -> Array:
        """Three rows: the points, the function's values at them, and the errors."""
        row = np.array([[*points]], dtype=float)
        results = self._evaluation.at(row, exact=not rough)
        return np.vstack([row, results.values, results.errors])

    def _dips(self) -> Iterable[float]:
        """The local minima of |f|, near which f may cross 0 twice between two points."""
        points, values, errors = self._table
        sizes, signs = np.minimum(np.abs(values), 1e300), np.sign(values)
        drops = np.array([sizes[:-2], sizes[2:]]) - sizes[1:-1]
        noise = 4 * (errors[:-2] + errors[1:-1] + errors[2:])
        is_dip = (drops.min(axis=0) >= 0) & (drops.max(axis=0) > noise) & (signs[:-2] == signs[2:])
        for k in np.flatnonzero(is_dip & (signs[1:-1] == signs[2:])):
            low, high = points[k], points[k + 2]
            yield scipy.optimize.minimize_scalar(
                lambda x, sign=signs[k]: np.nan_to_num(sign * self._at([x])[1, 0], nan=1e300).clip(
                    -1e150, 1e150
                ),
                bounds=(low, high),
                options={"xatol": 1e-10 * (high - low)},
            ).x

    def _root(self, low: float, high: float, *, rough: bool) -> tuple[float, bool]:
        """A point at which the sign changes, and whether the function is defined there."""
        tried = []

        def value(x: float) -> float:
            tried.append(x)
            return float(np.clip(self._at([x], rough=rough)[1, 0], -1e150, 1e150))

        try:
            return scipy.optimize.brentq(value, low, high, xtol=1e-300, maxiter=2000), True
        except ValueError:
            return tried[-1], False

    def _between(self, left: int, right: int, found: Crossings) -> None:
        low, high = self._table[0, [left, right]]
        root, is_defined = self._root(low, high, rough=True)
        _, value, error = self._at([root])[:, 0]
        least = np.abs(self._table[1, [left, right]]).min()
        if not (is_defined and abs(value) <= 1e-3 * least + 10 * error):
            found.jumps.append(root)
            return
        for spread in 10.0 ** np.arange(-12, 1):
            _, values, errors = self._at([root * (1 - spread), root * (1 + spread)])
            if not root or np.all(~(np.abs(values) <= errors)):
                break
        if spread > 1e-10 and not self._evaluation.uses_quadrature:
            root, spread = self._root(low, high, rough=False)[0], 0
        found.roots.append(root)
        found.spreads.append(spread)

    def crossings(self) -> Crossings:
        points, values, errors = self._table
        signs = np.where(np.abs(values) > 2 * errors, np.sign(values), 0).astype(int)
        sure = np.flatnonzero(signs)
        first_sign, last_sign = signs[sure[[0, -1]]].tolist() if sure.size else (0, 0)
        found = Crossings(Interval(points[0], points[-1]), first_sign, last_sign, lacks=self._lacks)
        for left, right in pairwise(sure.tolist()):
            if signs[left] != signs[right]:
                signs[left + 1 : right] = 1  # Dealt with.
                self._between(left, right, found)
        for sign, run in groupby(range(len(points)), signs.__getitem__):
            first, *_, last = [*run] * 2
            if sign:
                continue
            is_lone = points[last] - points[first] <= 1e-5 * abs(points[last])
            # At an end of the scan, that may be where it fades towards 0 without reaching it.
            beside = [k for k in (first - 1, last + 1) if 0 <= k < len(points)]
            if is_lone and all(abs(values[k]) > 20 * errors[k] for k in beside):
                found.roots.append(points[first + np.abs(values[first : last + 1]).argmin()])
                found.spreads.append(1e-5 * (len(beside) == 2))
            else:
                found.flats.append(Interval(points[first], points[last]))
        order = np.argsort(found.roots)
        found.roots, found.spreads = (
            [float(x[k]) for k in order] for x in (found.roots, found.spreads)
        )
        return found
