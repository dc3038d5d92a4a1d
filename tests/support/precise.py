"""A table's answers under any laws, to 50 digits, by means that share no code with the engine.

One clock: g*(-Q) is summed as a series in the law's moments, which needs rates far below the
law's own. A race: mpmath's quadrature of the densities.
"""

import math

import mpmath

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
