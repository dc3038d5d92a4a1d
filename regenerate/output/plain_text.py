"""Mathematics in ASCII, for an output whose encoding lacks its signs, such as a pipe on Windows."""

import re
import unicodedata

from regenerate.model.names import GREEK

_NAMES = {letter: name for name, letter in GREEK.items()} | {
    "∫": "integral",
    "∑": "sum",
    "∏": "product",
    "√": "sqrt",
    "∞": "inf",
    "∈": "in",
    "∂": "d",
    "₹": "Rs",
}
_SIGNS = str.maketrans(
    dict(zip("−–—·×′‘’“”˒", "---**'''\"\",", strict=True))
    | {"⟦": "[[", "⟧": "]]", "©": "(c)", "Ⓢ": "(s)", "⊗": "(x)", "…": "...", "→": "->"}
    | {"≈": "~=", "≠": "!=", "≤": "<=", "≥": ">=", "≪": "<<", "≫": ">>", "±": "+/-"}
    | {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
)
_LOW, _HIGH = "[₀-ₜᵢ-ᵥⱼ]", "[⁰-ⁿ¹²³]"
# A whole subscript or superscript, with any marks of a change that lie within it.
_SCRIPT = "|".join(rf"(?:{c}|⟦{c}+(?:[,.˒]{c}+)*⟧|(?<={c})[,.˒](?=⟦?{c}))+" for c in (_LOW, _HIGH))
# What takes several letters in ASCII, and would run into a neighbouring factor.
_NAME = f"[{''.join(_NAMES)}]"
_JOINT = re.compile(
    rf"((?:{_NAME}|{_LOW}|{_HIGH}|[\u0302-\u0307])⟧?)(?=⟦?(?:[A-Za-z0-9]|{_NAME}))"
    rf"|([A-Za-z0-9]⟧?)(?=⟦?{_NAME})"
)


def _levelled(script: re.Match[str]) -> str:
    text = unicodedata.normalize("NFKC", script[0])
    is_one_piece = re.fullmatch(r"[\w⟦⟧]+|⟦?\([^()]*\)⟧?", text)
    return ("_" if re.search(_LOW, script[0]) else "^") + (text if is_one_piece else f"({text})")


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _letter(character: str, encoding: str) -> str:
    """The character if the encoding has it, or else without its accent, or else its code point."""
    if _fits(character, encoding):
        return character
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", character))
    return bare if bare.isascii() else f"[U+{ord(character):04X}]"


def _spelled(line: str, encoding: str) -> str:
    line = re.sub(_SCRIPT, _levelled, _JOINT.sub(r"\g<0> ", line))
    line = re.sub(_NAME, lambda letter: _NAMES[letter[0]], line).translate(_SIGNS)
    return "".join(_letter(character, encoding) for character in line)


def in_encoding(text: str, encoding: str | None) -> str:
    """Each line as it is if the encoding can hold it, and otherwise spelled out.

    >>> in_encoding("p₂₀ = ⟦λ₁⟧μ²/(λ − α)", "cp1252")
    'p_20 = [[lambda_1]] mu^2/(lambda - alpha)'
    """
    if not encoding or _fits(text, encoding):
        return text
    lines = text.split("\n")
    return "\n".join(line if _fits(line, encoding) else _spelled(line, encoding) for line in lines)
