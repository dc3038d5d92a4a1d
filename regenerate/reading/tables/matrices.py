"""What a matrix's sums say: that it is a generator, which way it runs, or that it is not rates.

A generator Q has q_ii = -Σ q_ij, so its rows sum to 0. Authors who write dp/dt = Ap print its
transpose, whose columns sum to 0. The rows or columns of a matrix of probabilities sum to 1.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product
from math import fsum

import sympy as sp
from sympy import Expr

from regenerate.algebra.magnitudes import substitute
from regenerate.errors import ModelError
from regenerate.model.structure import Parameter
from regenerate.reading.documents.nodes import Node, Problems, Text, beside
from regenerate.reading.expressions.dimensions import CellWithUnit
from regenerate.reading.expressions.grammar import parse_cell, without_units

STEPS = (
    "for a chain that moves at fixed steps, declare `clocks: {step: deterministic(1)}` and write "
    "each cell as `0.2*step(t)`"
)
# Relative gaps in a sum: what a float's error leaves, and what printing three digits may.
EXACT, ROUNDED = 1e-9, 0.01

MINUS_THE_REST = re.compile(r"\$?(?:[*∗•]|\\ast|[-−–]\s*(?:Σ|∑|\\Sigma|\\?sum))\$?")
# A spreadsheet's format for accounts shows a negative number so.
_IN_BRACKETS = re.compile(r"\([0-9.,]+\)")
_TRANSPOSED = (
    "the moves seem to go from the columns to the rows; transpose the table, and "
    r"write `S_i \ S_j` or `from \ to` in its corner"
)
_MOVES_GO = {"rows": "from the row to the column", "columns": "from the column to the row"}

Rows = dict[Text, dict[Text, Node]]
Pair = tuple[str, str]
Sample = Callable[[Text], float]


class _UnreadableError(Exception):
    """A cell cannot be evaluated. Its fault is reported when the table is read."""


def rate_text(cell: Node) -> Text:
    text = cell.get(Text("rate"), Text()) if isinstance(cell, dict) else cell
    return text if isinstance(text, Text) else Text()


def _transposed(rows: Rows) -> Rows:
    found: Rows = {}
    for source, row in rows.items():
        for target, cell in row.items():
            found.setdefault(target, {})[beside(target, source)] = cell
    return found


def _last_places(cell: str) -> list[float]:
    """The place value of the last digit of each decimal in `cell`."""
    decimals = re.findall(r"\.([0-9]{1,99})(?:[eE]([-+]?[0-9]{1,2}))?", cell)
    return [10.0 ** (int(exponent or 0) - len(digits)) for digits, exponent in decimals]


def _gap(terms: list[float], total: float) -> float:
    """The difference between the sum of `terms` and `total`, relative to the largest of them."""
    return abs(fsum(terms) - total) / (max(map(abs, [*terms, total])) or 1)


@dataclass
class Matrix:
    rows: Rows
    direction: Text
    """`rows` or `columns` if the table says where its moves start, at the table's line."""
    problems: Problems
    parameters: Mapping[str, Parameter]
    clocks: list[str]
    time_unit: str

    def _sample(self, *, has_values: bool) -> Sample:
        """A function from a cell to a number. A name with no value gets an arbitrary one."""
        point: dict[Expr, Expr] = {}
        known = self.parameters
        for k, name in enumerate([*known, *self.clocks]):
            definition = known[name].definition if name in known else None
            is_free = definition is None or (definition.is_number and not has_values)
            point[sp.Symbol(name)] = sp.Rational(101 + 17 * k, 997 + k * k)
            with self.problems.quietly():
                if not is_free:
                    point[sp.Symbol(name)] = substitute(definition, point)

        @cache
        def value(text: str) -> float:
            with self.problems.quietly():
                parts = parse_cell(text, known, self.clocks, self.time_unit or "hour")
                terms = [
                    part * sp.Symbol(clock) if clock else part for clock, part in parts.items()
                ]
                return float(substitute(without_units(sp.Add(*terms)), point))
            raise _UnreadableError(text)

        return value

    @cached_property
    def _samples(self) -> tuple[Sample, Sample]:
        """Evaluation at arbitrary parameters, which is tried first, and at their own values."""
        return self._sample(has_values=False), self._sample(has_values=True)

    @cached_property
    def _columns(self) -> Rows:
        return _transposed(self.rows)

    def _lines(self, way: str) -> Rows:
        return self.rows if way == "rows" else self._columns

    def _gaps(self, way: str, sample: Sample, total: float) -> Iterator[tuple[float, Text]]:
        for state, line in self._lines(way).items():
            yield _gap([sample(rate_text(cell)) for cell in line.values()], total), state

    def _diagonal(self) -> dict[Text, Text]:
        return {state: rate_text(row[state]) for state, row in self.rows.items() if state in row}

    def _without_diagonal(self, way: str) -> Rows:
        return {
            state: {to: cell for to, cell in line.items() if to != state}
            for state, line in self._lines(way).items()
        }

    def _is_rounding(self, way: str, state: Text, gap: float) -> bool:
        """Whether `gap` is within half a unit in the last printed decimal, for each term."""
        line = self._lines(way)[state]
        diagonal = rate_text(line.get(state, Text()))
        places = _last_places(diagonal) or [
            p for c in line.values() for p in _last_places(rate_text(c))
        ]
        size = max(abs(self._samples[1](rate_text(cell))) for cell in line.values())
        allowed = len(line) / 2 * min(places, default=0) / (size or 1)
        return gap <= EXACT + min(allowed, ROUNDED)

    def _generator_direction(self) -> tuple[str, str]:
        """`rows` or `columns`, whichever sum to 0, and a remark on how closely they do."""
        ways = ["columns", "rows"] if self.direction == "columns" else ["rows", "columns"]
        for sample in self._samples:
            worst = {way: max(self._gaps(way, sample, 0)) for way in ways}
            if exact := [way for way in ways if worst[way][0] <= EXACT]:
                return exact[0], f" (so do its {ways[1]})" * (len(exact) > 1 and not self.direction)
        failing = {
            way: [s for gap, s in self._gaps(way, sample, 0) if not self._is_rounding(way, s, gap)]
            for way in ways
        }
        if rounded := [way for way in ways if not failing[way]]:
            way = min(rounded, key=lambda way: worst[way][0])
            gap, state = worst[way]
            return way, f" to within rounding (for {state}, {gap:.1e} of the diagonal)"
        # The likelier way is that in which fewer sums fail.
        way = min(ways, key=lambda way: len(failing[way]))
        state = failing[way][0]
        total = fsum(sample(rate_text(cell)) for cell in self._lines(way)[state].values())
        is_valued = all(p.value is not None and p.value.is_number for p in self.parameters.values())
        error = ModelError(
            "a negative diagonal makes this a generator, but neither its rows nor its columns all "
            f"sum to 0: the {way[:-1]} `{state}` "
            f"{f'sums to {total:.6g}' if is_valued and not self.clocks else 'does not'}. "
            f"Look for a slip in that {way[:-1]}"
        )
        error.about = state
        raise error

    def _generator(self) -> Rows:
        way, remark = self._generator_direction()
        if self.direction and way != self.direction:
            raise ModelError(
                f"the moves are given as going from the {self.direction}, but only the {way} of "
                "this generator sum to 0, as if it were transposed; mend one or the other"
            )
        self.problems.warn(
            self.direction,
            f"read as a generator by {way}, which sum to 0{remark}: a move goes {_MOVES_GO[way]}",
        )
        return self._without_diagonal(way)

    def _has_exit_rates(self, way: str) -> bool:
        """Whether each entry of the diagonal is the sum of the rest, without its minus sign."""
        sample = self._samples[1]
        return any(len(line) > 2 for line in self._lines(way).values()) and all(
            _gap([sample(rate_text(c)) * (-1 if to == s else 1) for to, c in line.items()], 0)
            <= EXACT
            for s, line in self._lines(way).items()
        )

    def _probabilities(self) -> Rows | None:
        """A stochastic matrix P as rates, or None. The generator P - I has the same means."""
        has_diagonal = bool(self._diagonal())
        ways = [str(self.direction)] if self.direction else ["rows", "columns"]
        for tolerance, way, total in product((EXACT, 1e-3, 2 * ROUNDED), ways, (1, 100)):
            is_stochastic = all(g <= tolerance for g, _ in self._gaps(way, self._samples[1], total))
            if is_stochastic and max(map(len, self._lines(way).values())) > 1:
                is_transposed = self.direction == "columns" or (
                    way == "columns" and has_diagonal and tolerance < ROUNDED
                )
                self.problems.warn(
                    self.direction,
                    f"the {way} all sum to {total}, as probabilities do, but the cells are read as "
                    f"rates, {_MOVES_GO['columns' if is_transposed else 'rows']}; {STEPS}",
                )
                return self._columns if is_transposed else self.rows
        return None

    def _interpreted(self) -> Rows | None:
        diagonal = self._diagonal()
        if marks := [cell for cell in diagonal.values() if MINUS_THE_REST.fullmatch(cell)]:
            if len(marks) < len(diagonal) or self.direction == "columns":
                return None
            self.problems.warn(
                self.direction,
                f"`{marks[0]}` on the diagonal is left out, and a move goes from the row to the "
                "column; nothing in the table shows whether it is transposed",
            )
            return self._without_diagonal("rows")
        if diagonal and all(map(_IN_BRACKETS.fullmatch, diagonal.values())):
            signed = {s: {**row} for s, row in self.rows.items()}
            for state, cell in diagonal.items():
                signed[state][state] = beside(cell, f"-{cell}")
            with suppress(ModelError):
                return replace(self, rows=signed)._generator()
        if any(map(self._is_negative, diagonal.values())):
            return self._generator()
        if diagonal and self._has_exit_rates("columns") and not self._has_exit_rates("rows"):
            self.problems.warn(
                self.direction,
                "the diagonal holds the sums of the columns, yet a move is read from the row to "
                "the column; if this is a transposed generator, give the diagonal its minus signs",
            )
        return self._probabilities()

    def check_totals(self, totals: Mapping[Pair, Text]) -> None:
        """Warn of a printed total that its cells do not sum to, with or without the diagonal."""
        for (way, state), total in totals.items():
            line = self._lines(f"{way}s").get(Text(state), {})
            try:
                terms = {to: self._samples[1](rate_text(cell)) for to, cell in line.items()}
                printed = self._samples[1](total)
            except _UnreadableError:
                self.problems.warn(total, f"the total `{total}` could not be checked")
                continue
            rest = [term for to, term in terms.items() if to != state]
            if min(_gap([*terms.values()], printed), _gap(rest, printed)) > ROUNDED:
                self.problems.warn(
                    total,
                    f"the {way} `{state}` does not sum to its total, `{total}`; is a cell wrong?",
                )

    def _is_negative(self, cell: Text) -> bool:
        try:
            return bool(re.search("[-−–]", cell)) and self._samples[1](cell) < 0
        except _UnreadableError:
            return False

    def moves(self) -> Rows:
        """The moves from each state: transposed if need be, and less a generator's diagonal."""
        cells = [rate_text(cell) for row in self.rows.values() for cell in row.values()]
        has_means = any(isinstance(c, CellWithUnit) and c.unit.power > 0 for c in cells)
        with self.problems.at(self.direction), suppress(_UnreadableError):
            if cells and not has_means and (rows := self._interpreted()) is not None:
                return rows
            if self.direction == "columns":
                raise ModelError(_TRANSPOSED)
            return self.rows
        # The table will be refused for a cause of its own, and not for the diagonal's signs.
        negative = {state for state, cell in self._diagonal().items() if self._is_negative(cell)}
        return {
            state: {to: cell for to, cell in row.items() if to != state or state not in negative}
            for state, row in self.rows.items()
        }
