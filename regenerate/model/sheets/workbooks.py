"""XLSX. A cell is read as it looks: with its subscripts, powers and the Symbol font's Greek."""

import datetime
import io
import re
import warnings
import zipfile
from itertools import takewhile
from pathlib import Path
from typing import Any

from regenerate.errors import ModelError, unknown
from regenerate.model.decoding import MAX_BYTES, visible
from regenerate.model.sheets.cells import Row, Sheet, require_size

# A workbook is read far more slowly than text.
MAX_FILLED = 200_000
MAX_SHEETS = 200

_LATIN = "abcdefghijklmnopqrstuwxyzDFGLPQSWXY"
_GREEK = "αβχδεφγηιφκλμνοπθρστυωξψζΔΦΓΛΠΘΣΩΞΨ"
_SYMBOL_FONT = str.maketrans(_LATIN, _GREEK)
# Word's Insert Symbol keeps that font's letters in the private use area.
_PRIVATE = {0xF000 + code: chr(code).translate(_SYMBOL_FONT) for code in range(0x20, 0x7F)}
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell [^>]*ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_CELL = re.compile(rb"<(?:\w+:)?(?:c|si|xf)[ >/]")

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
    if isinstance(value, float):
        return f"{value:.15g}", ""  # What a spreadsheet shows of it, and what was typed.
    font = cell.font.name if cell.font else None
    runs = [
        (run.text, run.font.rFont or font, run.font.vertAlign)
        if hasattr(run, "font")
        else (str(run), font, None)
        for run in (value if isinstance(value, list) else [value])
    ]
    return " ".join(visible(_styled(runs)).translate(_PRIVATE).split()), ""


def _sheet(path: Path, sheet: Any, formulas: Any, xml: bytes) -> Sheet:
    """`formulas` is the same sheet with its formulas in place of their values, if it has any."""
    from openpyxl.utils import range_boundaries

    rows, faults, count = [], {}, 0
    sheet.reset_dimensions()  # The size that a file states is often wrong.
    for line, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        require_size(path, line, count)
        texts = [""] * len(cells)
        for column, cell in enumerate(cells):
            if cell.value is not None:
                texts[column], fault = _read(cell)
                if fault:
                    faults[line, column] = fault
        if any(texts):
            rows.append(Row(line, texts))
    by_line = {row.line: row for row in rows}
    if formulas:
        formulas.reset_dimensions()
        # A formula that gives empty text is stored as such.
        for typed, kept in zip(formulas.iter_rows(), sheet.iter_rows(), strict=True):
            for cell, result in zip(typed, kept, strict=True):
                if cell.data_type == "f" and result.value is None and result.data_type != "str":
                    faults[cell.row, cell.column - 1] = (
                        "the cell's formula has no stored value; open the workbook and save it"
                    )
    for span in _MERGED.findall(xml):
        left, top, _, bottom = range_boundaries(span.decode())
        if top in by_line and by_line[top].at(left - 1):
            faults[top, left - 1] = f"the cells {span.decode()} are merged; give each its own text"
            # In a list, one `from` may stand beside several moves.
            below = takewhile(by_line.__contains__, range(top + 1, min(bottom, top + 1000) + 1))
            for row in (by_line[line] for line in below if by_line[line].cells[left:]):
                row.cells[left - 1] = by_line[top].at(left - 1)
    return Sheet(str(path), rows, name=sheet.title, faults=faults)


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
    found, typed = [], None
    for sheet in book.worksheets[:MAX_SHEETS]:
        if (
            sheet.title.casefold() == wanted.casefold()
            if wanted
            else sheet.sheet_state == "visible"
        ):
            # A workbook that is read row by row does not give its merged cells.
            xml = archive.read(sheet._worksheet_path)
            formulas = None
            if _FORMULA.search(xml):
                typed = typed or load_workbook(io.BytesIO(data), read_only=True)
                formulas = typed[sheet.title]
            found.append(_sheet(path, sheet, formulas, xml))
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
