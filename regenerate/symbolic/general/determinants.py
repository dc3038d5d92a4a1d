"""Cramer's rule for x = r + W x, with the determinants expanded along the paths of the graph.

Write Δ(S) for the determinant of I - W on a set of states S, and C(v, S) for Cramer's numerator of
x_v there. Then C(v, S) = r_v Δ(S - v) + Σ_j W_vj C(j, S - v), and Δ is a product over strongly
connected components. Zero entries cost nothing, and the result comes out factored.

If each row of W, with its exits, sums to 1, then x = 1 solves the system whose r is the chance of
leaving S. So Δ(S) = C(v, S) for that r: a form without subtraction, in which sure moves are gone.
"""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import collect, size
from regenerate.graphs import components, reachable, reaching

MOST_MINORS = 1500
MOST_OPERATIONS = 2500

Rows = Mapping[int, Mapping[int, Expr]]
Vector = Mapping[int, Expr]
_Minors = dict[tuple[int, frozenset[int]], Expr]


class TooLongError(Exception):
    """The expansion is past any length that could be read."""


class Expansion:
    """The determinants of I - W, where `rows` is W. A state that has no row absorbs."""

    def __init__(self, rows: Rows, *, stochastic: bool) -> None:
        self._rows = rows
        self._stochastic = stochastic
        self._determinants: dict[frozenset[int], Expr] = {}
        self._work = 0

    def numerator(self, state: int, right: Vector) -> Expr:
        self._work = 0
        return self._numerator(state, frozenset(self._rows), right, {})

    def determinant(self) -> Expr:
        self._work = 0
        return self._determinant(frozenset(self._rows))

    def _graph(self, states: frozenset[int]) -> dict[int, list[int]]:
        return {i: [j for j in self._rows[i] if j in states] for i in sorted(states)}

    def _numerator(self, state: int, states: frozenset[int], right: Vector, known: _Minors) -> Expr:
        graph = self._graph(states)
        useful = reaching([i for i in graph if right.get(i, 0) != 0], graph)
        if state not in useful:
            return sp.S.Zero
        core = frozenset(useful.intersection(reachable([state], graph.__getitem__)))
        if (state, core) not in known:
            self._work += 1
            if self._work > MOST_MINORS or len(core) > 100:
                raise TooLongError
            rest = core - {state}
            terms = [
                product(weight, self._numerator(j, rest, right, known))
                for j, weight in self._rows[state].items()
                if j in rest
            ]
            if right.get(state, 0) != 0:
                terms.insert(0, product(right[state], self._determinant(rest)))
            known[state, core] = collect(terms)
            if size(known[state, core]) > MOST_OPERATIONS:
                raise TooLongError
        return product(known[state, core], self._determinant(states - core))

    def _determinant(self, states: frozenset[int]) -> Expr:
        if states not in self._determinants:
            parts = components(self._graph(states))
            if len(parts) != 1:
                value = product(*(self._determinant(frozenset(part)) for part in parts))
            elif self._stochastic:
                value = self._by_exits(states)
            else:
                value = self._by_cycles(states)
            self._determinants[states] = value
        return self._determinants[states]

    def _by_exits(self, states: frozenset[int]) -> Expr:
        exits = {}
        for i in sorted(states):
            leaving = [weight for j, weight in self._rows[i].items() if j not in states]
            if leaving:
                exits[i] = sp.S.One if len(leaving) == len(self._rows[i]) else add(*leaving)
        known: _Minors = {}
        # Any state will do to start from; which is shortest depends on the graph.
        starts = dict.fromkeys([min(states), *list(exits)[:2]])
        return min((self._numerator(v, states, exits, known) for v in starts), key=size)

    def _by_cycles(self, states: frozenset[int]) -> Expr:
        pivot = min(states)
        row, rest = self._rows[pivot], states - {pivot}
        back = {i: self._rows[i].get(pivot, sp.S.Zero) for i in rest}
        known: _Minors = {}
        cycles = [
            product(sp.S.NegativeOne, weight, self._numerator(j, rest, back, known))
            for j, weight in row.items()
            if j in rest
        ]
        return collect([product(1 - row.get(pivot, sp.S.Zero), self._determinant(rest)), *cycles])
