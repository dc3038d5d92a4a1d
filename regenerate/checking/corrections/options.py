"""Every edit that one equation allows, each with what it does to a part's value."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, islice
from typing import NamedTuple

from regenerate.checking.corrections.candidate_symbols import (
    Candidate,
    CandidateSymbols,
    gives_away,
)
from regenerate.checking.corrections.candidate_terms import CandidateTerms
from regenerate.checking.corrections.edits import OVER, PLUS, TIMES, Edit, Editor, Place, places
from regenerate.checking.corrections.skeleton import Bone, Skeleton
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.terms import Term
from regenerate.checking.reference.meter import TO_EXPLAIN

# The subject of an equation is the last thing to doubt.
FOR_THE_SUBJECT = 0.6
FOR_A_DEFINITION = 0.8
# Off the cost of changing what is 0, such as the probability of a move that the model lacks.
FOR_A_ZERO = 0.15
FOR_AN_ECHO = 0.05
MOST_PAIRED = 80
MOST_INNER_PAIRS = 20_000


class Option(NamedTuple):
    """An edit that turns a bone's value x into a x + b. It is made only if it is wanted."""

    bone: Bone
    a: float
    b: float
    cost: float
    make: Callable[[], Sequence[Edit]]


class Options:
    """`subject` is the side that names what the equation is about, if one does."""

    def __init__(
        self,
        sides: tuple[Term, Term],
        scope: Scope,
        pool: CandidateSymbols,
        is_editable: Callable[[Term], bool],
        subject: Term | None,
    ) -> None:
        self._pool, self._may_edit = pool, is_editable
        self._editor, self._subject = Editor(pool.speller), subject
        self._meter = scope.instance.structure.meter
        self.skeleton = Skeleton(*sides, scope)
        parts = (term for side in sides for term in side.walk())
        self._convolution = next((term for term in parts if term.op == "convolution"), None)
        self.places = {place.node: place for side in sides for place in places(side)}
        self._sides = {term: side for side in sides for term in side.walk()}
        self._candidates = {a: pool.beside(a, b) for a, b in (sides, sides[::-1])}
        self._stocks: dict[tuple[Term, bool], CandidateTerms] = {}
        self._slow: dict[Bone, list[Edit]] = {}

    def stock(self, bone: Bone) -> CandidateTerms:
        key = self._sides[bone.term], bone.as_function
        if key not in self._stocks:
            self._stocks[key] = CandidateTerms(
                self.skeleton, self._candidates[key[0]], self._convolution, as_function=key[1]
            )
        return self._stocks[key]

    def _may_grow(self, term: Term) -> bool:
        return self._may_edit(term) and self._sides[term] is not self._subject

    def _penalty(self, term: Term) -> float:
        return FOR_THE_SUBJECT * (self._sides[term] is self._subject)

    def _loss(self, edit: Edit) -> float:
        """A paper that defines a name means to use it."""
        before, after = (
            {t.data.name[0] for t in x.walk() if t.op == "use"} for x in (edit.node, edit.new)
        )
        return FOR_A_DEFINITION * bool(before - after)

    def _echoes(self, edit: Edit) -> bool:
        """Whether the product that it mends then stands elsewhere in the paper too."""
        parent, (start, end, text), *_ = self.places[edit.node].parent, *edit.splices
        if parent is None or parent.op != "product" or not (text and edit.node.printed):
            return False
        source = parent.source.text
        return self._pool.has(source[parent.start : start] + text + source[end : parent.end])

    def _replacements(self, node: Term) -> Iterator[Edit]:
        is_symbol = node.printed or (node.op == "power" and node.children[0].printed)
        if not (is_symbol or node.op == "number") or self.places[node].is_hidden:
            return
        side = self._sides[node]
        candidates = self._pool.like(node if node.op != "power" else node.children[0])
        if side is not self._subject:
            candidates += [
                c for c in self._candidates[side] if c.term.op != "group" or node.op != "number"
            ]
        if node.op == "number" and node.data.denominator == 1:
            candidates += self._pool.read(str(abs(node.data + k)) for k in (-1, 1))
        other = next(s for s in self._candidates if s is not side)
        for candidate in {c.text: c for c in candidates}.values():
            is_alternative = candidate.term.of_time == node.of_time and candidate.text != node.text
            if is_alternative and not gives_away(candidate, other):
                yield self._editor.replaced(node, candidate)

    def _plain_edits(self, node: Term) -> Iterator[Edit]:
        if self._may_edit(node):
            yield from self._replacements(node)
        if self._may_grow(node):
            yield from self._editor.rewrites(self.places[node])

    def _insertions(self, leaf: Bone, place: Place) -> Iterator[Edit]:
        """Inside a leaf, where only the evaluator can tell what they do."""
        stock, is_top = self.stock(leaf), place.node is leaf.term
        for candidate in [c for c, _ in stock.numbers + stock.symbols * leaf.as_function]:
            is_timed = candidate.term.of_time
            # The arithmetic above a leaf can take a number as a factor, but not a function.
            takes = is_timed if is_top else place.takes_factor
            if takes and candidate.text != "1":
                yield self._editor.multiplied(place, candidate)
            if place.takes_term and place.is_whole and not is_top and not is_timed:
                yield from (self._editor.added(place, sign, candidate) for sign in (1, -1))

    def _value_with(self, leaf: Bone, *edits: Edit) -> float:
        term = leaf.term
        if self._meter.left < 0:
            return math.nan
        for edit in edits:
            term = term.swapped(edit.node, edit.new)
        return self.skeleton.number(term, leaf.as_function)

    def absolute(self) -> list[Option]:
        """The edits whose result is a plain value: all but the insertions among the arithmetic."""
        options, slow = [], []
        bones = {bone.term: bone for bone in self.skeleton.bones}
        for bone in self.skeleton.bones:
            is_mended = bone.term.op == "use" and not bone.children
            inside = [bone.term] if bone.children or is_mended else list(bone.term.walk())
            for node in (node for node in inside if node in self.places):
                edits = list(self._plain_edits(node))
                if not bone.children and self._may_grow(node) and (inside[1:] or bone.as_function):
                    edits += self._insertions(bone, self.places[node])
                for edit in edits:
                    owner = bone if edit.node in inside else bones.get(edit.node)
                    if owner is not None:
                        cost = edit.cost + self._penalty(node) + self._loss(edit)
                        cost -= FOR_AN_ECHO * self._echoes(edit)
                        cost -= FOR_A_ZERO * (bone.value == 0 and node is bone.term)
                        slow.append((owner, replace(edit, cost=cost)))
        self._meter.allow(TO_EXPLAIN)
        # Until the allowance runs out: first those that only swap a symbol, which cost nothing.
        slow.sort(key=lambda pair: (pair[1].node is not pair[0].term, pair[1].cost))
        for bone, edit in slow:
            if bone.children and edit.kind == "a wrong sign" and len(edit.splices) == 1:
                options.append(Option(bone, -1, 0, edit.cost, partial(list, [edit])))
            else:
                if math.isfinite(value := self._value_with(bone, edit)):
                    options.append(Option(bone, 0, value, edit.cost, partial(list, [edit])))
                if not bone.children and bone.term.children and edit.cost < PLUS + 0.1:
                    self._slow.setdefault(bone, []).append(edit)
        return options

    def inner_pairs(self) -> Iterator[Option]:
        """Two edits in one leaf, as far as the budget goes."""
        pairs = (
            (a.cost + b.cost, bone, a, b)
            for bone, edits in self._slow.items()
            for a, b in combinations(edits[:MOST_PAIRED], 2)
            if a.node not in b.node.walk() and b.node not in a.node.walk()
        )
        self._meter.allow(TO_EXPLAIN // 2)
        for cost, bone, a, b in sorted(islice(pairs, MOST_INNER_PAIRS), key=lambda pair: pair[0]):
            if self._meter.left > 0:
                yield Option(bone, 0, self._value_with(bone, a, b), cost, partial(list, [a, b]))

    def _term(self, parts: Sequence[Candidate], divisor: Candidate | None = None) -> Candidate:
        speller, first = self._pool.speller, parts[0].term
        parts = sorted(parts, key=lambda c: (c.term.op != "number", _rank(c.term)))
        text = speller.product([part.text for part in parts])
        if sum(part.term.of_time for part in parts) > 1 and (example := self._convolution):
            left, right = example.children
            text = example.source.text[left.end : right.start].join(part.text for part in parts)
        if divisor:
            text = speller.fraction(text, divisor.text)
        return Candidate(text, first, all(part.is_used for part in parts))

    def inserted(self, bone: Bone) -> Iterator[Option]:
        """With one symbol."""
        place, stock = self.places[bone.term], self.stock(bone)
        for candidate, x in stock.factors if place.takes_factor else ():
            yield Option(bone, x, 0, TIMES, partial(self.multiplied, place, candidate))
            yield Option(bone, 1 / x, 0, OVER, partial(self.divided, place, candidate))
        for candidate, x in stock.symbols if place.takes_term else ():
            for sign in (1, -1):
                make = partial(self.added, place, sign, (candidate,))
                yield Option(bone, 1, sign * x, place.cost_of_term, make)

    def multiplied(self, place: Place, factor: Candidate) -> list[Edit]:
        return [self._editor.multiplied(place, factor)]

    def divided(self, place: Place, factor: Candidate) -> list[Edit]:
        return [self._editor.divided(place, factor)]

    def added(
        self, place: Place, sign: int, parts: Sequence[Candidate], divisor: Candidate | None = None
    ) -> list[Edit]:
        symbols = len(parts) + bool(divisor)
        return [self._editor.added(place, sign, self._term(parts, divisor), symbols)]

    def growing(self) -> list[Bone]:
        return [b for b in self.skeleton.bones if b.term in self.places and self._may_grow(b.term)]


def _rank(term: Term) -> int:
    """Probabilities stand before durations, and kernels before what they are convolved with."""
    late = ("sojourn", "length", "moment", "function", "long-run")
    return sum(meaning.family.startswith(late) for meaning in term.meanings)
