"""A period's quantities in closed form, where a clock has an elementary transform but no stages.

The probability of each substate is a sum of terms c t^n exp(-a t), and so are the density and the
survival function of any rival that has stages. Each term integrates to a derivative of g* at a.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.canonical import product
from regenerate.algebra.expressions import Scratch, collect, replace
from regenerate.algebra.magnitudes import unexpanded
from regenerate.model.conditions import vanishes
from regenerate.model.families import Branch
from regenerate.model.laws import Law
from regenerate.model.structure import Model
from regenerate.process.periods import Period
from regenerate.symbolic.general.quantities import Quantity
from regenerate.symbolic.notation.symbols import Notation

# Substates times distinct exit rates. Past this, the sums are of no use to a reader.
MOST_TERMS = 130
HIGHEST_ORDER = 40

_Series = dict[tuple[Expr, int], Expr]
"""The coefficient of t^n exp(-a t), by a and n."""


def obstacle(model: Model, period: Period) -> str:
    """Why a period whose clocks all have laws has no elementary form, or nothing if it has."""
    laws = {name: model.law(name) for name in period.clocks}
    for name, law in laws.items():
        if not law.is_elementary:
            rival = ", which an exponential rate beside it needs" * bool(
                period.clocks[1:] and any(period.outflows)
            )
            return f"the {law.family.title} law of `{name}` has no elementary transform{rival}"
    unstaged = [f"`{name}`" for name, law in laws.items() if not law.branches]
    if len(unstaged) > 1:
        return f"the race of {', '.join(unstaged[:-1])} and {unstaged[-1]} is left as an integral"
    if period.largest_part > 2:
        return f"{unstaged[0]} runs on round a cycle of more than two states"
    stages = sum(branch.stages for law in laws.values() for branch in law.branches or ())
    size = len(period.substates)
    if size * len(set(period.outflows)) > MOST_TERMS or size + stages > HIGHEST_ORDER:
        return "it would be too long to read"
    return ""


@cache
def _derivative(
    transform: Callable[..., Expr], variables: tuple[Expr, ...], order: int
) -> tuple[Expr, dict[Expr, Expr]]:
    """(-1)^n times the nth derivative in the first variable, in names for the irrational parts."""
    if not order:
        form = transform(*variables)
        parts = (p for p in form.atoms(sp.exp, sp.Pow) if not p.as_base_exp()[1].is_Integer)
        names = {part: sp.Dummy() for part in sorted(parts, key=sp.default_sort_key)}
        return form.xreplace(names), names
    form, names = _derivative(transform, variables, order - 1)
    # The derivative of a root has that root below.
    named = {1 / part: 1 / name for part, name in names.items()} | names
    inner = (form.diff(n) * part.diff(variables[0]).xreplace(named) for part, n in names.items())
    return unexpanded(sp.factor, -sp.Add(form.diff(variables[0]), *inner)), names


class Irrationals:
    """Names the exponentials, powers and roots, so that all else is a rational function."""

    def __init__(self, notation: Notation) -> None:
        self._notation = notation
        self.placeholders: dict[Expr, Expr] = {}
        self._names: dict[Expr, Expr] = {}
        self.transform_values: set[Expr] = set()

    def _name(self, family: str, value: Expr) -> Expr:
        if value not in self._names:
            self._names[value] = self._notation.numbered(family)
        return self._names[value]

    @property
    def definitions(self) -> dict[Expr, Expr]:
        return {name: value for value, name in self._names.items()}

    def root(self, value: Expr) -> Expr:
        return self._name("decay rate", value)

    def placeholder(self, value: Expr) -> Expr:
        if value.is_Rational:
            return value
        return self.placeholders.setdefault(value, Symbol(f"#E{len(self.placeholders)}"))

    def names(self) -> dict[Expr, Expr]:
        """What stands for each placeholder. With exp(-a) named, exp(-2 a) is its square."""
        bases: list[tuple[Expr, Expr]] = []
        names = {}
        for value in sorted(self.placeholders, key=_magnitude):
            powers = (
                name**power
                for name, base in bases
                if isinstance(value, sp.exp)
                and (power := sp.cancel(value.args[0] / base)).is_Integer
                and 0 < power <= 4
            )
            if (name := next(powers, None)) is None:
                self.transform_values.add(name := self._name("transform value", value))
                bases += [(name, value.args[0])] if isinstance(value, sp.exp) else []
            names[self.placeholders[value]] = name
        return names


def _at(part: Expr, point: Mapping[Expr, Expr]) -> Expr:
    """A power at a point, kept whole: sympy would take 4 sqrt(2) out of (2 a/b)^(5/2)."""
    arguments = [replace(argument, point) for argument in part.args]
    return part.func(*arguments, evaluate=not part.is_Pow)


def _magnitude(value: Expr) -> Expr:
    return abs(value.args[0].as_content_primitive()[0]) if isinstance(value, sp.exp) else sp.S.Zero


class ElementaryPeriod:
    """A period's quantities, with `equal` put into the rates. `gaps` are the rates' differences."""

    def __init__(
        self,
        model: Model,
        period: Period,
        scratch: Scratch,
        irrationals: Irrationals,
        equal: Mapping[Expr, Expr],
    ) -> None:
        self._period, self._keep, self._irrationals = period, scratch.keep, irrationals
        self._equal = equal
        laws = {name: model.law(name) for name in period.clocks}
        self._clock = next(name for name, law in laws.items() if not law.branches)
        self._law = laws.pop(self._clock)
        self._rates: list[Expr] = [sp.S.Zero]
        self.gaps: list[Expr] = []
        self._moment, self._stay = cache(self._find_moment), cache(self._find_stay)
        self._presence = self._solve()
        self._rivals = {
            name: {ends: list(self._staged_series(law, ends=ends)) for ends in (False, True)}
            for name, law in laws.items()
        }

    def _rate(self, rate: Expr) -> Expr:
        """The one object for all rates that equal this one, so that 0 never divides."""
        rate = rate.xreplace(self._equal)
        for seen in self._rates:
            if vanishes(seen - rate):
                return seen
        self._rates.append(rate)
        return rate

    def _modes(self, part: list[int]) -> list[tuple[Expr, list[list[Expr]]]]:
        """exp(Qt) within a communicating class, as a sum of matrices times exp(-rate t)."""
        if len(part) == 1:
            return [(self._rate(self._period.outflows[part[0]]), [[sp.S.One]])]
        a, b = (self._rate(self._period.outflows[substate]) for substate in part)
        there, back = (
            self._period.rate(*pair).xreplace(self._equal) for pair in (part, part[::-1])
        )
        if vanishes(a - there - b + back):
            roots = [self._rate(a - there), self._rate(a + back)]
        else:
            spread = sp.sqrt((a - b) ** 2 + 4 * there * back)
            roots = [
                self._irrationals.root(product(sp.S.Half, a + b + x)) for x in (-spread, spread)
            ]
        slow, fast = roots
        matrices = [[fast - a, there], [back, fast - b]], [[a - slow, -there], [-back, b - slow]]
        return [
            (rate, [[entry / (fast - slow) for entry in row] for row in matrix])
            for rate, matrix in zip(roots, matrices, strict=True)
        ]

    def _convolved(self, series: _Series, rate: Expr) -> Iterator[tuple[Expr, int, Expr]]:
        for (other, n), c in series.items():
            if other == rate:
                yield rate, n + 1, c / (n + 1)
            else:
                self.gaps.append(gap := other - rate)
                yield rate, 0, c * sp.factorial(n) / gap ** (n + 1)
                for k in range(n + 1):
                    yield other, k, -c * sp.ff(n, n - k) / gap ** (n + 1 - k)

    def _in_stages(self, branch: Branch) -> Iterator[_Series]:
        """The probability of each stage of a branch at time t."""
        series = {(self._rate(branch.rates[0]), 0): branch.weight}
        yield series
        for before, rate in pairwise(branch.rates):
            terms = defaultdict(list)
            for a, n, c in self._convolved(series, self._rate(rate)):
                terms[a, n].append(before * c)
            series = {key: self._keep(collect(cs)) for key, cs in terms.items()}
            yield series

    def _staged_series(self, law: Law, *, ends: bool) -> Iterator[tuple[Expr, int, Expr]]:
        """The density or the survival function, as rates, powers of t and coefficients."""
        for branch in law.branches or ():
            if (rate := branch.common_rate) is not None:
                for n in [branch.stages - 1] if ends else range(branch.stages):
                    yield rate, n, branch.weight * rate ** (n + ends) / sp.factorial(n)
                continue
            stages, terms = list(self._in_stages(branch)), defaultdict(list)
            for series in stages[-1:] if ends else stages:
                for key, c in series.items():
                    terms[key].append(c * branch.rates[-1] if ends else c)
            yield from ((a, n, self._keep(collect(cs))) for (a, n), cs in terms.items())

    def _solve(self) -> dict[int, _Series]:
        """Each substate's probability at time t, by Kolmogorov's forward equations."""
        presence: dict[int, _Series] = {}
        for part in self._period.parts:
            terms: list[dict[tuple[Expr, int], list[Expr]]] = [defaultdict(list) for _ in part]
            for rate, matrix in self._modes(part):
                for entry, row in zip(part, matrix, strict=True):
                    arrivals = [(rate, 0, sp.S.One)] if entry == 0 else []
                    for source, series in presence.items():
                        if weight := self._period.rate(source, entry):
                            arrivals += [
                                (a, n, weight * c) for a, n, c in self._convolved(series, rate)
                            ]
                    for own, share in zip(terms, row, strict=True):
                        for a, n, c in arrivals:
                            own[a, n].append(c * share)
            for substate, own in zip(part, terms, strict=True):
                presence[substate] = {key: self._keep(collect(cs)) for key, cs in own.items()}
        return presence

    def _find_moment(self, rate: Expr, n: int) -> Expr:
        """The integral of t^n exp(-rate t) g(t)."""
        arguments = [argument.xreplace(self._equal) for argument in self._law.arguments]
        if rate == 0:  # No part follows one that nothing leaves, so n is at most 1.
            return [sp.S.One, self._law.family.mean(*arguments)][n]
        variables = sp.symbols(f"#v:{1 + len(arguments)}")
        form, parts = _derivative(self._law.family.transform, variables, n)
        point = dict(zip(variables, [rate, *arguments], strict=True))
        used = {name: _at(part, point) for part, name in parts.items() if form.has(name)}
        names = {name: self._irrationals.placeholder(value) for name, value in used.items()}
        return replace(form, names | point)

    def _find_stay(self, rate: Expr, n: int) -> Expr:
        """The integral of t^n exp(-rate t) times the survival function, by parts."""
        if rate == 0:
            return self._moment(rate, n + 1) / (n + 1)
        before = n * self._stay(rate, n - 1) if n else sp.S.One
        return self._keep((before - self._moment(rate, n)) / rate)

    def value(self, quantity: Quantity) -> Expr:
        parts = []
        for substate, clock, factor in quantity.terms:
            terms = [(a, n, c) for (a, n), c in self._presence[substate].items()]
            for name, functions in self._rivals.items():
                series = functions[name == clock]
                terms = [(a + b, n + m, c * d) for a, n, c in terms for b, m, d in series]
            integral = self._moment if clock == self._clock else self._stay
            total = collect(product(c, integral(self._rate(a), n)) for a, n, c in terms)
            parts.append(product(factor, self._keep(total)))
        return collect(parts)
