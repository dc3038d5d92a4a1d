"""The layout with a row and a column for each state."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from regenerate.model.units import Unit, sole_unit
from regenerate.reading.documents.nodes import Text
from regenerate.reading.tables.cells import Row
from regenerate.reading.tables.layouts.common import (
    Context,
    Entry,
    Layout,
    combined,
    is_no_move,
    is_rule,
)
from regenerate.reading.tables.layouts.headings import FROM, TO, role_of, status_of, word_of
from regenerate.reading.tables.layouts.labels import NameFinder, key_of, keys_of, split_label

_BESIDE = ("status", "about", "kind", "unit", "note", "total")


_MARKED = re.compile(
    r"(?i)\b(from|to)(?: state)?[\s(:=]*(?:(?P<columns>→|col|across)|↓|row|down)"
    r"(?!\s*to(?: state)?\s*$)"
)


def _marked_direction(corner: str) -> str:
    """Where the moves start, if arrows or words say, as in `From ↓ / To →`."""
    ways = {
        "columns" if bool(mark["columns"]) == (mark[1].lower() == "from") else "rows"
        for mark in _MARKED.finditer(corner)
    }
    return ways.pop() if len(ways) == 1 else ""


def _transposed(entry: Entry) -> Entry:
    return entry._replace(source=entry.target, target=entry.source)


@dataclass
class Square(Layout):
    header: Row
    above: list[Row]
    first: int
    """The column of the rows' names."""
    start: int
    """The first column that may be a state's."""

    def __post_init__(self) -> None:
        self.corners = [self.header.at(self.first)]
        """There are two if the header has two rows."""
        self._is_transposed = False
        self._units: dict[int, Unit | None] = {}
        own = {key for row in self.rows for key in keys_of(row.at(self.first))}
        headings = {k: label for k, label in enumerate(self.header.cells) if k != self.first}
        self.roles = {
            column: role
            for column, label in headings.items()
            if (role := role_of(label)) in _BESIDE and (role == "note" or key_of(label) not in own)
        }
        self.targets = {
            column: self.sheet.text(self.header, column)
            for column, label in headings.items()
            if column >= self.start and label and column not in self.roles
        }

    def labels(self) -> list[Text]:
        return list(self.targets.values())

    def distinct_labels(self, entries: list[Entry]) -> list[list[Text]]:
        return [self.labels()]

    def _set_totals_aside(self, context: Context) -> None:
        """Take a last column `Total` for totals, unless a state with moves lacks its total."""
        column, label = list(self.targets.items())[-1]
        if role_of(label) != "total" or NameFinder(context.states).whole(label):
            return
        rows = [row for row in self.rows if any(map(row.at, self.targets))]
        own = next((row for row in rows if key_of(row.at(self.first)) == key_of(label)), None)
        others = [k for k in self.targets if k != column]
        body = [row for row in rows if row is not own and row.cells != self.header.cells]
        # Each cell that would be a total, with the cells that it would add up.
        sums = [(row.at(column), [row.at(k) for k in others]) for row in body]
        sums += [(own.at(k), [row.at(k) for row in body]) for k in others] if own else []
        is_lacking = any(
            is_no_move(total) and not all(map(is_no_move, cells)) for total, cells in sums
        )
        is_generator = any(re.match("[-−]\\S", row.at(k)) for row in body for k in others)
        if context.states or is_generator or not is_lacking:
            self.roles[column] = "total"
            del self.targets[column]

    def _find_direction(self, context: Context) -> None:
        """Tell from the corner, or the row above, whether moves start in rows or columns."""
        text = re.sub(r"(?i)\\backslash|\b(states?|rates?)\b", "", self.header.at(self.first))
        # Two lines with no slash between them are the halves of a corner that is cut slantwise.
        is_cut = self.first in self.header.faults and not re.search(r"[\\/]", text)
        corner = "" if is_cut else word_of(text)
        over = [word_of(cell) for row in self.above[-1:] for cell in row.cells[self.first + 1 :]]
        is_from, is_to = (
            any(re.fullmatch(f"{end}(state)?", word) for word in over) for end in ("from", "to")
        )
        self.direction = ""
        if marked := _marked_direction(self.header.at(self.first)):
            self.direction, self._is_transposed = "rows", marked == "columns"
        elif is_from or re.fullmatch(f"({TO})({FROM})", corner):
            self.direction = "columns"
        elif is_to or re.fullmatch(f"({FROM})({TO})?", corner):
            self.direction = "rows"
        if self._is_transposed or (corner == "to" and not self.direction):
            way = "column to the row" if self._is_transposed else "row to the column"
            context.problems.warn(
                self.sheet.text(self.header, self.first),
                f"the corner says `{self.corners[0]}`, and a move is read from the {way}",
            )
        if is_from or is_to:
            above = self.above[-1]
            self.read_rows.add(id(above))
            self.skipped += [
                (above, k) for k, cell in enumerate(above.cells) if cell and not role_of(cell)
            ]
            self.corners.append(above.at(self.first))

    def _row_rank(self, row: Row, finder: NameFinder) -> tuple[bool, bool]:
        """A sort key that is least for the row that is likeliest to be its state's own."""
        return not finder.whole(row.at(self.first)), not any(map(row.at, self.targets))

    def _body(self, context: Context) -> Iterator[tuple[Text, Row]]:
        """The states' rows. Once each has had its own, a row that names no state is a note."""
        problems, finder = context.problems, NameFinder(set(self.labels()), by_description=True)
        shapes = {re.sub("[0-9]+", "0", key_of(split_label(label)[0])) for label in self.labels()}
        waiting, declared = set(map(str, self.labels())), set(map(key_of, context.states))
        best: dict[str | None, Row] = {}
        for row in sorted(self.rows, key=lambda row: self._row_rank(row, finder)):
            best.setdefault(finder.find(row.at(self.first)), row)
        for row in self.rows:
            source = self.sheet.text(row, self.first)
            label, is_filled = finder.find(source), any(map(row.at, self.targets))
            key = key_of(split_label(source)[0])
            is_like = re.sub("[0-9]+", "0", key) in shapes and key != "0" * len(key)
            is_header = row.cells[self.start :] == self.header.cells[self.start :]
            if is_header and source == self.header.at(self.first):
                pass
            elif is_rule(row) or (label and not finder.whole(source) and best[label] is not row):
                continue  # A note, or a key to the states, may start with a state's name.
            elif label and label in waiting:
                waiting.remove(label)
                yield self.sheet.text(row, self.first, label), row
            elif label:
                problems.add(source, f"the row `{source}` is given twice")
            elif role_of(source) == "total" and key not in declared:
                self.totals += [Entry(Text(), to, row, k) for k, to in self.targets.items()]
            elif is_filled and all(sole_unit(row.at(k) or "h") for k in self.targets):
                self._units = {k: self.unit_in_cell(row, k, "value", context) for k in self.targets}
            elif role_of(source) in ("status", "about") and key not in declared:
                for k, target in self.targets.items():
                    self.describe(target, row, k, role_of(source))
            elif is_filled and (waiting or key_of(source) in declared or is_like):
                cause = f"the row `{source}` has no column" if source else "this row has no state"
                problems.add(source, f"{cause}; rows and columns must name the same states")
            else:
                continue
            self.read_rows.add(id(row))
        for target in self.labels():
            if target in waiting:
                problems.add(
                    target,
                    f"the column `{target}` has no row; give a state that is never left a row of "
                    "zeros, and delete a column that is no state's",
                )

    def _read_side_columns(self, source: Text, row: Row, context: Context) -> Unit | None:
        """Read a row's status, description and total, and give its unit."""
        unit = None
        if about := split_label(row.at(self.first))[1] * (row.at(self.first) != source):
            self.descriptions[source] = about
        for column, role in self.roles.items():
            self.describe(source, row, column, role)
            if role == "unit":
                unit = self.unit_in_cell(row, column, "value", context)
            elif role == "total":
                self.totals.append(Entry(source, Text(), row, column))
        return unit

    def _fault_of(self, source: Text, row: Row, *, is_full: bool) -> str:
        known = {*self.read_columns, *self.roles}
        unheaded = (k for k in range(self.start, len(row.cells)) if not self.header.at(k))
        strays = [row.at(k) for k in unheaded if row.at(k) and k not in known]
        if strays:
            hint = "; write decimals with a point" * (self.sheet.delimiter == ",")
            return f"`{strays[0]}`, in the row `{source}`, is under no state{hint}"
        if is_full and len(row.cells) <= max(self.targets) and self.sheet.delimiter:
            return f"the row `{source}` is shorter than the header; write 0 for no move"
        return ""

    def _settle_roles(self) -> None:
        """Find the roles of further columns. `Status` may be in the upper of two headers."""
        for above in self.above[-1:]:
            for k, role in enumerate(map(role_of, above.cells)):
                if role in _BESIDE and k != self.first and self.header.at(k) in ("", above.at(k)):
                    self.roles[k] = role
        for column, role in self.roles.items():
            if role == "kind" and "up" in {status_of(row.at(column)) for row in self.rows}:
                self.roles[column] = "status"

    def entries(self, context: Context) -> Iterator[Entry]:
        self._settle_roles()
        self._set_totals_aside(context)
        self._find_direction(context)
        self.read_rows.add(id(self.header))
        used = [column for column, role in self.roles.items() if role not in ("note", "kind")]
        self.read_columns |= {self.first, *self.targets, *used}
        for label, count in Counter(self.labels()).items():
            if count > 1:
                context.problems.add(label, f"the column `{label}` is given twice")
        body, width = list(self._body(context)), max(self.targets) + 1
        # Where no cell is left empty, a short row has lost one, and the rest have shifted.
        is_full = all(all(row.cells[self.start : width]) for _, row in body) and any(
            is_no_move(cell) for _, row in body for cell in row.cells[self.start : width]
        )
        for entry in self._moves(body, context, is_full=is_full):
            yield _transposed(entry) if self._is_transposed else entry
        if self._is_transposed:
            self.totals = list(map(_transposed, self.totals))

    def _moves(
        self, body: list[tuple[Text, Row]], context: Context, *, is_full: bool
    ) -> Iterator[Entry]:
        for source, row in body:
            unit = self._read_side_columns(source, row, context)
            if fault := self._fault_of(source, row, is_full=is_full):
                context.problems.add(source, fault)
                continue
            for column, target in self.targets.items():
                if row.at(column) not in ("", "0") or column in row.faults:
                    own = combined(unit, self._units.get(column))
                    yield Entry(source, target, row, column, unit=own)
