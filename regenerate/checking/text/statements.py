"""A claim's text cut into statements, and each statement into its sides."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from regenerate.checking.failures import UnreadableError
from regenerate.checking.text.decoration import undecorated
from regenerate.checking.text.lexer import tokenize
from regenerate.checking.text.numerals import Numeral, exact_numeral, numeral
from regenerate.checking.text.pairs import unpaired
from regenerate.checking.text.provisos import Proviso, outside_brackets, without_provisos
from regenerate.checking.text.syntax import Syntax, parse
from regenerate.checking.text.tokens import OPERANDS, Lexicon, Token
from regenerate.checking.text.units import Unit, unit

MAX_LENGTH = 20_000
MOST_IN_RANGE = 1000
MOST_STATEMENTS = 100
MOST_SIDES = 40

_DOTS = r"\\[lc]?dots|…|\.\.\."
_RANGE = re.compile(
    r"(?:[,;]|\\q?quad)?\s{0,9}(?:\\text\s?\{\s?for(?: all)?\s?\}|for|\\forall)?\s{0,9}\(?"
    r"(?<![\w\\{])([ijkn])\s?=\s?"
    rf"([0-9]{{1,4}}(?:\s?,\s?(?:(?:{_DOTS})\s?,\s?)?[0-9]{{1,4}})*)\)?[\s.$]*$"
)
_JOINS = ("RELATION", "ADD", "TIMES", "OVER", "CONVOLVE")


@dataclass(frozen=True)
class Side:
    """One side of an equation, with a syntax tree, a numeral or both, or else an error."""

    start: int
    end: int
    syntax: Syntax | None = None
    numeral: Numeral | None = None
    error: UnreadableError | None = None
    is_rough: bool = False
    """Whether ≈ stands before the side."""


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
    """A claim's statements. `ranges` gives an index's values, from an ending like ", i = 1, 2".

    `text` has had its decoration blanked.
    """

    text: str
    statements: tuple[Statement, ...]
    ranges: dict[str, list[int]] = field(default_factory=dict)
    provisos: tuple[Proviso, ...] = ()


def _listed(text: str) -> list[int]:
    values: list[int] = []
    filling = False
    for item in map(str.strip, text.split(",")):
        if item.isdecimal():
            values += range(values[-1] + 1 if filling else int(item), int(item) + 1)
        filling = not item.isdecimal()
    return values[:MOST_IN_RANGE]


def _starts_equation(before: list[Token], ahead: list[Token]) -> bool:
    """Whether a line break, an alignment mark or a wide space stands between two equations."""
    if not any(t.kind == "RELATION" for t in before) or before[-1].kind not in OPERANDS:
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
    nested = list(enumerate(outside_brackets(tokens)))
    equals = [k for k, (token, outside) in nested if outside and token.kind == "RELATION"]
    for k, (token, outside) in nested:
        if token.kind == "ARROW" and outside:
            # An arrow leads from one equation to the next, or else to a limit.
            is_between = bool(equals) and equals[0] < k < equals[-1]
            token = replace(token, kind="SEPARATOR" if is_between else "RELATION", text="≈")
        soft = token.kind in ("BREAK", "GAP")
        if token.text == "&" and not outside and tokens[k - 1].kind in OPERANDS:
            row.append(replace(token, kind="SEPARATOR", text=","))  # It parts a matrix's cells.
            continue
        if soft and not (outside and _starts_equation(row, tokens[k + 1 : k + 400])):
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


def _with_unit(text: str, tokens: list[Token]) -> Numeral | None:
    """A number that may be followed by a unit, such as hours, /h or h^{-1}."""
    stated: Unit = ()
    tokens = list(tokens)
    while "UNIT" in [token.kind for token in tokens[1:][-2:]]:
        last, power = tokens.pop(), 1
        if last.kind != "UNIT":
            if (last.kind, last.text.strip("( )")) != ("SUP", "-1"):
                return None
            last, power = tokens.pop(), -1
        if tokens[-1].kind == "OVER" and tokens[1:]:
            power, _ = -power, tokens.pop()
        stated = (*((name, n * power) for name, n in unit(last.text)), *stated)
    found = numeral(text[tokens[0].start : tokens[-1].end]) if tokens else None
    other = found and found.other and replace(found.other, stated=stated)
    return found and replace(found, stated=stated, other=other)


def printed_number(text: str, lexicon: Lexicon) -> Numeral | None:
    """The number in a table's cell."""
    if len(text) > MAX_LENGTH:
        return None
    return numeral(text) or exact_numeral(text) or _with_unit(text, tokenize(text, lexicon))


def side(text: str, tokens: list[Token], at: int) -> Side:
    start, end = (tokens[0].start, tokens[-1].end) if tokens else (at, at)
    number = _with_unit(text, tokens)
    try:
        return Side(start, end, parse(tokens, at), number)
    except UnreadableError as error:
        return Side(start, end, numeral=number, error=None if number else error)


def _statement(text: str, tokens: list[Token], after_where: bool) -> Statement:
    # For each side: where it starts, whether ≈ stands before it, and its tokens.
    parts: list[tuple[int, bool, list[Token]]] = [(tokens[0].start, False, [])]
    opened = sum((t.kind in ("OPEN", "BEGIN")) - (t.kind in ("CLOSE", "END")) for t in tokens)
    for token, outside in outside_brackets(tokens):
        if token.kind == "RELATION" and (outside or opened):
            parts.append((token.end, token.text == "≈", []))
        else:
            parts[-1][2].append(token)
    sides = (replace(side(text, part, at), is_rough=is_rough) for at, is_rough, part in parts)
    return Statement(tuple(sides), after_where)


def _refused(text: str, reason: str, at: int) -> Passage:
    return Passage(text, (Statement((Side(0, 0, error=UnreadableError(reason, at)),)),))


def read_passage(text: str, lexicon: Lexicon) -> Passage:
    if len(text) > MAX_LENGTH:
        return _refused(text, f"a formula may have at most {MAX_LENGTH} characters", MAX_LENGTH)
    ranges: dict[str, list[int]] = {}
    body = text = unpaired(undecorated(text))
    while (match := _RANGE.search(body, max(0, len(body) - 300))) and match[1] not in ranges:
        # One value must follow a comma, or it may be the end of a chain such as a = k = 1.
        if match[1] in lexicon.names or not re.search(",|for|quad", match[0]):
            break
        ranges[match[1]], body = _listed(match[2]), body[: match.start()]
    tokens, provisos = without_provisos(text, tokenize(body, lexicon), lexicon)
    rows = _rows(tokens)
    statements = tuple(_statement(text, row, after_where) for row, after_where in rows if row)
    if len(statements) > MOST_STATEMENTS or any(s.sides[MOST_SIDES:] for s in statements):
        return _refused(
            text, f"a claim may have at most {MOST_STATEMENTS} equations, of {MOST_SIDES} sides", 0
        )
    return Passage(text, statements or (Statement((side(text, [], 0),)),), ranges, provisos)
