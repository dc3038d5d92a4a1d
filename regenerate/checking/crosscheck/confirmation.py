"""No verdict rests on calculus that two separate evaluations do not agree on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from flint import arb

from regenerate.checking.crosscheck.evaluation import Evaluation
from regenerate.checking.crosscheck.functions import NoStagesError
from regenerate.checking.failures import TooLargeError, UndecidedError
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.terms import S, Term
from regenerate.checking.reference.meter import TO_DECIDE
from regenerate.checking.reference.points import Case, Point, Points
from regenerate.checking.reference.time_functions import NotAFunctionOfTimeError

TOLERANCE = 1e-5
# What is left, in floats, of numbers near 1 that cancel: in a difference, and under a limit.
ROUNDING, NEAR_ZERO = 1e-13, 1e-7
# A transform may converge only at a larger s.
STRETCHES = (1, 16, 256)


def _or_nan(find: Callable[[], float]) -> float:
    try:
        return value if math.isfinite(value := find()) else math.nan
    except ArithmeticError:
        return math.nan


def _both(term: Term, scope: Scope) -> tuple[float, float, float]:
    """The term's value by series, its error bound, and its value by quadrature. NaN is no value."""
    s, t = (None if x is None else np.float64(float(x)) for x in (scope.s, scope.t))
    plain, error = Evaluation(scope.instance, term), 0.0

    def first() -> float:
        nonlocal error
        value = arb(scope.number(term))
        error = float(value.rad())
        return 0.0 if value.contains(0) else float(value)

    def second() -> float:
        with np.errstate(all="ignore"):
            is_transform = term.of_time and t is None
            return float(plain.transform(term, s, s) if is_transform else plain(term, s, t))

    scope.instance.structure.meter.allow(TO_DECIDE)
    return _or_nan(first), error, _or_nan(second)


def _compare(term: Term, scope: Scope) -> None:
    has_s = scope.s is not None and (S in term.variables or (term.of_time and scope.t is None))
    for stretch in STRETCHES if has_s else STRETCHES[:1]:
        stretched = replace(scope, s=scope.s * stretch) if stretch > 1 else scope
        first, error, second = _both(term, stretched)
        if not math.isnan(second):
            break
    allowed = TOLERANCE * abs(first) + 2 * error + (ROUNDING if first else NEAR_ZERO)
    if not abs(first - second) <= allowed and not (math.isnan(first) and math.isnan(second)):
        values = " and ".join("no value" if math.isnan(x) else f"{x:.6g}" for x in (first, second))
        raise UndecidedError(f"two separate evaluations of `{term.text}` disagree, giving {values}")


def _confirm(terms: Sequence[Term], point: Point, *, in_time: bool) -> None:
    def at(t: object) -> None:
        for term in terms:
            if term.has_calculus or term.of_time:
                _compare(term, Scope(point, point.s, t))

    try:
        at(point.t if in_time else None)
    except NotAFunctionOfTimeError:
        at(point.t)


def confirm(terms: Sequence[Term], points: Points, point: Point, *, in_time: bool = False) -> str:
    """Raise UndecidedError if a second evaluation disagrees. Return a remark if there is none.

    Functions of time are compared by their transforms, unless `in_time`. Where the second
    evaluation needs stages and the laws have none, the two are compared under laws that have.
    """
    try:
        try:
            _confirm(terms, point, in_time=in_time)
        except NoStagesError:
            _confirm(terms, points.sample(Case.GENERAL, 1), in_time=False)
    except TooLargeError as error:
        return f"Its calculus has had no second evaluation, since {error}."
    return ""
