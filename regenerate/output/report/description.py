"""The model as given: its states, and its transitions as a diagram and a table."""

from collections.abc import Collection, Iterator
from functools import partial
from itertools import groupby

from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.output.diagram.contents import state_diagram, transition_label
from regenerate.output.document import (
    Block,
    Heading,
    Paragraph,
    Prose,
    Span,
    Table,
    citing,
    listing,
    paragraph,
    prose,
    side_by_side,
)
from regenerate.output.report.laws import state_laws
from regenerate.output.report.writer import Writer
from regenerate.process.ages import surviving
from regenerate.process.staging import phases

# Past this many states, the square table is nearly all zeros even where it would fit.
MOST_SQUARE = 14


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
    if any(state.name not in (f"S{i}", f"S_{i}", str(i)) for i, state in model.states.items()):
        columns["Name"] = [prose(Span(state.name)) for state in model.states.values()]
    columns["Status"] = [prose(state.status) for state in model.states.values()]
    columns["Regenerative"] = [prose(kind(i)) for i in model.states]
    if w.is_full:
        columns["Tags"] = [prose(Span(", ".join(state.tags))) for state in model.states.values()]
    columns["Description"] = [prose(Span(state.about)) for state in model.states.values()]
    columns = {head: cells for head, cells in columns.items() if any(cells)}
    carried = [i for i in w.model.reachable if i not in regenerative]
    text = (
        "A state is regenerative if some entry into it makes the future independent of the past. "
    )
    if carried:
        verb = "is" if len(carried) == 1 else "are"
        aged = "continues or is suspended" if model.held else "continues"
        text += f"{w.states(carried)} {verb} not, being entered only while a general time {aged}."
    else:
        text += "Every state that the system reaches is regenerative."
    ages = (m.target for m in model.moves if m.source in reached and _has_age(model, m))
    both = [] if w.derivation.staged else sorted(set(ages).intersection(regenerative))
    if both:
        text += (
            f" An entry into {w.one_of(both)} is a regeneration point only if all its times start "
            "then."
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
    yield side_by_side(Table(prose(caption), header, lines), most=2)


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
    narrow = Table(caption, [prose("From"), prose("To, with the rate or density")], listed)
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
        "Some times that are in progress together start at different moments, so with arbitrary "
        "laws the process would have too few regeneration points. The derivation therefore takes "
        f"the {fixed} as given. "
        "Such a time is made of exponential stages, which have no memory, so the rate of "
        "each stage stands in the table in place of the density."
    )
    if w.derivation.is_split:
        text += (
            " A state is split by the stages that it can have, and a letter tells its parts apart. "
            "Without a letter, a state stands for all its parts."
        )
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
    tables = [_cells(w, "Transition table, in stages.")]
    if rows:
        caption, rows = w.rows("Parts of the states.", rows)
        header = [prose(head) for head in ("Part", "State", "Stages", "Regenerative")]
        tables.insert(0, Table(prose(caption), header, rows))
    yield paragraph(text, " ", citing(tables, "give"), " the model in stages.")
    yield from state_laws(w, {name: model.law(name) for name in names})
    yield from tables


def states_and_transitions(staged: Writer) -> Iterator[Block]:
    w, regenerative = staged.of_table, staged.owners(staged.kernel.regenerative)
    diagram = state_diagram(w.model, w.tex, regenerative) if w.has("diagram") else None
    has_table = w.has("table", usually=not diagram) or (w.has("diagram") and not diagram)
    if not (w.has("states") or has_table or diagram or w is not staged):
        return
    yield Heading(prose("States and transitions"))
    blocks = list(_states(w, regenerative)) if w.has("states") else []
    text = ", each transition has its constant rate"
    if w.model.clocks:
        text += (
            ", or the density of the time whose completion causes it, multiplied by a probability "
            "if the outcome is random"
        )
    shown: list[Block] = [diagram] if diagram else []
    shown += [_cells(w, "Transition table.")] if has_table else []
    lead = prose("In ", citing(shown, after=blocks), f"{text}.") if shown else ()
    if blocks and isinstance(first := blocks.pop(0), Paragraph):
        lead = prose(citing(blocks, "list"), " the states. ", first.text, " " * bool(lead), lead)
    yield from [paragraph(lead)] if lead else ()
    yield from (*blocks, *shown)
    if w is not staged:
        yield from _stages(staged)
