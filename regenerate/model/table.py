"""The transition table: its cells, and what they mean for the clocks."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp
from sympy import Expr

from regenerate.errors import ModelError, unknown
from regenerate.model.conditions import Condition, vanishes
from regenerate.model.documents import Node, Problems, Text, as_mapping, as_text, as_truth, fields
from regenerate.model.expressions import parse_cell, substitute
from regenerate.model.structure import Clock, Move, State
from regenerate.progress import tracked


def require(condition: Condition, values: Mapping[Expr, Expr]) -> Condition:
    """`condition`, or a ModelError if the values break it."""
    if condition.fails(values):
        found = substitute(condition.left, values)
        shown = f"{float(found):.15g}" if found.is_number else str(found)
        if found.free_symbols and condition.is_unit_sum:
            shown += "; give the weights values, or define one from the others, as in `b: 1 - a`"
        elif condition.relation == "==" and condition.right == 1:
            shown += "; weights are the chances of each outcome, and are never rescaled"
        raise ModelError(f"{condition.subject} {condition.demand}, but is {shown}")
    return condition


@dataclass
class TableReader:
    problems: Problems
    parameters: Collection[str]
    values: Mapping[Expr, Expr]
    clocks: Mapping[str, Clock]
    states: Mapping[int, State]

    def __post_init__(self) -> None:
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

    def index(self, name: str) -> int:
        if name not in self.indices and name.partition(":")[0] in self.indices:
            raise ModelError(f"put a space after the colon in `{name}`")
        if name not in self.indices:
            raise unknown("state", name, self.indices)
        return self.indices[name]

    def require(self, condition: Condition) -> None:
        key = (condition.left, condition.relation)
        if key not in self.conditions:
            self.conditions[key] = require(condition, self.values)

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
            self.require(Condition(total, "==", sp.S.One, subject))
        self.refuse_ties(source, running)
        return moves

    def cell(self, source: Text, target: Text, node: Node) -> Iterator[Move]:
        pair = self.index(source), self.index(target)
        self.keys[pair] = target
        given = fields(node, "rate", "restart")
        restart = as_truth(given["restart"], "`restart`")
        text = as_text(given["rate"], "a cell")
        if not text:
            raise ModelError("the cell is empty; give a rate or a clock, or 0 for no move")
        if text not in self.cells:
            parts = parse_cell(text, self.parameters, self.clocks)
            self.cells[text] = {key: part for key, part in parts.items() if not vanishes(part)}
        for clock, weight in self.cells[text].items():
            what = f"the weight of {clock}" if clock else "the rate"
            condition = Condition(weight, ">=", sp.S.Zero, f"{what} from {source} to {target}")
            if source == target and not clock and condition.fails(self.values):
                raise ModelError("a rate must not be negative; write 0 on a generator's diagonal")
            self.require(condition)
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
