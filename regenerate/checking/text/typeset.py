"""A formula set afresh from its syntax tree, in Unicode."""

import re
from collections.abc import Sequence

from regenerate.checking.failures import UnreadableError
from regenerate.checking.text.lexer import tokenize
from regenerate.checking.text.statements import Side, read_passage
from regenerate.checking.text.syntax import Syntax, parse
from regenerate.checking.text.tokens import Lexicon, Token
from regenerate.checking.text.words import bare_word
from regenerate.checking.verdicts import Marked
from regenerate.model.names import GREEK, split

DEEPEST_SCRIPT = 6
OPENS, CLOSES = "⟦", "⟧"

_LOW = dict(zip("0123456789+−=(),ijknspv.", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎,ᵢⱼₖₙₛₚᵥ.", strict=True))
_HIGH = dict(zip("0123456789+−(),n*′", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾˒ⁿ*′", strict=True))


class Unicode:
    """One line of text. A marked part stands between ⟦ and ⟧."""

    signs = {  # noqa: RUF012
        "-": "−",
        "*": "·",
        "'": "′",
        "int": "∫",
        "sum": "∑",
        "prod": "∏",
        "percent": "%",
        "partial": "∂",
        "dots": "…",
        "infinity": "∞",
        "arrow": "→",
    }

    def __init__(self, marked: Marked, lexicon: Lexicon) -> None:
        self._marked, self._lexicon = marked, lexicon
        self._depth, self._in_mark = 0, False

    def whole(self) -> str | None:
        """None unless it is a formula from end to end."""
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
        if side.numeral and (side.numeral.is_rounded or not side.syntax):
            number = (
                self.number(side.numeral.text) + self.words(side.numeral.unit_text)
                if side.numeral.value is not None
                else self.sign("infinity")
            )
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
        return (self.scripted(text, low, high, node.kind) if low or high else text) + factorial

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
            return ", ".join(map(self.set, children))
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
            return self._mark(
                self.word(split(node.text)[0], node.accent, node.font), node.start, end
            )
        text = (
            self.number(node.text)
            if kind == "number"
            else self.sign(kind if kind in self.signs else node.text)
        )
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
            if factor.kind == "sum" or (
                factor.kind == "braces" and factor.children[0].kind == "sum" and not factor.scripts
            ):
                part = self.bracket("(", part)
            elif (
                factor.kind == "fraction"
                and not factor.scripts
                and any(not f.is_word("d", "t") for f in factors[k + 1 :])
            ):
                part = self.before_factor(part)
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
        """Indices and marks, which need not make a formula."""
        parts = []
        for token in tokens:
            kind = token.kind.lower()
            if kind == "word":
                parts.append(self.word(token.text, token.accent, token.font))
            elif kind in ("sub", "sup", "power") and token.text.strip("'*"):
                inner = self._script(token)
                parts.append(
                    self.scripted("", *((inner, "") if kind == "sub" else ("", inner)), "word")
                )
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

    def scripted(self, base: str, low: str, high: str, kind: str) -> str:
        for script, small, sign in ((low, _LOW, "_"), (high, _HIGH, "^")):
            if all(c in small or c in _HIGH.values() or c in OPENS + CLOSES for c in script):
                base += "".join(small.get(c, c) for c in script)
            else:
                base += sign + (
                    f"({script})" if script[1:] and not _is_bracketed(script) else script
                )
        return base

    def bracket(self, opening: str, text: str, *, is_marked: bool = False) -> str:
        closing = {"(": ")", "[": "]", "{": "}"}.get(opening, opening)
        return "{}{}{}".format(
            *(
                self.marked(c) if is_marked and c is not text else c
                for c in (opening, text, closing)
            )
        )

    def fraction(self, above: Syntax, below: Syntax) -> str:
        top, bottom = (
            side.children[0] if side.kind == "braces" else side for side in (above, below)
        )
        is_derivative = bottom.factors[0].is_word("d", "partial") and len(bottom.factors) == 2
        is_applied = (
            len(bottom.factors) == 2
            and bottom.factors[1].kind == "group"
            and bottom.factors[1].children[0].is_word("s", "t")
        )
        is_one = bottom.kind in ("word", "number", "group") or is_derivative or is_applied
        first = (
            self.bracket("(", self.set(top))
            if top.kind in ("sum", "convolution", "fraction")
            else self.set(top)
        )
        return (
            first
            + self.sign("/")
            + (self.set(bottom) if is_one else self.bracket("(", self.set(bottom)))
        )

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
        return " " * bool(
            is_open
            or starts_apart
            or (is_long and factor.kind != "group" and not before.is_word("partial"))
        )


def _is_bracketed(text: str) -> bool:
    return text.startswith("(") and text.endswith(")") and ")" not in text[:-1]
