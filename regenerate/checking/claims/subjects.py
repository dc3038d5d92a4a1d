"""What a printed number is a value of, and its true value at the settings of its cell."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from flint import arb
from sympy import Expr

from regenerate.checking.claims.file import Claim, Settings
from regenerate.checking.claims.paper import Line, Paper
from regenerate.checking.crosscheck.confirmation import confirm
from regenerate.checking.failures import InfiniteError, UndecidedError, UndefinedError
from regenerate.checking.meaning.choices import Choices
from regenerate.checking.meaning.constants import has_decimal_comma, unit_size
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.identity import NO_VALUE
from regenerate.checking.meaning.terms import Term
from regenerate.checking.reference.fields import Number
from regenerate.checking.reference.meter import TO_DECIDE
from regenerate.checking.reference.points import BALLS, Point, broken
from regenerate.checking.text.numerals import Numeral, numeral
from regenerate.checking.text.statements import printed_number
from regenerate.checking.text.words import plain
from regenerate.errors import ModelError, unknown
from regenerate.model.names import split
from regenerate.reading.expressions.grammar import parse

Printed = Mapping[Hashable, Term]
Values = Mapping[str, Number]


def parameter_name(paper: Paper, text: str) -> str | None:
    r"""The model's name for `lambda_1`, `\lambda_{1}` or `λ₁`. The variables t and s count too."""
    if text in paper.model.parameters or text in paper.model.clocks:
        return text
    name = paper.vocabulary.declared.get(split(plain(text)), plain(text))
    return name if name in (*paper.model.parameters, *paper.model.clocks, "t", "s") else None


def unknown_parameter(paper: Paper, text: str) -> UndecidedError:
    return UndecidedError(
        str(unknown("parameter", plain(text), paper.model.parameters)).rstrip("?")
    )


def is_probability(term: Term) -> bool:
    chances = ("probability", "long-run", "function A", "function R", "transition")
    return bool(term.meanings) and all(
        m.family in chances or (m.kind == "measure" and m.key[0].is_probability)
        for m in term.meanings
    )


def in_model_units(
    paper: Paper, text: str, choose: Choices, *, is_label: bool = False
) -> Numeral | None:
    """A printed number. With `is_label`, its unit may only name what the formula has converted."""
    number = printed_number(text, paper.lexicon)
    if number and number.other and has_decimal_comma(choose):
        number = number.other
    if not (number and number.stated):
        return number
    return number.converted(unit_size(number.stated, paper.model, choose, may_be_label=is_label))


@dataclass(frozen=True)
class Subject:
    """`given` holds exact values, and `formulas` values in terms of other parameters."""

    line: Line
    term: Term
    given: Values
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    is_steady: bool = False

    def point(self, values: Values) -> Point:
        return self.line.paper.points.at({**self.given, **values}, self.formulas)

    def require_valid(self, values: Values) -> None:
        if condition := broken(self.point(values), self.line.paper.model.conditions):
            raise UndecidedError(f"at these values {condition.subject} {condition.demand}")

    def value(
        self, values: Values, printed: Printed | None = None, used: set[Hashable] | None = None
    ) -> Number | None:
        """The true value, or None if infinite. With `printed`, it is by the paper's formulas."""
        return self.at(self.point(values), printed, used)

    def at(
        self, point: Point, printed: Printed | None = None, used: set[Hashable] | None = None
    ) -> Number | None:
        if self.term.of_time and point.t is None and not self.is_steady:
            raise UndecidedError("it depends on t; give that under `at`")
        scope = Scope(
            point,
            point.s,
            None if self.is_steady else point.t,
            self.is_steady,
            printed=printed or {},
            used=set() if used is None else used,
        )
        try:
            value = arb(scope.number(self.term))
        except InfiniteError:
            if self.term.core.op == "symbol":
                return None
            raise UndecidedError("a mean time in it is infinite") from None
        except ArithmeticError as error:
            raise UndecidedError(
                str(error) if isinstance(error, UndefinedError) else NO_VALUE
            ) from None
        if not value.is_finite():
            raise UndecidedError(f"at these values {NO_VALUE}")
        return value

    def confirm(self, values: Values) -> str:
        """Confirm the value by a second evaluation, if it holds calculus."""
        points = self.line.paper.points
        return (
            "" if self.is_steady else confirm([self.term], points, self.point(values), in_time=True)
        )

    def extremes(self, values: Values) -> list[Number]:
        """The least and greatest value, as the model's decimals run over what rounds to them."""
        paper, point = self.line.paper, self.point(values)
        middle, signs = self.at(point), {}
        fixed = {*self.given, *self.formulas, *values, *paper.changes, *paper.structure.balanced}
        needed = point.asked | paper.structure.rates
        for name, parameter in paper.model.parameters.items():
            is_decimal = name in needed and name not in fixed and parameter.value is not None
            typed = numeral(parameter.text) if is_decimal else None
            if typed and typed.value and typed.unit < 1 and middle is not None:
                half = BALLS.constant(typed.unit / 2)
                moved = self.at(_shifted(point, {name: half}))
                signs[name] = half if moved is None or moved.mid() > middle.mid() else -half
        corners = ({name: side * half for name, half in signs.items()} for side in (1, -1))
        return [x for corner in corners if (x := self.at(_shifted(point, corner))) is not None]


def _shifted(point: Point, steps: Values) -> Point:
    point.structure.meter.allow(TO_DECIDE)
    instance = point.changed({name: point.parameter(name) + step for name, step in steps.items()})
    moved = Point(point.structure, BALLS, instance.given, instance.ties, point.laws.laws)
    moved.s, moved.t = point.s, point.t
    return moved


class Stated(NamedTuple):
    """The statement that a number stands in. With no `term`, its subject may be read afresh."""

    line: Line
    term: Term | None
    about: Term
    """The side that says what the number is of."""


class Subjects:
    """Reads a claim's `of` under one set of choices."""

    def __init__(
        self, paper: Paper, claim: Claim, choices: Choices, within: Stated | None = None
    ) -> None:
        self.within = within
        self._paper, self.claim, self.choices = paper, claim, choices
        self._read: dict[Hashable, tuple[Line, Term]] = {}
        self.line: Line | None = None
        """The one read last, for an error to point into."""

    def _term(self, of: str, laws: Settings, aliases: Settings) -> tuple[Line, Term]:
        key = of, tuple(laws.items()), tuple(aliases.items())
        if key not in self._read:
            paper = self._paper.variant(key[1])
            within = self.within if paper is self._paper else None
            names = within.line.definitions if within else paper.names_in(self.claim)
            line = paper.line(of, names.with_more(paper.define(aliases)))
            self.line = line = replace(line, indices=within.line.indices) if within else line
            if within and within.term and not aliases:
                return line, within.term
            reading = line.read(self.choices)
            if error := next(filter(None, reading.errors), None):
                raise error
            term = reading.terms[0]
            if term is None or reading.terms[1:] or paper.passage(of).statements[1:]:
                raise UndecidedError("`of` must be a single formula")
            used = {part.data.shown for part in term.walk() if part.op == "use"}
            if unused := [name for name in aliases if name not in used]:
                raise unknown_parameter(paper, unused[0])
            self._read[key] = line, term
        return self._read[key]

    def sort(
        self, settings: Settings
    ) -> tuple[Settings, Settings, dict[str, Number], dict[str, Expr]]:
        """Sort the settings into laws, other names for symbols, values, and formulas."""
        paper, model = self._paper, self._paper.model
        counts = {symbol.name for c in model.stage_counts for symbol in c.left.free_symbols}
        laws, aliases, given, formulas = {}, {}, {}, {}
        for key, text in settings.items():
            name = parameter_name(paper, key)
            if name is None:
                if numeral(text) or not plain(key).isidentifier():
                    raise unknown_parameter(paper, key)
                aliases[key] = text
            elif name in model.clocks or name in counts:
                laws[name] = text
            elif (typed := in_model_units(paper, text, self.choices)) and typed.value is not None:
                given[name] = BALLS.constant(typed.value)
            else:
                earlier = list(model.parameters)
                try:
                    expr = parse(
                        text,
                        earlier[: earlier.index(name)] if name in earlier else [],
                        model.time_unit,
                    )
                except ModelError as error:
                    raise UndecidedError(f"the value of `{name}` cannot be read: {error}") from None
                if expr.is_Rational:
                    given[name] = BALLS.constant(Fraction(int(expr.p), int(expr.q)))
                else:
                    formulas[name] = expr
        return laws, aliases, given, formulas

    def __call__(self, of: str, settings: Settings) -> Subject:
        laws, aliases, given, formulas = self.sort(settings)
        try:
            return Subject(
                *self._term(of, laws, aliases), given, formulas, "steady" in self.claim.cases
            )
        except ModelError as error:
            raise UndecidedError(str(error)) from None
