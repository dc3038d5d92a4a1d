"""What a word means in a model: a declared name, or one of the papers' usual symbols."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from regenerate.check.failures import UndecidedError
from regenerate.check.meaning.terms import Meaning
from regenerate.check.text.tokens import Lexicon
from regenerate.check.text.words import Word, plain
from regenerate.check.worlds.measures import share
from regenerate.check.worlds.structure import Path, Structure
from regenerate.model.names import split
from regenerate.model.structure import Count, Formula, Measure, TimeIn, TimeTo

LONGEST_PATH = 12
MOST_SPLITS = 200
COUNTED = "counted"

T = TypeVar("T")
Choose = Callable[[object, Sequence[tuple[T, str]]], T]
"""Picks one of some readings. Each comes with the note that tells the user it was taken."""

_PASSAGES = {
    "probability": "total",
    "moment": "moment",
    "density": "density",
    "kernel": "cumulative",
}
_USUAL = {"p": "probability", "P": "probability", "m": "moment", "q": "density", "Q": "kernel"}
_USUAL |= {"mu": "sojourn", "nu": "length", "pi": "long-run", "n": "events"}


@dataclass(frozen=True)
class Conventions:
    """What a claims file says of its paper's notation."""

    label: str = ""
    p: str = ""
    functions: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Context:
    choose: Choose  # type: ignore[type-arg]
    applied: bool
    """Whether a bracket follows that could be an argument."""
    of_variable: bool
    """Whether that bracket holds just t or s."""
    others: Sequence[Word]
    """The statement's other words."""


Found = tuple[Meaning, Word]
"""The word has lost the marks that the meaning accounts for."""


def _capital(stem: str) -> str:
    return stem[:1].upper() + stem[1:]


class Vocabulary:
    def __init__(self, structure: Structure, conventions: Conventions) -> None:
        self.structure, self.conventions = structure, conventions
        self.model = model = structure.model
        names = [*model.parameters, *model.clocks, *model.measures]
        # Beside mu_1, the name mu1 must be written \text{mu1}.
        self.declared = {split(name): name for name in sorted(names, key=lambda n: "_" in n)}
        self._capitals = {(_capital(split(c)[0]), split(c)[1]): c for c in model.clocks}
        letters = structure.notation.letters
        self._families = _USUAL | {letters[family]: family for family in _USUAL.values()}
        self._likely_label = ""
        self.settled: dict[object, int] = {}
        """The questions that must have one answer throughout a file."""
        self.time, self.s = letters["t"], letters["s"]
        functions = {*map(split, model.clocks), *self._capitals}
        functions |= {(stem, "*") for stem in ("q", "Q", "phi", "Phi", *conventions.functions)}
        numbers = frozenset(map(split, model.parameters))
        self.lexicon = Lexicon(frozenset(names), frozenset(functions), numbers)

    def _shared_label(self, words: Iterable[Word]) -> str:
        """The digit that all the usual symbols carry, as papers on several systems mark them."""
        usual = {w for w in words if w.stem in self._families and w.shape not in self.declared}
        labels = {(w.shape, plain(w.raised[0].text) if w.raised else "") for w in usual}
        texts = {text for _, text in labels}
        return texts.pop() if len(labels) > 1 and len(texts) == 1 and min(texts).isdecimal() else ""

    def survey(self, words: Iterable[Word]) -> None:
        """Learn from all the words of a file."""
        self._likely_label = self._shared_label(words)

    def unlabelled(self, word: Word, context: Context) -> Word:
        text = plain(word.raised[0].text) if word.raised else None
        if text is None or word.shape in self.declared or word.stem == "e":
            return word
        if self.conventions.label or not word.subscript:
            return word.lowered() if text == self.conventions.label else word
        if text and text == (self._likely_label or self._shared_label(context.others)):
            note = f"The superscript {text} is read as a label."
            return context.choose("label", [(word, ""), (word.lowered(), note)])  # type: ignore[no-any-return]
        return word

    def find(self, word: Word, context: Context) -> Found | None:
        """None if the word is nothing that we know. A known one with bad indices is refused."""
        word = self.unlabelled(word, context)
        return (
            self._declared(word, context)
            or self._of_law(word, context)
            or self._of_measure(word, context)
            or self._usual(word, context)
        )

    def measure(self, measure: Measure, state: int | None = None) -> Meaning:
        start = self.model.start if state is None else state
        return Meaning("measure", (measure, start), "measure")

    def _declared(self, word: Word, context: Context) -> Found | None:
        name = self.declared.get(word.shape)
        if name is None or word.via:
            return None
        if name in self.model.parameters and not word.accent:
            return Meaning("parameter", name, "parameter"), word
        if name in self.model.clocks:
            # In a paper, a bar on a density marks its transform.
            return Meaning("law", (name, True), "law"), word
        if name in self.model.measures and not (word.accent or word.stars or context.of_variable):
            return self.measure(self.model.measures[name]), word
        return None

    def _of_law(self, word: Word, context: Context) -> Found | None:
        clock = self._capitals.get(word.shape)
        if word.stem == "F" and word.accent == "bar" and clock is None:
            clock = self.declared.get(split(word.subscript.replace(",", "_")))
        if clock not in self.model.clocks or not context.applied:
            return None
        if word.accent == "bar":
            return Meaning("law", (clock, False), "law"), replace(word, accent="")
        return Meaning("distribution", (clock, False), "law"), word

    def _owner(self, word: Word, *, of_time: bool) -> tuple[Measure, int] | None:
        """The measure whose letter this is, and the state that its index names."""
        model, digits = self.model, word.subscript.replace(",", "")
        named = self.conventions.functions.get(word.stem)
        options = [(model.measures[named], digits)] if named else []
        for name, measure in model.measures.items():
            stem, subscript = split(name)
            if stem == word.stem and (subscript == digits or not isinstance(measure, Formula)):
                rest = digits.removeprefix(subscript)
                options += [(measure, rest)] * digits.startswith(subscript)
                options += [(measure, digits)] * (subscript == str(model.start))
        usual = {"A": "availability", "MTSF": "mtsf", "MTTF": "mtsf", "MTBF": None}
        usual |= dict.fromkeys(["phi", "Phi"] if of_time else ["T"], "mtsf")
        if standard := usual.get(word.stem):
            options.append((model.measures[standard], digits))
        for measure, index in options:
            if not index:
                return measure, model.start
            if (state := self._state(index)) is not None:
                return measure, state
        return None

    def _of_measure(self, word: Word, context: Context) -> Found | None:
        of_time = context.of_variable or (context.applied and word.stem != "T")
        of_time = of_time and (
            context.of_variable or bool(word.stars) or word.shape not in self.declared
        )
        owner = None if word.via else self._owner(word, of_time=of_time)
        if owner and of_time and word.stem in ("MTSF", "MTTF") and not context.of_variable:
            of_time = False
        if owner and not of_time:
            return (self.measure(*owner), word) if not word.accent else None
        if owner and not isinstance(owner[0], Formula):
            key = self._counted(owner[0], word, context), owner[1]
            return Meaning("function", key, f"function {word.stem}", owner[1:]), word
        state = self._state(word.subscript) if word.subscript else self.model.start
        failure = self.model.measures["mtsf"]
        if of_time and state is not None and word.stem == "R" and isinstance(failure, TimeTo):
            return Meaning("reliability", (failure, state), "function R", (state,)), word
        if of_time and state is not None and word.stem in ("M", "W") and word.subscript:
            key = self._free_term_of(word, context), state
            return Meaning("free term", key, f"function {word.stem}", (state,)), word
        return None

    def _counted(self, measure: Measure, word: Word, context: Context) -> Measure:
        """Some papers count a repair when it ends, and some when it starts."""
        starts = self.structure.starts(measure) if isinstance(measure, Count) else None
        if starts is None:
            return measure
        note = f"`{word.stem}_i(t)` is read as counting each event when its clock starts."
        options = [(measure, ""), (starts, note)]
        if (COUNTED, measure.name) in self.settled:
            options = [options[self.settled[COUNTED, measure.name]]]
        chosen: Measure = context.choose((COUNTED, measure.name), options)
        return chosen

    def _free_term_of(self, word: Word, context: Context) -> TimeIn:
        """The measure of the equation that M_i(t) or W_i(t) stands in, or else the likeliest."""
        for other in context.others:
            owner = self._owner(other, of_time=True) if other.stem not in ("M", "W") else None
            if owner and isinstance(owner[0], TimeIn):
                return owner[0]
        usual = self._owner(
            Word("A" if word.stem == "M" else "B", str(self.model.start)), of_time=True
        )
        shares = [m for m in self.model.measures.values() if isinstance(m, TimeIn)]
        if word.stem == "W" and usual and isinstance(usual[0], TimeIn):
            return usual[0]
        if word.stem == "W":
            shares = [m for m in shares if m.name != "availability"]
        shares.sort(key=lambda measure: not usual or measure is not usual[0])
        if not shares:
            raise UndecidedError("the model has no `time_in` measure for it to belong to")
        note = f"`{word.stem}_i(t)` is read as a term of the measure `{{}}`."
        options = [(m, note.format(m.name) * (len(shares) > 1)) for m in shares]
        chosen: TimeIn = context.choose(word.stem, options)
        return chosen

    def _state(self, digits: str) -> int | None:
        is_number = re.fullmatch("0|[1-9][0-9]{0,8}", digits)
        return int(digits) if is_number and int(digits) in self.model.states else None

    def _splits(self, text: str, most: int) -> Iterator[Path]:
        """The ways to read digits, with or without commas, as at most so many states."""
        if "," in text:
            states = [self._state(part) for part in text.split(",")]
            if None not in states and len(states) <= most:
                yield tuple(state for state in states if state is not None)
        elif not text:
            yield ()
        elif most:
            for size in range(1, min(len(text), 9) + 1):
                if (first := self._state(text[:size])) is not None:
                    yield from ((first, *rest) for rest in self._splits(text[size:], most - 1))

    def _paths(self, ends: str, via: str) -> list[Path]:
        """The readings, or just those that the model has a path for, if it has any."""
        pairs = [pair for pair in self._splits(ends, 2) if len(pair) == 2]
        via = re.sub(r"^\((.*)\)$", r"\1", via).replace(".", ",")
        middles = list(zip(range(MOST_SPLITS), self._splits(via[:40], LONGEST_PATH), strict=False))
        paths = [(i, *middle, j) for i, j in pairs for _, middle in middles]
        return [path for path in paths if self.structure.is_path(path)] or paths[:1]

    def passage(self, family: str, path: Path) -> Meaning:
        return Meaning(_PASSAGES[family], self.structure.legs(path), family, path)

    def state(self, state: int, *, of_time: bool) -> Meaning:
        key = share([state]), self.model.start
        return Meaning("function" if of_time else "measure", key, "long-run", (state,))

    def _usual(self, word: Word, context: Context) -> Found | None:
        family = self._families.get(word.stem)
        if family is None or not word.subscript[:1].isdecimal():
            return None
        of_time = context.of_variable or (context.applied and bool(word.stars))
        state = self._state(word.subscript)
        marks = [plain(token.text) for token in word.raised]
        if (
            word.accent == "tilde"
            or family == "events"
            or any(m.startswith("[") for m in marks[:1])
        ):
            if found := self._reported(word, family):
                return found
            if not (word.accent and context.applied):  # A tilde also marks a transform.
                raise UndecidedError("this model's derivation has no such symbol")
        if family == "long-run" or (
            family == "probability" and self._is_state(word, of_time, context)
        ):
            if state is None:
                raise UndecidedError(f"the model has no state {word.subscript}")
            return self.state(state, of_time=of_time), word
        if family in _PASSAGES:
            return self._passage(word, family, context)
        if state is None:
            raise UndecidedError(f"the model has no state {word.subscript}")
        return self._duration(word, family, state, context)

    def _is_state(self, word: Word, of_time: bool, context: Context) -> bool:
        """Whether p_10 is the probability of state 10, and not of the move from 1 to 0."""
        paths = self._paths(word.subscript, word.via)
        if word.via or self._state(word.subscript) is None:
            return not (word.via or paths or word.subscript[1:]) or self.conventions.p == "states"
        if of_time or not paths or self.conventions.p:
            return of_time or not paths or self.conventions.p == "states"
        raised = plain(word.raised[0].text) if word.raised else ""
        if raised and any(map(self.structure.is_path, self._paths(word.subscript, raised))):
            return False
        if not self.structure.is_path(paths[0]):
            return True
        shown, (i, j) = f"`{word.stem}_{word.subscript}`", paths[0]
        options = [
            (False, f"{shown} is read as the probability of the move from {i} to {j}."),
            (True, f"{shown} is read as the probability of state {word.subscript}."),
        ]
        lone = any(w.stem == word.stem and len(w.subscript) == 1 for w in context.others)
        return bool(context.choose(("p", word.subscript), options[::-1] if lone else options))

    def _passage(self, word: Word, family: str, context: Context) -> Found:
        ends, via = word.subscript, word.via
        if via and not self._paths(ends, via) and self._state(ends) is not None:
            ends, via = f"{ends},{via}", ""  # p_{0.1}
        raised = plain(word.raised[0].text) if word.raised and not via else ""
        if (
            word.raised
            and word.raised[0].kind == "SUP"
            and re.fullmatch(r"\(?[0-9][0-9,.]*\)?", raised)
        ):
            is_path = not raised.isdecimal() or (family in ("density", "kernel") and raised != "1")
            if not is_path and any(map(self.structure.is_path, self._paths(ends, raised))):
                note = f"The superscript {raised} on `{word.stem}_{ends}` is read as a power."
                may_be_power = raised in ("2", "3") and family in ("probability", "moment")
                options = [(True, ""), (False, note)][: 1 + may_be_power]
                is_path = context.choose(("path", ends, raised), options)
            if is_path:
                via, word = raised, word.lowered()
        paths = self._paths(ends, via)
        if not paths:
            what = (
                f"`{ends}` does not name two"
                if not self._paths(ends, "")
                else f"`{via}` is no list"
            )
            raise UndecidedError(f"{what} of the model's states")
        notes = [
            f"`{word.stem}_{ends}` is read as the path {', '.join(map(str, p))}." for p in paths
        ]
        splits = [(path, note * (len(paths) > 1)) for path, note in zip(paths, notes, strict=True)]
        return self.passage(family, context.choose(("split", ends, via), splits)), word

    def _duration(self, word: Word, family: str, state: int, context: Context) -> Found:
        structure, path = self.structure, (state,)
        raised = plain(word.raised[0].text) if word.raised else ""
        if (
            family == "sojourn"
            and re.fullmatch(r"\([0-9,]+\)", raised)
            and word.raised[0].kind == "SUP"
        ):
            rests = list(
                zip(range(MOST_SPLITS), self._splits(raised[1:-1][:40], LONGEST_PATH), strict=False)
            )
            if not rests:
                raise UndecidedError(f"`{raised}` is no list of the model's states")
            paths = [(state, *rest) for _, rest in rests]
            path, word = next(filter(structure.is_path, paths), paths[0]), word.lowered()
        if family == "sojourn" and word.primes != 1:
            return Meaning("total", (structure.stay(path),), family, path), word
        cuts = [(frozenset[int](), "until the next regeneration")]
        if word.primes and isinstance(failure := self.model.measures["mtsf"], TimeTo):
            cuts.append((failure.states, "until the next regeneration or failure"))
        note = f"`{word.stem}_{state}'` is read as the mean time " if word.primes else ""
        cut = context.choose(
            ("primed", state), [(c, note and f"{note}{text}.") for c, text in cuts]
        )
        meaning = Meaning("total", (structure.length(state, cut),), "length", path)
        return meaning, replace(word, primes=max(0, word.primes - 1))

    def _reported(self, word: Word, family: str) -> Found | None:
        """A symbol that only our own reports use: with a tilde, or with a mark in square brackets."""
        derived = self.structure.derived
        mark = plain(word.raised[0].text) if word.raised else ""
        mark = mark if mark.startswith("[") else ""
        for quantity in derived.kernel.quantities.values() if derived else ():
            glyph = derived and derived.kernel.notation.glyphs[derived.kernel.symbol(quantity).name]
            is_own = quantity.family == ("probability" if family in _PASSAGES else family)
            if glyph and is_own and (glyph.subscript, glyph.superscript) == (word.subscript, mark):
                if glyph.tilde == (word.accent == "tilde"):
                    meaning = Meaning(_PASSAGES.get(family, "total"), (quantity,), "reported")
                    return meaning, replace(word.lowered() if mark else word, accent="")
        return None
