"""The single units of a system, whose MTTF, MTTR and R(t) a text uses beside the system's."""

from collections.abc import Iterable
from typing import NamedTuple

from regenerate.checking.meaning.terms import TIME, Meaning, Term, built, difference, total_of
from regenerate.model.moves import Move
from regenerate.model.names import split
from regenerate.model.structure import Model

MOST_CANDIDATES = 4
# The usual letters of counts and of probabilities, which stand in a rate but are none.
_FACTORS = tuple("cCkKmMnNpq")


def decay(rate: Term | Meaning) -> Term:
    exponent = built("product", -1, rate, built("variable", data=TIME))
    return built("call", exponent, data="exp")


class Duration(NamedTuple):
    """A life or a repair: exponential with a parameter as its rate, or else a clock's."""

    name: str
    is_clock: bool

    @property
    def rate(self) -> Meaning:
        return Meaning("parameter", self.name, "parameter")

    @property
    def survival(self) -> Term:
        law = Meaning("law", (self.name, False), "law")
        return built("symbol", data=law) if self.is_clock else decay(self.rate)

    @property
    def mean(self) -> Term:
        return built("total", self.survival) if self.is_clock else built("quotient", 1, self.rate)

    @property
    def label(self) -> str:
        return split(self.name)[1].lower()


def _durations(moves: Iterable[Move]) -> list[Duration]:
    found = []
    for move in moves:
        names = sorted(symbol.name for symbol in move.weight.free_symbols)
        rates = [Duration(name, False) for name in names if split(name)[0] not in _FACTORS]
        found += [Duration(move.clock, True)] if move.clock else rates
    return list(dict.fromkeys(found))


def _labelled(durations: list[Duration], label: str) -> list[Duration]:
    return ([d for d in durations if label and d.label == label] or durations)[:MOST_CANDIDATES]


class Components:
    """Lives are what can end in the first state. Repairs lead back to it, or out of a failure."""

    def __init__(self, model: Model, failed: frozenset[int]) -> None:
        start = model.first_state()
        returns = (m for m in model.moves if m.target == start or m.source in failed)
        first = _durations(model.rows[start])
        self._repairs = [duration for duration in _durations(returns) if duration not in first]
        later = (d for d in _durations(model.moves) if d not in first and d not in self._repairs)
        self._first, self._lives = first, [*first, *later]

    def has(self, label: str) -> bool:
        return bool(label) and any(life.label == label for life in self._lives)

    def lives(self, label: str) -> list[Duration]:
        return _labelled(self._lives if self.has(label) else self._first, label)

    def repairs(self, label: str) -> list[Duration]:
        return _labelled(self._repairs, label)

    def pairs(self, label: str) -> list[tuple[Duration, Duration]]:
        lives = self.lives(label)
        pairs = [(life, repair) for life in lives for repair in self.repairs(life.label)]
        return pairs[:MOST_CANDIDATES]


def availability(life: Duration, repair: Duration, *, in_time: bool) -> Term | None:
    """The availability of a unit by itself. Over time it is known for exponential laws only."""
    limit = built("quotient", life.mean, total_of(life.mean, repair.mean))
    if not in_time or life.is_clock or repair.is_clock:
        return None if in_time else limit
    fading = decay(total_of(life.rate, repair.rate))
    return total_of(limit, built("product", difference(1, limit), fading))
