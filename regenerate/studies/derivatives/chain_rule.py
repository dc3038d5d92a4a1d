"""The derivatives of measures with respect to parameters, by the chain rule on the closed forms."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, Symbol

from regenerate.model.differences import without_weights
from regenerate.model.structure import Model
from regenerate.numeric.evaluation import NOISE, measure_values
from regenerate.numeric.integrals import Integrand
from regenerate.numeric.values import PRECISE, Number, compute, lacking, parameter_numbers
from regenerate.studies.batches.floats import Rounded
from regenerate.studies.batches.forms import Form, Mean, record_forms
from regenerate.studies.derivatives.integrals import PeriodSlopes

# Below this share of its terms, a sum of precise numbers is rounding.
_ROUNDING = PRECISE.mpf("1e-330")
# Runs with each integral disturbed by its error, which show what that does to a derivative.
_TRIALS = 4

_UNDEFINED = "the formula has no derivative here"


class Slope(NamedTuple):
    """A derivative with its error, or the reason why there is none."""

    number: Number | None = None
    error: Number = 0
    obstacle: str = ""


@cache
def _partial(expr: Expr, symbol: Expr) -> Expr:
    return expr.diff(symbol)


def _total(terms: list[Number]) -> Number:
    total = PRECISE.fsum(terms)
    if PRECISE.isnan(total) or PRECISE.im(total):
        raise ZeroDivisionError
    return total if abs(total) > _ROUNDING * PRECISE.fsum(terms, absolute=True) else PRECISE.zero


def _chained(expr: Expr, numbers: Mapping[Expr, Number], tangents: Mapping[Expr, Number]) -> Number:
    symbols = sorted((s for s in expr.free_symbols if tangents.get(s)), key=str)
    return _total([compute(_partial(expr, s), numbers) * tangents[s] for s in symbols])


def _tangents(model: Model, numbers: Mapping[Expr, Number], name: str) -> dict[Expr, Number]:
    """The derivatives of a parameter, and of those that follow it."""
    tangents = {Symbol(name): PRECISE.one}
    for other in model.followers([name]):
        if not lacking(model, [Symbol(other)]):
            tangents[Symbol(other)] = _chained(
                model.parameters[other].definition, numbers, tangents
            )
    return tangents


class _Trial:
    """The measures, and their derivatives with respect to the forms' inputs."""

    def __init__(
        self,
        forms: list[Form],
        periods: Mapping[Integrand, PeriodSlopes],
        numbers: Mapping[Expr, Number],
        seed: int,
    ) -> None:
        """Each integral is disturbed by its error, unless `seed` is 0."""
        self._random, self._size = np.random.default_rng(seed), bool(seed)
        self.values: dict[Expr, Number] = {}
        self._partials: dict[Expr, dict[Any, Number]] = {}
        for form in forms:
            inputs = {expr: compute(expr, numbers) for expr in form.expressions}
            for mean in form.means:
                lower, upper = map(PRECISE.mpf, periods[mean.integrand].bounds[mean.entry])
                # A mean that underflowed must stay positive, or the graph would change.
                best = lower or upper * PRECISE.mpf(1 if seed else "1e-100")
                inputs[mean] = self._disturbed(best, NOISE * best)
            slots = form.tape.run(inputs)
            for name, term in form.results.items():
                self.values[Symbol(name)] = slots[term.slot] if term else PRECISE.inf
                self._partials[Symbol(name)] = form.tape.partials(slots, term) if term else {}

    def _disturbed(self, value: Number, error: Number) -> Number:
        return PRECISE.mpf(value) + PRECISE.mpf(error) * self._size * self._random.normal()

    def tangents(
        self, exprs: Mapping[Expr, Number], means: Mapping[Integrand, Rounded]
    ) -> dict[Expr, Number]:
        """The measures' derivatives, from those of the inputs."""

        @cache
        def tangent(key: Expr | Mean) -> Number:
            if not isinstance(key, Mean):
                return exprs[key]
            return self._disturbed(*(table[key.entry] for table in means[key.integrand]))

        return {
            symbol: _total([partial * tangent(key) for key, partial in partials.items()])
            for symbol, partials in self._partials.items()
        }


class ChainRule:
    """The derivatives where a small change leaves the same moves possible."""

    def __init__(self, model: Model) -> None:
        self._model, self._numbers = model, parameter_numbers(model)
        self.values = measure_values(model)
        known = (Symbol(name) for name, value in self.values.items() if value.number is not None)
        plain = without_weights(model)
        self._known = replace(plain, measures=plain.measures_behind(known))
        self._forms = record_forms(self._known)[0]
        number = cache(lambda expr: compute(expr, self._numbers))
        self._periods: dict[Integrand, PeriodSlopes] = {}
        # The outcomes of excursions act as parameters of the later forms.
        self._earlier: list[tuple[Form, _Trial]] = []
        for form in self._forms:
            self._periods |= {p: PeriodSlopes(p, number) for p in form.integrands}
            if form.results.keys().isdisjoint(self._known.measures):
                self._earlier.append((form, _Trial([form], self._periods, self._numbers, 0)))
                self._numbers |= self._earlier[-1][1].values
        seeds = range(1 + _TRIALS * bool(self._periods))
        self._trials = [_Trial(self._forms, self._periods, self._numbers, seed) for seed in seeds]

    def _with_formulas(
        self, trial: _Trial, tangents: dict[Expr, Number]
    ) -> dict[str, Number | None]:
        numbers = {**self._numbers, **trial.values}
        undefined: set[Expr] = set()
        for name, formula in self._known.formulas.items():
            try:
                if not undefined.isdisjoint(formula.free_symbols):
                    raise ZeroDivisionError
                numbers[Symbol(name)] = compute(formula, numbers)
                tangents[Symbol(name)] = _chained(formula, numbers, tangents)
            except (ZeroDivisionError, OverflowError):
                undefined.add(Symbol(name))
        return {name: tangents.get(Symbol(name)) for name in self._known.measures}

    def slopes(self, parameter: str) -> dict[str, Slope]:
        try:
            tangents = _tangents(self._model, self._numbers, parameter)
            tangent = cache(lambda expr: _chained(expr, self._numbers, tangents))
            along = cache(lambda period: self._periods[period].along(tangent))
            for form, trial in self._earlier:
                exprs = {expr: tangent(expr) for expr in form.expressions}
                tangents |= trial.tangents(exprs, {p: along(p) for p in form.integrands})
            exprs = {expr: tangent(expr) for form in self._forms for expr in form.expressions}
            means = {period: along(period) for period in self._periods}
        except ArithmeticError as error:
            reason = str(error) if isinstance(error, FloatingPointError) else _UNDEFINED
            return dict.fromkeys(self._model.measures, Slope(obstacle=reason))
        best, *others = (
            self._with_formulas(t, tangents | t.tangents(exprs, means)) for t in self._trials
        )
        found = {}
        for name, value in self.values.items():
            if value.number is None:
                found[name] = Slope(obstacle=value.obstacle)
            elif PRECISE.isinf(value.number):
                found[name] = Slope(obstacle="it is infinite")
            elif any(trial[name] is None for trial in (best, *others)):
                found[name] = Slope(obstacle=_UNDEFINED)
            else:
                slope: Number = best[name]
                scale = abs(self._numbers.get(Symbol(parameter), 1)) or 1
                slope *= abs(slope) * scale > _ROUNDING * abs(value.number)
                found[name] = Slope(
                    slope, 3 * max((abs(o[name] - slope) for o in others), default=0)
                )
        return found
