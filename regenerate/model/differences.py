"""Differences of shares of time, regrouped: 1 - availability is the share of the other states."""

from collections import defaultdict
from dataclasses import replace

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.canonical import product, rebuild
from regenerate.model.measures import (
    Formula,
    Measure,
    rewards_in,
    time_in,
)
from regenerate.model.structure import Model


def without_differences(model: Model, *, always: bool = False) -> Model:
    """The model with each difference of shares of time as a measure of its own, if it is one.

    `always` also turns A - 0.999 into 0.001 A - 0.999 U, which still subtracts but loses less.
    """
    measures: dict[str, Measure] = {}

    def share(states: frozenset[int]) -> Expr:
        for other in rewards_in(measures).values():
            if other.is_share and other.states == states:
                return Symbol(other.name)
        name = "share"
        while any(
            name in taken for taken in (measures, model.measures, model.parameters, model.clocks)
        ):
            name += "x"
        measures[name] = replace(time_in(states), name=name)
        return Symbol(name)

    def regrouped(expr: Expr) -> Expr:
        expr = rebuild(expr, [regrouped(argument) for argument in expr.args])
        if not expr.is_Add:
            return expr
        sets = {Symbol(n): m.states for n, m in rewards_in(measures).items() if m.is_share}
        groups: dict[Expr, list[tuple[Expr, Expr]]] = defaultdict(list)
        for term in expr.args:
            number, rest = term.as_coeff_Mul()
            symbol = next((f for f in sp.Mul.make_args(rest) if f in sets), sp.S.One)
            groups[rest / symbol].append((number, symbol))
        terms = []
        for factor, group in groups.items():
            levels: dict[Expr, set[int]] = defaultdict(set)
            for i in model.states:
                levels[sp.Add(*(n for n, s in group if i in sets.get(s, model.states)))].add(i)
            has_one_sign = len({n > 0 for n in levels if n}) <= 1
            if len({n > 0 for n, _ in group}) > 1 and (always or has_one_sign):
                group = [(n, share(frozenset(states))) for n, states in levels.items() if n]
            terms += [product(number, factor, symbol) for number, symbol in group]
        return sp.Add(*terms)

    for name, measure in model.measures.items():
        if name in model.formulas:
            measure = Formula(name, measure.about, regrouped(model.formulas[name]))
        measures[name] = measure
    return model if measures == model.measures else model.with_measures(measures)
