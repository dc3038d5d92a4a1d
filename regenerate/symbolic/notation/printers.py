"""Formulas on one line: in the model file's syntax, and in Unicode for a terminal."""

from decimal import Decimal

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from regenerate.model.names import GREEK
from regenerate.symbolic.notation.arrangement import Arrangement, Fraction, as_decimal
from regenerate.symbolic.notation.functions import (
    Convolution,
    Density,
    Distribution,
    Survival,
    SurvivalTransform,
    Transform,
)
from regenerate.symbolic.notation.symbols import Glyph, Notation


def decimal_text(number: Decimal) -> str:
    """A decimal with all its digits, and an exponent only in place of many leading zeros."""
    return format(number, "e" if number and number.adjusted() < -5 else "f")


class Printer:
    """Prints the model file's syntax. Subclasses change the parts; an unknown node is an error."""

    minus, times, over, raised, convolved = "-", "*", "/", "^", "(c)"
    pi = "pi"

    def __init__(self, notation: Notation) -> None:
        self.notation = notation
        self.arrangement = Arrangement(notation)

    def __call__(self, expr: Expr) -> str:
        text = ""
        for term in self.arrangement.terms(expr) if expr.is_Add else [expr]:
            fraction = self.arrangement.fraction(term)
            if text:
                text += f" {self.minus} " if fraction.negative else " + "
            elif fraction.negative:
                text = self.minus
            text += self.fraction(fraction)
        return text

    def fraction(self, fraction: Fraction) -> str:
        top, bottom = self.factors(fraction.top), self.factors(fraction.bottom)
        if not fraction.bottom:
            return top
        return top + self.over + (self.bracket(bottom) if fraction.bottom[1:] else bottom)

    def factors(self, factors: list[Expr]) -> str:
        return self.times.join(map(self.factor, factors)) or "1"

    def factor(self, expr: Expr) -> str:
        if expr.is_Symbol:
            return self.name(expr.name)
        if expr.is_Rational:
            return self.number(as_decimal(expr) or Decimal(0))
        if expr is sp.pi:
            return self.pi
        if expr.is_Add:
            return self.bracket(self(expr))
        if expr.is_Pow:
            return self.call("sqrt", expr.base) if expr.exp == sp.S.Half else self.power(*expr.args)
        if expr is sp.E or isinstance(expr, sp.exp):
            return self.call("exp", expr.as_base_exp()[1])
        if isinstance(expr, sp.log):
            return self.call("log", expr.args[0])
        if isinstance(expr, sp.gamma):
            return self.call("Gamma", expr.args[0])
        if isinstance(expr, AppliedUndef):
            return self.applied(self.name(expr.name), expr.args[0])
        if isinstance(expr, Convolution):
            return self.bracket(f" {self.convolved} ".join(map(self, expr.args)))
        if isinstance(expr, sp.Integral):
            upper = expr.limits[0][2]
            return self.integral(expr.function, None if upper is sp.oo else upper)
        if isinstance(expr, Distribution):
            return self.applied(self.distribution(expr.args[0].name), expr.args[1])
        if isinstance(expr, Density | Survival | Transform | SurvivalTransform):
            order = int(expr.args[1]) if expr.args[2:] else None
            survival = isinstance(expr, Survival | SurvivalTransform)
            return self.applied(self.law(expr.args[0].name, survival, order), expr.args[-1])
        raise TypeError(f"cannot print a {type(expr).__name__}")

    def term(self, expr: Expr) -> str:
        """`expr`, in brackets if it is a sum."""
        return self.factor(expr) if expr.is_Add else self(expr)

    def operand(self, expr: Expr) -> str:
        """A base or an exponent, in brackets unless it is one piece."""
        whole = expr.is_Symbol or (expr.is_Integer and expr >= 0) or expr.is_Function
        return self(expr) if whole else self.bracket(self(expr))

    def name(self, name: str) -> str:
        return name

    def number(self, number: Decimal) -> str:
        return decimal_text(number)

    def bracket(self, text: str) -> str:
        return f"({text})"

    def power(self, base: Expr, exponent: Expr) -> str:
        return self.operand(base) + self.raised + self.operand(exponent)

    def call(self, function: str, argument: Expr) -> str:
        return self.applied(function, argument)

    def applied(self, head: str, argument: Expr) -> str:
        return f"{head}({self(argument)})"

    def law(self, clock: str, survival: bool, order: int | None) -> str:
        """A clock's density or survival function; with an order, its transform's derivative."""
        mark = "" if order is None else "_star" + ("'" * order if order < 4 else f"^({order})")
        return self.name(clock) + "_survival" * survival + mark

    def distribution(self, clock: str) -> str:
        return f"{self.name(clock)}_cdf"

    def integral(self, integrand: Expr, upper: Expr | None) -> str:
        limit = "inf" if upper is None else self(upper)
        return f"integral({self(integrand)}, {self.notation.t} = 0..{limit})"


_LOW = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_HIGH = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")


class UnicodePrinter(Printer):
    minus, convolved, pi = "−", "©", "π"

    def glyph(self, glyph: Glyph) -> str:
        subscript = glyph.subscript.translate(_LOW)
        if not all(part.isdecimal() for part in glyph.subscript.split(",") if part):
            subscript = f"_{glyph.subscript}"
        stem = GREEK.get(glyph.stem, glyph.stem) + "\N{COMBINING TILDE}" * glyph.tilde
        return stem + subscript + glyph.superscript.translate(_HIGH)

    def name(self, name: str) -> str:
        return self.glyph(self.notation.glyphs[name])

    def factors(self, factors: list[Expr]) -> str:
        """The factors side by side, with a dot where words would run together."""
        text, after_word = "", False
        for factor in factors:
            part = self.factor(factor)
            word = (
                "_" in part
                or (len(part) > 1 and part[:2].isalpha())
                or part[:1] == "∫"
                or "^" in part
            )
            word = "e" in part if factor.is_Rational else word and not factor.is_Add
            text += ("·" if text and (word or after_word or part[0].isdecimal()) else "") + part
            after_word = word
        return text or "1"

    def power(self, base: Expr, exponent: Expr) -> str:
        if not exponent.is_Integer:
            return super().power(base, exponent)
        text = self.operand(base)
        marked = base.is_Symbol and self.notation.glyphs[base.name].superscript
        return (self.bracket(text) if marked else text) + str(exponent).translate(_HIGH)

    def call(self, function: str, argument: Expr) -> str:
        return self.applied(GREEK.get(function, function), argument)

    def distribution(self, clock: str) -> str:
        glyph = self.notation.survival(clock)
        return self.glyph(glyph) if glyph else f"F_{self.name(clock)}"

    def law(self, clock: str, survival: bool, order: int | None) -> str:
        head = self.name(clock)
        if survival:
            head = self.distribution(clock)
            head = f"{head[0]}\N{COMBINING MACRON}{head[1:]}"
        if order is None:
            return head
        return f"{head}*" + ("′" * order if order < 4 else f"({order})".translate(_HIGH))

    def integral(self, integrand: Expr, upper: Expr | None) -> str:
        limit = "∞" if upper is None else self.operand(upper)
        return f"∫₀^{limit} {self.term(integrand)} d{self.notation.t}"
