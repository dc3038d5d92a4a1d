"""Every route to a measure under exponential and Erlang laws, against an exact solve."""

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm
from scipy.stats import erlang
from sympy.core.function import AppliedUndef

import regenerate
from regenerate.symbolic.notation.functions import Convolution, Density, Survival, Transform
from tests.support.examples import module_of
from tests.support.formulas import last_value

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


def check(table, case=None):
    """`case` gives other measures for the table."""
    derivation, expected = regenerate.derive((case or table).model()), (case or table).answers()
    laws, results = Laws(table, derivation), derivation.measures
    symbols = {symbol: laws.total(value) for symbol, value in derivation.symbols.items()}
    finite = {name: result for name, result in results.items() if result.D != 0}
    routes = {
        "general": {
            n: last_value([*r.steps, (n, r.N / r.D)], symbols | laws.values)
            for n, r in finite.items()
        },
        "particular": {n: last_value(r.particular, laws.values) for n, r in finite.items()},
        "value": {name: result.value for name, result in results.items()},
        "evaluate": regenerate.evaluate(derivation.model),
        "module": module_of(derivation).evaluate(),
    }
    for route, found in routes.items():
        found = {name: float(found.get(name, np.inf)) for name in expected}
        assert found == pytest.approx(expected, rel=1e-9, abs=0), route
    return derivation, laws, symbols
