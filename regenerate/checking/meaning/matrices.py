"""Determinants, and the rows of a system of equations that is written with matrices."""

from collections.abc import Iterable, Sequence
from functools import cache

from regenerate.checking.meaning.terms import Term, as_term, built, total_of
from regenerate.checking.text.syntax import Syntax

ROW = "row"
"""The index, from 1, that makes one equation of a system."""
MOST_ROWS = 12


def cells(syntax: Syntax, bracket: str = "[") -> list[Sequence[Syntax]]:
    """The rows of a matrix of several rows in this bracket, or none."""
    while syntax.kind == "braces" and not syntax.scripts:
        syntax = syntax.children[0]
    if (syntax.kind, syntax.text) != ("group", bracket) or syntax.children[0].kind != "list":
        return []
    entries, width = syntax.children[0].children, int(syntax.children[0].text or 0)
    return [entries[k : k + width] for k in range(0, len(entries), width)] if width else []


def system_size(sides: Iterable[Syntax | None]) -> int:
    """The number of equations, if each side has matrices and all have as many rows. Else 0."""
    heights = [
        {len(cells(part)) for part in side.walk()} - {0} if side else set() for side in sides
    ]
    is_system = heights[1:] and len(heights[0]) == 1 and all(own == heights[0] for own in heights)
    return max(heights[0]) if is_system else 0


def _is_zero(term: Term) -> bool:
    return term.op == "number" and not term.data


def determinant(rows: Sequence[Sequence[Term]]) -> Term:
    """The expansion by minors, each of which is built once."""

    @cache
    def minor(columns: tuple[int, ...]) -> Term:
        row = rows[-len(columns)]
        if not columns[1:]:
            return row[columns[0]]
        terms = [
            built("signed", built("product", row[j], rest), data=(-1) ** k)
            for k, j in enumerate(columns)
            if not _is_zero(row[j]) and not _is_zero(rest := minor(columns[:k] + columns[k + 1 :]))
        ]
        return built("sum", *terms) if terms else as_term(0)

    return minor(tuple(range(len(rows))))


def inner_product(row: Iterable[Term], column: Iterable[Term]) -> Term:
    pairs = zip(row, column, strict=True)
    return total_of(0, *(built("product", a, b) for a, b in pairs if not _is_zero(a)))
