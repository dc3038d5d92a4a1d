"""Formulas in LaTeX, written so that they can be broken at any space outside braces."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

import sympy as sp
from sympy import Expr

from regenerate.model.names import GREEK
from regenerate.output.tex.text import escape, greek
from regenerate.output.tex.widths import math_width
from regenerate.symbolic.notation.arrangement import Fraction
from regenerate.symbolic.notation.printers import Printer, decimal_text
from regenerate.symbolic.notation.symbols import Glyph, Notation


def _word(word: str) -> str:
    if word in GREEK:
        return greek(word)
    if word.isascii() and (word.isdecimal() or (len(word) == 1 and word.isalpha())):
        return word
    return (
        rf"\mathrm{{{word}}}" if word.isascii() and word.isalnum() else rf"\text{{{escape(word)}}}"
    )


def glyph_tex(glyph: Glyph, accent: str = "") -> str:
    accent = "tilde" if glyph.tilde else accent
    text = f"\\{accent}{{{_word(glyph.stem)}}}" if accent else _word(glyph.stem)
    if glyph.subscript:
        text += f"_{{{re.sub('[^,.]+', lambda part: _word(part[0]), glyph.subscript)}}}"
    raised = glyph.superscript.replace("′", r"\prime")
    return text + (f"^{{{raised}}}" if raised else "")


def number_tex(text: str) -> str:
    r"""
    >>> print(number_tex("1.5e-07"))
    1.5\times10^{-7}
    """
    digits, _, exponent = text.partition("e")
    if not exponent:
        return digits.replace("inf", r"\infty")
    return ("" if digits == "1" else rf"{digits}\times") + f"10^{{{int(exponent)}}}"


class TexPrinter(Printer):
    times, convolved, pi = " ", r"\rgconv", r"\pi"

    def __init__(self, notation: Notation, widest: float = 0, *, is_report: bool = False) -> None:
        """A fraction cannot be broken, so one wider than `widest` em is set with a slash.

        A report has its author's symbols for measures, and spelling of paths.
        """
        super().__init__(notation)
        self._widest = widest
        self._measures = notation.measure_glyphs if is_report else {}
        self._is_dotted = is_report and notation.has_dotted_paths
        self.inline = TexPrinter(notation, is_report=is_report) if widest else self
        # A fraction is tried in several ways, so each level of nesting would multiply the work.
        self._printed = lru_cache(maxsize=4096)(super().__call__)

    def __call__(self, expr: Expr) -> str:
        return self._printed(expr)

    def fraction(self, fraction: Fraction) -> str:
        _, top, bottom = fraction
        if not bottom:
            return self.factors(top)
        if not self._widest:
            return super().fraction(fraction)
        above, below = self._side(top), self._side(bottom)
        fits = max(math_width(above), math_width(below)) <= self._widest
        # A bracket that holds fractions itself, or is too wide, stands after the fraction.
        sums = (f for f in top if f.is_Add)
        after = [f for f in sums if self._has_fraction(f) or (not fits and math_width(self(f)) > 6)]
        before = self._side([f for f in top if f not in after])
        if fits and (not after or any(map(self._has_fraction, bottom))):
            return rf"\frac{{{above}}}{{{below}}}"
        if after and max(math_width(before), math_width(below)) <= self._widest * 0.6:
            return rf"\frac{{{before}}}{{{below}}} {self.factors(after)}"
        below = self.factors(bottom)
        return rf"{self.factors(top)} \big/ {self.bracket(below) if bottom[1:] else below}"

    def _has_fraction(self, factor: Expr) -> bool:
        """Whether `factor` contains a fraction, even as a term's coefficient."""
        if factor.is_Pow:
            return bool(factor.exp.is_negative or self._has_fraction(factor.base))
        if factor.is_Rational:
            return bool(self.arrangement.fraction(factor).bottom)
        return bool(factor.is_Add or factor.is_Mul) and any(map(self._has_fraction, factor.args))

    def _side(self, factors: list[Expr]) -> str:
        return self(factors[0]) if len(factors) == 1 else self.factors(factors)

    def factors(self, factors: list[Expr]) -> str:
        text = ""
        for factor in factors:
            part = self.factor(factor)
            if text:
                # Words and numbers would run into their neighbours.
                words = re.match(r"\\mathrm|\\text", part) or re.search(
                    r"\\(mathrm|text){[^ ]*$", text
                )
                text += r" \cdot " if part[0].isdecimal() else r" \," if words else " "
            text += part
        return text or "1"

    def name(self, name: str) -> str:
        glyph = self.notation.glyphs[name]
        if name == "mtsf" and "MTSF" not in self.notation.glyphs:
            glyph = Glyph("MTSF", "")
        return self.glyph(self._measures.get(name, glyph))

    def glyph(self, glyph: Glyph) -> str:
        if self._is_dotted and (path := re.fullmatch(r"\((.*)\)(.*)", glyph.superscript)):
            glyph = replace(glyph, subscript=f"{glyph.subscript}.{path[1]}", superscript=path[2])
        return glyph_tex(glyph)

    def number(self, number: Decimal) -> str:
        return number_tex(decimal_text(number))

    def bracket(self, text: str) -> str:
        """Round and square brackets alternate outwards. \\left would not span lines."""
        depth = deepest = 0
        for mark in re.findall(r"[][()]", re.sub(r"\^\{[^{}]*\}", "", text)):
            depth += 1 if mark in "([" else -1
            deepest = max(deepest, depth)
        left, right = "[]" if deepest % 2 else "()"
        is_tall = r"\frac" in text or r"\int" in text
        size = "bigg" if is_tall else "big" if deepest or "^{(" in text else ""
        return f"\\{size}l{left}{text}\\{size}r{right}" if size else f"{left}{text}{right}"

    def power(self, base: Expr, exponent: Expr) -> str:
        text = self.operand(base)
        if not base.is_Add and "^" in text and not text.startswith(("(", r"\big")):
            text = self.bracket(text)
        return f"{text}^{{{self.inline(exponent)}}}"

    def call(self, function: str, argument: Expr) -> str:
        if function == "sqrt":
            return rf"\sqrt{{{self(argument)}}}"
        if function in ("log", "Gamma"):
            return self.applied(f"\\{function}", argument)
        power = self.inline(argument)
        if math_width(power) > 20:
            return self.applied(r"\exp", argument)
        letter = r"\mathrm{e}" if "e" in self.notation.glyphs else "e"
        return letter if argument is sp.S.One else f"{letter}^{{{power}}}"

    def applied(self, head: str, argument: Expr) -> str:
        return f"{head}({self.inline(argument)})"

    def distribution(self, clock: str) -> str:
        glyph = self.notation.survival(clock)
        return glyph_tex(glyph) if glyph else f"F_{{{self.name(clock)}}}"

    def law(self, clock: str, survival: bool, order: int | None) -> str:
        head = self.name(clock)
        if survival:
            glyph = self.notation.survival(clock)
            head = glyph_tex(glyph, "bar") if glyph else rf"\bar{{F}}_{{{head}}}"
        if order is None:
            return head
        primes = r"\prime" * order if order < 4 else f"({order})"
        if head.endswith(r"\prime}"):  # The prime of the clock's own name.
            return f"{head[:-1]}*{primes}}}"
        return f"{head}^{{*{primes}}}"

    def integral(self, integrand: Expr, upper: Expr | None) -> str:
        limit = r"\infty" if upper is None else self.inline(upper)
        return rf"\int_{{0}}^{{{limit}}}\!{self.term(integrand)}\,d{self(self.notation.t)}"
