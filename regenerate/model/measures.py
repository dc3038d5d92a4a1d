"""A measure is a reward, or a formula in parameters and other measures.

A reward is earned at a rate in states, and in impulses on moves. Its value is its mean per unit
time in the long run, or its mean total from the start until a set of states is entered.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from sympy import Expr, S

from regenerate.algebra.canonical import add
from regenerate.model.moves import START, Move, MoveSet


class Kind(Enum):
    """The key that a reward was given by. It chooses the words, and the function of time below."""

    TIME_TO, TIME_IN, COUNT, REACH = "time_to", "time_in", "count", "reach"


# By kind, whether it is a total, and whether it has weights: a title, and the unit's power of time.
_WORDING = {
    (Kind.TIME_TO, True, False): ("Mean first passage time", 1),
    (Kind.TIME_IN, False, False): ("Fraction of time", 0),
    (Kind.TIME_IN, False, True): ("Weighted fraction of time", 0),
    (Kind.TIME_IN, True, False): ("Mean total time", 1),
    (Kind.TIME_IN, True, True): ("Mean total reward", 0),
    (Kind.COUNT, False, False): ("Events per unit time", -1),
    (Kind.COUNT, False, True): ("Reward per unit time", -1),
    (Kind.COUNT, True, False): ("Mean number of events", 0),
    (Kind.COUNT, True, True): ("Mean total reward", 0),
    (Kind.REACH, True, False): ("First passage probability", 0),
}


def _total(weights: list[Expr]) -> Expr:
    return weights[0] if len(weights) == 1 else add(*weights)


@dataclass(frozen=True)
class Reward:
    """Rates on sets of states and impulses on sets of moves. They add where the sets overlap."""

    name: str
    about: str
    kind: Kind
    rates: tuple[tuple[frozenset[int], Expr], ...] = ()
    impulses: tuple[tuple[MoveSet, Expr], ...] = ()
    until: frozenset[int] | None = None
    """The states whose first entry ends the total, or None for the long run."""

    def rate(self, state: int) -> Expr:
        return _total([weight for states, weight in self.rates if state in states])

    def impulse(self, move: Move) -> Expr:
        return _total([weight for events, weight in self.impulses if move in events])

    @property
    def absorbing(self) -> frozenset[int]:
        return self.until or frozenset()

    @property
    def states(self) -> frozenset[int]:
        """The states that have a rate."""
        return frozenset().union(*(states for states, _ in self.rates)) - self.absorbing

    @property
    def weights(self) -> list[Expr]:
        return [weight for _, weight in (*self.rates, *self.impulses)]

    @property
    def is_weighted(self) -> bool:
        return self.weights != [1]

    @property
    def summands(self) -> list[tuple[Expr, "Reward"]]:
        """The reward as a sum: each weight, with a reward of 1 on its set."""
        bare = replace(self, name="", about="", rates=(), impulses=())
        return [(w, replace(bare, rates=((states, S.One),))) for states, w in self.rates] + [
            (w, replace(bare, impulses=((events, S.One),))) for events, w in self.impulses
        ]

    def over(self, mapped: Callable[[frozenset[int]], frozenset[int]]) -> "Reward":
        """The reward with each of its sets of states replaced."""
        impulses = (
            (replace(moves, crossings=tuple((mapped(a), mapped(b)) for a, b in moves.crossings)), w)
            for moves, w in self.impulses
        )
        return replace(
            self,
            rates=tuple((mapped(states), weight) for states, weight in self.rates),
            impulses=tuple(impulses),
            until=self.until and mapped(self.until),
        )

    @property
    def _wording(self) -> tuple[str, int]:
        return _WORDING[self.kind, self.until is not None, self.is_weighted]

    @property
    def title(self) -> str:
        return self.about or self._wording[0]

    @property
    def time_power(self) -> int:
        return self._wording[1]

    @property
    def is_long_run(self) -> bool:
        return self.until is None

    @property
    def is_share(self) -> bool:
        """Whether it is the long-run fraction of time in `states`."""
        return self.kind is Kind.TIME_IN and self.until is None and not self.is_weighted

    @property
    def is_probability(self) -> bool:
        return self.is_share or self.kind is Kind.REACH

    @property
    def is_cumulative(self) -> bool:
        """Whether its renewal equations are for a total up to time t, and not a rate at t."""
        return bool(self.impulses) or self.kind is Kind.TIME_TO

    @cached_property
    def renewal_reward(self) -> "Reward":
        """The reward that its renewal equations are written for.

        For a mean time that is the probability of having entered the set by time t, as in the
        literature. Any other reward is its own.
        """
        if self.kind is not Kind.TIME_TO:
            return self
        return replace(reach(self.absorbing, self.states), name=self.name)


@dataclass(frozen=True)
class Formula:
    name: str
    about: str
    expression: Expr

    time_power = 0
    is_share = is_probability = False

    @property
    def title(self) -> str:
        return self.about or "Derived measure"


Measure = Reward | Formula


def time_to(goal: frozenset[int], states: Iterable[int]) -> Reward:
    """The mean time to enter `goal`: a rate of 1 in all the `states` until then."""
    return Reward("", "", Kind.TIME_TO, rates=((frozenset(states), S.One),), until=goal)


def time_in(states: Iterable[int]) -> Reward:
    """The long-run fraction of time in `states`: a rate of 1 there."""
    return Reward("", "", Kind.TIME_IN, rates=((frozenset(states), S.One),))


def count(events: MoveSet) -> Reward:
    """The long-run number of `events` per unit time: an impulse of 1 on each."""
    return Reward("", "", Kind.COUNT, impulses=((events, S.One),))


def reach(goal: frozenset[int], states: Iterable[int], before: Iterable[int] = ()) -> Reward:
    """The probability of entering `goal` first: an impulse of 1 from the start or any state."""
    entries = MoveSet(crossings=((frozenset([START, *states]), goal),))
    return Reward("", "", Kind.REACH, impulses=((entries, S.One),), until=goal.union(before))


def rewards_in(measures: dict[str, Measure]) -> dict[str, Reward]:
    return {name: m for name, m in measures.items() if isinstance(m, Reward)}


def formulas_in(measures: dict[str, Measure]) -> dict[str, Expr]:
    return {name: m.expression for name, m in measures.items() if isinstance(m, Formula)}


def weights_of_totals(rewards: dict[str, Reward]) -> list[Expr]:
    """The weights that may make a measure finite by being 0."""
    totals = (reward for reward in rewards.values() if reward.until is not None)
    return [weight for reward in totals for weight in reward.weights]


def passage_time(measure: Measure) -> Reward | None:
    """The measure, if it is the mean time to enter a set."""
    return measure if isinstance(measure, Reward) and measure.kind is Kind.TIME_TO else None


def share_of_time(measure: Measure) -> Reward | None:
    """The measure, if it is the long-run fraction of time in a set."""
    return measure if isinstance(measure, Reward) and measure.is_share else None
