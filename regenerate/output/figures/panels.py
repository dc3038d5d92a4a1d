"""How many panels of a figure stand in a row, and their axes fitted to the room that leaves."""

from dataclasses import replace

from regenerate.output.document import Figure, Panel, Prose, Scale, Span, prose
from regenerate.output.tex.layout import prose_width
from regenerate.output.tex.widths import math_width

# In em of the labels' type: the width and height of an axis, by the panels in a row.
ROOM = {1: (26.0, 12.0), 2: (16.0, 10.0), 3: (10.0, 10.0)}
# A title may reach past the ends of its axis, and the estimate of its width errs on the wide side.
_OVERHANG = 4.0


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
    needed = (max(math_width(label) for _, label in scale.ticks) + 0.4) * (len(scale.ticks) - 0.7)
    if needed <= room or len(scale.ticks) < 3:
        return scale
    ticks = [(at, "{}" if k % 2 else label) for k, (at, label) in enumerate(scale.ticks)]
    return replace(scale, ticks=ticks)


def _fitted(panel: Panel, columns: int) -> Panel:
    width, height = ROOM[columns]
    x = _wrapped(_thinned(panel.x, width), width + _OVERHANG)
    return replace(panel, x=x, y=_wrapped(panel.y, height + _OVERHANG))


def panel_rows(figure: Figure) -> list[list[Panel]]:
    """Three panels to a row where that saves a row and leaves short titles, or else two."""
    count = len(figure.panels)
    has_legends = not figure.shared_legend and any(p.curves[0].label for p in figure.panels)
    panels = [_fitted(panel, 3) for panel in figure.panels]
    is_tight = has_legends or any(len(p.x.label) > 3 or len(p.y.label) > 3 for p in panels)
    columns = min(count, 2) if is_tight or count in (1, 2, 4) else 3
    panels = [_fitted(panel, columns) for panel in figure.panels]
    return [panels[k : k + columns] for k in range(0, count, columns)]
