"""A derivation as the public interface shows it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp
from sympy import Expr, Symbol

from regenerate.derive.algebra import Step, in_order
from regenerate.derive.limits import Limit
from regenerate.derive.particular import Particular
from regenerate.derive.working import Working
from regenerate.model.structure import Count, Formula, Model, TimeTo
from regenerate.numeric.values import Value


def _aligned(rows: list[tuple[str, str]]) -> str:
    body = r" \\ ".join(f"{left} &= {right}" for left, right in rows)
    return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"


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
    """Why the result is infinite, missing or out of the ordinary, and what it assumes."""
    _working: Working = field(repr=False, compare=False)

    @cached_property
    def coincident(self) -> tuple[Step, ...] | None:
        """The limit of `particular`, where that is 0/0 at the model's values."""
        case = _coincident(self._working, self.name)
        return case.steps(Symbol(self.name)) if case else None

    @cached_property
    def transform(self) -> Expr | None:
        """R*(s) for a mean time, and A*(s) for a share of time, under arbitrary laws."""
        working = self._working
        system, solution = (
            working.equations.get(self.name),
            working.transforms.solutions.get(self.name),
        )
        if system is None or solution is None or isinstance(system.measure, Count):
            return None
        form = solution.N / solution.D
        if isinstance(system.measure, TimeTo):
            form = (1 - form) / working.notation.s
        for name, value in reversed(solution.steps):
            form = form.xreplace({name: value})
        quantities = (
            q for rows in (system.rows, system.free) for row in rows.values() for q in row
        )
        return form.xreplace(
            {working.transforms.function(q): working.definitions.transform(q) for q in quantities}
        )

    def _rows(self) -> list[tuple[str, str]]:
        names = self._working.latex_names()

        def latex(expr: Expr) -> str:
            return str(sp.latex(expr, symbol_names=names))

        body = latex(self.N)
        if self.D != 1:
            body = r"\infty" if self.D == 0 else rf"\frac{{{body}}}{{{latex(self.D)}}}"
        steps = [(latex(name), latex(value)) for name, value in self.steps]
        return [*steps, (latex(Symbol(self.name)), body)]

    def _repr_latex_(self) -> str:
        return _aligned(self._rows())


def _coincident(working: Working, name: str) -> Particular | None:
    """The case of equal rates, if this measure's own form depends on it."""
    case = working.coincident
    return case if case and working.particular.depends_on(Symbol(name), case.equal) else None


def _result(
    working: Working, name: str, limit: Limit, steps: tuple[Step, ...], value: Value
) -> Result:
    notes = [limit.reason, working.provisos, value.note]
    if case := _coincident(working, name):
        equal = " and ".join(f"{left} = {right}" for left, right in case.equal.items())
        notes.append(f"At these values {equal}, so the particular case stands for its limit.")
    elif working.is_singular(name, value):
        notes.append("The particular case does not give the value at these parameters.")
    particular, note = working.particular.steps(Symbol(name)), " ".join(filter(None, notes))
    return Result(name, limit.N, limit.D, steps, particular, value.rounded()[0], note, working)


def _measure(working: Working, name: str) -> Result:
    measure = working.model.measures[name]
    if isinstance(measure, Formula):
        limit = Limit(measure.expression, sp.S.One)
    else:
        limit = replace(working.limits[name], reason=working.reason(name))
    steps = in_order([limit.N, limit.D], working.steps)
    return _result(working, name, limit, steps, working.active.measure_values[name])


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
        kernel, total = self._working.kernel, self._working.definitions.total
        return {kernel.symbol(quantity): total(quantity) for quantity in kernel.in_order()}

    @cached_property
    def state_probabilities(self) -> dict[str, Result]:
        """Each state's long-run probability if all the laws are exponential; otherwise empty."""
        working = self._working
        results = {}
        for state, symbol in working.particular.probabilities.items():
            *steps, (_, last) = working.particular.steps(symbol) or []
            results[self.model.states[state].name] = _result(
                working,
                symbol.name,
                Limit(last, sp.S.One),
                tuple(steps),
                working.active.value(symbol),
            )
        return results

    def _repr_latex_(self) -> str:
        rows = (row for result in self.measures.values() for row in result._rows())
        return _aligned(list(dict.fromkeys(rows)))


def derive_model(model: Model) -> Derivation:
    working = Working(model)
    regenerative = tuple(model.states[i].name for i in working.kernel.regenerative)
    measures = {name: _measure(working, name) for name in model.measures}
    return Derivation(model, regenerative, measures, working)
