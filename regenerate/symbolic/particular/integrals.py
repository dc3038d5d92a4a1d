"""Quantities that have no formula, as entries of the quadrature's results."""

from collections.abc import Iterable
from functools import cache

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.expressions import symbols_in
from regenerate.errors import RegenerateError
from regenerate.numeric.integrals import Integrand, integrands
from regenerate.numeric.quadrature import FLOOR
from regenerate.numeric.values import PRECISE, Number, Value, compute, lacking, parameter_numbers
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.general.quantities import Quantity


class Entry(sp.Function):
    """`Entry(result, kind, substate)` is an entry of a result that must wait for earlier steps."""


class Call(sp.Function):
    """The quadrature with this number, and the quantities that its rates use."""


class Integrals:
    """Quantities in symbols such as `_period_1[0, 2]`: a quadrature's kind 0 and substate 2."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._model = kernel, kernel.model
        self.names: dict[Integrand, str] = {}
        self._calls: dict[Expr, Integrand] = {}
        self.waiting: dict[Expr, Expr] = {}
        """The results whose rates use the outcomes of excursions, as steps."""

    def inner(self, expr: Expr) -> list[Expr]:
        """The symbols of the kernel in a rate."""
        return [s for s in symbols_in(expr) if s.name not in self._model.parameters]

    def _entry(self, call: Integrand, kind: int, substate: int) -> Expr:
        if not call.laws:
            return 1 / call.exit_rates[0]
        if call.exit_rates == (0,) and len(call.laws) == 1:
            return sp.S.One if kind else call.laws[0].family.mean(*call.laws[0].arguments)
        name = self.names.setdefault(call, f"_period_{len(self.names) + 1}")
        if inner := [symbol for expr in call.inputs for symbol in self.inner(expr)]:
            self.waiting.setdefault(Symbol(name), Call(len(self.waiting), *inner))
            self._calls[Symbol(name)] = call
            return Entry(Symbol(name), kind, substate)
        self._calls[symbol := Symbol(f"{name}[{kind}, {substate}]")] = call
        return symbol

    def definition(self, quantity: Quantity) -> Expr:
        return quantity.beyond + sp.Add(
            *(
                weight * factor * self._entry(call, [None, *period.clocks].index(clock), substate)
                for period, terms in ((q.period, q.terms) for q in self._kernel.parts(quantity))
                for weight, call in integrands(period, map(self._model.law, period.clocks))
                for substate, clock, factor in terms
            )
        )

    def calls(self, exprs: Iterable[Expr]) -> list[Integrand]:
        """The quadratures that `exprs` use."""
        used = {self._calls.get(symbol) for expr in exprs for symbol in expr.free_symbols}
        return [call for call in self.names if call in used]

    def values(self, symbols: Iterable[Expr]) -> list[Value]:
        """Quantities of the kernel, at the model's values."""
        kernel, model, numbers = self._kernel, self._model, parameter_numbers(self._model)
        means = cache(lambda call: call.bounds(*call.at(number))[0, :, 0, :, 1])

        def number(expr: Expr) -> Number:
            entries = {e: Symbol("{}[{}, {}]".format(*e.args)) for e in expr.atoms(Entry)}
            for symbol in (expr := expr.xreplace(entries)).free_symbols - numbers.keys():
                numbers[symbol] = found(symbol)
            return compute(expr, numbers)

        def found(symbol: Expr) -> Number:
            name, _, entry = symbol.name.removesuffix("]").partition("[")
            if call := next((c for c, own in self.names.items() if entry and own == name), None):
                return PRECISE.mpf(float(means(call)[*map(int, entry.split(","))]))
            if name in model.parameters:
                raise RegenerateError(lacking(model, [symbol]))
            if symbol in kernel.excursions:
                return number(kernel.excursions[symbol])
            return number(self.definition(kernel.quantities[symbol]))

        def value(symbol: Expr) -> Value:
            try:
                result = number(symbol)
            except (ArithmeticError, RegenerateError) as error:
                return Value(obstacle=str(error))
            is_tiny = result and result < 1e30 * FLOOR
            return Value(obstacle="too small for the quadrature") if is_tiny else Value(result)

        return list(map(value, symbols))
