"""Results as JSON. Formulas are in the model file's syntax."""

import json
import math
from collections.abc import Iterable
from typing import Any

from regenerate.derive.algebra import Step
from regenerate.derive.results import Derivation
from regenerate.emit.printers import Printer


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def number_json(number: float | None) -> float | str | None:
    return str(number) if number is not None and math.isinf(number) else number


def derivation_json(derivation: Derivation) -> dict[str, Any]:
    text = Printer(derivation._working.notation)

    def pairs(steps: Iterable[Step] | None) -> list[list[str]] | None:
        return None if steps is None else [[text(name), text(value)] for name, value in steps]

    return {
        "indices": {state.name: index for index, state in derivation.model.states.items()},
        "regenerative": list(derivation.regenerative),
        "measures": {
            name: {
                "N": text(result.N),
                "D": text(result.D),
                "steps": pairs(result.steps),
                "value": number_json(result.value),
                "particular": pairs(result.particular),
                "coincident": pairs(result.coincident),
                "note": result.note,
            }
            for name, result in derivation.measures.items()
        },
        "symbols": {text(symbol): text(value) for symbol, value in derivation.symbols.items()},
        "state_probabilities": {
            name: {"value": number_json(result.value), "particular": pairs(result.particular)}
            for name, result in derivation.state_probabilities.items()
        },
    }
