"""Quantities that have no formula, as entries of the quadrature's results."""

from collections.abc import Iterable
from itertools import product

import sympy as sp
from sympy import Expr, Symbol

from regenerate.model.structure import Model
from regenerate.numeric.integrals import Integrand, integrands
from regenerate.numeric.quadrature import FLOOR
from regenerate.numeric.values import PRECISE, Value, compute, lacking, parameter_numbers, run
from regenerate.symbolic.general.kernel import Quantity


class Integrals:
    """Quantities in symbols such as `_period_1[0, 2]`: a quadrature's kind 0 and substate 2."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.names: dict[Integrand, str] = {}
        self._calls: dict[Expr, Integrand] = {}

    def _entry(self, call: Integrand, kind: int, substate: int) -> Expr:
        if call.exit_rates == (0,) and len(call.laws) == 1:
            return sp.S.One if kind else call.laws[0].family.mean(*call.laws[0].arguments)
        name = self.names.setdefault(call, f"_period_{len(self.names) + 1}")
        self._calls[symbol := Symbol(f"{name}[{kind}, {substate}]")] = call
        return symbol

    def definition(self, quantity: Quantity) -> Expr:
        period, kinds = quantity.period, [None, *quantity.period.clocks]
        return sp.Add(
            *(
                weight * factor * self._entry(call, kinds.index(clock), substate)
                for weight, call in integrands(period, map(self._model.law, period.clocks))
                for substate, clock, factor in quantity.terms
            )
        )

    def calls(self, exprs: Iterable[Expr]) -> list[Integrand]:
        """The quadratures that `exprs` use."""
        used = {self._calls.get(symbol) for expr in exprs for symbol in expr.free_symbols}
        return [call for call in self.names if call in used]

    def values(self, quantities: Iterable[Quantity]) -> list[Value]:
        """The quantities at the model's values."""
        exprs = [self.definition(quantity) for quantity in quantities]
        numbers = parameter_numbers(self._model)
        for call in self.calls(exprs):
            if obstacle := lacking(self._model, call.inputs):
                return [Value(obstacle=obstacle)] * len(exprs)
            try:
                means = call.bounds(*call.at(lambda expr: compute(expr, numbers)))[0, :, 0]
            except FloatingPointError as error:
                return [Value(obstacle=str(error))] * len(exprs)
            for kind, substate in product(*map(range, means.shape[:2])):
                symbol = Symbol(f"{self.names[call]}[{kind}, {substate}]")
                numbers[symbol] = PRECISE.mpf(float(means[kind, substate, 1]))
        values = [run(self._model, [(sp.Dummy(), expr)], numbers) for expr in exprs]
        tiny = Value(obstacle="too small for the quadrature")
        return [tiny if v.number and v.number < 1e30 * FLOOR else v for v in values]
