"""Everything derived from one model."""

from functools import cached_property

import sympy as sp
from sympy import Expr, Symbol

from regenerate.chains.stages import obstacle
from regenerate.derive.definitions import Definitions
from regenerate.derive.kernel import Kernel
from regenerate.derive.limits import take_limits
from regenerate.derive.particular import Particular
from regenerate.derive.renewal import Transforms, renewal_equations
from regenerate.errors import RegenerateError
from regenerate.model.structure import Formula, Model
from regenerate.numeric.values import PRECISE, Value, formula_value, parameter_numbers, run

MOST_STATES = 1000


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

    def reason(self, name: str) -> str:
        """Why a measure's value is out of the ordinary, if it is."""
        reason = self.active.limits[name].reason
        if reason != self.limits[name].reason:
            return f"Some rates are zero at these values. {reason}".strip()
        return reason

    @cached_property
    def provisos(self) -> str:
        """What the formulas take for granted of parameters that they show as free."""
        sums, counts = (
            " and ".join(f"{condition.left} = {condition.right}" for condition in conditions)
            for conditions in (self.model.weight_sums, self.model.stage_counts)
        )
        sentences = [
            sums and f"The formulas need {sums}.",
            counts and f"The particular case is for {counts} only.",
        ]
        return " ".join(filter(None, sentences))

    def latex_names(self) -> dict[Expr, str]:
        """For sympy's printer, which would set `p_16_via_4_5` as one long subscript."""
        return {
            Symbol(name): sp.latex(Symbol(f"{glyph.stem}{'tilde' * glyph.tilde}"))
            + f"_{{{glyph.subscript}}}^{{{glyph.superscript}}}"
            for name, glyph in self.notation.glyphs.items()
            if glyph.superscript
        }
