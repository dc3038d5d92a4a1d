"""A report's blocks fitted to a line of known width, ready for the template."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from regenerate.output.document import (
    Block,
    Equation,
    Equations,
    Figure,
    Heading,
    Paragraph,
    Prose,
    Span,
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
MOST_COLUMNS = 6
# A table or an equation of up to this many rows stays on one page.
MOST_HELD_ROWS = 12
# In lines: the height of one with a fraction, and the height that is worth a tidier layout.
_TALL, _PER_STOP, _PER_SHIFT = 1.7, 0.02, 0.7
_STOP_GAP = 1.0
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
    return "".join(map(_span, text))


def _span(span: Span) -> str:
    if span.ahead:  # A label would need a second run of TeX.
        return rf"\rgahead{{{span.text.lower()}}}{{{span.ahead}}}"
    return _inline(span.text) if span.is_math else escape(span.text)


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


def _at_first_sign(item: Equation) -> Equation:
    """A chain of equals, cut at its first sign so that it lines up with other equations."""
    for sign in re.finditer(" = ", item.left):
        head = item.left[: sign.start()]
        if sum(map(head.count, "{([")) == sum(map(head.count, "})]")):
            return Equation(head, f"{item.left[sign.end() :]} = {item.right}")
    return item


class Line(NamedTuple):
    """A line of a display. Each equation on it is cut in two at its point of alignment."""

    sides: list[tuple[str, str]]
    is_last: bool = True
    """Whether this is the last line of its equation."""
    stops: tuple[float, ...] = ()
    """Where each equation starts, in em, if they stand at tab stops and not in columns."""

    @property
    def rooms(self) -> list[float]:
        """The distance from each stop to the next."""
        return [round(end - start, 1) for start, end in pairwise(self.stops)]

    @property
    def height(self) -> float:
        return _TALL if any(r"\frac" in left + right for left, right in self.sides) else 1

    def width(self, column: int) -> float:
        return math.fsum(
            math_width(side) for sides in self.sides[column : column + 1] for side in sides
        )

    def tex(self, *, numbered: bool) -> str:
        if self.stops:
            *first, last = (right for _, right in self.sides)
            boxes = (
                rf"\makebox[{room}em][l]{{$\displaystyle {tex}$}}"
                for room, tex in zip(self.rooms, first, strict=True)
            )
            return "&" + " ".join([*boxes, last])
        cells = (f"{left} &{right}".lstrip() for left, right in self.sides)
        return " & ".join(cells) + r" \notag" * (numbered and not self.is_last)


def _lines_of(item: Equation, room: float, *, aligned: bool) -> list[Line]:
    """One equation, broken to fit. If it is `aligned`, the room is that of its right side."""
    left, right = item
    text = right if aligned else f"{left} = {right}"
    is_whole = _has_matrix(left) or math_width(text) <= room
    first, *rest = [text] if is_whole else _broken(text, room - _INDENT)
    lines = [Line([(left, f"= {first}") if aligned else ("", first)], not rest)]
    for k, line in enumerate(rest, 1):
        joined = line.partition(" ")[0] in OPERATORS
        lines.append(Line([("", _INSET + (line if joined else rf"\times {line}"))], k == len(rest)))
    return lines


def _stacked(items: Sequence[Equation], room: float) -> list[Line]:
    """Equations one under another, aligned at `=` unless a left side is too long."""
    margin = max(math_width(item.left) for item in items) + _SIGN_WIDTH
    needed = max(
        math_width(line) + _INDENT * (k > 0 or _has_matrix(line))
        for item in items
        for k, line in enumerate(_broken(item.right, room - margin))
    )
    aligned = margin <= room / 3 and needed <= room - margin + _INDENT
    space = room - margin * aligned
    return [line for item in items for line in _lines_of(item, space, aligned=aligned)]


def _in_columns(items: Sequence[Equation], room: float) -> Iterator[list[Line]]:
    """Each way to set all the equations in columns that are aligned at `=`."""
    if any(_has_matrix(left + right) for left, right in items):
        return
    cells = [(left, f"= {right}") for left, right in items]
    sides = [[math_width(cell[k]) for cell in cells] for k in (0, 1)]
    for count in range(2, min(MOST_COLUMNS, len(cells)) + 1):
        taken = math.fsum(max(side[k::count]) for side in sides for k in range(count))
        if taken + (count - 1) * COLUMN_GAP <= room:
            yield [Line(cells[k : k + count]) for k in range(0, len(cells), count)]


def _at_stops(items: Sequence[Equation], room: float) -> Iterator[list[Line]]:
    """Each way to start the equations at evenly spaced stops. A long one runs past several."""
    alone = [_lines_of(item, room, aligned=False) for item in items]
    widths = [
        room if rest or _has_matrix("".join(item)) else first.width(0)
        for item, (first, *rest) in zip(items, alone, strict=True)
    ]
    for count in range(2, MOST_COLUMNS + 1):
        step = (room + _STOP_GAP) / count
        lines: list[Line] = []
        used = count
        for own, width in zip(alone, widths, strict=True):
            span = math.ceil(round((width + _STOP_GAP) / step, 6))
            if used + span > count:
                lines += own
                used = span
            else:
                stops = (*(lines[-1].stops or [0.0]), round(used * step, 1))
                lines[-1] = Line(lines[-1].sides + own[0].sides, stops=stops)
                used += span
        yield lines


def _cost(lines: Sequence[Line]) -> float:
    """The height of a display, and more for its stops, above all where they shift between lines."""
    stops = [set(line.stops) for line in lines if line.stops]
    shifts = sum(not (upper <= lower or lower <= upper) for upper, lower in pairwise(stops))
    height = math.fsum(line.height for line in lines)
    return round(height * (1 + _PER_STOP * len(set().union(*stops))) + _PER_SHIFT * shifts, 6)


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
        rows = [line.tex(numbered=block.numbered) for line in self.lines(block)]
        start = 0
        for k, row in enumerate(rows):
            if k - start >= MOST_LINES and not row.startswith(_CONTINUED):
                yield Display(environment, rows[start:k])
                start = k
        yield Display(environment, rows[start:])

    def room(self, block: Equations) -> float:
        return self.width - NUMBER_WIDTH * block.numbered

    def lines(self, block: Equations) -> list[Line]:
        """The block in the one layout that is least tall, or of equals the plainest."""
        marks = [","] * (len(block.items) - 1) + ["."]
        items = [
            _at_first_sign(Equation(left, right + mark))
            for (left, right), mark in zip(block.items, marks, strict=True)
        ]
        room = self.room(block)
        layouts = [_stacked(items, room)]
        if not block.stacked:
            layouts += _in_columns(items, room)
            layouts += (own for own in _at_stops(items, room) if any(line.stops for line in own))
        return min(layouts, key=_cost)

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
