"""Sums, products and powers as sympy would build them, without its search for special cases.

That search costs ten times the arithmetic. It can find nothing in a rational function of plain
symbols, and anything else is still left to sympy.
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import is_
from typing import Any

from sympy import Add, Expr, Integer, Mul, Pow, Rational, S, Symbol
from sympy.core.basic import ordering_of_classes

_RANKS = {name: rank for rank, name in enumerate(ordering_of_classes)}


@lru_cache(maxsize=200_000)
def _key(expr: Expr) -> tuple[Any, ...]:
    """A sort key in the order of `Basic.compare`; empty unless `expr` is a rational function."""
    kind = type(expr)
    if kind is Symbol:
        return _RANKS["Symbol"], expr.name
    if isinstance(expr, Rational):
        return _RANKS[kind.__name__], expr.p, expr.q
    if kind is Pow and not (type(expr.base) in (Symbol, Add) and expr.exp.is_Integer):
        return ()
    if kind not in (Add, Mul, Pow) or not all(keys := [*map(_key, expr.args)]):
        return ()
    return _RANKS[kind.__name__], len(keys), *keys


@lru_cache(maxsize=50_000)
def _raised(base: Expr, exponent: int) -> Expr:
    result = Expr.__new__(Pow, base, Integer(exponent))
    result.is_commutative = True
    return result


@lru_cache(maxsize=20_000)
def _node(kind: type[Expr], *arguments: Expr) -> Expr:
    """A cached sum or product: equal expressions compare fast only if they are one object."""
    return kind._from_args(arguments, True)


def _joined(number: Expr, factors: list[Expr]) -> Expr:
    if number is S.Zero or not factors:
        return number
    if number is S.NegativeOne and len(factors) == 1 and factors[0].is_Add:
        return add(*(product(number, term) for term in factors[0].args))
    return _node(Mul, *factors) if number is S.One else _node(Mul, number, *factors)


def _general_product(factors: tuple[Expr, ...]) -> Expr:
    flat = [part for factor in factors for part in Mul.make_args(factor)]
    number = Mul(*(part for part in flat if part.is_Rational))
    rest = Mul(*(part for part in flat if not part.is_Rational))
    if rest.is_Add and number not in (0, 1, -1):
        return Mul(number, rest, evaluate=False)
    return number * rest


def product(*factors: Expr) -> Expr:
    """The product, without sympy's habit of multiplying 2*(a + b) out."""
    match factors:  # Nearly every product of an elimination is of two steps.
        case (a, b) if type(a) is type(b) is Symbol and a.name != b.name:
            return Mul._from_args((a, b) if a.name < b.name else (b, a), True)
    number, powers = S.One, dict[Expr, int]()
    for factor in factors:
        for part in factor.args if type(factor) is Mul else (factor,):
            if type(part) is Symbol:
                base, exponent = part, 1
            elif isinstance(part, Rational):
                number = part if number is S.One else number * part
                continue
            elif type(part) is Mul or not _key(part):
                return _general_product(factors)
            else:
                base, exponent = (part.base, part.exp.p) if part.is_Pow else (part, 1)
            powers[base] = powers.get(base, 0) + exponent
    parts = [base if k == 1 else _raised(base, k) for base, k in powers.items() if k]
    return _joined(number, sorted(parts, key=_key))


def power(base: Expr, exponent: int) -> Expr:
    if exponent == 1:
        return base
    if base.is_Rational and base.p and exponent == -1:
        return Rational(base.q, base.p)
    if not exponent or base.is_Rational or not _key(base):
        return base**exponent
    if base.is_Mul:
        return product(*(power(factor, exponent) for factor in base.args))
    if base.is_Pow:
        return power(base.base, exponent * base.exp.p)
    return _raised(base, exponent)


def add(*terms: Expr) -> Expr:
    number, alike = S.Zero, dict[tuple[Expr, ...], list[Expr]]()
    for term in terms:
        for part in term.args if type(term) is Add else (term,):
            if isinstance(part, Rational):
                number += part
            elif type(part) is Add or not _key(part):
                return Add(*terms)
            else:
                factors = part.args if part.is_Mul else (part,)
                alike.setdefault(factors[factors[0].is_Rational :], []).append(part)
    parts = []
    for factors, group in alike.items():
        if len(group) == 1:
            parts += group
        elif factors[0].is_Add and len(factors) == 1:
            return Add(*terms)
        elif times := sum(part.as_coeff_Mul()[0] for part in group):
            parts.append(_joined(times, list(factors)))
    parts.sort(key=_key)
    return _node(Add, *parts) if number is S.Zero else _node(Add, number, *parts)


def rebuild(expr: Expr, arguments: Sequence[Expr]) -> Expr:
    if all(map(is_, arguments, expr.args)):
        return expr
    if expr.is_Pow and arguments[1].is_Integer:
        return power(arguments[0], arguments[1].p)
    return (product if expr.is_Mul else add if expr.is_Add else expr.func)(*arguments)
