"""What a model's state diagram shows."""

import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.output.diagram.layout import LEAST_SCALE, Drawing, Link, draw, scale
from regenerate.output.diagram.states import sized_states
from regenerate.output.document import Diagram, prose
from regenerate.output.terminal import printable
from regenerate.output.tex.formulas import TexPrinter, glyph_tex
from regenerate.process.periods import Periods
from regenerate.process.staging import with_needed_stages
from regenerate.symbolic.notation.symbols import Glyph, Notation
from regenerate.symbolic.size_limits import require_room

MOST_STATES, MOST_ARROWS = 60, 120
# The scale below which a report leaves its diagram out.
UNREADABLE = 0.5

_DAGGER = r"\,{}^{\dagger}"


def transition_label(model: Model, tex: TexPrinter, moves: Sequence[Move]) -> str:
    """The rates and densities of some moves between two states, as one formula."""

    def term(move: Move) -> str:
        if not move.clock:
            return tex.inline(move.weight)
        density = f"{tex(Symbol(move.clock))}({tex(tex.notation.t)})"
        return density if move.weight == 1 else f"{tex.inline.term(move.weight)} {density}"

    is_marked = any(move.restart for move in moves) and not model.always_restarts
    return " + ".join(map(term, moves)) + _DAGGER * is_marked


def _dashes(model: Model) -> str:
    """What the legend says of a dashed transition. It names a repair only if nothing else runs."""
    aged = [move for move in model.moves if move.keeps_age]
    running = {c for m in aged for c in model.running(m.source) if c in model.running(m.target)}
    if all("repair" in model.clocks[name].about.lower() for name in running):
        return "the repair continues" if aged else ""
    return "the activity in progress continues"


def _drawing(model: Model, tex: TexPrinter, regenerative: Collection[int]) -> Drawing | None:
    grouped: dict[tuple[int, int, bool], list[Move]] = {}
    for move in model.moves:
        grouped.setdefault((move.source, move.target, move.keeps_age), []).append(move)
    if len(model.states) > MOST_STATES or len(grouped) > MOST_ARROWS:
        return None
    links = [
        Link(i, j, transition_label(model, tex, moves), aged)
        for (i, j, aged), moves in grouped.items()
    ]
    letter = tex.notation.letters["state"]
    labels = {i: glyph_tex(Glyph(letter, model.label(i))) for i in model.states}
    degrees = Counter(end for link in links for end in (link.source, link.target))
    diagram, crowded = draw(model, sized_states(model, labels, regenerative, degrees), links)
    caption = "State transition diagram."
    if any(link.label.endswith(_DAGGER) for link in links):
        caption += r" A dagger ($\dagger$) marks a transition at which every activity begins again."
    return Drawing(replace(diagram, caption=prose(caption), dashes=_dashes(model)), crowded)


def _warn(model: Model, message: str) -> None:
    warnings.warn(printable(f"the state diagram of {model.name} {message}"), stacklevel=1)


def _warn_of_crowding(model: Model, crowded: Sequence[Link]) -> None:
    if crowded:
        names = [f"{model.states[k.source].name} -> {model.states[k.target].name}" for k in crowded]
        listed = ", ".join(names[:4]) + ", ..." * (len(names) > 4)
        _warn(model, f"may be unclear at {listed}; place states with `at: [column, row]`")


def state_diagram(model: Model, tex: TexPrinter, regenerative: Collection[int]) -> Diagram | None:
    """The diagram of the user's table, or None if it could not be read on one page.

    One that its author has arranged is kept even then, with a warning.
    """
    if not (drawing := _drawing(model, tex, regenerative)):
        return None
    if (shrunk := scale(drawing.diagram)) < LEAST_SCALE:
        is_arranged = any(state.at for state in model.states.values())
        if shrunk < UNREADABLE and not is_arranged:
            _warn(model, "does not fit the report's page; `regenerate diagram` draws it alone")
            return None
        advice = "use fewer columns or rows in `at`" if is_arranged else "its labels are small"
        _warn(model, f"shrinks to {shrunk:.0%} to fit the page; {advice}")
    _warn_of_crowding(model, drawing.crowded)
    return drawing.diagram


def _regenerative(model: Model) -> set[int]:
    """The states that are regeneration points, or none if the model has no exact solution."""
    try:
        staged = with_needed_stages(model)
        require_room(staged)
        found = Periods(staged).embedded()
    except RegenerateError:
        return set()
    return {part.owner if (part := staged.states[i].part) else i for i in found}


def lone_diagram(model: Model) -> Diagram:
    """The diagram for a file of its own, which needs no derivation and need not fit a page."""
    if not (drawing := _drawing(model, TexPrinter(Notation(model)), _regenerative(model))):
        raise RegenerateError(
            f"{model.name} is too large to draw: a diagram has at most {MOST_STATES} states "
            f"and {MOST_ARROWS} arrows"
        )
    _warn_of_crowding(model, drawing.crowded)
    return drawing.diagram
