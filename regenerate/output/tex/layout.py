"""A report's blocks fitted to a line of known width, ready for the template."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, product
from typing import NamedTuple

from regenerate.output.document import (
    Block,
    Equation,
    Equations,
    Figure,
    Heading,
    Paragraph,
    Prose,
    Table,
)
from regenerate.output.lines import OPERATORS, break_lines
from regenerate.output.tex.text import escape, unbreakable
from regenerate.output.tex.widths import math_width, text_width

# In em: the standalone page's line, and the shortest line of LaTeX's standard classes.
STANDALONE_WIDTH, FRAGMENT_WIDTH = 41.0, 32.8
NUMBER_WIDTH = 3.2
COLUMN_GAP = 1.5
CELL_GAP = 1.0
# TeX holds a whole display in its memory.
MOST_LINES = 40
MOST_COLUMNS = 4
# A table or an equation of up to this many rows stays on one page.
MOST_HELD_ROWS = 12
_LINES_PER_CHANGE = 4
_SIGN_WIDTH = math_width("=")
_INSET = r"\quad "
_CONTINUED = f"&{_INSET}"
_INDENT = 2.5


def line_width(is_fragment: bool) -> float:
    return FRAGMENT_WIDTH if is_fragment else STANDALONE_WIDTH


def widest_fraction(width: float) -> float:
    """The width that a line has left after a symbol, its equals sign and its number."""
    return width - NUMBER_WIDTH - _SIGN_WIDTH - 3.5


def typeset(text: Prose) -> str:
    return "".join(_inline(span.text) if span.is_math else escape(span.text) for span in text)


def inline_pieces(tex: str, room: float = 12) -> list[str]:
    """An inline formula in pieces, between which a line of text may break."""
    return break_lines(tex, room, math_width)


def _inline(tex: str) -> str:
    # TeX breaks inline mathematics after operators by itself, but never inside a product.
    return "$" + r" \allowbreak ".join(inline_pieces(tex)) + "$"


def prose_width(text: Prose) -> float:
    return math.fsum(
        math_width(span.text) if span.is_math else text_width(span.text) for span in text
    )


def _least_width(text: Prose) -> float:
    """The width of the widest piece of `text` that cannot be broken."""
    widths = [0.0]
    for span in text:
        if span.is_math:
            widths += map(math_width, inline_pieces(span.text))
        else:
            widths += [text_width(p) for word in span.text.split() for p in unbreakable(word)]
    return max(widths)


def lines_to_hold(blocks: Sequence[Block]) -> int:
    """The lines that `blocks` need on one page if they lead to a table or figure, or else 0."""
    match blocks:
        case [Heading(), Heading(), *_]:
            return 3 + (lines_to_hold(blocks[1:]) or 6)
        case [Heading(), Paragraph(), Figure(), *_]:
            return 28
        case [Heading(), Paragraph(), Table(), *_]:
            return 4 + lines_to_hold(blocks[1:])
        case [Paragraph(text), Table() as table, *_]:
            rows = len(table.rows) if len(table.rows) <= MOST_HELD_ROWS else 3
            return math.ceil(prose_width(text) / STANDALONE_WIDTH + 5 + 1.2 * rows)
    return 0


def _has_matrix(tex: str) -> bool:
    return r"\begin{" in tex


def _broken(tex: str, room: float) -> list[str]:
    return [tex] if _has_matrix(tex) else break_lines(tex, room, math_width)


class Line(NamedTuple):
    """A line of a display. Each equation on it is cut in two at its point of alignment."""

    sides: list[tuple[str, str]]
    is_last: bool = True
    """Whether this is the last line of its equation."""

    def width(self, column: int) -> float:
        return math.fsum(
            math_width(side) for sides in self.sides[column : column + 1] for side in sides
        )

    def tex(self, *, numbered: bool) -> str:
        cells = (f"{left} &{right}".lstrip() for left, right in self.sides)
        return " & ".join(cells) + r" \notag" * (numbered and not self.is_last)


class Display(NamedTuple):
    environment: str
    rows: list[str]

    def may_break_after(self, k: int) -> bool:
        """A page may not end after the first row, before the last, or inside a short equation."""
        recent = self.rows[max(0, k + 1 - MOST_HELD_ROWS) : k + 2]
        inside = recent[-1].startswith(_CONTINUED)
        is_long = all(row.startswith(_CONTINUED) for row in recent)
        return 0 < k < len(self.rows) - 2 and (is_long or not inside)


class Grid(NamedTuple):
    """A table with fixed column widths in em, so that one run of TeX sets it right."""

    table: Table
    widths: list[float]
    is_small: bool

    @property
    def is_held(self) -> bool:
        return len(self.table.rows) <= MOST_HELD_ROWS


@dataclass(frozen=True)
class Layout:
    width: float

    def displays(self, block: Equations) -> Iterator[Display]:
        environment = "align" if block.numbered else "align*"
        for lines in self.groups(block):
            rows = [line.tex(numbered=block.numbered) for line in lines]
            start = 0
            for k, row in enumerate(rows):
                if k - start >= MOST_LINES and not row.startswith(_CONTINUED):
                    yield Display(environment, rows[start:k])
                    start = k
            yield Display(environment, rows[start:])

    def groups(self, block: Equations) -> Iterator[list[Line]]:
        """The block's lines, in groups that each have one set of columns."""
        items = list(block.items)
        marks = [","] * (len(items) - 1) + ["."]
        items = [Equation(left, right + m) for (left, right), m in zip(items, marks, strict=True)]
        if block.numbered:
            yield self._stacked(items, self.width - NUMBER_WIDTH)
        elif block.stacked:
            yield self._stacked(items, self.width)
        else:
            yield from self._side_by_side(items)

    def _columns(self, items: list[Equation]) -> list[tuple[int, int, int]]:
        """Runs as (start, end, columns), for the least height with few changes of layout."""
        sides = [(math_width(left), math_width(right)) for left, right in items]
        is_alone = [_has_matrix(left + right) for left, right in items]
        best: list[tuple[float, int, int]] = [(0, 0, 1)] + [(math.inf, 0, 1)] * len(items)
        for start, columns in product(range(len(items)), range(1, MOST_COLUMNS + 1)):
            widest = [(0.0, 0.0)] * columns
            gaps = (columns - 1) * COLUMN_GAP + columns * _SIGN_WIDTH
            filled = 0.0
            for k, (left, right) in enumerate(sides[start : start + MOST_LINES * columns]):
                known = widest[k % columns]
                widest[k % columns] = max(known[0], left), max(known[1], right)
                taken = math.fsum(chain(*widest))
                if columns > 1 and (is_alone[start + k] or gaps + taken > self.width):
                    break
                # Columns of very unlike entries look lopsided, so blank space costs too.
                filled += left + right
                rows = k // columns + 1
                blank = (rows * taken - filled) / self.width * (columns > 1)
                cost = round(best[start][0] + _LINES_PER_CHANGE + rows + 1.5 * blank, 6)
                best[start + k + 1] = min(best[start + k + 1], (cost, start, columns))
        runs, end = [], len(items)
        while end:
            _, start, columns = best[end]
            runs.append((start, end, columns))
            end = start
        return runs[::-1]

    def _side_by_side(self, items: list[Equation]) -> Iterator[list[Line]]:
        for start, end, columns in self._columns(items):
            if columns == 1:
                yield self._stacked(items[start:end], self.width)
            else:
                cells = [(left, f"= {right}") for left, right in items[start:end]]
                yield [Line(cells[k : k + columns]) for k in range(0, len(cells), columns)]

    def _stacked(self, items: Sequence[Equation], room: float) -> list[Line]:
        """Equations one under another, aligned at `=` unless a left side is too long."""
        margin = max(math_width(item.left) for item in items) + _SIGN_WIDTH
        needed = max(
            math_width(line) + _INDENT * (k > 0 or _has_matrix(line))
            for item in items
            for k, line in enumerate(_broken(item.right, room - margin))
        )
        aligned = margin <= room / 3 and needed <= room - margin + _INDENT
        rows = []
        for left, right in items:
            text, space = (right, room - margin) if aligned else (f"{left} = {right}", room)
            lines = [text]
            if math_width(text) > space and not _has_matrix(left):
                lines = _broken(text, space - _INDENT)
            first, *rest = lines
            rows.append(Line([(left, f"= {first}") if aligned else ("", first)], not rest))
            for k, line in enumerate(rest, 1):
                joined = line.partition(" ")[0] in OPERATORS
                text = _INSET + (line if joined else rf"\times {line}")
                rows.append(Line([("", text)], k == len(rest)))
        return rows

    def grid(self, table: Table) -> Grid:
        columns = list(zip(table.header, *table.rows, strict=True))
        natural = [max(map(prose_width, column)) for column in columns]
        gaps = CELL_GAP * (len(columns) - 1)
        if math.fsum(natural) + gaps <= self.width:
            return Grid(table, natural, is_small=False)
        if table.narrower:
            # \footnotesize is at most 0.86 of the text's size, with its wider letters.
            if math.fsum(natural) + gaps <= self.width / 0.86:
                return Grid(table, natural, is_small=True)
            return self.grid(table.narrower)
        # Narrow columns keep their width, and the wide ones share the rest.
        widths = [max(map(_least_width, column)) for column in columns]
        is_small = math.fsum(widths) + gaps > self.width
        spare = (self.width / 0.86 if is_small else self.width) - gaps - math.fsum(widths)
        by_need = sorted(range(len(columns)), key=lambda k: natural[k] - widths[k])
        for done, k in enumerate(by_need):
            extra = min(natural[k] - widths[k], spare / (len(columns) - done))
            widths[k] += extra
            spare -= extra
        return Grid(table, widths, is_small)
