"""The model as given: notation, states, table and diagram."""

from collections.abc import Collection, Iterator
from functools import partial
from itertools import groupby

from sympy import Symbol

from regenerate.model.moves import START, Move
from regenerate.model.structure import Model
from regenerate.output.diagram.contents import state_diagram, transition_label
from regenerate.output.document import (
    Block,
    Heading,
    Prose,
    Span,
    Table,
    listing,
    paragraph,
    prose,
)
from regenerate.output.report.laws import state_laws
from regenerate.output.report.writer import Writer
from regenerate.output.tex.formulas import glyph_tex
from regenerate.process.ages import surviving
from regenerate.process.staging import phases
from regenerate.symbolic.notation.symbols import Glyph

# Past this many states, the square table is nearly all zeros even where it would fit.
MOST_SQUARE = 14

_DAGGER = r". A dagger ($\dagger$) marks a move after which every clock starts afresh"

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
        uses.insert(0, "transition rate" if plain else "parameter of the transition table")
    if any(move.weight.has(Symbol(name)) for move in w.model.entries):
        uses.append("parameter of the initial distribution")
    if any(x.has(Symbol(name)) for reward in w.model.rewards.values() for x in reward.weights):
        uses.append("weight in a measure")
    return "; ".join(uses) or "constant"


def _notation(w: Writer) -> Iterator[Block]:
    s, t = w.s, w.t
    rows: list[tuple[str, Prose]] = []
    for name, parameter in w.model.parameters.items():
        meaning = prose(Span(parameter.about)) if parameter.about else prose(_uses(w, name))
        if parameter.definition is not None and parameter.definition.free_symbols:
            meaning = prose(meaning, f", equal to ${w.tex.inline(parameter.definition)}$")
        rows.append((f"${w.name(name)}$", meaning))
    for name, clock in w.model.clocks.items():
        states = [i for i in w.model.states if name in w.model.running(i)]
        where = f" that runs in {w.states(states)}" if 0 < len(states) <= 6 else ""
        about = prose(" (", Span(clock.about), ")") if clock.about else ()
        symbols = f"${w.name(name)}({t})$, ${w.tex.law(name, True, None)}({t})$"
        rows.append((symbols, prose(f"density and survival function of a clock{where}", about)))
    rows += [
        (f"${t}$, ${s}$", prose("time, and the variable of the transforms")),
        ("$*$, $**$", prose("Laplace and Laplace–Stieltjes transforms")),
        (r"$\rgconv$, $\rgstieltjes$", prose("Laplace and Stieltjes convolutions")),
    ]
    if w.model.clocks:
        rows.insert(-1, (r"$\prime$", prose("derivative of a transform")))
    cells = [
        [prose(", ".join(symbol for symbol, _ in alike)), meaning]
        for meaning, alike in groupby(rows, key=lambda row: row[1])
    ]
    yield Table(prose("Notation."), [prose("Symbol"), prose("Meaning")], cells)
    changes = [
        f"${w.letter(family)}$ stands for {purpose} in place of ${glyph_tex(Glyph(usual, ''))}$"
        for family, purpose in _RENAMED.items()
        if (usual := w.notation.renamed.get(family))
    ]
    if changes:
        yield paragraph(f"To keep clear of the model's own symbols, {'; '.join(changes)}.")


def _start(w: Writer) -> str:
    if w.model.start != START:
        return f"${w.state(w.model.start)}$"
    *rest, last = (
        f"${w.state(i)}$ with probability ${w.tex.inline(p)}$" for i, p in w.model.initial.items()
    )
    return f"{', in '.join(rest)} and in {last}"


def _has_age(model: Model, move: Move) -> bool:
    """Whether some clock may have an age after the move."""
    held = (c for c, states in model.held.items() if move.source in states)
    return move.keeps_age or bool(
        model.held and surviving(model, move, [*model.running(move.source), *held])
    )


def _states(w: Writer, regenerative: Collection[int]) -> Iterator[Block]:
    model, reached = w.model, set(w.model.reachable)

    def kind(index: int) -> str:
        return "yes" if index in regenerative else "no" if index in reached else "not reached"

    columns: dict[str, list[Prose]] = {}
    if any(state.name != f"S{i}" for i, state in model.states.items()):
        columns["Name"] = [prose(Span(state.name)) for state in model.states.values()]
    columns["Status"] = [prose(state.status) for state in model.states.values()]
    columns["Regenerative"] = [prose(kind(i)) for i in model.states]
    columns["Tags"] = [prose(Span(", ".join(state.tags))) for state in model.states.values()]
    columns["Description"] = [prose(Span(state.about)) for state in model.states.values()]
    columns = {head: cells for head, cells in columns.items() if any(cells)}
    text = f"The system has the states listed below, and starts in {_start(w)}. "
    carried = [i for i in w.model.reachable if i not in regenerative]
    text += (
        "A state is regenerative if some entry into it makes the future independent of the past. "
    )
    if carried:
        verb = "is" if len(carried) == 1 else "are"
        aged = "runs on or is held" if model.held else "runs on"
        text += f"{w.states(carried)} {verb} not, being entered only while a clock {aged}."
    else:
        text += "Every state that the system reaches is regenerative."
    ages = (m.target for m in model.moves if m.source in reached and _has_age(model, m))
    both = [] if w.derivation.staged else sorted(set(ages).intersection(regenerative))
    if both:
        text += (
            f" An entry into {w.one_of(both)} is a regeneration point "
            f"only if {'the' if model.is_simple else 'every'} clock starts afresh."
        )
    if w.derivation.staged:
        text += f" Here the stage of {listing(map(w.name, w.derivation.staged))} counts as known."
    yield paragraph(text)
    rows = dict(zip(model.states, zip(*columns.values(), strict=True), strict=True))
    lines = []
    for cells, alike in groupby(rows, key=rows.__getitem__):
        run = list(alike)
        groups = [run] if len(run) > 5 else [[index] for index in run]
        lines += [[prose(w.states(group)), *cells] for group in groups]
    header = [prose(head) for head in ("State", *columns)]
    caption, lines = w.rows("States of the system.", lines)
    yield Table(prose(caption), header, lines)


def _rule(w: Writer) -> str:
    """When a clock keeps its age."""
    model = w.model
    if model.always_restarts:
        return (
            "It is assumed that every move starts every clock afresh. So a unit that survives a "
            "move is as good as new, and an unfinished repair begins again"
        )
    if not model.overlaps:
        rule = (
            "A clock keeps its age over an exponential move between two states that both run it, "
            "and starts afresh on any other entry"
        )
    else:
        rule = (
            "A clock that runs before and after a move keeps its age, unless its own end caused "
            "the move. Otherwise it starts afresh"
        )
    for clock, states in model.held.items():
        rule += (
            f". As an exception, ${w.name(clock)}$ is held in {w.one_of(states)} if a move has "
            "stopped it, and goes on from its age when a state next runs it"
        )
    if any(move.restart for move in model.moves):
        rule += _DAGGER
    return rule


def _table(w: Writer, *, drawn: bool) -> Iterator[Block]:
    model = w.model
    text = "In the transition table below, a cell holds the rate of an exponential move"
    if model.clocks:
        text += (
            ", or the density of the clock whose end causes the move, weighted where the outcome "
            f"is random. {_rule(w)}"
        )
    elif any(move.restart for move in model.moves) and not model.always_restarts:
        text += _DAGGER
    if model.draws:
        text += (
            f". On entry into {w.one_of(model.draws)}, one clock of the row is drawn, with its "
            "weight as the probability, and only that one runs"
        )
    if any(len(model.running(i)) > 1 for i in model.states if i not in model.draws):
        text += (
            ". Clocks that run in one state are independent, and the first to end decides the move"
        )
    if sums := [f"{w.tex.inline(c.left)} = 1" for c in model.weight_sums]:
        text += f". The weights satisfy {listing(sums)}, which the formulas rely on"
    yield paragraph(text + (". The figure shows the same moves." if drawn else "."))
    yield _cells(w, "Transition table.")


def _cells(w: Writer, title: str) -> Table:
    label = partial(transition_label, w.model, w.tex)
    cells: dict[int, dict[int, list[Move]]] = {i: {} for i in w.model.states}
    for move in w.model.moves:
        cells[move.source].setdefault(move.target, []).append(move)
    title, rows = w.rows(title, cells.items())
    caption = prose(title)
    listed = [
        [
            prose(f"${w.state(i)}$"),
            prose(
                ";  ".join(
                    f"${w.state(j)}$:\N{NO-BREAK SPACE}${label(moves)}$" for j, moves in row.items()
                )
                or "none"
            ),
        ]
        for i, row in rows
    ]
    narrow = Table(caption, [prose("From"), prose("To, with the cell")], listed)
    if len(cells) > MOST_SQUARE:
        return narrow
    corner = rf"${w.letter('state', 'i')}\backslash {w.letter('state', 'j')}$"
    square = [
        [
            prose(f"${w.state(i)}$"),
            *(prose(f"${label(row[j]) if j in row else 0}$") for j in cells),
        ]
        for i, row in cells.items()
    ]
    header = [prose(corner), *(prose(f"${w.state(j)}$") for j in cells)]
    return Table(caption, header, square, centred=True, narrower=narrow)


def _stages(w: Writer) -> Iterator[Block]:
    """The table that the derivation is for, if the user's has no regeneration points."""
    names, model = w.derivation.staged, w.model
    fixed = f"{'laws' if names[1:] else 'law'} of {listing(map(w.name, names))}"
    yield Heading(prose("Stages"), level=2)
    text = (
        "Some clocks that run together start at different moments, so with arbitrary laws the "
        f"process would have too few regeneration points. The derivation therefore takes the "
        f"{fixed} as given. "
        "Such a time is made of exponential stages, which have no memory, so the rate of "
        "each stage stands in the table in place of the density."
    )
    if w.derivation.is_split:
        text += (
            " A state is split by the stages that it can have, and a letter tells its parts apart. "
            "Without a letter, a state stands for all its parts."
        )
    yield paragraph(text)
    yield from state_laws(w, {name: model.law(name) for name in names})
    regenerative = set(w.kernel.regenerative)
    rows = [
        [
            prose(f"${w.state(i)}$"),
            prose(f"${w.of_table.state(state.part.owner)}$"),
            w.message(phases(w.derivation.table, state.part)),
            prose("yes" if i in regenerative else "no"),
        ]
        for i, state in model.states.items()
        if state.part and not state.part.label.isdecimal()
    ]
    if rows:
        caption, rows = w.rows("Parts of the states.", rows)
        header = [prose(head) for head in ("Part", "State", "Clocks", "Regenerative")]
        yield Table(prose(caption), header, rows)
    yield _cells(w, "Transition table, in stages.")


def describe(staged: Writer) -> Iterator[Block]:
    w, regenerative = staged.of_table, staged.owners(staged.kernel.regenerative)
    if w.model.source:
        source = w.model.source
        yield paragraph("Source of the model: ", Span(source), "" if source.endswith(".") else ".")
    yield Heading(prose("Notation"))
    text = "The table below lists the model's symbols; others are defined where they first appear."
    if w.model.clocks:
        text += " A clock is a random time with an arbitrary distribution, such as a repair time."
    yield paragraph(text)
    yield from _notation(w)
    yield Heading(prose("States and transitions"))
    yield from _states(w, regenerative)
    diagram = state_diagram(w.model, w.tex, regenerative)
    yield from _table(w, drawn=diagram is not None)
    yield diagram or paragraph(
        "The state diagram is too large to be read on one page, and is left out."
    )
    if w is not staged:
        yield from _stages(staged)
        staged.is_abridged |= w.is_abridged
