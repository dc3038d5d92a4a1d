"""Our own LaTeX as a tree, from which MathML and Word's equations are both written.

It knows only the commands that the reports use, and refuses any other.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from regenerate.model.names import GREEK
from regenerate.output.tex.text import pairs, unescape


class Atom(NamedTuple):
    """A node of a formula. A leaf has text, and any other node has rows as its parts."""

    kind: str
    """A leaf is a letter, word, function, number, sign, operator, space or lone bracket. The
    others are brackets, fraction, root, accent, mark, scripts (a base, a lower and an upper), and
    matrix, whose one part holds an atom of the kind entries for each of its rows."""
    text: str = ""
    parts: tuple["Row", ...] = ()


Row = tuple[Atom, ...]

# Each character, then its command.
_SIGNS = (
    "× times ⋅ cdot ⊗ otimes ≈ approx ≤ leq ≥ geq ≠ neq ≪ ll ≫ gg ∈ in ± pm © rgconv Ⓢ rgstieltjes"
)
_WORDS = "∞ infty ∂ partial ′ prime † dagger … ldots ⋯ cdots ∖ backslash % %"
_LEAVES = {
    **{f"\\{name}": Atom("letter" if name.islower() else "word", c) for name, c in GREEK.items()},
    # TeX's plain forms of these two are Unicode's variants.
    r"\phi": Atom("letter", "ϕ"),
    r"\epsilon": Atom("letter", "ϵ"),
    **{f"\\{name}": Atom("function", name) for name in ("exp", "log", "ln", "lim", "det")},
    **{f"\\{name}": Atom("sign", sign) for sign, name in pairs(_SIGNS).items()},
    **{f"\\{name}": Atom("word", sign) for sign, name in pairs(_WORDS).items()},
    **dict.fromkeys([r"\to", r"\rightarrow"], Atom("sign", "→")),
    r"\int": Atom("operator", "∫"),
    r"\sum": Atom("operator", "∑"),
    r"\prod": Atom("operator", "∏"),
    r"\,": Atom("space", "\N{THIN SPACE}"),
    "\\ ": Atom("space", " "),
    "~": Atom("space", " "),
    r"\quad": Atom("space", "\N{EM SPACE}"),
    **{sign: Atom("sign", sign) for sign in "+=<>,;:"},
    "-": Atom("sign", "−"),
    **{mark: Atom("word", mark) for mark in "./|!"},
    "*": Atom("word", "∗"),
    "'": Atom("word", "′"),
    **{mark: Atom("bracket", mark[-1]) for mark in ("(", ")", "[", "]", r"\{", r"\}")},
}
_ACCENTS = {r"\tilde": "\u0303", r"\bar": "\u0304", r"\hat": "\u0302", r"\dot": "\u0307"}
_UNSEEN = re.compile(r"\s|\\(?:!|allowbreak|bigg?[lr]?)")
_TOKEN = re.compile(r"\\(?:begin|end)\{[a-z]+\}|\\[a-zA-Z]+|\\.|[0-9]*\.?[0-9]+|.", re.DOTALL)
_PRIME = _LEAVES[r"\prime"]
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_MATRICES = {r"\begin{pmatrix}": "()", r"\begin{vmatrix}": "||"}


def _source(tokens: Iterator[str]) -> str:
    """The LaTeX source of the next group in braces."""
    parts, depth = [], 0
    for token in tokens:
        parts.append(token)
        depth += (token == "{") - (token == "}")
        if not depth:
            break
    return "".join(parts[1:-1])


def _script_capital(letter: str) -> str:
    try:
        return unicodedata.lookup(f"MATHEMATICAL SCRIPT CAPITAL {letter}")
    except KeyError:
        return unicodedata.lookup(f"SCRIPT CAPITAL {letter}")


def _bold(letter: str) -> str:
    """Unicode's bold form, since MathML Core and LibreOffice ignore a bold style."""
    name = re.sub("LATIN |LETTER ", "", unicodedata.name(letter))
    return unicodedata.lookup(f"MATHEMATICAL BOLD {name}")


def _matrix(opening: str, tokens: Iterator[str]) -> Atom:
    closing = opening.replace("begin", "end")
    rows: list[list[list[str]]] = [[[]]]
    for token in takewhile(lambda token: token != closing, tokens):
        if token == r"\\":
            rows.append([[]])
        elif token == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(token)
    lines = (Atom("entries", parts=tuple(_row(iter(entry)) for entry in row)) for row in rows)
    return Atom("brackets", _MATRICES[opening], ((Atom("matrix", parts=(tuple(lines),)),),))


def _atoms(token: str, tokens: Iterator[str]) -> Row:
    if token == "{":
        return _row(tokens)
    if token in _LEAVES:
        return (_LEAVES[token],)
    if token in (r"\text", r"\mathrm"):
        return (Atom("word", unescape(_source(tokens))),)
    if token in _MATRICES:
        return (_matrix(token, tokens),)
    if token == r"\mathbf":
        return (Atom("word", "".join(map(_bold, _source(tokens)))),)
    if token == r"\mathcal":
        return (Atom("word", "".join(map(_script_capital, _source(tokens)))),)
    if token == r"\frac":
        return (Atom("fraction", parts=(_argument(tokens), _argument(tokens))),)
    if token == r"\sqrt":
        return (Atom("root", parts=(_argument(tokens),)),)
    if token in _ACCENTS:
        return (Atom("accent", _ACCENTS[token], (_argument(tokens),)),)
    if token in (r"\rgmark", r"\rgsign"):
        return (Atom("mark", parts=(_argument(tokens),)),)
    if token[-1].isdecimal() or token.isalpha():
        return (Atom("letter" if token.isalpha() else "number", token),)
    raise ValueError(f"no format but LaTeX knows `{token}`")


def _argument(tokens: Iterator[str]) -> Row:
    return _atoms(next(tokens), tokens)


def _finished(row: list[Atom]) -> Row:
    return tuple(own for atom in row for own in _with_primes_after(atom))


def _close(row: list[Atom], closing: Atom) -> None:
    """Close a bracket. A pair becomes one atom, so that it can grow and take a power."""
    start = next((k for k in reversed(range(len(row))) if row[k].kind == "bracket"), None)
    if start is not None and _CLOSING.get(row[start].text) == closing.text:
        row[start:] = [
            Atom("brackets", row[start].text + closing.text, (_finished(row[start + 1 :]),))
        ]
    else:
        row.append(closing)  # Its fellow is on another line.


def _with_primes_after(atom: Atom) -> Row:
    """Move primes out of a superscript: a font's prime is already raised and small."""
    if atom.kind != "scripts" or atom.parts[2][-1:] != (_PRIME,):
        return (atom,)
    base, low, high = atom.parts
    return (*_with_primes_after(Atom("scripts", parts=(base, low, high[:-1]))), _PRIME)


def _row(tokens: Iterator[str]) -> Row:
    row: list[Atom] = []
    for token in tokens:
        if token == "}":
            break
        if _UNSEEN.fullmatch(token):
            continue
        if token in ("_", "^"):
            last = row.pop() if row else Atom("word")
            slot = 1 if token == "_" else 2
            is_open = last.kind == "scripts" and not last.parts[slot]
            parts = list(last.parts) if is_open else [(last,), (), ()]
            parts[slot] = _argument(tokens)
            row.append(Atom("scripts", parts=tuple(parts)))
        elif token in (")", "]", r"\}"):
            _close(row, _LEAVES[token])
        else:
            row += _atoms(token, tokens) or [Atom("word")]
    return _finished(row)


def tree(tex: str) -> Row:
    return _row(iter(_TOKEN.findall(tex)))


def is_tall(row: Row) -> bool:
    """Whether brackets round the row must grow to its height."""
    return any(
        atom.kind in ("fraction", "operator", "matrix")
        or any(map(is_tall, atom.parts[:1] if atom.kind == "scripts" else atom.parts))
        for atom in row
    )
