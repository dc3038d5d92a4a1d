"""Families of systems that grow with a number, and their exact answers by a plain linear solve."""

import random
from dataclasses import dataclass

from flint import fmpq, fmpq_mat


@dataclass
class System:
    """A Markov chain that starts in state 0. A rate is a whole number times a parameter."""

    name: str
    rows: list[dict[int, tuple[int, str]]]
    failed: set[int]

    @property
    def parameters(self):
        return list(dict.fromkeys(name for row in self.rows for _, name in row.values()))

    def point(self, seed=0, failures=1):
        """Rational values. The failure rates are multiplied by `failures`."""
        rng = random.Random(seed)
        return {
            name: fmpq(rng.randint(101, 997), 499) * (failures if "lambda" in name else 1)
            for name in self.parameters
        }

    def model(self, point=None):
        return {
            "title": self.name,
            "parameters": {name: str(value) for name, value in (point or self.point()).items()},
            "states": {f"S{i}": "failed" if i in self.failed else "up" for i in self.states},
            "transitions": {
                f"S{i}": {
                    f"S{j}": name if k == 1 else f"{k}*{name}" for j, (k, name) in row.items()
                }
                for i, row in enumerate(self.rows)
            },
        }

    @property
    def states(self):
        return range(len(self.rows))

    @property
    def working(self):
        return [i for i in self.states if i not in self.failed]

    def equations(self, measure, point):
        """A and b, as sparse rows, of the textbook system A x = b; and the x to add up."""
        states = self.working if measure == "mtsf" else self.states
        place = {state: k for k, state in enumerate(states)}
        matrix = {k: {} for k in range(len(states))}
        for i in states:
            for j, (k, name) in self.rows[i].items():
                for target, sign in ((i, 1), (j, -1)):
                    if target in place:
                        row = matrix[place[target]]
                        row[place[i]] = row.get(place[i], 0) + sign * k * point[name]
        if measure == "availability":
            matrix[0] = dict.fromkeys(states, 1)
        return matrix, {0: 1}, [place[i] for i in self.working]

    def exact(self, measure, point):
        rows, right, wanted = self.equations(measure, point)
        matrix = fmpq_mat(len(rows), len(rows))
        for i, row in rows.items():
            for j, entry in row.items():
                matrix[i, j] = entry
        x = matrix.solve(fmpq_mat(len(rows), 1, [right.get(i, 0) for i in rows]))
        return sum(x[k, 0] for k in wanted)


def in_numbers(system, point):
    """Its model with no parameters: each rate is typed in its cell."""
    rows = {
        f"S{i}": {f"S{j}": str(k * point[name]) for j, (k, name) in row.items()}
        for i, row in enumerate(system.rows)
    }
    return system.model() | {"parameters": {}, "transitions": rows}


def _explored(name, start, moves, is_failed):
    numbers, rows = {start: 0}, []
    for state in (states := [start]):
        rows.append({})
        for target, rate in moves(state):
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            rows[-1][numbers[target]] = rate
    return System(name, rows, {k for state, k in numbers.items() if is_failed(state)})


def series(k, n):
    """k single units in series with a cold standby of n. All waits while one of the k is down."""

    def moves(state):
        down, unit = state
        if unit:
            yield (down, 0), (1, f"mu_{unit}")
            return
        if down < n:
            yield (down + 1, 0), (1, "lambda_0")
            yield from (((down, i), (1, f"lambda_{i}")) for i in range(1, k + 1))
        if down:
            yield (down - 1, 0), (1, "mu_0")

    return _explored(f"series({k}, {n})", (0, 0), moves, lambda state: state[1] or state[0] == n)


def machines(n):
    """n identical units and one repairer."""

    def moves(down):
        if down < n:
            yield down + 1, (n - down, "lambda")
        if down:
            yield down - 1, (1, "mu")

    return _explored(f"machines({n})", 0, moves, lambda down: down == n)


def _in_parallel(name, n, order):
    def moves(line):
        for unit in range(1, n + 1):
            if unit not in line:
                yield tuple(order((*line, unit))), (1, f"lambda_{unit}")
        if line:
            yield line[1:], (1, f"mu_{line[0]}")

    return _explored(f"{name}({n})", (), moves, lambda line: len(line) == n)


def queue(n):
    """n distinct units in parallel, repaired in the order of their failures."""
    return _in_parallel("queue", n, tuple)


def priority(n):
    """The same, but the failed unit with the lowest index takes the repairer at once."""
    return _in_parallel("priority", n, sorted)


def lattice(n):
    """Two cold standbys of n units in series, each with a repairer of its own."""

    def moves(state):
        for k, down in enumerate(state):
            for step, rate in ((1, f"lambda_{k}"), (-1, f"mu_{k}")):
                if 0 <= down + step <= n:
                    yield (*state[:k], down + step, *state[k + 1 :]), (1, rate)

    return _explored(f"lattice({n})", (0, 0), moves, lambda state: n in state)


def cold_standby(n, law=None, **parameters):
    """A model of n units, one at work at a time, whose repair time has the density g."""
    rows = {f"S{i}": {} for i in range(n + 1)}
    for i in range(n):
        rows[f"S{i}"][f"S{i + 1}"] = "lambda"
        rows[f"S{i + 1}"][f"S{i}"] = "g(t)"
    return {
        "title": f"cold standby({n})",
        "parameters": {"lambda": 0.4} | parameters,
        "clocks": {"g": law},
        "states": {f"S{i}": "up" if i < n else "failed" for i in range(n + 1)},
        "transitions": rows,
    }


def staged_standby(n):
    """`cold_standby(n, "erlang(2, mu)")` as a Markov chain, with a state for each stage."""

    def moves(state):
        down, stage = state
        if down < n:
            yield (down + 1, stage), (1, "lambda")
        if down:
            yield (down - 1, 0) if stage else (down, 1), (1, "mu")

    return _explored(f"staged standby({n})", (0, 0), moves, lambda state: state[0] == n)


def series_measures(k, n, point):
    """The exact measures of `series(k, n)`, in work that grows as n alone."""
    lam, mu = ([point[f"{letter}_{i}"] for i in range(k + 1)] for letter in ("lambda", "mu"))
    up = sum((lam[0] / mu[0]) ** down for down in range(n))
    total = 1 + up * sum(a / b for a, b in zip(lam, mu, strict=True))
    # With j units down, the mean time to failure is T_j = a + b T_(j-1), from j = n downwards.
    a = b = 0
    for down in reversed(range(n)):
        repair = mu[0] if down else 0
        leaving = sum(lam) + repair - lam[0] * b
        a, b = (1 + lam[0] * a) / leaving, repair / leaving
    return {"mtsf": a, "availability": up / total, "unavailability": 1 - up / total}
