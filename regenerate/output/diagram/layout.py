"""The state diagram's geometry. Every size is estimated, so no font can change it."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from regenerate.model.structure import Model
from regenerate.output.diagram.curves import as_cubics
from regenerate.output.diagram.placement import Places, placed
from regenerate.output.diagram.routing import Route, Wire, routed
from regenerate.output.document import Arrow, Diagram, Node, Point
from regenerate.output.tex.widths import math_width

# In points: the space on a page, and how far a diagram may shrink before its labels are too small.
PAGE_WIDTH, PAGE_HEIGHT = 450, 590
LARGEST_SCALE, USUAL_SCALE, LEAST_SCALE = 0.9, 0.76, 0.62
WIDEST_GAP, MOST_INSIDE = 150, 40
PLACES_PER_STATE = 1.5
# What a point of height costs, in points of an arrow's length.
PAPER = 4
# With more arrows than this in one another's way, no later try would be clean either.
HOPELESS = 16
# Each try may have more room between the states: the scale to which it may shrink across, and
# how much taller it grows.
TRIES = ((0.9, 1.0), (0.78, 1.15), (0.7, 1.3), (0.66, 1.5), (0.66, 1.5))


class Link(NamedTuple):
    source: int
    target: int
    label: str
    keeps_age: bool


class Drawing(NamedTuple):
    diagram: Diagram
    crowded: list[Link]
    """The arrows for which no clear way was found."""


def scale(diagram: Diagram) -> float:
    """A tall diagram shrinks a little to save paper, and any as far as it must to fit the page."""
    wanted = min(LARGEST_SCALE, max(0.8, 0.6 * PAGE_HEIGHT / diagram.height))
    return min(wanted, PAGE_WIDTH / diagram.width, PAGE_HEIGHT / diagram.height)


def _wire(link: Link) -> Wire:
    is_tall = "^" in link.label
    return Wire(link.source, link.target, complex(5 * math_width(link.label) + 0.2, 5.5 + is_tall))


def _grid(fixed: Sequence[Point], columns: int, count: int) -> list[Point]:
    """The fixed places, and then whole rows of others, until there are about `count`."""
    left, top = (min([1, *(math.floor(at[k]) for at in fixed)]) for k in (0, 1))
    columns = max([columns, *(math.floor(x) - left + 1 for x, _ in fixed)])
    rows = max([-(-count // columns), *(math.floor(y) - top + 1 for _, y in fixed)])
    free: list[Point] = [
        (x, y)
        for y, x in product(range(top, top + rows + 4 * len(fixed)), range(left, left + columns))
        if all(max(abs(x - a), abs(y - b)) > 0.999 for a, b in fixed)
    ]
    kept = [at for k, at in enumerate(free) if at[1] < top + rows or k + len(fixed) < count]
    if fixed:
        kept.sort(key=lambda at: min(abs(at[0] - a) + abs(at[1] - b) for a, b in fixed))
    return [*fixed, *kept[: 2 * count]]


def _leanings(grid: Sequence[Point], node: Node, *, is_first: bool) -> list[int]:
    """What each place costs a state. The start leans to the top left, and all to fewer rows."""
    top, bottom = min(y for _, y in grid), max(y for _, y in grid)
    rows = {
        y: 14 * (y - (top + bottom) / 2) ** 2 + 170 * (y == bottom) + 8 * y * node.is_round
        for _, y in grid
    }
    return [round(rows[y] + 40 * (x + y) * is_first) for x, y in grid]


def _arrangements(
    model: Model, nodes: Mapping[int, Node], wires: Sequence[Wire]
) -> Iterator[dict[int, Node]]:
    """The states in their places: first close together, and then ever further apart."""
    width, height = (
        2 * sorted(n.radii[k] for n in nodes.values())[len(nodes) * 3 // 4] for k in (0, 1)
    )
    widest, tallest = (2 * max(n.radii[k] for n in nodes.values()) for k in (0, 1))
    labels = sorted(2 * wire.half.real for wire in wires) or [0]
    hub = max(Counter(end for wire in wires for end in wire[:2]).values(), default=0)
    busy = 18 * max(0, len(wires) / len(nodes) - 1.6) + max(0, hub - 8)
    gap = min(WIDEST_GAP, max(46, labels[len(labels) * 4 // 5] + 20, labels[-1] / 2) + busy)
    across, down = max(width + gap, widest + 20), max(height + 42 + busy, tallest + 20)

    position = {index: k for k, index in enumerate(nodes)}
    ends = ((position[wire.source], position[wire.target]) for wire in wires)
    pairs = sorted({(min(pair), max(pair)) for pair in ends if pair[0] != pair[1]})
    given = {position[i]: state.at for i, state in model.states.items() if state.at}
    count = math.ceil(PLACES_PER_STATE * len(nodes))

    # With many arrows, some run round the outside.
    margin = 10 if len(wires) <= MOST_INSIDE else len(wires)

    def fit(columns: int) -> tuple[float, int]:
        rows = count / columns
        sideways = PAGE_WIDTH / (across * (columns - 1) + width + margin)
        return min(USUAL_SCALE, sideways, PAGE_HEIGHT / (down * (rows - 1) + height + 10)), columns

    columns = max(range(2, math.ceil(math.sqrt(2.2 * count)) + 1), key=fit)
    grid = _grid(list(given.values()), columns, max(count, 2 * columns))
    points = [complex(round(x * across), -round(y * down)) for x, y in grid]
    places = Places(points, (width / 2 + 10, height / 2 + 10))
    leanings = [_leanings(grid, n, is_first=i == model.first_state()) for i, n in nodes.items()]
    fixed = {state: k for k, state in enumerate(given)}
    trials = min(36_000, 140 * len(nodes) ** 2)
    found = [placed(places, pairs, fixed, leanings, trials, seed) for seed in range(3)]
    found.sort(key=lambda trial: trial[0] + PAPER * np.ptp(np.imag(points)[trial[1]]))
    for k, (least, taller) in enumerate(TRIES):
        at = np.array(points)[found[(0, 0, 1, 0, 2)[k]][1]]
        # Width costs no paper, so a dense diagram takes what there is.
        room = (PAGE_WIDTH / least - widest - 24) / max(np.ptp(at.real), 1)
        wider = max(1, min(room, taller * (1 + busy / 40)))
        room = (PAGE_HEIGHT / least - tallest - 50) / max(np.ptp(at.imag), 1)
        at = at.real * wider + 1j * at.imag * max(1, min(room, taller))
        yield {
            i: replace(node, at=(round(z.real), round(z.imag)))
            for (i, node), z in zip(nodes.items(), at, strict=True)
        }


def _cropped(nodes: Sequence[Node], links: Sequence[Link], routes: Sequence[Route]) -> Diagram:
    boxes = [(complex(*node.at), complex(*node.radii)) for node in nodes]
    boxes += [(r.label or 0, _wire(link).half) for link, r in zip(links, routes, strict=True)]
    corners = [centre + sign * half for centre, half in boxes for sign in (-1, 1)]
    points = np.concatenate([corners, *(route.points for route in routes)])
    low = complex(math.floor(points.real.min() - 2.013), math.floor(points.imag.min() - 2.013))

    def point(z: complex) -> Point:
        return round(float((z - low).real) + 1e-6, 1), round(float((z - low).imag) + 1e-6, 1)

    arrows = [
        Arrow(
            [point(z) for z in as_cubics(route.curve)],
            point(route.curve[-1]),
            link.label,
            point(route.label or 0),
            link.keeps_age,
        )
        for link, route in zip(links, routes, strict=True)
    ]
    size = point(complex(points.real.max() + 2, points.imag.max() + 2))
    return Diagram((), *size, [replace(n, at=point(complex(*n.at))) for n in nodes], arrows, "")


def draw(model: Model, nodes: Mapping[int, Node], links: Sequence[Link]) -> Drawing:
    """The first drawing in which nothing overlaps, or else the best. It has no caption yet."""
    wires = [_wire(link) for link in links]
    tries: list[Drawing] = []
    for arranged in _arrangements(model, nodes, wires):
        routes, faulty = routed(arranged, wires)
        diagram = _cropped(list(arranged.values()), links, routes)
        if tries and scale(diagram) < LEAST_SCALE <= scale(tries[0].diagram):
            continue
        tries.append(Drawing(diagram, [links[k] for k in faulty]))
        if not faulty or len(faulty) > HOPELESS:
            break
    return min(tries, key=lambda drawing: len(drawing.crowded))
