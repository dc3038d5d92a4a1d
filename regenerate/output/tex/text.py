"""A user's text as LaTeX source that prints it, and that can do nothing else."""

import re
import unicodedata

from regenerate.model.names import GREEK

LONGEST_WORD = 18

_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_LETTERS = "ß ss æ ae Æ AE œ oe Œ OE ø o Ø O ł l Ł L ı i § S ¶ P £ pounds … dots † dag © copyright"
_SIGNS = (
    "× times ± pm ≤ leq ≥ geq ≠ neq ≈ approx → rightarrow ← leftarrow ∞ infty · cdot "
    "µ mu ϕ phi ϵ epsilon ′ prime"
)


def pairs(table: str) -> dict[str, str]:
    """A dict from alternating keys and values, parted by spaces."""
    words = table.split()
    return dict(zip(words[::2], words[1::2], strict=True))


def greek(name: str) -> str:
    """A Greek letter, by its name, in mathematics."""
    return "o" if name == "omicron" else f"\\{name}"


_ESCAPES = {
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    **{letter: f"{{\\{name}}}" for letter, name in pairs(_LETTERS).items()},
    **{sign: f"\\ensuremath{{\\{name}}}" for sign, name in pairs(_SIGNS).items()},
    **{letter: f"\\ensuremath{{{greek(name)}}}" for name, letter in GREEK.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    **{digit: f"\\textsubscript{{{k}}}" for k, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"\\textsuperscript{{{k}}}" for k, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    "\N{NO-BREAK SPACE}": "~",
    "⁻": r"\textsuperscript{--}",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
    # After \\ or \item, these would be read as part of the command.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "‐": "-",
    "‑": "-",
    "−": r"\ensuremath{-}",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "°": r"\textdegree{}",
    "₹": "Rs",
    "€": r"\texteuro{}",
}

# The way back.
_MARKS = {command: mark for mark, command in _ACCENTS.items()}
_ACCENTED = re.compile(rf"\\([{re.escape(''.join(_MARKS))}])\{{([^{{}}\\]+)\}}")
_CHARACTERS = {code: sign for sign, code in _ESCAPES.items() if "\\" in code or "{" in code}
_CODE = "|".join(map(re.escape, sorted(_CHARACTERS, key=len, reverse=True)))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if " " <= character <= "~":
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    if base in _ESCAPES and base.isalpha():
        return _ESCAPES[base]  # A Greek letter, less its accent.
    # pdflatex has no such letter. Its code shows where it stood.
    return f"{{[}}U+{ord(character):04X}{{]}}\\allowbreak{{}}"


def unbreakable(word: str) -> list[str]:
    """A word's unbreakable pieces. A long one breaks after punctuation, or else anywhere."""
    return re.findall(r".{1,12}?[-/.:_,]|.{1,12}", word) if len(word) > LONGEST_WORD else [word]


def unescape(tex: str) -> str:
    """The inverse of `escape`, for a name."""
    tex = tex.replace(r"\allowbreak{}", "")
    tex = re.sub(r"\{\[\}U\+([0-9A-F]+)\{\]\}", lambda code: chr(int(code[1], 16)), tex)
    while _ACCENTED.search(tex):
        tex = _ACCENTED.sub(lambda match: match[2] + _MARKS[match[1]], tex)
    return unicodedata.normalize("NFC", re.sub(_CODE, lambda code: _CHARACTERS[code[0]], tex))


def escape(text: str) -> str:
    r"""`text` in ASCII LaTeX.

    >>> print(escape("50% of λ & Müller"))
    50\% of \ensuremath{\lambda} \& M\"{u}ller
    """
    text = re.sub(r'(?<![^\s(])"', "“", text)
    words = re.split(r"[^\S\xa0]+", unicodedata.normalize("NFC", text))
    return " ".join(
        r"\allowbreak{}".join("".join(map(_character, piece)) for piece in unbreakable(word))
        for word in words
    )
