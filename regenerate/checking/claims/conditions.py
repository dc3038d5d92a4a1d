"""The effect of an equation's side conditions, such as "for λ ≪ μ" or "in the steady state"."""

import operator
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from sympy import Expr, Symbol

from regenerate.checking.claims.paper import Line
from regenerate.checking.failures import UnreadableError
from regenerate.checking.meaning.choices import Choices
from regenerate.checking.meaning.terms import TIME, Term, expression_of, fraction_of
from regenerate.checking.text.provisos import Proviso
from regenerate.checking.text.syntax import Syntax

_RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "≠": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "≤": operator.le,
    "≥": operator.ge,
}
_ROUGH = re.compile(
    r"[≪≫→≈]|^[-+]\s*o\s*(?:\(|\\left)|\b(?:small|large|approx|order|much|asympt)", re.IGNORECASE
)
# Words that may speak of a special case of the model.
_SPECIAL = re.compile(
    r"(?i)\b(?:without|no|not|non|absen\w+|perfect|neglect\w*|ignor\w+|identical|equal|same|only|zero)\b"
)
_STEADY = re.compile(r"steady|long.run|stationar|equilibr", re.IGNORECASE)


@dataclass
class Conditions:
    is_rough: bool = False
    """Whether the equation is meant as an approximation, as with "for λ ≪ μ"."""
    is_steady: bool = False
    excludes: bool = False
    """Whether the conditions exclude the current values of the equation's indices."""
    values: dict[str, Fraction] = field(default_factory=dict)
    """The values that the conditions give to parameters and to t."""
    ties: dict[str, Expr] = field(default_factory=dict)
    """The parameters that a condition such as "if λ = μ" gives in terms of others."""
    unapplied: list[str] = field(default_factory=list)
    """Conditions under which a failing equation might still hold. A tie never refutes one."""
    ignored: list[str] = field(default_factory=list)


def _term(line: Line, side: Syntax | None) -> Term | None:
    with suppress(UnreadableError):
        if side and side.kind != "infinity":
            return line.reader(Choices()).read(side)
    return None


def _tie(found: Conditions, line: Line, terms: list[Term | None]) -> None:
    """Tie a free parameter to a formula in other free ones, so that no tie is circular."""
    sides = [expression_of(term) if term else None for term in terms]
    bound = {*line.paper.structure.ties, *found.ties}
    for name, formula in (sides, sides[::-1]):
        if isinstance(name, Symbol) and formula is not None and name.name not in bound:
            used = {symbol.name for symbol in formula.free_symbols}
            if used and used.isdisjoint({name.name, *bound}):
                found.ties[name.name] = formula
                return


def _apply(found: Conditions, line: Line, proviso: Proviso) -> None:
    """Impose one condition. λ < μ needs nothing: an analytic identity there holds everywhere."""
    terms, known = [_term(line, side) for side in proviso.sides], line.paper.model.values
    values = [fraction_of(term, known) if term else None for term in terms]
    words = {part.text for side in proviso.sides if side for part in side.walk()}
    first, last = terms[0], terms[-1]
    if words & set(line.indices):
        links = list(zip(values, proviso.signs, values[1:], strict=False))
        if all(None not in link and link[1] in _RELATIONS for link in links):
            found.excludes |= not all(_RELATIONS[sign](a, b) for a, sign, b in links)
        else:
            found.unapplied.append(proviso.text)
    elif (
        proviso.signs == ("=",)
        and first
        and last
        and values[1] is not None
        and not last.meanings
        and (first.data == TIME or (first.meaning and first.parameters))
    ):
        found.values[TIME if first.data == TIME else first.parameters[0]] = values[1]
    elif "=" in proviso.signs:
        found.unapplied += [proviso.text] * any(terms)
        if proviso.signs == ("=",):
            _tie(found, line, terms)
    elif any(term and term.of_time for term in terms):
        bounds = (
            x
            for x, side in zip(values, proviso.sides, strict=True)
            if side and side.kind != "infinity" and not side.is_word(TIME)
        )
        found.unapplied += [proviso.text] * any(x != 0 for x in bounds)


def conditions(line: Line) -> Conditions:
    found = Conditions()
    for proviso in line.provisos:
        if _ROUGH.search(proviso.text + "".join(proviso.signs)):
            found.is_rough = True
            found.is_steady |= "→" in proviso.signs and bool(
                proviso.sides[0] and proviso.sides[0].is_word(TIME)
            )
        elif _STEADY.search(proviso.text):
            found.is_steady = True
        elif proviso.signs:
            _apply(found, line, proviso)
        elif _SPECIAL.search(proviso.text):
            found.unapplied.append(proviso.text)
        else:
            found.ignored.append(proviso.text)
    return found
