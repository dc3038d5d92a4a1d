"""How wide TeX will set a formula or a text, in em. The estimate errs on the wide side.

Add up widths with `math.fsum`: the rounding of `sum` depends on the version of Python.
"""

import math
import re
from collections.abc import Iterator
from itertools import takewhile, zip_longest

from regenerate.model.names import GREEK

_SCRIPT = 0.82
_MATH = {
    **dict.fromkeys("0123456789/*|", 0.5),
    **dict.fromkeys("ijlt", 0.44),
    **dict.fromkeys("abcdegkopqrsvyz", 0.53),
    **dict.fromkeys("mw", 0.9),
    **dict.fromkeys("MW", 1.1),
    **dict.fromkeys("HKNX", 0.93),
    **dict.fromkeys("()", 0.39),
    **dict.fromkeys("[].'", 0.3),
    **dict.fromkeys("+-", 1.23),
    **dict.fromkeys([r"\times", r"\rgconv", r"\rgstieltjes", r"\otimes"], 1.45),
    **dict.fromkeys([r"\rgmark", r"\rgsign", r"\mathcal", r"\hat", r"\dot"], 0.0),
    **dict.fromkeys([r"\bigl", r"\bigr", r"\big", r"\,", r"\prime"], 0.3),
    **dict.fromkeys([r"\biggl", r"\biggr"], 0.4),
    **dict.fromkeys([" ", r"\tilde", r"\bar", r"\mathrm", r"\text", r"\!", r"\allowbreak"], 0.0),
    **{f"\\{name}": 0.85 if name[0].isupper() else 0.64 for name in GREEK},
    ",": 0.45,
    "=": 1.34,
    r"\int": 1.2,
    **dict.fromkeys([r"\sum", r"\prod", r"\ll", r"\gg"], 1.6),
    r"\cdots": 1.4,
    r"\ldots": 1.4,
    r"\log": 1.5,
    r"\lim": 1.6,
    r"\det": 1.6,
    r"\mathbf": 0.15,
}
# In a script, TeX puts no space round a sign or after a comma.
_IN_SCRIPT = {**_MATH, "+": 0.8, "-": 0.8, ",": 0.3}
# The two brackets of a matrix, with the space beside them.
_BRACKETS = {r"\begin{pmatrix}": 1.8, r"\begin{vmatrix}": 0.7}
_MATRIX_GAP = 1.15  # TeX's is 1, but LibreOffice needs more.
_TOKEN = re.compile(r"\\(?:begin|end)\{[a-z]+\}|\\[a-zA-Z]+|\\.|.")


def _entry(tex: str) -> float:
    # A leading minus has no space round it.
    return math_width(tex) - 0.45 * tex.lstrip().startswith("-")


def _matrix(tokens: Iterator[str]) -> float:
    body = "".join(takewhile(lambda token: not token.startswith(r"\end{"), tokens))
    rows = [re.split(r"(?<!\\)&", row) for row in body.split(r"\\")]
    columns = [max(map(_entry, column)) for column in zip_longest(*rows, fillvalue="")]
    return math.fsum(columns) + _MATRIX_GAP * (len(columns) - 1)


def _atom(token: str, tokens: Iterator[str], known: dict[str, float] = _MATH) -> float:
    if token == "{":
        return _row(tokens, known)
    if token in _BRACKETS:
        return _BRACKETS[token] + _matrix(tokens)
    if token == r"\frac":
        return 0.25 + max(_atom(next(tokens), tokens), _atom(next(tokens), tokens))
    return known.get(token, 1.0 if token[0] == "\\" else 0.85 if token.isupper() else 0.6)


def _row(tokens: Iterator[str], known: dict[str, float] = _MATH) -> float:
    total = scripts = 0.0
    for token in tokens:
        if token == "}":
            break
        if token in ("_", "^"):
            # One script stands over the other.
            scripts = max(scripts, 0.05 + _SCRIPT * _atom(next(tokens), tokens, _IN_SCRIPT))
        else:
            total, scripts = total + scripts + _atom(token, tokens, known), 0.0
    return total + scripts


def math_width(tex: str) -> float:
    return _row(iter(_TOKEN.findall(tex)))


def text_width(text: str) -> float:
    """The width in em of text as typed, before it is escaped."""
    return math.fsum(_letter_width(character) for character in text)


def _letter_width(character: str) -> float:
    if character in " .,;:'()-fijlrst":
        return 0.39
    if character in "mwMW%&":
        return 1.03 if character.isupper() else 0.84
    return 0.79 if character.isupper() or not character.isascii() else 0.56
