"""A clock's law: a family with its arguments."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from regenerate.algebra.magnitudes import substitute
from regenerate.errors import ModelError, unknown
from regenerate.model.conditions import Condition
from regenerate.model.families import FAMILIES, Argument, Branch, Family, Gamma, Hypoexponential

MAX_STAGES = 1000


class Component(NamedTuple):
    weight: Expr
    family: type[Family]
    arguments: tuple[Expr, ...]

    @property
    def roles(self) -> tuple[Argument, ...]:
        return self.family.roles(len(self.arguments))


def _component(branch: Branch) -> Component:
    if (rate := branch.common_rate) is None:
        return Component(branch.weight, Hypoexponential, branch.rates)
    return Component(branch.weight, Gamma, (sp.Integer(branch.stages), rate))


@dataclass(frozen=True)
class Law:
    """A family with its arguments, and the conditions that they must meet."""

    family: type[Family]
    arguments: tuple[Expr, ...]
    conditions: tuple[Condition, ...]
    branches: tuple[Branch, ...] | None
    """The law as a mixture of sums of known numbers of exponential stages, if it is one."""

    @property
    def roles(self) -> tuple[Argument, ...]:
        """What each argument stands for."""
        return self.family.roles(len(self.arguments))

    @property
    def rate(self) -> Expr | None:
        """The rate, if the law is exponential."""
        if self.branches and len(self.branches) == 1 and self.branches[0].stages == 1:
            return self.branches[0].rates[0]
        return None

    @property
    def support(self) -> tuple[Expr, Expr]:
        """The least and the greatest time."""
        return self.family.support(*self.arguments) if self.family.support else (sp.S.Zero, sp.oo)

    @property
    def delay(self) -> Expr | None:
        """The time, if it is fixed."""
        least, greatest = self.support
        return least if least == greatest else None

    @property
    def components(self) -> list[Component]:
        """The law as a mixture of laws that have a smooth quantile."""
        if self.branches:
            return list(map(_component, self.branches))
        return [Component(sp.S.One, self.family, self.arguments)]

    @property
    def is_elementary(self) -> bool:
        return bool(self.branches or self.family.transform)


def mixture(laws: Iterable[Law]) -> list[tuple[Expr, tuple[Component, ...]]]:
    """Each choice of one component of every law, with its probability."""
    choices = product(*(law.components for law in laws))
    return [(sp.Mul(*(part.weight for part in choice)), choice) for choice in choices]


def family_of(name: str, count: int) -> type[Family]:
    """The family of a law that is written with this name and number of arguments."""
    if name.lower() not in FAMILIES:
        raise unknown("law", name, FAMILIES)
    family = FAMILIES[name.lower()]
    most, fewest = len(family.arguments), len(family.arguments) - family.optional
    if not fewest <= count <= most:
        roles = ", ".join(argument.name for argument in family.roles(fewest))
        hint = ", with a point in decimals" * (count > most)
        if family.optional:
            roles, hint = f"{roles}, ...", f", with {fewest} to {most} arguments"
        raise ModelError(f"write this law as `{name.lower()}({roles})`{hint}")
    return family


def make_law(
    clock: str, name: str, arguments: tuple[Expr, ...], values: Mapping[Expr, Expr]
) -> Law:
    """The law `name(*arguments)` of `clock`. A number of stages is fixed at its value."""
    family, name = family_of(name, len(arguments)), name.lower()
    conditions = []
    fixed = list(arguments)
    for position, (role, domain, *_) in enumerate(family.roles(len(arguments))):
        argument, subject = arguments[position], f"the {name} law's {role} for {clock}"
        if domain == "positive":
            conditions.append(Condition(argument, ">", sp.S.Zero, subject))
        if domain in ("non-negative", "probability"):
            conditions.append(Condition(argument, ">=", sp.S.Zero, subject))
        if domain == "probability":
            conditions.append(Condition(argument, "<=", sp.S.One, subject))
        if domain == "above the first":
            conditions.append(Condition(argument, ">", arguments[0], subject))
        if domain == "count":
            fixed[position] = count = substitute(argument, values)
            if not (count.is_Integer and 1 <= count <= MAX_STAGES):
                raise ModelError(f"{subject} needs a whole value from 1 to {MAX_STAGES}")
            conditions.append(Condition(argument, "==", count, subject))
            if argument.is_Symbol:  # erlang(k, k*eta) is erlang(2, 2*eta), with no k left in it.
                fixed = [part.xreplace({argument: count}) for part in fixed]
    branches = family.branches(*fixed) if family.branches else None
    used = tuple(branch for branch in branches if branch.weight != 0) if branches else None
    return Law(family, arguments, tuple(conditions), used)
