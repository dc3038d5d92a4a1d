"""A paper's own abbreviations, such as N, K_1, D(s) and X_i."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from regenerate.checking.meaning.terms import Source
from regenerate.checking.text.statements import Side
from regenerate.checking.text.syntax import Syntax
from regenerate.checking.text.words import Word, bare_word, read_word
from regenerate.model.names import GREEK

INDEX_LETTERS = "ijkn"
DEFINED = "defined"
"""The key of the choice among rival definitions of a name."""


class Name(NamedTuple):
    stem: str
    subscript: str
    raised: str = ""
    accent: str = ""
    primes: int = 0
    is_function: bool = False
    stars: int = 0


@dataclass(frozen=True, eq=False)
class Definition:
    """A defined name. `shown` is the name as printed, and `claim` the defining claim, if any."""

    name: Name
    shown: str
    variable: str
    source: Source
    body: Side
    claim: str = ""

    @property
    def is_generic(self) -> bool:
        """Whether the definition covers every index, as X_i does."""
        return self.name.subscript in tuple(INDEX_LETTERS)


def name_of(word: Word, *, is_function: bool, raised: bool = True, stars: int = 0) -> Name:
    text = word.superscript if raised else ""
    subscript = word.subscript + (word.via and f".{word.via}")
    return Name(
        word.stem, subscript, text, word.accent, word.primes * (not is_function), is_function, stars
    )


def head(syntax: Syntax | None) -> tuple[Word, str] | None:
    """The word and the variable of a side such as K_1 or N(s), if it is no more than that."""
    first, *rest = syntax.factors if syntax else (None,)
    if first is None or (first := bare_word(first)).kind != "word" or rest[1:]:
        return None
    variable = ""
    if rest:
        inside = rest[0].children[0] if rest[0].kind == "group" and not rest[0].scripts else None
        if inside is None or not inside.is_word(variable := inside.text):
            return None
    if variable[1:] and variable not in GREEK:
        return None
    word = read_word(first)
    return None if word.raised[1:] else (word, variable)


class Definitions:
    """The definitions in scope. Later ones hide earlier ones; `rivals` are alternative readings."""

    def __init__(
        self,
        definitions: Iterable[Definition] = (),
        rivals: Mapping[Name, Sequence[Definition]] | None = None,
    ) -> None:
        own = {definition.name: [definition] for definition in definitions}
        self.by_name = {**(rivals or {}), **own}
        self.all = [definition for rivals in self.by_name.values() for definition in rivals]

    def with_more(self, definitions: Iterable[Definition]) -> "Definitions":
        return Definitions(definitions, self.by_name)

    def changed(self, change: Callable[[Definition], Definition | None]) -> "Definitions":
        """The definitions mapped by `change`, without those for which it gives None."""
        rivals = (
            (name, list(filter(None, map(change, own)))) for name, own in self.by_name.items()
        )
        return Definitions((), {name: own for name, own in rivals if own})

    def find(
        self, word: Word, *, applied: bool
    ) -> tuple[Sequence[Definition], Word, dict[str, int]] | None:
        """The word's definitions, the word less the marks in their name, and a generic index."""
        kinds = (True, False) if applied else (False, True)
        superscripts = (True, False) if word.raised else (False,)
        for is_function, raised, stars in product(kinds, superscripts, (word.stars, 0)):
            name = name_of(word, is_function=is_function, raised=raised, stars=stars)
            rest = word.lowered() if raised else word
            rest = replace(rest, primes=word.primes - name.primes, stars=word.stars - stars)
            if name in self.by_name:
                return self.by_name[name], rest, {}
            for letter in INDEX_LETTERS if name.subscript.isdecimal() else ():
                if generic := self.by_name.get(name._replace(subscript=letter)):
                    return generic, rest, {letter: int(name.subscript[:9])}
        return None
