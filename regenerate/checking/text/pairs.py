"""Two equations printed as one with ±, as the roots of a quadratic are."""

import re

_STEM = r"\\?[^\W\d_]{1,12}"
_HEAD = re.compile(
    rf"(?P<stem>{_STEM})(?:_\{{\s*1\s*[,/]\s*2\s*\}}|₁[,˒]₂|_?\{{?[1₁]\}}?\s*,\s*(?P=stem)_?\{{?[2₂]\}}?)"
)
_EQUATION = re.compile(_HEAD.pattern + r"\s*&?=")
_MARK = re.compile(r"\\[{},;]|[({\[]|[)}\]]|[,;\n]|\\\\|\\q?quad|\\text\b|\b(?:and|where)\b")
_SIGNS = re.compile(r"±|\\pm(?![a-zA-Z])|\+/-|(∓|\\mp(?![a-zA-Z]))")


def _signed(formula: str, signs: str) -> str:
    return _SIGNS.sub(lambda match: signs[bool(match[1])], formula)


def split_pair(name: str, formula: str) -> dict[str, str]:
    """Split a definition with ± into two. The upper sign goes with the first name.

    >>> split_pair("s_{1,2}", "a ± b")
    {'s_1': 'a + b', 's_2': 'a - b'}
    """
    match = _HEAD.fullmatch(name.strip())
    if not match or not _SIGNS.search(formula):
        return {name: formula}
    return {f"{match['stem']}_{k}": _signed(formula, s) for k, s in ((1, "+-"), (2, "-+"))}


def _end(text: str, start: int) -> int:
    depth = 0
    for mark in _MARK.finditer(text, start):
        step = (mark[0] in ("(", "{", "[", r"\{")) - (mark[0] in (")", "}", "]", r"\}"))
        depth += step
        if depth < 0 or not (depth or step or mark[0] in (r"\,", r"\;")):
            return mark.start()
    return len(text)


def unpaired(text: str) -> str:
    """The text with each equation for a ± pair written out as two."""
    if not _SIGNS.search(text):
        return text
    for match in reversed(list(_EQUATION.finditer(text))[:10]):
        end = _end(text, match.end())
        pair = split_pair(match[0].rstrip("=& "), text[match.end() : end])
        if len(pair) == 2:
            written = ", ".join(f"{name} ={formula}" for name, formula in pair.items())
            text = text[: match.start()] + written + text[end:]
    return text
