"""The time that a period spends in each substate, and the density of each clock's end there."""

from collections.abc import Callable, Hashable
from functools import cache, cached_property, partial
from heapq import heappop, heappush
from typing import Any

from sympy import Expr

from regenerate.checking.reference.fields import Number, Rationals
from regenerate.checking.reference.laws import Laws, Subchain
from regenerate.checking.reference.series import compose, cost, is_zero
from regenerate.checking.reference.time_functions import Function, Piece, TimeFunction
from regenerate.process.ages import Clocks
from regenerate.process.elimination import visits
from regenerate.process.periods import Event, Period
from regenerate.process.stages import Phase

MOST_EXPLICIT_SUBSTATES = 10

Means = dict[tuple[int, str | None], Number]
"""For a substate: the transform of the time there, or with a clock, of its end there."""
Remember = Callable[[Hashable, Callable[[], Any], Number], Any]


class Subordinated:
    """The subordinated chain of a period that draws no clock. Any excursion is only a jump.

    `number` gives the weights of its moves, and `remember` keeps a result for one value of s.
    """

    def __init__(
        self, period: Period, laws: Laws, number: Callable[[Expr], Number], remember: Remember
    ) -> None:
        self._period, self._laws, self._number, self._remember = period, laws, number, remember
        self._zero = 0 * laws.one
        self.occupation = cache(self._occupation)

    def _occupation(self, substate: int, ending: str | None) -> TimeFunction:
        """The probability of being in a substate at t, or the density of a clock's end there."""
        transform = self._indirect(substate, ending)
        if transform or (time_function := self._presences[substate]) is None:
            return TimeFunction(
                self._laws, transform=transform or partial(self._unknown, substate, ending)
            )
        for clock in self._period.running[substate]:
            time_function = time_function * self._laws.time_function(clock, clock == ending)
        return time_function

    def _indirect(self, substate: int, ending: str | None) -> Function | None:
        """The transform of `occupation`, in a period where that has no short formula in t."""
        period, laws = self._period, self._laws
        is_long = len(period.substates) > MOST_EXPLICIT_SUBSTATES
        is_cycle = period.largest_part > 1
        has_formula = not (is_long or is_cycle or (period.overlaps and substate))
        if all(map(laws.has_stages, period.clocks)):
            if has_formula:
                return None
            return lambda s: self._remember(self, lambda: self._in_stages(s), s)[substate, ending]
        if isinstance(laws.field, Rationals):
            return partial(self._unknown, substate, ending) if is_cycle else None
        if has_formula and not (period.substates[1:] and laws.needs_quadrature(period.clocks)):
            return None
        kind = period.clocks.index(ending) + 1 if ending else 0
        return partial(laws.integral, period.clocks, self._subchain, kind, substate)

    @cached_property
    def _presences(self) -> list[TimeFunction | None]:
        """The probability of being in each substate at t, were its clocks never to end.

        It is None where that is an integral with no formula.
        """
        period, laws = self._period, self._laws
        # Only a proof in arbitrary laws needs more than the start of a period that overlaps.
        is_needed = not period.overlaps or (
            isinstance(laws.field, Rationals) and not all(map(laws.has_stages, period.clocks))
        )
        found: list[TimeFunction | None] = [None] * len(period.substates)
        found[0] = self._stay(0)
        for (substate,) in period.parts[1:] if is_needed else ():
            inflow = TimeFunction(laws, [])
            for link in self._links_into[substate]:
                if (before := found[link.substate]) is None:
                    break
                inflow += before * self._flux(link)
            else:
                found[substate] = self._staying(inflow, substate)
        return found

    @cached_property
    def _links_into(self) -> list[list[Event]]:
        found: list[list[Event]] = [[] for _ in self._period.substates]
        for link in self._period.links:
            found[link.to or 0].append(link)
        return found

    def _stay(self, substate: int) -> TimeFunction:
        outflow = self._number(self._period.outflows[substate])
        return TimeFunction(self._laws, [Piece(self._laws.one, 0, outflow)])

    def _flux(self, link: Event) -> Number:
        """A link's weight, times the laws of the clocks that it ends or stops."""
        running, flux = self._period.running, self._number(link.move.weight)
        for clock in (c for c in running[link.substate] if c not in running[link.to or 0]):
            flux = self._laws.time_function(clock, clock == link.move.clock) * flux
        return flux

    def _staying(self, inflow: TimeFunction, substate: int) -> TimeFunction | None:
        """The inflow convolved with the stay. That of g(t) exp(-at) with exp(-at) is G exp(-at)."""
        laws, pieces = self._laws, inflow.pieces or []
        found = TimeFunction(laws, (p for p in pieces if not p.factors)).convolve(
            self._stay(substate)
        )
        outflow = self._number(self._period.outflows[substate])
        for coefficient, power, rate, factors in (p for p in pieces if p.factors):
            (clock, is_density), *others = factors
            if power or others or not is_density or not is_zero(rate - outflow):
                return None
            found += (-laws.time_function(clock, False) + 1) * self._stay(substate) * coefficient
        return found

    @cached_property
    def _subchain(self) -> Subchain:
        period = self._period
        links = [[self._zero] * len(period.substates) for _ in period.substates]
        for (source, target), rate in period.link_rates.items():
            links[source][target] = self._number(rate)
        return Subchain(
            links,
            list(map(self._number, period.exit_rates)),
            period.running if period.overlaps else (),
            tuple((link, self._number(p)) for link, p in period.link_chances.items()),
        )

    def _in_stages(self, s: Number) -> Means:
        """All the transforms, one phase of the clocks after another.

        A phase that is left at the rate r takes its row of entries to that of times, by
        ((s + r)I - Q)^-1. It leads only to later phases, or to those of fewer clocks.
        """
        period, laws, number = self._period, self._laws, self._number
        found: Means = {
            (k, c): self._zero for k, own in enumerate(period.running) for c in (None, *own)
        }
        entries: dict[tuple[Clocks, Phase], dict[int, Number]] = {}
        waiting: list[tuple[int, Clocks, Phase]] = []

        def enter(substate: int, phase: Phase, flow: Number) -> None:
            if (key := (period.running[substate], phase)) not in entries:
                heappush(waiting, (-len(phase), *key))
            row = entries.setdefault(key, {})
            row[substate] = row[substate] + flow if substate in row else flow

        for phase, chance in laws.stages(period.running[0]).starts():
            enter(0, phase, number(chance))
        while waiting:
            _, clocks, phase = heappop(waiting)
            advances = list(laws.stages(clocks).advances(phase))
            pace = sum((number(rate) for _, rate, _ in advances), s)
            within, leaks, onward = self._groups[clocks]
            rows = {k: {-2: pace + leak, **within[k]} for k, leak in leaks.items()}
            laws.meter.spend(10 * len(rows) * cost(s))
            times = visits({-1: entries.pop((clocks, phase)), **rows}, -1, laws.meter.keep)[0]
            flows: Means = {(k, None): times[k] for k in rows}
            for clock, rate, later in advances:
                for k in rows:
                    if later is None:
                        flows[k, clock] = times[k] * number(rate)
                    else:
                        enter(k, later, times[k] * number(rate))
            for link in (link for link in onward if (link.substate, link.move.clock) in flows):
                target, flow = link.to or 0, flows[link.substate, link.move.clock]
                kept = tuple(phase[clocks.index(c)] for c in period.running[target])
                enter(target, kept, flow * number(link.move.weight))
            found |= {key: found[key] + flow for key, flow in flows.items()}
        return found

    @cached_property
    def _groups(
        self,
    ) -> dict[Clocks, tuple[dict[int, dict[int, Number]], dict[int, Number], list[Event]]]:
        """For each set of running clocks: its inner rates, its rates out, and its links out."""
        period, groups = self._period, dict[Clocks, Any]()
        for k, clocks in enumerate(period.running):
            within, leaks, _ = groups.setdefault(clocks, ({}, {}, []))
            within[k], leaks[k] = {}, self._number(period.exit_rates[k])
        for link in period.links:
            source, target, weight = link.substate, link.to or 0, self._number(link.move.weight)
            within, leaks, onward = groups[period.running[source]]
            if target in within:
                within[source][target] = within[source].get(target, 0) + weight
            else:
                onward.append(link)
                leaks[source] += 0 if link.move.clock else weight
        return groups

    @cached_property
    def _shape(self) -> Hashable:
        period = self._period
        events = ((e.substate, e.to, e.move.clock, e.move.weight) for e in period.events)
        return period.running, frozenset(enumerate(events))

    def _unknown(self, substate: int, ending: str | None, s: Number) -> Number:
        """A transform with no formula is an unknown, but one end follows from the balance."""
        period, field = self._period, self._laws.field
        assert isinstance(field, Rationals)
        running = period.running[substate]

        def mean(k: int, clock: str | None) -> Number:
            return self._remember(
                (self, k, clock), lambda: self.occupation(k, clock).transform(s), s
            )

        if ending == running[-1]:
            links = self._links_into[substate]
            entries = sum(
                self._number(e.move.weight) * mean(e.substate, e.move.clock) for e in links
            )
            leaving = mean(substate, None) * (s + self._number(period.outflows[substate]))
            others = sum(mean(substate, clock) for clock in running[:-1])
            return int(not substate) + entries - leaving - others
        if not (substate or period.overlaps) and len(set(period.exit_rates)) == 1:
            # The period then ends at one rate wherever it is, so the substates have a known sum.
            whole = self._laws.time_function(running[0], running[0] == ending)
            for clock in running[1:]:
                whole = whole * self._laws.time_function(clock, clock == ending)
            rest = sum(mean(k, ending) for k in range(1, len(period.substates)))
            return whole.transform(s + self._number(period.exit_rates[0])) - rest
        # A path is the same in every period that follows it.
        path = period.running[0], period.substates[substate], running
        name = (self._shape, substate) if period.lumped else path
        return compose(lambda n, x: field.unknown((name, ending, n, field.lift(x).key)), s)
