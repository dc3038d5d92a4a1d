"""The blocks of a report. Mathematics is LaTeX; all other text is as a person would type it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from regenerate.model.structure import STATUSES
from regenerate.output.writing import BANNER


class Span(NamedTuple):
    text: str
    is_math: bool = False
    ahead: int = 0
    """Unless 0, it stands for the number of a later "Table" or "Figure": 1 is the next one."""


Prose = tuple[Span, ...]


def prose(*parts: str | Span | Prose) -> Prose:
    """Join pieces of text. A str has mathematics between dollars, so a user's must be a Span."""
    spans: list[Span] = []
    for part in parts:
        if isinstance(part, str):
            spans += [Span(text, k % 2 == 1) for k, text in enumerate(part.split("$"))]
        else:
            spans += [part] if isinstance(part, Span) else part
    return tuple(span for span in spans if span.text)


def listing(items: Iterable[str], conjunction: str = "and") -> str:
    """Formulas as a list in a sentence."""
    *rest, last = [f"${item}$" for item in items]
    return f"{', '.join(rest)} {conjunction} {last}" if rest else last


@dataclass(frozen=True)
class Heading:
    text: Prose
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: Prose


class Equation(NamedTuple):
    left: str
    right: str


@dataclass(frozen=True)
class Equations:
    """Displayed equations. Short ones stand side by side, unless `stacked`."""

    items: Sequence[Equation]
    numbered: bool = False
    stacked: bool = False


@dataclass(frozen=True)
class Table:
    """A table. `narrower` has the same content in fewer columns, for a page too narrow for this."""

    caption: Prose
    header: Sequence[Prose]
    rows: Sequence[Sequence[Prose]]
    centred: bool = False
    narrower: "Table | None" = None
    numbers_from: int | None = None
    """The first of the columns that hold numbers, and are set flush right."""


def side_by_side(table: Table, most: int = 3) -> Table:
    """A long and narrow table as up to `most` lists side by side, if the page has room."""
    rows, folded = table.rows, table
    for count in range(2, 1 + min(most, 3 if len(rows) > 6 else 2 if len(rows) > 3 else 1)):
        height = -(-len(rows) // count)
        padded = [*rows, *[[()] * len(table.header)] * (height * count - len(rows))]
        lines = [[table.header] * count, *(padded[k::height] for k in range(height))]
        # An empty column parts each list from the one before.
        heads, *cells = ([cell for part in line for cell in ((), *part)][1:] for line in lines)
        folded = Table(table.caption, heads, cells, narrower=folded)
    return folded


Point = tuple[float, float]


@dataclass(frozen=True)
class Node:
    """A state: an ellipse if it works, else a rectangle. Its contents are placed from `at`."""

    at: Point
    radii: Point
    """Half its width and half its height."""
    status: str
    label: str
    label_rise: float
    condition: Sequence[tuple[str, float]]
    """The lines of a user's text, set at 9 points, each with the rise of its baseline."""
    mark: Point | None
    """Where the dot of a regeneration point is."""

    @property
    def is_round(self) -> bool:
        return self.status in ("up", "degraded")


@dataclass(frozen=True)
class Arrow:
    """A transition. `curve` is a point and three more for each Bezier arc; a line runs to `tip`."""

    curve: Sequence[Point]
    tip: Point
    label: str
    label_at: Point
    keeps_age: bool


@dataclass(frozen=True)
class Diagram:
    """A state diagram. Lengths are in points, for labels set at 10 points."""

    caption: Prose
    width: float
    height: float
    nodes: Sequence[Node]
    arrows: Sequence[Arrow]
    dashes: str
    """What the legend says of a dashed arrow, if there is one."""

    @property
    def statuses(self) -> list[str]:
        return [s for s in STATUSES if any(node.status == s for node in self.nodes)]

    @property
    def has_marks(self) -> bool:
        return any(node.mark for node in self.nodes)


@dataclass(frozen=True)
class Scale:
    """An axis of a plot. Positions are as in the curves, and a tick's label is LaTeX."""

    label: Sequence[Prose]
    """The lines of the axis's title."""
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    is_log: bool


@dataclass(frozen=True)
class Curve:
    """A curve of a plot. A point with NaN breaks the line."""

    label: Prose
    points: Sequence[Point]
    marks: Sequence[Point]


@dataclass(frozen=True)
class Panel:
    x: Scale
    y: Scale
    curves: Sequence[Curve]


@dataclass(frozen=True)
class Figure:
    """One or more plots."""

    caption: Prose
    panels: Sequence[Panel]

    @property
    def shared_legend(self) -> list[Prose]:
        """The curves' labels, if all the panels have the same."""
        first, *others = ([curve.label for curve in panel.curves] for panel in self.panels)
        return first if all(first) and all(labels == first for labels in others) else []


Block = Heading | Paragraph | Equations | Table | Diagram | Figure


@dataclass(frozen=True)
class Document:
    """A report or errata, from which every output format is written."""

    kind: Literal["report", "errata"]
    name: str
    """The model's name."""
    title: str
    blocks: Sequence[Block]
    is_fragment: bool = False

    @property
    def subtitle(self) -> str:
        return (
            "Errata" if self.kind == "errata" else "Derivation by the regenerative point technique"
        )

    @property
    def is_numbered(self) -> bool:
        """Whether sections and tables have numbers. In errata they would pass for the paper's."""
        return self.kind == "report"

    @property
    def banner(self) -> str:
        name = re.sub(r"[^-\w. ]", "?", self.name, flags=re.ASCII)
        return f"{BANNER} {name}" + " and its claims" * (self.kind == "errata")


def _floats(blocks: Sequence[Block]) -> Counter[str]:
    floats = (block for block in blocks if isinstance(block, Table | Diagram | Figure))
    return Counter("Table" if isinstance(block, Table) else "Figure" for block in floats)


def citing(blocks: Sequence[Block], verb: str = "", *, after: Sequence[Block] = ()) -> Prose:
    """The tables and figures that follow, as in "Tables 3 and 4 give", since they may float.

    `after` has any blocks that stand between the sentence and them.
    """
    counts, passed = _floats(blocks), _floats(after)
    text: Prose = ()
    for kind, count in counts.items():
        name = f"{' and ' * bool(text)}{kind}{'s' * (count > 1)}\N{NO-BREAK SPACE}"
        last = prose(" and " if count == 2 else " to ", Span(kind, ahead=passed[kind] + count))
        text = prose(text, name, Span(kind, ahead=passed[kind] + 1), last if count > 1 else ())
    return prose(text, f" {verb}{'s' * (counts.total() == 1)}" if verb and text else "")


def paragraph(*parts: str | Span | Prose) -> Paragraph:
    return Paragraph(prose(*parts))
