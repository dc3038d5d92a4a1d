"""Candidate factors and terms for a correction, sorted by value for lookup."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np

from regenerate.checking.corrections.candidate_symbols import Candidate
from regenerate.checking.corrections.edits import FOR_A_NEW_SYMBOL, PER_FURTHER_SYMBOL
from regenerate.checking.corrections.graph import Graph
from regenerate.checking.meaning.terms import Term
from regenerate.numeric.quadrature import Array

TOLERANCE = 1e-10
HITS_PER_PART = 4
MOST_TRIPLES_OF = 64

Product = tuple[tuple[Candidate, ...], float]


class Table:
    """Sorted values with their costs, for lookup within a tolerance."""

    def __init__(self, values: Sequence[float], costs: Sequence[float]) -> None:
        found = np.array(values, dtype=float)
        order = np.argsort(found, kind="stable")
        self.order = order[np.isfinite(found[order])]
        self.values, self.costs = found[self.order], np.array(costs, dtype=float)

    def matches(self, wanted: Array, costs: Array, scale: Array = 0.0) -> Iterator[tuple[int, int]]:
        """The cheapest few matches, as (wanted, entry) indices. `scale` bounds cancellation."""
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


def table_of(products: Sequence[Product]) -> Table:
    costs = [
        PER_FURTHER_SYMBOL * (len(parts) - 1) + FOR_A_NEW_SYMBOL * sum(not c.is_used for c in parts)
        for parts, _ in products
    ]
    return Table([value for _, value in products], costs)


class CandidateTerms:
    """Candidate factors and terms for one side: either numbers or functions of time.

    `convolution` is one of the formula's own, if it has any.
    """

    def __init__(
        self,
        graph: Graph,
        candidates: list[Candidate],
        convolution: Term | None,
        *,
        as_function: bool,
    ) -> None:
        self._as_function = as_function
        timed: list[tuple[Candidate, float]] = []
        self.numbers: list[tuple[Candidate, float]] = []
        for candidate in candidates:
            is_function = graph.is_function(candidate.term)
            value = graph.number(candidate.term, is_function)
            if 1e-60 < abs(value) < math.inf:
                (timed if is_function else self.numbers).append((candidate, value))
        self.factors = [(c, x) for c, x in self.numbers if abs(x - 1) > TOLERANCE]
        self.symbols = timed if as_function else self.numbers
        self.pairs: list[Product] = [
            ((c, d), x * y)
            for (c, x), (d, y) in combinations_with_replacement(self.factors, 2)
            if "number" not in {c.term.op} & {d.term.op}
        ]
        self.terms: list[Product] = [((c,), x) for c, x in self.symbols]
        if as_function:
            ones = (c for c, _ in self.numbers if c.text == "1")
            self.terms += [((one,), graph.number(one.term, True)) for one in ones]
            self.terms += [((d, c), x * y) for c, x in timed for d, y in self.factors]
            for (c, x), (d, y) in combinations(timed, 2):
                self.terms += [((c, d), graph.scale(convolution) * x * y)] if convolution else []
        else:
            self.terms += self.pairs
        self.factor_table = table_of([((c,), x) for c, x in self.factors])
        self.term_table = table_of(self.terms)

    @cached_property
    def longer(self) -> tuple[list[Product], Table]:
        """The candidate terms together with all products of three symbols, and their table."""
        few = [pair for pair in self.factors[:MOST_TRIPLES_OF] if pair[0].term.op != "number"]
        triples = combinations_with_replacement([] if self._as_function else few, 3)
        terms = self.terms + [((b, c, d), x * y * z) for (b, x), (c, y), (d, z) in triples]
        return terms, table_of(terms)
