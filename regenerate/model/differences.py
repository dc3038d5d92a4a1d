"""Measures rewritten so that the solver subtracts nothing, and floats keep their digits.

A weighted reward becomes a formula in rewards of 1, since a weight may be negative. A difference of
shares of time becomes a share: 1 - availability is the share of the other states.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import count

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.canonical import product, rebuild
from regenerate.algebra.magnitudes import substitute
from regenerate.model.conditions import vanishes
from regenerate.model.measures import (
    Formula,
    Measure,
    Reward,
    rewards_in,
    time_in,
    weights_of_totals,
)
from regenerate.model.structure import Model


def _named(reward: Reward, measures: dict[str, Measure], model: Model) -> Expr:
    """The symbol of a reward, which is added to `measures` unless they have its like."""
    for name, other in rewards_in(measures).items():
        if replace(other, name="", about="") == reward:
            return Symbol(name)
    stem = "share" if reward.is_share else "part"
    names = (stem + ("x" * k if k < 8 else f"_{k}") for k in count())
    taken = {*measures, *model.measures, *model.parameters, *model.clocks}
    name = next(name for name in names if name not in taken)
    measures[name] = replace(reward, name=name)
    return Symbol(name)


def without_weights(model: Model, *, keep_zeros: bool = False) -> Model:
    """The model with each weighted reward as a formula in rewards of 1.

    A part of a total may be infinite, so one whose weight is 0 at the model's values is left out,
    unless `keep_zeros`.
    """
    weights = [] if keep_zeros else weights_of_totals(model.rewards)
    zeros = {weight for weight in weights if vanishes(substitute(weight, model.values))}
    measures: dict[str, Measure] = {}
    for name, measure in model.measures.items():
        if name in model.rewards and model.rewards[name].is_weighted:
            parts = [(w, part) for w, part in model.rewards[name].summands if w not in zeros]
            terms = [product(weight, _named(part, measures, model)) for weight, part in parts]
            measure = Formula(name, measure.title, sp.Add(*terms))
        measures[name] = measure
    return model if measures == model.measures else replace(model, measures=measures)


def without_differences(model: Model, *, always: bool = False) -> Model:
    """The model without weights, and with each difference of shares as a share, if it is one.

    `always` also turns A - 0.999 into 0.001 A - 0.999 U, which still subtracts but loses less.
    """
    model, measures = without_weights(model), dict[str, Measure]()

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
                group = [
                    (n, _named(time_in(states), measures, model))
                    for n, states in levels.items()
                    if n
                ]
            terms += [product(number, factor, symbol) for number, symbol in group]
        return sp.Add(*terms)

    for name, measure in model.measures.items():
        if name in model.formulas:
            measure = Formula(name, measure.about, regrouped(model.formulas[name]))
        measures[name] = measure
    return model if measures == model.measures else replace(model, measures=measures)
