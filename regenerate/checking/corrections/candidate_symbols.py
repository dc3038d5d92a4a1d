"""Candidate symbols for a correction: those that a misprint may have replaced or dropped."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from sympy import Add, Expr

from regenerate.checking.claims.paper import Line
from regenerate.checking.corrections.spelling import Speller
from regenerate.checking.meaning.choices import Choices
from regenerate.checking.meaning.terms import KERNEL_KINDS, Meaning, S, Term
from regenerate.checking.text.words import Word
from regenerate.model.names import split
from regenerate.symbolic.particular.markov import exponential_rates

MOST_OF_A_FAMILY = 48
MOST_CANDIDATES = 110
LONGEST_BRACKET = 80
WHOLE_NUMBERS = ("1", "2", "3", "4", "5", "6")


class Candidate(NamedTuple):
    text: str
    term: Term
    is_used: bool = False
    """Whether the paper prints this symbol elsewhere."""


def _is_recursive(meaning: Meaning) -> bool:
    """Whether the symbol is the unknown of a renewal equation, and so stands on both its sides."""
    return meaning.kind == "function" and meaning.family != "long-run"


def trivialises(candidate: Candidate, other: Term) -> bool:
    """Whether the candidate holds the other side's symbol, making the equation trivial."""
    subject = other.meaning
    return subject is not None and not _is_recursive(subject) and subject in candidate.term.meanings


class CandidateSymbols:
    """Candidates for one statement, spelled as the paper would and read like any other formula."""

    def __init__(self, line: Line, choices: Choices) -> None:
        self._line, self._paper, self._picked = line, line.paper, choices.picked
        self._model, self._structure = line.paper.model, line.paper.structure
        bodies = " ".join(d.source.text for d in line.definitions.all)
        self.speller = Speller(line.paper, line.text + (bodies if line.text.isascii() else ""))
        self.candidate = cache(self._candidate)

    def _candidate(self, text: str) -> Candidate | None:
        # The statement's own words follow, so that M_i(t) and p_10 mean here what they do there.
        line = self._paper.line(text, self._line.definitions)
        sides = (*line.statement.sides[:1], *self._line.statement.sides)
        line = replace(
            line,
            statement=replace(line.statement, sides=sides),
            indices=self._line.indices,
            context=self._line.context,
        )
        term = line.read(Choices(self._picked), only=1).terms[0]
        return None if term is None else Candidate(text, term, self.has(text))

    def has(self, text: str) -> bool:
        return text in self._paper.text

    def read(self, texts: Iterable[str]) -> list[Candidate]:
        return [c for text in dict.fromkeys(texts) if (c := self.candidate(text))]

    def family(self, word: Word, family: str, near: Iterable[int] = ()) -> list[str]:
        """The spellings of `word` with each index or name of its family, states in `near` first."""
        speller, model = self.speller, self._model
        word = replace(word, raised=())
        if family == "parameter":
            return [speller.name(name) for name in islice(model.parameters, MOST_OF_A_FAMILY)]
        if family == "measure":
            return [speller.name(name) for name in model.measures]
        if family == "law":
            shapes = map(split, model.clocks)
            laws = [replace(word, stem=stem, subscript=sub) for stem, sub in shapes]
            plain = [replace(law, accent="") for law in laws]
            capitals = [replace(law, stem=law.stem.capitalize()) for law in plain]
            bars = [replace(law, accent="bar") for law in capitals]
            return [speller.word(law) for law in (*plain, *bars, *capitals)]
        is_passage = family in ("probability", "moment", "density", "kernel")
        paths = self._structure.paths if is_passage else [(state,) for state in model.states]
        wanted = set(near)
        nearest = sorted(paths, key=lambda path: path[0] not in wanted)[:MOST_OF_A_FAMILY]
        words = [speller.on_path(word, path) for path in nearest]
        if family.startswith("function") and word.subscript[1:] and max(model.states) < 10:
            prefix = word.subscript[:-1]  # The 1 of B_{13}.
            words = [replace(w, subscript=prefix + w.subscript) for w in words]
        return [speller.word(other, labelled=True) for other in words]

    def like(self, term: Term) -> list[Candidate]:
        """Replacements for a printed symbol: others of its family, with the same argument."""
        if term.printed is None:
            return []
        word, meaning, head_end = term.printed
        word, speller = replace(word, raised=()), self.speller
        prefix = "d" * (term.text.startswith("d") and not word.stem.startswith("d"))
        argument = term.source.text[head_end : term.end]
        if meaning is None:
            heads = self._defined(word.stem)
        elif meaning.family == "reported":
            heads = self._reported()
        else:
            heads = self.family(word, meaning.family, meaning.indices)
        if word.subscript:
            heads += [speller.word(replace(word, subscript=i)) for i in self._line.indices]
        if meaning and meaning.family == "sojourn":
            # The stay is often written where the clock runs on, and the whole period is due.
            heads += self._usual("length", meaning.indices)[:1]
        if meaning and meaning.family == "law" and word.stars:
            orders = (word.primes + k for k in (-1, 1) if word.primes + k >= 0)
            heads += [speller.word(replace(word, primes=order)) for order in orders]
        if meaning and meaning.family in ("density", "kernel") and not prefix:
            other = speller.on_path(replace(word, stem=word.stem.swapcase()), meaning.indices)
            heads.append(speller.word(other, labelled=True))
        return self.read(prefix + head + argument for head in heads)

    def _defined(self, stem: str) -> list[str]:
        """The paper's own abbreviations with this letter."""
        alike = [d for d in self._line.definitions.all if d.name.stem == stem]
        indices = range(10) if any(definition.is_generic for definition in alike) else ()
        names = [d.shown for d in alike if not (d.variable or d.is_generic or d.claim)]
        return names + [self.speller.word(Word(stem, str(k))) for k in indices]

    def for_unknown(self, word: Word) -> list[str]:
        """Replacements for an unknown symbol, those with the same letter first."""
        families = {"q": "density", "Q": "kernel", "m": "moment", "p": "probability"}
        own = self.family(word, families.get(word.stem, "long-run"))
        own += self.family(word, "long-run") * (word.stem in "pP")
        names = [*self.family(word, "parameter"), *self.family(word, "law")]
        usual = [*self._usual("sojourn"), *self._usual("probability")]
        defined = [d.shown for d in self._line.definitions.all if not d.variable]
        return list(dict.fromkeys([*own, *names, *usual, *defined]))

    def _reported(self) -> list[str]:
        derived = self._structure.derived
        if derived is None:
            return []
        kernel = derived.kernel
        return [self.speller.formula(symbol, kernel.notation) for symbol in kernel.quantities]

    def _usual(self, family: str, near: Iterable[int] = ()) -> list[str]:
        return self.family(Word(self._structure.notation.letters[family]), family, near)

    def _factor(self, rate: Expr) -> str:
        return self.speller.factor(rate, self._structure.notation)

    def _outflow(self, state: int) -> Expr:
        return self._structure.first_moves(state).outflows[0]

    def _rates(self, states: list[int]) -> Iterator[str]:
        """The transition rates into and out of the states, and their exit rates."""
        moves = (m for m in self._model.moves if m.source in states[:3] or m.target in states[:1])
        rates = [*(move.weight for move in moves), *map(self._outflow, states)]
        if chain := exponential_rates(self._model, list(self._model.states)[:MOST_OF_A_FAMILY]):
            for i in filter(chain.__contains__, states[:1]):
                rates += [Add(*chain[i].values()), *(row[i] for row in chain.values() if i in row)]
        return (self._factor(rate) for rate in rates if rate.free_symbols)

    def _transforms(self, states: list[int]) -> Iterator[str]:
        """The transforms of each state's running laws at its exit rate, or their means."""
        for state in states:
            rate = self._outflow(state)
            for stem, subscript in map(split, self._model.running(state)):
                head = self.speller.word(Word(stem, subscript, stars=1, primes=int(rate == 0)))
                yield f"{head}({self.speller.formula(rate, self._structure.notation)})"

    def _functions(self, states: list[int]) -> Iterator[str]:
        """The factors of the states' kernels."""
        speller = self.speller
        yield "t"
        for state in states:
            if (rate := self._outflow(state)) != 0:
                exponent = speller.minus + speller.product([self._factor(rate), "t"])
                yield f"e^{{{exponent}}}" if speller.is_latex else f"exp({exponent})"
            for stem, subscript in map(split, self._model.running(state)):
                yield speller.word(Word(stem, subscript)) + "(t)"
                yield speller.word(Word(stem.capitalize(), subscript, accent="bar")) + "(t)"

    def _expected(self, side: Term, other: Term) -> Iterator[str]:
        """The symbols usual in a formula of this kind, whether or not this formula has them."""
        meanings = [*other.meanings, *side.meanings]
        near = list(dict.fromkeys(i for meaning in meanings for i in meaning.indices))
        kinds, families = ({m[k] for m in side.meanings} for k in (0, 2))
        is_measure = other.meaning is not None and other.meaning.family == "measure"
        if families & {"probability", "sojourn", "length"} or (is_measure and kinds <= {"total"}):
            yield from self._usual("probability", near) + self._usual("sojourn", near)
            yield from self._usual("length", near) if "length" in families else ()
        if not kinds or kinds & {"parameter", "law", "distribution"} or "long-run" in families:
            yield from self.family(Word(""), "parameter")
            yield from self._rates(near)
            of_kernel = any(m.kind in (*KERNEL_KINDS, "free term") for m in other.meanings)
            if side.of_time or other.of_time:
                yield from self._functions(near) if "long-run" not in families else ()
            elif of_kernel or "law" in kinds:
                yield from self._transforms(near)
        if (meaning := other.meaning) and _is_recursive(meaning):
            # W goes with a busy period, and M with any other share of time.
            word = Word("W" if meaning.family == "function B" else "M", str(meaning.indices[0]))
            yield self.speller.word(word, labelled=True) + "(t)"

    def beside(self, side: Term, other: Term) -> list[Candidate]:
        """All the candidates for `side`, except the symbol on the `other` side of the equation."""
        parts = list(side.walk())
        leaves = [term for term in parts if term.printed]
        brackets = [t.text for t in parts if t.data == "group" and len(t.text) < LONGEST_BRACKET]
        found = self.read([*(leaf.text for leaf in leaves), *WHOLE_NUMBERS, *brackets])
        found += self.read(["s"] * any(S in term.variables for term in parts))
        found += self.read(self._expected(side, other))
        others = (c for leaf in leaves if _family(leaf) != "law" for c in self.like(leaf))
        found += [candidate for candidate in others if _family(candidate.term) != "length"]
        unique = {c.text: c for c in found if not trivialises(c, other)}
        return list(unique.values())[:MOST_CANDIDATES]


def _family(term: Term) -> str:
    return term.printed.meaning.family if term.printed and term.printed.meaning else ""
