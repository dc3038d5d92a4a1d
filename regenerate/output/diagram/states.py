"""The size of each state in the diagram, and where its symbol, condition and mark stand."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count

from regenerate.model.structure import Model
from regenerate.output.document import Node
from regenerate.output.terminal import harmless
from regenerate.output.tex.text import escape
from regenerate.output.tex.widths import math_width, text_width

# In points.
LEAST_RADIUS = 15
LONGEST_LINE = 60
LINE_HEIGHT = 10
RIM_PER_ARROW = 13


def _width(line: str) -> float:
    # A character that TeX lacks is printed as its code.
    return 8.6 * text_width(line) + 40 * escape(line).count("{[}U+")


def _lines(condition: str) -> list[str]:
    """A condition in even lines, broken at spaces and after commas."""
    pieces = re.findall(r"[^,; ]*[,; ]+|[^,; ]+", harmless(condition))
    most = math.ceil(_width(condition) / LONGEST_LINE)
    for room in count(20, 4):
        lines: list[str] = []
        for piece in pieces:
            if lines and _width((lines[-1] + piece).strip()) <= room:
                lines[-1] += piece
            else:
                lines.append(piece)
        if len(lines) <= most:
            break
    return [line.strip() for line in lines]


def _fitted(status: str, label: str, condition: str, *, is_marked: bool) -> Node:
    """A state at the origin that is just large enough."""
    half, lines = 5 * math_width(label), _lines(condition)
    if not lines:
        radius = max(LEAST_RADIUS, half + 5)
        return Node((0, 0), (radius, radius), status, label, -1, (), (0, 8) if is_marked else None)
    rise = LINE_HEIGHT * len(lines) / 2 + 1
    placed = [(line, rise - 4 - LINE_HEIGHT * k) for k, line in enumerate(lines, 1)]
    mark = (round(-half - 3, 1), rise + 0.5) if is_marked else None
    node = Node((0, 0), (0, 0), status, label, rise, placed, mark)
    corners = [(half + 4, rise + 2), *((_width(t) / 2, max(y + 6, 1 - y)) for t, y in placed)]
    if not node.is_round:
        return replace(node, radii=(max(x for x, _ in corners) + 2.5, rise + 8))
    height, ring = 1.3 * rise + 10, 2 * (status == "degraded")
    width = max((x + 1) / math.sqrt(1 - (y / height) ** 2) for x, y in corners)
    return replace(node, radii=(max(width, height) + ring, height + ring))


def sized_states(
    model: Model,
    labels: Mapping[int, str],
    regenerative: Collection[int],
    degrees: Mapping[int, int],
) -> dict[int, Node]:
    """All states of one shape have one size, but for those that need more rim for their arrows."""
    nodes = {
        i: _fitted(state.status, labels[i], state.condition, is_marked=i in regenerative)
        for i, state in model.states.items()
    }
    sized = {}
    for i, node in nodes.items():
        alike = [other.radii for other in nodes.values() if other.is_round == node.is_round]
        x, y = map(max, zip(*alike, strict=True))
        rim = (math.pi if node.is_round else 4) * (x + y)
        growth = max(1, RIM_PER_ARROW * degrees[i] / rim)
        sized[i] = replace(node, radii=(math.ceil(x * growth), math.ceil(y * growth)))
    return sized
