"""Measuring, rewriting and factoring expressions, and naming their repeated subexpressions."""

from collections import Counter
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate, chain
from typing import Protocol

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.canonical import add, product, rebuild
from regenerate.progress import tracked

Step = tuple[Expr, Expr]

# A table of numbers would multiply out to a fraction of thousands of digits. It stays in steps.
LARGEST_NUMBER = 10**20


def height(term: Expr) -> int:
    """The larger of the numerator and the denominator of a term's numerical factor."""
    number = term.args[0] if term.is_Mul else term
    return int(max(abs(number.p), number.q)) if number.is_Rational else 1


@lru_cache(maxsize=100_000)
def size(expr: Expr) -> int:
    """The number of operations as printed. A minus sign or a reciprocal rides on its operator."""
    if expr.is_Pow:
        return size(expr.base) + int(expr.exp != -1)
    if expr.is_Add or expr.is_Mul:
        parts = [part for part in expr.args if expr.is_Add or part is not sp.S.NegativeOne]
        return len(parts) - 1 + sum(map(size, parts))
    return sum(map(size, expr.args))


def nesting(expr: Expr) -> int:
    """The depth of sums within sums."""
    return bool(expr.is_Add) + max(map(nesting, expr.args), default=0)


def _exceeds(expr: Expr, operations: int) -> bool:
    """Whether `expr` has more than so many operations. A long sum's terms are not measured."""
    return (expr.is_Add and len(expr.args) > operations + 1) or size(expr) > operations


def replace(expr: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`, but brackets stay as they are."""
    if (found := replacements.get(expr)) is not None or not expr.args:
        return expr if found is None else found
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

    @cache
    def visit(part: Expr) -> Expr:
        part = rebuild(part, [visit(argument) for argument in part.args])
        if not part.is_Add:
            return part
        return add(*(sums.get(term, term) for term in _group(part, sums)))

    return visit(expr) if sums else expr


def use_unit_sums(expr: Expr, sums: Iterable[Expr]) -> Expr:
    return replace_sums(expr, dict.fromkeys(sums, sp.S.One))


def collect(terms: Iterable[Expr]) -> Expr:
    """The sum, taking out the factor that saves most, then the next, and so on."""
    factored = [sp.Mul.make_args(term) for term in terms if term != 0]
    counts = Counter(factor for term in factored for factor in term if not factor.is_number)
    best = max(counts, key=lambda f: (counts[f] - 1) * (size(f) + 1), default=None)
    if best is None or counts[best] < 2:
        return add(*(product(*term) for term in factored))
    inside = [product(*(f for f in term if f != best)) for term in factored if best in term]
    outside = [product(*term) for term in factored if best not in term]
    if all(term.as_coeff_Mul()[0] < 0 for term in inside):
        minus = sp.S.NegativeOne
        inner = collect(product(minus, term) for term in inside)
        return add(product(minus, best, inner), collect(outside))
    return add(product(best, collect(inside)), collect(outside))


def subtracts(expr: Expr) -> bool:
    """Whether some sum in `expr` has a negative term, and so may lose digits."""
    return any(term.as_coeff_Mul()[0] < 0 for total in expr.atoms(sp.Add) for term in total.args)


@lru_cache(maxsize=50_000)
def symbols_in(expr: Expr) -> tuple[Expr, ...]:
    """The symbols of `expr` from left to right, with repeats."""
    found, stack = [], [expr]
    while stack:
        if (node := stack.pop()).is_Symbol:
            found.append(node)
        else:
            stack += node.args[::-1]
    return tuple(found)


def each_needed(
    exprs: Iterable[Expr], definitions: Mapping[Expr, Expr], known: Container[Expr] = ()
) -> Iterator[Step]:
    """The definitions that `exprs` depend on, in dependency order, except those in `known`."""
    seen: set[Expr] = set()
    stack = [(None, chain.from_iterable(map(symbols_in, exprs)))]
    while stack:
        user, used = stack[-1]
        for symbol in used:
            if symbol not in seen:
                seen.add(symbol)
                if symbol in definitions and symbol not in known:
                    stack.append((symbol, chain(symbols_in(definitions[symbol]))))
                    break
        else:
            stack.pop()
            if user is not None:
                yield user, definitions[user]


def needed(exprs: Iterable[Expr], definitions: Mapping[Expr, Expr]) -> list[Step]:
    return list(each_needed(exprs, definitions))


def in_order(exprs: Iterable[Expr], definitions: Mapping[Expr, Expr]) -> tuple[Step, ...]:
    """The definitions that `exprs` depend on, in the order of `definitions`."""
    wanted = dict(needed(exprs, definitions))
    return tuple(step for step in definitions.items() if step[0] in wanted)


def is_longer(exprs: Sequence[Expr], definitions: Mapping[Expr, Expr], operations: float) -> bool:
    """Whether `exprs` and the definitions that they depend on take at least `operations`."""
    values = chain(exprs, (value for _, value in each_needed(exprs, definitions)))
    return any(total >= operations for total in accumulate(map(size, values)))


def _occurrences(exprs: Iterable[Expr], named: Collection[Expr] = ()) -> Counter[Expr]:
    """How often each subexpression occurs, counting inside a repeated one only once."""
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
    """The number of operations, with each repeat counted once and those in `named` free."""
    return sum(size(e) - sum(map(size, e.args)) for e in _occurrences(exprs, named))


def repeats(exprs: Iterable[Expr], least: int) -> set[Expr]:
    """Subexpressions of at least `least` operations that would be written more than once."""
    return {e for e, count in _occurrences(exprs).items() if count > 1 and size(e) >= least}


class Editor(Protocol):
    """Rewrites steps `before` it is known which need names, and each of them `after` that."""

    def before(self, steps: Iterable[Step], kept: Collection[Expr]) -> dict[Expr, Expr]: ...
    def after(self, value: Expr, name: Callable[[Expr], Expr]) -> Expr: ...


class Scratch:
    """Intermediate results under temporary names, which no model can use."""

    # The limits on an inlined step: its operations, its levels of brackets, and its coefficient.
    LONGEST_INLINED, DEEPEST_INLINED, LARGEST_INLINED = 24, 4, 10**9

    def __init__(self, mark: str = "#") -> None:
        self._mark = mark
        self.definitions: dict[Expr, Expr] = {}
        self._names: dict[Expr, Expr] = {}
        self._edited: dict[Expr, Expr] = {}
        self._published: dict[Expr, Expr] = {}

    def keep(self, expr: Expr) -> Expr:
        """A name for `expr`, so that what is built on it stays small."""
        if expr.is_Atom and height(expr) <= LARGEST_NUMBER:
            return expr
        if expr not in self._names:
            self._names[expr] = name = Symbol(f"{self._mark}{len(self._names)}")
            self.definitions[name] = expr
        return self._names[expr]

    def keep_parts(self, exprs: Iterable[Expr], parts: set[Expr], least: int = 2) -> list[Expr]:
        """`exprs` with a name for each of `parts` that still takes `least` operations."""
        if not parts:
            return list(exprs)
        sums = sorted(
            (p for p in parts if p.is_Add), key=lambda p: (-size(p), sp.default_sort_key(p))
        )

        @cache
        def visit(expr: Expr) -> Expr:
            if expr.is_Add:
                inner = add(*map(visit, _group(expr, (s for s in sums if s != expr))))
            else:
                inner = rebuild(expr, [visit(argument) for argument in expr.args])
            return self.keep(inner) if expr in parts and size(inner) >= least else inner

        return [visit(expr) for expr in exprs]

    def _fits_in_place(self, value: Expr, uses: int) -> bool:
        """Whether to inline a step. Products merge, so their coefficients are limited too."""
        if height(value) > (self.LARGEST_INLINED if value.is_Mul else LARGEST_NUMBER):
            return False
        is_long = _exceeds(value, self.LONGEST_INLINED if uses == 1 else 0)
        return not is_long and nesting(value) <= self.DEEPEST_INLINED

    def publish(
        self,
        exprs: Sequence[Expr],
        name: Callable[[], Expr],
        named: Mapping[Expr, Expr],
        editor: Editor | None = None,
    ) -> tuple[list[Expr], dict[Expr, Expr]]:
        """`exprs` and their steps in order: those in `named`, and ours under permanent names.

        A short step of ours that is used once is written in place. One that has been published
        before keeps its name, and is not listed again.
        """
        steps = needed(exprs, {**self.definitions, **self._edited, **self._published, **named})
        if editor:
            new = (step for step in steps if step[0] in named or step[0] not in self._edited)
            found = editor.before(new, named)
            self._edited |= {
                symbol: value for symbol, value in found.items() if symbol not in named
            }
            steps = needed(exprs, {**self._edited, **self._published, **found})
        users = [*dict.fromkeys(exprs), *(value for _, value in steps)]
        uses = Counter(chain.from_iterable(map(symbols_in, users)))
        final: dict[Expr, Expr] = {}
        published: dict[Expr, Expr] = {}

        @cache
        def piece(value: Expr) -> Expr:
            published[symbol := name()] = value
            return symbol

        def edited(value: Expr) -> Expr:
            return editor.after(value, piece) if editor else value

        for symbol, definition in tracked("naming the steps", steps):
            value = replace(definition, final)
            if symbol in named:
                published[symbol] = edited(value)
            elif self._fits_in_place(value, uses[symbol]):
                final[symbol] = value
            else:
                final[symbol] = self._published[symbol] = piece(edited(value))
        return [edited(replace(expr, final)) for expr in exprs], published
