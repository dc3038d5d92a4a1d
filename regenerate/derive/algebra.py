"""Expressions as a reader wants them: sized, with common factors out, and repeats named."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, lru_cache

import sympy as sp
from sympy import Expr, Symbol

Step = tuple[Expr, Expr]


@lru_cache(maxsize=100_000)
def size(expr: Expr) -> int:
    """The number of operations as printed. A minus sign or a reciprocal rides on its operator."""
    if expr.is_Pow:
        return size(expr.base) + int(expr.exp != -1)
    if expr.is_Add or expr.is_Mul:
        parts = [part for part in expr.args if expr.is_Add or part != -1]
        return len(parts) - 1 + sum(map(size, parts))
    return sum(map(size, expr.args))


def product(*factors: Expr) -> Expr:
    """The product, without sympy's habit of multiplying 2*(a + b) out."""
    flat = [part for factor in factors for part in sp.Mul.make_args(factor)]
    number = sp.Mul(*(part for part in flat if part.is_Rational))
    rest = sp.Mul(*(part for part in flat if not part.is_Rational))
    if rest.is_Add and number not in (0, 1, -1):
        return sp.Mul(number, rest, evaluate=False)
    return number * rest


def rebuild(expr: Expr, arguments: Sequence[Expr]) -> Expr:
    if all(new is old for new, old in zip(arguments, expr.args, strict=True)):
        return expr
    return product(*arguments) if expr.is_Mul else expr.func(*arguments)


def replace(expr: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`, but brackets stay as they are."""
    if expr in replacements:
        return replacements[expr]
    return rebuild(expr, [replace(argument, replacements) for argument in expr.args])


def _group(expr: Expr, sums: Iterable[Expr]) -> list[Expr]:
    """The terms of a sum, with each of `sums` that is wholly among them as one term."""
    terms, groups = list(expr.args), []
    for inner in sums:
        if all(term in terms for term in inner.args):
            terms = [term for term in terms if term not in inner.args]
            groups.append(inner)
    return groups + terms


def replace_sums(expr: Expr, sums: Mapping[Expr, Expr]) -> Expr:
    """Like `replace`, but a sum is also found where it is part of a longer one."""
    expr = rebuild(expr, [replace_sums(argument, sums) for argument in expr.args])
    if not expr.is_Add:
        return expr
    return sp.Add(*(sums.get(term, term) for term in _group(expr, sums)))


def use_unit_sums(expr: Expr, sums: Iterable[Expr]) -> Expr:
    return replace_sums(expr, dict.fromkeys(sums, sp.S.One))


def collect(terms: Iterable[Expr]) -> Expr:
    """The sum, taking out the factor that saves most, then the next, and so on."""
    factored = [sp.Mul.make_args(term) for term in terms if term != 0]
    counts = Counter(factor for term in factored for factor in term if not factor.is_number)
    best = max(counts, key=lambda f: (counts[f] - 1) * (size(f) + 1), default=None)
    if best is None or counts[best] < 2:
        return sp.Add(*(product(*term) for term in factored))
    inside = [product(*(f for f in term if f != best)) for term in factored if best in term]
    outside = [product(*term) for term in factored if best not in term]
    if all(term.as_coeff_Mul()[0] < 0 for term in inside):
        minus = sp.S.NegativeOne
        return product(minus, best, collect(product(minus, t) for t in inside)) + collect(outside)
    return product(best, collect(inside)) + collect(outside)


def subtracts(expr: Expr) -> bool:
    """Whether some sum in `expr` has a negative term, and so may lose digits."""
    return any(term.as_coeff_Mul()[0] < 0 for total in expr.atoms(sp.Add) for term in total.args)


def _symbols(expr: Expr) -> list[Expr]:
    return [node for node in sp.preorder_traversal(expr) if node.is_Symbol]


def needed(exprs: Iterable[Expr], definitions: Mapping[Expr, Expr]) -> list[Step]:
    """The definitions that `exprs` rest on, each after those that it uses."""
    steps: list[Step] = []
    seen: set[Expr] = set()
    stack = [(symbol, False) for expr in exprs for symbol in _symbols(expr)][::-1]
    while stack:
        symbol, ready = stack.pop()
        if ready:
            steps.append((symbol, definitions[symbol]))
        elif symbol in definitions and symbol not in seen:
            seen.add(symbol)
            stack.append((symbol, True))
            stack += [(used, False) for used in reversed(_symbols(definitions[symbol]))]
    return steps


def in_order(exprs: Iterable[Expr], definitions: Mapping[Expr, Expr]) -> tuple[Step, ...]:
    """The definitions that `exprs` rest on, in the order in which they are listed."""
    wanted = dict(needed(exprs, definitions))
    return tuple(step for step in definitions.items() if step[0] in wanted)


def total_size(exprs: Sequence[Expr], definitions: Mapping[Expr, Expr]) -> int:
    return sum(map(size, exprs)) + sum(size(value) for _, value in needed(exprs, definitions))


def _occurrences(exprs: Iterable[Expr], named: Collection[Expr] = ()) -> Counter[Expr]:
    """How often each subexpression is written, if one that is repeated is spelled out once."""
    counts: Counter[Expr] = Counter()
    stack = list(exprs)
    while stack:
        expr = stack.pop()
        if expr.is_Pow and expr.exp == -1:
            stack.append(expr.base)
        elif expr.args and expr not in named:
            counts[expr] += 1
            stack += expr.args if counts[expr] == 1 else ()
    return counts


def shared_size(exprs: Iterable[Expr], named: Collection[Expr] = ()) -> int:
    """The size once repeats have names. Those in `named` have one already."""
    return sum(size(e) - sum(map(size, e.args)) for e in _occurrences(exprs, named))


def repeats(exprs: Iterable[Expr], least: int) -> set[Expr]:
    """Subexpressions of at least `least` operations that would be written more than once."""
    return {e for e, count in _occurrences(exprs).items() if count > 1 and size(e) >= least}


class Scratch:
    """Intermediate results under temporary names, which no model can use."""

    LONGEST_INLINED = 24

    def __init__(self, mark: str = "#") -> None:
        self._mark = mark
        self.definitions: dict[Expr, Expr] = {}
        self._names: dict[Expr, Expr] = {}

    def keep(self, expr: Expr) -> Expr:
        """A name for `expr`, so that what is built on it stays small."""
        if expr.is_Atom:
            return expr
        if expr not in self._names:
            self._names[expr] = name = Symbol(f"{self._mark}{len(self._names)}")
            self.definitions[name] = expr
        return self._names[expr]

    def keep_parts(self, exprs: Iterable[Expr], parts: set[Expr], least: int = 2) -> list[Expr]:
        """`exprs` with a name in place of each of `parts`, unless it shrinks below `least`."""
        sums = sorted(
            (p for p in parts if p.is_Add), key=lambda p: (-size(p), sp.default_sort_key(p))
        )

        @cache
        def visit(expr: Expr) -> Expr:
            if expr.is_Add:
                inner = sp.Add(*map(visit, _group(expr, (s for s in sums if s != expr))))
            else:
                inner = rebuild(expr, [visit(argument) for argument in expr.args])
            return self.keep(inner) if expr in parts and size(inner) >= least else inner

        return [visit(expr) for expr in exprs]

    def publish(
        self, exprs: Sequence[Expr], name: Callable[[], Expr], named: Mapping[Expr, Expr]
    ) -> tuple[list[Expr], dict[Expr, Expr]]:
        """`exprs`, and in order their steps, both `named` ones and ours under proper names.

        A short step of ours that is used once is written in place.
        """
        steps = needed(exprs, {**self.definitions, **named})
        users = [*dict.fromkeys(exprs), *(value for _, value in steps)]
        uses = Counter(symbol for user in users for symbol in _symbols(user))
        final: dict[Expr, Expr] = {}
        published: dict[Expr, Expr] = {}
        for symbol, definition in steps:
            value = replace(definition, final)
            if symbol in named:
                published[symbol] = value
            elif size(value) <= (self.LONGEST_INLINED if uses[symbol] == 1 else 0):
                final[symbol] = value
            else:
                final[symbol] = name()
                published[final[symbol]] = value
        return [replace(expr, final) for expr in exprs], published
