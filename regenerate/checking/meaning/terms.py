"""Terms: formulas with every symbol resolved, whose parts keep their positions in the text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from sympy import Add, Expr, Mul, Rational, Symbol

from regenerate.checking.text.words import Word

TIME, S = "t", "s"
KERNEL_KINDS = ("total", "moment", "density", "cumulative")
_OF_TIME = ("density", "cumulative", "law", "distribution", "function", "reliability", "free term")
_BINDS = dict.fromkeys(("inverse", "bind", "limit"), S)
_BINDS |= dict.fromkeys(("at", "final", "total", "laplace"), TIME)
_CALCULUS = (*_BINDS, "running", "slope", "partial", "given", "convolution")


class Meaning(NamedTuple):
    """What a symbol stands for.

    | kind | key |
    | parameter | its name |
    | measure; function, reliability, free term (of time) | the measure, and the first state |
    | total, moment; density, cumulative (of time) | the quantities of a path's legs |
    | law, distribution (of time) | the clock, and whether it is the density |
    """

    kind: str
    key: Any
    family: str = ""
    """Symbols of one family differ only in their indices."""
    indices: tuple[int, ...] = ()

    @property
    def is_function(self) -> bool:
        return self.kind in _OF_TIME


@dataclass(frozen=True, eq=False)
class Source:
    """A piece of the claims file. If it is a definition's body, `owner` is the defined name."""

    text: str
    owner: str = ""


class Printed(NamedTuple):
    """How a symbol was written. What follows `head_end`, up to the term's end, is its argument."""

    word: Word
    meaning: Meaning | None
    head_end: int


@dataclass(frozen=True, eq=False)
class Term:
    """
    | op | children | data |
    | number, symbol, variable | | a Fraction, a Meaning, t or s |
    | infinity | | |
    | sum | signed terms | |
    | signed | the term | 1 or -1 |
    | product, quotient, power, group | the operands | |
    | call | the argument | the function's name |
    | convolution, laplace | the functions of t | whether it is Stieltjes's |
    | inverse | a function of s | |
    | bind, limit | a function of s, and the point | the order of the derivative |
    | at | a function of t, and the time | |
    | final, total, running, slope | a function of t | |
    | partial | the operand, and the parameter | |
    | given | the operand, a parameter, and the value that it tends to | |
    | use | the definition's body | the definition |
    """

    op: str
    children: tuple["Term", ...]
    data: Any
    source: Source
    start: int
    end: int
    printed: Printed | None = None

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @cached_property
    def variables(self) -> frozenset[str]:
        """The free variables of the term, among t and s."""
        if self.op == "variable":
            return frozenset([self.data])
        if self.op == "symbol":
            return frozenset([TIME] * self.data.is_function)
        found = [child.variables for child in self.children]
        if self.op in _BINDS:
            found[0] -= {_BINDS[self.op]}
        extra = {"laplace": S, "inverse": TIME, "convolution": TIME, "running": TIME}.get(self.op)
        return frozenset([extra] if extra else []).union(*found)

    @cached_property
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)

    @cached_property
    def has_calculus(self) -> bool:
        return self.op in _CALCULUS or any(child.has_calculus for child in self.children)

    @cached_property
    def has_branches(self) -> bool:
        """Whether the term has a root or a modulus, whose branch may depend on the values."""
        is_root = self.op == "power" and self.children[1].core.op in ("quotient", "number")
        is_root = is_root and getattr(self.children[1].core.data, "denominator", 2) > 1
        is_own = is_root or (self.op == "call" and self.data in ("sqrt", "abs"))
        return is_own or any(child.has_branches for child in self.children)

    @property
    def of_time(self) -> bool:
        return TIME in self.variables

    def walk(self, seen: set["Term"] | None = None) -> Iterator["Term"]:
        """Each subterm once, in preorder, including the bodies of definitions."""
        seen = set() if seen is None else seen
        if self not in seen:
            seen.add(self)
            yield self
            for child in self.children:
                yield from child.walk(seen)

    @cached_property
    def meanings(self) -> tuple[Meaning, ...]:
        return tuple(dict.fromkeys(term.data for term in self.walk() if term.op == "symbol"))

    @property
    def parameters(self) -> list[str]:
        return [meaning.key for meaning in self.meanings if meaning.kind == "parameter"]

    @cached_property
    def names(self) -> frozenset[Any]:
        """The meanings and the definitions that the term uses."""
        return frozenset(term.data for term in self.walk() if term.op in ("symbol", "use"))

    @property
    def core(self) -> "Term":
        """The term without its enclosing brackets."""
        return self.children[0].core if self.op == "group" and not self.printed else self

    @property
    def meaning(self) -> Meaning | None:
        """The term's meaning, if it is a lone symbol or another name for one."""
        if self.op in ("group", "use"):
            return self.children[0].meaning
        return self.data if self.op == "symbol" else None

    def with_children(self, *children: "Term") -> "Term":
        return replace(self, children=children)

    def made(self, op: str, *children: "Term", data: Any = None) -> "Term":
        """A new term that stands in this one's place."""
        return Term(op, children, data, self.source, self.start, self.end)

    def signed(self, sign: int = 1) -> "Term":
        return self.made("signed", self, data=sign)

    def swapped(self, old: "Term", new: "Term", done: dict["Term", "Term"] | None = None) -> "Term":
        """The term with `new` in place of `old`. Unchanged subterms are shared."""
        done = {old: new} if done is None else done
        if self not in done:
            children = tuple(child.swapped(old, new, done) for child in self.children)
            done[self] = self if children == self.children else self.with_children(*children)
        return done[self]


_UNPRINTED = Source("")


def built(op: str, *children: Term | Meaning | int, data: Any = None) -> Term:
    """A term that is printed nowhere, such as the -R'(t) that the symbol f(t) stands for."""
    return Term(op, tuple(map(as_term, children)), data, _UNPRINTED, 0, 0)


def as_term(part: Term | Meaning | int) -> Term:
    if isinstance(part, int):
        return built("number", data=Fraction(part))
    return part if isinstance(part, Term) else built("symbol", data=part)


def total_of(*parts: Term | Meaning | int) -> Term:
    return built("sum", *(built("signed", part, data=1) for part in parts))


def expression_of(term: Term) -> Expr | None:
    """The term in sympy, if it is plain arithmetic in the parameters."""
    if term.op == "number":
        return Rational(Fraction(term.data))
    if term.op == "symbol":
        return Symbol(term.data.key) if term.data.kind == "parameter" else None
    if term.op not in ("sum", "signed", "product", "quotient", "group", "use"):
        return None
    parts = [x for child in term.children if (x := expression_of(child)) is not None]
    if len(parts) < len(term.children):
        return None
    if term.op == "quotient":
        return parts[0] / parts[1] if parts[1] != 0 else None
    return Add(*parts) if term.op == "sum" else Mul(term.data if term.op == "signed" else 1, *parts)


def fraction_of(term: Term, values: Mapping[Any, Any]) -> Fraction | None:
    """The value of plain arithmetic, such as a bound n - 1. `values` are the model's."""
    expr = expression_of(term)
    value = None if expr is None else expr.xreplace(values)
    return Fraction(int(value.p), int(value.q)) if isinstance(value, Rational) else None


def first_terms(side: Term, *, with_slope: bool) -> Term:
    """The side's Taylor series in s, which stands for a short time Δt, to order 0 or 1."""
    value, slope = (side.made("limit", side, as_term(0), data=order) for order in (0, 1))
    step = built("product", built("variable", data=S), slope)
    return side.made("group", total_of(value, step) if with_slope else value, data="named")


def difference(first: Term | Meaning | int, second: Term | Meaning | int) -> Term:
    return built("sum", built("signed", first, data=1), built("signed", second, data=-1))
