"""Measures on a grid of parameters or times, for one model or for several side by side."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from sympy import Expr, Symbol

from regenerate.errors import RegenerateError
from regenerate.model.structure import Model
from regenerate.model.studies import Axis
from regenerate.model.units import hours_in
from regenerate.numeric.over_time.transients import PROMISED
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import PRECISE, compute, lacking, parameter_numbers
from regenerate.progress import Progress, part_of, quietly
from regenerate.reading.reader import changed
from regenerate.reading.sections.studies import require_models_unit
from regenerate.studies.batches.evaluation import CANCELLED, BatchEvaluation
from regenerate.studies.batches.floats import EPSILON
from regenerate.studies.batches.region import Region, point_text, settings
from regenerate.studies.curves import Reading, curve, key_over_time, reading_of


class Column(NamedTuple):
    measure: str
    values: Array
    """With one dimension for each axis, and NaN where there is no value."""
    errors: Array
    reading: Reading | None = None
    """What it means over time."""


@dataclass(frozen=True)
class Grid:
    model: Model
    axes: tuple[Axis, ...]
    columns: dict[str, Column]
    notes: list[str]
    cases: Mapping[str, Model] = field(default_factory=dict)
    """In a comparison, the models along the last axis."""


def _notes(found: Mapping[str, list[str]]) -> Iterator[str]:
    """A note for each ending of a sentence, with the measures that it is about."""
    return (f"{', '.join(f'`{n}`' for n in names)}: {text}." for text, names in found.items())


def _over_parameters(
    model: Model, measures: Sequence[str], axes: Sequence[Axis], progress: Progress
) -> Grid:
    shape = tuple(len(axis.values) for axis in axes)
    shares = [name for name in measures if model.measures[name].is_share]
    outputs = [*map(Symbol, measures), *(1 - Symbol(name) for name in shares)]
    evaluation = BatchEvaluation(model, outputs, [axis.name for axis in axes])
    mesh = np.meshgrid(*(axis.values for axis in axes), indexing="ij")
    points = np.array(mesh).reshape(len(axes), math.prod(shape))
    region = evaluation.region
    region.require(points, region.screen(points).is_allowed)  # Before any long work.
    results = evaluation.at(points, progress, exact=len(measures))
    region.require(points, results.is_allowed | results.may_tie)
    for row in range(len(measures)) if (ties := np.flatnonzero(~results.is_allowed)).size else ():
        results.remark(row, "two fixed clocks end together", ties)
    found: dict[str, list[str]] = {}
    for rest, row in enumerate(map(measures.index, shares), len(measures)):
        # A share near 1 is surer as 1 less the share of the other states.
        is_high = results.values[rest] < 0.5
        results.values[row, is_high] = 1 - results.values[rest, is_high]
        results.errors[row, is_high] = results.errors[rest, is_high] + EPSILON / 2
    for (row, reason), (first, count) in sorted(results.remarks.items()):
        if row >= len(measures):
            break
        where = f" at {point_text(region.point(points, first))}"
        where += f" and {count - 1} more" * (count > 1)
        lack = "fewer than nine digits are sure" if reason == CANCELLED else "no value"
        text = f"{lack}{where * (count < points.shape[1])}, since {reason}"
        found.setdefault(text, []).append(measures[row])
    columns = {
        name: Column(name, results.values[row].reshape(shape), results.errors[row].reshape(shape))
        for row, name in enumerate(measures)
    }
    return Grid(model, tuple(axes), columns, [*_notes(found)])


def _over_time(
    model: Model, measures: Sequence[str], axes: Sequence[Axis], progress: Progress
) -> Grid:
    time, *others = axes
    points = [{axis.name: value} for axis in others for value in axis.values] or [{}]
    for axis in others:
        region = Region(model, [axis.name])
        region.require(axis.values[None], region.screen(axis.values[None]).is_allowed)
    tables = np.full((len(measures), 2, len(time.values), len(points)), np.nan)
    found: dict[str, list[str]] = {}
    keys = [key_over_time(model, name) for name in measures]
    for k, point in enumerate(points):
        own, where = changed(model, settings(point)), f" at {point_text(point)}" * bool(point)
        for row, name in enumerate(measures):
            try:
                values, errors = tables[row, :, :, k] = curve(own, name, time.values)
            except RegenerateError as error:
                found.setdefault(f"no value{where}, since {error}", []).append(keys[row])
                continue
            if np.any(np.isnan(values) & (time.values > 0)):
                text = f"no value at some times{where}, since the formula is undefined there"
                found.setdefault(text, []).append(keys[row])
            rough = errors > 5 * PROMISED * np.nanmax([1, *np.abs(values)])
            if rough.any():
                worst = np.argmax(np.where(rough, errors, 0))
                text = f"may be off by {errors[worst]:.0e} at t = {time.values[worst]:.15g}"
                found.setdefault(text + where.replace(" at", ","), []).append(keys[row])
            part_of(progress, k, len(points))((row + 1) / len(measures))
    shape = 2, *(len(axis.values) for axis in axes)
    columns = {}
    for key, name, table in zip(keys, measures, tables, strict=True):
        values, errors = table.reshape(shape)
        columns[key] = Column(name, values, errors, reading_of(model, name))
    return Grid(model, tuple(axes), columns, [*_notes(found)])


def _grid(model: Model, measures: Sequence[str], axes: Sequence[Axis], progress: Progress) -> Grid:
    if axes and axes[0].is_time:
        if axes[0].values.min() < 0:
            raise RegenerateError("a time must not be negative")
        return _over_time(model, measures, axes, progress)
    return _over_parameters(model, measures, axes, progress)


def _with_values(grid: Grid) -> Grid:
    if all(np.isnan(column.values).all() for column in grid.columns.values()):
        raise RegenerateError("\n".join(grid.notes) or "there is no average at time 0")
    return grid


def sweep_grid(
    model: Model, measures: Sequence[str], axes: Sequence[Axis], progress: Progress = quietly
) -> Grid:
    return _with_values(_grid(model, measures, axes, progress))


def comparison_grid(
    cases: Mapping[str, Model],
    measures: Sequence[str],
    axes: Sequence[Axis],
    progress: Progress = quietly,
) -> Grid:
    """Several models side by side. With no `measures`, it takes all that any of them has."""
    models = list(cases.values())
    measures = measures or [*dict.fromkeys(name for model in models for name in model.measures)]
    units = sorted({model.singular_unit for model in models if model.time_unit})
    notes = [f"The models have different units of time: {', '.join(units)}."] if units[1:] else []
    for axis in axes:
        if len({model.origin.changes.get(axis.name) for model in models}) > 1:
            raise RegenerateError(f"`{axis.name}` is varied, so a case cannot set it too")
    shape = *(len(axis.values) for axis in axes), len(cases)
    columns: dict[str, Column] = {}
    for k, (label, model) in enumerate(cases.items()):
        for axis in axes:
            if not axis.is_time and axis.name not in model.parameters:
                raise RegenerateError(f"“{label}” has no parameter `{axis.name}`")
            if axis.converted_to:
                require_models_unit(model, axis.name)
                if hours_in(axis.converted_to) != hours_in(model.time_unit):
                    raise RegenerateError(
                        f"values with a unit cannot serve “{label}” and the first model alike; "
                        "give every model the same `time_unit`"
                    )
        own = [name for name in measures if name in model.measures]
        if absent := [f"`{name}`" for name in measures if name not in own]:
            notes.append(f"“{label}” has no measure {', '.join(absent)}.")
        grid = _grid(model, own, axes, part_of(progress, k, len(cases)))
        notes += [f"In “{label}”, {note}" for note in grid.notes]
        for key, column in grid.columns.items():
            blank = column._replace(values=np.full(shape, np.nan), errors=np.zeros(shape))
            whole = columns.setdefault(key, blank)
            whole.values[..., k], whole.errors[..., k] = column.values, column.errors
    columns = dict(sorted(columns.items(), key=lambda item: measures.index(item[1].measure)))
    name = "case"
    while name in columns or any(axis.name == name for axis in axes):
        name += "_"
    labels = Axis(name, np.array(list(cases), dtype=object))
    return _with_values(Grid(models[0], (*axes, labels), columns, notes, cases))


def on_other_axes(grid: Grid, axes: Sequence[Axis]) -> Grid:
    """The same measures and cases. `axes` are as in `grid.axes`."""
    measures = [*dict.fromkeys(column.measure for column in grid.columns.values())]
    if grid.cases:
        return comparison_grid(grid.cases, measures, axes[:-1])
    return sweep_grid(grid.model, measures, axes)


def law_means(grid: Grid) -> Iterator[str]:
    """A note on each clock whose law differs between cases: a fair comparison keeps its mean."""
    models, varied = list(grid.cases.values()), [axis.name for axis in grid.axes]

    def is_fixed(model: Model, mean: Expr) -> bool:
        moving = map(Symbol, [*varied, *model.followers(varied)])
        return mean.free_symbols.isdisjoint(moving) and not lacking(model, [mean])

    for name in models[0].clocks if models else ():
        laws = [model.clocks[name].law if name in model.clocks else None for model in models]
        known = [(law.family, law.arguments) for law in laws if law]
        if len(known) == len(models) and len(set(known)) > 1:
            means = [(m, family.mean(*a)) for m, (family, a) in zip(models, known, strict=True)]
            if all(is_fixed(model, mean) for model, mean in means):
                texts = (PRECISE.nstr(compute(e, parameter_numbers(m)), 6) for m, e in means)
                listed = ", ".join(text.removesuffix(".0") for text in texts)
                yield f"The mean of `{name}` is, case by case, {listed}."
