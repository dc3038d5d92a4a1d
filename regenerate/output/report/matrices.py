"""A measure's transformed equations, and the determinants that solve them, as matrices."""

from collections.abc import Iterable, Sequence

from sympy import Add, Expr

from regenerate.algebra.expressions import Step
from regenerate.output.document import Equation
from regenerate.output.report.equations import Unknowns
from regenerate.output.tex.widths import math_width

MOST_COLUMNS = 10


def _matrix(kind: str, rows: Iterable[Sequence[str]]) -> str:
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return rf"{{\begin{{{kind}}}{body}\end{{{kind}}}}}"


class Matrices:
    """I - q*(s) and the free terms. In the long run, parallel paths share a symbol with a tilde."""

    def __init__(self, unknowns: Unknowns) -> None:
        self._unknowns, w = unknowns, unknowns.w
        system, transforms = unknowns.system, w.derivation.transforms
        self.states = list(system.rows) if len(system.rows) <= MOST_COLUMNS else []
        self.sums: list[Step] = []
        self._rows = [
            [w.tex(int(i == j) - self._entry(i, j)) for j in self.states] for i in self.states
        ]
        self._free = [w.tex(transforms.free_term(system.free[i])) for i in self.states]

    def _entry(self, i: int, j: int) -> Expr:
        w, system = self._unknowns.w, self._unknowns.system
        paths = [quantity for quantity in system.rows[i] if quantity.target == j]
        total = Add(*map(w.derivation.transforms.function, paths))
        if not paths[1:] or not system.measure.is_long_run or any(q.tilde for q in paths):
            return total
        self.sums.append(
            (w.notation.of_s(w.notation.symbol("density", (i, j), tilde=True), 1), total)
        )
        return self.sums[-1][0]

    def system(self, room: float) -> Equation | None:
        unknowns = _matrix("pmatrix", ([self._unknowns.transformed(i)] for i in self.states))
        left, right = _matrix("pmatrix", self._rows) + unknowns, _matrix("pmatrix", zip(self._free))
        return Equation(left, right) if self.states and math_width(left + right) < room else None

    def determinants(self, start: int, room: float) -> tuple[str, str] | None:
        """Cramer's numerator and denominator for the first state."""
        if start not in self.states:
            return None
        k = self.states.index(start)
        replaced = (
            [*row[:k], own, *row[k + 1 :]] for row, own in zip(self._rows, self._free, strict=True)
        )
        top, bottom = _matrix("vmatrix", replaced), _matrix("vmatrix", self._rows)
        return (top, bottom) if max(map(math_width, (top, bottom))) < room else None
