"""Finding the table on a sheet, among its titles and notes: a square, or a from/to/rate list."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from regenerate.model.documents import Problems, Text
from regenerate.model.names import spell
from regenerate.model.sheets.cells import Row, Sheet

# How far down the header may stand, and how far in the rows' names.
MOST_ABOVE, MOST_BEFORE = 40, 3

_ROLES = {
    "from": r"(from|source|origin|current)(state)?(si|i)?|statefrom|si|i",
    "to": r"(to|target|destination|next)(state)?(sj|j)?|stateto|sj|j",
    "rate": r"(transition)?(rates?|intensity)(oftransition)?|cell",
    "restart": "restarts?",
}
_ASIDES = re.compile("notes?|remarks?|comments?|descriptions?|about")
_NO_MOVE = re.compile(r"\$?(0|[-–—−‐]{1,3})?\$?")
_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_NUMBER = re.compile(r"[-0-9.,]+")


class Entry(NamedTuple):
    """The cell for one move."""

    source: Text
    target: Text
    row: Row
    column: int
    restart: str = ""


@lru_cache(maxsize=4096)
def bare(label: str) -> str:
    """A state's name without its typesetting: `$S_{10}$` and `S₁₀` are `S10`."""
    label = re.sub(r"[${}]|\\(?:mathrm|text)\b", "", label.translate(_DIGITS))
    return re.sub(r"^([^\W\d_])[\s_]+(?=[0-9]+\s*$)", r"\1", label.strip()).strip()


@lru_cache(maxsize=4096)
def key_of(label: str) -> str:
    """What the spellings of a state's name have in common."""
    return re.sub(r"[\s_]", "", spell(bare(label))).casefold()


def _word(label: str) -> str:
    """A heading, less any unit."""
    return re.sub(r"\W", "", key_of(re.sub(r"[(\[].*", "", label)))


@dataclass
class Listing:
    sheet: Sheet
    columns: dict[str, int]
    header: Row | None
    rows: list[Row]

    def labels(self) -> list[Text]:
        ends = self.columns["from"], self.columns["to"]
        rows = [row for row in self.rows if all(map(row.at, ends)) and not self._is_header(row)]
        return [self.sheet.text(row, column) for row in rows for column in ends]

    def _is_header(self, row: Row) -> bool:
        return bool(self.header and row.cells == self.header.cells)

    @cached_property
    def _has_figures(self) -> bool:
        """Whether the column after the rates is one of numbers, in its own right."""
        after = self.columns["rate"] + 1
        heading = self.header.at(after) if self.header else ""
        moves = (row for row in self.rows if row.at(after - 1) and not self._is_header(row))
        is_own = heading and not _ASIDES.fullmatch(_word(heading))
        return bool(is_own) and all(row.at(after)[:1].isdecimal() for row in moves)

    def _spill(self, row: Row) -> str | None:
        """What follows the rate, if a decimal comma may have cut it off."""
        after, width = self.columns["rate"] + 1, len((self.header or row).cells)
        if self.sheet.delimiter != ",":
            return None
        is_cut = re.search(r"(?<![\w.])[0-9]+$", row.at(after - 1)) and re.fullmatch(
            r"[0-9]\S*", row.at(after)
        )
        if is_cut and (row.cells[width:] or not self._has_figures):
            return row.at(after)
        return next(filter(None, row.cells[width:]), None) if after == width else None

    def entries(self, problems: Problems, states: Collection[str]) -> Iterator[Entry]:
        """`states` are keys."""
        for row in self.rows:
            source, target, rate = (
                self.sheet.text(row, self.columns[role]) for role in ("from", "to", "rate")
            )
            is_note = sum(map(bool, row.cells)) == 1 and not rate
            if self._is_header(row) or (is_note and key_of(source + target) not in states):
                continue
            is_faulty = (row.line, self.columns["rate"]) in self.sheet.faults
            if not (source and target and (rate or is_faulty)):
                lacking = "from" if not source else "to" if not target else "rate"
                problems.add(source, f"this row has no `{lacking}`; each needs from, to and rate")
            elif spilt := self._spill(row):
                problems.add(
                    rate,
                    f"`{spilt}` stands after the rate `{rate}`, in no column of its own; "
                    "write decimals with a point",
                )
            else:
                restart = row.at(self.columns.get("restart", -1))
                yield Entry(source, target, row, self.columns["rate"], restart)


@dataclass
class Square:
    sheet: Sheet
    above: list[Row]
    header: Row
    rows: list[Row]
    first: int
    """The column of the rows' names."""

    def __post_init__(self) -> None:
        self.targets = {
            column: self.sheet.text(self.header, column)
            for column, label in enumerate(self.header.cells)
            if column > self.first and label and not _ASIDES.fullmatch(_word(label))
        }

    def labels(self) -> list[Text]:
        return list(self.targets.values())

    def _is_transposed(self) -> bool:
        corner = _word(self.header.at(self.first).replace(r"\backslash", ""))
        over = [_word(cell) for row in self.above[-1:] for cell in row.cells[self.first + 1 :]]
        return bool(
            re.fullmatch(f"({_ROLES['to']})({_ROLES['from']})", corner)
            or any(re.fullmatch("from(state)?", word) for word in over)
        )

    def _body(self, problems: Problems, states: Collection[str]) -> Iterator[tuple[Text, Row]]:
        """The states' rows. Once each has had its own, a row that names no state is a note."""
        own = {key_of(label) for label in self.targets.values()}
        shapes = {re.sub("[0-9]+", "0", key) for key in own}
        waiting, seen = dict.fromkeys(own), set()
        for row in self.rows:
            source = self.sheet.text(row, self.first)
            key, is_filled = key_of(source), any(map(row.at, self.targets))
            is_rule = source.startswith(("---", ":--"))
            if row.cells[self.first :] == self.header.cells[self.first :] or is_rule:
                continue
            is_like = is_filled and re.sub("[0-9]+", "0", key) in shapes and key != "0" * len(key)
            if key in own and bare(source) in seen:
                problems.add(source, f"the row `{source}` is given twice")
            elif key in own:
                waiting.pop(key, None)
                seen.add(bare(source))
                yield source, row
            elif is_filled and (waiting or key in states or is_like):
                cause = f"the row `{source}` has no column" if source else "this row has no state"
                problems.add(source, f"{cause}; rows and columns must name the same states")
        for label in self.targets.values():
            if key_of(label) in waiting:
                problems.add(
                    label,
                    f"the column `{label}` has no row; give a state that is never left a row of "
                    "zeros, and delete a column that is no state's",
                )

    def entries(self, problems: Problems, states: Collection[str]) -> Iterator[Entry]:
        if self._is_transposed():
            problems.add(
                self.sheet.text(self.header, self.first),
                "the moves seem to go from the columns to the rows; transpose the table, and "
                r"write `S_i \ S_j` or `from \ to` in its corner",
            )
        named = set()
        for label in self.targets.values():
            if bare(label) in named:
                problems.add(label, f"the column `{label}` is given twice")
            named.add(bare(label))
        body, width = list(self._body(problems, states)), max(self.targets) + 1
        # Where no cell is left empty, a short row has lost one, and the rest have shifted.
        is_full = all(all(row.cells[self.first : width]) for _, row in body) and any(
            _NO_MOVE.fullmatch(cell)
            for _, row in body
            for cell in row.cells[self.first + 1 : width]
        )
        for source, row in body:
            strays = [
                c for k, c in enumerate(row.cells) if c and k > self.first and not self.header.at(k)
            ]
            if strays:
                hint = "; write decimals with a point" * (self.sheet.delimiter == ",")
                problems.add(
                    source, f"`{strays[0]}`, in the row `{source}`, is under no state{hint}"
                )
            elif is_full and len(row.cells) < width and self.sheet.delimiter:
                problems.add(
                    source,
                    f"the row `{source}` is shorter than the header; write 0 for no move",
                )
            else:
                yield from (
                    Entry(source, target, row, column)
                    for column, target in self.targets.items()
                    if row.at(column) not in ("", "0") or (row.line, column) in self.sheet.faults
                )


Layout = Listing | Square


def is_no_move(cell: str) -> bool:
    return bool(_NO_MOVE.fullmatch(cell))


def _headed_list(sheet: Sheet) -> Listing | None:
    for k, row in enumerate(sheet.rows[:MOST_ABOVE]):
        words = [_word(cell) for cell in row.cells[:50]]
        found = {
            role: [column for column, word in enumerate(words) if re.fullmatch(pattern, word)]
            for role, pattern in _ROLES.items()
        }
        found["rate"] = found["rate"] or [c for c, word in enumerate(words) if word == "value"]
        if all(len(found[role]) == 1 for role in ("from", "to", "rate")):
            columns = {role: at[0] for role, at in found.items() if at}
            return Listing(sheet, columns, row, sheet.rows[k + 1 :])
    return None


def _square(sheet: Sheet) -> Square | None:
    """Its header is the row whose cells the most rows below it are named after."""
    rows, best, most = sheet.rows, None, 0
    for k, header in enumerate(rows[:MOST_ABOVE]):
        near = rows[k + 1 : k + 1 + MOST_ABOVE + 2 * len(header.cells)]
        below = [row for row in near if row.cells != header.cells]  # Each page may repeat it.
        filled = sorted({c for row in below for c, cell in enumerate(row.cells[:30]) if cell})
        for first in filled[:MOST_BEFORE]:
            names = {key_of(row.at(first)) for row in below} - {""}
            after = {key_of(cell) for cell in header.cells[first + 1 :]} - {""}
            corner, own = key_of(header.at(first)), header
            if corner in names - after and after <= names:  # The corner's cell was left out.
                own = Row(header.line, [*header.cells[:first], "", *header.cells[first:]])
                after.add(corner)
            elif _NUMBER.fullmatch(corner) and corner != "-":
                continue
            count = len(after & names)
            if count > max(most, 1, min(len(after), len(below)) / 2):
                best, most = Square(sheet, rows[:k], own, rows[k + 1 :], first), count
    return best if best and best.targets else None


def _bare_list(sheet: Sheet) -> Listing | None:
    """Three columns with no header, whose first row is a move like the others."""
    rows = [row for row in sheet.rows if sum(map(bool, row.cells)) > 1]
    if not rows[1:] or not all(
        all(map(row.at, range(3))) and not any(row.cells[3:]) for row in rows
    ):
        return None
    others = {key_of(row.at(column)) for row in rows[1:] for column in (0, 1)}
    if not others.issuperset(map(key_of, rows[0].cells[:2])):
        return None
    return Listing(sheet, {"from": 0, "to": 1, "rate": 2}, None, sheet.rows)


def layout_of(sheet: Sheet) -> Layout | None:
    return _headed_list(sheet) or _bare_list(sheet) or _square(sheet)
