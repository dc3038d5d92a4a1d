"""Each quantity of the kernel under the model's own laws, by the method that those laws allow."""

from collections.abc import Callable, Mapping
from functools import cache

from sympy import Expr

from regenerate.algebra.canonical import add
from regenerate.algebra.expressions import Scratch, needed, replace, size, symbols_in
from regenerate.process.periods import Period
from regenerate.process.stages import Stages, have_stages
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.general.quantities import Quantity
from regenerate.symbolic.particular.elementary import ElementaryPeriod, Irrationals, obstacle
from regenerate.symbolic.particular.means import from_mean
from regenerate.symbolic.particular.overlapping import OverlappingPeriod
from regenerate.symbolic.particular.staged import StagedPeriod
from regenerate.symbolic.particular.weibull import WeibullPeriod, common_shape

MOST_PHASES = 2000
# In operations: the longest chance of an excursion's outcome that may stand in an exponent.
LONGEST_CHANCE = 40

_Solver = Callable[[Quantity], Expr]


class NoFormulaError(Exception):
    """Why a quantity has no particular case."""


class Forms:
    """`known` holds the forms found so far, which those of a held clock's period may use."""

    def __init__(
        self,
        kernel: Kernel,
        scratch: Scratch,
        irrationals: Irrationals,
        known: Mapping[Expr, Expr],
        equal: Mapping[Expr, Expr],
    ) -> None:
        self._kernel, self._model, self._scratch = kernel, kernel.model, scratch
        self._irrationals, self._known, self._equal = irrationals, known, equal
        self.gaps: list[Expr] = []
        """The differences of rates that stand in denominators."""
        self._solvers = cache(self._solver_or_reason)

    def is_unstaged(self, quantity: Quantity) -> bool:
        """Whether its clocks have laws, but are not run in stages."""
        periods = [part.period for part in self._kernel.parts(quantity)]
        if any(self._model.lawless(period.clocks) for period in periods):
            return False
        return not all(
            have_stages(self._model, p.clocks) and not isinstance(self._solvers(p), str)
            for p in periods
        )

    def value(self, quantity: Quantity) -> Expr:
        values = []
        for part in self._kernel.parts(quantity):
            if reason := self._model.lawless(part.period.clocks):
                raise NoFormulaError(reason)
            if not isinstance(solver := self._solvers(part.period), str):
                values.append(solver(part))
            elif (mean := from_mean(self._model, part, self._irrationals.placeholder)) is not None:
                values.append(mean)
            else:
                raise NoFormulaError(solver)
        return add(*values) if len(values) != 1 else values[0]

    def _solver_or_reason(self, period: Period) -> _Solver | str:
        try:
            return self._solver(period)
        except NoFormulaError as reason:
            return str(reason)

    def _solver(self, period: Period) -> _Solver:
        model = self._model
        staged = [clock for clock in period.clocks if model.law(clock).branches]
        others, stages = len(period.clocks) - len(staged), Stages(model, staged)
        if (period.overlaps or not others) and stages.count * len(period.substates) > MOST_PHASES:
            raise NoFormulaError(f"a period has more than {MOST_PHASES} stages")
        if not (others or period.overlaps):
            return StagedPeriod(period, stages, self._scratch).value
        is_race = others and (period.clocks[1:] or any(period.exit_rates))
        if is_race and (shape := common_shape(model, period)) is not None:
            return WeibullPeriod(model, period, shape, self._irrationals.placeholder).value
        if period.overlaps and others < 2:
            return OverlappingPeriod(model, period, self._scratch, self._elementary).value
        return self._elementary(period)

    def _elementary(self, period: Period) -> _Solver:
        if reason := obstacle(self._model, period):
            raise NoFormulaError(reason)
        used = {s for event in period.events for s in symbols_in(event.move.weight)}
        if inner := used & {*self._kernel.quantities, *self._kernel.excursions}:
            period = period.with_chances({symbol: self._written_out(symbol) for symbol in inner})
        solver = ElementaryPeriod(
            self._model, period, self._scratch, self._irrationals, self._equal
        )
        self.gaps += solver.gaps
        return solver.value

    def _written_out(self, chance: Expr) -> Expr:
        """The probability of an excursion's outcome in the parameters, so that equal rates show."""
        values = {name: value for value, name in self._irrationals.placeholders.items()}
        for name, value in needed([chance], {**self._scratch.definitions, **self._known}):
            values[name] = replace(value, values)
            if size(values[name]) > LONGEST_CHANCE:
                raise NoFormulaError("it would be too long to read")
        found = values.get(chance, chance)
        if any(symbol in self._kernel.quantities for symbol in symbols_in(found)):
            raise NoFormulaError("the chance that a held clock goes on is left as an integral")
        return found
