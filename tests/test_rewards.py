"""Weights, totals, first passage probabilities and random starts, by every route."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

import regenerate
from regenerate.symbolic.general import limits
from tests.support.claims import judge_all
from tests.support.examples import module_of
from tests.support.formulas import precise_value
from tests.support.rewards import Rewards
from tests.support.staged import check
from tests.support.tables import LAWS


def seeds(first, quick, slow):
    later = (pytest.param(k, marks=pytest.mark.slow) for k in range(first + quick, first + slow))
    return pytest.mark.parametrize("seed", [*range(first, first + quick), *later])


@seeds(0, 6, 45)
def test_random_tables_against_an_exact_solve(seed):
    case = Rewards(seed, 1 + seed % 4 // 2)
    check(case.table, case)


@seeds(100, 2, 9)
def test_elimination_in_place_of_long_determinants(seed, monkeypatch):
    monkeypatch.setattr(limits, "LONGEST_EXPANDED", -1)
    case = Rewards(seed, 1)
    check(case.table, case)


@seeds(200, 2, 18)
def test_random_tables_under_any_laws_agree_with_the_simulation(seed):
    laws = {"g": LAWS[seed % len(LAWS)], "h": random.Random(seed).choice(LAWS[1:])}
    model = Rewards(seed, 1).model(laws)
    values, derivation = regenerate.evaluate(model), regenerate.derive(model)
    assert module_of(derivation).evaluate() == pytest.approx(values, rel=1e-9, abs=1e-14)
    for name, result in derivation.measures.items():
        if steps := result.coincident or result.particular:
            form = precise_value(steps, derivation.model.values)
            assert form == pytest.approx(values[name], rel=1e-9, abs=1e-14)
    estimates = regenerate.simulate(model, events=40_000, seed=seed)
    judged = {name: e for name, e in estimates.items() if not e.note}
    assert len(judged) >= 6
    for name, e in judged.items():
        # 1.7 times a 99% interval is over four standard errors, for some 150 comparisons.
        assert e.covers(values[name]) or abs(values[name] - e.mean) < 1.7 * (e.high - e.mean), name


@seeds(300, 2, 32)
def test_a_weight_or_a_rate_of_zero_gives_the_right_value_or_a_refusal(seed):
    zero = "wuav"[seed % 4]
    case = Rewards(seed, 1, **{zero: 0})
    expected = pytest.approx(answers := case.answers(), rel=1e-9, abs=0)
    derivation = regenerate.derive(case.model())
    assert {name: result.value for name, result in derivation.measures.items()} == expected
    assert regenerate.evaluate(case.model()) == expected
    assert module_of(derivation).evaluate() == pytest.approx(answers, rel=1e-9, abs=1e-15)
    swept = regenerate.sweep(Rewards(seed, 1).model(), {zero: [0.5, 0]}).measures
    assert {name: row[1] for name, row in swept.items()} == expected
    general = module_of(regenerate.derive(Rewards(seed, 1).model()))
    for name, value in answers.items():
        try:
            assert getattr(general, name)(**{zero: 0}) == pytest.approx(value, rel=1e-9, abs=1e-15)
        except ValueError as refusal:
            assert zero in str(refusal).partition(" must be")[0].split()


@seeds(400, 2, 15)
def test_studies_against_an_exact_solve(seed):
    name, step = "wuav"[seed % 4], Fraction(1, 10**6)
    model = Rewards(seed, 2).model()
    points = Fraction(1, 4), Fraction(2, 3)
    swept = regenerate.sweep(model, {name: list(map(float, points))}).measures
    for k, x in enumerate(points):
        expected = Rewards(seed, 2, **{name: x}).answers()
        assert {n: row[k] for n, row in swept.items()} == pytest.approx(expected, rel=1e-9, abs=0)
    own = Fraction(model["parameters"][name])
    low, high = (Rewards(seed, 2, **{name: own + k * step}).answers() for k in (-1, 1))
    for measure, found in regenerate.sensitivity(model, parameters=name).items():
        slope = (high[measure] - low[measure]) / float(2 * step)
        expected = None if math.isinf(low[measure]) else pytest.approx(slope, rel=1e-6, abs=1e-7)
        assert found[name].derivative == expected, measure


@seeds(500, 1, 9)
def test_totals_over_time_have_the_exact_transform(seed):
    """A total C(t) has s C*(s) equal to the discounted reward. Gauss-Laguerre finds that."""
    case, s = Rewards(seed, 1), 8
    nodes, weights = np.polynomial.laguerre.laggauss(24)
    names = ["time_sum", "cost_sum", "hours", "repairs", "first", "ever"]
    curves = regenerate.sweep(case.model(), measures=names, time=nodes / s).measures
    for name in names:
        exact = float(case.discounted(name, fmpq(s)))
        assert weights @ curves[name] == pytest.approx(exact, rel=1e-5, abs=1e-9), name


@seeds(600, 2, 15)
def test_claims_of_the_values_and_of_our_own_formulas(seed):
    case = Rewards(seed, 1)
    model, answers = case.model(), case.answers()
    names = [name for name, value in answers.items() if 0 < abs(value) < math.inf]
    right = [{"of": name, "value": f"{answers[name]:.9g}"} for name in names]
    wrong = [{"of": name, "value": f"{answers[name] * 0.9:#.9g}"} for name in names]
    printed = regenerate.derive(model).to_json()["measures"]
    for name in (name for name in names if not printed[name]["steps"]):
        right.append("{} = ({N})/({D})".format(name, **printed[name]))
        wrong.append("{} = 2*({N})/({D})".format(name, **printed[name]))
    verdicts = [verdict.verdict for verdict in judge_all(model, right + wrong)]
    assert verdicts == ["holds"] * len(right) + ["wrong"] * len(wrong)
