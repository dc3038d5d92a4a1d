"""The state diagram's geometry, from Graphviz. Every size is fixed, so no font can change it."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from regenerate.model.structure import Model
from regenerate.output.document import Arrow, Diagram, Node, Point, Prose
from regenerate.output.tex.widths import math_width

MOST_ARROWS = 120
# In points: the space on a page, and how far a diagram may shrink before its labels are too small.
PAGE_WIDTH, PAGE_HEIGHT = 450, 520
LEAST_SCALE = 0.62


class Link(NamedTuple):
    source: int
    target: int
    label: str
    keeps_age: bool


def _point(text: str) -> Point:
    x, y = text.split(",")[-2:]
    return round(float(x), 1), round(float(y), 1)


def scale(diagram: Diagram) -> float:
    return min(1.0, PAGE_WIDTH / diagram.width, PAGE_HEIGHT / diagram.height)


def draw(
    model: Model,
    labels: Mapping[int, str],
    links: list[Link],
    regenerative: Collection[int],
    caption: Prose,
) -> Diagram | None:
    """The best of several layouts, or None if none could be read on one page."""
    if len(links) > MOST_ARROWS or len(labels) > MOST_ARROWS:
        return None
    import pygraphviz  # Slow to load, and only reports need it.

    radius = max(16, round(4 + 5 * max(map(math_width, labels.values()))))

    def layout(direction: str, gap: float) -> Diagram:
        graph = pygraphviz.AGraph(
            directed=True, strict=False, rankdir=direction, nodesep=0.22, ranksep=gap
        )
        for index in dict.fromkeys([model.first_state(), *model.states]):
            shape = "circle" if model.states[index].status in ("up", "degraded") else "square"
            graph.add_node(index, label="", shape=shape, fixedsize="true", width=radius / 36)
        for k, link in enumerate(links):
            size = f'FIXEDSIZE="TRUE" WIDTH="{round(10 * math_width(link.label)) + 5}" HEIGHT="13"'
            box = f'<<TABLE BORDER="0" CELLPADDING="0" {size}><TR><TD></TD></TR></TABLE>>'
            graph.add_edge(link.source, link.target, key=str(k), label=box, arrowsize=0.6)
        graph.layout("dot")
        nodes = [
            Node(_point(graph.get_node(i).attr["pos"]), labels[i], state.status, i in regenerative)
            for i, state in model.states.items()
        ]
        arrows = []
        for k, link in enumerate(links):
            placed = graph.get_edge(link.source, link.target, key=str(k)).attr
            tip, *curve = map(_point, placed["pos"].split())
            arrows.append(Arrow(curve, tip, link.label, _point(placed["lp"]), link.keeps_age))
        return Diagram(caption, *_point(graph.graph_attr["bb"]), radius, nodes, arrows)

    # Of those that need to shrink least, the lowest, and then the roomiest.
    layouts = (layout(direction, gap) for direction in ("LR", "TB") for gap in (1.1, 0.6, 0.3))
    best = max(layouts, key=lambda d: (round(scale(d), 2), -(d.height // 40)))
    return best if scale(best) >= LEAST_SCALE else None
