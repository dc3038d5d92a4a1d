"""A way to describe a model is an expansion, which studies run again."""

import pytest

import regenerate
from regenerate.reading import expansion, reader
from regenerate.reading.documents.nodes import from_python
from tests.support.examples import module_of

MODEL = {"parameters": {"n": 2, "lambda": 0.1, "mu": 0.5}, "standby": {"units": "n"}}


def cold_standby(draft):
    n = draft.whole_number(draft.sections["standby"]["units"], "the number of units")
    rows = {f"S{i}": {f"S{i + 1}": "lambda"} for i in range(n)} | {f"S{n}": {}}
    for i in range(1, n + 1):
        rows[f"S{i}"][f"S{i - 1}"] = "mu"
    states = dict.fromkeys(rows, "up") | {f"S{n}": "failed"}
    draft.sections |= {"states": from_python(states), "transitions": from_python(rows)}


@pytest.fixture(autouse=True)
def with_the_expansion(monkeypatch):
    for module in (expansion, reader):
        monkeypatch.setattr(module, "SECTIONS", (*module.SECTIONS, "standby"))
    first, *rest = reader.EXPANSIONS
    monkeypatch.setattr(reader, "EXPANSIONS", [first, cold_standby, *rest])


@pytest.mark.filterwarnings("error")
def test_a_sweep_over_a_size_solves_each_table():
    sizes = [1, 2, 3, 4]
    found = regenerate.sweep(MODEL, {"n": sizes, "mu": [0.5]}).measures
    # The birth and death formulas, with mu/lambda = 5.
    lives = [10 * sum((n - k) * 5**k for k in range(n)) for n in sizes]
    shares = [1 - 1 / sum(5**k for k in range(n + 1)) for n in sizes]
    assert found["mtsf"].ravel() == pytest.approx(lives, rel=1e-12)
    assert found["availability"].ravel() == pytest.approx(shares, rel=1e-12)


def test_formulas_and_modules_hold_for_one_size_only():
    derivation = regenerate.derive(MODEL)
    assert "for n = 2 only" in derivation.measures["mtsf"].note
    with pytest.raises(ValueError, match="n must be 2"):
        module_of(derivation).mtsf(n=3)
    assert regenerate.sensitivity(MODEL)["mtsf"]["n"].derivative is None
