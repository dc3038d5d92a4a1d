"""The expression grammar. Text is parsed and built into sympy objects, never evaluated."""

import re
from collections.abc import Collection
from fractions import Fraction
from functools import cache

import lark
import sympy as sp
from sympy import Expr

from regenerate.algebra.magnitudes import MAX_DIGITS, applied, substitute
from regenerate.errors import ModelError, unknown
from regenerate.model.names import PRIMES, identifier, standard_measure, unknown_name
from regenerate.model.units import HOURS_PER_FAILURE, Unit
from regenerate.reading.documents.nodes import caution
from regenerate.reading.expressions.printed import Names, spelled_out

MAX_DEPTH = 40
MAX_TYPED_EXPONENT = 1000

TIME = sp.Dummy("time", positive=True)
"""The model's unit of time, as a factor of each value that states its own."""

FUNCTIONS = {"exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt}

_GRAMMAR = r"""
?sum: product (ADD product)*
?product: signed (TIMES signed)*
?signed: ADD signed | power
?power: atom (_RAISE signed)?
?atom: NUMBER | NAME | UNIT | call | "(" sum ")" | "[" sum "]"
call: NAME "(" sum ("," sum)* ")"
ADD: "+" | "-"
_RAISE.2: "^" | "**"
TIMES: "*" | "/"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d]\w*/
UNIT: /\{[a-z]+\}/
%ignore /\s+/
"""
_HINTS = {
    ",": "; write decimals with a point, and thousands with no mark",
    "?": "; if it was a Greek letter, save the file as UTF-8 or XLSX, which keep those",
    "\\": "; this is no LaTeX that a rate may have",
    **dict.fromkeys(PRIMES, "; only a name can have a prime"),
    "=": "; give only what stands after it",
}

_Node = lark.Tree[lark.Token] | lark.Token


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic")


def _tree(text: str, names: Names, *, is_list: bool = False) -> _Node:
    try:
        return _parser().parse(spelled_out(text, names, is_list=is_list))
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            raise ModelError(f"`{text}` ends too soon") from None
        sign = str(error.token)
    except lark.UnexpectedCharacters as error:
        sign = error.char
    raise ModelError(f"cannot read `{text}`: unexpected `{sign}`{_HINTS.get(sign, '')}")


def _number(text: str) -> Expr:
    digits, _, exponent = text.lower().partition("e")
    is_far = len(exponent) > 6 or abs(int(exponent or 0)) > MAX_TYPED_EXPONENT
    if len(digits) > MAX_DIGITS or is_far:
        raise ModelError(f"the number `{text[:30]}` is out of range")
    return sp.Rational(Fraction(text))


def _unknown_name(name: str, names: Collection[str]) -> ModelError:
    if name == "per":
        return ModelError("after `per`, give a unit of time from second to year, or leave both out")
    if standard_measure(name, names):
        return unknown_name("name", name, names)
    # `eta` is as likely to be new as to be a slip for `beta`.
    cause = str(unknown("name", name, names))
    joint = {"?": " If not,", "`": ";"}.get(cause[-1], ", or")
    return ModelError(f"{cause}{joint} add it under `parameters`")


class _Builder:
    def __init__(
        self, names: Collection[str], time_unit: str | None, clocks: Collection[str] = ()
    ) -> None:
        self.names, self.time_unit, self.clocks = names, time_unit, clocks

    def build(self, node: _Node, depth: int = 0) -> Expr:
        if depth > MAX_DEPTH:
            raise ModelError(f"an expression may nest at most {MAX_DEPTH} deep")
        if isinstance(node, lark.Token) and node.type == "UNIT":
            return self.unit(node.strip("{}"))
        if isinstance(node, lark.Token):
            return _number(node) if node.type == "NUMBER" else self.symbol(identifier(node))
        first, *rest = node.children
        if node.data == "call":
            return self.call(identifier(str(first)), rest, depth)
        if node.data == "signed":
            operand = self.build(rest[0], depth + 1)
            return -operand if first == "-" else operand
        operands = [self.build(first, depth + 1)]
        if node.data == "power":
            if operands[0].is_Symbol and rest[0] == "1":
                caution("a raised 1 is read as a power; write an index as a subscript")
            return applied(sp.Pow, operands[0], self.build(rest[0], depth + 1))
        for sign, child in zip(rest[::2], rest[1::2], strict=True):
            operand = self.build(child, depth + 1)
            if sign == "/":
                operand = applied(sp.Pow, operand, sp.S.NegativeOne)
            operands.append(-operand if sign == "-" else operand)
        return applied(sp.Add if node.data == "sum" else sp.Mul, *operands)

    def unit(self, word: str) -> Expr:
        unit = Unit(name=word, power=1)
        if word in HOURS_PER_FAILURE:
            unit = Unit(Fraction(1, HOURS_PER_FAILURE[word]), "hour", -1)
        if self.time_unit is None:
            raise ModelError("give this value without its unit")
        if not self.time_unit:
            raise ModelError(
                "a value with a unit needs the unit of the results: add a line such as "
                f"`time_unit: {unit.name}`"
            )
        if (size := unit.size(self.time_unit)) is None:
            raise ModelError(
                f"{unit.name}s cannot be converted to `{self.time_unit}`; give `time_unit` as a "
                "length of time, such as `8 hours`, or give this value without its unit"
            )
        return sp.Rational(size) * TIME**unit.power

    def symbol(self, name: str) -> Expr:
        if name in self.clocks:
            raise ModelError(f"`{name}` is a clock: write `{name}(t)`")
        if name not in self.names:
            raise _unknown_name(name, self.names)
        return sp.Symbol(name)

    def call(self, name: str, arguments: list[_Node], depth: int) -> Expr:
        if name in self.clocks:
            if arguments != ["t"]:
                raise ModelError(f"write the clock `{name}` as `{name}(t)`")
            return sp.Symbol(name)
        if name in FUNCTIONS:
            if len(arguments) != 1:
                raise ModelError(f"`{name}` takes one argument")
            return applied(FUNCTIONS[name], self.build(arguments[0], depth + 1))
        if name in self.names:
            raise ModelError(
                f"`{name}` is a parameter, which cannot depend on time; is it a clock?"
            )
        if arguments == ["t"]:
            raise unknown("clock", name, self.clocks)
        raise unknown("function", name, FUNCTIONS)


def without_units(expr: Expr) -> Expr:
    return substitute(expr, {TIME: sp.S.One}) if expr.has(TIME) else expr


def parse_quantity(text: str, names: Collection[str], time_unit: str | None) -> Expr:
    """As `parse`, but each unit leaves its power of `TIME`."""
    return _Builder(names, time_unit).build(_tree(text, Names(names, ())))


def parse(text: str, names: Collection[str], time_unit: str | None = None) -> Expr:
    """An expression in `names`, with exact numbers. Its units are converted to `time_unit`.

    >>> parse("0.1*λ₁^2", ["lambda_1"]), parse("2 per day", [], "hour")
    (lambda_1**2/10, 1/12)
    """
    return without_units(parse_quantity(text, names, time_unit))


def parse_cell(
    text: str, names: Collection[str], clocks: Collection[str], time_unit: str | None = None
) -> dict[str | None, Expr]:
    """The weight of each clock in a cell, and its exponential rate under `None`, as quantities.

    >>> parse_cell("2*a + g(t)/3", ["a"], ["g"])
    {None: 2*a, 'g': 1/3}
    """
    cell = _Builder(names, time_unit, clocks).build(_tree(text, Names(names, clocks, is_cell=True)))
    used = sorted((s for s in cell.free_symbols if s is not TIME and s.name in clocks), key=str)
    weights = {clock.name: cell.diff(clock) for clock in used}
    if any(weight.has(*used) for weight in weights.values()):
        raise ModelError(f"`{text}` is not a sum of a rate and weighted clocks")
    parts = {None: cell.xreplace(dict.fromkeys(used, sp.S.Zero)), **weights}
    return {clock: part for clock, part in parts.items() if part != 0}


def parse_call(
    text: str, names: Collection[str], time_unit: str | None = None
) -> tuple[str, tuple[Expr, ...]]:
    """The name and arguments of a law such as `erlang(2, eta)`. The arguments are quantities."""
    call = re.fullmatch(r"[“‘]?(\w+)\s*(\(.*)", text, re.DOTALL)
    if not call:
        raise ModelError(f"`{text}` is not a law; write one such as `exponential(rate)`")
    # The law's own name is no factor, whatever a parameter is called.
    try:
        tree = _tree(f"exp{call[2]}", Names(names, ()), is_list=True)
    except ModelError as error:
        raise ModelError(str(error).replace(f"`exp{call[2]}`", f"`{text}`")) from None
    if isinstance(tree, lark.Token) or tree.data != "call":
        raise ModelError(f"`{text}` is not a single law")
    return call[1], tuple(map(_Builder(names, time_unit).build, tree.children[1:]))
