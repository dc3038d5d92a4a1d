"""Each measure's renewal equations, and their solution N(s)/D(s) by determinants."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from regenerate.algebra.canonical import product
from regenerate.algebra.expressions import Scratch, Step, in_order, repeats, shared_size, size
from regenerate.graphs import reaching
from regenerate.model.measures import (
    Reward,
)
from regenerate.model.moves import START
from regenerate.model.structure import Model
from regenerate.process.periods import Period
from regenerate.symbolic.general.determinants import Expansion, TooLongError
from regenerate.symbolic.general.folding import Folding
from regenerate.symbolic.general.kernel import Kernel, Row
from regenerate.symbolic.general.quantities import Quantity, accrual

# In operations: a formula is written whole up to the first, and not expanded past the second.
LONGEST_WHOLE = 40
LONGEST_EXPANDED = 300


@dataclass(frozen=True)
class Equations:
    """X_i = (the free term of i) + Σ (transition in `rows[i]`) convolved with X_target.

    A free term is a sum of quantities, each with a multiplier. A state with no row absorbs.
    """

    measure: Reward
    periods: dict[int, Period]
    rows: dict[int, Row]
    free: dict[int, dict[Quantity, Expr]]
    kernel: Kernel | Folding
    """What gives the mean reward and the mean length of each of the periods."""

    def passed(self, state: int) -> set[int]:
        """The states that the system can be in from a regenerative state to the next."""
        folded = (i for quantity in self.rows[state] for i in quantity.via)
        return {path[-1] for path in self.periods[state].places}.union(folded)

    @property
    def graph(self) -> dict[int, list[int]]:
        return {i: [q.target for q in row] for i, row in self.rows.items()}

    @cached_property
    def earning(self) -> set[int]:
        """The regenerative states from which some reward can still be earned."""
        reward, periods = self.measure, self.periods.items()
        direct = (i for i, period in periods if self.free[i] or not accrual(period, reward).is_zero)
        return reaching(direct, self.graph)


def on_entry(model: Model, reward: Reward) -> Expr:
    """The mean reward at time 0: for `reach`, the probability of starting in its set."""
    total = sp.Add(*(move.weight * reward.impulse(move) for move in model.entries))
    return product(*total.primitive())


def renewal_equations(kernel: Kernel, measure: Reward, folding: Folding | None = None) -> Equations:
    """The equations of a measure. With `folding`, those of the long run are folded."""
    source = folding if folding and measure.until is None else kernel
    periods = source.periods if isinstance(source, Folding) else kernel.periods(measure.absorbing)
    rows = {i: source.transitions(period) for i, period in periods.items()}
    free = {i: source.free_term(period, measure.renewal_reward) for i, period in periods.items()}
    return Equations(measure, periods, rows, free, source)


@dataclass(frozen=True)
class Solution:
    """The transform of the start's function is N/D, with `steps` as abbreviations."""

    N: Expr
    D: Expr
    steps: tuple[Step, ...]


class Transforms:
    """Solves the equations of all a model's measures, so that they share D(s) and its steps."""

    def __init__(self, kernel: Kernel, systems: dict[str, Equations]) -> None:
        self._kernel, self._model = kernel, kernel.model
        self._systems = systems

    def function(self, quantity: Quantity) -> Expr:
        """q*_ij(s), M*_i(s) and the like: the transform of the quantity's density."""
        # The family "tally" is K_i(t), the mean number of events in the first period by time t.
        family = {"probability": "density", "events": "tally"}.get(quantity.family, "")
        stars = 2 if family == "tally" else 1
        return self._kernel.notation.of_s(self._kernel.symbol(quantity, family), stars)

    def free_term(self, quantities: dict[Quantity, Expr]) -> Expr:
        return sp.Add(*(product(weight, self.function(q)) for q, weight in quantities.items()))

    def _expansion(self, equations: Equations) -> Expansion:
        rows: dict[int, dict[int, Expr]] = {i: {} for i in equations.rows}
        for i, row in equations.rows.items():
            for quantity in row:
                rows[i][quantity.target] = rows[i].get(quantity.target, 0) + self.function(quantity)
        if self._model.start == START:
            rows[START] = self._model.initial
        return Expansion(rows, stochastic=False)

    def _ambiguous(self) -> set[Expr]:
        """The transforms of free terms that stand for different things in different measures."""
        meanings: dict[Expr, set[Quantity]] = {}
        for equations in self._systems.values():
            for quantity in (q for row in equations.free.values() for q in row):
                meanings.setdefault(self.function(quantity), set()).add(quantity)
        return {function for function, quantities in meanings.items() if len(quantities) > 1}

    @cached_property
    def solutions(self) -> dict[str, Solution]:
        """Each measure's solution, unless its determinants are too long to read."""
        expansions: dict[tuple[Period, ...], Expansion] = {}
        fractions: dict[str, list[Expr]] = {}
        parts: set[Expr] = set()
        for name, equations in self._systems.items():
            key = tuple(equations.periods.values())
            if not key:
                continue
            if key not in expansions:
                expansions[key] = self._expansion(equations)
            right = {i: self.free_term(row) for i, row in equations.free.items()}
            right[START] = on_entry(self._model, equations.measure.renewal_reward)
            try:
                pair = [expansions[key].determinant()]
                pair.append(expansions[key].numerator(self._model.start, right))
            except TooLongError:
                continue
            if shared_size(pair) <= LONGEST_EXPANDED:
                fractions[name] = pair
                parts |= repeats(pair, 4) if max(map(size, pair)) > LONGEST_WHOLE else set()
        # A step is defined once, but each measure has its own meaning for an M_i.
        own = self._ambiguous() if parts else set()
        parts = {part for part in parts if own.isdisjoint(part.atoms(AppliedUndef))}
        notation, scratch = self._kernel.notation, Scratch()
        exprs = scratch.keep_parts((expr for pair in fractions.values() for expr in pair), parts)
        exprs, steps = scratch.publish(exprs, lambda: notation.numbered("transform step"), {})
        of_s = {symbol: notation.of_s(symbol, stars=0) for symbol in steps}
        return {
            name: Solution(
                n.xreplace(of_s),
                d.xreplace(of_s),
                tuple((of_s[k], value.xreplace(of_s)) for k, value in in_order([d, n], steps)),
            )
            for name, d, n in zip(fractions, exprs[::2], exprs[1::2], strict=True)
        }
