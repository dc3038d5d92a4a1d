"""Measures at many values of the parameters at once.

Points with the same possible moves share one closed form, which is run on arrays. A point at which
floats leave a doubt is given to `evaluate` instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from sympy import Expr, Symbol

from regenerate.errors import ModelError, RegenerateError
from regenerate.model.differences import without_differences
from regenerate.model.structure import Model
from regenerate.numeric.evaluation import NOISE, measure_values
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import lacking
from regenerate.progress import Progress, quietly
from regenerate.reading.reader import changed
from regenerate.studies.batches.arrays import form_values
from regenerate.studies.batches.floats import EPSILON, Floats
from regenerate.studies.batches.forms import Form, record_forms
from regenerate.studies.batches.region import Point, Region, settings

PROMISED = 1e-9
CANCELLED = "its terms nearly cancel"


class Remark(NamedTuple):
    first: int
    points: int


@dataclass
class BatchValues:
    """Arrays by output and point. A value is NaN where there is none."""

    values: Array
    errors: Array
    is_allowed: Array
    may_tie: Array
    remarks: dict[tuple[int, str], Remark] = field(default_factory=dict)
    """The points at which an output has no value or few digits, by output and reason."""

    def remark(self, output: int, reason: str, points: Array) -> None:
        first, count = self.remarks.get((output, reason), (points[0], 0))
        self.remarks[output, reason] = Remark(int(min(first, points[0])), count + len(points))

    def require(self, output: int, name: str) -> None:
        """Refuse if an output has a value at no point."""
        if np.isnan(self.values[output]).all():
            reasons = (reason for row, reason in self.remarks if row == output)
            reason = next(reasons, "the model allows none of these values")
            raise RegenerateError(f"{name} has no value: {reason}")


class _Recorded(NamedTuple):
    forms: list[Form]
    formulas: dict[str, Expr]
    obstacles: dict[str, str]


class BatchEvaluation:
    """`outputs`, which are expressions in measures and parameters, as functions of `varied`."""

    def __init__(self, model: Model, outputs: Sequence[Expr], varied: Sequence[str]) -> None:
        self.region = Region(model, varied)
        self.outputs = [f"#{k}" for k in range(len(outputs))]
        self._model = model.focused_on(dict(zip(self.outputs, outputs, strict=True)))
        self._recorded: dict[bytes, _Recorded] = {}

    def model_at(self, point: Point) -> Model:
        """The model at a point, whose measures are the outputs and those that they need."""
        return changed(self._model, settings(point))

    @property
    def uses_quadrature(self) -> bool:
        """Whether any point so far has needed it."""
        return any(form.integrands for found in self._recorded.values() for form in found.forms)

    def _record(self, point: Point) -> _Recorded:
        model = without_differences(self.model_at(point), always=True)
        model = replace(model, measures=model.measures_behind(map(Symbol, self.outputs)))
        forms, obstacles = record_forms(model)
        for name, formula in model.formulas.items():
            used = formula.free_symbols
            reasons = (text for other, text in obstacles.items() if Symbol(other) in used)
            parameters = (symbol for symbol in used if symbol.name in model.parameters)
            if reason := next(reasons, lacking(model, parameters)):
                obstacles[name] = reason
        return _Recorded(forms, model.formulas, obstacles)

    def _floats(self, recorded: _Recorded, points: Array) -> Floats:
        floats = self.region.floats(points)
        for form in recorded.forms:
            for name, value in form_values(form, floats).items():
                floats.define(Symbol(name), value)
        for name, formula in recorded.formulas.items():
            if name not in recorded.obstacles:
                floats.define(Symbol(name), floats(formula))
        return floats

    def _batches(self, forms: list[Form], group: Array) -> list[Array]:
        """Batches small enough for the memory, and under quadrature for progress to show."""
        size = max(64, min(2**15, 2**24 // max((len(form.tape) for form in forms), default=1)))
        inputs = (e for form in forms for part in form.integrands for e in part.inputs)
        if any(expr.free_symbols & self.region.moving for expr in inputs):
            size = min(size, 256)
        return np.split(group, range(size, len(group), size))

    def _together(
        self, recorded: _Recorded, points: Array, batch: Array, results: BatchValues, exact: int
    ) -> Array:
        """Fills in a batch, and gives those of its points that are in doubt."""
        try:
            floats = self._floats(recorded, points[:, batch])
        except FloatingPointError:  # Halving finds the points at fault.
            halves = np.array_split(batch, 2) if len(batch) > 1 else []
            left = [self._together(recorded, points, h, results, exact) for h in halves]
            return np.concatenate(left) if left else batch
        is_sure = np.ones(len(batch), bool)
        for row, name in enumerate(self.outputs):
            if name not in recorded.obstacles:
                results.values[row, batch], results.errors[row, batch] = found = floats(
                    Symbol(name)
                )
                if row >= exact:
                    is_sure &= np.isfinite(found.error) & ~np.isnan(found.value)
                else:
                    is_sure &= found.is_within(PROMISED)
            else:
                results.remark(row, recorded.obstacles[name], batch)
        return batch[~is_sure]

    def _singly(self, points: Array, k: int, results: BatchValues) -> None:
        try:
            values = measure_values(self.model_at(self.region.point(points, k)))
        except ModelError:
            results.is_allowed[k], results.values[:, k] = False, np.nan
            return
        for row, value in enumerate(map(values.__getitem__, self.outputs)):
            number, missing = value.rounded()
            results.values[row, k] = np.nan if number is None else number
            share = np.nan_to_num(abs(number or 0), posinf=0)
            if value.caution:
                results.errors[row, k] = np.nan_to_num(results.errors[row, k], nan=share)
            else:
                results.errors[row, k] = share * (3 * NOISE if self.uses_quadrature else EPSILON)
            if missing or value.caution:
                results.remark(row, missing or CANCELLED, [k])

    def at(self, points: Array, progress: Progress = quietly, *, exact: int = 0) -> BatchValues:
        """The first `exact` outputs get nine digits, and the others only a known error."""
        count, done = points.shape[1], 0
        screening = self.region.screen(points)
        blank = np.full((len(self.outputs), count), np.nan)
        results = BatchValues(blank, blank.copy(), screening.is_allowed.copy(), screening.may_tie)
        doubtful = [np.flatnonzero(screening.is_doubtful & screening.is_allowed)]
        for pattern, group in screening.groups():
            if pattern not in self._recorded:
                try:
                    self._recorded[pattern] = self._record(self.region.point(points, group[0]))
                except ModelError:
                    doubtful.append(group)
                    continue
            recorded = self._recorded[pattern]
            for batch in self._batches(recorded.forms, group):
                doubtful.append(self._together(recorded, points, batch, results, exact))
                done += len(batch) - len(doubtful[-1])
                progress(done / count)
        for k in np.concatenate(doubtful).tolist():
            self._singly(points, k, results)
            progress((done := done + 1) / count)
        return results
