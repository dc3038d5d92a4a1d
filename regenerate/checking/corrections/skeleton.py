"""An equation as plain arithmetic on floats, at one point, so that many edits are tried at once.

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
class Bone:
    term: Term
    as_function: bool
    children: list["Bone"] = field(default_factory=list)
    value: float = math.nan
    paths: int = 0
    """The ways down to it from the top. A definition may be used many times."""


Changes = Mapping[Bone, tuple[Array, Array, Array]]
"""For a bone: which of the trials change it, each to a times its value, plus b."""


class Skeleton:
    def __init__(self, left: Term, right: Term, scope: Scope) -> None:
        self._scope = scope
        self._bones: dict[tuple[Term, bool], Bone] = {}
        of_time = (left.of_time or right.of_time) and not scope.steady
        self.sides = [self._bone(side, of_time) for side in (left, right)]
        self.bones = list(self._bones.values())
        """Each after its children."""
        for side in self.sides:
            side.paths += 1
        for bone in reversed(self.bones):
            for child in bone.children:
                child.paths += bone.paths
        with np.errstate(all="ignore"):
            for bone, value in self.values({}, 1).items():
                bone.value = float(value)

    def is_function(self, term: Term) -> bool:
        return term.of_time and not self._scope.steady

    def number(self, term: Term, as_function: bool) -> float:
        """NaN if it has no value, or is of the wrong kind for its place."""
        if self.is_function(term) and not as_function:
            return math.nan
        try:
            return float(self._scope.number(term, as_function=as_function))
        except (ArithmeticError, UndecidedError):
            return math.nan

    def _kinds(self, term: Term, as_function: bool) -> Sequence[bool]:
        """Whether each child counts as a function. A leaf has none."""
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

    def _bone(self, term: Term, as_function: bool) -> Bone:
        if (term, as_function) not in self._bones:
            children = list(map(self._bone, term.children, self._kinds(term, as_function)))
            value = math.nan if children else self.number(term, as_function)
            self._bones[term, as_function] = Bone(term, as_function, children, value)
        return self._bones[term, as_function]

    def scale(self, term: Term) -> float:
        if term.op == "convolution":
            return float(self._scope.s) if term.data else 1.0
        return term.data if term.op == "signed" else 1.0

    def values(self, changes: Changes, trials: int) -> dict[Bone, Array]:
        values: dict[Bone, Array] = {}
        for bone in self.bones:
            op, parts = bone.term.op, [values[child] for child in bone.children]
            value: Array
            if not parts:
                value = np.float64(bone.value)
            elif op == "sum":
                value = sum(parts)
            elif op in ("quotient", "power"):
                value = parts[0] / parts[1] if op == "quotient" else parts[0] ** parts[1]
            else:
                value = math.prod(parts) * self.scale(bone.term)
            if bone in changes:
                which, a, b = changes[bone]
                value = np.array(np.broadcast_to(value, trials))
                value[which] = np.where(a == 0, b, a * value[which] + b)
            values[bone] = value
        return values

    def needed(
        self, values: Mapping[Bone, Array], changes: Changes, trials: int
    ) -> dict[Bone, Array]:
        """What each bone would have to be for the sides to be equal, the others staying put."""
        left, right = self.sides
        needed = {left: values[right], right: values[left]}
        for bone in reversed(self.bones):
            if bone.paths != 1 or bone not in needed:
                continue
            goal, op = needed[bone], bone.term.op
            if bone in changes:
                which, a, b = changes[bone]
                needed[bone] = goal = np.array(np.broadcast_to(goal, trials))
                goal[which] = np.where(a == 0, np.nan, (goal[which] - b) / a)
            parts = [values[child] for child in bone.children]
            for k, child in enumerate(bone.children):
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
                    needed[child] = goal / (math.prod(others) * self.scale(bone.term))
        return {bone: goal for bone, goal in needed.items() if bone.paths == 1}
