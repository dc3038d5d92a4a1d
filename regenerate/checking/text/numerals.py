"""A number as printed: its value, and the unit of its last digit."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from regenerate.checking.text.units import Unit
from regenerate.reading.expressions.numerals import MAYBE_THOUSANDS

EXACT_DIGITS = 9

_PLAIN = str.maketrans("−–⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹·×", "---+0123456789xx", "$ \xa0\u2009\u202f~{}")
_NUMERAL = re.compile(
    r"""(?P<sign>[+-]?)
    (?P<digits>[0-9]{1,40}(?:,[0-9]{3})*(?:\.[0-9]{0,60})?|\.[0-9]{1,60}|[0-9]{1,40},[0-9]{1,60})
    (?:(?:[eE]|[xX*]10(?:\^|\*\*))\(?(?P<exponent>[+-]?[0-9]{1,3})\)?)?
    (?P<percent>%)?\.?""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Numeral:
    """A printed number. `unit` is the size of its last digit, and `value` is None for infinity."""

    text: str
    value: Fraction | None
    unit: Fraction = Fraction(1)
    is_percent: bool = False
    other: "Numeral | None" = None
    """The number's other reading, with its comma marking decimals and not thousands."""
    stated: Unit = ()
    """The unit of time printed after the number."""
    scale: Fraction = Fraction(1)
    """The factor that has converted the printed value to the model's unit."""

    def converted(self, scale: Fraction) -> "Numeral":
        value = None if self.value is None else self.value * scale
        return replace(self, value=value, unit=self.unit * scale, scale=scale)

    @property
    def is_rounded(self) -> bool:
        """Whether the number looks like a rounded result, unlike an exact 0, 1 or 2."""
        return self.value is None or self.unit != 1 or abs(self.value) >= 10 or bool(self.stated)

    def like(self, value: float, extra: int = 0) -> str:
        """`value` to as many decimals as this number, plus `extra`, and to three digits at least.

        >>> numeral("0.9715219").like(0.97740912), numeral("54%").like(0.5259)
        ('0.9774091', '52.6%')
        """
        scale = (100 if self.is_percent else 1) / self.scale
        number = Decimal(value) * scale.numerator / scale.denominator
        last = round(Decimal(float(self.unit * scale)).log10()) - extra
        digits = min(max(number.adjusted() - last + 1, 3), 15)
        if 1e-14 < 1 - value < 0.5 * 10.0**-digits and self.scale == 1:
            digits = 2 - (1 - Decimal(value)).adjusted() - 1
        text = f"{number:.{digits - 1}e}"
        is_plain = -6 <= Decimal(text).adjusted() < 15 and "e" not in self.text
        if is_plain or not value:
            text = format(Decimal(text), "f") if value else "0"
        text = text.replace("e+", "e")
        return text + "%" * self.is_percent + self.unit_text * (self.scale != 1)

    @property
    def unit_text(self) -> str:
        names = (f" {name}s" if power > 0 else f" per {name}" for name, power in self.stated)
        return " FIT" if ("FIT", 1) in self.stated else "".join(names)


def numeral(text: str) -> Numeral | None:
    r"""Parse a decimal number, or give None if the text is something else.

    >>> print(numeral(r"1.0206 \times 10^4").value, numeral(".50").unit)
    10206 1/100
    """
    plain = re.sub(r"\\(?:times|cdot)", "x", text.replace(r"\%", "%"))
    plain = re.sub("(?<![⁻⁺⁰¹²³⁴-⁹])(?=[⁻⁺⁰¹²³⁴-⁹])", "^", plain)
    plain = re.sub(r"\\(?:text|mathrm|[,;! ])", "", plain).translate(_PLAIN)
    if plain.lower() in ("inf", "infinity", "∞", r"\infty", ".inf"):
        return Numeral("inf", None)
    match = _NUMERAL.fullmatch(plain)
    if not match or re.search(r"[0-9][\s{}]+(?![0-9]{3}\b)[0-9]", text):
        return None
    digits = match["digits"]
    if digits.count(",") != 1 or "." in digits:
        return _numeral(match, digits.replace(",", ""))
    decimal = _numeral(match, digits.replace(",", "."))
    if MAYBE_THOUSANDS.fullmatch(digits):
        return replace(_numeral(match, digits.replace(",", "")), other=decimal)
    return decimal


def _numeral(match: re.Match[str], digits: str) -> Numeral:
    scale = Fraction(10) ** int(match["exponent"] or 0) / (100 if match["percent"] else 1)
    unit = scale / 10 ** len(digits.partition(".")[2])
    shown = match["sign"] + digits + (f"e{match['exponent']}" if match["exponent"] else "")
    value = Fraction(match["sign"] + digits) * scale
    return Numeral(shown + (match["percent"] or ""), value, unit, bool(match["percent"]))


def exact_numeral(text: str) -> Numeral | None:
    r"""A fraction or a power of ten, which has no last digit to be rounded.

    >>> print(exact_numeral("7/8").value, exact_numeral(r"\frac{1}{3}").value)
    7/8 1/3
    """
    plain = re.sub(r"\\[dt]?frac\s*\{([^{}]*)\}\s*\{", r"\1/{", text).translate(_PLAIN)
    number = r"[0-9]{1,40}(?:\.[0-9]{1,60})?"
    if match := re.fullmatch(r"10\^\(?([+-]?[0-9]{1,2})\)?", plain):
        value = Fraction(10) ** int(match[1])
    elif (match := re.fullmatch(f"(-?{number})/({number})", plain)) and Fraction(match[2]):
        value = Fraction(match[1]) / Fraction(match[2])
    else:
        return None
    return Numeral(plain, value, (abs(value) or Fraction(1)) / 10**EXACT_DIGITS)
