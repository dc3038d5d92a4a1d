"""A state's renewal equation or differential equation, in a paper's own letters."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from regenerate.checking.corrections.spelling import Speller
from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.terms import Meaning
from regenerate.checking.reference.structure import Structure
from regenerate.checking.text.words import Word
from regenerate.model.moves import START, Move
from regenerate.process.periods import Path
from regenerate.symbolic.particular.markov import exponential_rates


def _function(speller: Speller, word: Word, path: Path) -> str:
    return speller.word(speller.on_path(replace(word, raised=()), path), labelled=True) + "(t)"


def renewal(
    structure: Structure, speller: Speller, meaning: Meaning, word: Word, sign: str
) -> str | None:
    """The right side for X_i(t). `sign` is the paper's for a convolution, if it has one."""
    measure, state = meaning.key
    if state == START:
        return None
    goal, is_share = measure.absorbing, not measure.is_cumulative
    try:
        period = structure.period(state, goal)
    except UndecidedError:
        return None
    if period.lumped or meaning.family == "long-run" or not word.subscript:
        return None
    sign = sign or (" © " if is_share else " Ⓢ ")
    moves: dict[int, list[Move]] = {
        k: [] for k, path in enumerate(period.substates) if not path[1:]
    }
    for link in period.links:
        moves[link.to or 0] = [*moves[link.substate], link.move]
    counts = {
        (*period.substates[event.substate], event.move.target): sp.Add(
            *map(measure.renewal_reward.impulse, [*moves[event.substate], event.move])
        )
        for event in period.events
        if event.to is None
    }
    terms = []
    if is_share and not structure.free_term(measure, state).is_zero:
        terms.append(_function(speller, Word("W" if word.stem == "B" else "M"), (state,)))
    prefix = word.subscript.removesuffix(str(state))  # The 1 of B_{13}.
    for path, count in counts.items():
        kernel = _function(speller, Word("q" if is_share else "Q"), path)
        later = replace(word, subscript=f"{prefix}{path[-1]}", raised=())
        text = speller.word(later, labelled=True) + "(t)"
        weight = speller.factor(count, structure.notation)
        if path[-1] not in goal:
            terms.append(kernel + sign + (f"[{weight} + {text}]" if count else text))
        elif count:
            terms.append(kernel if count == 1 else speller.product([weight, kernel]))
    return " + ".join(terms) or "0"


def forward(structure: Structure, speller: Speller, meaning: Meaning, word: Word) -> str | None:
    """The right side for dP_i(t)/dt, if the model is a Markov chain."""
    rates = exponential_rates(structure.model, list(structure.model.states))
    if rates is None or meaning.family != "long-run":
        return None
    (state,) = meaning.indices

    def flow(rate: Expr, source: int) -> str:
        chance = _function(speller, replace(word, primes=0, accent=""), (source,))
        return speller.product([speller.factor(rate, structure.notation), chance])

    inflows = (f" + {flow(row[state], i)}" for i, row in rates.items() if state in row)
    return speller.minus + flow(sp.Add(*rates[state].values()), state) + "".join(inflows)
