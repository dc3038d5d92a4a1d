"""The textbook models with general lives and resumed repairs, and what is refused."""

import json
import math
import re
import shlex

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

import regenerate
from regenerate import ModelError, RegenerateError
from regenerate.symbolic.notation.functions import Density, Distribution, Survival, Transform
from tests.support.examples import module_of, path_of, saved
from tests.support.formulas import is_zero, written_out
from tests.support.tex import tex_of

f, g, h, s, t = sp.symbols("f g h s t")
PARALLEL = {
    "S0": {"S1": "f_1(t)", "S2": "f_2(t)"},
    "S1": {"S0": "g_1(t)", "S3": "f_2(t)"},
    "S2": {"S0": "g_2(t)", "S4": "f_1(t)"},
    "S3": {"S2": "g_1(t)"},
    "S4": {"S1": "g_2(t)"},
}


def standby(life, repair, **more):
    return {
        "clocks": {"f": life, "g": repair},
        "states": {"S0": "up", "S1": "up", "S2": "failed"},
        "transitions": {
            "S0": {"S1": "f(t)"},
            "S1": {"S0": "g(t)", "S2": "f(t)"},
            "S2": {"S1": "g(t)"},
        },
    } | more


def parallel(*laws):
    states = dict.fromkeys(PARALLEL, "up") | {"S3": "failed", "S4": "failed"}
    clocks = dict(zip(("f_1", "f_2", "g_1", "g_2"), laws, strict=True))
    return {"clocks": clocks, "states": states, "transitions": PARALLEL}


def mean(clock):
    return -Transform(clock, 1, 0)


def in_laws(expr, derivation):
    """With each integrand multiplied out in the distribution functions."""
    expr = written_out(expr, [*derivation.symbols.items()]).xreplace(derivation.symbols)
    expr = expr.replace(Survival, lambda clock, x: 1 - Distribution(clock, x))
    return expr.replace(sp.Integral, lambda body, *limits: sp.Function("I")(sp.expand(body)))


def integral(body):
    return sp.Function("I")(sp.expand(body))


def test_the_general_cold_standby():
    derivation = regenerate.derive(standby("", ""))
    mtsf, availability = (in_laws(r.N / r.D, derivation) for r in derivation.measures.values())
    repair_is_longer = integral((1 - Distribution(g, t)) * Density(f, t))
    mean_of_the_longer = integral(1 - Distribution(f, t) * Distribution(g, t))
    assert sp.cancel(mtsf - mean(f) - mean(f) / repair_is_longer) == 0
    assert availability == mean(f) / mean_of_the_longer
    assert derivation.regenerative == ("S0", "S1")


def test_the_completion_time_of_a_resumed_repair():
    """Gaver (1962): its transform is g*(s + λ - λ h*(s)), and its mean E[G](1 + λ E[H])."""
    model = {
        "parameters": {"lambda": ""},
        "clocks": {"g": {"resume": True}, "h": ""},
        "states": {"Repair": "down", "Interrupted": "down", "Done": "failed"},
        "transitions": {
            "Repair": {"Done": "g(t)", "Interrupted": "lambda"},
            "Interrupted": {"Repair": "h(t)"},
        },
    }
    with pytest.warns(UserWarning, match="Done|available"):
        derivation = regenerate.derive(model)
    result, rate = derivation.measures["mtsf"], sp.Symbol("lambda")
    assert is_zero(in_laws(result.N / result.D, derivation) - mean(g) * (1 + rate * mean(h)))
    completion = Transform(g, 0, s + rate - rate * Transform(h, 0, s))
    assert result.transform == (1 - completion) / s


def test_weibull_times_that_always_restart_give_the_papers_forms():
    laws = "weibull(eta, alpha^(-1/eta))", "weibull(eta, beta^(-1/eta))"
    values = {"alpha": 0.01, "beta": 0.7, "eta": 1.6}
    derivation = regenerate.derive(standby(*laws, parameters=values, restart="always"))
    alpha, beta, eta = sp.symbols("alpha beta eta")
    particular = derivation._whole.particular
    found = {x: written_out(sp.Symbol(x), particular.steps(sp.Symbol(x))) for x in ("p_12", "mu_1")}
    assert found["p_12"] == alpha / (alpha + beta)
    assert found["mu_1"] == sp.gamma(1 + 1 / eta) / (alpha + beta) ** (1 / eta)
    assert "It is assumed that every transition is a regeneration point" in " ".join(
        tex_of(derivation).split()
    )


def test_the_module_keeps_nine_digits_when_lives_are_a_million_times_the_repairs():
    """P(repair > life) and E[repair - life; repair > life] are integrals over the repair."""
    model = standby(
        "weibull(k, a)",
        "lognormal(0, 0.8)",
        parameters={"k": 2, "a": 10},
        measures={"down": {"time_in": ["failed"]}},
    )
    shapes = np.array([0.6, 1.7, 3])
    found = module_of(regenerate.derive(model)).evaluate(k=shapes, a=1e6)
    for n, k in enumerate(map(mpmath.mpf, shapes)):

        def ended(x, k=k):
            return -mpmath.expm1(-((mpmath.exp(x) / 10**6) ** k))

        edges = mpmath.linspace(-70, 16, 44)
        first = mpmath.quad(lambda x: ended(x) * mpmath.npdf(x, 0, 0.8) * 1e15, edges) / 1e15
        excess = (
            mpmath.quad(lambda x: ended(x) * mpmath.ncdf(-x / 0.8) * mpmath.exp(x) * 1e15, edges)
            / 1e15
        )
        life = 10**6 * mpmath.gamma(1 + 1 / k)
        assert found["mtsf"][n] == pytest.approx(float(life + life / first), rel=1e-10)
        assert found["down"][n] == pytest.approx(float(excess / (life + excess)), rel=1e-10, abs=0)


def test_a_fixed_life_that_outlasts_every_repair_never_fails():
    model = standby("deterministic(L)", "uniform(1, 3)", parameters={"L": 10})
    assert regenerate.evaluate(model) == {"mtsf": math.inf, "availability": 1}
    assert regenerate.derive(model).measures["mtsf"].value == math.inf
    # With L = 2, half of the repairs are longer, by 1/2 on average.
    swept = regenerate.sweep(model, {"L": [2, 10]}).measures
    assert list(swept["mtsf"]) == pytest.approx([6, math.inf])
    assert list(swept["availability"]) == pytest.approx([2 / 2.25, 1])


def test_a_repair_that_takes_no_time_keeps_the_standby_up():
    model = standby("weibull(2, 100)", "deterministic(0)")
    expected = pytest.approx({"mtsf": math.inf, "availability": 1}, rel=1e-12)
    assert regenerate.evaluate(model) == expected
    assert {n: r.value for n, r in regenerate.derive(model).measures.items()} == expected


def test_the_variance_where_clocks_overlap():
    """The time to failure is one life, and then lives until one is shorter than its repair."""
    moments = [stats.gamma(2.5).expect(lambda x, n=n: x**n * min(1, x / 4)) for n in range(2)]
    q, first = moments
    passage = 2.5 / (1 - q)
    square = (2.5 * 3.5 + 2 * first * passage) / (1 - q)
    found = regenerate.variance(standby("gamma(2.5, 1)", "uniform(0, 4)"))
    assert found == pytest.approx(2.5 + square - passage**2, rel=1e-6)


def test_curves_that_are_not_available_point_to_the_simulation():
    with pytest.warns(RuntimeWarning, match=r"outlast one another .* `regenerate simulate --time`"):
        assert regenerate.transient(path_of("general-cold-standby"), 1).availability == [None]
    model = regenerate.load(path_of("priority-with-resume"), {"g": "gamma(2.5, theta)"})
    with pytest.warns(RuntimeWarning, match="No availability over time: `g` can be held"):
        assert regenerate.transient(model, 1).reliability[0] > 0.99


def test_results_keep_the_users_states():
    derivation = regenerate.derive(parallel("erlang(2, 0.02)", "erlang(3, 0.02)", "", ""))
    printed = derivation.to_json()
    assert list(printed["indices"]) == list(PARALLEL)
    assert printed["regenerative"] == ["S0", "S1", "S2"]
    assert printed["parts"]["1b"] == "S1 with f_2 in stage 2"
    assert "need the law of f_1 and of f_2" in printed["measures"]["mtsf"]["note"]


@pytest.mark.parametrize(
    "command",
    ["derive", "evaluate", "evaluate --time 1", "build", "sensitivity", "sweep --over a=1,2"],
)
def test_a_model_without_regeneration_points_is_refused_once(command, run, tmp_path):
    model = parallel("weibull(2, a)", "lognormal(4, 1.2)", "weibull(2, 10)", "deterministic(15)")
    name, *options = command.split()
    status, out, err = run(name, saved(model | {"parameters": {"a": 100}}, tmp_path), *options)
    assert (status, out, len(err.splitlines())) == (2, "", 3)
    assert re.search("`S0` or `S1` or `S2`.*\n`regenerate simulate`", err)


def test_the_laws_on_offer_have_the_same_mean_and_variance(run, tmp_path):
    model = parallel(
        "weibull(2, 100)", "lognormal(4, 1.2)", "deterministic(9)", "deterministic(15)"
    )
    path = saved(model, tmp_path)
    options = shlex.split(run("evaluate", path)[2].rpartition("variance:")[2])
    for option, law in zip(
        options[1::2],
        (stats.weibull_min(2, scale=100), stats.lognorm(1.2, scale=math.exp(4))),
        strict=True,
    ):
        alone = {"clocks": {"f": option.partition("=")[2]}, "states": {"A": "up", "B": "failed"}}
        alone["transitions"] = {"A": {"B": "f(t)"}, "B": {"A": 1}}
        found = regenerate.evaluate(alone)["mtsf"], regenerate.variance(alone)
        assert found == pytest.approx((law.mean(), law.var()), rel=2e-3)
    assert run("evaluate", path, *options)[0] == 0
    status, out, _ = run("simulate", path, "--events", "1e4", "--json")
    assert (status, json.loads(out)["measures"]["mtsf"]["value"]) == (0, None)


def test_held_clocks_that_are_not_nested_need_stages():
    model = {
        "clocks": {c: {"law": "weibull(2, 1)", "resume": True} for c in "gh"},
        "states": {"A": "up", "B": "failed"},
        "transitions": {"A": {"A": "g(t)", "B": 1}, "B": {"B": "h(t)", "A": 2}},
    }
    with pytest.raises(RegenerateError, match="`g` and `h` have no stages"):
        regenerate.evaluate(model)
    model["clocks"]["g"]["law"] = "erlang(2, 1)"
    assert regenerate.evaluate(model)["availability"] == pytest.approx(2 / 3)


@pytest.mark.parametrize(
    ("row", "more", "message"),
    [
        ({"S0": "2*g(t)"}, {}, r"is 2\. For 2 repairers or units, give each its own clock"),
        ({"S0": "0.9*g(t)", "S2": "0.05*f(t)"}, {}, "S1 draws one of g and f .* but is 0.95"),
        ({"S0": "g(t)", "S2": "0.5*f(t)"}, {}, "weights of f in S1 must be 1"),
        ({"S0": "g(t)"}, {"restart": True}, "write `restart: always`"),
        ({"S0": "g(t)"}, {"clocks": {"f": "", "g": {"resume": "soon"}}}, "`resume`"),
        (
            {"S0": "0.5*g(t)", "S2": "0.5*f(t)"},
            {"clocks": {"f": "", "g": {"resume": True}}},
            "after S0 two of them may have ages",
        ),
    ],
)
def test_rows_that_mean_nothing_are_refused(row, more, message):
    model = standby("", "", **more)
    model["transitions"]["S1"] = row
    with pytest.raises(ModelError, match=message):
        regenerate.load(model)


def test_a_resume_that_does_nothing_gets_a_warning():
    with pytest.warns(UserWarning, match="`resume` does nothing for `g`"):
        regenerate.load(standby("", {"resume": True}))


def test_a_draw_beside_another_clock_is_refused():
    model = standby("", "", clocks={"f": "", "g": "", "h": ""})
    model["transitions"]["S1"] = {"S0": "0.3*g(t) + 0.7*h(t)", "S2": "f(t)"}
    with pytest.raises(ModelError, match="S1 would draw one of g and h beside another clock"):
        regenerate.load(model)


def test_weights_that_are_never_drawn_get_a_warning():
    model = standby("", "", clocks={"g": "", "h": ""})
    draw = "0.3*g(t) + 0.7*h(t)"
    model["transitions"] = {"S0": {"S1": 1}, "S1": {"S0": draw, "S2": 1}, "S2": {"S1": draw}}
    with pytest.warns(UserWarning, match="`S2` is entered only while one of its clocks runs"):
        regenerate.load(model)


def test_fixed_clocks_of_one_length_may_start_apart():
    model = parallel("exponential(0.1)", "exponential(0.2)", "deterministic(2)", "deterministic(2)")
    model["transitions"] = PARALLEL | {
        "S3": {"S2": "g_1(t)", "S1": "g_2(t)"},
        "S4": {"S2": "g_1(t)", "S1": "g_2(t)"},
    }
    estimate = regenerate.simulate(model, events=40_000)["availability"]
    assert estimate.covers(1 - 2 / 12 * 2 / 7)
