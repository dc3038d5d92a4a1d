"""A document as LaTeX."""

import math
from collections.abc import Sequence
from functools import partial

from regenerate.output.diagram.layout import scale
from regenerate.output.document import Document, Figure, Prose
from regenerate.output.figures.panels import NARROW_LINE, WIDE_LINE, panel_rows
from regenerate.output.rendering import template
from regenerate.output.tex import pgfplots
from regenerate.output.tex.layout import (
    Grid,
    Layout,
    line_width,
    lines_to_hold,
    prose_width,
    typeset,
)
from regenerate.output.tex.text import escape

# In lines: the tallest table that floats. A fragment's page may have only 38.
TALLEST_FLOAT, TALLEST_IN_FRAGMENT = 42, 31


def _is_short(grid: Grid, is_fragment: bool) -> bool:
    """Whether a table surely fits on one page, with its caption."""

    def lines(row: Sequence[Prose]) -> int:
        shares = (prose_width(cell) / max(w, 1) for cell, w in zip(row, grid.widths, strict=True))
        return max(1 if share < 1.001 else math.ceil(1.15 * share) for share in shares)

    table = grid.table
    height = math.fsum(lines(row) + 0.1 for row in (table.header, *table.rows))
    height += 3 + prose_width(table.caption) / line_width(is_fragment)
    return height <= (TALLEST_IN_FRAGMENT if is_fragment else TALLEST_FLOAT)


def latex(document: Document) -> str:
    return template(f"{document.kind}.tex.jinja").render(
        banner=document.banner,
        title=escape(document.title),
        subtitle=document.subtitle,
        fragment=document.is_fragment,
        blocks=document.blocks,
        layout=Layout(line_width(document.is_fragment)),
        typeset=typeset,
        escape=escape,
        scale=scale,
        floats=document.is_numbered,
        is_short=_is_short,
        has_plots=any(isinstance(block, Figure) for block in document.blocks),
        panel_rows=partial(panel_rows, line=NARROW_LINE if document.is_fragment else WIDE_LINE),
        pgf=pgfplots,
        lines_to_hold=lines_to_hold,
    )
