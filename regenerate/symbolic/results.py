"""A derivation as the public interface shows it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.expressions import Step, in_order, size
from regenerate.algebra.pickling import Verbatim
from regenerate.model.structure import Model
from regenerate.numeric.values import Value, json_number
from regenerate.progress import tracked
from regenerate.symbolic.derivation import WholeDerivation
from regenerate.symbolic.display import MOST_SHOWN, formulas_latex
from regenerate.symbolic.general.limits import Limit
from regenerate.symbolic.notation.printers import Printer
from regenerate.symbolic.particular.substitution import Particular
from regenerate.threads import LockedProperty, one_thread_at_a_time

# In operations: the most that JSON repeats by listing each state's steps apart.
MOST_REPEATED = 100_000


class _Source:
    """A model's whole derivation, which its results share. It is redone, and not pickled."""

    def __init__(self, model: Model) -> None:
        self.model = model

    @LockedProperty
    def whole(self) -> WholeDerivation:
        return WholeDerivation(self.model)

    @LockedProperty
    def text(self) -> Callable[[Expr], str]:
        """Prints a formula in the model file's syntax."""
        return cache(Printer(self.whole.notation))

    def listed(self, steps: Collection[Step] | None) -> list[list[str]] | None:
        pairs = tracked("printing the steps", steps or ())
        return None if steps is None else [[self.text(a), self.text(b)] for a, b in pairs]

    def __reduce__(self) -> tuple[Any, ...]:
        return _Source, (self.model,)


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """One measure: N/D under arbitrary laws, then its form and value under the model's own.

    Each part is worked out when it is first asked for.
    """

    name: str
    _source: _Source

    @property
    def _whole(self) -> WholeDerivation:
        return self._source.whole

    def __reduce__(self) -> tuple[Any, ...]:
        """What `derive` has found goes with it, and so does every part that has been read."""
        found = ["particular", "value"]
        if "whole" in vars(self._source):
            for part in found if self._whole.markov else [*found, "N", "steps", "note"]:
                getattr(self, part)
        parts = {k: v for k, v in dict(vars(self)).items() if k not in ("name", "_source")}
        return type(self), (self.name, self._source), Verbatim(parts)

    def __setstate__(self, parts: dict[str, Any] | Verbatim) -> None:
        # `copy` hands over the state without pickling it.
        vars(self).update(parts.contents if isinstance(parts, Verbatim) else parts)

    @LockedProperty
    def _limit(self) -> Limit:
        if (formula := self._whole.model.formulas.get(self.name)) is not None:
            return Limit(formula, sp.S.One)
        return replace(self._whole.limits[self.name], reason=self._whole.reason(self.name))

    @property
    def _value(self) -> Value:
        return self._whole.active.measure_values[self.name]

    @property
    def N(self) -> Expr:
        return self._limit.N

    @property
    def D(self) -> Expr:
        return self._limit.D

    @LockedProperty
    def steps(self) -> tuple[Step, ...]:
        """Names that N and D use for longer expressions, in order."""
        return in_order([self.N, self.D], self._whole.steps)

    @LockedProperty
    def particular(self) -> tuple[Step, ...] | None:
        """Steps in the parameters and earlier steps. The last is the measure."""
        return self._whole.particular.steps(Symbol(self.name))

    @LockedProperty
    def value(self) -> float | None:
        return self._value.rounded()[0]

    @LockedProperty
    def note(self) -> str:
        """Why the result is infinite, missing or out of the ordinary, and what it assumes."""
        equal = self._whole.equal_means([self.N, self.D])
        notes = [self._limit.reason, self._whole.provisos, equal, self._value.note]
        if case := _coincident(self._whole, self.name):
            equal = " and ".join(f"{left} = {right}" for left, right in case.equal.items())
            notes.append(f"At these values {equal}, so the particular case stands for its limit.")
        elif self._whole.is_singular(self.name, self._value):
            notes.append("The particular case does not give the value at these parameters.")
        particular, symbol = self._whole.particular, Symbol(self.name)
        obstacle = "" if self.name in particular.infinite else particular.obstacles.get(symbol, "")
        if obstacle and not any(obstacle in note for note in notes) and self._limit.D != 0:
            notes.append(f"There is no particular case: {obstacle}.")
        return " ".join(filter(None, notes))

    @one_thread_at_a_time()
    def to_json(self) -> dict[str, Any]:
        text, listed = self._source.text, self._source.listed
        return {
            "N": text(self.N),
            "D": text(self.D),
            "steps": listed(self.steps),
            "value": json_number(self.value),
            "particular": listed(self.particular),
            "coincident": listed(self.coincident),
            "note": self.note,
        }

    def _parts(self) -> tuple[tuple[str, object], ...]:
        parts = "name", "N", "D", "steps", "particular", "value", "note"
        return tuple((part, getattr(self, part)) for part in parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._parts() == other._parts()

    def __hash__(self) -> int:
        return hash(self._parts())

    def __repr__(self) -> str:
        def text(value: object) -> str:
            count = len(value) if isinstance(value, tuple) else 0
            return f"<{count:,} steps>" if count > MOST_SHOWN else repr(value)

        return f"Result({', '.join(f'{part}={text(value)}' for part, value in self._parts())})"

    @LockedProperty
    def coincident(self) -> tuple[Step, ...] | None:
        """The limit of `particular`, where that is 0/0 at the model's values."""
        case = _coincident(self._whole, self.name)
        return case.steps(Symbol(self.name)) if case else None

    @LockedProperty
    def transform(self) -> Expr | None:
        """R*(s) for a mean time, and A*(s) or its like for time in states, under arbitrary laws."""
        whole = self._whole
        system, solution = (
            whole.equations.get(self.name),
            whole.transforms.solutions.get(self.name),
        )
        if system is None or solution is None or system.measure.impulses:
            return None
        form = solution.N / solution.D
        if system.measure.is_cumulative:
            form = (1 - form) / whole.notation.s
        for name, value in reversed(solution.steps):
            form = form.xreplace({name: value})
        quantities = (
            q for rows in (system.rows, system.free) for row in rows.values() for q in row
        )
        known = {whole.transforms.function(q): whole.definitions.transform(q) for q in quantities}
        return None if any(value is None for value in known.values()) else form.xreplace(known)

    @one_thread_at_a_time()
    def _repr_latex_(self) -> str:
        """A formula in other measures comes with those."""
        behind = self._whole.model.measures_behind([Symbol(self.name)])
        others = [Result(name, self._source) for name in behind if name != self.name]
        return _latex(self._whole, [self, *others])


def _latex(whole: WholeDerivation, results: Collection[Result]) -> str:
    fractions = {result.name: (result.N, result.D) for result in results}
    return formulas_latex(whole, fractions, (step for result in results for step in result.steps))


def _coincident(whole: WholeDerivation, name: str) -> Particular | None:
    """The case of equal rates, if this measure's own form depends on it."""
    case = whole.coincident
    return case if case and whole.particular.depends_on(Symbol(name), case.equal) else None


class _Probability(Result):
    """A state's long-run probability. It has no general form, so N is its last step."""

    @LockedProperty
    def _limit(self) -> Limit:
        symbol = Symbol(self.name)
        return Limit(self._whole.particular.definitions([symbol])[symbol], sp.S.One)

    @property
    def _value(self) -> Value:
        return self._whole.active.value(Symbol(self.name))

    @LockedProperty
    def steps(self) -> tuple[Step, ...]:
        return (self.particular or ())[:-1]

    @one_thread_at_a_time()
    def _repr_latex_(self) -> str:
        fractions = {self.name: (self.N, self.D)}
        return formulas_latex(self._whole, fractions, self.steps, is_general=False)


@dataclass(frozen=True)
class Derivation:
    """A model's closed forms. Make one with `regenerate.derive`."""

    model: Model
    measures: dict[str, Result]
    _source: _Source = field(repr=False, compare=False)

    @property
    def _whole(self) -> WholeDerivation:
        return self._source.whole

    def __reduce__(self) -> tuple[Any, ...]:
        return Derivation, (self.model, self.measures, self._source)

    @LockedProperty
    def regenerative(self) -> tuple[str, ...]:
        """The names of the regenerative states."""
        states = self._whole.model.states
        return tuple(dict.fromkeys(states[i].name for i in self._whole.kernel.regenerative))

    @LockedProperty
    def symbols(self) -> dict[Expr, Expr]:
        """What each p_ij, mu_i and other symbol of N and D stands for, under arbitrary laws."""
        kernel, total = self._whole.kernel, self._whole.definitions.total
        quantities = tracked("defining the symbols", kernel.in_order())
        return {
            kernel.symbol(quantity): total(quantity) for quantity in quantities
        } | kernel.excursions

    @LockedProperty
    def state_probabilities(self) -> dict[str, Result]:
        """Each state's long-run probability if all the laws are exponential; otherwise empty."""
        return {
            self.model.states[state].name: _Probability(symbol.name, self._source)
            for state, symbol in self._whole.probabilities.items()
        }

    @one_thread_at_a_time()
    def to_json(self) -> dict[str, Any]:
        text, listed = self._source.text, self._source.listed
        # The states share most of their steps, so listing them for each grows as the square.
        symbols = list(self._whole.probabilities.values())
        shared = in_order(symbols, self._whole.particular.definitions(symbols))
        apart = len(symbols) * sum(size(value) + 1 for _, value in shared) <= MOST_REPEATED
        return {
            "indices": {state.name: index for index, state in self.model.states.items()},
            "regenerative": list(self.regenerative),
            **({"parts": self._whole.parts} if self._whole.is_split else {}),
            "measures": {name: result.to_json() for name, result in self.measures.items()},
            "symbols": {text(symbol): text(value) for symbol, value in self.symbols.items()},
            "state_probabilities": {
                name: {
                    "value": json_number(result.value),
                    "symbol": result.name,
                    "particular": listed(result.particular if apart else None),
                }
                for name, result in self.state_probabilities.items()
            },
            "state_probability_steps": listed(shared),
        }

    @one_thread_at_a_time()
    def _repr_latex_(self) -> str:
        return _latex(self._whole, self.measures.values())


def derive_model(model: Model) -> Derivation:
    source = _Source(model)
    measures = {name: Result(name, source) for name in source.whole.model.measures}
    return Derivation(model, measures, source)
