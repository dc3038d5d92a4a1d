"""Generated modules, as their users call them."""

import ast
import builtins
import inspect
from fractions import Fraction
from math import perm

import numpy as np
import pytest

import regenerate
from regenerate.output.module.measures import measures_py
from regenerate.output.module.source import BUILTINS, RESERVED
from tests.support.examples import derived, module_of, run_module, standby, with_formula
from tests.support.systems import cold_standby, machines


@pytest.fixture(scope="module")
def module():
    return module_of(derived("cold-standby"))


def textbook_mtsf(lam, eta):
    return (2 * lam + eta) / lam**2


def test_parameters_are_keywords_with_the_models_values(module):
    parameters = inspect.signature(module.mtsf).parameters
    assert {name: p.default for name, p in parameters.items()} == {"lambda_": 0.01, "eta": 0.5}
    assert isinstance(module.mtsf(), float)


def test_arrays_broadcast(module):
    lam, eta = np.geomspace(1e-10, 1, 4)[:, None], [1, 2, 3]
    found = module.evaluate(lambda_=lam, eta=eta)
    np.testing.assert_allclose(found["mtsf"], textbook_mtsf(lam, np.array(eta)), rtol=1e-14)
    ratio = lam / eta
    np.testing.assert_allclose(
        found["unavailability"], ratio**2 / (1 + ratio + ratio**2), rtol=1e-14
    )


def test_a_result_has_the_shape_of_a_parameter_that_it_does_not_use():
    assert module_of(derived("pump-2")).mtsf(alpha_5=[1, 2, 3]).shape == (3,)


def test_whole_numbers_do_not_wrap_round(module):
    assert module.mtsf(lambda_=np.array([10**10]), eta=1)[0] == pytest.approx(2e-10, rel=1e-9)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lambda_": [0.1, -1]}, "lambda_ must not be negative"),
        ({"lambda_": 0}, "lambda_ must be positive"),
        ({"eta": 0}, "eta must be positive"),
        ({"eta": np.nan}, "eta must be finite"),
        ({"eta": [1, np.inf]}, "eta must be finite"),
        ({"eta": "1"}, "eta must be a real number"),
        ({"eta": 1j}, "eta must be a real number"),
        ({"lambda_": 1e-200}, "no value in floats"),
    ],
)
def test_a_value_outside_the_domain_is_refused(module, given, message):
    with pytest.raises(ValueError, match=message):
        module.mtsf(**given)


def test_an_unknown_keyword_is_refused(module):
    with pytest.raises(TypeError, match="lamda"):
        module.evaluate(lamda=1)


def test_a_parameter_without_a_value_must_be_given():
    module = module_of(derived("boiler-and-fans"))
    values = module.evaluate()
    assert values["P"] is None
    with pytest.raises(ValueError, match="C_0 has no value"):
        module.P()
    assert module.P(C_0=10, C_1=0, C_2=0, C_3=0) == pytest.approx(10 * values["A_0"])


def _branching(b):
    model = standby(parameters={"lambda": 0.01, "eta": 0.5, "a": 0.8, "b": b})
    model["transitions"]["S1"] = {"S0": "a*g(t)", "S2": "lambda + b*g(t)"}
    return model


def test_a_parameter_follows_those_that_define_it():
    module = module_of(regenerate.derive(_branching("1 - a")))
    assert module.mtsf(a=1) == pytest.approx(textbook_mtsf(0.01, 0.5))


def test_weights_must_still_sum_to_one():
    module = module_of(regenerate.derive(_branching(0.2)))
    assert module.mtsf(a=1, b=0) == pytest.approx(textbook_mtsf(0.01, 0.5))
    with pytest.raises(ValueError, match=r"a \+ b must be 1"):
        module.mtsf(a=0.9)


def test_a_number_of_stages_cannot_be_changed():
    model = standby(parameters={"lambda": 1, "eta": 1, "k": 2}, clocks={"g": "erlang(k, eta)"})
    with pytest.raises(ValueError, match="k must be 2"):
        module_of(regenerate.derive(model)).mtsf(k=3)


def test_a_clock_without_a_law_is_refused():
    module = module_of(regenerate.derive(standby(clocks={"g": None})))
    with pytest.raises(ValueError, match="`g` has no law"):
        module.mtsf()


def _with_formula(formula, law):
    model = standby(
        clocks={"g": law}, measures={"U": {"time_in": ["S2"]}, "F": {"formula": formula}}
    )
    return module_of(regenerate.derive(model))


@pytest.mark.parametrize("law", ["exponential(eta)", "weibull(1, 1/eta)"])
@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("1 - availability", 4e-24),
        ("8760*eta - 8760*eta*availability", 8760 * 2e-24),
        ("1 - exp(-10/mtsf)", 2e-23),
    ],
)
def test_a_formula_keeps_its_digits(formula, expected, law):
    found = _with_formula(formula, law).evaluate(lambda_=1e-12)
    assert list(found) == ["mtsf", "availability", "U", "F"]
    assert found["F"] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("formula", ["1 - availability^2", "log(availability)"])
def test_a_formula_that_loses_digits_says_so(formula):
    module = _with_formula(formula, "exponential(eta)")
    module.F()
    with pytest.warns(RuntimeWarning, match="nearly cancel"):
        module.F(lambda_=1e-7)


def test_awkward_names_and_text_stay_data():
    derivation = derived("awkward")
    source = measures_py(derivation._whole)
    module = run_module(source)
    assert module.evaluate() == pytest.approx(regenerate.evaluate(derivation.model), rel=1e-12)
    assert module.class_(np_=2) == pytest.approx(derivation.measures["class"].value, rel=1e-12)
    assert ast.get_docstring(ast.parse(source)).startswith(derivation.model.title)


@pytest.mark.parametrize(("law", "more"), [("erlang(2, eta)", ()), ("weibull(2, eta)", ["scipy"])])
def test_it_imports_only_what_it_needs_and_reserves_the_names_that_it_uses(law, more):
    measures = {"F": {"formula": "log(mtsf) - availability"}}
    derivation = regenerate.derive(standby(clocks={"g": law}, measures=measures))
    source = measures_py(derivation._whole)
    nodes = list(ast.walk(ast.parse(source)))
    imported = {
        n.module if isinstance(n, ast.ImportFrom) else n.names[0].name
        for n in nodes
        if isinstance(n, ast.Import | ast.ImportFrom)
    }
    standard = {"collections.abc", "contextvars", "functools", "typing", "warnings"}
    assert imported - standard == {"numpy", "numpy.typing", *more}
    used = {node.id for node in nodes if isinstance(node, ast.Name)} & set(dir(builtins)) - {"_"}
    defined = {name for name in vars(run_module(source)) if not name.startswith("_")}
    assert (used | defined) - set(derivation.measures) <= RESERVED | BUILTINS


@pytest.mark.parametrize("shapes", [[(40_001,), ()], [(300, 1), (200,)], [(7, 1, 1), (9000, 2)]])
def test_batches_cover_every_point(shapes):
    rng = np.random.default_rng(0)
    lam, eta = (rng.uniform(0.1, 2, shape) for shape in shapes)
    module = module_of(regenerate.derive(standby()))
    found = module.evaluate(lambda_=lam, eta=eta)["mtsf"]
    np.testing.assert_allclose(found, (2 * lam + eta) / lam**2, rtol=1e-14, strict=True)
    for bad, message in ((-1, "must not be negative"), (np.nan, "must be finite")):
        lam.flat[-1] = bad
        with pytest.raises(ValueError, match=message):
            module.mtsf(lambda_=lam, eta=eta)


@pytest.mark.parametrize("exponent", [3, 6, 11, 16, 17, -5])
def test_whole_powers(exponent):
    module = module_of(regenerate.derive(with_formula(f"2/(lambda - eta)^({exponent})")))
    expected = 2 * np.array([-0.4, 2.5]) ** -exponent
    np.testing.assert_allclose(module.F(lambda_=[0.1, 3]), expected, rtol=1e-14)


class SilentPowers(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        call = ast.Call(ast.Name("_silent_power", ast.Load()), [node.left, node.right], [])
        return call if isinstance(node.op, ast.Pow) else node


@pytest.fixture
def as_on_windows(monkeypatch):
    """A model's module where the long double is a double, and `**` reports no underflow."""
    monkeypatch.setattr(np, "longdouble", np.float64)

    def module(model):
        tree = SilentPowers().visit(ast.parse(measures_py(regenerate.derive(model)._whole)))
        power = "import numpy\n_silent_power = numpy.errstate(under='ignore')(lambda x, y: x**y)\n"
        return run_module(power + ast.unparse(tree))

    return module


def test_a_long_chain_with_rare_failures(as_on_windows):
    model = machines(60).model() | {"measures": {"busy": {"time_in": ["S1", "S2"]}}}
    rates = [1e-6, 1e-200, 0.02, 1e6, 1e100]
    module = as_on_windows(model)
    for rate, found in zip(rates, module.availability(lambda_=rates, mu=1), strict=True):
        weights = [perm(60, k) * Fraction(rate) ** k for k in range(61)]
        assert found == pytest.approx(float(1 - weights[60] / sum(weights)), rel=1e-14, abs=0)
    weights = [perm(60, k) * Fraction(1e-6) ** k for k in range(61)]
    busy = float(sum(weights[1:3]) / sum(weights))
    assert module.busy(lambda_=1e-6, mu=1) == pytest.approx(busy, rel=1e-14, abs=0)


def test_products_of_small_means_from_the_quadrature(as_on_windows):
    # This Weibull law is exponential, so the states' chances are in proportion to (lambda/mu)^k.
    model = cold_standby(6, "weibull(1, 1/mu)", mu=1)
    model["measures"] = {"U": {"time_in": ["S6"]}, "F": {"formula": "(U*U)^(1/12)"}}
    found = as_on_windows(model).F(lambda_=[1e-30, 1e-40])
    np.testing.assert_allclose(found, [1e-30, 1e-40], rtol=1e-9)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("lambda^2*1e200*1e200", 1e-200),
        ("sqrt(lambda^3)/lambda", 1e-150),
        ("sqrt(lambda^2.5)/lambda", 1e-75),
        ("sqrt(lambda^2)", 1e-300),
        ("log(lambda^3)", -900 * np.log(10)),
        ("(1 - exp(-1/mtsf))/lambda^2", 2),
    ],
)
def test_a_formula_whose_parts_do_not_fit_a_float(formula, expected, as_on_windows):
    module = as_on_windows(with_formula(formula))
    assert module.F(lambda_=1e-300) == pytest.approx(expected, rel=1e-14, abs=0)


def test_the_formulas_come_before_the_plumbing():
    body = ast.parse(measures_py(regenerate.derive(standby())._whole)).body
    names = [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    assert names[:3] == ["mtsf", "availability", "evaluate"]
