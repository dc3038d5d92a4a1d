"""What each kind of measure becomes as a function of time."""

from typing import Literal

import numpy as np
from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.model.differences import without_weights
from regenerate.model.measures import (
    Formula,
    Kind,
    passage_time,
    rewards_in,
)
from regenerate.model.structure import Model
from regenerate.numeric.over_time.transients import chance_values, mean_values, total_values
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import lacking, parameter_numbers
from regenerate.reading.sections.studies import RELIABILITY
from regenerate.studies.batches.floats import Floats, Rounded

Reading = Literal["survival", "reached", "instant", "average", "total"]
"""The chance of no entry, or of an entry, by t; the value at t; the mean or the total up to t."""

_SOLVERS = {"average": mean_values, "total": total_values, "reached": total_values}


def reading_of(model: Model, name: str) -> Reading:
    """Events at fixed times have no rate at an instant, so whatever counts them is an average."""
    if passage_time(model.measures[name]):
        return "survival"
    behind = rewards_in(model.measures_behind([Symbol(name)])).values()
    if any(reward.until is not None for reward in behind):
        return "reached" if model.measures[name].is_probability else "total"
    return "average" if any(reward.impulses for reward in behind) else "instant"


def key_over_time(model: Model, name: str) -> str:
    """A mean time's curve is a probability, so it takes another name."""
    if not passage_time(model.measures[name]):
        return name
    key = RELIABILITY if name == "mtsf" else f"{RELIABILITY}_{name}"
    while key in model.measures or key in model.parameters:
        key += "_"
    return key


def curve(model: Model, name: str, times: Array) -> tuple[Array, Array]:
    """A measure's values at the given times, and their errors."""
    reading, model = reading_of(model, name), without_weights(model)
    floats = Floats(parameter_numbers(model), {})
    for other, measure in model.measures_behind([Symbol(name)]).items():
        if isinstance(measure, Formula):
            used = measure.expression.free_symbols
            if reason := lacking(model, (s for s in used if s.name in model.parameters)):
                raise RegenerateError(reason)
            found = floats(measure.expression)
        elif measure.kind is Kind.TIME_TO and other != name:
            raise RegenerateError(f"it uses the mean time `{other}`, which has no value at a time")
        elif reading == "total" and measure.until is None:
            raise RegenerateError("it mixes a total with a long-run measure")
        else:
            found = Rounded(*_SOLVERS.get(reading, chance_values)(model, measure, times))
        floats.define(Symbol(other), found)
    values, errors, _ = np.broadcast_arrays(*found, times)
    return np.where(np.isfinite(values) & np.isfinite(errors), values, np.nan), errors
