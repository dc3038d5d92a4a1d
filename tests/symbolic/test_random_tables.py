"""Closed forms of seeded random tables, against a plain solve of the chain of states and stages."""

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm
from scipy.stats import erlang
from sympy.core.function import AppliedUndef

import regenerate
from regenerate.symbolic.general import limits
from regenerate.symbolic.notation.functions import Convolution, Density, Survival, Transform
from tests.support.examples import module_of
from tests.support.formulas import last_value
from tests.support.tables import random_table

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_EDGES = np.array([0, *np.geomspace(0.1, 300, 12)])
TIMES = (_EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (_NODES + 1) / 2).ravel()
WEIGHTS = (np.diff(_EDGES)[:, None] * _WEIGHTS / 2).ravel()


class Laws:
    """Works out the general definitions under a table's laws, from what the symbols mean."""

    def __init__(self, table, derivation):
        self.table, self.cuts = table, derivation._whole.kernel.cuts
        self.values = {sp.Symbol(name): sp.Rational(v) for name, v in table.values.items()}

    def transform(self, clock, order, point):
        k, rate = self.table.stages[clock.name], sp.Rational(self.table.values[f"r{clock}"])
        return (-1) ** order * sp.rf(k, order) * rate**k / (rate + point) ** (k + order)

    def total(self, expr):
        expr = expr.xreplace(self.values).replace(Transform, self.transform)
        return sp.Float(WEIGHTS @ self.curve(expr.function)) if expr.has(sp.Integral) else expr

    def presence(self, name):
        _, (start, state), *mark = name.split("_")
        cut = self.cuts[int(mark[0][3:]) - 1] if mark else ()
        generator = np.zeros((len(self.table.statuses),) * 2)
        for cell in self.table.cells:
            if not cell.clock:
                generator[cell.source, cell.source] -= float(cell.value)
            if self.table.keeps_age(cell) and cell.target not in cut:
                generator[cell.source, cell.target] += float(cell.value)
        return expm(TIMES[:, None, None] * generator)[:, int(start), int(state)]

    def curve(self, expr):
        if isinstance(expr, Density | Survival):
            clock = expr.args[0].name
            law = erlang(self.table.stages[clock], scale=1 / float(self.table.values[f"r{clock}"]))
            return law.pdf(TIMES) if isinstance(expr, Density) else law.sf(TIMES)
        if isinstance(expr, AppliedUndef):
            return self.presence(expr.name)
        if isinstance(expr, Convolution):
            t = sp.Symbol("t")
            heights = [float(stage.subs(t, 0)) for stage in expr.args]
            slopes = [float((stage.diff(t) / stage).subs(t, 0)) for stage in expr.args]
            chain = np.diag(slopes) + np.eye(len(slopes), k=1)
            return np.prod(heights) * expm(TIMES[:, None, None] * chain)[:, 0, -1]
        if not expr.args:
            return TIMES if expr.is_Symbol else np.full_like(TIMES, float(expr))
        parts = np.array([self.curve(argument) for argument in expr.args])
        if expr.is_Add or expr.is_Mul:
            return parts.sum(axis=0) if expr.is_Add else parts.prod(axis=0)
        return np.exp(parts[0]) if isinstance(expr, sp.exp) else parts[0] ** parts[1]


def check(table):
    derivation, expected = regenerate.derive(table.model()), table.answers()
    laws, results = Laws(table, derivation), derivation.measures
    symbols = {symbol: laws.total(value) for symbol, value in derivation.symbols.items()}
    finite = {name: result for name, result in results.items() if result.D != 0}
    routes = {
        "general": {n: last_value([*r.steps, (n, r.N / r.D)], symbols) for n, r in finite.items()},
        "particular": {n: last_value(r.particular, laws.values) for n, r in finite.items()},
        "value": {name: result.value for name, result in results.items()},
        "evaluate": regenerate.evaluate(derivation.model),
        "module": module_of(derivation).evaluate(),
    }
    for route, found in routes.items():
        found = {name: float(found.get(name, np.inf)) for name in expected}
        assert found == pytest.approx(expected, rel=1e-9, abs=0), route
    return derivation, laws, symbols


@pytest.mark.parametrize("seed", range(16))
def test_exponential_laws(seed):
    table = random_table(seed, 1)
    derivation, laws, _ = check(table)
    last = derivation.state_probabilities[f"S{len(table.statuses) - 1}"]
    share = float(last_value(last.particular, laws.values))
    assert share == pytest.approx(table.answers()["in_last"], rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(100, 116))
def test_erlang_laws(seed):
    derivation, laws, symbols = check(random_table(seed, 2 + seed % 2))
    kernel, definitions = derivation._whole.kernel, derivation._whole.definitions
    for symbol, quantity in kernel.quantities.items():
        density = laws.curve(definitions.density(quantity).xreplace(laws.values))
        moment = laws.total(definitions.moment(quantity))
        expected = [WEIGHTS @ density, WEIGHTS @ (TIMES * density)]
        assert [float(symbols[symbol]), float(moment)] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(200, 208))
def test_elimination_in_place_of_long_determinants(seed, monkeypatch):
    monkeypatch.setattr(limits, "LONGEST_EXPANDED", -1)
    check(random_table(seed, 1))


@pytest.mark.parametrize("seed", range(300, 314))
def test_a_rate_of_zero_gives_the_right_value_or_a_refusal(seed):
    zero = ["a", "b", "w"][seed % 3]
    table = random_table(seed, 1, **{zero: 0})
    expected = table.answers()
    derivation = regenerate.derive(table.model())
    for found in (
        {name: result.value for name, result in derivation.measures.items()},
        regenerate.evaluate(derivation.model),
        module_of(derivation).evaluate(),
    ):
        assert found == pytest.approx(expected, rel=1e-9, abs=0)
    general = module_of(regenerate.derive(random_table(seed, 1).model()))
    for name, value in expected.items():
        try:
            assert getattr(general, name)(**{zero: 0}) == pytest.approx(value, rel=1e-9, abs=0)
        except ValueError as refusal:
            assert f"{zero}" in str(refusal).partition(" must be positive")[0].split()
