"""The labels of states in a table: their spellings, their descriptions, and the names they get."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache

from regenerate.model.names import PRIME, PRIMES, spell

_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_INDEXED = re.compile(r"(?:[^\W\d_]{1,5}[ _]?)?[0-9]+[a-z]?'*")
_DESCRIBED = re.compile(
    r"(?P<name>[^(\[:=]*?[^\s(\[:=])"
    r"(?:\s*[:=≡]\s*(?P<after>\S.*)|\s*(?P<bracketed>[(\[].*[)\]])|\s+[-–—]\s+(?=\D\D)(?P<dashed>.+))"
)
_ARROW = re.compile(
    r"(?:[→⟶⇒⟹➔➝➜⭢]|[-–—=]{1,2}>|\\(?:to|(?:long)?[rR]ightarrow)(?![a-zA-Z])"
    r"|(?P<back>[←⟵]|<-{1,2}|\\(?:gets|(?:long)?leftarrow)(?![a-zA-Z])))"
)


@lru_cache(maxsize=2**16)
def bare(label: str) -> str:
    """A state's name without its typesetting: `$S_{10}$` and `S₁₀` are `S10`."""
    label = re.sub(r"[${}]|\\(?:mathrm|text)\b", "", label.translate(_DIGITS))
    label = re.sub(rf"\^?(?:\\prime ?|({PRIME}))", lambda m: "'" * PRIMES[m[1] or "'"], label)
    label = re.sub(r"^([^\W\d_])('+)([\s_]*[0-9]+)$", r"\1\3\2", label.strip())
    return re.sub(r"^([^\W\d_])[\s_]+(?=[0-9]+'*\s*$)", r"\1", label).strip()


@lru_cache(maxsize=2**16)
def _joined(label: str) -> str:
    return re.sub(r"[\s_]", "", spell(bare(label)))


@lru_cache(maxsize=2**16)
def key_of(label: str) -> str:
    """A key that is the same for all the spellings of a state's name."""
    return _joined(label).casefold()


def is_same_text(first: str, second: str) -> bool:
    """Whether two labels differ only in descriptions and the marks that set a subscript."""
    texts = (
        re.sub("[${}]", "", split_label(label)[0].translate(_DIGITS)) for label in (first, second)
    )
    return len(set(texts)) == 1


def is_indexed(label: str) -> bool:
    """Whether `label` is a number, or a few letters and a number."""
    return bool(_INDEXED.fullmatch(bare(label)))


@lru_cache(maxsize=2**16)
def split_label(label: str) -> tuple[str, str]:
    """A label's name and its description, which is empty if it has none.

    >>> split_label("S₁ (Fr, O)"), split_label("S1: one in repair"), split_label("S1 one in repair")
    (('S₁', '(Fr, O)'), ('S1', 'one in repair'), ('S1', 'one in repair'))
    """
    name, _, rest = label.partition(" ")
    if is_indexed(name) and name[0].isalpha() and re.match(r"[^\W\d_]{2}", rest):
        return name, rest
    found = _DESCRIBED.fullmatch(label[:500]) if len(label) <= 500 else None
    return (found["name"], found[found.lastgroup or 0]) if found else (label, "")


@lru_cache(maxsize=2**16)
def keys_of(label: str) -> frozenset[str]:
    """The keys of a label, with and without its description."""
    return frozenset({key_of(label), key_of(split_label(label)[0])} - {""})


def ends_of(move: str) -> tuple[str, str] | None:
    """The two states of `S0 → S1`, `S0 to S1` or `S0–S1`."""
    text = move.replace("$", "")
    arrows = list(_ARROW.finditer(text)) or list(re.finditer(r"\sto\s(?P<back>)", text))
    is_dash = not arrows
    arrows = arrows or list(re.finditer("[-–—](?P<back>)", text))
    if len(arrows) != 1:
        return None
    first, second = text[: arrows[0].start()].strip(), text[arrows[0].end() :].strip()
    if not (first and second) or first.endswith("<") or second.startswith(">"):
        return None
    if is_dash and not (is_indexed(first) and is_indexed(second)):
        return None
    return (second, first) if arrows[0]["back"] else (re.sub("(?i)^from ", "", first), second)


class NameFinder:
    """Finds the one name that a label stands for, by the closest spelling that fits."""

    _FORMS: tuple[Callable[[str], str], ...] = (str, bare, _joined, key_of)

    def __init__(self, names: Iterable[str], *, by_description: bool = False) -> None:
        """With `by_description`, a label may also be a name less its description."""
        self._tables: list[dict[str, list[str]]] = [{} for _ in self._FORMS]
        self._shortened: dict[str, list[str]] = {}
        for name in names:
            for form, table in zip(self._FORMS, self._tables, strict=True):
                table.setdefault(form(name), []).append(name)
            if by_description:
                self._shortened.setdefault(key_of(split_label(name)[0]), []).append(name)

    def whole(self, label: str) -> str | None:
        for form, table in zip(self._FORMS, self._tables, strict=True):
            if len(found := table.get(form(label), [])) == 1:
                return found[0]
        return None

    def find(self, label: str) -> str | None:
        name = split_label(label)[0]
        alike = self._shortened.get(key_of(name), [])
        return self.whole(label) or self.whole(name) or (alike[0] if len(alike) == 1 else None)


def _shortened(labels: Collection[str]) -> dict[str, str]:
    """Each label less its description, unless only descriptions tell two states apart."""
    descriptions: dict[str, set[str]] = {}
    for name, description in map(split_label, labels):
        descriptions.setdefault(bare(name), set()).add(key_of(description).strip("()[]"))
    return {
        label: name if len(descriptions[bare(name)] - {""}) == 1 else label
        for label in labels
        for name in split_label(label)[:1]
    }


def state_names(
    labels: Collection[str], declared: Collection[str], apart: Iterable[Collection[str]]
) -> Mapping[str, str]:
    """Each label's name: a declared one that it spells, or else its own without typesetting.

    Where none is declared, the labels in each group of `apart` keep different names.
    """
    short, finder = _shortened(labels), NameFinder(declared)
    names = {
        label: finder.whole(label)
        or finder.whole(short[label])
        or bare(short[label] if is_indexed(short[label]) else label)
        for label in labels
    }
    spaced: dict[str, str] = {}
    if not declared:
        names = {k: spaced.setdefault(name.replace(" ", ""), name) for k, name in names.items()}
    for group in () if declared else apart:
        uses = Counter(names[label] for label in set(group))
        for label in group:
            if uses[names[label]] > 1:
                names[label] = re.sub("[${}]", "", label)
    return names
