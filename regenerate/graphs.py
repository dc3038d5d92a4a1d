"""Reachability in a directed graph, given as each node's successors."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

from sympy.utilities.iterables import strongly_connected_components

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The starts and all that they lead to, breadth first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for node in found:
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def reaching(goals: Iterable[Node], graph: Mapping[Node, Iterable[Node]]) -> set[Node]:
    """The goals and all that lead to one."""
    predecessors: dict[Node, list[Node]] = {}
    for node, successors in graph.items():
        for successor in successors:
            predecessors.setdefault(successor, []).append(node)
    return set(reachable(goals, lambda node: predecessors.get(node, ())))


def components(graph: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """Strongly connected components, each after those it leads to. Only keys are nodes."""
    edges = [(node, other) for node in graph for other in graph[node] if other in graph]
    position = {node: k for k, node in enumerate(graph)}
    parts = strongly_connected_components((list(graph), edges))
    return [sorted(part, key=position.__getitem__) for part in parts]


def closed_classes(graph: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """The components that nothing leaves."""
    return [
        part
        for part in components(graph)
        if {other for node in part for other in graph[node]} <= set(part)
    ]
