"""The particular case: the closed forms under the model's own laws, as steps in the parameters."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr, Symbol

from regenerate.chains.elimination import long_run_weights
from regenerate.chains.graphs import closed_classes
from regenerate.chains.stages import Stages, obstacle
from regenerate.derive.algebra import (
    Scratch,
    Step,
    in_order,
    needed,
    product,
    repeats,
    shared_size,
    size,
    subtracts,
    total_size,
    use_unit_sums,
)
from regenerate.derive.kernel import Kernel
from regenerate.derive.limits import Limit
from regenerate.derive.periods import Period
from regenerate.derive.phases import StagedPeriod
from regenerate.derive.rational import Field
from regenerate.derive.tidy import Tidier
from regenerate.model.conditions import vanishes
from regenerate.model.expressions import substitute
from regenerate.model.names import split
from regenerate.model.structure import Formula, Model

MOST_PHASES = 2000
# In operations: name what one formula repeats, and what several formulas share, from these sizes.
LEAST_REPEAT = 2
LEAST_SHARED = 9


def exponential_rates(model: Model, states: list[int]) -> dict[int, dict[int, Expr]] | None:
    """The rates between distinct states, if every clock that they run is exponential."""
    rates: dict[int, dict[int, Expr]] = {i: {} for i in states}
    for i, row in rates.items():
        for move in model.rows[i]:
            rate: Expr | None = sp.S.One
            if move.clock:
                law = model.clocks[move.clock].law
                rate = law.rate if law else None
            if rate is None:
                return None
            if move.target != i:
                row[move.target] = row.get(move.target, 0) + rate * move.weight
    return rates


class Particular:
    """Every symbol that has a particular case gets two programs with the same value.

    The raw one follows the derivation step by step and never subtracts. The shown one is the raw
    one as a single tidy fraction, wherever that is the shorter.
    """

    def __init__(
        self, kernel: Kernel, limits: Mapping[str, Limit], general_steps: Mapping[Expr, Expr]
    ) -> None:
        self._kernel, self._model = kernel, kernel.model
        self._scratch = Scratch()
        self._own: dict[Expr, Expr] = {}
        self.obstacles: dict[Expr, str] = {}
        """Why a symbol has no particular case."""
        self._define_quantities()
        for symbol, value in general_steps.items():
            self._define(symbol, value)
        for name, measure in self._model.measures.items():
            if isinstance(measure, Formula):
                self._define(Symbol(name), measure.expression)
            elif limits[name].D == 0:
                self.obstacles[Symbol(name)] = f"{name} is infinite"
            else:
                # The long-run measures share their D.
                fraction = product(limits[name].N, 1 / self._scratch.keep(limits[name].D))
                self._define(Symbol(name), fraction, limits[name].D)
        self.rates = exponential_rates(self._model, kernel.reachable)
        self.probabilities: dict[int, Expr] = {}
        """The symbol of each state's long-run probability, if the model is a Markov chain."""
        self._multiples: dict[Expr, Expr] = {}
        if self.rates is not None:
            self._define_probabilities(self.rates)
        self._raw = {**self._scratch.definitions, **self._own}
        self.definitions = self._shown()

    def steps(self, symbol: Expr) -> tuple[Step, ...] | None:
        """The shown steps, of which the last defines `symbol`."""
        return None if symbol in self.obstacles else in_order([symbol], self.definitions)

    def stable_definitions(self) -> dict[Expr, Expr]:
        """Definitions to compute from in floats: the shown ones unless they subtract."""
        measures = [
            Symbol(n) for n, m in self._model.measures.items() if not isinstance(m, Formula)
        ]
        if any(subtracts(value) for _, value in needed(measures, self.definitions)):
            return self._raw
        return self.definitions

    def _define(self, symbol: Expr, value: Expr, *parts: Expr) -> None:
        used = value.free_symbols.union(*(part.free_symbols for part in parts))
        blocked = sorted(self.obstacles[s] for s in used if s in self.obstacles)
        if blocked:
            self.obstacles[symbol] = blocked[0]
        else:
            self._own[symbol] = value

    def _define_quantities(self) -> None:
        staged: dict[Period, StagedPeriod] = {}
        for symbol, quantity in self._kernel.quantities.items():
            period = quantity.period
            stages = Stages(self._model, period.clocks)
            if reason := obstacle(self._model, period.clocks):
                self.obstacles[symbol] = reason
            elif stages.count * len(period.places) > MOST_PHASES:
                self.obstacles[symbol] = (
                    f"a period has more than {MOST_PHASES} stages; "
                    "`regenerate evaluate` gives the numbers"
                )
            else:
                if period not in staged:
                    staged[period] = StagedPeriod(period, stages, self._scratch)
                self._own[symbol] = staged[period].value(quantity)

    def _define_probabilities(self, rates: dict[int, dict[int, Expr]]) -> None:
        """As the papers do: each probability as a multiple of the first, and that by their sum."""

        def keep(expr: Expr) -> Expr:
            return self._scratch.keep(sp.S.One * expr)

        weights = long_run_weights(rates, self._model.start, keep)
        self.probabilities = {
            i: self._kernel.notation.symbol("long-run", [i]) for i in self._model.states
        }
        first, several = min(weights), len(closed_classes(rates)) > 1
        for i, symbol in self.probabilities.items():
            # With several outcomes, the first state's probability may well be 0.
            if i == first or several:
                self._own[symbol] = weights.get(i, 0) / keep(sum(weights.values()))
            else:
                self._own[symbol] = sp.S.One * weights.get(i, 0) / weights[first]
                self._multiples[symbol] = self.probabilities[first]

    def _tidier(self, field: Field) -> Tidier:
        model = self._model

        def name(top: Expr, bottom: Expr) -> Expr:
            numbers = {split(side.name)[1] if side.is_Symbol else "" for side in (top, bottom)}
            return self._kernel.notation.numbered("ratio", min(numbers) if len(numbers) < 2 else "")

        # Only a rate may divide: a share or an addend could be zero where no rate is.
        laws = (clock.law.branches or () for clock in model.clocks.values() if clock.law)
        rates = [m.weight for m in model.moves if not m.clock] + [b.rate for bs in laws for b in bs]
        divisors = {rate.as_coeff_Mul()[1] for rate in rates}
        nonzero = {rate for rate in divisors if not vanishes(substitute(rate, model.values))}
        return Tidier(field.variables, nonzero, name)

    def _shown(self) -> dict[Expr, Expr]:
        # Rates met first on the way from the start are failures, and go on top in a ratio.
        order = [
            symbol
            for state in self._kernel.reachable
            for move in self._model.rows[state]
            for symbol in sorted(move.weight.free_symbols, key=str)
        ]
        field = Field(self._raw, order)
        tidier = self._tidier(field)
        shown = dict(self._raw)
        measures = [
            Symbol(n) for n, m in self._model.measures.items() if not isinstance(m, Formula)
        ]
        results = [s for s in (*measures, *self.probabilities.values()) if s in self._own]
        quantities = [symbol for symbol in self._kernel.quantities if symbol in self._own]
        unit_sums = [c.left for c in self._model.conditions if c.is_unit_sum]
        formulas = {}
        for symbol in (*quantities, *results):
            ratio = field.reduced(symbol)
            tidy = ratio and tidier.write(ratio, is_result=symbol in results)
            if tidy is not None and shared_size([tidy]) <= 10 + 1.5 * total_size([symbol], shown):
                shown[symbol] = use_unit_sums(tidy, unit_sums)
                if symbol in results:
                    formulas[symbol] = shown[symbol]
        parts = repeats(dict.fromkeys(formulas.values()), LEAST_SHARED).union(
            *(repeats([f], LEAST_REPEAT) for f in formulas.values() if size(f) > LEAST_SHARED)
        )
        named = self._scratch.keep_parts(formulas.values(), {p for p in parts if p.is_Add})
        shown.update(zip(formulas, named, strict=True))
        for symbol, first in self._multiples.items():
            shown[symbol] = product(shown[symbol], first)
        _, steps = self._scratch.publish(
            [*results, *self._own],
            lambda: self._kernel.notation.numbered("particular step"),
            {symbol: shown[symbol] for symbol in self._own},
        )
        return {**tidier.ratios, **steps}
