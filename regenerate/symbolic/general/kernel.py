"""The semi-Markov kernel: which probabilities and mean times a model has, and their symbols."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_lowercase
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import product
from regenerate.graphs import reachable
from regenerate.model.measures import (
    Reward,
)
from regenerate.model.structure import Model
from regenerate.process.periods import Event, Period, carried_states, find_period
from regenerate.symbolic.notation.symbols import Notation


class Term(NamedTuple):
    """`factor` times the probability that `clock` ends in `substate`, or the mean time there."""

    substate: int
    clock: str | None
    factor: Expr


@dataclass(frozen=True, eq=False)
class Quantity:
    """A probability or a mean over one period, such as p_ij or mu_i: a sum of terms."""

    family: str
    """The family of its symbol: probability (p), sojourn (mu), length (nu), and so on."""
    period: Period
    terms: tuple[Term, ...]
    indices: tuple[int, ...]
    via: tuple[int, ...] = ()
    """The states in its superscript, through which the clock runs on."""
    tilde: bool = False
    """Whether it takes all paths together, in a lumped period."""
    cut: int = 0
    """The number that marks its period's cut in the symbol, or 0 for none."""
    label: str = ""
    """Tells apart the numbers of events of different measures."""

    @property
    def target(self) -> int:
        return self.indices[-1]


Row = tuple[Quantity, ...]


def event_terms(impulses: Mapping[Event, Expr]) -> tuple[Term, ...]:
    """The terms of the mean number of these events, each multiplied by its impulse."""
    weights: dict[tuple[int, str | None], Expr] = {}
    for event, impulse in impulses.items():
        key, weight = (event.substate, event.move.clock), event.move.weight
        weight = weight if impulse is sp.S.One else product(impulse, weight)
        # Multiplied out, so that c*lambda + (1 - c)*lambda is lambda.
        weights[key] = sp.expand_mul(weights[key] + weight) if key in weights else weight
    return tuple(Term(*key, weight) for key, weight in weights.items())


def stay_terms(substates: Iterable[int]) -> tuple[Term, ...]:
    return tuple(Term(substate, None, sp.S.One) for substate in substates)


def occupancy(period: Period, reward: Reward) -> Quantity:
    """The mean of a reward's rates over one period. Its density is the papers' M_i(t)."""
    rates = enumerate(reward.rate(path[-1]) for path in period.substates)
    terms = tuple(Term(k, None, rate) for k, rate in rates if rate is not sp.S.Zero)
    return Quantity("occupancy", period, terms, (period.start,))


class Kernel:
    """The probabilities and mean times that the measures need, each made once under its symbol."""

    def __init__(self, model: Model, notation: Notation | None = None) -> None:
        self.model = model
        self.notation = notation or Notation(model)
        self.quantities: dict[Expr, Quantity] = {}
        self.cuts: list[frozenset[int]] = []
        """The absorbing sets that mark a symbol; the mark is the position, from 1."""
        self._periods: dict[tuple[int, frozenset[int]], Period] = {}
        self._rows: dict[Period, dict[Quantity, list[Event]]] = {}

    def symbol(self, quantity: Quantity, family: str = "") -> Expr:
        """The quantity's symbol, or its counterpart in another family: m_ij for p_ij."""
        return self.notation.symbol(
            family or quantity.family,
            quantity.indices,
            quantity.via,
            tilde=quantity.tilde,
            cut=quantity.cut,
            label=quantity.label,
        )

    def in_order(self) -> list[Quantity]:
        """The quantities made so far, by family and then by state."""
        glyphs = self.notation.glyphs
        return sorted(self.quantities.values(), key=lambda q: glyphs[self.symbol(q).name].order)

    def _register(self, quantity: Quantity) -> Quantity:
        return self.quantities.setdefault(self.symbol(quantity), quantity)

    def _mark(self, period: Period) -> int:
        if period.cut and period.cut not in self.cuts:
            self.cuts.append(period.cut)
        return self.cuts.index(period.cut) + 1 if period.cut else 0

    def period(self, start: int, absorbing: Collection[int] = ()) -> Period:
        key = start, frozenset(carried_states(self.model, start)).intersection(absorbing)
        if key not in self._periods:
            self._periods[key] = find_period(self.model, *key)
        return self._periods[key]

    def periods(self, absorbing: Collection[int] = ()) -> dict[int, Period]:
        """The period of each regenerative state that the start leads to before absorption."""

        def targets(state: int) -> list[int]:
            ends = (event for event in self.period(state, absorbing).events if event.to is None)
            return [end.move.target for end in ends if end.move.target not in absorbing]

        first = (move.target for move in self.model.entries if move.target not in absorbing)
        states = reachable(first, targets)
        return {state: self.period(state, absorbing) for state in sorted(states)}

    @cached_property
    def regenerative(self) -> list[int]:
        return list(self.periods())

    def first_moves(self, state: int) -> Period:
        """The period from `state` that any move ends, which gives p_ij and mu_i."""
        return self.period(state, self.model.states)

    def _passage(self, period: Period, events: list[Event]) -> Quantity:
        indices = period.start, events[0].move.target
        via = () if period.lumped else period.substates[events[0].substate][1:]
        cut = self._mark(period) if period.lumped else 0
        terms = event_terms(dict.fromkeys(events, sp.S.One))
        return self._register(
            Quantity("probability", period, terms, indices, via, period.lumped, cut)
        )

    def _row(self, period: Period) -> dict[Quantity, list[Event]]:
        if period not in self._rows:
            groups: dict[tuple[int, int], list[Event]] = {}
            for event in period.events:
                if event.to is None:
                    key = 0 if period.lumped else event.substate, event.move.target
                    groups.setdefault(key, []).append(event)
            self._rows[period] = {
                self._passage(period, groups[k]): groups[k] for k in sorted(groups)
            }
        return self._rows[period]

    def transitions(self, period: Period) -> Row:
        """The ways in which the period can end. Their probabilities sum to 1."""
        return tuple(self._row(period))

    def stay(self, period: Period, substate: int) -> Expr:
        """The mean time that the period spends in one substate."""
        terms, path = stay_terms([substate]), period.substates[substate]
        if period.lumped:
            indices, cut = (period.start, path[0]), self._mark(period)
            quantity = Quantity("sojourn", period, terms, indices, tilde=True, cut=cut)
        else:
            quantity = Quantity("sojourn", period, terms, (period.start,), path[1:])
        return self.symbol(self._register(quantity))

    def length(self, period: Period) -> Expr:
        """The period's mean length."""
        substates = range(len(period.substates))
        # One or two sojourn times are as short as a new symbol.
        if not period.lumped and len(substates) <= (2 if period.cut else 1):
            return sp.Add(*(self.stay(period, substate) for substate in substates))
        if not any(period.exit_rates):
            # Nothing interrupts the clock, so a state that only waits for it has the same mean.
            for state in self.regenerative:
                row = self.model.rows[state]
                if self.model.running(state) == period.clocks and all(m.clock for m in row):
                    return self.stay(self.period(state), 0)
        quantity = Quantity(
            "length", period, stay_terms(substates), (period.start,), cut=self._mark(period)
        )
        return self.symbol(self._register(quantity))

    def time_in(self, period: Period, substates: Sequence[int]) -> Expr:
        if len(substates) == len(period.substates):
            return self.length(period)
        return sp.Add(*(self.stay(period, substate) for substate in substates))

    def counted(self, period: Period, reward: Reward) -> dict[Quantity, Expr]:
        """The mean of a reward's impulses in one period, as quantities with their multipliers."""
        impulses = {e: w for e in period.events if (w := reward.impulse(e.move)) is not sp.S.Zero}
        # A transition whose moves all earn the same impulse w adds w p_ij. Others need a symbol.
        rest, whole = dict(impulses), {}
        for quantity, group in self._row(period).items():
            if group[0] in rest and len(set(map(rest.get, group))) == 1:
                whole[quantity], *_ = map(rest.pop, group)
        if not rest or (not period.lumped and all(event.to is not None for event in rest)):
            return whole | {self._passage(period, [event]): w for event, w in rest.items()}
        counts = [name for name, other in self.model.rewards.items() if other.impulses]
        rounds, letter = divmod(counts.index(reward.name), len(ascii_lowercase))
        label = ascii_lowercase[letter] * (rounds + 1) if len(counts) > 1 else ""
        quantity = Quantity("events", period, event_terms(impulses), (period.start,), label=label)
        return {self._register(quantity): sp.S.One}
