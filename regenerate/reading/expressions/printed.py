"""Expressions as people type and papers print them, rewritten in the plain syntax of the grammar.

What has two readings is refused, or else is read in the likelier way with a warning.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from regenerate.errors import ModelError
from regenerate.model import units
from regenerate.model.names import GREEK, PRIME, STANDARD, spell
from regenerate.reading.documents.nodes import caution
from regenerate.reading.expressions import numerals

FUNCTION_NAMES = {"exp": "exp", "log": "log", "ln": "log", "sqrt": "sqrt"}
MAX_LENGTH = 20_000
LONGEST_PRODUCT = 24

_SIGNS = str.maketrans("−–—‐‑·⋅∙•∗÷∕⁄", "-----×××××///", "$“”‘")
_COMMANDS = {
    **GREEK,
    **{f"var{name}": GREEK[name] for name in ("epsilon", "phi", "theta", "rho")},
    **{name: f" {name}" for name in FUNCTION_NAMES},
    **dict.fromkeys(["times", "cdot"], "×"),
    **dict.fromkeys(["left", "right", "mathrm", "mathit", "text"], ""),
    "prime": "'",
}
_TOKEN = re.compile(
    rf"(?P<number>{numerals.NUMBER}(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<word>[^\W\d]\w*(?:{PRIME}+\w*)*)(?:\s*\(\s*(?P<clock>[tT])\s*\))?|\*\*|\S"
)
_LETTERS = "".join(GREEK.values())
# A Greek letter takes the digits or letters after it as a subscript that lost its place.
_FACTOR = re.compile(
    rf"(?:[{_LETTERS}][^\W\d_{_LETTERS}₀-₉]*|[^\W\d_{_LETTERS}₀-₉]+)"
    rf"(?:_?[0-9]+|_?[₀-₉]+|_[{_LETTERS}]|_[^\W\d_{_LETTERS}]+[0-9]*)*"
    rf"(?:{PRIME}+(?:_?[0-9]+|_?[₀-₉]+|_[^\W\d_]+)?)?"
)
_PER = re.compile(
    rf"(?:(?<=[0-9)]\s)(?:{units.EVENTS}|1)\s*(?:per\b|/)|(?<![^\W\d])per\b|(?P<slash>/))"
    rf"\s*(?P<count>{units.COUNT})?\s*(?P<unit>{units.WORD})(?![\w(])",
    re.IGNORECASE,
)
_UNIT_IN_BRACKETS = re.compile(r"(?<=[0-9)])\s*[(\[]([^][()]+(?:\(-1\))?)[)\]]$")


class Token(NamedTuple):
    kind: str
    """`number`, `word`, `clock` for a word before (t), `function`, `unit` or `sign`."""
    text: str
    time: str = ""
    """A clock's `t` or `T`, which after a law or a function is a parameter."""


def _compatible(character: str) -> str:
    """The ordinary form of a character: Word's italic 𝜆 is λ, and the micro sign is μ."""
    is_variant = unicodedata.decomposition(character).startswith(("<font>", "<wide>", "<compat>"))
    return unicodedata.normalize("NFKC", character) if is_variant else character


def _without_latex(text: str) -> str:
    """`text` with LaTeX's commands and braces turned into plain signs and brackets."""
    primes = rf"\s*\^\s*(?:\{{((?:\s*(?:\\prime|{PRIME}))+)\s*\}}|(\\prime|{PRIME}))"
    text = re.sub(primes, lambda m: "".join((m[1] or m[2]).split()), text)
    text = re.sub(r"\\[,;:! ]|\\[()]|\\(?=%)", " ", text)
    text = re.sub(r"\\(?:mathrm|mathit|text)\s*\{(\w+)\}", r"\1", text)
    text = re.sub(r"\\([a-zA-Z]+)", lambda m: _COMMANDS.get(m[1], m[0]), text)
    text = re.sub(
        r"\s*_\s*\{([\w,\s]+)\}",
        lambda m: "_" + "_".join(re.split(r"[,\s]+", m[1].strip())) + " ",
        text,
    )
    text = re.sub(rf" +(?={PRIME})", "", text)
    text = re.sub(r"\\[dt]?frac\s*", r"\\frac", text)
    closings, parts = [], []
    for part in re.split(r"(\\frac\{|\}\s*\{|[{}])", text):
        if part in ("{", r"\frac{"):
            closings.append(")" if part == "{" else "/")
            part = "(" if part == "{" else "(("
        elif part[:1] == "}" and closings:
            closing = closings.pop()
            if part[1:]:
                closings.append("))" if closing == "/" else ")")
            part = ")/(" if closing == "/" and part[1:] else closing + "(" * bool(part[1:])
        parts.append(part)
    return "".join(parts)


def plain(text: str, *, is_list: bool = False) -> str:
    r"""`text` with one spelling of each sign and number. In a list, commas part the items.

    >>> plain("1,2 × 10⁻³"), plain(r"$\frac{\beta_{1}}{2}$")
    ('1.2e-3', '((β_1 )/(2))')
    """
    if len(text) > MAX_LENGTH:
        raise ModelError(f"an expression may have at most {MAX_LENGTH:,} characters")
    typed = text = " ".join(text.split())
    text = numerals.with_lowered_points(numerals.without_citation(text))
    if not text.isascii():
        text = "".join(map(_compatible, text))
        text = units.with_carets(text)
    text = re.sub("‘([^‘]*)’", r"\1", text).translate(_SIGNS)
    if "\\" in text or "{" in text:
        text = _without_latex(text.replace("{,}", ","))
    if "10" in text and not is_list:
        text = numerals.with_times_signs(text)
    text = _PER.sub(lambda per: per[0].replace(",", ""), text)
    if not is_list or ";" in text:
        text = numerals.with_decimal_points(text)
        text = text.replace(";", ",") if is_list else text
    if "10" in text:
        text = numerals.with_powers_of_ten(
            numerals.with_times_signs(text.replace(",", ", ")), typed
        )
    return text.replace("×", "*").strip()


def tokens(text: str) -> Iterator[Token]:
    """The tokens of text that `plain` has normalised."""
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or "sign"
        yield Token(kind, match["word"] or match[0], match["clock"] or "")


def likely_factors(word: str) -> list[str]:
    """A word's factors, where no names are declared.

    >>> likely_factors("pλ₁"), likely_factors("αβ"), likely_factors("λa"), likely_factors("rate_1")
    (['p', 'λ₁'], ['α', 'β'], ['λa'], ['rate_1'])
    """
    factors = _FACTOR.findall(word)
    is_plain_name = word.isascii() and not re.fullmatch(r"([a-zA-Z]_?[0-9]+[a-zA-Z]\w*)", word)
    return [word] if is_plain_name or "".join(factors) != word else factors


class Names:
    """Finds the declared names in a word."""

    def __init__(
        self, parameters: Collection[str], clocks: Collection[str], *, is_cell: bool = False
    ) -> None:
        self.parameters, self.clocks, self.is_cell = parameters, clocks, is_cell

    def meant(self, word: str, *, is_clock: bool = False) -> str | None:
        """The declared name that `word` spells. CSV has no subscripts, so `λ2` is `lambda_2`."""
        known, name = self.clocks if is_clock else self.parameters, spell(word)
        if name in known:
            return name
        lowered = spell(re.sub(rf"^([{_LETTERS}]|[^\W\d_]+(?=[0-9]))(?=[^\W_])", r"\1_", word))
        joined = re.sub("_(?!prime)", "", name)
        # Only the two standard measures are keywords; C and c are different parameters.
        standard = [name.lower()] * (name.lower() in STANDARD)
        return next((n for n in (lowered, joined, *standard) if n in known), None)

    def _readings(self, word: str, *, is_clock: bool) -> list[tuple[str, ...]]:
        """Up to two ways to split `word` into declared names."""

        @cache
        def parted(start: int) -> list[tuple[str, ...]]:
            found: list[tuple[str, ...]] = []
            if last := self.meant(word[start:], is_clock=is_clock):
                found.append((last,))
            for end in range(start + 1, len(word)):
                # Plain letters run together only before a clock: `mua` may be a slip for `mu_a`.
                is_joint = word[end].isalpha() and word[end - 1] != "_"
                if word[end - 1 : end + 1].isascii() and word[end - 1].isalpha():
                    is_joint &= is_clock and bool(self.meant(word[end:], is_clock=True))
                if is_joint and (first := self.meant(word[start:end])):
                    found += [(first, *rest) for rest in parted(end)]
            return found[:2]

        return parted(0)

    def factors(self, word: str, *, is_clock: bool) -> tuple[str, ...]:
        """The declared names whose product is `word`, or else the parts for an error to name."""
        if spell(word) in self.parameters or spell(word) in self.clocks:
            return (spell(word),)
        if len(word) > LONGEST_PRODUCT:
            return (word,)
        readings = self._readings(word, is_clock=is_clock)
        if readings[1:]:
            first, second = ("*".join(reading) for reading in readings)
            raise ModelError(
                f"`{word}` may be `{first}` or `{second}`; write the one that is meant"
            )
        if readings:
            return readings[0]
        return tuple(
            self.meant(factor) or (spell(factor) if re.search(PRIME, factor) else factor)
            for factor in likely_factors(word)
        )


def _with_slashes(text: str, names: Names) -> str:
    """Write units as arithmetic: `2 per 1000 h` is 2/(1000 hour), and `36 (hours)` 36 hours."""

    def divided(per: re.Match[str]) -> str:
        word, count = per["unit"], units.count_of(per["count"] or "1")
        # 1/8 hours may be a rate or a time.
        if "per" in names.parameters or (
            per["slash"] and (count < 1000 or per["count"] in units.RUN_IN_POWERS)
        ):
            return per[0]
        if per["count"] in units.RUN_IN_POWERS:
            caution(f"`{per['count']}` seems to have lost a superscript, and is read as {count}")
        if word in names.parameters:
            return per[0] if per["slash"] else f"/({count}*{word})"
        return f"/({count}*{units.unit_name(word)})"

    def opened(bracket: re.Match[str]) -> str:
        is_unit = units.sole_unit(bracket[1]) and not re.match(r"\s*(?!1\s*/)[0-9.]", bracket[1])
        is_own = any(word in names.parameters for word in re.findall(r"\w+", bracket[1]))
        return f" {bracket[1]}" if is_unit and not is_own else bracket[0]

    if not {"e", "E"} & set(names.parameters):
        text = re.sub(r"(?<=[0-9]) +([eE][-+][0-9]+)(?![\w.])", r"\1", text)
    spaced = re.search(rf"(?<![\w.])[0-9.]+ ({units.WORD})(?=\)*$)", text)
    if spaced and spaced[1] in names.parameters:
        caution(f"in `{spaced[0]}`, `{spaced[1]}` is read as the parameter, and not as a unit")
    text = re.sub(r"(?<=[a-z])\.$", "", _UNIT_IN_BRACKETS.sub(opened, text))
    if (lost := re.search(rf"(?<=[0-9 ])({units.WORD})-1$", text)) and not names.meant(lost[1]):
        text = f"{text[: lost.start()]}/{lost[1]}"
    return _PER.sub(divided, text)


def _unit(word: str, before: list[Token], names: Names) -> str | None:
    """The unit that `word` names. A lone letter may be a name, unless beside a number."""
    if word.lower() in units.HOURS_PER_FAILURE:
        return word.lower()
    is_divisor = before[-1:] == [Token("sign", "/")]
    number = before[-2:-1] if is_divisor else before[-1:]
    if len(word) > 2 or word.lower() in ("hr", "yr", "wk"):
        return None if word in names.clocks else units.unit_name(word)
    if not number or not word.islower() or (word in names.clocks and not is_divisor):
        return None
    is_inverse = is_divisor and number[0].text == "1" and word != "h"
    is_beside = number[0].kind == "number" or number[0].text == ")"
    return units.unit_name(word) if is_beside and not is_inverse else None


def _split_false_exponents(found: Iterator[Token], names: Names) -> Iterator[Token]:
    """Split a cell's 2e1 into 2 and e1 if e1 is a parameter, which is likelier than 20."""
    for token in found:
        parts = token.kind == "number" and re.fullmatch("([0-9.]+)([eE][0-9]+)", token.text)
        if not parts or not (name := names.meant(parts[2])):
            yield token
        elif names.is_cell and parts[1] != "1":
            caution(
                f"`{token.text}` is read as {parts[1]}*{name}; for the number, write its digits"
            )
            yield from (Token("number", parts[1]), Token("word", name))
        else:
            caution(f"`{token.text}` is read as a number; for a product, write {parts[1]}*{name}")
            yield token


def _resolved_tokens(text: str, names: Names) -> Iterator[Token]:
    """The tokens of `text`, with words resolved into declared names, functions and units."""
    found = list(_split_false_exponents(tokens(_with_slashes(text, names)), names))
    for k, (token, following) in enumerate(zip(found, [*found[1:], None], strict=False)):
        is_called = token.kind == "clock" or following == Token("sign", "(")
        function = FUNCTION_NAMES.get(token.text.lower()) if is_called else None
        is_declared = token.text in names.clocks or token.text in names.parameters
        if function and (token.text == function or not is_declared):
            yield Token("function", function)
            if token.kind == "clock":
                yield from (Token("sign", "("), Token("word", token.time), Token("sign", ")"))
        elif (
            token.kind == "word"
            and not (is_called or names.meant(token.text))
            and (unit := _unit(token.text, found[max(k - 2, 0) : k], names))
        ):
            yield Token("unit", unit)
        elif token.kind in ("word", "clock"):
            *weights, last = names.factors(token.text, is_clock=token.kind == "clock")
            yield from (Token("word", weight) for weight in weights)
            if token.kind == "clock":
                is_time = last in names.clocks and "T" not in names.parameters
                yield Token("clock", f"{last}({'t' if is_time else token.time})")
            else:
                yield Token(
                    "function" if is_called and last not in names.parameters else "word", last
                )
        else:
            yield token


def unit_tokens(typed: str) -> list[Token]:
    """A cell's tokens where no names are declared. A word is a unit only after a number."""
    names = Names((), ())
    text = plain(typed)
    found = list(tokens(_with_slashes(text, names)))
    for k, token in enumerate(found):
        # With nothing declared, 2s and 3h are likelier to be products.
        is_joined = len(token.text) == 1 and not re.search(rf"[ /]{re.escape(token.text)}\b", text)
        if token.kind == "word" and not is_joined and k:
            unit = _unit(token.text, found[max(k - 2, 0) : k], names)
            found[k] = Token("unit", unit) if unit else token
    return found


def spelled_out(typed: str, names: Names, *, is_list: bool = False) -> str:
    """`typed` in the grammar's syntax: `*` between all factors, and units in braces.

    >>> spelled_out("2pλ₁ + (1 − p)g1(t)", Names(["p", "lambda_1"], ["g_1"]))
    '2 * p * lambda_1 + ( 1 - p ) * g_1(t)'
    >>> spelled_out("30 min", Names([], []))
    '30 * {minute}'
    """
    found = list(_resolved_tokens(plain(typed, is_list=is_list), names))
    parts: list[str] = []
    # For each open bracket, the sign before the factor that is being read.
    before = [""]
    for k, (kind, text, _) in enumerate(found):
        last = found[k - 1] if k else Token("sign", "")
        ends = last.kind in ("number", "word", "clock", "unit") or last.text in (")", "]", "%")
        if ends and (kind != "sign" or text in "(["):
            is_alone = text == "(" and found[k + 2 : k + 3] == [Token("sign", ")")]
            if is_alone and last.kind == found[k + 1].kind == "word":
                raise ModelError(
                    f"`{typed}` may hold a product or a function; write `*` in a product, and a "
                    "time with an arbitrary law as its density, such as `g(t)`"
                )
            if kind == last.kind == "number" and re.fullmatch(r"[0-9]{3}(\.[0-9]*)?", text):
                raise ModelError(f"cannot read `{typed}`: write a number with no spaces in it")
            if kind == "number" or (is_alone and found[k + 1].kind == "number"):
                raise ModelError(
                    f"cannot read `{typed}`: write `*` between factors, and `_` before a subscript"
                )
            if before[-1] == "/" or (before[-1] in ("^", "**") and last.kind == "word"):
                raise ModelError(f"`{typed}` can be read in two ways; add brackets, or `*`")
            parts.append("*")
            before[-1] = "*"
        if text in ("(", "["):
            before.append("")
        elif text in (")", "]") and before[1:]:
            before.pop()
        elif kind == "sign" and ends and not (text in ("^", "**", "%") and before[-1] == "/"):
            before[-1] = text
        if text == "%" and last.kind == "number":
            parts[-1] = f"({parts[-1]}/100)"
        else:
            parts.append(f"{{{text}}}" if kind == "unit" else text)
    return " ".join(parts)
