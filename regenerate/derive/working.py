"""Everything derived from one model."""

from functools import cached_property

import sympy as sp
from sympy import Expr, Symbol

from regenerate.derive.definitions import Definitions
from regenerate.derive.kernel import Kernel
from regenerate.derive.limits import take_limits
from regenerate.derive.particular import Particular
from regenerate.derive.renewal import Transforms, renewal_equations
from regenerate.errors import RegenerateError
from regenerate.model.conditions import vanishes
from regenerate.model.expressions import substitute
from regenerate.model.structure import Formula, Model
from regenerate.numeric.evaluation import measure_values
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

        A rate of zero, or a clock that cannot win its race, can cut the graph. A formula derived
        with that move may then be wrong, not just undefined, so values come from the table
        without such moves.
        """
        model = self.model.without_idle_moves()
        return self if model is self.model else Working(model)

    def value(self, symbol: Expr) -> Value:
        steps = self.particular.steps(symbol)
        if steps is None:
            return Value(obstacle=self.particular.obstacles[symbol])
        return run(self.model, steps, self._numbers)

    @cached_property
    def measure_values(self) -> dict[str, Value]:
        """From the formulas, unless they may subtract, divide by 0 or need quadrature."""
        if self.particular.unstaged:
            return measure_values(self.model)
        values: dict[str, Value] = {}
        for name, measure in self.model.measures.items():
            if isinstance(measure, Formula):
                values[name] = formula_value(self.model, measure, values)
            elif self.limits[name].D == 0:
                values[name] = Value(PRECISE.inf)
            else:
                values[name] = self.value(Symbol(name))
        return values

    @cached_property
    def coincident(self) -> Particular | None:
        """The particular case with rates made equal, if at these values a difference divides."""
        equal: dict[Expr, Expr] = {}
        for gap in dict.fromkeys(self.particular.gaps) if not self.model.idle else ():
            gap = sp.expand(gap.xreplace(equal))
            if gap == 0 or not vanishes(substitute(gap, self.model.values)):
                continue
            for symbol in map(Symbol, reversed(self.model.parameters)):
                slope = gap.diff(symbol)
                if not slope.has(symbol) and not vanishes(substitute(slope, self.model.values)):
                    root = {symbol: sp.factor(-gap.xreplace({symbol: sp.S.Zero}) / slope)}
                    equal = {name: value.xreplace(root) for name, value in equal.items()} | root
                    break
        return (
            Particular(self.kernel, self.limits, self.steps, equal, self.particular)
            if equal
            else None
        )

    def is_singular(self, name: str, value: Value) -> bool:
        """Whether a particular form, with the model's values put in, misses a measure's value."""
        if name not in self.limits or Symbol(name) in self.particular.obstacles:
            return False
        if value.number is None or not (self.particular.unstaged or self.model.idle):
            return False
        own = self.value(Symbol(name)).number
        return own is None or not PRECISE.almosteq(own, value.number, 1e-9, 1e-300)

    def reason(self, name: str) -> str:
        """Why a measure's value is out of the ordinary, if it is."""
        reason = self.active.limits[name].reason
        if reason != self.limits[name].reason:
            return f"Some moves cannot happen at these values. {reason}".strip()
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
