"""A sheet's rows, whichever file they came from."""

import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from regenerate.errors import ModelError
from regenerate.model.documents import Text, text_at

MAX_CELLS = 2_000_000
MAX_ROWS, MAX_COLUMNS = 100_000, 2000


class Row(NamedTuple):
    """It has at least one cell that is not empty."""

    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if 0 <= column < len(self.cells) else ""


class Sheet(NamedTuple):
    path: str
    rows: list[Row]
    delimiter: str = ""
    """Empty for a workbook's."""
    name: str = ""
    faults: Mapping[tuple[int, int], str] = MappingProxyType({})
    """By line and column, why a cell cannot be taken as it seems. It matters only if it is read."""

    def text(self, row: Row, column: int, value: str | None = None) -> Text:
        """A cell, or other text that stands for it, with its place."""
        place = f"{self.path}:{row.line}"
        if not self.delimiter:
            place += f": cell {column_name(column)}{row.line}"
        return text_at(row.at(column) if value is None else value, row.line, place)


def fault_of_lines(cell: str) -> str:
    """Read as one line, two rates would be a product."""
    is_parted = "\n" in cell and re.search(r"[^-+−*×·/^(\s]\s*\n\s*[^-+−*×·/^)\s]", cell)
    return "the cell has several lines; join them with `+` or `*`" if is_parted else ""


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column > 25 else "") + chr(ord("A") + column % 26)


def require_size(path: object, rows: int = 0, cells: int = 0, row: Sequence[str] = ()) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS or any(row[MAX_COLUMNS:]):
        raise ModelError(
            f"{path}: a table may have at most {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells; a from/to/rate list has far fewer cells than a square"
        )
