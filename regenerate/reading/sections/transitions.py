"""The transition table: its cells, and what they mean for the clocks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp
from sympy import Expr

from regenerate.algebra.magnitudes import substitute
from regenerate.errors import ModelError, unknown
from regenerate.model.conditions import Condition, vanishes
from regenerate.model.moves import START, Move
from regenerate.model.structure import Clock, Parameter, State, known_values
from regenerate.progress import tracked
from regenerate.reading.documents.nodes import (
    Node,
    Problems,
    Text,
    as_mapping,
    as_text,
    as_truth,
    caution,
    fields,
)
from regenerate.reading.expressions.dimensions import Dimensions
from regenerate.reading.expressions.grammar import parse_cell, parse_quantity
from regenerate.reading.sections.weights import FLOAT_GAP, WIDEST_GAP, unrounded

_LONGEST_TIDY = 10**40


def _shown(value: Expr, *, beside: Expr = sp.S.Zero) -> str:
    """A value, with the digits that tell it from the number `beside`."""
    if not value.is_number:
        return str(value)
    text, gap = f"{float(value):.15g}", value - beside
    if gap != 0 and gap.is_number and text == f"{float(beside):.15g}":
        return f"{text} {'+' if gap > 0 else '-'} {abs(gap).evalf(2)}".removeprefix("0 + ")
    return text


def _cause(expr: Expr, parameters: Mapping[str, Parameter], *, is_sign: bool) -> str:
    """The parameters behind a value. Of a negative product, those of its negative factors."""
    values = known_values(parameters)
    factors = [f for f in sp.Mul.make_args(expr) if is_sign and substitute(f, values).is_negative]
    symbols = sp.Mul(*factors).free_symbols if factors else expr.free_symbols
    named = sorted((s for s in symbols if values.get(s, s).is_number), key=str)
    named = [s for s in named if is_sign and values[s].is_negative] or named
    text = " and ".join(f"`{s}` is {_shown(values[s])}" for s in named[:6])
    definition = parameters[named[0].name].definition if len(named) == 1 else None
    if definition is not None and (deeper := _cause(definition, parameters, is_sign=is_sign)):
        return f"{text}, where {deeper}"
    return text


def require(
    condition: Condition, values: Mapping[Expr, Expr], parameters: Mapping[str, Parameter]
) -> Condition:
    """`condition`, or a ModelError that names the parameters whose values break it."""
    if condition.fails(values):
        found = substitute(condition.left, values)
        shown = _shown(found, beside=substitute(condition.right, values))
        if cause := _cause(condition.left, parameters, is_sign=bool(found.is_negative)):
            shown += f", since {cause}"
        if found.free_symbols and condition.is_unit_sum:
            shown += "; give the weights values, or define one from the others, as in `b: 1 - a`"
        elif condition.relation == "==" and condition.right == 1:
            shown += (
                "; weights are the chances of each outcome, and are never rescaled, "
                "so write a third as 1/3"
            )
        raise ModelError(f"{condition.subject} {condition.demand}, but is {shown}")
    return condition


@dataclass
class TableReader:
    problems: Problems
    parameters: Mapping[str, Parameter]
    clocks: Mapping[str, Clock]
    states: Mapping[int, State]
    dimensions: Dimensions
    may_unround: bool
    """Whether to fill `exact_values`, and not to refuse the weights that need them."""

    def __post_init__(self) -> None:
        self.values = known_values(self.parameters)
        self.exact_values: dict[str, Expr] = {}
        """Exact values for the parameters whose rounding keeps weights from summing to 1."""
        self.indices = {state.name: index for index, state in self.states.items()}
        self.conditions: dict[tuple[Expr, str], Condition] = {}
        self.cells: dict[str, dict[str | None, Expr]] = {}
        self.keys: dict[int, Text] = {}
        self.running: dict[int, list[str]] = {index: [] for index in (START, *self.states)}
        self.draws: set[int] = set()
        self.doubled: set[str] = set()

    def read(self, table: dict[Text, Node], *, always_restarts: bool) -> tuple[Move, ...]:
        moves: list[Move] = []
        for source, row in tracked("reading the table", table.items()):
            with self.problems.at(source):
                moves += self.row(source, as_mapping(row, f"the row of {source}"))
        if always_restarts:
            moves = [replace(move, restart=True) for move in moves]
        aged = [replace(move, keeps_age=True) if self.carried(move) else move for move in moves]
        return tuple(sorted(aged, key=lambda move: (move.source, move.target)))

    def carried(self, move: Move) -> list[str]:
        """The clocks that can keep their ages over a move."""
        if move.restart or (move.clock and move.source in self.draws):
            return []
        after = self.running[move.target]
        return [c for c in self.running[move.source] if c in after and c != move.clock]

    def entries(self, start: dict[Text, Node]) -> tuple[Move, ...]:
        """The moves into the first states, whose probabilities must sum to 1."""
        moves, before = [], len(self.problems.found)
        for name, node in start.items():
            with self.problems.at(name, "start"):
                state, what = self.index(name), f"the probability of starting in {name}"
                if not (text := as_text(node, what)):
                    raise ModelError(f"give {what}, as in `{name}: 1/2`")
                quantity = parse_quantity(text, self.parameters, self.dimensions.time_unit)
                weight = self.dimensions.checked(quantity, 0, what)
                self.require(Condition(weight, ">=", sp.S.Zero, what))
                moves += [] if vanishes(weight) else [Move(START, state, None, weight)]
        if len(self.problems.found) == before:
            with self.problems.at(next(iter(start)), "start"):
                total = sp.Add(*(move.weight for move in moves))
                if total == 1 or not self.unround(
                    moves, [None], substitute(1 - total, self.values)
                ):
                    self.require(Condition(total, "==", sp.S.One, "the sum of the start's weights"))
        return tuple(moves)

    def index(self, name: str) -> int:
        if name not in self.indices and name.partition(":")[0] in self.indices:
            raise ModelError(f"put a space after the colon in `{name}`")
        if name not in self.indices:
            raise unknown("state", name, self.indices)
        return self.indices[name]

    def require(self, condition: Condition) -> None:
        key = (condition.left, condition.relation)
        if key not in self.conditions:
            self.conditions[key] = require(condition, self.values, self.parameters)

    def row(self, source: Text, cells: dict[Text, Node]) -> list[Move]:
        state = self.index(source)
        moves: list[Move] = []
        before = len(self.problems.found)
        for target, cell in cells.items():
            with self.problems.at(target, f"{source} -> {target}"):
                moves += self.cell(source, target, cell)
        if len(self.problems.found) > before:
            return moves
        running = list(dict.fromkeys(move.clock for move in moves if move.clock))
        totals = {c: sp.Add(*(m.weight for m in moves if m.clock == c)) for c in running}
        if running[1:] and self.is_draw(list(totals.values())):
            self.draws.add(state)
            names = " and ".join(running)
            subject = f"{source} draws one of {names} on entry, so the sum of their weights"
            self.require_unit_sum(moves, running, subject)
        else:
            self.refuse_draw_in_race(source, totals)
            for clock, total in totals.items():
                self.refuse_copies(source, clock, total)
                subject = f"the sum of the weights of {clock} in {source}"
                self.require_unit_sum(moves, [clock], subject)
        self.keys[state], self.running[state] = source, running
        return moves

    def is_draw(self, totals: list[Expr]) -> bool:
        """Whether the weights of a row's clocks are meant to sum to 1 together, and not each."""
        values = [substitute(total, self.values) for total in totals]
        whole = sp.Add(*values)
        if whole.is_number:
            return bool(abs(whole - 1) <= WIDEST_GAP or (max(values) < 1 and whole < 1.5))
        return vanishes(whole - 1) or not any(vanishes(value - 1) for value in values)

    def refuse_draw_in_race(self, state: str, totals: Mapping[str, Expr]) -> None:
        values = {clock: substitute(total, self.values) for clock, total in totals.items()}
        rest = [clock for clock, value in values.items() if not vanishes(value - 1)]
        if rest[1:] and vanishes(sp.Add(*map(values.get, rest)) - 1):
            raise ModelError(
                f"{state} would draw one of {' and '.join(rest)} beside another clock, which a row "
                "cannot do. Give each of them a state of its own, and put their weights on the "
                "moves into those states"
            )

    def require_unit_sum(self, moves: list[Move], clocks: list[str], subject: str) -> None:
        total = sp.Add(*(move.weight for move in moves if move.clock in clocks))
        if total == 1 or not self.unround(moves, clocks, substitute(1 - total, self.values)):
            self.require(Condition(total, "==", sp.S.One, subject))

    def refuse_copies(self, state: str, clock: str, total: Expr) -> None:
        """Papers write 2 g(t) for two repairers, which is right only for exponential repairs."""
        if total == 1 or not (count := substitute(total, self.values)).is_Integer or count < 2:
            return
        problem = f"the sum of the weights of {clock} in {state} must be 1, but is {count}"
        if clock not in self.doubled:
            self.doubled.add(clock)
            problem += (
                f". For {count} repairers or units, give each its own clock, and a state for each "
                f"set that runs: `Both: {{OnlyB: {clock}_a(t), OnlyA: {clock}_b(t)}}`, "
                f"`OnlyA: {{Neither: {clock}_a(t)}}`, and so on. If the time is exponential, "
                f"write its rate times {count} instead"
            )
        raise ModelError(problem)

    def unround(self, moves: list[Move], clocks: Sequence[str | None], gap: Expr) -> bool:
        """Close a gap that only rounding has left in the weights of clocks or of the start."""
        if not (gap.is_Rational and 0 < abs(gap) <= WIDEST_GAP):
            return False
        own = {k: move.weight for k, move in enumerate(moves) if move.clock in clocks}
        symbols = sorted(sp.Add(*own.values()).free_symbols, key=str)
        if not symbols and all(weight.is_Rational for weight in own.values()):
            for k, weight in zip(own, unrounded([*own.values()], gap), strict=True):
                moves[k] = replace(moves[k], weight=weight)
        else:
            slopes = {symbol: sp.Add(*own.values()).diff(symbol) for symbol in symbols}
            free = [s for s in symbols if slopes[s].is_Rational and slopes[s] > 0]
            free = [s for s in free if self.parameters[s.name].definition.is_Rational]  # type: ignore[union-attr]
            if not (free and self.may_unround):
                return False
            shares = unrounded([slopes[s] * self.values[s] for s in free], gap)
            self.exact_values |= {s.name: x / slopes[s] for s, x in zip(free, shares, strict=True)}
        if abs(gap) > FLOAT_GAP:
            whose = " and ".join(clock or "the start" for clock in clocks)
            caution(
                f"the weights of {whose} sum to {_shown(1 - gap)}, which is taken for a rounded 1"
            )
        return True

    def cell(self, source: Text, target: Text, node: Node) -> Iterator[Move]:
        pair = self.index(source), self.index(target)
        given = fields(node, "rate", "restart")
        restart = as_truth(given["restart"], "`restart`")
        text = as_text(given["rate"], "a cell")
        if not text:
            raise ModelError("the cell is empty; give a rate or a clock, or 0 for no move")
        if text not in self.cells:
            parts = parse_cell(text, self.parameters, self.clocks, self.dimensions.time_unit)
            if any(
                r.q > _LONGEST_TIDY
                for p in parts.values()
                for r in p.atoms(sp.Rational)
                if r.p > _LONGEST_TIDY
            ):
                caution(
                    f"`{text}` gives a number of very many digits, which the formulas print in "
                    "full; make it a parameter to keep them short"
                )
            self.cells[text] = {key: part for key, part in parts.items() if not vanishes(part)}
        for clock, quantity in self.cells[text].items():
            self.dimensions.notice_clock(clock or "", text)
            what = f"the weight of {clock}" if clock else "the rate"
            weight = (
                self.dimensions.checked(quantity, 0, what)
                if clock
                else self.dimensions.rate(pair, quantity, text)
            )
            self.require(Condition(weight, ">=", sp.S.Zero, f"{what} from {source} to {target}"))
            yield Move(*pair, clock, weight, restart)

    def check_clocks(self, moves: list[Move]) -> None:
        """Refuse the rows that leave open which clock ends, or which one runs."""
        entering: dict[int, list[Move]] = {i: [] for i, own in self.running.items() if own[1:]}
        for move in moves:
            entering.get(move.target, []).append(move)
        for state, own in entering.items():
            with self.problems.at(self.keys[state]):
                if state in self.draws:
                    self.refuse_two_ages(state, own)
                else:
                    self.refuse_ties(state, own)

    def refuse_ties(self, state: int, entering: list[Move]) -> None:
        name, laws = self.states[state].name, {c: self.clocks[c].law for c in self.running[state]}
        delays = {c: law.delay for c, law in laws.items() if law and law.delay is not None}
        for first, second in combinations(delays, 2):
            if entering and all({first, second}.intersection(self.carried(m)) for m in entering):
                continue  # They never start together here.
            subject = f"the fixed clocks {first} and {second} race in {name}"
            apart = Condition(delays[first], "!=", delays[second], subject)
            if apart.fails(self.values):
                raise ModelError(
                    f"the fixed clocks {first} and {second} end together in {name}; "
                    "give them different times, or use one clock"
                )
            self.conditions.setdefault((apart.left - apart.right, "!="), apart)

    def refuse_two_ages(self, state: int, entering: list[Move]) -> None:
        """A state that draws a clock goes on with one that has an age, so only one may have."""
        choices = set(self.running[state])
        held = {clock for clock in choices if self.clocks[clock].resume}
        sources = {move.source for move in entering if not move.restart}
        for other, running in self.running.items():
            shared = choices.intersection(running)
            together = len(shared) > 1 and other not in self.draws and (held or other in sources)
            if together or (shared and held - shared):
                raise ModelError(
                    f"{self.states[state].name} draws one of {' and '.join(sorted(choices))}, but "
                    f"after {self.states[other].name} two of them may have ages; give it clocks "
                    "of its own"
                )
