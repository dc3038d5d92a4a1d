"""Every route to a number, against a separate solver's answers."""

import pytest

import regenerate
from tests.support.examples import (
    MODELS,
    REFERENCE,
    ROOT,
    derived,
    module_of,
    reference,
    run_module,
)
from tests.support.formulas import precise_value


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['model']}{row['set'] or ''}")
def test_each_route_gives_the_reference_values(row):
    derivation = derived(row["model"], *row["set"].items())
    routes = [
        {name: result.value for name, result in derivation.measures.items()},
        regenerate.evaluate(derivation.model),
        module_of(derivation).evaluate(),
    ]
    for name, expected in row["measures"].items():
        found = [values[name] for values in routes]
        result = derivation.measures[name]
        if steps := result.coincident or result.particular:
            found.append(precise_value(steps, derivation.model.values))
        assert found == pytest.approx([expected] * len(found), rel=1e-9, abs=0)


@pytest.mark.parametrize("name", MODELS)
def test_the_committed_modules_match_the_reference(name):
    path = ROOT / "generated" / name.replace("-", "_") / "measures.py"
    module = run_module(path.read_text(encoding="utf-8"))
    for measure, expected in reference(name).items():
        assert getattr(module, measure)() == pytest.approx(expected, rel=1e-9, abs=0)
