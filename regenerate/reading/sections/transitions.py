"""The transition table: its cells, and what they mean for the clocks."""

from collections.abc import Iterator, Mapping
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
        self.keys: dict[tuple[int, int], Text] = {}

    def read(self, table: dict[Text, Node]) -> tuple[Move, ...]:
        moves: list[Move] = []
        for source, row in tracked("reading the table", table.items()):
            with self.problems.at(source):
                moves += self.row(source, as_mapping(row, f"the row of {source}"))
        running: dict[int, set[str]] = {index: set() for index in self.states}
        for move in moves:
            if move.clock:
                running[move.source].add(move.clock)
        aged = [self.age(move, running[move.source], running[move.target]) for move in moves]
        return tuple(sorted(aged, key=lambda move: (move.source, move.target)))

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
                if total == 1 or not self.unround(moves, None, substitute(1 - total, self.values)):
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
        self.index(source)
        moves: list[Move] = []
        before = len(self.problems.found)
        for target, cell in cells.items():
            with self.problems.at(target, f"{source} -> {target}"):
                moves += self.cell(source, target, cell)
        if len(self.problems.found) > before:
            return moves
        running = list(dict.fromkeys(move.clock for move in moves if move.clock))
        for clock in running:
            total = sp.Add(*(move.weight for move in moves if move.clock == clock))
            subject = f"the sum of the weights of {clock} in {source}"
            if total == 1 or not self.unround(moves, clock, substitute(1 - total, self.values)):
                self.require(Condition(total, "==", sp.S.One, subject))
        self.refuse_ties(source, running)
        return moves

    def unround(self, moves: list[Move], clock: str | None, gap: Expr) -> bool:
        """Close a gap that only rounding has left in the weights of a clock or of the start."""
        if not (gap.is_Rational and 0 < abs(gap) <= WIDEST_GAP):
            return False
        own = {k: move.weight for k, move in enumerate(moves) if move.clock == clock}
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
            whose = clock or "the start"
            caution(
                f"the weights of {whose} sum to {_shown(1 - gap)}, which is taken for a rounded 1"
            )
        return True

    def cell(self, source: Text, target: Text, node: Node) -> Iterator[Move]:
        pair = self.index(source), self.index(target)
        self.keys[pair] = target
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

    def refuse_ties(self, state: str, running: list[str]) -> None:
        laws = {name: self.clocks[name].law for name in running}
        delays = {name: law.delay for name, law in laws.items() if law and law.delay is not None}
        for first, second in combinations(delays, 2):
            subject = f"the fixed clocks {first} and {second} race in {state}"
            apart = Condition(delays[first], "!=", delays[second], subject)
            if apart.fails(self.values):
                raise ModelError(
                    f"the fixed clocks {first} and {second} end together in {state}; "
                    "give them different times, or use one clock"
                )
            self.conditions.setdefault((apart.left - apart.right, "!="), apart)

    def age(self, move: Move, before: set[str], after: set[str]) -> Move:
        """Mark a move over which a clock keeps its age; refuse one into or out of a race."""
        carried = (before & after) - {move.clock}
        if move.restart or not carried:
            return move
        if len(before) > 1 or len(after) > 1:
            source, target = self.states[move.source].name, self.states[move.target].name
            self.problems.add(
                self.keys[move.source, move.target],
                f"{source} -> {target}: {', '.join(sorted(carried))} would keep running over this "
                f"move, but clocks race in {source if len(before) > 1 else target}, so the "
                "process has no regeneration point here. Replace one clock by an exponential "
                f"rate. Or, only if the move really starts every clock afresh, write `{target}: "
                "{rate: THE CELL, restart: true}`: that describes a different system",
            )
        return replace(move, keeps_age=True)
