"""A model with a value for each parameter and a law for each clock, and its kernel there."""

from collections.abc import Callable, Hashable, Mapping
from functools import cache, partial
from itertools import product
from typing import Any, TypeVar

from sympy import Expr

from regenerate.checking.failures import UndecidedError
from regenerate.checking.reference.fields import Field, Number, Rationals
from regenerate.checking.reference.laws import Laws, compute
from regenerate.checking.reference.series import Series, compose, cost, is_zero
from regenerate.checking.reference.structure import Structure
from regenerate.checking.reference.time_functions import Function, Piece, TimeFunction
from regenerate.model.laws import Law
from regenerate.process.elimination import visits
from regenerate.process.periods import Period
from regenerate.symbolic.general.quantities import Quantity

MOST_EXPLICIT_SUBSTATES = 10
# Values of s: enough for one inverse transform.
_REMEMBERED = 50

T = TypeVar("T")


class Instance:
    """A model with numbers. `given` holds values, and `ties` the other parameters' formulas."""

    def __init__(
        self,
        structure: Structure,
        field: Field,
        given: Mapping[str, Number],
        ties: Mapping[str, Expr],
        laws: Mapping[str, Law | None],
    ) -> None:
        self.structure, self.model, self.field = structure, structure.model, field
        self.given, self.ties = given, ties
        self.asked: set[str] = set()
        """The parameters that have been needed so far."""
        self._numbers: dict[Expr, Number] = {}
        self.results: dict[Hashable, Any] = {}
        self._transforms: list[tuple[Number, dict[Hashable, Any]]] = []
        self.laws = Laws(field, laws, self.number, structure.meter, structure.races)
        self.one = self.laws.one
        self.zero = 0 * self.one
        self.time = TimeFunction(self.laws, [Piece(self.one, 1, self.zero)])

    def changed(self, values: Mapping[str, Number]) -> "Instance":
        """The instance with other values, which the tied parameters follow."""
        balanced = self.structure.balanced
        if name := next((name for name in values if name in balanced), None):
            raise UndecidedError(f"`{name}` cannot vary alone, since its weights sum to 1")
        given = {name: value for name, value in self.given.items() if name not in balanced}
        ties = {**self.ties, **balanced}
        return Instance(self.structure, self.field, given | dict(values), ties, self.laws.laws)

    def parameter(self, name: str) -> Number:
        self.asked.add(name)
        if name in self.given:
            return self.given[name]
        if name not in self.ties:
            raise UndecidedError(f"`{name}` has no value")
        return self.number(self.ties[name])

    def number(self, expr: Expr) -> Number:
        if expr not in self._numbers:
            self._numbers[expr] = compute(expr, self.field, lambda x: self.parameter(x.name))
        return self._numbers[expr]

    def remember(self, key: Hashable, find: Callable[[], T], s: Number = None) -> T:
        """`find()`, found once. If it depends on s, it is kept for the last few values of s."""
        table = self.results if s is None or s is self.zero else self._table_at(s)
        if key not in table:
            table[key] = find()
        result: T = table[key]
        return result

    def _table_at(self, s: Number) -> dict[Hashable, Any]:
        for k, (known, table) in enumerate(self._transforms):
            plain = not isinstance(s, Series) and not isinstance(known, Series)
            if known is s or (plain and is_zero(known - s)):
                self._transforms.insert(0, self._transforms.pop(k))
                return table
        self._transforms = [(s, {}), *self._transforms[:_REMEMBERED]]
        return self._transforms[0][1]

    def _presences(self, period: Period) -> list[TimeFunction]:
        """The subordinated chain's probability of being in each substate at time t."""
        found = [TimeFunction(self.laws, []) for _ in period.substates]
        for (substate,) in period.parts:
            stay = TimeFunction(
                self.laws, [Piece(self.one, 0, self.number(period.outflows[substate]))]
            )
            found[substate] = found[substate].convolve(stay) if substate else stay
            for link in period.links:
                if link.substate == substate and link.to is not None:
                    found[link.to] += found[substate] * self.number(link.move.weight)
        return found

    def _links(self, period: Period) -> list[list[Number]]:
        links = [[self.zero] * len(period.substates) for _ in period.substates]
        for link in period.links:
            links[link.substate][link.to or 0] += self.number(link.move.weight)
        return links

    def _in_stages(self, period: Period, s: Number) -> dict[tuple[int, bool], Number]:
        """The transforms of the time in each substate, and of the clock's end there.

        Each stage of rate r takes the row of entries to that of times, by ((s + r)I - Q)^-1.
        """
        law, meter = self.laws.laws[period.clocks[0]], self.structure.meter
        found = dict.fromkeys(product(range(len(period.substates)), (False, True)), self.zero)

        @cache
        def rows_in_stage(rate: Expr) -> dict[int, dict[int, Number]]:
            rows = {
                k: {-2: s + self.number(rate) + self.number(exit_rate)}
                for k, exit_rate in enumerate(period.exit_rates)
            }
            for link in period.links:
                row, target = rows[link.substate], link.to or 0
                row[target] = row.get(target, 0) + self.number(link.move.weight)
            return rows

        for weight, rates in (law.branches or ()) if law else ():
            entries = {0: self.number(weight)}
            for rate in rates:
                r, rows = self.number(rate), rows_in_stage(rate)
                meter.spend(10 * len(rows) * cost(s))
                times = visits({-1: entries, **rows}, -1, meter.keep)[0]
                entries = {k: times[k] * r for k in rows}
                found |= {(k, False): found[k, False] + times[k] for k in rows}
            found |= {(k, True): found[k, True] + entries[k] for k in rows}
        return found

    def _indirect(self, period: Period, substate: int, ending: str | None) -> Function | None:
        """The transform of `occupation`, in a period where that has no short formula in t."""
        is_long = len(period.substates) > MOST_EXPLICIT_SUBSTATES
        is_cycle, ends = period.largest_part > 1, ending is not None
        if all(map(self.laws.has_stages, period.clocks)):
            if not (is_long or is_cycle):
                return None
            key = period, "stages"
            return lambda s: self.remember(key, lambda: self._in_stages(period, s), s)[
                substate, ends
            ]
        if isinstance(self.field, Rationals):
            return partial(self._in_cycle, period, substate, ending) if is_cycle else None
        if (
            is_long
            or is_cycle
            or (period.substates[1:] and self.laws.needs_quadrature(period.clocks))
        ):
            rates = (
                self.remember((period, "rates"), lambda: self._links(period)),
                list(map(self.number, period.exit_rates)),
            )
            return partial(self.laws.integral, period.clocks, *rates, int(ends), substate)
        return None

    def _occupation(self, period: Period, substate: int, ending: str | None) -> TimeFunction:
        """The probability of being in a substate at t, or the density of a clock's end there."""
        if transform := self._indirect(period, substate, ending):
            return TimeFunction(self.laws, transform=transform)
        time_function = self.remember(period, lambda: self._presences(period))[substate]
        for clock in period.clocks:
            time_function = time_function * self.laws.time_function(clock, clock == ending)
        return time_function

    def _in_cycle(self, period: Period, substate: int, ending: str | None, s: Number) -> Number:
        """The transform in a cycle: each time is an unknown, and ends follow by balance."""
        field = self.field
        assert isinstance(field, Rationals)
        name = period.substates, period.cut
        times = [
            compose(lambda n, x, k=k: field.unknown((name, k, n, field.lift(x).key)), s)  # type: ignore[misc]
            for k in range(len(period.substates))
        ]
        if len(set(period.exit_rates)) == 1:
            # The period then ends at one rate wherever it is, so the times have a known sum.
            survival = self.laws.time_function(period.clocks[0], False)
            times[0] = survival.transform(s + self.number(period.exit_rates[0])) - sum(times[1:])
        if ending is None:
            return times[substate]
        entries = sum(
            time * row[substate] for time, row in zip(times, self._links(period), strict=True)
        )
        return (
            int(not substate)
            + entries
            - times[substate] * (s + self.number(period.outflows[substate]))
        )

    def occupation(self, period: Period, substate: int, ending: str | None) -> TimeFunction:
        key = period, substate, ending
        return self.remember(key, lambda: self._occupation(*key))

    def mean(self, period: Period, substate: int, ending: str | None, s: Number) -> Number:
        """The transform of `occupation`."""
        self.structure.meter.spend(2 * cost(s))
        if not period.clocks:
            return 1 / (s + self.number(period.outflows[0]))
        key = period, substate, ending, "transform"
        return self.remember(key, lambda: self.occupation(*key[:3]).transform(s), s)

    def transform(self, quantity: Quantity, s: Number) -> Number:
        period = quantity.period
        parts = (self.number(f) * self.mean(period, k, clock, s) for k, clock, f in quantity.terms)
        return sum(parts, self.zero)

    def time_function(self, quantity: Quantity) -> TimeFunction:
        """The rate at which a quantity accrues at time t into its period."""
        result = TimeFunction(self.laws, [])
        for substate, clock, factor in quantity.terms:
            result += self.occupation(quantity.period, substate, clock) * self.number(factor)
        return result
