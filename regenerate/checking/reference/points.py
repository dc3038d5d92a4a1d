"""The instances in which a claim is tried: random points, the exact one, and the model's own."""

import random
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from enum import Enum
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from regenerate.checking.failures import UndecidedError
from regenerate.checking.reference.fields import SPARE_VARIABLES, Balls, Number, Rationals
from regenerate.checking.reference.instance import Instance
from regenerate.checking.reference.meter import TO_DECIDE
from regenerate.checking.reference.series import is_zero
from regenerate.checking.reference.structure import Structure
from regenerate.model.conditions import Condition
from regenerate.model.families import Branch, Hyperexponential
from regenerate.model.laws import Law, make_law

BALLS = Balls()
# The first point has short decimals, to be shown. The others have no chance relations.
DIGITS = (2, 12, 12, 12)
_ATTEMPTS = 120
MOST_PHASES = 16
REMEMBERED_POINTS = 128


class Case(Enum):
    GENERAL = "all laws"
    PARTICULAR = "the model's laws"
    EXPONENTIAL = "exponential laws"


class Point(Instance):
    """An instance in interval arithmetic, with a value for the variable s and one for t."""

    s: Number
    t: Number


def broken(instance: Instance, conditions: tuple[Condition, ...]) -> Condition | None:
    """The first condition that the instance's values surely fail."""
    for condition in conditions:
        try:
            gap = instance.number(condition.left) - instance.number(condition.right)
            zero = is_zero(gap)
        except UndecidedError:
            continue
        except ArithmeticError:
            return condition
        meets = {">": gap > 0, ">=": not gap < 0, "<=": not gap > 0, "==": zero, "!=": not zero}
        if not meets[condition.relation]:
            return condition
    return None


def _decimal(rng: random.Random, digits: int, low: float = 0.15, high: float = 0.95) -> Fraction:
    return Fraction(f"{rng.uniform(low, high):.{digits - 1}e}")


def _random_law(rng: random.Random, case: Case, rank: int, most: int) -> Law:
    """A random law: Erlang at the first point, which is shown, and then richer mixtures."""

    def draw(low: float, high: float) -> Expr:
        return sp.Rational(_decimal(rng, DIGITS[rank], low, high))

    if case is Case.EXPONENTIAL:
        return make_law("", "exponential", (draw(0.5, 2),), {})
    if not rank:
        return make_law("", "erlang", (sp.Integer(2), draw(1, 3)), {})
    weights = [draw(0.5, 1) for _ in range(min(2 * rank, most))]
    branches = tuple(Branch(w / sum(weights), (draw(0.3, 4),)) for w in weights)
    return Law(Hyperexponential, (), (), branches)


class Points:
    """A model's instances. `fixed` gives the parameters that do not vary among them."""

    def __init__(self, structure: Structure, fixed: tuple[tuple[str, Expr], ...] = ()) -> None:
        self.structure, self.model = structure, structure.model
        self.fixed = dict(fixed)
        self._ties = structure.ties | self.fixed
        self._holding: Callable[[tuple[tuple[str, Expr], ...]], Points] = cache(
            lambda fixed: Points(structure, fixed)
        )
        self.sample = cache(self._sample)
        self._results: Callable[[Hashable], dict[Hashable, Any]] = lru_cache(REMEMBERED_POINTS)(
            lambda key: {}
        )
        self._exact: dict[Case, Instance] = {}
        self._free = [name for name in self.model.parameters if name not in self._ties]
        self.own_laws = {name: clock.law for name, clock in self.model.clocks.items()}

    def holding(self, names: Iterable[str], values: Mapping[str, Expr] | None = None) -> "Points":
        """The points with these parameters at the model's values, and others at `values`."""
        own = {x: self.model.values.get(Symbol(x)) for x in names if x in self._free}
        fixed = {x: value for x, value in own.items() if value is not None} | dict(values or {})
        return self._holding(tuple(sorted((self.fixed | fixed).items()))) if fixed else self

    def _values(self, rng: random.Random, digits: int, near: bool) -> Iterator[dict[str, Fraction]]:
        """Values near 1 if the model allows them, and otherwise near its own."""
        for attempt in range(_ATTEMPTS // 2 + 10 if near else 0, _ATTEMPTS):
            values = {}
            for name in self._free:
                own = self.model.values.get(Symbol(name))
                if attempt < _ATTEMPTS // 2 or own is None or own == 0:
                    scale = 1 if attempt < _ATTEMPTS // 4 else rng.choice([0.2, 1, 1, 5])
                    values[name] = _decimal(rng, digits, 0.15 * scale, 0.95 * scale)
                else:
                    spread = 0.2 * 0.9 ** (attempt - _ATTEMPTS // 2)
                    low, high = (float(own) * (1 + side * spread) for side in (-1, 1))
                    values[name] = _decimal(rng, digits + 3, low, high)
            yield values

    def _kept(self, case: Case) -> dict[str, Law | None]:
        """The clocks that have their own laws in this case."""
        names = self.own_laws if case is Case.PARTICULAR else self.structure.staged
        return {name: self.own_laws[name] for name in names}

    def _sample(self, case: Case, rank: int, near: bool = False) -> Point:
        self.structure.meter.allow(TO_DECIDE)
        rng = random.Random(rank)
        # The phases of clocks that overlap multiply, so their laws have fewer branches.
        widest = max((len(self.model.running(i)) for i in self.model.overlaps), default=1)
        most = max(2, round(MOST_PHASES ** (1 / widest)))
        kept = self._kept(case)
        laws = {
            name: kept.get(name) or _random_law(rng, case, rank, most) for name in self.own_laws
        }
        for values in self._values(rng, DIGITS[rank], near):
            given = {name: BALLS.constant(value) for name, value in values.items()}
            point = Point(self.structure, BALLS, given, self._ties, laws)
            if not broken(point, self.model.conditions):
                point.s, point.t = (BALLS.constant(_decimal(rng, DIGITS[rank])) for _ in "st")
                return point
        raise UndecidedError("no values near the model's own meet its conditions")

    def exact(self, case: Case, *, enlarge: bool = False) -> Instance:
        """The instance in rational functions, which stands for all values at once."""
        self.structure.meter.allow(TO_DECIDE)
        if enlarge or case not in self._exact:
            capacity = len(self._free) + len(self.own_laws) + SPARE_VARIABLES
            if isinstance(old := self._exact[case].field if enlarge else None, Rationals):
                capacity = 2 * old.capacity
            field = Rationals(capacity)
            given = {name: field.unknown(name, Symbol(name)) for name in self._free}
            laws = dict.fromkeys(self.own_laws) | self._kept(case)
            if case is Case.EXPONENTIAL:
                for clock in [name for name, law in laws.items() if not law]:
                    given[clock] = field.unknown(clock)
                    laws[clock] = make_law(clock, "exponential", (Symbol(clock),), {})
            self._exact[case] = Instance(self.structure, field, given, self._ties, laws)
        return self._exact[case]

    def forget(self, case: Case) -> None:
        del self._exact[case]

    def at(self, values: Mapping[str, Number], formulas: Mapping[str, Expr] | None = None) -> Point:
        """The model's own values and laws, apart from `values`."""
        self.structure.meter.allow(TO_DECIDE)
        parameters = self.model.parameters.items()
        formulas = {**self.fixed, **(formulas or {})}
        ties = {name: p.definition for name, p in parameters if p.definition is not None}
        point = Point(self.structure, BALLS, values, {**ties, **(formulas or {})}, self.own_laws)
        point.s, point.t = values.get("s"), values.get("t")
        if not formulas:
            # Points that differ only in their costs have one kernel.
            rates = self.structure.rates
            key = tuple((n, x.mid().man_exp()) for n, x in sorted(values.items()) if n in rates)
            point.results = self._results(key)
        return point
