"""The whole report, in the papers' order."""

from collections.abc import Callable, Iterator

from regenerate.output.document import Block, Document, Span, paragraph
from regenerate.output.report.assumptions import assumptions, notation
from regenerate.output.report.description import states_and_transitions
from regenerate.output.report.kernel import mean_times, probabilities
from regenerate.output.report.measures import measures
from regenerate.output.report.particular import markov_chain, particular_case
from regenerate.output.report.values import values
from regenerate.output.report.writer import Writer
from regenerate.output.tex.layout import line_width, widest_fraction
from regenerate.progress import Progress, quietly, tracked
from regenerate.symbolic.derivation import WholeDerivation

_ABRIDGED = (
    "This derivation is large, so its long lists are cut to their first entries, each with a note. "
    "The formulas may use symbols whose definitions are cut."
)


def _parts(w: Writer) -> list[Callable[[Writer], Iterator[Block]]]:
    chosen = {
        assumptions: w.has("assumptions"),
        notation: w.has("notation"),
        states_and_transitions: True,
        probabilities: w.has("probabilities"),
        mean_times: w.has("mean_times"),
        measures: w.has("measures"),
        particular_case: w.has("particular_case"),
        markov_chain: w.has("markov_chain", usually=not w.model.clocks),
        values: w.has("values"),
    }
    return [part for part, is_chosen in chosen.items() if is_chosen]


def report(
    derivation: WholeDerivation,
    *,
    fragment: bool = False,
    full: bool = False,
    progress: Progress = quietly,
) -> Document:
    model, widest = derivation.table, widest_fraction(line_width(fragment))
    writer = Writer(derivation, widest, full=full)
    blocks = [b for part in tracked("writing the report", _parts(writer)) for b in part(writer)]
    if source := model.source:
        blocks.insert(
            0, paragraph("Source of the model: ", Span(source), "." * (source[-1] != "."))
        )
    if writer.is_abridged or writer.of_table.is_abridged:
        blocks.insert(0, paragraph(_ABRIDGED))
    # Every command imports this module, and few need the studies.
    if model.studies and writer.has("studies"):
        from regenerate.output.report.studies import studies

        blocks += studies(model, widest, progress)
    return Document("report", model.name, model.title or model.name, blocks, fragment)
