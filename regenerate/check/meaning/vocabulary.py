"""What a word means in a model: a declared name, or one of the papers' usual symbols."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from regenerate.check.failures import UndecidedError
from regenerate.check.meaning.choices import Choices
from regenerate.check.meaning.kernel_names import PASSAGES, KernelNames
from regenerate.check.meaning.lookup import Context, Conventions, Found
from regenerate.check.meaning.measure_names import MeasureNames
from regenerate.check.meaning.terms import Meaning
from regenerate.check.text.tokens import Lexicon
from regenerate.check.text.words import Word
from regenerate.check.worlds.structure import Structure
from regenerate.model.names import split


class Vocabulary:
    def __init__(self, structure: Structure, conventions: Conventions) -> None:
        self.model = model = structure.model
        self._structure = structure
        self.measures = MeasureNames(structure, conventions.functions)
        self.kernel = KernelNames(structure, conventions.p)
        self.time, self.s = (structure.notation.letters[variable] for variable in "ts")
        names = [*model.parameters, *model.clocks, *model.measures]
        # Beside mu_1, the name mu1 must be written \text{mu1}.
        self.declared = {split(name): name for name in sorted(names, key=lambda n: "_" in n)}
        for spelling in ("Availability", "AVAILABILITY", "Mtsf"):
            self.declared.setdefault(split(spelling), spelling.lower())
            names.append(spelling)
        clocks = {split(clock): clock for clock in model.clocks}
        self._capitals = {(stem.capitalize(), sub): clock for (stem, sub), clock in clocks.items()}
        self._label, self._likely_label = conventions.label, ""
        functions = {*clocks, *self._capitals}
        functions |= {(stem, "*") for stem in ("q", "Q", "phi", "Phi", *conventions.functions)}
        numbers = frozenset(map(split, model.parameters))
        self.lexicon = Lexicon(frozenset(names), frozenset(functions), numbers)

    def _shared_label(self, words: Iterable[Word]) -> str:
        """The digit that all the usual symbols carry, as papers on several systems mark them."""
        usual = [w for w in words if w.stem in self.kernel.families]
        marked = {(w.shape, w.superscript) for w in usual if w.shape not in self.declared}
        texts = {text for _, text in marked}
        return min(texts) if len(marked) > len(texts) == 1 and min(texts).isdecimal() else ""

    def survey(self, words: list[Word]) -> None:
        """Learn from all the words of a file."""
        self._likely_label = self._shared_label(words)
        for word in (word for word in dict.fromkeys(words) if word.via or word.raised):
            with suppress(UndecidedError):
                found = self.find(word, Context(Choices(), False, False, ()))
                if found and found[0].family in PASSAGES and found[0].key[1:]:
                    self.kernel.has_own_periods |= self._structure.is_path(found[0].indices)

    def unlabelled(self, word: Word, context: Context) -> Word:
        text = word.superscript
        if not text or not word.subscript or word.shape in self.declared:
            return word
        if self._label:
            return word.lowered() if text == self._label else word
        if text == (self._likely_label or self._shared_label(context.others)):
            note = f"The superscript {text} is read as a label."
            return context.choose("label", [(word, ""), (word.lowered(), note)])
        return word

    def find(self, word: Word, context: Context) -> Found | None:
        """None if the word is nothing that we know. A known one with bad indices is refused."""
        word = self.unlabelled(word, context)
        return (
            self._declared(word, context)
            or self._of_law(word, context)
            or self.measures.find(word, context)
            or self.kernel.find(word, context)
        )

    def _declared(self, word: Word, context: Context) -> Found | None:
        model, name = self.model, None if word.via else self.declared.get(word.shape)
        if name in model.parameters and not word.accent:
            return Meaning("parameter", name, "parameter"), word
        if name in model.clocks:
            return Meaning("law", (name, True), "law"), word
        if name in model.measures and not (word.accent or word.stars or context.of_variable):
            return Meaning("measure", (model.measures[name], model.start), "measure"), word
        return None

    def _of_law(self, word: Word, context: Context) -> Found | None:
        """G(t) and, with a bar, 1 - G(t). A bar on the density itself marks its transform."""
        clock = self._capitals.get(word.shape)
        if word.stem == "F" and word.accent == "bar" and clock is None:
            clock = self.declared.get(split(word.subscript.replace(",", "_")))
        if clock not in self.model.clocks or not (context.applied or word.stars):
            return None
        if word.accent == "bar":
            return Meaning("law", (clock, False), "law"), replace(word, accent="")
        return Meaning("distribution", (clock, False), "law"), word
