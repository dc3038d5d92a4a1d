"""The conditions on the parameters, against which models and modules' calls are checked."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from operator import eq, ge, gt, le, ne
from typing import Literal

import sympy as sp
from sympy import Expr

from regenerate.algebra.magnitudes import substitute, unexpanded
from regenerate.errors import ModelError

_RELATIONS = {">": gt, ">=": ge, "<=": le, "==": eq, "!=": ne}


def _is_tiny_but_sure(expr: Expr, point: Mapping[Expr, Expr]) -> bool:
    """Whether a tiny value is not 0: exp(-8760/x) has the same digits at any precision."""
    coarse, fine = (expr.xreplace({s: sp.Float(x, n) for s, x in point.items()}) for n in (40, 80))
    return bool(fine.is_Float and fine != 0 and abs(coarse / fine - 1) < 1e-20)


def vanishes(expr: Expr) -> bool:
    """Whether `expr` is zero whatever its symbols are."""
    if expr.is_Atom:
        return bool(expr == 0)
    if expr.is_Mul:
        return any(vanishes(factor) for factor in expr.args)
    # A point at which it is plainly not zero spares the proof.
    symbols = sorted(expr.free_symbols, key=str)
    point = {symbol: sp.Rational(101 + 17 * k, 293 + k * k) for k, symbol in enumerate(symbols)}
    try:
        sample = substitute(expr, point).evalf(30)
    except ModelError:  # It is too large there to be exact, or not real.
        sample = expr.evalf(30, subs=point)
    if sample.is_finite and (abs(sample) > 1e-20 or _is_tiny_but_sure(expr, point)):
        return False
    return bool(unexpanded(sp.simplify, expr) == 0)


@dataclass(frozen=True)
class Condition:
    """`left relation right`, about a `subject` such as "the rate from S0 to S1"."""

    left: Expr
    relation: Literal[">", ">=", "<=", "==", "!="]
    right: Expr
    subject: str

    def fails(self, values: Mapping[Expr, Expr]) -> bool:
        """Whether the condition is false. A symbol with no value is taken to be positive."""
        gap = substitute(self.left - self.right, values)
        if gap.is_Rational:  # By far the commonest case, and what follows is slow.
            return not _RELATIONS[self.relation](gap.p, 0)
        if vanishes(gap):
            return self.relation in (">", "!=")
        if self.relation in ("==", "!="):
            return self.relation == "=="
        gap = sp.posify(gap)[0]
        return bool(gap.is_positive if self.relation == "<=" else gap.is_negative)

    @property
    def is_unit_sum(self) -> bool:
        return bool(self.relation == "==" and self.left.is_Add and self.right == 1)

    @property
    def demand(self) -> str:
        """The words that follow the subject."""
        if self.right == 0 and self.relation in (">", ">="):
            return "must be positive" if self.relation == ">" else "must not be negative"
        if self.relation == "!=":
            return f"must differ from {self.right}"
        words = {">": "more than ", ">=": "at least ", "<=": "at most ", "==": ""}
        return f"must be {words[self.relation]}{self.right}"


def well_defined(exprs: Iterable[Expr], names: Collection[str]) -> Iterator[Condition]:
    """The conditions that each division, root and logarithm in `names` needs, inside first."""
    for part in (part for expr in exprs for part in sp.postorder_traversal(expr)):
        if not part.args or any(s.name not in names for s in part.args[0].free_symbols):
            continue
        if isinstance(part, sp.log):
            yield Condition(part.args[0], ">", sp.S.Zero, "its logarithm is taken")
        if part.is_Pow and part.exp.is_number and not part.exp.is_Integer:
            yield Condition(part.base, ">=", sp.S.Zero, "its root is taken")
        if part.is_Pow and part.exp.is_negative:
            yield Condition(part.base, "!=", sp.S.Zero, "it divides")
