"""The cheapest one or two edits that make two sides equal at a random point.

Every first edit is tried, in one pass over arrays. A second is not tried but looked up: solving
the equation for each part gives the value that the part would need. What is found here is only a
guess, until its text has been read again and proved.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, combinations_with_replacement, islice
from typing import NamedTuple

import numpy as np

from regenerate.check.meaning.evaluator import Scope
from regenerate.check.meaning.terms import Term
from regenerate.check.repair.edits import (
    FOR_A_NEW_SYMBOL,
    PER_FURTHER_SYMBOL,
    Edit,
    Editor,
    Place,
    places,
)
from regenerate.check.repair.pool import Candidate, Pool
from regenerate.check.repair.skeleton import Bone, Changes, Skeleton
from regenerate.check.worlds.meter import TO_EXPLAIN
from regenerate.numeric.quadrature import Array

TOLERANCE = 1e-10
# The subject of an equation is the last thing to doubt.
FOR_THE_SUBJECT = 0.6
FOR_A_DEFINITION = 0.8
MOST_BONES = 1500
MOST_FIRST_EDITS = 40_000
MOST_TRIPLES_OF = 64
HITS_PER_PART = 4


class Option(NamedTuple):
    """An edit that turns a bone's value x into a x + b. It is made only if it is wanted."""

    bone: Bone
    a: float
    b: float
    cost: float
    make: Callable[[], Sequence[Edit]]


class Guess(NamedTuple):
    cost: float
    makers: tuple[Callable[[], Sequence[Edit]], ...]


class Table:
    """Values in order, to be found again within the tolerance."""

    def __init__(self, values: Sequence[float], costs: Sequence[float]) -> None:
        found = np.array(values, dtype=float)
        order = np.argsort(found, kind="stable")
        self.order = order[np.isfinite(found[order])]
        self.values, self.costs = found[self.order], np.array(costs, dtype=float)

    def matches(self, wanted: Array, costs: Array, scale: Array = 0.0) -> Iterator[tuple[int, int]]:
        """The cheapest few pairs of a wanted value and an entry. `scale` bounds lost digits."""
        wanted = np.atleast_1d(wanted)
        if not len(self.values):
            return
        slack = TOLERANCE * np.abs(wanted) + 1e-13 * scale
        first = np.searchsorted(self.values, wanted - slack).clip(max=len(self.values) - 1)
        hits = np.flatnonzero((np.abs(self.values[first] - wanted) <= slack) & (slack < 1e-3))
        costs = np.broadcast_to(costs, wanted.shape)
        for hit in hits[np.argsort(costs[hits], kind="stable")][:HITS_PER_PART]:
            last = np.searchsorted(self.values, wanted[hit] + slack[hit], side="right")
            entries = np.sort(self.order[first[hit] : last])
            for entry in entries[np.argsort(self.costs[entries], kind="stable")][:2]:
                yield int(hit), int(entry)


class Stock:
    """What one side may gain, as numbers or as functions of time: factors, and whole terms."""

    def __init__(self, search: "Search", candidates: list[Candidate], as_function: bool) -> None:
        self._search = search
        number = search.skeleton.number
        values = [(c, number(c.term, c.term.of_time and not search.is_steady)) for c in candidates]
        values = [(c, x) for c, x in values if math.isfinite(x) and abs(x) > 1e-60]
        is_timed = [c.term.of_time and not search.is_steady for c, _ in values]
        timed = [pair for pair, flag in zip(values, is_timed, strict=True) if flag]
        self.numbers = [pair for pair, flag in zip(values, is_timed, strict=True) if not flag]
        self.factors = [(c, x) for c, x in self.numbers if abs(x - 1) > TOLERANCE]
        self.symbols = timed if as_function else self.numbers
        self.factor_table = self.table_of([((c,), x) for c, x in self.factors])
        terms: list[tuple[tuple[Candidate, ...], float]] = [((c,), x) for c, x in self.symbols]
        self.pairs = [
            ((c, d), x * y)
            for (c, x), (d, y) in combinations_with_replacement(self.factors, 2)
            if d.term.op != "number" or c.term.op != "number"
        ]
        if as_function:
            one = next((c for c, _ in self.numbers if c.text == "1"), None)
            terms += [((one,), number(one.term, True))] if one else []
            terms += [((d, c), x * y) for c, x in timed for d, y in self.factors]
            if (example := search.convolution) is not None:
                scale = search.skeleton.scale(example)
                terms += [((c, d), scale * x * y) for (c, x), (d, y) in combinations(timed, 2)]
        else:
            terms += self.pairs
        self.terms = terms
        self.term_table = self.table_of(terms)

    @staticmethod
    def table_of(terms: Sequence[tuple[tuple[Candidate, ...], float]]) -> Table:
        costs = (
            sum(PER_FURTHER_SYMBOL + FOR_A_NEW_SYMBOL * (not c.is_used) for c in cs)
            for cs, _ in terms
        )
        return Table([x for _, x in terms], [cost - PER_FURTHER_SYMBOL for cost in costs])


class Search:
    """`subject` is the side that names what the equation is about, if one does."""

    def __init__(
        self,
        sides: tuple[Term, Term],
        scope: Scope,
        pool: Pool,
        is_editable: Callable[[Term], bool],
        subject: Term | None,
    ) -> None:
        self._scope, self._pool, self._may_edit = scope, pool, is_editable
        self._editor, self._subject = Editor(pool.speller), subject
        self.is_steady = scope.steady
        self.skeleton = Skeleton(*sides, scope)
        parts = (term for side in sides for term in side.walk())
        self.convolution = next((term for term in parts if term.op == "convolution"), None)
        self._places = {place.node: place for side in sides for place in places(side)}
        self._sides = {term: side for side in sides for term in side.walk()}
        self._candidates = {a: pool.beside(a, b) for a, b in (sides, sides[::-1])}
        self._stocks: dict[tuple[Term, bool], Stock] = {}
        self._slow: dict[Bone, list[Edit]] = {}

    def _stock(self, bone: Bone) -> Stock:
        key = self._sides[bone.term], bone.as_function
        if key not in self._stocks:
            self._stocks[key] = Stock(self, self._candidates[key[0]], bone.as_function)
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

    def _replacements(self, node: Term) -> Iterator[Edit]:
        is_symbol = node.printed or (node.op == "power" and node.children[0].printed)
        if not (is_symbol or node.op == "number") or self._places[node].is_hidden:
            return
        side = self._sides[node]
        candidates = self._pool.like(node if node.op != "power" else node.children[0])
        if side is not self._subject:
            candidates += [
                c for c in self._candidates[side] if c.term.op != "group" or node.op != "number"
            ]
        if node.op == "number" and node.data.denominator == 1:
            candidates += self._pool.read(str(abs(node.data + k)) for k in (-1, 1))
        other = next(s for s in self._candidates if s is not side).meaning
        for candidate in {c.text: c for c in candidates}.values():
            is_trivial = other is not None and candidate.term.meaning == other
            if (
                candidate.term.of_time == node.of_time
                and candidate.text != node.text
                and not is_trivial
            ):
                yield self._editor.replaced(node, candidate)

    def _plain_edits(self, node: Term) -> Iterator[Edit]:
        if self._may_edit(node):
            yield from self._replacements(node)
        if self._may_grow(node):
            yield from self._editor.rewrites(self._places[node])

    def _insertions(self, leaf: Bone, place: Place) -> Iterator[Edit]:
        """Inside a leaf, where only the evaluator can tell what they do."""
        stock, is_top = self._stock(leaf), place.node is leaf.term
        for candidate in [c for c, _ in stock.numbers + stock.symbols * leaf.as_function]:
            is_timed = candidate.term.of_time
            if place.takes_factor and candidate.text != "1" and (is_timed or not is_top):
                yield self._editor.multiplied(place, candidate)
            if place.takes_term and place.is_whole and not is_top and not is_timed:
                yield from (self._editor.added(place, sign, candidate) for sign in (1, -1))

    def _value_with(self, leaf: Bone, *edits: Edit) -> float:
        term = leaf.term
        if self._scope.world.structure.meter.left < 0:
            return math.nan
        for edit in edits:
            term = term.swapped(edit.node, edit.new)
        return self.skeleton.number(term, leaf.as_function)

    def _absolute(self) -> list[Option]:
        """The edits whose result is a plain value: all but the insertions among the arithmetic."""
        options, slow = [], []
        bones = {bone.term: bone for bone in self.skeleton.bones}
        for bone in self.skeleton.bones:
            is_mended = bone.term.op == "use" and not bone.children
            inside = [bone.term] if bone.children or is_mended else list(bone.term.walk())
            for node in (node for node in inside if node in self._places):
                edits = list(self._plain_edits(node))
                if not bone.children and self._may_grow(node) and (inside[1:] or bone.as_function):
                    edits += self._insertions(bone, self._places[node])
                for edit in edits:
                    owner = bone if edit.node in inside else bones.get(edit.node)
                    if owner is not None:
                        cost = edit.cost + self._penalty(node) + self._loss(edit)
                        slow.append((owner, replace(edit, cost=cost)))
        self._scope.world.structure.meter.allow(TO_EXPLAIN)
        # Until the allowance runs out: first those that only swap a symbol, which cost nothing.
        for bone, edit in sorted(
            slow, key=lambda pair: (pair[1].node is not pair[0].term, pair[1].cost)
        ):
            if bone.children and edit.kind == "a wrong sign" and len(edit.splices) == 1:
                options.append(Option(bone, -1, 0, edit.cost, partial(list, [edit])))
            else:
                if math.isfinite(value := self._value_with(bone, edit)):
                    options.append(Option(bone, 0, value, edit.cost, partial(list, [edit])))
                if not bone.children and bone.term.children and edit.cost < 1.25:
                    self._slow.setdefault(bone, []).append(edit)
        return options

    def _inner_pairs(self) -> Iterator[Option]:
        """Two edits in one leaf, as far as the budget goes."""
        pairs = (
            (a.cost + b.cost, bone, a, b)
            for bone, edits in self._slow.items()
            for a, b in combinations(edits[:80], 2)
            if a.node not in b.node.walk() and b.node not in a.node.walk()
        )
        self._scope.world.structure.meter.allow(TO_EXPLAIN // 2)
        for cost, bone, a, b in sorted(islice(pairs, 20_000), key=lambda pair: pair[0]):
            if self._scope.world.structure.meter.left > 0:
                yield Option(bone, 0, self._value_with(bone, a, b), cost, partial(list, [a, b]))

    def _term(self, parts: Sequence[Candidate], divisor: Candidate | None = None) -> Candidate:
        speller, first = self._pool.speller, parts[0].term
        parts = sorted(parts, key=lambda c: (c.term.op != "number", _rank(c.term)))
        text = speller.product([part.text for part in parts])
        if sum(part.term.of_time for part in parts) > 1 and (example := self.convolution):
            left, right = example.children
            text = example.source.text[left.end : right.start].join(part.text for part in parts)
        if divisor:
            text = speller.fraction(text, divisor.text)
        return Candidate(text, first, all(part.is_used for part in parts))

    def _inserted(self, bone: Bone) -> Iterator[Option]:
        """With one symbol."""
        place, stock, editor = self._places[bone.term], self._stock(bone), self._editor
        for candidate, x in stock.factors if place.takes_factor else ():
            yield Option(bone, x, 0, 1.1, lambda c=candidate: [editor.multiplied(place, c)])  # type: ignore[misc]
            yield Option(bone, 1 / x, 0, 1.4, lambda c=candidate: [editor.divided(place, c)])  # type: ignore[misc]
        for candidate, x in stock.symbols if place.takes_term else ():
            for sign in (1, -1):
                make = partial(self._added, place, sign, (candidate,))
                yield Option(bone, 1, sign * x, 1.15 if place.is_whole else 1.45, make)

    def _added(
        self, place: Place, sign: int, parts: Sequence[Candidate], divisor: Candidate | None = None
    ) -> list[Edit]:
        symbols = len(parts) + bool(divisor)
        return [self._editor.added(place, sign, self._term(parts, divisor), symbols)]

    def _growing(self) -> list[Bone]:
        return [b for b in self.skeleton.bones if b.term in self._places and self._may_grow(b.term)]

    def _completions(self, firsts: Sequence[Option], absolute: Sequence[Option]) -> Iterator[Guess]:
        """Each of `firsts` with the second edit that it needs. With none, the single edits."""
        trials, changes = max(len(firsts), 1), _changes(firsts)
        costs = np.array([first.cost for first in firsts] or [0.0])
        values = self.skeleton.values(changes, trials)
        needed = self.skeleton.needed(values, changes, trials)
        by_bone: dict[Bone, list[Option]] = {}
        for option in absolute:
            by_bone.setdefault(option.bone, []).extend([option] * (option.a == 0))
        growing = set(self._growing())

        def guess(trial: int, cost: float, make: Callable[[], Sequence[Edit]]) -> Guess:
            return Guess(costs[trial] + cost, (*(f.make for f in firsts[trial : trial + 1]), make))

        for bone, goal in needed.items():
            goal = np.broadcast_to(goal, trials)
            if bone in changes:
                # Two edits of one part are found in the other order, or not at all.
                goal = goal.copy()
                goal[changes[bone][0]] = np.nan
            own, value = by_bone.get(bone, []), values[bone]
            table = Table([option.b for option in own], [option.cost for option in own])
            for trial, k in table.matches(goal, costs, 1.0):
                yield guess(trial, own[k].cost, own[k].make)
            if bone not in growing:
                continue
            place, stock, editor = self._places[bone.term], self._stock(bone), self._editor
            for ratio, cost, edit in (
                (goal / value, 1.1, editor.multiplied),
                (value / goal, 1.4, editor.divided),
            ):
                for trial, k in (
                    stock.factor_table.matches(ratio, costs) if place.takes_factor else ()
                ):
                    yield guess(
                        trial, cost, lambda e=edit, p=place, c=stock.factors[k][0]: [e(p, c)]
                    )  # type: ignore[misc]
            for sign in (1, -1) if place.takes_term else ():
                for trial, k in stock.term_table.matches(
                    sign * (goal - value), costs, np.abs(value)
                ):
                    cost = (1.15 if place.is_whole else 1.45) + stock.term_table.costs[k]
                    yield guess(trial, cost, partial(self._added, place, sign, stock.terms[k][0]))

    def _long_terms(self) -> Iterator[Guess]:
        """A missing term of up to five symbols, or with a divisor, met from both ends."""
        values = self.skeleton.values({}, 1)
        needed = self.skeleton.needed(values, {}, 1)
        tables: dict[Stock, tuple[list[tuple[tuple[Candidate, ...], float]], Table]] = {}
        for bone in self._growing():
            place, stock = self._places[bone.term], self._stock(bone)
            if bone not in needed or not (place.takes_term and place.is_whole):
                continue
            if stock not in tables:
                few = stock.factors[:MOST_TRIPLES_OF] * (not bone.as_function)
                few = [pair for pair in few if pair[0].term.op != "number"]
                triples = combinations_with_replacement(few, 3)
                terms = stock.terms + [((b, c, d), x * y * z) for (b, x), (c, y), (d, z) in triples]
                tables[stock] = terms, stock.table_of(terms)
            terms, table = tables[stock]
            extras: list[tuple[tuple[Candidate, ...], Candidate | None, float]] = [((), None, 1.0)]
            extras += [((c,), None, x) for c, x in stock.factors]
            extras += [((), c, 1 / x) for c, x in stock.factors]
            extras += [(parts, None, x) for parts, x in stock.pairs]
            sizes = np.array([x for _, _, x in extras])
            costs = PER_FURTHER_SYMBOL * np.array([len(cs) + bool(d) for cs, d, _ in extras])
            for sign in (1, -1):
                for extra, k in table.matches(sign * (needed[bone] - bone.value) / sizes, costs):
                    parts, divisor, _ = extras[extra]
                    make = partial(self._added, place, sign, (*parts, *terms[k][0]), divisor)
                    yield Guess(1.15 + costs[extra] + table.costs[k], (make,))

    def _direct(self, options: Sequence[Option]) -> Iterator[Guess]:
        """Those that make the sides equal by themselves."""
        values = self.skeleton.values(_changes(options), len(options))
        left, right = (np.broadcast_to(values[side], len(options)) for side in self.skeleton.sides)
        equal = np.abs(left - right) <= TOLERANCE * np.minimum(np.abs(left), 1e20) + 1e-14
        return (Guess(options[k].cost, (options[k].make,)) for k in np.flatnonzero(equal))

    def rounds(self) -> Iterator[list[list[Edit]]]:
        """The guesses with one edit, and then those with more, each round the cheapest first."""
        if len(self.skeleton.bones) > MOST_BONES:
            return
        absolute = self._absolute()
        inserted = [option for bone in self._growing() for option in self._inserted(bone)]
        firsts = sorted([*absolute, *inserted], key=lambda option: option.cost)[:MOST_FIRST_EDITS]
        with np.errstate(all="ignore"):
            guesses = [*self._direct(firsts), *self._completions([], absolute), *self._long_terms()]
        yield _made([guess for guess in guesses if guess.cost < 2])
        with np.errstate(all="ignore"):
            guesses = [guess for guess in guesses if guess.cost >= 2]
            guesses += self._completions(firsts, absolute)
            signs = [option for option in absolute if option.a == -1]
            guesses += self._sign_pairs(signs)
            guesses += self._direct(list(self._inner_pairs())) if not guesses else ()
        yield _made(guesses)

    def _sign_pairs(self, signs: Sequence[Option]) -> Iterator[Guess]:
        pairs = list(combinations(signs[:200], 2))
        changes = _changes([option for pair in pairs for option in pair], per_trial=2)
        values = self.skeleton.values(changes, len(pairs))
        left, right = (np.broadcast_to(values[side], len(pairs)) for side in self.skeleton.sides)
        for k in np.flatnonzero(np.abs(left - right) <= TOLERANCE * np.minimum(np.abs(left), 1e20)):
            yield Guess(pairs[k][0].cost + pairs[k][1].cost, tuple(o.make for o in pairs[k]))


def _rank(term: Term) -> int:
    """Probabilities stand before durations, and kernels before what they are convolved with."""
    late = ("sojourn", "length", "moment", "function", "long-run")
    return sum(meaning.family.startswith(late) for meaning in term.meanings)


def _changes(options: Sequence[Option], per_trial: int = 1) -> Changes:
    found: dict[Bone, list[tuple[int, float, float]]] = {}
    for k, option in enumerate(options):
        found.setdefault(option.bone, []).append((k // per_trial, option.a, option.b))
    columns = ((bone, *map(np.array, zip(*rows, strict=True))) for bone, rows in found.items())
    return {bone: (which, a, b) for bone, which, a, b in columns}


def _made(guesses: list[Guess]) -> list[list[Edit]]:
    cheapest = sorted(guesses, key=lambda guess: round(guess.cost, 6))[:200]
    made = [[edit for make in guess.makers for edit in make()] for guess in cheapest]
    return sorted(made, key=lambda edits: round(sum(edit.cost for edit in edits), 6))
