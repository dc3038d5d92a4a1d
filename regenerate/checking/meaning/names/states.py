"""Symbols with a state's index that each author spells in their own way: Z_i(t), m_i, q_ij^(n)."""

from dataclasses import replace

from regenerate.checking.meaning.names.kernel import PASSAGES, KernelNames
from regenerate.checking.meaning.names.lookup import Context, splits, state_named
from regenerate.checking.meaning.names.textbook import Sense, UsualNames
from regenerate.checking.meaning.terms import Meaning, Term, as_term, built
from regenerate.checking.reference.structure import Structure
from regenerate.checking.text.spellings import TIMES_TO_FAILURE
from regenerate.checking.text.words import Word

_TO_FAILURE = ("phi", "Phi", "R", "T", *TIMES_TO_FAILURE)
_PASSAGE_TIMES = ("m", "M", "h", "k", "t", "tau", "E", "theta")
_STAYS = ("psi", "Psi", "theta", "Theta", "tau", "T")


class StateNames:
    def __init__(self, structure: Structure, kernel: KernelNames, usual: UsualNames) -> None:
        self._structure, self._model = structure, structure.model
        self._kernel, self._usual = kernel, usual
        self._failed = usual.failure.states if usual.failure else frozenset()

    def stay(self, state: int, *, in_time: bool) -> Meaning:
        """The survival function of the sojourn time in a state, or the mean sojourn time."""
        kind, family = ("density", "stay") if in_time else ("total", "sojourn")
        return Meaning(kind, (self._structure.stay((state,)),), family, (state,))

    def _passage(self, kind: str, ends: tuple[int, ...], cut: frozenset[int]) -> Meaning:
        return Meaning(kind, (self._structure.passage(*ends, cut),), "regenerative", ends)

    def _primed(self, state: int, context: Context) -> list[Sense]:
        """The senses of μ'_i. A paper whose paths skip regeneration points has longer periods."""
        folds = self._kernel.folds
        passed = frozenset().union(*map(self._kernel.passed_over, context.others))
        if passed and passed <= folds.stopped and folds.ends(state, passed):
            return [Sense(None)]
        over = passed or self._failed
        longer = folds.length(state, over) if folds.ends(state, over) else None
        points = "that its paths do not pass over" if passed else "in a working state"
        own = [Sense(longer, f"the mean time until the next regeneration {points}", True)]
        return [Sense(None, is_guess=bool(passed)), *own * isinstance(longer, Term)]

    def _of_pair(self, word: Word, family: str, context: Context) -> list[Sense]:
        pair = next((p for p in splits(self._model, word.subscript, 2) if len(p) == 2), None)
        if pair is None or word.via:
            return []
        is_bare = not (context.applied or word.stars or word.primes or word.raised)
        if family == "density" and is_bare and not self._model.clocks:
            chance = Meaning("total", self._structure.legs(pair), "probability", pair)
            above = chance if pair[0] != pair[1] else -1
            if self._model.rows[pair[0]]:
                rate = built("quotient", above, self.stay(pair[0], in_time=False))
                return [Sense(rate, "a rate"), Sense(None)]
            return [Sense(as_term(0), "a rate")]
        is_marked = word.superscript in ("(n)", "n")
        stems = [
            w.stem for w in context.others if w.subscript and w.stem not in self._kernel.families
        ]
        if not (is_marked or (context.is_generic and stems and self._model.clocks)):
            return []
        cuts = [frozenset(), self._failed][:: -1 if set(stems) & set(_TO_FAILURE) else 1]
        rest = word.lowered() if is_marked else word
        about = "the passage between regeneration points"
        senses = [
            Sense(self._passage(PASSAGES[family], pair, cut), about, word=rest) for cut in cuts
        ]
        return senses[:1] + [Sense(None)] * (not is_marked) + senses[1:]

    def senses(self, word: Word, context: Context) -> list[Sense]:
        family = self._kernel.families.get(word.stem)
        state = state_named(self._model, word.subscript)
        if family in PASSAGES and (senses := self._of_pair(word, family, context)):
            return senses
        if state is None or word.via or word.accent:
            return []
        if family == "sojourn" and word.primes == 1:
            bare = replace(word, primes=0)
            return [s._replace(word=bare) for s in self._primed(state, context)]
        if context.of_variable or word.stars:
            if word.stem != "Z":
                return []
            # With no star, Z_i(s) is also a step in our own transforms.
            about, is_guess = (
                "the chance that a stay lasts beyond t",
                context.of_s and not word.stars,
            )
            return [Sense(None), Sense(self.stay(state, in_time=True), about, is_guess)]
        senses = []
        if self._usual.failure and word.stem in (*_PASSAGE_TIMES, *TIMES_TO_FAILURE):
            mean = self._usual.measure(self._usual.failure, state)
            senses.append(Sense(mean, "the mean time to failure from that state", True))
        if word.stem in _STAYS:
            senses.append(Sense(self.stay(state, in_time=False), "a mean stay", True))
        return [Sense(None), *senses] if senses else []
