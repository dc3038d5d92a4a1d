"""Numbers as they are typed: decimal commas, and powers of ten that have lost their typesetting."""

import re

from regenerate.errors import ModelError
from regenerate.reading.documents.nodes import caution

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[,.][0-9]{3}")
DECIMAL_COMMA = re.compile(r"(?<![\w.,{])(?<![\w.,]\{)[0-9]+,[0-9]+(?![0-9.,])")

_RAISE = r"\s*(?:\^|\*\*)\s*"
_EXPONENT = r"(?:([+-]?\s*[0-9]+)|\(\s*([+-]?\s*[0-9]+)\s*\))"
_END = rf"(?![0-9.]|{_RAISE})"
_SCIENTIFIC = re.compile(
    rf"([/^]\s*-?\s*)?(?<![\w.])({NUMBER})\s*[×xX]\s*10{_RAISE}{_EXPONENT}{_END}"
)
_POINT_FOR_TIMES = re.compile(
    rf"(?<![\w.,])([0-9]+(?:[.,][0-9]+)?)(\s*\.\s*)10(?:{_RAISE}{_EXPONENT}|(-[0-9]+)){_END}"
)
_LOWERED_EXPONENT = re.compile(
    rf"(?:^|(?<![\w.^/])({NUMBER})\s*([×xX*])\s*|([×*])\s*)10(\s*-\s*)([0-9]{{1,2}}){_END}"
)
_RUN_IN_EXPONENT = re.compile(rf"(?<![\w.]){NUMBER}\s*[×xX]\s*10([1-9])(?![\w.]|{_RAISE})")


_CITATION = re.compile(
    r"(?<=[\w)}$%]) ?(?:\^[({]?)?\[[0-9]{1,3}(?: ?[,–] ?[0-9]{1,3}){0,20}\][)}]?$"
)
_RAISED_POINT = re.compile(r"(?<![\w.,^-])([0-9]+)[·⋅]([0-9]+)(?![0-9.,^⁻⁰¹²³⁴-⁹]|(?<=10)\s*[-−*])")


def without_citation(text: str) -> str:
    """`text` less a citation at its end: the [12] of `0.25 [12]` is not a factor."""
    found = _CITATION.search(text) if "[" in text else None
    if not found or (found[0][-1] != "]") != ("^(" in found[0] or "^{" in found[0]):
        return text
    caution(f"`{found[0].strip()}` is taken for a citation, and is left out")
    return text[: found.start()]


def _lowered_point(match: re.Match[str]) -> str:
    decimal = f"{match[1]}.{match[2]}"
    if match[1] == "0" or match[2][0] == "0":
        caution(f"`{match[0]}` is read as {decimal}")
        return decimal
    caution(f"`{match[0]}` is read as a product; if its point marks decimals, write {decimal}")
    return match[0]


def with_lowered_points(text: str) -> str:
    """Read 0·25 as 0.25, since older British texts raise the decimal point."""
    return text if text.isascii() else _RAISED_POINT.sub(_lowered_point, text)


def _with_point(number: re.Match[str]) -> str:
    if MAYBE_THOUSANDS.fullmatch(number[0]):
        raise ModelError(
            f"the comma in `{number[0]}` may mark decimals or thousands; "
            "use a point, or leave it out"
        )
    return number[0].replace(",", ".")


def with_decimal_points(text: str) -> str:
    return DECIMAL_COMMA.sub(_with_point, text)


def _times(match: re.Match[str]) -> str:
    """Read 5.10^-4 as 5×10^-4, as in French and Russian. But 1.10^5 may be compound interest."""
    digits, point = match[1], match[2]
    exponent = (match[3] or match[4] or match[5]).replace(" ", "")
    is_sure = not digits.isdecimal() or point != "."
    if not is_sure and (digits == "0" or (digits == "1" and int(exponent[:6]) > 0)):
        if digits == "1":
            caution(
                f"`{match[0]}` is read as a power of 1.1; for 10^{exponent}, write 1e{exponent}"
            )
        return match[0]
    if match[5] or not is_sure:
        meant = f"{digits.replace(',', '.')}e{exponent}"
        caution(f"`{match[0]}` is read as {digits}×10^{exponent}; write {meant} to be plain")
    return f"{digits}×10^({exponent})"


def with_times_signs(text: str) -> str:
    return _POINT_FOR_TIMES.sub(_times, text)


def _restored_exponent(match: re.Match[str]) -> str:
    """Restore the superscript that 10-4 lost in copying, unless it looks like a difference."""
    digits, sign, lone_sign, minus, exponent = match.groups()
    is_difference = (sign or lone_sign) == "*" and (minus == " - " or not digits)
    if is_difference and not (digits and "." in digits):
        caution(
            f"`{match[0]}` is read with {exponent} subtracted; if it has lost a superscript, "
            f"write 10^-{exponent}"
        )
        return match[0]
    caution(
        f"`{match[0]}` seems to have lost a superscript, and is read with 10^-{exponent}; "
        f"write {digits or 1}e-{exponent} to be plain"
    )
    return f"{digits or ''}{'×' * bool(digits or lone_sign)}10^(-{exponent})"


def with_powers_of_ten(text: str, typed: str) -> str:
    """`text` with each product such as 1.2×10^-3 written as one number, 1.2e-3."""

    def scientific(match: re.Match[str]) -> str:
        if match[1]:
            raise ModelError(f"`{typed}` can be read in two ways; put its power of ten in brackets")
        return f"{match[2]}e{(match[3] or match[4]).replace(' ', '')}"

    if lost := _RUN_IN_EXPONENT.search(text):
        caution(
            f"`{lost[0]}` is read as a product with 10{lost[1]}; if it has lost a superscript, "
            f"write 10^{lost[1]}"
        )
    return _SCIENTIFIC.sub(scientific, _LOWERED_EXPONENT.sub(_restored_exponent, text))
