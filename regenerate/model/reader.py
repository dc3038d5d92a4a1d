"""A model file or dict to a Model, with every problem reported at once."""

import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Number
from os import PathLike
from pathlib import Path
from typing import Any

from sympy import Expr

from regenerate.errors import ModelError, unknown
from regenerate.model.documents import (
    Node,
    Problems,
    Text,
    as_mapping,
    as_text,
    as_texts,
    fields,
    from_python,
    read_file,
    text_at,
)
from regenerate.model.expressions import FUNCTIONS, parse, parse_call, substitute
from regenerate.model.laws import make_law
from regenerate.model.measures import STANDARD, MeasureReader
from regenerate.model.names import identifier, spell
from regenerate.model.structure import (
    STATUSES,
    Clock,
    Model,
    Origin,
    Parameter,
    State,
    known_values,
)
from regenerate.model.study_reader import read_studies
from regenerate.model.table import TableReader, require

FORMAT = 1
_TEXTS = ("format", "title", "source", "time_unit", "start")
_SECTIONS = ("parameters", "clocks", "states", "transitions", "measures")


def read_model(
    source: str | PathLike[str] | Mapping[str, Any], changes: Mapping[str, object]
) -> Model:
    """`changes` replace parameters' values and clocks' laws before anything is checked."""
    if isinstance(source, Mapping):
        name, origin, document = "model", "model", from_python({"format": FORMAT, **source})
    elif isinstance(source, str | PathLike):
        name, origin, document = Path(source).stem, str(source), read_file(Path(source))
    else:
        raise ModelError(
            f"a model is read from a path or a dict, not from a {type(source).__name__}"
        )
    reader = _Reader(Problems(origin), changes)
    model = reader.read(name, document)
    folder = Path() if isinstance(source, Mapping) else Path(source).absolute().parent
    studies = read_studies(reader.problems, model, reader.studies, folder)
    reader.problems.refuse_if_any()
    return replace(model, studies=studies)


def changed(model: Model, changes: Mapping[str, object]) -> Model:
    """The model as if it had been read with these changes too, and without its studies."""
    if not changes:
        return model
    label, document, earlier = model.origin
    return _Reader(Problems(label), {**earlier, **changes}).read(model.name, document)


def _indices(names: list[Text]) -> list[int]:
    """The numbers that end the names if all have a distinct one, else the positions."""
    endings = [re.search(r"(?<![0-9])[0-9]{1,9}$", spell(name)) for name in names]
    numbers = [int(ending[0]) for ending in endings if ending]
    return numbers if len(set(numbers)) == len(names) else list(range(len(names)))


class _Reader:
    def __init__(self, problems: Problems, changes: Mapping[str, object]) -> None:
        self.problems = problems
        for name, value in changes.items():
            if not isinstance(value, str | Number | None):
                raise ModelError(f"the new value of {name} must be one number or one expression")
        self.changes = {
            spell(name.strip()): as_text(from_python(value), name)
            for name, value in changes.items()
        }
        self.texts = dict.fromkeys(_TEXTS, Text())
        self.sections: dict[str, dict[Text, Node]] = {key: {} for key in _SECTIONS}
        self.studies: Node = Text()
        self.units: dict[str, str] = {}

    def read(self, name: str, document: Node) -> Model:
        self.split(document)
        self.settle_names()
        parameters = self.parameters()
        values = known_values(parameters)
        clocks = self.clocks(parameters, values)
        states = self.states()
        table = TableReader(self.problems, parameters, values, clocks, states)
        moves = table.read(self.sections["transitions"])
        measures = MeasureReader(self.problems, parameters, clocks, states, self.units).read(
            self.sections["measures"]
        )
        start = next(iter(states))
        if self.texts["start"]:
            with self.problems.at(self.texts["start"], "start"):
                start = table.index(self.texts["start"])
        self.problems.refuse_if_any()
        of_laws = [c for clock in clocks.values() if clock.law for c in clock.law.conditions]
        return Model(
            name=name,
            title=str(self.texts["title"]),
            source=str(self.texts["source"]),
            time_unit=str(self.texts["time_unit"]),
            parameters=parameters,
            clocks=clocks,
            states=dict(sorted(states.items())),
            start=start,
            moves=moves,
            measures=measures,
            conditions=tuple(
                condition
                for condition in (*table.conditions.values(), *of_laws)
                if (condition.left - condition.right).free_symbols
            ),
            units=self.units,
            studies=(),
            origin=Origin(self.problems.origin, document, self.changes),
        )

    def split(self, document: Node) -> None:
        """Sort the top-level keys. Nothing more can be read if they are wrong."""
        seen = set()
        for key, node in (document if isinstance(document, dict) else {}).items():
            word = key.lower()
            with self.problems.at(key):
                if word in seen:
                    raise ModelError(f"`{key}` is given twice")
                seen.add(word)
                if word in _TEXTS:
                    self.texts[word] = as_text(node, f"`{word}`")
                elif word == "transitions" and node and isinstance(node, Text):
                    raise ModelError(
                        "this version cannot read a table from a separate file; "
                        "write the rows under `transitions` as `from: {to: cell}`"
                    )
                elif word in _SECTIONS:
                    self.sections[word] = as_mapping(node, f"`{word}`")
                elif word == "studies":
                    self.studies = node
                else:
                    raise unknown("key", key, [*_TEXTS, *_SECTIONS, "studies"])
        version = self.texts["format"]
        if not version:
            self.problems.add(version, f"a model file starts with `format: {FORMAT}`")
        elif version != str(FORMAT):
            self.problems.add(version, f"this version reads format {FORMAT}, not `{version}`")
        if not self.sections["states"]:
            self.problems.add("", "the model has no `states`")
        if "transitions" not in seen:
            self.problems.add("", "the model has no `transitions`")
        self.problems.refuse_if_any()

    def settle_names(self) -> None:
        """Parameters, clocks and measures share one set of names, each with one spelling."""
        owners: dict[str, str] = {}
        for section in ("parameters", "clocks", "measures"):
            spelled: dict[Text, Node] = {}
            for key, node in self.sections[section].items():
                with self.problems.at(key):
                    name = identifier(key)
                    if name in owners:
                        raise ModelError(f"`{key}` is already a name under `{owners[name]}`")
                    if name in STANDARD and section != "measures":
                        raise ModelError(f"`{name}` is the name of a measure")
                    if name in FUNCTIONS and section == "clocks":
                        raise ModelError(f"`{name}` is the name of a function")
                    owners[name] = section
                    spelled[text_at(name, key.line)] = node
            self.sections[section] = spelled
        changeable = [*self.sections["parameters"], *self.sections["clocks"]]
        for name in self.changes:
            if name not in changeable:
                self.problems.add(
                    "", f"cannot set {unknown('parameter or clock', name, changeable)}"
                )

    def entry(self, name: Text, node: Node, key: str) -> tuple[str, str]:
        """A parameter's value or a clock's law, after any change, and its `about`."""
        given = fields(node, key, "about", *(["unit"] if key == "value" else []))
        if unit := as_text(given.get("unit", Text()), "`unit`"):
            self.units[str(name)] = str(unit)
        text = self.changes.get(name, as_text(given[key], f"the {key}"))
        return text, str(as_text(given["about"], "`about`"))

    def subject(self, kind: str, name: str) -> str:
        return f"the new setting of {name}" if name in self.changes else f"{kind} {name}"

    def parameters(self) -> dict[str, Parameter]:
        section = self.sections["parameters"]
        parameters: dict[str, Parameter] = {}
        for key, node in section.items():
            name = str(key)
            parameter = Parameter(name, None, None, "")
            with self.problems.at(key, self.subject("parameter", name)):
                text, about = self.entry(key, node, "value")
                definition = value = None
                if text:
                    definition = parse(text, section)
                    late = sorted(
                        s.name for s in definition.free_symbols if s.name not in parameters
                    )
                    if late:
                        raise ModelError(
                            f"a value may use only earlier parameters, not `{late[0]}`"
                        )
                    value = substitute(definition, known_values(parameters))
                parameter = Parameter(name, definition, value, about, str(text))
            parameters[name] = parameter
        return parameters

    def clocks(
        self, parameters: Mapping[str, Parameter], values: Mapping[Expr, Expr]
    ) -> dict[str, Clock]:
        clocks = {}
        for key, node in self.sections["clocks"].items():
            name = str(key)
            clocks[name] = Clock(name, None, "")
            with self.problems.at(key, self.subject("clock", name)):
                text, about = self.entry(key, node, "law")
                law = make_law(name, *parse_call(text, parameters), values) if text else None
                for condition in law.conditions if law else ():
                    require(condition, values)
                clocks[name] = Clock(name, law, about)
        return clocks

    def states(self) -> dict[int, State]:
        section = self.sections["states"]
        states = {}
        for index, (key, node) in zip(_indices(list(section)), section.items(), strict=True):
            states[index] = State(str(key), "up", (), "")
            with self.problems.at(key, f"state {key}"):
                given = fields(node, "status", "tags", "about")
                status = as_text(given["status"], "the status").lower()
                if status not in STATUSES:
                    raise unknown("status", status, STATUSES)
                tags = tuple(map(str, as_texts(given["tags"], "`tags`")))
                states[index] = State(
                    str(key), status, tags, str(as_text(given["about"], "`about`"))
                )
        return states
