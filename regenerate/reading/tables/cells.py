"""A sheet's rows, whichever file they came from."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import takewhile
from types import MappingProxyType
from typing import NamedTuple

from regenerate.errors import ModelError
from regenerate.reading.documents.nodes import Text, text_at

MAX_CELLS = 2_000_000
MAX_ROWS, MAX_COLUMNS = 100_000, 2000
# Workbooks and documents are read far more slowly than plain text.
MAX_FILLED = 200_000
MAX_SHEETS = 200

BY_LINE, BY_ADDRESS = ":{line}", ":{line}: cell {letter}{line}"

Region = tuple[int, int, int, int]
"""The top row, left column, bottom row and right column of merged cells, all inclusive."""


class Cell(NamedTuple):
    text: str
    fault: str = ""
    """Why the text cannot be trusted. That is an error only if the cell is read."""
    stored: str = ""
    """The stored number, where a number format shows it with letters."""

    @classmethod
    def of_text(cls, text: str, fault: str = "") -> "Cell":
        return cls(" ".join(text.split()), fault or fault_of_lines(text))

    @classmethod
    def of_error(cls, error: str) -> "Cell":
        return cls(error, f"the cell shows the error {error}")


class Row(NamedTuple):
    """A row of a sheet, with at least one cell that is not empty."""

    line: int
    cells: list[str]
    faults: Mapping[int, str] = MappingProxyType({})
    stored: Mapping[int, str] = MappingProxyType({})

    def at(self, column: int) -> str:
        return self.cells[column] if 0 <= column < len(self.cells) else ""


class Sheet(NamedTuple):
    """A workbook's sheet, a document's table, or a whole text file."""

    path: str
    rows: list[Row]
    delimiter: str = ""
    name: str = ""
    place: str = BY_LINE
    """How a message points to a cell, after the path."""
    captions: Sequence[str] = ()
    is_hidden: bool = False
    hidden_lines: Collection[int] = ()

    @property
    def is_worksheet(self) -> bool:
        return self.place == BY_ADDRESS

    def text(self, row: Row, column: int, value: str | None = None) -> Text:
        """A cell, or other text that stands for it, with its place."""
        place = self.place.format(line=row.line, letter=column_name(column), column=column + 1)
        return text_at(row.at(column) if value is None else value, row.line, self.path + place)


class Book(NamedTuple):
    """The sheets or tables of one file."""

    sheets: list[Sheet]
    others: list[str]
    """The parts of the file that are in no sheet, such as `its comments`."""
    kind: str = "sheet"


class Grid:
    """Gathers the cells of a sheet, and enforces the limits on its size."""

    def __init__(self, path: object) -> None:
        self._path, self._count = path, 0
        self._rows: dict[int, tuple[Row, dict[int, str]]] = {}

    def add_row(self, number: int, cells: Mapping[int, Cell], line: int = 0) -> None:
        """Add a row unless it is empty. `line` is the row's line in a text file."""
        if width := max((column + 1 for column, cell in cells.items() if cell.text), default=0):
            self._count += width
            require_size(self._path, number, self._count, width)
            texts = [cells[column].text if column in cells else "" for column in range(width)]
            faults = {column: cell.fault for column, cell in cells.items() if cell.fault}
            stored = {column: cell.stored for column, cell in cells.items() if cell.stored}
            self._rows[number] = Row(line or number, texts, faults, stored), faults

    def _merge(self, top: int, left: int, bottom: int, right: int) -> None:
        """Copy a merged cell down, as for a list's `from`, and mark it as unfit for a rate."""
        if top not in self._rows or (top, left) == (bottom, right):
            return
        first, faults = self._rows[top]
        if first.at(left):
            span = f"{column_name(left)}{top}:{column_name(right)}{bottom}"
            faults[left] = f"the cells {span} are merged; give each its own text"
            below = takewhile(self._rows.__contains__, range(top + 1, min(bottom, top + 1000) + 1))
            for row in (self._rows[k][0] for k in below if self._rows[k][0].cells[left + 1 :]):
                row.cells[left] = first.at(left)

    def rows(self, merged: Iterable[Region] = ()) -> list[Row]:
        for region in merged:
            self._merge(*region)
        return [row for row, _ in self._rows.values()]

    def worksheet(self, name: str, merged: Iterable[Region], hidden_lines: set[int]) -> Sheet:
        rows = self.rows(merged)
        return Sheet(str(self._path), rows, name=name, place=BY_ADDRESS, hidden_lines=hidden_lines)


def fault_of_lines(cell: str) -> str:
    """The fault of a cell with several lines: read as one, two rates would be a product."""
    is_parted = "\n" in cell and re.search(r"[^-+−*×·/^(\s]\s*\n\s*[^-+−*×·/^)\s]", cell)
    return "the cell has several lines; join them with `+` or `*`" if is_parted else ""


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column > 25 else "") + chr(ord("A") + column % 26)


def require_size(path: object, rows: int = 0, cells: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS or columns > MAX_COLUMNS:
        raise ModelError(
            f"{path}: a table may have at most {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells; a from/to/rate list has far fewer cells than a square"
        )


def require_few(path: object, cells: int = 0, sheets: int = 0) -> None:
    """Enforce the lower limits that hold for a workbook or a document."""
    if cells > MAX_FILLED:
        raise ModelError(f"{path}: this file may have at most {MAX_FILLED:,} cells; save it as CSV")
    if sheets > MAX_SHEETS:
        raise ModelError(f"{path}: this file may have at most {MAX_SHEETS} tables")
