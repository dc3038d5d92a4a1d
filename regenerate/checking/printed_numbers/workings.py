"""The paper's own formulas, combined in the ways that it may have computed its numbers."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from regenerate.checking.claims.subjects import Printed
from regenerate.checking.findings.formulas import Formulas
from regenerate.checking.meaning.terms import Meaning, Term
from regenerate.checking.statements.attempts import Attempt
from regenerate.checking.verdicts import WRONG

MOST_ROUTES = 12


class Formula(NamedTuple):
    attempt: Attempt
    term: Term
    is_wrong: bool
    is_amended: bool = False
    """Whether the formula's likely misprints are undone."""


Route = dict[Hashable, Formula]
"""One way to compute the numbers: a printed formula for each of some symbols."""


def _formula(attempt: Attempt) -> tuple[Meaning, Formula] | None:
    """The symbol that a statement gives a formula for, unless that only restates its definition."""
    first, *rest = attempt.sides
    meaning = attempt.sides[first].meaning
    if meaning is None or meaning.kind not in ("measure", "total", "moment"):
        return None
    for k in sorted(rest, key=lambda k: (k not in attempt.odd, -k)):
        term = attempt.sides[k]
        is_own = meaning in term.meanings or any(m.kind == "function" for m in term.meanings)
        is_loose = k in attempt.equal and attempt.equal[k].is_worked
        if not (is_own or is_loose or term.variables or attempt.conditions.values):
            return meaning, Formula(attempt, term, (k in attempt.odd) != (first in attempt.odd))
    return None


def printed(route: Route) -> Printed:
    return {meaning: formula.term for meaning, formula in route.items()}


class Workings:
    def __init__(self, attempts: Sequence[Attempt], formulas: Formulas) -> None:
        self._formulas = formulas
        found = filter(None, (_formula(attempt) for attempt in attempts if attempt.sides))
        self.measures: Route = {}
        """The first formula for each measure."""
        self._others: list[tuple[Meaning, Formula]] = []
        for meaning, formula in found:
            if meaning.kind == "measure" and meaning not in self.measures:
                self.measures[meaning] = formula
            elif formula.is_wrong:
                self._others.append((meaning, formula))

    @property
    def slips(self) -> list[tuple[Meaning, Formula]]:
        """The wrong formulas for the quantities that the measures are built from."""
        return [
            (meaning, formula) for meaning, formula in self._others if meaning.kind != "measure"
        ]

    def routes(self) -> Iterator[Route]:
        """The measures' formulas: as printed, without misprints, and with other wrong ones."""
        intended = self._formulas.intended
        amended = {
            meaning: formula._replace(term=intended[formula.attempt], is_amended=True)
            for meaning, formula in self.measures.items()
            if formula.attempt in intended
        }
        changes: list[Route] = [{}, *({m: new} for m, new in islice(amended.items(), MOST_ROUTES))]
        changes += [amended] if len(amended) > 1 else []
        changes += [dict(self.slips)] if self.slips[1:] else []
        changes += [{m: wrong} for m, wrong in self._others[:MOST_ROUTES]]
        return (self.measures | change for change in changes)

    def origins(self, formula: Formula) -> list[str]:
        """The claims in which a wrong formula's errors lie."""
        attempt = formula.attempt
        own = [] if attempt in self._formulas.causes.through else [attempt.claim.id]
        return [*self._formulas.findings[attempt].causes, *own] if attempt.verdict == WRONG else []
