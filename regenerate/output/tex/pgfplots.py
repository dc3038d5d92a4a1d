"""Line styles, coordinates and margins for the pgfplots template."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from regenerate.output.document import Panel, Point, Prose, Scale
from regenerate.output.tex.layout import prose_width
from regenerate.output.tex.widths import math_width


class Style(NamedTuple):
    """A curve's dashes and marks. All curves are black, so either must tell them apart."""

    pattern: tuple[float, ...]
    """The lengths of dash and gap in turn, in points."""
    shape: str
    fill: str

    @property
    def dashes(self) -> str:
        parts = (f"{'off' if k % 2 else 'on'} {x}pt" for k, x in enumerate(self.pattern))
        return f"dash pattern={' '.join(parts)}" if self.pattern else "solid"

    @property
    def mark(self) -> str:
        return "*" if self.shape == "circle" else f"{self.shape}*"

    @property
    def size(self) -> float:
        return 1.7 if self.shape in ("circle", "square") else 2.3


STYLES = (
    Style((), "circle", "black"),
    Style((5, 2.5), "square", "white"),
    Style((1, 1.6), "triangle", "black"),
    Style((6, 2, 1, 2), "diamond", "white"),
    Style((2.6, 2), "square", "black"),
    Style((10, 3), "circle", "white"),
    Style((6, 1.6, 1, 1.6, 1, 1.6), "diamond", "black"),
    Style((1, 4), "triangle", "white"),
)
# The share of the line that a panel takes, by the panels in a row.
SHARES = {1: 0.7, 2: 0.49, 3: 0.33}


def number(value: float) -> str:
    # Rounded twice, so that the last bit of a float cannot change a digit that ends in 5.
    return f"{float(f'{value:.10g}') + 0.0:.6g}" if math.isfinite(value) else "nan"


def coordinates(points: Sequence[Point]) -> str:
    return " ".join(f"({number(x)},{number(y)})" for x, y in points)


def positions(scale: Scale) -> str:
    return ", ".join(number(position) for position, _ in scale.ticks)


def margin(panel: Panel) -> float:
    """The em needed for a panel's labels on the left, and half of the last tick's on the right."""
    left = max(math_width(label) for _, label in panel.y.ticks) + 1.3 * len(panel.y.label)
    return left + math_width(panel.x.ticks[-1][1]) / 2 + 1.2


def letter(index: int) -> str:
    return chr(ord("a") + index % 26) * (1 + index // 26)


def held(tex: str, label: Prose) -> str:
    """A legend's entry, kept on one line if it is short enough."""
    return rf"\mbox{{{tex}}}" if prose_width(label) < 13 else tex
