"""A grid as a notebook's tables. Only the points that are shown are formatted, so size is free."""

import numpy as np

from regenerate import notebook
from regenerate.model.studies import Axis
from regenerate.output.figures.digits import column_texts, given_texts
from regenerate.output.wording import DIGITS
from regenerate.studies.grid import Column, Grid

MOST_COLUMNS = 12

Places = list[int | None]


def _shown(places: Places) -> list[int]:
    return [k for k in places if k is not None]


def _with_gap(texts: list[str], places: Places) -> list[str]:
    rest = iter(texts)
    return [notebook.GAP if k is None else next(rest) for k in places]


def _labels(axis: Axis, places: Places, *, padded: bool = True) -> list[str]:
    values = axis.values[_shown(places)]
    texts = list(values) if values.dtype == object else given_texts(values, DIGITS, padded=padded)
    return _with_gap(texts, places)


def _cells(column: Column, places: list[Places]) -> list[list[str]]:
    """The texts, as one line along the first axis for each place on the second."""
    part = np.ix_(*map(_shown, places))
    values, errors = column.values[part], column.errors[part]
    texts = column_texts(values, errors, DIGITS, absolute=bool(column.reading))
    lines = iter(texts.reshape(len(texts), -1).T)
    return [
        [notebook.GAP] * len(places[0]) if k is None else _with_gap([*next(lines)], places[0])
        for k in (places[1] if places[1:] else [0])
    ]


def grid_html(grid: Grid, notes: list[str]) -> str:
    first, *others = grid.axes
    limits = [MOST_COLUMNS if grid.cases and not others else notebook.MOST_ROWS, MOST_COLUMNS]
    places = [notebook.kept(len(a.values), n) for a, n in zip(grid.axes, limits, strict=False)]
    stubs = _labels(first, places[0])
    cells = {key: _cells(column, places) for key, column in grid.columns.items()}
    if others:
        prefix = "" if grid.cases else f"{others[0].name} = "
        labels = _labels(others[0], places[1], padded=False)
        head = [first.name, *(x if x == notebook.GAP else prefix + x for x in labels)]
        tables = [notebook.table(head, [*zip(stubs, *cells[k], strict=True)], k) for k in cells]
    elif grid.cases:
        tables = [notebook.table(["Measure", *stubs], [[key, *cells[key][0]] for key in cells])]
    else:
        rows = zip(stubs, *(lines[0] for lines in cells.values()), strict=True)
        tables = [notebook.table([first.name, *cells], [*rows])]
    size = " × ".join(f"{len(axis.values):,}" for axis in grid.axes)
    cut = f"Only the ends of the {size} points are shown." * any(None in p for p in places)
    return notebook.display(tables, [cut, *notes])
