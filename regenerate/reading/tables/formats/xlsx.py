"""XLSX, and its variant Strict Open XML."""

import datetime
import html
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

from regenerate.reading.tables import messages
from regenerate.reading.tables.cells import MAX_SHEETS, Book, Cell, Grid, Sheet, require_few
from regenerate.reading.tables.formats.archives import present, text_parts
from regenerate.reading.tables.formats.styles import Run, formatted, has_words, number_text, styled

_CELL = re.compile(rb"<(?:\w+:)?(?:c|si|xf|mergeCell)[ >/]")
_PAGE_TEXT = re.compile(rb"<(?:\w+:)?(?:odd|even|first)(?:Header|Footer)[^<>]*>([^<]*)")
_ESCAPE = re.compile("_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_OTHERS = {
    messages.COMMENTS: r"xl/(comments|threadedComments)",
    messages.DRAWINGS: r"xl/(drawings/drawing|embeddings/|media/)",
}


def _unescaped(text: str) -> str:
    """Decode Excel's escapes, such as `_x000D_` for a carriage return."""
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text).replace("\r", "\n")


def _read(cell: Any) -> Cell:
    value, font = cell.value, cell.font
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value), messages.DATE)
    if cell.data_type == "e":
        return Cell.of_error(str(value))
    if cell.data_type == "n":
        number = Cell(number_text(value), messages.STRUCK * bool(font.strike))
        return formatted(number, value, cell.number_format, font.name)
    return styled(
        Run(_unescaped(run.text), run.font.rFont or font.name, run.font.vertAlign, run.font.strike)
        if hasattr(run, "font")
        else Run(_unescaped(str(run)), font.name, None, font.strike)
        for run in (value if isinstance(value, list | tuple) else [value])
    )


def _parser(sheet: Any, source: IO[bytes]) -> Any:
    """A sheet's parser that keeps merged cells and styled runs, which openpyxl's own drops."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> tuple[Any, bool]:
            cell = ReadOnlyCell(sheet, **super().parse_cell(element))
            return cell, element.find(FORMULA_TAG) is not None

    book = sheet.parent
    formats = book._date_formats, book._timedelta_formats
    return Parser(source, sheet._shared_strings, True, book.epoch, *formats, rich_text=True)


def _sheet(path: Path, sheet: Any, source: IO[bytes]) -> Sheet:
    parser, grid = _parser(sheet, source), Grid(path)
    for line, cells in parser.parse():
        row = {}
        for cell, is_formula in cells:
            if cell.value is not None:
                row[cell.column - 1] = _read(cell)
            elif is_formula and cell.data_type != "str":  # That would be empty text.
                row[cell.column - 1] = Cell("", messages.NOT_COMPUTED)
        grid.add_row(line, row)
    spans = parser.merged_cells.mergeCell if parser.merged_cells else ()
    merged = ((span.min_row, span.min_col - 1, span.max_row, span.max_col - 1) for span in spans)
    hidden = {
        int(k) for k, row in parser.row_dimensions.items() if row.get("hidden") in ("1", "true")
    }
    return grid.worksheet(sheet.title, merged, hidden)


def _transitional(archive: zipfile.ZipFile, path: Path) -> io.BytesIO:
    """The workbook with the namespaces that openpyxl knows."""
    parts = {part.filename: archive.read(part) for part in text_parts(archive, path)}
    require_few(path, cells=sum(len(_CELL.findall(data)) for data in parts.values()))
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name, data in parts.items():
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", data))
    return packed


def read(archive: zipfile.ZipFile, path: Path, wanted: str) -> Book:
    """The workbook. Only the `wanted` sheet is given its rows, or else those not hidden."""
    from openpyxl import load_workbook  # Slow to load.

    packed, sheets = _transitional(archive, path), []
    with warnings.catch_warnings(action="ignore"):  # Of styles and extensions that it would drop.
        book = load_workbook(packed, read_only=True, data_only=True, rich_text=True)
        for k, sheet in enumerate(book.worksheets):
            is_hidden = sheet.sheet_state != "visible" or k >= MAX_SHEETS
            if sheet.title.casefold() == wanted.casefold() if wanted else not is_hidden:
                with sheet._get_source() as source:
                    sheets.append(_sheet(path, sheet, source))
            else:
                sheets.append(Sheet(str(path), [], name=sheet.title, is_hidden=True))
    pages = _PAGE_TEXT.findall(packed.getvalue())
    has_texts = any(has_words(html.unescape(text.decode(errors="replace"))) for text in pages)
    return Book(sheets, present(archive, _OTHERS) + [messages.PAGE_TEXTS] * has_texts)
