"""The captions and notes of a document's table, which may give its unit."""

import re
from collections.abc import Sequence

TABLE_NUMBER = r"(?:table|tab\.)\s*(?:[a-z]?[0-9.]*[0-9]|[ivx]+\b|:)"

_NUMBERED = re.compile(rf"\W*{TABLE_NUMBER}", re.IGNORECASE)
_LONGEST = 300


Sides = tuple[Sequence[str], Sequence[str]]
"""The paragraphs before a table and after it, the nearest first."""


def _above(before: Sequence[str]) -> list[str]:
    """The caption above a table. Its number may have a line to itself, over the title."""
    above = [text for text in before if text][:2]
    is_parted = len(above) > 1 and _NUMBERED.fullmatch(above[1].rstrip(" .:"))
    return [" ".join(above[::-1])] if is_parted else above[:1]


def captions_of(tables: Sequence[Sides]) -> list[list[str]]:
    """Each table's captions. One between two is the second's, unless captions stand below."""
    near = [(_above(before), [*filter(None, after)][:1]) for before, after in tables]
    marks = [[any(map(_NUMBERED.match, side)) for side in sides] for sides in near]
    are_below = bool(marks) and not marks[0][0] and marks[-1][1]
    found = []
    for (above, below), (is_above, is_below) in zip(near, marks, strict=True):
        if is_above and is_below:
            above, below = ([], below) if are_below else (above, [])
        found.append([text for text in (*above, *below) if len(text) <= _LONGEST])
    return found
