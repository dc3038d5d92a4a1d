"""The laws that a clock may have."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from regenerate.errors import ModelError, unknown
from regenerate.model.conditions import Condition
from regenerate.model.expressions import substitute

MAX_STAGES = 1000


class Branch(NamedTuple):
    """With probability `weight`, the time is a sum of `stages` exponentials of one `rate`."""

    weight: Expr
    stages: Expr
    rate: Expr


@dataclass(frozen=True)
class Family:
    """A law's arguments with their domains and, if it is a mixture of Erlangs, its branches."""

    arguments: dict[str, str]
    branches: Callable[..., list[Branch]] | None = None


_ONE = sp.S.One

FAMILIES = {
    "exponential": Family({"rate": "positive"}, lambda rate: [Branch(_ONE, _ONE, rate)]),
    "erlang": Family({"k": "count", "rate": "positive"}, lambda k, rate: [Branch(_ONE, k, rate)]),
    "hyperexponential": Family(
        {"p": "probability", "rate1": "positive", "rate2": "positive"},
        lambda p, first, second: [Branch(p, _ONE, first), Branch(1 - p, _ONE, second)],
    ),
    "gamma": Family({"shape": "positive", "rate": "positive"}),
    "deterministic": Family({"d": "non-negative"}),
    "uniform": Family({"a": "non-negative", "b": "above the first"}),
    "weibull": Family({"shape": "positive", "scale": "positive"}),
    "lognormal": Family({"mu": "real", "sigma": "positive"}),
}


@dataclass(frozen=True)
class Law:
    """A family with its arguments, and the conditions that they must meet."""

    family: str
    arguments: tuple[Expr, ...]
    conditions: tuple[Condition, ...]
    branches: tuple[Branch, ...] | None
    """The law as a mixture of Erlangs with known numbers of stages, if it is one."""

    @property
    def rate(self) -> Expr | None:
        """The rate, if the law is exponential."""
        if self.branches and len(self.branches) == 1 and self.branches[0].stages == 1:
            return self.branches[0].rate
        return None


def make_law(
    clock: str, name: str, arguments: tuple[Expr, ...], values: Mapping[Expr, Expr]
) -> Law:
    """The law `name(*arguments)` of `clock`. A number of stages is fixed at its value."""
    if name.lower() not in FAMILIES:
        raise unknown("law", name, FAMILIES)
    name = name.lower()
    family = FAMILIES[name]
    if len(arguments) != len(family.arguments):
        raise ModelError(f"write this law as `{name}({', '.join(family.arguments)})`")
    conditions = []
    fixed = list(arguments)
    for position, (role, domain) in enumerate(family.arguments.items()):
        argument, subject = arguments[position], f"the {name} law's {role} for {clock}"
        if domain == "positive":
            conditions.append(Condition(argument, ">", sp.S.Zero, subject))
        if domain in ("non-negative", "probability"):
            conditions.append(Condition(argument, ">=", sp.S.Zero, subject))
        if domain == "probability":
            conditions.append(Condition(argument, "<=", _ONE, subject))
        if domain == "above the first":
            conditions.append(Condition(argument, ">", arguments[0], subject))
        if domain == "count":
            fixed[position] = count = substitute(argument, values)
            if not (count.is_Integer and 1 <= count <= MAX_STAGES):
                raise ModelError(f"{subject} needs a whole value from 1 to {MAX_STAGES}")
            conditions.append(Condition(argument, "==", count, subject))
            if argument.is_Symbol:  # erlang(k, k*eta) is erlang(2, 2*eta), with no k left in it.
                fixed = [part.xreplace({argument: count}) for part in fixed]
    branches = None
    if family.branches:
        branches = tuple(branch for branch in family.branches(*fixed) if branch.weight != 0)
    return Law(name, arguments, tuple(conditions), branches)
