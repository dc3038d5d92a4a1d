"""Quantities as entries of the quadrature's results, for where they must be computed in floats."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import sympy as sp
from sympy import Expr, Symbol

from regenerate.model.laws import Component
from regenerate.model.structure import Model
from regenerate.numeric.quadrature import FLOOR, period_means
from regenerate.numeric.values import PRECISE, Value, compute, lacking, parameter_numbers, run
from regenerate.process.periods import Period
from regenerate.symbolic.general.kernel import Quantity


@dataclass(frozen=True)
class Call:
    """The arguments of `period_means`."""

    links: tuple[tuple[tuple[int, int], Expr], ...]
    exit_rates: tuple[Expr, ...]
    laws: tuple[Component, ...]

    @cached_property
    def arguments(self) -> list[Expr]:
        of_laws = (argument for law in self.laws for argument in law.arguments)
        return [*(rate for _, rate in self.links), *self.exit_rates, *of_laws]


class Integrals:
    """Defines each quantity in symbols such as `_period_1[0, 2]`: a call's kind 0 and place 2."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.names: dict[Call, str] = {}
        self._calls: dict[Expr, Call] = {}

    def _mixture(self, period: Period) -> Iterator[tuple[Expr, Call]]:
        pairs = dict.fromkeys((e.substate, e.to) for e in period.links if e.to is not None)
        links = tuple((pair, period.rate(*pair)) for pair in pairs)
        exit_rates = [sp.S.Zero] * len(period.substates)
        # The rates stay as written: multiplied out, (1 - c)*lambda would lose digits.
        for event in period.events:
            if event.to is None and not event.move.clock:
                exit_rates[event.substate] += event.move.weight
        for weight, laws in self._model.mixture(period.clocks):
            yield weight, Call(links, tuple(exit_rates), laws)

    def _entry(self, call: Call, kind: int, substate: int) -> Expr:
        if call.exit_rates == (0,) and len(call.laws) == 1:
            return sp.S.One if kind else call.laws[0].family.mean(*call.laws[0].arguments)
        name = self.names.setdefault(call, f"_period_{len(self.names) + 1}")
        self._calls[symbol := Symbol(f"{name}[{kind}, {substate}]")] = call
        return symbol

    def definition(self, quantity: Quantity) -> Expr:
        kinds = [None, *quantity.period.clocks]
        return sp.Add(
            *(
                weight * factor * self._entry(call, kinds.index(clock), substate)
                for weight, call in self._mixture(quantity.period)
                for substate, clock, factor in quantity.terms
            )
        )

    def calls(self, exprs: Iterable[Expr]) -> list[Call]:
        """Those that `exprs` use."""
        used = {self._calls.get(symbol) for expr in exprs for symbol in expr.free_symbols}
        return [call for call in self.names if call in used]

    def values(self, quantities: Iterable[Quantity]) -> list[Value]:
        """At the model's values."""
        exprs = [self.definition(quantity) for quantity in quantities]
        numbers = parameter_numbers(self._model)
        for call in self.calls(exprs):
            if obstacle := lacking(self._model, call.arguments):
                return [Value(obstacle=obstacle)] * len(exprs)
            floats = {a: float(compute(a, numbers)) for a in call.arguments}
            try:
                means = period_means(
                    {key: floats[rate] for key, rate in call.links},
                    [floats[rate] for rate in call.exit_rates],
                    *((law.family, *map(floats.get, law.arguments)) for law in call.laws),
                )
            except FloatingPointError as error:
                return [Value(obstacle=str(error))] * len(exprs)
            for kind, substate in product(*map(range, means.shape[:2])):
                symbol = Symbol(f"{self.names[call]}[{kind}, {substate}]")
                numbers[symbol] = PRECISE.mpf(float(means[kind, substate, 1]))
        values = [run(self._model, [(sp.Dummy(), expr)], numbers) for expr in exprs]
        tiny = Value(obstacle="too small for the quadrature")
        return [tiny if v.number and v.number < 1e30 * FLOOR else v for v in values]
