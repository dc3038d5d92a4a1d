"""A sweep or a comparison as the public interface shows it, with the files that were asked for."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from regenerate.errors import RegenerateError
from regenerate.model.studies import Display
from regenerate.numeric.quadrature import Array
from regenerate.output.figures.csv_text import grid_csv
from regenerate.output.figures.images import plot_file, require_format
from regenerate.output.figures.labels import Labels
from regenerate.output.figures.notebook_tables import grid_html
from regenerate.output.figures.plots import figure_of
from regenerate.output.writing import write_files
from regenerate.studies.grid import Grid, law_means


def _holds_table(path: Path) -> bool:
    from regenerate.reading.tables.files import holds_table  # Its readers are slow to load.

    return holds_table(path)


def _array_json(values: Array) -> Any:
    cells = values.astype(object)
    if values.dtype != object:
        cells[np.isnan(values)] = None
        cells[values == np.inf], cells[values == -np.inf] = "inf", "-inf"
    return cells.tolist()


@dataclass(frozen=True, eq=False)
class Sweep:
    """Make one with `regenerate.sweep` or `regenerate.compare`."""

    over: dict[str, Array]
    """The values along each axis, in order."""
    measures: dict[str, Array]
    """Each has one dimension for each axis, and NaN where there is no value."""
    notes: list[str]
    _grid: Grid = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        columns = self._grid.columns.items()
        return {
            "over": {name: _array_json(values) for name, values in self.over.items()},
            "measures": {name: _array_json(values) for name, values in self.measures.items()},
            "errors": {
                key: _array_json(column.errors) for key, column in columns if column.reading
            },
            "notes": self.notes,
        }

    def _repr_html_(self) -> str:
        return grid_html(self._grid, self.notes)


@dataclass(frozen=True)
class Outputs:
    """Their names are checked at once, before any long work."""

    csv: Path | None
    plot: Path | None

    def __post_init__(self) -> None:
        if self.csv and self.csv.suffix.lower() not in (".csv", ".txt"):
            raise RegenerateError(f"{self.csv}: a table's name must end in .csv or .txt")
        if self.csv and _holds_table(self.csv):
            raise RegenerateError(
                f"{self.csv} holds a transition table, and is kept; give the results another name"
            )
        if self.plot:
            require_format(self.plot)

    def deliver(self, grid: Grid, display: Display) -> Sweep:
        files: dict[Path, str | bytes] = {self.csv: grid_csv(grid)} if self.csv else {}
        notes = [*grid.notes, *law_means(grid)]
        if self.plot:
            labels = Labels(grid.model, *grid.cases.values())
            figure, more = figure_of(grid, labels, display)
            files[self.plot] = plot_file(figure, self.plot)
            notes += more
        write_files(files)
        over = {axis.name: axis.values for axis in grid.axes}
        return Sweep(over, {key: c.values for key, c in grid.columns.items()}, notes, grid)
