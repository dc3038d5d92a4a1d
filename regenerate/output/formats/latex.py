"""A document as LaTeX."""

from regenerate.output.diagram.layout import scale
from regenerate.output.document import Document, Figure
from regenerate.output.rendering import template
from regenerate.output.tex import pgfplots
from regenerate.output.tex.layout import Layout, line_width, lines_to_hold, typeset
from regenerate.output.tex.text import escape


def latex(document: Document) -> str:
    return template(f"{document.kind}.tex.jinja").render(
        banner=document.banner,
        title=escape(document.title),
        subtitle=document.subtitle,
        fragment=document.is_fragment,
        blocks=document.blocks,
        layout=Layout(line_width(document.is_fragment)),
        typeset=typeset,
        scale=scale,
        has_plots=any(isinstance(block, Figure) for block in document.blocks),
        pgf=pgfplots,
        lines_to_hold=lines_to_hold,
    )
