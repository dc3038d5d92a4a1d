"""Derivatives and relative sensitivities, ranked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.model.structure import Model
from regenerate.model.studies import SensitivityStudy
from regenerate.numeric.values import PRECISE, Number, Value, parameter_numbers
from regenerate.progress import Progress, quietly
from regenerate.studies.derivatives.chain_rule import Slope
from regenerate.studies.derivatives.one_sided import derivatives

DIGITS = 9


@dataclass(frozen=True)
class Sensitivity:
    """The sensitivity of one measure M to one parameter r."""

    derivative: float | None
    relative: float | None
    """The derivative times r/M."""
    rank: int | None
    """The place by the size of `relative`, from 1. Ties have the same rank."""
    note: str
    """Why a number is lacking, or has fewer than nine sure digits."""
    _digits: int = field(default=DIGITS, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        return {"derivative": self.derivative, "relative": self.relative}


def sensitivities_json(results: Mapping[str, Mapping[str, Sensitivity]]) -> dict[str, Any]:
    notes = {m: {p: s.note for p, s in row.items() if s.note} for m, row in results.items()}
    return {
        "sensitivity": {m: {p: s.to_json() for p, s in row.items()} for m, row in results.items()},
        "ranks": {m: {p: s.rank for p, s in row.items()} for m, row in results.items()},
        "notes": {measure: row for measure, row in notes.items() if row},
    }


class _Size(NamedTuple):
    size: Number
    error: Number


def _ranks(sizes: dict[str, _Size]) -> dict[str, int]:
    """The ranks, in order. Sizes tie if their errors cannot tell them apart."""
    groups: list[list[str]] = []
    for name in sorted(sizes, key=lambda name: -sizes[name].size):
        size, error = sizes[name]
        head = sizes[groups[-1][0]] if groups else None
        if head and head.size - size <= head.error + error + 1e-100 * size:
            groups[-1].append(name)
        else:
            groups.append([name])
    ranks: dict[str, int] = {}
    for group in groups:
        ranks |= dict.fromkeys((name for name in sizes if name in group), len(ranks) + 1)
    return ranks


def _unranked(slope: Slope, value: Number, own: Number | None) -> tuple[Sensitivity, _Size | None]:
    if slope.number is None:
        return Sensitivity(None, None, None, f"no derivative, since {slope.obstacle}"), None
    number, error, digits, notes = slope.number, slope.error, DIGITS, []
    if error and abs(number) <= error:
        notes.append(f"the derivative cannot be told from 0, and is below {float(2 * error):.0e}")
        number = error = PRECISE.zero
    elif error > abs(number) * 10.0**-DIGITS:
        digits = max(1, int(PRECISE.log10(abs(number) / error)))
        notes.append(f"only {digits} digit{'s are' if digits > 1 else ' is'} sure")
    derivative, missing = Value(number).rounded()
    if not value:
        notes += ["no relative sensitivity, since the measure is 0", missing]
        return Sensitivity(derivative, None, None, "; ".join(filter(None, notes)), digits), None
    scale = (own or 0) / value
    relative, lost = Value(number * scale).rounded()
    note = "; ".join(filter(None, [*notes, missing or lost]))
    size = _Size(abs(number * scale), abs(error * scale))
    return Sensitivity(derivative, relative, None, note, digits), size


def sensitivities(
    model: Model, study: SensitivityStudy, progress: Progress = quietly
) -> dict[str, dict[str, Sensitivity]]:
    """The sensitivities by measure, then by parameter in the order of rank."""
    if not study.parameters:
        raise RegenerateError("the model has no parameters")
    needed = model.focused_on({name: Symbol(name) for name in study.measures})
    values, slopes = derivatives(needed, study.parameters, progress)
    numbers, results = parameter_numbers(model), {}
    if all(values[name].number is None for name in study.measures):
        raise RegenerateError(f"no measure has a value: {values[study.measures[0]].obstacle}")
    for measure in study.measures:
        found = {
            name: _unranked(
                slopes[name][measure], values[measure].number, numbers.get(Symbol(name))
            )
            for name in study.parameters
        }
        ranks = _ranks({name: size for name, (_, size) in found.items() if size})
        results[measure] = {
            name: replace(found[name][0], rank=ranks.get(name))
            for name in dict.fromkeys((*ranks, *found))
        }
    return results


def rank_text(results: Mapping[str, Sensitivity], name: str) -> str:
    """A rank as it is printed: 1, or 2= for a tie."""
    rank = results[name].rank
    ties = sum(other.rank == rank for other in results.values())
    return "" if rank is None else f"{rank}{'=' * (ties > 1)}"


def remarks_on(model: Model, results: Mapping[str, Mapping[str, Sensitivity]]) -> list[str]:
    """The notes, each said once, and which parameters change with others."""
    measures: dict[tuple[str, str], list[str]] = {}
    for measure, found in results.items():
        for name, result in found.items():
            measures.setdefault((name, result.note), []).append(measure)
    parameters: dict[tuple[str, str], list[str]] = {}
    for (name, note), names in measures.items():
        whose = ", ".join(f"`{n}`" for n in names) + " to " if len(names) < len(results) else ""
        parameters.setdefault((whose, note), []).append(f"`{name}`")
    remarks = [
        f"For {whose}{', '.join(n)}: {note}." for (whose, note), n in parameters.items() if note
    ]
    for name in dict.fromkeys(name for name, _ in measures):
        if followers := [f"`{other}`" for other in model.followers([name])]:
            remarks.append(f"A change in `{name}` changes {', '.join(followers)} too.")
    return remarks
