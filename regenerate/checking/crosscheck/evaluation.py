"""A term's value in floats: integrals by quadrature, and limits and derivatives from values.

Only the parts without calculus, s or t are taken from the first evaluation.
"""

import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import cached_property, reduce
from typing import TypeVar

import numpy as np
import scipy
from flint import arb

from regenerate.checking.crosscheck import calculus
from regenerate.checking.crosscheck.calculus import Curve, Function, from_the_right
from regenerate.checking.crosscheck.functions import Functions, NoStagesError
from regenerate.checking.failures import TooLargeError, UndecidedError
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.terms import KERNEL_KINDS, TIME, Meaning, S, Term
from regenerate.checking.reference.instance import Instance
from regenerate.checking.reference.points import BALLS
from regenerate.numeric.quadrature import Array

# Panels below the first: for exp(-st) at a large s, and for what is not smooth at 0.
SMOOTH_DEPTH, SINGULAR_DEPTH = 14, 200

T = TypeVar("T")

_CALLS = {"gamma": scipy.special.gamma, "erf": scipy.special.erf}


def _is_singular(term: Term) -> bool:
    """Whether the term may be a root or a logarithm of t, and so not smooth at 0."""
    if not term.children or not term.children[0].of_time:
        return False
    if term.op == "power":
        return getattr(term.children[1].core.data, "denominator", 2) > 1
    return term.op == "call" and term.data in ("sqrt", "log")


class Evaluation:
    """Evaluates `root` and its parts in floats, for one instance. The time t may be an array."""

    def __init__(self, instance: Instance, root: Term) -> None:
        self._instance, self._root, self._scope = instance, root, Scope(instance)
        self._functions = instance.remember(Functions, lambda: Functions(instance))
        self._known: dict[Hashable, tuple[Array, Array]] = {}
        self._curves: dict[Hashable, Function] = {}
        self._has_stages = all(law and law.branches for law in instance.laws.laws.values())
        self._is_smooth = self._has_stages and not any(map(_is_singular, root.walk()))

    @cached_property
    def _rates(self) -> list[float]:
        """The rates of the model's transitions and stages, which set the scale of time."""
        instance = self._instance
        exprs = {move.weight for move in instance.model.moves if not move.clock}
        laws = [law for law in instance.laws.laws.values() if law]
        exprs.update(r for law in laws for branch in law.branches or () for r in branch.rates)
        rates = [float(instance.number(expr)) for expr in exprs]
        means = (
            float(instance.number(law.family.mean(*law.arguments))) for law in laws if law.arguments
        )
        return [r for r in (*rates, *(1 / mean for mean in means if mean)) if r > 0] or [1.0]

    @cached_property
    def _first(self) -> float:
        return 2.0 ** math.floor(-math.log2(8 * max(self._rates)))

    def _slowest(self) -> float:
        processes = (m.key[0] for m in self._root.meanings if m.kind in ("function", "reliability"))
        return min([*self._rates, *(70 / self._functions.settled(m) for m in processes)])

    def __call__(self, term: Term, s: Array, t: Array) -> Array:
        if not term.variables and not term.has_calculus:
            exact = arb(self._scope(term))
            if exact.is_finite() and math.isinf(float(exact)):
                raise TooLargeError("a number in it is too large for floats")
            return np.float64(float(exact))
        key = term, s if S in term.variables else None, id(t) if term.of_time else None
        if key not in self._known:
            self._instance.structure.meter.spend(2)
            value = getattr(self, f"_{term.op}")(term, s, t)
            if term.of_time and S in term.variables:
                return value
            self._known[key] = value, t  # The array is kept, so that its id stays its own.
        return self._known[key][0]

    def transform(self, term: Term, s: Array, x: Array) -> Array:
        """The Laplace transform at x. All but convolutions and inverses are integrated."""
        parts = term.children
        if term.op == "convolution":
            return math.prod(self.transform(part, s, x) for part in parts) * (x if term.data else 1)
        if term.op == "inverse":
            return self(parts[0], x, None)
        if term.op in ("sum", "signed", "group", "use") and _has_convolution(term):
            sign = term.data if term.op == "signed" else 1
            return sign * sum(self.transform(part, s, x) for part in parts)

        def integral() -> Array:
            return self._integral(lambda t: np.exp(-x * t) * self(term, s, t))

        if term.op != "symbol":
            return integral()
        is_zero = term.data.kind in KERNEL_KINDS and any(leg.is_zero for leg in term.data.key)
        return np.float64(0) if is_zero else self._shared((term.data, float(x)), integral)

    def _shared(self, key: Hashable, make: Callable[[], T]) -> T:
        """A result that is cached for all the evaluations of this instance."""
        return self._instance.remember((Evaluation, self._is_smooth, key), make)

    def _integral(self, f: Function) -> Array:
        depth = SMOOTH_DEPTH if self._is_smooth else SINGULAR_DEPTH
        return np.float64(calculus.integral(self._first, depth, f))

    def _variable(self, term: Term, s: Array, t: Array) -> Array:
        return t if term.data == TIME else s

    def _symbol(self, term: Term, s: Array, t: Array) -> Array:
        return self._shared(term.data, lambda: self._function(term.data))(t)

    def _function(self, meaning: Meaning) -> Function:
        functions, (kind, key, *_) = self._functions, meaning
        if kind in ("function", "reliability"):
            return functions.process(*key, kind == "reliability")
        if kind == "free term":
            return functions.accrual(self._instance.structure.free_term(*key))
        if kind == "law":
            return functions.law(*key)
        if kind == "distribution":
            return lambda t: 1 - functions.law(*key)(t)
        density = reduce(self._convolved, map(functions.accrual, key))
        return density if kind == "density" else self._tabulated(density).integral()

    def _kept(self, key: Hashable, make: Callable[[], Function]) -> Function:
        if key not in self._curves:
            self._curves[key] = make()
        return self._curves[key]

    def _tabulated(self, f: Function) -> Curve:
        return Curve.of(self._first / (1 if self._is_smooth else 2**SINGULAR_DEPTH), f)

    def _curve(self, term: Term, s: Array) -> Curve:
        return self._tabulated(lambda t: self(term, s, t))

    def _convolved(self, f: Function, g: Function) -> Function:
        if not self._has_stages:
            raise NoStagesError
        first = self._first
        return calculus.convolution(first, Curve.of(first, f), Curve.of(first, g))

    def _group(self, term: Term, s: Array, t: Array) -> Array:
        return self(term.children[0], s, t)

    _use = _group

    def _signed(self, term: Term, s: Array, t: Array) -> Array:
        return term.data * self._group(term, s, t)

    def _sum(self, term: Term, s: Array, t: Array) -> Array:
        return sum(self(part, s, t) for part in term.children)

    def _product(self, term: Term, s: Array, t: Array) -> Array:
        return math.prod(self(part, s, t) for part in term.children)

    def _quotient(self, term: Term, s: Array, t: Array) -> Array:
        return np.divide(*(self(part, s, t) for part in term.children))

    def _power(self, term: Term, s: Array, t: Array) -> Array:
        return np.power(*(self(part, s, t) for part in term.children))

    def _call(self, term: Term, s: Array, t: Array) -> Array:
        return (_CALLS.get(term.data) or getattr(np, term.data))(self._group(term, s, t))

    def _convolution(self, term: Term, s: Array, t: Array) -> Array:
        def make() -> Function:
            found = self._convolved(*(self._curve(part, s) for part in term.children))
            return Curve.of(self._first, found).slope() if term.data else found

        return self._kept((term, s), make)(t)

    def _running(self, term: Term, s: Array, t: Array) -> Array:
        return self._kept((term, s), lambda: self._curve(term.children[0], s).integral())(t)

    def _slope(self, term: Term, s: Array, t: Array) -> Array:
        key = term, s if S in term.variables else None
        return self._kept(key, lambda: self._curve(term.children[0], s).slope())(t)

    def _laplace(self, term: Term, s: Array, t: Array) -> Array:
        return self.transform(term.children[0], s, s) * (s if term.data else 1)

    def _total(self, term: Term, s: Array, t: Array) -> Array:
        return self._integral(lambda t: self._group(term, s, t))

    def _towards(
        self, f: Callable[[float], Array], point: Term, s: Array, t: Array, order: int = 0
    ) -> Array:
        """The limit of f, or of a derivative, as a rate such as s tends to `point`."""
        if point.op == "infinity":
            return from_the_right(lambda h: f(1 / h), 0, 1 / (32 * max(self._rates)))
        x = self(point, s, t)
        return from_the_right(f, x, (abs(x) + self._slowest()) / 4, order)

    def _limit(self, term: Term, s: Array, t: Array) -> Array:
        body, point = term.children
        return self._towards(lambda s: self(body, s, t), point, s, t, term.data)

    def _bind(self, term: Term, s: Array, t: Array) -> Array:
        body, point = term.children
        if not term.data and point.op != "infinity":
            x = self(point, s, t)
            if (x > 0 or not body.has_calculus) and np.all(np.isfinite(value := self(body, x, t))):
                return value
        return self._limit(term, s, t)

    def _at(self, term: Term, s: Array, t: Array) -> Array:
        body, time = term.children
        x = self(time, s, t)
        # A quotient may be 0/0, and rounding errors over 0 are not always infinite.
        if np.ndim(x) or x > 0 or not any(p.op == "quotient" and p.of_time for p in body.walk()):
            value = self(body, s, np.array(x))
            if np.all(np.isfinite(value)):
                return value
        return from_the_right(lambda t: self(body, s, np.array(t)), x, self._first)

    def _final(self, term: Term, s: Array, t: Array) -> Array:
        width = self._slowest() / 64
        return from_the_right(lambda h: self._group(term, s, np.array(1 / h)), 0, width)

    def _varied(self, term: Term, s: Array, t: Array) -> Callable[[float], Array]:
        """The operand as a function of the parameter."""
        body, name = term.children[0], term.children[1].meanings[0].key

        def at(x: float) -> Array:
            instance = self._instance.changed({name: BALLS.constant(Fraction(x))})
            if term.op == "partial" and not body.variables and not body.has_calculus:
                # A share of time near 1 would change only in digits that a float lacks.
                return float(Scope(instance)(body) - self._scope(body))
            return Evaluation(instance, self._root)(body, s, t)

        return at

    def _partial(self, term: Term, s: Array, t: Array) -> Array:
        x = self(term.children[1], s, t)
        return from_the_right(self._varied(term, s, t), x, abs(x) / 32 or self._slowest() / 32, 1)

    def _given(self, term: Term, s: Array, t: Array) -> Array:
        return self._towards(self._varied(term, s, t), term.children[2], s, t)

    def _inverse(self, term: Term, s: Array, t: Array) -> Array:
        raise UndecidedError("an inverse transform can be checked only as a term of a side")

    def _infinity(self, term: Term, s: Array, t: Array) -> Array:
        raise UndecidedError("it computes with infinity")


def _has_convolution(term: Term) -> bool:
    return any(part.op in ("convolution", "inverse") for part in term.walk())
