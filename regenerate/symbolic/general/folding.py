"""Runs of failed states, folded into the paths that lead through them, as in p_33^(10,12).

A failed state that is entered only from other failed states adds nothing to the shape of a model,
though it may be regenerative. Each way through such states is one transition, whose density is the
convolution of its legs. That removes their equations, and changes no determinant.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import collect, size
from regenerate.graphs import closed_classes, components
from regenerate.model.measures import Reward
from regenerate.process.periods import Period
from regenerate.symbolic.general.kernel import MOST_SHARING, Kernel, Row
from regenerate.symbolic.general.quantities import Quantity, accrual, stay_terms
from regenerate.symbolic.size_limits import MOST_EDITED

MOST_PATHS = 14
LONGEST_PATH = 6
# In operations.
LONGEST_BY_PATHS = 16

_Legs = tuple[Quantity, ...]


def _candidates(kernel: Kernel) -> set[int]:
    model, periods = kernel.model, kernel.periods()
    if len(periods) <= MOST_SHARING or len(model.states) > MOST_EDITED:
        return set()
    stopped = {i for i, state in model.states.items() if state.status in ("down", "failed")}
    graph = {i: [q.target for q in kernel.transitions(period)] for i, period in periods.items()}
    found = {i for i in stopped.intersection(periods) if len(periods[i].places) == 1}
    found -= {*model.initial, *(min(states) for states in closed_classes(graph))}
    for i, period in periods.items():
        for quantity, (event, *others) in kernel.row(period).items():
            if period.lumped or others or quantity.label:
                found -= {i, quantity.target}
            elif event.move.source not in stopped:
                found.discard(quantity.target)
    cycles = components({i: graph[i] for i in sorted(found)})
    return {i for i, *others in cycles if not others and i not in graph[i]}


class Folding:
    """The kernel of the long run, without the equations of the `states` that are folded."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel, self._periods = kernel, kernel.periods()
        self.states = _candidates(kernel)
        while self.states and (crowded := self._crowded()):
            self.states.remove(crowded[0])
        self.periods = {i: p for i, p in self._periods.items() if i not in self.states}
        kernel.extended = {
            period
            for period in (self.periods.values() if self.states else ())
            if any(q.target in self.states for q in kernel.transitions(period))
        }
        self._path = cache(self._find_path)

    def _paths(self, period: Period) -> Iterator[_Legs]:
        for leg in self._kernel.transitions(period):
            if leg.target in self.states:
                yield from ((leg, *rest) for rest in self._paths(self._periods[leg.target]))
            else:
                yield (leg,)

    def _crowded(self) -> list[int]:
        """The folded states of a row with too many paths or too long a one, the busiest first."""
        for period in (period for i, period in self._periods.items() if i not in self.states):
            paths = list(islice(self._paths(period), 10 * MOST_PATHS))
            longest = max((len(legs) + len(legs[0].via) for legs in paths), default=0)
            passed = Counter(leg.target for legs in paths for leg in legs[:-1])
            if passed and (len(paths) > MOST_PATHS or longest > LONGEST_PATH):
                return sorted(passed, key=lambda i: (-passed[i], i))
        return []

    def _find_path(self, legs: _Legs) -> Quantity:
        first, kernel = legs[0], self._kernel
        if not legs[1:]:
            return first
        unsure = (kernel.symbol(leg) for leg in legs if kernel.transitions(leg.period)[1:])
        path = replace(
            first,
            terms=(),
            indices=(first.indices[0], legs[-1].target),
            via=(*first.via, *(leg.target for leg in legs[:-1])),
            folded=(legs,),
            beyond=product(*unsure),
        )
        return kernel.register(path)

    def transitions(self, period: Period) -> Row:
        return tuple(map(self._path, self._paths(period)))

    def _entries(self, period: Period) -> list[_Legs]:
        """Each way into a folded state."""
        return list(dict.fromkeys(p[:k] for p in self._paths(period) for k in range(1, len(p))))

    def _impulse(self, leg: Quantity, reward: Reward) -> Expr:
        return reward.impulse(self._kernel.row(leg.period)[leg][0].move)

    def free_term(self, period: Period, reward: Reward) -> dict[Quantity, Expr]:
        own = self._kernel.free_term(period, reward)
        if period not in self._kernel.extended:
            return own
        if reward.impulses:  # Each event is counted when it happens, which may be in mid-path.
            later = (legs for legs in (*self._entries(period), *self._paths(period)) if legs[1:])
            impulses = ((legs, self._impulse(legs[-1], reward)) for legs in later)
            return own | {self._path(legs): weight for legs, weight in impulses if weight}
        stays = (
            (legs, accrual(self._periods[legs[-1].target], reward))
            for legs in self._entries(period)
        )
        folded = tuple((*legs, stay) for legs, stay in stays if not stay.is_zero)
        whole = replace(accrual(period, reward), folded=folded)
        return {} if whole.is_zero else {whole: sp.S.One}

    def _stays(self, period: Period) -> dict[int, Expr]:
        """The mean time in each folded state."""
        kernel, passing = self._kernel, dict[int, list[Expr]]()
        paths = list(self._paths(period))
        for legs in paths:
            for leg in legs[:-1]:
                passing.setdefault(leg.target, []).append(kernel.symbol(self._path(legs)))
        return {
            i: product(
                add(*own) if len(own) < len(paths) else sp.S.One, kernel.stay(self._periods[i], 0)
            )
            for i, own in passing.items()
        }

    def _nested(self, period: Period, rate: Callable[[int], Expr]) -> Expr:
        """What accrues in the folded states, leg by leg."""
        kernel, legs = self._kernel, self._kernel.transitions(period)
        terms = []
        for leg in (leg for leg in legs if leg.target in self.states):
            onward = self._periods[leg.target]
            own = add(product(rate(leg.target), kernel.stay(onward, 0)), self._nested(onward, rate))
            terms.append(product(kernel.symbol(leg), own) if legs[1:] and own != 0 else own)
        return collect(terms)

    def _beyond(self, period: Period, rate: Callable[[int], Expr]) -> Expr:
        """What accrues in the folded states: path by path, unless that is long."""
        by_paths = collect(product(rate(i), stay) for i, stay in self._stays(period).items())
        return by_paths if size(by_paths) <= LONGEST_BY_PATHS else self._nested(period, rate)

    def length(self, period: Period) -> Expr:
        if period not in self._kernel.extended:
            return self._kernel.length(period)
        terms = stay_terms(range(len(period.substates)))
        beyond = self._beyond(period, lambda _: sp.S.One)
        length = Quantity("length", period, terms, (period.start,), beyond=beyond)
        return self._kernel.symbol(self._kernel.register(length))

    def gain(self, period: Period, reward: Reward) -> Expr:
        kernel = self._kernel
        if period not in kernel.extended:
            return kernel.gain(period, reward)
        if not reward.impulses:
            stays = self._stays(period)
            rates = {reward.rate(i) for i in (*stays, *(path[-1] for path in period.places))}
            if len(rates) == 1:
                return product(rate, self.length(period)) if (rate := rates.pop()) else rate
            parts = kernel.gain(period, reward), self._beyond(period, reward.rate)
            return collect(term for part in parts for term in sp.Add.make_args(part))
        counted, weights = kernel.counted(period, reward), {}
        for legs in self._paths(period):
            later = (self._impulse(leg, reward) for leg in legs[1:])
            weights[self._path(legs)] = add(counted.get(legs[0], sp.S.Zero), *later)
        # The paths' probabilities sum to 1, so what they all earn is sure.
        values = list(weights.values())
        sure = (
            min(values)
            if all(w.is_number for w in values)
            else values[0] * int(len(set(values)) == 1)
        )
        weights = {q: w - sure for q, w in weights.items()}
        weights |= {q: w for q, w in counted.items() if q not in kernel.transitions(period)}
        return collect([sure, *(product(w, kernel.symbol(q)) for q, w in weights.items())])
