"""The report's section on the numerical studies that the model file lists."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.model.names import STANDARD
from regenerate.model.structure import Model
from regenerate.model.studies import (
    BreakEvenStudy,
    ComparisonStudy,
    Display,
    OptimumStudy,
    SensitivityStudy,
    Study,
    SweepStudy,
)
from regenerate.output.document import (
    Block,
    Equation,
    Equations,
    Heading,
    Prose,
    Span,
    Table,
    citing,
    paragraph,
    prose,
)
from regenerate.output.figures.digits import given_texts, number_text
from regenerate.output.figures.labels import Labels, joined, number, with_unit
from regenerate.output.figures.plots import figure_of
from regenerate.output.figures.tables import grid_tables
from regenerate.output.wording import capitalised
from regenerate.progress import Progress, part_of
from regenerate.reading.reader import changed, read_model
from regenerate.studies.break_even import break_even_points
from regenerate.studies.grid import Grid, comparison_grid, law_means, sweep_grid
from regenerate.studies.optimum import find_optimum
from regenerate.studies.sensitivity import rank_text, remarks_on, sensitivities

_FEWER_DIGITS = 6

_READINGS = {
    "survival": " is the chance that the set has not been entered by time ",
    "reached": " is the chance that this entry has happened by time ",
    "instant": " is the value at time ",
    "total": " is the total from 0 up to time ",
    "average": " is the mean per unit time from 0 up to time ",
}
_TITLES = {
    SensitivityStudy: "Sensitivities",
    BreakEvenStudy: "Break-even point",
    OptimumStudy: "Optimal values",
    ComparisonStudy: "Comparison",
}

Part = tuple[Prose, list[Block]]
"""The sentences that open a study, and what follows them."""


def _settings(model: Model, changes: Mapping[str, str], labels: Labels) -> Prose:
    """A phrase that states the changed values and laws. `model` already has the changes."""
    items = []
    for name in changes:
        symbol = labels.symbol(name)
        if name in model.parameters:
            value = model.parameters[name].definition
            shown = prose(" not given") if value is None else prose("${}={}$", labels.math(value))
        elif law := model.clocks[name].law:
            roles = zip(law.roles, law.arguments, strict=True)
            arguments = joined(prose(f"{a.role or a.name} ", labels.math(v)) for a, v in roles)
            shown = prose(f" {law.family.title} (", arguments, ")")
        else:
            shown = prose(" with no law")
        items.append(prose(symbol, shown))
    return joined(items)


def _heading(labels: Labels, name: str) -> Prose:
    return with_unit(labels.symbol(name), labels.units.of(name))


def _rounded(value: float | None, digits: int) -> Prose:
    return number(number_text(value, digits))


def _notes(labels: Labels, notes: Sequence[str]) -> list[Block]:
    return [paragraph(labels.message(" ".join(notes)))] if notes else []


def _grid(grid: Grid, labels: Labels, display: Display) -> Part:
    has_plot = display.has_plot and len(grid.axes) > bool(grid.cases)
    blocks: list[Block] = [*grid_tables(grid, labels)] if display.has_table or not has_plot else []
    notes = [*grid.notes, *law_means(grid)]
    if has_plot:
        try:
            figure, more = figure_of(grid, labels, display)
        except RegenerateError as error:
            notes.append(f"There is no plot: {error}.")
        else:
            blocks.append(figure)
            notes += more
    time = labels.axis_symbol(grid.axes[0]) if grid.axes[0].is_time else ()
    readings = (
        prose(" ", labels.column_symbol(c), _READINGS[c.reading], time, ".")
        for c in grid.columns.values()
        if c.reading and c.measure not in STANDARD
    )
    return prose(*readings)[1:], blocks + _notes(labels, notes)


def _comparison(model: Model, study: ComparisonStudy, progress: Progress) -> Part:
    cases = {}
    for label, (path, changes) in study.cases.items():
        own = model if path is None else read_model(path, {})
        # Another model takes those of the study's settings that it has a use for.
        shared = {n: v for n, v in study.changes.items() if n in own.settable}
        cases[label] = changed(own, {**shared, **changes})
    cases = {label: replace(case, report=model.report) for label, case in cases.items()}
    labels = Labels(*cases.values(), model, is_report=True)
    grid = comparison_grid(cases, study.measures, study.axes, progress)
    text, blocks = _grid(grid, labels, study.display)
    sentences: list[Prose] = []
    for label, (path, changes) in study.cases.items():
        case = cases[label]
        which = prose("the model “", Span(case.title or case.name), "”") if path else "this model"
        with_changes = prose(", with ", _settings(case, changes, labels)) if changes else ()
        sentences.append(
            prose(" “" if sentences else "“", Span(label), "” is ", which, with_changes, ".")
        )
    return prose(*sentences, " " * bool(text), text), blocks


def _sensitivity(model: Model, study: SensitivityStudy, labels: Labels, progress: Progress) -> Part:
    results = sensitivities(model, study, progress)
    text = (
        "The relative sensitivity is the derivative times the parameter, divided by the measure. "
        "Parameters are ranked by its size, and an equals sign marks a tie."
    )
    blocks: list[Block] = []
    for measure, found in results.items():
        rows = [
            [
                prose(rank_text(found, name)),
                labels.symbol(name),
                *(
                    _rounded(x, min(_FEWER_DIGITS, labels.digits, s._digits))
                    for x in (s.derivative, s.relative)
                ),
            ]
            for name, s in found.items()
        ]
        header = "Rank", "Parameter", "Derivative", "Relative sensitivity"
        caption = prose("Sensitivity of ", labels.symbol(measure), ".")
        blocks.append(Table(caption, [*map(prose, header)], rows, numbers_from=2))
    return prose(text), blocks + _notes(labels, remarks_on(model, results))


def _break_even(model: Model, study: BreakEvenStudy, labels: Labels, progress: Progress) -> Part:
    results = break_even_points(model, study, progress)
    unknown = labels.symbol(study.parameter)
    equation = prose(labels.symbol(study.measure), "${}={}$", labels.math(study.level))
    blocks: list[Block] = []
    if (formula := results[0].formula) is not None and all(r.formula == formula for r in results):
        blocks.append(paragraph("The equation is linear in ", unknown, ", and its solution is"))
        left = labels.tex(Symbol(study.parameter))
        blocks.append(Equations([Equation(left, labels.tex(formula))], numbered=True))
    header = [_heading(labels, study.parameter)]
    rows = [
        [joined(_rounded(x, min(labels.digits, r._digits)) for x in r.crossings or [math.nan])]
        for r in results
    ]
    notes = [results[0].note]
    if axis := study.rows:
        texts = given_texts(axis.values, labels.digits)
        header.insert(0, _heading(labels, axis.name))
        rows = [[number(text), *row] for text, row in zip(texts, rows, strict=True)]
        if any(result.note != notes[0] for result in results):
            notes = [
                f"At `{axis.name}` = {t}: {r.note}" for t, r in zip(texts, results, strict=True)
            ]
    blocks += _notes(labels, notes)
    if any(result.crossings for result in results):
        caption = prose("The ", unknown, " at which ", equation, ".")
        blocks.append(Table(caption, header, rows, numbers_from=len(header) - 1))
    return prose("The break-even point is the ", unknown, " at which ", equation, "."), blocks


def _optimum(model: Model, study: OptimumStudy, labels: Labels, progress: Progress) -> Part:
    found = find_optimum(model, study, progress)
    verb = "maximised" if study.is_maximum else "minimised"
    signs = {True: r"${}\geq{}$", False: r"${}\leq{}$"}
    constraints = {
        c.text: prose(labels.math(c.left), signs[c.is_at_least], labels.math(c.right))
        for c in study.constraints
    }
    text = prose(
        "Here ",
        labels.symbol(study.measure),
        f" is {verb} within the tabulated bounds",
        prose(", subject to ", joined(constraints.values())) if constraints else (),
        f", by differential evolution (seed {study.seed}) and a polish with derivatives. ",
        labels.message(found.note, quoted=constraints),
    )
    rows = [
        [
            _heading(labels, name),
            *(number(given_texts([x], _FEWER_DIGITS)[0]) for x in (*study.bounds[name], value)),
            prose(found.bounds.get(name, "no")),
        ]
        for name, value in found.parameters.items()
    ]
    header = "Parameter", "Lower bound", "Upper bound", "Best", "On a bound"
    values = [
        [_heading(labels, n), _rounded(x, min(_FEWER_DIGITS, labels.digits))]
        for n, x in found.measures.items()
    ]
    caption = prose("The measures at the best values.")
    return text, [
        Table(prose("The best values."), [*map(prose, header)], rows, numbers_from=1),
        Table(caption, [prose("Measure"), prose("Value")], values, numbers_from=1),
    ]


def _title(study: Study) -> str:
    if study.about:
        return capitalised(study.about)
    if isinstance(study, SweepStudy):
        varied = ("time" if axis.is_time else f"`{axis.name}`" for axis in study.axes)
        return f"The effect of {' and '.join(varied)}"
    return _TITLES[type(study)]


def _study(model: Model, study: Study, labels: Labels, progress: Progress) -> list[Block]:
    model = changed(model, study.changes)
    match study:
        case SensitivityStudy():
            text, blocks = _sensitivity(model, study, labels, progress)
        case SweepStudy():
            grid = sweep_grid(model, study.measures, study.axes, progress)
            text, blocks = _grid(grid, labels, study.display)
        case BreakEvenStudy():
            text, blocks = _break_even(model, study, labels, progress)
        case OptimumStudy():
            text, blocks = _optimum(model, study, labels, progress)
        case ComparisonStudy():
            text, blocks = _comparison(model, study, progress)
    values: Prose = ()
    if study.changes:
        values = prose("This study takes ", _settings(model, study.changes, labels), ".")
    if isinstance(study, SweepStudy | BreakEvenStudy | OptimumStudy):
        rest = " The other parameters" if values else "Parameters that are not varied"
        values = prose(values, rest, " keep the model's values.")
    cited = (subject := citing(blocks, "give")) and prose(subject, " the results.")
    parts = [p for p in (labels.message(study.note, is_ours=False), text, cited, values) if p]
    return [paragraph(*[piece for part in parts for piece in (" ", part)][1:]), *blocks]


def studies(model: Model, widest_fraction: float, progress: Progress) -> Iterator[Block]:
    """The section's blocks. A study that fails gives its reason, and the others still appear."""
    labels = Labels(model, widest_fraction=widest_fraction, is_report=True)
    yield Heading(prose("Numerical studies"))
    for k, study in enumerate(model.studies):
        yield Heading(labels.message(_title(study), is_ours=False), level=2)
        try:
            yield from _study(model, study, labels, part_of(progress, k, len(model.studies)))
        except RegenerateError as error:
            message = f"{model.name}: study {k + 1} could not be done: {error}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
            reason = " ".join(str(error).replace(model.origin.label, model.name).split())
            yield paragraph(
                "This study could not be done: ", labels.message(reason.rstrip(".")), "."
            )
