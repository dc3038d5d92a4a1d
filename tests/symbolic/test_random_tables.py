"""Closed forms of seeded random tables, against a plain solve of the chain of states and stages."""

import pytest

import regenerate
from regenerate.symbolic.general import limits
from tests.support.examples import module_of
from tests.support.formulas import last_value
from tests.support.staged import TIMES, WEIGHTS, check
from tests.support.tables import random_table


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
