"""Named steps as an author would leave them: none a repeat of another, and none too long."""

import hashlib
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from functools import cache
from itertools import permutations

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, power, product, rebuild
from regenerate.algebra.expressions import nesting, replace, size, subtracts
from regenerate.algebra.magnitudes import substitute
from regenerate.errors import ModelError

# In operations: the longest formula that is left in one piece.
LONGEST = 45
# In characters of a symbol's name, with three for an operator: about what three lines hold.
WIDEST = 180
# Of sums within sums.
DEEPEST = 5
MOST_PAIRED = 30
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


def _is_backwards(total: Expr, values: Mapping[Expr, Expr]) -> bool:
    """Whether a sum reads better negated. The answer for its negative is then no."""
    if total.free_symbols <= values.keys() and not total.atoms(sp.Function):
        with suppress(ModelError):
            if (value := substitute(total, values)).is_number:
                return bool(value < 0 if value != 0 else total.could_extract_minus_sign())
    if all(term.as_coeff_Mul()[0] < 0 for term in total.args):
        return True
    constant = total.as_coeff_Add()[0]
    return (
        len(total.args) == 2
        and subtracts(total)
        and bool(
            constant < 0
            if constant
            else any(t.as_coeff_Mul()[0] < 0 for t in total.args)
            and total.could_extract_minus_sign()
        )
    )


def with_signs(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """`expr` with each difference in one way: positive at the `values`, and 1 - x, not x - 1."""
    if not subtracts(expr):
        return expr
    if not (expr.is_Mul or expr.is_Pow):
        return rebuild(expr, [with_signs(argument, values) for argument in expr.args])
    sign, factors, free = sp.S.One, [], None
    for factor in sp.Mul.make_args(expr):
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if not (base.is_Add and exponent.is_Integer):
            factors.append(rebuild(factor, [with_signs(part, values) for part in factor.args]))
            continue
        if _is_backwards(base := with_signs(base, values), values):
            base, sign = _negated(base), sign * (-1) ** exponent
        elif exponent.is_odd and not _is_backwards(_negated(base), values):
            free = len(factors), base, exponent
        factors.append(power(base, int(exponent)))
    if free and sign * expr.as_coeff_Mul()[0] < 0:  # A sum of no known sign takes the minus.
        sign, factors[free[0]] = -sign, power(_negated(free[1]), int(free[2]))
    return product(sign, *factors)


def _negated(total: Expr) -> Expr:
    return add(*(product(sp.S.NegativeOne, term) for term in sp.Add.make_args(total)))


class StepEditor:
    """Drops the steps that equal an earlier one or a parameter, and splits those that are long.

    To find the equal ones, each is evaluated at one fixed random point, modulo a prime of 127
    bits. Two different rational functions of degree d agree there with a chance of at most d/2^127
    (Schwartz, 1980).
    """

    def __init__(
        self, parameters: Collection[Expr], sums: Collection[Expr], values: Mapping[Expr, Expr]
    ) -> None:
        """`sums` are known to be 1, and `values` decide which way round a difference is written."""
        self._sums, self._given = sums, values
        self._values: dict[Expr, int] = {}
        self._aliases: dict[Expr, Expr] = {}
        for total in sums:
            last = total.args[-1]
            if last.is_Symbol and last not in self._values:
                self._values[last] = self._value(1 - total + last)
        self._first = {self._value(expr): expr for expr in (*parameters, sp.S.One)}
        pairs = permutations(parameters, 2) if len(parameters) <= MOST_PAIRED else ()
        plain = (x for a, b in pairs for x in (product(a, b), product(a, power(b, -1))))
        self._plain = {self._value(expr): expr for expr in plain} | self._first

    def _undisguised(self, expr: Expr) -> Expr:
        """`expr`, with the parameters in place of any product that comes to one or two of them."""
        expr = rebuild(expr, list(map(self._undisguised, expr.args)))
        with suppress(ValueError):
            return self._plain.get(self._value(expr), expr) if expr.is_Mul else expr
        return expr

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
            found[name] = self._undisguised(with_unit_sums(replace(step, aliases), self._sums))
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
        return in_pieces(with_signs(with_unit_sums(value, self._sums), self._given), name)


def _width(expr: Expr) -> int:
    if expr.is_Symbol:
        own, _, via = expr.name.partition("_via_")
        stem, _, low = own.partition("_")
        return min(len(stem), 1) + max(len(low), len(via) + 2 * bool(via))
    return sum(map(_width, expr.args)) + (3 * len(expr.args) - 1) * expr.is_Add or 1


def is_short(expr: Expr) -> bool:
    return size(expr) <= LONGEST and _width(expr) <= WIDEST and nesting(expr) <= DEEPEST


def in_pieces(expr: Expr, name: Callable[[Expr], Expr]) -> Expr:
    """`expr`, with a name for as many of its parts as it needs to be short."""
    while not is_short(expr):
        uses = Counter(part for part in sp.preorder_traversal(expr) if part.is_Add)
        sums = [part for part in uses if part != expr and size(part) > 3]
        if sums := [part for part in sums if is_short(part)] or sums:
            part = max(sums, key=lambda p: (size(p) * uses[p], sp.default_sort_key(p)))
            expr = replace(expr, {part: name(in_pieces(part, name))})
        elif expr.is_Add or (expr.is_Mul and len(expr.args) > 3):
            half, join = len(expr.args) // 2, add if expr.is_Add else product
            first = in_pieces(join(*expr.args[:half]), name)
            expr = join(first if first.is_Atom else name(first), *expr.args[half:])
        else:
            break
    return expr
