"""Comparing a printed number or table with the model, cell by cell."""

import math
import random
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from regenerate.checking.claims.file import Claim
from regenerate.checking.claims.paper import Paper
from regenerate.checking.claims.subjects import (
    Printed,
    Subject,
    Subjects,
    Values,
    in_model_units,
    is_probability,
    parameter_name,
    unknown_parameter,
)
from regenerate.checking.failures import UndecidedError
from regenerate.checking.printed_numbers.fitting import Fit, fit
from regenerate.checking.printed_numbers.tolerance import (
    BY_A_PERCENT,
    Grade,
    grade,
    is_within,
    share_off,
)
from regenerate.checking.reference.fields import Number
from regenerate.checking.reference.points import BALLS
from regenerate.checking.statements.gaps import NEAR
from regenerate.checking.text.numerals import Numeral, numeral
from regenerate.checking.verdicts import CLOSE, HOLDS, UNDECIDED, WRONG
from regenerate.numeric.quadrature import Array

SPARE_CELLS = 4
BLANKS = ("", "-", "–", "—")


@dataclass(eq=False)
class Entry:
    row: int
    column: int
    text: str
    subject: Subject
    printed: Numeral | None
    is_probability: bool

    @property
    def shown(self) -> str:
        """The cell's text for a sentence, with any LaTeX replaced by the plain number."""
        number, is_tex = self.printed, "\\" in self.text or "{" in self.text
        return number.text + number.unit_text if number and is_tex else self.text


@dataclass
class Outcome:
    """The true values and grades of a table's cells, under the model or the paper's formulas."""

    values: Values
    """The values of the fitted parameters."""
    fit: Fit | None = None
    true_values: dict[Entry, Number | None] = field(default_factory=dict)
    grades: dict[Entry, Grade] = field(default_factory=dict)
    used: set[Hashable] = field(default_factory=set)

    def having(self, *verdicts: str) -> list[Entry]:
        return [entry for entry, found in self.grades.items() if found.verdict in verdicts]


def _balls(names: Sequence[str], values: Sequence[float]) -> dict[str, Number]:
    return {name: BALLS.constant(Fraction(x)) for name, x in zip(names, values, strict=True)}


class Table:
    """The cells of one claim. `known` holds parameter values fitted to another table."""

    def __init__(self, paper: Paper, claim: Claim, subjects: Subjects, known: Values) -> None:
        self.paper, self.claim = paper, claim
        self.entries = list(self._entries(subjects))
        if not self.entries:
            raise UndecidedError("it holds no number")
        own = {*self.entries[0].subject.given, *self.entries[0].subject.formulas}
        self._known = {name: value for name, value in known.items() if name not in own}

    def _entries(self, subjects: Subjects) -> Iterator[Entry]:
        claim = self.claim
        for i, row in enumerate(claim.rows):
            for j, column in enumerate(claim.columns):
                if (text := claim.values[i][j]) not in BLANKS:
                    subject = subjects(claim.of[j % len(claim.of)], {**claim.at, **row, **column})
                    about = subjects.within.about if subjects.within else subject.term
                    is_label = not about.printed
                    number = in_model_units(self.paper, text, subjects.choices, is_label=is_label)
                    yield Entry(i, j, text, subject, number, is_probability(about))

    @cached_property
    def unknowns(self) -> list[str]:
        names = [parameter_name(self.paper, text) for text in self.claim.fit]
        for name, text in zip(names, self.claim.fit, strict=True):
            if name not in self.paper.model.parameters:
                raise unknown_parameter(self.paper, text)
        return [name for name in names if name]

    def solve(
        self,
        entries: Sequence[Entry],
        names: Sequence[str],
        values: Values,
        printed: Printed | None = None,
    ) -> tuple[Values, Fit]:
        """The values of `names` with which the entries agree best."""
        cells = [(e, e.printed) for e in entries if e.printed and e.printed.value is not None]
        structure, point = self.paper.structure, entries[0].subject.point(values)
        positive = [name in structure.rates for name in names]
        start = []
        for name in names:
            try:
                start.append(float(point.parameter(name)) or 0.5)
            except UndecidedError:
                start.append(0.5)
        positive = [is_rate and x > 0 for is_rate, x in zip(positive, start, strict=True)]

        def errors(cells: Sequence[tuple[Entry, Numeral]], trial: list[float]) -> Array:
            if not all(map(math.isfinite, trial)):
                return np.full(len(cells), np.nan)
            tried, found = {**values, **_balls(names, trial)}, []
            for entry, number in cells:
                try:
                    true = entry.subject.value(tried, printed)
                except UndecidedError:
                    if np.allclose(trial, start):
                        raise
                    true = None
                value = BALLS.constant(number.value or Fraction(0))
                unit = BALLS.constant(number.unit)
                gap = math.nan if true is None else float((true - value) / unit)
                found.append(-gap if value < 0 else gap)
            return np.array(found)

        if not cells:
            raise UndecidedError("it holds no number to fit")
        with np.errstate(all="ignore"):
            # A few cells from all over the table find the way at a fraction of the cost.
            few = random.Random(0).sample(cells, min(len(cells), len(names) + SPARE_CELLS))
            is_large = len(cells) > 2 * len(few)
            near = fit(partial(errors, few), start, positive).values if is_large else start
            found = fit(partial(errors, cells), near, positive)
        if found.rank >= len(cells):
            raise UndecidedError(
                f"with {found.rank} values free, any {len(cells)} numbers would fit"
            )
        return {**values, **_balls(names, found.values)}, found

    def graded(
        self, entry: Entry, values: Values, outcome: Outcome, printed: Printed | None = None
    ) -> Grade:
        try:
            if entry.printed is None:
                raise UndecidedError(f"“{entry.text}” is not a number")
            entry.subject.require_valid(values)
            outcome.true_values[entry] = true = entry.subject.value(values, printed, outcome.used)
            is_chance, is_rough = entry.is_probability, self.claim.is_rough
            return grade(entry.printed, true, is_probability=is_chance, is_rough=is_rough)
        except UndecidedError as error:
            return Grade(UNDECIDED, str(error))

    def outcome(self, printed: Printed | None = None, *, until_wrong: bool = False) -> Outcome:
        """Grade every cell against the model, or against the paper's `printed` formulas."""
        outcome = Outcome(self._known)
        if self.unknowns:
            outcome.values, outcome.fit = self.solve(
                self.entries, self.unknowns, self._known, printed
            )
        for entry in self.entries:
            outcome.grades[entry] = self.graded(entry, outcome.values, outcome, printed)
            if until_wrong and outcome.grades[entry].verdict in (WRONG, UNDECIDED):
                break
        return outcome

    def confirm(self, outcome: Outcome) -> list[str]:
        """Confirm each cell by a second evaluation. Return remarks on cells that have none."""
        remarks = []
        for entry in outcome.having(HOLDS, CLOSE, WRONG):
            try:
                remarks.append(entry.subject.confirm(outcome.values))
            except UndecidedError as error:
                outcome.grades[entry] = Grade(UNDECIDED, str(error))
        return list(dict.fromkeys(filter(None, remarks)))

    def allow_for_rounding(self, outcome: Outcome, entries: Sequence[Entry]) -> list[Entry]:
        """Regrade as close the near cells that rounding of the model's parameters explains.

        Return the cells that it could explain but that are too far off to be close.
        """
        far = []
        for entry in entries if not self.paper.claims.exact else ():
            true, is_chance = outcome.true_values[entry], entry.is_probability
            with suppress(UndecidedError):
                ends = [] if true is None else entry.subject.extremes(outcome.values)
                if entry.printed and ends and is_within(entry.printed, ends):
                    if share_off(entry.printed, true, is_probability=is_chance) <= NEAR:
                        outcome.grades[entry] = Grade(CLOSE, BY_A_PERCENT)
                    else:
                        far.append(entry)
        return far

    def lines(self) -> Iterator[tuple[str, int, Mapping[str, str], list[Entry]]]:
        """Each row and column that has labels and more than one cell."""
        for kind, labels in (("row", self.claim.rows), ("column", self.claim.columns)):
            for k, label in enumerate(labels if labels[1:] else ()):
                entries = [entry for entry in self.entries if getattr(entry, kind) == k]
                if entries[1:] and label:
                    yield kind, k, label, entries

    def relabelled(
        self, entries: list[Entry], key: str, label: str, outcome: Outcome
    ) -> str | None:
        """The shortest label with which all of a line's cells would be right."""
        name, given = parameter_name(self.paper, key), entries[0].subject.given
        if name not in given or name not in self.paper.model.parameters or not numeral(label):
            return None
        try:
            (value,) = self.solve(entries, [name], outcome.values)[1].values
        except UndecidedError:
            return None
        for allowed in ((HOLDS,), (HOLDS, CLOSE)):
            for digits in range(1, 10):
                text = np.format_float_positional(
                    value, digits, unique=False, fractional=False, trim="-"
                )
                values = {**outcome.values, name: BALLS.constant(Fraction(text))}
                if all(self.graded(e, values, Outcome({})).verdict in allowed for e in entries):
                    return text
        return None
