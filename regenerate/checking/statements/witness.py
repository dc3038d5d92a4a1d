"""A point at which a wrong formula differs from the right one, and by how much."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from statistics import median

from flint import arb

from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.evaluator import Scope
from regenerate.checking.meaning.identity import Trial
from regenerate.checking.meaning.terms import S, Term
from regenerate.checking.reference.meter import TO_EXPLAIN
from regenerate.checking.reference.points import BALLS, Point
from regenerate.checking.reference.series import is_zero
from regenerate.checking.statements.gaps import stays
from regenerate.checking.text.tokens import STEP_PATTERN
from regenerate.checking.verdicts import Witness, listed, settings
from regenerate.model.laws import Law


def format_number(value: float, digits: int = 6) -> str:
    return f"{value:.{digits}g}".replace("e+", "e").replace("e-0", "e-").replace("e0", "e")


def apart(a: float, b: float) -> tuple[str, str]:
    """Two numbers as text, with enough digits to show their difference."""
    digits = next((n for n in range(4, 16) if format_number(a, n) != format_number(b, n)), 15)
    return format_number(a, max(digits + 1, 6)), format_number(b, max(digits + 1, 6))


def size_of_error(printed: float, right: float) -> str:
    """
    >>> size_of_error(0.95, 1), size_of_error(35.19, 0.17)
    ('5% too low', '207 times too large')
    """
    if right == 0 or printed == 0:
        return ""
    if printed * right < 0:
        return "of the wrong sign"
    ratio, way = printed / right, "high" if printed > right else "low"
    if 0.1 < ratio < 3:
        share = 100 * abs(ratio - 1)
        return f"{format_number(share, 2 if share < 99.5 else 3)}% too {way}"
    factor = format_number(max(ratio, 1 / ratio), 3)
    return f"{factor} times too {'large' if ratio > 1 else 'small'}"


def _own_point(trial: Trial) -> Point:
    """The model's values, with a time of the order of its typical stay."""
    point = trial.points.at({})
    power = round(math.log10(median(1 / stay for stay in stays(point))))
    point.s, point.t = (BALLS.constant(Fraction(10) ** n) for n in (power, -power))
    return point


def _law_text(law: Law) -> str:
    """The law as `--set` takes it, or as a sum if it is a mixture that no model can name."""
    if law.arguments:
        arguments = (format_number(float(a)) if a.is_number else str(a) for a in law.arguments)
        return f"{law.family.name}({', '.join(arguments)})"
    parts = (map(format_number, map(float, (b.weight, *b.rates))) for b in law.branches or ())
    return " + ".join("{} exponential({})".format(*part) for part in parts)


def _grows(scope: Scope, side: Term) -> bool:
    """Whether the side has a growing exponential, so that its Laplace integral may diverge."""
    return any(scope.time_function(term).grows for term in side.walk() if term.of_time)


def _at(trial: Trial, right: Term, printed: Term, point: Point, *, is_own: bool) -> Witness | None:
    """A witness at this point: in time if the sides can be evaluated there, and otherwise in s."""
    variables = right.variables | printed.variables
    of_time = (right.of_time or printed.of_time) and not trial.steady
    for t in [point.t] * of_time + [None]:
        scope = replace(trial.scope(point, TO_EXPLAIN), t=t)
        try:
            if of_time and t is None and any(_grows(scope, side) for side in (printed, right)):
                continue
            a, b = (arb(scope.number(side, as_function=of_time)) for side in (printed, right))
            if is_zero(a - b) or not math.isfinite(float(a) - float(b)) or float(a) == float(b):
                continue
        except (ArithmeticError, UndecidedError):
            continue
        at = {}
        if not is_own:
            asked = [name for name in point.model.parameters if name in point.asked]
            at = {name: format_number(float(point.parameter(name)), 13) for name in asked}
            laws = point.laws
            at |= {c: _law_text(law) for c, law in laws.laws.items() if law and c in laws.asked}
        if t is not None:
            at["t"] = format_number(float(t), 13)
        if S in variables or (of_time and t is None):
            name = "Δt" if STEP_PATTERN.search(right.text + printed.text) else "s"
            at[name] = format_number(float(point.s), 13)
        first, second = (0.0 if x.contains(0) else float(x) for x in (a, b))
        return Witness(at, first, second, is_own)
    return None


def witness(trial: Trial, right: Term, printed: Term, point: Point | None) -> Witness | None:
    """A witness at the model's own values if the sides differ there, and otherwise at `point`."""
    with suppress(ArithmeticError, UndecidedError):
        if found := _at(trial, right, printed, _own_point(trial), is_own=True):
            return found
    if point is None:
        return None
    point.structure.meter.allow(TO_EXPLAIN)
    fresh = Point(point.structure, point.field, point.given, point.ties, point.laws.laws)
    fresh.s, fresh.t = point.s, point.t
    return _at(trial, right, printed, fresh, is_own=False)


def sentence(found: Witness, subject: str, *, of_time: bool) -> str:
    """The witness as a sentence. `subject` is what to call the right value."""
    place = ["the model's values"] * found.is_own + settings(found.at)
    printed, right = apart(found.printed, found.right)
    is_transform = of_time and "t" not in found.at
    verb = "its Laplace transform is" if is_transform else "it gives"
    size = size_of_error(found.printed, found.right)
    other = f"that of {subject}" if is_transform else subject
    text = f"{verb} {printed}, while {other} is {right}" + (size and f": {size}")
    return f"At {listed(place, most=100)}, {text}." if place else f"{text[0].upper()}{text[1:]}."
