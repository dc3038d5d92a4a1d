"""The `measures` section."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from sympy import S

from regenerate.algebra.magnitudes import substitute
from regenerate.errors import ModelError, unknown
from regenerate.graphs import closed_classes
from regenerate.model.conditions import Condition, vanishes
from regenerate.model.measures import (
    Formula,
    Measure,
    Reward,
    count,
    reach,
    time_in,
    time_to,
)
from regenerate.model.moves import MoveSet
from regenerate.model.names import spell
from regenerate.model.structure import STATUSES, Model, Parameter, State, known_values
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

_KINDS = ("time_to", "time_in", "count", "reach", "formula")
# The keys that go with some kinds only.
_ENDS = {"until": ("time_in", "count"), "before": ("reach",)}


class Status(Text):
    """A word that means a status, even if a state or a tag has the same name."""


def _items(given: Mapping[str, Node], key: str) -> list[Text]:
    if isinstance(given[key], dict):
        raise ModelError(f"`{key}` takes a list in [ ]; only `time_in` and `count` take weights")
    if isinstance(listed := given[key], list) and any(isinstance(item, dict) for item in listed):
        raise ModelError(f"`{key}` has weights in [ ]; put them in {{ }}")
    if not (items := as_texts(given[key], f"`{key}`")):
        raise ModelError(f"`{key}` lists nothing")
    return items


def require_defined(model: Model, name: str) -> None:
    """Refuse a total that may lose for ever, since no closed form would hold its sign."""
    reward = model.rewards.get(name)
    if reward is None or reward.until is None or not reward.is_weighted:
        return
    graph = {i: [m.target for m in model.rows[i]] for i in model.reached_before(reward.until)}
    for part in closed_classes(graph):
        earned = {
            *map(reward.rate, part),
            *(reward.impulse(m) for i in part for m in model.rows[i]),
        }
        if any(Condition(weight, ">=", S.Zero, "").fails(model.values) for weight in earned):
            raise ModelError(
                f"the system can stay in {model.state_names(part)} for ever, where a weight is "
                "negative, so the total has no finite value; add these states to `until`"
            )


@dataclass
class MeasureReader:
    problems: Problems
    parameters: Mapping[str, Parameter]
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
        keys = [key.lower() for key in node] if isinstance(node, dict) else []
        kinds = [key for key in keys if key in _KINDS]
        given = fields(node, *_KINDS, *_ENDS, "about", "unit")
        if len(kinds) != 1:
            raise ModelError(
                f"give exactly one of {', '.join(_KINDS)}, as in `{name}: {{formula: ...}}`"
            )
        kind, about = kinds[0], str(as_text(given["about"], "`about`"))
        for key in (key for key, owners in _ENDS.items() if key in keys and kind not in owners):
            other = {"reach": "; use `before`", "time_to": "; use `time_in` with `until`"}
            owners = "` or `".join(_ENDS[key])
            hint = "; use `until`" if kind in _ENDS["until"] else other.get(kind, "")
            raise ModelError(f"`{key}` goes with `{owners}`, not with `{kind}`{hint}")
        if unit := as_text(given["unit"], "`unit`"):
            self.dimensions.labels[name] = str(unit)
        if kind == "formula":
            text = as_text(given[kind], "a formula")
            return Formula(name, about, parse(text, names, self.dimensions.time_unit))
        if kind == "time_to":
            reward = time_to(self.listed(given, kind, "it is infinite"), self.states)
        elif kind == "reach":
            goal = self.listed(given, kind, "it is 0")
            before = self.listed(given, "before", "it has no effect") if "before" in keys else ()
            reward = reach(goal, self.states, before)
        elif isinstance(weights := given[kind], dict):
            reward = self.weighted(kind, weights)
        elif kind == "count":
            reward = count(self.events(_items(given, kind)))
        else:
            reward = time_in(self.listed(given, kind, "it is 0"))
        if "until" in keys:
            reward = replace(reward, until=self.listed(given, "until", "the total never ends"))
        if not reward.is_probability and self.dimensions.converts(unit):
            caution(
                f"`unit: {unit}` is only a label, and the value is in the model's unit of time; "
                "convert it in a formula of its own, as in `mtsf/year`"
            )
        return replace(reward, name=name, about=about)

    def is_set(self, word: str) -> bool:
        return any(word == state.name or word in state.tags for state in self.states.values())

    def listed(self, given: Mapping[str, Node], key: str, if_empty: str) -> frozenset[int]:
        """The set of states under a key. `if_empty` says what follows if it has none."""
        items = _items(given, key)
        if key in _ENDS and not self.is_set(items[0]) and items[0][:1].isdecimal():
            raise ModelError(f"`{key}` takes states; for a span of time, use `sweep --time`")
        states = frozenset().union(*map(self.members, items))
        if not states and not isinstance(items[0], Status):
            caution(f"no state is `{'` or `'.join(items)}`, so {if_empty}")
        return states

    def weighted(self, kind: str, given: dict[Text, Node]) -> Reward:
        """A `time_in` or a `count` with a weight for each set."""
        if not given:
            raise ModelError(f"`{kind}` lists nothing")
        weights = {}
        for key, node in given.items():
            if not (text := as_text(node, f"the weight of {key}")):
                raise ModelError(
                    f"`{key}` has no weight; write `{key}: 1`, or put a plain list in [ ], and a "
                    "point in decimals"
                )
            if spell(text).removesuffix("(t)") in self.clocks:
                raise ModelError(f"a weight cannot be a clock; to count `{text}`, make it the key")
            weight = parse(text, self.parameters, self.dimensions.time_unit)
            substitute(weight, known_values(self.parameters))  # It must have a real value.
            weights[key] = S.Zero if vanishes(weight) else weight
        if not any(weights.values()):
            caution("every weight is 0, so it is 0")
        if kind == "count":
            impulses = [(self.events([key]), weight) for key, weight in weights.items()]
            return replace(count(MoveSet()), impulses=tuple(i for i in impulses if i[1] != 0))
        sets = {key: self.listed({kind: key}, kind, "its weight has no effect") for key in given}
        rates = tuple((sets[key], w) for key, w in weights.items() if w != 0 and sets[key])
        reward = replace(time_in(()), rates=rates)
        levels = {state: reward.rate(state) for state in self.states}
        is_plain = set(levels.values()) <= {0, 1}
        return time_in(state for state in levels if levels[state] == 1) if is_plain else reward

    def events(self, items: list[Text]) -> MoveSet:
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
        return MoveSet(tuple(dict.fromkeys(clocks)), tuple(crossings))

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
