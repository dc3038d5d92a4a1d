"""The whole report, in the papers' order, as LaTeX."""

import re

from regenerate.derive.working import Working
from regenerate.emit import pgfplots
from regenerate.emit.diagram import scale
from regenerate.emit.document import Block, Figure, paragraph
from regenerate.emit.rendering import template
from regenerate.emit.report.description import describe
from regenerate.emit.report.kernel import mean_times, probabilities
from regenerate.emit.report.measures import measures
from regenerate.emit.report.particular import markov_chain, particular_case
from regenerate.emit.report.values import values
from regenerate.emit.report.writer import Writer
from regenerate.emit.tex_layout import (
    FRAGMENT_WIDTH,
    STANDALONE_WIDTH,
    Layout,
    lines_to_hold,
    typeset,
    widest_fraction,
)
from regenerate.emit.tex_text import escape
from regenerate.model.structure import Model
from regenerate.progress import Progress, quietly, tracked

_PARTS = (describe, probabilities, mean_times, measures, particular_case, markov_chain, values)
_ABRIDGED = (
    "This derivation is large, so its long lists are cut to their first entries, each with a note. "
    "The formulas may use symbols whose definitions are cut. For the whole derivation, build the "
    "report with the “full” option."
)


def _width(fragment: bool) -> float:
    return FRAGMENT_WIDTH if fragment else STANDALONE_WIDTH


def document_tex(name: str, model: Model, blocks: list[Block], *, fragment: bool = False) -> str:
    """`name` is the report's template, or one that extends it."""
    return template(name).render(
        name=re.sub(r"[^-\w. ]", "?", model.name, flags=re.ASCII),
        title=escape(model.title or model.name),
        fragment=fragment,
        blocks=blocks,
        layout=Layout(_width(fragment)),
        typeset=typeset,
        scale=scale,
        has_plots=any(isinstance(block, Figure) for block in blocks),
        pgf=pgfplots,
        lines_to_hold=lines_to_hold,
    )


def report_tex(
    working: Working, *, fragment: bool, full: bool = False, progress: Progress = quietly
) -> str:
    writer = Writer(working, widest_fraction(_width(fragment)), full=full)
    blocks = [block for part in tracked("writing the report", _PARTS) for block in part(writer)]
    if writer.is_abridged:
        blocks.insert(0, paragraph(_ABRIDGED))
    if working.model.studies:  # Every command imports this module, and few need the studies.
        from regenerate.emit.report.studies import studies

        blocks += studies(working.model, widest_fraction(_width(fragment)), progress)
    return document_tex("report.tex.jinja", working.model, blocks, fragment=fragment)
