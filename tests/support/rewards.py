"""Random weights, absorbing sets and starts for a random table, with their exact answers."""

import math
import random
from fractions import Fraction

from flint import fmpq

from tests.support.tables import random_table

COSTS = {"u": Fraction(7, 4), "v": Fraction(3, 10)}


def _names(states):
    return [f"S{i}" for i in sorted(states)]


def _exact(number):
    return fmpq(number.numerator, number.denominator)


class Rewards:
    """Each measure is kept as its entry in the file, and as plain functions of states and cells."""

    def __init__(self, seed, most_stages, **given):
        self.table, rng = random_table(seed, most_stages, **given), random.Random(-seed)
        self._rng, self._states = rng, range(len(self.table.statuses))
        self.table.values |= COSTS | {name: Fraction(x) for name, x in given.items()}
        w = self.table.values["w"]
        starts = [
            {"1": 1},
            {"w": w, "1 - w": 1 - w},
            {"1/4": Fraction(1, 4), "3/4": Fraction(3, 4)},
        ]
        chances = starts[seed % 3]
        self._start = dict(
            zip(rng.sample(self._states, len(chances)), chances.items(), strict=True)
        )
        self.entries, self._rewards = {}, {}
        u, v = self.table.values["u"], self.table.values["v"]
        positive = {"1": 1, "2": 2, "u": u, "1 - v": 1 - v, "u*v": u * v}
        for name, weights, is_total in (
            ("rate", positive | {"-v": -v}, False),
            ("sum", positive, True),
        ):
            self._rates(f"time_{name}", weights, self._some() if is_total else None)
            self._impulses(f"cost_{name}", weights, self._some() if is_total else None)
        timed, until = self._some(), self._some()
        self._add("hours", {"time_in": _names(timed)}, until, rate=lambda i: int(i in timed))
        self._add("repairs", {"count": ["g"]}, self._some(), impulse=lambda c: int(c.clock == "g"))
        for name, before in ("first", self._some()), ("ever", set()):
            goal = self._some()
            self.entries[name] = {"reach": _names(goal)} | (
                {"before": _names(before)} if before else {}
            )
            self._rewards[name] = (
                goal | before,
                lambda i: 0,
                lambda c, goal=goal: int(c.target in goal),
                goal,
            )
        status = self.table.statuses
        failed = {i for i in self._states if status[i] == "failed"}
        self._rewards["mtsf"] = failed, lambda i: 1, lambda c: 0, ()
        self._rewards["availability"] = (
            None,
            lambda i: int(status[i] in ("up", "degraded")),
            lambda c: 0,
            (),
        )

    def _some(self):
        return set(self._rng.sample(self._states, self._rng.choice([1, 1, 2])))

    def _add(self, name, entry, until, rate=lambda i: 0, impulse=lambda cell: 0):
        self.entries[name] = entry | ({"until": _names(until)} if until else {})
        self._rewards[name] = until, rate, impulse, ()

    def _rates(self, name, weights, until):
        """The status `up` overlaps the states that are named."""
        sets = {f"S{i}": {i} for i in self._some()}
        sets["up"] = {i for i in self._states if self.table.statuses[i] == "up"}
        texts = {key: self._rng.choice(list(weights)) for key in sets}
        self._add(
            name,
            {"time_in": texts},
            until,
            rate=lambda i: sum(weights[texts[key]] for key in sets if i in sets[key]),
        )

    def _impulses(self, name, weights, until):
        cells = self._rng.sample(self.table.cells, min(2, len(self.table.cells)))
        tests = {"g": lambda cell: cell.clock == "g"}
        for pair in (cell[:2] for cell in cells):
            tests["S{} -> S{}".format(*pair)] = lambda cell, pair=pair: cell[:2] == pair
        texts = {key: self._rng.choice(list(weights)) for key in tests}
        self._add(
            name,
            {"count": texts},
            until,
            impulse=lambda cell: sum(weights[texts[key]] for key in tests if tests[key](cell)),
        )

    def model(self, laws=None):
        start = {f"S{i}": text for i, (text, _) in self._start.items()}
        return self.table.model(laws) | {"measures": self.entries, "start": start}

    def discounted(self, name, s):
        """The mean reward, with each part of it multiplied by exp(-s t)."""
        until, rate, impulse, goal = self._rewards[name]
        start = {i: chance for i, (_, chance) in self._start.items()}
        states = [i for i in self._states if i not in (until or ())]
        total = sum((_exact(start[i]) for i in start if i in goal), fmpq())
        for node, time in self.table.discounted_times(s, states, start).items() if states else ():
            moves = (speed * impulse(cell) for _, speed, cell in self.table.jumps(node) if cell)
            total += time * _exact(rate(node[0]) + sum(moves))
        return total

    def answers(self):
        """In exact fractions at s = 1e-60, which is the limit to every digit of a float."""
        s, found = fmpq(1, 10**60), {}
        for name, (until, *_) in self._rewards.items():
            x = float(self.discounted(name, s) * (s if until is None else 1))
            found[name] = math.inf if x > 1e30 else 0.0 if abs(x) < 1e-30 else x
        return found
