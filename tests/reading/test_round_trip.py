"""Random models, written in every layout and every kind of file, are read back the same."""

import random
import warnings
from decimal import Decimal
from typing import NamedTuple

import pytest
import sympy as sp

import regenerate
from regenerate.reading.tables.survey import survey
from tests.support.containers import CONTAINERS
from tests.support.sheets import saved_table

L1, L2, MU = sp.symbols("lambda_1 lambda_2_prime mu")
SYMBOLIC = {"λ_1": L1, "3λ_1": 3 * L1, "λ_2′": L2, "λ_1 + μ": L1 + MU, "μ/2": MU / 2, "μ^2": MU**2}
WORDS = {"up": "Operative", "degraded": "Reduced capacity", "failed": "Failed"}
STATES = [("S_{}", "S{}"), ("{}", "{}"), ("P_{}′", "P{}'")]


class Plant(NamedTuple):
    labels: list
    names: list
    statuses: list
    cells: dict
    """By pair of states: the text, the clock or None, and the weight."""

    def about(self, i):
        return f"crew {i}, on site"


def plant(rng, is_numeric, has_clocks):
    n, (label, name) = rng.randint(3, 7), rng.choice(STATES)
    pairs = {(i, (i + 1) % n) for i in range(n)} | {(0, 2)}
    pairs |= {tuple(rng.sample(range(n), 2)) for _ in range(n)}
    cells = {}
    for pair in sorted(pairs):
        digits = str(Decimal(rng.choice([2, 4, 5, 8, 16, 25])) / rng.choice([1, 100, 10_000]))
        choices = {digits: sp.Rational(digits)}
        if not is_numeric:
            choices |= {**SYMBOLIC, "2×10^-3": sp.Rational(1, 500)}
        text = rng.choice(list(choices))
        cells[pair] = text, None, choices[text]
    if has_clocks:
        cells[n - 1, 0] = "g_1(t)", "g_1", 1
    statuses = ["up", *rng.choices(list(WORDS), k=n - 2), "failed"]
    return Plant([*map(label.format, range(n))], [*map(name.format, range(n))], statuses, cells)


def square(p, cell=lambda text: text, none="0", corner=""):
    n = range(len(p.labels))
    body = [[cell(p.cells[i, j][0]) if (i, j) in p.cells else none for j in n] for i in n]
    return [[corner, *p.labels], *([p.labels[i], *body[i]] for i in n)]


def described(p):
    head, *body = square(p, none="-")
    return [head, *([f"{row[0]}: {p.about(i)}", *row[1:]] for i, row in enumerate(body))]


def with_statuses(p):
    head, *body = square(p, none="", corner="State")
    rows = [[r[0], p.about(i), *r[1:], WORDS[p.statuses[i]]] for i, r in enumerate(body)]
    return [[head[0], "Description", *head[1:], "Status"], *rows]


def with_totals(p):
    head, *body = square(p)
    rows = [[*row, str(sum(map(Decimal, row[1:])))] for row in body]
    sums = [str(sum(map(Decimal, column))) for column in list(zip(*rows, strict=True))[1:]]
    return [[*head, "Total"], *rows, ["Total", *sums]]


def generator(p):
    rows = square(p)
    for i, row in enumerate(rows[1:], 1):
        row[i] = f"−({' + '.join(cell for cell in row[1:] if cell != '0')})"
    return rows


def listed(p, header, row):
    moves = [row(p.labels[i], p.labels[j], text, i) for (i, j), (text, *_) in p.cells.items()]
    return [header, *moves] if header else moves


def times(text, factor):
    return f"{Decimal(text) * factor:f}"


def in_units(source, target, text, i):
    factor, unit = [(8760, "per year"), (24, "1/day"), (10**9, "FIT")][i % 3]
    return [source, target, times(text, factor), unit]


LAYOUTS = {
    "square": square,
    "described": described,
    "statuses": with_statuses,
    "generator": generator,
    "transposed generator": lambda p: [list(column) for column in zip(*generator(p), strict=True)],
    "list": lambda p: listed(p, ["Rate", "To", "From"], lambda a, b, text, i: [text, b, a]),
    "list with statuses": lambda p: listed(
        p,
        ["From", "Status", "Description", "To", "Rate"],
        lambda a, b, text, i: [a, WORDS[p.statuses[i]], p.about(i), b, text],
    ),
    "arrows": lambda p: listed(p, ["Transition", "Rate"], lambda a, b, t, i: [f"{a} → {b}", t]),
    "bare arrows": lambda p: listed(p, None, lambda a, b, text, i: [f"{a}→{b}", text]),
    "numeric totals": with_totals,
    "numeric corner": lambda p: square(p, lambda text: times(text, 168), corner="Rate per week"),
    "numeric scale": lambda p: listed(
        p, ["From", "To", "Rate (×10^-6 per hour)"], lambda a, b, t, i: [a, b, times(t, 10**6)]
    ),
    "numeric units": lambda p: listed(p, ["From", "To", "Rate", "Unit"], in_units),
    "numeric means": lambda p: listed(
        p, ["From", "To", "Mean time (min)"], lambda a, b, t, i: [a, b, f"{60 / Decimal(t):f}"]
    ),
}


def check(layout, container, seed, folder):
    is_numeric, is_generator = "numeric" in layout, "generator" in layout
    p = plant(
        random.Random(f"{layout}{container}{seed}"), is_numeric, not is_numeric + is_generator
    )
    path = saved_table(folder, CONTAINERS[container](LAYOUTS[layout](p)), container)
    model = {
        "time_unit": "hour",
        "parameters": {"lambda_1": 0.013, "λ₂'": 0.007, "mu": 0.6},
        "clocks": {"g_1": None},
        "states": dict(zip(p.names, p.statuses, strict=True)),
        "transitions": str(path),
    }
    with warnings.catch_warnings(record=True, action="always") as caught:
        read, found = regenerate.load(model), survey(path)
    index = {k: p.names.index(state.name) for k, state in read.states.items()}
    moves = {(index[m.source], index[m.target]): (m.clock, m.weight) for m in read.moves}
    assert moves == {pair: cell[1:] for pair, cell in p.cells.items()}
    assert sorted(found.statuses) == p.names
    assert set(found.parameters) == {str(s) for c in moves.values() for s in c[1].free_symbols}
    if "statuses" in layout:
        assert found.statuses == model["states"]
    if "statuses" in layout or layout == "described":
        assert found.descriptions == {name: p.about(i) for i, name in enumerate(p.names)}
    said = " ".join(str(warning.message) for warning in caught)
    assert "not read" not in said
    assert "total" not in said.replace(str(folder), "")
    assert ("by columns" in said) == (layout == "transposed generator")
    assert ("by rows" in said) == (layout == "generator")


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_random_model_is_read_back(layout, container, tmp_path):
    check(layout, container, 0, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_more_random_models_are_read_back(layout, container, tmp_path):
    for seed in range(1, 8):
        check(layout, container, seed, tmp_path)
