"""The layout with a row for each move."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from regenerate.errors import ModelError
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
from regenerate.reading.tables.layouts.headings import (
    is_plain_rate,
    owner_of,
    quantity_of,
    role_of,
    stated_in,
    status_of,
    word_of,
)
from regenerate.reading.tables.layouts.labels import ends_of, is_indexed, key_of
from regenerate.reading.tables.matrices import STEPS


def _kind_in(cell: str) -> str:
    said = quantity_of(cell) or "mean" * bool(re.fullmatch("times?|durations?", word_of(cell)))
    return said if said in ("rate", "mean", "probability") else ""


@dataclass
class Listing(Layout):
    ends: tuple[int, int]
    """The columns of `from` and `to`, which are the same in a list with arrows."""
    values: dict[int, str]
    """The quantity in each column that may give a move's rate."""

    def __post_init__(self) -> None:
        headings = self.header.cells if self.header else []
        taken = {*self.ends, *self.values}
        self.roles = {k: role_of(cell) for k, cell in enumerate(headings) if k not in taken}
        self._labels: list[Text] = []

    def labels(self) -> list[Text]:
        return self._labels

    def distinct_labels(self, entries: list[Entry]) -> list[list[Text]]:
        return [[entry.source, entry.target] for entry in entries if entry.source != entry.target]

    def _column(self, role: str) -> int:
        return next((column for column, own in self.roles.items() if own == role), -1)

    def _is_header(self, row: Row) -> bool:
        return bool(self.header and row.cells == self.header.cells)

    def _repeats_headings(self, row: Row) -> bool:
        """Whether `row` repeats the headings of `from` and `to`, as a further header does."""
        return bool(self.header) and all(row.at(k) == self._heading(k) for k in self.ends)

    @cached_property
    def _numeric_columns(self) -> set[int]:
        """The columns after the rates that hold numbers of their own, not cut-off decimals."""
        found = set()
        for after in (column + 1 for column in self.values):
            heading = self._heading(after)
            moves = (row for row in self.rows if row.at(after - 1) and not self._is_header(row))
            is_own = heading and role_of(heading) not in ("note", "about")
            if is_own and all(row.at(after)[:1].isdecimal() for row in moves):
                found.add(after)
        return found

    def _cut_off_decimals(self, row: Row, column: int) -> str | None:
        """The cell after the rate, if a decimal comma may have cut it off from the rate."""
        after, width = column + 1, len((self.header or row).cells)
        if self.sheet.delimiter != ",":
            return None
        is_cut = re.search(r"(?<![\w.])[0-9]+$", row.at(column)) and re.fullmatch(
            r"[0-9]\S*", row.at(after)
        )
        is_unit = self.roles.get(after) == "unit" and sole_unit(row.at(after))
        if is_cut and (row.cells[width:] or not (is_unit or after in self._numeric_columns)):
            return row.at(after)
        return next(filter(None, row.cells[width:]), None) if after == width else None

    def _ends_in(self, row: Row) -> tuple[Text, Text]:
        first, second = self.ends
        pair = row.at(first), row.at(second)
        if first == second:
            pair = ends_of(row.at(first)) or (row.at(first), "")
        return self.sheet.text(row, first, pair[0]), self.sheet.text(row, second, pair[1])

    def _value_in(self, row: Row) -> int | None:
        """The column that gives this row's rate. A plain `rate` goes before a mean time."""
        given = [column for column in self.values if row.at(column) or column in row.faults]
        filled = [c for c in given if not (row.at(c) and is_no_move(row.at(c)))] or given[:1]
        plain = [column for column in filled if filled[1:] and is_plain_rate(self._heading(column))]
        chosen = plain if len(plain) == 1 else filled
        if chosen[1:]:
            first, second = map(self._heading, chosen[:2])
            raise ModelError(f"this row fills both `{first}` and `{second}`; a move has one rate")
        self.skipped += [(row, column) for column in filled if column not in chosen]
        return chosen[0] if chosen else None

    def _heading(self, column: int) -> str:
        return self.header.at(column) if self.header else ""

    @cached_property
    def _kinds(self) -> list[int]:
        """The columns that name the quantity or the unit of some row's value."""
        rows = [row for row in self.rows[:1000] if not self._is_header(row)]
        columns = (column for column, role in self.roles.items() if role in ("kind", ""))
        return [k for k in columns if any(map(_kind_in, {row.at(k) for row in rows}))]

    def _quantity(self, row: Row, column: int, context: Context) -> tuple[str, Unit | None]:
        """A value's quantity and unit. Another cell may say `MTBF`, or `rate per year`."""
        quantity, unit = self.values[column], None
        for other in self._kinds:
            said = _kind_in(row.at(other))
            self.read_columns.add(other)
            if said and quantity in ("value", "symbol", said):
                quantity, unit = said, unit or self.unit_at(row, other, said, context)
            elif said == "mean":
                context.problems.warn(
                    self.sheet.text(row, other),
                    f"`{row.at(other)}` is not heeded, since the heading says rate; head the "
                    "column `value` if it has mean times too",
                )
            elif not is_no_move(row.at(other)):
                self.skipped.append((row, other))
        return quantity, unit

    @cached_property
    def _has_rate_units(self) -> bool:
        units = {row.at(self._column("unit")) for row in self.rows}
        return any(unit and unit.power < 0 for unit in map(sole_unit, units))

    def _unit(self, row: Row, column: int, general: Unit | None, context: Context) -> Unit | None:
        (quantity, of_kind), at = self._quantity(row, column, context), self._column("unit")
        where = self.sheet.text(row, column)
        if quantity == "probability":
            raise ModelError(f"this is a probability, but a table gives rates; {STEPS}")
        if quantity != "mean" and self._has_rate_units:
            stated = stated_in(row.at(at), "value", context.time_unit).unit
            if stated and stated.power > 0:
                if quantity == "rate":
                    context.problems.warn(where, f"`{where} {row.at(at)}` is read as a mean time")
                quantity = "mean"
        elif self._heading(at).lower() == "per":
            quantity = "rate"
        own = combined(self.unit_in_cell(row, at, quantity, context), of_kind)
        if own and general and own.name and general.name and own != general:
            context.problems.warn(where, f"the row's unit, {own}, is used, and not the heading's")
        unit = combined(combined(own, Unit(power=1) if quantity == "mean" else None), general)
        if not unit and self._has_rate_units and re.fullmatch("[0-9.,eE+-]+", where):
            context.problems.warn(where, f"`{where}` has no unit, so it is taken in the model's")
        if unit and unit.power > 0:
            self._require_exponential(row, where, context)
        return unit

    def _require_exponential(self, row: Row, mean: Text, context: Context) -> None:
        """Refuse a mean time that is not exponential, since its rate is not 1/mean."""
        law = row.at(self._column("law"))
        is_weighted = any(quantity_of(self._heading(k)) == "probability" for k in self.roles)
        if is_weighted or not (is_no_move(law) or law.lower().startswith("exp")):
            raise ModelError(
                "a mean time gives a rate only if the time is exponential and ends in this move; "
                "write a clock in the cell, as in `0.2*g(t)`, with its law in the model file"
            )
        self.read_columns.add(self._column("law"))
        if mean == "0":
            context.problems.warn(mean, "a mean time of 0 is read as no move")

    def _is_passed_over(self, row: Row, source: str, target: str, states: set[str]) -> bool:
        """Whether `row` is a note, a rule or a line of totals."""
        is_whole = source and target and any(map(row.at, self.values)) and not is_rule(row)
        if is_whole or key_of(source + target) in states:
            return False
        is_lone = sum(map(bool, row.cells)) == 1 and not any(map(row.at, self.values))
        is_note = is_lone and not (is_indexed(source) and is_indexed(target))
        is_total = any(role_of(cell) == "total" for cell in row.cells) and not (source and target)
        return is_note or is_total or is_rule(row)

    def entries(self, context: Context) -> Iterator[Entry]:
        moves: list[Row] = []
        self.read_columns |= {*self.ends, *self.values, *map(self._column, ("restart", "unit"))}
        body = [(row, *self._ends_in(row)) for row in self.rows if not self._is_header(row)]
        states = {key_of(end) for _, *pair in body if all(pair) for end in pair}
        states.update(map(key_of, context.states))
        units: dict[int, Unit | None] = {}
        if self.header:
            self.read_rows.update(map(id, filter(self._is_header, (self.header, *self.rows))))
            units = {k: self.unit_at(self.header, k, q, context) for k, q in self.values.items()}
        for row, source, target in body:
            filled = [column for column in self.values if row.at(column)]
            is_heading = self._repeats_headings(row)
            if is_heading and all(
                quantity_of(row.at(k)) == self.values[k] and not sole_unit(row.at(k))
                for k in filled
            ):
                units = {k: self.unit_at(row, k, q, context) for k, q in self.values.items()}
            elif (
                (is_heading or not (moves or target))
                and filled
                and all(sole_unit(row.at(k)) for k in filled)
            ):
                for k in filled:  # It is a row of units, under the headings.
                    units[k] = combined(self.unit_at(row, k, self.values[k], context), units.get(k))
            elif self._is_passed_over(row, source, target, states):
                continue
            else:
                moves.append(row)
                with context.problems.at(source):
                    yield self._entry(row, source, target, units, context)
            self.read_rows.add(id(row))
        self._read_states(moves, context)

    def _entry(
        self, row: Row, source: Text, target: Text, units: dict[int, Unit | None], context: Context
    ) -> Entry:
        column = self._value_in(row)
        self._labels += [source, target] if source and target else []
        if source and not target and self.ends[0] == self.ends[1]:
            raise ModelError(f"cannot read `{source}`; write one move to a row, as in `S0 → S1`")
        if not (source and target) or column is None:
            lacking = "from" if not source else "to" if not target else "rate"
            raise ModelError(f"this row has no `{lacking}`; each needs from, to and rate")
        if spilt := self._cut_off_decimals(row, column):
            raise ModelError(
                f"`{spilt}` stands after the rate `{row.at(column)}`, in no column of its own; "
                "write decimals with a point, and thousands with no mark"
            )
        unit = self._unit(row, column, units.get(column), context)
        return Entry(source, target, row, column, row.at(self._column("restart")), unit)

    def _owners(self, column: int, rows: list[Row], *, is_status: bool) -> list[int]:
        """The ends, 0 for `from` and 1 for `to`, that a column can describe; the likelier first."""
        stated, (first, second) = owner_of(self._heading(column)), self.ends
        is_between = first < column < second or second < column < first
        nearest = [0 if first < second else 1] if is_between else [0] if column < first else [0, 1]
        found = []
        for end in [["from", "to"].index(stated)] if stated in ("from", "to") else nearest:
            said = [(self._ends_in(row)[end], row.at(column)) for row in rows]
            pairs = {(label, status_of(text) if is_status else text) for label, text in said}
            is_single = len(pairs) == len(dict(pairs))
            # A description that never recurs may well be the move's.
            is_states = is_status or stated or is_between or len(pairs) < len(said)
            start = (self._labels[0], "failed"), (self._labels[0], "down")
            if is_single and is_states and (nearest[1:] == [] or pairs.isdisjoint(start)):
                found.append(end)
        return found

    def _read_states(self, moves: list[Row], context: Context) -> None:
        for column, role in self.roles.items() if self._labels else ():
            rows = [row for row in moves if not is_no_move(row.at(column))]
            is_status = role == "status" or (
                role == "kind"
                and column not in self.read_columns
                and {"up"} < {status_of(row.at(column)) for row in rows} - {""}
            )
            if not (rows and (is_status or role == "about")):
                continue
            owners = self._owners(column, rows, is_status=is_status)
            if not owners:
                continue
            self.read_columns.add(column)
            if owners[1:] and self.header:
                context.problems.warn(
                    self.sheet.text(self.header, column),
                    f"`{self._heading(column)}` is taken to be that of the state that is left; "
                    f"if it is not, head it `To {self._heading(column).lower()}`",
                )
            for row in rows:
                label = self._ends_in(row)[owners[0]]
                self.describe(label, row, column, "status" if is_status else "about")
