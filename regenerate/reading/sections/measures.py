"""The `measures` section."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from regenerate.errors import ModelError, unknown
from regenerate.model.measures import (
    Formula,
    Measure,
    count,
    time_in,
    time_to,
)
from regenerate.model.moves import Events
from regenerate.model.names import spell
from regenerate.model.structure import STATUSES, State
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


class Status(Text):
    """A word that means a status, even if a state or a tag has the same name."""


@dataclass
class MeasureReader:
    problems: Problems
    parameters: Collection[str]
    clocks: Collection[str]
    states: Mapping[int, State]
    dimensions: Dimensions
    """It is told the units that the measures state."""

    def read(self, section: dict[Text, Node]) -> dict[str, Measure]:
        measures: dict[str, Measure] = {}
        names = [*self.parameters]
        for name, node in section.items():
            measures[str(name)] = replace(time_in(()), name=name)  # So that a study finds its name.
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
            return replace(count(self.events(items)), name=name, about=about)
        states = frozenset().union(*map(self.members, items))
        if not states and not isinstance(items[0], Status):
            value = "infinite" if kind == "time_to" else "0"
            caution(f"no state is `{'` or `'.join(items)}`, so it is {value}")
        reward = time_to(states, self.states) if kind == "time_to" else time_in(states)
        return replace(reward, name=name, about=about)

    def events(self, items: list[Text]) -> Events:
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
        return Events(tuple(dict.fromkeys(clocks)), tuple(crossings))

    def members(self, word: str) -> frozenset[int]:
        """The states that a name, status or tag stands for."""
        of_status = frozenset(i for i, s in self.states.items() if s.status == word.lower())
        if isinstance(word, Status):
            return of_status
        readings = {
            "a state": frozenset(i for i, state in self.states.items() if state.name == word),
            "a tag": frozenset(i for i, state in self.states.items() if word in state.tags),
        }
        if word in STATUSES or not any(readings.values()):
            readings["a status"] = of_status
        found = {kind: states for kind, states in readings.items() if states}
        if len(set(found.values())) > 1:
            raise ModelError(f"`{word}` is both {' and '.join(found)}; rename one of them")
        if not found and word.lower() not in STATUSES:
            words = [word for state in self.states.values() for word in (state.name, *state.tags)]
            raise unknown("state, status or tag", word, [*words, *STATUSES])
        return frozenset().union(*found.values())
