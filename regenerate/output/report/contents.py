"""The whole report, in the papers' order."""

from regenerate.output.document import Document, paragraph
from regenerate.output.report.description import describe
from regenerate.output.report.kernel import mean_times, probabilities
from regenerate.output.report.measures import measures
from regenerate.output.report.particular import markov_chain, particular_case
from regenerate.output.report.values import values
from regenerate.output.report.writer import Writer
from regenerate.output.tex.layout import line_width, widest_fraction
from regenerate.progress import Progress, quietly, tracked
from regenerate.symbolic.derivation import WholeDerivation

_PARTS = (describe, probabilities, mean_times, measures, particular_case, markov_chain, values)
_ABRIDGED = (
    "This derivation is large, so its long lists are cut to their first entries, each with a note. "
    "The formulas may use symbols whose definitions are cut. For the whole derivation, build the "
    "report with the “full” option."
)


def report(
    derivation: WholeDerivation,
    *,
    fragment: bool = False,
    full: bool = False,
    progress: Progress = quietly,
) -> Document:
    model, widest = derivation.model, widest_fraction(line_width(fragment))
    writer = Writer(derivation, widest, full=full)
    blocks = [block for part in tracked("writing the report", _PARTS) for block in part(writer)]
    if writer.is_abridged:
        blocks.insert(0, paragraph(_ABRIDGED))
    if model.studies:  # Every command imports this module, and few need the studies.
        from regenerate.output.report.studies import studies

        blocks += studies(model, widest, progress)
    return Document("report", model.name, model.title or model.name, blocks, fragment)
