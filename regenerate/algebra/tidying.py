"""Named steps as an author would leave them: none a repeat of another, and none too long."""

import hashlib
from collections.abc import Callable, Collection, Iterable
from functools import cache

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product, rebuild
from regenerate.algebra.expressions import replace, size, subtracts

# In operations: the longest formula that is left in one piece.
LONGEST = 45
# In characters of a symbol's name, with three for an operator: about what three lines hold.
WIDEST = 210
_PRIME = 2**127 - 1


def with_unit_sums(expr: Expr, sums: Collection[Expr]) -> Expr:
    """`expr` with c a + c b as c, for each of the `sums` a + b that is known to be 1."""

    @cache
    def visit(part: Expr) -> Expr:
        part = rebuild(part, [visit(argument) for argument in part.args])
        for total in sums if part.is_Add else ():
            first, terms = total.args[0], list(sp.Add.make_args(part))
            for term in [term for term in terms if term.has(*first.free_symbols)]:
                rest = term / first
                group = [product(rest, own) for own in total.args]
                if not rest.has(*total.free_symbols) and all(own in terms for own in group):
                    terms = [rest, *(own for own in terms if own not in group)]
                    part = add(*terms)
        return part

    return visit(expr) if sums else expr


class Signs:
    """Writes each difference in the way that it was first seen: never a - b beside b - a."""

    def __init__(self) -> None:
        self._seen: set[Expr] = set()

    def __call__(self, expr: Expr) -> Expr:
        if not subtracts(expr):
            return expr
        if not expr.is_Mul:
            return rebuild(expr, list(map(self, expr.args)))
        sign, factors = sp.S.One, []
        for factor in expr.args:
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if (
                base.is_Add
                and exponent.is_Integer
                and all(t.is_Atom or t.is_Mul for t in base.args)
            ):
                if -base in self._seen:
                    base, sign = -base, sign * (-1) ** exponent
                self._seen.add(base)
            factors.append(self(base) ** exponent if factor.is_Pow else self(base))
        return product(sign, *factors)


class StepEditor:
    """Drops the steps that equal an earlier one or a parameter, and splits those that are long.

    To find the equal ones, each is evaluated at one fixed random point, modulo a prime of 127
    bits. Two different rational functions of degree d agree there with a chance of at most d/2^127
    (Schwartz, 1980).
    """

    def __init__(self, parameters: Iterable[Expr], sums: Collection[Expr]) -> None:
        self._sums, self._signs = sums, Signs()
        self._values: dict[Expr, int] = {}
        self._aliases: dict[Expr, Expr] = {}
        for total in sums:
            last = total.args[-1]
            if last.is_Symbol and last not in self._values:
                self._values[last] = self._value(1 - total + last)
        self._first = {self._value(expr): expr for expr in (*parameters, sp.S.One)}

    def _value(self, expr: Expr) -> int:
        if expr in self._values:
            return self._values[expr]
        if expr.is_Rational:
            return int(expr.p) * pow(int(expr.q), -1, _PRIME) % _PRIME
        if expr.is_Pow and expr.exp.is_Integer:
            return pow(self._value(expr.base), int(expr.exp), _PRIME)
        if not (expr.is_Add or expr.is_Mul):
            digest = hashlib.sha256(sp.srepr(expr).encode()).digest()
            return self._values.setdefault(expr, int.from_bytes(digest) % _PRIME)
        total = int(expr.is_Mul)
        for value in map(self._value, expr.args):
            total = (total * value if expr.is_Mul else total + value) % _PRIME
        return total

    def before(
        self, steps: Iterable[tuple[Expr, Expr]], kept: Collection[Expr]
    ) -> dict[Expr, Expr]:
        """The steps, with each repeat that is not `kept` as an alias, which no later step uses."""
        aliases, found = self._aliases, {}
        for name, step in steps:
            found[name] = with_unit_sums(replace(step, aliases), self._sums)
            try:
                self._values[name] = value = self._value(found[name])
            except ValueError:  # It divides by 0, so it stays as it is.
                continue
            if name in kept:
                continue
            opposite = self._first.get(-value % _PRIME)
            if (first := self._first.get(value, -opposite if opposite else name)) == name:
                self._first[value] = name
            else:
                found[name] = aliases[name] = first
        return found

    def after(self, value: Expr, name: Callable[[Expr], Expr]) -> Expr:
        return in_pieces(self._signs(with_unit_sums(value, self._sums)), name)


def _width(expr: Expr) -> int:
    if expr.is_Symbol:
        own, _, via = expr.name.partition("_via_")
        stem, _, low = own.partition("_")
        return min(len(stem), 1) + max(len(low), len(via) + 2 * bool(via))
    return sum(map(_width, expr.args)) + (3 * len(expr.args) - 1) * expr.is_Add or 1


def is_short(expr: Expr) -> bool:
    return size(expr) <= LONGEST and _width(expr) <= WIDEST


def in_pieces(expr: Expr, name: Callable[[Expr], Expr]) -> Expr:
    """`expr`, with a name for as many of its parts as it needs to be short."""
    while not is_short(expr):
        sums = [part for part in expr.atoms(sp.Add) if part != expr and size(part) > 3]
        if sums:
            part = max(sums, key=lambda p: (size(p) * expr.count(p), sp.default_sort_key(p)))
            expr = replace(expr, {part: name(in_pieces(part, name))})
        elif expr.is_Add or (expr.is_Mul and len(expr.args) > 3):
            half, join = len(expr.args) // 2, add if expr.is_Add else product
            first = in_pieces(join(*expr.args[:half]), name)
            expr = join(first if first.is_Atom else name(first), *expr.args[half:])
        else:
            break
    return expr
