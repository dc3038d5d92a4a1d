"""Everything derived from one model."""

from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp
from sympy import Expr, Symbol

from regenerate.derive.algebra import Step, in_order
from regenerate.derive.definitions import Definitions
from regenerate.derive.kernel import Kernel
from regenerate.derive.limits import Limit, take_limits
from regenerate.derive.particular import Particular
from regenerate.derive.phases import obstacle
from regenerate.derive.renewal import Transforms, renewal_equations
from regenerate.derive.values import PRECISE, Value, formula_value, parameter_numbers, run
from regenerate.errors import RegenerateError
from regenerate.model.structure import Formula, Model

MOST_STATES = 1000


@dataclass(frozen=True)
class Result:
    """One measure: N/D under arbitrary laws, then its form and value under the model's own."""

    name: str
    N: Expr
    D: Expr
    steps: tuple[Step, ...]
    """Names that N and D use for longer expressions, in order."""
    particular: tuple[Step, ...] | None
    """Steps in the parameters and earlier steps. The last is the measure."""
    value: float | None
    note: str
    """Why the result is infinite, missing or out of the ordinary; often empty."""

    def _repr_latex_(self) -> str:
        head = sp.latex(Symbol(self.name))
        body = sp.latex(self.N)
        if self.D != 1:
            body = r"\infty" if self.D == 0 else rf"\frac{{{body}}}{{{sp.latex(self.D)}}}"
        lines = [f"{sp.latex(name)} &= {sp.latex(value)}" for name, value in self.steps]
        rows = r" \\ ".join([*lines, f"{head} &= {body}"])
        return rf"$\displaystyle \begin{{aligned}} {rows} \end{{aligned}}$"


class Working:
    """The whole derivation, for the reports to draw on. Not part of the public interface."""

    def __init__(self, model: Model) -> None:
        if len(model.states) > MOST_STATES:
            raise RegenerateError(
                f"closed forms are derived for at most {MOST_STATES} states, and this model has "
                f"{len(model.states)}; `regenerate evaluate` gives the numbers"
            )
        self.model = model
        self.kernel = kernel = Kernel(model)
        self.notation = kernel.notation
        for state in sorted(kernel.reachable):
            period = kernel.first_moves(state)
            if kernel.transitions(period):
                kernel.stay(period, 0)
        for period in kernel.periods().values():
            if kernel.transitions(period):
                kernel.length(period)
        self.equations = {
            name: renewal_equations(kernel, measure)
            for name, measure in model.measures.items()
            if not isinstance(measure, Formula)
        }
        self.limits, self.steps = take_limits(kernel, self.equations)
        self.definitions = Definitions(kernel)
        self.transforms = Transforms(kernel, self.equations)
        self.particular = Particular(kernel, self.limits, self.steps)
        self._numbers = parameter_numbers(model)

    @cached_property
    def active(self) -> "Working":
        """The derivation that values come from.

        A rate of zero can cut the graph, and a formula derived with that move may then be wrong,
        not just undefined. So values come from the table without such moves.
        """
        model = self.model.without_idle_moves()
        return self if model is self.model else Working(model)

    def value(self, symbol: Expr) -> Value:
        steps = self.particular.steps(symbol)
        if steps is None:
            return Value(obstacle=self.particular.obstacles[symbol])
        return run(self.model, steps, self._numbers)

    def unsupported(self, name: str) -> str:
        """A law outside the phase type can make a move impossible, and so void even a constant."""
        periods = self.equations[name].periods.values()
        clocks = [c for period in periods for c in period.clocks if self.model.clocks[c].law]
        return obstacle(self.model, clocks)

    @cached_property
    def measure_values(self) -> dict[str, Value]:
        values: dict[str, Value] = {}
        for name, measure in self.model.measures.items():
            if isinstance(measure, Formula):
                values[name] = formula_value(self.model, measure, values)
            elif reason := self.unsupported(name):
                values[name] = Value(obstacle=reason)
            elif self.limits[name].D == 0:
                values[name] = Value(PRECISE.inf)
            else:
                values[name] = self.value(Symbol(name))
        return values

    def result(self, name: str) -> Result:
        measure = self.model.measures[name]
        value, missing = self.active.measure_values[name].rounded()
        if isinstance(measure, Formula):
            limit, reason = Limit(measure.expression, sp.S.One), ""
        else:
            limit, reason = self.limits[name], self.active.limits[name].reason
            if reason != limit.reason:
                reason = f"Some rates are zero at these values. {reason}".strip()
        return Result(
            name,
            limit.N,
            limit.D,
            in_order([limit.N, limit.D], self.steps),
            self.particular.steps(Symbol(name)),
            value,
            " ".join(filter(None, [reason, missing and f"No value: {missing}."])),
        )


@dataclass(frozen=True)
class Derivation:
    """A model's closed forms. Make one with `regenerate.derive`."""

    model: Model
    regenerative: tuple[str, ...]
    """The names of the states that are entered afresh."""
    measures: dict[str, Result]
    _working: Working = field(repr=False, compare=False)

    @cached_property
    def symbols(self) -> dict[Expr, Expr]:
        """What each p_ij, mu_i and other symbol of N and D stands for, under arbitrary laws."""
        total, quantities = self._working.definitions.total, self._working.kernel.quantities
        glyphs = self._working.notation.glyphs
        ordered = sorted(quantities, key=lambda symbol: glyphs[symbol.name].order)
        return {symbol: total(quantities[symbol]) for symbol in ordered}

    @cached_property
    def state_probabilities(self) -> dict[str, Result]:
        """Each state's long-run probability if all the laws are exponential; otherwise empty."""
        working = self._working
        results = {}
        for state, symbol in working.particular.probabilities.items():
            value, missing = working.active.value(symbol).rounded()
            *steps, last = working.particular.steps(symbol) or []
            results[self.model.states[state].name] = Result(
                symbol.name,
                last[1],
                sp.S.One,
                tuple(steps),
                (*steps, last),
                value,
                missing and f"No value: {missing}.",
            )
        return results


def derive_model(model: Model) -> Derivation:
    working = Working(model)
    regenerative = tuple(model.states[i].name for i in working.kernel.regenerative)
    return Derivation(model, regenerative, {n: working.result(n) for n in model.measures}, working)
