"""The value of a reward on the embedded Markov chain, in any kind of number.

Let v_i be the mean number of visits to node i, r_i the reward of a visit and m_i its length. The
total until absorption is Σ v_i r_i. In the long run the reward per unit time is Σ v_i r_i/Σ v_i m_i
over one cycle of a closed class (the renewal reward theorem), and each class is weighted by the
probability of ending in it. A node's row, reward and length may share any factor, so rates serve
as well as probabilities.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache, cached_property, partial
from typing import Any, Generic, NamedTuple, Protocol

from regenerate.graphs import Node, closed_classes, reaching
from regenerate.model.measures import Reward
from regenerate.process.elimination import Chain, Elimination, Keep, Weight


def trapped(graph: Mapping[Node, Iterable[Node]], nodes: Collection[Node]) -> list[Node]:
    """Those of `nodes` from which no path leads out of them."""
    leaving = reaching({j for i in nodes for j in graph[i] if j not in nodes}, graph)
    return [i for i in graph if i in nodes and i not in leaving]


class Eliminated(Protocol):
    """What the solver needs of an elimination, in numbers or in formulas."""

    def flow(self, sink: Any) -> Weight: ...
    def accrued(self, rates: Any) -> Weight: ...


class ClosedClass(NamedTuple):
    cycle: Any
    """The elimination of all its nodes but the root."""
    frequency: Weight
    """The long-run number of visits to the root per unit time."""


class Solver(Generic[Node]):
    """`chain` holds all that `start` leads to, and a target with no row absorbs.

    `keep` is as in `Elimination`, which `eliminate` may replace with another for formulas. `root`
    picks the node of a closed class at which a cycle begins.
    """

    def __init__(
        self,
        chain: Chain[Node],
        start: Node,
        length: Callable[[Node], Weight],
        keep: Keep,
        eliminate: Callable[[Chain[Node], Node], Eliminated] | None = None,
        root: Callable[[list[Node]], Node] = lambda nodes: nodes[0],
    ) -> None:
        self.chain, self._start, self._length, self._keep = chain, start, length, keep
        self._eliminate = eliminate or partial(Elimination, keep=keep, keep_sum=keep)
        self._root = root
        self._transient = cache(self._eliminate_from_start)

    def _eliminate_from_start(self, nodes: frozenset[Node]) -> Eliminated:
        return self._eliminate({i: r for i, r in self.chain.items() if i in nodes}, self._start)

    @cached_property
    def classes(self) -> list[ClosedClass]:
        parts = closed_classes(self.chain)
        chances: list[Weight] = [1]
        if parts[1:]:
            passage = self._transient(frozenset(self.chain).difference(*parts))
            chances = [sum(map(passage.flow, part)) for part in parts]
        found = []
        for part, chance in zip(parts, chances, strict=True):
            cycle = self._eliminate({i: self.chain[i] for i in part}, self._root(part))
            length = cycle.accrued({i: self._length(i) for i in part})
            found.append(ClosedClass(cycle, chance / self._keep(length)))
        return found

    def value(self, reward: Reward, gains: Mapping[Node, Weight]) -> Weight | None:
        """`gains` holds r_i for each node that earns anything. None stands for infinity."""
        if reward.until is None:
            return sum(frequency * cycle.accrued(gains) for cycle, frequency in self.classes)
        earning = frozenset(reaching(gains, self.chain))
        if trapped(self.chain, earning):
            return None
        return self._transient(earning).accrued(gains) if earning else 0
