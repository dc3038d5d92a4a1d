"""The state diagram on matplotlib's axes, as the LaTeX report draws it."""

import math
from collections.abc import Callable
from typing import Any

from regenerate.model.structure import STATUSES
from regenerate.output.document import Diagram, Point

# In points.
MARGIN, LEGEND_HEIGHT, LEAST_WIDTH = 4, 26, 330


def extent(diagram: Diagram) -> tuple[float, float]:
    return max(diagram.width, LEAST_WIDTH) + 2 * MARGIN, diagram.height + LEGEND_HEIGHT + MARGIN


def _shape(axes: Any, status: str, at: Point, radius: float) -> None:
    from matplotlib.patches import Circle, Rectangle

    line: dict[str, Any] = {"edgecolor": "black", "facecolor": "white", "linewidth": 0.7}
    if status in ("up", "degraded"):
        for own in (radius, radius - 2)[: 1 + (status == "degraded")]:
            axes.add_patch(Circle(at, own, **line))
    else:
        line |= {"facecolor": "0.85", "linewidth": 1.3} if status == "failed" else {}
        axes.add_patch(Rectangle((at[0] - radius, at[1] - radius), 2 * radius, 2 * radius, **line))


def draw_diagram(axes: Any, diagram: Diagram, formula: Callable[[str], str]) -> None:
    """Draw on axes that fill a page of the diagram's `extent`, so that a unit is a point."""
    from matplotlib.patches import Circle, PathPatch, Polygon
    from matplotlib.path import Path

    width, _ = extent(diagram)
    middle = diagram.width / 2
    axes.set(xlim=(middle - width / 2, middle + width / 2))
    axes.set(ylim=(-LEGEND_HEIGHT, diagram.height + MARGIN))
    axes.set_axis_off()
    centred = {"ha": "center", "va": "center", "size": 10}
    for node in diagram.nodes:
        _shape(axes, node.status, node.at, diagram.radius)
        axes.text(node.at[0], node.at[1] - 1, formula(node.label), **centred)
        if node.is_regenerative:
            axes.add_patch(Circle((node.at[0], node.at[1] + 9), 1.9, color="black", linewidth=0))
    for arrow in diagram.arrows:
        path = Path(list(arrow.curve), [Path.MOVETO] + [Path.CURVE4] * (len(arrow.curve) - 1))
        dashes = (0, (3, 2)) if arrow.keeps_age else "-"
        axes.add_patch(PathPatch(path, fill=False, linewidth=0.7, linestyle=dashes))
        base, tip = complex(*arrow.curve[-1]), complex(*arrow.tip)
        corners = tip, base + (tip - base) * 0.3j, base - (tip - base) * 0.3j
        axes.add_patch(Polygon([(z.real, z.imag) for z in corners], color="black", linewidth=0.3))
        axes.text(*arrow.label_at, formula(arrow.label), **centred)
    statuses = [s for s in STATUSES if any(node.status == s for node in diagram.nodes)]
    names = [*statuses, "regeneration point"]
    x, y = middle - math.fsum(24 + 4.2 * len(name) for name in names) / 2 + 10, 9 - LEGEND_HEIGHT
    for name in names:
        if name in statuses:
            _shape(axes, name, (x, y), 5)
        else:
            axes.add_patch(Circle((x + 2, y), 1.9, color="black", linewidth=0))
        axes.text(x + 9, y - 3, name, size=10)
        x += 24 + 4.2 * len(name)
