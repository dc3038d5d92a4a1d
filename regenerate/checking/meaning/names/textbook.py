"""The textbooks' names: MTTDL, MTBF, MTTR, A_hot, R_s(t), U, f(t), h(t) and their like.

A paper may use any of them for something else, so a claim can define them. A label may name the
system or one of its units, and the reading that is the less likely counts only as a guess.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from regenerate.checking.meaning.names.components import Components, Duration, availability
from regenerate.checking.meaning.names.lookup import Context, state_named
from regenerate.checking.meaning.terms import (
    TIME,
    Meaning,
    Term,
    as_term,
    built,
    difference,
    total_of,
)
from regenerate.checking.reference.structure import Structure
from regenerate.checking.text.spellings import TIMES_TO_FAILURE
from regenerate.checking.text.words import Word
from regenerate.model.measures import (
    count,
    passage_time,
    share_of_time,
)
from regenerate.model.moves import MoveSet

_SYSTEM = re.compile(
    r"s|sys|syst|system|sistema|tot|total|overall|p|par|parallel|ser|series|sb|standby|hot|cold|warm"
    r"|tmr|nmr|raid.*|array|group|ss|steady.*|∞|\\infty|inf|avg|[0-9]oo[0-9]|[0-9]/[0-9]"
)
_UNIT = re.compile(r"comp(onent)?|unit|disk|drive|dev(ice)?|node|mod(ule)?|simplex|single|elem.*")
_FAMILIES = {
    **dict.fromkeys([*TIMES_TO_FAILURE, "MeanTimeToFailure", "MeanTimeToSystemFailure"], "MTTF"),
    **dict.fromkeys(["MTTR", "MDT", "MeanTimeToRepair", "MeanDownTime"], "MTTR"),
    **dict.fromkeys(["MTBF", "MUT", "MeanTimeBetweenFailures", "MeanUpTime"], "MTBF"),
    **dict.fromkeys(["A", "AV", "Availability", "SteadyStateAvailability"], "A"),
    **dict.fromkeys(["U", "UA", "Unavailability", "PFD"], "U"),
    **dict.fromkeys(["R", "S", "Reliability"], "R"),
    **dict.fromkeys(["F", "Unreliability"], "F"),
    **dict.fromkeys(["h", "z", "Z", "r", "lambda"], "h"),
    **dict.fromkeys(["H", "Lambda"], "H"),
    "f": "f",
    "Q": "Q",
}
_COMPLEMENTS = {"A": "U", "R": "F", "F": "R"}
# These letters have many other uses.
_DOUBTFUL = ("S", "Z", "r", "H", "PFD", "Q")
_KERNEL = ("p", "q", "Q", "phi", "Phi", "M", "W", "Z", "P")
_OF_SURVIVAL: dict[str, tuple[str, Callable[[Term], Term]]] = {
    "R": ("reliability", lambda r: r),
    "F": ("unreliability", lambda r: difference(1, r)),
    "f": ("failure density", lambda r: difference(0, built("slope", r))),
    "h": ("hazard rate", lambda r: difference(0, built("quotient", built("slope", r), r))),
    "H": ("cumulative hazard", lambda r: difference(0, built("call", r, data="log"))),
}


class Sense(NamedTuple):
    """With no `value`, it is whatever the word means in the regenerative point technique."""

    value: Meaning | Term | None
    about: str = ""
    is_guess: bool = False
    word: Word | None = None
    """The word without the marks that this sense accounts for, if there are any."""


def guesses(senses: list[Sense], is_guess: bool = True) -> list[Sense]:
    return [sense._replace(is_guess=sense.is_guess or is_guess) for sense in senses]


def _family(word: Word) -> str:
    return _FAMILIES.get(re.sub(r"(?<=[A-Z]{4})[a-z]$", "", word.stem), "")


class UsualNames:
    def __init__(self, structure: Structure) -> None:
        self._model = model = structure.model
        failure = passage_time(model.measures["mtsf"])
        self.failure = failure if failure and failure.absorbing else None
        glyphs = structure.notation.measure_glyphs.items()
        self._reported = {(glyph.stem, glyph.subscript): name for name, glyph in glyphs}
        self._up = share_of_time(model.measures["availability"])
        self.components = Components(model, failure.absorbing if failure else frozenset())

    def measure(self, measure: object, start: int | None = None) -> Meaning:
        return Meaning(
            "measure", (measure, self._model.start if start is None else start), "measure"
        )

    def reliability(self, start: int) -> Meaning:
        return Meaning(
            "reliability", (self.failure, start), "function R", (self._model.first_state(start),)
        )

    def cycle(self) -> dict[str, Term]:
        """The mean up time, down time and cycle in the long run, if the system is restored."""
        model, up = self._model, self._up
        down = frozenset(model.states) - up.states if up else frozenset()
        if up is None or not down or not all(model.rows[i] for i in down):
            return {}
        rate, share = self.measure(count(MoveSet((), ((up.states, down),)))), self.measure(up)
        shares: dict[str, Term | Meaning | int] = {
            "time from one failure to the next": 1,
            "up time": share,
            "down time": difference(1, share),
        }
        return {f"the mean {name}": built("quotient", x, rate) for name, x in shares.items()}

    def _of_system(self, family: str, word: Word, context: Context, in_time: bool) -> list[Sense]:
        start, cycle = self._model.start, [Sense(x, name) for name, x in self.cycle().items()]
        first = [Sense(self.measure(self.failure), "the MTSF")] if self.failure else []
        if family == "MTTF":
            return first + guesses(
                cycle[1:2] * (word.stem == "MTTF" and context.subject not in (word, None))
            )
        if family == "MTBF":
            return (
                cycle[1:2] if word.stem in ("MUT", "MeanUpTime") else cycle[:1] + first + cycle[1:2]
            )
        if family == "MTTR":
            return cycle[2:]
        if family in ("A", "U") and self._up:
            function = Meaning(
                "function", (self._up, start), "function A", (self._model.first_state(),)
            )
            share = function if in_time else self.measure(self._up)
            if family == "A":
                return [Sense(share, "the system's availability")]
            return [Sense(difference(1, share), "the system's unavailability")]
        if family in _OF_SURVIVAL and self.failure:
            name, make = _OF_SURVIVAL[family]
            own = self.reliability(start)
            return [Sense(own if family == "R" else make(as_term(own)), f"the system's {name}")]
        return []

    def _of_units(self, family: str, label: str, in_time: bool) -> Iterator[Sense]:
        def unit(*durations: Duration) -> str:
            return "a unit with " + " and ".join(f"`{d.name}`" for d in durations)

        parts = self.components
        for life in parts.lives(label) if family in ("MTTF", "MTBF") else ():
            yield Sense(life.mean, f"the mean life of {unit(life)}")
        for repair in parts.repairs(label) if family == "MTTR" else ():
            yield Sense(repair.mean, f"the mean repair time of {unit(repair)}")
        for life in parts.lives(label) if family in _OF_SURVIVAL else ():
            name, make = _OF_SURVIVAL[family]
            yield Sense(make(life.survival), f"the {name} of {unit(life)}")
        for pair in parts.pairs(label) if family in ("A", "U", "MTBF") else ():
            share = availability(*pair, in_time=in_time)
            if family == "MTBF":
                yield Sense(total_of(*(d.mean for d in pair)), f"the cycle of {unit(*pair)}", True)
            elif share and family == "A":
                yield Sense(share, f"the availability of {unit(*pair)}")
            elif share:
                yield Sense(difference(1, share), f"the unavailability of {unit(*pair)}")

    def _ordered(self, family: str, word: Word, context: Context, in_time: bool) -> list[Sense]:
        """The system and its units, with the likelier first."""
        label, subject = word.subscript.lower(), context.subject
        is_subject = subject is not None and subject.shape == word.shape
        system = self._of_system(family, word, context, in_time)
        units = list(self._of_units(family, label, in_time))
        is_one = sum(not unit.is_guess for unit in units) == 1
        # In R_s = 2R - R², the subject is the system's, so the other is a unit's.
        is_part = subject is not None and not is_subject and _family(subject) == family
        is_part = is_part and subject is not None and not subject.subscript.isdecimal()
        if (state := state_named(self._model, label)) is not None:
            if word.stars or any(other.stem in _KERNEL for other in context.others):
                return []
            # An index may be a state's, a unit's, or the number of units.
            indexed = {w.shape for w in context.others if _family(w) == family and w.subscript}
            system *= bool(self.failure and state in self.failure.absorbing)
            if state == self._model.start and not (is_part or self.components.has(label)):
                return []
            is_part = is_part and subject is not None and subject.subscript != ""
            if is_subject or not (is_part or indexed - {word.shape} or self.components.has(label)):
                return [Sense(None), *guesses(units + system)]
            return guesses(units, not is_one) + guesses([Sense(None), *system])
        if _SYSTEM.fullmatch(label):
            return [
                Sense(None),
                *system,
                *guesses(units * (not is_subject and self.components.has(label))),
            ]
        if label[:1].isdecimal() and not is_part:
            return [Sense(None), *guesses(units + system)]
        if family == "MTTR" and not (is_subject and not label and units[1:]):
            units = guesses(units, not is_one)
            return system + units if word.stem in ("MDT", "MeanDownTime") else units + system
        if is_part or _UNIT.fullmatch(label) or self.components.has(label):
            return guesses(units, not is_one) + guesses([Sense(None)] * (not label) + system)
        # A bare symbol is the system's, but texts also give a unit's F(t), or put in its MTTF.
        is_open = family in ("F", "f", "h", "H") or (family in ("MTTF", "MTBF") and not is_subject)
        return [Sense(None), *system, *guesses(units * bool(label or (is_open and subject)))]

    def _spread(self, word: Word) -> list[Sense]:
        """The variance of the time to failure, and its root."""
        if not self.failure or word.stem.lower() not in ("var", "variance", "sigma"):
            return []
        weighted = built(
            "product", 2, built("variable", data=TIME), self.reliability(self._model.start)
        )
        variance = difference(
            built("total", weighted), built("power", self.measure(self.failure), 2)
        )
        if word.stem == "sigma":
            return [
                Sense(built("call", variance, data="sqrt"), "the life's standard deviation", True)
            ]
        return [Sense(variance, "the variance of the time to failure")]

    def _named(self, word: Word) -> list[Sense]:
        """A measure by its name in capitals, or by what it is about."""
        wanted, measures = word.stem.lower(), self._model.measures.values()
        named = [m for m in measures if wanted in (m.name.lower(), m.about.lower())]
        if wanted == "profit":
            formulas = [m for m in measures if m.name in self._model.formulas]
            named = named or [m for m in formulas if "profit" in (m.name + m.about).lower()]
            if not named:
                return [Sense(self.measure(m), f"`{m.name}`", True) for m in formulas]
        return [Sense(self.measure(m), f"`{m.name}`") for m in named if word.stem[2:]]

    def _as_reported(self, word: Word, context: Context) -> list[Sense]:
        """A measure by the symbol that our report gives it, such as B_0 for `busy`."""
        name = self._reported.get(word.shape)
        if name is None or word.stars or word.primes or word.accent or context.of_variable:
            return []
        return [Sense(self.measure(self._model.measures[name]), f"`{name}`"), Sense(None)]

    def senses(self, word: Word, context: Context) -> list[Sense]:
        family, bare = _family(word), None
        if word.via or (word.stem == "Q" and word.subscript[:1].isdecimal()):
            return []
        if word.accent == "bar" and not context.of_s and family in _COMPLEMENTS:
            bare = replace(word, accent="")
            mean = self.senses(bare, context) if family == "A" and not context.applied else []
            others = [s._replace(word=bare) for s in mean if s.value is not None]
            family = _COMPLEMENTS[family]
        else:
            others = self._spread(word) + ([] if word.subscript else self._named(word))
            others += self._as_reported(word, context)
        in_time = bool(
            context.of_variable or word.stars or word.primes or (word.accent and not bare)
        )
        is_function = family in _OF_SURVIVAL
        if not family or (family in ("f", "h", "H") and not in_time):
            return others
        found = []
        for one in ("F", "U") if family == "Q" else (family,):
            found += self._ordered(one, word, context, in_time)
        if family in ("A", "U") and context.omits_time and not in_time:
            timed = self._of_system(family, word, context, True)
            found = (found or [Sense(None)]) + guesses(timed)
        # A bare R is surely a reliability only beside a t, or beside another R.
        is_timed = (
            in_time
            or context.omits_time
            or len({w.shape for w in context.others if w.stem == word.stem}) > 1
        )
        is_doubtful = word.stem in _DOUBTFUL or (is_function and not is_timed)
        if bare:
            found = [sense._replace(word=bare) for sense in found if sense.value is not None]
        doubted = [s if s.value is None else guesses([s], is_doubtful)[0] for s in found]
        return others + doubted if not bare else doubted + others
