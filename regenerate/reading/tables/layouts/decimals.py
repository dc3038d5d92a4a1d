"""Whether 1,250 and 1.250 are decimals or thousands, as far as a table's other numbers tell."""

import re
from collections.abc import Iterable

from regenerate.errors import ModelError
from regenerate.reading.documents.nodes import caution
from regenerate.reading.expressions.numerals import DECIMAL_COMMA, MAYBE_THOUSANDS
from regenerate.reading.tables.cells import Sheet

_DECIMAL_POINT = re.compile(r"(?<![\w.,])[0-9]*\.[0-9]+(?![0-9.,])")


def _is_time(number: re.Match[str], *, is_mean: bool) -> bool:
    """Whether a number is a mean time, which is often thousands and seldom has three decimals."""
    return is_mean or bool(re.search(r"(/|\}\{|\bper)[\s(]*$", number.string[: number.start()]))


class Decimals:
    def __init__(self, sheet: Sheet, cells: Iterable[str]) -> None:
        text = " ".join(set(cells))
        self._commas, self._points = (
            any(not MAYBE_THOUSANDS.fullmatch(number) for number in pattern.findall(text))
            for pattern in (DECIMAL_COMMA, _DECIMAL_POINT)
        )
        # A workbook's own numbers have a point, whatever mark its text uses.
        self._has_commas = self._commas and not sheet.is_worksheet
        self._has_semicolons = sheet.delimiter == ";"

    def _comma(self, number: re.Match[str], *, is_mean: bool) -> str:
        decimal, whole = number[0].replace(",", "."), number[0].replace(",", "")
        is_time = _is_time(number, is_mean=is_mean)
        if not MAYBE_THOUSANDS.fullmatch(number[0]) or (self._commas and not is_time):
            return decimal
        read, other = (whole, decimal) if is_time and not self._commas else (decimal, whole)
        caution(f"`{number[0]}` is read as {read}; write that, or {other} if that is meant")
        return read

    def with_points(self, cell: str, *, is_mean: bool) -> str:
        """`cell` with decimal points. A number still ambiguous is left for the grammar."""
        for number in _DECIMAL_POINT.finditer(cell):
            if not MAYBE_THOUSANDS.fullmatch(number[0]):
                continue
            if self._has_commas:
                raise ModelError(
                    f"the point in `{number[0]}` may mark decimals or thousands, since other cells "
                    "have decimal commas; use one decimal mark, and none for thousands"
                )
            if self._has_semicolons and not self._points and _is_time(number, is_mean=is_mean):
                caution(f"the point in `{number[0]}` is read as marking decimals, not thousands")
        if (self._commas or self._has_semicolons) and not self._points:
            return DECIMAL_COMMA.sub(lambda number: self._comma(number, is_mean=is_mean), cell)
        return cell
