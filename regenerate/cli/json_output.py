"""Results as JSON. Formulas are in the model file's syntax."""

import json
import math
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from regenerate.algebra.expressions import Step, in_order, size
from regenerate.progress import tracked
from regenerate.symbolic.notation.printers import Printer
from regenerate.symbolic.results import Derivation

# In operations.
MOST_REPEATED = 100_000


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def number_json(number: float | None) -> float | str | None:
    return str(number) if number is not None and math.isinf(number) else number


def derivation_json(derivation: Derivation) -> dict[str, Any]:
    whole = derivation._whole
    text = cache(Printer(whole.notation))

    def pairs(steps: Iterable[Step] | None) -> list[list[str]] | None:
        return None if steps is None else [[text(name), text(value)] for name, value in steps]

    def printed(steps: Collection[Step] | None) -> list[list[str]] | None:
        return None if steps is None else pairs(tracked("printing the steps", steps))

    # The states share most of their steps, so listing them for each grows as the square.
    symbols = list(whole.probabilities.values())
    shared = in_order(symbols, whole.particular.definitions(symbols))
    apart = len(symbols) * sum(size(value) + 1 for _, value in shared) <= MOST_REPEATED
    return {
        "indices": {state.name: index for index, state in derivation.model.states.items()},
        "regenerative": list(derivation.regenerative),
        "measures": {
            name: {
                "N": text(result.N),
                "D": text(result.D),
                "steps": printed(result.steps),
                "value": number_json(result.value),
                "particular": printed(result.particular),
                "coincident": pairs(result.coincident),
                "note": result.note,
            }
            for name, result in derivation.measures.items()
        },
        "symbols": {text(symbol): text(value) for symbol, value in derivation.symbols.items()},
        "state_probabilities": {
            name: {
                "value": number_json(result.value),
                "symbol": result.name,
                "particular": pairs(result.particular if apart else None),
            }
            for name, result in derivation.state_probabilities.items()
        },
        "state_probability_steps": printed(shared),
    }
