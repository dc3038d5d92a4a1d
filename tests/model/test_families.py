"""What each family says of itself is consistent, and one class is all that a new law needs."""

import numpy as np
import pytest
import scipy
import sympy as sp
from scipy import stats

import regenerate
from regenerate.model.families import FAMILIES, Argument, Family
from tests.support.examples import module_of, standby
from tests.support.tex import tex_of

t = sp.Symbol("t")


@pytest.mark.parametrize(
    ("name", "arguments", "law"),
    [
        ("gamma", (0.6, 2.0), stats.gamma(0.6, scale=0.5)),
        ("uniform", (0.5, 2.0), stats.uniform(0.5, 1.5)),
        ("weibull", (0.7, 3.0), stats.weibull_min(0.7, scale=3)),
        ("lognormal", (-0.4, 0.8), stats.lognorm(0.8, scale=np.exp(-0.4))),
        ("rayleigh", (1.7,), stats.rayleigh(scale=1.7)),
        ("inverse_gaussian", (3.6, 1.66), stats.invgauss(3.6 / 1.66, scale=1.66)),
        ("hypoexponential", (2.0, 2.0, 2.0), stats.gamma(3, scale=0.5)),
        # The last of three exponential times to end.
        ("hypoexponential", (3.0, 1.0, 2.0), stats.exponweib(3, 1)),
    ],
)
def test_a_family_is_the_law_of_its_name(name, arguments, law):
    family, exact = FAMILIES[name], [sp.Float(argument) for argument in arguments]
    assert float(family.mean(*exact).evalf()) == pytest.approx(law.mean())
    if family.density:
        assert float(family.density(t, *exact).subs(t, 1.2)) == pytest.approx(law.pdf(1.2))
    if family.survival:
        assert float(family.survival(t, *exact).subs(t, 1.2)) == pytest.approx(law.sf(1.2))
    z = np.array([-3, 0.3, 4])
    times = family.quantile(z, *arguments)
    assert times == pytest.approx(law.ppf(stats.norm.cdf(z)))
    assert np.array(family.tails(times, *arguments)) == pytest.approx(stats.norm.cdf([z, -z]))
    draws = family.draw(np.random.default_rng(0), 5000, *arguments)
    assert stats.kstest(draws, law.cdf).pvalue > 0.001


def test_a_new_law_needs_only_its_class(monkeypatch):
    monkeypatch.setitem(FAMILIES, "wear_out", None)  # So that it is removed afterwards.

    class WearOut(Family):
        title = "wear-out"
        arguments = (Argument("scale", "positive"),)

        @staticmethod
        def mean(scale):
            return scale * sp.gamma(sp.Rational(3, 2), evaluate=False)

        @staticmethod
        def quantile(z, scale):
            return scale * np.sqrt(-scipy.special.log_ndtr(-z))

        @staticmethod
        def tails(t, scale):
            return -np.expm1(-((t / scale) ** 2)), np.exp(-((t / scale) ** 2))

        @staticmethod
        def draw(random, count, scale):
            return random.rayleigh(scale / np.sqrt(2), count)

    new, old = (standby(clocks={"g": law}) for law in ("wear_out(30)", "weibull(2, 30)"))
    expected, derivation = regenerate.evaluate(old), regenerate.derive(new)
    assert regenerate.evaluate(new) == pytest.approx(expected, rel=1e-12)
    assert module_of(derivation).evaluate() == pytest.approx(expected, rel=1e-12)
    curves = [regenerate.transient(model, 50).availability for model in (new, old)]
    assert curves[0] == pytest.approx(curves[1], abs=1e-9)
    assert regenerate.simulate(new, events=20_000)["mtsf"].covers(expected["mtsf"])
    assert "wear-out" in tex_of(derivation, fragment=True)
