"""The measures in one world, and the functions of time that they are limits of."""

from collections.abc import Callable, Collection
from dataclasses import replace
from fractions import Fraction

import sympy as sp
from flint import arb

from regenerate.checking.failures import InfiniteError, UndecidedError
from regenerate.checking.reference.fields import Balls, Number
from regenerate.checking.reference.instance import Instance
from regenerate.checking.reference.meter import FOR_A_CURVE
from regenerate.checking.reference.series import Series, is_surely_zero, is_zero
from regenerate.checking.reference.structure import absorbing
from regenerate.checking.reference.time_functions import TimeFunction, inverted
from regenerate.errors import RegenerateError
from regenerate.graphs import reachable, reaching
from regenerate.model.structure import Clock, Count, Parameter, TimeIn, TimeTo
from regenerate.numeric.over_time.transients import curve_values
from regenerate.process.elimination import long_run_weights, visits
from regenerate.process.periods import Period

_BEFORE, _DISCOUNTED = -1, -2

Basic = TimeTo | TimeIn | Count
Rows = dict[int, dict[int, Number]]


def _period(instance: Instance, state: int, cut: frozenset[int]) -> Period:
    """Under exponential laws every move is a regeneration, which keeps the chain sparse."""

    def find() -> Period:
        stay = instance.structure.first_moves(state)
        is_markov = all(map(instance.laws.is_exponential, stay.clocks))
        return stay if is_markov else instance.structure.period(state, cut)

    return instance.remember(("period", state, cut), find)


def row(instance: Instance, period: Period, s: Number) -> dict[int, Number]:
    """q*(s) to each state at which the period can end."""

    def find() -> dict[int, Number]:
        ends: dict[int, Number] = {}
        for event in period.events:
            move = event.move
            if event.to is None and not is_surely_zero(weight := instance.number(move.weight)):
                chance = weight * instance.mean(period, event.substate, move.clock, s)
                if not is_surely_zero(chance):
                    ends[move.target] = ends.get(move.target, 0) + chance
        return ends

    return instance.remember((period, "row"), find, s)


def _rows(instance: Instance, start: int, cut: frozenset[int], s: Number) -> Rows:
    rows: Rows = {}

    def targets(i: int) -> set[int]:
        rows[i] = row(instance, _period(instance, i, cut), s)
        return rows[i].keys() - cut

    reachable([start], targets)
    return rows


def _length(instance: Instance, state: int, cut: frozenset[int], s: Number) -> Number:
    period = _period(instance, state, cut)
    return sum(
        instance.mean(period, substate, None, s) for substate in range(len(period.substates))
    )


def time_to(instance: Instance, goal: frozenset[int], start: int) -> Number:
    if start in goal:
        return instance.zero
    rows = _rows(instance, start, goal, instance.zero)
    if not reaching(goal, rows).issuperset(rows):
        raise InfiniteError("the mean time is infinite")
    times, _ = visits(
        {_BEFORE: {start: instance.one}, **rows}, _BEFORE, instance.structure.meter.keep
    )
    return sum(times[i] * _length(instance, i, goal, instance.zero) for i in rows)


def _frequencies(instance: Instance, start: int) -> tuple[dict[int, Number], set[int]]:
    """How often each period begins in the long run. One that never ends counts as of length 1."""
    rows = _rows(instance, start, frozenset(), instance.zero)
    endless = {i for i in rows if not rows[i]}

    lengths = {
        i: instance.one if i in endless else _length(instance, i, frozenset(), instance.zero)
        for i in rows
    }
    chain = {_BEFORE: {start: instance.one}, **rows}
    weights = long_run_weights(chain, _BEFORE, instance.structure.meter.keep, lengths.__getitem__)
    total = sum(weight * lengths[i] for i, weight in weights.items())
    return {i: weight / total for i, weight in weights.items()}, endless


def long_run(instance: Instance, measure: TimeIn | Count, start: int) -> Number:
    frequencies, endless = instance.remember(
        ("long run", start), lambda: _frequencies(instance, start)
    )
    total = instance.zero
    for i, frequency in frequencies.items():
        if (
            i not in endless
            and (
                accrual := instance.structure.accrual(measure, _period(instance, i, frozenset()))
            ).terms
        ):
            total += frequency * instance.transform(accrual, instance.zero)
        elif i in endless and isinstance(measure, TimeIn) and i in measure.states:
            total += frequency
    return total


def value(instance: Instance, measure: Basic, start: int) -> Number:
    if isinstance(measure, TimeTo):
        return instance.remember((measure, start), lambda: time_to(instance, measure.states, start))
    return instance.remember((measure, start), lambda: long_run(instance, measure, start))


def share(states: Collection[int]) -> TimeIn:
    return TimeIn("", "", frozenset(states))


def _discounted_visits(
    instance: Instance, start: int, cut: frozenset[int], s: Number
) -> dict[int, Number]:
    """Discounting is one more way for a period to end, so no pivot is found by subtracting."""
    chain = {
        i: {**ends, _DISCOUNTED: s * _length(instance, i, cut, s)}
        for i, ends in _rows(instance, start, cut, s).items()
    }
    times = visits(
        {_BEFORE: {start: instance.one}, **chain}, _BEFORE, instance.structure.meter.keep
    )[0]
    return {i: times[i] for i in chain}


def free_term(instance: Instance, measure: Basic, period: Period, s: Number) -> Number:
    """The Laplace transform of the renewal equation's free term."""
    accrued = instance.transform(instance.structure.accrual(measure, period), s)
    return accrued if isinstance(measure, TimeIn) else accrued / s


def transform(instance: Instance, measure: Basic, start: int, s: Number) -> Number:
    """Of the chance of having reached the set, of being in it, or of the mean count by time t."""
    cut = absorbing(measure)
    if start in cut:
        return 1 / s
    times = instance.remember(
        ("visits", start, cut), lambda: _discounted_visits(instance, start, cut, s), s
    )
    return sum(
        time * free_term(instance, measure, _period(instance, i, cut), s)
        for i, time in times.items()
    )


def function(
    instance: Instance, measure: Basic, start: int, solve: Callable[..., Number] = transform
) -> TimeFunction:
    def in_s(s: Number) -> Number:
        return solve(instance, measure, start, s)

    def at(t: Number) -> Number:
        if not isinstance(t, Series) and is_zero(t):
            return instance.one * int(not isinstance(measure, Count) and start in measure.states)
        if (direct := _within_period(instance, measure, start)) is not None:
            return direct.at(t)
        if isinstance(t, Series) or instance.laws.are_invertible():
            return inverted(instance.laws, in_s, t)
        time = t.mid().man_exp() if isinstance(t, arb) else None
        return instance.remember(
            (measure, start, time, "curve"), lambda: _at_time(instance, measure, start, t)
        )

    return TimeFunction(instance.laws, transform=in_s, at=at)


def _within_period(instance: Instance, measure: Basic, start: int) -> TimeFunction | None:
    """The function itself, if the first period ends in failure, as a single unit's life does."""
    cut = absorbing(measure)
    period = instance.structure.period(start, cut) if cut and start not in cut else None
    if period is None or any(e.to is None and e.move.target not in cut for e in period.events):
        return None
    return -instance.time_function(instance.structure.length(start, cut)) + 1


def _at_time(instance: Instance, measure: Basic, start: int, t: Number) -> Number:
    """From the curves that `evaluate --time` gives, with their error."""
    if (
        not isinstance(instance.field, Balls)
        or not isinstance(t, arb)
        or isinstance(measure, Count)
    ):
        raise UndecidedError("this function's value at a given time cannot be computed")
    instance.structure.meter.spend(FOR_A_CURVE)
    parameters = {
        name: Parameter(name, number := sp.Rational(Fraction(float(x))), number, "")
        for name in instance.model.parameters
        if name in instance.structure.rates
        for x in [instance.parameter(name)]
    }
    model = replace(
        instance.model,
        parameters=parameters,
        clocks={name: Clock(name, law, "") for name, law in instance.laws.laws.items()},
        start=start,
        measures={"mtsf": measure, "availability": measure},
    )
    curve = "reliability" if isinstance(measure, TimeTo) else "availability"
    try:
        values, errors = curve_values(model, curve, [float(t)])
    except RegenerateError as error:
        raise UndecidedError(str(error)) from None
    chance = arb(float(values[0]), float(errors[0]))
    return 1 - chance if isinstance(measure, TimeTo) else chance
