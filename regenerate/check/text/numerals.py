"""A number as printed: its value, and the unit of its last digit."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from regenerate.check.failures import UndecidedError
from regenerate.model.printed import MAYBE_THOUSANDS

_PLAIN = str.maketrans("−–⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹·×", "---+0123456789xx", "$ \xa0\u2009\u202f~{}")
_UNIT = r"(?:/|per)?(?:hours?|hrs?|days?|weeks?|months?|years?|minutes?|mins?|seconds?)|/h"
_NUMERAL = re.compile(
    r"""(?P<sign>[+-]?)
    (?P<digits>[0-9]{1,40}(?:,[0-9]{3})*(?:\.[0-9]{0,60})?|\.[0-9]{1,60}|[0-9]{1,40},[0-9]{1,60})
    (?:(?:[eE]|[xX*]10(?:\^|\*\*))\(?(?P<exponent>[+-]?[0-9]{1,3})\)?)?
    (?P<percent>%)?"""
    rf"(?:{_UNIT})?\.?",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Numeral:
    """An infinite one has no value."""

    text: str
    value: Fraction | None
    unit: Fraction = Fraction(1)
    is_percent: bool = False

    @property
    def is_rounded(self) -> bool:
        """Whether it looks like a computed figure, where 0, 1 or 2 is meant exactly."""
        return self.value is None or self.unit != 1 or abs(self.value) >= 10

    def like(self, value: float, extra: int = 0) -> str:
        """`value` to as many decimals as this has, and `extra` more. It keeps three digits.

        >>> numeral("0.9715219").like(0.97740912), numeral("54%").like(0.5259)
        ('0.9774091', '52.6%')
        """
        scale = 100 if self.is_percent else 1
        number = Decimal(value) * scale
        last = round(Decimal(float(self.unit * scale)).log10()) - extra
        digits = min(max(number.adjusted() - last + 1, 3), 15)
        if 1e-14 < 1 - value < 0.5 * 10.0**-digits:
            digits = 2 - (1 - Decimal(value)).adjusted() - 1
        text = f"{number:.{digits - 1}e}"
        is_plain = -6 <= Decimal(text).adjusted() < 15 and "e" not in self.text
        if is_plain or not value:
            text = format(Decimal(text), "f") if value else "0"
        text = text.replace("e+", "e")
        return text + "%" * self.is_percent


def numeral(text: str) -> Numeral | None:
    r"""None if it is something other than a number.

    >>> print(numeral(r"1.0206 \times 10^4 hours").value, numeral(".50").unit)
    10206 1/100
    """
    plain = re.sub(r"\\(?:times|cdot)", "x", text.replace(r"\%", "%"))
    plain = re.sub(r"\\(?:text|mathrm)\{\s*h\}", "hours", plain)
    plain = re.sub("(?<![⁻⁺⁰¹²³⁴-⁹])(?=[⁻⁺⁰¹²³⁴-⁹])", "^", plain)
    plain = re.sub(r"\\(?:text|mathrm|[,;! ])", "", plain).translate(_PLAIN)
    if plain.lower() in ("inf", "infinity", "∞", r"\infty", ".inf"):
        return Numeral("inf", None)
    match = _NUMERAL.fullmatch(plain)
    if not match or re.search(r"[0-9][\s{}]+(?![0-9]{3}\b)[0-9]", text):
        return None
    digits = match["digits"]
    if digits.count(",") == 1 and "." not in digits and not MAYBE_THOUSANDS.fullmatch(digits):
        digits = digits.replace(",", ".")
    if (
        "," in digits
        and "." not in digits
        and not re.fullmatch(r"[1-9]\d{0,2}(,\d{3}){2,}", digits)
    ):
        raise UndecidedError(
            f"the comma in `{digits}` may mark decimals or thousands; use a point, or leave it out"
        )
    digits = digits.replace(",", "")
    scale = Fraction(10) ** int(match["exponent"] or 0) / (100 if match["percent"] else 1)
    unit = scale / 10 ** len(digits.partition(".")[2])
    shown = match["sign"] + digits + (f"e{match['exponent']}" if match["exponent"] else "")
    value = Fraction(match["sign"] + digits) * scale
    return Numeral(shown + (match["percent"] or ""), value, unit, bool(match["percent"]))
