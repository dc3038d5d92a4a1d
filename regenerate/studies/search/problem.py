"""An optimisation on the unit cube: a cost to lower, and slacks that must not be negative."""

from typing import NamedTuple

import numpy as np
from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.model.structure import Model
from regenerate.model.studies import OptimumStudy
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import Number, parameter_numbers
from regenerate.reading.sections.ranges import as_decimals
from regenerate.studies.batches.evaluation import BatchEvaluation
from regenerate.studies.derivatives.one_sided import derivatives

HUGE = 1e150


class Outcome(NamedTuple):
    """The cost and then each slack, by point."""

    values: Array
    errors: Array

    @property
    def shortfall(self) -> Array:
        """How far each constraint is broken. A point with no value breaks them all."""
        lacks = np.isnan(self.values).any(axis=0)
        return np.where(lacks, HUGE, np.maximum(-self.values[1:] - self.errors[1:], 0))

    @property
    def is_feasible(self) -> Array:
        return ~np.isnan(self.values).any(axis=0) & ~self.shortfall.any(axis=0)


class Problem:
    def __init__(self, model: Model, study: OptimumStudy) -> None:
        self.names = list(study.bounds)
        self.low, self.high = np.array(list(study.bounds.values())).T
        measure = Symbol(study.measure)
        # 1 - A keeps the digits that tell one high availability from another.
        best = int(model.measures[study.measure].is_share)
        cost = best - measure if study.is_maximum else measure
        self.evaluation = BatchEvaluation(
            model, [cost, *(c.slack for c in study.constraints)], self.names
        )
        region, numbers = self.evaluation.region, parameter_numbers(model)
        counted = set().union(*(region.in_varied(count).free_symbols for count in region.counts))
        self.is_whole = np.array([Symbol(name) in counted for name in self.names])
        self.low[self.is_whole] = np.ceil(self.low[self.is_whole])
        self.high[self.is_whole] = np.floor(self.high[self.is_whole])
        if np.any(self.low > self.high):
            raise RegenerateError("the bounds of a number of stages hold no whole number")
        own = [numbers.get(Symbol(name)) for name in self.names]
        # A parameter is unit * sinh(v), with v in step with its coordinate. So wide bounds are
        # spread by ratio, even from 0, and no order of magnitude is left out of the search.
        sizes = np.minimum([abs(float(value or 1)) for value in own], self.high - self.low)
        nearest = np.abs(np.clip(0, self.low, self.high))
        self._unit = np.where(nearest > 0, nearest, np.maximum(sizes / 10, 1e-290))
        self._ends = np.arcsinh(np.array([self.low, self.high]) / self._unit)
        self.home = np.array([self._coordinate(k, value) for k, value in enumerate(own)])
        """The model's own values, as far as the bounds allow."""

    def points(self, cube: Array) -> Array:
        """The parameters, from a row of coordinates for each."""
        low, high, (start, end) = self.low[:, None], self.high[:, None], self._ends[..., None]
        points = self._unit[:, None] * np.sinh(start + (end - start) * cube)
        whole = np.floor(low + (high - low + 1) * cube)
        points = np.where(self.is_whole[:, None], whole, as_decimals(points, points))
        return np.where(cube <= 0, low, np.where(cube >= 1, high, np.clip(points, low, high)))

    def point(self, corner: Array) -> dict[str, float]:
        return self.evaluation.region.point(self.points(corner[:, None]), 0)

    def _coordinate(self, k: int, own: Number | None) -> float:
        if own is None:
            return 0.5
        low, high, (start, end) = self.low[k], self.high[k], self._ends[:, k]
        value = np.clip(float(own), low, high)
        if self.is_whole[k]:
            return float((np.rint(value) - low + 0.5) / (high - low + 1))
        return float((np.arcsinh(value / self._unit[k]) - start) / (end - start))

    def outcome(self, cube: Array) -> Outcome:
        """The cost and slacks at one point, or at each column of `cube`."""
        results = self.evaluation.at(self.points(cube.reshape(len(cube), -1)))
        shape = -1, *cube.shape[1:]
        values = np.clip(results.values, -HUGE, HUGE)
        return Outcome(values.reshape(shape), results.errors.reshape(shape))

    def slopes(self, corner: Array, free: Array) -> Array:
        """The derivatives by output and free coordinate, or else an ArithmeticError."""
        point = self.point(corner)
        names = [name for name, is_free in zip(self.names, free, strict=True) if is_free]
        try:
            found = derivatives(self.evaluation.model_at(point), names)[1]
        except RegenerateError:
            raise ArithmeticError from None
        table = [
            [found[name][output].number for name in names] for output in self.evaluation.outputs
        ]
        if any(number is None for row in table for number in row):
            raise ArithmeticError
        stretch = np.diff(self._ends, axis=0)[0] * np.hypot(self._unit, [*point.values()])
        return np.array(table, dtype=float) * stretch[free]
