"""The curves that an arrow may take between two states. Points are complex numbers.

A curve is two parabolic arcs that are drawn towards two guides, and then the straight head.
"""

import random
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regenerate.output.document import Node

Points = NDArray[np.complex128]

HEAD = 6.0
_SHIFTS = (0, 5, -5, 10, -10, 15, -15)
_BOWS = (10, 18, 28, 40, 54, 72)


def _unit(z: Any) -> Any:
    return z / np.maximum(abs(z), 1e-9)


def _rim(node: Node, direction: Any) -> Any:
    x, y = abs(direction.real) / node.radii[0], abs(direction.imag) / node.radii[1]
    reach = np.sqrt(x * x + y * y) if node.is_round else np.maximum(x, y)
    return complex(*node.at) + direction / np.maximum(reach, 1e-9)


def _guided(source: Node, target: Node, first: Any, second: Any) -> Points:
    """Curves as rows of their start, two guides, the head's base and its tip."""
    start = _rim(source, first - complex(*source.at))
    tip = _rim(target, second - complex(*target.at))
    return np.stack([start, first, second, tip + HEAD * _unit(second - tip), tip], axis=1)


def _beside(node: Node, along: complex, shifts: Any) -> Any:
    """Where lines that pass a state's centre at these distances leave it, or else its flank."""
    flank = abs(_rim(node, 1j * along) - complex(*node.at))
    inner = complex(*node.at) + 1j * along * np.clip(shifts, -0.85 * flank, 0.85 * flank)
    a, b = node.radii
    x, y = inner.real - node.at[0], inner.imag - node.at[1]
    u, v = along.real / a, along.imag / b
    if node.is_round:
        square, dot = u * u + v * v, x / a * u + y / b * v
        reach = (np.sqrt(dot**2 + square * (1 - (x / a) ** 2 - (y / b) ** 2)) - dot) / square
    else:
        sides = ((1 - np.sign(w) * z) / max(abs(w), 1e-9) for z, w in ((x / a, u), (y / b, v)))
        reach = np.minimum(*sides)
    return inner + reach * along


def _straight(source: Node, target: Node, lane: float) -> tuple[Points, Any]:
    along = complex(_unit(complex(*target.at) - complex(*source.at)))
    out, into = np.array(list(product(_SHIFTS, _SHIFTS))).T
    start, tip = _beside(source, along, out), _beside(target, -along, -into)
    base = tip + HEAD * _unit(start - tip)
    rows = np.stack([start, (3 * start + base) / 4, (start + 3 * base) / 4, base, tip], axis=1)
    return rows, 2.2 * (abs(out - lane) + abs(into - lane) + abs(out - into))


def _loops(node: Node) -> tuple[Points, Any]:
    ways = [1j, -1j, -1, 1, *(complex(x, y) for x in (-1, 1, -2, 2, -0.5, 0.5) for y in (1, -1))]
    way, spread, reach = np.array(list(product(ways, (0.45, 0.28), (22, 32)))).T
    sides = (_unit(way * (1 + sign * spread)) for sign in (1j, -1j))
    first, second = (_rim(node, side) + reach * side for side in sides)
    return _guided(node, node, first, second), np.arange(len(way)) / 4


def choices(source: Node, target: Node, extra: int, *, is_paired: bool) -> tuple[Points, Any]:
    """The usual curves and `extra` odd ones, with what each costs for its looks.

    Two arrows that go opposite ways, and so are paired, would each keep to the left.
    """
    if source is target:
        return _loops(source)
    a, b = complex(*source.at), complex(*target.at)
    span, draw = abs(b - a), random.Random(extra).random
    bows = [sign * bow for bow in (*_BOWS, 0.4 * span) for sign in (1, -1)]
    shapes = [(t, h, 1 - t, h, 26.0) for h in bows for t in (0.32, 0.18)]
    shapes += [(t, h, t + 0.3, h, 32) for h in bows for t in (0.15, 0.55)]
    shapes += [(0.25, k * h, 0.75, (1 - k) * h, 40) for h in bows[2:10] for k in (0, 1, 0.3, 0.7)]
    shapes += [(0.25, h, 0.75, -h, 60) for h in bows[2:8]]
    for _ in range(extra):
        reach = (50 + 0.3 * span) * (0.6 + 1.4 * draw())
        t, h, u, k = (draw() for _ in range(4))
        shapes.append((0.8 * t - 0.2, reach * (2 * h - 1), 1.2 - 0.8 * u, reach * (2 * k - 1), 65))
    ahead, aside, then, then_aside, looks = np.array(shapes).T
    along = _unit(b - a)
    first = a + along * (span * ahead + 1j * aside)
    second = a + along * (span * then + 1j * then_aside)
    bent = _guided(source, target, first, second)
    # A guide within a state, or too near it, would put a kink in the curve.
    is_smooth = (abs(first - a) > abs(bent[:, 0] - a) + 5) & (
        abs(second - b) > abs(bent[:, 4] - b) + HEAD + 5
    )
    straight, shifts = _straight(source, target, 5 * is_paired)
    return np.concatenate([straight, bent[is_smooth]]), np.concatenate([shifts, looks[is_smooth]])


def sampled(curves: Points, count: int) -> Points:
    """About `count` points along each curve, of which the last three are on its head."""
    start, first, second, base, tip = (curves[..., k, None] for k in range(5))
    middle, t = (first + second) / 2, np.arange(count // 2) / (count // 2)
    arcs = [
        a * (1 - t) ** 2 + b * (2 * t * (1 - t)) + c * t**2
        for a, b, c in ((start, first, middle), (middle, second, base))
    ]
    return np.concatenate([*arcs, base, (base + tip) / 2, tip], axis=-1)


def as_cubics(curve: Points) -> list[complex]:
    """A curve without its head, as a point and three more for each Bezier arc."""
    start, first, second, base, _ = curve.tolist()
    middle = (first + second) / 2
    points = [start]
    for a, b, c in ((start, first, middle), (middle, second, base)):
        points += [(a + 2 * b) / 3, (2 * b + c) / 3, c]
    return points
