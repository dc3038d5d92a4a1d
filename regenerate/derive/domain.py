"""Where a closed form holds.

It is derived with every move possible. Rates of zero leave it true as long as every state still
leads where it did: to the goal of a mean time, or in the long run to one state of a closed class.
"""

from itertools import combinations

import sympy as sp
from sympy import Expr

from regenerate.chains.graphs import closed_classes, reaching
from regenerate.derive.renewal import Equations
from regenerate.model.conditions import Condition
from regenerate.model.structure import Model, Move, TimeTo

# Past these the search is slow, and every rate is asked to be positive.
MOST_RATES = 12
MOST_MOVES = 400

_GOAL = -1


def _rate(move: Move) -> Expr:
    return move.weight.as_coeff_Mul()[1]


def _links(model: Model, equations: Equations) -> list[tuple[Move, int]]:
    """Each move with its end, which may be the goal."""
    states = {path[-1] for period in equations.periods.values() for path in period.places}
    moves = [move for move in model.moves if move.source in states]
    if isinstance(equations.measure, TimeTo):
        return [(m, _GOAL if m.target in equations.measure.states else m.target) for m in moves]
    roots = [model.start if model.start in c else c[0] for c in closed_classes(equations.graph)]
    return [(m, _GOAL if m.target in roots and not m.keeps_age else m.target) for m in moves]


def _leading(links: list[tuple[Move, int]], zero: tuple[Expr, ...]) -> set[int]:
    graph: dict[int, list[int]] = {}
    for move, end in links:
        if _rate(move) not in zero:
            graph.setdefault(move.source, []).append(end)
    return reaching([_GOAL], graph)


def validity(model: Model, equations: Equations) -> list[Condition]:
    """Sums of rates that must be positive for the measure's closed form to hold."""
    links = _links(model, equations)
    if all(end != _GOAL for _, end in links):
        return []  # Fewer moves cannot make the goal reachable.
    rates = list(dict.fromkeys(_rate(move) for move, _ in links if move.weight.free_symbols))
    states = {move.source for move, _ in links} | {end for _, end in links}
    cuts: list[tuple[Expr, ...]] = [(rate,) for rate in rates]
    if len(rates) <= MOST_RATES and len(links) <= MOST_MOVES and _leading(links, ()) == states:
        cuts = []
        for count in range(1, len(rates) + 1):
            for zero in combinations(rates, count):
                known = any(set(cut) <= set(zero) for cut in cuts)
                if not known and _leading(links, zero) != states:
                    cuts.append(zero)
    sums = dict.fromkeys(sp.Add(*cut) for cut in cuts)
    subject = "for the closed form to hold"
    return [Condition(total, ">", sp.S.Zero, subject) for total in sums if total.free_symbols]
