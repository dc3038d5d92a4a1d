"""XLSX. A cell is read as it looks: with its subscripts, powers and the Symbol font's Greek."""

import datetime
import io
import re
import warnings
import zipfile
from itertools import takewhile
from pathlib import Path
from typing import IO, Any

from regenerate.errors import ModelError, unknown
from regenerate.model.decoding import MAX_BYTES, visible
from regenerate.model.sheets.cells import Row, Sheet, fault_of_lines, require_size

# A workbook is read far more slowly than text.
MAX_FILLED = 200_000
MAX_SHEETS = 200

_LATIN = "abcdefghijklmnopqrstuwxyzDFGLPQSWXY"
_GREEK = "αβχδεφγηιφκλμνοπθρστυωξψζΔΦΓΛΠΘΣΩΞΨ"
_SYMBOL_FONT = str.maketrans(_LATIN, _GREEK)
# Word's Insert Symbol keeps that font's letters in the private use area.
_PRIVATE = {0xF000 + code: chr(code).translate(_SYMBOL_FONT) for code in range(0x20, 0x7F)}
_CELL = re.compile(rb"<(?:\w+:)?(?:c|si|xf|mergeCell)[ >/]")

Cell = Any


def _styled(parts: list[tuple[str, str | None, str | None]]) -> str:
    """From runs of text, each with its font and whether it is raised or lowered."""
    text, last = "", None
    for run, font, height in parts:
        run = run.translate(_SYMBOL_FONT) if font == "Symbol" else run
        opening = {"subscript": "_{", "superscript": "^{"}.get(height or "")
        if opening and run.strip():
            text = (text[:-1] if height == last else text + opening) + run.strip() + "}"
        else:
            text += run
        last = height if run.strip() else None
    return text


def _read(cell: Cell) -> tuple[str, str]:
    """Its text, and why that cannot be trusted."""
    value = cell.value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return str(value), "the cell holds a date; type a fraction as =1/2, or format it as text"
    if cell.data_type == "e":
        return str(value), f"the cell shows the error {value}"
    parts = value if isinstance(value, list | tuple) else [value]
    is_struck = any(getattr(part, "font", cell.font).strike for part in parts)
    fault = "the cell is struck out; delete what is not meant" * is_struck
    if isinstance(value, float):
        return f"{value:.15g}", fault  # What a spreadsheet shows of it, and what was typed.
    font = cell.font.name if cell.font else None
    runs = [
        (run.text, run.font.rFont or font, run.font.vertAlign)
        if hasattr(run, "font")
        else (str(run), font, None)
        for run in parts
    ]
    text = visible(_styled(runs)).translate(_PRIVATE)
    return " ".join(text.split()), fault or fault_of_lines(text)


def _parser(sheet: Any, source: IO[bytes]) -> Any:
    """openpyxl's own way through it drops merged cells, and the styles of runs within a cell."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> tuple[Cell, bool]:
            cell = ReadOnlyCell(sheet, **super().parse_cell(element))
            return cell, element.find(FORMULA_TAG) is not None

    book = sheet.parent
    formats = book._date_formats, book._timedelta_formats
    return Parser(source, sheet._shared_strings, True, book.epoch, *formats, rich_text=True)


def _sheet(path: Path, sheet: Any, source: IO[bytes]) -> Sheet:
    parser = _parser(sheet, source)
    by_line: dict[int, Row] = {}
    faults, count = {}, 0
    for line, cells in parser.parse():
        texts = {}
        for cell, is_formula in cells:
            column, fault = cell.column - 1, ""
            if cell.value is not None:
                texts[column], fault = _read(cell)
            elif is_formula and cell.data_type != "str":  # That would be empty text.
                fault = "the cell's formula has no stored value; open the workbook and save it"
            if fault:
                faults[line, column] = fault
        if width := max((column + 1 for column, text in texts.items() if text), default=0):
            count += width
            by_line[line] = Row(line, [texts.get(column, "") for column in range(width)])
            require_size(path, line, count, by_line[line].cells)
    for span in parser.merged_cells.mergeCell if parser.merged_cells else ():
        left, top, _, bottom = span.bounds
        if top in by_line and by_line[top].at(left - 1):
            faults[top, left - 1] = f"the cells {span.coord} are merged; give each its own text"
            # In a list, one `from` may stand beside several moves.
            below = takewhile(by_line.__contains__, range(top + 1, min(bottom, top + 1000) + 1))
            for row in (by_line[line] for line in below if by_line[line].cells[left:]):
                row.cells[left - 1] = by_line[top].at(left - 1)
    return Sheet(str(path), list(by_line.values()), name=sheet.title, faults=faults)


def _require_size(archive: zipfile.ZipFile, path: Path) -> None:
    parts = [part for part in archive.infolist() if "/media/" not in part.filename]
    if len(parts) > 10 * MAX_SHEETS or sum(part.file_size for part in parts) > MAX_BYTES:
        raise ModelError(f"{path}: a workbook may have at most {MAX_BYTES:,} bytes, unpacked")
    if sum(len(_CELL.findall(archive.read(part))) for part in parts) > MAX_FILLED:
        raise ModelError(
            f"{path}: a workbook may have at most {MAX_FILLED:,} cells; save it as CSV"
        )


def _sheets(data: bytes, path: Path, wanted: str) -> list[Sheet]:
    from openpyxl import load_workbook  # Slow to load.

    archive = zipfile.ZipFile(io.BytesIO(data))
    _require_size(archive, path)
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, rich_text=True)
    titles = [sheet.title for sheet in book.worksheets]
    if wanted and wanted.casefold() not in map(str.casefold, titles):
        raise ModelError(f"{path}: {unknown('sheet', wanted, titles)}")
    found = []
    for sheet in book.worksheets[:MAX_SHEETS]:
        if (
            sheet.title.casefold() == wanted.casefold()
            if wanted
            else sheet.sheet_state == "visible"
        ):
            with archive.open(sheet._worksheet_path) as source:
                found.append(_sheet(path, sheet, source))
    return found


def sheets(data: bytes, path: Path, wanted: str) -> list[Sheet]:
    """The one that is `wanted`, or else those that are not hidden."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions that it would not save.
            return _sheets(data, path, wanted)
    except ModelError:
        raise
    except Exception:  # openpyxl raises errors of many kinds for a damaged file.
        raise ModelError(
            f"{path}: this is not a whole XLSX workbook; save it again as XLSX or as CSV UTF-8"
        ) from None
