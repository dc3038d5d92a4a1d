"""Printed numbers and units, where they can be read in more than one way."""

from fractions import Fraction

from regenerate.checking.failures import UnreadableError
from regenerate.checking.meaning.choices import Choices
from regenerate.checking.text import units
from regenerate.checking.text.syntax import Syntax
from regenerate.model.structure import Model
from regenerate.reading.expressions.numerals import MAYBE_THOUSANDS

MAX_DIGITS = 100


def has_decimal_comma(choose: Choices) -> bool:
    """Whether the comma of a number such as 8,760 is read as a decimal point."""
    return choose("comma", [(False, ""), (True, "A comma is read as a decimal point.")])


def constant(item: Syntax, choose: Choices) -> Fraction:
    text = item.text
    is_open = "," in text and MAYBE_THOUSANDS.fullmatch(text)
    is_decimal = has_decimal_comma(choose) if is_open else text.count(",") == 1 and "." not in text
    text = text.replace(",", "." if is_decimal else "")
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS or len(exponent) > 4 or abs(int(exponent or 0)) > 300:
        raise UnreadableError("this number is out of range", item.start)
    return Fraction(text)


def unit_size(stated: units.Unit, model: Model, choose: Choices, *, may_be_label: bool) -> Fraction:
    """A stated unit in the model's unit. It is 1 if it only labels a result already converted."""
    size = units.size(stated, choose("unit", units.possible(model.singular_unit, stated)))
    options = [(False, "", False), (True, "A unit is read as a mere label.", True)]
    return Fraction(1) if may_be_label and size != 1 and choose("label only", options) else size
