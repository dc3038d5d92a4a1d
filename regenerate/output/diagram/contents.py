"""What a model's state diagram shows."""

from collections.abc import Collection, Sequence

from sympy import Symbol

from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.output.diagram.layout import Link, draw
from regenerate.output.document import Diagram, prose
from regenerate.output.tex.formulas import TexPrinter, glyph_tex
from regenerate.symbolic.notation.symbols import Glyph


def transition_label(model: Model, tex: TexPrinter, moves: Sequence[Move]) -> str:
    """The rates and densities of some moves between two states, as one formula."""

    def term(move: Move) -> str:
        if not move.clock:
            return tex.inline(move.weight)
        density = f"{tex(Symbol(move.clock))}({tex(tex.notation.t)})"
        return density if move.weight == 1 else f"{tex.inline.term(move.weight)} {density}"

    is_marked = any(move.restart for move in moves) and not model.always_restarts
    return " + ".join(map(term, moves)) + r"\,{}^{\dagger}" * is_marked


def state_diagram(model: Model, tex: TexPrinter, regenerative: Collection[int]) -> Diagram | None:
    """The diagram of the user's table, or None if it could not be read on one page."""
    grouped: dict[tuple[int, int, bool], list[Move]] = {}
    for move in model.moves:
        grouped.setdefault((move.source, move.target, move.keeps_age), []).append(move)
    links = [
        Link(i, j, transition_label(model, tex, moves), aged)
        for (i, j, aged), moves in grouped.items()
    ]
    caption = "State transition diagram."
    if any(link.keeps_age for link in links):
        which = "a" if model.overlaps else "the"
        caption += f" Over a dashed move, {which} running clock keeps its age."
    letter = tex.notation.letters["state"]
    labels = {i: glyph_tex(Glyph(letter, model.label(i))) for i in model.states}
    return draw(model, labels, links, regenerative, prose(caption))
