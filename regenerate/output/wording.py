"""A measure's title, value and names, alike in a report and a terminal."""

import re
from decimal import Context

from sympy import Expr, Symbol

from regenerate.algebra.expressions import Step
from regenerate.model.measures import (
    Measure,
)
from regenerate.numeric.values import PRECISE, Number
from regenerate.symbolic.derivation import WholeDerivation

DIGITS = 9

_FOR_READERS = (
    (r"; `regenerate [^.;]*| \(define one weight[^)]*\)", ""),
    (r"\b[Tt]he clocks? (?=`)", ""),
    (r"\bclock(?=s?\b(?!`))", "time"),
    (r"\b(Some|same|or|a|no|No) move(?=s?\b(?!`))", r"\1 transition"),
    (r"runs on\b", "continues"),
)


def capitalised(text: str) -> str:
    """The text with a capital, unless its first word may be a symbol or an abbreviation."""
    word = text.partition(" ")[0]
    return text[0].upper() + text[1:] if word.isascii() and word.islower() and word[1:] else text


def for_readers(message: str) -> str:
    """One of our messages in a paper's words, and without advice about the model file.

    >>> for_readers("the clock `g` has no law; `regenerate simulate` estimates it")
    '`g` has no law'
    """
    for pattern, words in _FOR_READERS:
        message = re.sub(pattern, words, message)
    return message


def title(measure: Measure) -> str:
    return capitalised(measure.title)


def significant(number: Number, digits: int = DIGITS) -> str:
    """A number to so many digits, or to as many as tell a probability from 1.

    >>> significant(1 / 3), significant(5200.0), significant(1 - 2.5e-12)
    ('0.333333333', '5200', '0.9999999999975')
    """
    number = PRECISE.mpf(number)
    if not PRECISE.isfinite(number):
        return "inf" if number > 0 else "-inf"
    if 1e-30 < 1 - number < 10.0 ** (2 - digits):
        digits = 3 - int(PRECISE.ceil(PRECISE.log10(1 - number)))
    context = Context(prec=digits)
    rounded = context.create_decimal(PRECISE.nstr(number, 50)).normalize(context)
    return format(rounded, "f" if -4 <= rounded.adjusted() < DIGITS else "e")


class FractionNames:
    """N and D for the MTSF, then N_1, D_1 and so on. Equal denominators have one name."""

    def __init__(self, derivation: WholeDerivation) -> None:
        self._notation = derivation.notation
        self._standard = {own: name for name, own in derivation.model.synonyms.items()}
        self._others = [n for n in derivation.equations if n != "mtsf" and n not in self._standard]
        self._numerators: set[Expr] = set()
        self._denominators: dict[Expr, Expr] = {}

    def has_named(self, d: Expr) -> bool:
        return d in self._denominators

    def define(self, measure: str, n: Expr, d: Expr) -> tuple[Expr, Expr, list[Step]]:
        """The two names, and the definitions that are new."""
        measure = self._standard.get(measure, measure)
        number = [self._others.index(measure) + 1] if measure != "mtsf" else []
        top = self._notation.symbol("numerator", number)
        top = n if type(n) is Symbol else top
        steps = [(top, n)] * (top != n and top not in self._numerators)
        self._numerators.add(top)
        if d not in self._denominators:
            self._denominators[d] = self._notation.symbol("denominator", number)
            steps.append((self._denominators[d], d))
        return top, self._denominators[d], steps
