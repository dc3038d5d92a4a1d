"""The results of studies for a terminal."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from regenerate.cli.display import printer_for
from regenerate.model.structure import Model
from regenerate.model.studies import Axis, BreakEvenStudy, OptimumStudy
from regenerate.output.figures.digits import given_texts, grid_texts
from regenerate.output.lines import break_lines
from regenerate.output.terminal import printable, table
from regenerate.output.wording import DIGITS, significant
from regenerate.studies.break_even import BreakEven
from regenerate.studies.grid import Grid
from regenerate.studies.optimum import Optimum
from regenerate.studies.sensitivity import Sensitivity, rank_text, remarks_on
from regenerate.symbolic.notation.symbols import Notation

MOST_ROWS = 2000
MOST_COLUMNS = 12
WIDTH = 100

_READINGS = {
    "survival": "the chance of no entry into the set of `{}` by each time",
    "reached": "the chance that this entry has happened by each time",
    "average": "the mean from time 0 up to each time",
    "total": "the total from time 0 up to each time",
}


def sentences(text: str) -> list[str]:
    return textwrap.wrap(printable(text.replace("`", "")), WIDTH, break_on_hyphens=False)


def _short(value: float | None, digits: int = DIGITS) -> str:
    if value is None:
        return "none"
    return significant(value if digits >= DIGITS else float(f"{value:.{digits}g}"))


def sensitivity_lines(
    model: Model, results: Mapping[str, Mapping[str, Sensitivity]]
) -> Iterator[str]:
    for measure, found in results.items():
        rows = [
            [
                rank_text(found, name),
                name,
                *(_short(x, s._digits) for x in (s.derivative, s.relative)),
            ]
            for name, s in found.items()
        ]
        yield measure
        yield from table([["Rank", "Parameter", "Derivative", "Relative"], *rows], "  ")
        yield ""
    yield "Relative is the derivative times parameter/measure. Ranks go by its size; = marks a tie."
    for remark in remarks_on(model, results):
        yield from sentences(remark)


def _axis_texts(axis: Axis) -> Sequence[str]:
    return list(axis.values) if axis.values.dtype == object else given_texts(axis.values, DIGITS)


def _summary(grid: Grid) -> Iterator[str]:
    rows = [["Measure", "Least", "Greatest"]]
    for key, (_, values, *_) in grid.columns.items():
        known = values[~np.isnan(values)]
        rows.append(
            [key, *(_short(end(known) if known.size else None) for end in (np.min, np.max))]
        )
    yield from table(rows)
    yield f"\nThe {values.size:,} points are too many to show here. --csv and --json give them all."


def grid_lines(grid: Grid) -> Iterator[str]:
    first, last = grid.axes[0], grid.axes[-1]
    size = len(first.values) * (1 if first is last else len(last.values))
    if size > MOST_ROWS:
        yield from _summary(grid)
        return
    texts = grid_texts(grid, DIGITS)
    stubs, heads = _axis_texts(first), _axis_texts(last)
    if first is last and grid.cases:
        yield from table([["Measure", *heads], *([key, *line] for key, line in texts.items())])
    elif first is last or len(heads) > MOST_COLUMNS:
        points = (
            [[a, b] for a in stubs for b in heads] if first is not last else [[a] for a in stubs]
        )
        rows = ([*point, *(t.flat[k] for t in texts.values())] for k, point in enumerate(points))
        yield from table([[*(axis.name for axis in grid.axes), *texts], *rows])
    else:
        if not grid.cases:
            heads = [f"{last.name} = {x}" for x in given_texts(last.values, DIGITS, padded=False)]
        header = [first.name, *heads]
        for k, (key, cells) in enumerate(texts.items()):
            yield "\n" * bool(k) + key
            yield from table(
                [header, *([s, *row] for s, row in zip(stubs, cells, strict=True))], "  "
            )
    for key, column in grid.columns.items():
        if column.reading in _READINGS and column.measure != "mtsf":
            yield from sentences(f"{key} is {_READINGS[column.reading].format(column.measure)}.")


def break_even_lines(
    model: Model, study: BreakEvenStudy, results: list[BreakEven]
) -> Iterator[str]:
    text, name = printer_for(Notation(model)), study.parameter
    yield f"The {name} at which {study.measure} = {text(study.level)}"
    formula = results[0].formula
    if formula is not None and all(result.formula == formula for result in results):
        first, *rest = break_lines(text(formula), WIDTH - len(name) - 7)
        yield f"  {text.name(name)} = {first}"
        yield from (" " * (len(name) + 7) + line for line in rest)
    values = [", ".join(_short(x, r._digits) for x in r.crossings or ()) for r in results]
    notes = [results[0].note]
    if study.rows:
        stubs = _axis_texts(study.rows)
        rows = ([stub, value or "none"] for stub, value in zip(stubs, values, strict=True))
        yield from ["", *table([[study.rows.name, name], *rows], "  "), ""]
        if any(result.note != notes[0] for result in results):
            notes = [
                f"{study.rows.name} = {s}: {r.note}" for s, r in zip(stubs, results, strict=True)
            ]
    elif values[0]:
        yield f"  {text.name(name)} = {values[0]}"
    for note in notes:
        yield from sentences(note)


def optimum_lines(study: OptimumStudy, found: Optimum) -> Iterator[str]:
    yield f"{'Greatest' if study.is_maximum else 'Least'} {study.measure}: {_short(found.value)}\n"
    rows = [
        [
            name,
            _short(value),
            " to ".join(map(_short, study.bounds[name])),
            f"on its {found.bounds[name]} bound" if name in found.bounds else "",
        ]
        for name, value in found.parameters.items()
    ]
    yield from table([["Parameter", "Best", "Bounds"], *rows], "  ")
    yield ""
    yield from table(
        [["Measure", "Value"], *([n, _short(x)] for n, x in found.measures.items())], "  "
    )
    if study.constraints:
        states = (
            [c.text, "binds" if c.text in found.binding else "has room"] for c in study.constraints
        )
        yield from ["", *table(states, "  ")]
    yield from ["", *sentences(found.note)]
