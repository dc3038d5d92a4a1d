"""Where a closed form holds.

It is derived with every move possible. Rates of zero leave it true as long as every state still
leads where it did: to the goal of a mean time, or to one regenerative state in the long run.
"""

from itertools import combinations

import sympy as sp
from sympy import Expr

from regenerate.derive.graphs import closed_classes, reaching
from regenerate.derive.renewal import Equations
from regenerate.model.conditions import Condition
from regenerate.model.structure import Model, Move, TimeTo

# Past these the search is slow, and every rate is asked to be positive.
MOST_RATES = 12
MOST_MOVES = 400

_GOAL = -1


def _rate(move: Move) -> Expr:
    return move.weight.as_coeff_Mul()[1]


def _links(model: Model, equations: Equations) -> list[tuple[Move, int]] | None:
    """Each move with its end, which may be the goal. None if the long run has several outcomes."""
    states = {path[-1] for period in equations.periods.values() for path in period.places}
    moves = [move for move in model.moves if move.source in states]
    if isinstance(equations.measure, TimeTo):
        return [(m, _GOAL if m.target in equations.measure.states else m.target) for m in moves]
    classes = closed_classes(equations.graph)
    if len(classes) > 1:
        return None
    root = model.start if model.start in classes[0] else classes[0][0]
    if equations.periods[root].is_dead_end:
        return [(m, _GOAL if m.target == root else m.target) for m in moves]
    return [(m, _GOAL if m.target == root and not m.keeps_age else m.target) for m in moves]


def _leading(links: list[tuple[Move, int]], zero: tuple[Expr, ...]) -> set[int]:
    graph: dict[int, list[int]] = {}
    for move, end in links:
        if _rate(move) not in zero:
            graph.setdefault(move.source, []).append(end)
    return reaching([_GOAL], graph)


def validity(model: Model, equations: Equations) -> list[Condition]:
    """Sums of rates that must be positive for the measure's closed form to hold."""
    links = _links(model, equations)
    moves = model.moves if links is None else [move for move, _ in links]
    rates = list(dict.fromkeys(_rate(move) for move in moves if move.weight.free_symbols))
    cuts: list[tuple[Expr, ...]] = [(rate,) for rate in rates]
    if links is not None:
        states = {move.source for move in moves} | {end for _, end in links}
        if all(end != _GOAL for _, end in links):
            return []  # Fewer moves cannot make the goal reachable.
        if len(rates) <= MOST_RATES and len(moves) <= MOST_MOVES and _leading(links, ()) == states:
            cuts = []
            for count in range(1, len(rates) + 1):
                for zero in combinations(rates, count):
                    known = any(set(cut) <= set(zero) for cut in cuts)
                    if not known and _leading(links, zero) != states:
                        cuts.append(zero)
    sums = dict.fromkeys(sp.Add(*cut) for cut in cuts)
    subject = "for the closed form to hold"
    return [Condition(total, ">", sp.S.Zero, subject) for total in sums if total.free_symbols]
