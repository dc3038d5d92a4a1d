"""The subordinated chains of the clocks whose laws have no stages, with numbers put in."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cached_property

import numpy as np
from sympy import Expr

from regenerate.errors import RegenerateError
from regenerate.graphs import reachable
from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.numeric.integrals import Numbers, floats, integrands, mixed_bounds
from regenerate.numeric.quadrature import Array, LawTuple
from regenerate.numeric.values import PRECISE, Value
from regenerate.process.periods import Event, Hold, Period, period_over

MOST_SUBSTATES = 300

precise = np.frompyfunc(PRECISE.mpf, 1, 1)


class Block:
    """A block of the generator: the states that one clock, or one race, runs through.

    All the periods that begin in it share one quadrature. `starts` are their first substates.
    """

    def __init__(self, model: Model, period: Period, starts: list[int], number: Numbers) -> None:
        self.period, self.starts, self.number = period, starts, number
        self.states, self.clocks = [path[-1] for path in period.substates], period.clocks
        self._has_idle_moves = not model.is_simple
        self.require_at_most(MOST_SUBSTATES)
        self.laws = [model.law(clock) for clock in self.clocks]
        self.integrands = integrands(self.period, self.laws, starts)
        (self.links,), (self.exit_rates,), _ = self.integrands[0][1].at(self._float)
        self.mixture: list[tuple[float, list[LawTuple]]] = [
            (self._float(weight), part.laws_at(floats(part.arguments, self._float)))
            for weight, part in self.integrands
        ]

    def require_at_most(self, substates: int) -> None:
        if len(self.states) > substates:
            raise RegenerateError(
                f"the clock `{self.clocks[0]}` runs on through more than {substates} states, "
                "which needs a law with stages, such as an Erlang law"
            )

    def _float(self, expr: Expr) -> float:
        number = Value(self.number(expr)).rounded()[0]
        if number is None:
            raise RegenerateError("a rate or a law's argument is outside the range of a float")
        return number

    @cached_property
    def reached(self) -> list[list[int]]:
        """The substates that each start leads to."""
        if self._has_idle_moves and self.wait is None:
            return [np.flatnonzero(self.means[:, 0, :, 1].any(axis=0)).tolist()]
        onward = [np.flatnonzero(row).tolist() for row in self.links]
        return [reachable([start], onward.__getitem__) for start in self.starts]

    def kind(self, move: Move) -> int:
        """The kind of integral that a move's weight multiplies."""
        return self.clocks.index(move.clock) + 1 if move.clock else 0

    def allows(self, event: Event | Hold) -> bool:
        """Whether a move can happen. Where clocks overlap, only the integrals show that."""
        if not self._has_idle_moves:
            return True
        in_time = self.wait is not None or self.means[self.kind(event.move), 0, event.substate, 1]
        return bool(in_time and self.number(event.move.weight))

    @cached_property
    def is_instant(self) -> bool:
        """Whether its periods take no time. Another clock may outlast a time of 0."""
        has_zero = any(law.delay is not None and not self.number(law.delay) for law in self.laws)
        return has_zero and not (self.period.overlaps and self.means[0].any())

    def _bounds(self, links: Array, exit_rates: Array) -> Array:
        try:
            return mixed_bounds(self.integrands, links, exit_rates, self.number)
        except FloatingPointError as error:
            raise RegenerateError(f"{error}: see `{'` and `'.join(self.clocks)}`") from None

    @cached_property
    def wait(self) -> Expr | None:
        """The mean stay, if the state only waits for one clock and so needs no quadrature."""
        if self.clocks[1:] or self.states[1:] or self.exit_rates[0]:
            return None
        return self.laws[0].family.mean(*self.laws[0].arguments)

    @cached_property
    def means(self) -> Array:
        """The integrals by kind, start, substate and bound, as in `integrals.py`."""
        return self._bounds(self.links, self.exit_rates)

    def precise(self, estimate: Callable[["Block"], Array] | None = None) -> Array:
        """The integrals, or an `estimate` of them, as precise numbers.

        One that underflowed stays positive, or the graph would change. Each such is given another
        size, so that a ratio of two cannot pass for known.
        """
        if self.wait is not None:
            return np.array([[[self.number(self.wait)]], [[1]]], dtype=object)
        if estimate:
            return precise(estimate(self))
        lower, upper = precise(self.means[..., 0]), self.means[..., 1]
        upper = upper * np.random.default_rng(self.states).uniform(0.1, 1, upper.shape)
        return lower + precise(upper) * PRECISE.mpf("1e-100") * (self.means[..., 0] == 0)

    def moments(self) -> Array:
        """The integrals, with each instant weighted by the time since the period began.

        A copy of each substate is entered at a tiny rate r. The probability of being in the copy
        at time t is then r t times that of being in the substate.
        """
        size = len(self.states)
        rate = 1e-40 / (self.means[0].sum(axis=1).max() or 1)
        doubled = np.kron(np.eye(2), self.links) + rate * np.eye(2 * size, k=size)
        return self._bounds(doubled, np.tile(self.exit_rates, 2))[:, :, size:, 0] / rate


Means = Mapping[Block, Array]
"""Each block's integrals, or their transforms, by kind, start and substate."""


def find_blocks(
    model: Model, states: Collection[int], regenerative: Collection[int], number: Numbers
) -> Iterator[Block]:
    """`states`, in the groups that are joined by moves over which a clock runs on."""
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
            period = period_over(model, [(i,) for i in part], lumped=True)
            yield Block(model, period, [k for k, i in enumerate(part) if i in regenerative], number)
