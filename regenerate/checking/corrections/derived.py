"""The right formula from our own derivation, for a claim that no small edit mends."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.expressions import Step, in_order
from regenerate.checking.corrections.candidate_symbols import CandidateSymbols
from regenerate.checking.corrections.correcting import retried
from regenerate.checking.corrections.equations import forward, renewal
from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.definitions import Definition
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.terms import KERNEL_KINDS, Meaning, Term
from regenerate.checking.reference.fields import Rationals
from regenerate.checking.reference.points import Case
from regenerate.checking.statements.attempts import Attempt
from regenerate.checking.text.words import Word
from regenerate.symbolic.general.definitions import Definitions, combine
from regenerate.symbolic.notation.functions import Transform
from regenerate.symbolic.notation.symbols import Notation
from regenerate.symbolic.particular.substitution import Substituted

LONGEST = 6000
LONGEST_FRACTION = 160
FEW_STATES = 12

Form = tuple[str, list[str]]
"""A formula, and the abbreviations that it uses."""


def _by_transforms(expr: Expr) -> Expr:
    """If it is linear in the laws' transforms, with a coefficient for each, as papers write it."""
    values = sorted(expr.atoms(Transform), key=sp.default_sort_key)
    dummies = {value: sp.Dummy() for value in values}
    plain = expr.xreplace(dummies)
    form = {value: plain.diff(dummy) for value, dummy in dummies.items()}
    if not values or any(coefficient.has(*dummies.values()) for coefficient in form.values()):
        return expr
    return combine({sp.S.One: plain.xreplace(dict.fromkeys(dummies.values(), sp.S.Zero)), **form})


class _Forms:
    def __init__(self, attempt: Attempt) -> None:
        self._trial, self._structure = attempt.trial, attempt.line.paper.structure
        self._model = self._structure.model
        self._speller = CandidateSymbols(attempt.line, attempt.reading.choices).speller
        self.parts: list[Form] = []
        """N and D, once a measure's formula has been asked for."""
        self._terms = [term for side in attempt.sides.values() for term in side.walk()]

    def _text(self, expr: Expr) -> str:
        return self._speller.formula(expr, self._structure.notation)

    def of(self, term: Term) -> Iterator[Form]:
        core = term.core
        meaning = term.meaning
        kinds = {m.kind for part in self._terms for m in part.meanings}
        if not (self._model.clocks or term.of_time or kinds.intersection(KERNEL_KINDS)):
            yield from self._reduced(term)  # A text on Markov chains writes in the rates.
        if self._trial.case is Case.PARTICULAR and not term.of_time:
            yield from self._particular(meaning) if meaning and meaning.kind == "measure" else ()
            yield from self._reduced(term)
        if meaning and meaning.kind == "measure":
            yield from self._measure(meaning)
        elif core.op == "slope" or (meaning and meaning.kind == "function"):
            yield from self._equation(core)
        elif meaning:
            yield from self._kernel(meaning, core.text)
        if not term.of_time:
            yield from self._reduced(term)

    def _reduced(self, term: Term) -> Iterator[Form]:
        def form(scope: Scope) -> Expr | None:
            assert isinstance(scope.instance.field, Rationals)
            return scope.instance.field.form(scope.number(term))

        try:
            expr = self._trial.exactly(form)
        except (ArithmeticError, UndecidedError):
            return
        if expr is not None:
            yield self._text(_by_transforms(expr)), []

    def _steps(self, steps: Iterable[Step], notation: Notation) -> list[str]:
        return [
            " = ".join(self._speller.formula(side, notation) for side in step) for step in steps
        ]

    def _particular(self, meaning: Meaning) -> Iterator[Form]:
        derived, name = self._structure.derived, meaning.key[0].name
        is_quick = all(c.law and c.law.branches for c in self._model.clocks.values())
        if (
            derived
            and name in derived.limits
            and (is_quick or len(self._model.states) <= FEW_STATES)
        ):
            case, notation = Substituted(*derived), derived.kernel.notation
            if steps := case.steps(Symbol(name)):
                yield (
                    self._speller.formula(steps[-1][1], notation),
                    self._steps(steps[:-1], notation),
                )

    def _measure(self, meaning: Meaning) -> Iterator[Form]:
        measure, derived = meaning.key[0], self._structure.derived
        if measure.name in self._model.formulas:
            yield self._text(measure.expression), []
        elif derived and measure.name in derived.limits:
            limit, notation = derived.limits[measure.name], derived.kernel.notation
            top, bottom = (self._speller.formula(side, notation) for side in (limit.N, limit.D))
            steps = self._steps(in_order([limit.N, limit.D], derived.steps), notation)
            self.parts = [(top, steps), (bottom, steps)]
            if len(top + bottom) > LONGEST_FRACTION and limit.D != 1:
                names = [self._speller.word(Word(letter, accent="hat")) for letter in "ND"]
                steps = [f"{names[0]} = {top}", f"{names[1]} = {bottom}", *steps]
                top, bottom = names
            elif not self._speller.is_latex and limit.D != 1:
                top = f"({top})" if limit.N.is_Add else top
                bottom = bottom if limit.D.is_Symbol else f"({bottom})"
            yield self._speller.fraction(top, bottom) if limit.D != 1 else top, steps

    def _kernel(self, meaning: Meaning, printed: str) -> Iterator[Form]:
        kind, key = meaning.kind, meaning.key
        if kind not in ("total", "moment", "density", "free term"):
            return
        legs = [self._structure.free_term(*key)] if kind == "free term" else key
        if legs[1:] or (legs[0].period.lumped and kind in ("density", "free term")):
            return
        definitions = Definitions(self._structure.kernel)
        write = {"total": definitions.total, "moment": definitions.moment}.get(
            kind, definitions.density
        )
        if legs[0].period.largest_part == 1:
            expr = write(legs[0]) if legs[0].terms else sp.S.Zero
            text = self._text(expr)
            if printed.startswith("d"):
                text = self._speller.bracket(text) if expr.is_Add else text
                text += r"\,dt" if self._speller.is_latex else " dt"
            yield text, []

    def _equation(self, term: Term) -> Iterator[Form]:
        """The right side that goes with X_i(t) or with dP_i(t)/dt."""
        printed = (term.children[0] if term.op == "slope" else term).printed or term.printed
        meaning = printed.meaning if printed else None
        if printed is None or meaning is None or meaning.kind not in ("function", "measure"):
            return
        signs = (t for t in self._terms if t.op == "convolution")
        sign = next((t.source.text[t.children[0].end : t.children[1].start] for t in signs), "")
        if term.op == "slope":
            text = forward(self._structure, self._speller, meaning, printed.word)
        else:
            text = renewal(self._structure, self._speller, meaning, printed.word, sign)
        yield from [(text, [])] if text else []


def _with_steps(statement: str, steps: list[str]) -> str:
    return ", where ".join([statement, *([", ".join(steps)] if steps else [])])


def derive(attempt: Attempt, term: Term) -> Form | None:
    """An equation for one side of the statement. It is proved like any other claim."""
    line = attempt.line
    for formula, steps in _Forms(attempt).of(term):
        statement = f"{term.text} = {formula}"
        if len(text := _with_steps(statement, steps)) <= LONGEST:
            again = replace(line.paper.line(text, line.definitions), indices=line.indices)
            if retried(replace(attempt, sides={}), again):
                return statement, steps
    return None


def redefine(attempt: Attempt, definition: Definition, value: Term | None) -> Form | None:
    """A body for the definition that makes the statement hold. `value` is what it must equal.

    It is our own N or D if the paper's fraction has the same common factor as ours.
    """
    forms, line = _Forms(attempt), attempt.line
    subject = attempt.sides[attempt.reference]
    if subject.meaning and subject.meaning.kind == "measure":
        list(forms.of(subject))
    for formula, steps in [*forms.parts, *(forms.of(value) if value and not forms.parts else ())]:
        names = line.paper.line(_with_steps("0", steps), line.definitions).definitions
        if retried(
            attempt, replace(line, definitions=names).rewritten({definition.source: formula})
        ):
            return f"{definition.shown} = {formula}", steps
    return None
