"""Every edit that an equation allows, each with its effect on the value of a subexpression."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, islice
from typing import NamedTuple

from regenerate.checking.corrections.candidate_symbols import (
    Candidate,
    CandidateSymbols,
    trivialises,
)
from regenerate.checking.corrections.candidate_terms import CandidateTerms
from regenerate.checking.corrections.edits import OVER, PLUS, TIMES, Edit, Editor, Place, places
from regenerate.checking.corrections.graph import Graph, Vertex
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.terms import Term
from regenerate.checking.reference.meter import TO_EXPLAIN

# The subject of an equation is the last thing to doubt.
FOR_THE_SUBJECT = 0.6
FOR_A_DEFINITION = 0.8
# A discount for changing a zero, such as the probability of a transition that the model lacks.
FOR_A_ZERO = 0.15
FOR_A_RECURRENCE = 0.05
MOST_PAIRED = 80
MOST_INNER_PAIRS = 20_000


class Option(NamedTuple):
    """An edit that turns a vertex's value x into a x + b. `make` builds it on demand."""

    vertex: Vertex
    a: float
    b: float
    cost: float
    make: Callable[[], Sequence[Edit]]


class Options:
    """The edits of one equation. `subject` is the side that only names the quantity, if any."""

    def __init__(
        self,
        sides: tuple[Term, Term],
        scope: Scope,
        symbols: CandidateSymbols,
        is_editable: Callable[[Term], bool],
        subject: Term | None,
    ) -> None:
        self._symbols, self._may_edit = symbols, is_editable
        self._editor, self._subject = Editor(symbols.speller), subject
        self._meter = scope.instance.structure.meter
        self.graph = Graph(*sides, scope)
        parts = (term for side in sides for term in side.walk())
        self._convolution = next((term for term in parts if term.op == "convolution"), None)
        self.places = {place.node: place for side in sides for place in places(side)}
        self._sides = {term: side for side in sides for term in side.walk()}
        self._candidates = {a: symbols.beside(a, b) for a, b in (sides, sides[::-1])}
        self._candidate_terms: dict[tuple[Term, bool], CandidateTerms] = {}
        self._inner_edits: dict[Vertex, list[Edit]] = {}

    def candidate_terms(self, vertex: Vertex) -> CandidateTerms:
        key = self._sides[vertex.term], vertex.as_function
        if key not in self._candidate_terms:
            self._candidate_terms[key] = CandidateTerms(
                self.graph, self._candidates[key[0]], self._convolution, as_function=key[1]
            )
        return self._candidate_terms[key]

    def _may_extend(self, term: Term) -> bool:
        return self._may_edit(term) and self._sides[term] is not self._subject

    def _subject_cost(self, term: Term) -> float:
        return FOR_THE_SUBJECT * (self._sides[term] is self._subject)

    def _dropping_cost(self, edit: Edit) -> float:
        """The penalty for dropping a defined name, which the paper surely meant to use."""
        before, after = (
            {t.data.name[0] for t in x.walk() if t.op == "use"} for x in (edit.node, edit.new)
        )
        return FOR_A_DEFINITION * bool(before - after)

    def _recurs_elsewhere(self, edit: Edit) -> bool:
        """Whether the edited product is also printed elsewhere in the paper."""
        parent, (start, end, text), *_ = self.places[edit.node].parent, *edit.splices
        if parent is None or parent.op != "product" or not (text and edit.node.printed):
            return False
        source = parent.source.text
        return self._symbols.has(source[parent.start : start] + text + source[end : parent.end])

    def _replacements(self, node: Term) -> Iterator[Edit]:
        is_symbol = node.printed or (node.op == "power" and node.children[0].printed)
        if not (is_symbol or node.op == "number") or self.places[node].is_hidden:
            return
        side = self._sides[node]
        candidates = self._symbols.like(node if node.op != "power" else node.children[0])
        if side is not self._subject:
            candidates += [
                c for c in self._candidates[side] if c.term.op != "group" or node.op != "number"
            ]
        if node.op == "number" and node.data.denominator == 1:
            candidates += self._symbols.read(str(abs(node.data + k)) for k in (-1, 1))
        other = next(s for s in self._candidates if s is not side)
        for candidate in {c.text: c for c in candidates}.values():
            is_alternative = candidate.term.of_time == node.of_time and candidate.text != node.text
            if is_alternative and not trivialises(candidate, other):
                yield self._editor.replaced(node, candidate)

    def _plain_edits(self, node: Term) -> Iterator[Edit]:
        if self._may_edit(node):
            yield from self._replacements(node)
        if self._may_extend(node):
            yield from self._editor.rewrites(self.places[node])

    def _insertions(self, leaf: Vertex, place: Place) -> Iterator[Edit]:
        """Factors and terms inserted inside a leaf, whose effect only the evaluator can find."""
        available, is_top = self.candidate_terms(leaf), place.node is leaf.term
        for candidate in [c for c, _ in available.numbers + available.symbols * leaf.as_function]:
            is_timed = candidate.term.of_time
            # The arithmetic above a leaf can take a number as a factor, but not a function.
            takes = is_timed if is_top else place.takes_factor
            if takes and candidate.text != "1":
                yield self._editor.multiplied(place, candidate)
            if place.takes_term and place.is_whole and not is_top and not is_timed:
                yield from (self._editor.added(place, sign, candidate) for sign in (1, -1))

    def _value_with(self, leaf: Vertex, *edits: Edit) -> float:
        term = leaf.term
        if self._meter.left < 0:
            return math.nan
        for edit in edits:
            term = term.swapped(edit.node, edit.new)
        return self.graph.number(term, leaf.as_function)

    def substitutions(self) -> list[Option]:
        """The edits that give a vertex a new value or sign: all but those of `inserted`."""
        options, pending = [], []
        vertices = {vertex.term: vertex for vertex in self.graph.vertices}
        for vertex in self.graph.vertices:
            is_corrected = vertex.term.op == "use" and not vertex.children
            inside = [vertex.term] if vertex.children or is_corrected else list(vertex.term.walk())
            for node in (node for node in inside if node in self.places):
                edits = list(self._plain_edits(node))
                is_opaque = not vertex.children and (inside[1:] or vertex.as_function)
                if is_opaque and self._may_extend(node):
                    edits += self._insertions(vertex, self.places[node])
                for edit in edits:
                    owner = vertex if edit.node in inside else vertices.get(edit.node)
                    if owner is not None:
                        cost = edit.cost + self._subject_cost(node) + self._dropping_cost(edit)
                        cost -= FOR_A_RECURRENCE * self._recurs_elsewhere(edit)
                        cost -= FOR_A_ZERO * (vertex.value == 0 and node is vertex.term)
                        pending.append((owner, replace(edit, cost=cost)))
        self._meter.allow(TO_EXPLAIN)
        # Until the allowance runs out: first those that only swap a symbol, which cost nothing.
        pending.sort(key=lambda pair: (pair[1].node is not pair[0].term, pair[1].cost))
        for vertex, edit in pending:
            if vertex.children and edit.kind == "a wrong sign" and len(edit.splices) == 1:
                options.append(Option(vertex, -1, 0, edit.cost, partial(list, [edit])))
            else:
                if math.isfinite(value := self._value_with(vertex, edit)):
                    options.append(Option(vertex, 0, value, edit.cost, partial(list, [edit])))
                if not vertex.children and vertex.term.children and edit.cost < PLUS + 0.1:
                    self._inner_edits.setdefault(vertex, []).append(edit)
        return options

    def inner_pairs(self) -> Iterator[Option]:
        """Pairs of edits inside one leaf, until the allowance of work runs out."""
        pairs = (
            (a.cost + b.cost, vertex, a, b)
            for vertex, edits in self._inner_edits.items()
            for a, b in combinations(edits[:MOST_PAIRED], 2)
            if a.node not in b.node.walk() and b.node not in a.node.walk()
        )
        self._meter.allow(TO_EXPLAIN // 2)
        for cost, vertex, a, b in sorted(islice(pairs, MOST_INNER_PAIRS), key=lambda pair: pair[0]):
            if self._meter.left > 0:
                yield Option(vertex, 0, self._value_with(vertex, a, b), cost, partial(list, [a, b]))

    def _term(self, parts: Sequence[Candidate], divisor: Candidate | None = None) -> Candidate:
        speller, first = self._symbols.speller, parts[0].term
        parts = sorted(parts, key=lambda c: (c.term.op != "number", _rank(c.term)))
        text = speller.product([part.text for part in parts])
        if sum(part.term.of_time for part in parts) > 1 and (example := self._convolution):
            left, right = example.children
            text = example.source.text[left.end : right.start].join(part.text for part in parts)
        if divisor:
            text = speller.fraction(text, divisor.text)
        return Candidate(text, first, all(part.is_used for part in parts))

    def inserted(self, vertex: Vertex) -> Iterator[Option]:
        """The options that multiply or divide a vertex by one symbol, or add or subtract one."""
        place, available = self.places[vertex.term], self.candidate_terms(vertex)
        for candidate, x in available.factors if place.takes_factor else ():
            yield Option(vertex, x, 0, TIMES, partial(self.multiplied, place, candidate))
            yield Option(vertex, 1 / x, 0, OVER, partial(self.divided, place, candidate))
        for candidate, x in available.symbols if place.takes_term else ():
            for sign in (1, -1):
                make = partial(self.added, place, sign, (candidate,))
                yield Option(vertex, 1, sign * x, place.cost_of_term, make)

    def multiplied(self, place: Place, factor: Candidate) -> list[Edit]:
        return [self._editor.multiplied(place, factor)]

    def divided(self, place: Place, factor: Candidate) -> list[Edit]:
        return [self._editor.divided(place, factor)]

    def added(
        self, place: Place, sign: int, parts: Sequence[Candidate], divisor: Candidate | None = None
    ) -> list[Edit]:
        symbols = len(parts) + bool(divisor)
        return [self._editor.added(place, sign, self._term(parts, divisor), symbols)]

    def extensible(self) -> list[Vertex]:
        placed = (vertex for vertex in self.graph.vertices if vertex.term in self.places)
        return [vertex for vertex in placed if self._may_extend(vertex.term)]


def _rank(term: Term) -> int:
    """A factor's place in a product: probabilities before durations, kernels before unknowns."""
    late = ("sojourn", "length", "moment", "function", "long-run")
    return sum(meaning.family.startswith(late) for meaning in term.meanings)
