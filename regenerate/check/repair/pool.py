"""The symbols that a slip might have displaced or dropped."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from regenerate.check.meaning.choices import Choices
from regenerate.check.meaning.terms import KERNEL_KINDS, Meaning, Term
from regenerate.check.paper import Line
from regenerate.check.repair.spelling import Speller
from regenerate.check.text.words import Word
from regenerate.model.names import split

MOST_OF_A_FAMILY = 48
MOST_CANDIDATES = 90
WHOLE_NUMBERS = ("1", "2", "3", "4", "5", "6")


class Candidate(NamedTuple):
    text: str
    term: Term
    is_used: bool = False
    """Whether the paper has it elsewhere."""


class Pool:
    """Each is spelled as the paper would, and then read like any other formula."""

    def __init__(self, line: Line, choices: Choices) -> None:
        self._line, self._paper, self._picked = line, line.paper, choices.picked
        self._model, self._structure = line.paper.model, line.paper.structure
        bodies = " ".join(d.source.text for d in line.definitions.by_name.values())
        self.speller = Speller(line.paper, line.text + (bodies if line.text.isascii() else ""))
        self._labelled = bool(line.paper.claims.conventions.label)
        self.candidate = cache(self._candidate)

    def _candidate(self, text: str) -> Candidate | None:
        # The statement's own words follow, so that M_i(t) and p_10 mean here what they do there.
        line = self._paper.line(text, self._line.definitions)
        sides = (*line.statement.sides[:1], *self._line.statement.sides)
        line = replace(line, statement=replace(line.statement, sides=sides), indices=self._line.indices)
        term = line.read(Choices(self._picked), only=1).terms[0]
        return term and Candidate(text, term, self._paper.text.count(text) > 0)

    def read(self, texts: Iterable[str]) -> list[Candidate]:
        return [c for text in dict.fromkeys(texts) if (c := self.candidate(text))]

    def _nearest(self, paths: Iterable[tuple[int, ...]], near: Iterable[int]) -> list[tuple[int, ...]]:
        wanted = set(near)
        return sorted(paths, key=lambda path: path[0] not in wanted)[:MOST_OF_A_FAMILY]

    def family(self, word: Word, family: str, near: Iterable[int] = ()) -> list[str]:
        """`word` with each other index or name."""
        speller, model = self.speller, self._model
        word = replace(word, raised=())
        if family == "parameter":
            return [speller.name(name) for name in islice(model.parameters, MOST_OF_A_FAMILY)]
        if family == "measure":
            return [speller.name(name) for name in model.measures]
        if family == "law":
            laws = [replace(word, stem=stem, subscript=sub) for stem, sub in map(split, model.clocks)]
            plain = [replace(law, accent="") for law in laws]
            capitals = [replace(law, stem=law.stem.capitalize()) for law in plain]
            bars = [replace(law, accent="bar") for law in capitals]
            return [speller.word(law) for law in (*plain, *bars, *capitals)]
        is_passage = family in ("probability", "moment", "density", "kernel")
        paths = self._structure.paths if is_passage else [(state,) for state in model.states]
        words = [speller.on_path(word, path) for path in self._nearest(paths, near)]
        if family.startswith("function") and word.subscript[1:] and max(model.states) < 10:
            words = [replace(w, subscript=word.subscript[:-1] + w.subscript) for w in words]  # B_{13}
        return [speller.word(other, labelled=self._labelled) for other in words]

    def like(self, term: Term) -> list[Candidate]:
        """What a printed symbol might have been: one of its family, with the same argument."""
        if term.printed is None:
            return []
        word, meaning, head_end = term.printed
        prefix, suffix = "d" * term.text.startswith("d") * (word.stem[0] != "d"), term.source.text[head_end : term.end]
        if meaning is None:
            names = self._line.definitions.by_name.values()
            heads = [d.shown for d in names if d.name.stem == word.stem and not d.variable]
            generic = [d for d in names if d.name.stem == word.stem and d.name.subscript in "ijk"]
            heads += [self.speller.word(Word(word.stem, str(k))) for k in range(10) for _ in generic[:1]]
        elif meaning.family == "reported":
            heads = self._reported()
        else:
            heads = self.family(word, meaning.family, meaning.indices)
        if suffix and (word.stars or word.primes) and meaning and meaning.family in ("law", "density"):
            marks = (replace(word, raised=(), primes=word.primes + k) for k in (-1, 1))
            heads += [self.speller.word(w) for w in marks if w.primes >= 0 and meaning.family == "law"]
        if meaning and meaning.family in ("density", "kernel") and not prefix:
            other = replace(word, stem=word.stem.swapcase(), raised=())
            heads.append(self.speller.word(self.speller.on_path(other, meaning.indices), labelled=self._labelled))
        return self.read(prefix + head + suffix for head in heads)

    def for_unknown(self, word: Word) -> list[str]:
        """What an unknown symbol might be, those with its letter first."""
        letters = self._structure.notation.letters
        families = {"q": "density", "Q": "kernel", "m": "moment", "p": "probability"}
        own = self.family(word, families.get(word.stem, "long-run"))
        own += self.family(word, "long-run") * (word.stem in "pP")
        names = [*self.family(word, "parameter"), *self.family(word, "law")]
        usual = (self.family(Word(letters[family]), family) for family in ("sojourn", "probability"))
        defined = [d.shown for d in self._line.definitions.by_name.values() if not d.variable]
        return list(dict.fromkeys([*own, *names, *(text for texts in usual for text in texts), *defined]))

    def _reported(self) -> list[str]:
        derived = self._structure.derived
        if derived is None:
            return []
        kernel = derived.kernel
        return [self.speller.formula(symbol, kernel.notation) for symbol in kernel.quantities]

    def _usual(self, family: str, near: Iterable[int]) -> list[str]:
        return self.family(Word(self._structure.notation.letters[family]), family, near)

    def _of_states(self, states: Iterable[int], *, of_time: bool) -> Iterator[str]:
        """Each state's exit rate, and its clocks, as a kernel would hold them."""
        speller, notation = self.speller, self._structure.notation
        for state in states:
            rate = self._structure.kernel.first_moves(state).outflows[0]
            text = speller.formula(rate, notation)
            factor = speller.bracket(text) if rate.is_Add else text
            exponent = f"{speller.minus}{speller.product([factor, 't'])}"
            if rate != 0:
                yield factor if not of_time else f"e^{{{exponent}}}" if speller.is_latex else f"exp({exponent})"
            for stem, subscript in map(split, self._model.running(state)):
                if of_time:
                    yield speller.word(Word(stem, subscript)) + "(t)"
                    yield speller.word(Word(stem.capitalize(), subscript, accent="bar")) + "(t)"
                elif rate != 0:
                    yield f"{speller.word(Word(stem, subscript, stars=1))}({text})"
                else:
                    yield f"{speller.word(Word(stem, subscript, stars=1, primes=1))}(0)"

    def beside(self, side: Term, other: Term) -> list[Candidate]:
        """Whatever might belong in `side`. It never includes the subject that `side` is to equal."""
        leaves = [term for term in side.walk() if term.printed]
        meanings = [*side.meanings, *other.meanings]
        near = list(dict.fromkeys(i for meaning in meanings for i in meaning.indices))
        texts = [term.text for term in leaves] + list(WHOLE_NUMBERS)
        found = self.read(texts) + [c for leaf in leaves if not _is_law(leaf) for c in self.like(leaf)]
        texts = []
        kinds = {meaning.kind for meaning in side.meanings}
        families = {meaning.family for meaning in side.meanings}
        if families & {"probability", "sojourn", "length"} or _is_measure(other) and not kinds - {"total"}:
            texts += self._usual("probability", near) + self._usual("sojourn", near)
        in_rates = kinds & {"parameter", "law", "distribution"} or not kinds
        if in_rates or side.of_time:
            texts += self.family(Word(""), "parameter")
        if in_rates and (kinds & {"law"} or any(m.kind in (*KERNEL_KINDS, "free term") for m in other.meanings)):
            texts += self._of_states(near, of_time=False)
            texts += self._usual("sojourn", near) * any(m.kind in KERNEL_KINDS for m in meanings) * (not side.of_time and other.op == "sum")
        if side.of_time or other.of_time:
            texts += ["t", *self._of_states(near, of_time=True)] if in_rates else []
            functions = [m for m in meanings if m.kind == "function" and m.family != "long-run"]
            texts += [f"{self.speller.word(Word(stem, str(m.indices[0])), labelled=self._labelled)}(t)" for m in functions[-1:] for stem in "MW"[_letter(m)]]
        texts += ["s"] * any(term.op == "variable" and term.data == "s" for term in side.walk())
        texts += [t.text for t in side.walk() if t.op == "group" and t.data == "group" and len(t.text) < 80]
        found += self.read(texts)
        subject = other.meaning
        unique = {c.text: c for c in found if subject is None or subject not in c.term.meanings}
        return list(unique.values())[:MOST_CANDIDATES]


def _letter(meaning: Meaning) -> int:
    """W goes with a busy period, and M with any other share of time."""
    return int(meaning.family == "function B")


def _is_law(term: Term) -> bool:
    return bool(term.printed and term.printed.meaning and term.printed.meaning.family == "law")


def _is_measure(term: Term) -> bool:
    return bool(term.meaning and term.meaning.family == "measure")
