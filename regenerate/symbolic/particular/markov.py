"""The particular case of a model whose times are all exponential, straight from its rates.

It needs none of the general form's symbols, which is what makes it quick.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property, partial

from sympy import Expr, S, Symbol

from regenerate.algebra.canonical import add, product
from regenerate.model.measures import (
    Reward,
)
from regenerate.model.moves import START, Move
from regenerate.model.structure import Model
from regenerate.process.periods import Period
from regenerate.process.solver import Solver
from regenerate.process.stages import Stages
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.notation.symbols import Notation
from regenerate.symbolic.particular.overlapping import OverlappingPeriod
from regenerate.symbolic.particular.presentation import Presentation
from regenerate.symbolic.particular.staged import StagedPeriod
from regenerate.symbolic.particular.substitution import Particular
from regenerate.symbolic.steps import Steps

Rates = dict[int, dict[int, Expr]]
_ABSORBED = -2
# Little cancels in a chain's elimination, so a polynomial this long will not end as a short one.
MOST_TERMS = 400


def _merged(pairs: Iterable[tuple[int, Expr]]) -> dict[int, Expr]:
    terms: dict[int, list[Expr]] = {}
    for key, term in pairs:
        terms.setdefault(key, []).append(term)
    return {key: add(*group) if group[1:] else group[0] for key, group in terms.items()}


def _rate(model: Model, move: Move) -> Expr:
    return product(model.law(move.clock).rate, move.weight) if move.clock else move.weight


def exponential_rates(model: Model, states: list[int]) -> Rates | None:
    """The rates between distinct states, if every clock that they run is exponential."""
    clocks = {move.clock for i in states for move in model.rows[i] if move.clock}
    if model.lawless(clocks) or any(model.law(clock).rate is None for clock in clocks):
        return None
    if not model.draws.isdisjoint(states):  # A stay under a drawn clock is not exponential.
        return None
    return {
        i: _merged((move.target, _rate(model, move)) for move in model.rows[i] if move.target != i)
        for i in states
    }


class Markov(Particular):
    """The measures are solved at once; the states' probabilities and the kernel when needed."""

    def __init__(
        self, model: Model, rates: Rates, notation: Notation, kernel: Callable[[], Kernel]
    ) -> None:
        super().__init__(model)
        self._notation, self._kernel = notation, kernel
        self._presentation = Presentation(model, notation, self._scratch, {})
        self.rates = rates
        self._solver = cache(self._find_solver)
        for name, reward in model.rewards.items():
            solver = self._solver(reward.absorbing)
            gains = {i: gain for i in solver.chain if (gain := self._gain(reward, i)) is not S.Zero}
            if (value := solver.value(reward, gains)) is None:
                self._define_infinite(name)
            else:
                self._define(Symbol(name), S.One * value)
        self._define_formulas()
        solved = self._solved()
        results = [symbol for symbol in self._measures if symbol in solved]
        self._show(self._tidied(solved, results), results)
        self._later = [self._show_quantities, self._show_probabilities]

    def definitions(self, symbols: Iterable[Expr]) -> Mapping[Expr, Expr]:
        for symbol in symbols:
            while self._later and not (symbol in self._definitions or symbol in self.obstacles):
                self._later[-1]()
                self._later.pop()
        return self._definitions

    def _gain(self, reward: Reward, state: int) -> Expr:
        """The reward per unit time in a state."""
        moves = self._model.entries if state == START else self._model.rows[state]
        impulses = ((reward.impulse(move), move) for move in moves if reward.impulses)
        earned = [product(w, _rate(self._model, move)) for w, move in impulses if w is not S.Zero]
        return add(reward.rate(state), *earned) if earned else reward.rate(state)

    def _root(self, states: list[int]) -> int:
        """The root is the general form's, so that both hold at the same rates of zero."""
        start, rows = self._model.start, self._model.rows
        regenerative = (m.target for i in states for m in rows[i] if not m.keeps_age)
        return start if start in states else min(regenerative, default=states[0])

    def _find_solver(self, absorbing: frozenset[int]) -> Solver[int]:
        model, keep = self._model, self._scratch.keep
        chain = {START: model.initial}
        states = model.reached_before(absorbing) if absorbing else sorted(self.rates)
        chain |= {i: self.rates[i] for i in states}
        for i, row in chain.items():
            if not absorbing.isdisjoint(row):
                chain[i] = _merged((_ABSORBED if j in absorbing else j, w) for j, w in row.items())
                chain[i][_ABSORBED] = keep(chain[i][_ABSORBED])  # Many states fail alike.
        eliminate = partial(Steps, scratch=self._scratch)
        return Solver(chain, START, lambda _: S.One, keep, eliminate, self._root)

    @cached_property
    def probabilities(self) -> dict[int, Expr]:
        """The symbol of each state's long-run probability."""
        return {i: self._notation.symbol("long-run", [i]) for i in self._model.states}

    def _tidied(self, own: Mapping[Expr, Expr], results: list[Expr]) -> dict[Expr, Expr]:
        totals = (add(*self.rates[state].values()) for state in sorted(self.rates))
        field = self._presentation.field(own, MOST_TERMS)
        return self._presentation.tidied(own, field, results=results, totals=totals)

    def _show(self, shown: Mapping[Expr, Expr], first: Iterable[Expr] = ()) -> None:
        self._presentation.show(shown, list(first))
        self._definitions = self._presentation.definitions

    def _show_probabilities(self) -> None:
        """Write each state's probability as a multiple of the root's, as the papers do."""
        symbols = self.probabilities
        own = dict.fromkeys(symbols.values(), S.Zero)
        multiples: dict[Expr, Expr] = {}
        for steps, scale in self._solver(frozenset()).classes:
            (root, _), *others = steps.times().items()
            own |= {symbols[root]: scale} | {symbols[state]: time for state, time in others}
            multiples |= {symbols[state]: symbols[root] for state, _ in others}
        shown = self._tidied(own, list(own))
        self._show({s: product(value, multiples.get(s, S.One)) for s, value in shown.items()})

    def _show_quantities(self) -> None:
        kernel, scratch = self._kernel(), self._scratch
        quantities, model = kernel.quantities, self._model

        @cache
        def solver(period: Period) -> StagedPeriod | OverlappingPeriod:
            if period.overlaps:
                return OverlappingPeriod(model, period, scratch)
            return StagedPeriod(period, Stages(model, period.clocks), scratch)

        own = kernel.excursions | {
            symbol: add(
                quantity.beyond,
                *(solver(part.period).value(part) for part in kernel.parts(quantity)),
            )
            for symbol, quantity in quantities.items()
        }
        of_cycles = {symbol for symbol, q in quantities.items() if q.period.largest_part > 1}
        field = self._presentation.field(own)
        self._show(self._presentation.tidied(own, field, list(own), of_cycles=of_cycles))
