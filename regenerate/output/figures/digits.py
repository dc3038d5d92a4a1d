"""Numbers for tables, with decimal points aligned and no digit that is in doubt."""

import math
from decimal import Decimal

import numpy as np

from regenerate.numeric.quadrature import Array
from regenerate.studies.grid import Grid

NONE = "none"
# A value that a column's decimals would leave with fewer digits takes an exponent.
FEWEST_DIGITS = 3


def _order(value: float) -> int:
    return int(f"{value:.11e}".partition("e")[2])


def _fixed(value: float, decimals: int) -> str:
    # Through fewer digits than a float has, so that its last bit cannot change the rounding.
    exact = Decimal(f"{value:.{min(15, max(11, _order(value) + decimals + 3))}e}")
    return f"{exact:z.{decimals}f}"


def number_text(value: float | None, digits: int) -> str:
    """`value` to so many significant digits, with trailing zeros kept.

    >>> number_text(0.5, 3), number_text(-12345.6, 3), number_text(1 - 2.5e-9, 3)
    ('0.500', '-1.23e4', '0.99999999750')
    """
    if value is None or math.isnan(value):
        return NONE
    if math.isinf(value) or value == 0:
        return f"{value + 0.0:g}"
    if 1e-15 < 1 - value < min(0.1, 10.0**-digits * 10):
        return _fixed(value, min(15, 2 - _order(1 - value)))
    mantissa, _, power = f"{Decimal(f'{value:.11e}'):.{digits - 1}e}".partition("e")
    if -4 <= int(power) < digits:
        return _fixed(value, digits - 1 - int(power))
    return f"{mantissa}e{int(power)}"


def _sure_decimals(error: float) -> int:
    return -math.ceil(math.log10(error) + 0.2) if error > 0 else 400


def small_text(value: float, error: float, decimals: int) -> str | None:
    """A small value with an exponent, or an upper bound on it if no digit is certain.

    The result is None if `decimals` places show enough digits.

    >>> small_text(1.234e-7, 1e-12, 3), small_text(1.234e-7, 2e-6, 3), small_text(0.25, 1e-12, 3)
    ('1.23e-7', '<2e-5', None)
    """
    sure = _sure_decimals(error)
    kept = min(FEWEST_DIGITS, sure + 1 + _order(value)) if value else 0
    if kept <= 0:  # The value and its error are each below one unit of the last sure place.
        return f"<2e{-sure}" if error else None
    return number_text(value, kept) if decimals + 1 + _order(value) < kept else None


def column_texts(values: Array, errors: Array, digits: int, *, absolute: bool = False) -> Array:
    """The text of each value. `absolute` is for transients, whose errors are not relative."""
    known = np.isfinite(values)
    orders = [_order(value) for value in values[known & (values != 0)]] or [0]
    decimals = digits - 1 - max(orders)
    is_level = absolute or max(orders) - min(orders) <= digits - 4
    is_level &= decimals >= 0 and max(orders) >= -4

    def text(value: float, error: float) -> str:
        if not math.isfinite(value):
            return number_text(value, digits)
        sure = _sure_decimals(error)
        kept = min(digits, sure + 1 + _order(value))
        # Over time, a 0 may be a small value that was lost in the error.
        small = small_text(value, error, decimals if is_level else sure)
        if small and (value or absolute):
            return small
        if is_level and sure >= 0:
            # Three digits of what a probability lacks of 1.
            wanted = 2 - _order(1 - value) if 0 < 1 - value < 1e-3 else 0
            return _fixed(value, min(max(decimals, wanted), sure))
        return number_text(value, kept) if kept > 0 else "0"

    return np.vectorize(text, otypes=[object])(values, np.nan_to_num(errors))


def grid_texts(grid: Grid, digits: int) -> dict[str, Array]:
    return {
        key: column_texts(column.values, column.errors, digits, absolute=bool(column.reading))
        for key, column in grid.columns.items()
    }


def given_texts(values: Array, digits: int, *, padded: bool = True) -> list[str]:
    """Values that a user chose, as short as they are, or `padded` to equally many decimals.

    >>> given_texts([0.05, 0.068], 7), given_texts([1e-6, 2.5e-5], 7)
    (['0.050', '0.068'], ['1e-6', '2.5e-5'])
    """
    while digits < 17 and len({f"{value:.{digits}g}" for value in values}) < len(values):
        digits += 1
    exact = [Decimal(f"{value:.{digits}g}").normalize() for value in values]
    orders = [number.adjusted() for number in exact if number] or [0]
    decimals = max(0, *(-int(number.as_tuple().exponent) for number in exact))
    if padded and min(orders) >= -4 and max(orders) < 9 and max(orders) - min(orders) <= 2:
        return [f"{number:z.{decimals}f}" for number in exact]
    forms = ("zf" if -4 <= number.adjusted() < 9 else "e" for number in exact)
    return [format(n, form).replace("e+", "e") for n, form in zip(exact, forms, strict=True)]
