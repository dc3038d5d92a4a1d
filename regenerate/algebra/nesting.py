"""A short way to write a polynomial: factor it, or split it as quotient * divisor + remainder.

A split only regroups terms, as in Brayton and McMullen's (1982) weak division, so a polynomial
without minus signs stays without them.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property, reduce
from operator import mul, sub

import sympy as sp
from flint import fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Expr

from regenerate.algebra.canonical import add, power, product
from regenerate.algebra.expressions import shared_size, size
from regenerate.algebra.rational import factored

Monomial = tuple[int, ...]
Terms = dict[Monomial, int]
_Key = frozenset[tuple[Monomial, int]]

# The search tries this many splits of each polynomial until it has seen so many, then only one.
BEAM = 3
PATIENCE = 60
# A polynomial with more terms than this is written flat only if it has no split.
MOST_FLAT = 5


def terms_of(polynomial: fmpz_mpoly) -> Terms:
    return {tuple(map(int, monomial)): int(c) for monomial, c in polynomial.terms()}


def _key(terms: Terms) -> _Key:
    return frozenset(terms.items())


def _flat_size(terms: Terms) -> int:
    cost = len(terms) - 1
    for monomial, coefficient in terms.items():
        factors = sum(map(bool, monomial)) + (abs(coefficient) != 1)
        cost += max(factors - 1, 0) + sum(power > 1 for power in monomial)
    return cost


def _divide(terms: Terms, divisor: Terms, *, upwards: bool) -> tuple[Terms, Terms]:
    """The quotient and remainder of weak division, from the lowest term or from the highest."""
    lead = min(divisor) if upwards else max(divisor)
    quotient: Terms = {}
    rest = dict(terms)
    for monomial in sorted(terms, reverse=not upwards):
        if not rest[monomial] or min(shift := tuple(map(sub, monomial, lead))) < 0:
            continue
        sign = 1 if rest[monomial] * divisor[lead] > 0 else -1
        parts = {tuple(map(int.__add__, shift, m)): sign * c for m, c in divisor.items()}
        times = min(rest.get(m, 0) // c for m, c in parts.items())
        if times > 0:
            quotient[shift] = sign * times
            for m, c in parts.items():
                rest[m] -= times * c
    return quotient, {m: c for m, c in rest.items() if c}


def _one_sign(terms: Terms) -> bool:
    return len({c > 0 for c in terms.values()}) == 1


def _sign_normalised(terms: Terms) -> Terms:
    """The polynomial or its negative: a + b - c, not c - a - b; and 1 - c, not c - 1."""
    if (sum(1 if c > 0 else -1 for c in terms.values()) or terms[min(terms)]) > 0:
        return terms
    return {m: -c for m, c in terms.items()}


class Nester:
    """Writes polynomials in nested form. Factors of earlier ones are tried as divisors of later."""

    def __init__(
        self, variables: Sequence[Expr], familiar: Sequence[Terms], outer: Collection[Expr]
    ) -> None:
        """The `familiar` polynomials mean something to the reader, and count as one symbol.

        A sum of exponentials reads best as one: terms are gathered by their `outer` variables.
        """
        self._outer = [variable in outer for variable in variables]
        self._variables = variables
        self._ring = fmpz_mpoly_ctx.get(("v", len(variables)), "lex")
        self._known: dict[_Key, Expr] = {}
        self._factors, self._monomial = cache(self._find_factors), cache(self._find_monomial)
        self._known_divisors = list(familiar)
        self._familiar = list(familiar)

    @cached_property
    def _named(self) -> set[Expr]:
        return {self._flat(terms) for terms in self._familiar}

    def write(self, terms: Terms) -> Expr:
        self._known.clear()
        expr = self._nest(terms)
        self._known_divisors += [
            factor for factor, _ in self._factors(_key(terms))[1] if len(factor) > 1
        ]
        return expr

    def _flat(self, terms: Terms) -> Expr:
        return add(*(product(sp.Integer(c), self._monomial(m)) for m, c in terms.items()))

    def _find_monomial(self, monomial: Monomial) -> Expr:
        return product(*(power(v, k) for v, k in zip(self._variables, monomial, strict=True) if k))

    def _find_factors(self, terms: _Key) -> tuple[int, list[tuple[Terms, int]]]:
        """The factors over the integers, but 1 + x + x^2 + x^3 and 1 + x^3 are left whole."""
        content, found = factored(self._ring.from_dict(dict(terms)))
        groups: dict[tuple[bool, ...], list[tuple[fmpz_mpoly, int]]] = {}
        factors = []
        for factor, k in found:
            if len(factor) == 1:
                factors.append((terms_of(factor), k))
            else:
                groups.setdefault(tuple(d > 0 for d in factor.degrees()), []).append((factor, k))
        for group in groups.values():
            parts = [(terms_of(factor), k) for factor, k in group]
            if len(group) > 1 or group[0][1] > 1:
                joined = terms_of(reduce(mul, (factor**k for factor, k in group)))
                geometric = len(joined) <= 6 and set(joined.values()) == {1}
                signs_appear = _one_sign(joined) and not all(_one_sign(part) for part, _ in parts)
                parts = [(joined, 1)] if geometric or signs_appear else parts
            factors += parts
        return content, factors

    def _nest(self, terms: Terms) -> Expr:
        if len(terms) < 2 or terms in self._familiar:
            return self._flat(terms)
        key = _key(terms)
        if key not in self._known:
            content, factors = self._factors(key)
            if abs(content) != 1 or len(factors) > 1 or factors[0][1] > 1:
                self._known[key] = self._factored(content, factors)
            else:
                self._known[key] = self._split(terms)
        return self._known[key]

    def _factored(self, content: int, factors: list[tuple[Terms, int]]) -> Expr:
        parts = []
        for terms, k in factors:
            # Of a sum of exponentials, the part that has none decides the sign.
            lead = {m: c for m, c in terms.items() if not self._has_outer(m)} or terms
            if _sign_normalised(lead) is not lead:
                terms, content = {m: -c for m, c in terms.items()}, content * (-1) ** k
            parts.append(power(self._nest(terms), k))
        return product(sp.Integer(content), *parts)

    def _divisors(self, terms: Terms) -> Iterator[Terms]:
        yield from self._known_divisors
        for k in range(len(self._variables)):
            by_power: dict[int, Terms] = {}
            for m, c in terms.items():
                by_power.setdefault(m[k], {})[(*m[:k], 0, *m[k + 1 :])] = c
            if len(by_power) > 1:
                yield {tuple(int(j == k) for j in range(len(self._variables))): 1}
                for end in (min(by_power), max(by_power)):
                    yield from (factor for factor, _ in self._factors(_key(by_power[end]))[1])

    def _has_outer(self, monomial: Monomial) -> bool:
        return any(map(int.__mul__, monomial, self._outer))

    def _times(self, factor: Expr, terms: Terms) -> Expr:
        """`factor` times a polynomial, with the sign outside: -a(b + c), not a(-b - c)."""
        normalised = _sign_normalised(terms)
        return product(sp.Integer(1 if normalised is terms else -1), factor, self._nest(normalised))

    def _gathered(self, terms: Terms) -> Expr:
        groups: dict[Monomial, Terms] = {}
        for monomial, c in terms.items():
            outer = tuple(map(int.__mul__, monomial, self._outer))
            groups.setdefault(outer, {})[tuple(map(int.__sub__, monomial, outer))] = c
        return add(*(self._times(self._flat({m: 1}), inner) for m, inner in groups.items()))

    def _split(self, terms: Terms) -> Expr:
        if any(map(self._has_outer, terms)):
            return self._gathered(terms)
        # In one variable, or homogeneous in two, a polynomial reads best by its powers.
        variables = sum(any(m[k] for m in terms) for k in range(len(self._variables)))
        if variables == 1 or (variables == 2 and len(terms) > 8 and len(set(map(sum, terms))) == 1):
            return self._flat(terms)
        splits = []
        for divisor in {_key(d): d for d in map(_sign_normalised, self._divisors(terms))}.values():
            for upwards in (False, True) if len(divisor) > 1 else (False,):
                quotient, rest = _divide(terms, divisor, upwards=upwards)
                trivial = len(quotient) == 1 and (len(divisor) == 1 or not any(min(quotient)))
                if quotient and rest and not trivial and (divisor, quotient, rest) not in splits:
                    splits.append((divisor, quotient, rest))
        splits.sort(key=lambda s: sum(_flat_size(part) for part in s if part not in self._familiar))
        options = [
            add(self._times(self._nest(divisor), quotient), self._nest(rest))
            for divisor, quotient, rest in splits[: BEAM if len(self._known) < PATIENCE else 1]
        ]
        if len(terms) <= MOST_FLAT or not options:
            options.insert(0, self._flat(terms))
        return min(options, key=lambda e: size(e) + 2 * shared_size([e], self._named))
