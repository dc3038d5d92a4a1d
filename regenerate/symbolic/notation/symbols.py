"""The symbols of a derivation: the papers' letters, unless the model has taken them."""

import string
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count

import sympy as sp
from sympy import Expr, Symbol

from regenerate.model.names import GREEK, split, unprimed
from regenerate.model.structure import Model


@dataclass(frozen=True)
class Glyph:
    """How a symbol is set, and where it stands among the factors of a product."""

    stem: str
    subscript: str
    superscript: str = ""
    tilde: bool = False
    order: tuple[int, ...] = ()
    is_duration: bool = False


@dataclass(frozen=True)
class _Family:
    letters: str
    digits: int
    """The fewest digits in the family's subscripts. A name with fewer cannot clash."""


# In the order in which they stand in a product. The first letter is the usual one.
_FAMILIES = {
    "s": _Family("s z u", 0),
    "t": _Family("t u v", 0),
    "exit rate": _Family("Lambda Theta Xi", 1),
    "ratio": _Family("X R Y", 1),
    "decay rate": _Family("r kappa chi", 1),
    "transform value": _Family("E V H", 1),
    "cofactor": _Family("U C G", 1),
    "probability": _Family("p P r", 2),
    "density": _Family("q k r", 2),
    "kernel": _Family("Q K R", 2),
    "moment": _Family("m l r", 2),
    "sojourn": _Family("mu tau psi", 1),
    "length": _Family("nu omega chi", 1),
    "events": _Family("n c k", 1),
    "presence": _Family("Y H E", 2),
    "passage": _Family("phi psi Phi", 1),
    "occupancy": _Family("M W J", 1),
    "tally": _Family("K J L", 1),
    "excursion": _Family("zeta xi eta", 1),
    "general step": _Family("y w v", 1),
    "particular step": _Family("x w v", 1),
    "transform step": _Family("Z Y E", 1),
    "long-run": _Family("pi P rho", 1),
    "numerator": _Family("N L Omega", 0),
    "denominator": _Family("D Delta Psi", 0),
    "state": _Family("S E Z", 1),
}
_NUMBERED = {"ratio", "decay rate", "transform value", "excursion", "numerator", "denominator"}
_NUMBERED |= {family for family in _FAMILIES if family.endswith(" step")}
# These are bare or numbered from 1, so the N_0 of a model is none of them.
_FROM_ONE = {"numerator", "denominator"}
_RANKS = {family: rank for rank, family in enumerate(_FAMILIES, 1)} | {"s": -1}


def _spare_letters() -> Iterator[str]:
    for length in count(1):
        yield from (letter * length for letter in string.ascii_uppercase[::-1])


def _own_glyph(name: str, position: int) -> Glyph:
    stem, subscript = split(name)
    subscript, primes = unprimed(subscript)
    return Glyph(stem, subscript, "′" * primes, order=(0, position))


class Notation:
    """Makes a model's symbols, and remembers how each is set."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._separator = "," if any(model.label(i)[1:] for i in model.states) else ""
        names = [*model.parameters, *model.clocks, *model.measures]
        self.glyphs = {name: _own_glyph(name, k) for k, name in enumerate(names)}
        shapes = [split(name) for name in names]
        alike = Counter(shapes)
        for k, name in enumerate(names):
            if alike[shapes[k]] > 1 and "_" not in name:  # mu1 beside mu_1
                self.glyphs[name] = Glyph(name, "", order=(0, k))
        self._shapes = dict(zip(names, shapes, strict=True))
        self._shapes |= {f"#{name}": split(own) for name, own in model.report.symbols.items()}
        self._numbers: dict[str, set[str]] = {family: set() for family in _FAMILIES}
        self._counters = {family: map(str, count(1)) for family in _FAMILIES}
        usual = {key: family.letters.split()[0] for key, family in _FAMILIES.items()}
        self.letters = {
            key: letter
            for key, letter in usual.items()
            if self.is_free(letter, _FAMILIES[key].digits, is_counted=key in _FROM_ONE)
        }
        self.renamed = {key: letter for key, letter in usual.items() if key not in self.letters}
        """The usual letter of each family that had to give it up."""
        for key in self.renamed:
            self.letters[key] = self.spare(_FAMILIES[key].letters, _FAMILIES[key].digits)
        self.s, self.t = self.symbol("s"), self.symbol("t")

    @property
    def has_fractions(self) -> bool:
        return self._model.has_fractions

    @property
    def has_dotted_paths(self) -> bool:
        return self._model.report.has_dotted_paths

    def is_free(self, letter: str, digits: int, *, is_counted: bool = False) -> bool:
        """Whether `letter`, with `digits` or more digits under it, is unlike the model's names."""
        for name, (stem, subscript) in self._shapes.items():
            if name in self._model.clocks and stem.upper() == letter:  # Its survival function.
                return False
            if is_counted and name not in self._model.clocks and subscript[:1] not in "123456789":
                continue
            length = len(subscript) if subscript[:1].isdigit() else 0
            if stem.removesuffix("tilde") == letter and (
                length >= digits or name in self._model.clocks
            ):
                return False
        return True

    def spare(self, preferred: str, digits: int = 1, besides: Collection[str] = ()) -> str:
        """A letter that neither the model nor any family uses."""
        letters = (c for source in (preferred.split(), _spare_letters()) for c in source)
        taken = {*self.letters.values(), *besides}
        return next(c for c in letters if c not in taken and self.is_free(c, digits))

    @cached_property
    def measure_glyphs(self) -> dict[str, Glyph]:
        """What a report sets for each measure that the author has renamed, or whose name is a word.

        Such a name becomes its initial, as A_0 for the availability, or a letter that is free.
        A standard measure that the author has defined again takes the symbol of that one.
        """
        chosen = self._model.report.symbols
        found = {name: _own_glyph(own, 0) for name, own in chosen.items()}
        taken = set(self._shapes.values())
        synonyms = {name: own for name, own in self._model.synonyms.items() if name not in found}
        for name in (name for name in self._model.measures if name not in synonyms):
            stem, subscript = self._shapes[name]
            if name in found or name == "mtsf" or len(stem) < 3 or stem in GREEK or stem.isupper():
                continue
            initial = stem[0].upper()
            is_free = initial in string.ascii_uppercase and initial not in self.letters.values()
            marks = [subscript] if len(subscript) == 1 else [subscript[:1], "0", *stem[1:]]
            options = [
                (initial, mark) for mark in marks if is_free and mark.isascii() and mark.isalnum()
            ]
            spare = self.spare("H J L T")
            shapes = chain(options, ((spare, str(k)) for k in count()))
            taken.add(shape := next(shape for shape in shapes if shape not in taken))
            found[name] = Glyph(*shape)
        return found | {name: found.get(own, self.glyphs[own]) for name, own in synonyms.items()}

    def subscript(self, indices: Sequence[int]) -> str:
        return self._separator.join(map(self._model.label, indices))

    def symbol(
        self,
        family: str,
        indices: Sequence[int] = (),
        via: Sequence[int] = (),
        *,
        tilde: bool = False,
        cut: int = 0,
        label: str = "",
    ) -> Expr:
        """A family's symbol, such as `p_16_via_4_5`, set as p with 16 below and (4,5) above."""
        stem = self.letters[family]
        subscript = "".join(map(str, indices)) if family in _NUMBERED else self.subscript(indices)
        parts = [stem + "tilde" * tilde, subscript.replace(",", "_")]
        superscript = ""
        if via:
            parts += ["via", *map(self._model.label, via)]
            superscript = f"({','.join(map(self._model.label, via))})"
        if cut:
            parts.append(f"cut{cut}")
            superscript = f"[{cut}]"
        if label:
            parts.append(label)
            superscript = f"[{cut},{label}]" if cut else f"[{label}]"
        name = "_".join(filter(None, parts))
        if all(len(index) == 1 for index in subscript.split(",")):  # p_01 beside p_3,10
            subscript = subscript.replace(",", "")
        order = (
            _RANKS[family],
            *indices[:1],
            tilde,
            cut,
            len(via),
            *via,
            *indices[1:],
            *map(ord, label),
        )
        is_duration = family in ("sojourn", "length")
        self.glyphs[name] = Glyph(stem, subscript, superscript, tilde, order, is_duration)
        return Symbol(name)

    def numbered(self, family: str, preferred: str = "") -> Expr:
        """The family's next symbol, or the one with the preferred number if that is free."""
        used = self._numbers[family]
        if not preferred.isdecimal() or preferred != str(int(preferred)) or preferred in used:
            preferred = next(number for number in self._counters[family] if number not in used)
        used.add(preferred)
        return self.symbol(family, [int(preferred)])

    def of_s(self, symbol: Expr, stars: int) -> Expr:
        """`symbol` as a function of s: one star for a Laplace transform, two for a Stieltjes."""
        glyph = self.glyphs[symbol.name]
        name = symbol.name + "_star" * stars
        self.glyphs[name] = replace(glyph, superscript=glyph.superscript + "*" * stars)
        return sp.Function(name)(self.s)

    def survival(self, clock: str) -> Glyph | None:
        """The capital under the bar of a clock's survival function, if its letter has one."""
        glyph = self.glyphs[clock]
        if len(glyph.stem) == 1 and glyph.stem in string.ascii_lowercase:
            return replace(glyph, stem=glyph.stem.upper())
        return None
