"""Every route to a number, against a separate solver's answers."""

import pytest

import regenerate
from tests.support.examples import (
    PAPERS,
    REFERENCE,
    ROOT,
    derived,
    module_of,
    reference,
    run_module,
)

PHASE_TYPE = ("exponential", "erlang", "hyperexponential")


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['model']}{row['set'] or ''}")
def test_each_value_is_the_reference_or_is_withheld_with_a_reason(row):
    derivation = derived(row["model"], *row["set"].items())
    routes = [
        {name: result.value for name, result in derivation.measures.items()},
        regenerate.evaluate(derivation.model),
        module_of(derivation).evaluate(),
    ]
    supported = all(clock.law.family in PHASE_TYPE for clock in derivation.model.clocks.values())
    for name, expected in row["measures"].items():
        for values in routes:
            if supported or values[name] is not None:
                assert values[name] == pytest.approx(expected, rel=1e-9, abs=0)
            else:
                assert "cannot compute with the" in derivation.measures[name].note


@pytest.mark.parametrize("name", PAPERS)
def test_the_committed_modules_match_the_reference(name):
    path = ROOT / "generated" / name.replace("-", "_") / "measures.py"
    module = run_module(path.read_text(encoding="utf-8"))
    for measure, expected in reference(name).items():
        assert getattr(module, measure)() == pytest.approx(expected, rel=1e-9, abs=0)
