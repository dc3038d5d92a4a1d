"""The particular case of a model whose times are all exponential, straight from its rates.

It needs none of the general form's symbols, which is what makes it quick.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from sympy import Expr, S, Symbol

from regenerate.algebra.canonical import add, power, product
from regenerate.graphs import closed_classes, reachable, reaching
from regenerate.model.structure import Count, Formula, Model, Move, TimeIn, TimeTo
from regenerate.process.stages import Stages
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.notation.symbols import Notation
from regenerate.symbolic.particular.presentation import Presentation
from regenerate.symbolic.particular.staged import StagedPeriod
from regenerate.symbolic.particular.substitution import Particular
from regenerate.symbolic.steps import Steps

Rates = dict[int, dict[int, Expr]]
_BEFORE, _GOAL = -1, -2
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
    return {
        i: _merged((move.target, _rate(model, move)) for move in model.rows[i] if move.target != i)
        for i in states
    }


class _Outcome(NamedTuple):
    """A closed class, and the long-run probability of its root."""

    states: list[int]
    steps: Steps[int]
    scale: Expr


class Markov(Particular):
    """The measures come at once. The states' probabilities, then the quantities, come on demand."""

    def __init__(
        self, model: Model, rates: Rates, notation: Notation, kernel: Callable[[], Kernel]
    ) -> None:
        super().__init__(model)
        self._notation, self._kernel = notation, kernel
        self._presentation = Presentation(model, notation, self._scratch, {})
        self.rates = rates
        for name, measure in model.measures.items():
            if isinstance(measure, Formula):
                self._define(Symbol(name), measure.expression)
            elif not isinstance(measure, TimeTo):
                self._define(Symbol(name), self._long_run(measure))
            elif (time := self._time_to(measure.states)) is not None:
                self._define(Symbol(name), time)
            else:
                self._define_infinite(name)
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

    def _quotient(self, top: Expr, bottom: Expr) -> Expr:
        return product(top, power(self._scratch.keep(bottom), -1))

    def _time_to(self, goal: frozenset[int]) -> Expr | None:
        """None if the goal may never be reached."""
        chain: Rates = {}

        def targets(state: int) -> list[int]:
            row = self.rates[state].items() if state != _BEFORE else [(self._model.start, S.One)]
            chain[state] = _merged((_GOAL if j in goal else j, rate) for j, rate in row)
            if _GOAL in chain[state]:  # Many states have the same ways to fail.
                chain[state][_GOAL] = self._scratch.keep(chain[state][_GOAL])
            return [j for j in chain[state] if j != _GOAL]

        reachable([_BEFORE], targets)
        if not reaching([_GOAL], chain).issuperset(chain):
            return None
        steps = Steps(chain, _BEFORE, self._scratch)
        return steps.accrued({state: S.One for state in chain if state != _BEFORE})

    @cached_property
    def _outcomes(self) -> list[_Outcome]:
        model, classes = self._model, sorted(map(sorted, closed_classes(self.rates)))
        chances = [S.One]
        if classes[1:]:
            sinks = {i: states[0] for states in classes for i in states}
            chain = {
                i: _merged((sinks.get(j, j), rate) for j, rate in row.items())
                for i, row in self.rates.items()
                if i not in sinks
            }
            steps = Steps({_BEFORE: {model.start: S.One}} | chain, _BEFORE, self._scratch)
            chances = [steps.flow(states[0]) for states in classes]
        outcomes = []
        for states, chance in zip(classes, chances, strict=True):
            # The root is the general form's, so that both hold at the same rates of zero.
            fresh = (m.target for i in states for m in model.rows[i] if not m.keeps_age)
            root = model.start if model.start in states else min(fresh, default=states[0])
            steps = Steps({i: self.rates[i] for i in states}, root, self._scratch)
            cycle = steps.accrued(dict.fromkeys(states, S.One))
            outcomes.append(_Outcome(states, steps, self._quotient(chance, cycle)))
        return outcomes

    def _long_run(self, measure: TimeIn | Count) -> Expr:
        def gain(state: int) -> Expr:
            if isinstance(measure, TimeIn):
                return S.One if state in measure.states else S.Zero
            moves = filter(measure.counts, self._model.rows[state])
            return add(*(_rate(self._model, move) for move in moves))

        return add(
            *(
                product(scale, steps.accrued({state: gain(state) for state in states}))
                for states, steps, scale in self._outcomes
            )
        )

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
        """As the papers do: each probability as a multiple of the root's."""
        symbols = self.probabilities
        own = dict.fromkeys(symbols.values(), S.Zero)
        multiples: dict[Expr, Expr] = {}
        for _, steps, scale in self._outcomes:
            (root, _), *others = steps.times().items()
            own |= {symbols[root]: scale} | {symbols[state]: time for state, time in others}
            multiples |= {symbols[state]: symbols[root] for state, _ in others}
        shown = self._tidied(own, list(own))
        self._show({s: product(value, multiples.get(s, S.One)) for s, value in shown.items()})

    def _show_quantities(self) -> None:
        quantities, model = self._kernel().quantities, self._model
        solvers = {
            period: StagedPeriod(period, Stages(model, period.clocks), self._scratch)
            for period in dict.fromkeys(quantity.period for quantity in quantities.values())
        }
        own = {symbol: solvers[q.period].value(q) for symbol, q in quantities.items()}
        of_cycles = {symbol for symbol, q in quantities.items() if q.period.largest_part > 1}
        field = self._presentation.field(own)
        self._show(self._presentation.tidied(own, field, list(own), of_cycles=of_cycles))
