"""A period's quantities in closed form, where clocks overlap and all but one have stages.

The stages become substates. For as long as the clock without stages runs, that is a period of one
clock. What is left after it is a Markov chain, which is entered at the rates that it gives.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

from sympy import Expr, S

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import Scratch, collect
from regenerate.graphs import reachable
from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.process.periods import Event, Period
from regenerate.process.stages import Phase, Stages
from regenerate.symbolic.general.quantities import Quantity, Term
from regenerate.symbolic.steps import Steps

_Node = tuple[int, Phase]
_BEFORE: _Node = (-1, ())
_AFTER: _Node = (-2, ())


class OverlappingPeriod:
    """`one_clock` gives the function that solves the quantities of a period of one clock."""

    def __init__(
        self,
        model: Model,
        period: Period,
        scratch: Scratch,
        one_clock: Callable[[Period], Callable[[Quantity], Expr]] | None = None,
    ) -> None:
        self._period, self._keep = period, scratch.keep
        self._staged = [clock for clock in period.clocks if model.law(clock).branches]
        self._stages = Stages(model, self._staged)
        self._other = next((c for c in period.clocks if c not in self._staged), None)
        self._means: dict[tuple[_Node, str | None], list[Expr]] = defaultdict(list)
        entries: dict[_Node, list[Expr]] = defaultdict(list)
        for phase, chance in self._stages.starts():
            if one_clock and self._other:
                self._while_it_runs((0, phase), chance, one_clock, entries)
            else:
                entries[0, phase].append(chance)
        chain = {_BEFORE: {node: self._keep(collect(own)) for node, own in entries.items()}}

        def row(node: _Node) -> list[_Node]:
            chain[node] = {}
            for target, _, rate in self._moves(node):
                chain[node][target] = add(chain[node].get(target, S.Zero), rate)
            return [target for target in chain[node] if target != _AFTER]

        reachable(entries, row)
        for node, time in Steps(chain, _BEFORE, scratch).times().items():
            self._means[node, None].append(time)

    def _advances(self, node: _Node) -> Iterator[tuple[str, Expr, Phase | None]]:
        running = self._period.running[node[0]]
        return (advance for advance in self._stages.advances(node[1]) if advance[0] in running)

    def _moves(self, node: _Node) -> Iterator[tuple[_Node, str | None, Expr]]:
        """Each target with its rate, or with its probability when the other clock ends."""
        substate, phase = node
        endings: dict[str | None, Expr] = {None: S.One, self._other: S.One}
        for clock, rate, following in self._advances(node):
            if following is None:
                endings[clock] = rate
            else:
                yield (substate, following), None, rate
        for event in self._period.events:
            if event.substate == substate and (cause := event.move.clock) in endings:
                target = _AFTER
                if event.to is not None:  # A clock that has stopped has no stage to remember.
                    running, own = (
                        self._period.running[event.to],
                        zip(self._staged, phase, strict=True),
                    )
                    target = event.to, tuple(x if c in running else (0, 0) for c, x in own)
                weight = product(endings[cause], event.move.weight)
                yield target, cause if cause == self._other else None, weight

    def _while_it_runs(
        self,
        first: _Node,
        chance: Expr,
        one_clock: Callable[[Period], Callable[[Quantity], Expr]],
        entries: dict[_Node, list[Expr]],
    ) -> None:
        def is_running(node: _Node) -> bool:
            return node != _AFTER and self._other in self._period.running[node[0]]

        nodes = reachable([first], lambda n: (j for j, _, _ in self._moves(n) if is_running(j)))
        position = {node: k for k, node in enumerate(nodes)}
        events = [
            Event(k, Move(k, k, cause, weight), position.get(target))
            for node, k in position.items()
            for target, cause, weight in self._moves(node)
        ]
        period = replace(
            self._period,
            substates=tuple((k,) for k in range(len(nodes))),
            running=((self._other,),) * len(nodes),  # type: ignore[arg-type]
            events=tuple(events),
            holds=(),
        )
        solve = one_clock(period)
        for node, k in position.items():
            means = {
                cause: self._keep(solve(Quantity("", period, (Term(k, cause, chance),), ())))
                for cause in (None, self._other)
            }
            for cause, mean in means.items():
                self._means[node, cause].append(mean)
            for target, cause, weight in self._moves(node):
                if target != _AFTER and not is_running(target):
                    entries[target].append(product(means[cause], weight))

    def value(self, quantity: Quantity) -> Expr:
        parts = []
        for substate, clock, factor in quantity.terms:
            terms = []
            for (node, cause), means in self._means.items():
                if node[0] == substate and cause == clock:
                    terms += means
                elif node[0] == substate and cause is None:
                    last = (r for c, r, then in self._advances(node) if c == clock and then is None)
                    terms += [product(mean, rate) for rate in last for mean in means]
            parts.append(product(factor, self._keep(collect(terms))))
        return collect(parts)
