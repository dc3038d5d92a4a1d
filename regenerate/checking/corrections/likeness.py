"""What a wrong formula for a measure is a formula for instead, as printed or with signs changed."""

import math
from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from regenerate.checking.corrections.candidate_symbols import CandidateSymbols
from regenerate.checking.corrections.candidate_terms import Table
from regenerate.checking.corrections.edits import Edit, Editor, places
from regenerate.checking.corrections.mending import subject_of
from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.terms import Meaning, Source, Term
from regenerate.checking.reference import measures
from regenerate.checking.reference.instance import Instance
from regenerate.checking.reference.meter import TO_EXPLAIN
from regenerate.checking.statements.attempts import Attempt
from regenerate.checking.verdicts import listed
from regenerate.model.structure import Count, Model, TimeIn, TimeTo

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


def _shares(instance: Instance, own: TimeIn) -> Iterator[tuple[measures.Basic, float]]:
    """Other sets of states, those that differ in the fewest first."""
    model = instance.model
    chances = {
        i: float(measures.value(instance, measures.share([i]), model.start)) for i in model.states
    }
    visited = [i for i in chances if chances[i] > 0]
    changes = (part for n in range(1, len(visited) + 1) for part in combinations(visited, n))
    for change in islice(changes, MOST_SETS):
        if states := own.states.symmetric_difference(change):
            yield measures.share(states), math.fsum(chances[i] for i in states)


def _others(model: Model, own: measures.Basic) -> Iterator[measures.Basic]:
    every = frozenset(model.states)
    if isinstance(own, TimeTo):
        sets = [own.states ^ {i} for i in model.states] + [frozenset([i]) for i in model.states]
        yield from (
            TimeTo("", "", states) for states in sets if states and model.start not in states
        )
    elif isinstance(own, Count):
        yield from (Count("", "", (), ((frozenset([i]), every - {i}),)) for i in model.states)
        clocks = (part for n in range(1, 4) for part in combinations(model.clocks, n))
        yield from (Count("", "", part, ()) for part in islice(clocks, 100))
        failed = frozenset(i for i, state in model.states.items() if state.status == "failed")
        yield Count("", "", (), ((every - failed, failed),))


def _describe(model: Model, own: measures.Basic, other: measures.Basic) -> str:
    if isinstance(other, TimeTo):
        return f"the mean time to reach {_names(model, other.states).replace(' and ', ' or ')}"
    if isinstance(other, Count):
        if other.clocks:
            return (
                f"the rate at which {listed(f'`{clock}`' for clock in other.clocks)} come to an end"
            )
        sources = other.crossings[0][0]
        return (
            f"the rate of departures from {_names(model, sources)}"
            if len(sources) == 1
            else "the rate of failures"
        )
    assert isinstance(own, TimeIn)
    parts = (("leaves out", own.states - other.states), ("adds", other.states - own.states))
    changes = " and ".join(f"{verb} {_names(model, states)}" for verb, states in parts if states)
    return f"the share of time in {_names(model, other.states)}, which {changes}"


def _candidates(instance: Instance, own: measures.Basic) -> list[tuple[measures.Basic, float]]:
    if isinstance(own, TimeIn):
        return list(_shares(instance, own))
    found = []
    for other in _others(instance.model, own):
        try:
            found.append((other, float(measures.value(instance, other, instance.model.start))))
        except ArithmeticError:
            continue
    return found


def likeness(attempt: Attempt, sources: list[Source], *, with_signs: bool) -> Likeness | None:
    """Signs may be changed in `sources`."""
    subject, model, trial = subject_of(attempt), attempt.line.paper.model, attempt.trial
    meaning = subject.meaning if subject else None
    if meaning is None or meaning.family != "measure" or len(model.states) > MOST_STATES:
        return None
    own, printed = meaning.key[0], attempt.pairs[0][1]
    if not isinstance(own, measures.Basic) or subject is None:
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
