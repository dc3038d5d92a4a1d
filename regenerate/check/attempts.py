"""Whether the sides of a statement are equal, under the reading that is kindest to it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from regenerate.check.claims import Claim
from regenerate.check.failures import UndecidedError, UnreadableError
from regenerate.check.meaning.definitions import Definition
from regenerate.check.meaning.identity import Decision, Trial
from regenerate.check.meaning.symbols import FreeIndexError
from regenerate.check.meaning.terms import Term
from regenerate.check.paper import Line, Reading
from regenerate.check.verdicts import HOLDS, UNDECIDED, WRONG
from regenerate.check.worlds.points import Case

MOST_INSTANCES = 500


@dataclass(eq=False)
class Attempt:
    """Sides are known by their position. The `odd` ones differ from the `reference`."""

    claim: Claim
    line: Line
    reading: Reading
    trial: Trial
    sides: Mapping[int, Term]
    """Those that are formulas. A rounded number is judged as a figure instead."""
    reference: int = 0
    odd: dict[int, Decision] = field(default_factory=dict)
    digits: int | None = None
    obstacle: UndecidedError | None = None
    others: list["Attempt"] = field(default_factory=list)
    """The other readings, if it is wrong under all of them."""

    @property
    def verdict(self) -> str:
        return WRONG if self.odd else UNDECIDED if self.obstacle else HOLDS

    @property
    def pairs(self) -> list[tuple[Term, Term]]:
        return [(self.sides[self.reference], self.sides[k]) for k in self.odd]

    @cached_property
    def uses(self) -> dict[Definition, Term]:
        """The definitions that it uses, each before the ones that it uses in turn."""
        return _uses(self.sides.values())

    @cached_property
    def disputed(self) -> list[Definition]:
        return list(_uses(side for pair in self.pairs for side in pair))


def _uses(sides: Iterable[Term]) -> dict[Definition, Term]:
    return {term.data: term for side in sides for term in side.walk() if term.op == "use"}


def figures(line: Line, reading: Reading) -> list[int]:
    """The sides that are rounded numbers, and so claim to hold only at the model's values."""
    sides = line.statement.sides
    rounded = [k for k, side in enumerate(sides) if side.numeral and side.numeral.is_rounded]
    formulas = [term for k, term in enumerate(reading.terms) if k not in rounded]
    return rounded if formulas and not any(term and term.variables for term in formulas) else []


def _trial(claim: Claim, line: Line, terms: Sequence[Term]) -> Trial:
    own = line.paper.structure.law_parameters
    meanings = (meaning for term in terms for meaning in term.meanings)
    is_particular = any(m.kind == "parameter" and m.key in own for m in meanings)
    case = Case.PARTICULAR if is_particular or "particular" in claim.cases else Case.GENERAL
    return Trial(line.paper.points, case, steady="steady" in claim.cases)


def compare(attempt: Attempt) -> Attempt:
    """Sort the sides into sets of equal ones. The largest set, or the first, is taken as right."""
    sides, trial = attempt.sides, attempt.trial
    groups: list[list[int]] = []
    decisions: dict[tuple[int, int], Decision] = {}
    obstacle = attempt.obstacle
    for k in sides:
        try:
            for group in groups:
                decisions[group[0], k] = decision = trial.decide(sides[group[0]], sides[k])
                if decision.equal:
                    group.append(k)
                    break
            else:
                groups.append([k])
        except UndecidedError as error:
            obstacle = obstacle or error
    right = max(groups, key=len, default=[0])
    odd = {
        k: decisions[min(right[0], group[0]), max(right[0], group[0])]
        for group in groups
        if group is not right
        for k in group
    }
    digits = min((d.digits for d in decisions.values() if d.digits), default=None)
    return replace(attempt, reference=right[0], odd=odd, digits=digits, obstacle=obstacle)


def _under(claim: Claim, line: Line, reading: Reading) -> Attempt:
    rounded = figures(line, reading)
    sides = {k: term for k, term in enumerate(reading.terms) if term and k not in rounded}
    obstacle: UndecidedError | None = next(filter(None, reading.errors), None)
    if not obstacle and not reading.terms[1:]:
        obstacle = UnreadableError("it is no equation", len(line.text))
    if not obstacle and len(sides) + len(rounded) < len(reading.terms):
        obstacle = UndecidedError("it compares a function, or nothing, with a measured number")
    trial = _trial(claim, line, list(sides.values()))
    return compare(Attempt(claim, line, reading, trial, sides, obstacle=obstacle))


def attempt(claim: Claim, line: Line) -> Attempt:
    tried = []
    for reading in line.readings():
        tried.append(_under(claim, line, reading))
        if tried[-1].verdict == HOLDS:
            return tried[-1]
    readable = [one for one in tried if not any(one.reading.errors)] or tried[:1]
    doubtful = next((one for one in readable if one.verdict == UNDECIDED), None)
    return doubtful or replace(readable[0], others=readable[1:])


def attempts(claim: Claim, line: Line, ranges: Mapping[str, list[int]]) -> list[Attempt]:
    """One, or one for each value of its free indices."""
    found: list[Attempt] = []
    for one in instances(claim, line, ranges):
        found.append(one)
        if len(found) > MOST_INSTANCES:
            reason = f"its indices give more than {MOST_INSTANCES} equations"
            return [replace(one, odd={}, obstacle=UndecidedError(reason))]
    return found


def instances(claim: Claim, line: Line, ranges: Mapping[str, list[int]]) -> Iterator[Attempt]:
    general = attempt(claim, line)
    free = next((e for e in general.reading.errors if isinstance(e, FreeIndexError)), None)
    if free is None or free.owner:
        yield general
        return
    model = line.paper.model
    values = ranges.get(free.letter) or [i for i in model.states if model.rows[i]]
    readable, first = False, general
    for value in values:
        for one in instances(
            claim, replace(line, indices={**line.indices, free.letter: value}), ranges
        ):
            first = one if first is general else first
            # With no range given, it speaks of the indices that its symbols have: λ_i has no λ_0.
            if free.letter in ranges or not any(one.reading.errors):
                readable = True
                yield one
    if not readable:
        yield first
