"""A reduced fraction as an author would write it, in the sums and ratios that it depends on."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import combinations

import sympy as sp
from flint import fmpz_mpoly
from sympy import Expr

from regenerate.algebra.canonical import add, power, product
from regenerate.algebra.expressions import replace, size, subtracts
from regenerate.algebra.nesting import Nester, Terms, terms_of
from regenerate.algebra.rational import Ratio, factored

# A fraction with more terms than this is slow to nest, and harder to read than its steps.
MOST_TERMS = 48


def _derivative(terms: Terms, k: int) -> Terms:
    return {(*m[:k], m[k] - 1, *m[k + 1 :]): c * m[k] for m, c in terms.items() if m[k]}


def without_minus(expr: Expr) -> Expr:
    """a (c - b) in place of -a (b - c)."""
    number, factors = expr.as_coeff_mul()
    for factor in factors if number < 0 else ():
        if factor.is_Add and subtracts(factor):
            turned = sp.Add(
                *(without_minus(product(sp.S.NegativeOne, term)) for term in factor.args)
            )
            return product(-number, turned, *(other for other in factors if other != factor))
    return expr


@dataclass
class _Fraction:
    """top/bottom in `variables`, times the factors in `outside`."""

    variables: list[Expr]
    top: Terms
    bottom: Terms
    outer: Collection[Expr]
    outside: list[Expr] = field(default_factory=list)

    @property
    def terms(self) -> int:
        return len(self.top) + len(self.bottom)

    def used(self) -> list[int]:
        exponents = zip(*self.top, *self.bottom, strict=True)
        return [k for k, own in enumerate(exponents) if any(own)]

    def _change(self, change: Callable[[Terms], Terms]) -> None:
        self.top, self.bottom = change(self.top), change(self.bottom)

    def merge_sums(self) -> None:
        """Make a + b one variable wherever the derivatives in a and in b are equal."""
        alike: dict[tuple[frozenset[object], ...], list[int]] = {}
        for k in self.used():
            key = tuple(frozenset(_derivative(side, k).items()) for side in (self.top, self.bottom))
            alike.setdefault(key, []).append(k)
        gone = [k for group in alike.values() for k in group[1:]]
        for group in alike.values():
            self.variables[group[0]] = add(*(self.variables[k] for k in group))
        self._change(lambda terms: {m: c for m, c in terms.items() if not any(m[k] for k in gone)})

    def degree(self, a: int, b: int) -> int | None:
        """The fraction's degree in the variables a and b, or None if it is not homogeneous."""
        top, bottom = ({m[a] + m[b] for m in side} for side in (self.top, self.bottom))
        return top.pop() - bottom.pop() if len(top) == len(bottom) == 1 else None

    def varies(self, k: int) -> bool:
        return any(len({m[k] for m in side}) > 1 for side in (self.top, self.bottom))

    def put_ratio(self, a: int, b: int, degree: int, ratio: Expr) -> None:
        """Rewrite f(a, b) as b^degree f(a/b, 1), and then b (a/b) as a again. a is before b."""
        side = self.top if degree > 0 else self.bottom
        back = min(abs(degree), *(m[a] for m in side))
        sign = 1 if degree > 0 else -1
        self.outside += [
            power(self.variables[a], sign * back),
            power(self.variables[b], degree - sign * back),
        ]
        self.variables[a] = ratio

        def change(terms: Terms) -> Terms:
            drop = back if terms is side else 0
            return {
                (*m[:a], m[a] - drop, *m[a + 1 : b], 0, *m[b + 1 :]): c for m, c in terms.items()
            }

        self._change(change)

    def written(self, original: list[Expr], denominators: list[Terms]) -> Expr | None:
        if self.terms > MOST_TERMS:
            return None
        used = self.used() or [0]
        unchanged = {k for k in used if self.variables[k] == original[k]}

        def project(terms: Terms) -> Terms:
            return {tuple(m[k] for k in used): c for m, c in terms.items()}

        familiar = [
            project(terms)
            for terms in denominators
            if all(k in unchanged for m in terms for k, exponent in enumerate(m) if exponent)
        ]
        nester = Nester([self.variables[k] for k in used], familiar, self.outer)
        top, bottom = nester.write(project(self.top)), nester.write(project(self.bottom))
        if bottom.as_coeff_Mul()[0] < 0:
            top = nester.write({m: -c for m, c in project(self.top).items()})
            bottom = product(sp.S.NegativeOne, bottom)
        if top.as_coeff_Mul()[0] < 0 and not subtracts(top):  # 1/(3 - 2 x), not -1/(2 x - 3).
            turned = without_minus(product(sp.S.NegativeOne, bottom))
            if turned.as_coeff_Mul()[0] > 0:
                top, bottom = product(sp.S.NegativeOne, top), turned
        return product(
            *self.outside, top, *(power(factor, -1) for factor in sp.Mul.make_args(bottom))
        )


@dataclass
class Simplifier:
    """Writes fractions briefly. All the formulas of a model share the ratios that it names."""

    variables: list[Expr]
    divisors: Collection[Expr]
    """A ratio is an earlier variable over a later one, which must be among these."""
    name: Callable[[Expr, Expr], Expr]
    ratios: dict[tuple[Expr, Expr], Expr]
    outer: Collection[Expr]

    def __post_init__(self) -> None:
        self.variables = self.variables or [sp.S.One]
        self._denominators: list[Terms] = []
        self._written: dict[tuple[str, str], Expr | None] = {}

    def meet(self, denominator: fmpz_mpoly) -> None:
        """Remember a denominator's linear factors: they are exit rates, which readers know."""
        for factor, _ in factored(denominator)[1]:
            terms = terms_of(factor)
            if factor.total_degree() == 1 and len(terms) > 1 and terms not in self._denominators:
                self._denominators.append(terms)

    def write(self, ratio: Ratio, *, is_result: bool) -> Expr | None:
        """The shortest form found, or None if the fraction is too long to be worth writing.

        A result may use ratios, and prefers the total rates that divide the other fractions.
        """
        if ratio.top.is_zero():
            return sp.S.Zero
        if is_result:
            return self._with_ratios(self._fraction(ratio))
        # Along a chain of like states, most quantities come many times.
        if (key := (str(ratio.top), str(ratio.bottom))) not in self._written:
            self._written[key] = self._fraction(ratio).written(self.variables, [])
            self.meet(ratio.bottom)
        return self._written[key]

    def _fraction(self, ratio: Ratio) -> _Fraction:
        fraction = _Fraction(
            list(self.variables), terms_of(ratio.top), terms_of(ratio.bottom), self.outer
        )
        fraction.merge_sums()
        return fraction

    def _with_ratios(self, fraction: _Fraction) -> Expr | None:
        other = _Fraction(list(fraction.variables), fraction.top, fraction.bottom, self.outer)
        new: dict[tuple[Expr, Expr], Expr] = {}
        short = None
        if self._put_ratios(other, new):
            other.merge_sums()
            short = other.written(self.variables, self._denominators)
        # With half as many terms again, the form without ratios is not worth the search.
        if short is None or fraction.terms < 1.5 * other.terms:
            plain = fraction.written(self.variables, self._denominators)
            if short is None or (plain is not None and size(plain) < size(short) + len(new)):
                return plain
        names = {placeholder: self.name(*pair) for pair, placeholder in new.items()}
        self.ratios.update({pair: names[placeholder] for pair, placeholder in new.items()})
        return replace(short, names)

    def _put_ratios(self, fraction: _Fraction, new: dict[tuple[Expr, Expr], Expr]) -> bool:
        pairs = {
            (fraction.variables[a], fraction.variables[b]): (a, b)
            for a, b in combinations(fraction.used(), 2)
        }
        taken: set[int] = set()
        for pair in sorted(pairs, key=lambda pair: pair not in self.ratios):
            a, b = pairs[pair]
            degree = fraction.degree(a, b)
            if degree is None or taken & {a, b}:
                continue
            if pair not in self.ratios:
                if not (fraction.varies(a) and pair[1] in self.divisors):
                    continue
                new[pair] = sp.Symbol(f"#ratio{len(new)}")
            fraction.put_ratio(a, b, degree, self.ratios.get(pair) or new[pair])
            taken |= {a, b}
        return bool(taken)
