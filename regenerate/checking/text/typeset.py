"""Typesetting a formula in Unicode from its syntax tree."""

import re
from collections.abc import Sequence
from typing import ClassVar

from regenerate.checking.failures import UnreadableError
from regenerate.checking.text.lexer import tokenize
from regenerate.checking.text.statements import Side, read_passage
from regenerate.checking.text.syntax import PAIRS, Syntax, parse
from regenerate.checking.text.tokens import Lexicon, Token
from regenerate.checking.text.words import bare_word
from regenerate.checking.verdicts import Marked
from regenerate.model.names import GREEK, split

DEEPEST_SCRIPT = 6
OPENS, CLOSES = "⟦", "⟧"

_LOW = dict(zip("0123456789+−=(),ijknspv.", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎,ᵢⱼₖₙₛₚᵥ.", strict=True))
_HIGH = dict(zip("0123456789+−(),n*′", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾˒ⁿ*′", strict=True))
_SIGNS = {"-": "−", "*": "·", "'": "′", "int": "∫", "sum": "∑", "prod": "∏", "percent": "%"}
_SIGNS |= {"dots": "…", "infinity": "∞", "arrow": "→"}


class Unicode:
    """Typesets a formula on one line, with marked parts between ⟦ and ⟧."""

    signs: ClassVar = _SIGNS

    def __init__(self, marked: Marked, lexicon: Lexicon) -> None:
        self._marked, self._lexicon = marked, lexicon
        self._depth, self._in_mark = 0, False

    def whole(self) -> str | None:
        """The typeset text, or None unless the whole text is one readable formula."""
        text = self._marked.text
        passage = read_passage(text, self._lexicon)
        first, *rest = passage.statements
        if rest or passage.provisos or any(side.error for side in first.sides):
            return None
        result = self._side(first.sides[0])
        for side in first.sides[1:]:
            result += f" {self.sign('≈' if side.is_rough else '=')} {self._side(side)}"
        return self.finished(result)

    def _side(self, side: Side) -> str:
        if (typed := side.numeral) and (typed.is_rounded or not side.syntax):
            if typed.value is None:
                return self._mark(self.sign("infinity"), side.start, side.end)
            number = self.number(typed.text) + self.words(typed.unit_text)
            return self._mark(number, side.start, side.end)
        return self.set(side.syntax) if side.syntax else ""

    def _is_marked(self, start: int, end: int) -> bool:
        return not self._in_mark and any(a <= start and end <= b for a, b in self._marked.marks)

    def _mark(self, text: str, start: int, end: int) -> str:
        return self.marked(text) if text and self._is_marked(start, end) else text

    def set(self, node: Syntax) -> str:
        node = bare_word(node)
        is_argument = node.kind == "group" and node.children[0].is_word("s", "t")
        if (node.kind == "word" or is_argument) and self._is_marked(node.start, node.end):
            self._in_mark = True
            text, self._in_mark = self.set(node), False
            return self.marked(text)
        text = self._bare(node)
        lower = [script for script in node.scripts if script.kind == "SUB"]
        upper = [script for script in node.scripts if script.kind != "SUB" and script.text != "!"]
        factorial = "!" * any(script.text == "!" for script in node.scripts)
        if node.kind == "word" and (subscript := split(node.text)[1]):
            lower.insert(0, Token("SUB", subscript, -1, -1, -len(subscript) - 1))
        if upper and node.kind in ("fraction", "braces"):
            text = self.bracket("(", text)
        low, high = ("".join(map(self._script, scripts)) for scripts in (lower, upper))
        return (self.scripted(text, low, high) if low or high else text) + factorial

    def _bare(self, node: Syntax) -> str:
        kind, children, end = node.kind, node.children, node.bare_end or node.end
        if kind == "sum":
            first, *rest = map(self.set, children)
            return " ".join([first.replace(" ", "", bool(children[0].text)), *rest])
        if kind == "signed":
            sign = self._mark(self.sign(node.text), node.start, node.start + 1)
            return f"{sign} {self.set(children[0])}" if sign else self.set(children[0])
        if kind == "convolution":
            return " ".join(map(self.set, children))
        if kind == "product":
            return self._product(children)
        if kind == "group":
            is_marked = self._is_marked(node.start, node.start + 1)
            return self.bracket(node.text, self.set(children[0]), is_marked=is_marked)
        if kind == "braces":
            return self.set(children[0])
        if kind == "fraction":
            return self.fraction(*children)
        if kind == "binomial":
            return self.binomial(*map(self.set, children))
        if kind == "list":
            entries, width = list(map(self.set, children)), int(node.text or len(children))
            return "; ".join(
                ", ".join(entries[k : k + width]) for k in range(0, len(entries), width)
            )
        if kind == "relation":
            first, last = map(self.set, children)
            # A bare = would be taken for the equation's own.
            return (
                f"{first}={last}" if node.text == "=" else f"{first} {self.sign(node.text)} {last}"
            )
        if kind == "unit":
            return self.words(f" {node.text}")
        if kind == "root":
            return self.root(children[0].children[0] if children[0].children else children[0])
        if kind == "word":
            text = self.word(split(node.text)[0], node.accent, node.font)
        elif kind == "number":
            text = self.number(node.text)
        else:
            text = self.sign(kind if kind in self.signs else node.text)
        return self._mark(text, node.start, end)

    def _product(self, factors: Sequence[Syntax]) -> str:
        text = ""
        for k, factor in enumerate(factors):
            before, after = factors[max(k - 1, 0) : k], factors[k + 1 : k + 2]
            if factor.kind == "times" and factor.text == "*" and after[0].kind in ("word", "group"):
                continue
            part = self.set(factor)
            if factor.kind == "braces" and after and after[0].text == "|" and " " in part:
                text += self.bracket("[", part)
                continue
            inner = factor.children[0] if factor.kind == "braces" and not factor.scripts else factor
            if inner.kind == "sum":
                part = self.bracket("(", part)
            elif factor.kind == "fraction" and not factor.scripts:
                is_last = all(f.is_word("d", "t") for f in factors[k + 1 :])
                part = part if is_last else self.before_factor(part)
            text += self.gap(before[0], factor, text) + part if before else part
        return text

    def _script(self, script: Token) -> str:
        if self._depth >= DEEPEST_SCRIPT:
            return self.sign("dots")
        self._depth += 1
        tokens = tokenize(script.text, self._lexicon, script.inner)
        try:
            syntax = parse(tokens, 0)
            is_index = script.kind == "SUB" or any(token.kind == "SUP" for token in tokens[:1])
            text = self._tokens(tokens) if is_index and "^" not in script.text else self.set(syntax)
        except UnreadableError:
            text = self._tokens(tokens)
        self._depth -= 1
        return self._mark(
            text.replace(" ", "") if "\\" not in text else text, script.start, script.end
        )

    def _tokens(self, tokens: Sequence[Token]) -> str:
        """Typeset indices and marks token by token, since they need not parse as a formula."""
        parts = []
        for token in tokens:
            kind = token.kind.lower()
            if kind == "word":
                parts.append(self.word(token.text, token.accent, token.font))
            elif kind in ("sub", "sup", "power") and token.text.strip("'*"):
                inner = self._script(token)
                low, high = (inner, "") if kind == "sub" else ("", inner)
                parts.append(self.scripted("", low, high))
            elif kind == "number" or re.fullmatch(r"[-+=,;()\[\]*']+", token.text):
                parts += [self.sign(c) if c != "*" else "*" for c in token.text]
            elif kind in (*self.signs, "compare") or token.text in ("·", "/"):
                parts.append(self.sign(kind if kind in self.signs else token.text))
            elif kind == "error" and "**" in self._marked.text[token.start : token.end]:
                parts.append("**")
        return self.joined(parts)

    def joined(self, parts: list[str]) -> str:
        return "".join(parts)

    def finished(self, text: str) -> str:
        return re.sub(rf"{CLOSES}([ ·]*){OPENS}", r"\1", text)

    def marked(self, text: str) -> str:
        return OPENS + text.replace(OPENS, "").replace(CLOSES, "") + CLOSES

    def sign(self, name: str) -> str:
        return self.signs.get(name, name)

    def number(self, text: str) -> str:
        return text.replace("-", "−", text.startswith("-"))

    def word(self, stem: str, accent: str, font: str) -> str:
        accents = {"bar": "\u0304", "tilde": "\u0303", "hat": "\u0302", "dot": "\u0307"}
        return GREEK.get(stem, "∂" if stem == "partial" else stem) + accents.get(accent, "")

    def scripted(self, base: str, low: str, high: str) -> str:
        for script, small, sign in ((low, _LOW, "_"), (high, _HIGH, "^")):
            if all(c in small or c in _HIGH.values() or c in OPENS + CLOSES for c in script):
                base += "".join(small.get(c, c) for c in script)
            else:
                needs_brackets = script[1:] and not _is_bracketed(script)
                base += sign + (f"({script})" if needs_brackets else script)
        return base

    def bracket(self, opening: str, text: str, *, is_marked: bool = False) -> str:
        left, right = self.bracket_pair(opening, text)
        return self.marked(left) + text + self.marked(right) if is_marked else left + text + right

    def bracket_pair(self, opening: str, text: str) -> tuple[str, str]:
        return opening, PAIRS[opening]

    def fraction(self, above: Syntax, below: Syntax) -> str:
        top, bottom = (x.children[0] if x.kind == "braces" else x for x in (above, below))
        is_one = bottom.kind in ("word", "number", "group")
        if len(bottom.factors) == 2:  # dt and f(t) need no brackets either.
            head, tail = bottom.factors
            is_applied = tail.kind == "group" and tail.children[0].is_word("s", "t")
            is_one = is_applied or head.is_word("d", "partial")
        first, second = self.set(top), self.set(bottom)
        if top.kind in ("sum", "convolution", "fraction"):
            first = self.bracket("(", first)
        return first + self.sign("/") + (second if is_one else self.bracket("(", second))

    def binomial(self, above: str, below: str) -> str:
        return f"C({above}, {below})"

    def words(self, text: str) -> str:
        return text

    def before_factor(self, fraction: str) -> str:
        return f"({fraction})"

    def root(self, inside: Syntax) -> str:
        return f"√({self.set(inside)})"

    def gap(self, before: Syntax, factor: Syntax, text: str) -> str:
        if "over" in (before.kind, factor.kind) or factor.kind == "times":
            return ""
        if factor.kind == "number" and before.kind != "times":
            return "·"
        is_long = any(
            f.kind == "word" and f.text[1:] and f.text not in GREEK for f in (before, factor)
        )
        is_open = before.kind == "operator" or bool(re.search(r"[_^]\w$", text))
        starts_apart = factor.is_word("d") or factor.kind == "operator"
        would_merge = is_long and factor.kind != "group" and not before.is_word("partial")
        return " " if is_open or starts_apart or would_merge else ""


def _is_bracketed(text: str) -> bool:
    return text.startswith("(") and text.endswith(")") and ")" not in text[:-1]
