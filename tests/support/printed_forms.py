"""The general form as it is printed, worked out in fractions under laws with stages.

Every function of time is then a sum of terms c t^n exp(-a t), which is kept as {(a, n): c}.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache, reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from tests.support.clock_chain import Chain, solve

ONE = {(0, 0): Fraction(1)}


def _summed(terms):
    total = defaultdict(Fraction)
    for key, c in terms:
        total[key] += c
    return {key: c for key, c in total.items() if c}


def _times(f, g):
    return _summed(((a + b, m + n), c * d) for (a, m), c in f.items() for (b, n), d in g.items())


def _convolved(f, g):
    def terms():
        for (a, m), c in f.items():
            for (b, n), d in g.items():
                scale = c * d * math.factorial(m) * math.factorial(n)
                if a == b:
                    yield (a, m + n + 1), scale / math.factorial(m + n + 1)
                    continue
                for x, i, y, j in (a, m, b, n), (b, n, a, m):
                    for k in range(i + 1):
                        share = (-1) ** k * math.comb(j + k, k) * scale / (y - x) ** (j + 1 + k)
                        yield (x, i - k), share / math.factorial(i - k)

    return _summed(terms())


def _total(f):
    return sum((c * math.factorial(n) / Fraction(a) ** (n + 1) for (a, n), c in f.items()), 0)


class PrintedForms:
    def __init__(self, derivation, model, s=None):
        chain, self._whole = Chain(model), derivation._whole
        self._laws, self._t = chain.laws, self._whole.notation.t
        self._values = {sp.Symbol(name): x for name, x in chain.values.items()}
        self._values[self._whole.notation.s] = s
        self._definitions = dict(derivation.symbols)
        for name, result in derivation.measures.items():
            self._definitions |= dict(result.steps)
            self._definitions[sp.Symbol(name)] = sp.Mul(result.N, 1 / result.D, evaluate=False)
        self.number, self._moments = cache(self._number), cache(self._find_moments)
        self._presences = {}
        kernel = self._whole.kernel
        for period in {p.period for q in kernel.quantities.values() for p in kernel.parts(q)}:
            for k in range(len(period.substates)) if period.lumped else ():
                function = self._whole.definitions.presence(period, k)
                if isinstance(function, AppliedUndef):
                    assert self._presences.setdefault(function, (period, k)) == (period, k)

    def _law(self, kind, clock):
        terms = (
            ((rate, n), chance * Fraction(rate) ** (n + (kind == "Density")) / math.factorial(n))
            for chance, stages, rate in self._laws[clock.name]
            for n in ([stages - 1] if kind == "Density" else range(stages))
        )
        if kind == "Distribution":
            return _summed([((0, 0), 1), *((key, -c) for key, c in terms)])
        return _summed(terms)

    def _function(self, expr):
        kind = type(expr).__name__
        if not expr.has(self._t):
            return {(0, 0): self.number(expr)}
        if expr == self._t:
            return {(0, 1): Fraction(1)}
        if kind == "exp":
            return {(-self.number(expr.exp.subs(self._t, 1)), 0): Fraction(1)}
        if kind in ("Density", "Survival", "Distribution"):
            return self._law(kind, expr.args[0])
        parts = list(map(self._function, expr.args))
        if expr.is_Add:
            return _summed(term for part in parts for term in part.items())
        return reduce({"Mul": _times, "Convolution": _convolved}[kind], parts)

    def _find_moments(self, period, running, a, n):
        """The integrals of t^n exp(-a t) U(t), from the forward equations that the report gives."""
        own = [k for k, clocks in enumerate(period.running) if clocks == running]
        entries = [(i, i, a + self.number(period.outflows[k])) for i, k in enumerate(own)]
        right = [n * x for x in self._moments(period, running, a, n - 1).values()] if n else []
        right = right or [Fraction(k == 0) for k in own]
        for link in (link for link in period.links if link.to in own):
            flux, i = self._whole.definitions.flux(period, link), own.index(link.to)
            if link.substate in own:
                entries.append((i, own.index(link.substate), -self.number(flux)))
            else:
                weight = _times(self._function(flux), {(a, n): 1})
                right[i] += self._against(weight, period, link.substate)
        return dict(zip(own, solve(entries, right), strict=True))

    def _against(self, f, period, k):
        return sum(c * self._moments(period, period.running[k], *key)[k] for key, c in f.items())

    def _integral(self, integrand):
        functions = integrand.atoms(AppliedUndef)
        if not functions:
            return _total(self._function(integrand))
        return sum(
            self._against(
                self._function(integrand.xreplace({u: sp.Integer(u == own) for u in functions})),
                *self._presences[own],
            )
            for own in functions
        )

    def _number(self, expr):
        kind = type(expr).__name__
        if expr in self._values:
            return self._values[expr]
        if expr.is_Symbol:
            return self.number(self._definitions[expr])
        if expr.is_Rational:
            return Fraction(expr.p, expr.q)
        if kind == "Integral":
            return self._integral(expr.function)
        if kind in ("Transform", "SurvivalTransform"):
            clock, order, point = expr.args
            law = self._law("Density" if kind == "Transform" else "Survival", clock)
            return _total(_times(law, {(self.number(point), int(order)): (-1) ** int(order)}))
        parts = list(map(self.number, expr.args))
        return parts[0] ** parts[1] if expr.is_Pow else (sum if expr.is_Add else math.prod)(parts)
