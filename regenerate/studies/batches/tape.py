"""A closed form as a list of sums, products and quotients: run on arrays, or differentiated."""

import operator
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import sympy as sp

Number = Any


class Term:
    """A placeholder for a number, which records each operation on its tape."""

    __slots__ = ("slot", "tape")

    def __init__(self, tape: "Tape", slot: int) -> None:
        self.tape, self.slot = tape, slot

    def __add__(self, other: "Term | int") -> "Term":
        return self if other == 0 else self.tape.step(operator.add, self, other)

    def __mul__(self, other: "Term | int") -> "Term":
        one = self.tape.one
        if other == 1 or other is one or self is one:
            return self.tape.term(other) if self is one else self
        return self.tape.step(operator.mul, self, other)

    def __truediv__(self, other: "Term | int") -> "Term":
        return self.tape.step(operator.truediv, self, other)

    def __rtruediv__(self, other: int) -> "Term":
        return self.tape.term(other) / self

    __radd__, __rmul__ = __add__, __mul__


class Tape:
    def __init__(self) -> None:
        self.inputs: dict[Hashable, Term] = {}
        self._steps: dict[tuple[Callable[..., Number], int, int], Term] = {}
        self.one = self.input(sp.S.One)

    def __len__(self) -> int:
        return len(self.inputs) + len(self._steps)

    def input(self, key: Hashable) -> Term:
        if key not in self.inputs:
            self.inputs[key] = Term(self, len(self))
        return self.inputs[key]

    def term(self, value: Term | int) -> Term:
        return value if isinstance(value, Term) else self.input(sp.Integer(value))

    def step(self, operation: Callable[..., Number], left: Term, right: Term | int) -> Term:
        key = operation, left.slot, self.term(right).slot
        if key not in self._steps:
            self._steps[key] = Term(self, len(self))
        return self._steps[key]

    def run(self, inputs: Mapping[Any, Number]) -> list[Number]:
        """The value of each slot."""
        slots: list[Number] = [None] * len(self)
        for key, term in self.inputs.items():
            slots[term.slot] = inputs[key]
        for (operation, left, right), term in self._steps.items():
            slots[term.slot] = operation(slots[left], slots[right])
        return slots

    def partials(self, slots: list[Number], result: Term) -> dict[Any, Number]:
        """The derivative of `result` with respect to each input that it uses, by the chain rule."""
        found: dict[int, Number] = {result.slot: 1}
        for (operation, left, right), term in reversed(self._steps.items()):
            if (outer := found.pop(term.slot, None)) is None:
                continue
            parts = outer, outer
            if operation is operator.mul:
                parts = outer * slots[right], outer * slots[left]
            elif operation is operator.truediv:
                parts = outer / slots[right], -outer * slots[term.slot] / slots[right]
            found[left] = found.get(left, 0) + parts[0]
            found[right] = found.get(right, 0) + parts[1]
        return {key: found[term.slot] for key, term in self.inputs.items() if term.slot in found}
