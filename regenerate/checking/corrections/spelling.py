"""Symbols written as a paper writes them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sympy import Expr, Integral

from regenerate.checking.claims.paper import Paper
from regenerate.checking.text.words import Word
from regenerate.model.names import GREEK, split, unprimed
from regenerate.output.tex.formulas import TexPrinter
from regenerate.symbolic.notation.printers import Printer, UnicodePrinter
from regenerate.symbolic.notation.symbols import Notation

_LOW = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_HIGH = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")
_ACCENTS = {"bar": "\u0304", "tilde": "\u0303", "hat": "\u0302"}
# How a path is marked: an example, and what follows the two states.
_PATHS = (
    (r"[pqQm]_\{[\d,]+\^\{?\(", "^{{({})}}", True),
    (r"[pqQm]_\{[\d,]+\^", "^{{{}}}", True),
    (r"[pqQm]_\{[\d,]+\.", ".{}", True),
    (r"[pqQm]_\{?[\d,]+\}?\^\{?\(|⁽|_via_", "({})", False),
    (r"[pqQm]_\{?[\d,]+\}?\^\{?\d|[₀-₉][⁰¹²³⁴-⁹]", "{}", False),
)


class Speller:
    """Writes symbols in the style of `text`: LaTeX, Unicode or plain."""

    def __init__(self, paper: Paper, text: str) -> None:
        self._model, self._label = paper.model, paper.claims.conventions.label
        if not re.search(r"[^\W\d]", text):
            text += paper.text
        self.is_latex = bool(re.search(r"\\[a-zA-Z]|[_^]\{", text))
        self.is_unicode = not self.is_latex and not text.isascii()
        self._braced = bool(re.search(r"_\{\w\}", text)) and not re.search(r"_\w", text)
        starred = re.search(r"[\w)]\s*\*\s*[a-zA-Z]", text) and not self.is_latex
        self.times = (
            "*" if starred or not (self.is_latex or self.is_unicode) else " " * self.is_latex
        )
        self.minus = "−" if "−" in text else "-"
        styles = (
            (pattern, inside)
            for sample in (text, paper.text)
            for example, pattern, inside in _PATHS[: -1 if self._label else None]
            if re.search(example, sample)
        )
        self._path, self._inside = next(styles, ("({})", False))
        is_large = max(self._model.states) > 9
        self._comma = "," * is_large
        has_commas = re.search(r"[(.^{]\d+,\d+[,)}]|⁽", text + paper.text)
        self._via_comma = "," * bool(is_large or has_commas or self._path == "({})")

    def word(self, word: Word, *, labelled: bool = False) -> str:
        """The word's text, with the inner states of its path. `labelled` adds the paper's label."""
        stem, raised = word.stem, self._label * labelled
        subscript, own_primes = unprimed(word.subscript)
        if word.via and self._inside and self.is_latex:
            subscript += re.sub(r"\{(\w)\}", r"\1", self._path.format(word.via))
        elif word.via:
            raised = ("({})" if self._inside else self._path).format(word.via)
        stars, primes = "*" * word.stars, "'" * (own_primes + word.primes)
        if self.is_latex:
            stem = rf"\{stem}" if stem in GREEK else rf"\text{{{stem}}}" if stem[1:] else stem
            stem = rf"\mathcal{{{stem}}}" if word.font else stem
            stem = rf"\{word.accent}{{{stem}}}" if word.accent else stem
            scripts = zip("_^", (subscript, raised + stars + primes * bool(stars)), strict=True)
            marks = (
                f"{sign}{text}" if len(text) == 1 and not self._braced else f"{sign}{{{text}}}"
                for sign, text in scripts
                if text
            )
            return stem + "".join(marks) + primes * (not stars)
        if self.is_unicode and re.fullmatch("[0-9,]*", subscript):
            stem = GREEK.get(stem, stem) + _ACCENTS.get(word.accent, "")
            return stem + subscript.translate(_LOW) + raised.translate(_HIGH) + stars + primes
        subscript = subscript and "_" + subscript.replace(",", "_")
        return stem + word.accent + subscript + (raised and f"^{raised}") + stars + primes

    def name(self, name: str) -> str:
        """The text of one of the model's parameters or measures."""
        if name == "mtsf":
            return "MTSF"
        stem, subscript = split(name)
        if stem in GREEK or not stem[1:]:
            return self.word(Word(stem, subscript))
        return r"\text{" + name.replace("_", r"\_") + "}" if self.is_latex else name

    def on_path(self, word: Word, path: Sequence[int]) -> Word:
        """The word with the indices of a path, or of one state."""
        ends = self._comma.join(map(str, [path[0], *path[1:][-1:]]))
        return replace(word, subscript=ends, via=self._via_comma.join(map(str, path[1:-1])))

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)" if r"\frac" in text or r"\int" in text else f"({text})"

    def fraction(self, above: str, below: str) -> str:
        return rf"\frac{{{above}}}{{{below}}}" if self.is_latex else f"{above}/{below}"

    def product(self, factors: Sequence[str]) -> str:
        text = factors[0]
        for factor in factors[1:]:
            dot = r" \cdot " if self.is_latex else "*" if self.times == "*" else "·"
            is_word = not self.times and re.search(r"[a-zA-Z_]{2}", text[-2:] + factor[:1])
            text += (dot if factor[:1].isdecimal() or is_word else self.times) + factor
        return text

    def factor(self, expr: Expr, notation: Notation) -> str:
        text = self.formula(expr, notation)
        return self.bracket(text) if expr.is_Add else text

    def formula(self, expr: Expr, notation: Notation) -> str:
        """The text of a derived expression."""
        if self.is_latex or expr.has(Integral):
            text = TexPrinter(notation, widest=1000)(expr).replace(r"\rgconv", r"\text{\copyright}")
            return text if self._braced else re.sub(r"_\{(\w)\}", r"_\1", text)
        return (UnicodePrinter if self.is_unicode else Printer)(notation)(expr)
