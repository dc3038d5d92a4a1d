"""How many panels of a figure stand in a row, and their axes fitted to the room that leaves."""

from dataclasses import replace

from regenerate.output.document import Figure, Panel, Prose, Scale, Span, prose
from regenerate.output.tex.layout import prose_width
from regenerate.output.tex.pgfplots import SHARES, margin
from regenerate.output.tex.widths import math_width

# In em of the labels' type: the line of the standalone report, and the shortest of a fragment.
WIDE_LINE, NARROW_LINE = 50.0, 39.0
# The longest title of a vertical axis. It may reach a little past the axis's ends.
_TALLEST_ALONE, _TALLEST = 16.0, 14.0


def _wrapped(scale: Scale, room: float) -> Scale:
    """The axis with a title whose lines fit the room, if they can be broken at spaces."""
    if all(prose_width(line) <= room for line in scale.label):
        return scale
    words: list[Prose] = []
    for line in scale.label:
        words.append(())
        for span in line:
            first, *rest = [span.text] if span.is_math else span.text.split(" ")
            words[-1] = prose(words[-1], span._replace(text=first))
            words += [prose(Span(word)) for word in rest]
    lines = words[:1]
    for word in words[1:]:
        longer = prose(lines[-1], " ", word)
        lines[-1:] = [longer] if prose_width(longer) <= room else [lines[-1], word]
    return replace(scale, label=lines)


def _thinned(scale: Scale, room: float) -> Scale:
    """A horizontal axis with a label on every other tick, if all would run together."""
    needed = (max(math_width(label) for _, label in scale.ticks) + 0.3) * (len(scale.ticks) - 0.7)
    if needed <= room or len(scale.ticks) < 3:
        return scale
    ticks = [(at, "{}" if k % 2 else label) for k, (at, label) in enumerate(scale.ticks)]
    return replace(scale, ticks=ticks)


def _fitted(figure: Figure, columns: int, line: float) -> list[Panel]:
    """The panels, with every horizontal axis set alike, to suit the narrowest."""
    tallest = _TALLEST_ALONE if columns == 1 else _TALLEST
    panels = [replace(panel, y=_wrapped(panel.y, tallest)) for panel in figure.panels]
    width = line * SHARES[columns] - max(map(margin, panels))
    return [replace(panel, x=_wrapped(_thinned(panel.x, width), width + 4)) for panel in panels]


def panel_rows(figure: Figure, line: float) -> list[list[Panel]]:
    """Three panels to a row where that saves a row and leaves short titles, or else two."""
    count = len(figure.panels)
    has_legends = not figure.shared_legend and any(p.curves[0].label for p in figure.panels)
    panels = _fitted(figure, 3, line)
    is_tight = has_legends or any(len(p.x.label) > 3 or len(p.y.label) > 3 for p in panels)
    columns = min(count, 2) if is_tight or count in (1, 2, 4) else 3
    panels = _fitted(figure, columns, line)
    return [panels[k : k + columns] for k in range(0, count, columns)]
