"""The `measures` section, and the two measures that every model has."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from regenerate.errors import ModelError, unknown
from regenerate.model.names import spell
from regenerate.model.structure import STATUSES, Count, Formula, Measure, State, TimeIn, TimeTo
from regenerate.reading.documents.nodes import (
    Node,
    Problems,
    Text,
    as_text,
    as_texts,
    caution,
    fields,
)
from regenerate.reading.expressions.dimensions import Dimensions
from regenerate.reading.expressions.grammar import parse

_KINDS = ("time_to", "time_in", "count", "formula")


@dataclass
class MeasureReader:
    problems: Problems
    parameters: Collection[str]
    clocks: Collection[str]
    states: Mapping[int, State]
    dimensions: Dimensions
    """It gains the labels that the measures state."""

    def read(self, section: dict[Text, Node]) -> dict[str, Measure]:
        standard: list[Measure] = [
            TimeTo("mtsf", "mean time to system failure", self.with_status("failed")),
            TimeIn("availability", "availability", self.with_status("up", "degraded")),
        ]
        measures = {m.name: m for m in standard if m.name not in section}
        names = [*self.parameters, *measures]
        for name, node in section.items():
            measures[str(name)] = TimeIn(name, "", frozenset())  # So that a study finds its name.
            with self.problems.at(name, f"measure {name}"):
                measures[str(name)] = self.measure(str(name), node, names)
            names.append(name)
        return measures

    def measure(self, name: str, node: Node, names: list[str]) -> Measure:
        kinds = (
            [key.lower() for key in node if key.lower() in _KINDS] if isinstance(node, dict) else []
        )
        given = fields(node, *_KINDS, "about", "unit")
        if len(kinds) != 1:
            raise ModelError(
                f"give exactly one of {', '.join(_KINDS)}, as in `{name}: {{formula: ...}}`"
            )
        kind, about = kinds[0], str(as_text(given["about"], "`about`"))
        if unit := as_text(given["unit"], "`unit`"):
            self.dimensions.labels[name] = str(unit)
        if kind == "formula":
            text = as_text(given[kind], "a formula")
            return Formula(name, about, parse(text, names, self.dimensions.time_unit))
        if kind != "time_in" and self.dimensions.converts(unit):
            caution(
                f"`unit: {unit}` is only a label, and the value is in the model's unit of time; "
                "convert it in a formula of its own, as in `mtsf/year`"
            )
        items = as_texts(given[kind], f"`{kind}`")
        if not items:
            raise ModelError(f"`{kind}` lists nothing")
        if kind == "count":
            return self.count(name, about, items)
        states = frozenset().union(*map(self.members, items))
        if not states:
            value = "infinite" if kind == "time_to" else "0"
            caution(f"no state is `{'` or `'.join(items)}`, so it is {value}")
        return TimeTo(name, about, states) if kind == "time_to" else TimeIn(name, about, states)

    def count(self, name: str, about: str, items: list[Text]) -> Count:
        clocks, crossings = [], []
        for item in items:
            source, arrow, target = item.replace("→", "->").partition("->")
            clock = spell(item).removesuffix("(t)")
            if arrow:
                crossings.append((self.members(source.strip()), self.members(target.strip())))
            elif clock in self.clocks:
                clocks.append(clock)
            else:
                error = unknown("clock", item, self.clocks)
                raise ModelError(f"{error} (to count moves, write `from -> to`)")
        return Count(name, about, tuple(dict.fromkeys(clocks)), tuple(crossings))

    def with_status(self, *statuses: str) -> frozenset[int]:
        return frozenset(i for i, state in self.states.items() if state.status in statuses)

    def members(self, word: str) -> frozenset[int]:
        """The states that a name, status or tag stands for."""
        readings = {
            "a state": frozenset(i for i, state in self.states.items() if state.name == word),
            "a tag": frozenset(i for i, state in self.states.items() if word in state.tags),
        }
        if word in STATUSES or not any(readings.values()):
            readings["a status"] = self.with_status(word.lower())
        found = {kind: states for kind, states in readings.items() if states}
        if len(set(found.values())) > 1:
            raise ModelError(f"`{word}` is both {' and '.join(found)}; rename one of them")
        if not found and word.lower() not in STATUSES:
            words = [word for state in self.states.values() for word in (state.name, *state.tags)]
            raise unknown("state, status or tag", word, [*words, *STATUSES])
        return frozenset().union(*found.values())
