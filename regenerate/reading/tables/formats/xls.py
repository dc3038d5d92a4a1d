"""XLS, the workbook of Excel 97 to 2003."""

import io
import struct
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from regenerate.reading.tables.cells import Book, Cell, Grid, Sheet, require_few
from regenerate.reading.tables.formats.styles import Run, formatted, has_words, number_text, styled
from regenerate.reading.tables.messages import COMMENTS, DATE, DRAWINGS, PAGE_TEXTS, STRUCK

_SCRIPTS = {1: "superscript", 2: "subscript"}
# The codes of records, from Microsoft's [MS-XLS].
_OBJECT, _NOTE, _RUNS_OF_CELLS = 0x5D, 0x1C, (0xBD, 0xBE)
_PAGE_TEXTS = (0x14, 0x15)
_CELLS = (0x06, 0xFD, 0x201, 0x203, 0x204, 0x205, 0x27E)


def _records(data: bytes) -> tuple[Counter[int], int]:
    """The count of each kind of record, less blank page headers, and the number of cells."""
    compound = CompDoc(data, logfile=io.StringIO())
    stream = compound.get_named_stream("Workbook") or compound.get_named_stream("Book")
    kinds: Counter[int] = Counter()
    position = in_runs = 0
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        kinds[kind] += 1
        if kind in _PAGE_TEXTS and length > 3:
            encoding = "utf-16-le" if stream[position + 6] & 1 else "latin-1"
            text = stream[position + 7 : position + 4 + length].decode(encoding, "replace")
            kinds[kind] -= not has_words(text)
        elif kind in _PAGE_TEXTS:
            kinds[kind] -= 1
        in_runs += length // 6 * (kind in _RUNS_OF_CELLS)
        position += 4 + length
    return kinds, in_runs + sum(kinds[kind] for kind in _CELLS)


def _read(book: Any, sheet: Any, row: int, column: int) -> Cell:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    style = book.xf_list[sheet.cell_xf_index(row, column)]
    font = book.font_list[style.font_index]
    if kind == xlrd.XL_CELL_DATE:
        return Cell(number_text(value), DATE)
    if kind == xlrd.XL_CELL_ERROR:
        return Cell.of_error(xlrd.error_text_from_code.get(value, "#N/A"))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return Cell(str(bool(value)))
    if kind == xlrd.XL_CELL_NUMBER:
        code = book.format_map[style.format_key].format_str or "General"
        return formatted(Cell(number_text(value), STRUCK * font.struck_out), value, code, font.name)
    starts = [(0, style.font_index), *sheet.rich_text_runlist_map.get((row, column), ())]
    runs = []
    for (start, index), (end, _) in pairwise([*starts, (len(value), 0)]):
        own = book.font_list[index]
        script = _SCRIPTS.get(own.escapement) if starts[1:] else None
        runs.append(Run(value[start:end], own.name, script, bool(own.struck_out)))
    return styled(runs)


def _sheet(book: Any, sheet: Any, path: Path) -> Sheet:
    grid = Grid(path)
    for row in range(sheet.nrows):
        filled = [column for column, value in enumerate(sheet.row_values(row)) if value != ""]
        grid.add_row(row + 1, {column: _read(book, sheet, row, column) for column in filled})
    merged = ((top + 1, left, bottom, right - 1) for top, bottom, left, right in sheet.merged_cells)
    hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    return grid.worksheet(sheet.name, merged, hidden)._replace(is_hidden=bool(sheet.visibility))


def read(data: bytes, path: Path) -> Book:
    kinds, cells = _records(data)
    require_few(path, cells=cells)
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
    )
    require_few(path, sheets=book.nsheets)
    sheets = []
    for k in range(book.nsheets):
        sheets.append(_sheet(book, book.sheet_by_index(k), path))
        book.unload_sheet(k)
    others = [COMMENTS] * bool(kinds[_NOTE])
    others += [DRAWINGS] * (kinds[_OBJECT] > kinds[_NOTE])
    return Book(sheets, others + [PAGE_TEXTS] * any(kinds[kind] for kind in _PAGE_TEXTS))
