"""A raster of what has been drawn, on which hundreds of curves can be tried at once."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from regenerate.output.diagram.curves import Points
from regenerate.output.document import Node

Integers = NDArray[np.int64]

# In points: a pixel, the room around the states, and how far lines keep from things.
PIXEL, BORDER = 1.5, 90
FROM_STATE, FROM_LINE, FROM_END, FROM_HEAD, ROOMY = 4.5, 4.5, 5.5, 6.5, 9.0
DIRECTIONS = 12


class Trace(NamedTuple):
    """The pixels under some sampled curves, with the direction and length of each step."""

    pixels: Integers
    directed: Integers
    steps: Integers
    """In tenths of a point."""


def box_gap(offsets: Any, half: Any) -> Any:
    """How far points are from a box, given their offsets from its centre and its corner's."""
    x = np.maximum(abs(offsets.real) - half.real, 0)
    y = np.maximum(abs(offsets.imag) - half.imag, 0)
    return np.sqrt(x * x + y * y)


@cache
def _around(half: complex, gap: float, radius: float, height: int) -> Integers:
    """The offsets of the pixels within `gap` of a box, or within `radius` of its centre."""
    reach = int(max(half.real + gap, half.imag + gap, radius) / PIXEL) + 1
    x, y = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    offsets = PIXEL * (x + 1j * y)
    inside = (box_gap(offsets, half) <= gap + 0.01) | (abs(offsets) <= radius + 0.01)
    return np.asarray((x * height + y)[inside])


class Sheet:
    def __init__(self, nodes: Iterable[Node]) -> None:
        centres, halves = np.array([(complex(*n.at), complex(*n.radii)) for n in nodes]).T
        lows, highs = centres - halves, centres + halves
        self.low = complex(lows.real.min(), lows.imag.min())
        self.high = complex(highs.real.max(), highs.imag.max())
        # The odd fraction keeps level and upright lines off the borders of pixels.
        self._origin = self.low - (BORDER + 0.137) * (1 + 1j)
        size = (self.high - self._origin + BORDER * (1 + 1j)) / PIXEL
        self._width, self._height = int(size.real), int(size.imag)
        count = self._width * self._height
        self.states = np.zeros(count, bool)
        self.lines, self.crowding, self.barred = np.zeros((3, count), np.int16)
        self.alongside = np.zeros(count * DIRECTIONS, np.int8)
        for node in nodes:
            half = complex(*node.radii)
            if node.is_round:
                rim = np.exp(2j * np.pi * np.arange(128) / 128)
                rim = half.real * rim.real + 1j * half.imag * rim.imag
                discs = complex(*node.at) + np.outer([1, 0.8, 0.6, 0.4, 0.2], rim).ravel()
                self.states[self.near(self.pixels(discs), FROM_STATE)] = True
            else:
                self.states[self.near(self.pixels(complex(*node.at)), FROM_STATE, half)] = True

    def pixels(self, points: Any) -> Integers:
        at = (np.asarray(points) - self._origin) / PIXEL
        x = np.clip(at.real.astype(int), 0, self._width - 1)
        return np.asarray(x * self._height + np.clip(at.imag.astype(int), 0, self._height - 1))

    def near(self, pixels: Integers, gap: float, half: complex = 0, radius: float = 0) -> Integers:
        found = pixels[..., None] + _around(half, gap, radius, self._height)
        return np.asarray(np.clip(found, 0, len(self.states) - 1))

    def overhang(self, points: Any) -> Any:
        """How far points lie outside the box that holds the states."""
        return box_gap(points - (self.low + self.high) / 2, (self.high - self.low) / 2)

    def trace(self, points: Points) -> Trace:
        steps = np.gradient(points, axis=-1)
        directions = (np.angle(steps) * (DIRECTIONS / np.pi) + 2 * DIRECTIONS + 0.5).astype(int)
        pixels = self.pixels(points)
        lengths = (10 * abs(steps) + 0.513).astype(int)
        return Trace(pixels, pixels * DIRECTIONS + directions % DIRECTIONS, lengths)

    def stamp_line(self, trace: Trace, sign: int) -> None:
        """Add a line, or with a `sign` of -1 take it away. A pixel listed twice counts once."""
        near = self.near(trace.pixels, FROM_LINE)
        self.lines[near] += sign
        self.crowding[self.near(trace.pixels[::2], ROOMY)] += sign
        turned = (trace.directed[:, None, None] + np.array([-1, 0, 1])) % DIRECTIONS
        self.alongside[near[..., None] * DIRECTIONS + turned] += sign
        ends = self.near(trace.pixels[-2], FROM_HEAD), *self.near(trace.pixels[[0, -3]], FROM_END)
        self.barred[np.concatenate(ends)] += sign
