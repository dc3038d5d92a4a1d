"""The values of the parameters at which a closed form holds.

It is derived with every move possible. A move is shut by a rate of zero, or by a clock that must
end before it. The form stays true as long as every state still leads where it did: to the end of
a total, or in the long run to one state of a closed class.
"""

from itertools import combinations

import sympy as sp
from sympy import Expr

from regenerate.algebra.expressions import subtracts
from regenerate.graphs import reaching
from regenerate.model.conditions import Condition
from regenerate.model.moves import START, Move
from regenerate.model.structure import Model
from regenerate.symbolic.general.limits import arrivals
from regenerate.symbolic.general.renewal import Equations

# Past these the search is slow, and every rate is asked to be positive.
MOST_RATES = 12
MOST_MOVES = 400

_GOAL = -2


_Link = tuple[int, int, list[Expr]]
"""A move's source, its end, which may be the goal, and what must be positive for it to happen."""


def _needs(model: Model, move: Move) -> list[Expr]:
    needs = [move.weight.as_coeff_Mul()[1], *model.openings(move)]
    return [need for need in needs if not (need.is_number and need > 0)]


def _links(model: Model, equations: Equations) -> list[_Link]:
    states = set().union(*map(equations.passed, equations.periods))
    moves = [move for move in model.moves if move.source in states]
    moves += model.entries if model.start == START else ()
    arrives = arrivals(model, equations)
    return [(m.source, _GOAL if arrives(m) else m.target, _needs(model, m)) for m in moves]


def _leading(links: list[_Link], zero: tuple[Expr, ...]) -> set[int]:
    graph: dict[int, list[int]] = {}
    for source, end, needs in links:
        if not any(need in zero for need in needs):
            graph.setdefault(source, []).append(end)
    return reaching([_GOAL], graph)


def validity(model: Model, equations: Equations) -> list[Condition]:
    """Sums of rates that must be positive for the measure's closed form to hold."""
    links = _links(model, equations)
    always_earns = all(source in equations.measure.states for source, _, _ in links)
    if always_earns and all(end != _GOAL for _, end, _ in links):
        return []  # Fewer moves cannot end it.
    rates = list(dict.fromkeys(need for _, _, needs in links for need in needs))
    states = {state for source, end, _ in links for state in (source, end)}
    cuts: list[tuple[Expr, ...]] = [(rate,) for rate in rates]
    is_small = len(rates) <= MOST_RATES and len(links) <= MOST_MOVES
    # Where a clock is held or carried into a draw, the move alone shows no regeneration point.
    drawing = (m for m in model.moves if not model.draws.isdisjoint([m.source, m.target]))
    is_plain = not (model.held or any(move.keeps_age for move in drawing))
    if is_small and is_plain and _leading(links, ()) == states:
        cuts = []
        for count in range(1, len(rates) + 1):
            for zero in combinations(rates, count):
                known = any(set(cut) <= set(zero) for cut in cuts)
                if not known and _leading(links, zero) != states:
                    cuts.append(zero)
    # Unlike a rate, a span of time may be negative.
    spans = {
        span
        for move in model.moves
        for span in model.openings(move)
        if subtracts(span) or span.is_number
    }
    sums = dict.fromkeys(sp.Max(*cut) if spans.intersection(cut) else sp.Add(*cut) for cut in cuts)
    subject = "for the closed form to hold"
    return [Condition(total, ">", sp.S.Zero, subject) for total in sums]
