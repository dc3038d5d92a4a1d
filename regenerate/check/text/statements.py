"""A claim's text cut into statements, and each statement into its sides."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from regenerate.check.failures import UndecidedError, UnreadableError
from regenerate.check.text.numerals import Numeral, numeral
from regenerate.check.text.syntax import Syntax, parse
from regenerate.check.text.tokens import Lexicon, Token, tokenize

MAX_LENGTH = 20_000
MOST_IN_RANGE = 1000
MOST_STATEMENTS = 100
MOST_SIDES = 40

_DOTS = r"\\[lc]?dots|…|\.\.\."
_RANGE = re.compile(
    rf"(?:[,;]|\\q?quad)?\s{{0,9}}(?:\\text\{{\s?for\s?\}}|for)?\s{{0,9}}\(?(?<![\w\\{{])([ijk])\s?=\s?"
    rf"([0-9]{{1,4}}(?:\s?,\s?(?:[0-9]{{1,4}}|{_DOTS}))*)\)?[\s.$]*$"
)
_ENDS_OPERAND = ("NUMBER", "WORD", "SUB", "SUP", "POWER", "CLOSE", "END", "INFINITY", "PERCENT")
_JOINS = ("RELATION", "ADD", "TIMES", "OVER", "CONVOLVE")


@dataclass(frozen=True)
class Side:
    """It has a syntax tree, a numeral, or both; or else an error."""

    start: int
    end: int
    syntax: Syntax | None = None
    numeral: Numeral | None = None
    error: UnreadableError | None = None


@dataclass(frozen=True)
class Statement:
    sides: tuple[Side, ...]
    after_where: bool = False

    @property
    def start(self) -> int:
        return self.sides[0].start

    @property
    def end(self) -> int:
        return self.sides[-1].end


@dataclass(frozen=True)
class Passage:
    """`ranges` gives the values of an index, from an ending such as ", i = 1, 2, 3"."""

    text: str
    statements: tuple[Statement, ...]
    ranges: dict[str, list[int]] = field(default_factory=dict)


def _listed(text: str) -> list[int]:
    values: list[int] = []
    filling = False
    for item in map(str.strip, text.split(",")):
        if item.isdecimal():
            values += range(values[-1] + 1 if filling else int(item), int(item) + 1)
        filling = not item.isdecimal()
    return values[:MOST_IN_RANGE]


def _outside_brackets(tokens: list[Token]) -> Iterator[tuple[Token, bool]]:
    depth = 0
    for token in tokens:
        yield token, not depth
        depth = max(0, depth + (token.kind in ("OPEN", "BEGIN")) - (token.kind in ("CLOSE", "END")))


def _starts_anew(before: list[Token], ahead: list[Token]) -> bool:
    """Whether a line break, an alignment mark or a wide space stands between two equations."""
    if not any(t.kind == "RELATION" for t in before) or before[-1].kind not in _ENDS_OPERAND:
        return False
    row: list[Token] = []
    for token in ahead:
        if token.kind in ("SEPARATOR", "WHERE") or (token.kind == "BREAK" and row):
            break
        if token.kind == "RELATION":
            return bool(row) and row[0].kind not in _JOINS
        row += [token] if token.kind not in ("GAP", "BREAK") else []
    return False


def _rows(tokens: list[Token]) -> Iterator[tuple[list[Token], bool]]:
    row: list[Token] = []
    after_where = False
    for k, (token, outside) in enumerate(_outside_brackets(tokens)):
        soft = token.kind in ("BREAK", "GAP")
        if soft and not (outside and _starts_anew(row, tokens[k + 1 : k + 400])):
            continue
        # A comma between digits belongs to the number.
        inside_number = token.text == "," and row and row[-1].kind == "NUMBER"
        following = tokens[k + 1] if inside_number and tokens[k + 1 :] else None
        if following and following.kind == "NUMBER" and following.start - row[-1].end == 1:
            row.append(token)
        elif soft or (outside and token.kind in ("SEPARATOR", "WHERE")):
            yield row, after_where
            row, after_where = [], after_where or token.kind == "WHERE"
        else:
            row.append(token)
    yield row, after_where


def side(text: str, tokens: list[Token], at: int) -> Side:
    start, end = (tokens[0].start, tokens[-1].end) if tokens else (at, at)
    try:
        number = numeral(text[start:end])
    except UndecidedError as error:
        return Side(start, end, error=UnreadableError(str(error), start))
    try:
        return Side(start, end, parse(tokens, at), number)
    except UnreadableError as error:
        return Side(start, end, numeral=number, error=None if number else error)


def _statement(text: str, tokens: list[Token], after_where: bool) -> Statement:
    parts: list[tuple[int, list[Token]]] = [(tokens[0].start, [])]
    for token in tokens:
        if token.kind == "RELATION":
            parts.append((token.end, []))
        else:
            parts[-1][1].append(token)
    return Statement(tuple(side(text, part, at) for at, part in parts), after_where)


def _refused(text: str, reason: str, at: int) -> Passage:
    return Passage(text, (Statement((Side(0, 0, error=UnreadableError(reason, at)),)),))


def read_passage(text: str, lexicon: Lexicon) -> Passage:
    if len(text) > MAX_LENGTH:
        return _refused(text, f"a formula may have at most {MAX_LENGTH} characters", MAX_LENGTH)
    ranges: dict[str, list[int]] = {}
    body = text
    while (match := _RANGE.search(body, max(0, len(body) - 300))) and match[1] not in ranges:
        # One value must follow a comma, or it may be the end of a chain such as a = k = 1.
        if match[1] in lexicon.names or not ("," in match[2] or match[0].startswith(",")):
            break
        ranges[match[1]], body = _listed(match[2]), body[: match.start()]
    rows = _rows(tokenize(body, lexicon))
    statements = tuple(_statement(text, row, after_where) for row, after_where in rows if row)
    if len(statements) > MOST_STATEMENTS or any(s.sides[MOST_SIDES:] for s in statements):
        return _refused(
            text, f"a claim may have at most {MOST_STATEMENTS} equations, of {MOST_SIDES} sides", 0
        )
    return Passage(text, statements or (Statement((side(text, [], 0),)),), ranges)
