"""The ends and the ticks of an axis. They are chosen here so that every format shows the same."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regenerate.numeric.quadrature import Array
from regenerate.output.document import Prose, Scale, Span, prose
from regenerate.output.tex.layout import prose_width


class Placement(NamedTuple):
    """An axis with its mapping: a value is drawn at (value - origin)/unit."""

    scale: Scale
    origin: float = 0.0
    unit: float = 1.0

    def __call__(self, values: Array) -> Array:
        """The values' positions, rounded so that a machine's last bits cannot change a report."""
        with np.errstate(all="ignore"):
            positions = np.where(np.isfinite(values), (values - self.origin) / self.unit, np.nan)
        if self.scale.is_log:
            return positions
        decimals = 4 - math.floor(math.log10(self.scale.high - self.scale.low) + 1e-9)
        return np.round(np.round(positions, decimals + 3), decimals)


def _title_lines(titles: Sequence[Prose], unit: str, power: int, room: float) -> list[Prose]:
    """The longest title that fits on two lines, with its unit."""
    factor = prose(f"$10^{{{power}}}$") if power else ()
    inside = prose(factor, " " * bool(factor and unit), Span(unit))
    if power and not unit:
        inside = prose("in units of ", factor)
    for title in titles:
        words: list[Prose] = [()]
        for span in title:
            first, *rest = [span.text] if span.is_math else span.text.split(" ")
            words[-1] = prose(words[-1], span._replace(text=first))
            words += [prose(Span(word)) for word in rest]
        words += [prose("(", inside, ")")] if inside else []
        splits = [
            [
                prose(*(x for word in part for x in (" ", word)))[1:]
                for part in (words[:k], words[k:])
                if part
            ]
            for k in range(len(words), 0, -1)
        ]
        widths = [max(map(prose_width, lines)) for lines in splits]
        # One line, or else the words above the symbol, or else two even lines.
        commas = [k for k, lines in enumerate(splits) if lines[0][-1].text.endswith(",")]
        best = next(
            (k for k in (0, *commas[: bool(inside)]) if widths[k] <= room), int(np.argmin(widths))
        )
        if widths[best] <= room:
            break
    return splits[best]


def _log_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    first, last = math.floor(math.log10(low) + 1e-9), math.ceil(math.log10(high) - 1e-9)
    last = max(last, first + 1)
    stride = -(-(last - first) // most)
    return [(10.0**k, f"10^{{{k}}}") for k in range(first, min(last + stride, 309), stride)]


def _step(low: float, high: float, most: int) -> float:
    """1, 2 or 5 times a power of ten, with at most `most` steps between the ends."""
    base = 10.0 ** math.floor(math.log10((high - low) / most))
    steps = (base * factor for factor in (1, 2, 5, 10, 20))
    return next(s for s in steps if math.ceil(high / s - 1e-6) - math.floor(low / s + 1e-6) <= most)


def place(
    values: Array, titles: Sequence[Prose], unit: str, room: float, *, is_log: bool, is_across: bool
) -> Placement:
    """An axis `room` em long. A horizontal one ends with the data, and a vertical one at a tick."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    size = max(abs(low), abs(high))
    if is_log:
        ticks = _log_ticks(low, high, 6)
        return Placement(
            Scale(_title_lines(titles, unit, 0, room), ticks[0][0], ticks[-1][0], ticks, True)
        )
    if high - low <= 1e-12 * size:
        low, high = (low - size / 20, high + size / 20 * (high != 1)) if size else (0.0, 1.0)
    order = math.floor(math.log10(max(abs(low), abs(high))) - 1e-9)
    power = 0 if -2 <= order < 4 else order if order < 0 else order // 3 * 3
    unit_size = 10.0**power
    low, high = low / unit_size, high / unit_size
    for most in range(7, 1, -1):
        step = _step(low, high, most)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
        labels = {k: f"{k * step:z.{decimals}f}" for k in range(first, last + 1)}
        if not is_across or (0.5 * max(map(len, labels.values())) + 1) * (last - first) <= room - 4:
            break
    # TeX reckons with few digits, so a narrow range is measured from its start.
    origin = first * step if high - low < 0.01 * max(abs(low), abs(high)) else 0.0
    ticks = [(k * step - origin, label) for k, label in labels.items()]
    ends = ticks[0][0], ticks[-1][0]
    if is_across:
        spare = 0.04 * (high - low)
        tight = low - origin - spare * (low != 0), high - origin + spare
        inner = [tick for tick in ticks if tight[0] <= tick[0] <= tight[1]]
        ends, ticks = (tight, inner) if len(inner) > 2 else (ends, ticks)
    scale = Scale(_title_lines(titles, unit, power, room), ends[0], ends[1], ticks, is_log=False)
    return Placement(scale, origin * unit_size, unit_size)
