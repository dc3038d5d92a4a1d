"""The numbers in the committed reports, against a plain linear solve of each paper's table."""

import re

import numpy as np
import pytest
from sympy import Symbol

import regenerate
from regenerate.model.studies import SweepStudy
from tests.support.examples import ROOT, path_of


def solved(model, changes):
    """Every measure of a model whose laws are all exponential."""
    values = model.values | {Symbol(name): float(x) for name, x in changes.items()}
    size, rates = len(model.states), {}
    generator = np.zeros((size, size))
    for move in model.moves:
        rate = move.weight * (model.law(move.clock).arguments[0] if move.clock else 1)
        generator[move.source, move.target] += rates.setdefault(move, float(rate.xreplace(values)))
    generator -= np.diag(generator.sum(axis=1))
    shares = np.linalg.solve(np.vstack([np.ones(size), generator.T[1:]]), np.eye(size)[0])
    for name, measure in model.measures.items():
        if name in model.formulas:
            value = measure.expression.xreplace(values)
        elif measure.impulses:
            value = sum(shares[m.source] * rate for m, rate in rates.items() if measure.impulse(m))
        elif measure.until:
            alive = [i for i in range(size) if i not in measure.until]
            value = np.linalg.solve(-generator[np.ix_(alive, alive)], np.ones(len(alive)))[0]
        else:
            value = shares[list(measure.states)].sum()
        values[Symbol(name)] = value
    return {symbol.name: value for symbol, value in values.items()}


def printed_tables(name):
    """The numbers in each row of the first table of each study."""
    tex = (ROOT / "generated" / name.replace("-", "_") / "report.tex").read_text()
    for section in tex.partition("Numerical studies")[2].split(r"\subsection")[1:]:
        table = re.split(r"\\end\{longtable\}|\\bottomrule\s*\\end\{tabular\}", section)[0]
        body = table.partition(r"\endfoot" if "longtable" in table else r"\midrule")[2]
        yield [re.findall(r"\$(-?[0-9.]+)\$", row) for row in body.strip().splitlines()]


def assert_rounded(printed, value):
    assert float(printed) == pytest.approx(
        float(value), abs=0.501 * 10.0 ** -len(printed.partition(".")[2])
    )


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("cable-six-maintenances", 40),
        ("cable-three-units", 36),
        ("boiler-and-fans", 105),
        ("series-with-standby", 125),
    ],
)
def test_every_cell_of_every_sweep(name, count):
    model, cells = regenerate.load(path_of(name)), 0
    for study, rows in zip(model.studies, printed_tables(name), strict=True):
        for k, (stub, *printed) in enumerate(rows if isinstance(study, SweepStudy) else ()):
            first, *others = study.axes
            at = {**study.changes, first.name: stub}
            if others:
                measure = study.measures[k // len(first.values)]
                expected = [
                    solved(model, at | {others[0].name: x})[measure] for x in others[0].values
                ]
            else:
                expected = map(solved(model, at).get, study.measures)
            for text, value in zip(printed, expected, strict=True):
                assert_rounded(text, value)
                cells += 1
    assert cells == count


def test_the_boiler_breaks_even_at_the_printed_revenues():
    model, (*_, rows) = (
        regenerate.load(path_of("boiler-and-fans")),
        printed_tables("boiler-and-fans"),
    )
    assert len(rows) == 3
    for rate, revenue in rows:
        found = solved(model, {"lambda": rate, "C_0": 0, "C_1": 90_000, "C_2": 120_000})
        assert_rounded(revenue, -found["P"] / found["A_0"])
