"""The commands that take one model."""

import sys
from argparse import Namespace
from collections.abc import Callable

from regenerate.api.models import build, derive, load
from regenerate.cli.display import derivation_lines
from regenerate.cli.json_output import print_json
from regenerate.cli.tables import simulation_lines, transient_lines, value_text
from regenerate.model.structure import Model
from regenerate.numeric.evaluation import measure_values
from regenerate.numeric.over_time.transients import transient_values
from regenerate.numeric.values import values_json
from regenerate.output.terminal import printable, table
from regenerate.progress import on_standard_error, one_task
from regenerate.simulation.estimates import CONFIDENCE, EVENTS, estimates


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


def _simulate(arguments: Namespace) -> None:
    model = model_of(arguments)
    events = EVENTS if arguments.events is None else arguments.events
    with on_standard_error("simulating", at_once=True) as report:
        found = estimates(model, events, arguments.seed, report)
    values = measure_values(model)
    if not arguments.json:
        print(*simulation_lines(found, values, events, arguments.seed), sep="\n")
        return
    measures = {name: e.to_json(values[name].rounded()[0]) for name, e in found.items()}
    print_json(
        {"seed": arguments.seed, "events": events, "confidence": CONFIDENCE, "measures": measures}
    )


def _build(arguments: Namespace) -> None:
    paths = build(
        model_of(arguments),
        arguments.out,
        format=arguments.format or "tex",
        fragment=arguments.fragment,
        full=arguments.full,
    )
    if arguments.json:
        print_json({"files": [str(path) for path in paths]})
    else:
        print(*(f"wrote {path}" for path in paths), sep="\n")


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "derive": _derive,
    "evaluate": _evaluate,
    "simulate": _simulate,
    "build": _build,
}
