"""The values of a parameter at which a measure crosses a level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Expr, Symbol

from regenerate import notebook
from regenerate.errors import RegenerateError
from regenerate.model.structure import Model
from regenerate.model.studies import BreakEvenStudy
from regenerate.numeric.evaluation import measure_values
from regenerate.progress import Progress, part_of, quietly
from regenerate.reading.reader import changed
from regenerate.studies.batches.evaluation import BatchEvaluation
from regenerate.studies.batches.region import settings
from regenerate.studies.search.crossings import Crossings, Search, scan_points
from regenerate.studies.search.linear import linear_root
from regenerate.symbolic.notation.printers import Printer
from regenerate.symbolic.notation.symbols import Notation


@dataclass(frozen=True)
class BreakEven:
    """Make one with `regenerate.break_even`."""

    crossings: list[float] | None
    """The roots in increasing order. None if there is only the formula, for lack of a value."""
    formula: Expr | None
    """The parameter in the other parameters and measures, if the equation is linear in it."""
    note: str
    """Which side is which; or that there is no crossing, or several."""
    _digits: int = field(default=9, repr=False, compare=False)
    _formula_text: str | None = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return {"crossings": self.crossings, "formula": self._formula_text, "note": self.note}

    def _repr_html_(self) -> str:
        rows = [["Crossing", notebook.number(x, self._digits)] for x in self.crossings or ()]
        if self.formula is not None:
            rows.append(["Formula", f"`{self._formula_text or self.formula}`"])
        table = notebook.table(["Break-even", "Value"], rows or [["Crossing", "none"]])
        return notebook.display([table], [self.note])


def _value(model: Model, formula: Expr) -> float | None:
    value = measure_values(model.focused_on({"#": formula}))["#"].rounded()[0]
    return value if value is not None and math.isfinite(value) else None


def _sentences(study: BreakEvenStudy, found: Crossings, solved: float | None) -> Iterator[str]:
    """`solved` is the closed form's value."""
    measure, name = f"`{study.measure}`", f"`{study.parameter}`"
    span = f"for {name} from {found.searched.low:.3g} to {found.searched.high:.3g}"
    first, other = ("above", "below")[:: found.sign or 1]
    is_plain = not (found.jumps or found.flats)
    if not found.roots:
        stays = f": {measure} stays {first} the level" * is_plain
        yield f"There is no crossing {span}{stays}." if found.sign else ""
        if solved is not None:
            why = "out of range" if study.within else "a value that the model does not allow"
            yield f"The formula gives {solved:.6g}, which is {why}."
    elif found.roots[1:]:
        yield f"There are {len(found.roots)} crossings {span}."
    elif is_plain and found.sign != found.last_sign:
        yield f"{measure} is {first} the level for smaller {name}, and {other} it for larger."
        yield f"No other crossing was found {span}." * (solved is None)
    elif is_plain:
        where = "at an end of the search" if found.roots[0] in found.searched else "there"
        yield f"{measure} only reaches the level {where}, and is {first} it elsewhere."
    for jump in found.jumps:
        yield f"At {name} = {jump:.6g} it jumps past the level."
    for low, high in found.flats:
        yield f"{measure} cannot be told from the level for {name} from {low:.3g} to {high:.3g}."
    if found.lacks:
        yield f"Some values could not be searched, since {found.lacks}."


def _solve(
    model: Model, study: BreakEvenStudy, formula: Expr | None, progress: Progress
) -> BreakEven:
    evaluation = BatchEvaluation(model, [Symbol(study.measure) - study.level], [study.parameter])
    if evaluation.region.counts:
        raise RegenerateError(f"`{study.parameter}` sets a number of stages; sweep it instead")
    if reason := evaluation.region.fixed_sum:
        raise RegenerateError(f"`{study.parameter}` cannot change alone: {reason}")
    solved = None if formula is None else _value(model, formula)
    points = scan_points(evaluation, study.within, [] if solved is None else [solved])
    if not points.size:
        raise RegenerateError(f"the model allows no value of `{study.parameter}` in this range")
    try:
        found = Search(evaluation, points, f"`{study.measure}`", progress).crossings()
    except RegenerateError as error:
        if formula is None or model.idle:
            raise
        return BreakEven(
            None, formula, f"There is only the formula, since {str(error).partition(': ')[2]}."
        )
    # The formula takes every move to be possible, so the search has the last word.
    if solved is not None:
        is_outside = not found.searched.low <= solved <= found.searched.high
        agrees = [math.isclose(root, solved, rel_tol=1e-7) for root in found.roots]
        if agrees == [True]:
            found.roots = [solved]
        elif agrees or not is_outside:
            formula = solved = None
    elif found.roots:
        formula = None
    sentences = list(_sentences(study, found, solved))
    digits = min(9, round(-math.log10(max([1e-9, *found.spreads]))))
    if digits < 9:
        sentences.append(f"It is so flat there that only {max(digits, 0)} digits are sure.")
    return BreakEven(found.roots, formula, " ".join(filter(None, sentences)), max(digits, 1))


def break_even_points(
    model: Model, study: BreakEvenStudy, progress: Progress = quietly
) -> list[BreakEven]:
    """A result for each of the study's rows, or a single one."""
    gap = Symbol(study.measure) - study.level
    points = [{study.rows.name: value} for value in study.rows.values] if study.rows else [{}]
    models = [changed(model, settings(point)) for point in points]
    # The formula is the same in every row, unless a number of stages is varied.
    formulas: dict[tuple[Expr, ...], Expr | None] = {}
    results = []
    for k, own in enumerate(models):
        stages = tuple(condition.right for condition in own.stage_counts)
        if stages not in formulas:
            formulas[stages] = linear_root(own, gap, study.parameter)
        found = _solve(own, study, formulas[stages], part_of(progress, k, len(models)))
        text = None if found.formula is None else Printer(Notation(model))(found.formula)
        results.append(replace(found, _formula_text=text))
    return results
