"""The `studies` section. Commands and calls have their requests checked here too."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sympy import Symbol

from regenerate.errors import ModelError
from regenerate.model.names import STANDARD, spell, unknown_name
from regenerate.model.structure import Model
from regenerate.model.studies import (
    Axis,
    BreakEvenStudy,
    Case,
    ComparisonStudy,
    Constraint,
    Display,
    OptimumStudy,
    SensitivityStudy,
    Study,
    SweepStudy,
)
from regenerate.model.time_powers import time_powers
from regenerate.reading.documents.nodes import (
    Node,
    Problems,
    Text,
    as_mapping,
    as_text,
    as_texts,
    as_truth,
    caution,
    fields,
)
from regenerate.reading.expressions.grammar import parse
from regenerate.reading.sections.ranges import MOST_POINTS, read_axis, read_interval, units_in

MOST_STUDIES = 200
MOST_ROWS = 200
MOST_COLUMNS = 12
MOST_TIMES = 20_000

RELIABILITY = "reliability"

Given = Mapping[str, Any]
"""A study's keys. Values are as in a document, except that numbers may be an array."""

_SHOWN = ("time", "over", "show", "together")
_KEYS = {
    "sensitivity": ("to",),
    "sweep": (*_SHOWN, "against"),
    "break_even": ("for", "level", "within", "over"),
    "maximize": ("over", "subject_to", "seed"),
    "minimize": ("over", "subject_to", "seed"),
    "compare": (*_SHOWN, "cases"),
}
_RELATION = re.compile(r"(>=?|≥)|<=?|≤")


@contextmanager
def _about(subject: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{subject}: {error}") from None


def _is_given(value: object) -> bool:
    return not (isinstance(value, str) and not value)


def require_models_unit(model: Model, name: str) -> None:
    if unit := model.table_units.get(name):
        raise ModelError(
            f"`{name}` is converted with its cells from the table's unit, {unit}; give its values "
            "with no unit, or give it a unit in the model file"
        )


def _name(text: str, kind: str, known: Collection[str]) -> str:
    name = spell(text.strip())
    if name not in known and name.lower() == "mtsf":
        name = "mtsf"
    if name not in known:
        raise unknown_name(kind, text.strip(), known)
    return name


def _names(node: Node, kind: str, known: Collection[str]) -> tuple[str, ...]:
    """The names that `node` lists. The result is empty for `all`, as for an empty node."""
    texts = [part for text in as_texts(node, f"the {kind}s") for part in text.split(",")]
    if [text.lower() for text in texts] == ["all"] and texts[0] not in known:
        return ()
    return tuple(dict.fromkeys(_name(text, kind, known) for text in texts))


def _one(node: Node, key: str, kind: str, known: Collection[str]) -> str:
    names = _names(node, kind, known)
    if len(names) != 1:
        raise ModelError(f"`{key}` needs one {kind}")
    return names[0]


def _changes(node: Node, known: Collection[str] | None) -> dict[str, str]:
    changes = {}
    for key, value in as_mapping(node, "`set`").items():
        name = spell(key) if known is None else _name(key, "parameter or clock", known)
        changes[name] = str(as_text(value, f"the setting of {name}"))
    return changes


def _display(given: Given, axes: tuple[Axis, ...]) -> Display:
    shown = _names(given.get("show", Text()), "way to show it", ("table", "plot"))
    together = as_truth(given.get("together", Text()), "`together`")
    against = _names(given.get("against", Text()), "axis", [axis.name for axis in axes])
    return Display(shown != ("plot",), shown != ("table",), against, together)


@dataclass
class StudyReader:
    """Checks a study's keys. `others` are the further models of a comparison."""

    model: Model
    folder: Path = Path()
    others: Collection[Model] = ()

    def __post_init__(self) -> None:
        models = self.model, *self.others
        self.parameters = [*dict.fromkeys(name for m in models for name in m.parameters)]
        self.measures = [*dict.fromkeys(name for m in models for name in m.measures)]
        self.names = [*self.parameters, *self.measures]

    def over(self, given: Given, read: Callable[[str, object, str], Any]) -> dict[str, Any]:
        found = {}
        for key, node in as_mapping(given["over"], "`over`").items():
            if key.lower() in ("t", "time") and key not in self.parameters and "time" in given:
                raise ModelError(f"`{key}` is not a parameter; give times with `time` or `--time`")
            name = _name(key, "parameter", self.parameters)
            if name in found:
                raise ModelError(f"`{name}` is given twice")
            with _about(name):
                found[name] = read(name, node, self.model.time_unit)
            self.notice_unit(name, node)
        return found

    def notice_unit(self, name: str, given: object) -> None:
        """Check the unit of a parameter's values, which become numbers in the model's unit."""
        typed = next((c.typed for c in self.model.conversions if c.subject == name), "")
        powers = {unit.power for unit in units_in(given)}
        if typed and not powers:
            caution(
                f"the file gives `{name}` as `{typed}`, but these values have no unit, so they are "
                f"taken in the model's: {self.model.time_unit}"
            )
        if powers:
            require_models_unit(self.model, name)
            own = time_powers(self.model).get(Symbol(name))
            if own is not None and own not in powers and not re.search(r"/\s*\(", str(given)):
                kind = {-1: "a rate, such as `2 per year`", 1: "a time, such as `8 hours`"}
                raise ModelError(f"`{name}` is {kind.get(own, 'a number with no unit')}")

    def axes(self, given: Given, most: int) -> tuple[Axis, ...]:
        axes = [*self.over(given, read_axis).values()]
        if _is_given(given.get("time", "")):
            name = "time"
            while name in self.names:
                name += "_"
            with _about("time"):
                axes.insert(
                    0, replace(read_axis(name, given["time"], self.model.time_unit), is_time=True)
                )
            if any(unit.power < 0 for unit in units_in(given["time"])):
                raise ModelError("time: give times, and not rates")
        if len(axes) > most:
            raise ModelError(f"at most {most} can be varied at once, not {len(axes)}")
        limit = MOST_TIMES if axes and axes[0].is_time else MOST_POINTS
        if (count := math.prod(len(axis.values) for axis in axes)) > limit:
            raise ModelError(f"the grid has {count} points, and may have at most {limit}")
        return tuple(axes)

    def shown_measures(self, node: Node, axes: tuple[Axis, ...]) -> tuple[str, ...]:
        """The measures to show. Over time, `reliability` stands for the MTSF's R(t)."""
        if not (axes and axes[0].is_time):
            return _names(node, "measure", self.measures)
        names = _names(node, "measure", [*self.measures, RELIABILITY])
        names = tuple(dict.fromkeys(n if n in self.measures else "mtsf" for n in names))
        return names or STANDARD

    def sensitivity(self, given: Given) -> SensitivityStudy:
        return SensitivityStudy(
            _names(given["sensitivity"], "measure", self.measures) or tuple(self.measures),
            _names(given["to"], "parameter", self.parameters) or tuple(self.parameters),
        )

    def sweep(self, given: Given) -> SweepStudy:
        axes = self.axes(given, 2)
        if not axes:
            raise ModelError("a sweep needs a parameter's values (`over`), or times (`time`)")
        measures = self.shown_measures(given["sweep"], axes) or tuple(self.measures)
        return SweepStudy(measures, axes, _display(given, axes))

    def break_even(self, given: Given) -> BreakEvenStudy:
        measure = _one(given["break_even"], "break_even", "measure", self.measures)
        parameter = _one(given["for"], "for", "parameter", self.parameters)
        with _about("the level"):
            level = parse(as_text(given["level"], "it") or "0", self.names, self.model.time_unit)
        with _about("within"):
            within = None
            if _is_given(given["within"]):
                within = read_interval(given["within"], self.model.time_unit)
                self.notice_unit(parameter, given["within"])
        rows = next(iter(self.axes(given, 1)), None)
        if rows and rows.name == parameter:
            raise ModelError(f"`{parameter}` is solved for, so it cannot be varied too")
        if rows and len(rows.values) > MOST_ROWS:
            raise ModelError(f"a table of break-even points may have at most {MOST_ROWS} rows")
        return BreakEvenStudy(measure, parameter, level, within, rows)

    def constraint(self, text: str) -> Iterator[Constraint]:
        """The constraint in `text`, or the two in `a <= x <= b`."""
        relations, sides = list(_RELATION.finditer(text)), _RELATION.split(text)[::2]
        if not relations:
            raise ModelError(
                "write it with >= or <=, as in `availability >= 0.99`; "
                "for an equality, define one parameter from the others"
            )
        for relation, left, right in zip(relations, sides, sides[1:], strict=False):
            is_at_least = bool(relation[1])
            shown = f"{left.strip()} {'>=' if is_at_least else '<='} {right.strip()}"
            exprs = (
                parse(side.strip(), self.names, self.model.time_unit) for side in (left, right)
            )
            constraint = Constraint(next(exprs), is_at_least, next(exprs), shown)
            if not constraint.slack.free_symbols:
                raise ModelError("it uses no measure or parameter")
            yield constraint

    def optimum(self, given: Given) -> OptimumStudy:
        key = "maximize" if "maximize" in given else "minimize"
        measure = _one(given[key], key, "measure", self.measures)
        bounds = self.over(given, lambda _, node, unit: read_interval(node, unit))
        if not bounds:
            raise ModelError("give the bounds of at least one parameter (`over`)")
        constraints: list[Constraint] = []
        for text in as_texts(given["subject_to"], "`subject_to`"):
            with _about(f"the constraint `{text}`"):
                constraints += self.constraint(text)
        seed = as_text(given["seed"], "the seed") or "0"
        if not re.fullmatch("[0-9]{1,18}", seed):
            raise ModelError("the seed must be a whole number, 0 or more")
        return OptimumStudy(measure, key == "maximize", bounds, tuple(constraints), int(seed))

    def case(self, node: Node) -> Case:
        given = fields(node, "model", "set")
        path = as_text(given["model"], "`model`")
        known = None if path else self.model.settable
        return Case(self.folder / path if path else None, _changes(given["set"], known))

    def comparison(self, given: Given) -> ComparisonStudy:
        cases = {}
        for label, node in as_mapping(given["cases"], "`cases`").items():
            with _about(f"case {label}"):
                cases[str(label)] = self.case(node)
        if max(len(cases), 1 + len(self.others)) < 2:
            raise ModelError("a comparison needs at least two models or cases")
        axes = self.axes(given, 1)
        measures = self.shown_measures(given["compare"], axes)
        return ComparisonStudy(measures, cases, axes, _display(given, axes))

    def listed(self, node: Node) -> Study:
        """The study that one item of `studies` describes."""
        spelled = {
            Text(key.lower().replace("-", "_").replace("mise", "mize")): value
            for key, value in as_mapping(node, "a study").items()
        }
        kinds = [kind for kind in _KEYS if kind in spelled]
        if len(kinds) != 1 or len(spelled) < len(node):
            raise ModelError(f"give exactly one of {', '.join(_KEYS)}, and no key twice")
        given = fields(spelled, kinds[0], *_KEYS[kinds[0]], "about", "note", "set")
        readers: dict[str, Callable[[Given], Study]] = {
            "sensitivity": self.sensitivity,
            "sweep": self.sweep,
            "break_even": self.break_even,
            "compare": self.comparison,
        }
        study = readers.get(kinds[0], self.optimum)(given)
        if isinstance(study, SweepStudy | ComparisonStudy) and study.display.has_table:
            limits = zip(study.axes, (MOST_ROWS, MOST_COLUMNS), strict=False)
            if any(len(axis.values) > most for axis, most in limits):
                raise ModelError(
                    f"a report's table has at most {MOST_ROWS} rows and {MOST_COLUMNS} columns; "
                    "give fewer values, or add `show: plot`"
                )
        return replace(
            study,
            about=str(as_text(given["about"], "`about`")),
            note=str(as_text(given["note"], "`note`")),
            changes=_changes(given["set"], self.model.settable),
        )


def _first_text(node: Node) -> str:
    """A scalar, or a mapping's first key: the text whose line a message gives."""
    where = next(iter(node), "") if isinstance(node, dict) else node
    return where if isinstance(where, Text) else ""


def read_studies(problems: Problems, model: Model, node: Node, folder: Path) -> tuple[Study, ...]:
    if node == "":
        return ()
    if not isinstance(node, list) or len(node) > MOST_STUDIES:
        cause = f"`studies` must be a list of at most {MOST_STUDIES}; start each with a dash"
        problems.add(_first_text(node), cause)
        return ()
    reader, studies = StudyReader(model, folder), []
    for number, item in enumerate(node, 1):
        with problems.at(_first_text(item), f"study {number}"):
            studies.append(reader.listed(item))
    return tuple(studies)
