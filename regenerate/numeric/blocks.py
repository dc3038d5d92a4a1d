"""The states that one clock, or one race, runs through under laws that have no stages."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp
from sympy import Expr

from regenerate.errors import RegenerateError
from regenerate.graphs import reachable
from regenerate.model.structure import Model
from regenerate.numeric.quadrature import Array, LawTuple, period_bounds
from regenerate.numeric.values import Number, Value

MOST_SUBSTATES = 300


@dataclass(eq=False)
class Block:
    """Its means are indexed by kind, start and place.

    Kind 0 is the time in the place, and kind c the chance that the cth clock ends there.
    """

    model: Model
    states: list[int]
    starts: list[int]
    """The places that can be entered afresh."""
    number: Callable[[Expr], Number]

    def __post_init__(self) -> None:
        self.clocks = self.model.running(self.states[0])
        self.require_at_most(MOST_SUBSTATES)
        self.substates = {state: substate for substate, state in enumerate(self.states)}
        self.link_rates: dict[tuple[int, int], Expr] = {}
        self.leak_rates: list[Expr] = [sp.S.Zero] * len(self.states)
        for substate, state in enumerate(self.states):
            for move in self.model.rows[state]:
                if move.keeps_age and move.target in self.substates:
                    if move.target != state:
                        self.link_rates[substate, self.substates[move.target]] = move.weight
                elif not move.clock:
                    self.leak_rates[substate] += move.weight
        self.links = np.zeros((len(self.states),) * 2)
        for pair, rate in self.link_rates.items():
            self.links[pair] = self._float(rate)
        self.exit_rates = np.array([self._float(rate) for rate in self.leak_rates])
        self.mixture: list[tuple[float, list[LawTuple]]] = [
            (
                self._float(weight),
                [(p.family, *(np.array([self._float(a)]) for a in p.arguments)) for p in parts],
            )
            for weight, parts in self.model.mixture(self.clocks)
        ]

    def require_at_most(self, substates: int) -> None:
        if len(self.states) > substates:
            raise RegenerateError(
                f"the clock `{self.clocks[0]}` runs on through more than {substates} states, "
                "which needs an exponential, Erlang or hyperexponential law"
            )

    def _float(self, expr: Expr) -> float:
        number = Value(self.number(expr)).rounded()[0]
        if number is None:
            raise RegenerateError("a rate or a law's argument is outside the range of a float")
        return number

    @cached_property
    def reached(self) -> list[list[int]]:
        """The places that each start leads to."""
        onward = [np.flatnonzero(row).tolist() for row in self.links]
        return [reachable([start], onward.__getitem__) for start in self.starts]

    @cached_property
    def is_instant(self) -> bool:
        delays = (self.model.law(clock).delay for clock in self.clocks)
        return any(delay is not None and not self.number(delay) for delay in delays)

    def bounds(self, links: Array, exit_rates: Array) -> Array:
        """The means under these rates, with a last axis for a lower and an upper bound."""
        try:
            return sum(
                weight * period_bounds(links[None], exit_rates[None], laws, self.starts)[0]
                for weight, laws in self.mixture
            )
        except FloatingPointError as error:
            raise RegenerateError(f"{error}: see `{'` and `'.join(self.clocks)}`") from None

    @cached_property
    def wait(self) -> Expr | None:
        """The mean stay, if the state only waits for one clock."""
        if self.clocks[1:] or self.states[1:] or self.exit_rates[0]:
            return None
        law = self.model.law(self.clocks[0])
        return law.family.mean(*law.arguments)

    @cached_property
    def exact_means(self) -> Array | None:
        """The means in full precision, if they need no quadrature."""
        if self.wait is None:
            return None
        return np.array([[[self.number(self.wait)]], [[1]]], dtype=object)

    @cached_property
    def means(self) -> Array:
        """With the two bounds."""
        return self.bounds(self.links, self.exit_rates)

    def moments(self) -> Array:
        """The means, with each instant weighted by the time since the period began.

        A twin of each place is entered at a tiny rate r. The chance of being in the twin at time
        t is then r t times that of being in the place.
        """
        size = len(self.states)
        rate = 1e-40 / (self.means[0].sum(axis=1).max() or 1)
        twins = np.kron(np.eye(2), self.links) + rate * np.eye(2 * size, k=size)
        return self.bounds(twins, np.tile(self.exit_rates, 2))[:, :, size:, 0] / rate


def find_blocks(
    model: Model, states: Collection[int], fresh: Collection[int], number: Callable[[Expr], Number]
) -> Iterator[Block]:
    """`states`, parted where no move that keeps a clock's age joins them."""
    joined: dict[int, list[int]] = {state: [] for state in states}
    for state in states:
        for move in model.rows[state]:
            if move.keeps_age and move.target in joined:
                joined[state].append(move.target)
                joined[move.target].append(state)
    seen: set[int] = set()
    for state in states:
        if state not in seen:
            part = reachable([state], joined.__getitem__)
            seen.update(part)
            yield Block(model, part, [k for k, i in enumerate(part) if i in fresh], number)
