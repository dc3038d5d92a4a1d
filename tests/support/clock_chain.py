"""The exact measures of a model dict whose laws have stages. It shares no code with the package.

The Markov chain is built straight from the rule for ages. A node is a state, the clocks that run
there, and the branch and stage of every clock that is running or held.
"""

import ast
import math
import re
from fractions import Fraction
from functools import cached_property
from itertools import product
from operator import add, mul, sub, truediv
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.linalg import expm

_OPERATIONS = {ast.Add: add, ast.Sub: sub, ast.Mult: mul, ast.Div: truediv}
_STANDARD = {"mtsf": {"time_to": ["failed"]}, "availability": {"time_in": ["up", "degraded"]}}


class Move(NamedTuple):
    source: str
    target: str
    clock: str | None
    weight: Fraction
    restart: bool


def _value(text, names):
    """Each name gets a prefix, since `lambda` is a keyword of Python."""

    def of(node):
        if isinstance(node, ast.BinOp):
            return _OPERATIONS[type(node.op)](of(node.left), of(node.right))
        if isinstance(node, ast.UnaryOp):
            return -of(node.operand)
        return names[node.id[1:]] if isinstance(node, ast.Name) else Fraction(str(node.value))

    code = re.sub(r"\b(?=[A-Za-z])", "_", str(text).replace("(t)", "").strip())
    return of(ast.parse(code, mode="eval").body)


def _fields(entry, key):
    return entry if isinstance(entry, dict) else {key: entry}


def _is_true(flag):
    return str(flag).lower() == "true"


def _listed(names):
    return [names] if isinstance(names, str) else names


def solve(entries, right):
    """x with A x = right, where `entries` are the terms (row, column, value) of A."""
    matrix = fmpq_mat(len(right), len(right))
    for i, j, value in entries:
        matrix[i, j] += fmpq(value.numerator, value.denominator)
    column = fmpq_mat(len(right), 1, [fmpq(x.numerator, x.denominator) for x in right])
    return [Fraction(int(x.p), int(x.q)) for x in matrix.solve(column).entries()] if right else []


def _reached(firsts, onward):
    found, waiting = set(firsts), list(firsts)
    while waiting:
        new = set(onward(waiting.pop())) - found
        found |= new
        waiting += new
    return found


class Chain:
    """Cells must be plain arithmetic, and laws exponential, Erlang or hyperexponential."""

    def __init__(self, model):
        self.model, self.values = model, {}
        for name, entry in model.get("parameters", {}).items():
            self.values[name] = _value(_fields(entry, "value")["value"], self.values)
        clocks = {name: _fields(entry, "law") for name, entry in model.get("clocks", {}).items()}
        self.laws = {name: self._branches(entry["law"]) for name, entry in clocks.items()}
        self.resume = {name for name, entry in clocks.items() if _is_true(entry.get("resume"))}
        self.rows = {state: list(self._row(state)) for state in model["states"]}
        start = model.get("start", next(iter(model["states"])))
        self.nodes, self._numbers, self.start = [], {}, {}
        for state, weight in ({start: 1} if isinstance(start, str) else start).items():
            for node, chance in self._entries(state, {}):
                if chance := chance * _value(weight, self.values):
                    self.start[self._number(node)] = chance
        self.jumps = []
        while len(self.jumps) < len(self.nodes):
            found = self._jumps(*self.nodes[len(self.jumps)])
            self.jumps.append([(self._number(node), r, move) for node, r, move in found if r])

    def _number(self, node):
        if node not in self._numbers:
            self._numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self._numbers[node]

    def _branches(self, law):
        """(chance, stages, rate) of each Erlang law in the mixture."""
        family, arguments = re.fullmatch(r"(\w+)\((.*)\)", law).groups()
        x = [_value(argument, self.values) for argument in arguments.split(",")]
        if family == "hyperexponential":
            return [(x[0], 1, x[1]), (1 - x[0], 1, x[2])]
        assert family in ("exponential", "erlang"), f"{law} has no stages"
        return [(1, int(x[0]) if x[1:] else 1, x[-1])]

    def _row(self, state):
        for target, entry in self.model["transitions"].get(state, {}).items():
            cell, stopped = _fields(entry, "rate"), self.values | dict.fromkeys(self.laws, 0)
            restart = _is_true(cell.get("restart")) or self.model.get("restart") == "always"
            rate = _value(cell["rate"], stopped)
            weights = {c: _value(cell["rate"], stopped | {c: 1}) - rate for c in self.laws}
            for clock, weight in ({None: rate} | weights).items():
                if weight:
                    yield Move(state, target, clock, weight, restart)

    def _totals(self, state):
        row = self.rows[state]
        return {
            c: total for c in self.laws if (total := sum(m.weight for m in row if m.clock == c))
        }

    def _entries(self, state, phases):
        """Each node with its chance, on entering `state` while the clocks in `phases` have ages."""
        totals = self._totals(state)
        choices = [(tuple(totals), 1)]
        if len(totals) > 1 and sum(totals.values()) == 1:
            aged = [((clock,), 1) for clock in totals if clock in phases]
            assert len(aged) <= 1, f"two of the clocks that {state} draws have ages"
            choices = aged or [((clock,), total) for clock, total in totals.items()]
        for running, chance in choices:
            kept = {c: phase for c, phase in phases.items() if c in running or c in self.resume}
            fresh = [clock for clock in running if clock not in kept]
            for branches in product(*(range(len(self.laws[clock])) for clock in fresh)):
                new = {clock: (b, 0) for clock, b in zip(fresh, branches, strict=True)}
                share = math.prod(self.laws[clock][b][0] for clock, (b, _) in new.items())
                yield (state, running, tuple(sorted((kept | new).items()))), chance * share

    def _jumps(self, state, running, phases):
        """(node, rate, move), where the move is None if only a stage ends."""
        phases, totals, speeds = dict(phases), self._totals(state), {None: 1}
        for clock in running:
            branch, stage = phases[clock]
            _, stages, rate = self.laws[clock][branch]
            if stage + 1 < stages:
                later = phases | {clock: (branch, stage + 1)}
                yield (state, running, tuple(sorted(later.items()))), rate, None
            else:
                speeds[clock] = rate / totals[clock]
        for move in self.rows[state]:
            if move.clock in speeds:
                kept = {} if move.restart else {c: p for c, p in phases.items() if c != move.clock}
                for node, chance in self._entries(move.target, kept):
                    yield node, speeds[move.clock] * move.weight * chance, move

    def states(self, names):
        """The states that a list of names, statuses and tags stands for."""
        entries = {name: _fields(entry, "status") for name, entry in self.model["states"].items()}
        labels = {name: {name, e["status"], *e.get("tags", ())} for name, e in entries.items()}
        return {name for name in labels if labels[name].intersection(_listed(names))}

    def _closed_classes(self, stops):
        """The nodes that come before `stops`, and the classes of them that are never left."""

        def onward(i):
            return [] if self.nodes[i][0] in stops else [j for j, _, _ in self.jumps[i]]

        inside = {i for i in _reached(self.start, onward) if self.nodes[i][0] not in stops}
        ahead = {i: frozenset(_reached([i], onward)) for i in inside}
        return inside, [p for p in set(ahead.values()) if all(ahead.get(i) == p for i in p)]

    def _times(self, nodes, start):
        """The mean time in each of `nodes` before they are first left."""
        place = {node: k for k, node in enumerate(nodes)}
        entries = [(place[i], place[i], rate) for i in nodes for _, rate, _ in self.jumps[i]]
        entries += [
            (place[j], place[i], -rate) for i in nodes for j, rate, _ in self.jumps[i] if j in place
        ]
        return dict(zip(place, solve(entries, [start.get(i, 0) for i in place]), strict=True))

    @cached_property
    def shares(self):
        """Each node's long-run share of time, from the cycles of a root in each closed class."""
        inside, classes = self._closed_classes(())
        passing, shares = self._times(inside.difference(*classes), self.start), {}
        for part in classes:
            chance = sum(self.start.get(i, 0) for i in part)
            chance += sum(
                t * r for i, t in passing.items() for j, r, _ in self.jumps[i] if j in part
            )
            root, flows = min(part), {}
            for j, rate, _ in self.jumps[root]:
                flows[j] = flows.get(j, 0) + rate
            times = self._times(part - {root}, flows) | {root: Fraction(1)}
            cycle = sum(times.values())
            shares |= {i: chance * time / cycle for i, time in times.items()}
        return shares

    def _mean(self, rate, impulse, until):
        def gain(i):
            moves = sum(speed * impulse(move) for _, speed, move in self.jumps[i] if move)
            return rate(self.nodes[i][0]) + moves

        if until is None:
            return sum(share * gain(i) for i, share in self.shares.items())
        inside, classes = self._closed_classes(until)
        if any(gain(i) for part in classes for i in part):
            return math.inf
        times = self._times(inside.difference(*classes), self.start)
        return sum(time * gain(i) for i, time in times.items())

    def _is_counted(self, move, key):
        if "->" not in key:
            return move.clock == key
        sources, targets = (self.states(side.strip()) for side in key.split("->"))
        return move.source in sources and move.target in targets

    def _weight(self, given, matches):
        """A list gives 1 however many of its keys match, and a dict adds up their weights."""
        if isinstance(given, dict):
            return sum(_value(w, self.values) for key, w in given.items() if matches(key))
        return int(any(map(matches, _listed(given))))

    def _measure(self, entry):
        if "time_to" in entry:
            return self._mean(lambda _: 1, lambda _: 0, self.states(entry["time_to"]))
        if "reach" in entry:
            goal = self.states(entry["reach"])
            until = goal | self.states(entry.get("before", []))
            at_once = sum(p for i, p in self.start.items() if self.nodes[i][0] in goal)
            return at_once + self._mean(lambda _: 0, lambda move: int(move.target in goal), until)
        timed, counted = entry.get("time_in", []), entry.get("count", [])
        rates = {i: self._weight(timed, lambda k, i=i: i in self.states(k)) for i in self.rows}
        impulses = {
            move: self._weight(counted, lambda key, move=move: self._is_counted(move, key))
            for row in self.rows.values()
            for move in row
        }
        until = self.states(entry["until"]) if "until" in entry else None
        return self._mean(rates.get, impulses.get, until)

    def answers(self):
        """Every measure as a Fraction, or as math.inf."""
        found = {}
        for name, entry in (_STANDARD | self.model.get("measures", {})).items():
            is_formula = "formula" in entry
            x = (
                _value(entry["formula"], self.values | found)
                if is_formula
                else self._measure(entry)
            )
            found[name] = x if isinstance(x, float) else Fraction(x)
        return found

    def curves(self, times):
        """R(t) and A(t) of the statuses, in floats, from the matrix exponential."""
        failed, available, size = (
            self.states("failed"),
            self.states(["up", "degraded"]),
            len(self.nodes),
        )
        start, found = np.array([float(self.start.get(i, 0)) for i in range(size)]), {}
        for curve, stops, wanted in (
            ("reliability", failed, self.rows.keys() - failed),
            ("availability", (), available),
        ):
            generator = np.zeros((size, size))
            for i, jumps in enumerate(self.jumps):
                for j, rate, _ in () if self.nodes[i][0] in stops else jumps:
                    generator[i, j] += float(rate)
                    generator[i, i] -= float(rate)
            inside = np.array([state in wanted for state, _, _ in self.nodes])
            found[curve] = [float(start @ expm(generator * t) @ inside) for t in times]
        return found


def exact_answers(model):
    """Every measure as the nearest float."""
    return {name: float(value) for name, value in Chain(model).answers().items()}
