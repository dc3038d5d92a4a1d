"""Expressions evaluated to 360 digits, and values that may be missing for a reason."""

import math
import sys
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import mpmath
import sympy as sp
from sympy import Expr, Symbol

from regenerate.errors import RegenerateError
from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.progress import tracked

# So many that a formula such as 1 - availability keeps all the digits of any float.
PRECISE = mpmath.mp.clone()
PRECISE.dps = 360
_SURE_BITS = PRECISE.prec - 40
EARLIEST, LATEST = 1e-60, 1e60

Number = Any


@dataclass(frozen=True)
class Value:
    """A number, or the reason why there is none."""

    number: Number | None = None
    obstacle: str = ""
    caution: str = ""
    """Why the number has fewer than nine sure digits, if it has."""

    @property
    def note(self) -> str:
        if missing := self.rounded()[1]:
            return f"No value: {missing}."
        return self.caution and f"Caution: {self.caution}."

    def rounded(self) -> "tuple[float | None, str]":
        """The nearest float, or why there is none. A finite time must not round to infinity."""
        if self.number is None:
            return None, self.obstacle
        result = float(self.number)
        out_of_range = math.isinf(result) or abs(result) < sys.float_info.min
        if out_of_range and self.number != 0 and PRECISE.isfinite(self.number):
            return None, f"it is {PRECISE.nstr(self.number, 12)}, outside the range of a float"
        return result, ""


def json_number(number: float | None) -> float | str | None:
    """JSON has no infinity, so that is the text "inf" or "-inf"."""
    return str(number) if number is not None and math.isinf(number) else number


def values_json(values: Mapping[str, Value]) -> dict[str, Any]:
    return {
        "measures": {name: json_number(value.rounded()[0]) for name, value in values.items()},
        "notes": {name: value.note for name, value in values.items() if value.note},
    }


def compute(expr: Expr, numbers: Mapping[Expr, Number]) -> Number:
    if expr.is_Symbol:
        return numbers[expr]
    if expr.is_Rational:
        return PRECISE.mpf(int(expr.p)) / int(expr.q)
    if expr.is_NumberSymbol:
        return +{sp.E: PRECISE.e, sp.pi: PRECISE.pi}[expr]
    parts = [compute(argument, numbers) for argument in expr.args]
    if expr.is_Add:
        total = PRECISE.fsum(parts)
        # What is left of terms that cancel exactly, as in 1 - availability with no failure.
        is_rounding = PRECISE.mag(total) < max(map(PRECISE.mag, parts)) - _SURE_BITS
        return PRECISE.zero if is_rounding else total
    if expr.is_Mul:
        return PRECISE.fprod(parts)
    if expr.is_Pow or expr.func is sp.exp:
        if abs(parts[-1]) > 1e9 and PRECISE.isfinite(parts[-1]):
            raise OverflowError
        return PRECISE.power(*parts) if expr.is_Pow else PRECISE.exp(*parts)
    if expr.func is sp.polygamma:
        return PRECISE.psi(int(parts[0]), parts[1])
    return {sp.log: PRECISE.log, sp.Abs: abs, sp.gamma: PRECISE.gamma}[expr.func](*parts)


def parameter_numbers(model: Model) -> dict[Expr, Number]:
    return {symbol: compute(v, {}) for symbol, v in model.values.items() if v.is_number}


def lacking(model: Model, exprs: Iterable[Expr]) -> str:
    """A message that names the parameters in `exprs` with no value. It is empty if all have one."""
    symbols = set().union(*(expr.free_symbols for expr in exprs))
    roots = set().union(*(model.values.get(symbol, symbol).free_symbols for symbol in symbols))
    names = [f"`{name}`" for name in model.parameters if Symbol(name) in roots]
    return f"{', '.join(names)} {'have' if names[1:] else 'has'} no value" if names else ""


def move_inputs(model: Model, moves: Collection[Move]) -> set[Expr]:
    """The moves' weights and their laws' arguments. Refused if a law or a value is lacking."""
    laws = [model.law(move.clock) for move in moves if move.clock]
    exprs = {move.weight for move in moves}.union(*(law.arguments for law in laws))
    if obstacle := lacking(model, exprs):
        raise RegenerateError(obstacle)
    return exprs


def run(model: Model, steps: Iterable[tuple[Expr, Expr]], numbers: dict[Expr, Number]) -> Value:
    """The value of the last step. `numbers` holds what is known, and gains what is found."""
    steps = list(steps)
    if obstacle := lacking(model, (value for name, value in steps if name not in numbers)):
        return Value(obstacle=obstacle)
    undefined = Value(obstacle="the formula is undefined at these values")
    for name, value in tracked("finding the values", steps):
        if name not in numbers:
            try:
                number = compute(value, numbers)
            except (ZeroDivisionError, OverflowError):
                return undefined
            if PRECISE.isnan(number) or PRECISE.im(number):
                return undefined
            numbers[name] = number
    return Value(numbers[steps[-1][0]])


def formula_value(model: Model, name: str, earlier: Mapping[str, Value]) -> Value:
    numbers, formula = parameter_numbers(model), model.formulas[name]
    for other, value in earlier.items():
        if formula.has(Symbol(other)):
            if value.number is None:
                return value
            numbers[Symbol(other)] = value.number
    return run(model, [(Symbol(name), formula)], numbers)


def with_formulas(model: Model, known: Mapping[str, Value]) -> dict[str, Value]:
    """Every measure's value, from those of the rewards."""
    values: dict[str, Value] = {}
    for name in model.measures:
        values[name] = known[name] if name in known else formula_value(model, name, values)
    return values


def checked_time(time: float) -> float:
    if not isinstance(time, Real) or not (time == 0 or EARLIEST <= float(time) <= LATEST):
        raise RegenerateError(
            f"a time must be 0 or a number from {EARLIEST} to {LATEST}, not {time!r}"
        )
    return abs(float(time))  # Not -0.0.


def checked_times(times: Iterable[float]) -> list[float]:
    if not (listed := list(map(checked_time, times))):
        raise RegenerateError("give at least one time")
    return listed
