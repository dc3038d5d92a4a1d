"""A table's answers under any laws, to 50 digits, by means that share no code with the engine.

One clock: g*(-Q) is summed as a series in the law's moments, which needs rates far below the
law's own. A race: mpmath's quadrature of the densities.

`general_values` instead puts numbers into the engine's N/D, and is as precise as floats allow.
"""

import math
import re
from functools import cache

import mpmath
import numpy as np
import sympy as sp
from scipy import stats

mp = mpmath.mp.clone()
mp.dps = 400
quad = mpmath.mp.clone()
quad.dps = 55


def number(fraction):
    return mp.mpf(fraction.numerator) / fraction.denominator


MOMENTS = {
    "exponential": lambda n, r: mp.factorial(n) / r**n,
    "gamma": lambda n, k, r: mp.rf(k, n) / r**n,
    "hyperexponential": lambda n, p, a, b: mp.factorial(n) * (p / a**n + (1 - p) / b**n),
    "deterministic": lambda n, d: d**n,
    "uniform": lambda n, a, b: (b ** (n + 1) - a ** (n + 1)) / (n + 1) / (b - a),
    "weibull": lambda n, k, c: c**n * mp.gamma(1 + n / k),
    "lognormal": lambda n, m, s: mp.exp(n * m + (n * s) ** 2 / 2),
}
MOMENTS["erlang"] = MOMENTS["gamma"]
SURVIVALS = {
    "exponential": lambda t, r: quad.exp(-r * t),
    "gamma": lambda t, k, r: quad.gammainc(k, r * t, regularized=True),
    "hyperexponential": lambda t, p, a, b: p * quad.exp(-a * t) + (1 - p) * quad.exp(-b * t),
    "deterministic": lambda t, d: int(t < d),
    "uniform": lambda t, a, b: min(1, max(0, (b - t) / (b - a))),
    "weibull": lambda t, k, c: quad.exp(-((t / c) ** k)),
    "lognormal": lambda t, m, s: quad.ncdf((m - quad.log(t)) / s),
}
SURVIVALS["erlang"] = SURVIVALS["gamma"]


def _law(text, kind=mp):
    name, _, arguments = text.rstrip(")").partition("(")
    return name, [kind.mpf(argument) for argument in arguments.split(",")]


def _one_clock(generator, text):
    name, arguments = _law(text)
    power = mp.eye(generator.rows)
    ends, stays = 0 * power, 0 * power
    for n in range(36):
        ends += power * MOMENTS[name](n, *arguments)
        stays += (last := power * MOMENTS[name](n + 1, *arguments) / (n + 1))
        power = power * generator / (n + 1)
    assert all(abs(x) <= 1e-50 * y for x, y in zip(last, stays, strict=True))
    return ends, stays


def against_a_limit(text, limit, rate):
    """The mean stay, and the chances that the clock and that the limit end it."""
    name, arguments = _law(text, quad)
    limit, rate = quad.mpf(limit), quad.mpf(rate)

    def going(t):
        return quad.exp(-rate * t) * SURVIVALS[name](t, *arguments)

    kinks = [a for a in arguments if name == "uniform" and a < limit]
    stay = quad.quad(going, [0, *kinks, limit])
    return stay, 1 - rate * stay - going(limit), going(limit)


def _period(table, laws, start, stops):
    """The mean time in each state, and the mean number of times that each cell is used."""
    clocks = table.running(start)
    states = [start]
    for i in states:
        kept = (c.target for c in table.cells if c.source == i and clocks and table.keeps_age(c))
        states += [j for j in dict.fromkeys(kept) if j not in (*states, *stops)]
    cells = [cell for cell in table.cells if cell.source in states]
    generator = mp.zeros(len(states))
    for cell in (cell for cell in cells if not cell.clock):
        i = states.index(cell.source)
        generator[i, i] -= number(cell.value)
        if clocks and table.keeps_age(cell) and cell.target in states:
            generator[i, states.index(cell.target)] += number(cell.value)
    if not clocks:
        means = {None: [-1 / generator[0, 0] if cells else mp.mpf(10) ** 200]}
    elif len(clocks) == 1:
        ends, stays = _one_clock(generator, laws[clocks[0]])
        means = {None: stays[0, :], clocks[0]: ends[0, :]}
    else:
        assert laws["h"].startswith("deterministic")
        race = against_a_limit(laws["g"], _law(laws["h"])[1][0], -generator[0, 0])
        means = {key: [mp.mpf(x)] for key, x in zip((None, "g", "h"), race, strict=True)}
    uses = [(c, number(c.value) * means[c.clock][states.index(c.source)]) for c in cells]
    inner = [c for c in cells if clocks and table.keeps_age(c) and c.target in states]
    return dict(zip(states, means[None], strict=True)), uses, inner


def _discounted(table, laws, stops):
    """The totals of all periods from the start, with time discounted at a rate of 1e-120."""
    states = [i for i in range(len(table.statuses)) if i not in stops]
    periods = [_period(table, laws, i, stops) for i in states]
    matrix = mp.zeros(len(states))
    for k, (stays, uses, inner) in enumerate(periods):
        matrix[k, k] += mp.mpf("1e-120") * sum(stays.values())
        for cell, chance in uses:
            if cell not in inner:
                matrix[k, k] += chance
                if cell.target in states:
                    matrix[states.index(cell.target), k] -= chance
    visits = list(zip(mp.lu_solve(matrix, mp.eye(len(states))[:, 0]), periods, strict=True))
    times = [(i, n * time) for n, (stays, _, _) in visits for i, time in stays.items()]
    return times, [(cell, n * chance) for n, (_, uses, _) in visits for cell, chance in uses]


def precise_answers(table, laws):
    failed = [i for i, status in enumerate(table.statuses) if status == "failed"]
    times, uses = _discounted(table, laws, ())
    exact = table.measures(
        sum(time for _, time in _discounted(table, laws, failed)[0]),
        lambda wanted: sum(time for i, time in times if wanted(i)) * mp.mpf("1e-120"),
        lambda counted: sum(n for cell, n in uses if counted(cell)) * mp.mpf("1e-120"),
    )
    return {n: math.inf if x > 1e90 else 0.0 if x < 1e-75 else float(x) for n, x in exact.items()}


# The general form, with each of its symbols worked out here from its definition.

DISTRIBUTIONS = {
    "exponential": lambda r: [(1, stats.expon(scale=1 / r))],
    "gamma": lambda k, r: [(1, stats.gamma(k, scale=1 / r))],
    "hyperexponential": lambda p, a, b: [
        (p, stats.expon(scale=1 / a)),
        (1 - p, stats.expon(scale=1 / b)),
    ],
    "uniform": lambda a, b: [(1, stats.uniform(a, b - a))],
    "weibull": lambda k, c: [(1, stats.weibull_min(k, scale=c))],
    "lognormal": lambda m, s: [(1, stats.lognorm(s, scale=math.exp(m)))],
}
DISTRIBUTIONS["erlang"] = DISTRIBUTIONS["gamma"]


class Laws:
    """Integrals over the clocks' laws in floats, by Gauss's rule on panels in log t.

    The panels end at each jump of a law. A fixed time is one more node, with all of its mass.
    """

    def __init__(self, clocks, values):
        laws = {}
        for clock, text in clocks.items():
            name, _, arguments = text[:-1].partition("(")
            laws[clock] = name, [float(sp.S(a).xreplace(values)) for a in arguments.split(",")]
        fixed = sorted({a[0] for name, a in laws.values() if name == "deterministic"})
        jumps = [*fixed, *(x for name, a in laws.values() if name == "uniform" for x in a)]
        edges = [*range(-90, -18, 6), *np.arange(-18, 8, 0.5), *np.log([x for x in jumps if x])]
        edges = np.unique(edges)[:, None]
        x, w = np.polynomial.legendre.leggauss(16)
        half = np.diff(edges, axis=0) / 2
        t = np.exp(edges[:-1] + half * (1 + x))
        self.t = np.append(t, fixed)
        self.dt = np.append(t * half * w, np.zeros(len(fixed)))
        self.mass, self.survival = {}, {}
        for clock, (name, arguments) in laws.items():
            if name == "deterministic":
                self.mass[clock] = 1.0 * (self.t == arguments[0])
                self.survival[clock] = 1.0 * (self.t < arguments[0])
            else:
                parts = DISTRIBUTIONS[name](*arguments)
                self.mass[clock] = self.dt * sum(p * law.pdf(self.t) for p, law in parts)
                self.survival[clock] = sum(p * law.sf(self.t) for p, law in parts)

    def transform(self, clock, order, x):
        return self.mass[str(clock)] @ ((-self.t) ** int(order) * np.exp(-float(x) * self.t))

    def integral(self, integrand, chance):
        """Over all t. `chance(name)` gives the function Y of this name at the nodes."""
        total = 0
        for term in sp.Add.make_args(sp.expand_mul(integrand)):
            weights, product = self.dt, 1
            for factor in sp.Mul.make_args(term):
                kind = type(factor).__name__
                if kind == "Density":
                    weights = self.mass[str(factor.args[0])]
                elif kind == "Survival":
                    product = product * self.survival[str(factor.args[0])]
                elif kind == "exp":
                    product = product * np.exp(float(factor.exp / sp.Symbol("t")) * self.t)
                else:
                    product = product * (chance(kind) if kind[:2] == "Y_" else float(factor))
            total += np.sum(weights * product)
        return total


def _running_on(table, start, stops, times):
    """The chance of each state at these times, while the clock that began in `start` runs on."""
    size = len(table.statuses)
    generator = np.zeros((size, size))
    for cell in table.cells:
        if not cell.clock and table.running(cell.source) == table.running(start):
            generator[cell.source, cell.source] -= cell.value
            if table.keeps_age(cell) and cell.target not in stops:
                generator[cell.source, cell.target] += cell.value
    # exp(Qt) - I by its series and squaring. Without the I, a slow rate keeps its digits.
    halvings = np.maximum(0, np.frexp(16 * times * np.abs(generator).max())[1])
    small = np.ldexp(times, -halvings)[:, None, None] * generator
    change = 0 * small
    for n in range(12, 0, -1):
        change = (small + small @ change) / n
    for k in range(halvings.max()):
        part = change[halvings > k]
        change[halvings > k] = 2 * part + part @ part
    return (np.eye(size) + change)[:, start]


def general_values(derivation, model, table=None):
    """Each N/D, for a model given as a dict. Only a clock that runs round a cycle needs `table`."""
    values = {sp.Symbol(name): sp.Rational(str(x)) for name, x in model["parameters"].items()}
    laws = Laws(model["clocks"], values)

    @cache
    def chances(start, is_cut):
        stops = [i for i, status in enumerate(table.statuses) if is_cut and status == "failed"]
        return _running_on(table, start, stops, laws.t)

    def chance(name):
        start, state, cut = re.fullmatch(r"Y_(\d)(\d)(_cut1)?", name).groups()
        return chances(int(start), bool(cut))[:, int(state)]

    def worked_out(expr):
        found = {i: laws.integral(i.function, chance) for i in expr.atoms(sp.Integral)}
        transforms = (f for f in expr.atoms(sp.Function) if type(f).__name__ == "Transform")
        found |= {f: laws.transform(*f.args) for f in transforms}
        return expr.xreplace({atom: sp.Float(x, 30) for atom, x in found.items()})

    known = values | {s: worked_out(e.xreplace(values)) for s, e in derivation.symbols.items()}
    answers = {}
    for name, result in derivation.measures.items():
        for step, expr in result.steps:
            known[step] = expr.xreplace(known)
        top, bottom = (float(part.xreplace(known)) for part in (result.N, result.D))
        answers[name] = math.inf if top and not bottom else top / bottom
        known[sp.Symbol(name)] = sp.Float(answers[name])
    return answers
