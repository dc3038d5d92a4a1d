"""The particular case: the closed forms under the model's own laws, as steps in the parameters."""

from collections.abc import Collection, Mapping
from functools import cache

import sympy as sp
from sympy import Expr, Symbol

from regenerate.chains.elimination import long_run_weights
from regenerate.chains.graphs import closed_classes
from regenerate.chains.stages import Stages, have_stages
from regenerate.derive.algebra import (
    Scratch,
    Step,
    in_order,
    needed,
    product,
    repeats,
    replace,
    shared_size,
    size,
    subtracts,
    total_size,
    use_unit_sums,
)
from regenerate.derive.elementary import ElementaryPeriod, Irrationals, obstacle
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
# The quantities of a cycle share nearly all their steps, so a fraction of its own must be short.
LONGEST_OF_CYCLE = 9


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

    The raw one follows the derivation step by step, and never subtracts where the laws have
    stages. The shown one is the raw one as a single tidy fraction, wherever that is the shorter.
    `equal` replaces parameters by what they coincide with, and names are shared with `earlier`.
    """

    def __init__(
        self,
        kernel: Kernel,
        limits: Mapping[str, Limit],
        general_steps: Mapping[Expr, Expr],
        equal: Mapping[Expr, Expr] | None = None,
        earlier: "Particular | None" = None,
    ) -> None:
        self._kernel, self._model = kernel, kernel.model
        self.equal = equal or {}
        self._irrationals: Irrationals = (
            earlier._irrationals if earlier else Irrationals(kernel.notation)
        )
        self._ratios: dict[tuple[Expr, Expr], Expr] = earlier._ratios if earlier else {}
        self.gaps: list[Expr] = []
        """The differences of rates that stand in denominators."""
        self.unstaged: list[Expr] = []
        """The quantities whose clocks have laws, but are not run in stages."""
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
        if put := {**self._irrationals.names(), **self.equal}:
            for table in (self._scratch.definitions, self._own):
                table.update({symbol: replace(value, put) for symbol, value in table.items()})
        self._raw = {**self._scratch.definitions, **self._own}
        self.definitions = {**self._irrationals.definitions, **self._shown()}

    def steps(self, symbol: Expr) -> tuple[Step, ...] | None:
        """The shown steps, of which the last defines `symbol`."""
        return None if symbol in self.obstacles else in_order([symbol], self.definitions)

    def depends_on(self, symbol: Expr, parameters: Collection[Expr]) -> bool:
        return any(value.has(*parameters) for _, value in self.steps(symbol) or ())

    @property
    def integrals(self) -> list[Expr]:
        """The quantities that have numbers, but no formula."""
        return [symbol for symbol in self.unstaged if symbol in self.obstacles]

    def stable_definitions(self) -> dict[Expr, Expr]:
        """Definitions to compute from in floats: the shown ones unless they subtract.

        The unstaged quantities are left for the caller to define.
        """
        measures = [
            Symbol(n) for n, m in self._model.measures.items() if not isinstance(m, Formula)
        ]
        if self.unstaged or any(subtracts(v) for _, v in needed(measures, self.definitions)):
            return self._raw
        return {**self._raw, **self.definitions}

    def _define(self, symbol: Expr, value: Expr, *parts: Expr) -> None:
        used = value.free_symbols.union(*(part.free_symbols for part in parts))
        blocked = sorted(self.obstacles[s] for s in used if s in self.obstacles)
        if blocked:
            self.obstacles[symbol] = blocked[0]
        self._own[symbol] = value

    def _solver(self, period: Period) -> StagedPeriod | ElementaryPeriod | str:
        """What gives the period's quantities, or why nothing does."""
        model = self._model
        if reason := model.lawless(period.clocks):
            return reason
        if have_stages(model, period.clocks):
            stages = Stages(model, period.clocks)
            if stages.count * len(period.places) > MOST_PHASES:
                return f"a period has more than {MOST_PHASES} stages"
            return StagedPeriod(period, stages, self._scratch)
        if reason := obstacle(model, period):
            return reason
        solver = ElementaryPeriod(model, period, self._scratch, self._irrationals, self.equal)
        self.gaps += solver.gaps
        return solver

    def _define_quantities(self) -> None:
        solvers = cache(self._solver)
        for symbol, quantity in self._kernel.quantities.items():
            solver = solvers(quantity.period)
            if isinstance(solver, str):
                self.obstacles[symbol] = solver
            else:
                self._own[symbol] = solver.value(quantity)
            if not (
                isinstance(solver, StagedPeriod) or self._model.lawless(quantity.period.clocks)
            ):
                self.unstaged.append(symbol)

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
        unstaged = (c.law for c in model.clocks.values() if c.law and not c.law.branches)
        rates += [sp.denom(law.family.mean(*law.arguments)) for law in unstaged]
        divisors = {rate.as_coeff_Mul()[1] for rate in rates}
        nonzero = {rate for rate in divisors if not vanishes(substitute(rate, model.values))}
        outer = self._irrationals.transform_values
        return Tidier(field.variables, nonzero, name, self._ratios, outer)

    def _refuse_undefined(self, field: Field, measures: list[Expr]) -> None:
        """A fixed time that is plain 0 can make a denominator vanish for all parameters."""
        for symbol in measures:
            if self.unstaged and symbol not in self.obstacles:
                try:
                    field.reduced(symbol)
                except ZeroDivisionError:
                    self.obstacles[symbol] = "a fixed time of 0 makes the general form undefined"
        for name, measure in self._model.measures.items():
            if isinstance(measure, Formula) and Symbol(name) not in self.obstacles:
                self._define(Symbol(name), measure.expression)

    def _shown(self) -> dict[Expr, Expr]:
        # Rates met first on the way from the start are failures, and go on top in a ratio.
        order = [
            symbol
            for state in self._kernel.reachable
            for move in self._model.rows[state]
            for symbol in sorted(move.weight.free_symbols, key=str)
        ]
        # A law's arguments keep their order, so that a uniform one gives b - a.
        laws = (c.law for c in self._model.clocks.values() if c.law and c.law.family.support)
        order += [a for law in laws for a in law.arguments if a.is_Symbol]
        field = Field(self._raw, order)
        tidier = self._tidier(field)
        shown = dict(self._raw)
        measures = [
            Symbol(n) for n, m in self._model.measures.items() if not isinstance(m, Formula)
        ]
        self._refuse_undefined(field, measures)
        solved = {symbol: None for symbol in self._own if symbol not in self.obstacles}
        results = [s for s in (*measures, *self.probabilities.values()) if s in solved]
        quantities = [symbol for symbol in self._kernel.quantities if symbol in solved]
        unit_sums = [c.left for c in self._model.conditions if c.is_unit_sum]
        formulas = {}
        for symbol in (*quantities, *results):
            ratio = field.reduced(symbol)
            tidy = ratio and tidier.write(ratio, is_result=symbol in results)
            most = 10 + 1.5 * total_size([symbol], shown)
            if symbol in quantities and self._kernel.quantities[symbol].period.largest_part > 1:
                most = min(most, LONGEST_OF_CYCLE)
            if tidy is not None and shared_size([tidy]) <= most:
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
            [*results, *solved],
            lambda: self._kernel.notation.numbered("particular step"),
            {symbol: shown[symbol] for symbol in solved},
        )
        return {**tidier.ratios, **steps}
