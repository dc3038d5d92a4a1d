"""Whether two terms are equal for all values and laws.

A point at which intervals do not overlap proves that they are not. Rational functions that cancel
prove that they are. Only where neither is to be had does agreement at random points stand in.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from flint import arb
from sympy import exp, log

from regenerate.algebra.rational import Ratio
from regenerate.checking.failures import NotRealError, TooLargeError, UndecidedError, UndefinedError
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.terms import Meaning, Term
from regenerate.checking.reference import measures
from regenerate.checking.reference.fields import Number, OutOfVariablesError, Rationals
from regenerate.checking.reference.instance import Instance
from regenerate.checking.reference.meter import TO_DECIDE, TO_EXPLAIN
from regenerate.checking.reference.points import DIGITS, Case, Point, Points
from regenerate.checking.reference.series import Series, is_zero
from regenerate.checking.reference.time_functions import NotAFunctionOfTimeError
from regenerate.model.measures import Reward, time_in
from regenerate.symbolic.particular.markov import exponential_rates

FEWEST_DIGITS = 7
MOST_VARIABLES = 600
NO_VALUE = "it divides by 0, or is not a real number"


@dataclass(frozen=True)
class Decision:
    equal: bool
    digits: int | None = None
    """If there is no proof: to how many digits the two agree."""
    point: Point | None = None
    """Where the two differ."""
    undefined: str = ""
    remark: str = ""
    """In what sense the two are equal, if not in every sense."""
    is_close: bool = False
    is_worked: bool = False
    """Whether it rests on values at a few points, as a worked answer or an approximation does."""
    is_real: bool = True


@dataclass(frozen=True)
class Trial:
    """The test of an identity, with the laws and the points at which it is tried."""

    points: Points
    case: Case = Case.GENERAL
    steady: bool = False
    printed: Mapping[Hashable, Term] = field(default_factory=dict)
    near: bool = False
    """Whether the points lie near the model's own values."""

    def scope(self, point: Point, work: int = 0) -> Scope:
        """An evaluator at an instance. With `work`, it starts a task that may do so much."""
        if work:
            point.structure.meter.allow(work)
        return Scope(point, point.s, steady=self.steady, printed=self.printed)

    def sample(self, rank: int) -> Point:
        return self.points.sample(self.case, rank, self.near)

    def values(self, left: Term, right: Term, point: Point) -> tuple[Number, Number]:
        return _values(self.scope(point), left, right, point.t)

    def differs(self, left: Term, right: Term, rank: int = 1) -> bool:
        """Whether two terms differ at one point. A term with no value there differs."""
        self.points.structure.meter.allow(TO_EXPLAIN)
        try:
            a, b = self.values(left, right, self.sample(rank))
            return not is_zero(a - b)
        except (ArithmeticError, UndecidedError):
            return True

    def decide(self, left: Term, right: Term) -> Decision:
        """A root may be real, or have the sign that is meant, only near the model's values."""
        found = self._decide(left, right)
        has_branches = left.has_branches or right.has_branches or not found.is_real
        if not has_branches or (found.equal and not found.digits):
            return found
        nearby = replace(self, near=True)._decide(left, right)
        if not nearby.is_real and not found.is_real:
            raise UndecidedError(nearby.undefined)
        if nearby.equal and not found.equal:
            return replace(
                nearby, remark="It holds near the model's values, but not at all values."
            )
        is_telling = not found.is_real or (found.equal and nearby.is_real and not nearby.equal)
        return nearby if is_telling else found

    def _decide(self, left: Term, right: Term) -> Decision:
        digits, meter = [], self.points.structure.meter
        for rank in range(len(DIGITS)):
            if rank == 2 and self._proves(left, right):
                return Decision(True)
            meter.allow(TO_DECIDE)
            point = self.sample(rank)
            try:
                a, b = map(arb, self.values(left, right, point))
                if not is_zero(a - b):
                    return Decision(False, point=point)
            except ArithmeticError as error:
                # The first point's short decimals may meet by chance.
                if rank:
                    reason = str(error) if isinstance(error, UndefinedError) else NO_VALUE
                    is_real = not isinstance(error, NotRealError)
                    return Decision(False, point=point, undefined=reason, is_real=is_real)
            else:
                size = abs(a.mid()) + abs(b.mid()) if not a.contains(0) else arb(1)
                digits.append(-math.log10(max(float((a - b).rad() / size), 1e-99)))
        if min(digits) < FEWEST_DIGITS:
            raise UndecidedError("it has no proof, and its values are too rough to compare")
        return Decision(True, digits=int(min(digits)))

    def _proves(self, left: Term, right: Term) -> bool:
        for pivot in [*_unknowns(left, right), None] if not self.steady else [None]:
            try:
                gap = self.exactly(partial(_difference, left, right, pivot))
            except (ArithmeticError, UndecidedError):
                continue
            if is_zero(gap):
                return True
            is_general = not pivot and self.case is Case.GENERAL and not gap.ring.has_roots(gap)
            form = gap.ring.form(gap) if is_general and not self.near else None
            if form is not None and not form.has(exp, log):
                raise UndecidedError("the sides are not identical, but differ too little to show")
        return False

    def exactly(self, work: Callable[[Scope], Number]) -> Number:
        """`work` done in the exact instance, which is enlarged if it runs out of unknowns."""
        instance = self.points.exact(self.case)
        while True:
            field = instance.field
            assert isinstance(field, Rationals)
            field.work = 0
            instance.structure.meter.allow(TO_EXPLAIN)
            try:
                s = field.unknown("the variable s", instance.structure.notation.s)
                return work(Scope(instance, s, steady=self.steady, printed=self.printed))
            except OutOfVariablesError:
                if field.capacity > MOST_VARIABLES:
                    self.points.forget(self.case)
                    raise TooLargeError("the exact forms are too large") from None
                instance = self.points.exact(self.case, enlarge=True)


def _values(scope: Scope, left: Term, right: Term, t: Number) -> tuple[Number, Number]:
    """Functions of time are compared by their transforms, or failing that at the time t."""
    of_time = left.of_time or right.of_time
    try:
        return scope.number(left, as_function=of_time), scope.number(right, as_function=of_time)
    except NotAFunctionOfTimeError as error:
        if not of_time or t is None:
            raise
        try:
            scope = replace(scope, t=t)
            return scope.number(left), scope.number(right)
        except UndecidedError:
            raise error from None


def _unknowns(left: Term, right: Term) -> Iterator[Meaning]:
    """The function that an equation in time is most likely to be the equation of."""
    terms = [*left.walk(), *right.walk()]
    if any(
        term.op in ("limit", "bind", "final", "total", "at", "partial", "given") for term in terms
    ):
        return
    changing = [m for term in terms if term.op == "slope" for m in term.meanings]
    functions = [m for m in (*changing, *left.meanings, *right.meanings) if m.kind == "function"]
    if len(set(functions)) > 1:
        yield functions[0]


def _difference(left: Term, right: Term, pivot: Meaning | None, scope: Scope) -> Ratio:
    field = scope.instance.field
    assert isinstance(field, Rationals)
    if pivot:
        scope = replace(scope, solve=_one_step(pivot, field))
    a, b = _values(scope, left, right, field.unknown("the variable t"))
    return field.numerator(field.lift(a - b))


def _one_step(pivot: Meaning, field: Rationals) -> Callable[..., Number]:
    """Each function is an unknown, but for one, which its own equation gives from the others.

    That proves a recursive relation or a differential equation without solving the system.
    """

    def solve(instance: Instance, measure: Reward, start: int, s: Number) -> Number:
        def unknown(measure: Reward, start: int) -> Number:
            return field.unknown((measure, start, field.lift(s).key))

        if isinstance(s, Series):
            raise UndecidedError("an unknown function has no series")
        if start in (cut := measure.absorbing):
            return measures.transform(instance, measure, start, s)
        if (measure, start) != pivot.key:
            return unknown(measure, start)
        if pivot.family == "long-run":
            return _forward(instance, pivot.indices[0], s, lambda i: unknown(time_in([i]), start))
        period = instance.structure.period(start, cut)
        row = {j: q for j, q in measures.row(instance, period, s).items() if j not in cut}
        others = sum(q * unknown(measure, j) for j, q in row.items() if j != start)
        return (measures.free_term(instance, measure, period, s) + others) / (1 - row.get(start, 0))

    return solve


def _forward(instance: Instance, state: int, s: Number, chance: Callable[[int], Number]) -> Number:
    """Kolmogorov's forward equation, solved for the transform of one state's probability."""
    model = instance.laws.model
    rates = exponential_rates(model, list(model.states))
    if rates is None:
        raise UndecidedError("the model is no Markov chain")
    inflow = sum(
        instance.number(row[state]) * chance(i) for i, row in rates.items() if state in row
    )
    return (int(state == model.start) + inflow) / (
        s + sum(map(instance.number, rates[state].values()))
    )
