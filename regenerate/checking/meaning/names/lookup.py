"""The context in which a word is looked up, and the reading of digits as states."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from regenerate.checking.meaning.choices import Choices
from regenerate.checking.meaning.terms import Meaning, Term
from regenerate.checking.text.words import Word
from regenerate.model.structure import Model
from regenerate.process.periods import Path

LONGEST_PATH = 12
MOST_SPLITS = 200

Found = tuple[Meaning | Term, Word]
"""A word's meaning, and the word without the marks that this meaning accounts for."""


@dataclass(frozen=True)
class Conventions:
    """What a claims file says of its paper's notation."""

    label: str = ""
    p: str = ""
    functions: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Context:
    choose: Choices
    applied: bool
    """Whether a bracket follows that could be an argument."""
    of_variable: bool
    """Whether that bracket is surely an argument: it holds just t, s or a number."""
    others: Sequence[Word]
    """The statement's other words."""
    subject: Word | None = None
    """The word that is the whole of the statement's first side, but for its argument."""
    of_s: bool = False
    """Whether the word's argument holds the variable of a transform."""
    is_generic: bool = False
    """Whether the word's indices are printed as letters."""
    omits_time: bool = False
    """Whether the statement holds t, but never as an argument."""
    of_t: bool = False
    """Whether the word's argument is just the time."""


def state_named(model: Model, digits: str) -> int | None:
    is_number = re.fullmatch("0|[1-9][0-9]{0,8}", digits)
    return int(digits) if is_number and int(digits) in model.states else None


def splits(model: Model, text: str, most: int = LONGEST_PATH) -> list[Path]:
    """The ways to read digits, with or without commas, as at most so many states."""
    if "," in text:
        states = [state_named(model, part) for part in text.split(",")]
        path = tuple(state for state in states if state is not None)
        return [path] if len(path) == len(states) <= most else []

    def cut(text: str, most: int) -> Iterator[Path]:
        if not text:
            yield ()
        for size in range(1, min(len(text), 9) + 1) if most else ():
            if (first := state_named(model, text[:size])) is not None:
                yield from ((first, *rest) for rest in cut(text[size:], most - 1))

    return list(islice(cut(text, most), MOST_SPLITS)) if len(text) <= 2 * LONGEST_PATH else []
