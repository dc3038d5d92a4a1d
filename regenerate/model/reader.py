"""A model file or dict to a Model, with every problem reported at once."""

import re
import warnings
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
    beside,
    fields,
    from_python,
    keyword,
    located,
    text_at,
    top_level,
)
from regenerate.model.expressions import FUNCTIONS, parse, parse_call, substitute
from regenerate.model.laws import make_law
from regenerate.model.measures import MeasureReader
from regenerate.model.names import STANDARD, identifier, spell
from regenerate.model.printed import plain
from regenerate.model.slips import slips, words_in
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
from regenerate.model.yaml_file import read_file

FORMAT = 1
_TEXTS = ("format", "title", "source", "time_unit", "start")
_SECTIONS = ("parameters", "clocks", "states", "transitions", "measures")


def read_model(
    source: str | PathLike[str] | Mapping[str, Any], changes: Mapping[str, object]
) -> Model:
    """`changes` replace parameters' values and clocks' laws before anything is checked."""
    if isinstance(source, Mapping):
        name, problems, folder = "model", Problems("model"), Path()
        document = from_python({"format": FORMAT, **source})
    elif isinstance(source, str | PathLike):
        name, problems, folder = Path(source).stem, Problems(str(source)), Path(source).parent
        document = read_file(Path(source), problems)
    else:
        raise ModelError(
            f"a model is read from a path or a dict, not from a {type(source).__name__}"
        )
    reader = _Reader(problems, changes)
    model = reader.read(name, _with_table(document, folder, problems))
    studies = read_studies(problems, model, reader.studies, folder.absolute())
    problems.refuse_if_any()
    reader.warn_of_slips(model)
    return replace(model, studies=studies)


def changed(model: Model, changes: Mapping[str, object]) -> Model:
    """The model as if it had been read with these changes too, and without its studies."""
    if not changes:
        return model
    label, document, earlier = model.origin
    problems = Problems(label)
    found = _Reader(problems, {**earlier, **changes}).read(model.name, document)
    problems.refuse_if_any()
    return found


def _table_rows(
    table: Text, folder: Path, declared: Mapping[Text, Node], problems: Problems
) -> dict[Text, Node]:
    """A table's moves between declared states. Any other state is one problem, not one a move."""
    from regenerate.model.sheets.files import read_table  # Only a model with a table needs it.

    found = read_table(folder / table.replace("\\", "/"), declared, problems)
    for name in found.states:
        if declared and name not in declared:
            problems.add(name, f"{unknown('state', name, declared)} (under `states`)")
    for name in declared.keys() - found.states:
        problems.add(name, f"the state `{name}` is not in {table}; add it there, or delete it")
    return {
        source: {target: cell for target, cell in row.items() if target in declared}
        for source, row in found.rows.items()
        if source in declared
    }


def _with_table(document: Node, folder: Path, problems: Problems) -> dict[Text, Node]:
    """With the keys in one spelling, and a table's rows in place of its file's name."""
    if isinstance(document, dict) and "claims" in map(keyword, document):
        raise ModelError(
            f"{problems.origin}: this is a claims file; `regenerate check` takes those"
        )
    given = top_level(document, (*_TEXTS, *_SECTIONS, "studies"), problems, "model", FORMAT)
    (key, table), (_, states) = given["transitions"], given["states"]
    if not states:
        problems.add("", "the model has no `states`")
    if not key:
        problems.add("", "the model has no `transitions`")
    if table and isinstance(table, Text):
        given["transitions"] = key, {}
        with problems.at(key, "transitions"):
            declared = states if isinstance(states, dict) else {}
            given["transitions"] = key, _table_rows(table, folder, declared, problems)
    return {beside(key, word): node for word, (key, node) in given.items()}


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
        """What it gives is whole only if no problem was found."""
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
        for key, node in as_mapping(document, "a model").items():
            with self.problems.at(key):
                if key in _TEXTS:
                    self.texts[key] = as_text(node, f"`{key}`")
                elif key in _SECTIONS:
                    self.sections[key] = as_mapping(node, f"`{key}`")
                else:
                    self.studies = node
        if not self.sections["states"]:
            raise self.problems.refusal()

    def warn_of_slips(self, model: Model) -> None:
        # What a change has displaced is no slip of the file's.
        displaced = [n for s in self.sections.values() for k, n in s.items() if k in self.changes]
        for section, name, message in slips(model, words_in([self.studies, *displaced])):
            key = next(key for key in self.sections[section] if key == name)
            warnings.warn(located(self.problems.origin, key, message), stacklevel=1)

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
                parameter = Parameter(name, definition, value, about, plain(text))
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
                if not status:
                    raise ModelError(f"give it a status: {', '.join(STATUSES)}")
                if status not in STATUSES:
                    raise unknown("status", status, STATUSES)
                tags = tuple(map(str, as_texts(given["tags"], "`tags`")))
                states[index] = State(
                    str(key), status, tags, str(as_text(given["about"], "`about`"))
                )
        return states
