"""The other measure that a wrong formula gives, as it is printed or with signs changed."""

import math
from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from regenerate.checking.corrections.candidate_symbols import CandidateSymbols
from regenerate.checking.corrections.candidate_terms import Table
from regenerate.checking.corrections.correcting import subject_of
from regenerate.checking.corrections.edits import Edit, Editor, places
from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.terms import Meaning, Source, Term
from regenerate.checking.reference import measures
from regenerate.checking.reference.instance import Instance
from regenerate.checking.reference.meter import TO_EXPLAIN
from regenerate.checking.statements.attempts import Attempt
from regenerate.checking.verdicts import listed
from regenerate.model.measures import (
    Kind,
    Reward,
    count,
    time_in,
    time_to,
)
from regenerate.model.moves import MoveSet
from regenerate.model.structure import Model

MOST_SETS = 5000
MOST_SIGNS = 30
MOST_STATES = 100


class Likeness(NamedTuple):
    edits: tuple[Edit, ...]
    description: str
    term: Term
    """The printed side with the edits made."""


def _names(model: Model, states: frozenset[int]) -> str:
    return listed(model.states[i].name for i in sorted(states))


def _shares(instance: Instance, own: Reward) -> Iterator[tuple[Reward, float]]:
    """Other sets of states, those that differ in the fewest first."""
    model = instance.model
    chances = {i: float(measures.value(instance, time_in([i]), model.start)) for i in model.states}
    visited = [i for i in chances if chances[i] > 0]
    changes = (part for n in range(1, len(visited) + 1) for part in combinations(visited, n))
    for change in islice(changes, MOST_SETS):
        if states := own.states.symmetric_difference(change):
            yield time_in(states), math.fsum(chances[i] for i in states)


def _others(model: Model, own: Reward) -> Iterator[Reward]:
    every = frozenset(model.states)
    if own.kind is Kind.TIME_TO:
        sets = [own.absorbing ^ {i} for i in model.states] + [frozenset([i]) for i in model.states]
        yield from (time_to(goal, every) for goal in sets if goal and model.start not in goal)
    elif own.impulses and own.until is None:
        yield from (count(MoveSet((), ((frozenset([i]), every - {i}),))) for i in model.states)
        clocks = (part for n in range(1, 4) for part in combinations(model.clocks, n))
        yield from (count(MoveSet(part)) for part in islice(clocks, 100))
        failed = frozenset(i for i, state in model.states.items() if state.status == "failed")
        yield count(MoveSet((), ((every - failed, failed),)))


def _describe(model: Model, own: Reward, other: Reward) -> str:
    if other.kind is Kind.TIME_TO:
        return f"the mean time to reach {_names(model, other.absorbing).replace(' and ', ' or ')}"
    if other.impulses:
        ((events, _),) = other.impulses
        if events.clocks:
            return f"the rate at which {listed(f'`{c}`' for c in events.clocks)} come to an end"
        if len(sources := events.crossings[0][0]) == 1:
            return f"the rate of departures from {_names(model, sources)}"
        return "the rate of failures"
    parts = (("leaves out", own.states - other.states), ("adds", other.states - own.states))
    changes = " and ".join(f"{verb} {_names(model, states)}" for verb, states in parts if states)
    return f"the share of time in {_names(model, other.states)}, which {changes}"


def _candidates(instance: Instance, own: Reward) -> list[tuple[Reward, float]]:
    if own.is_share:
        return list(_shares(instance, own))
    found = []
    for other in _others(instance.model, own):
        try:
            found.append((other, float(measures.value(instance, other, instance.model.start))))
        except ArithmeticError:
            continue
    return found


def likeness(attempt: Attempt, sources: list[Source], *, with_signs: bool) -> Likeness | None:
    """The measure that the printed side equals, if any. Signs may be changed in `sources`."""
    subject, model, trial = subject_of(attempt), attempt.line.paper.model, attempt.trial
    meaning = subject.meaning if subject else None
    if meaning is None or meaning.family != "measure" or len(model.states) > MOST_STATES:
        return None
    own, printed = meaning.key[0], attempt.pairs[0][1]
    if not isinstance(own, Reward) or subject is None:
        return None
    editor = Editor(CandidateSymbols(attempt.line, attempt.reading.choices).speller)
    terms = (p for p in places(printed) if p.node.op == "signed" and p.node.source in sources)
    flips = [e for p in terms for e in editor.rewrites(p) if e.kind == "a wrong sign"][
        : MOST_SIGNS * with_signs
    ]
    try:
        scope = trial.scope(trial.sample(1), TO_EXPLAIN)
        candidates = _candidates(scope.instance, own)
        table = Table([value for _, value in candidates], range(len(candidates)))
        for edits in (edits for n in range(3) for edits in combinations(flips, n)):
            changed = _edited(printed, edits)
            value = float(scope.number(changed))
            for _, k in table.matches(np.array(value), 0.0) if math.isfinite(value) else ():
                other = subject.made(
                    "symbol", data=Meaning("measure", (candidates[k][0], model.start))
                )
                if trial.decide(other, changed).equal:
                    return Likeness(edits, _describe(model, own, candidates[k][0]), changed)
    except (ArithmeticError, UndecidedError):
        pass
    return None


def _edited(term: Term, edits: tuple[Edit, ...]) -> Term:
    """Wholes come before their parts, so a part is still there to be swapped."""
    for edit in edits:
        term = term.swapped(edit.node, edit.new)
    return term
