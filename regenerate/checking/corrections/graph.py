"""An equation as a graph of float arithmetic at one point, on which many edits are tried at once.

A function of time counts as its transform, which makes a convolution a product. Whatever is not
arithmetic, such as a limit or a product of two functions of time, is a leaf.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.terms import Term
from regenerate.numeric.quadrature import Array


@dataclass(eq=False)
class Vertex:
    term: Term
    as_function: bool
    children: list["Vertex"] = field(default_factory=list)
    value: float = math.nan
    paths: int = 0
    """The number of paths to the vertex from the sides. A definition may be used many times."""


Changes = Mapping[Vertex, tuple[Array, Array, Array]]
"""For each vertex: the trials that change its value x to a x + b, and their a and b."""


class Graph:
    def __init__(self, left: Term, right: Term, scope: Scope) -> None:
        self._scope = scope
        self._vertices: dict[tuple[Term, bool], Vertex] = {}
        of_time = (left.of_time or right.of_time) and not scope.steady
        self.sides = [self._vertex(side, of_time) for side in (left, right)]
        self.vertices = list(self._vertices.values())
        """The vertices in topological order, children first."""
        for side in self.sides:
            side.paths += 1
        for vertex in reversed(self.vertices):
            for child in vertex.children:
                child.paths += vertex.paths
        with np.errstate(all="ignore"):
            for vertex, value in self.values({}, 1).items():
                vertex.value = float(value)

    def is_function(self, term: Term) -> bool:
        return term.of_time and not self._scope.steady

    def number(self, term: Term, as_function: bool) -> float:
        """The term's value, or NaN if it has none or is a function where a number is needed."""
        if self.is_function(term) and not as_function:
            return math.nan
        try:
            return float(self._scope.number(term, as_function=as_function))
        except (ArithmeticError, UndecidedError):
            return math.nan

    def _kinds(self, term: Term, as_function: bool) -> Sequence[bool]:
        """Whether each child counts as a function of time. The list is empty for a leaf."""
        op, children = term.op, term.children
        is_expanded = op == "use" and term.data not in self._scope.printed
        if is_expanded or op in ("sum", "signed", "group"):
            return [as_function] * len(children)
        if not as_function:
            return [False] * len(children) * (op in ("product", "quotient", "power"))
        timed = [child.of_time for child in children]
        if op == "convolution":
            return [True, True]
        is_divided = op == "quotient" and timed == [True, False]
        is_scaled = is_divided or (op == "product" and sum(timed) == 1)
        return timed if is_scaled and not any(part.op == "call" for part in term.walk()) else []

    def _vertex(self, term: Term, as_function: bool) -> Vertex:
        if (term, as_function) not in self._vertices:
            children = list(map(self._vertex, term.children, self._kinds(term, as_function)))
            value = math.nan if children else self.number(term, as_function)
            self._vertices[term, as_function] = Vertex(term, as_function, children, value)
        return self._vertices[term, as_function]

    def scale(self, term: Term) -> float:
        if term.op == "convolution":
            return float(self._scope.s) if term.data else 1.0
        return term.data if term.op == "signed" else 1.0

    def values(self, changes: Changes, trials: int) -> dict[Vertex, Array]:
        values: dict[Vertex, Array] = {}
        for vertex in self.vertices:
            op, parts = vertex.term.op, [values[child] for child in vertex.children]
            value: Array
            if not parts:
                value = np.float64(vertex.value)
            elif op == "sum":
                value = sum(parts)
            elif op in ("quotient", "power"):
                value = parts[0] / parts[1] if op == "quotient" else parts[0] ** parts[1]
            else:
                value = math.prod(parts) * self.scale(vertex.term)
            if vertex in changes:
                which, a, b = changes[vertex]
                value = np.array(np.broadcast_to(value, trials))
                value[which] = np.where(a == 0, b, a * value[which] + b)
            values[vertex] = value
        return values

    def needed(
        self, values: Mapping[Vertex, Array], changes: Changes, trials: int
    ) -> dict[Vertex, Array]:
        """The value of each vertex that would make the sides equal, with the others unchanged."""
        left, right = self.sides
        needed = {left: values[right], right: values[left]}
        for vertex in reversed(self.vertices):
            if vertex.paths != 1 or vertex not in needed:
                continue
            goal, op = needed[vertex], vertex.term.op
            if vertex in changes:
                which, a, b = changes[vertex]
                needed[vertex] = goal = np.array(np.broadcast_to(goal, trials))
                goal[which] = np.where(a == 0, np.nan, (goal[which] - b) / a)
            parts = [values[child] for child in vertex.children]
            for k, child in enumerate(vertex.children):
                others = parts[:k] + parts[k + 1 :]
                if op == "sum":
                    needed[child] = goal - sum(others)
                elif op == "quotient":
                    needed[child] = others[0] / goal if k else goal * others[0]
                elif op == "power":
                    needed[child] = (
                        np.log(goal) / np.log(others[0]) if k else goal ** (1 / others[0])
                    )
                else:
                    needed[child] = goal / (math.prod(others) * self.scale(vertex.term))
        return {vertex: goal for vertex, goal in needed.items() if vertex.paths == 1}
