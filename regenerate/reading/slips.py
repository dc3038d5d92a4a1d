"""What a valid model says that its author probably did not mean."""

import re
from collections.abc import Collection, Iterator

from sympy import Symbol

from regenerate.model.measures import (
    passage_time,
)
from regenerate.model.moves import START
from regenerate.model.names import spell
from regenerate.model.structure import Model
from regenerate.model.time_powers import time_powers
from regenerate.model.units import read_phrase
from regenerate.reading.documents.nodes import Node, Text


def words_in(node: Node) -> set[str]:
    """Every word in a node that may be a name."""
    if isinstance(node, Text):
        return {spell(word) for word in re.findall(r"[^\W\d]\w*", node)}
    return set().union(*map(words_in, [*node, *node.values()] if isinstance(node, dict) else node))


def _unused(model: Model, mentioned: Collection[str]) -> Iterator[tuple[str, str]]:
    running = {move.clock for move in model.moves}
    definitions = (p.definition for p in model.parameters.values() if p.definition is not None)
    exprs = model.process_inputs.union(
        model.measure_inputs, definitions, (c.left for c in model.sizes)
    )
    used = {symbol.name for expr in exprs for symbol in expr.free_symbols}
    for name in model.parameters:
        if name not in used and name not in mentioned:
            yield name, f"nothing uses the parameter `{name}`, so its value changes no result"
    for name in model.clocks:
        if name not in running:
            yield name, f"no state runs the clock `{name}`; write it in a cell as `{name}(t)`"


def _described_in_other_units(model: Model) -> Iterator[tuple[str, str]]:
    """A rate or a time that is a bare number, though its `about` gives it another unit."""
    for name, parameter in model.parameters.items():
        units = [unit for unit in read_phrase(parameter.about, has_scale=False).units if unit.power]
        is_bare = name not in (*model.origin.powers, *model.table_units, *model.units)
        if len(units) != 1 or not is_bare or units[0].size(model.time_unit) in (1, None):
            continue
        if time_powers(model).get(Symbol(name)) == units[0].power:
            mend = f"to convert it, write `{units[0]}` after the value"
            yield name, f"`about` gives `{name}` a unit, but it is taken in the model's; {mend}"


def _statuses(model: Model) -> Iterator[str]:
    statuses, mtsf = {s.status for s in model.states.values()}, passage_time(model.measures["mtsf"])
    if statuses == {"up"}:
        yield "every state is `up`, so the system never fails; mark those that are `failed`"
    elif "failed" not in statuses and mtsf and not mtsf.absorbing:
        planned = "; `down` is a planned stop, which does not end it" * ("down" in statuses)
        yield f"no state is `failed`, so the time to failure is infinite{planned}"
    if statuses.isdisjoint(["up", "degraded"]):
        yield "no state is `up` or `degraded`, so the system is never available"
    if model.start != START:
        start, (entry,) = model.states[model.start], model.entries
        cause = "is `failed`" if start.status == "failed" else "is in the set that ends the measure"
        ended = {
            n: r.impulse(entry) for n, r in model.rewards.items() if model.start in r.absorbing
        }
        for value in dict.fromkeys(ended.values()):
            names = [f"`{name}`" for name in ended if ended[name] == value]
            yield (
                f"the start, `{start.name}`, {cause}, so {' and '.join(names)} "
                f"{'are' if names[1:] else 'is'} {value}; to start elsewhere, add `start: NAME`"
            )


def slips(model: Model, mentioned: Collection[str]) -> Iterator[tuple[str, str, str]]:
    """Each slip as its section, the name that it concerns, and a message.

    `mentioned` are names that have a use outside the model, as in its studies.
    """
    reached, names = set(model.reachable), model.state_names
    firsts = list(model.initial)
    if lost := [index for index in model.states if index not in reached]:
        message = f"no path leads from the start, {names(firsts)}, to {names(lost)}"
        yield "states", model.states[lost[0]].name, f"{message}; is a move missing?"
    if stuck := [i for i in sorted(reached) if all(m.target == i for m in model.rows[i])]:
        message = f"no move leaves {names(stuck)}: a dead end, where the system stays for ever"
        yield "states", model.states[stuck[0]].name, message
    for message in _statuses(model):
        yield "states", model.states[firsts[0]].name, message
    for state in sorted(model.draws.intersection(reached).difference(firsts)):
        entering = (move for move in model.moves if move.target == state)
        own = set(model.running(state))
        if all(m.keeps_age and own.issuperset(model.running(m.source)) for m in entering):
            message = "is entered only while one of its clocks runs, so its weights draw nothing"
            yield "states", model.states[state].name, f"{names([state])} {message}"
    for name, clock in model.clocks.items():
        if clock.resume and name not in model.held and any(m.clock == name for m in model.moves):
            cause = (
                "`restart: always` starts it afresh at every move"
                if model.always_restarts
                else f"it is held only in a state whose row has no `{name}(t)`, and none leads back"
            )
            yield "clocks", name, f"`resume` does nothing for `{name}`: {cause}"
        if re.fullmatch("[FGH](_.*)?", name):
            yield (
                "clocks",
                name,
                f"`{name}(t)` is read as a density, and as a clock of its own; if it is a "
                f"distribution function, write its density `{name[0].lower()}{name[1:]}(t)`",
            )
    for measure in model.rewards.values():
        for sources, targets in (c for events, _ in measure.impulses for c in events.crossings):
            if START not in sources and not any(
                m.target in targets for i in sources for m in model.rows[i]
            ):
                ends = (names(sorted(end)) if end else "no state" for end in (sources, targets))
                message = "counts the moves from {} to {}, but there is none".format(*ends)
                yield "measures", measure.name, f"`{measure.name}` {message}"
    for name, message in _described_in_other_units(model):
        yield "parameters", name, message
    for name, message in _unused(model, mentioned):
        yield "parameters" if name in model.parameters else "clocks", name, message
