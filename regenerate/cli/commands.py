"""The commands that take one model."""

from argparse import Namespace
from collections.abc import Callable

from regenerate import api
from regenerate.cli.display import derivation_lines, table, value_text
from regenerate.cli.json_output import derivation_json, number_json, print_json
from regenerate.model.structure import Model
from regenerate.numeric.evaluation import measure_values


def _model(arguments: Namespace) -> Model:
    return api.load(arguments.model, dict(arguments.set))


def _derive(arguments: Namespace) -> None:
    derivation = api.derive(_model(arguments))
    if arguments.json:
        print_json(derivation_json(derivation))
    else:
        print(*derivation_lines(derivation), sep="\n")


def _evaluate(arguments: Namespace) -> None:
    values = measure_values(_model(arguments))
    if arguments.json:
        rounded = {name: value.rounded() for name, value in values.items()}
        print_json(
            {
                "measures": {name: number_json(number) for name, (number, _) in rounded.items()},
                "notes": {name: f"No value: {why}." for name, (_, why) in rounded.items() if why},
            }
        )
    else:
        print(*table([name, value_text(value)] for name, value in values.items()), sep="\n")


def _build(arguments: Namespace) -> None:
    paths = api.build(_model(arguments), arguments.out, fragment=arguments.fragment)
    if arguments.json:
        print_json({"files": [str(path) for path in paths]})
    else:
        print(*(f"wrote {path}" for path in paths), sep="\n")


COMMANDS: dict[str, Callable[[Namespace], None]] = {
    "derive": _derive,
    "evaluate": _evaluate,
    "build": _build,
}
