"""What the layouts of a table share: their moves, and the account of which cells were read."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from regenerate.model.units import Unit
from regenerate.reading.documents.nodes import Problems, Text
from regenerate.reading.tables.cells import Row, Sheet, column_name
from regenerate.reading.tables.layouts.headings import stated_in, status_of

_NO_MOVE = re.compile(r"\$?(0|[-–—−‐]{1,3})?\$?")
_MOST_QUOTED, _LONGEST_QUOTED = 3, 40


class Entry(NamedTuple):
    """The cell for one move."""

    source: Text
    target: Text
    row: Row
    column: int
    restart: str = ""
    unit: Unit | None = None
    """The unit that headings give the cell. With the power 1, the cell is a mean time."""


class Context(NamedTuple):
    """The states and time unit that a model declares, if any, and where to report problems."""

    states: Collection[str]
    time_unit: str
    problems: Problems


def is_no_move(cell: str) -> bool:
    return bool(_NO_MOVE.fullmatch(cell))


def is_rule(row: Row) -> bool:
    return all(re.fullmatch("(:?-{2,}:?)?", cell) for cell in row.cells)


def quoted(text: str) -> str:
    return f"`{text[:_LONGEST_QUOTED].rstrip()}{'…' * (len(text) > _LONGEST_QUOTED)}`"


def combined(own: Unit | None, general: Unit | None) -> Unit | None:
    """`own` unit, completed by the `general` one if it is only a scale or a mean time."""
    if own is None or general is None:
        return own or general
    if own.name and general.name:
        return own
    if own.power * general.power < 0:
        return own
    name, power = own.name or general.name, own.power or general.power
    return Unit(own.scale * general.scale, name, power, own.is_percent or general.is_percent)


@dataclass
class Layout:
    sheet: Sheet
    header: Row | None
    rows: list[Row]
    """The rows below the header."""

    statuses: dict[str, Text] = field(init=False, default_factory=dict)
    descriptions: dict[str, str] = field(init=False, default_factory=dict)
    """Like `statuses`, this is by label and is filled by `entries`."""
    totals: list[Entry] = field(init=False, default_factory=list)
    """The printed totals. That of a row has no target, and that of a column no source."""
    direction: str = field(init=False, default="rows")
    """Whether the moves go from the `rows` or the `columns`. Empty where nothing says."""

    read_rows: set[int] = field(init=False, default_factory=set)
    """The `id` of each row that was read, since a line of LaTeX may hold several."""
    read_columns: set[int] = field(init=False, default_factory=set)
    skipped: list[tuple[Row, int]] = field(init=False, default_factory=list)

    def entries(self, context: Context) -> Iterator[Entry]:
        raise NotImplementedError

    def labels(self) -> list[Text]:
        """The labels of the states, once the entries have been read."""
        raise NotImplementedError

    def distinct_labels(self, entries: list[Entry]) -> list[list[Text]]:
        """Groups of labels, within each of which different labels are different states."""
        raise NotImplementedError

    def unit_at(self, row: Row, column: int, quantity: str, context: Context) -> Unit | None:
        """The unit that a heading or a unit cell states, with a warning if it is doubtful."""
        text = row.at(column)
        unit, doubt = stated_in(text, quantity, context.time_unit)
        if doubt:
            context.problems.warn(self.sheet.text(row, column), doubt)
        return combined(unit, Unit(power=1)) if quantity == "mean" else unit

    def unit_in_cell(self, row: Row, column: int, quantity: str, context: Context) -> Unit | None:
        if is_no_move(row.at(column)):
            return None
        if not stated_in(row.at(column), quantity, context.time_unit).unit:
            self.skipped.append((row, column))
        return self.unit_at(row, column, quantity, context)

    def describe(self, label: str, row: Row, column: int, role: str) -> None:
        """Record a cell as the state's status or description, if its `role` is either."""
        if is_no_move(text := row.at(column)):
            return
        if role == "about":
            self.descriptions[label] = text
        elif role == "status":
            self.statuses[label] = status = self.sheet.text(row, column, status_of(text))
            self.skipped += [(row, column)] * (not status)

    def loose_rows(self) -> list[Row]:
        """The rows that were not read as part of the table: its titles and notes."""
        return [r for r in self.sheet.rows if id(r) not in self.read_rows and not is_rule(r)]

    def unread(self) -> list[str]:
        """Each row, column or cell with text that has had no part in the model."""
        by_column: dict[int, str] = {}
        for row in (row for row in self.sheet.rows if id(row) in self.read_rows):
            for column, cell in enumerate(row.cells):
                if cell and column not in self.read_columns:
                    by_column.setdefault(column, cell)
        word = "line" if self.sheet.delimiter else "row"
        rows = [
            f"{word} {r.line} ({quoted(next(filter(None, r.cells)))})" for r in self.loose_rows()
        ]
        columns = [
            f"column {column_name(k) if self.sheet.is_worksheet else k + 1} ({quoted(cell)})"
            for k, cell in sorted(by_column.items())
        ]
        cells = [f"{quoted(row.at(column))} in {word} {row.line}" for row, column in self.skipped]
        return [*_few(rows, f"{word}s"), *_few(columns, "columns"), *_few(cells, "cells")]


def _few(parts: list[str], kind: str) -> list[str]:
    parts = list(dict.fromkeys(parts))
    if len(parts) <= _MOST_QUOTED + 2:
        return parts
    more = len(parts) - _MOST_QUOTED
    return [*parts[:_MOST_QUOTED], f"{more} more {kind} as far as {parts[-1]}"]
