"""The values that a study gives a parameter: a list, a range or an interval."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sympy import Expr, Rational

from regenerate.errors import ModelError
from regenerate.model.studies import Axis, Interval
from regenerate.model.units import Unit, read_phrase
from regenerate.reading.documents.nodes import Text, as_texts, caution
from regenerate.reading.expressions.grammar import TIME, parse_quantity, without_units

MOST_POINTS = 10_000_000
USUAL_POINTS = 11

Array = Any

_TO = re.compile(r"\.\.+|…|\sto\s", re.IGNORECASE)
_OPTIONS = re.compile(r"\b(step|points|log(?!\s*\())\b", re.IGNORECASE)
_EXAMPLES = "write values as `1, 2, 5`, `1..5`, `1..5 step 0.5` or `1..100 points 20 log`"


def _quantity(text: str, time_unit: str | None) -> Expr:
    if not text.strip() or ":" in text:
        raise ModelError(_EXAMPLES)
    try:
        return parse_quantity(text.strip(), (), time_unit)
    except ModelError as error:
        raise ModelError(f"{error}; a number is needed") from None


def _exact(texts: Sequence[str], time_unit: str | None) -> list[Expr]:
    """The values in the model's unit. A lone unit, as in `1..5 per year`, applies to them all."""
    found = [_quantity(text, time_unit) for text in texts]
    scaled = [k for k, text in enumerate(texts) if re.search(r"[0-9]\s*[×x*·]\s*10", text)]
    if (
        scaled
        and scaled[0]
        and 0 < abs(without_units(found[scaled[0]])) < abs(without_units(found[0])) / 50
    ):
        caution(f"the power of ten in `{texts[scaled[0]].strip()}` applies to that value alone")
    stated = [text for text, value in zip(texts, found, strict=True) if value.has(TIME)]
    bare = [value for value in found if value != 0 and not value.has(TIME)]
    if not (stated and bare):
        return list(map(without_units, found))
    units = {unit for text in stated for unit in read_phrase(text, has_scale=False).units}
    if len(units) != 1:
        raise ModelError("give every value its unit, or give one unit for them all")
    size = Rational(units.pop().size(time_unit or ""))
    return [without_units(value) if value.has(TIME) else value * size for value in found]


def _float(number: Expr) -> float:
    result = float(number)
    if number != 0 and not 1e-300 < abs(result) < 1e300:
        raise ModelError("a value must be 0, or from 1e-300 to 1e300 in size")
    return result


def as_decimals(values: Array, size: Array) -> Array:
    """The floats of the nearest decimals, to 14 digits of `size`: 0.3 in place of 0.1 + 0.2."""
    with np.errstate(all="ignore"):
        places = 13 - np.floor(np.log10(np.abs(size)))
        scale = 10.0 ** np.minimum(np.abs(places), 22)
        rounded = np.where(
            places < 0, np.rint(values / scale) * scale, np.rint(values * scale) / scale
        )
    return np.where(np.abs(places) <= 22, rounded, values) + 0.0


def spaced(ends: tuple[float, float], count: int, *, is_log: bool) -> Array:
    """`count` values between the ends, evenly spaced on a linear or a logarithmic scale."""
    values = (np.geomspace if is_log else np.linspace)(*ends, count)
    values = as_decimals(values, values if is_log else max(map(abs, ends)))
    values[[0, -1]] = ends
    return values


def _ends(text: str) -> list[str]:
    if re.search(r"\d\.\.\.\d", text):
        raise ModelError(f"`{text}` can be read in two ways; write 1..5 or 1..0.5")
    ends = _TO.split(text)
    if len(ends) != 2:
        raise ModelError(f"`{text.strip()}` is not a range such as 1..5")
    return ends


def _count(count: Expr) -> int:
    if not (count.is_Integer and 2 <= count <= MOST_POINTS):
        raise ModelError(f"a range has a whole number of points, from 2 to {MOST_POINTS}")
    return int(count)


def _range(name: str, text: str, time_unit: str | None) -> Axis:
    span, *rest = _OPTIONS.split(text)
    options = dict(zip(map(str.lower, rest[::2]), rest[1::2], strict=True))
    is_log = "log" in options
    if 2 * len(options) < len(rest) or options.get("log", "").strip():
        raise ModelError(_EXAMPLES)
    steps = [options["step"]] if "step" in options else []
    first, last, *given_step = _exact([*_ends(span), *steps], time_unit)
    if first == last:
        raise ModelError("a range needs two different ends")
    count = _count(_quantity(options["points"], None)) if "points" in options else USUAL_POINTS
    if "step" in options:
        if len(options) > 1:
            raise ModelError("`step` goes with neither `points` nor `log`")
        step = given_step[0]
        if step == 0 or abs(step) > abs(last - first):
            raise ModelError("the step must be neither 0 nor longer than the range")
        step = abs(step) * (1 if last > first else -1)
        count = _count(((last - first) / step + 1) // 1)
        last = first + (count - 1) * step
    ends = _float(first), _float(last)
    if is_log and min(ends) <= 0:
        raise ModelError("a logarithmic range needs positive ends")
    return Axis(name, spaced(ends, count, is_log=is_log), is_log)


def _floats(texts: Sequence[str], time_unit: str | None) -> Array:
    return np.array([*map(_float, _exact(texts, time_unit))])


def _numbers(given: object, time_unit: str | None) -> Array:
    if isinstance(given, Text):
        return _floats(given.split(","), time_unit)
    if isinstance(given, list | dict):
        return _floats(as_texts(given, "the values"), time_unit)
    return given


def units_in(given: object) -> list[Unit]:
    texts = given if isinstance(given, list) else [given]
    phrases = (read_phrase(text, has_scale=False) for text in texts if isinstance(text, str))
    return [unit for phrase in phrases for unit in phrase.units]


def read_axis(name: str, given: object, time_unit: str | None = None) -> Axis:
    """An axis from a document's text or list, or from an array of floats.

    >>> read_axis("x", Text("0.1..0.35 step 0.1")).values.tolist()
    [0.1, 0.2, 0.3]
    """
    if isinstance(given, list) and len(given) == 1:
        given = given[0]
    if isinstance(given, Text) and _TO.search(given):
        axis = _range(name, given, time_unit)
    else:
        values = _numbers(given, time_unit)
        if values.ndim != 1 or not values.size or not np.isfinite(values).all():
            raise ModelError("give a flat list of one or more finite numbers")
        # Such as 1e-6, 1e-5, 1e-4: on a linear axis, most would stand at its start.
        is_wide = values.min() > 0 and np.median(values) < values.max() / 8 > 12 * values.min()
        axis = Axis(name, values, bool(is_wide))
    ordered = np.sort(axis.values)
    if (repeated := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        raise ModelError(f"{repeated[0]:.15g} is given twice (a decimal needs a point)")
    return replace(axis, converted_to=time_unit or "") if units_in(given) else axis


def read_interval(given: object, time_unit: str | None = None) -> Interval:
    """An interval from `1..5`, or from two numbers."""
    if isinstance(given, list) and len(given) == 1:
        given = given[0]
    is_range = isinstance(given, Text) and _TO.search(given)
    if is_range and _OPTIONS.search(str(given)):
        raise ModelError("give only the two ends, as in 1..5")
    ends = _floats(_ends(str(given)), time_unit) if is_range else _numbers(given, time_unit)
    if ends.shape != (2,) or not all(map(math.isfinite, ends)) or not ends[0] < ends[1]:
        raise ModelError("give a lower and a higher end, as in 1..5")
    return Interval(*map(float, ends))
