"""A grid of values as CSV: a row for each point, and a column for each axis and measure."""

import csv
import io

import numpy as np

from regenerate.numeric.quadrature import Array
from regenerate.output.terminal import printable
from regenerate.progress import on_standard_error
from regenerate.studies.grid import Grid

_BATCH = 20_000


def _cells(values: Array) -> Array:
    cells = values.astype(object)
    if values.dtype == object:  # A spreadsheet would run such a label as a formula.
        return np.array(["'" * (t[:1] in "=+-@") + t for t in map(printable, cells)], dtype=object)
    cells[np.isnan(values)] = ""
    return cells


def grid_csv(grid: Grid) -> str:
    mesh = np.meshgrid(*(_cells(axis.values) for axis in grid.axes), indexing="ij")
    columns = [(axis.name, cells) for axis, cells in zip(grid.axes, mesh, strict=True)]
    columns += [(key, _cells(column.values)) for key, column in grid.columns.items()]
    columns += [(f"{key} error", _cells(c.errors)) for key, c in grid.columns.items() if c.reading]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(name for name, _ in columns)
    flat = [cells.ravel() for _, cells in columns]
    with on_standard_error("writing") as progress:
        for k in range(0, len(flat[0]), _BATCH):
            writer.writerows(zip(*(cells[k : k + _BATCH].tolist() for cells in flat), strict=True))
            progress(k / len(flat[0]))
    return text.getvalue()
