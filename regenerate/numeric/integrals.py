"""The integrals of one period, by quadrature. This is the package's only way to `quadrature.py`.

Results are indexed by point, kind, start, substate and bound. Kind 0 is the mean time in the
substate, and kind c the probability that the cth clock ends there. FloatingPointError is raised
for a law that is too extreme.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sympy import Expr, S

from regenerate.model.laws import Component, Law, mixture
from regenerate.numeric.overlaps import overlap_bounds
from regenerate.numeric.quadrature import Array, LawTuple, period_bounds
from regenerate.numeric.values import Number
from regenerate.process.periods import Period

Numbers = Callable[[Expr], Number]


def floats(exprs: Iterable[Expr], number: Numbers) -> Array:
    """The values at one point, as an array of one row."""
    return np.array([[float(number(expr)) for expr in exprs]])


@dataclass(frozen=True)
class Integrand:
    """A period's rates, with one component of each of its clocks' laws."""

    laws: tuple[Component, ...]
    starts: tuple[int, ...] = (0,)
    link_rates: tuple[tuple[tuple[int, int], Expr], ...] = ()
    exit_rates: tuple[Expr, ...] = ()
    running: tuple[tuple[int, ...], ...] = ()
    """The clocks of each substate, numbered from 1, if some run on after others have ended."""
    link_chances: tuple[tuple[tuple[int, int, int], Expr], ...] = ()
    """The probability that a clock's end in one substate leads to another."""

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        return *(rate for _, rate in self.link_rates), *self.exit_rates

    @cached_property
    def arguments(self) -> tuple[Expr, ...]:
        """Those of the laws, and then the links' probabilities."""
        own = (argument for law in self.laws for argument in law.arguments)
        return *own, *(chance for _, chance in self.link_chances)

    @property
    def inputs(self) -> tuple[Expr, ...]:
        return *self.rates, *self.arguments

    def __hash__(self) -> int:
        return hash(self.arguments)  # The rates may be thousands.

    def generators(self, rates: Array) -> tuple[Array, Array]:
        """The rates between substates and out of the period, from a row of `rates` per point."""
        links = np.zeros((len(rates), len(self.exit_rates), len(self.exit_rates)))
        for k, ((source, target), _) in enumerate(self.link_rates):
            links[:, source, target] = rates[:, k]
        return links, rates[:, len(self.link_rates) :]

    def at(self, number: Numbers) -> tuple[Array, Array, Array]:
        """The arguments of `bounds` at one point."""
        return *self.generators(floats(self.rates, number)), floats(self.arguments, number)

    def laws_at(self, arguments: Array) -> list[LawTuple]:
        columns = iter(arguments.T)
        return [(law.family, *(next(columns) for _ in law.arguments)) for law in self.laws]

    def bounds(self, links: Array, exit_rates: Array, arguments: Array) -> Array:
        found, batch = [], max(1, 2000 // exit_rates.shape[1] ** 2)
        for part in (slice(k, k + batch) for k in range(0, len(exit_rates), batch)):
            given = links[part], exit_rates[part], self.laws_at(arguments[part])
            if self.running:
                found.append(overlap_bounds(*given, *self._ends(arguments[part], links.shape[1])))
            else:
                found.append(period_bounds(*given, list(self.starts)))
        return np.concatenate(found)

    def _ends(self, arguments: Array, size: int) -> tuple[Array, Array]:
        """Where each clock runs and where its end leads, in the substates and in any copies."""
        own, clocks = len(self.running), range(1, len(self.laws) + 1)
        chances = np.zeros((len(arguments), len(clocks), own, own))
        for k, ((clock, source, target), _) in enumerate(
            self.link_chances, -len(self.link_chances)
        ):
            chances[:, clock - 1, source, target] = arguments[:, k]
        running = [[clock in running for clock in clocks] for running in self.running]
        return np.tile(running, (size // own, 1)), np.kron(np.eye(size // own), chances)


Integrands = list[tuple[Expr, Integrand]]
"""A mixture: each integrand with its weight."""


def integrands(period: Period, laws: Iterable[Law], starts: Sequence[int] = (0,)) -> Integrands:
    # The rates stay as written: multiplied out, (1 - c)*lambda would lose digits.
    exits = [S.Zero] * len(period.substates)
    for event in period.events:
        if event.to is None and not event.move.clock:
            exits[event.substate] += event.move.weight
    rates = tuple(starts), tuple(period.link_rates.items()), tuple(exits)
    kinds = {clock: k for k, clock in enumerate(period.clocks, 1)}
    running = tuple(tuple(kinds[c] for c in own) for own in period.running if period.overlaps)
    chances = tuple(((kinds[c], i, j), p) for (c, i, j), p in period.link_chances.items())
    return [(weight, Integrand(parts, *rates, running, chances)) for weight, parts in mixture(laws)]


def mixed_bounds(parts: Integrands, links: Array, exit_rates: Array, number: Numbers) -> Array:
    """The integrals of a mixture at one point, under the rates that are given."""
    return sum(
        float(number(weight))
        * part.bounds(links[None], exit_rates[None], floats(part.arguments, number))[0]
        for weight, part in parts
    )
