"""A user's formula, made fit for floats: 1 - availability is the share of the other states."""

from collections import defaultdict
from dataclasses import replace

import sympy as sp
from sympy import Expr, Symbol

from regenerate.derive.algebra import product, rebuild
from regenerate.model.structure import Formula, Measure, Model, TimeIn


class Guarded(sp.Function):
    """A call of the generated module's function of this name."""

    callee = ""


class CheckedSum(Guarded):
    callee = "_sum"


class CheckedLog(Guarded):
    callee = "_log"


class ExpMinusOne(Guarded):
    callee = "np.expm1"


def with_shares(model: Model) -> Model:
    """The model with each difference of shares of time as a measure of its own, if it is one."""
    measures: dict[str, Measure] = {}

    def share(states: frozenset[int]) -> Expr:
        for other in measures.values():
            if isinstance(other, TimeIn) and other.states == states:
                return Symbol(other.name)
        name = "share"
        while any(
            name in taken for taken in (measures, model.measures, model.parameters, model.clocks)
        ):
            name += "x"
        measures[name] = TimeIn(name, "", states)
        return Symbol(name)

    def regrouped(expr: Expr) -> Expr:
        expr = rebuild(expr, [regrouped(argument) for argument in expr.args])
        if not expr.is_Add:
            return expr
        sets = {Symbol(n): m.states for n, m in measures.items() if isinstance(m, TimeIn)}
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
            if len({n > 0 for n, _ in group}) > 1 >= len({n > 0 for n in levels if n}):
                group = [(n, share(frozenset(states))) for n, states in levels.items() if n]
            terms += [product(number, factor, symbol) for number, symbol in group]
        return sp.Add(*terms)

    for name, measure in model.measures.items():
        if (
            isinstance(measure, Formula)
            and (new := regrouped(measure.expression)) != measure.expression
        ):
            measure = replace(measure, expression=new)
        measures[name] = measure
    return model if measures == model.measures else replace(model, measures=measures)


def guarded(model: Model, expr: Expr) -> Expr:
    """With a check on each difference that has a measure in it, since that carries rounding."""
    if not any(symbol.name in model.measures for symbol in expr.free_symbols):
        return expr
    if expr.is_Add and len(expr.args) == 2:
        number, rest = expr.as_coeff_Add()
        if number and isinstance(power := -rest / number, sp.exp):
            return -number * ExpMinusOne(guarded(model, power.args[0]))
    arguments = [guarded(model, argument) for argument in expr.args]
    if expr.is_Add and any(term.as_coeff_Mul()[0] < 0 for term in expr.args):
        return CheckedSum(*sorted(arguments, key=lambda term: bool(term.as_coeff_Mul()[0] < 0)))
    return CheckedLog(*arguments) if isinstance(expr, sp.log) else rebuild(expr, arguments)
