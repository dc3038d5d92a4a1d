"""The clocks' laws in one instance: as stages, as formulas, by quadrature, or arbitrary."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain
from math import factorial, prod
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb
from sympy import Expr, Symbol

from regenerate.checking.failures import UndecidedError, UndefinedError
from regenerate.checking.reference.fields import Field, Number, Rationals
from regenerate.checking.reference.series import (
    Series,
    compose,
    derivative,
    function,
    integer_power,
    is_zero,
    power,
)
from regenerate.checking.reference.structure import Structure
from regenerate.checking.reference.time_functions import Factors, Piece, TimeFunction, accumulated
from regenerate.model.families import Branch
from regenerate.model.laws import Law, mixture
from regenerate.model.structure import Model
from regenerate.numeric.integrals import Integrand, mixed_bounds
from regenerate.numeric.quadrature import Array
from regenerate.process.ages import Clocks
from regenerate.process.stages import Stages
from regenerate.symbolic.notation.functions import Transform

# The quadrature's relative error is well below this.
QUADRATURE_ERROR = 1e-12
MOST_SUBSTATES = 300
_TINY = 1e-30


def compute(expr: Expr, field: Field, named: Callable[[Expr], Number]) -> Number:
    """One of the model's own expressions, with `named` giving its symbols' values."""
    if expr.is_Symbol:
        return named(expr)
    if expr.is_Rational:
        return field.constant(Fraction(int(expr.p), int(expr.q)))
    if expr is sp.E:
        return field.function("exp", 1)
    if expr is sp.pi:
        return integer_power(field.function("gamma", field.constant(Fraction(1, 2))), 2)
    parts = [compute(argument, field, named) for argument in expr.args]
    if expr.is_Add:
        return sum(parts)
    if expr.is_Mul:
        return prod(parts)
    if expr.is_Pow:
        return power(field, *parts)
    return function(field, expr.func.__name__.lower(), parts[0])


@cache
def _formula(law: Law, name: str) -> Expr | None:
    """A law's formula in symbols named by position, so that sympy cannot rearrange it."""
    formula = getattr(law.family, name)
    return formula(*sp.symbols(f":{len(law.arguments) + 1}")) if formula else None


class Subchain(NamedTuple):
    """A period's rates between its substates and out of it, for the quadrature."""

    links: list[list[Number]]
    exit_rates: list[Number]
    running: tuple[Clocks, ...] = ()
    """The clocks of each substate, if some run on after others have ended."""
    chances: tuple[tuple[tuple[str, int, int], Number], ...] = ()
    """The probability that a clock's end in one substate leads to another."""


class Laws:
    """A clock with no law is arbitrary: each value of its transform is an unknown of its own.

    That is exact, since a law's transform and its derivatives can be varied independently at any
    finite set of points, apart from g*(0) = 1.
    """

    def __init__(
        self,
        field: Field,
        laws: Mapping[str, Law | None],
        number: Callable[[Expr], Number],
        structure: Structure,
    ) -> None:
        self._structure = structure
        self.field, self.meter = field, structure.meter
        self.laws = laws
        self._number = number
        self.asked: set[str] = set()
        """The clocks that have been needed so far."""
        self._functions: dict[tuple[str, bool], TimeFunction] = {}
        self._integrals: dict[bytes, Array] = {}
        self.one = field.constant(Fraction(1))
        self.stages = cache(lambda clocks: Stages(self.model, clocks))

    @cached_property
    def model(self) -> Model:
        """The model with these laws in place of its own."""
        model = self._structure.model
        clocks = {name: replace(c, law=self.laws[name]) for name, c in model.clocks.items()}
        return replace(model, clocks=clocks)

    def _apply(self, formula: Expr, law: Law, x: Number) -> Number:
        values = [x, *map(self._number, law.arguments)]
        return compute(formula, self.field, lambda symbol: values[int(symbol.name)])

    def has_stages(self, clock: str) -> bool:
        self.asked.add(clock)
        law = self.laws[clock]
        return bool(law and law.branches)

    def is_exponential(self, clock: str) -> bool:
        law = self.laws[clock]
        return self.has_stages(clock) and law is not None and law.rate is not None

    def needs_quadrature(self, clocks: tuple[str, ...]) -> bool:
        laws = [self.laws[clock] for clock in clocks if not self.has_stages(clock)]
        return len(laws) > 1 or any(law and not law.is_elementary for law in laws)

    def are_invertible(self) -> bool:
        """Whether the model's functions are smooth, and their transforms have formulas."""
        is_smooth = all(law and not law.family.support for law in self.laws.values())
        model = self._structure.model
        overlapping = (clock for state in model.overlaps for clock in model.running(state))
        has_formulas = not any(map(self.needs_quadrature, self._structure.races))
        return is_smooth and has_formulas and all(map(self.has_stages, overlapping))

    def time_function(self, clock: str, is_density: bool) -> TimeFunction:
        """The density, or the survival function."""
        self.asked.add(clock)
        key = clock, is_density
        if key not in self._functions:
            law = self.laws[clock]
            pieces = [] if law and law.branches else [Piece(self.one, 0, 0 * self.one, (key,))]
            for branch in (law.branches or ()) if law else ():
                pieces += self._pieces(branch, is_density)
            self._functions[key] = TimeFunction(self, pieces)
        return self._functions[key]

    def _pieces(self, branch: Branch, is_density: bool) -> Iterator[Piece]:
        """A branch's part of the density, or of the survival function."""
        weight, k = self._number(branch.weight), branch.stages
        if branch.common_rate is not None:
            rate = self._number(branch.common_rate)
            for n in [k - 1] if is_density else range(k):
                yield Piece(weight * integer_power(rate, n + is_density) / factorial(n), n, rate)
            return
        ends = None
        for rate in map(self._number, branch.rates):
            stay = TimeFunction(self, [Piece(self.one, 0, rate)])
            presence: TimeFunction = stay * weight if ends is None else ends.convolve(stay)
            ends = presence * rate
            if not is_density:
                yield from presence.pieces or ()
        if is_density and ends is not None:
            yield from ends.pieces or ()

    def value(self, factors: Factors, t: Number) -> Number:
        return prod((self._value(*factor, t) for factor in factors), start=self.one)

    def _value(self, clock: str, is_density: bool, t: Number) -> Number:
        law = self.laws[clock]
        if not is_density and is_zero(t) and not (law and law.delay is not None):
            return self.one
        if law is None and isinstance(self.field, Rationals):
            field = self.field
            return compose(lambda n, x: field.unknown((clock, is_density, n, field.lift(x).key)), t)
        if law is None:
            raise UndecidedError(f"the clock `{clock}` has no law")
        own = _formula(law, "density" if is_density else "survival")
        survival = _formula(law, "survival")
        if own is None and survival is not None:
            return -derivative(lambda x: self._apply(survival, law, x), t, 1, self.field)
        density = _formula(law, "density")
        if own is None and density is not None and not law.family.support:
            return 1 - accumulated(self, lambda x: self._apply(density, law, x), t)
        if own is None or law.family.support:
            raise UndecidedError(f"the {law.family.title} law has no such formula in t")
        return self._apply(own, law, t)

    def transform(self, factors: Factors, x: Number) -> Number:
        """The Laplace transform at x of the product of the factors."""
        clocks = tuple(clock for clock, _ in factors)
        ending = [clock for clock, is_density in factors if is_density]
        is_race = len(set(clocks)) == len(clocks) and len(ending) <= 1
        if not isinstance(self.field, Rationals) and self.needs_quadrature(clocks):
            if not is_race:
                raise UndecidedError("it needs an integral that has no formula under these laws")
            kind = clocks.index(ending[0]) + 1 if ending else 0
            return self.integral(clocks, Subchain([[0]], [0]), kind, 0, x)
        if is_race and not ending:
            # By parts, x times the survivals' transform is 1 less the chances of each end.
            def survivals(x: Number) -> Number:
                ends = (tuple((c, c == end) for c in clocks) for end in clocks)
                return (1 - sum(self.transform(end, x) for end in ends)) / x

            if not clocks[1:]:
                return self._continued(survivals, x)
        elif is_race and clocks[1:] and ending[0] == clocks[-1]:
            others = (tuple((c, c == end) for c in clocks) for end in clocks[:-1])
            waiting = self.transform(tuple((c, False) for c in clocks), x)
            return 1 - x * waiting - sum(self.transform(other, x) for other in others)
        law = self.laws[clocks[0]] if len(clocks) == 1 else None
        if law and (formula := _formula(law, "transform")) is not None:
            return self._continued(lambda x: self._apply(formula, law, x), x)
        return compose(lambda order, x: self._arbitrary(factors, order, x), x)

    def _continued(self, f: Callable[[Number], Number], x: Number) -> Number:
        """f(x), where the formula may be 0/0 at 0."""
        return f(x) if isinstance(x, Series) or not is_zero(x) else derivative(f, x, 0, self.field)

    def _arbitrary(self, factors: Factors, order: int, x: Number) -> Number:
        (clock, _), field = factors[0], self.field
        if not isinstance(field, Rationals):
            raise UndecidedError(f"the clock `{clock}` has no law")
        law, form = self.laws[clock], None
        if len(factors) == 1:
            if order == 0 and is_zero(x):
                return self.one
            if order == 1 and is_zero(x) and law:
                return -self._number(law.family.mean(*law.arguments))
            if (point := field.form(x)) is not None:
                form = Transform(Symbol(clock), order, point)
        return field.unknown((factors, order, field.lift(x).key), form)

    def integral(
        self, clocks: Clocks, subchain: Subchain, kind: int, substate: int, s: Number
    ) -> Number:
        """The transform, by quadrature, of the time in a substate or of a clock's end there."""
        links, exit_rates = subchain.links, subchain.exit_rates
        arguments = [self._number(a) for clock in clocks for a in self._law(clock).arguments]
        arguments += [chance for _, chance in subchain.chances]

        def derivatives(order: int, x: Number) -> Number:
            if any(isinstance(n, Series) for n in (*exit_rates, *arguments, *chain(*links))):
                raise UndecidedError("it takes a limit in a parameter of a numerical integral")
            # Copies of the substates, entered at a tiny rate r, hold (r t)^n/n! of their chance.
            exits = np.tile([float(exit_rate + x) for exit_rate in exit_rates], order + 1)
            if exits.min() < -1e-200 and any(rate + x < 0 for rate in exit_rates):
                raise UndecidedError("it takes a transform at a negative argument")
            if len(exits) > MOST_SUBSTATES:
                raise UndecidedError(f"a clock runs on through more than {MOST_SUBSTATES} states")
            self.meter.spend(len(exit_rates) ** 2 // 4)
            rates = np.kron(np.eye(order + 1), np.array(links, dtype=float))
            rates += _TINY * np.eye(len(exits), k=len(exit_rates))
            low, high = self._bounds(clocks, subchain, rates, exits.clip(0))[
                kind, order * len(exit_rates) + substate
            ]
            scale = (-1) ** order * factorial(order) / arb(_TINY) ** order
            return arb(float(low), float(high - low + QUADRATURE_ERROR * high)) * scale

        return compose(derivatives, s)

    def _bounds(self, clocks: Clocks, subchain: Subchain, links: Array, exit_rates: Array) -> Array:
        kinds = {clock: k for k, clock in enumerate(clocks, 1)}
        running = tuple(tuple(kinds[clock] for clock in own) for own in subchain.running)
        chances = tuple(
            ((kinds[clock], i, j), sp.Rational(float(p))) for (clock, i, j), p in subchain.chances
        )
        key = repr((clocks, running, chances)).encode() + links.tobytes() + exit_rates.tobytes()
        if key not in self._integrals:
            self.meter.spend(2000 + 20 * len(exit_rates) ** 2)
            parts = [
                (w, Integrand(laws, running=running, link_chances=chances))
                for w, laws in mixture(map(self._law, clocks))
            ]
            try:
                self._integrals[key] = mixed_bounds(parts, links, exit_rates, self._number)[:, 0]
            except FloatingPointError as error:
                raise UndecidedError(str(error)) from None
        return self._integrals[key]

    def _law(self, clock: str) -> Law:
        if (law := self.laws[clock]) is None:
            raise UndecidedError(f"the clock `{clock}` has no law")
        return law


def total(time_function: TimeFunction) -> Number:
    """The integral from 0 to infinity."""
    field = time_function.laws.field
    zero = field.constant(Fraction(0))
    if time_function.pieces is None:
        return derivative(time_function.transform, zero, 0, field)
    for piece in time_function.pieces:
        falls = not isinstance(piece.rate, arb) or piece.rate > 0
        if not piece.factors and (is_zero(piece.rate) or not falls):
            raise UndefinedError("an integral in it diverges")
    return time_function.transform(zero)
