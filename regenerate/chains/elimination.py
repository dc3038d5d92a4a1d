"""State elimination without subtraction (Grassmann, Taksar and Heyman, 1985).

Weights are rates or probabilities, as numbers or as expressions. Self-loops are dropped, and each
pivot is the sum of its row's other weights, so no digits cancel however stiff the chain is.
"""

import heapq
from collections.abc import Callable, Mapping
from typing import Any

from regenerate.chains.graphs import Node, closed_classes

Weight = Any
Chain = Mapping[Node, Mapping[Node, Weight]]
Keep = Callable[[Weight], Weight]


def visits(
    chain: Chain[Node], root: Node, keep: Keep
) -> tuple[dict[Node, Weight], dict[Node, Weight]]:
    """For each unit of time in `root`: the time in each state, and the flow into each sink.

    Both are until the return to `root`. A sink is a target with no row. Every state must lead to
    the root or to a sink. `keep` sees each intermediate result, and may put a name in its place.
    """
    rows = {i: {j: w for j, w in row.items() if j != i} for i, row in chain.items()}
    sources: dict[Node, dict[Node, None]] = {i: {} for i in rows}
    for i, row in rows.items():
        for j in row:
            if j in sources:
                sources[j][i] = None
    states = list(rows)
    position = {state: k for k, state in enumerate(states)}

    def fill(state: Node) -> tuple[int, int]:
        return len(sources[state]) * len(rows[state]), -position[state]

    queue = [fill(state) for state in states if state != root]
    heapq.heapify(queue)
    shares: list[tuple[Node, dict[Node, Weight]]] = []
    while queue:
        entry = heapq.heappop(queue)
        state = states[-entry[1]]
        if state not in rows or entry != fill(state):
            continue
        row = rows.pop(state)
        pivot = keep(sum(row.values()))
        share = {i: keep(rows[i].pop(state) / pivot) for i in sources.pop(state)}
        shares.append((state, share))
        for j, weight in row.items():
            sources.get(j, {}).pop(state, None)
            for i, part in share.items():
                if i != j:
                    rows[i][j] = keep(rows[i].get(j, 0) + part * weight)
                    sources.get(j, {})[i] = None
        for neighbour in (*share, *row):
            if neighbour in rows and neighbour != root:
                heapq.heappush(queue, fill(neighbour))
    times: dict[Node, Weight] = {root: 1}
    for state, share in reversed(shares):
        times[state] = keep(sum(times[i] * part for i, part in share.items()))
    return times, rows[root]


def long_run_weights(
    chain: Chain[Node], start: Node, keep: Keep, duration: Callable[[Node], Weight] = lambda _: 1
) -> dict[Node, Weight]:
    """The long-run probabilities, up to a common factor, of the states that have one above zero.

    The weights of `chain` are rates, and `start` leads to all its states. Where a state's row is
    per visit instead, so is its result, and `duration` gives the mean length of a visit.
    """
    classes = closed_classes(chain)
    times = [visits({i: chain[i] for i in part}, part[0], keep)[0] for part in classes]
    if len(classes) == 1:
        return times[0]
    recurrent = {i for part in classes for i in part}
    _, flows = visits({i: row for i, row in chain.items() if i not in recurrent}, start, keep)
    weights = {}
    for time in times:
        length = keep(sum(share * duration(i) for i, share in time.items()))
        scale = keep(sum(flows.get(i, 0) for i in time) / length)
        weights.update({i: keep(scale * share) for i, share in time.items()})
    return weights
