"""What tables and plots call a parameter, a measure or a number."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from sympy import Expr

from regenerate.model.names import GREEK, split
from regenerate.model.structure import Model
from regenerate.model.studies import Axis
from regenerate.output.document import Prose, Span, prose
from regenerate.output.figures.digits import NONE
from regenerate.output.figures.units import Units
from regenerate.output.tex.formulas import TexPrinter, number_tex
from regenerate.output.wording import capitalised, for_readers
from regenerate.studies.grid import Column
from regenerate.symbolic.notation.symbols import Notation

DIGITS = 7

_SCIENTIFIC = re.compile(r"(?<![\w.])(-?[0-9.]+e[-+]?[0-9]+)\b")
_READINGS = {"instant": " at an instant", "average": ", averaged"}


def number(text: str) -> Prose:
    """A number, or a bound such as <2e-11, as mathematics."""
    _, bound, digits = text.rpartition("<")
    return prose(text if text == NONE else f"${bound}{number_tex(digits)}$")


def joined(items: Iterable[Prose]) -> Prose:
    """Items as a list in a sentence."""
    *rest, last = items
    return prose(
        *(p for k, item in enumerate(rest, 1) for p in (item, ", " if rest[k:] else " and ")), last
    )


class Labels:
    """The labels of one model, or of several that are compared."""

    def __init__(
        self, model: Model, *others: Model, widest_fraction: float = 0, is_report: bool = False
    ) -> None:
        units = {m.singular_unit for m in (model, *others)}
        for other in others:
            model = replace(
                model,
                parameters=other.parameters | model.parameters,
                clocks=other.clocks | model.clocks,
                measures=other.measures | model.measures,
                units=other.units | model.units,
                time_unit=model.time_unit if len(units) == 1 else "",
            )
        self.model, self.units = model, Units(model)
        self.tex = TexPrinter(Notation(model), widest_fraction, is_report=is_report)
        self._is_report = is_report
        self.digits = (is_report and model.report.digits) or DIGITS
        self._time = self.tex(self.tex.notation.t)

    def _is_word(self, name: str) -> bool:
        if self._is_report and name in self.tex.notation.measure_glyphs:
            return False
        stem = split(name)[0]
        return len(stem) > 3 and stem not in GREEK and name != "mtsf"

    def math(self, expr: Expr) -> Prose:
        return (Span(self.tex.inline(expr), is_math=True),)

    def symbol(self, name: str) -> Prose:
        return (Span(self.tex.name(name), is_math=True),)

    def message(
        self, text: str, *, is_ours: bool = True, quoted: Mapping[str, Prose] | None = None
    ) -> Prose:
        """Names between backquotes become symbols. In our own text, so do such as 1e-5."""
        names = {*self.model.parameters, *self.model.clocks, *self.model.measures}
        parts: list[Prose] = []
        text = for_readers(text) if is_ours and self._is_report else text
        for k, part in enumerate(text.split("`")):
            pieces = _SCIENTIFIC.split(part) if is_ours else [part]
            if k % 2 and part in names:
                parts.append(self.symbol(part))
            elif k % 2 and quoted and part in quoted:
                parts.append(quoted[part])
            else:
                parts += [number(p) if j % 2 else (Span(p),) for j, p in enumerate(pieces)]
        return prose(*parts)

    def axis_symbol(self, axis: Axis) -> Prose:
        return prose(f"${self._time}$") if axis.is_time else self.symbol(axis.name)

    def axis_unit(self, axis: Axis) -> str:
        return self.units.time if axis.is_time else self.units.of(axis.name)

    def column_symbol(self, column: Column) -> Prose:
        name, t = column.measure, self._time
        if column.reading is None:
            return self.symbol(name)
        if column.reading == "survival":
            return prose(f"$R({t})$" if name == "mtsf" else f"$R_{{{self.tex.name(name)}}}({t})$")
        if name == "availability" and self.model.measures[name].is_share:
            return prose(f"$A({t})$")
        head = self.tex.name(name)
        return prose(
            f"${head}({t})$" if column.reading in ("instant", "reached") else f"${head}(0,{t})$"
        )

    def column_unit(self, column: Column) -> str:
        return "" if column.reading == "survival" else self.units.of(column.measure)

    def _titled(self, name: str, about: str, symbol: Prose) -> list[Prose]:
        words = self.message(capitalised(about), is_ours=False)
        if self._is_word(name) and symbol == self.symbol(name):
            return [words, symbol] if about else [symbol]
        return [prose(words, ", ", symbol), symbol] if about else [symbol]

    def axis_titles(self, axis: Axis) -> list[Prose]:
        """An axis's possible titles, from the longest to the shortest."""
        symbol = self.axis_symbol(axis)
        if axis.is_time:
            return [prose("Time, ", symbol)]
        return self._titled(axis.name, self.model.parameters[axis.name].about, symbol)

    def column_titles(self, column: Column) -> list[Prose]:
        about = self.model.measures[column.measure].about
        if column.reading == "survival":
            about = "reliability" if column.measure == "mtsf" else "chance of no entry yet"
        elif column.reading and about:
            about += _READINGS.get(column.reading, ", so far")
            about = "point availability" if about == "availability at an instant" else about
        return self._titled(column.measure, about, self.column_symbol(column))


def with_unit(label: Prose, unit: str) -> Prose:
    return prose(label, Span(f" ({unit})")) if unit else label
