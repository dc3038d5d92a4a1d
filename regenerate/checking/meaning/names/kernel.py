"""The symbols of the kernel, whose indices are states and paths: p, q, Q, m, mu, nu and pi."""

import re
from contextlib import suppress
from dataclasses import replace

from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.names.folded import Folds
from regenerate.checking.meaning.names.lookup import Context, Found, splits, state_named
from regenerate.checking.meaning.terms import Meaning
from regenerate.checking.reference.structure import Structure
from regenerate.checking.text.words import Word
from regenerate.model.measures import (
    passage_time,
    time_in,
)
from regenerate.model.structure import Model
from regenerate.process.periods import Path

PASSAGES = {
    "probability": "total",
    "moment": "moment",
    "density": "density",
    "kernel": "cumulative",
}
_USUAL = {"p": "probability", "P": "probability", "m": "moment", "q": "density", "Q": "kernel"}
_USUAL |= {"mu": "sojourn", "nu": "length", "pi": "long-run", "n": "events"}
_LABEL = re.compile("[0-9]+[a-z]*")


def _is_reported(word: Word, family: str) -> bool:
    return word.accent == "tilde" or family == "events" or word.superscript.startswith("[")


class KernelNames:
    """`p` is what the claims file says of p_10: "states", "transitions" or nothing."""

    def __init__(self, structure: Structure, p: str, folds: Folds) -> None:
        self.folds = folds
        self._structure, self._model, self._p = structure, structure.model, p
        self._indices = {s.name: i for i, s in self._model.states.items() if not s.name.isdecimal()}
        letters = structure.notation.letters
        self.families = _USUAL | {letters[family]: family for family in _USUAL.values()}
        self.lettered = frozenset(label for label in structure.parts if not label.isdecimal())
        """The subscripts of the parts of states, in a table of stages."""

    def is_lettered(self, word: Word) -> bool:
        scripts = f"{word.subscript},{word.via},{word.superscript}" if word.subscript else ""
        return bool(self.lettered) and not self.lettered.isdisjoint(_LABEL.findall(scripts))

    def find(self, word: Word, context: Context) -> Found | None:
        """A symbol is of the user's table if it can be, and otherwise of the table of stages."""
        if not self.is_lettered(word):
            try:
                return self._find(word, context)
            except UndecidedError:
                if not (found := self._in_stages(word, context)):
                    raise
            is_guess = not any(map(self.is_lettered, context.others))
            note = "A symbol that the model's own table lacks is read in its table of stages."
            return context.choose("stages", [(found, note * is_guess, is_guess)])
        return self._in_stages(word, context)

    def _in_stages(self, word: Word, context: Context) -> Found | None:
        family, parts = self.families.get(word.stem), self._structure.parts
        if not parts or family is None or family == "long-run":
            return None
        if _is_reported(word, family):
            return self._reported(word, family)
        has_path = word.superscript.startswith("(")
        ends, via = (
            word.subscript.split(","),
            _LABEL.findall(word.via or word.superscript * has_path),
        )
        is_pair = family in PASSAGES
        ends = list(word.subscript) if is_pair and not ends[1:] else ends
        if len(ends) != 1 + is_pair or not parts.keys() >= {*ends, *via}:
            return None
        path = tuple(parts[label] for label in (ends[0], *via, *ends[1:]))
        staged = self._structure.in_stages(self._model.start)
        word = word.lowered() if via and not word.via else word
        if is_pair:
            return Meaning(PASSAGES[family], staged.legs(path), "reported"), word
        quantity = staged.stay(path) if family == "sojourn" else staged.length(path[0], frozenset())
        return Meaning("total", (quantity,), "reported"), word

    def _find(self, word: Word, context: Context) -> Found | None:
        family = self.families.get(word.stem)
        parts = (str(self._indices.get(part, part)) for part in word.subscript.split(","))
        word = replace(word, subscript=",".join(parts))
        if family is None or not word.subscript[:1].isdecimal():
            return None
        if _is_reported(word, family):
            if found := self._reported(word, family) or self._all_paths(word, family, context):
                return found
            if not (word.accent and context.applied):  # A tilde also marks a transform.
                raise UndecidedError("this model's derivation has no such symbol")
        of_time = context.of_variable or bool(word.stars or word.primes or word.accent)
        if family == "probability" and self._is_state(word, context, of_time=of_time):
            family = "long-run"
        if family == "probability" and of_time and not (word.via or word.accent):
            return self._transition(word, context)
        if family in PASSAGES:
            return self._passage(word, family, context)
        if (state := state_named(self._model, word.subscript)) is None:
            raise UndecidedError(f"the model has no state {word.subscript}")
        if family != "long-run":
            return self._duration(word, family, state, context)
        key = time_in([state]), self._model.start
        return Meaning("function" if of_time else "measure", key, family, (state,)), word

    def _all_paths(self, word: Word, family: str, context: Context) -> Found | None:
        """A tilde takes all the paths between two states together, unless it marks a transform."""
        is_function = family in ("density", "kernel")
        is_transform = is_function and context.applied and not (word.stars or context.of_t)
        if family not in PASSAGES or word.accent != "tilde" or word.via or word.superscript[1:]:
            return None
        pairs = [pair for pair in splits(self._model, word.subscript, 2) if len(pair) == 2]
        if not pairs or is_transform or (context.of_variable and family == "probability"):
            return None
        return self.folds.paths(PASSAGES[family], *pairs[0], context), replace(word, accent="")

    def _paths(self, ends: str, via: str) -> list[Path]:
        """The readings that the model has a path for, or else the first."""
        pairs = [pair for pair in splits(self._model, ends, 2) if len(pair) == 2]
        middles = splits(self._model, re.sub(r"^\((.*)\)$", r"\1", via).replace(".", ","))
        paths = [(i, *middle, j) for i, j in pairs for middle in middles]
        return list(filter(self._structure.is_path, paths)) or paths[:1]

    def passed_over(self, word: Word) -> set[int]:
        """The regeneration points that it goes on through, if it is a path."""
        via = word.via or word.superscript
        paths = self._paths(word.subscript, via) if self.families.get(word.stem) in PASSAGES else []
        legs = (self._structure.legs(path) for path in paths if self._structure.is_path(path))
        return {leg.indices[0] for own in legs for leg in own[1:]}

    def _has_path(self, ends: str, via: str) -> bool:
        return any(map(self._structure.is_path, self._paths(ends, via)))

    def _is_state(self, word: Word, context: Context, *, of_time: bool) -> bool:
        """Whether p_10 is the probability of state 10, and not of the move from 1 to 0."""
        digits, paths = word.subscript, self._paths(word.subscript, "")
        if word.via or "," in digits:
            return False
        if state_named(self._model, digits) is None:
            return not digits[1:] or self._p == "states"
        if of_time or not paths or self._p:
            return of_time or not paths or self._p == "states"
        if word.raised and self._has_path(digits, word.superscript):
            return False
        if not self._has_path(digits, ""):
            return True
        note = f"`{word.stem}_{digits}` is read as the probability of"
        options = [
            (False, f"{note} the move from {paths[0][0]} to {paths[0][1]}."),
            (True, f"{note} state {digits}."),
        ]
        has_states = any(w.stem == word.stem and len(w.subscript) == 1 for w in context.others)
        return context.choose(("p", digits), options[::-1] if has_states else options)

    def _is_via(self, word: Word, family: str, context: Context) -> bool:
        """Whether the superscript is a path, and not a power."""
        ends, raised = word.subscript, word.superscript
        if not re.fullmatch(r"\(?[0-9][0-9,.]*\)?", raised) or word.raised[0].kind != "SUP":
            return False
        is_function = family in ("density", "kernel")
        if not raised.isdecimal() or (is_function and raised != "1"):
            return True
        if not self._has_path(ends, raised):
            # A power of a move that the model lacks would be 0, and so is surely not meant.
            return not self._has_path(ends, "") and bool(self._paths(ends, raised))
        note = f"The superscript {raised} on `{word.stem}_{ends}` is read as a power."
        powers = [(False, note)] * (raised in ("2", "3"))
        return context.choose(("path", ends, raised), [(True, ""), *powers])

    def _passage(self, word: Word, family: str, context: Context) -> Found:
        ends, via = word.subscript, word.via
        if via and not self._paths(ends, via) and state_named(self._model, ends) is not None:
            ends, via = f"{ends},{via}", ""  # p_{0.1}
        if not word.via and self._is_via(word, family, context):
            via, word = word.superscript, word.lowered()
        if not self._paths(ends, ""):
            raise UndecidedError(f"{ends} does not name two of the model's states")
        if not (paths := self._paths(ends, via)):
            raise UndecidedError(f"{via} is no list of the model's states")
        note = f"`{word.stem}_{ends}` is read as the path"
        options = [(p, f"{note} {', '.join(map(str, p))}." * (len(paths) > 1)) for p in paths]
        path = context.choose(("split", ends, via), options)
        if not via and self._is_whole(path[0], context):
            whole = self._structure.passage(*path, frozenset())
            return Meaning(PASSAGES[family], (whole,), "regenerative", path), word
        return Meaning(PASSAGES[family], self._structure.legs(path), family, path), word

    def _is_whole(self, state: int, context: Context) -> bool:
        """Whether a passage takes in the times for which its clock is held, as papers let it."""
        if not self._model.held.keys() & set(self._model.running(state)):
            return False
        with suppress(UndecidedError):
            if self._structure.period(state).holds:
                note = (
                    f"A passage from state {state} is read as taking in the times for which its "
                    "clock is held."
                )
                return context.choose(("held", state), [(False, ""), (True, note)])
        return False

    def _transition(self, word: Word, context: Context) -> Found:
        """P_ij(t) is the chance of being in j at time t, from i."""
        if not (paths := self._paths(word.subscript, "")):
            raise UndecidedError(f"{word.subscript} does not name two of the model's states")
        (i, j), legs = paths[0], self._structure.legs(paths[0])
        note = f"`{word.stem}_{{ij}}(t)` is read as"
        options = [
            (Meaning("function", (time_in([j]), i), "transition", (i, j)), "", False),
            (Meaning("cumulative", legs, "kernel", (i, j)), f"{note} `Q_{{ij}}(t)`.", True),
            (Meaning("density", legs, "density", (i, j)), f"{note} `q_{{ij}}(t)`.", True),
        ]
        return context.choose("transition", options), word

    def _duration(self, word: Word, family: str, state: int, context: Context) -> Found:
        structure, raised = self._structure, word.superscript
        if family == "sojourn" and word.primes != 1:
            paths: list[Path] = [(state,)]
            if word.via:
                paths, raised = [(state, *x) for x in splits(self._model, word.via)], word.via
            elif re.fullmatch(r"\([0-9,]+\)", raised) and word.raised[0].kind == "SUP":
                paths = [(state, *rest) for rest in splits(self._model, raised[1:-1])]
                word = word.lowered()
            if not paths:
                raise UndecidedError(f"{raised} is no list of the model's states")
            path = next(filter(structure.is_path, paths), paths[0])
            return Meaning("total", (structure.stay(path),), family, path), word
        cut: frozenset[int] = frozenset()
        if family == "sojourn":
            # Papers write a prime for the period's length, with or without absorbing states.
            note = f"`{word.stem}_{state}'` is read as the mean time until the next regeneration"
            options = [(cut, f"{note}.")]
            if failure := passage_time(self._model.measures["mtsf"]):
                options.append((failure.absorbing, f"{note} or failure."))
            cut, word = context.choose(("primed", state), options), replace(word, primes=0)
        if not cut and (over := self.folds.over(state, context)):
            return self.folds.length(state, over), word
        return Meaning("total", (structure.length(state, cut),), "length", (state,)), word

    def of_report(self, word: Word) -> Found | None:
        """The functions of time that only our reports use: K_i(t) and Y_ik(t)."""
        letters = self._structure.notation.letters
        if word.stem == letters["tally"] and (found := self._reported(word, "events")):
            meaning, word = found
            return meaning._replace(kind="cumulative"), word
        derived = self._structure.derived if word.stem == letters["presence"] else None
        if derived is None or word.via or word.accent:
            return None
        kernel, mark = derived.kernel, re.match(r"\[(?:([0-9]+),?)?[a-z]*\]$", word.superscript)
        cut = int(mark[1][:9]) if mark and mark[1] else 0
        for period in dict.fromkeys(quantity.period for quantity in kernel.quantities.values()):
            for (state,) in (
                period.substates if period.lumped and kernel.mark(period) == cut else ()
            ):
                if self._names(word.subscript, kernel.model, (period.start, state)):
                    presence = self._structure.presence(period, state)
                    return Meaning(
                        "density", (presence,), "presence"
                    ), word.lowered() if mark else word
        return None

    @staticmethod
    def _names(subscript: str, model: Model, states: Path) -> bool:
        """Whether a subscript is that of these states, with or without commas."""
        labels = list(map(model.label, states))
        return subscript in (",".join(labels), "".join(labels))

    def _reported(self, word: Word, family: str) -> tuple[Meaning, Word] | None:
        """A symbol that only our reports use: with a tilde, or with a mark in square brackets."""
        if (derived := self._structure.derived) is None:
            return None
        mark = word.superscript if word.superscript.startswith("[") else ""
        own = "probability" if family in PASSAGES else family
        # Our JSON writes a label as a last subscript, as in n_1_a and ptilde_20_cut1_r.
        indices, _, label = word.subscript.rpartition(",")
        if label.isalpha():
            superscript = f"{mark[:-1]},{label}]" if mark else f"[{label}]"
        else:
            indices, superscript = word.subscript, mark
        wanted = own, superscript, word.accent == "tilde"
        for symbol, quantity in derived.kernel.quantities.items():
            glyph = derived.kernel.notation.glyphs[symbol.name]
            is_named = self._names(indices, derived.kernel.model, quantity.indices)
            if is_named and (quantity.family, glyph.superscript, glyph.tilde) == wanted:
                meaning = Meaning(PASSAGES.get(family, "total"), (quantity,), "reported")
                return meaning, replace(word.lowered() if mark else word, accent="")
        return None
