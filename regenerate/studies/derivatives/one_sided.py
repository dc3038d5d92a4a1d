"""Derivatives at any values of the parameters, also where a move is just becoming possible."""

from collections.abc import Mapping, Sequence

from sympy import Expr, Symbol

from regenerate.algebra.magnitudes import substitute
from regenerate.errors import ModelError
from regenerate.model.conditions import vanishes
from regenerate.model.structure import Model
from regenerate.numeric.values import PRECISE, Number, Value, compute, lacking
from regenerate.progress import Progress, quietly
from regenerate.reading.reader import changed
from regenerate.studies.batches.region import Region
from regenerate.studies.derivatives.chain_rule import ChainRule, Slope

# As shares of the parameter. The quadrature must see, in floats, that two laws' ends are apart.
_NUDGES, _COARSE_NUDGES = ("1e-30", "1e-40"), ("1e-8", "1e-12")


def _agree(a: Slope, b: Slope) -> bool:
    x: Number = a.number
    return bool(abs(x - b.number) <= a.error + b.error + 1e-9 * abs(x))


def _limit(value: Value, nudged: Sequence[tuple[Value, Slope]]) -> Slope:
    """The derivative from one side, from those at a small and a far smaller step."""
    (_, far), (_, near) = nudged
    if far.number is None or near.number is None:
        return Slope(obstacle=near.obstacle or far.obstacle)
    own: Number = value.number
    steps = [abs(other.number - own) for other, _ in nudged]
    if steps[1] > max(steps[0] / 50, 1e-9 * abs(own)):
        return Slope(obstacle="the measure jumps here")
    change = abs(near.number - far.number)
    if abs(near.number) <= abs(far.number) / 50 + near.error:
        return Slope(PRECISE.zero, near.error)
    if change <= abs(near.number) / 50 + near.error + far.error:
        return Slope(near.number, near.error + change / 5000)
    return Slope(obstacle="the slope is infinite here")


def _is_zero(model: Model, expr: Expr) -> bool:
    return not lacking(model, [expr]) and vanishes(substitute(expr, model.values))


def _at_switch(model: Model, values: Mapping[str, Value], parameter: str) -> dict[str, Slope]:
    """The derivatives where a change makes another move possible, from each allowed side."""
    own = model.values[Symbol(parameter)]
    openings = (expr for move in model.moves for expr in model.openings(move))
    is_coarse = own != 0 and any(_is_zero(model, expr) for expr in openings)
    sides = []
    for sign in "+-":
        try:
            models = [
                changed(model, {parameter: _beside(own, sign, step)})
                for step in (_COARSE_NUDGES if is_coarse else _NUDGES)
            ]
            cases = [ChainRule(other) for other in models]
        except ModelError:
            continue
        sides.append([(case.values, case.slopes(parameter)) for case in cases])
    found = {}
    for name, value in values.items():
        if value.number is None or PRECISE.isinf(value.number):
            found[name] = Slope(obstacle=value.obstacle or "it is infinite")
            continue
        limits = [_limit(value, [(v[name], s[name]) for v, s in side]) for side in sides]
        limits = limits or [Slope(obstacle="the model allows no other value")]
        found[name] = next((limit for limit in limits if limit.number is None), limits[0])
        if found[name].number is not None and not _agree(limits[0], limits[-1]):
            found[name] = Slope(obstacle="the measure has a kink here")
    return found


def _beside(value: Expr, sign: str, step: str) -> str:
    digits = PRECISE.nstr(compute(value, {}), 100)
    return f"{digits} {sign} {step}*{digits.lstrip('-') if value != 0 else 1}"


def derivatives(
    model: Model, parameters: Sequence[str], progress: Progress = quietly
) -> tuple[dict[str, Value], dict[str, dict[str, Slope]]]:
    """The measures' values, and their slopes by parameter. Followers change with a parameter."""
    generic, slopes = ChainRule(model), {}
    for k, name in enumerate(parameters, 1):
        region = Region(model, [name])
        if region.counts or region.fixed_sum:
            obstacle = region.fixed_sum or "it sets a number of stages, which must be whole"
            slopes[name] = dict.fromkeys(model.measures, Slope(obstacle=obstacle))
        elif not lacking(model, [Symbol(name)]) and any(
            _is_zero(model, e) for e in region.switches
        ):
            slopes[name] = _at_switch(model, generic.values, name)
        else:
            slopes[name] = generic.slopes(name)
        progress(k / len(parameters))
    return generic.values, slopes
