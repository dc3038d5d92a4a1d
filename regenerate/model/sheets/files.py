"""A table's file to the rows that a model file would have under `transitions`."""

import re
import warnings
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from regenerate.errors import ModelError
from regenerate.model.decoding import read_bytes
from regenerate.model.documents import MAX_STATES, Node, Problems, Text, beside
from regenerate.model.printed import DECIMAL_COMMA, MAYBE_THOUSANDS
from regenerate.model.sheets import delimited, workbooks
from regenerate.model.sheets.cells import Sheet
from regenerate.model.sheets.finding import layout_of
from regenerate.model.sheets.layouts import Entry, Layout, bare, is_no_move, key_of

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DECIMAL_POINT = re.compile(r"(?<![\w.,])[0-9]*\.[0-9]+(?![0-9.,])")
_NO_NUMBER = re.compile(r"nan|#?n/a|-?inf(inity)?|∞|null|none|nil|true|false", re.IGNORECASE)
_DAGGER = re.compile(r"(?:\\,)?(?:\{\})?\^?\{?(?:†|\\dagger)\}?")


class TableFile(NamedTuple):
    states: list[Text]
    rows: dict[Text, dict[Text, Node]]


def _parted(source: Path) -> tuple[Path, str]:
    """`book.xlsx#Sheet2` names a sheet."""
    named = re.fullmatch(r"(.+\.xls[xm])#(.+)", source.name, re.IGNORECASE)
    return (source.with_name(named[1]), named[2]) if named else (source, "")


def _layout(source: Path) -> Layout:
    path, wanted = _parted(source)
    data = read_bytes(path)
    if path.suffix.lower() in (".doc", ".docx", ".odt", ".pdf"):
        raise ModelError(f"{path}: copy its table into a spreadsheet, and save that as XLSX")
    if data.startswith(_OLD_OFFICE) or path.suffix.lower() in (".ods", ".numbers"):
        raise ModelError(f"{path}: save this as XLSX or as CSV UTF-8, with no password")
    failures = []
    if data.startswith(_ZIP):
        found = [own for sheet in workbooks.sheets(data, path, wanted) if (own := layout_of(sheet))]
        if found[1:]:
            raise ModelError(
                f"{path}: the sheets `{found[0].sheet.name}` and `{found[1].sheet.name}` both hold "
                f"a table; name one, as in `{path.name}#{found[0].sheet.name}`"
            )
        if found:
            return found[0]
    else:
        for sheet in delimited.readings(data, path):
            if isinstance(sheet, ModelError):
                failures.append(sheet)
            elif layout := layout_of(sheet):
                return layout
    raise next(iter(failures), None) or ModelError(
        f"{path}: found no table in it. A square one has the states' names across its header and, "
        "spelled alike, down its first column; a list has the header from, to, rate"
        + ". Cells are parted by commas, semicolons or tabs"
        * (not data.startswith(_ZIP))
    )


def holds_table(path: Path) -> bool:
    with suppress(ModelError), warnings.catch_warnings(action="ignore"):
        return path.is_file() and bool(_layout(path))
    return False


class _Decimals:
    """Whether 1,250 and 1.250 are decimals is settled by the table's other numbers."""

    def __init__(self, sheet: Sheet, cells: Iterable[str]) -> None:
        text = " ".join(set(cells))
        commas, points = (
            any(not MAYBE_THOUSANDS.fullmatch(number) for number in pattern.findall(text))
            for pattern in (DECIMAL_COMMA, _DECIMAL_POINT)
        )
        # A workbook's own numbers have a point, whatever mark its text uses.
        self.has_commas = commas and bool(sheet.delimiter)
        self.only_commas = (commas or sheet.delimiter == ";") and not points

    def settled(self, cell: str) -> str:
        doubtful = (n for n in _DECIMAL_POINT.findall(cell) if MAYBE_THOUSANDS.fullmatch(n))
        if self.has_commas and (number := next(doubtful, None)):
            raise ModelError(
                f"the point in `{number}` may mark decimals or thousands, since other cells have "
                "decimal commas; use one decimal mark, and none for thousands"
            )
        if self.only_commas:
            return DECIMAL_COMMA.sub(lambda number: number[0].replace(",", "."), cell)
        return cell


def _cell(sheet: Sheet, entry: Entry, decimals: _Decimals) -> Node | None:
    typed = entry.row.at(entry.column)
    fault = sheet.faults.get((entry.row.line, entry.column))
    if is_no_move(typed) and (typed or not fault):
        return None
    if _NO_NUMBER.fullmatch(typed):
        fault = f"`{typed}` is no rate; give one, or 0 for no move"
    if fault:
        raise ModelError(fault)
    text, daggers = _DAGGER.subn("", decimals.settled(typed))
    rate = sheet.text(entry.row, entry.column, text)
    if not (restart := "true" if daggers else entry.restart):
        return rate
    return {beside(rate, "rate"): rate, beside(rate, "restart"): beside(rate, restart)}


def read_table(source: Path, declared: Collection[str], problems: Problems) -> TableFile:
    """States have the names that are `declared`, where theirs differ only in typesetting or case.

    A ModelError says why there is no table at all.
    """
    layout = _layout(source)
    spellings: dict[str, list[str]] = {}
    for name in declared:
        spellings.setdefault(key_of(name), []).append(name)

    def named(label: Text) -> str:
        if label in declared:
            return label
        alike = spellings.get(key_of(label), [])
        return alike[0] if len(alike) == 1 else bare(label)

    states: dict[str, Text] = {}
    for label in layout.labels():
        if (name := named(label)) not in states:
            states[name] = beside(label, name)
            if not declared:
                spellings.setdefault(key_of(name), [name])
        if len(states) > MAX_STATES:
            raise ModelError(f"{source}: a table may have at most {MAX_STATES:,} states")
    entries = list(layout.entries(problems, {*spellings, *map(key_of, states)}))
    decimals = _Decimals(layout.sheet, (entry.row.at(entry.column) for entry in entries))
    rows: dict[Text, dict[Text, Node]] = {}
    lines: dict[tuple[str, str], int] = {}
    for entry in entries:
        origin = beside(entry.source, named(entry.source))
        target = layout.sheet.text(entry.row, entry.column, named(entry.target))
        with problems.at(target, f"{origin} -> {target}"):
            if (origin, target) in lines:
                raise ModelError(
                    f"this move is given twice; add it to the one on line {lines[origin, target]}"
                )
            lines[origin, target] = entry.row.line
            if (cell := _cell(layout.sheet, entry, decimals)) is not None:
                rows.setdefault(origin, {})[target] = cell
    if not states:
        raise ModelError(f"{source}: the list has no moves under its header")
    return TableFile(list(states.values()), rows)
