"""Proved corrections: each guess is written out, read afresh and judged like any claim."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, islice

from flint import arb

from regenerate.checking.claims.conditions import conditions
from regenerate.checking.claims.paper import Line
from regenerate.checking.corrections.candidate_symbols import CandidateSymbols
from regenerate.checking.corrections.edits import Edit, Rewriting, Splice, applied
from regenerate.checking.corrections.options import Options
from regenerate.checking.corrections.search import rounds
from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.choices import Choices
from regenerate.checking.meaning.definitions import Definition, name_of
from regenerate.checking.meaning.symbols import UnknownNameError
from regenerate.checking.meaning.terms import Source, Term
from regenerate.checking.reference.fields import Number
from regenerate.checking.reference.meter import TO_EXPLAIN
from regenerate.checking.reference.series import is_zero
from regenerate.checking.statements.attempts import (
    MOST_INSTANCES,
    Attempt,
    compare,
    confirmed,
    instances,
)
from regenerate.checking.verdicts import HOLDS

MOST_GUESSES = 25
MOST_NAMES = 150

_NEGATED = re.compile(r"\\?lim\s*_\{[^{}]*\}\s*-")
_SUM = re.compile(r"(?:\\sum|∑)\s*_\{\s*([ijkn])\b[^{}]*\}(.*)")


@dataclass(frozen=True)
class Correction:
    edits: Sequence[Edit]
    texts: Mapping[Source, Rewriting]
    corrected: Attempt

    @property
    def cost(self) -> float:
        return math.fsum(edit.cost for edit in self.edits)


def retried(attempt: Attempt, line: Line, only: Collection[int] = ()) -> Attempt | None:
    """The attempt repeated on `line`, or None unless it holds. `only` selects sides."""
    reading = line.read(Choices(attempt.reading.choices.picked))
    wanted = only or (attempt.sides if len(reading.terms) == len(attempt.reading.terms) else ())
    sides = {k: t for k, t in enumerate(reading.terms) if t and (not wanted or k in wanted)}
    if len(sides) < max(len(wanted), 2) or (any(reading.errors) and not wanted):
        return None
    first, *rest = sides.values()
    # A side that was equal only loosely, as an approximation is, need not pass the quick test.
    loose = [sides.get(k) for k, decision in attempt.equal.items() if decision.is_worked]
    exact = (other for other in rest if other not in loose)
    if any(first.text == other.text or attempt.trial.differs(first, other) for other in exact):
        return None
    again = compare(Attempt(attempt.claim, line, conditions(line), reading, attempt.trial, sides))
    again = confirmed(again) if again.verdict == HOLDS else again
    return again if again.verdict == HOLDS else None


def _proved(
    attempt: Attempt, edits: Sequence[Edit], only: Collection[int] = ()
) -> Correction | None:
    texts = applied(edits)
    line = texts and attempt.line.rewritten({source: new.text for source, new in texts.items()})
    corrected = retried(attempt, line, only) if line else None
    return Correction(edits, texts, corrected) if texts and corrected else None


def subject_of(attempt: Attempt) -> Term | None:
    """The side that only names what the statement is about, such as p_01 or dP_0/dt."""
    side = attempt.sides[attempt.reference]
    is_lone = side.core.printed or (side.core.op == "slope" and side.core.children[0].printed)
    return side if is_lone and (side.core.op != "use" or side.meaning) else None


def edits_subject(attempt: Attempt, correction: Correction) -> bool:
    subject = subject_of(attempt)
    return subject is not None and any(edit.node in subject.walk() for edit in correction.edits)


def _for_side(
    attempt: Attempt, k: int, sources: Collection[Source], symbols: CandidateSymbols
) -> Correction | None:
    left, right = attempt.sides[attempt.reference], attempt.sides[k]
    # In a longer chain, the other sides vouch for the reference.
    vouched = set(left.walk()) - set(right.walk()) if len(attempt.sides) > 2 else set()

    def is_editable(term: Term) -> bool:
        return term.source in sources and term not in vouched

    pair = attempt.reference, k
    for edit in _stray_arguments(left, right):
        if is_editable(edit.node) and (correction := _proved(attempt, [edit], pair)):
            return correction
    scope = attempt.trial.scope(attempt.trial.sample(1), TO_EXPLAIN)
    for guesses in rounds(Options((left, right), scope, symbols, is_editable, subject_of(attempt))):
        distinct: dict[tuple[Splice, ...], list[Edit]] = {}
        for edits in guesses:
            distinct.setdefault(tuple(sorted(s for edit in edits for s in edit.splices)), edits)
        for edits in islice(distinct.values(), MOST_GUESSES):
            correction = _proved(attempt, edits, pair)
            if correction and _is_plausible(attempt, correction):
                return correction
    return None


def _is_plausible(attempt: Attempt, correction: Correction) -> bool:
    """Refuse vacuous corrections: with its subject edited, almost any equation can be made true."""
    line = correction.corrected.line
    if edits_subject(attempt, correction) and (correction.edits[1:] or line.indices):
        return False
    if line.indices and len(attempt.sides) == 2:
        ranges = line.paper.contents[attempt.claim.id].ranges
        every = islice(instances(attempt.claim, replace(line, indices={}), ranges), MOST_INSTANCES)
        if any(one.verdict != HOLDS for one in every):
            return False
    counts = _cancellations, _trivial_parts
    return all(count(correction.corrected) <= count(attempt) for count in counts)


def _stray_arguments(left: Term, right: Term) -> Iterator[Edit]:
    """Edits that drop the argument where A(t) is printed for the number A."""
    for side, other in ((left, right), (right, left)):
        if side.printed and side.of_time and not other.of_time:
            splice = Splice(side.printed.head_end, side.end, "")
            yield Edit(side, side, (splice,), 1, "a stray argument")


def _are_alike(a: Number, b: Number) -> bool:
    """Whether two terms are like terms, such as λ and λ/3, which an author would have collected."""
    return not is_zero(b) and not is_zero(a) and bool(arb(60 * a / b).contains_integer())


def _cancellations(attempt: Attempt) -> int:
    """The number of zero sums and pairs of like terms. A correction must not add any."""
    scope, count = attempt.trial.scope(attempt.trial.sample(1), TO_EXPLAIN), 0
    for term in attempt.terms("sum"):
        with suppress(ArithmeticError, UndecidedError):
            values = [scope.number(part, as_function=term.of_time) for part in term.children[:40]]
            alike = sum(_are_alike(a, b) for a, b in combinations(values, 2))
            count += is_zero(sum(values)) + alike
    return count


def _trivial_parts(attempt: Attempt) -> int:
    """Count what no author writes: 0/p, 2/4, a double minus, a sum without its index, a factor 1.

    For example, p_01 is a factor 1 if state 0 has only one transition.
    """
    scope, count = attempt.trial.scope(attempt.trial.sample(1), TO_EXPLAIN), 0
    terms = attempt.terms("sum", "signed", "product", "quotient", "power")
    for term in (term for term in terms if term.text):
        if term.op == "signed" and term.data < 0:
            count += bool(_NEGATED.match(term.children[0].text))
        numbers = [part for part in term.children if not part.meanings and not part.variables]
        values = [part.core.data for part in numbers if part.core.op == "number"]
        if term.op == "quotient" and values[1:]:
            count += math.gcd(values[0].numerator, values[1].numerator) > 1
        count += term.op in ("sum", "product") and bool(numbers[1:])
        for k, part in enumerate(term.children if term.op != "sum" else ()):
            is_numerator = term.op == "quotient" and not k and part in numbers
            may_be_one = term.op == "signed" or is_numerator
            with suppress(ArithmeticError, UndecidedError):
                value = scope.number(part)
                is_one = not (may_be_one or part.variables) and is_zero(value - 1)
                count += is_one or is_zero(value)
    sums = (_SUM.match(term.text) for term in attempt.terms("sum"))
    return count + sum(
        not re.search(rf"(?<![a-z\\]){m[1]}(?![a-z])|_\{{?[ijk]*{m[1]}", m[2]) for m in sums if m
    )


def correct(
    attempt: Attempt, definitions: Collection[Definition], *, itself: bool = True
) -> Correction | None:
    """The cheapest correction, by edits to `definitions` and, if `itself`, to the statement."""
    sources = [d.source for d in definitions] + [attempt.line.source] * itself
    symbols = CandidateSymbols(attempt.line, attempt.reading.choices)
    corrections = []
    try:
        for k in attempt.odd:
            if not (correction := _for_side(attempt, k, sources, symbols)):
                return None
            corrections.append(correction)
    except UndecidedError:
        return None
    if len(attempt.sides) == 2:
        return corrections[0]
    edits = {edit.splices: edit for correction in corrections for edit in correction.edits}
    return _proved(attempt, list(edits.values()))


def _occurrences(text: str, error: UnknownNameError) -> Iterator[tuple[int, int]]:
    name, at = text[error.at : error.end], error.at
    while at >= 0:
        if at == error.at or not text[at + len(name) : at + len(name) + 1].isdecimal():
            yield at, at + len(name)
        at = text.find(name, at + len(name))


def _passing_names(
    attempt: Attempt, error: UnknownNameError, symbols: CandidateSymbols, texts: list[str]
) -> list[str]:
    """The texts that pass a quick test in place of the unknown name. The statement is read once."""
    line = attempt.line
    stand_in = line.paper.defined(name_of(error.word, is_function=False), "?", "", "1")
    line = replace(line, definitions=line.definitions.with_more([stand_in]))
    reading = line.read(Choices(attempt.reading.choices.picked))
    first, last = reading.terms[0], reading.terms[-1] if reading.terms[1:] else None
    if first is None or last is None or any(t and t.variables for t in reading.terms):
        return texts
    printed = attempt.trial.printed
    return [
        text
        for text, term, _ in symbols.read(texts)
        if not attempt.assuming({**printed, stand_in: term}).trial.differs(first, last)
    ]


def identify(attempt: Attempt) -> Correction | None:
    """The known symbol which, in place of an unknown one, would make the statement hold."""
    error, line = attempt.obstacle, attempt.line
    if not isinstance(error, UnknownNameError) or error.end <= error.at:
        return None
    owners = {d.shown: d.source for d in line.definitions.all}
    source = owners.get(error.owner or "", line.source)
    before, after = source.text[: error.at][-1:], source.text[error.end :][:1]
    if not error.word.subscript and (before.isalpha() or after.isalpha() or after == "("):
        return None  # It is part of a word or an operator, such as the E of E(T).
    spans = list(_occurrences(source.text, error))
    place = Term("number", (), 0, source, error.at, error.end)
    every = replace(attempt, sides={})
    symbols = CandidateSymbols(line, attempt.reading.choices)
    texts = symbols.for_unknown(error.word)[:MOST_NAMES]
    # If a stray number would do as well, the statement says nothing of what the symbol is.
    for text in ["7", *_passing_names(attempt, error, symbols, texts)]:
        gap = " " * (text[-1].isalpha() and text[-1].isascii())
        splices = tuple(
            Splice(start, end, "(7)" if text == "7" else text + gap) for start, end in spans
        )
        if correction := _proved(every, [Edit(place, place, splices, 1, "a wrong symbol")]):
            return None if text == "7" else correction
    return None
