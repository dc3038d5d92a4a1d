"""What overlaps in a state diagram, found by plain geometry that shares nothing with its layout."""

import random
from functools import cache
from itertools import combinations

import numpy as np
from matplotlib import rc_context
from matplotlib.textpath import TextPath

# In points, at the size at which labels have 10.
MARGIN, FURTHEST_LABEL, HEADS_APART, TOUCHING, LONGEST_TOUCH = 2.5, 8, 5, 2.5, 22


@cache
def half_size(text, size=10):
    """Of the ink of some text in Computer Modern, as TeX sets it."""
    with rc_context({"mathtext.fontset": "cm", "font.family": "STIXGeneral"}):
        x, y = TextPath((0, 0), text, size=size).vertices.T
    return complex(np.ptp(x), np.ptp(y)) / 2


def line_of(arrow):
    """Points half a point apart, from the tail to the tip."""
    controls, t = [complex(*p) for p in arrow.curve], np.linspace(0, 1, 60)
    arcs = [
        a * (1 - t) ** 3 + 3 * b * t * (1 - t) ** 2 + 3 * c * t**2 * (1 - t) + d * t**3
        for a, b, c, d in (controls[k : k + 4] for k in range(0, len(controls) - 1, 3))
    ]
    points = np.concatenate([*arcs, [complex(*arrow.tip)]])
    along = np.concatenate([[0], np.cumsum(abs(np.diff(points)))])
    return np.interp(np.linspace(0, along[-1], int(2 * along[-1]) + 2), along, points)


def to_box(points, centre, half):
    offsets = np.atleast_1d(points - centre)
    x, y = abs(offsets.real) - half.real, abs(offsets.imag) - half.imag
    return np.hypot(x.clip(0), y.clip(0)).min()


def depth(points, node, grown=0):
    """Less than 1 for the points within a state's outline."""
    offsets = points - complex(*node.at)
    x, y = abs(offsets.real) / (node.radii[0] + grown), abs(offsets.imag) / (node.radii[1] + grown)
    return np.hypot(x, y) if node.status in ("up", "degraded") else np.maximum(x, y)


def ends(diagram, arrow):
    """The positions of the states on whose outlines an arrow starts and ends."""
    return tuple(
        next(k for k, n in enumerate(diagram.nodes) if abs(depth(complex(*p), n) - 1) < 0.02)
        for p in (arrow.curve[0], arrow.tip)
    )


def _near(line, other, distance):
    """Which points of a line are within a distance of another."""
    close = np.zeros(len(line), bool)
    if abs(line[::16, None] - other[::16]).min() < distance + 16:
        close = abs(line[:, None] - other[::2]).min(axis=1) < distance
    return close


def _of_states(diagram, lines):
    for a, b in combinations(diagram.nodes, 2):
        if to_box(complex(*a.at), complex(*b.at), complex(*a.radii) + complex(*b.radii)) < 2:
            yield f"{a.label} touches {b.label}"
    for node in diagram.nodes:
        for text, rise in node.condition:
            half = half_size(text.replace("$", r"\$"), 9).real
            if (
                depth(complex(*node.at) + half + 1j * np.array([rise - 1, rise + 5]), node).max()
                > 1
            ):
                yield f"{text} sticks out of {node.label}"
        for arrow, line in zip(diagram.arrows, lines, strict=True):
            if depth(line, node).min() < 0.97 or depth(line[20:-20], node, 2).min(initial=9) < 1:
                yield f"the arrow {arrow.label} crosses {node.label}"


def _of_labels(diagram, lines):
    boxes = [(complex(*a.label_at), half_size(f"${a.label}$")) for a in diagram.arrows]
    for k, (arrow, (centre, half)) in enumerate(zip(diagram.arrows, boxes, strict=True)):
        gaps = [to_box(line, centre, half) for line in lines]
        own = gaps.pop(k)
        if not 0.5 < own < FURTHEST_LABEL + half.real / 4:
            yield f"the label {arrow.label} is {own:.1f} from its arrow"
        if min(gaps, default=99) < own + MARGIN:
            yield f"the label {arrow.label} is as near another arrow as its own"
        if any(to_box(centre, other, half + size) < 2 for other, size in boxes[:k]):
            yield f"the label {arrow.label} touches another"
        if any(to_box(centre, complex(*n.at), half + complex(*n.radii)) < 1 for n in diagram.nodes):
            yield f"the label {arrow.label} touches a state"
        low, high = centre - half, centre + half
        if min(low.real, low.imag, diagram.width - high.real, diagram.height - high.imag) < 0:
            yield f"the label {arrow.label} is off the picture"


def _of_arrows(diagram, lines):
    for (a, first), (b, second) in combinations(zip(diagram.arrows, lines, strict=True), 2):
        if not _near(first[::4], second[::2], 8).any():
            continue
        close = _near(first, second, TOUCHING)
        runs = np.diff(np.flatnonzero(np.diff([0, *close, 0])))[::2] / 2
        if runs.max(initial=0) > LONGEST_TOUCH:
            yield f"the arrows {a.label} and {b.label} merge"
        if abs(first[-1] - second[-1]) < HEADS_APART or any(
            _near(np.append(own[-12:], own[0]), other, TOUCHING).any()
            for own, other in ((first, second), (second, first))
        ):
            yield f"the arrows {a.label} and {b.label} meet at an end"


def overlaps(diagram):
    lines = [line_of(arrow) for arrow in diagram.arrows]
    return [text for find in (_of_states, _of_labels, _of_arrows) for text in find(diagram, lines)]


def plausible_model(seed):
    """From 10 to 25 states, in which failures lead on and repairs lead back, some to one hub."""
    chance = random.Random(seed)
    count = chance.randint(10, 25)
    rates = ["lambda", "lambda_1", "lambda_2", "alpha_0", "2*lambda", "beta", "p*lambda"]
    rates += ["lambda_1 + lambda_2"] * (seed % 3 == 0)
    repairs = ["g(t)", "h(t)", "g_1(t)"]
    rows = {i: {} for i in range(count)}
    for i in range(1, count):
        parent = chance.randrange(i // 4, i // 2 + 1) if i > 3 else 0
        rows[parent][i] = chance.choice(rates)
        back = [chance.choice([parent, parent, parent // 2, 0, chance.randrange(i)]) for _ in "ab"]
        repair = chance.choice(repairs)
        if back[0] != back[1] and chance.random() < 0.4:
            rows[i] |= {back[0]: f"p*{repair}", back[1]: f"(1 - p)*{repair}"}
        else:
            rows[i][back[0]] = repair
    wanted = min(70, int(count * chance.uniform(2, 3.2)))
    while sum(map(len, rows.values())) < wanted:
        i = chance.randrange(count)
        j = i + chance.choice([-4, -3, -2, -1, 1, 2, 3, 4])
        if 0 <= j < count:
            rows[i].setdefault(j, chance.choice(rates))
    codes, units = ["O", "Cs", "Fur", "FUR", "Fwr", "WPm", "PM", "Do"], chance.choice([0, 2, 2, 3])
    statuses = ["up", "up", "degraded", "down", "failed", "failed"]
    return {
        "parameters": dict.fromkeys(
            ["lambda", "lambda_1", "lambda_2", "alpha_0", "beta", "p"], 0.5
        ),
        "clocks": dict.fromkeys(["g", "h", "g_1"], "exponential(1)"),
        "states": {
            f"S{i}": {
                "status": chance.choice(statuses) if i else "up",
                "about": ", ".join(chance.choices(codes, k=units)),
            }
            for i in rows
        },
        "transitions": {f"S{i}": {f"S{j}": x for j, x in row.items()} for i, row in rows.items()},
    }
