"""The cofactors U_i of an embedded chain, so that each numerator is one sum Σ U_i r_i.

U_i is proportional to the mean number of visits to i. Every cycle passes through a few states, the
core. Their cofactors are expanded on the small chain among them alone, and each other state's
follows from its balance, U_j = Σ U_i p_ij. If the core is large, its states are eliminated instead.
"""

from collections.abc import Callable
from contextlib import suppress

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import Scratch, collect, size, use_unit_sums
from regenerate.graphs import components
from regenerate.symbolic.general.determinants import Expansion, Rows, TooLongError
from regenerate.symbolic.steps import Steps

LARGEST_EXPANDED = 4
OUT = -2


def _core(rows: Rows, root: int) -> tuple[list[int], list[int]]:
    """Few states that every cycle meets, and the others, each after those that lead to it."""
    core = [root, *(i for i, row in rows.items() if i in row and i != root)]
    while True:
        graph = {i: [j for j in row if j not in core] for i, row in rows.items() if i not in core}
        parts = components(graph)
        if not (cyclic := [i for part in parts if part[1:] for i in part]):
            return core, [part[0] for part in reversed(parts)]
        inward = {j: sum(j in graph[i] for i in cyclic) for j in cyclic}
        core.append(max(cyclic, key=lambda i: inward[i] * sum(j in inward for j in graph[i])))


def cofactors(
    rows: Rows, root: int, scratch: Scratch, name: Callable[[int, Expr], Expr]
) -> dict[int, Expr]:
    """Each state's cofactor, up to one common factor, as `name` calls it."""
    core, others = _core(rows, root)
    # The probability of each first entry into the core, or of absorption.
    onward: dict[int, dict[int, Expr]] = {}
    for i in (*reversed(others), *core):
        terms: dict[int, list[Expr]] = {}
        for j, p in rows[i].items():
            ends = onward[j] if j in others else {j if j in core else OUT: sp.S.One}
            for end, chance in ends.items():
                terms.setdefault(end, []).append(product(p, chance))
        whole = [total for total in [add(*rows[i].values())] if total.is_Add]
        sums = {end: use_unit_sums(collect(own), whole) for end, own in terms.items()}
        onward[i] = {
            end: sp.S.One if len(sums) == 1 else scratch.keep(x) if size(x) > 1 else x
            for end, x in sums.items()
        }
    chain, found = {i: onward[i] for i in core}, None
    if len(core) <= LARGEST_EXPANDED:
        with suppress(TooLongError):
            expansion = Expansion(chain, stochastic=True)
            found = {i: expansion.numerator(root, {i: sp.S.One}) for i in core}
    weights = {i: name(i, x) for i, x in (found or Steps(chain, root, scratch).times()).items()}
    for j in others:
        inflows = (product(weight, rows[i][j]) for i, weight in weights.items() if j in rows[i])
        weights[j] = name(j, collect(inflows))
    return weights
