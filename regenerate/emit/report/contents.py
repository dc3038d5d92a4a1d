"""The whole report, in the papers' order."""

from regenerate.derive.working import Working
from regenerate.emit.document import Document, paragraph
from regenerate.emit.report.description import describe
from regenerate.emit.report.kernel import mean_times, probabilities
from regenerate.emit.report.measures import measures
from regenerate.emit.report.particular import markov_chain, particular_case
from regenerate.emit.report.values import values
from regenerate.emit.report.writer import Writer
from regenerate.emit.tex_layout import line_width, widest_fraction
from regenerate.progress import Progress, quietly, tracked

_PARTS = (describe, probabilities, mean_times, measures, particular_case, markov_chain, values)
_ABRIDGED = (
    "This derivation is large, so its long lists are cut to their first entries, each with a note. "
    "The formulas may use symbols whose definitions are cut. For the whole derivation, build the "
    "report with the “full” option."
)


def report(
    working: Working, *, fragment: bool = False, full: bool = False, progress: Progress = quietly
) -> Document:
    model, widest = working.model, widest_fraction(line_width(fragment))
    writer = Writer(working, widest, full=full)
    blocks = [block for part in tracked("writing the report", _PARTS) for block in part(writer)]
    if writer.is_abridged:
        blocks.insert(0, paragraph(_ABRIDGED))
    if model.studies:  # Every command imports this module, and few need the studies.
        from regenerate.emit.report.studies import studies

        blocks += studies(model, widest, progress)
    return Document("report", model.name, model.title or model.name, blocks, fragment)
