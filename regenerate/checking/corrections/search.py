"""The cheapest one or two edits that make two sides equal at a random point.

Every first edit is tried, in one pass over arrays. A second is not tried but looked up: solving
the equation for each part gives the value that the part would need. What is found here is only a
guess, until its text has been read again and proved.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from regenerate.checking.corrections.candidate_symbols import Candidate
from regenerate.checking.corrections.candidate_terms import TOLERANCE, Table
from regenerate.checking.corrections.edits import OVER, PER_FURTHER_SYMBOL, PLUS, TIMES, Edit
from regenerate.checking.corrections.graph import Changes, Graph, Vertex
from regenerate.checking.corrections.options import Option, Options
from regenerate.numeric.quadrature import Array

MOST_VERTICES = 1500
MOST_FIRST_EDITS = 40_000
MOST_SIGNS = 200
MOST_GUESSES = 200
TWO_EDITS = 2

Maker = Callable[[], Sequence[Edit]]


class Guess(NamedTuple):
    cost: float
    makers: tuple[Maker, ...]


def _changes(trials: Sequence[Sequence[Option]]) -> Changes:
    found: dict[Vertex, list[tuple[int, float, float]]] = {}
    for k, options in enumerate(trials):
        for option in options:
            found.setdefault(option.vertex, []).append((k, option.a, option.b))
    columns = {vertex: np.array(rows).T for vertex, rows in found.items()}
    return {vertex: (which.astype(int), a, b) for vertex, (which, a, b) in columns.items()}


def _direct(graph: Graph, trials: Sequence[Sequence[Option]]) -> Iterator[Guess]:
    """The trials that make the sides equal."""
    values = graph.values(_changes(trials), len(trials))
    left, right = (np.broadcast_to(values[side], len(trials)) for side in graph.sides)
    equal = np.abs(left - right) <= TOLERANCE * np.minimum(np.abs(left), 1e20) + 1e-14
    for k in np.flatnonzero(equal).tolist():
        yield Guess(math.fsum(o.cost for o in trials[k]), tuple(o.make for o in trials[k]))


def _insertions(
    options: Options, vertex: Vertex, goal: Array, value: Array, costs: Array
) -> Iterator[tuple[int, float, Maker]]:
    """For each trial that has one, the factor or term that takes the vertex's value to `goal`."""
    place, available = options.places[vertex.term], options.candidate_terms(vertex)
    if place.takes_factor:
        for trial, k in available.factor_table.matches(goal / value, costs):
            yield trial, TIMES, partial(options.multiplied, place, available.factors[k][0])
        for trial, k in available.factor_table.matches(value / goal, costs):
            yield trial, OVER, partial(options.divided, place, available.factors[k][0])
    for sign in (1, -1) if place.takes_term else ():
        for trial, k in available.term_table.matches(sign * (goal - value), costs, np.abs(value)):
            cost = place.cost_of_term + available.term_table.costs[k]
            yield trial, cost, partial(options.added, place, sign, available.terms[k][0])


def _completed(
    options: Options, trials: Sequence[Sequence[Option]], substitutions: Sequence[Option]
) -> Iterator[Guess]:
    """Each trial completed by the one further edit that makes the sides equal, if there is one."""
    changes, graph = _changes(trials), options.graph
    costs = np.array([math.fsum(option.cost for option in trial) for trial in trials], dtype=float)
    values = graph.values(changes, len(trials))
    replacements: dict[Vertex, list[Option]] = {}
    for option in (option for option in substitutions if option.a == 0):
        replacements.setdefault(option.vertex, []).append(option)
    extensible = set(options.extensible())
    for vertex, needed in graph.needed(values, changes, len(trials)).items():
        goal = np.array(np.broadcast_to(needed, len(trials)))
        if vertex in changes:
            goal[changes[vertex][0]] = np.nan  # One part is not edited twice.
        own = replacements.get(vertex, [])
        table = Table([option.b for option in own], [option.cost for option in own])
        found = [(trial, own[k].cost, own[k].make) for trial, k in table.matches(goal, costs, 1.0)]
        if vertex in extensible:
            found += _insertions(options, vertex, goal, values[vertex], costs)
        for trial, cost, make in found:
            yield Guess(costs[trial] + cost, (*(option.make for option in trials[trial]), make))


def _long_terms(options: Options) -> Iterator[Guess]:
    """A missing term of up to five symbols, or with a divisor, by a meet-in-the-middle search."""
    needed = options.graph.needed(options.graph.values({}, 1), {}, 1)
    for vertex in options.extensible():
        place, available = options.places[vertex.term], options.candidate_terms(vertex)
        if vertex not in needed or not (place.takes_term and place.is_whole):
            continue
        terms, table = available.longer
        extras: list[tuple[tuple[Candidate, ...], Candidate | None, float]] = [((), None, 1.0)]
        extras += [((c,), None, x) for c, x in available.factors]
        extras += [((), c, 1 / x) for c, x in available.factors]
        extras += [(parts, None, x) for parts, x in available.pairs]
        sizes = np.array([x for _, _, x in extras])
        costs = PER_FURTHER_SYMBOL * np.array([len(cs) + bool(d) for cs, d, _ in extras])
        for sign in (1, -1):
            for extra, k in table.matches(sign * (needed[vertex] - vertex.value) / sizes, costs):
                parts, divisor, _ = extras[extra]
                make = partial(options.added, place, sign, (*parts, *terms[k][0]), divisor)
                yield Guess(PLUS + costs[extra] + table.costs[k], (make,))


def _made(guesses: list[Guess]) -> list[list[Edit]]:
    cheapest = sorted(guesses, key=lambda guess: round(guess.cost, 6))[:MOST_GUESSES]
    made = [[edit for make in guess.makers for edit in make()] for guess in cheapest]
    return sorted(made, key=lambda edits: round(math.fsum(edit.cost for edit in edits), 6))


def rounds(options: Options) -> Iterator[list[list[Edit]]]:
    """The guesses with one edit, and then those with more, each round the cheapest first."""
    graph = options.graph
    if len(graph.vertices) > MOST_VERTICES:
        return
    substitutions = options.substitutions()
    insertions = (option for vertex in options.extensible() for option in options.inserted(vertex))
    every = [*substitutions, *insertions]
    firsts = [[option] for option in sorted(every, key=lambda o: o.cost)[:MOST_FIRST_EDITS]]
    with np.errstate(all="ignore"):
        guesses = [*_direct(graph, firsts), *_completed(options, [[]], substitutions)]
        guesses += _long_terms(options)
    yield _made([guess for guess in guesses if guess.cost < TWO_EDITS])
    with np.errstate(all="ignore"):
        guesses = [guess for guess in guesses if guess.cost >= TWO_EDITS]
        guesses += _completed(options, firsts, substitutions)
        signs = [option for option in substitutions if option.a == -1][:MOST_SIGNS]
        guesses += _direct(graph, list(combinations(signs, 2)))
        if not guesses:
            guesses += _direct(graph, [[option] for option in options.inner_pairs()])
    yield _made(guesses)
