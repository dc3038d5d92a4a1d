"""A term's value in one instance of the model."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from math import prod

from flint import arb
from sympy import Expr

from regenerate.checking.failures import UndecidedError, UndefinedError
from regenerate.checking.meaning.terms import TIME, Meaning, S, Term
from regenerate.checking.reference import measures
from regenerate.checking.reference.fields import Number, Rationals
from regenerate.checking.reference.instance import Instance
from regenerate.checking.reference.integrals import quadrature
from regenerate.checking.reference.laws import compute, total
from regenerate.checking.reference.series import (
    Series,
    at_infinity,
    compose,
    derivative,
    function,
    integer_power,
    power,
    whole,
)
from regenerate.checking.reference.time_functions import (
    NotAFunctionOfTimeError,
    Presence,
    TimeFunction,
    accumulated,
    add,
    multiply,
)

# Each derivative or limit inside another multiplies the work.
MOST_NESTED_LIMITS = 4
HIGHEST_POWER_OF_TIME = 20


@dataclass(frozen=True)
class Scope:
    """Evaluates terms. With no `t`, a function of time stays one; if `steady`, it is its limit.

    `printed` gives terms to use in place of symbols and abbreviations, and `used` gains those
    that were needed.
    """

    instance: Instance
    s: Number = None
    t: Number = None
    steady: bool = False
    printed: Mapping[Hashable, Term] = field(default_factory=dict)
    used: set[Hashable] = field(default_factory=set)
    solve: Callable[..., Number] = measures.transform
    nesting: int = 0
    _values: dict[Term, Number] = field(default_factory=dict, init=False)

    def __call__(self, term: Term) -> Number:
        if term not in self._values:
            self.instance.structure.meter.spend(4)
            value = getattr(self, f"_{term.op}")(term, *term.children)
            is_pointwise = isinstance(value, TimeFunction) and self.t is not None
            self._values[term] = value.at(self.t) if is_pointwise else value
        return self._values[term]

    def number(self, term: Term, *, as_function: bool = False) -> Number:
        """A term as a number. A function of time gives its transform at s, unless t is given."""
        if self.t is None and (as_function or term.of_time) and not self.steady:
            return self.time_function(term).transform(self._s())
        return self._scalar(term)

    def time_function(self, term: Term) -> TimeFunction:
        scope = self if self.t is None else replace(self, t=None)
        return self.instance.time.lift(scope(term))

    def _scalar(self, term: Term) -> Number:
        value = self(term)
        if isinstance(value, TimeFunction):
            raise NotAFunctionOfTimeError(f"`{term.text}` cannot depend on t here")
        return value

    def _s(self) -> Number:
        if self.s is None:
            raise UndecidedError("it depends on t or s, which has no value")
        return self.s

    def _inner(self, **changes: Number) -> "Scope":
        if self.nesting >= MOST_NESTED_LIMITS:
            raise UndecidedError(
                f"limits and derivatives may nest {MOST_NESTED_LIMITS} deep at most"
            )
        return replace(self, nesting=self.nesting + 1, **changes)

    def _pointwise(self, term: Term) -> Callable[[Number], Number]:
        """A function of time by its values, for one that has no transform that we can find."""
        scope = self._inner()
        return lambda t: replace(scope, t=t)._scalar(term)

    def _over_all_times(self, f: Callable[[Number], Number]) -> Number:
        if isinstance(self.instance.field, Rationals):
            raise UndecidedError("it needs an integral that has no formula")
        return quadrature(f, self.instance.structure.meter)

    def _infinity(self, _: Term) -> Number:
        raise UndecidedError("it computes with infinity")

    def _number(self, term: Term) -> Number:
        return self.instance.field.constant(term.data)

    def _variable(self, term: Term) -> Number:
        return self.instance.time if term.data == TIME else self._s()

    def _instead(self, name: Hashable) -> Number:
        self.used.add(name)
        term, rates = self.printed[name], self.instance.structure.rates
        others = {key: term for key, term in self.printed.items() if key != name}
        # A formula in the kernel alone is the same at points that differ only in their costs.
        if term.variables or any(_may_cost(part, rates) for part in (term, *_parts(term, others))):
            return replace(self, printed=others)(term)

        def find() -> tuple[Number, set[Hashable]]:
            scope = replace(self, printed=others, used=set())
            return scope(term), scope.used

        value, used = self.instance.remember((term, *_parts(term, others)), find)
        self.used.update(used)
        return value

    def _symbol(self, term: Term) -> Number:
        return self.meaning(term.data)

    def _use(self, term: Term, body: Term) -> Number:
        return self._instead(term.data) if term.data in self.printed else self(body)

    def meaning(self, meaning: Meaning) -> Number:
        instance, (kind, key, *_) = self.instance, meaning
        if meaning in self.printed:
            return self._instead(meaning)
        if kind == "parameter":
            return instance.parameter(key)
        if kind == "measure" and key[0].name in instance.model.formulas:
            return compute(key[0].expression, instance.field, self._named)
        if kind == "measure" or (kind == "function" and self.steady):
            return measures.value(instance, *key)
        if kind in ("total", "moment"):

            def transform(s: Number) -> Number:
                return prod(instance.transform(leg, s) for leg in key)

            if kind == "total":
                return instance.remember(meaning, lambda: transform(instance.zero))
            return instance.remember(
                meaning, lambda: -derivative(transform, instance.zero, 1, instance.field)
            )
        if kind in ("function", "reliability"):
            time_function = measures.function(instance, key[0], key[1], self.solve)
            return time_function if kind == "function" else -time_function + 1
        return instance.remember(meaning, lambda: self._known_function(meaning))

    def _known_function(self, meaning: Meaning) -> TimeFunction:
        instance, (kind, key, *_) = self.instance, meaning
        if kind == "free term":
            return instance.time_function(instance.structure.free_term(*key))
        if kind in ("law", "distribution"):
            return (
                instance.laws.time_function(*key)
                if kind == "law"
                else -instance.laws.time_function(*key) + 1
            )
        if meaning.family == "presence":
            return instance.presence(*key)
        density = reduce(TimeFunction.convolve, map(instance.time_function, key))
        return density if kind == "density" else density.convolve(1)

    def _named(self, symbol: Expr) -> Number:
        model = self.instance.model
        if symbol.name in model.parameters:
            return self.instance.parameter(symbol.name)
        return self.meaning(
            Meaning("measure", (model.measures[symbol.name], model.start), "measure")
        )

    def _group(self, _: Term, inside: Term) -> Number:
        return self(inside)

    def _signed(self, term: Term, inside: Term) -> Number:
        return self(inside) if term.data > 0 else -self(inside)

    def _sum(self, _: Term, *terms: Term) -> Number:
        return _in_halves(add, [self(term) for term in terms])

    def _product(self, _: Term, *factors: Term) -> Number:
        values = [self(factor) for factor in factors]
        # A presence must meet the laws of all its clocks at once.
        last = [value for value in values if isinstance(value, Presence)]
        first = [value for value in values if not isinstance(value, Presence)] or [last.pop()]
        return reduce(multiply, last, _in_halves(multiply, first))

    def _quotient(self, _: Term, above: Term, below: Term) -> Number:
        return multiply(self(above), 1 / self(below))

    def _power(self, _: Term, base: Term, exponent: Term) -> Number:
        x, y, field = self(base), self(exponent), self.instance.field
        if isinstance(x, TimeFunction):
            n = None if isinstance(y, TimeFunction) else whole(y)
            if n is None or abs(n) > HIGHEST_POWER_OF_TIME:
                raise NotAFunctionOfTimeError("it raises a function of time to such a power")
            return integer_power(x, n)
        return (
            (y * function(field, "log", x)).exp()
            if isinstance(y, TimeFunction)
            else power(field, x, y)
        )

    def _call(self, term: Term, argument: Term) -> Number:
        field = self.instance.field
        if term.data == "exp" and isinstance(x := self(argument), TimeFunction):
            return x.exp()
        return function(field, term.data, self._scalar(argument))

    def _convolution(self, term: Term, left: Term, right: Term) -> Number:
        result = self.time_function(left).convolve(self.time_function(right))
        return result.stieltjes() if term.data else result

    def _laplace(self, term: Term, inside: Term) -> Number:
        try:
            transform = self.time_function(inside).transform(self._s())
        except NotAFunctionOfTimeError:
            f = self._pointwise(inside)

            def derivatives(order: int, s: Number) -> Number:
                return self._over_all_times(lambda t: (-t) ** order * (-s * t).exp() * f(t))

            transform = compose(derivatives, self._s())
        return transform * self._s() if term.data else transform

    def _inverse(self, _: Term, body: Term) -> Number:
        scope = self._inner()
        return TimeFunction(
            self.instance.laws, transform=lambda s: replace(scope, s=s)._scalar(body)
        )

    def _limit(self, term: Term, body: Term, point: Term) -> Number:
        def at(s: Number) -> Number:
            return self._inner(s=s)._scalar(body)

        if point.op == "infinity":
            return at_infinity(at, self.instance.field)
        return derivative(at, self._scalar(point), term.data, self.instance.field)

    def _bind(self, term: Term, body: Term, point: Term) -> Number:
        if term.data or point.op == "infinity":
            return self._limit(term, body, point)
        scope = replace(self, s=self._scalar(point))
        return _or_else(lambda: scope._scalar(body), lambda: self._limit(term, body, point))

    def _at(self, _: Term, body: Term, time: Term) -> Number:
        t = self._scalar(time)
        return _or_else(
            lambda: replace(self, t=t)(body),
            lambda: derivative(self._pointwise(body), t, 0, self.instance.field),
        )

    def _final(self, _: Term, body: Term) -> Number:
        """The limit as t grows, by the final value theorem."""
        try:
            # f(t)/t tends to the limit of f'(t).
            above = _times_t(body)
            time_function = (
                self._inner().time_function(above).stieltjes()
                if above
                else self._inner().time_function(body)
            )
        except NotAFunctionOfTimeError:
            return at_infinity(self._pointwise(body), self.instance.field)
        if time_function.grows:
            raise UndefinedError("a limit in it is infinite")
        return derivative(
            lambda s: s * time_function.transform(s), self.instance.zero, 0, self.instance.field
        )

    def _total(self, _: Term, body: Term) -> Number:
        try:
            time_function = self._inner().time_function(body)
        except NotAFunctionOfTimeError:
            return self._over_all_times(self._pointwise(body))
        # An integral with exp(-st) in it is a transform, and is meant for s large enough.
        is_transform = S in body.variables and time_function.grows
        return time_function.transform(self.instance.zero) if is_transform else total(time_function)

    def _running(self, _: Term, body: Term) -> Number:
        try:
            return self.time_function(body).convolve(1)
        except NotAFunctionOfTimeError:
            if self.t is None:
                raise
            return accumulated(self.instance.laws, self._pointwise(body), self.t)

    def _slope(self, _: Term, body: Term) -> Number:
        if self.steady:
            return self.instance.zero
        if self.t is None:
            return self.time_function(body).slope()
        return derivative(self._pointwise(body), self.t, 1, self.instance.field)

    def _given(self, _: Term, body: Term, parameter: Term, value: Term) -> Number:
        at = self._varied(body, parameter)
        if value.op == "infinity":
            return at_infinity(at, self.instance.field)
        return derivative(at, self._scalar(value), 0, self.instance.field)

    def _varied(self, body: Term, parameter: Term) -> Callable[[Number], Number]:
        name = parameter.meanings[0].key
        return lambda value: self._inner(instance=self.instance.changed({name: value}))._scalar(
            body
        )

    def _partial(self, _: Term, body: Term, parameter: Term) -> Number:
        at, x = self._varied(body, parameter), self(parameter)
        # Differences suit a numerical integral, but inside a limit only a series will do.
        if (
            isinstance(self.instance.field, Rationals)
            or isinstance(x, Series)
            or isinstance(at(x), Series)
        ):
            return derivative(at, x, 1, self.instance.field)
        return _difference(at, x)


def _times_t(term: Term) -> Term | None:
    """f, if the term is f/t or (1/t) f."""
    term = term.core
    if term.op == "quotient":
        return term.children[0] if term.children[1].core.data == TIME else None
    for part in term.children if term.op == "product" else ():
        if above := _times_t(part):
            return term.with_children(*(above if x is part else x for x in term.children))
    return None


def _or_else(value: Callable[[], Number], limit: Callable[[], Number]) -> Number:
    """The value, or the limit where the value is 0/0."""
    try:
        found = value()
    except ZeroDivisionError:
        return limit()
    return found if not isinstance(found, arb) or found.is_finite() else limit()


def _parts(term: Term, printed: Mapping[Hashable, Term]) -> list[Term]:
    """The printed formulas that a term rests on."""
    found = [term]
    for part in found:
        found += [x for name, x in printed.items() if name in part.names and x not in found]
    return found[1:]


def _may_cost(term: Term, rates: set[str]) -> bool:
    return any(m.kind == "measure" for m in term.meanings) or not rates.issuperset(term.parameters)


def _in_halves(combine: Callable[[Number, Number], Number], values: list[Number]) -> Number:
    """Combine values as a balanced tree, since a chain of functions would nest too deep."""
    half = len(values) // 2
    return (
        combine(_in_halves(combine, values[:half]), _in_halves(combine, values[half:]))
        if half
        else values[0]
    )


def _difference(f: Callable[[Number], Number], x: Number) -> Number:
    """A five-point derivative. Its step suits the accuracy of f, and two steps show its error."""
    middle = arb(f(x))
    bits = min(max(middle.rel_accuracy_bits(), 20), 500) if not middle.contains(0) else 40
    step = (abs(x).mid() if not x.contains(0) else arb(1)) / 2 ** (bits // 5 + 2)
    rises = {k: f(x + k * step) - f(x - k * step) for k in (1, 2, 4)}
    fine, coarse = ((8 * rises[k] - rises[2 * k]) / (12 * k * step) for k in (1, 2))
    return fine + arb(0, (fine - coarse).abs_upper())
