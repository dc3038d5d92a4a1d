"""Finding the one transition table in a file of any supported format."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from regenerate.errors import ModelError, unknown
from regenerate.reading.documents.decoding import decoded, read_bytes
from regenerate.reading.tables.cells import Book, Sheet
from regenerate.reading.tables.formats import delimited, docx, latex, markdown, ods, xlsx
from regenerate.reading.tables.layouts.common import Layout, quoted
from regenerate.reading.tables.layouts.finding import headings_beside_ends, layout_of
from regenerate.reading.tables.messages import OBJECT

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_AS_WORKBOOK = "save this as XLSX or as CSV UTF-8, with no password"
_ADVICE = {
    **dict.fromkeys([".doc", ".odt", ".rtf", ".pages"], "save this as DOCX"),
    ".pdf": "copy its table into a spreadsheet, and save that as XLSX",
    **dict.fromkeys([".numbers", ".xlsb"], _AS_WORKBOOK),
}
_KINDS = {".docx": "DOCX document", ".ods": "ODS workbook", ".xls": "XLS workbook"}


def _split_sheet_name(source: Path) -> tuple[Path, str]:
    """The path and the part after `#`: a sheet in `book.xlsx#Sheet2`, a table in `paper.docx#2`."""
    named = re.fullmatch(r"(?i)(.+?\.(?:xls[xm]?|ods|docx|tex|md))#(.+)", source.name)
    if not named or (source.suffix and source.is_file()):
        return source, ""
    return source.with_name(named[1]), named[2]


def _office_book(data: bytes, path: Path, wanted: str) -> Book:
    """Read an office file as the format that its contents show, since its name may mislead."""
    if data.startswith(_OLD_OFFICE):
        from regenerate.reading.tables.formats import xls  # It loads xlrd.

        return xls.read(data, path)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if docx.main_part(archive):
        return docx.read(archive, path)
    if "content.xml" in archive.namelist():
        return ods.read(archive, path)
    return xlsx.read(archive, path, wanted)


def _readings(data: bytes, path: Path, wanted: str) -> Iterator[Book | ModelError]:
    """The file in each format that it may have, the likeliest first."""
    if data.startswith((_ZIP, _OLD_OFFICE)):
        try:
            yield _office_book(data, path, wanted)
        except ModelError:
            raise
        except Exception:  # The libraries raise errors of many kinds for a damaged file.
            kind = _KINDS.get(path.suffix.lower(), "XLSX workbook")
            advice = "save it again, with no password" if "DOCX" in kind else _AS_WORKBOOK
            raise ModelError(f"{path}: this is not a whole {kind}; {advice}") from None
        return
    text = decoded(data, path)
    if latex.BEGIN.search(text) and path.suffix.lower() not in (".csv", ".tsv"):
        yield latex.read(text, path)
    if "|" in text and "--" in text:
        yield markdown.read(text, path)
    for sheet in () if wanted else delimited.readings(text, path):
        yield sheet if isinstance(sheet, ModelError) else Book([sheet], [])


def _starts(table: Sheet) -> set[tuple[str, ...]]:
    return {tuple(row.cells[:2]) for row in table.rows[1:]}


def _join_continued(tables: list[Sheet]) -> list[Sheet]:
    """Join each table to the one before if it has the same header and different rows."""
    joined: list[Sheet] = []
    for table in (table for table in tables if table.rows):
        last = joined[-1] if joined else None
        is_same = last and last.rows[0].cells == table.rows[0].cells
        is_titled = any("cont" not in caption.lower() for caption in table.captions[:1])
        if last and is_same and not is_titled and _starts(last).isdisjoint(_starts(table)):
            name, rows = f"{last.name} and {table.name}", last.rows + table.rows
            joined[-1] = last._replace(rows=rows, name=name)
        else:
            joined.append(table)
    return joined


def _chosen(book: Book, path: Path, wanted: str) -> tuple[Layout, list[str]] | None:
    """The book's one transition table, if it has one, and the parts that are not read."""
    sheets = _join_continued(book.sheets) if book.kind == "table" and not wanted else book.sheets
    open_ones = [sheet for sheet in sheets if not sheet.is_hidden]
    if wanted and sheets:
        open_ones = [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]
        if not open_ones:
            raise ModelError(f"{path}: {unknown(book.kind, wanted, [s.name for s in sheets])}")
    found = [layout for sheet in open_ones if (layout := layout_of(sheet))]
    if found[1:]:
        first, second = (layout.sheet.name for layout in found[:2])
        raise ModelError(
            f"{path}: the {book.kind}s `{first}` and `{second}` both hold a table"
            f"{' of transitions' * (book.kind == 'table')}; name one, as in "
            f"`{path.name}#{first.partition(' and ')[0] if book.kind == 'table' else first}`"
        )
    if not found:
        return None
    rest = [s for s in sheets if s.name != found[0].sheet.name and (s.rows or s.is_hidden)]
    names = [sheet.name if book.kind == "table" else quoted(sheet.name) for sheet in rest]
    listed = ", ".join(names[:5]) + f" and {len(names) - 5} more" * bool(names[5:])
    others = [f"{'the ' * (book.kind == 'sheet')}{book.kind}{'s' * bool(names[1:])} {listed}"]
    return found[0], others * bool(names) + book.others


def table_in(source: Path) -> tuple[Layout, list[str]]:
    """The file's table and its unread parts. A ModelError says why there is no table."""
    path, wanted = _split_sheet_name(source)
    data = read_bytes(path)
    if advice := _ADVICE.get(path.suffix.lower()):
        raise ModelError(f"{path}: {advice}")
    failures, has_objects = [], False
    for book in _readings(data, path, wanted):
        if isinstance(book, ModelError):
            failures.append(book)
        elif found := _chosen(book, path, wanted):
            return found
        else:
            if other := [cell for sheet in book.sheets for cell in headings_beside_ends(sheet)]:
                cause = (
                    f"no heading says that its column holds the rates, not even {quoted(other[0])}"
                )
                failures.append(ModelError(f"{path}: {cause}; write `rate`, or `mean time`"))
            has_objects |= any(OBJECT in r.faults.values() for s in book.sheets for r in s.rows)
            has_objects |= any("pictures" in other for other in book.others)
    is_text = not data.startswith((_ZIP, _OLD_OFFICE)) and path.suffix not in (".tex", ".md")
    raise next(iter(failures), None) or ModelError(
        f"{path}: found no table in it. A square one has the states' names across its header and, "
        "spelled alike, down its first column; a list has the header from, to, rate"
        + ". Cells are parted by commas, semicolons or tabs" * is_text
        + ". Pictures and MathType objects cannot be read, so type them as text" * has_objects
    )


def holds_table(path: Path) -> bool:
    with suppress(ModelError), warnings.catch_warnings(action="ignore"):
        return path.is_file() and bool(table_in(path))
    return False
