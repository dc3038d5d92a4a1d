"""A model with a value for each parameter and a law for each clock, and its kernel there."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cache, partial
from typing import Any, TypeVar

from sympy import Expr

from regenerate.checking.failures import UndecidedError
from regenerate.checking.reference.fields import Field, Number
from regenerate.checking.reference.laws import Laws, compute
from regenerate.checking.reference.series import Series, cost, is_surely_zero, is_zero
from regenerate.checking.reference.structure import Structure
from regenerate.checking.reference.subordinated import Subordinated
from regenerate.checking.reference.time_functions import (
    Factors,
    NotAFunctionOfTimeError,
    Piece,
    Presence,
    TimeFunction,
)
from regenerate.graphs import reachable
from regenerate.model.laws import Law
from regenerate.model.measures import Reward
from regenerate.model.moves import START, Move
from regenerate.process.elimination import visits
from regenerate.process.periods import Excursion, Period
from regenerate.process.solver import trapped
from regenerate.symbolic.general.quantities import Quantity

DISCOUNTED = -2
"""The sink of a chain whose periods also end at the rate s."""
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
        self.laws = Laws(field, laws, self.number, structure)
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

    def in_stages(self, start: int) -> "Instance":
        """The instance of the table of stages that follows a fresh entry into `start`."""

        def make() -> Instance:
            structure = self.structure.in_stages(start)
            staged = Instance(structure, self.field, self.given, self.ties, self.laws.laws)
            staged.asked, staged.laws, staged.zero = self.asked, self.laws, self.zero
            return staged

        return self.remember(("in stages", start), make)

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

    def _passage(self, excursion: Excursion, s: Number) -> tuple[dict[Any, Number], ...]:
        """An excursion's discounted visits to each state, and the transform of each outcome."""

        def find() -> tuple[dict[Any, Number], ...]:
            rows = excursion.chain(partial(self.ends, s=s))
            states = reachable([excursion.start], lambda i: (j for j in rows[i] if j in rows))
            for i in () if is_surely_zero(s) else states:
                rows[i][DISCOUNTED] = s * self.length(excursion.periods[i], s)
            if trapped(rows, states):
                raise UndecidedError("at these values a held clock may never go on")
            chain = {START: {excursion.start: self.one}} | {i: rows[i] for i in states}
            times, flows = visits(chain, START, self.structure.meter.keep)
            if is_surely_zero(s) and len(flows) == 1:
                flows = dict.fromkeys(flows, self.one)
            return {i: times[i] for i in states}, flows

        return self.remember(excursion, find, s)

    def _weights(self, period: Period, s: Number) -> Callable[[Expr], Number]:
        """The values of a period's weights. The chance of an excursion's outcome is a transform."""
        if not period.holds:
            return self.number

        def find() -> Callable[[Expr], Number]:
            chances = {
                symbol: self._passage(hold.excursion, s)[1].get(outcome, self.zero)
                for hold in period.holds
                for outcome, symbol in hold.excursion.chances.items()
            }

            def named(symbol: Expr) -> Number:
                return chances[symbol] if symbol in chances else self.number(symbol)

            return cache(lambda expr: compute(expr, self.field, named))

        return self.remember((period, "weights"), find, s)

    def _subordinated(self, period: Period, s: Number = None) -> Subordinated:
        """A period's chain. If its clocks can be held, it is the chain for one value of s."""

        def make() -> Subordinated:
            is_discounted = period.holds and not is_surely_zero(s)
            own = self.structure.discounted(period) if is_discounted else period
            return Subordinated(own, self.laws, self._weights(period, s), self.remember)

        return self.remember(period, make, s if period.holds else None)

    def mean(self, period: Period, substate: int, ending: str | None, s: Number) -> Number:
        """The transform of the time in a substate, or of the density of a clock's end there."""
        self.structure.meter.spend(2 * cost(s))
        for chance, part in period.drawn:
            if substate < len(part.substates):
                return self.number(chance) * self.mean(part, substate, ending, s)
            substate -= len(part.substates)
        if not period.clocks:
            return 1 / (s + self.number(period.outflows[0]))
        return self.remember(
            (period, substate, ending),
            lambda: self._subordinated(period, s).occupation(substate, ending).transform(s),
            s,
        )

    def ends(self, period: Period, s: Number) -> Iterator[tuple[Move, Number]]:
        """Each move that can end a period, with its transform."""
        weights = self._weights(period, s)
        for event in period.ends:
            if not is_surely_zero(weight := weights(event.move.weight)):
                chance = weight * self.mean(period, event.substate, event.move.clock, s)
                if not is_surely_zero(chance):
                    yield event.move, chance

    def length(self, period: Period, s: Number) -> Number:
        """The transform of the probability that a period lasts beyond t."""
        own = (self.mean(period, k, None, s) for k in range(len(period.substates)))
        return sum(own) + self._while_held(period, self.structure.all_time, s)

    def _while_held(self, period: Period, reward: Reward, s: Number) -> Number:
        """The transform of the reward that a period earns in its excursions."""

        def gathered(excursion: Excursion) -> Number:
            return sum(
                n * self.transform(self.structure.accrual(reward, excursion.periods[i]), s)
                for i, n in self._passage(excursion, s)[0].items()
            )

        return sum(
            weight
            * self.mean(period, hold.substate, hold.move.clock, s)
            * self.remember((hold.excursion, reward), partial(gathered, hold.excursion), s)
            for hold in period.holds
            if not is_surely_zero(weight := self.number(hold.move.weight))
        )

    def transform(self, quantity: Quantity, s: Number) -> Number:
        period, weights = quantity.period, self._weights(quantity.period, s)
        parts = (weights(f) * self.mean(period, k, clock, s) for k, clock, f in quantity.terms)
        own = sum(parts, self.zero)
        return own + self._while_held(period, quantity.held, s) if quantity.held else own

    def presence(self, quantity: Quantity) -> TimeFunction:
        """The function of one of `Structure.presence`. A held clock's time is its elapsed part."""
        if quantity.period.holds:
            chain = self._subordinated(quantity.period, self.zero)
            return chain.occupation(quantity.terms[0].substate, None)
        plain, period = self.time_function(quantity), self.structure.clocked[quantity.period]

        def under(factors: Factors) -> TimeFunction:
            endings = [clock for clock, is_density in factors if is_density]
            ending = next(iter(endings), None)
            if endings[1:] or [clock for clock, _ in factors] != sorted(period.clocks):
                raise NotAFunctionOfTimeError("it multiplies a chance by the laws of other clocks")
            return self._subordinated(period).occupation(quantity.terms[0].substate, ending)

        return plain if plain.pieces is not None else Presence(plain, under)

    def time_function(self, quantity: Quantity) -> TimeFunction:
        """The rate at which a quantity accrues at time t into its period."""
        if quantity.period.holds:
            return TimeFunction(self.laws, transform=partial(self.transform, quantity))
        result = TimeFunction(self.laws, [])
        for chance, share in quantity.by_draw():
            for substate, clock, factor in share.terms:
                occupation = self._subordinated(share.period).occupation(substate, clock)
                result += occupation * (self.number(chance) * self.number(factor))
        return result
