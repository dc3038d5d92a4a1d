"""The state diagram on matplotlib's axes, as the LaTeX report draws it."""

import math
from collections.abc import Callable
from typing import Any

from regenerate.output.document import Diagram, Point
from regenerate.output.tex.widths import text_width

# In points.
MARGIN, LEGEND_LINE, LEAST_WIDTH = 4, 16, 330
_MARK = "regeneration point"


def _entry_width(name: str) -> float:
    return 32 + 8 * text_width(name)


def _legend(diagram: Diagram) -> list[list[str]]:
    """The legend's entries, in one line or two."""
    others = [_MARK] * diagram.has_marks + [diagram.dashes] * bool(diagram.dashes)
    names = diagram.statuses + others
    fits = math.fsum(map(_entry_width, names)) <= max(diagram.width, LEAST_WIDTH)
    return [names] if fits else [diagram.statuses, others]


def extent(diagram: Diagram) -> tuple[float, float]:
    below = LEGEND_LINE * len(_legend(diagram)) + 8
    return max(diagram.width, LEAST_WIDTH) + 2 * MARGIN, diagram.height + below + MARGIN


def _shape(axes: Any, status: str, at: Point, radii: Point) -> None:
    from matplotlib.patches import Ellipse, Rectangle

    line: dict[str, Any] = {"edgecolor": "black", "facecolor": "white", "linewidth": 0.7}
    x, y = radii
    if status in ("up", "degraded"):
        for inset in (0, 2)[: 1 + (status == "degraded")]:
            axes.add_patch(Ellipse(at, 2 * (x - inset), 2 * (y - inset), **line))
    else:
        line |= {"facecolor": "0.85", "linewidth": 1.3} if status == "failed" else {}
        axes.add_patch(Rectangle((at[0] - x, at[1] - y), 2 * x, 2 * y, **line))


def _mark(axes: Any, at: Point) -> None:
    from matplotlib.patches import Circle

    axes.add_patch(Circle(at, 1.9, color="black", linewidth=0))


def _arrow(axes: Any, curve: list[Point], end: Point, *, is_dashed: bool) -> None:
    from matplotlib.patches import PathPatch, Polygon
    from matplotlib.path import Path

    path = Path(curve, [Path.MOVETO] + [Path.CURVE4] * (len(curve) - 1))
    dashes = (0, (3, 2)) if is_dashed else "-"
    axes.add_patch(PathPatch(path, fill=False, linewidth=0.7, linestyle=dashes))
    base, tip = complex(*curve[-1]), complex(*end)
    corners = tip, base + (tip - base) * 0.3j, base - (tip - base) * 0.3j
    axes.add_patch(Polygon([(z.real, z.imag) for z in corners], color="black", linewidth=0.3))


def draw_diagram(
    axes: Any, diagram: Diagram, formula: Callable[[str], str], text: Callable[[str], str]
) -> None:
    """Draw on axes that fill a page of the diagram's `extent`, so that a unit is a point."""
    width, height = extent(diagram)
    middle, top = diagram.width / 2, diagram.height + MARGIN
    axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(top - height, top))
    axes.set_axis_off()
    # The layout has left room for TeX's letters.
    centred = {"ha": "center", "va": "center", "size": 10, "math_fontfamily": "cm"}
    for node in diagram.nodes:
        x, y = node.at
        _shape(axes, node.status, node.at, node.radii)
        axes.text(x, y + node.label_rise, formula(node.label), **centred)
        for line, rise in node.condition:
            axes.text(x, y + rise, text(line), ha="center", size=9)
        if node.mark:
            _mark(axes, (x + node.mark[0], y + node.mark[1]))
    for arrow in diagram.arrows:
        _arrow(axes, list(arrow.curve), arrow.tip, is_dashed=arrow.keeps_age)
        axes.text(*arrow.label_at, formula(arrow.label), **centred)
    for row, names in enumerate(_legend(diagram), 1):
        x, y = middle - math.fsum(map(_entry_width, names)) / 2 + 20, -LEGEND_LINE * row
        for name in names:
            if name == _MARK:
                _mark(axes, (x + 2, y))
            elif name == diagram.dashes:
                _arrow(axes, [(x - dx, y) for dx in (16, 10, 5, 0)], (x + 6, y), is_dashed=True)
            else:
                _shape(axes, name, (x, y), (5, 5))
            axes.text(x + 9, y - 3, name, size=10)
            x += _entry_width(name)
