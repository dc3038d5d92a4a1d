"""Values that state a unit: their conversion, and a check that no time stands for a rate."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.magnitudes import applied
from regenerate.errors import ModelError
from regenerate.model.structure import Conversion, Parameter
from regenerate.model.units import HOURS, Unit, hours_in, read_phrase
from regenerate.reading.documents.nodes import Text, caution
from regenerate.reading.expressions.grammar import TIME, without_units

_KINDS = {1: "a time", -1: "a rate", 0: "a pure number"}
_DIVISOR = re.compile(r"(?<![\w.])(?:876[06]|(?<=/)(?:24|60|168|365|730|3600))(?![\w.])")
_UNSTATED = (-1.0, 1.0)

Powers = tuple[float, float]
"""The least and the greatest power of time that a value may have."""


class CellWithUnit(Text):
    """A table's cell under a heading, or beside a column, that gives its unit.

    With the power 1, it is the mean of an exponential time.
    """

    unit: Unit

    @classmethod
    def of(cls, cell: Text, unit: Unit) -> "CellWithUnit":
        found = cls(cell)
        found.line, found.place, found.unit = cell.line, cell.place, unit
        return found


def _size(unit: Unit, time_unit: str) -> Expr:
    """The factor that converts `unit` to the model's. A unit with no name is the model's own."""
    return sp.Rational(unit.size(time_unit) if unit.name and hours_in(time_unit) else unit.scale)


@dataclass
class Dimensions:
    """Tracks the dimensions of values. One with no unit may be a rate, a time or a number."""

    time_unit: str
    labels: dict[str, str] = field(default_factory=dict)
    """The key `unit` of each parameter and measure that has one."""
    conversions: list[Conversion] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._stated: dict[Expr, Powers] = {TIME: (1, 1)}
        self._under_heading: dict[str, Unit] = {}
        self._plain_laws: set[str] = set()
        """The clocks whose laws state no unit."""

    def _is_stated(self, expr: Expr) -> bool:
        return not expr.free_symbols.isdisjoint(self._stated)

    def _powers(self, expr: Expr) -> Powers:
        if expr in self._stated or not self._is_stated(expr) or expr.is_Function:
            return self._stated.get(expr, _UNSTATED)
        if expr.is_Pow:
            if not expr.exp.is_Rational:
                return -inf, inf
            low, high = sorted(float(end * expr.exp) for end in self._powers(expr.base))
            return low, high
        if expr.is_Add:
            lows, highs = zip(*map(self._powers, expr.args), strict=True)
            if max(lows) > min(highs):
                raise ModelError("its terms have different units, such as a rate and a time")
            return max(lows), min(highs)
        number, rest = expr.as_coeff_Mul()
        factors = sp.Mul.make_args(rest)
        ranges = [
            (-abs(float(f.exp)), abs(float(f.exp)))
            if f.is_Pow and f.exp.is_Rational and not self._is_stated(f)
            else self._powers(f)
            for f in factors
        ]
        # In 0.01*T, the number may be a rate.
        if not (number.is_Integer or rest.has(TIME)) and all(map(self._is_stated, factors)):
            ranges.append(_UNSTATED)
        return sum(low for low, _ in ranges), sum(high for _, high in ranges)

    def power_of(self, expr: Expr) -> int:
        """The power of time that stated units give `expr`, if that is 1 or -1, and else 0."""
        middle = sum(self._powers(expr)) / 2
        return int(middle) if abs(middle) == 1 else 0

    def converts(self, typed: str) -> bool:
        """Whether `typed` states a unit other than the model's."""
        units = read_phrase(typed, has_scale=False).units
        return any(unit.size(self.time_unit) not in (1, None) for unit in units)

    def drops_unit(self, typed: str, new: str) -> bool:
        """Whether a bare number replaces a value that was typed in another unit."""
        return self.converts(typed) and bool(re.fullmatch(r"[-+0-9.,eE/ ]+", new))

    def _note(self, subject: str | tuple[int, int], typed: str, quantity: Expr) -> None:
        if quantity.has(TIME) and self.converts(typed):
            power = self.power_of(quantity)
            self.conversions.append(Conversion(subject, str(typed), without_units(quantity), power))

    @property
    def stated(self) -> dict[str, Powers]:
        return {symbol.name: own for symbol, own in self._stated.items() if symbol is not TIME}

    def keep(self, name: str, powers: Powers | None) -> None:
        """Keep a parameter's dimension when a value with a unit is replaced by a bare one."""
        if powers:
            self._stated.setdefault(Symbol(name), powers)

    def table_units(self, parameters: Mapping[str, Parameter]) -> dict[str, Unit]:
        """The table's unit for each parameter converted with a cell, or defining one that is."""
        found = dict(self._under_heading)
        for name, parameter in [*parameters.items()][::-1]:
            if name in found and parameter.definition is not None:
                found = {s.name: found[name] for s in parameter.definition.free_symbols} | found
        return found

    def parameter(self, name: str, quantity: Expr, typed: str) -> Expr:
        """Record a parameter's dimension, and give its definition in the model's unit."""
        if self._is_stated(quantity) and (powers := self._powers(quantity)) != _UNSTATED:
            self._stated[Symbol(name)] = powers
        self._note(name, typed, quantity)
        return without_units(quantity)

    def checked(self, quantity: Expr, power: int, what: str) -> Expr:
        """`quantity` in the model's unit. It is refused if it cannot be time^`power`."""
        if not self._is_stated(quantity):
            return quantity
        low, high = self._powers(quantity)
        found = _KINDS.get(self.power_of(quantity) or int(low), "something else")
        mend = "; a rate is 1 over a mean time, as in `1/(8 hours)`" * (power != 0)
        if not low <= power <= high:
            raise ModelError(f"{what} must be {_KINDS[power]}, but its units make it {found}{mend}")
        if power * self.power_of(quantity) < 0:
            caution(f"{what} must be {_KINDS[power]}, but its units suggest {found}{mend}")
        return without_units(quantity)

    def argument(self, clock: str, quantity: Expr, power: int, role: str, typed: str) -> Expr:
        """An argument of a clock's law, checked and in the model's unit."""
        self._note(clock, typed, quantity)
        if power and not self._is_stated(quantity):
            self._plain_laws.add(clock)
        return self.checked(quantity, power, f"its {role}")

    def _has_own_unit(self, term: Expr, power: int) -> bool:
        if self._is_stated(term) and self.power_of(term) == power:
            return True
        labels = (read_phrase(self.labels.get(s.name, "")).units for s in term.free_symbols)
        return any(unit.power and unit.size(self.time_unit) == 1 for us in labels for unit in us)

    def _from_table_unit(self, term: Expr, unit: Unit) -> Expr:
        """A term of a cell, converted from the table's unit unless it has one of its own."""
        size = _size(unit, self.time_unit)
        if size == 1 or self._has_own_unit(term, unit.power or -1):
            return term
        names = sorted(symbol.name for symbol in term.free_symbols if symbol is not TIME)
        is_labelled = any(read_phrase(self.labels.get(n, "")).units == [unit] for n in names)
        if names and not is_labelled and not self._under_heading.keys() >= set(names):
            caution(
                f"`{without_units(term)}` is converted from the table's unit, {unit}; a parameter "
                "that gives its own, as in `lambda: 0.01 per hour`, is not converted again"
            )
        self._under_heading |= dict.fromkeys(names, unit)
        return size * term

    def _notice_second_conversion(self, quantity: Expr, cell: str) -> None:
        """Warn if a cell divides by a number such as 8760 though its parameter is converted."""
        names = [c.subject for c in self.conversions[:200] if isinstance(c.subject, str)]
        if not names or not (divisor := _DIVISOR.search(cell)):
            return
        if own := [name for name in names if quantity.has(Symbol(name))]:
            caution(
                f"`{own[0]}` is converted by its unit, and the cell's {divisor[0]} may do so again"
            )

    def rate(self, move: tuple[int, int], quantity: Expr, cell: Text) -> Expr:
        """A cell's exponential rate, in the model's unit."""
        if not isinstance(cell, CellWithUnit) and not self._is_stated(quantity):
            return quantity
        self._notice_second_conversion(quantity, cell)
        if not isinstance(cell, CellWithUnit):
            self._note(move, cell, quantity)
            return self.checked(quantity, -1, "the rate")
        unit, is_mean = cell.unit, cell.unit.power > 0
        converted = sp.Add(
            *(self._from_table_unit(term, unit) for term in sp.Add.make_args(quantity))
        )
        what = "the mean time" if is_mean else "the rate"
        value = self.checked(converted, 1 if is_mean else -1, what)
        rate = applied(sp.Pow, value, sp.S.NegativeOne) if is_mean else value
        typed = str(cell) if converted == quantity and quantity.has(TIME) else f"{cell} {unit}"
        if is_mean or converted != quantity or (quantity.has(TIME) and self.converts(cell)):
            self.conversions.append(Conversion(move, "mean " * is_mean + typed.strip(), rate, -1))
        return rate

    def notice_clock(self, clock: str, cell: Text) -> None:
        unit = cell.unit if isinstance(cell, CellWithUnit) else None
        if unit and clock in self._plain_laws and _size(unit, self.time_unit) != 1:
            self._plain_laws.remove(clock)
            caution(
                f"the table's unit, {unit}, does not reach the law of `{clock}`, which is in the "
                "model's; give its arguments their units to be plain"
            )

    def label_slip(self, name: str, typed: str) -> str:
        """A warning if a parameter's `unit` key misleads, since that key converts nothing."""
        label = self.labels.get(name, "")
        stated = [unit for unit in read_phrase(label).units if unit.power]
        if len(stated) != 1 or self._under_heading.get(name) == stated[0]:
            return ""
        if Symbol(name) in self._stated:
            if stated[0].size(self.time_unit) != 1:
                del self.labels[name]  # Tables and plots show the converted value.
            return ""
        own = self.time_unit or _first_unit(self.labels)
        if stated[0].size(own) in (1, None):
            return ""
        clash = f"`time_unit: {own}`" if self.time_unit else f"the {own}s of another parameter"
        value = f"({typed})" if " " in typed else typed or "2"
        mend = f"`value: {value} {stated[0]}`" + f" and `time_unit: {own}`" * (not self.time_unit)
        return (
            f"`unit: {label}` disagrees with {clash}, and is only a label: `{name}` is not "
            f"converted. Unless the cells convert it, write {mend}"
        )


def _first_unit(labels: Mapping[str, str]) -> str:
    names = (unit.name for label in labels.values() for unit in read_phrase(label).units)
    return next((name for name in names if name in HOURS), "")
