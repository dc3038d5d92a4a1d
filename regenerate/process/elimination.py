"""State elimination without subtraction (Grassmann, Taksar and Heyman, 1985).

Weights are rates or probabilities, as numbers or as expressions. Self-loops are dropped, and each
pivot is the sum of its row's other weights, so no digits cancel however stiff the chain is.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Generic

from regenerate.graphs import Node
from regenerate.progress import on_standard_error

Weight = Any
Chain = Mapping[Node, Mapping[Node, Weight]]
Keep = Callable[[Weight], Weight]


def least_fill_order(
    graph: Mapping[Node, Iterable[Node]], root: Node
) -> Iterator[tuple[Node, list[Node], int]]:
    """Each state but the root, the states that then lead to it, and the products that it costs.

    The cheapest goes first (Markowitz, 1957). Of equals, the one with the shortest pivot does.
    """
    states = list(graph)
    position = {state: k for k, state in enumerate(states)}
    # Sinks are numbered after the states.
    targets = [{position.setdefault(j, len(position)) for j in graph[i] if j != i} for i in states]
    sources: list[set[int]] = [set() for _ in position]
    for i, row in enumerate(targets):
        for j in row:
            sources[j].add(i)

    def cost(k: int) -> tuple[int, int, int]:
        return len(sources[k]) * len(targets[k]), len(targets[k]), -k

    left = set(range(len(states))) - {position[root]}
    queue = sorted(map(cost, left))
    while left:
        entry = heapq.heappop(queue)
        if (k := -entry[2]) not in left or entry != cost(k):
            continue
        left.remove(k)
        yield states[k], [states[i] for i in sorted(sources[k])], entry[0]
        for near, far, across in ((sources, targets, targets[k]), (targets, sources, sources[k])):
            for i in near[k]:
                far[i] |= across
                far[i] -= {i, k}
        for neighbour in (sources[k] | targets[k]) & left:
            heapq.heappush(queue, cost(neighbour))


class Elimination(Generic[Node]):
    """One cycle: the chain from `root` until it returns there or is absorbed.

    Times and flows are per unit of time in the root. If the weights are probabilities, a time is a
    number of visits. A sink is a target with no row, and every state must lead to the root or to a
    sink. Each result that will be used again passes through `keep`, which may return a name for it
    or count the work. Each weight that has gained a term passes through `keep_sum` likewise.
    """

    def __init__(
        self,
        chain: Chain[Node],
        root: Node,
        keep: Keep,
        order: Iterable[tuple[Node, list[Node], int]] | None = None,
        keep_sum: Keep = lambda weight: weight,
    ) -> None:
        self._root, self._keep, self._keep_sum = root, keep, keep_sum
        self._rows = {i: {j: w for j, w in row.items() if j != i} for i, row in chain.items()}
        self._shares: list[tuple[Node, dict[Node, Weight]]] = []
        order = list(least_fill_order(chain, root) if order is None else order)
        done, work = 0, sum(cost for *_, cost in order) or 1
        with on_standard_error("eliminating states") as report:
            for state, sources, cost in order:
                self._shares.append((state, self._eliminate(state, sources)))
                report((done := done + cost) / work)
        self.flows = {sink: keep(weight) for sink, weight in self._rows[root].items()}
        """The flow into each sink."""

    def _eliminate(self, state: Node, sources: list[Node]) -> dict[Node, Weight]:
        """Remove a state, and give the time spent in it per unit of time in each source."""
        keep, keep_sum = self._keep, self._keep_sum
        row = {j: keep(weight) for j, weight in self._rows.pop(state).items()}
        pivot, shares = keep(sum(row.values())), {}
        for i in sources:
            own = self._rows[i]
            inflow = own.pop(state)
            shares[i] = share = keep(inflow / pivot)
            for j, weight in row.items():
                if i != j:
                    flow = share * weight if len(row) > 1 else inflow
                    own[j] = keep_sum(own[j] + flow if j in own else flow)
        return shares

    def flow(self, sink: Node) -> Weight:
        return self.flows.get(sink, 0)

    @cached_property
    def times(self) -> dict[Node, Weight]:
        """The mean time spent in each state during one cycle."""
        times: dict[Node, Weight] = {self._root: 1}
        for state, shares in reversed(self._shares):
            times[state] = self._keep(sum(times[i] * share for i, share in shares.items()))
        return times

    def accrued(self, rates: Mapping[Node, Weight]) -> Weight:
        """The reward of one cycle: the sum of each state's time times its rate."""
        return sum(time * rates[state] for state, time in self.times.items() if state in rates)

    def nested(self, rates: Mapping[Node, Weight]) -> Weight:
        """The same sum, nested as in Horner's rule, which makes a shorter formula."""
        gains = dict(rates)
        for state, shares in self._shares:
            if state in gains:
                gain = self._keep(gains.pop(state))
                for i, share in shares.items():
                    gains[i] = gains.get(i, 0) + share * gain
        return gains.get(self._root, 0)


def visits(
    chain: Chain[Node], root: Node, keep: Keep
) -> tuple[dict[Node, Weight], dict[Node, Weight]]:
    """For each unit of time in `root`: the time in each state, and the flow into each sink.

    `keep` sees each intermediate result.
    """
    elimination = Elimination(chain, root, keep, keep_sum=keep)
    return elimination.times, elimination.flows
