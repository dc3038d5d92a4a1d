"""The commands that take one model."""

import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from regenerate.api.models import build, derive, load
from regenerate.cli.display import derivation_lines
from regenerate.cli.json_output import print_json
from regenerate.cli.tables import UNSOLVED, simulation_lines, transient_lines, value_text
from regenerate.errors import RegenerateError
from regenerate.model.structure import Model
from regenerate.numeric.evaluation import measure_values
from regenerate.numeric.over_time.transients import PROMISED, transient_values
from regenerate.numeric.values import PRECISE, Value, checked_times, values_json
from regenerate.output.diagram.contents import lone_diagram
from regenerate.output.figures.images import diagram_file, require_format
from regenerate.output.terminal import printable, table
from regenerate.output.writing import write_files
from regenerate.progress import on_standard_error, one_task
from regenerate.simulation.curves import LETTERS, by_label, curve_estimates, label
from regenerate.simulation.estimates import CONFIDENCE, EVENTS, Estimate, estimates


def model_of(arguments: Namespace) -> Model:
    return load(arguments.model, dict(arguments.set))


@one_task()
def _derive(arguments: Namespace) -> None:
    derivation = derive(model_of(arguments))
    if arguments.json:
        print_json(derivation.to_json())
    else:
        print(*derivation_lines(derivation, full=arguments.full), sep="\n")


def _evaluate(arguments: Namespace) -> None:
    model = model_of(arguments)
    curves = transient_values(model, arguments.time) if arguments.time else None
    values = measure_values(model)
    if arguments.json:
        print_json(values_json(values) | ({"transient": curves.to_json()} if curves else {}))
    else:
        print(*table([name, value_text(value)] for name, value in values.items()), sep="\n")
        if curves:
            print("", *transient_lines(curves), sep="\n")
    for note in curves.notes if curves else ():
        print(f"warning: {printable(note)}", file=sys.stderr)


def _derived(model: Model, times: list[float]) -> dict[str, Value]:
    """The values that the solver gives, by the names of their estimates."""
    values: dict[str, Value] = {}
    with suppress(RegenerateError):
        values |= measure_values(model)
        curves = transient_values(model, times).to_json() if times else {}
        for curve in LETTERS if curves else ():
            for time, x, error in zip(times, curves[curve], curves[f"{curve}_error"], strict=True):
                values[label(curve, time)] = (
                    Value(obstacle="the curve has no exact value to compare here")
                    if x is None or error > PROMISED
                    else Value(PRECISE.mpf(x))
                )
    return values


def _simulate(arguments: Namespace) -> None:
    model, seed = model_of(arguments), arguments.seed
    events = EVENTS if arguments.events is None else arguments.events
    times, curves = checked_times(arguments.time) if arguments.time else [], {}
    with on_standard_error("simulating", at_once=True) as report:
        parts = 2 if times else 1
        found = estimates(model, events, seed, lambda share: report(share / parts))
        if times:
            curves = curve_estimates(model, times, events, seed, lambda x: report((1 + x) / 2))
    values = _derived(model, times)
    if not arguments.json:
        print(*simulation_lines(found, by_label(times, curves), values, events, seed), sep="\n")
        return

    def judged(name: str, estimate: Estimate) -> dict[str, Any]:
        return estimate.to_json(values[name].rounded()[0] if name in values else None)

    measures = {name: judged(name, estimate) for name, estimate in found.items()}
    result = {"seed": seed, "events": events, "confidence": CONFIDENCE, "measures": measures}
    if times:
        result["transient"] = {"time": times} | {
            curve: [judged(label(curve, t), e) for t, e in zip(times, own, strict=True)]
            for curve, own in curves.items()
        }
    print_json(result)
    if not values:
        print(f"warning: {UNSOLVED}", file=sys.stderr)


def _announce(arguments: Namespace, paths: Sequence[Path]) -> None:
    if arguments.json:
        print_json({"files": [str(path) for path in paths]})
    else:
        print(*(f"wrote {path}" for path in paths), sep="\n")


def _build(arguments: Namespace) -> None:
    paths = build(
        model_of(arguments),
        arguments.out,
        format=arguments.format or "tex",
        fragment=arguments.fragment,
        full=arguments.full,
    )
    _announce(arguments, paths)


def _diagram(arguments: Namespace) -> None:
    path = arguments.out
    require_format(path, "diagram")
    write_files({path: diagram_file(lone_diagram(model_of(arguments)), path)})
    _announce(arguments, [path])


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "derive": _derive,
    "evaluate": _evaluate,
    "simulate": _simulate,
    "build": _build,
    "diagram": _diagram,
}
