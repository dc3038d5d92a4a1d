"""Units of time as a paper writes them, and their size in a model's unit."""

import re
from collections.abc import Iterable
from fractions import Fraction
from math import prod

from regenerate.model.units import HOURS, SPELLINGS

_ONE = "(?:{})".format("|".join(SPELLINGS.values()))
_PER = r"(?:\s*/\s*|\s*\bper[\s~]+)"
PHRASE = re.compile(
    rf"(?:FITs?|(?i:(?:{_ONE}|[a-z]{{3,20}}s|failure)?{_PER}{_ONE}|{_ONE}))(?![a-zA-Z0-9_])"
)

Unit = tuple[tuple[str, int], ...]
"""Names of units, each with its power."""


def unit(phrase: str) -> Unit:
    """
    >>> unit("min/yr"), unit("failures per hour")
    ((('minute', 1), ('year', -1)), (('hour', -1),))
    """
    if phrase.startswith("FIT"):
        return (("FIT", 1), ("hour", -1))
    return tuple(
        (name, power)
        for part, power in zip(re.split(_PER, phrase.lower()), (1, -1), strict=False)
        for name, spellings in SPELLINGS.items()
        if re.fullmatch(spellings, part)
    )


def size(stated: Unit, own: str) -> Fraction:
    """The factor that converts a number from the stated unit to the unit `own`."""
    sizes = {name: hours / HOURS[own] for name, hours in HOURS.items()}
    sizes["FIT"] = Fraction(1, 10**9)
    return prod((sizes[name] ** power for name, power in stated), start=Fraction(1))


def possible(own: str, stated: Iterable[tuple[str, int]]) -> list[tuple[str, str]]:
    """The model's unit of time or, if it states none, each possible one with a note."""
    if own in HOURS:
        return [(own, "")]
    names = dict.fromkeys([*(name for name, _ in stated if name in HOURS), *HOURS])
    note = "The model states no unit of time, so the {} is taken."
    return [(name, note.format(name) * (k > 0)) for k, name in enumerate(names)]
