"""A grid of values as a figure."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regenerate.errors import RegenerateError
from regenerate.model.studies import Display
from regenerate.numeric.quadrature import Array
from regenerate.output.document import Curve, Figure, Panel, Point, Prose, Span, prose
from regenerate.output.figures.digits import given_texts
from regenerate.output.figures.labels import Labels, joined, number
from regenerate.output.figures.scales import place
from regenerate.output.tex.pgfplots import STYLES
from regenerate.reading.sections.ranges import spaced
from regenerate.studies.grid import Column, Grid, on_other_axes

FEWEST_POINTS = 41
MOST_POINTS = 401
MOST_MARKS = 12
MOST_PANELS = 16
# In em: a lone panel's sides, and those of one beside another.
_ALONE, _PAIRED = (29.0, 18.0), (19.0, 16.0)


class _Series(NamedTuple):
    label: Prose
    values: Array
    marked: Array


def _curve_indices(count: int) -> Array:
    """The indices of the curves to draw, out of `count`: all, or six that are evenly spread."""
    return np.rint(np.linspace(0, count - 1, count if count <= len(STYLES) else 6)).astype(int)


def _refined(grid: Grid, across: int) -> tuple[Array, dict[str, Array]]:
    """The horizontal axis, refined for smooth curves, and each measure's values along it."""
    axis = grid.axes[across]
    stages = {s.name for c in grid.model.stage_counts for s in c.left.free_symbols}
    is_whole = not stages.isdisjoint([axis.name, *grid.model.followers([axis.name])])
    if 1 < len(axis.values) < FEWEST_POINTS and not is_whole:
        count = 4 * FEWEST_POINTS - 3 if axis.is_time else FEWEST_POINTS
        ends = axis.values.min(), axis.values.max()
        between = spaced(ends, count, is_log=axis.is_log)[1:-1]
        if axis.is_time and not ends[0]:  # A(t) often settles within the first step.
            between = np.append(between, between[0] / 2.0 ** np.arange(1, 8))
        finer = replace(axis, values=np.union1d(between, axis.values))
        try:
            grid = on_other_axes(grid, [finer if other is axis else other for other in grid.axes])
        except RegenerateError:  # The model may allow only the values that were given.
            pass
        else:
            axis = finer
    order = np.argsort(axis.values)
    tables = {key: np.moveaxis(c.values, across, 0)[order] for key, c in grid.columns.items()}
    return axis.values[order], tables


def _thinned(x: Array, y: Array) -> list[Point]:
    """A curve's points. A long curve keeps only the minimum and maximum of each stretch."""
    kept: Array = np.arange(len(x))
    if len(x) > MOST_POINTS:
        stretches = np.array_split(kept, MOST_POINTS // 2)
        levels = np.nan_to_num(y, nan=-np.inf)
        ends = [part[pick(levels[part])] for part in stretches for pick in (np.argmin, np.argmax)]
        kept = np.unique([0, *ends, len(x) - 1])
    return list(zip(x[kept].tolist(), y[kept].tolist(), strict=True))


class _Plotter:
    def __init__(self, grid: Grid, labels: Labels, room: tuple[float, float]) -> None:
        self._grid, self._labels, self._room = grid, labels, room

    def _series(
        self, across: int, tables: dict[str, Array], x: Array, keys: list[str]
    ) -> Iterator[_Series]:
        grid, labels = self._grid, self._labels
        given = grid.axes[across].values
        others = [axis for k, axis in enumerate(grid.axes) if k != across]
        names: list[tuple[tuple[int, ...], Prose]] = [((), ())]
        for other in others:
            chosen = _curve_indices(len(other.values))
            if grid.cases:
                names = [((k,), prose(Span(other.values[k]))) for k in chosen]
            else:
                texts = zip(chosen, given_texts(other.values[chosen], 6, padded=False), strict=True)
                symbol = labels.axis_symbol(other)
                names = [((k,), prose(symbol, "${}={}$", number(text))) for k, text in texts]
        count = len(keys) * len(names)
        for n, (key, (index, name)) in enumerate((k, pair) for k in keys for pair in names):
            if len(given) <= MOST_MARKS:
                marked = np.searchsorted(x, np.sort(given))
            else:  # Staggered, and for the legend's sake alone.
                marked = ((np.arange(5) + (n + 0.5) / count) / 5 * len(x)).astype(int)[
                    : 5 * (count > 1)
                ]
            own = labels.column_titles(grid.columns[key])[0] if keys[1:] else ()
            own = labels.column_symbol(grid.columns[key]) if own and name else own
            yield _Series(
                prose(own, ", " * bool(own and name), name), tables[key][:, *index], marked
            )

    def _titles(self, columns: list[Column]) -> list[Prose]:
        if len(columns) == 1:
            return self._labels.column_titles(columns[0])
        return [joined(map(self._labels.column_symbol, columns)), prose("Value")]

    def panel(self, across: int, x: Array, tables: dict[str, Array], keys: list[str]) -> Panel:
        labels, axis = self._labels, self._grid.axes[across]
        columns = [self._grid.columns[key] for key in keys]
        series = list(self._series(across, tables, x, keys))
        y = np.concatenate([curve.values for curve in series])
        y = y[np.isfinite(y)]
        error = max(np.nan_to_num(column.errors).max() for column in columns)
        if y.size and columns[0].reading and np.ptp(y) < 20 * error:  # Or noise would fill it.
            y = np.append(
                y, np.clip(y[0] + error * np.array([-20, 20]), min(0, y.min()), max(1, y.max()))
            )
        is_log = bool(y.size and y.min() > 0 and y.max() > 300 * y.min() and not columns[0].reading)
        titles, unit = labels.axis_titles(axis), labels.axis_unit(axis)
        sideways = place(x, titles, unit, self._room[0], is_log=axis.is_log, is_across=True)
        upwards = place(
            y,
            self._titles(columns),
            labels.column_unit(columns[0]),
            self._room[1],
            is_log=is_log,
            is_across=False,
        )
        curves = []
        for label, values, marked in series:
            xs, ys = sideways(x), upwards(values)
            marked = marked[~np.isnan(ys[marked])]
            curves.append(Curve(label, _thinned(xs, ys), _thinned(xs[marked], ys[marked])))
        return Panel(sideways.scale, upwards.scale, curves)


def figure_of(grid: Grid, labels: Labels, display: Display) -> tuple[Figure, list[str]]:
    """The grid's figure, with notes on the values that it leaves out."""
    axes = grid.axes[:-1] if grid.cases else grid.axes
    if not axes:
        raise RegenerateError("a plot needs a parameter's values (`over`), or times (`time`)")
    if len(grid.cases) > len(STYLES):
        raise RegenerateError(f"a plot tells at most {len(STYLES)} models apart")
    against = [k for name in display.against for k, axis in enumerate(axes) if axis.name == name]
    # Unless told otherwise, a single value is no horizontal axis.
    against = against or [int(len(axes[0].values) == 1 and len(axes) == 2)]
    keys = [key for key, column in grid.columns.items() if np.isfinite(column.values).any()]
    groups = [[key] for key in keys]
    if display.together:
        others = (axis for k, axis in enumerate(grid.axes) if against != [k])
        most = len(STYLES) // max(
            (len(_curve_indices(len(axis.values))) for axis in others), default=1
        )
        alike: dict[str, list[str]] = {}
        for key in keys:
            alike.setdefault(labels.column_unit(grid.columns[key]), []).append(key)
        groups = [part[k : k + most] for part in alike.values() for k in range(0, len(part), most)]
    if not 0 < len(groups) * len(against) * bool(keys) <= MOST_PANELS:
        raise RegenerateError(f"a figure shows from 1 to {MOST_PANELS} measures with finite values")
    plotter = _Plotter(grid, labels, _ALONE if len(groups) * len(against) == 1 else _PAIRED)
    curves = {k: _refined(grid, k) for k in against}
    panels = [plotter.panel(k, *curves[k], group) for group in groups for k in against]
    notes = [
        f"The plot draws {len(_curve_indices(size))} of the {size} values of `{other.name}`."
        for k, other in enumerate(axes)
        if (size := len(other.values)) > len(STYLES) and against != [k]
    ]
    if any(np.isinf(column.values).any() for column in grid.columns.values()):
        notes.append("The plot leaves out infinite values.")
    shown = joined(labels.column_symbol(grid.columns[key]) for key in keys)
    across = joined(labels.axis_symbol(axes[k]) for k in against)
    rest = [axis for k, axis in enumerate(axes) if k not in against and len(axis.values) > 1]
    several = prose(", for several values of ", labels.axis_symbol(rest[0])) if rest else ()
    caption = prose(shown, " against ", across, several, ".")
    return Figure(caption, panels), notes
