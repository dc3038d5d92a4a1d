"""Random tables, and their answers by a plain linear solve that shares no code with the engine."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from flint import fmpq, fmpq_mat


class Cell(NamedTuple):
    source: int
    target: int
    clock: str | None
    text: str
    value: Fraction
    restart: bool


@dataclass
class Table:
    statuses: list[str]
    values: dict[str, Fraction]
    stages: dict[str, int]
    cells: list[Cell]

    def model(self, laws=None):
        rows = {f"S{i}": {} for i in range(len(self.statuses))}
        for cell in self.cells:
            entry = rows[f"S{cell.source}"].setdefault(f"S{cell.target}", {"rate": "0"})
            entry["rate"] += f" + ({cell.text})" + (f"*{cell.clock}(t)" if cell.clock else "")
            entry["restart"] = str(cell.restart)
        return {
            "parameters": {name: str(value) for name, value in self.values.items()},
            "clocks": laws
            or {
                name: f"erlang({k}, r{name})" if k > 1 else f"exponential(r{name})"
                for name, k in self.stages.items()
            },
            "states": {f"S{i}": status for i, status in enumerate(self.statuses)},
            "transitions": rows,
            "measures": {
                "in_last": {"time_in": [f"S{len(rows) - 1}"]},
                "ends": {"count": ["g"]},
                "falls": {"count": ["up -> failed", "S1 -> S1", "h"]},
            },
        }

    def running(self, state):
        return sorted({c.clock for c in self.cells if c.source == state and c.clock})

    def keeps_age(self, cell):
        same = self.running(cell.source) == self.running(cell.target)
        return same and not cell.clock and not cell.restart

    def jumps(self, node):
        """(next node, rate, cell) in the chain of states and stages."""
        state, phase = node
        rates = {None: 1}
        for k, clock in enumerate(self.running(state)):
            if phase[k] + 1 < self.stages[clock]:
                later = (*phase[:k], phase[k] + 1, *phase[k + 1 :])
                yield (state, later), self.values[f"r{clock}"], None
            else:
                rates[clock] = self.values[f"r{clock}"]
        for cell in self.cells:
            if cell.source == state and cell.clock in rates:
                fresh = (0,) * len(self.running(cell.target))
                after = phase if self.keeps_age(cell) else fresh
                yield (cell.target, after), rates[cell.clock] * cell.value, cell

    def discounted_times(self, s, states, start=None):
        """p (sI - Q)^-1, with Q the generator among `states` and p the start, by default S0."""
        nodes = [
            (i, phase)
            for i in states
            for phase in product(*(range(self.stages[c]) for c in self.running(i)))
        ]
        matrix = fmpq_mat(len(nodes), len(nodes))
        for k, node in enumerate(nodes):
            matrix[k, k] += s
            for target, rate, _ in self.jumps(node):
                matrix[k, k] += _exact(rate)
                if target in nodes:
                    matrix[nodes.index(target), k] -= _exact(rate)
        first = [_exact((start or {0: 1}).get(i, 0)) * (not any(phase)) for i, phase in nodes]
        times = matrix.solve(fmpq_mat(len(nodes), 1, first))
        return dict(zip(nodes, times.entries(), strict=True))

    def exact_answers(self):
        """In exact fractions at s = 1e-60, which is the limit to every digit of a float."""
        s, states, status = fmpq(1, 10**60), range(len(self.statuses)), self.statuses
        shares = {node: s * time for node, time in self.discounted_times(s, states).items()}
        working = [i for i in states if status[i] != "failed"]

        def share(wanted):
            return sum(p for (i, _), p in shares.items() if wanted(i))

        def frequency(counted):
            jumps = ((p, *jump) for node, p in shares.items() for jump in self.jumps(node))
            return sum(p * _exact(rate) for p, _, rate, cell in jumps if cell and counted(cell))

        return self.measures(sum(self.discounted_times(s, working).values()), share, frequency)

    def answers(self):
        numbers = {name: float(value) for name, value in self.exact_answers().items()}
        return {n: math.inf if x > 1e30 else 0.0 if x < 1e-30 else x for n, x in numbers.items()}

    def measures(self, mtsf, share, frequency):
        status = self.statuses
        return {
            "mtsf": mtsf,
            "availability": share(lambda i: status[i] in ("up", "degraded")),
            "in_last": share(lambda i: i == len(status) - 1),
            "ends": frequency(lambda cell: cell.clock == "g"),
            "falls": frequency(
                lambda cell: (
                    cell.clock == "h"
                    or cell.source == cell.target == 1
                    or (status[cell.source], status[cell.target]) == ("up", "failed")
                )
            ),
        }


def _exact(number):
    return fmpq(number.numerator, number.denominator)


def random_table(seed, most_stages, **given):
    """With run-on clocks, repeated rates, branching, self-loops, restarts, races and dead ends."""
    rng = random.Random(seed)
    size = rng.randint(2, 5)
    values = {name: Fraction(rng.randint(101, 997), 499) for name in ("a", "b", "c", "rg", "rh")}
    values["w"] = Fraction(rng.randint(1, 9), 10)
    values |= {name: Fraction(value) for name, value in given.items()}
    statuses = ["up", *rng.choices(["up", "degraded", "down", "failed"], k=size - 2), "failed"]
    running = rng.choices(["", "g", "h", "gh"], [3, 8, 2, 1], k=size)
    pairs = list(product(range(size), repeat=2))
    restarts = {(i, j): rng.random() < 0.15 or "gh" in (running[i], running[j]) for i, j in pairs}
    cells = []
    for i in range(size):
        targets = rng.sample(range(size), rng.choice([0, 1, 1, 2]))
        for j in sorted({*targets, *([(i + 1) % size] if rng.random() < 0.8 else [])}):
            k, name = rng.choice([1, 1, 2]), rng.choice("abc")
            cells.append(Cell(i, j, None, f"{k}*{name}", k * values[name], restarts[i, j]))
        for clock in running[i]:
            branches = [("w", values["w"]), ("1 - w", 1 - values["w"])]
            branches = branches if rng.random() < 0.25 else [("1", Fraction(1))]
            for j, branch in zip(rng.sample(range(size), len(branches)), branches, strict=True):
                cells.append(Cell(i, j, clock, *branch, restarts[i, j]))
    stages = {"g": most_stages, "h": rng.randint(1, most_stages)}
    return Table(statuses, values, stages, cells)


LAWS = [
    "deterministic(1.25)",
    "weibull(0.6, 1)",
    "uniform(0.5, 2)",
    "gamma(0.4, 0.5)",
    "lognormal(0.1, 0.5)",
    "hyperexponential(0.3, 0.5, 4)",
    "weibull(2.5, 1.5)",
    "erlang(2, 1.5)",
    "exponential(0.8)",
]
