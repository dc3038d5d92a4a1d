"""Random periods with overlapping clocks, and their exact means when every law is an Erlang."""

from fractions import Fraction
from itertools import product

import numpy as np

from regenerate.model.families import Deterministic, Gamma, Lognormal, Uniform, Weibull


def random_period(random, clocks, size, spread):
    """Links, leaks, running and endings, with rates up to 10^spread either side of 1."""
    running = np.ones((size, clocks), dtype=bool)
    for k in range(1, size):
        running[k] = running[random.integers(k)]
        if running[k].sum() > 1 and random.random() < 0.6:
            running[k, random.choice(np.flatnonzero(running[k]))] = False
    within = (running[:, None] >= running).all(axis=2) & ~np.eye(size, dtype=bool)

    def rates(shape, share):
        found = 10 ** random.uniform(-spread, spread, shape) * (random.random(shape) < share)
        return np.where(random.random(shape) < 0.1, 1e-40, found)

    allowed = within & running.T[:, :, None] & ~running.T[:, None]
    shares = random.integers(0, 3, allowed.shape) * allowed
    endings = shares / 2.0 ** np.ceil(np.log2(np.maximum(shares.sum(axis=2, keepdims=True), 1)))
    return rates((size, size), 0.5) * within, rates(size, 0.3), running, endings


def erlang_means(links, leaks, running, endings, stages, rates):
    """The means by kind and place, from the chain on places and stages, solved in fractions."""
    size, clocks = running.shape

    def state(place, ages):
        return place, tuple(age if running[place, c] else 0 for c, age in enumerate(ages))

    means = np.full((clocks + 1, size), Fraction(0))
    inflow = {state(0, [0] * clocks): Fraction(1)}
    for runs in sorted({tuple(row) for row in running}, key=sum, reverse=True):
        own = [k for k in range(size) if tuple(running[k]) == runs]
        going = np.flatnonzero(runs)
        for ages in product(*(range(stages[c] if runs[c] else 1) for c in range(clocks))):
            rows = [
                [-Fraction(links[j, k]) for j in own] + [inflow.get((k, ages), Fraction(0))]
                for k in own
            ]
            for i, k in enumerate(own):
                rows[i][i] += sum(map(Fraction, [*links[k], leaks[k], *rates[going]]))
            for i in range(len(own)):
                pivot = [x / rows[i][i] for x in rows[i]]
                rows = [[x - row[i] * y for x, y in zip(row, pivot, strict=True)] for row in rows]
                rows[i] = pivot
            for k, (*_, time) in zip(own, rows, strict=True):
                means[0, k] += time
                moves = [(state(j, ages), Fraction(links[k, j])) for j in range(size)]
                for c in going:
                    rate = Fraction(rates[c])
                    if ages[c] + 1 < stages[c]:
                        moves.append(((k, (*ages[:c], ages[c] + 1, *ages[c + 1 :])), rate))
                    else:
                        means[c + 1, k] += time * rate
                        for j in range(size):
                            moves.append((state(j, ages), rate * Fraction(endings[c, k, j])))
                for target, rate in moves:
                    inflow[target] = inflow.get(target, 0) + time * rate
    return means.astype(float)


def random_law(random, scale):
    """A law of about this scale, for one point."""
    low = random.choice([0, 0.5, random.random(), 0.999])
    family, *arguments = [
        (Weibull, 0.3 * (20 / 0.3) ** random.random(), scale),
        (Lognormal, np.log(scale), 3 * 0.01 ** random.random()),
        (Gamma, (shape := 0.2 * 5000 ** random.random()), shape / scale),
        (Uniform, low * scale, scale),
        (Deterministic, scale),
    ][random.integers(5)]
    return family, *(np.array([x]) for x in arguments)
