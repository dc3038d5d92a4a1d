"""The two layouts of a table, a square and a from/to/rate list, and the moves in each."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from regenerate.model.documents import Problems, Text
from regenerate.model.names import spell
from regenerate.model.sheets.cells import Row, Sheet

ROLES = {
    "from": r"(from|source|origin|current|present|initial)(state)?(si|i)?|statefrom|si|i",
    "to": r"(to|target|destination|next|final|new)(state)?(sj|j)?|stateto|sj|j",
    "rate": r"(transition)?(rates?|intensity)(oftransition)?|cell",
    "restart": "restarts?",
}
_ASIDES = re.compile("notes?|remarks?|comments?|descriptions?|about")
_NO_MOVE = re.compile(r"\$?(0|[-–—−‐]{1,3})?\$?")
_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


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


def word_of(label: str) -> str:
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
        is_own = heading and not _ASIDES.fullmatch(word_of(heading))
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
    start: int
    """The first that may be a state's."""

    def __post_init__(self) -> None:
        self.targets = {
            column: self.sheet.text(self.header, column)
            for column, label in enumerate(self.header.cells)
            if self._may_be_state(column) and label and not _ASIDES.fullmatch(word_of(label))
        }

    def _may_be_state(self, column: int) -> bool:
        return column >= self.start and column != self.first

    def labels(self) -> list[Text]:
        return list(self.targets.values())

    def _is_transposed(self) -> bool:
        corner = word_of(self.header.at(self.first).replace(r"\backslash", ""))
        over = [word_of(cell) for row in self.above[-1:] for cell in row.cells[self.first + 1 :]]
        return bool(
            re.fullmatch(f"({ROLES['to']})({ROLES['from']})", corner)
            or any(re.fullmatch("from(state)?", word) for word in over)
        )

    def _body(self, problems: Problems, states: Collection[str]) -> Iterator[tuple[Text, Row]]:
        """The states' rows. Once each has had its own, a row that names no state is a note."""
        own = {key_of(label) for label in self.targets.values()}
        shapes = {re.sub("[0-9]+", "0", key) for key in own}
        waiting, seen, corner = dict.fromkeys(own), set(), self.header.at(self.first)
        for row in self.rows:
            source = self.sheet.text(row, self.first)
            key, is_filled = key_of(source), any(map(row.at, self.targets))
            is_rule = source.startswith(("---", ":--"))
            if (
                row.cells[self.start :] == self.header.cells[self.start :] and source == corner
            ) or is_rule:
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
        is_full = all(all(row.cells[self.start : width]) for _, row in body) and any(
            _NO_MOVE.fullmatch(cell) for _, row in body for cell in row.cells[self.start : width]
        )
        for source, row in body:
            strays = [
                c
                for k, c in enumerate(row.cells)
                if c and self._may_be_state(k) and not self.header.at(k)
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
