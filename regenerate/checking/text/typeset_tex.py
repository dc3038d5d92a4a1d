"""Typesetting a formula in LaTeX from its syntax tree, so that no user's LaTeX is passed on."""

import re
from typing import ClassVar

from regenerate.checking.text.spellings import FUNCTIONS, STEP
from regenerate.checking.text.syntax import Syntax
from regenerate.checking.text.typeset import Unicode
from regenerate.model.names import GREEK
from regenerate.output.tex.formulas import number_tex
from regenerate.output.tex.text import escape, greek
from regenerate.output.tex.widths import math_width

WIDEST_FRACTION = 30.0
_COMMANDS = {
    **{"*": "cdot", "·": "cdot", "×": "times", "©": "rgconv", "Ⓢ": "rgstieltjes", "⊗": "otimes"},
    **{"≈": "approx", "≤": "leq", "≥": "geq", "≠": "neq", "≪": "ll", "≫": "gg", "∈": "in"},
    **{
        "'": "prime",
        "|": "big|",
        "percent": "%",
        "dots": "cdots",
        "infinity": "infty",
        "arrow": "to",
    },
    **{name: name for name in ("int", "sum", "prod", "lim")},
}


class Tex(Unicode):
    """Typesets LaTeX that can be broken at any space outside braces, like a report's formulas."""

    signs: ClassVar = {sign: f"\\{command}" for sign, command in _COMMANDS.items()}

    def joined(self, parts: list[str]) -> str:
        return "".join(part + " " * bool(re.search(r"\\[a-zA-Z]+$", part)) for part in parts)

    def finished(self, text: str) -> str:
        return text

    def marked(self, text: str) -> str:
        is_sign = text in ("+", "-", r"\rgconv", r"\rgstieltjes", r"\otimes")
        return rf"\rgsign{{{text}}}" if is_sign else rf"\rgmark{{{text}}}"

    def number(self, text: str) -> str:
        return number_tex(text.lower().removesuffix("%")) + r"\%" * text.endswith("%")

    def word(self, stem: str, accent: str, font: str) -> str:
        if stem in GREEK or stem in ("partial", "exp", "log", "ln"):
            text = greek(stem)
        elif stem == STEP:
            text = r"\Delta t"
        elif not stem.isascii() or not stem.isalpha():
            text = rf"\text{{{escape(stem)}}}"
        else:
            text = rf"\mathrm{{{stem}}}" if stem[1:] or stem in FUNCTIONS else stem
            text = rf"\mathcal{{{stem}}}" if font and stem.isupper() else text
        return rf"\{accent}{{{text}}}" if accent else text

    def scripted(self, base: str, low: str, high: str) -> str:
        base = base or "{}"
        return base + (low and f"_{{{low}}}") + (high and f"^{{{high}}}")

    def bracket_pair(self, opening: str, text: str) -> tuple[str, str]:
        left, right = (r"\{", r"\}") if opening == "{" else super().bracket_pair(opening, text)
        is_tall = re.search(r"\\frac|\\int|\\sum", text) and not self._depth
        return (rf"\biggl{left}", rf"\biggr{right}") if is_tall else (left, right)

    def fraction(self, above: Syntax, below: Syntax) -> str:
        text = rf"\frac{{{self.set(above)}}}{{{self.set(below)}}}"
        if math_width(text) <= WIDEST_FRACTION:
            return text
        return rf"{self.bracket('(', self.set(above))} \big/ {self.bracket('(', self.set(below))}"

    def words(self, text: str) -> str:
        return text and rf"\,\text{{{escape(text.strip())}}}"

    def before_factor(self, fraction: str) -> str:
        return fraction if fraction.startswith(r"\frac") else self.bracket("(", fraction)

    def root(self, inside: Syntax) -> str:
        return rf"\sqrt{{{self.set(inside)}}}"

    def gap(self, before: Syntax, factor: Syntax, text: str) -> str:
        plain = super().gap(before, factor, "")
        is_argument = factor.kind == "group" and factor.children[0].kind in ("word", "number")
        if is_argument and not re.search(r"\\[a-z]+$", text):
            return ""
        return (
            r" \cdot " if plain == "·" else r" \," if plain and before.kind != "operator" else " "
        )
