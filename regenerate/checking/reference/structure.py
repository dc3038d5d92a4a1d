"""What a model's instances share: its periods, and the quantities behind the papers' symbols."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from sympy import Expr, Symbol

from regenerate.checking.reference.meter import Meter
from regenerate.errors import RegenerateError
from regenerate.model.measures import (
    Reward,
)
from regenerate.model.moves import START, Move, MoveSet
from regenerate.model.structure import Model
from regenerate.process.periods import Event, Path, Period, period_over
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.general.limits import Limit, take_limits
from regenerate.symbolic.general.quantities import Quantity, Term, accrual, stay_terms
from regenerate.symbolic.general.renewal import renewal_equations

MOST_DERIVED_STATES = 40


class Derived(NamedTuple):
    kernel: Kernel
    limits: dict[str, Limit]
    steps: dict[Expr, Expr]


@dataclass(frozen=True)
class Starts(MoveSet):
    """The starts of clocks, in place of their ends. `states` are those that run them."""

    states: frozenset[int] = frozenset()

    def __contains__(self, move: Move) -> bool:
        return move.target in self.states and not move.keeps_age and move.source != START


def terms_of(events: Collection[Event]) -> tuple[Term, ...]:
    return tuple(Term(event.substate, event.move.clock, event.move.weight) for event in events)


class Structure:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.meter = Meter()
        self.kernel = Kernel(model)
        self.notation = self.kernel.notation
        self.races = {model.running(state) for state in model.states}
        self.legs = cache(self._legs)
        self._along = cache(self._period_along)
        self.period = cache(self.kernel.period)
        self.first_moves = cache(self.kernel.first_moves)
        self.stay = cache(self._stay)
        self.length = cache(self._length)
        self.accrual = cache(lambda reward, period: accrual(period, reward))
        self.passage = cache(self._passage)

    def moves(self, source: int, target: int) -> bool:
        return any(move.target == target for move in self.model.rows.get(source, ()))

    def runs_on(self, source: int, target: int) -> bool:
        return any(m.target == target and m.keeps_age for m in self.model.rows.get(source, ()))

    def is_path(self, path: Path) -> bool:
        return all(self.moves(*step) for step in pairwise(path))

    def _period_along(self, path: Path) -> Period:
        """A period that follows one age-keeping path, and ends at any other move."""
        return period_over(self.model, [path[: k + 1] for k in range(len(path))], lumped=False)

    def _legs(self, path: Path) -> tuple[Quantity, ...]:
        """The path, parted where the clock does not keep its age."""
        inside = range(1, len(path) - 1)
        cuts = [0, *(k for k in inside if not self.runs_on(path[k - 1], path[k])), len(path) - 1]
        legs = []
        for first, last in pairwise(cuts):
            period = self._along(path[first:last])
            ends = [
                event
                for event in period.events
                if (event.substate, event.move.target) == (last - first - 1, path[last])
            ]
            legs.append(Quantity("probability", period, terms_of(ends), (path[first], path[last])))
        return tuple(legs)

    def _stay(self, path: Path) -> Quantity:
        """The time at the end of an age-keeping path."""
        possible = all(self.runs_on(*step) for step in pairwise(path))
        period = self._along(path if possible else path[:1])
        return Quantity("sojourn", period, stay_terms([len(path) - 1] * possible), path[:1])

    def _passage(self, source: int, target: int, cut: frozenset[int]) -> Quantity:
        """The passage from one regeneration point to the next, by any path."""
        period = self.period(source, cut)
        ends = [e for e in period.events if e.to is None and e.move.target == target]
        return Quantity("probability", period, terms_of(ends), (source, target))

    def free_term(self, reward: Reward, state: int) -> Quantity:
        return self.accrual(reward.renewal_reward, self.period(state, reward.absorbing))

    def _length(self, state: int, cut: frozenset[int]) -> Quantity:
        period = self.period(state, cut)
        return Quantity("length", period, stay_terms(range(len(period.substates))), (state,))

    def starts(self, reward: Reward) -> Reward | None:
        """A count with the same long-run rate, if it is of clocks that always run to their end."""
        if len(reward.impulses) != 1 or reward.absorbing:
            return None
        model, ((events, weight),) = self.model, reward.impulses
        states = frozenset(i for i in model.states if set(model.running(i)) & set(events.clocks))
        moves = (move for i in states for move in model.rows[i])
        if events.crossings or not all(m.keeps_age or m.clock in events.clocks for m in moves):
            return None
        if any(model.running(i)[1:] for i in states):
            return None
        return replace(reward, impulses=((Starts(events.clocks, (), states), weight),))

    @cached_property
    def paths(self) -> list[Path]:
        """The moves, and the longer paths by which a period can end."""
        moves = [(move.source, move.target) for move in self.model.moves]
        longer = [
            (*period.substates[event.substate], event.move.target)
            for period in map(self.period, list(self.model.states)[:MOST_DERIVED_STATES])
            if not period.lumped
            for event in period.events
            if event.substate
        ]
        return list(dict.fromkeys([*moves, *longer]))

    @cached_property
    def derived(self) -> Derived | None:
        """The general closed forms, unless the model is too large to wait for them."""
        if len(self.model.states) > MOST_DERIVED_STATES:
            return None
        kernel = Kernel(self.model)
        try:
            equations = {
                name: renewal_equations(kernel, m) for name, m in self.model.rewards.items()
            }
            return Derived(kernel, *take_limits(kernel, equations))
        except RegenerateError:
            return None

    def _with_sources(self, exprs: Collection[Expr]) -> set[str]:
        """The parameters in `exprs`, and those that their definitions use."""
        names = {symbol.name for expr in exprs for symbol in expr.free_symbols}
        for name, parameter in reversed(self.model.parameters.items()):
            if name in names and parameter.definition is not None:
                names |= {symbol.name for symbol in parameter.definition.free_symbols}
        return names

    @cached_property
    def table_parameters(self) -> set[str]:
        return self._with_sources([m.weight for m in (*self.model.entries, *self.model.moves)])

    @cached_property
    def law_parameters(self) -> set[str]:
        """The parameters that only the laws use."""
        laws = (clock.law for clock in self.model.clocks.values() if clock.law)
        return (
            self._with_sources([a for law in laws for a in law.arguments]) - self.table_parameters
        )

    @cached_property
    def rates(self) -> set[str]:
        """The parameters that the rewards depend on, unlike those that only formulas use."""
        weights = [weight for reward in self.model.rewards.values() for weight in reward.weights]
        return self.table_parameters | self.law_parameters | self._with_sources(weights)

    @cached_property
    def _defined(self) -> dict[str, Expr]:
        definitions = ((name, p.definition) for name, p in self.model.parameters.items())
        return {name: d for name, d in definitions if d is not None and d.free_symbols}

    @cached_property
    def balanced(self) -> dict[str, Expr]:
        """Where weights sum to 1 only at their values, one of them as 1 less the others."""
        solved: dict[Expr, Expr] = {}
        for condition in self.model.weight_sums:
            gap = condition.left - 1
            for name, definition in reversed(self._defined.items()):
                gap = gap.xreplace({Symbol(name): definition})
            gap = sp.expand(gap.xreplace(solved))
            for symbol in map(Symbol, reversed(self.model.parameters)):
                slope = gap.diff(symbol)
                if slope != 0 and not slope.has(symbol):
                    root = {symbol: -gap.xreplace({symbol: sp.S.Zero}) / slope}
                    solved = {s: value.xreplace(root) for s, value in solved.items()} | root
                    break
        return {symbol.name: value for symbol, value in solved.items()}

    @cached_property
    def ties(self) -> dict[str, Expr]:
        """The parameters that are not free to vary, each in terms of the others."""
        counts = {c.left.name: c.right for c in self.model.stage_counts if c.left.is_Symbol}
        fixed = {name: count for name, count in counts.items() if name in self.law_parameters}
        return fixed | self.balanced | self._defined
