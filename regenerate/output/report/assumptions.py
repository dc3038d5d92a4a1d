"""What the derivation assumes, and its notation."""

from collections.abc import Iterator
from itertools import groupby

from sympy import Symbol

from regenerate.model.moves import START, Move
from regenerate.output.document import (
    Block,
    Heading,
    Prose,
    Span,
    Table,
    citing,
    listing,
    paragraph,
    prose,
)
from regenerate.output.report.writer import Writer
from regenerate.output.tex.formulas import glyph_tex
from regenerate.output.wording import capitalised
from regenerate.process.ages import surviving
from regenerate.symbolic.notation.symbols import Glyph

_RENAMED = {
    "s": "the transform variable",
    "t": "time",
    "probability": "transition probabilities",
    "density": "transition densities",
    "kernel": "transition distributions",
    "moment": "contributions to mean sojourn times",
    "sojourn": "mean sojourn times",
    "long-run": "long-run probabilities",
    "numerator": "numerators",
    "denominator": "denominators",
    "state": "states",
}


def _start(w: Writer) -> str:
    if w.model.start != START:
        return f"${w.state(w.model.start)}$"
    *rest, last = (
        f"${w.state(i)}$ with probability ${w.tex.inline(p)}$" for i, p in w.model.initial.items()
    )
    return f"{', in '.join(rest)} and in {last}"


def _ages(w: Writer) -> Iterator[str]:
    """When a time that is in progress continues."""
    model = w.model
    if model.always_restarts:
        yield (
            "It is assumed that every transition is a regeneration point. So a unit that survives "
            "a transition is as good as new, and an unfinished repair begins again."
        )
        return
    if any(move.keeps_age for move in model.moves):
        yield (
            "A repair or other such time that is in progress both before and after a transition "
            "continues, unless its own completion caused the transition."
        )
    for clock, states in model.held.items():
        yield (
            f"If ${w.name(clock)}$ is interrupted, it is suspended in {w.one_of(states)}, and "
            "later resumes from where it stopped."
        )
    if any(
        surviving(model, move, own) != own for move in model.moves for own in [_others(w, move)]
    ):
        yield f"{'Any other' if model.held else 'An'} interrupted activity must start anew."
    if any(move.restart for move in model.moves):
        yield r"After a transition that is marked with a dagger ($\dagger$), all times start anew."


def _others(w: Writer, move: Move) -> tuple[str, ...]:
    """The times that are in progress at a transition and do not cause it."""
    is_drawn = move.clock and move.source in w.model.draws
    return tuple(c for c in w.model.running(move.source) if c != move.clock and not is_drawn)


def _own_assumptions(w: Writer) -> Iterator[str]:
    model, t = w.model, w.t
    yield f"The system starts in {_start(w)}."
    general = [f"{w.name(name)}({t})" for name in model.clocks]
    has_rates = any(not move.clock for move in model.moves)
    if general:
        subject = "times with the densities" if general[1:] else "time with the density"
        verb = "have arbitrary distributions" if general[1:] else "has an arbitrary distribution"
        others = ", and all others are exponential" * has_rates
        if staged := w.derivation.staged:
            others += f". The stages of {listing(map(w.name, staged))} are taken as given"
        yield f"The {subject} {listing(general)} {verb}{others}. All times are independent."
        yield from _ages(w)
    elif has_rates:
        yield "All times are independent and exponential."
    if model.draws:
        text = (
            f"On entry into {w.one_of(model.draws)}, the next state is chosen with the probability "
            "beside its density, and the time to it has that density"
        )
        is_carried = any(
            m.target in model.draws and (m.keeps_age or model.held) for m in model.moves
        )
        yield (
            text
            + ", unless one of those times is unfinished and goes on instead" * is_carried
            + "."
        )
    if sums := [f"{w.tex.inline(total)} = 1" for total in model.assumed_sums]:
        yield f"The probabilities satisfy {listing(sums)}."


def assumptions(staged: Writer) -> Iterator[Block]:
    w = staged.of_table
    yield Heading(prose("Assumptions"))
    if given := [capitalised(text.strip()) for text in w.model.report.assumptions]:
        yield paragraph(Span(" ".join(text + "." * (text[-1] not in ".!?") for text in given)))
    yield paragraph(" ".join(_own_assumptions(w)))


def _uses(w: Writer, name: str) -> str:
    """What a parameter is, for one that has no `about`."""
    uses = []
    for clock in w.model.clocks.values():
        if clock.law and any(s.name == name for a in clock.law.arguments for s in a.free_symbols):
            role = "rate" if str(clock.law.rate) == name else "parameter"
            uses.append(f"{role} of ${w.name(clock.name)}$ in the particular case")
    moves = [m for m in w.model.moves if any(s.name == name for s in m.weight.free_symbols)]
    if moves:
        plain = all(not m.clock and m.weight.as_coeff_Mul()[1].is_Symbol for m in moves)
        uses.insert(
            0, "transition rate" if plain else "constant in a transition's rate or probability"
        )
    if any(move.weight.has(Symbol(name)) for move in w.model.entries):
        uses.append("parameter of the initial distribution")
    if any(x.has(Symbol(name)) for reward in w.model.rewards.values() for x in reward.weights):
        uses.append("weight in a measure")
    return "; ".join(uses) or "constant"


def notation(staged: Writer) -> Iterator[Block]:
    w = staged.of_table
    s, t = w.s, w.t
    rows: list[tuple[str, Prose]] = []
    for name, parameter in w.model.parameters.items():
        meaning = prose(Span(parameter.about)) if parameter.about else prose(_uses(w, name))
        if parameter.definition is not None and parameter.definition.free_symbols:
            meaning = prose(meaning, f", equal to ${w.tex.inline(parameter.definition)}$")
        rows.append((f"${w.name(name)}$", meaning))
    for name, clock in w.model.clocks.items():
        states = [i for i in w.model.states if name in w.model.running(i)]
        where = f" in {w.states(states)}" if 0 < len(states) <= 6 else ""
        what = prose(": ", Span(clock.about)) if clock.about else prose(f" of a time{where}")
        symbols = f"${w.name(name)}({t})$, ${w.tex.law(name, True, None)}({t})$"
        rows.append((symbols, prose("density and survival function", what)))
    cells = [
        [prose(", ".join(symbol for symbol, _ in alike)), meaning]
        for meaning, alike in groupby(rows, key=lambda row: row[1])
    ]
    text = (
        f"Time is ${t}$, and the variable of the transforms is ${s}$. One star marks a Laplace "
        r"transform and two a Laplace–Stieltjes transform, and $\rgconv$ and $\rgstieltjes$ are "
        "the matching convolutions."
    )
    text += " A prime on a transform marks its derivative." * bool(w.model.clocks)
    changes = [
        f"${w.letter(family)}$ stands for {purpose} in place of ${glyph_tex(Glyph(usual, ''))}$"
        for family, purpose in _RENAMED.items()
        if (usual := w.notation.renamed.get(family))
    ]
    if changes:
        text += f" To keep clear of the model's own symbols, {'; '.join(changes)}."
    yield Heading(prose("Notation"))
    tables = [Table(prose("Notation."), [prose("Symbol"), prose("Meaning")], cells)] * bool(cells)
    yield paragraph(citing(tables, "list"), " the model's symbols. " * bool(cells), text)
    yield from tables
