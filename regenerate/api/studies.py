"""The exported functions for numerical studies."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from regenerate.api.models import Source, as_model
from regenerate.api.tables import Ranking, Rankings
from regenerate.errors import ModelError
from regenerate.model.structure import Model
from regenerate.output.figures.results import Outputs, Sweep
from regenerate.progress import Progress, on_standard_error
from regenerate.reading.documents.nodes import Text, from_python, text_at
from regenerate.reading.sections.studies import Given, StudyReader
from regenerate.studies.break_even import BreakEven, break_even_points
from regenerate.studies.grid import comparison_grid, sweep_grid
from regenerate.studies.optimum import Optimum, find_optimum
from regenerate.studies.sensitivity import Sensitivity, sensitivities
from regenerate.threads import one_thread_at_a_time

Names = str | Sequence[str] | None
Values = str | float | Iterable[float]
File = str | PathLike[str] | None


def _values(given: Any) -> Any:
    """Text as in a file, and numbers as an array, however many they are."""
    if given is None or isinstance(given, str):
        return from_python(given)
    try:
        listed: Any = [*given] if isinstance(given, Iterator) else given
        if np.iscomplexobj(listed):
            raise TypeError
        return np.array(listed, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise ModelError("give values as real numbers, or as text such as `1..5`") from None


def request(over: object = None, **others: object) -> dict[str, Any]:
    """A call's or a command's arguments, as the keys of a study in a file."""
    if not isinstance(over, Mapping | None):
        raise ModelError("`over` must be a dict from parameters to their values")
    given = {
        key: _values(value) if key in ("time", "within") else from_python(value)
        for key, value in others.items()
    }
    return given | {"over": {text_at(str(k)): _values(v) for k, v in (over or {}).items()}}


def _outputs(csv: File, plot: File) -> Outputs:
    return Outputs(*(None if path is None else Path(path) for path in (csv, plot)))


def _warned(result: Sweep) -> Sweep:
    for note in result._grid.notes:
        warnings.warn(note, RuntimeWarning, stacklevel=4)
    return result


def run_sweep(model: Model, given: Given, outputs: Outputs, progress: Progress) -> Sweep:
    study = StudyReader(model).sweep(given)
    grid = sweep_grid(model, study.measures, study.axes, progress)
    return outputs.deliver(grid, study.display)


def run_comparison(
    cases: Mapping[str, Model], given: Given, outputs: Outputs, progress: Progress
) -> Sweep:
    if len(cases) < 2:
        raise ModelError("a comparison needs at least two models or cases")
    first, *others = cases.values()
    study = StudyReader(first, others=others).comparison({**given, "cases": Text()})
    grid = comparison_grid(cases, study.measures, study.axes, progress)
    return outputs.deliver(grid, study.display)


def labelled(models: Iterable[Model]) -> dict[str, Model]:
    """Models by their names, with a number after those that are alike."""
    models = list(models)
    names = [model.name for model in models]
    return {
        f"{model.name} ({k})" if names.count(model.name) > 1 else model.name: model
        for k, model in enumerate(models, 1)
    }


@one_thread_at_a_time()
def sensitivity(
    model: Model | Source, measures: Names = None, parameters: Names = None
) -> dict[str, dict[str, Sensitivity]]:
    """Derivatives by measure, then by parameter in the order of rank. The default is all.

    >>> found = sensitivity("derivations/pump-2.yaml")["mtsf"]
    >>> [(name, result.rank) for name, result in found.items()]
    [('lambda_22', 1), ('lambda_21', 2), ('alpha_4', 2), ('alpha_5', 4)]
    """
    model = as_model(model)
    study = StudyReader(model).sensitivity(request(sensitivity=measures, to=parameters))
    with on_standard_error("differentiating") as progress:
        found = sensitivities(model, study, progress)
    return Rankings({measure: Ranking(row) for measure, row in found.items()})


@one_thread_at_a_time()
def sweep(
    model: Model | Source,
    over: Mapping[str, Values] | None = None,
    measures: Names = None,
    *,
    time: Values | None = None,
    csv: File = None,
    plot: File = None,
    together: bool = False,
) -> Sweep:
    """Measures over one or two parameters, or over time and at most one parameter."""
    given = request(over, sweep=measures, time=time, together=together)
    with on_standard_error("sweeping") as progress:
        return _warned(run_sweep(as_model(model), given, _outputs(csv, plot), progress))


@one_thread_at_a_time()
def compare(
    models: Mapping[str, Model | Source] | Sequence[Model | Source],
    measures: Names = None,
    *,
    over: Mapping[str, Values] | None = None,
    time: Values | None = None,
    csv: File = None,
    plot: File = None,
) -> Sweep:
    """Several models, in a list or by label, along a last axis called `case`."""
    if isinstance(models, Mapping):
        cases = {str(label): as_model(model) for label, model in models.items()}
    else:
        cases = labelled(map(as_model, models if isinstance(models, list | tuple) else []))
    given = request(over, compare=measures, time=time)
    with on_standard_error("comparing") as progress:
        return _warned(run_comparison(cases, given, _outputs(csv, plot), progress))


@one_thread_at_a_time()
def break_even(
    model: Model | Source,
    measure: str,
    parameter: str,
    level: float | str = 0,
    *,
    within: tuple[float, float] | str | None = None,
) -> BreakEven:
    """The values of `parameter` at which `measure` equals `level`.

    >>> found = break_even("derivations/cold-standby.yaml", "mtsf", "eta", 10_000)
    >>> found.crossings, found.formula
    ([0.98], 2*lambda*(5000*lambda - 1))
    """
    model = as_model(model)
    given = request(break_even=measure, level=level, within=within) | {
        "for": from_python(parameter)
    }
    with on_standard_error("searching") as progress:
        return break_even_points(model, StudyReader(model).break_even(given), progress)[0]


@one_thread_at_a_time()
def optimize(
    model: Model | Source,
    over: Mapping[str, tuple[float, float] | str],
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    subject_to: Names = None,
    seed: int = 0,
) -> Optimum:
    """The best parameters within the bounds `over`, with constraints such as "mtsf >= 5000"."""
    if (maximize is None) == (minimize is None):
        raise ModelError("name one measure, as `maximize` or as `minimize`")
    goal = {"minimize": minimize} if maximize is None else {"maximize": maximize}
    model = as_model(model)
    study = StudyReader(model).optimum(request(over, subject_to=subject_to, seed=seed, **goal))
    with on_standard_error("optimising") as progress:
        return find_optimum(model, study, progress)
