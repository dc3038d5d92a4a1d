"""The commands for numerical studies."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from regenerate.api.models import load
from regenerate.api.studies import labelled, request, run_comparison, run_sweep
from regenerate.cli.commands import model_of
from regenerate.cli.json_output import print_json
from regenerate.cli.study_tables import (
    break_even_lines,
    grid_lines,
    optimum_lines,
    sensitivity_lines,
    sentences,
)
from regenerate.errors import ModelError, RegenerateError, unknown
from regenerate.model.names import spell
from regenerate.model.structure import Model
from regenerate.output.figures.csv_text import grid_csv
from regenerate.output.figures.results import Outputs, Sweep
from regenerate.progress import on_standard_error
from regenerate.reading.reader import changed
from regenerate.reading.sections.studies import StudyReader
from regenerate.studies.break_even import break_even_points
from regenerate.studies.optimum import find_optimum
from regenerate.studies.sensitivity import sensitivities, sensitivities_json

_STANDARD_OUTPUT = Path("-")


def _request(arguments: Namespace, **others: object) -> dict[str, Any]:
    names = [name for name, _ in arguments.over]
    for name in (name for name in names if names.count(name) > 1):
        raise ModelError(f"`{name}` is given twice")
    return request(dict(arguments.over), **others)


def _sensitivity(arguments: Namespace) -> None:
    model = model_of(arguments)
    given = request(sensitivity=arguments.measure, to=arguments.parameter)
    with on_standard_error("differentiating") as progress:
        results = sensitivities(model, StudyReader(model).sensitivity(given), progress)
    if arguments.json:
        print_json(sensitivities_json(results))
    else:
        print(*sensitivity_lines(model, results), sep="\n")


def _outputs(arguments: Namespace) -> Outputs:
    if arguments.csv == _STANDARD_OUTPUT and arguments.json:
        raise RegenerateError("standard output takes either JSON or CSV; give --csv a file")
    return Outputs(None if arguments.csv == _STANDARD_OUTPUT else arguments.csv, arguments.plot)


def _show(arguments: Namespace, result: Sweep, outputs: Outputs) -> None:
    grid, files = result._grid, [str(path) for path in (outputs.csv, outputs.plot) if path]
    if arguments.json:
        document = result.to_json() | {"files": files}
        print(json.dumps(document, allow_nan=False))  # Indented, a large grid would take a minute.
    elif arguments.csv == _STANDARD_OUTPUT:
        sys.stdout.write(grid_csv(grid))
        for note in result.notes:
            print(*sentences(f"warning: {note}"), sep="\n", file=sys.stderr)
    else:
        notes = [line for note in result.notes for line in sentences(note)]
        ending = [*notes, *(f"wrote {path}" for path in files)]
        print(*grid_lines(grid), *[""] * bool(ending), *ending, sep="\n")


def _grid_request(arguments: Namespace, kind: str) -> dict[str, Any]:
    others = {kind: arguments.measure, "time": arguments.time, "together": arguments.together}
    return _request(arguments, **others)


def _sweep(arguments: Namespace) -> None:
    given, outputs = _grid_request(arguments, "sweep"), _outputs(arguments)
    with on_standard_error("sweeping") as progress:
        result = run_sweep(model_of(arguments), given, outputs, progress)
    _show(arguments, result, outputs)


def _each_with(models: Sequence[Model], changes: Mapping[str, str]) -> list[Model]:
    """Each model takes the settings that it has a use for, and some model must take each."""
    every = [name for model in models for name in model.settable]
    for name in changes:
        if spell(name.strip()) not in every:
            raise ModelError(f"cannot set {unknown('parameter or clock', name.strip(), every)}")
    return [
        changed(model, {n: v for n, v in changes.items() if spell(n.strip()) in model.settable})
        for model in models
    ]


def _compare(arguments: Namespace) -> None:
    plain = [load(path) for path in arguments.model]
    texts = arguments.case or [""]
    texts = ["", *texts] if len(plain) == len(texts) == 1 and arguments.case else texts
    cases = {}
    for text in texts:
        pairs = [part.partition("=") for part in text.split(";") if part.strip()]
        if not all(name.strip() and sign and "=" not in value for name, sign, value in pairs):
            raise ModelError(
                f"write a case as NAME=VALUE, or several with `;` between, not `{text}`"
            )
        changes = dict([*arguments.set, *((name, value) for name, _, value in pairs)])
        for name, model in labelled(_each_with(plain, changes)).items():
            parts = [name * (len(plain) > 1), text.strip()]
            cases[", ".join(filter(None, parts)) or "as given"] = model
    given, outputs = _grid_request(arguments, "compare"), _outputs(arguments)
    with on_standard_error("comparing") as progress:
        result = run_comparison(cases, given, outputs, progress)
    _show(arguments, result, outputs)


def _break_even(arguments: Namespace) -> None:
    model = model_of(arguments)
    others = {"break_even": arguments.measure, "for": arguments.unknown, "level": arguments.level}
    study = StudyReader(model).break_even(_request(arguments, within=arguments.within, **others))
    with on_standard_error("searching") as progress:
        results = break_even_points(model, study, progress)
    if not arguments.json:
        print(*break_even_lines(model, study, results), sep="\n")
        return
    places = [{study.rows.name: x} for x in study.rows.values] if study.rows else [{}]
    points = [{"at": at} | result.to_json() for at, result in zip(places, results, strict=True)]
    print_json({"measure": study.measure, "parameter": study.parameter, "break_even": points})


def _optimize(arguments: Namespace) -> None:
    model = model_of(arguments)
    key = "maximize" if arguments.minimize is None else "minimize"
    goal = {key: getattr(arguments, key)}
    given = _request(arguments, subject_to=arguments.subject_to, seed=arguments.seed, **goal)
    study = StudyReader(model).optimum(given)
    with on_standard_error("optimising") as progress:
        found = find_optimum(model, study, progress)
    if arguments.json:
        print_json(found.to_json())
    else:
        print(*optimum_lines(study, found), sep="\n")


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "sensitivity": _sensitivity,
    "sweep": _sweep,
    "break-even": _break_even,
    "optimize": _optimize,
    "compare": _compare,
}
