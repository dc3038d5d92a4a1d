"""The words and conditions around an equation, such as "for t ≥ 0" and "(steady state)"."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from regenerate.checking.failures import UnreadableError
from regenerate.checking.text.syntax import Syntax, parse
from regenerate.checking.text.tokens import OPERANDS, Lexicon, Token
from regenerate.checking.text.words import plain
from regenerate.model.names import split

_SIGNS = ("RELATION", "COMPARE", "ARROW")
_PAUSES = ("SEPARATOR", "WHERE", "BREAK", "GAP")


@dataclass(frozen=True)
class Proviso:
    """A condition. A chain such as 0 < i ≤ n has signs and sides, and mere words have neither."""

    text: str
    signs: tuple[str, ...] = ()
    sides: tuple[Syntax | None, ...] = ()


def outside_brackets(tokens: list[Token]) -> Iterator[tuple[Token, bool]]:
    depth = 0
    for token in tokens:
        yield token, not depth
        depth = max(0, depth + (token.kind in ("OPEN", "BEGIN")) - (token.kind in ("CLOSE", "END")))


def _parsed(tokens: list[Token]) -> Syntax | None:
    try:
        return parse(tokens, 0)
    except UnreadableError:
        return None


def _split(tokens: list[Token], *kinds: str) -> list[list[Token]]:
    """Split the tokens before each token of these kinds that is outside brackets."""
    parts: list[list[Token]] = [[]]
    for token, outside in outside_brackets(tokens):
        parts += [[]] * (outside and token.kind in kinds)
        parts[-1].append(token)
    return parts


def _has(tokens: list[Token], *kinds: str) -> bool:
    return len(_split(tokens, *kinds)) > 1


def _unbracketed(tokens: list[Token]) -> list[Token]:
    """The tokens without a pair of brackets that encloses them all."""
    is_one = tokens and (tokens[0].kind, tokens[-1].kind) == ("OPEN", "CLOSE")
    return tokens[1:-1] if is_one and not _split(tokens, "OPEN")[2:] else tokens


def _is_setting(tokens: list[Token], lexicon: Lexicon) -> bool:
    """Whether the tokens give one of the model's parameters a number, as λ = 0 does."""
    name, *value = _split(tokens, "RELATION")
    if len(value) != 1 or [token.kind for token in name] not in (["WORD"], ["WORD", "SUB"]):
        return False
    shape = (name[0].text, plain(name[1].text)) if name[1:] else split(name[0].text)
    return shape in lexicon.numbers and all(token.kind != "WORD" for token in value[0])


def _chain(text: str, tokens: list[Token]) -> Proviso:
    shown = text[tokens[0].start : tokens[-1].end]
    symbols = [token for token in tokens if token.kind != "PROSE"]
    first, *rest = _split(_unbracketed(symbols), *_SIGNS)
    if not rest:
        return Proviso(shown)
    items = _split(rest[0][1:], "SEPARATOR")
    if not rest[1:] and any(token.kind == "DOTS" for token in rest[0]):
        # n = 1, 2, ..., N is 1 ≤ n ≤ N.
        last = [token for token in items[-1] if token.kind not in ("SEPARATOR", "DOTS")]
        sides = tuple(_parsed(part) for part in (items[0], first, last) if part)
        return Proviso(shown, ("≤",) * (len(sides) - 1), sides)
    signs = tuple("→" if part[0].kind == "ARROW" else part[0].text for part in rest)
    return Proviso(shown, signs, (_parsed(first), *(_parsed(part[1:]) for part in rest)))


def _provisos(text: str, tokens: list[Token]) -> Iterator[Proviso]:
    tokens = [token for token in tokens if token.kind not in ("CONDITION", "GAP")]
    while tokens and tokens[0].kind in _PAUSES:
        tokens = tokens[1:]
    tokens = _unbracketed(tokens)
    chains: list[list[Token]] = []
    for part in _split(tokens, "SEPARATOR"):
        if chains and not _has(part, *_SIGNS):
            chains[-1] += part
        elif part:
            chains.append(part[bool(chains) :])
    yield from (_chain(text, chain) for chain in chains if chain)


def _trailing(row: list[Token], lexicon: Lexicon) -> int:
    """The position at which an equation's trailing words or bracketed condition start."""
    end = len(row)
    while end > 2 and row[end - 1].kind == "PROSE" and row[end - 2].kind in (*OPERANDS, "PROSE"):
        end -= 1
    last = _split(row[:end], "OPEN")[-1]
    k = end - len(last)
    if k > 2 and last[-1].kind == "CLOSE" and row[k - 1].kind in OPERANDS:
        is_event = row[k - 1].text in ("P", "Pr", "Prob") or row[k - 1].end == last[0].start
        if row[k - 1].text in ("o", "O") and row[k - 2].kind == "ADD":
            return k - 2  # The remainder + o(x) makes it an approximation.
        inside = last[1:-1]
        follows_number = row[k - 1].kind in ("NUMBER", "UNIT") and row[k - 1].end < last[0].start
        is_words = _has(inside, "PROSE", "CONDITION") or (follows_number and _is_restated(inside))
        is_condition = _is_setting(inside, lexicon) or _has(inside, "COMPARE")
        if is_words or (is_condition and not is_event):
            return k
    return end


def _is_proviso(body: list[Token]) -> bool:
    """Whether a clause is an inequality or words, and not an equation."""
    inside = _unbracketed(body)
    if inside is not body and (_has(inside, *_SIGNS) or _is_restated(inside)):
        return True
    return not _has(inside, "RELATION") and _has(inside, "COMPARE", "PROSE", "CONDITION", "ARROW")


def _defines(body: list[Token], lexicon: Lexicon) -> bool:
    """Whether a clause defines a letter that is not the model's, as (u = 1 - A) does."""
    kinds = [token.kind for token in body]
    is_new = bool(body[1:]) and body[1].text not in (*lexicon.names, *"stijkn")
    return is_new and kinds[:3] == ["OPEN", "WORD", "RELATION"] and kinds[-1] == "CLOSE"


def _is_restated(inside: list[Token]) -> bool:
    """Whether a bracket restates a number in another unit, like the 95% of "0.95 (95%)"."""
    return [token.kind for token in inside] in (["NUMBER", "PERCENT"], ["NUMBER", "UNIT"])


def _named(token: Token) -> Token:
    """Turn prose inside a formula into a single name."""
    name = "".join(word.capitalize() for word in re.findall("[a-zA-Z]+", token.text))
    return replace(token, kind="WORD", text=name) if token.kind == "PROSE" else token


def without_provisos(
    text: str, tokens: list[Token], lexicon: Lexicon
) -> tuple[list[Token], tuple[Proviso, ...]]:
    """Separate equations from conditions, each of which runs to its row's end or to a "where"."""
    kept: list[Token] = []
    spans: list[list[Token]] = []
    is_open = False
    for part in filter(None, _split(tokens, *_PAUSES, "CONDITION")):
        pause, body = (part[:1], part[1:]) if part[0].kind in _PAUSES else ([], part)
        has_equation = _has(kept, "RELATION", "ARROW")
        is_open &= not pause or pause[0].kind == "GAP" or pause[0].text in (",", "and")
        # A list such as n = 1, 2, ..., N after a comma is a condition too.
        is_list = bool(body[2:]) and body[0].text in tuple("ijkn") and body[1].kind == "RELATION"
        if is_open:
            spans[-1] += part
        elif not body:
            kept += pause
        elif (
            has_equation
            and _is_setting(body, lexicon)
            and not _is_setting(_split(kept, *_PAUSES)[0], lexicon)
        ):
            spans.append(body)
            kept += pause if pause and pause[0].kind == "WHERE" else []
        elif has_equation and _defines(body, lexicon):
            kept += [replace(body[0], kind="WHERE"), *body[1:-1]]
        elif body[0].kind == "CONDITION" or (has_equation and (is_list or _is_proviso(body))):
            is_list &= any(token.kind == "DOTS" and token.start > body[0].start for token in tokens)
            if body[0].kind == "CONDITION" or is_list or _is_proviso(body):
                spans.append(body)
                is_open = has_equation and (is_list or body[0].kind == "CONDITION")
                kept += pause if pause and pause[0].kind == "WHERE" else []
            else:
                kept += part
        elif body[0].kind == "PROSE" and (not body[1:] or body[1].kind in ("WORD", "FRAC")):
            spans.append(body[:1])
            kept += pause + body[1:]
        else:
            end = _trailing(body, lexicon)
            spans.append(body[end:])
            kept += pause + body[:end]
    if not _has(kept, "RELATION", "ARROW"):
        kept, spans = tokens, []
    return list(map(_named, kept)), tuple(p for span in spans for p in _provisos(text, span))
