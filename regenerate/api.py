"""The functions that the package exports."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from regenerate.derive.results import Derivation, derive_model
from regenerate.derive.working import Working
from regenerate.emit.files import render_files
from regenerate.emit.rendering import write_files
from regenerate.model.reader import read_model
from regenerate.model.structure import Model
from regenerate.numeric.evaluation import measure_values

Source = str | PathLike[str] | Mapping[str, Any]


def load(source: Source, changes: Mapping[str, str | float] | None = None) -> Model:
    """Read a model from a YAML file, or from a dict with the same keys.

    `changes` replace parameters' values and clocks' laws, as `--set` does. A ModelError lists
    every problem that was found.
    """
    return read_model(source, changes or {})


def _as_model(model: Model | Source) -> Model:
    return model if isinstance(model, Model) else load(model)


def derive(model: Model | Source) -> Derivation:
    """Each measure's closed form, particular case and value.

    >>> unit = {
    ...     "parameters": {"lambda": 0.01, "eta": 0.5},
    ...     "clocks": {"g": "exponential(eta)"},
    ...     "states": {"S0": "up", "S1": "failed"},
    ...     "transitions": {"S0": {"S1": "lambda"}, "S1": {"S0": "g(t)"}},
    ... }
    >>> availability = derive(unit).measures["availability"]
    >>> availability.N / availability.D
    mu_0/(mu_0 + mu_1)
    """
    return derive_model(_as_model(model))


def evaluate(model: Model | Source) -> dict[str, float | None]:
    """Each measure's value, found without formulas. None if a value or a law is lacking."""
    return {name: value.rounded()[0] for name, value in measure_values(_as_model(model)).items()}


def build(model: Model | Source, out: str | PathLike[str], *, fragment: bool = False) -> list[Path]:
    r"""Write `report.tex` and `measures.py` into the model's folder in `out`, and list them.

    With `fragment`, the report has no preamble and is for `\input`.
    """
    files = render_files(Working(_as_model(model)), Path(out), fragment=fragment)
    write_files(files)
    return list(files)
