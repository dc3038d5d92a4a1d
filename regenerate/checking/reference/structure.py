"""What a model's instances share: its periods, and the quantities behind the papers' symbols."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from sympy import Expr, Symbol

from regenerate.checking.failures import UndecidedError
from regenerate.checking.reference.meter import Meter
from regenerate.checking.reference.paths import Paths
from regenerate.errors import RegenerateError
from regenerate.model.measures import Reward, time_in
from regenerate.model.moves import START, Move, MoveSet
from regenerate.model.structure import Model
from regenerate.process.ages import on_entry, surviving
from regenerate.process.periods import Event, Path, Period
from regenerate.process.staging import needed_stages, with_stages
from regenerate.symbolic.general.folding import Folding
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
    """The `moves` that start clocks, in place of those that end them."""

    moves: frozenset[Move] = frozenset()

    def __contains__(self, move: Move) -> bool:
        return (move.origin or move) in self.moves


def terms_of(events: Collection[Event]) -> tuple[Term, ...]:
    return tuple(Term(event.substate, event.move.clock, event.move.weight) for event in events)


class Structure:
    """`meter` is given for a table of stages, which shares that of the user's table."""

    def __init__(self, model: Model, meter: Meter | None = None) -> None:
        self.model = model
        self.meter = meter or Meter()
        self.staged = [] if meter else needed_stages(model)
        """The clocks that must be written out as stages. They keep their own laws in every case."""
        self.kernel = Kernel(model)
        self.notation = self.kernel.notation
        self.races = {clocks for state in model.states for _, clocks in on_entry(model, state)}
        self.all_time = time_in(model.states)
        self._paths = Paths(model)
        self.legs = cache(lambda path: self._paths.legs((self._fresh(path[0]), *path[1:])))
        self.stay = cache(lambda path: self._paths.stay((self._fresh(path[0]), *path[1:])))
        self.period = cache(self._period)
        self.discounted = cache(Period.discounted)
        self.first_moves = cache(self.kernel.first_moves)
        self.in_stages = cache(self._in_stages)
        self.length = cache(self._length)
        self.accrual = cache(lambda reward, period: accrual(period, reward))
        self.passage = cache(self._passage)
        self.presence, self._unclocked = cache(self._presence), cache(self._without_clocks)
        self.clocked: dict[Period, Period] = {}
        """The period that each one of `presence` is made from."""

    def moves(self, source: int, target: int) -> bool:
        return any(move.target == target for move in self.model.rows.get(source, ()))

    def is_path(self, path: Path) -> bool:
        return all(self.moves(*step) for step in pairwise(path))

    def _in_stages(self, start: int) -> "Structure":
        """The table of stages that follows a fresh entry into `start`."""
        model = self.model
        if start != model.start:
            model = replace(model, entries=(Move(START, self._fresh(start), None, sp.S.One),))
        try:
            return Structure(with_stages(model, self.staged), self.meter)
        except RegenerateError as error:
            raise UndecidedError(str(error)) from None

    @cached_property
    def parts(self) -> dict[str, int]:
        """The states of the table of stages, if one is needed, by their subscripts."""
        with suppress(UndecidedError):
            states = self.in_stages(self.model.start).model.states if self.staged else {}
            return {state.part.label: i for i, state in states.items() if state.part}
        return {}

    def _fresh(self, state: int) -> int:
        """The state, unless its subscript also names a part at which nothing is drawn."""
        if state in self.model.draws and str(state) in self.parts:
            raise UndecidedError(f"state {state} is only entered with its clock already drawn")
        return state

    def _period(self, state: int, cut: frozenset[int] = frozenset()) -> Period:
        try:
            period = self.kernel.period(self._fresh(state), cut)
        except RegenerateError as error:
            raise UndecidedError(str(error)) from None
        runs_on = period.holds or any(event.to is not None for event in period.events)
        clocks = {clock for own in (period, *period.inner) for clock in own.clocks}
        if runs_on and clocks.intersection(self.staged) and str(state) in self.parts:
            raise UndecidedError(
                f"the period from state {state} is shorter in the table of stages, and it is not "
                "clear which is meant"
            )
        return period

    def _passage(self, source: int, target: int, cut: frozenset[int]) -> Quantity:
        """The passage from one regeneration point to the next, by any path."""
        period = self.period(source, cut)
        ends = [e for e in period.events if e.to is None and e.move.target == target]
        return Quantity("probability", period, terms_of(ends), (source, target))

    def _without_clocks(self, period: Period) -> Period:
        events = tuple(event for event in period.events if not event.move.clock)
        bare = replace(period, running=((),) * len(period.substates), events=events)
        self.clocked[bare] = period
        return bare

    def _presence(self, period: Period, state: int) -> Quantity:
        """Y_ik(t): the chance of a state in a period, were its clocks never to end."""
        if period.overlaps or period.drawn:
            raise UndecidedError("its period has clocks that overlap or are drawn")
        terms = stay_terms([period.substates.index((state,))])
        return Quantity("presence", self._unclocked(period), terms, (period.start, state))

    def free_term(self, reward: Reward, state: int) -> Quantity:
        return self.accrual(reward.renewal_reward, self.period(state, reward.absorbing))

    def _length(self, state: int, cut: frozenset[int]) -> Quantity:
        period = self.period(state, cut)
        terms, held = stay_terms(range(len(period.substates))), self.all_time
        return Quantity("length", period, terms, (state,), held=held if period.holds else None)

    def starts(self, reward: Reward) -> Reward | None:
        """A count with the same long-run rate, if it is of clocks that always run to their end."""
        if len(reward.impulses) != 1 or reward.absorbing:
            return None
        model, ((events, weight),) = self.model, reward.impulses
        own = {i: [c for c in model.running(i) if c in events.clocks] for i in model.states}
        is_plain = not any(clocks[1:] or (clocks and i in model.draws) for i, clocks in own.items())
        if events.crossings or not is_plain or model.held.keys() & set(events.clocks):
            return None
        fresh = [move for move in model.moves if not surviving(model, move, own[move.source])]
        if any(own[move.source] and move.clock not in events.clocks for move in fresh):
            return None
        moves = frozenset(move for move in fresh if own[move.target])
        return replace(reward, impulses=((Starts(events.clocks, (), moves), weight),))

    @cached_property
    def paths(self) -> list[Path]:
        """The moves, and the longer paths by which a period can end."""
        found: list[Path] = [(move.source, move.target) for move in self.model.moves]
        for state in list(self.model.states)[:MOST_DERIVED_STATES]:
            with suppress(UndecidedError):
                period = self.period(state)
                events = (e for e in period.events if e.substate and not period.lumped)
                found += [(*period.substates[e.substate], e.move.target) for e in events]
        return list(dict.fromkeys(found))

    @cached_property
    def folded(self) -> frozenset[int]:
        """The failed regenerative states that our report's paths run on through."""
        with suppress(RegenerateError, UndecidedError):
            if not self.staged:
                return frozenset(Folding(Kernel(self.model)).states)
        return frozenset()

    @cached_property
    def derived(self) -> Derived | None:
        """The general closed forms, unless the model is too large to wait for them."""
        try:
            model = self.in_stages(self.model.start).model if self.staged else self.model
            if len(model.states) > MOST_DERIVED_STATES:
                return None
            kernel = Kernel(model)
            equations = {name: renewal_equations(kernel, m) for name, m in model.rewards.items()}
            return Derived(kernel, *take_limits(kernel, equations))
        except (RegenerateError, UndecidedError):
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
    def particular_parameters(self) -> set[str]:
        """Those of `law_parameters` that belong to a clock whose law may be arbitrary."""
        clocks = (c for name, c in self.model.clocks.items() if name not in self.staged)
        arguments = [a for clock in clocks if clock.law for a in clock.law.arguments]
        return self._with_sources(arguments) & self.law_parameters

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
