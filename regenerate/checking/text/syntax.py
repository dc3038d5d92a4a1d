"""The grammar of one side of an equation. Symbols get their meanings later."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import lark

from regenerate.checking.failures import UnreadableError
from regenerate.checking.text.tokens import Token

MAX_DEPTH = 30
MAX_SCRIPTS = 8

_GRAMMAR = """
sum: first signed*
first: ADD? convolution -> signed
signed: ADD ADD? convolution
convolution: product (CONVOLVE product)*
product: scripted (scripted | (TIMES | OVER) (scripted | negative))*
negative: ADD scripted
scripted: atom (SUB | SUP | POWER)*
?atom: NUMBER | WORD | OPERATOR | DOTS | INFINITY | UNIT | PERCENT | SIGN
    | group | braces | fraction | binomial | root
group: OPEN (sum | relation | list) CLOSE
list: sum (SEPARATOR sum)+
relation: sum (RELATION | COMPARE) sum
braces: BEGIN sum END | BEGIN sum ATOP sum END -> stacked
binomial: BINOM argument argument
fraction: FRAC argument argument
root: ROOT (argument | group)
?argument: braces | NUMBER | WORD
%declare ADD CONVOLVE TIMES OVER SUB SUP POWER NUMBER WORD OPERATOR DOTS INFINITY
%declare OPEN CLOSE BEGIN END FRAC ROOT UNIT PERCENT SIGN RELATION COMPARE ATOP BINOM
%declare SEPARATOR
"""
PAIRS = {"(": ")", "[": "]", "{": "}", "|": "|"}
NEW_ROW = "\\\\"


@dataclass(frozen=True)
class Syntax:
    """A node. `kind` is a rule or a lower-case token kind. A `signed` node's text is its sign.

    The children of a product or a convolution include the signs between its factors. The text
    of a list is the length of its rows, if it is a matrix with several.
    """

    kind: str
    text: str
    start: int
    end: int
    children: tuple["Syntax", ...] = ()
    scripts: tuple[Token, ...] = ()
    accent: str = ""
    font: str = ""
    bare_end: int = 0
    """The offset at which the node ends without its scripts."""

    def is_word(self, *stems: str) -> bool:
        """Whether the node is one of these letters, with no script or accent."""
        return self.kind == "word" and self.text in stems and not self.scripts and not self.accent

    @property
    def factors(self) -> tuple["Syntax", ...]:
        return self.children if self.kind == "product" else (self,)

    def walk(self) -> Iterator["Syntax"]:
        yield self
        for child in self.children:
            yield from child.walk()


def _leaf(token: Token) -> Syntax:
    kind, text, start, end = token.kind.lower(), token.text, token.start, token.end
    return Syntax(kind, text, start, end, accent=token.accent, font=token.font, bare_end=end)


def _unbraced(factor: Syntax, following: Syntax | None) -> Syntax:
    """The factor without braces round a lone letter, as in {d}t and MathType's {{R}_{s}}(t)."""
    inner = factor.children[0] if factor.kind == "braces" and not factor.scripts else factor
    core = inner
    while core.kind == "braces":
        core = core.children[0]
    is_applied = core.kind == "word" and following is not None and following.kind == "group"
    is_lone = inner.is_word("d") or is_applied
    return replace(inner, start=factor.start, end=factor.end) if is_lone else factor


def _width(separators: list[Syntax]) -> str:
    ends = [k for k, separator in enumerate(separators, 1) if separator.text == NEW_ROW]
    if ends and [*ends, len(separators) + 1] != [ends[0] * k for k in range(1, len(ends) + 2)]:
        raise UnreadableError("the rows of this matrix differ in length", separators[0].start)
    return str(ends[0]) if ends else ""


def _build(rule: str, items: list[Any]) -> Syntax:
    items = [item.value if isinstance(item, lark.Token) else item for item in items]
    parts = [_leaf(item) if isinstance(item, Token) else item for item in items]
    start, end, text = parts[0].start, parts[-1].end, ""
    if rule == "scripted":
        if len(items) > MAX_SCRIPTS:
            raise UnreadableError("it has too many marks on one symbol", start)
        inner = parts[0].children[0] if parts[0].kind == "braces" and items[1:] else parts[0]
        if inner.kind == "word" and not inner.scripts:  # {e}^{x}
            parts[0] = replace(inner, start=start, bare_end=parts[0].bare_end)
        return replace(parts[0], scripts=tuple(items[1:]), end=end)
    if rule in ("signed", "negative"):
        signs = [part.text for part in parts[:-1]]
        text = (signs and "+-"[signs.count("-") % 2]) or ""
        term = Syntax("signed", text, start, end, (parts[-1],), bare_end=end)
        return term if rule == "signed" else Syntax("sum", "", start, end, (term,), bare_end=end)
    if rule == "sum" and not parts[1:] and not parts[0].text:
        return parts[0].children[0]
    if rule in ("product", "convolution") and not parts[1:]:
        return parts[0]
    if rule == "product":
        parts = list(map(_unbraced, parts, [*parts[1:], None]))
    elif rule == "list":
        text, parts = _width(parts[1::2]), parts[::2]
    elif rule == "relation":
        text = parts.pop(1).text
    elif rule == "stacked":
        rule, parts = "fraction" if parts[2].text == r"\over" else "binomial", parts[1::2]
    elif rule in ("group", "braces"):
        text = parts[0].text
        if parts[-1].text != PAIRS[text]:
            raise UnreadableError(f"`{text}` is closed by `{parts[-1].text}`", parts[-1].start)
        parts = parts[1:-1]
    elif rule in ("fraction", "binomial", "root"):
        parts = parts[1:]
    return Syntax(rule, text, start, end, tuple(parts), bare_end=end)


class _Builder(lark.Transformer[lark.Token, Syntax]):
    def __default__(self, data: str, children: list[Any], meta: Any) -> Any:
        # lark's own rules for repeats have names that start with an underscore.
        return lark.Tree(data, children) if data.startswith("_") else _build(str(data), children)


class _Given(lark.lexer.Lexer):
    """A stand-in for lark's lexer, since tokens are fed to the parser one by one."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: Any, state: Any = None) -> Iterator[lark.Token]:
        return iter(())


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer=_Given, transformer=_Builder())


def _unexpected(token: Token) -> str:
    if token.kind == "ERROR":
        return token.text
    if token.kind == "COMPARE":
        return "an inequality is not judged"
    if token.kind in ("SUB", "SUP", "POWER"):
        return "a subscript or superscript stands on nothing"
    if token.kind in ("CLOSE", "END"):
        return f"`{token.text}` closes nothing, or comes too soon"
    return f"`{token.text.strip()}` is not expected here"


def parse(tokens: Sequence[Token], at: int) -> Syntax:
    """The syntax tree of the tokens. `at` is the offset for an error if there are none."""
    parser = _parser().parse_interactive("")
    opened: list[Token] = []
    follows_operator = False
    for token in tokens:
        if token.kind == "ADD" and follows_operator:
            token = replace(token, kind="SIGN")  # The minus of lim -f is a factor.
        if token.kind not in ("SUB", "SUP", "POWER"):
            follows_operator = token.kind == "OPERATOR" and token.text != "|"
        if token.kind in ("OPEN", "BEGIN"):
            opened.append(token)
        elif token.kind in ("CLOSE", "END") and opened:
            opened.pop()
        if len(opened) > MAX_DEPTH:
            raise UnreadableError(f"brackets may nest at most {MAX_DEPTH} deep", token.start)
        try:
            parser.feed_token(lark.Token(token.kind, token))
        except lark.UnexpectedToken:
            raise UnreadableError(_unexpected(token), token.start) from None
    if opened:
        raise UnreadableError(f"`{opened[-1].text}` is not closed", opened[-1].start)
    try:
        tree: Any = parser.feed_eof()  # type: ignore[no-untyped-call]
    except lark.UnexpectedToken:
        reason = "the formula ends too soon" if tokens else "a formula is missing"
        raise UnreadableError(reason, tokens[-1].end if tokens else at) from None
    assert isinstance(tree, Syntax)
    return tree
