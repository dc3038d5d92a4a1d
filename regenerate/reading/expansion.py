"""The stage between reading and the model: a document is rewritten as a plainer one.

The readers of the sections know only the plain form. Every expansion runs again whenever a study
or `--set` changes a value, so one may depend on the parameters.
"""

from collections.abc import Callable, Mapping

from regenerate.algebra.magnitudes import substitute
from regenerate.errors import ModelError, unknown
from regenerate.model.conditions import Condition
from regenerate.model.names import STANDARD, identifier
from regenerate.model.structure import Parameter, known_values
from regenerate.reading.documents.nodes import (
    Node,
    Problems,
    Text,
    as_mapping,
    as_text,
    beside,
    text_at,
)
from regenerate.reading.expressions.grammar import FUNCTIONS, parse
from regenerate.reading.sections.measures import Status

TEXTS = ("format", "title", "source", "time_unit", "restart")
SECTIONS = ("parameters", "clocks", "states", "start", "transitions", "measures")


class Draft:
    """A model's document by its keys, with the `changes` to its parameters and clocks."""

    def __init__(
        self,
        document: Node,
        changes: Mapping[str, Text],
        problems: Problems,
        parameters: Callable[[], Mapping[str, Parameter]],
    ) -> None:
        self.changes, self.problems, self._parameters = changes, problems, parameters
        self.given, self.sizes = as_mapping(document, "a model"), list[Condition]()
        self.texts = dict.fromkeys(TEXTS, Text())
        self.sections: dict[str, dict[Text, Node]] = {key: {} for key in SECTIONS}
        self.studies: Node = Text()
        self.report: tuple[Text, Node] = Text(), Text()
        for key, node in self.given.items():
            with problems.at(key):
                if key in TEXTS:
                    self.texts[key] = as_text(node, f"`{key}`")
                elif key == "start" and not isinstance(node, dict):
                    name = as_text(node, "`start`, unless it gives each state's probability,")
                    self.sections[key] = {name: beside(name, "1")} if name else {}
                elif key == "start" and not node:
                    raise ModelError("`start` lists nothing")
                elif key in SECTIONS:
                    self.sections[key] = as_mapping(node, f"`{key}`")
                elif key == "report":
                    self.report = key, node
                else:
                    self.studies = node

    def whole_number(self, text: Text, subject: str) -> int:
        """The value of an expression that shapes the table, such as a number of units.

        An expansion must take any value from here. Studies then solve anew for each value, and
        formulas and modules say that they hold for this one only.
        """
        parameters = self._parameters()
        expr = parse(text, parameters)
        if not (value := substitute(expr, known_values(parameters))).is_Integer:
            raise ModelError(f"{subject} needs a whole value")
        self.sizes.append(Condition(expr, "==", value, subject))
        return int(value)


def spell_names(draft: Draft) -> None:
    """Parameters, clocks and measures share one set of names, each with one spelling."""
    owners: dict[str, str] = {}
    for section in ("parameters", "clocks", "measures"):
        spelled: dict[Text, Node] = {}
        for key, node in draft.sections[section].items():
            with draft.problems.at(key):
                name = identifier(key)
                if name in owners:
                    raise ModelError(f"`{key}` is already a name under `{owners[name]}`")
                if name in STANDARD and section != "measures":
                    raise ModelError(f"`{name}` is the name of a measure")
                if name in FUNCTIONS and section == "clocks":
                    raise ModelError(f"`{name}` is the name of a function")
                owners[name] = section
                spelled[text_at(name, key.line)] = node
        draft.sections[section] = spelled
    changeable = [*draft.sections["parameters"], *draft.sections["clocks"]]
    for name in (name for name in draft.changes if name not in changeable):
        draft.problems.add("", f"cannot set {unknown('parameter or clock', name, changeable)}")


def add_standard_measures(draft: Draft) -> None:
    """Every model has an MTSF and an availability, unless it defines its own."""
    own, standard = draft.sections["measures"], dict[Text, Node]()
    for name, about, key, statuses in (
        ("mtsf", "mean time to system failure", "time_to", ["failed"]),
        ("availability", "availability", "time_in", ["up", "degraded"]),
    ):
        if name not in own:
            standard[Text(name)] = {Text(key): [*map(Status, statuses)], Text("about"): Text(about)}
    draft.sections["measures"] = standard | own


def require_table(draft: Draft) -> None:
    """Refuse a model that has no table, once every expansion that can make one has run."""
    if not (draft.sections["states"] or draft.given.get(Text("states"))):
        draft.problems.add("", "the model has no `states`")
    if not (draft.sections["transitions"] or "transitions" in draft.given):
        draft.problems.add("", "the model has no `transitions`")
    if not draft.sections["states"]:
        raise draft.problems.refusal()


def add_start(draft: Draft) -> None:
    """The system starts in its first state, unless the model says otherwise."""
    first = next(iter(draft.sections["states"]))
    draft.sections["start"] = draft.sections["start"] or {first: beside(first, "1")}


EXPANSIONS: list[Callable[[Draft], None]] = [
    spell_names,
    require_table,
    add_start,
    add_standard_measures,
]
"""In the order in which they run. Each replaces sections, and leaves the document's nodes alone."""
