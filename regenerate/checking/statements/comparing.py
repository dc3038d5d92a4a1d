"""In what sense two sides are equal: as an identity, at the model's values, or nearly."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from sympy import Rational, Symbol

from regenerate.checking.claims.subjects import Values
from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.identity import Decision, Trial
from regenerate.checking.meaning.terms import Term
from regenerate.checking.reference.points import Case
from regenerate.checking.statements.approximations import approximate
from regenerate.checking.statements.gaps import Own
from regenerate.checking.statements.worked import has_values, worked
from regenerate.checking.verdicts import listed, settings
from regenerate.model.structure import Model

_COUNTS = tuple("cCkKmMnNrs")


def _sizes(trial: Trial, terms: tuple[Term, Term]) -> list[str]:
    """The parameters that a formula may vary but the table cannot: counts, and those it lacks."""
    structure, model = trial.points.structure, trial.points.model
    used = structure.rates | {x.name for expr in model.measure_inputs for x in expr.free_symbols}
    values = {name: model.values.get(Symbol(name)) for term in terms for name in term.parameters}
    counts = (name for name in _COUNTS if name in structure.table_parameters and name in values)
    # A Weibull law's shape of 2 is put in as readily as a number of units.
    laws = model.laws if trial.case is Case.PARTICULAR else []
    arguments = (
        pair for law in laws for pair in zip(law.family.arguments, law.arguments, strict=False)
    )
    shapes = (
        x.name
        for kind, x in arguments
        if kind.name == "shape" and x.is_Symbol and x.name not in values
    )
    whole = [
        name
        for name in (*counts, *shapes)
        if getattr(model.values.get(Symbol(name)), "is_Integer", False)
    ]
    lacking = [name for name, value in values.items() if value is not None and name not in used]
    return [
        x for x in dict.fromkeys(lacking + whole) if x not in (*structure.ties, *trial.points.fixed)
    ]


def _in_table(model: Model) -> set[Fraction]:
    """The probabilities that the table gives as numbers, as in 0.95 g(t)."""
    numbers = (x for move in model.moves if move.clock for x in move.weight.atoms(Rational))
    return {Fraction(int(x.p), int(x.q)) for x in numbers}


@dataclass(frozen=True)
class Comparison:
    """`given` holds what the claim says of the values, for a side that has numbers put in."""

    trial: Trial
    given: Values = field(default_factory=dict)
    is_limited: bool = False
    """Whether the claim says for which values an approximation is meant."""

    def _loosely(self, left: Term, right: Term, *, is_rough: bool) -> Decision | None:
        own, found = Own(self.trial, self.given, left.variables | right.variables), None
        if has_values(left) or has_values(right) or self.given:
            try:
                found = worked(own, left, right)
            except ArithmeticError:
                pass
            except UndecidedError:
                # Decimals are surely values, so it is not wrong merely for being no identity.
                numbers = {t.data for x in (left, right) for t in x.walk() if t.op == "number"}
                if any(m.family == "law" for m in (*left.meanings, *right.meanings)):
                    numbers -= _in_table(self.trial.points.model)
                if not is_rough and any(number.denominator > 2 for number in numbers):
                    raise
        if is_rough and (found is None or found.is_close):
            found = approximate(own, left, right, is_limited=self.is_limited) or found
        return found

    def __call__(self, left: Term, right: Term, *, is_rough: bool = False) -> Decision:
        decision = self.trial.decide(left, right)
        if decision.equal:
            return decision
        trial, sizes = self.trial, _sizes(self.trial, (left, right))
        if sizes:
            trial = replace(trial, points=trial.points.holding(sizes))
            if (fixed := trial.decide(left, right)).equal:
                values = listed(settings({name: str(trial.points.fixed[name]) for name in sizes}))
                return replace(
                    fixed, remark=f"It holds for the model's {values}. {fixed.remark}".strip()
                )
        return replace(self, trial=trial)._loosely(left, right, is_rough=is_rough) or decision
