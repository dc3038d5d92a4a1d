"""The expression grammar. Text is parsed and built into sympy objects, never evaluated."""

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cache
from itertools import islice

import lark
import sympy as sp
from sympy import Expr

from regenerate.errors import ModelError, unknown
from regenerate.model.names import identifier
from regenerate.model.printed import Names, spelled_out

MAX_DEPTH = 40
MAX_GROWTH = 2000
MAX_EXPONENT = 1000
MAX_DIGITS = 3000

FUNCTIONS = {"exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt}

_GRAMMAR = r"""
?sum: product (ADD product)*
?product: signed (TIMES signed)*
?signed: ADD signed | power
?power: atom (_RAISE signed)?
?atom: NUMBER | NAME | call | "(" sum ")" | "[" sum "]"
call: NAME "(" sum ("," sum)* ")"
ADD: "+" | "-"
_RAISE.2: "^" | "**"
TIMES: "*" | "/"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
NAME: /[^\W\d]\w*/
%ignore /\s+/
"""
_MENDS = {
    ",": "; write decimals with a point, and thousands with no mark",
    "?": "; if it was a Greek letter, save the file as UTF-8 or XLSX, which keep those",
    "\\": "; this is no LaTeX that a rate may have",
    **dict.fromkeys("'′", "; a name cannot have a prime, so give it a subscript"),
    "=": "; give only what stands after it",
}

_UNIT = re.compile("per|(hr|hour|day|week|month|year)s?")

_Node = lark.Tree[lark.Token] | lark.Token


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic")


def _tree(
    text: str, names: Collection[str], clocks: Collection[str] = (), *, is_list: bool = False
) -> _Node:
    try:
        return _parser().parse(spelled_out(text, Names(names, clocks), is_list=is_list))
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            raise ModelError(f"`{text}` ends too soon") from None
        sign = str(error.token)
    except lark.UnexpectedCharacters as error:
        sign = error.char
    raise ModelError(f"cannot read `{text}`: unexpected `{sign}`{_MENDS.get(sign, '')}")


def _number(text: str) -> Expr:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > MAX_EXPONENT:
        raise ModelError(f"the number `{text[:30]}` is out of range")
    return sp.Rational(Fraction(text))


def _digits(expr: Expr) -> float:
    return float(
        max((r.p.bit_length() + r.q.bit_length() for r in expr.atoms(sp.Rational)), default=0) * 0.3
    )


def _apply(function: type[Expr], *arguments: Expr) -> Expr:
    """Build one node, refusing what is not real or would take for ever."""
    if function in (sp.Pow, sp.exp):
        constant = max(abs(t.as_coeff_Mul()[0]) for t in sp.Add.make_args(arguments[-1]))
        size = abs(arguments[-1].evalf()) if arguments[-1].is_number else constant
        if size > MAX_EXPONENT:
            raise ModelError(f"an exponent may be at most {MAX_EXPONENT}")
        if function is sp.Pow and size * _digits(arguments[0]) > MAX_DIGITS:
            raise ModelError(f"a number may have at most {MAX_DIGITS} digits")
    result = function(*arguments)
    if not result.is_Rational:
        if result.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise ModelError("division by zero, or the logarithm of zero")
        if result.has(sp.I) or (result.is_number and not result.evalf().is_real):
            raise ModelError("the result is not a real number")
    if _digits(result) > MAX_DIGITS:
        raise ModelError(f"a number may have at most {MAX_DIGITS} digits")
    return result


def _unknown_name(name: str, names: Collection[str]) -> ModelError:
    if _UNIT.fullmatch(name):
        return ModelError(f"unknown name `{name}`; give a value without its unit")
    # `eta` is as likely to be new as to be a slip for `beta`.
    cause = str(unknown("name", name, names))
    joint = {"?": " If not,", "`": ";"}.get(cause[-1], ", or")
    return ModelError(f"{cause}{joint} add it under `parameters`")


class _Builder:
    def __init__(self, names: Collection[str], clocks: Collection[str] = ()) -> None:
        self.names = names
        self.clocks = clocks

    def build(self, node: _Node, depth: int = 0) -> Expr:
        if depth > MAX_DEPTH:
            raise ModelError(f"an expression may nest at most {MAX_DEPTH} deep")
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
            return _apply(sp.Pow, operands[0], self.build(rest[0], depth + 1))
        for sign, child in zip(rest[::2], rest[1::2], strict=True):
            operand = self.build(child, depth + 1)
            if sign == "/":
                operand = _apply(sp.Pow, operand, sp.S.NegativeOne)
            operands.append(-operand if sign == "-" else operand)
        return _apply(sp.Add if node.data == "sum" else sp.Mul, *operands)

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
            return _apply(FUNCTIONS[name], self.build(arguments[0], depth + 1))
        if name in self.names:
            raise ModelError(
                f"`{name}` is a parameter, which cannot depend on time; is it a clock?"
            )
        if arguments == ["t"]:
            raise unknown("clock", name, self.clocks)
        raise unknown("function", name, FUNCTIONS)


def parse(text: str, names: Collection[str]) -> Expr:
    """An expression in `names`, with exact numbers.

    >>> parse("0.1*λ₁^2", ["lambda_1"])
    lambda_1**2/10
    """
    return _Builder(names).build(_tree(text, names))


def parse_cell(
    text: str, names: Collection[str], clocks: Collection[str]
) -> dict[str | None, Expr]:
    """The weight of each clock in a cell, and its exponential rate under `None`.

    >>> parse_cell("2*a + g(t)/3", ["a"], ["g"])
    {None: 2*a, 'g': 1/3}
    """
    cell = _Builder(names, clocks).build(_tree(text, names, clocks))
    used = sorted((s for s in cell.free_symbols if s.name in clocks), key=str)
    weights = {clock.name: cell.diff(clock) for clock in used}
    if any(weight.has(*used) for weight in weights.values()):
        raise ModelError(f"`{text}` is not a sum of a rate and weighted clocks")
    parts = {None: cell.xreplace(dict.fromkeys(used, sp.S.Zero)), **weights}
    return {clock: part for clock, part in parts.items() if part != 0}


def parse_call(text: str, names: Collection[str]) -> tuple[str, tuple[Expr, ...]]:
    """The name and arguments of a law such as `erlang(2, eta)`."""
    call = re.fullmatch(r"[“‘]?(\w+)\s*(\(.*)", text, re.DOTALL)
    if not call:
        raise ModelError(f"`{text}` is not a law; write one such as `exponential(rate)`")
    # The law's own name is no factor, whatever a parameter is called.
    try:
        tree = _tree(f"exp{call[2]}", names, is_list=True)
    except ModelError as error:
        raise ModelError(str(error).replace(f"`exp{call[2]}`", f"`{text}`")) from None
    if isinstance(tree, lark.Token) or tree.data != "call":
        raise ModelError(f"`{text}` is not a single law")
    return call[1], tuple(_Builder(names).build(argument) for argument in tree.children[1:])


def _substituted(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    if not expr.args:
        return values.get(expr, expr)
    return _apply(expr.func, *(_substituted(argument, values) for argument in expr.args))


def substitute(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """`expr` with `values` put in exactly, under the limits that hold for parsing."""
    result = _substituted(expr, values)
    # Each of a chain of definitions can double it.
    if result.args:
        most = MAX_GROWTH + 10 * sum(1 for _ in sp.preorder_traversal(expr))
        if next(islice(sp.preorder_traversal(result), most, None), None) is not None:
            raise ModelError("it is too long once the parameters that it uses are written out")
    return result
