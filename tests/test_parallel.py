"""Results go between processes, and calls from several threads do not disturb each other."""

import copy
import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import flint
import mpmath
import pytest
import sympy as sp

import regenerate
from regenerate.algebra.pickling import Verbatim
from tests.support.examples import derived, path_of, reference, standby

STANDBY = str(path_of("cold-standby"))


def restored(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("name", ["cable-three-units", "pump-1", "inspection-and-time-limit"])
@pytest.mark.parametrize("duplicate", [restored, copy.deepcopy])
def test_a_derivation_comes_back_whole(name, duplicate):
    back, own = duplicate(regenerate.derive(path_of(name))), derived(name)
    for measure, value in reference(name).items():
        assert back.measures[measure].value == pytest.approx(value, rel=1e-9)
    assert back == own
    assert (back.regenerative, back.symbols) == (own.regenerative, own.symbols)
    assert duplicate(back.state_probabilities) == own.state_probabilities
    assert duplicate(back.measures["mtsf"]).transform == own.measures["mtsf"].transform


def test_a_loaded_result_is_not_derived_again(monkeypatch):
    model = regenerate.load(STANDBY, {"lambda": 1, "g": "erlang(2, 1)"})
    data = pickle.dumps(regenerate.derive(model).measures["mtsf"])
    monkeypatch.setattr(sys.modules[regenerate.Result.__module__], "WholeDerivation", None)
    mtsf = pickle.loads(data)
    assert (str(mtsf.N / mtsf.D), mtsf.value) == ("(mu_0 + mu_1)/p_12", pytest.approx(7 / 3))
    assert mtsf.particular[-1][0] == sp.Symbol("mtsf")


def test_a_formula_keeps_its_brackets():
    formula = sp.Mul(2, sp.Symbol("a") + 1, evaluate=False)
    assert str(restored(Verbatim(formula))) == "2*(a + 1)"


def test_another_process_derives_and_reads():
    rates = [0.01, 0.02]
    models = [regenerate.load(STANDBY, {"lambda": rate}) for rate in rates]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        derivations = list(pool.map(regenerate.derive, models))
        symbols = pool.submit(getattr, derivations[0], "symbols").result()
    for rate, derivation in zip(rates, derivations, strict=True):
        assert derivation.measures["mtsf"].value == pytest.approx((2 * rate + 0.5) / rate**2)
    assert symbols == derivations[0].symbols


def test_the_other_results_can_be_pickled():
    for result in (
        regenerate.transient(STANDBY, [1]),
        regenerate.sensitivity(STANDBY),
        regenerate.break_even(STANDBY, "mtsf", "eta", 200),
        regenerate.check({"model": STANDBY, "claims": {"slip": "mtsf = (mu_0 + mu_2)/p_12"}}),
    ):
        assert restored(result) == result
    sweep = restored(regenerate.sweep(STANDBY, {"eta": [0.5, 1]}))
    assert sweep.measures["mtsf"] == pytest.approx([5200, 10200])


@pytest.fixture
def frequent_switches():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


@pytest.mark.usefixtures("frequent_switches")
def test_threads_get_right_results_and_leave_the_precision_alone():
    """At these rates, 1 - availability has no digit left at a float's precision."""
    claims = {"true": "p_12 = lambda/(lambda + eta)", "false": "p_12 = eta/(lambda + eta)"}
    shared = regenerate.derive(path_of("pump-1"))

    def work(rate):
        verdicts = regenerate.check({"model": STANDBY, "claims": claims})
        assert [v.verdict for v in verdicts.values()] == ["holds", "wrong"]
        model = standby(
            parameters={"lambda": rate, "eta": 1},
            measures={"U": {"formula": "1 - availability"}},
        )
        expected = rate**2 / (1 + rate + rate**2)
        assert regenerate.evaluate(model)["U"] == pytest.approx(expected, rel=1e-12, abs=0)
        assert shared.measures["mtsf"].value == pytest.approx(reference("pump-1")["mtsf"])

    before = flint.ctx.prec, mpmath.mp.prec
    with ThreadPoolExecutor(4) as pool:
        for _ in range(4):
            list(pool.map(work, [1e-12, 2e-12, 3e-12, 4e-12]))
            assert (flint.ctx.prec, mpmath.mp.prec) == before
