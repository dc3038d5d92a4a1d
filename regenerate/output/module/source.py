"""Formulas, names and a user's text as Python source."""

import keyword
import textwrap
from collections.abc import Collection
from decimal import Decimal
from functools import reduce

from sympy import Expr, Max

from regenerate.algebra.expressions import LARGEST_NUMBER, height
from regenerate.numeric.values import PRECISE, Number, compute
from regenerate.output.lines import break_lines
from regenerate.output.module.cancellation import Guarded
from regenerate.symbolic.notation.printers import Printer
from regenerate.symbolic.notation.symbols import Notation
from regenerate.symbolic.particular.integrals import Entry

LINE_LENGTH = 100

# Every global name that a module's functions use, apart from private ones.
_GLOBALS = (
    "Any ArithmeticError Callable ContextVar FloatingPointError Iterator NDArray ParamSpec "
    "RuntimeWarning TypeError TypeVar UNSET ValueError Values dict evaluate float locals np scipy "
    "str warnings wraps"
)
RESERVED = frozenset(_GLOBALS.split())
# A measure's function would hide these from the module's helpers. A parameter cannot.
_HELPERS = (
    "classmethod enumerate getattr int isinstance iter len list max min next range slice "
    "staticmethod sum tuple"
)
BUILTINS = frozenset(_HELPERS.split())


def python_names(parameters: Collection[str], measures: Collection[str]) -> dict[str, str]:
    """The Python name of each: itself, with `_` added if Python or the module reserves it."""
    taken, spelled = {*parameters, *measures}, {}
    for name in (*parameters, *measures):
        spelled[name] = name
        hides = name in RESERVED or (name in BUILTINS and name in measures)
        if keyword.iskeyword(name) or hides or name.startswith("_"):
            while spelled[name] in taken:
                spelled[name] += "_"
            taken.add(spelled[name])
    return spelled


def string_body(text: str) -> str:
    """`text` as it can stand between double quotes, single or triple."""
    text = " ".join(text.split()).replace("\\", "\\\\").replace('"', '\\"')
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def wrapped(text: str, indent: int) -> list[str]:
    """A docstring's or a string's lines. No break falls inside a word, and so inside an escape."""
    width = LINE_LENGTH - indent - 6
    return textwrap.wrap(string_body(text), width, break_long_words=False, break_on_hyphens=False)


def statement(head: str, formula: str) -> list[str]:
    """The lines of a function's statement, less their first indent."""
    if len(head) + len(formula) + 5 <= LINE_LENGTH:
        return [f"{head} {formula}"]
    return [f"{head} (", *(f"    {line}" for line in break_lines(formula, LINE_LENGTH - 8)), ")"]


def _rounded_constant(number: Number) -> str:
    """Source for a number as a float, with a power of 2 if it is out of a float's range."""
    if 1e-300 < abs(number) < 1e300:
        return f"_number({float(number)!r})"
    mantissa, exponent = PRECISE.frexp(number)
    return f"_number({float(mantissa)!r}, {exponent})"


class PythonPrinter(Printer):
    times, over, raised, pi = " * ", " / ", "**", "np.pi"

    def __init__(self, notation: Notation, names: dict[str, str]) -> None:
        super().__init__(notation)
        self._names = names

    def name(self, name: str) -> str:
        return self._names.get(name, name)

    def number(self, number: Decimal) -> str:
        if not -300 < number.adjusted() < 300:
            return _rounded_constant(PRECISE.mpf(f"{number:.30e}"))
        whole = number == int(number) and abs(number) < 2**53
        return str(int(number)) if whole else repr(float(number))

    def constant(self, value: Expr) -> str:
        """Source for a parameter's default value."""
        return repr(float(compute(value, {})))

    def scalar(self, number: Expr) -> str:
        """A constant as the module's `_number`, since floats overflow and underflow silently."""
        if height(number) > LARGEST_NUMBER:
            return _rounded_constant(compute(number, {}))
        return f"_number({self(number)})"

    def call(self, function: str, argument: Expr) -> str:
        if function == "Gamma":  # Through exp, so that an overflow is reported.
            return f"np.exp(_number(scipy.special.gammaln(np.float64({self(argument)}))))"
        if function == "exp" and argument.is_Rational:
            return f"np.exp({self.scalar(argument)})"
        return self.applied(f"np.{function}", argument)

    def factor(self, expr: Expr) -> str:
        if isinstance(expr, Guarded):
            return f"{expr.callee}({', '.join(map(self, expr.args))})"
        if isinstance(expr, Entry):
            return "{}[{}, {}]".format(*expr.args)
        if isinstance(expr, Max):
            return reduce("np.maximum({}, {})".format, map(self, expr.args))
        return super().factor(expr)


class StepPrinter(PythonPrinter):
    """Prints the formulas that a module computes; its base class prints those in messages."""

    def power(self, base: Expr, exponent: Expr) -> str:
        if base.free_symbols or exponent.free_symbols:
            return f"_power({self(base)}, {self(exponent)})"
        return super().power(base, exponent)
