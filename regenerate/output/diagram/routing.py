"""A curve and a label's place for each arrow, among states that stay where they are.

Each arrow in turn is lifted and takes its cheapest choice, until none is in another's way.
"""

import random
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from regenerate.output.diagram.curves import Points, choices, sampled
from regenerate.output.diagram.sheet import BORDER, Integers, Sheet, Trace, box_gap
from regenerate.output.document import Node

# In points: a label's distance from its own line, and its least from other lines and from boxes.
OWN_GAP, OTHER_GAP, BOX_GAP = 1.8, 6.5, 3.0
# A label's centre is also nearer its own line than any other, unless it is further than this.
FURTHEST_CENTRE = 20
# Costs are in hundredths of a point of length. That of an overlap outweighs all others.
FAULT = 1_000_000
MOST_REPAIRS = 36
_MOST_TRIED = 14
_ALONG = np.repeat([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.19, 0.81, 0.12, 0.88], 2)
_SIDES = np.resize([1j, -1j], len(_ALONG))


class Wire(NamedTuple):
    source: int
    target: int
    half: complex
    """Half the width and height of its label."""


class Route(NamedTuple):
    curve: Points
    points: Points
    trace: Trace
    label: complex | None = None
    reach: float = 0
    """The radius about the label's centre that other lines keep out of."""


class _Options(NamedTuple):
    curves: Points
    trace: Trace
    costs: Integers
    """What does not depend on the other arrows."""
    samples: int
    """How many points a curve needs to be drawn on the sheet."""


def _units(points: Any) -> Any:
    return (100 * points + 0.513).astype(int)


class _Router:
    def __init__(self, nodes: Mapping[int, Node], wires: Sequence[Wire]) -> None:
        self._nodes, self._wires, self._sheet = nodes, wires, Sheet(nodes.values())
        self._boxes = [(complex(*n.at), complex(*n.radii)) for n in nodes.values()]
        self._options = [self._offered(wire, 0) for wire in wires]
        self.routes: dict[int, Route] = {}
        self.faulty: set[int] = set()
        """The arrows that had no clear way when they last chose."""

    def _offered(self, wire: Wire, extra: int) -> _Options:
        source, target, sheet = self._nodes[wire.source], self._nodes[wire.target], self._sheet
        is_paired = any(w[:2] == (wire.target, wire.source) for w in self._wires)
        curves, looks = choices(source, target, extra, is_paired=is_paired)
        span = abs(complex(*source.at) - complex(*target.at))
        points = sampled(curves, int(14 + span / 3))
        trace = sheet.trace(points)
        is_clear = (abs(points - points[:, :1]) > 8) & (abs(points - points[:, -1:]) > 8)
        overhang = sheet.overhang(points).max(axis=1)
        costs = _units(looks + 1.5 * overhang) + 10 * trace.steps.sum(axis=1)
        hits = (sheet.states[trace.pixels] & is_clear).sum(axis=1) + (overhang > BORDER - 20)
        kept = hits == hits.min()
        costs += 3 * FAULT * (hits > 0)
        trace = Trace(*(part[kept] for part in trace))
        return _Options(curves[kept], trace, costs[kept], int(30 + span / 1.5))

    def _stamp(self, k: int, route: Route, sign: int) -> None:
        sheet = self._sheet
        sheet.stamp_line(route.trace, sign)
        if route.label is not None:
            zone = sheet.near(
                sheet.pixels(route.label), OTHER_GAP, self._wires[k].half, route.reach
            )
            sheet.barred[zone] += sign

    def _lift(self, k: int) -> None:
        if route := self.routes.pop(k, None):
            self._stamp(k, route, -1)

    def _line_costs(self, options: _Options) -> Any:
        sheet, (pixels, directed, steps) = self._sheet, options.trace
        lines = sheet.lines[pixels]
        soft = ((70 * lines + 5 * sheet.crowding[pixels]) * steps).sum(axis=1)
        hard = ((sheet.barred[pixels] + sheet.alongside[directed]) * steps).sum(axis=1)
        hard += 20 * (lines[:, -3:].sum(axis=1) + lines[:, 0])
        return options.costs + soft + (hard > 0) * FAULT + hard * (FAULT // 300)

    def _label(
        self, half: complex, own: Points, others: Points, boxes: Points
    ) -> tuple[int, complex, float]:
        """The cost, centre and reach of the best place for a label beside the line `own`."""
        steps = np.diff(own)
        lengths = np.cumsum(abs(steps))
        at = np.searchsorted(lengths, (_ALONG + 1e-4) * lengths[-1])
        normals = _SIDES * steps[at] / abs(steps[at])
        away = abs(normals.real) * half.real + abs(normals.imag) * half.imag + OWN_GAP
        # Where the line bends away or ends, the label follows it.
        away -= box_gap(own - (own[at] + away * normals)[:, None], half).min(axis=1) - OWN_GAP
        centres = own[at] + away * normals
        reach = np.minimum((away + 0.513).astype(int), FURTHEST_CENTRE) + 3
        middle = centres.mean()
        radius = abs(centres - middle).max() + abs(half) + FURTHEST_CENTRE
        offsets = others[abs(others - middle) < radius] - centres[:, None]
        lines = np.minimum(
            box_gap(offsets, half).min(axis=1, initial=99) - OTHER_GAP,
            abs(offsets).min(axis=1, initial=99) - reach,
        )
        things = box_gap(boxes[:, 0] - centres[:, None], boxes[:, 1] + half).min(axis=1) - BOX_GAP
        itself = np.minimum(
            OWN_GAP / 2 - abs(box_gap(own - centres[:, None], half).min(axis=1) - OWN_GAP - 0.2),
            box_gap(own[-3] - centres, half) - 2.9,
        )
        lack = np.maximum(1.2 - lines, 0) + np.maximum(-things, 0) + np.maximum(-itself, 0)
        looks = 30 * abs(_ALONG - 0.5) + (normals.imag + 0.1 * normals.real < 0)
        looks += 2 * np.maximum(8 - lines, 0) + 2 * np.maximum(6 - things, 0)
        looks += 0.5 * self._sheet.overhang(centres) + 0.2 * (away - away.min())
        costs = _units(looks) + (lack > 1e-6) * FAULT + _units(lack) * (FAULT // 1000)
        best = costs.argmin()
        return int(costs[best]), complex(centres[best]), float(reach[best])

    def choose(self, k: int, *, labelled: bool = True) -> None:
        """Give an arrow its best route among the others."""
        self._lift(k)
        options, routes = self._options[k], self.routes
        costs = self._line_costs(options)
        others = np.concatenate([np.zeros(0, complex), *(r.points for r in routes.values())])
        labels = [(r.label, self._wires[j].half) for j, r in routes.items() if r.label is not None]
        boxes = np.array(self._boxes + labels)
        tried: list[tuple[int, int, Points, complex | None, float]] = []
        for choice in np.argsort(costs, kind="stable")[: _MOST_TRIED if labelled else 1].tolist():
            if tried and costs[choice] + 600 >= min(tried)[0]:
                break
            points = sampled(options.curves[choice], options.samples)
            half = self._wires[k].half
            cost, centre, reach = (
                self._label(half, points, others, boxes) if labelled else (0, None, 0)
            )
            tried.append((int(costs[choice]) + cost, choice, points, centre, reach))
        cost, choice, points, centre, reach = min(tried)
        routes[k] = Route(options.curves[choice], points, self._sheet.trace(points), centre, reach)
        self._stamp(k, routes[k], 1)
        self.faulty = self.faulty | {k} if cost >= FAULT else self.faulty - {k}

    def make_way(self, k: int, extra: int, chance: random.Random) -> None:
        """Offer an arrow more curves, and let it choose before some of those around it.

        If that leaves more arrows without a clear way, all go back.
        """
        self._options[k] = self._offered(self._wires[k], extra)
        routes, faulty, own = dict(self.routes), self.faulty, self.routes[k].points[::4, None]
        near = [
            j
            for j, route in sorted(routes.items())
            if j != k and abs(route.points[::4] - own).min() < 18
        ]
        near = sorted(near, key=lambda _: chance.random())[:5]
        for j in near:
            self._lift(j)
        for j in (k, *near):
            self.choose(j)
        if len(self.faulty) > len(faulty):
            self._restore({j: routes[j] for j in (k, *near)}, faulty)

    def straighten(self, k: int) -> None:
        """Let a bent arrow choose before its opposite, since neither could straighten alone."""
        source, target, _ = self._wires[k]
        group = [k, *(j for j, w in enumerate(self._wires) if j != k and w[:2] == (target, source))]

        def detour() -> int:
            lines = (self.routes[j].points for j in group)
            return sum(int(abs(np.diff(line)).sum() + 0.013) for line in lines)

        routes, faulty, before = {j: self.routes[j] for j in group}, self.faulty, detour()
        start, first, _, _, tip = routes[k].curve
        if group[1:] and abs(((first - start) / (tip - start)).imag) > 0.01:
            for j in group:
                self._lift(j)
            for j in group:
                self.choose(j)
            if (len(self.faulty), detour()) > (len(faulty), before):
                self._restore(routes, faulty)

    def _restore(self, routes: Mapping[int, Route], faulty: set[int]) -> None:
        self.faulty = faulty
        for k, route in routes.items():
            self._lift(k)
            self.routes[k] = route
            self._stamp(k, route, 1)


def routed(nodes: Mapping[int, Node], wires: Sequence[Wire]) -> tuple[list[Route], list[int]]:
    """Each arrow's route, and the arrows that are still in another's way."""
    router, chance = _Router(nodes, wires), random.Random(0)
    ends = [(nodes[wire.source].at, nodes[wire.target].at) for wire in wires]
    squares = [(a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 or np.inf for a, b in ends]
    order = sorted(range(len(wires)), key=squares.__getitem__)
    for k in order:
        router.choose(k, labelled=False)
    for step in (router.choose, router.straighten, router.choose):
        for k in order:
            step(k)
    repairs = 0
    while 0 < 3 * len(router.faulty) <= MOST_REPAIRS - repairs:
        faulty = sorted(router.faulty)
        repairs += 1
        router.make_way(faulty[int(chance.random() * len(faulty))], 200 + repairs, chance)
        # Curves that were pushed aside may come back once all is clear.
        for k in sorted(router.faulty) or order:
            router.choose(k)
    return [router.routes[k] for k in range(len(wires))], sorted(router.faulty)
