"""How far apart two formulas are at the model's values: at one point, or along a curve."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from flint import arb

from regenerate.checking.claims.subjects import is_probability
from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.identity import Trial
from regenerate.checking.meaning.terms import TIME, S, Term, difference
from regenerate.checking.reference import measures
from regenerate.checking.reference.fields import Number
from regenerate.checking.reference.meter import TO_DECIDE
from regenerate.checking.reference.points import BALLS, Point
from regenerate.checking.reference.series import is_zero
from regenerate.model.measures import passage_time

# The share by which a number may be off and still be close, or an approximation hold.
NEAR = 0.01
MOST_TIMES = 24


def stays(point: Point) -> list[float]:
    """The mean stays in the first states."""
    periods = map(point.structure.first_moves, list(point.model.states)[:50])
    means = (float(point.length(period, point.zero)) for period in periods if period.events)
    return [mean for mean in means if 0 < mean < math.inf] or [1.0]


def _times(point: Point) -> list[float]:
    """Times from well before the shortest stay until well after a failure is likely."""
    spans = stays(point)
    if failure := passage_time(point.model.measures["mtsf"]):
        with suppress(ArithmeticError):
            spans.append(float(measures.value(point, failure, point.model.start)) or spans[0])
    low, high = math.log10(min(spans)) - 2, math.log10(max(spans)) + 1
    count = min(math.ceil(3 * (high - low)), MOST_TIMES)
    return [float(f"{10 ** (low + (high - low) * k / count):.2g}") for k in range(count + 1)]


@dataclass(frozen=True)
class Own:
    """The model's own values, apart from those `given`. A free t or s runs over many."""

    trial: Trial
    given: Mapping[str, Number]
    variables: frozenset[str]

    @cached_property
    def point(self) -> Point:
        return self.trial.points.at(self.given)

    @property
    def free(self) -> list[str]:
        steady = {TIME} if self.trial.steady else set()
        return sorted(self.variables - steady - set(self.given), reverse=True)

    @cached_property
    def times(self) -> list[float]:
        return _times(self.point) if self.free else [1.0]

    @cached_property
    def _scopes(self) -> list[Scope]:
        scopes = []
        for time in self.times:
            t, s = (BALLS.constant(Fraction(x)) for x in (time, 1 / time))
            at = None if self.trial.steady else self.given.get(TIME, t)
            scopes.append(replace(self.trial.scope(self.point), s=self.given.get(S, s), t=at))
        return scopes

    def values(self, term: Term) -> list[float]:
        found, scopes = [], self._scopes
        self.point.structure.meter.allow(TO_DECIDE)
        for scope in scopes:
            value = arb(scope.number(term))
            if not value.is_finite() or math.isinf(float(value)):
                raise OverflowError
            if value.rad() > 1e-6 * (abs(value.mid()) + bool(self.free)) and not value.contains(0):
                raise UndecidedError("its values are too rough to compare")
            found.append(0.0 if value.contains(0) else float(value))
        return found

    def differ(self, a: Term, b: Term) -> bool:
        """Whether two functions differ, by a quick test of their transforms at one point."""
        scope = replace(self._scopes[len(self._scopes) // 2], t=None)
        with suppress(ArithmeticError, UndecidedError):
            return not is_zero(scope.number(difference(a, b)))
        return False

    def gaps(self, a: Term, b: Term) -> list[float]:
        """The difference is taken before it is rounded, since both may be near 1."""
        return self.values(difference(a, b))

    def sizes(self, right: Term) -> list[float]:
        """The scale of a gap: a curve's range, or 1 - x for a probability above a half."""
        values = self.values(right)
        if self.free[:1] == [TIME] and (spread := max(values) - min(values)) > 1e-12 * abs(
            values[0]
        ):
            return [spread] * len(values)
        if is_probability(right) and not self.free and 0.5 < values[0] <= 1:
            return self.values(difference(1, right))
        return [abs(value) for value in values]

    def share(self, right: Term, printed: Term) -> float:
        return largest(self.gaps(right, printed), self.sizes(right))

    def described(self, share: float, right: Term) -> str:
        size = (
            f"{100 * share:.2g}%"
            if 1e-4 <= share < 1
            else f"{100 * share:.0f}%"
            if share >= 1
            else "under 0.01%"
        )
        if self.free[:1] == [TIME] and share >= 1:
            return "the curves differ, at some times, by more than their whole range"
        if self.free[:1] == [TIME]:
            return f"the curves differ by {size} of their range at most"
        is_near_one = is_probability(right) and not self.free and 0.5 < self.values(right)[0] <= 1
        return f"the sides differ by {size}" + " of what they lack of 1" * is_near_one


def largest(gaps: Sequence[float], sizes: Sequence[float]) -> float:
    return max(
        abs(gap) / size if size else math.inf if gap else 0
        for gap, size in zip(gaps, sizes, strict=True)
    )
